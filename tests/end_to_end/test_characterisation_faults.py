"""Plans that run, but do not measure what their method takes them to."""
import math

import pytest
from pytest import approx

from support.characterisation import (EXAMPLES, LAMP, LIT, READ, SPECTRAL, lamp_W_m2_nm, misses, photometer_V_W, plan,
                                      span, spectrometer, step_plan)

STEADY = {"lamp": {"drift": "0 %"}}
ATTENUATOR = {"attenuator": {"driver": "simulated_mount", "bench": "daq", "turns": "attenuator"}}
ONE = {"read": ["radiometer"], "tag": "distance", **READ, "dark": {"light": "shutter"}}
AT_500 = {"method": "lamp_calibration", "lamp": "lamp", "distance": "500 mm", "receiving_plane": "6 mm"}


@pytest.mark.parametrize("moved, said", [
    ({}, ""), ({"rail": "700 mm"}, "'rail' stands at 700 mm"), ({"mono": "500 nm"}, "'mono' stands at 500 nm"),
    ({"attenuator": "50 %"}, "'attenuator' stands at 50 %")])
def test_check_names_an_axis_that_contradicts_the_lamps_certificate(lambert, moved, said):
    steps = [*LIT, {"set": {"rail": "500 mm", "mono": "0 nm", "attenuator": "100 %", **moved}}, ONE]
    file = lambert.write("plan.yaml", plan(steps, {}, ATTENUATOR, lamp=LAMP, c={**AT_500, "weighting": "photopic"}))
    heard = lambert("check", file).stderr
    assert said in heard and ("stands at" in heard) == bool(said)


def test_substitution_names_an_axis_that_moved_between_the_detectors(lambert):
    sweep = {"sweep": {"mono": span(520, 600, 20, "nm")}, **READ}
    steps = [*LIT, {"set": {"rail": "500 mm", "arm": "30 deg"}}, {**sweep, "read": ["reference"]},
             {"set": {"rail": "600 mm"}}, {**sweep, "read": ["radiometer"]}]
    warnings = lambert.run(plan(steps, s=SPECTRAL)).warnings
    assert "'rail' stands at 500 mm for the reference and at 600 mm" in warnings and "'arm' stands 30" in warnings


def test_hours_between_the_detectors_widen_the_assumed_drift(lambert):
    sweep = {"sweep": {"mono": span(520, 600, 20, "nm")}, **READ}
    steps = [*LIT, {**sweep, "read": ["reference"]}, {"wait": "3 h"}, {**sweep, "read": ["radiometer"]}]
    out = lambert.run(plan(steps, {"reference": {"plane_offset": "6 mm"}}, s=SPECTRAL))
    assert 1 < abs(misses(out.result("s", "peak_responsivity"), photometer_V_W(560))) < 2
    assert "nothing watches the lamp for 3" in out.warnings


@pytest.mark.parametrize("grid, said", [
    (span(480, 640, 10, "nm"), "is cut off"), (span(380, 780, 40, "nm"), "steps of")])
def test_a_band_that_is_cut_off_or_coarse_is_named_and_covered(lambert, grid, said):
    scan = {"sweep": {"mono": grid}, "read": ["radiometer", "reference"], "tag": "spectral", **READ}
    out = lambert.run(plan([*LIT, scan, {"set": {"mono": "0 nm"}}, ONE], STEADY, lamp=LAMP, s=SPECTRAL,
                           c={**AT_500, "response": "s"}))
    band_W_m2 = sum(lamp_W_m2_nm(nm) * photometer_V_W(nm) / photometer_V_W(559) for nm in range(380, 781))
    assert 0.5 < abs(misses(out.result("c", "responsivity"), 0.05 / band_W_m2)) < 2 and said in out.warnings


def test_the_erythemal_weighting_is_the_cies(lambert):
    out = lambert.run(plan([*LIT, ONE], STEADY, {"mono": None}, lamp=LAMP, c={**AT_500, "weighting": "erythemal"}))
    erythemal_W_m2 = sum(lamp_W_m2_nm(nm) * min(1, 10 ** (0.094 * (298 - nm) if nm <= 328 else 0.015 * (140 - nm))) / 10
                         for nm in (250.05 + i / 10 for i in range(1500)))
    assert out.value("c", "responsivity") == approx(0.05 / erythemal_W_m2, rel=0.01)


