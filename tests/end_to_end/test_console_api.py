"""The console's JSON API, and what protects it."""
import json
import signal
from contextlib import closing
from pathlib import Path
from urllib.parse import urlencode

import pytest

from support.console import MARKUP, Console
from support.program import CONFIGS, column, wait_until

SWEEP = {"experiment": "cosine-sweep.yaml", "step": 10}
PROMPT = "Centre the sensor on the arm's axis"
ROUTES = [("GET", route) for route in ("catalog", "runs", "campaigns", "view", "report", "events")] + [
    ("POST", route)
    for route in ("check", "start", "resume", "analyze", "pause", "continue", "answer", "jog", "stop")]


@pytest.fixture
def console(lambert):
    with Console(lambert) as serving:
        yield serving


def start_to_the_prompt(console, **fields):
    run = console.post("start", {**SWEEP, **fields})["id"]
    console.until_live(lambda live: live["prompt"] == PROMPT)
    return run


def finish(console, run):
    console.post("answer")
    return console.until_ended(run)


def test_it_listens_on_loopback_alone(console):
    sockets = [line.split() for line in Path("/proc/net/tcp").read_text().splitlines()[1:]]
    listening = [s[1] for s in sockets if s[3] == "0A" and s[1].endswith(f":{console.port:04X}")]
    assert listening == [f"0100007F:{console.port:04X}"]


def test_a_port_in_use_is_refused(lambert, console):
    assert "another --port" in lambert.refuses("serve", console.folder, "--port", console.port)


def test_every_route_needs_the_token(console):
    for given in (None, "Bearer ", f"Bearer {console.token[:-1]}", f"Bearer {'0' * 32}"):
        for method, route in ROUTES:
            status, _ = console.send(method, f"/api/{route}", headers={"Authorization": given})
            assert status == 401, (given, route)
    assert console.send("GET", f"/api/runs?token={console.token}", headers={"Authorization": None})[0] == 200


def test_the_token_is_new_each_time_and_not_in_the_page(console):
    first = console.token
    console.serve()
    status, page = console.send("GET", "/", headers={"Authorization": None})
    assert status == 200 and console.token not in page
    assert len(first) == 32 and first != console.token


def test_another_host_or_origin_is_refused_even_with_the_token(console):
    own = f"127.0.0.1:{console.port}"
    for headers in ({"Host": f"other.invalid:{console.port}"}, {"Host": "127.0.0.1"}, {"Origin": "null"},
                    {"Origin": "http://other.invalid"}, {"Origin": f"http://{own}.other.invalid"}):
        for method, path in (("GET", "/"), ("GET", "/api/runs"), ("POST", "/api/stop")):
            assert console.send(method, path, headers=headers)[0] == 403, (headers, path)
    for headers in ({"Origin": f"http://{own}"}, {"Host": f"localhost:{console.port}"}):
        assert console.send("GET", "/api/runs", headers=headers)[0] == 200


def test_nothing_outside_the_folder_is_read(lambert, console):
    run = lambert.run().path
    plan = run / "experiment.yaml"
    (console.folder / "linked").symlink_to(run)
    (console.folder / "linked.yaml").symlink_to(plan)
    for name in (f"../{run.name}/experiment.yaml", str(plan), "linked.yaml", "linked/experiment.yaml"):
        console.post("start", {"experiment": name}, 404)
        console.post("check", {**SWEEP, "bench": name}, 404)
    for name in (f"../{run.name}", str(run), "linked"):
        assert console.send("GET", f"/api/report?{urlencode({'id': name})}")[0] == 404
        console.post("resume", {"id": name}, 404)
        assert console.until(lambda event: True, name)["run"] is None
    for path in (f"/../{run.name}/run.json", f"/%2e%2e/{run.name}/run.json", "/cosine-sweep.yaml"):
        assert console.send("GET", path)[0] == 404
    assert console.get("runs") == []


def test_a_report_that_links_out_of_the_folder_is_not_served(lambert, console):
    lambert("run", CONFIGS / "cosine-sweep.yaml", "--out", console.folder / "own")
    assert console.send("GET", "/api/report?id=own")[0] == 200
    (console.folder / "own/report.html").unlink()
    (console.folder / "own/report.html").symlink_to(lambert.write("private.txt", "private"))
    assert console.send("GET", "/api/report?id=own")[0] == 404


def test_the_size_of_a_request_is_limited(console):
    largest = json.dumps(SWEEP).ljust(16 * 1024)
    assert console.send("POST", "/api/check", largest, {"Content-Type": "application/json"})[0] == 200
    for headers, status in (({"Content-Length": str(16 * 1024 + 1)}, 413),
                            ({"Transfer-Encoding": "chunked"}, 411), ({"Content-Encoding": "gzip"}, 411)):
        assert console.send("POST", "/api/check", headers=headers)[0] == status
    assert "200 bytes" in console.post("check", {**SWEEP, "serial": "x" * 201}, 400)["error"]


