"""One number means one content: amendments, campaigns, and several instruments at once."""
import math
import re

import pytest

from support.instruments_on_an_arm import ERRORS_PCT, heads
from support.program import Folder, rows
from support.record import ANALYSIS, LIMIT, POOR_HEAD, certified, edit, failures, sweep, text_of

NEW = {"laboratory": "Test laboratory", "number": "T-8"}


def number_on(folder):
    found = re.search(r"Calibration certificate no\. (\S+)", text_of(folder.report))
    return found and found[1]


def part(run, key):
    return Folder(run.path / "instruments" / key)


@pytest.fixture
def failed(lambert):
    return lambert.run(certified(customer="A customer", dcc=True), POOR_HEAD, status=4)


def test_a_new_analysis_is_no_certificate_and_recalls_the_verdict(lambert, failed):
    again = lambert.analyze(failed)
    assert "T-7" not in again.report and "Approved by" not in again.report and "verdict was fail" in again.warnings
    assert not (again.path / "certificate.xml").exists()


def test_correct_prints_and_stores_its_calibrations_definition_warnings_and_verdict(lambert, failed):
    lambert.write("station.csv", "time_utc,ghi,dni,dhi\n2021-06-21 12:00:00,936.15,864.10,107.92\n")
    done = lambert("correct", "station.csv", "--calibration", failed, "--out", "out.csv",
                   "--set", "site={latitude: 37, longitude: 0}", "--set", "input.stamp=instant")
    stored = Folder(lambert.home).json("out.csv.json")
    assert stored["verdict"] == "fail" and "verdict: fail" in done.stdout + done.stderr
    assert "cosine error within 2 %" in done.stderr and "cosine error within 2 %" in str(stored["warnings"])
    assert stored["calibrations"][0]["definitions"]["diffuse"]["f_d"] == "Diffuse factor, isotropic sky"


def test_a_runs_number_is_not_issued_again(lambert, failed):
    again = lambert.analyze(failed, failed.path / "experiment.yaml", status=4)
    assert number_on(again) is None and "this is no certificate" in again.warnings


def test_an_amendment_names_what_it_replaces_and_keeps_the_rest(lambert, failed):
    amended = lambert.analyze(failed, settings={"certificate.number": "T-7a", "instrument.serial": "8",
                                                "certificate.reason": "A slip"}, status=4)
    text = text_of(amended.report)
    for wanted in ("no. T-7a", "Head, serial 8", "replaces certificate T-7. Reason: A slip", "A customer",
                   "simple acceptance fail", "Instrument as run Head, serial 7"):
        assert wanted in text
    assert "<dcc:replacedUniqueIdentifier>T-7<" in (amended.path / "certificate.xml").read_text()
    lambert("verify", amended)


def test_an_amendment_may_rename_its_stages_but_not_drop_or_widen_the_limits(lambert, failed):
    wider = {**LIMIT, "limits": [{"within": "50 %", "to": "60 deg"}]}
    for stages in {"cosine": ANALYSIS["cosine"]}, {**ANALYSIS, "verdict": wider}:
        refused = lambert.analyze(failed, {"certificate": NEW, "analysis": stages}, status=2)
        assert "keeps the limits of certificate T-7" in refused.said and not refused.path.exists()
    renamed = {"c": ANALYSIS["cosine"], "v": {**LIMIT, "from": "c"}}
    assert number_on(lambert.analyze(failed, {"certificate": NEW, "analysis": renamed}, status=4)) == "T-8"


def test_altered_readings_get_no_certificate(lambert, failed):
    edit(failed.path / "readings.csv", ",0.02", ",0.020")
    assert number_on(lambert.analyze(failed, settings={"certificate.number": "T-8"}, status=4)) is None


def test_a_run_with_no_result_issues_no_certificate(lambert):
    run = lambert.run(certified(lit=False, dcc=True), {"analysis.verdict": "null"},
                      status=4)
    assert "T-7" not in run.report and "Approved by" not in run.report and "no certificate is issued" in run.warnings
    assert not (run.path / "certificate.xml").exists()
    lambert("verify", run)
    lambert("resume", run, status=4)