@pytest.mark.parametrize("stated_mm", [6, 30])
def test_a_stated_plane_is_held_against_the_sweep(lambert, stated_mm):
    sweep = {"sweep": {"rail": span(500, 1500, 100, "mm")}, "read": ["radiometer", "monitor"], **READ}
    out = lambert.run(plan([*LIT, sweep], STEADY, {"mono": None}, lamp=LAMP, c={
        "method": "lamp_calibration", "lamp": "lamp", "wavelength": "555 nm", "monitor": "monitor",
        "receiving_plane": f"{stated_mm} mm"}))
    assert abs(misses(out.result("c", "responsivity"), 0.5)) < 2
    assert ("from the one that is stated" in out.warnings) == (stated_mm != 6)


@pytest.mark.parametrize("settle, monitor, said", [
    ("1 min", "monitor", "no thermometer shows"), ("40 min", None, "set 'monitor: monitor'"),
    ("40 min", "monitor", "")])
def test_a_temperature_sweep_covers_an_unseen_lag_and_an_unwatched_lamp(lambert, settle, monitor, said):
    sweep = {"sweep": {"chamber": span(10, 40, 10, "degC")}, "read": ["radiometer", "monitor"], "samples": 10,
             "settle": settle, "dark": {"light": "shutter"}}
    stage = {"method": "temperature_response", "sensor": "radiometer", **({"monitor": monitor} if monitor else {})}
    out = lambert.run(plan([*LIT, sweep], t=stage))
    assert abs(misses(out.result("t", "coefficient_pct_K"), -0.1 / 1.005)) < 2
    assert said in out.warnings and bool(said) == ("t: " in out.warnings)


def linearity(lambert, daq, top_pct=100, **read):
    sweep = {"sweep": {"attenuator": span(10, top_pct, 10, "%")}, "read": ["radiometer", "reference"], **READ, **read}
    content = plan([*LIT, sweep], daq, ATTENUATOR, l={"method": "linearity", "reference": "reference"})
    return lambert.run({**content, "instrument": {"model": "M", "serial": "1"}})


@pytest.mark.parametrize("tau, settle, settled", [("2 s", "8 s", False), ("5 s", "30 s", False), ("5 s", "90 s", True)])
def test_an_unsettled_dark_does_not_pass_for_non_linearity(lambert, tau, settle, settled):
    out = linearity(lambert, {"radiometer": {"time_constant": tau}}, settle=settle, samples=20)
    assert abs(misses(out.result("l", "nonlinearity_pct"), 0)) < 2 and ("had not settled" in out.warnings) != settled


def test_dimming_by_distance_allows_for_the_receiving_planes(lambert):
    sweep = {"sweep": {"rail": span(500, 1500, 200, "mm")}, "read": ["radiometer", "reference"], **READ}
    out = lambert.run(plan([*LIT, sweep], l={"method": "linearity", "reference": "reference"}))
    assert 0.5 < misses(out.result("l", "nonlinearity_pct"), 0) < 2 and "receiving planes" in out.warnings


def test_largest_errors_over_other_ranges_have_no_en(lambert):
    runs = [linearity(lambert, {"seed": top, "radiometer": {"nonlinearity": "-2 %"}}, top) for top in (100, 50)]
    out = lambert.new_folder()
    lambert("compare", *runs, "--out", out)
    given = {row["figure"] for row in out.table("comparison.figures") if row["En"]}
    assert given == {"Coefficient α of non-linearity"} and "ranges that differ" in out.warnings


def test_responsivities_at_other_wavelengths_are_not_compared(lambert):
    runs = [lambert.run(plan([*LIT, ONE], lamp=LAMP, c={**AT_500, "wavelength": nm})) for nm in ("300 nm", "312 nm")]
    assert "at 312 nm" in lambert.refuses("compare", *runs, "--out", lambert.new_folder())


def test_a_monochromator_gives_each_wavelength_its_own_linearity_and_temperature(lambert):
    colours, read = ["520 nm", "560 nm", "600 nm"], {**READ, "samples": 30, "dark": {"light": "shutter"}}
    steps = [*LIT, {"sweep": {"mono": colours, "attenuator": span(20, 100, 20, "%")}, "tag": "linearity",
                    "read": ["radiometer", "reference"], **read},
             {"sweep": {"chamber": span(10, 40, 15, "degC")}, "steps": [{"wait": "1 h"}, {
                 "sweep": {"mono": colours}, "tag": "temperature", "read": ["radiometer", "monitor"], **read}]}]
    out = lambert.run(plan(steps, {"radiometer": {"nonlinearity": "-1 %"}}, ATTENUATOR,
                           l={"method": "linearity", "reference": "reference"},
                           t={"method": "temperature_response", "monitor": "monitor"}))
    for stage, name, truth in ("l", "alpha", -0.01 / 0.05), ("t", "coefficient_pct_K", -0.1 / 1.005):
        assert [float(row[name]) for row in out.table(f"{stage}.channels")] == approx([truth] * 3, rel=0.1)


