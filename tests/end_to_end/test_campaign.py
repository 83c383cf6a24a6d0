"""Campaigns, and `lambert compare`."""
import csv
import datetime
import html
import json
import math
import signal

import pytest

from support.console import MARKUP
from support.program import CONFIGS, ROOT, Folder, column, rows, sets, wait_until
from support.record import sweep


def true_error(preset, t):
    """The simulated heads' cosine errors at t degrees, as fractions: the truth that the bench measures."""
    flat = -0.42 * math.sin(math.radians(t)) ** 2 * (t / 90) ** 0.6
    steep = (0.19 - 0.018 * (85 / 65) ** 2) * (max(0, t - 65) / 20) ** 3
    return {"smooth": flat - 0.45 * (t / 90) ** 8,
            "sandblasted": flat,
            "raised": flat + 2 * 0.14 / (math.pi * 0.64) * math.tan(math.radians(t)),
            "one_step": -0.018 * (t / 65) ** 2 - steep,
            "two_step": -0.015 * math.sin(t * math.pi / 46) * t / 85}[preset]


def true_f2_pct(preset, scale):
    """The integral of |error| sin 2t from 0 to 80 degrees, by midpoints."""
    angles = [(i + 0.5) / 10 for i in range(800)]
    return 100 * math.radians(0.1) * sum(
        abs(scale * true_error(preset, t)) * math.sin(math.radians(2 * t)) for t in angles)


def campaign_of(instruments, **more):
    return {"campaign": {"experiment": CONFIGS / "cosine-sweep.yaml", "instruments": instruments}, **more}


def compare(lambert, *words):
    out = lambert.new_folder()
    lambert("compare", *words, "--out", out)
    return out


def ranking(comparison):
    return {row["instrument"]: row for row in comparison.table("comparison.instruments")}


def calibration(lambert, serial, error_60_pct, day="2026-01-01"):
    """The analysis of a file whose cosine error is proportional to the angle."""
    lines = [f"{t},{math.cos(math.radians(t)) * (1 + error_60_pct / 100 * t / 60)!r}" for t in range(90)]
    file = lambert.write(f"head-{lambert.folders}.csv", "\n".join(["angle_deg,response", *lines]))
    return lambert.analyze(file, settings={"instrument": {"serial": serial, "measured_on": day}})


def with_diffuse_factors(lambert, factors):
    """Calibrations whose stored f_d and its uncertainty are those given, by serial number and month."""
    for (serial, month), (value, u) in factors.items():
        folder = calibration(lambert, serial, -1, f"2026-0{month}-01")
        stored = folder.json("results.json")
        stored["results"]["diffuse"]["f_d"].update(value=value, u=u)
        (folder.path / "results.json").write_text(json.dumps(stored))
        yield folder


def test_22_heads_run_from_one_command_and_rank_as_their_true_responses(lambert):
    truth = {head["serial"]: true_f2_pct(head["devices.daq.head.preset"],
                                         float(head["devices.daq.head.error_scale"]))
             for head in rows(CONFIGS / "campaign-heads.csv")}
    campaign = lambert.run("campaign.yaml")
    comparison = Folder(campaign.path / "comparison")
    ranked = ranking(comparison)
    assert len(ranked) == 22 and list(ranked) == sorted(truth, key=truth.get)
    assert {serial: float(row["f2_pct"]) for serial, row in ranked.items()} == pytest.approx(truth, abs=0.05)
    assert set(comparison.table("comparison.curves")[0]) == {"zenith_deg", *truth}
    assert campaign.json("campaign.json")["status"] == "complete" and "Simulated data" in comparison.report


def test_a_failed_instrument_does_not_lose_the_rest_and_is_finished_by_resume(lambert):
    blown = {"devices.daq.faults": [{"kind": "blown_lamp", "after": "lamp_on", "delay": "100 s"}]}
    campaign = lambert.run(campaign_of([{"serial": "A"}, {"serial": "B", "set": blown}, {"serial": "C"}]),
                           status=3)
    runs = [Folder(campaign.path / name) for name in ("01-A", "02-B", "03-C")]
    comparison = Folder(campaign.path / "comparison")
    assert [run.status for run in runs] == ["complete", "failed", "complete"]
    assert set(ranking(comparison)) == {"A", "C"} and "02-B is not finished" in comparison.warnings

    first = runs[0].json("run.json")
    lambert("resume", campaign, "--yes", "--set", "devices.daq.faults=[]")
    assert runs[0].json("run.json") == first
    assert column(runs[1].readings("sweep"), "arm_set_deg") == list(range(-90, 91))
    assert set(ranking(comparison)) == {"A", "B", "C"}