def test_a_number_that_a_folder_nearby_has_draws_a_warning(lambert):
    assert "sign only one" not in lambert.run(certified()).said
    assert "T-7 is also that of" in lambert.run(certified()).said


def test_a_campaign_gives_each_instrument_its_own_number_and_links_to_it(lambert):
    def campaign(*numbers):
        return {"campaign": {"experiment": lambert.write("one.yaml", certified()), "instruments": [
            {"serial": f"S{i}", "set": {"certificate.number": number} if number else {}}
            for i, number in enumerate(numbers)]}}

    run = lambert.run(campaign(None, "own", None), {"certificate.operator": "Someone"})
    page = run.path / "comparison/report.html"
    reports = [Folder((page.parent / link).parent) for link in set(re.findall(r'href="([^"]+)"', page.read_text()))]
    assert sorted(map(number_on, reports)) == ["T-7-01", "T-7-03", "own"]
    assert "would get the certificate number 'X'" in lambert.run(campaign("X", "X"), status=2).said
    edit(page, "S1", "S9")
    assert "comparison/report.html has been changed" in failures(lambert, run)


def test_each_of_several_instruments_has_its_own_results_verdict_and_certificate(lambert):
    run = lambert.run(heads(lambert), status=4)
    for index, (key, error_pct) in enumerate(ERRORS_PCT.items(), 1):
        own = part(run, key)
        assert own.value("cosine", "error_60_pct") == pytest.approx(error_pct, abs=0.01)
        assert own.value("verdict", "verdict") == ("pass" if abs(error_pct) < 3 else "fail")
        assert number_on(own) == f"T-7-0{index}"
        assert re.findall(r"serial (A\d)", text_of(own.report)) == [f"A{index}"]
        assert f'href="instruments/{key}/report.html"' in run.report
    assert number_on(run) is None and "head1:" not in run.warnings and "head3: verdict:" in run.warnings

    lambert("compare", run, "--out", "compared")
    table = rows(lambert.home / "compared/results/comparison.instruments.csv")
    assert [(row["instrument"], row["verdict"], row["En"]) for row in table] == [
        ("A1", "pass", ""), ("A2", "fail", ""), ("A3", "fail", "")]
    method = lambert.write("m.yaml", {"analysis": {"c": ANALYSIS["cosine"]}})
    lambert("compare", run, "--with", method, "--out", "again")
    table = rows(lambert.home / "again/results/comparison.instruments.csv")
    assert [float(row["error_60_pct"]) for row in table] == pytest.approx(list(ERRORS_PCT.values()), abs=0.01)
    for folder in run, part(run, "head2"), "again", lambert.analyze(run):
        lambert("verify", folder)
    edit(part(run, "head2").path / "results.json", '"fail"', '"pass"')
    assert "stage 'verdict' of head2 differs" in failures(lambert, run)


def test_one_of_several_is_analysed_under_its_own_serial_number_or_not_at_all(lambert):
    run = lambert.run(heads(lambert), status=4)
    third = {"analysis": {"cosine": {"method": "cosine_response", "sensor": ["head3"]}, "f2": {"method": "cie_f2"}}}
    alone = lambert.analyze(run, third)
    assert "serial A3" in alone.report and "verdict was fail" in alone.warnings
    assert alone.value("cosine", "error_60_pct") == pytest.approx(ERRORS_PCT["head3"], abs=0.01)
    assert math.isfinite(alone.value("f2", "f2_pct"))
    lambert("verify", alone)
    assert "measured serial A1 as 'head1'" in lambert.analyze(run, third, {"instrument.serial": "A1"}, status=2).said
    assert "several instruments" in lambert.analyze(run, settings={"instrument.serial": "B"}, status=2).said

    amended = lambert.analyze(run, settings={"certificate.number": "T-9", "instruments.head2.serial": "B2"}, status=4)
    text = text_of(part(amended, "head2").report)
    assert "no. T-9-02" in text and "serial B2" in text and "replaces certificate T-7-02" in text


