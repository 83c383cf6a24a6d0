"""The laboratory methods, on responses whose answers are known in closed form."""
import itertools
import math
import re
import subprocess

import pytest
from pytest import approx

from support.angular import SIGNED_5_DEG, analyze_head, cos, curve, sky_mean, sloping, stages, tan
from support.program import column

FINE = range(-89, 90)
SLOPING_F_D = 1 - 0.002 * 45  # the weight sin 2z is symmetric about 45 degrees


def bowed(angle_deg):
    return 0.7 + 0.3 * cos(angle_deg)


def test_the_diffuse_factor_follows_the_sky(lambert):
    sky = lambert.write("sky.csv", "zenith_deg,radiance\n0,1\n90,4\n")
    out = analyze_head(lambert, bowed, FINE, even={"method": "diffuse_factor"},
                       overcast={"method": "diffuse_factor", "sky": "cie_overcast"},
                       table={"method": "diffuse_factor", "sky": sky})
    # The mean cosine of the light is 2/3 under an even sky, and 5/7 under (1 + 2 cos z) / 3.
    assert out.value("even", "f_d") == approx(0.7 + 0.3 * 2 / 3, abs=1e-5)
    assert out.value("overcast", "f_d") == approx(0.7 + 0.3 * 5 / 7, abs=1e-5)
    assert out.value("table", "f_d") == approx(sky_mean(bowed, lambda z: 1 + z / 30), abs=1e-5)


def test_a_sky_that_is_brighter_on_one_side_weights_that_half_plane(lambert):
    sky = lambert.write("sky.csv", "azimuth_deg,zenith_deg,radiance\n0,0,3\n0,90,3\n180,0,1\n180,90,1\n")
    out = analyze_head(lambert, lambda a: 1 + 0.002 * a, FINE,
                       diffuse={"method": "diffuse_factor", "sky": sky})
    assert out.value("diffuse", "f_d") == approx((3 * 1.09 + 0.91) / 4, abs=1e-5)


def test_f2_takes_the_size_of_the_error_before_it_averages_the_sides(lambert):
    out = analyze_head(lambert, lambda a: 1 + 0.002 * a, FINE)
    end = math.radians(80)  # the integral of z sin 2z is sin 2z / 4 - z cos 2z / 2
    assert out.value("f2", "f2_pct") == approx(
        0.2 * math.degrees(math.sin(2 * end) / 4 - end * math.cos(2 * end) / 2), abs=0.005)


@pytest.mark.parametrize("error_W_m2, rank", [(9, "A"), (19, "B"), (29, "C"), (31, "none")])
def test_the_iso_class_follows_the_largest_error_of_either_side(lambert, error_W_m2, rank):
    out = analyze_head(lambert, lambda a: 1 - (error_W_m2 / 500 if a == -60 else 0))
    assert out.value("iso9060", "max_error_W_m2") == approx(error_W_m2)
    assert out.value("iso9060", "class") == rank


@pytest.mark.parametrize("r", [0, 0.5, 1])
def test_coscor_with_a_constant_direct_fraction_is_equation_a1(lambert, r):
    table = analyze_head(lambert, sloping, FINE, c={"method": "coscor", "r": r}).table("c.coscor")
    expected = [1 / (sloping(z) * r + SLOPING_F_D * (1 - r)) for z in range(90)]
    assert column(table, "coscor") == approx(expected, abs=1e-5)


def test_coscor_takes_the_direct_fraction_from_a_stage(lambert):
    spectra = lambert.write("spectra.csv", "zenith_deg,wavelength_nm,direct,diffuse\n"
                                           "0,300,4,1\n0,320,4,1\n80,300,0,1\n80,320,0,1\n")
    out = analyze_head(lambert, sloping, FINE, sky={"method": "spectra_direct_fraction", "spectra": spectra},
                       c={"method": "coscor", "direct_fraction": "sky"})
    assert out.value("c", "coscor_60") == approx(1 / (0.88 * 0.2 + SLOPING_F_D * 0.8), abs=1e-5)
    assert column(out.table("c.coscor"), "zenith_deg") == list(range(81))