def test_a_body_that_is_not_an_object_is_refused(console):
    for body in ("{", "[]", "[" * 5000, b'{"serial": "\xff"}'):
        assert console.send("POST", "/api/start", body)[0] == 400


def test_a_request_cannot_bring_a_plugin_or_a_program(lambert, console):
    mark = lambert.home / "ran"
    stage = {"x": {"method": "external", "command": ["touch", str(mark)]}}
    for extra in ({"analysis": stage}, {"set": f"analysis={json.dumps(stage)}"}, {"plugin": "own.so"}):
        assert "unknown field" in console.post("start", {**SWEEP, **extra}, 400)["error"]
    console.post("start", {**SWEEP, "step": stage}, 400)
    console.post("start", {**SWEEP, "settle": json.dumps(stage)}, 422)

    serial = f'1", x: 2}}\nanalysis: {json.dumps(stage)}'[:200]
    run = start_to_the_prompt(console, serial=serial, model="--bench=x")
    folder = finish(console, run)
    assert folder.json("run.json")["instrument"] == {"model": "--bench=x", "serial": serial}
    assert list(folder.json("results.json")["results"]) == ["cosine", "diffuse", "f2", "iso9060"]
    outside = lambert.write("own.yaml", {"analysis": stage})
    for analysis in (str(outside), "../own.yaml"):
        console.post("analyze", {"id": run, "analysis": analysis}, 404)
    assert not mark.exists()


def test_check_counts_the_points_or_gives_every_error(console):
    quick, slow = (console.post("check", {**SWEEP, "from": -60, "to": "60 deg", "settle": s}) for s in (1, 3))
    assert quick["ok"] and quick["points"] == 13 + 1 + 2  # the dark, and a reference at each end
    assert slow["duration_s"] - quick["duration_s"] == pytest.approx(15 * 2)
    wrong = console.post("check", {**SWEEP, "step": 7, "settle": "2 kg"})
    assert not wrong["ok"] and len(wrong["errors"]) == 2


def test_only_one_run_goes_on_at_a_time(console):
    run = start_to_the_prompt(console)
    assert run in console.post("start", SWEEP, 409)["error"]
    console.post("resume", {"id": run}, 409)
    assert finish(console, run).status == "complete"
    assert console.post("start", SWEEP)["id"] != run


def test_the_events_carry_every_reading_once_and_then_the_results(console):
    run = start_to_the_prompt(console, speed=200)
    with closing(console.events()) as events:
        seen = [next(events)]
        console.post("answer")
        wait_until(lambda: seen.append(next(events)) or not seen[-1]["run"]["active"], "the end")
    folder = console.until_ended(run)
    assert [event["from_start"] for event in seen] == [True] + [False] * (len(seen) - 1)
    assert "".join(event["rows"] for event in seen) == (folder.path / "readings.csv").read_text()
    assert seen[0]["live"]["lights"] == {"led": True, "lamp": False} and PROMPT in seen[0]["log"]
    assert seen[-1]["run"]["results"] == folder.json("results.json")["results"]


def test_a_jog_moves_the_arm_but_not_past_its_travel(console):
    start_to_the_prompt(console)
    for by, angle_deg in ((10, 10), (-500, -90)):
        console.post("jog", {"axis": "arm", "by": by})
        console.until_live(lambda live: live["axes"]["arm"] == pytest.approx(angle_deg, abs=0.1))
    console.post("jog", {"axis": "arm 1\nstop", "by": 1}, 400)


def test_a_run_from_the_command_line_shows_up_and_can_be_stopped(lambert, console):
    process = lambert.start("run", CONFIGS / "cosine-sweep.yaml", "--out", console.folder / "typed",
                            "--set", "clock=real", "--set", "steps.0={wait: 1 h}")
    event = console.until_live(lambda live: live["countdown_s"])
    assert event["run"]["id"] == "typed" and 0 < event["live"]["countdown_s"] <= 3600
    console.post("start", SWEEP, 409)
    console.post("stop")
    lambert.finish(process, 128 + signal.SIGINT)
    assert console.until_ended("typed").status == "interrupted"


def test_a_run_outlives_the_console(lambert, console):
    run = start_to_the_prompt(console)
    console.process.kill()
    console.serve()
    assert finish(console, run).status == "complete"


