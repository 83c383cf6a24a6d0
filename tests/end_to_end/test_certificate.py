"""The report as a certificate, on the screen and on paper, and `lambert verify`."""
import csv
import hashlib
import json
import math
import re
import subprocess

import pytest

from support.console import MARKUP
from support.program import PATIENCE_S, rows
from support.record import POOR_HEAD, certified, edit, failures, sweep, text_of


def output_of(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True, timeout=PATIENCE_S).stdout


def test_a_certificate_states_all_that_a_customer_needs(lambert):
    run = lambert.run("certificate.yaml", {"certificate.operator": "Operator 1"})
    text = text_of(run.report)
    for wanted in ("Calibration certificate no. 2026-001", "Example laboratory", "Demo head, serial 0001",
                   "Owner Example station", "Temperature 23 °C ± 1 °C", "Traceability", "Equipment",
                   "simulated bench, seed 1", "Measured by: Operator 1", "U (k = 2)", "cos θ",
                   "Uncertainty budget of fd", "Share (%)", "End of the certificate",
                   run.json("run.json")["started"][:10],
                   hashlib.sha256((run.path / "readings.csv").read_bytes()).hexdigest()):
        assert wanted in text
    assert text.index("Decision rule: guarded acceptance") < text.index("Measured by")


def test_it_names_the_customer_the_dates_the_standards_and_shows_the_logo(lambert):
    lambert.write("logo.svg", '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1 1"/>')
    plan = certified(customer={"name": "A customer", "address": "Far away"},
                     issued="2030-01-02", method="P-12", logo="logo.svg")
    lambert.write("bench.yaml", {"include": plan["bench"], "equipment": {
        "daq": {"description": "Voltmeter", "certificate": "E-1", "due": "2020-01-31", "standard": True},
        "arm": {"certificate": "A-2", "due": "2999-01-01"}}})
    run = lambert.run({**plan, "bench": "bench.yaml"})
    for wanted in ("A customer Address Far away", f"Date of calibration {run.json('run.json')['started'][:10]}",
                   "Date of issue 2030-01-02", "Method P-12", "Voltmeter reference standard E-1 2020-01-31",
                   "arm equipment A-2 2999-01-01", "relate only to the instrument"):
        assert wanted in text_of(run.report)
    assert 'src="data:image/svg+xml;base64,PHN2Zy' in run.report
    for said in lambert("check", "plan.yaml").stderr, run.warnings, text_of(run.report):
        assert said.count("is overdue") == 1 and "(Voltmeter) is overdue: it was due on 2020-01-31" in said


def test_the_first_page_has_no_internal_names_even_in_its_warnings(lambert):
    run = lambert.run(certified(), {**POOR_HEAD, "analysis.verdict.results": [
        {"stage": "diffuse", "name": "f_d", "at_least": 0.99}]}, status=4)
    first = text_of(run.report.split('class="signatures"')[0])
    assert "Diffuse factor, isotropic sky at least 0.99" in first
    assert not re.search(r"\w_\w|diffuse\.|verdict:|radiometer", first)


def test_a_budget_gives_a_terms_distribution_and_sensitivity_and_it_is_no_longer_left_out(lambert):
    assert "stray light" in lambert.run(sweep()).json("results.json")["left_out"]
    run = lambert.run(sweep(), {"analysis.cosine.uncertainty": {
        "angle_setting": "0.1 deg", "terms": {"stray light": {"size": "0.6 %", "distribution": "rectangular"}}}})
    assert "stray light" not in run.json("results.json")["left_out"]
    row = next(row for row in run.table("diffuse.budget") if row["source"] == "stray light")
    assert (row["type"], row["distribution"], row["input_unit"]) == ("B", "rectangular", "%")
    assert float(row["u_input"]) == pytest.approx(0.6 / math.sqrt(3))
    # One per cent more at every angle but the normal is one per cent more of f_d.
    assert float(row["sensitivity"]) == pytest.approx(run.value("diffuse", "f_d") / 100, rel=0.01)
    assert "stray light B rectangular 0.35 %" in text_of(run.report) and "others, each under 1 %" in run.report


def test_the_uncertainty_is_expanded_to_two_digits_and_the_value_rounded_to_match(lambert):
    run = lambert.run("certificate.yaml")
    stored = run.result("diffuse", "f_d")
    decimals = 1 - math.floor(math.log10(2 * stored["u"]))
    assert f"{stored['value']:.{decimals}f} ± {2 * stored['u']:.{decimals}f} " in text_of(run.report)


def test_a_failed_limit_is_on_the_certificate(lambert):
    run = lambert.run("certificate.yaml", {"devices.daq.head.preset": "sandblasted"}, status=4)
    assert "Verdict, with guard bands fail" in text_of(run.report)