def test_a_linear_response_gives_the_figures_of_the_rooftop_note(lambert):
    file = lambert.write("note.csv", "angle_deg,f_b\n" + "".join(
        f"{z},{1.03 - 0.003 * z}\n" for z in range(0, 86, 5)))
    out = lambert.analyze(file,
                          stages(fit={"method": "response_fit", "model": "linear", "normalize_at": "45 deg"}))
    assert [out.value("fit", name)
            for name in ("c0", "c1", "f_45", "integral", "integral_normalized")] == approx(
        [1.03, -0.003, 0.895, 0.4475, 0.5], abs=1e-6)
    assert curve(out.table("fit.fit"), "zenith_deg")(45) == approx(1)


def test_a_polynomial_gives_back_its_coefficients(lambert):
    out = analyze_head(lambert, lambda a: 1 + 1e-3 * abs(a) - 2e-5 * a * a - 1e-7 * abs(a) ** 3,
                       fit={"method": "response_fit", "degree": 3})
    assert [out.value("fit", f"c{k}") for k in range(4)] == approx([1, 1e-3, -2e-5, -1e-7], rel=1e-6)


@pytest.mark.parametrize("a_r", [0.08, 0.16, 0.4])
def test_a_martin_ruiz_curve_gives_back_its_parameter(lambert, a_r):
    out = analyze_head(lambert, lambda a: math.expm1(-cos(a) / a_r) / math.expm1(-1 / a_r),
                       fit={"method": "response_fit", "model": "martin_ruiz"})
    assert out.value("fit", "a_r") == approx(a_r, rel=1e-6)


def side_pct(height_cm, zenith_deg):
    """Equation 2 of Schotland and Copp, for their radius."""
    return 200 * height_cm / (math.pi * 0.64) * tan(zenith_deg)


def worst_error_pct(flat, height_cm, edges):
    """The side is lit down to the highest shadow of the edges, each a (gap, drop)."""
    return max(abs(error + side_pct(min(height_cm, *(drop + gap / tan(z) for gap, drop in edges)), z))
               for z, error in flat.items())


@pytest.fixture
def design(lambert):
    run = lambert.run(settings={"devices.daq.head.preset": "sandblasted"})
    return lambert.analyze(run, "analysis/head-design.yaml")


def test_raising_a_sandblasted_head_adds_what_schotland_and_copp_calculate(design):
    assert design.value("design", "correction_70_pct") == approx(38.26, abs=0.005)
    table = design.table("design.design")
    for z, flat, raised, needed in zip(*(column(table, name) for name in
                                         ("zenith_deg", "flat_pct", "raised_pct", "needed_height_cm"))):
        assert raised == approx(flat + side_pct(0.14, z))
        assert flat + side_pct(needed, z) == approx(0, abs=1e-9)
    assert "geometric first estimate" in design.report and "to scale" in design.report


def test_the_rings_do_what_is_claimed_and_no_ring_on_a_grid_does_better(design):
    table = design.table("design.design")
    flat = dict(zip(column(table, "zenith_deg"), column(table, "flat_pct")))
    worst = {}
    for name in ("one_step", "two_step"):
        rings = [row for row in design.table("design.rings") if row["design"] == name]
        worst[name] = worst_error_pct(flat, float(rings[0]["diffuser_height_cm"]),
                                      list(zip(column(rings, "gap_cm"), column(rings, "drop_cm"))))
        assert design.value("design", f"{name}_max_error_pct") == approx(worst[name])
    on_grid = min(worst_error_pct(flat, height / 200, [(gap / 100, 0)])
                  for height, gap in itertools.product(range(15, 40), range(20, 60)))
    assert worst["two_step"] < worst["one_step"] <= on_grid


def judge(lambert, f_b, status, angles=SIGNED_5_DEG, **settings):
    verdict = {"method": "acceptance", "from": "cosine", "limits": [{"within": "1.5 %", "to": "85 deg"}]}
    return analyze_head(lambert, f_b, angles, status, diffuse={"method": "diffuse_factor"},
                        verdict={**verdict, **settings})


@pytest.mark.parametrize("error, status, verdict",
                         [(0.0149, 0, "pass"), (0.0151, 4, "fail"), (-0.0151, 4, "fail")])
