"""Whether the stated uncertainties are honest."""
import math
import shutil

import pytest
from pytest import approx

from support.angular import (SIGNED_5_DEG, analyze_head, curve, response_csv, sky_mean, sloping, stages,
                             sweep_steps, tan)
from support.program import column


def smooth(angle_deg):
    return 1 - 0.02 * (angle_deg / 65) ** 2 - 0.2 * (angle_deg / 90) ** 8


@pytest.mark.long
def test_the_95_per_cent_intervals_cover_the_truth_in_90_to_99_per_cent_of_200_runs(lambert):
    head = lambert.write("head.csv", response_csv(smooth, [tenth / 10 for tenth in range(900)]))
    true_f_d, covered = sky_mean(smooth), {"f_d": 0, "mean f_b(60)": 0, "f_b(+60)": 0}
    for seed in range(1, 201):  # the seed also draws the bench's systematic errors
        out = lambert.run(settings={"devices.daq.seed": seed, "devices.daq.head": {"table": str(head)}})
        f_d, error = out.result("diffuse", "f_d"), out.result("cosine", "error_60_pct")
        row = min(out.table("cosine.response"), key=lambda row: abs(float(row["angle_deg"]) - 60))
        covered["f_d"] += abs(f_d["value"] - true_f_d) < 1.96 * f_d["u"]
        covered["mean f_b(60)"] += abs(error["value"] - 100 * (smooth(60) - 1)) < 1.96 * error["u"]
        covered["f_b(+60)"] += (abs(float(row["f_b"]) - smooth(float(row["angle_deg"])))
                                < 1.96 * float(row["u_f_b"]))
        shutil.rmtree(out)
    print(covered)
    assert all(180 <= count <= 198 for count in covered.values()), covered


def test_the_budget_names_each_source_and_adds_up_in_quadrature(lambert):
    out = lambert.run()
    budget = {row["source"]: float(row["u"]) for row in out.table("diffuse.budget")}
    assert budget.pop("combined") == approx(out.result("diffuse", "f_d")["u"])
    assert math.hypot(*budget.values()) == approx(out.result("diffuse", "f_d")["u"])
    for source in ("repeatability", "dark", "lamp drift", "meter zero", "meter scale", "angle zero",
                   "levelling"):
        assert budget[source] > 0 and source in out.report


def test_every_measured_result_of_a_run_has_an_uncertainty(lambert):
    chosen = {method: {"method": method, "from": "cosine"} for method in (
        "diffuse_factor", "cie_f2", "iso9060_directional", "alignment", "polarization", "response_fit",
        "coscor")}
    chosen["coscor"]["r"] = 0.5
    out = lambert.analyze(lambert.run("polarization-sweep.yaml"), stages(**chosen))
    results = out.json("results.json")["results"]
    assert len(results) == 8
    assert {name for stage in results.values() for name, result in stage.items()
            if not result.get("u", 0) > 0} == {"class", "rms_residual"}


def test_an_uncertain_zero_counts_for_one_half_plane_and_cancels_between_two(lambert):
    def analysed(first):
        run = lambert.run(settings={"devices.daq.head.preset": "ideal", "steps": sweep_steps(
            {"arm": {"from": first, "to": "85 deg", "step": "5 deg"}})})
        return lambert.analyze(run, "analysis/standard.yaml",
                               {"analysis.cosine.uncertainty": {"angle_zero": "0.5 deg"}})
    one, both, u_60 = analysed("0 deg"), analysed("-85 deg"), tan(60) * math.radians(0.5)
    assert curve(both.table("cosine.response"), y="u_f_b")(60) == approx(u_60, rel=0.02)
    assert one.result("cosine", "error_60_pct")["u"] == approx(100 * u_60, rel=0.02)
    assert both.result("cosine", "error_60_pct")["u"] < 100 * u_60 / 20


def test_noise_averages_down_as_the_root_of_the_number_of_samples(lambert):
    def repeatability(samples):
        out = lambert.run(settings={"steps": sweep_steps(samples=samples)})
        return next(float(row["u"])
                    for row in out.table("diffuse.budget") if row["source"] == "repeatability")
    assert repeatability(200) / repeatability(800) == approx(2, rel=0.15)


def test_uncertainties_stated_in_a_file_do_not_average_out(lambert):
    file = lambert.write("stated.csv",
                         "angle_deg,f_b,u_f_b\n" + "".join(f"{a},1,0.01\n" for a in SIGNED_5_DEG))
    assert lambert.analyze(file).result("diffuse", "f_d")["u"] == approx(0.01, rel=0.01)


def test_a_file_that_states_no_uncertainty_is_given_none(lambert):
    out = analyze_head(lambert, sloping)
    assert "u" not in out.result("diffuse", "f_d")
    assert all(math.isnan(u) for u in column(out.table("cosine.response"), "u_f_b"))


def test_the_uncertainty_of_r_reaches_coscor(lambert):
    out = analyze_head(lambert, sloping, range(90), c={"method": "coscor", "r": 0.5, "u_r": 0.1})
    assert out.result("c", "coscor_60")["u"] == approx(0.1 * (0.91 - 0.88) / 0.895 ** 2, rel=1e-3)
