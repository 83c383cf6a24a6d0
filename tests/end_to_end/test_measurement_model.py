"""What the analysis makes of plans and tables beside the usual ones."""
import json
import math
import shutil

import pytest
from pytest import approx

from support.angular import analyze_head, cos, stages, sweep_steps
from support.generated import deg
from support.program import CONFIGS, ROOT, Folder, column, sets

IDEAL = {"devices.daq.head.preset": "ideal"}
WITHIN_2_PCT = {"method": "acceptance", "from": "cosine", "limits": [{"within": "2 %", "to": "60 deg"}]}


def assert_covers(result, truth):
    assert abs(result["value"] - truth) < 3 * result["u"], result


def check(lambert, settings, status=2):
    return lambert("check", CONFIGS / "cosine-sweep.yaml", *sets(settings), status=status).stderr


def with_cosine(**settings):
    return {"analysis": {"cosine": {"method": "cosine_response", **settings}}}


def test_references_at_two_angles_are_tied_through_the_data(lambert):
    inner, outer = ({"arm": [deg(a) for a in angles]} for angles in (range(-40, 41, 10), [-80, -60, -50, 50, 60, 80]))
    steps = sweep_steps(inner) + sweep_steps(outer, reference={"at": "40 deg"})[-1:]
    result = lambert.run(settings={"steps": steps}).result("cosine", "error_60_pct")
    assert_covers(result, lambert.run().value("cosine", "error_60_pct"))
    assert result["u"] < 0.1


def test_check_refuses_references_that_nothing_ties_to_the_normal(lambert):
    axes = {"azimuth": [deg(0)], "arm": {"from": "-85 deg", "to": "85 deg", "step": "5 deg"}}
    plan = {"bench": CONFIGS / "benches/simulated-azimuth.yaml", "analysis": CONFIGS / "analysis/standard.yaml",
            "steps": sweep_steps(dict(reversed(axes.items())))}
    assert "reference: {at: {arm: 0 deg, azimuth: 0 deg}}" in lambert.refuses("check", lambert.write("plan.yaml", plan))


@pytest.mark.parametrize("key, name", [("sensor", ["radiometr"]), ("monitor", "moniter"), ("axis", "amr"),
                                       ("azimuth", "turn"), ("tag", "sweeps")])
def test_check_resolves_every_name_in_the_analysis(lambert, key, name):
    assert "the plan has no" in check(lambert, with_cosine(**{key: name}))


def test_a_setting_without_effect_draws_a_warning(lambert):
    assert "'references' has no effect" in check(
        lambert, {**with_cosine(references="use"), "steps": sweep_steps(reference=None)}, status=0)
    assert "'monitor' has no effect" in analyze_head(
        lambert, lambda a: 1, cosine={"method": "cosine_response", "monitor": "m"}).warnings


def test_three_angles_give_no_figure_and_say_why(lambert):
    run = lambert.run(settings={"steps": sweep_steps({"arm": [deg(-80), deg(0), deg(80)]})}, status=None)
    assert not any(run.json("results.json")["results"].values())
    assert "no reading between 0 and 80 deg" in run.warnings


def test_each_sitting_has_its_own_zero(lambert):
    fault = [{"kind": "blown_lamp", "after": "lamp_on", "delay": "75 s"}]
    run = lambert.run(settings={**IDEAL, "steps": sweep_steps(), "devices.daq.faults": fault}, status=3)
    lambert("resume", run, "--yes", "--set", "devices.daq.faults=[]")
    budget = {row["source"]: float(row["u"]) for row in run.table("cosine.budget")}
    # The two sides no longer cancel: each has tan 60 times its own 0.02 deg.
    assert budget["angle zero"] == approx(100 * math.sqrt(3) * math.radians(0.02) / math.sqrt(2), rel=0.05)


@pytest.mark.parametrize("f_b, cause", [(lambda a: 1 / cos(a), "monitor"),
                                        (lambda a: math.exp(-(a / 5) ** 2) + 1e-4, "narrow field of view")])
def test_a_result_that_no_radiometer_gives_names_the_likely_cause(lambert, f_b, cause):
    file = lambert.write("head.csv", "angle_deg,f_b\n" + "".join(f"{a},{f_b(a)}\n" for a in range(-85, 86)))
    assert cause in lambert.analyze(file).warnings


def test_a_stated_uncertainty_survives_a_normal_that_is_not_quite_at_zero(lambert):
    rows = "".join(f"{a or 0.01},{1 - 0.015 * (a / 60) ** 2},0.01\n" for a in range(-85, 86, 5))
    out = lambert.analyze(lambert.write("head.csv", "angle_deg,f_b,u_f_b\n" + rows))
    assert out.result("cosine", "error_60_pct")["u"] == approx(1, rel=0.02)


def test_a_short_half_plane_is_judged_as_far_as_it_goes(lambert):
    out = analyze_head(lambert, lambda a: 1 + min(a, 0) / 300, range(-60, 86, 5), status=4,
                       iso={"method": "iso9060_directional"}, verdict=WITHIN_2_PCT)
    assert out.value("iso", "class") == "none" and float(out.table("verdict.limits")[0]["value"]) == approx(-20)