def test_a_report_needs_no_other_file_and_no_script(lambert):
    page = lambert.run().report
    assert "Calibration report" in page and "Approved by" not in page and page.count("<figure>") >= 3
    assert not re.search(r"<script|<link|src=|href=|url\(|@import", page)


def test_only_simulated_data_are_marked_so_even_when_analysed_again(lambert):
    assert "SIMULATED DATA" in lambert.analyze(lambert.run()).report
    lines = "".join(f"{t},{math.cos(math.radians(t))}\n" for t in range(0, 90, 5))
    measured = lambert.analyze(lambert.write("head.csv", "angle_deg,response\n" + lines))
    assert "simulated" not in text_of(measured.report).lower() and "SIMULATED" not in measured.report


def test_markup_in_any_field_stays_text(lambert):
    fields = ["instrument.serial", "instrument.owner", "certificate.customer", "certificate.laboratory",
              "certificate.address", "certificate.number", "certificate.operator",
              "certificate.conditions.source", "name"]
    page = lambert.run("certificate.yaml", dict.fromkeys(fields, json.dumps(MARKUP))).report
    assert "<img" not in page and page.count("</style>") == page.count("<style>")
    assert text_of(page).count(MARKUP) == len(fields) + 1  # the serial is in the heading too


@pytest.mark.browser
def test_every_printed_page_is_a4_numbered_named_and_marked_as_simulated(lambert):
    run = lambert.run("certificate.yaml", {"instrument.serial": json.dumps('7"<b>é\\')})
    pdf = lambert.home / "certificate.pdf"
    output_of("chromium", "--headless", "--no-sandbox", "--disable-background-networking",
              f"--user-data-dir={lambert.home / 'profile'}", "--no-pdf-header-footer",
              f"--print-to-pdf={pdf}", run.path / "report.html")
    pages = [" ".join(page.split()) for page in output_of("pdftotext", pdf, "-").split("\f")[:-1]]
    sizes = re.findall(r"size: +([\d.]+) x ([\d.]+) pts", output_of("pdfinfo", "-l", "99", pdf))
    assert len(pages) == len(sizes) > 1
    for number, (page, size) in enumerate(zip(pages, sizes), 1):
        assert [float(points) * 25.4 / 72 for points in size] == pytest.approx([210, 297], abs=0.5)
        assert "SIMULATED DATA" in page and f"Page {number} of {len(pages)}" in page
        assert 'Certificate 2026-001: Demo head, serial 7"<b>é\\' in page
    for wanted in ("Verdict", "cosine error within 2 %", "Angle of incidence", "magnified",
                   "Not included in the uncertainty", "Approved by"):
        assert wanted in pages[0]


def test_verify_passes_an_untouched_run_wherever_it_is_moved(lambert):
    moved = lambert.run("certificate.yaml").path.rename(lambert.home / "elsewhere")
    said = lambert("verify", moved).stdout
    assert said.count("matches its checksum") == 2 and said.count("gives the same results again") == 5


def test_verify_notices_a_changed_reading_even_if_the_checksum_is_changed_to_match(lambert):
    run = lambert.run()
    analysis = lambert.analyze(run)
    lambert("verify", analysis)
    file = run.path / "readings.csv"
    table = rows(file)
    table[100]["radiometer_V"] = float(table[100]["radiometer_V"]) * 1.0001
    with open(file, "w", newline="") as changed:
        writer = csv.DictWriter(changed, table[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(table)
    assert "readings.csv has been changed" in failures(lambert, run)
    assert "readings.csv has been changed" in failures(lambert, analysis)

    edit(run.path / "run.json", run.json("run.json")["readings_sha256"],
         hashlib.sha256(file.read_bytes()).hexdigest())
    found = failures(lambert, run)
    assert "stage 'diffuse' differs" in found and "checksum" not in found


@pytest.mark.parametrize("name, old, new, finding", [
    ("results.json", '"value": "B"', '"value": "A"', "'class' is stored as A, and comes out as B"),
    ("results/cosine.summary.csv", "\n60,-1.", "\n60,-0.", "of table 'summary'"),
    ("experiment.yaml", "Demo head", "Other head", "experiment.yaml has been changed")])
def test_verify_notices_a_changed_result_or_experiment(lambert, name, old, new, finding):
    run = lambert.run()
    edit(run.path / name, old, new)
    assert finding in failures(lambert, run)


@pytest.mark.parametrize("name", ["readings.csv", "results.json"])
def test_verify_notices_a_missing_file(lambert, name):
    run = lambert.run()
    (run.path / name).unlink()
    assert f"{name} is missing" in failures(lambert, run)