def test_an_interrupted_campaign_stops_there_and_is_resumed(lambert):
    file = lambert.write("campaign.yaml", campaign_of([{"serial": "A"}, {"serial": "B"}]))
    out = lambert.new_folder()
    process = lambert.start("run", file, "--out", out, "--speed", 1)
    wait_until((out.path / "01-A/run.log").exists, "the first run")
    process.send_signal(signal.SIGINT)
    lambert.finish(process, 128 + signal.SIGINT)
    assert out.json("campaign.json")["status"] == "interrupted" and not (out.path / "02-B").exists()
    file.unlink()
    lambert("resume", out)
    assert set(ranking(Folder(out.path / "comparison"))) == {"A", "B"}


def test_on_a_real_bench_each_swap_is_asked_for_even_with_yes(lambert):
    lambert.write("manual.yaml", {
        "devices": {"lamp": {"driver": "manual_lamp"}, "meter": {"driver": "simulated_sensor"}},
        "steps": [{"read": ["meter"]}]})
    file = lambert.write("campaign.yaml", {
        "campaign": {"experiment": "manual.yaml", "instruments": [{"serial": "A"}, {"serial": "B"}]}})
    said = lambert("run", file, "--yes", "--out", "out", status=2).stderr
    assert "Mount Serial A (1 of 2)" in said and not (lambert.home / "out/01-A").exists()
    said = lambert("resume", "out", typed="\n" * 10).stderr
    assert "Mount Serial B (2 of 2), then press Enter" in said and "2 of 2 instruments are complete" in said


def test_a_bad_row_of_the_spreadsheet_is_found_before_anything_runs(lambert):
    lambert.write("heads.csv", "Serial number;Model;devices.daq.head.preset\n007;A;ideal\n008;B;idael\n")
    out = lambert.run(campaign_of("heads.csv"), status=2)
    assert "heads.csv:3" in out.said and "did you mean 'ideal'" in out.said and not out.path.exists()


def test_en_against_a_reference_is_only_for_calibrations_of_that_instrument(lambert):
    folders = with_diffuse_factors(lambert, {("R", 1): (0.98, 0.003), ("R", 2): (0.995, 0.004),
                                             ("B", 1): (0.975, 0.004)})
    comparison = compare(lambert, *folders, "--reference", "R")
    ranked = ranking(comparison)
    assert column([ranked["R (2026-02-01)"], ranked["B"]], "deviation") == pytest.approx([0.015, -0.005])
    # The two uncertainties combine to 0.005, so the expanded one is 0.01.
    assert float(ranked["R (2026-02-01)"]["En"]) == pytest.approx(1.5)
    assert ranked["R (2026-01-01)"]["En"] == ranked["B"]["En"] == ""
    assert "results have been changed since they were sealed" in comparison.warnings


def test_en_without_a_reference_is_against_the_mean_of_the_instruments_others(lambert):
    folders = with_diffuse_factors(lambert, {("A", 1): (1.0, 0.012), ("A", 2): (0.97, 0.006), ("A", 3): (0.99, 0.008),
                                             ("B", 1): (0.5, 0.001)})
    ranked = ranking(compare(lambert, *folders))
    row = ranked["A (2026-01-01)"]
    # The mean of the other two is 0.98 with u = 0.005, and with 0.012 that makes 0.013.
    assert (float(row["deviation"]), float(row["En"])) == pytest.approx((0.02, 0.02 / 0.026))
    assert ranked["B"]["En"] == ""


def test_figures_of_two_definitions_are_refused_until_computed_on_one(lambert):
    def under(sky):
        return {"analysis": {"c": {"method": "cosine_response"}, "d": {"method": "diffuse_factor", "sky": sky}}}

    run = lambert.run(sweep())
    skies = [lambert.write(f"{end}.csv", f"zenith_deg,radiance\n0,1\n90,{end}\n") for end in (2, 3)]
    overcast, *tabulated = [lambert.analyze(run, under(sky)) for sky in ("cie_overcast", *skies)]
    for other in run, ROOT / "tests/fixtures/run-format-1":
        said = lambert.refuses("compare", other, overcast, "--out", "out")
        assert "isotropic sky" in said and "CIE overcast sky" in said
    assert lambert.refuses("compare", *tabulated, "--out", "out").count("tabulated sky") == 2
    again = compare(lambert, run, overcast, "--with", lambert.write("one.yaml", under("isotropic")))
    assert column(ranking(again).values(), "En") == [0, 0]


def test_the_figures_and_curves_of_any_method_are_compared(lambert):
    script = lambert.write("made_up.py", """import json, pathlib, sys
gain = float(json.loads(pathlib.Path(sys.argv[-2], "input.json").read_text())["parameters"]["gain"])
out = pathlib.Path(sys.argv[-1])
peak = {"value": gain, "u": 0.5, "unit": "A/W", "label": "Peak"}
(out / "results.json").write_text(json.dumps({"results": {"peak": peak}}))
(out / "curve.csv").write_text(f"wavelength_nm,responsivity,u\\n400,{gain / 2},0.5\\n500,{gain},0.5\\n")
""")
    run = lambert.run(sweep())
    stage = {"method": "external", "command": ["python3"], "script": script}
    comparison = compare(lambert, *[lambert.analyze(run, {"analysis": {"own": {**stage, "parameters": {"gain": gain}}}})
                                    for gain in (10, 12)])
    assert column(comparison.table("comparison.figures"), "En") == pytest.approx([-math.sqrt(2), math.sqrt(2)])
    assert column(comparison.table("comparison.curve_responsivity_curves"), "difference") == [0, 0, 1, 2]