def test_one_angle_beyond_its_limit_fails_with_status_4_and_a_report(lambert, error, status, verdict):
    out = judge(lambert, lambda a: 1 + (error if abs(a) == 40 else 0), status)
    assert out.value("verdict", "verdict") == verdict
    assert column(out.table("verdict.limits"), "value") == approx([100 * error])
    assert "Cosine error against its limits" in out.report


def test_a_value_in_the_guard_band_fails(lambert):
    out = judge(lambert, lambda a: 1 + 0.014 * abs(a) / 85, 4,
                limits=[{"within": "1.5 %", "to": "85 deg", "guard": "0.2 %"}])
    assert out.table("verdict.limits")[0]["verdict"] == "fail: in the guard band"


def test_the_guard_band_may_be_the_expanded_uncertainty(lambert):
    file = lambert.write("u.csv", "angle_deg,f_b,u_f_b\n0,1,0\n30,1,0.001\n60,1.014,0.001\n")
    for factor, status in [(0, 0), (0.4, 0), (1, 4)]:
        verdict = {"method": "acceptance", "from": "cosine", "guard_factor": factor,
                   "limits": [{"within": "1.5 %", "to": "60 deg"}]}
        out = lambert.analyze(file, stages(v=verdict), status=status)
        assert column(out.table("v.limits"), "guard_band") == approx([0.2 * factor])


def test_a_lopsided_head_passes_as_a_mean_and_fails_side_by_side(lambert):
    for half_planes, status, verdict in [("mean", 0, "pass"), ("each", 4, "fail")]:
        out = judge(lambert, lambda a: 1 + 0.0005 * a, status, half_planes=half_planes)
        assert out.value("verdict", "verdict") == verdict


def test_what_cannot_be_judged_does_not_pass(lambert):
    assert "the data stop at 70" in judge(lambert, lambda a: 1, 4, range(0, 71, 5)).said
    assert "uncertainty is unknown" in judge(lambert, lambda a: 1, 4, guard_factor=1).said


def test_a_limit_may_apply_to_another_stages_result(lambert):
    out = judge(lambert, lambda a: 1, 4, results=[{"stage": "diffuse", "name": "f_d", "at_least": 0.99},
                                                  {"stage": "diffuse", "name": "f_d", "at_most": 0.99}])
    assert [row["verdict"] for row in out.table("verdict.limits")] == ["pass", "pass", "fail"]


def test_a_run_that_fails_acceptance_is_still_complete(lambert):
    limit = {"method": "acceptance", "from": "cosine", "limits": [{"within": "1.5 %", "to": "85 deg"}]}
    out = lambert.run(settings={"analysis": stages(verdict=limit)["analysis"]}, status=4)
    assert (out.status, out.value("verdict", "verdict")) == ("complete", "fail")


def lopsided(angle_deg):
    return sloping(angle_deg) + 0.0004 * angle_deg


def test_the_netcdf_export_holds_f_b_by_azimuth_and_zenith(lambert):
    out = analyze_head(lambert, lopsided, nc={"method": "export_netcdf"})
    dump = subprocess.run(["ncdump", out.path / "results" / "nc.response.nc"], check=True,
                          capture_output=True,
                          text=True).stdout

    def values(name):
        return [float(cell) for cell in re.search(rf"\n {name} =([^;]*);", dump)[1].split(",")]
    assert ':Conventions = "CF-1.8"' in dump and "f_b(channel, azimuth, zenith)" in dump
    assert (values("azimuth"), values("zenith")) == ([0, 180], list(range(0, 86, 5)))
    assert values("f_b") == approx([lopsided(sign * z) for sign in (1, -1) for z in range(0, 86, 5)])
    assert values("f_d") == approx([sky_mean(lambda z: sloping(min(z, 85)))])


def test_the_brewer_export_reads_back_as_the_same_head(lambert):
    exported = analyze_head(lambert, lopsided, brewer={"method": "export_brewer"})
    assert "interpolated in azimuth" in exported.warnings
    table = lambert.analyze(exported.path / "results" / "brewer.arf.dat").table("cosine.response")
    for azimuth, f_b in [(0, lopsided), (90, sloping)]:
        plane = [row for row in table if float(row["azimuth_deg"]) == azimuth]
        assert column(plane, "response") == approx([f_b(a) * cos(a) for a in SIGNED_5_DEG], abs=5.1e-5)