@pytest.mark.parametrize("seed", range(1, 6))
def test_a_quick_part_does_not_hide_a_slow_tail(lambert, seed):
    out = lambert.run(step_plan(seed, {"time_constant": "1 s", "slow_share": "8 %", "slow_time_constant": "300 s"},
                                "15 s"))
    assert not out.json("results.json")["results"].get("time") and "still moving" in out.warnings


def test_a_slow_monitor_behind_the_shutter_does_not_quicken_the_step(lambert):
    content = step_plan(1, {"time_constant": "2 s"}, sensors=["radiometer", "monitor"])
    content["devices"]["daq"]["monitor"] = {"time_constant": "1.6 s"}
    content["analysis"]["time"]["monitor"] = "monitor"
    assert lambert.run(content).value("time", "t95_s") == approx(2 * math.log(20), rel=0.02)


def test_a_radcal_file_is_not_renamed_into_the_other_convention(lambert):
    [written] = lambert.run("characterisation/spectrometer.yaml").path.glob("results/*RADCAL*.TXT")
    method = ("analyze", written, "--with", EXAMPLES / "radcal.yaml", "--set", "analysis.export.device=SAT0001")
    assert "readers would take that of 'seabird'" in lambert.refuses(*method)


@pytest.mark.parametrize("times, said", [(["100 ms"], ""), (["200 ms", "100 ms"], "non-linearity of the others")])
def test_a_pixel_with_one_integration_time_is_covered_for_its_non_linearity(lambert, times, said):
    def calibrate(times, droop):
        sweep = {"sweep": {"spec": times}, "read": ["spec"], **READ, "samples": 100, "dark": {"light": "shutter"}}
        return lambert.run(plan([*LIT, sweep], STEADY, spectrometer(1, droop=droop), lamp=LAMP, c=AT_500))
    truth = {row["channel"]: float(row["responsivity"]) for row in calibrate(["100 ms"], "0 %").table("c.channels")}
    out = calibrate(times, "8 %")
    errors = [(float(row["responsivity"]) - truth[row["channel"]], float(row["u_responsivity"]),
               truth[row["channel"]]) for row in out.table("c.channels")]
    assert min(error / whole for error, _, whole in errors) < -0.05
    assert max(abs(error) / u for error, u, _ in errors) < 2 and said in out.warnings


@pytest.mark.parametrize("settings, why", [
    ({"laboratory": "Here"}, "give the instrument's in 'wavelength'"), ({"wavelength": "555 nm"}, "give 'laboratory'"),
    ({"laboratory": "Here", "from": "c"}, "two integration times")])
def test_check_refuses_an_export_that_the_run_could_not_make(lambert, settings, why):
    sweep = {"sweep": {"chamber": span(10, 40, 10, "degC")}, "tag": "temperature", "read": ["radiometer"], **READ}
    file = lambert.write("plan.yaml", plan(
        [*LIT, ONE, sweep], lamp=LAMP, c={**AT_500, "weighting": "photopic"}, t={"method": "temperature_response"},
        export={"method": "export_frm4soc", "from": "t", **settings}))
    heard = lambert("check", file, status=0 if "from" in settings else 2).stderr
    assert why in heard


def test_a_missing_serial_is_told_beforehand_and_costs_only_the_export(lambert):
    sweep = {"sweep": {"chamber": span(10, 40, 10, "degC")}, "read": ["radiometer"], **READ}
    steps = plan([*LIT, sweep], t={"method": "temperature_response"},
                 export={"method": "export_frm4soc", "from": "t", "laboratory": "Here", "wavelength": "555 nm"})
    assert "must name its device" in lambert("check", lambert.write("plan.yaml", steps)).stderr
    out = lambert.run(steps)
    assert out.value("t", "coefficient_pct_K") < 0 and "must name its device" in out.warnings


def test_linearities_over_different_ranges_are_compared_against_one_signal(lambert):
    runs = [lambert.run({"instrument": {"serial": "7"}, **plan(
        [*LIT, {"sweep": {"attenuator": span(10, top, 10, "%")}, "read": ["radiometer", "reference"], **READ}],
        {"seed": top, "radiometer": {"nonlinearity": "-2 %"}}, ATTENUATOR,
        l={"method": "linearity", "reference": "reference"})}) for top in (100, 50)]
    lambert("compare", *runs, "--out", out := lambert.new_folder())
    given = [abs(float(row["En"])) for row in out.table("comparison.linearity_error_pct_curves") if row["En"]]
    assert len(given) >= 4 and max(given) < 1
