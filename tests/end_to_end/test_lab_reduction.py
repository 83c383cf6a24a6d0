"""From a sweep on the simulated bench to its cosine response, and the warnings on the way."""
import math

import pytest
import yaml
from pytest import approx

from support.angular import (analyze_head, cos, curve, mean_f_b, response_csv, sky_mean, sloping, stages,
                             sweep_steps)
from support.program import CONFIGS, column

ALIGNMENT = {"method": "alignment"}
IDEAL = {"devices.daq.head": {"preset": "ideal"}}


def bumpy(angle_deg):
    z = abs(angle_deg)
    return 1 + 0.04 * math.sin(math.radians(3 * z)) ** 2 - 0.3 * (z / 90) ** 4


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_sweep_recovers_a_table_head(lambert, seed):
    head = lambert.write("head.csv", response_csv(bumpy, range(-89, 90)))
    out = lambert.run(settings={"devices.daq.head": {"table": str(head)}, "devices.daq.seed": seed})
    assert len(out.readings("sweep")) == 181
    assert out.value("diffuse", "f_d") == approx(sky_mean(bumpy), abs=0.002)
    f_b = mean_f_b(out)
    assert [f_b(z) for z in range(81)] == approx([bumpy(z) for z in range(81)], rel=0.003)


def test_a_tenth_of_a_degree_of_tilt_moves_the_half_planes_apart_by_one_per_cent_each_at_80_degrees(lambert):
    out = lambert.run(settings={**IDEAL, "steps": sweep_steps()[1:], "devices.daq.arm.misalignment": "0 deg",
                                "devices.daq.tripod.tilt": ["0.1 deg", "0 deg"]})
    f_b = curve(out.table("cosine.response"))
    assert (f_b(80), f_b(-80)) == approx((cos(80.1) / cos(80), cos(79.9) / cos(80)), abs=0.002)
    assert mean_f_b(out)(80) == approx(1, abs=0.001)


def test_a_large_dark_signal_and_a_drifting_lamp_are_removed(lambert):
    out = lambert.run(settings={**IDEAL, "devices.daq.radiometer.offset": "10 mV",
                                "devices.daq.lamp.drift": "-20 %"})
    f_b = mean_f_b(out)
    assert [f_b(z) for z in range(81)] == approx([1] * 81, abs=0.003)


def test_a_perfect_receiver_on_a_five_degree_grid_is_perfect(lambert):
    out = analyze_head(lambert, lambda a: 1, range(-90, 91, 5))
    assert out.value("diffuse", "f_d") == approx(1, abs=1e-6)
    assert out.value("f2", "f2_pct") == approx(0, abs=1e-6)
    assert out.value("iso9060", "max_error_W_m2") == approx(0, abs=1e-6)
    assert out.value("iso9060", "class") == "A"


def test_f_b_is_empty_at_90_degrees_and_finite_elsewhere(lambert):
    table = lambert.run().table("cosine.response")
    assert [round(float(row["angle_deg"])) for row in table if row["f_b"] == ""] == [-90, 90]
    assert all(0 < f_b < 2 for f_b in column(table[1:-1], "f_b"))


def test_an_old_run_gives_new_results_and_is_left_as_it_was(lambert):
    run = lambert.run(settings={"devices.daq.head.preset": "sandblasted"})

    def contents():
        return {file: file.read_bytes() for file in run.path.rglob("*") if file.is_file()}
    before = contents()
    again = lambert.analyze(run, stages(same={"method": "diffuse_factor"},
                                        cloudy={"method": "diffuse_factor", "sky": "cie_overcast"}))
    assert again.result("same", "f_d") == run.result("diffuse", "f_d")
    assert again.value("cloudy", "f_d") == approx(sky_mean(mean_f_b(run), lambda z: 1 + 2 * cos(z)), abs=1e-4)
    assert contents() == before


def test_an_azimuth_axis_gives_a_diffuse_factor_for_each_half_plane(lambert):
    axes = {"azimuth": ["0 deg", "90 deg"], "arm": {"from": "-85 deg", "to": "85 deg", "step": "5 deg"}}
    out = lambert.run("cosine-sweep.yaml",
                      {"steps": sweep_steps(axes),
                       "devices.daq.head": {"preset": "ideal", "lopsided": "6 %"}},
                      "--bench", CONFIGS / "benches" / "simulated-azimuth.yaml")
    table = out.table("diffuse.azimuths")
    # The sky's mean of sin z is 2/3.
    assert dict(zip(column(table, "azimuth_deg"), column(table, "f_d"))) == approx(
        {0: 1.04, 90: 1, 180: 0.96, 270: 1}, abs=0.003)