def test_a_stopped_run_is_resumed_and_analysed_again(console):
    run = start_to_the_prompt(console)
    console.post("stop")
    assert console.until_ended(run).status == "interrupted"
    console.post("resume", {"id": run})
    console.until_live(lambda live: live["prompt"] == PROMPT)
    assert column(finish(console, run).readings("sweep"), "arm_set_deg") == list(range(-90, 91, 10))

    again = console.post("analyze", {"id": run, "analysis": "analysis/acceptance.yaml"})["id"]
    listed = {entry["id"]: entry for entry in console.get("runs")}
    assert "verdict" in listed[again]["results"] and "verdict" not in listed[run]["results"]


def test_past_runs_are_found_by_serial_despite_a_damaged_one(console):
    run = start_to_the_prompt(console, serial=MARKUP)
    assert finish(console, run).path.parent == console.folder / "runs"
    (console.folder / "damaged").mkdir()
    (console.folder / "damaged/run.json").write_text("{")
    assert [entry["status"] for entry in console.get("runs")] == ["complete", "unreadable"]
    assert [entry["serial"] for entry in console.get("runs", serial="<IMG")] == [MARKUP]
    assert console.get("runs", serial="absent") == []


def test_the_arm_is_followed_while_it_moves(lambert, console):
    lambert.write("lab/far.yaml", {"bench": "benches/simulated.yaml", "steps": [
        {"do": "arm.home"},
        {"repeat": 1000, "steps": [{"sweep": {"arm": ["-80 deg", "80 deg"]}, "read": ["radiometer"]}]}]})
    wait_until(lambda: "far.yaml" in str(console.get("catalog")), "the new file")
    run = console.post("start", {"experiment": "far.yaml", "speed": 20})["id"]
    seen = set()

    def is_on_its_way(live):
        if live["moving"] == {"arm": {"to": 80, "reckoned": False}} and abs(live["axes"]["arm"]) < 70:
            seen.add(live["axes"]["arm"])
        return len(seen) > 2
    console.until_live(is_on_its_way)
    console.post("stop")
    assert "passing" not in console.until_ended(run).json("run.json")["devices"]["arm"]


def test_a_wait_shows_its_sensor_and_a_silent_axis_is_reckoned(console):
    console.post("start", {"experiment": "temperature-sweep.yaml", "speed": 300})
    live = console.until_live(lambda live: "chamber" in live["moving"] and "thermo" in live["sensors"])["live"]
    assert live["moving"]["chamber"]["reckoned"] and 9 < live["axes"]["chamber"] < 41
    assert live["sensors"]["thermo"]["unit"] == "degC" and 9 < live["sensors"]["thermo"]["value"] < 41


def test_a_bare_number_is_in_the_unit_of_the_range(console):
    answer = console.post("check", {"experiment": "wavelength-sweep.yaml", "from": 500, "to": 530, "step": 10})
    assert answer["ok"] and answer["points"] == 4 + 2  # a dark at each end


def test_a_campaign_is_started_asks_for_each_swap_and_is_stopped_and_resumed(lambert, console):
    lambert.write("lab/short.yaml", {"include": "cosine-sweep.yaml", "steps": [
        {"set": {"lamp": "on"}}, {"sweep": {"arm": {"from": "-90 deg", "to": "90 deg", "step": "15 deg"}},
                                  "read": ["radiometer"]}]})
    lambert.write("lab/two.yaml", {"campaign": {"experiment": "short.yaml",
                                                "instruments": [{"serial": "A"}, {"serial": "B"}]}})
    wait_until(lambda: "two.yaml" in str(console.get("catalog")["campaigns"]), "the new file")
    console.post("start", {"experiment": "two.yaml", "serial": "one for all"}, 400)
    campaign = console.post("start", {"experiment": "two.yaml"})["id"]
    console.until_live(lambda live: "A (1 of 2)" in live["prompt"])
    console.post("start", SWEEP, 409)
    console.post("answer")
    console.until_live(lambda live: "B (2 of 2)" in live["prompt"])
    console.post("stop")
    console.until_ended(campaign)
    assert [entry["status"] for entry in console.get("campaigns")] == ["interrupted"]

    console.post("resume", {"id": campaign})
    console.until_live(lambda live: "B (2 of 2)" in live["prompt"])
    console.post("answer")
    folder = console.until_ended(campaign)
    assert {run["serial"]: run["status"] for run in console.get("runs")} == {"A": "complete", "B": "complete"}
    assert console.send("GET", f"/api/report?id={campaign}")[1] == (folder.path / "comparison/report.html").read_text()
    assert list(folder.path.glob(".*")) == []
    lambert("verify", folder)


def test_only_the_views_of_plugins_are_served(console):
    assert console.send("GET", "/api/view?plugin=cosine_response")[0] == 200
    for name in ("net_signal", "../analysis/cosine_response", ""):
        assert console.send("GET", f"/api/view?plugin={name}")[0] == 404