def three_channels(lambert):
    rows = [f"{a}," + ",".join(repr(cos(a) * (1 - pct / 100 * (a / 60) ** 2)) for pct in (4, 2, 6))
            for a in range(-85, 86, 5)]
    return lambert.write("head.csv", "\n".join(["angle_deg,490 nm,550 nm,700 nm", *rows]) + "\n")


def test_a_verdict_judges_every_channel_unless_told_which_and_passes_a_value_on_its_limit(lambert):
    out = lambert.analyze(three_channels(lambert), stages(verdict=WITHIN_2_PCT), status=4)
    assert [row["verdict"] for row in out.table("verdict.limits")] == ["fail", "pass", "fail"]
    assert "all 3 channels" in out.report
    told = lambert.analyze(three_channels(lambert), stages(verdict={**WITHIN_2_PCT, "channels": ["550 nm"]}))
    assert told.value("verdict", "verdict") == "pass" and "1 of the 3 channels" in told.report


def test_a_channel_is_chosen_by_its_wavelength(lambert):
    out = lambert.analyze(three_channels(lambert), with_cosine(channel="0.492 um"))
    assert out.value("cosine", "error_60_pct") == approx(-4)


@pytest.mark.parametrize("term, u_pct", [
    ({"size": "0.3 %"}, 0.3), ({"size": "0.3 %", "distribution": "rectangular"}, 0.3 / math.sqrt(3)),
    ({"size": "0.3 %", "correlation": "none"}, 0.3 / math.sqrt(2)),
    ({"size": "0.3 %", "correlation": 0.5, "distribution": "triangular"}, 0.3 * math.sqrt(0.75 / 6)),
    ({"size": "0.1 %", "of": "largest"}, 0.1)])
def test_a_named_term_enters_the_budget_with_its_distribution_and_correlation(lambert, term, u_pct):
    run = lambert.run(settings={**IDEAL, "steps": sweep_steps(), **with_cosine(uncertainty={"terms": {"stray": term}})})
    assert {row["source"]: float(row["u"]) for row in run.table("cosine.budget")}["stray"] == approx(u_pct, rel=0.02)


def test_the_net_signal_follows_the_cosine_and_keeps_an_offset_that_the_references_share(lambert):
    net = {"method": "net_signal", "uncertainty": {"meter_zero": "0.1 mV"}}
    run = lambert.run(settings={**IDEAL, "steps": sweep_steps(), "analysis": {"net": net}})
    signal = run.table("net.signal")
    values, angles = column(signal, "value"), column(signal, "arm_deg")
    assert values == approx([max(values) * cos(a) for a in angles], abs=0.002 * max(values))
    assert column(signal, "u") == approx([1e-4] * len(values), rel=0.03)


@pytest.fixture
def released(lambert):
    return Folder(shutil.copytree(ROOT / "tests/fixtures/run-format-1", lambert.home / "old"))


def test_verify_names_the_corrected_method_of_an_old_folder_and_still_notices_an_edit(lambert, released):
    assert "cosine_response has been corrected from version 0.1.0" in lambert("verify", released).stdout
    results = released.json("results.json")
    results["results"]["cosine"]["error_60_pct"]["value"] = -1
    (released.path / "results.json").write_text(json.dumps(results))
    assert "differs beyond its uncertainty" in lambert("verify", released, status=2).stdout


def test_an_old_folder_that_was_killed_resumes(lambert, released):
    whole = released.result("cosine", "error_60_pct")
    record = {key: value for key, value in released.json("run.json").items() if key != "readings_sha256"}
    (released.path / "run.json").write_text(json.dumps({**record, "status": "running"}))
    kept = "".join((released.path / "readings.csv").read_text().splitlines(keepends=True)[:10])
    (released.path / "readings.csv").write_text(kept)
    shutil.rmtree(released.path / "results")
    for name in ("results.json", "report.html"):
        (released.path / name).unlink()
    lambert("resume", released, "--yes")
    assert (released.path / "readings.csv").read_text().startswith(kept)
    assert column(released.readings("sweep"), "arm_set_deg") == list(range(-90, 91, 10))
    assert_covers(released.result("cosine", "error_60_pct"), whole["value"])
    lambert("verify", released)


@pytest.mark.long
def test_the_results_of_100000_points_are_read_back(lambert):
    axes = {"azimuth": [deg(a) for a in range(0, 180, 30)],
            "arm": {"from": "-90 deg", "to": "90 deg", "step": "0.01 deg"}}
    run = lambert.run({"bench": CONFIGS / "benches/simulated-azimuth.yaml",
                       "analysis": CONFIGS / "analysis/standard.yaml",
                       "steps": sweep_steps(axes, samples=2, reference={"at": "0 deg", "every": 1000})})
    lambert("verify", run)
    assert_covers(run.result("diffuse", "f_d"), lambert.run().value("diffuse", "f_d"))
    shutil.rmtree(run)