@pytest.mark.parametrize("head, differential_pct", [("smooth", 14), ("sandblasted", 3)])
def test_the_polarisations_differ_at_70_degrees_as_schotland_and_copp_found(lambert, head, differential_pct):
    out = lambert.run("polarization-sweep.yaml", {"devices.daq.head.preset": head})
    assert out.value("polarization", "differential_70_pct") == approx(differential_pct, abs=0.15)
    parallel, perpendicular, averaged = (curve(out.table("polarization.errors"), "zenith_deg",
                                               f"{name}_pct")(70)
                                         for name in ("parallel", "perpendicular", "averaged"))
    assert (parallel - averaged, perpendicular - averaged) == approx(
        (differential_pct / 2, -differential_pct / 2), abs=0.1)
    unpolarised = lambert.run(settings={"devices.daq.head.preset": head})
    assert averaged == approx(100 * (mean_f_b(unpolarised)(70) - 1), abs=0.15)


def test_polarisation_of_a_run_without_a_polariser_says_how_to_measure_it(lambert):
    assert "nest the sweep under" in lambert.analyze(lambert.run(), "analysis/polarization.yaml",
                                                     status=None).said


def test_a_sound_sweep_draws_no_warning(lambert):
    out = lambert.run(settings={"steps": sweep_steps(direction="both"),
                                "analysis": stages(a=ALIGNMENT)["analysis"]})
    assert out.warnings == ""


def test_a_misaligned_bench_is_reported_and_not_corrected(lambert):
    run = lambert.run(settings={"devices.daq.arm.misalignment": "0.8 deg"})
    out = lambert.analyze(run, stages(aligned=ALIGNMENT))
    assert out.value("aligned", "offset_deg") == approx(-0.8, abs=0.1)  # the level may add 0.1 degree
    assert "misaligned, or the head is lopsided" in out.warnings
    assert out.table("aligned.response") == out.table("cosine.response")


def test_a_zero_offset_is_corrected_on_request(lambert):
    def shifted(a):
        return (1 - 0.1 * ((a - 1.5) / 90) ** 2) * cos(a - 1.5) / cos(a)
    out = analyze_head(lambert, shifted, range(-85, 86), aligned={**ALIGNMENT, "correct": True})
    assert out.value("aligned", "offset_deg") == approx(1.5, abs=0.001)
    f_b = curve(out.table("aligned.response"))
    assert (f_b(-72), f_b(72)) == approx((0.936, 0.936), abs=1e-4)


def test_a_sweep_too_fast_for_the_sensor_is_reported(lambert):
    out = lambert.run(settings={"steps": sweep_steps(direction="both", settle="0.5 s"),
                                "devices.daq.radiometer.time_constant": "1 s"})
    assert "too fast for the sensor" in out.warnings


def test_readings_that_overload_the_meter_are_counted_in_a_warning(lambert):
    out = lambert.run(settings={"devices.daq.radiometer.signal": "121.5 mV",
                                "steps": sweep_steps(reference=None),
                                "devices.daq.channels": {"101": {"range": "0.1 V"}}})
    assert "saturated" in out.warnings


def test_a_flat_top_is_reported_as_saturation(lambert):
    assert "saturated" in analyze_head(lambert, lambda a: min(cos(a), 0.9) / cos(a)).warnings


def test_data_that_stop_short_give_no_result_that_needs_more(lambert):
    out = analyze_head(lambert, sloping, range(-70, 71, 5), status=None)
    results = out.json("results.json")["results"]
    assert not results.get("f2") and not results.get("iso9060")
    assert "the data stop at 70 deg, short of the 80 deg" in out.warnings
    assert "only assumed for the last 12 % of the light" in out.warnings  # cos^2 70


@pytest.mark.parametrize("file", sorted((CONFIGS / "analysis").glob("*.yaml")), ids=lambda file: file.stem)
def test_every_example_analysis_runs_all_its_stages(lambert, file):
    run = lambert.run("polarization-sweep.yaml" if file.stem == "polarization" else "cosine-sweep.yaml")
    out = lambert.analyze(run, file)
    results = out.json("results.json")["results"]
    for stage in yaml.safe_load(file.read_text())["analysis"]:
        assert results.get(stage) or list(out.path.glob(f"results/{stage}.*")), stage
    assert "<svg" in out.report
