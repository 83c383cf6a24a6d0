"""The console as an operator uses it, in headless Chromium."""
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import Select

from support.console import MARKUP, Console
from support.emulator import Emulator
from support.program import CONFIGS, Folder, column, rows, wait_until

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    for flag in ("--headless", "--no-sandbox", "--disable-dev-shm-usage", "--disable-background-networking"):
        options.add_argument(flag)
    driver = webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options)
    yield driver
    driver.quit()


class Page:
    def __init__(self, browser, console):
        self.browser, self.console = browser, console

    def __getitem__(self, selector):
        return self.browser.find_element("css selector", selector)

    def open(self, width=1280, height=900):
        self.browser.set_window_size(width, height)
        self.browser.get(self.console.address)
        self.shows("#verdict", "Ready")

    def shows(self, selector, text):
        # In one step, since the page may replace the element between two.
        script = "const e = document.querySelector(arguments[0]); return e?.offsetParent ? e.innerText : ''"
        wait_until(lambda: text in self.browser.execute_script(script, selector), f"'{text}' in {selector}")

    def click(self, selector):
        wait_until(lambda: self[selector].is_displayed() and self[selector].is_enabled(), selector)
        self[selector].click()

    def fill(self, **fields):
        for name, text in fields.items():
            field = self[f"[name={name}]"]
            if field.tag_name == "select":
                Select(field).select_by_value(text)
            else:
                field.clear()
                field.send_keys(text)

    def count(self, selector):
        return len(self.browser.find_elements("css selector", selector))

    def cards(self):
        return self.browser.execute_script("""return [...document.querySelectorAll("#measurements h3")]
            .filter((e) => e.offsetParent).map((e) => e.innerText)""")

    def plot(self, canvas):
        """The labels of its axes, and its points by series."""
        return self.browser.execute_script("""
            const {options, data} = Chart.getChart(arguments[0]);
            return [options.scales.x.title.text, options.scales.y.title.text,
                    Object.fromEntries(data.datasets.map((set) => [set.label, set.data]))]""", canvas)

    def run(self, serial):
        [entry] = self.console.get("runs", serial=serial)
        return Folder(self.console.folder / entry["id"])


@pytest.fixture
def page(lambert, browser):
    with Console(lambert) as console:
        browser.get_log("browser")
        yield Page(browser, console)
        faults = [line for line in browser.get_log("browser") if line["source"] in ("javascript", "security")]
        browser.get("about:blank")
        assert faults == []


def test_one_run_is_paused_reloaded_and_finished_and_another_stopped_safely(lambert, page):
    emulator = Emulator(lambert)
    shutil.copy(emulator.bench, page.console.folder / "emulated.yaml")
    lambert.write("lab/short.yaml", {"bench": "benches/simulated.yaml", "steps": [
        {"do": "arm.home"}, {"set": {"lamp": "on"}}, {"read": ["radiometer"], "tag": "first"},
        {"prompt": "Close the door"},
        {"sweep": {"arm": {"from": "0 deg", "to": "10 deg", "step": "1 deg"}}, "read": ["radiometer"]}]})
    wait_until(lambda: "short.yaml" in str(page.console.get("catalog")), "the new files")
    page.open()
    page.fill(experiment="short.yaml", bench="emulated.yaml", serial="A1",
              **{"from": "-88"}, to="-84", step="3")
    page.shows("#verdict", "does not divide")
    assert not page["#start"].is_enabled()
    page.fill(step="2")
    page.shows("#verdict", "Ready: 4 points")
    page.click("#start")

    # Paused at the prompt, so that the run cannot end first however slow the browser is.
    page.shows("#request", "Close the door")
    page.click("#pause")
    page.shows("#status", "paused")
    page.click("#answer")
    page.shows("#log", "Paused")
    page.browser.refresh()
    page.shows("#status", "paused")
    page.shows("#activity", "1 of 4 points")
    page.shows("#lights", "lamp is on")
    assert emulator.truth()["lamp_on"] and not emulator.moving()
    page.click("#pause")
    page.shows("#status", "complete")
    page.shows("#report", "Open the report")
    assert column(page.run("A1").readings("sweep"), "arm_deg") == pytest.approx([-88, -86, -84], abs=0.1)
    emulator.assert_safe()

    page.click("[data-view=setup]")
    page.fill(experiment="short.yaml", bench="emulated.yaml", serial="A2", settle="1 h",
              **{"from": "80"}, to="90", step="10")
    page.click("#start")
    page.shows("#title", "A2")
    page.click("#answer")
    wait_until(lambda: (truth := emulator.truth())["arm_deg"] > -80 and truth["lamp_on"], "the arm to move")
    page.click("#stop")
    page.shows("#status", "interrupted")
    page.console.until_ended(str(page.run("A2").path.relative_to(page.console.folder)))
    emulator.assert_safe()