def test_another_sensors_result_under_the_runs_one_serial_number_draws_a_warning(lambert):
    plan = heads(lambert)
    del plan["instruments"]
    run = lambert.run({**plan, "instrument": {"serial": "A1"}}, status=4)
    third = {"analysis": {"cosine": {"method": "cosine_response", "sensor": "head3"}}}
    assert "these results are of 'head3'" in lambert.analyze(run, third).warnings
    named = lambert.analyze(run, third, {"instrument.serial": "A3"})
    assert "these results are of" not in named.warnings and "<h1>Serial A3" in named.report


@pytest.mark.parametrize("more, message", [
    ({"instruments": {"radiometr": {"serial": "1"}}}, "did you mean 'radiometer'"),
    ({"instruments": {"radiometer": {}}, "instrument": {"serial": "1"}}, "but not both"),
    ({"certificate": {"number": "1"}}, "'laboratory' is missing"),
    ({"certificate": {**NEW, "issued": "2026-02-30"}}, "expected a date"),
    ({"certificate": {**NEW, "logo": "plan.yaml"}}, "not a PNG"),
    ({"certificate": {**NEW, "conditions": {"temperature": {"sensor": "thermo"}}}}, "no step reads 'thermo'"),
    ({"equipment": {"daq": {"due": "next year"}}}, "expected a date")])
def test_check_refuses_particulars_that_cannot_be_printed(lambert, more, message):
    assert message in lambert.refuses("check", lambert.write("plan.yaml", sweep(**more)))


def test_an_edited_record_gets_no_certificate_and_is_named_wherever_it_is_used(lambert):
    run = lambert.run(certified())
    earlier = lambert.analyze(run)
    edit(run.path / "run.json", '"simulated": true', '"simulated": false')
    broken = "seal is broken (run.json has been changed)"
    refused = lambert.analyze(run, settings={"certificate.number": "T-8"}, status=2)
    assert broken in refused.said and not refused.path.exists()
    assert broken in lambert.analyze(run).warnings and broken in failures(lambert, earlier)
    lambert("compare", run, earlier, "--out", "compared")
    assert broken in Folder(lambert.home / "compared").warnings
    (run.path / "SHA256SUMS").unlink()
    assert "SHA256SUMS is missing" in lambert.analyze(run, settings={"certificate.number": "T-8"}, status=2).said


def test_an_amendment_keeps_the_definition_of_what_is_judged(lambert):
    verdict = {"method": "acceptance", "results": [{"stage": "f2", "name": "f2_pct", "at_most": 0.5}]}
    stages = {**ANALYSIS, "f2": {"method": "cie_f2"}, "verdict": verdict}
    run = lambert.run({**certified(), "analysis": stages}, POOR_HEAD, status=4)
    new = {"certificate.number": "T-8"}
    assert "definitions" in lambert.analyze(run, settings={**new, "analysis.f2.up_to": "30 deg"}, status=2).said
    kept = {**new, "analysis.cosine.uncertainty.lamp_drift": "1 %", "analysis.f2.from": "cosine"}
    assert number_on(lambert.analyze(run, settings=kept, status=4)) == "T-8"


def test_a_second_amendment_and_a_run_that_is_compared_twice_draw_warnings(lambert):
    run = lambert.run(certified())
    first = lambert.analyze(run, settings={"certificate.number": "A"})
    second = lambert.analyze(run, settings={"certificate.number": "B", "certificate.replaces": "A"})
    assert "not carried over" in second.said and "not carried over" not in first.said
    lambert("compare", run, first, second, "--out", "compared")
    warnings = Folder(lambert.home / "compared").warnings
    assert warnings.count("but both are counted") == 2 and warnings.count("analyses of one run") == 1


def test_particulars_that_contradict_each_other_draw_warnings(lambert):
    run = lambert.run(certified(received="2999-01-01", issued="2001-01-01"))
    assert run.warnings.count("dates out of order") == 3
    mended = lambert.analyze(run, settings={"certificate.number": "A", "certificate.received": "2001-01-01",
                                            "certificate.issued": "2999-01-01"})
    assert "dates out of order" not in mended.warnings
    twins = lambert("check", lambert.write("plan.yaml", heads(lambert)), "--set", "instruments.head2.serial=A1")
    assert "'head1' and 'head2' have the same model and serial number" in twins.stderr