def test_an_unknown_reference_is_refused(lambert):
    only = calibration(lambert, "A", -1)
    assert "'Z'" in lambert.refuses("compare", only, "--reference", "Z", "--out", "out")


def test_a_drift_of_a_quarter_point_a_month_is_found_with_the_day_it_passes_the_limit(lambert):
    start, month = datetime.datetime(2026, 1, 1), datetime.timedelta(days=365.25 / 12)
    # Residuals that are orthogonal to the line leave it as it is, and give a known scatter.
    history = [calibration(lambert, "D", -0.2 - 0.25 * months + residual, f"{start + months * month}")
               for months, residual in ((2, -0.01), (0, 0.01), (3, 0.01), (1, -0.01))]
    comparison = compare(lambert, *history)
    drift = comparison.result("comparison", "drift_pct_per_month")
    assert drift["value"] == pytest.approx(-0.25)
    assert drift["u"] == pytest.approx(math.sqrt(4 * 0.01 ** 2 / (4 - 2) / 5))  # s / sqrt(Sxx)
    assert comparison.value("comparison", "limit_passed") == f"{start + 5.2 * month:%Y-%m-%d}"
    assert "D (2026-01-01)" in ranking(comparison)

    at_30 = compare(lambert, *history, "--at", "30 deg", "--limit", "2 %")
    assert at_30.value("comparison", "drift_pct_per_month") == pytest.approx(-0.125)
    assert at_30.value("comparison", "limit_passed") == f"{start + 15.2 * month:%Y-%m-%d}"


def test_scatter_is_not_taken_for_drift(lambert):
    history = [calibration(lambert, "S", error, f"2026-0{month}-01")
               for month, error in enumerate((-0.5, -0.7, -0.4, -0.6), 1)]
    assert compare(lambert, *history).value("comparison", "limit_passed") == "no significant drift"


def test_a_date_that_cannot_be_read_is_reported(lambert):
    history = [calibration(lambert, "S", -1, day) for day in ("2026-01-01", "1 March")]
    assert "'1 March'" in compare(lambert, *history).warnings


def test_with_analyses_a_whole_campaign_again_and_leaves_it_alone(lambert):
    heads = {"A": "sandblasted", "B": "raised"}
    campaign = lambert.run(campaign_of([{"serial": serial, "set": {"devices.daq.head.preset": preset}}
                                        for serial, preset in heads.items()]))
    before = {file: file.read_bytes() for file in campaign.path.rglob("*") if file.is_file()}
    method = lambert.write("f2-only.yaml", {"analysis": {
        "c": {"method": "cosine_response"}, "index": {"method": "cie_f2", "from": "c"}}})
    again = compare(lambert, campaign, "--with", method)
    for serial, row in ranking(again).items():
        assert float(row["f2_pct"]) == pytest.approx(true_f2_pct(heads[serial], 1), abs=0.05)
        assert row["f_d"] == ""
    assert len(list(again.path.glob("analyses/*/report.html"))) == 2
    assert before == {file: file.read_bytes() for file in campaign.path.rglob("*") if file.is_file()}


def test_a_users_text_becomes_neither_a_formula_nor_markup_nor_a_path(lambert):
    serials = ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=A1", "x;=A1", 'x",=A1', "../../up", MARKUP]
    campaign = lambert.run(campaign_of([{"serial": serial, "model": serial} for serial in serials]),
                           {"steps.8.sweep.arm.step": "10 deg"})
    comparison = Folder(campaign.path / "comparison")
    assert len(ranking(comparison)) == len(serials) == len(list(campaign.path.glob("0*/run.json")))
    for file in comparison.path.glob("results/*.csv"):
        for delimiter in ",;":
            for line in csv.reader(file.read_text().splitlines(), delimiter=delimiter):
                formulas = [cell for cell in line if cell.strip().startswith(("=", "+", "@", "-A"))]
                assert formulas == [], file.name
    for report in campaign.path.glob("*/report.html"):
        assert "<img" not in report.read_text()
    assert MARKUP in html.unescape(comparison.report)


def test_verify_checks_each_run_of_a_campaign(lambert):
    out = lambert.new_folder()
    lambert("run", lambert.write("c.yaml", campaign_of([{"serial": "A"}, {"serial": "B"}])), "--out", out,
            *sets({"steps.8.sweep.arm.step": "10 deg"}))
    lambert("verify", out)
    with open(out.path / "02-B/readings.csv", "a") as readings:
        readings.write("\n")
    failed = [line for line in lambert("verify", out, status=2).stdout.splitlines() if "FAILED" in line]
    assert "02-B/readings.csv has been changed" in failed[0]