def test_the_procedure_is_guided_and_works_by_keyboard(page):
    sweep = page.console.folder / "cosine-sweep.yaml"
    sweep.write_text(sweep.read_text().replace("wait: 30 s", "wait: 10 h"))
    page.open()
    page.fill(serial="K1")
    wait_until(page["#start"].is_enabled, "the check")
    page["[name=serial]"].send_keys(Keys.ENTER)
    page.shows("#request", "Centre the sensor")
    page.shows("#level", "Level: ")
    page.shows("#lights", "led is on")
    assert page.browser.switch_to.active_element == page["#answer"]
    page["[data-by='10']"].send_keys(Keys.ENTER)
    wait_until(lambda: abs(float(page["#angle"].text.strip("≈ °")) - 10) < 0.1, "the jog")
    page["#answer"].send_keys(Keys.ENTER)
    page.shows("#countdown", "Leave the room: measuring starts in 9 h")
    page["#stop"].send_keys(Keys.ENTER)
    page.shows("#status", "interrupted")


def test_markup_in_a_serial_stays_text_in_every_view(page):
    page.open()
    page.fill(serial=MARKUP, model="<b>bold</b>", speed="")
    page.click("#start")
    page.click("#answer")
    page.shows("#results", "Diffuse factor")
    assert page["#title"].text == f"<b>bold</b>, {MARKUP}"
    report = page["#report"].get_attribute("href")
    page.click("[data-view=history]")
    page.shows("#runs", MARKUP)
    assert page.count("img, b") == 0
    page.browser.get(report)
    assert page["h1"].text == f"<b>bold</b>, serial {MARKUP}"
    assert page.count("img, b") == 0


def test_the_live_plots_show_the_head_that_is_measured(page):
    page.open()
    page.fill(serial="P1", speed="", step="10")
    page.click("#start")
    page.click("#answer")
    page.shows("#status", "complete")
    page.shows("#results", "Diffuse factor")
    wait_until(lambda: page.count("#error"), "the plugin's view")
    points = page.plot("error")[2]["radiometer"]
    errors = {round(point["x"]): point["y"] for point in points}
    assert sorted(errors) == list(range(-80, 81, 10))
    # The one-step head; this first look keeps the lamp's drift, which is under 0.3 % over so short a run.
    assert (errors[-60] + errors[60]) / 2 == pytest.approx(-1.8 * (60 / 65) ** 2, abs=0.3)


def test_the_live_view_is_that_of_the_plan(lambert, page):
    page.open()
    page.fill(experiment="wavelength-sweep.yaml", serial="W1", speed="", step="50")
    page.click("#start")
    page.shows("#status", "complete")
    sweep = page.run("W1").readings("sweep")
    wait_until(lambda: len(page.plot("plot-reference-mono")[2].get("sweep", [])) == 9, "every point")
    x_label, y_label, series = page.plot("plot-radiometer-mono")
    assert (x_label, y_label, sorted(series)) == ("mono (nm)", "radiometer (mV)", ["dark", "sweep"])
    assert [point["x"] for point in series["sweep"]] == column(sweep, "mono_nm")
    assert [point["y"] / 1000 for point in series["sweep"]] == pytest.approx(column(sweep, "radiometer_V"))
    assert page.cards() == ["Sensors", "Axes", "radiometer against mono", "reference against mono", "Log (UTC)"]

    lambert.write("lab/thrice.yaml", {"devices": {"meter": {"driver": "simulated_sensor"}}, "steps": [
        {"repeat": 3, "steps": [{"read": ["meter"]}, {"wait": "1 s"}]}, {"prompt": "Look"}]})
    wait_until(lambda: "thrice.yaml" in str(page.console.get("catalog")), "the new file")
    page.console.post("start", {"experiment": "thrice.yaml", "serial": "T1"})
    page.shows("#request", "Look")
    page.shows("#sensors", "meter")
    assert page.cards() == ["Sensors", "meter against time", "Log (UTC)"]


def test_the_latest_spectrum_is_shown(page):
    page.open()
    page.fill(experiment="spectrometer-sweep.yaml", serial="S1", speed="", step="30")
    page.click("#start")
    page.shows("#status", "complete")
    page.shows("#plots", " s\n")
    [file] = (page.run("S1").path / "spectra").iterdir()
    stored = {float(name): float(value) for name, value in rows(file)[-1].items() if name[0].isdigit()}
    shown = page.plot(f"spectrum-{file.stem}")[2][file.stem]
    assert {point["x"]: point["y"] for point in shown} == pytest.approx(stored)


def test_a_campaign_starts_from_the_form(lambert, page):
    lambert.write("lab/two.yaml", {"campaign": {"experiment": "wavelength-sweep.yaml",
                                                "instruments": [{"serial": "A"}, {"serial": "B"}]}})
    wait_until(lambda: "two.yaml" in str(page.console.get("catalog")), "the new file")
    page.open()
    page.fill(experiment="two.yaml", speed="1")
    assert not page["[name=serial]"].is_enabled()
    page.click("#start")
    page.shows("#request", "A (1 of 2)")
    page.click("#answer")
    page.shows("#campaign", "instrument 1 of 2")
    page.click("#stop")
    page.shows("#status", "interrupted")
    page.click("[data-view=history]")
    page.shows("#runs", "campaign of 2")


def test_past_runs_are_searched_and_analysed_again_on_a_tablet(lambert, page):
    for serial in ("AB1", "CD2"):
        lambert("run", CONFIGS / "cosine-sweep.yaml", "--set", f"instrument.serial={serial}",
                "--out", page.console.folder / serial)
    page.open(768, 1024)
    page.click("[data-view=history]")
    wait_until(lambda: page.count("#runs tr") == 2, "both runs")
    assert page[".scroll"].get_property("scrollWidth") == page[".scroll"].get_property("clientWidth")
    page["#search"].send_keys("d")
    wait_until(lambda: page.count("#runs tr") == 1, "the search")
    Select(page["#method"]).select_by_value("analysis/acceptance.yaml")
    page.click("#runs button")
    page.shows("#runs", "acceptance-of-CD2")
    assert "AB1" not in page["#runs"].text


def test_the_dark_room_theme_is_red_and_stop_stays_in_view(page):
    page.open(768, 500)
    page.fill(serial="D1", speed="")
    page.click("#start")
    page.shows("#request", "Centre the sensor")
    page.click("#theme")
    page.browser.refresh()
    page.shows("#request", "Centre the sensor")
    colours = page.browser.execute_script("""
        return [...document.querySelectorAll("body, body *")].map((e) => getComputedStyle(e))
            .flatMap((s) => [s.color, s.backgroundColor]).map((c) => c.match(/[\\d.]+/g).map(Number))""")
    assert max(max(colour[1:3]) for colour in colours) < 64
    assert page.browser.execute_script("""
        scrollTo(0, 1e4);
        const stop = document.getElementById("stop"), box = stop.getBoundingClientRect();
        return scrollY > 0 && document.elementFromPoint(box.x + 20, box.y + 20) === stop""")


def test_stop_gets_through_with_more_tabs_than_a_browser_has_connections(page):
    first = page.browser.current_window_handle
    page.console.post("start", {"experiment": "cosine-sweep.yaml"})
    try:
        for _ in range(7):
            page.browser.switch_to.new_window("tab")
            page.browser.get(page.console.address)
            page.shows("#request", "Centre the sensor")
        page.click("#stop")
        page.shows("#status", "interrupted")
    finally:
        for tab in set(page.browser.window_handles) - {first}:
            page.browser.switch_to.window(tab)
            page.browser.close()
        page.browser.switch_to.window(first)


def test_a_page_without_the_token_says_what_to_do(page):
    page.browser.get(page.console.address.split("?")[0])
    page.shows("#alert", "open the address that lambert serve printed")
    assert not page["#start"].is_displayed()
