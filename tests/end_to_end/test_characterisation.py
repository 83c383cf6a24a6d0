"""The methods beyond the angular response, against the truth of the simulated bench."""
import math
import random

import pytest
import yaml
from pytest import approx

from support.characterisation import (EXACT_LAMP, EXAMPLES, LAMP, LIT, READ, SPECTRAL, assert_covered, deviations_of,
                                      lamp_W_m2_nm, misses, photometer_V_W, plan, span, spectrometer, step_plan)
from support.program import column, rows

SEEDS = range(1, 41)


def test_one_run_characterises_a_photometer_for_one_certificate(lambert):
    out = lambert.run("characterisation/photometer.yaml")
    results = out.json("results.json")["results"]
    assert results.keys() == yaml.safe_load((EXAMPLES / "photometer.yaml").read_text())["analysis"].keys()
    assert out.value("limits", "verdict") == "pass"
    assert abs(misses(out.result("irradiance", "receiving_plane_mm"), 6)) < 2
    assert out.value("temperature", "coefficient_pct_K") == approx(-0.1 / 1.005, abs=0.002)
    assert out.value("linearity", "alpha") == approx(-0.003 / 0.05, rel=0.15)
    assert out.value("time", "t95_s") == approx(0.4 * math.log(20), abs=0.05)
    assert out.value("spectral", "peak_responsivity") == approx(photometer_V_W(560), rel=0.005)
    for label in ("CIE f1′", "CIE f2", "Largest non-linearity", "Temperature coefficient", "Response time", "V/lx"):
        assert label in out.report


def test_spectral_responsivity_side_by_side_covers_the_truth(lambert):
    deviations = []
    for seed in SEEDS:
        error_nm = random.Random(seed).gauss(0, 0.1)
        daq = {"seed": seed, "reference": {"plane_offset": "6 mm"}, "lamp": {"wander": "1 %"},
               "optics": {"wavelength_error": f"{error_nm} nm"}}
        sweep = {"sweep": {"mono": span(420, 700, 20, "nm")}, "read": ["radiometer", "reference"], **READ}
        out = lambert.run(plan([*LIT, sweep], daq, s=SPECTRAL))
        deviations += deviations_of(out.table("s.responsivity"), "responsivity", photometer_V_W, "wavelength_nm")
        assert out.result("s", "peak_responsivity")["unit"] == "V/W"
        assert 0.002 < out.result("s", "peak_responsivity")["u"] / photometer_V_W(560) < 0.004
    assert_covered(deviations)


@pytest.mark.parametrize("monitor", ["monitor", None])
def test_spectral_responsivity_by_substitution_covers_the_truth(lambert, monitor):
    out = lambert.run("characterisation/substitution.yaml", {"analysis.spectral.monitor": monitor,
                                                             "analysis.spectral.sensor": "radiometer"})
    table = out.table("spectral.responsivity")
    assert len(table) == 31 and "read in turn" in out.report
    assert_covered(deviations_of(table, "responsivity", photometer_V_W, "wavelength_nm"))
    assert out.value("spectral", "peak_responsivity") == approx(photometer_V_W(560), rel=0.002)


def test_f1_and_the_mismatch_of_a_run_cover_those_of_the_true_curve(lambert):
    stages = {"f1": {"method": "cie_f1"},
              "m": {"method": "spectral_mismatch", "sources": EXAMPLES / "data/sources.csv"}}
    curve = "wavelength_nm,responsivity\n" + "".join(f"{nm},{photometer_V_W(nm)}\n" for nm in range(380, 781))
    truth = lambert.analyze(lambert.write("s.csv", curve),
                            {"analysis": {"s": {"method": "spectral_responsivity"}, **stages}})
    sweep = {"sweep": {"mono": span(380, 780, 10, "nm")}, "read": ["radiometer", "reference"], **READ}
    deviations = []
    for seed in SEEDS:
        daq = {"seed": seed, "optics": {"wavelength_error": f"{random.Random(seed).gauss(0, 0.1)} nm"}}
        out = lambert.run(plan([*LIT, sweep], daq, s=SPECTRAL, **stages))
        deviations += [misses(out.result(*key), truth.value(*key))
                       for key in (("f1", "f1_pct"), ("m", "largest_error_pct"))]
    assert_covered(deviations)


def test_a_sweep_of_distance_finds_the_receiving_plane_and_the_responsivity(lambert):
    deviations = []
    for seed in SEEDS:
        plane_mm = random.Random(seed).uniform(-3, 12)
        daq = {"seed": seed, "radiometer": {"plane_offset": f"{plane_mm} mm"}, "lamp": {"drift": "0 %"}}
        sweep = {"sweep": {"rail": span(50, 150, 10, "cm")}, "read": ["radiometer", "monitor"], **READ}
        out = lambert.run(plan([*LIT, sweep], daq, {"mono": None}, lamp=EXACT_LAMP, cal={
            "method": "lamp_calibration", "lamp": "lamp", "wavelength": "425 nm", "monitor": "monitor",
            "uncertainty": {"distance": "0 mm"}}))
        deviations.append(misses(out.result("cal", "receiving_plane_mm"), plane_mm))
        assert out.value("cal", "responsivity") == approx(0.05 / lamp_W_m2_nm(425), rel=0.003)
    assert_covered(deviations)


def test_a_certificates_uncertainty_does_not_average_away_over_a_band(lambert):
    steps = [*LIT, {"read": ["radiometer"], "samples": 10, "settle": "3 s", "dark": {"light": "shutter"}}]
    out = lambert.run(plan(steps, {"lamp": {"drift": "0 %"}}, {"mono": None}, lamp=LAMP, cal={
        "method": "lamp_calibration", "lamp": "lamp", "weighting": "photopic", "distance": "50 cm",
        "receiving_plane": "6 mm"}))
    # A Gaussian fit to V, which is good to 1 % under a lamp.
    lux = 683 * sum(lamp_W_m2_nm(nm) * 1.019 * math.exp(-285.4 * (nm / 1000 - 0.559) ** 2) for nm in range(380, 781))
    assert out.value("cal", "responsivity") == approx(0.05 / lux, rel=0.015)
    budget = {row["source"]: float(row["u"]) for row in out.table("cal.budget")}
    assert budget["lamp certificate"] / out.value("cal", "responsivity") == approx(0.008, rel=0.01)


@pytest.mark.parametrize("way", ["addition", "reference"])
def test_linearity_covers_the_truth(lambert, way):
    deviations = []
    for seed in SEEDS:
        excess = random.Random(seed).uniform(-0.02, 0.02)
        if way == "addition":
            out = lambert.run("characterisation/flux-addition.yaml", {
                "devices.daq.seed": seed, "devices.daq.radiometer.nonlinearity": f"{100 * excess} %",
                "analysis.linearity.relative_to": "25 mV"})
        else:
            sweep = {"sweep": {"attenuator": span(10, 100, 10, "%")}, "read": ["radiometer", "reference"], **READ}
            attenuator = {"attenuator": {"driver": "simulated_mount", "bench": "daq", "turns": "attenuator"}}
            out = lambert.run(plan([*LIT, sweep], {"seed": seed, "radiometer": {"nonlinearity": f"{100 * excess} %"}},
                                   attenuator, linearity={"method": "linearity", "reference": "reference",
                                                          "relative_to": "25 mV"}))

        def gain(signal_V):
            return (1 + math.sqrt(1 + 4 * excess * signal_V / 0.05)) / 2
        deviations += deviations_of(out.table("linearity.linearity"), "error_pct",
                                    lambda signal_V: 100 * (gain(signal_V) / gain(0.025) - 1), "signal")
        deviations.append(misses(out.result("linearity", "alpha"), excess / 0.05))
        assert out.value("linearity", "alpha") == approx(excess / 0.05, abs=0.03)
    assert_covered(deviations)


def test_the_temperature_coefficient_covers_the_truth_and_has_its_sign(lambert):
    deviations = []
    for seed in SEEDS:
        per_K = random.Random(seed).uniform(-0.003, 0.003)
        daq = {"seed": seed, "radiometer": {"temperature_coefficient": f"{100 * per_K} %/K",
                                            "offset_coefficient": "0.01 mV/K"}, "chamber": {"head_lag": "30 s"}}
        sweep = {"sweep": {"chamber": ["283.15 K", "20 degC", "30 degC", "40 degC"]}, "steps": [
            {"wait": "3 min"}, {"read": ["radiometer", "monitor", "thermo"], **READ, "dark": {"light": "shutter"}}]}
        out = lambert.run(plan([*LIT, sweep], daq, t={"method": "temperature_response", "monitor": "monitor"}))
        at_20 = 1 - 5 * per_K
        deviations.append(misses(out.result("t", "coefficient_pct_K"), 100 * per_K / at_20))
        deviations += deviations_of(out.table("t.temperature"), "error_pct",
                                    lambda degC: 100 * per_K * (degC - 20) / at_20, "temperature_degC")
    assert_covered(deviations)


@pytest.mark.parametrize("radiometer, first, read, said", [
    ({}, [], {"settle": "1 min", "dark": {"light": "shutter"}}, "K off 'chamber'"),
    ({"offset_coefficient": "0.02 mV/K"},
     [{"set": {"shutter": "off"}}, {"read": ["radiometer", "monitor"], "tag": "dark", "settle": "5 s", "samples": 10},
      {"set": {"shutter": "on"}}], {"settle": "40 min"}, "15 K from their dark")])
def test_a_lagging_head_or_a_single_dark_is_named_and_covered(lambert, radiometer, first, read, said):
    sweep = {"sweep": {"chamber": span(10, 40, 10, "degC")}, "read": ["radiometer", "monitor", "thermo"],
             "samples": 10, **read}
    out = lambert.run(plan([*LIT, *first, sweep], {"radiometer": {"temperature_coefficient": "-0.1 %/K", **radiometer}},
                           t={"method": "temperature_response", "monitor": "monitor"}))
    assert said in out.warnings
    assert 0.2 < abs(misses(out.result("t", "coefficient_pct_K"), -0.1 / 1.005)) < 2


@pytest.mark.parametrize("angle_deg", [0, -45])
def test_a_lamp_calibration_warns_of_a_turned_arm(lambert, angle_deg):
    steps = [*LIT, {"set": {"arm": f"{angle_deg} deg"}}, {"sweep": {"rail": span(500, 900, 200, "mm")},
                                                          "read": ["radiometer"], **READ}]
    out = lambert.run(plan(steps, lamp=LAMP, c={"method": "lamp_calibration", "lamp": "lamp", "weighting": "photopic"}))
    assert ("'arm' stands" in out.warnings) == (angle_deg != 0)


def test_beams_that_are_added_on_purpose_are_no_second_source(lambert):
    assert "second source" not in lambert("check", EXAMPLES / "flux-addition.yaml").stderr


@pytest.mark.parametrize("slow", ["60 s", "600 s"])
def test_a_series_that_still_rises_at_its_end_gives_no_response_time(lambert, slow):
    out = lambert.run(step_plan(1, {"time_constant": "1 s", "slow_share": "10 %", "slow_time_constant": slow}, "20 s"))
    assert not out.json("results.json")["results"].get("time") and "still moving" in out.warnings


def test_the_response_time_covers_that_of_two_time_constants(lambert):
    deviations = []
    for seed in SEEDS:
        tau_s, share = random.Random(seed).uniform(0.8, 3), 0.01 * (1 + seed % 6)
        out = lambert.run(step_plan(seed, {"time_constant": f"{tau_s} s", "slow_share": f"{100 * share} %",
                                           "noise": "0.05 mV"}))
        truth_s = next(t / 1000 for t in range(60000)
                       if (1 - share) * math.exp(-t / 1000 / tau_s) + share * math.exp(-t / 10000) < 0.05)
        if "still moving" in out.warnings:  # noise can look like a tail
            continue
        assert len(out.table("time.steps")) == 2 and out.value("time", "t95_s") == approx(truth_s, rel=0.03)
        deviations.append(misses(out.result("time", "t95_s"), truth_s))
    assert len(deviations) >= 0.95 * len(SEEDS)
    assert_covered(deviations)


@pytest.mark.parametrize("tau, why", [("8 s", "has not settled"), ("0.02 s", "mostly over")])
def test_a_series_that_cannot_show_the_step_gives_no_response_time(lambert, tau, why):
    out = lambert.run(step_plan(1, {"time_constant": tau}, "20 s"))
    assert not out.json("results.json")["results"].get("time") and why in out.warnings


MONO = {"sweep": {"mono": span(500, 600, 10, "nm")}, "read": ["radiometer", "reference"], **READ}


@pytest.mark.parametrize("step, stages, why", [
    ({**MONO, "sweep": {"rail": ["500 mm", "600 mm"]}}, {"s": SPECTRAL}, "no axis of wavelength is swept"),
    ({**MONO, "read": ["radiometer"]}, {"s": SPECTRAL}, "no sensor 'reference'"),
    ({**MONO, "sweep": {"arm": ["0 deg", "9 deg"], **MONO["sweep"]}}, {"s": SPECTRAL}, "'arm' moves too"),
    (MONO, {"s": SPECTRAL, "f1": {"method": "cie_f1"}}, "from 380 to 780 nm"),
    (MONO, {"lamp": LAMP, "c": {"method": "lamp_calibration", "lamp": "lamp"}}, "no distance is swept"),
    (MONO, {"l": {"method": "linearity"}}, "no signal is tagged 'a'"),
    (MONO, {"t": {"method": "temperature_response"}}, "no temperature is swept or read"),
    (MONO, {"t": {"method": "response_time"}}, "a time series of 10 readings")])
def test_check_refuses_a_plan_that_cannot_give_the_result(lambert, step, stages, why):
    assert why in lambert.refuses("check", lambert.write("plan.yaml", plan([*LIT, step], **stages)))


@pytest.mark.parametrize("header, factor, mark", [
    ("Wavelength (nm);Irradiance (µW/cm²/nm)", 100, ";"), ("nm\tE [W/cm^3]", 1000, "\t"),
    ("# Lamp 7, in W m-2 nm-1\nwavelength,value", 1, ",")])
def test_a_certificate_is_read_in_its_own_unit(lambert, header, factor, mark):
    table = rows(EXAMPLES / "data/lamp-certificate.csv")[1:]
    lines = [f"{nm}{mark}{factor * lamp_W_m2_nm(float(nm)):.6g}" for nm in (next(iter(row.values())) for row in table)]
    text = "\r\n".join([header, *(line.replace(".", ",") if mark == ";" else line for line in lines)])
    out = lambert.analyze(lambert.write("lamp.txt", text), {"analysis": {"lamp": {"method": "standard_lamp"}}})
    assert column(out.table("lamp.irradiance"), "irradiance_W_m2_nm") == approx(
        [lamp_W_m2_nm(nm) for nm in range(250, 1101)], rel=2e-4)
    assert "names no unit" not in out.warnings and "taken as 2 %" in out.warnings


def test_two_integration_times_give_each_pixels_linearity_and_a_radcal_file(lambert):
    out = lambert.run("characterisation/spectrometer.yaml")
    table = out.table("linearity.linearity")
    weights = [u ** -2 for u in column(table, "u_alpha")]  # all the pixels have the same, which the seed draws
    alpha = sum(w * a for w, a in zip(weights, column(table, "alpha"))) / sum(weights)
    assert 1e-7 < abs(alpha) < 0.03 / 65535 and len(table) > 200
    assert_covered([(float(row["alpha"]) - alpha) / float(row["u_alpha"]) for row in table[20:-20:5]])

    def truth(nm):  # the simulated counts a second, over the lamp
        def seen(at):
            return at ** -4 / math.expm1(1.4388e7 / 3100 / at) * math.exp(-((at - 620) / 270) ** 4)
        return 5e5 * seen(nm) / seen(750) / lamp_W_m2_nm(nm)
    found = [row for row in out.table("calibration.responsivity") if 480 < float(row["wavelength_nm"]) < 850]
    assert column(found, "responsivity") == approx([truth(nm) for nm in column(found, "wavelength_nm")], rel=0.004)

    [written] = out.path.glob("results/*CP_SAM_0001_RADCAL_*.TXT")
    again = lambert.analyze(written, "characterisation/radcal.yaml")
    assert again.value("calibration", "departure_pct") < 0.01
    assert again.value("linearity", "alpha") == approx(out.value("linearity", "alpha"), rel=1e-3)


def test_two_integration_times_cover_the_true_non_linearity(lambert):
    deviations = []
    for seed in SEEDS[:10]:
        droop = random.Random(seed).uniform(-0.03, 0.03)
        out = lambert.run("characterisation/spectrometer.yaml", {
            "devices.daq.seed": seed, "devices.spec.seed": seed, "devices.spec.pixels": 30,
            "devices.spec.droop": f"{100 * droop} %", "analysis.export": None})
        table = out.table("linearity.linearity")
        deviations += deviations_of(table, "alpha", lambda nm: -droop / 65535, "wavelength_nm")
        brightest = max(table, key=lambda row: float(row["signal"]))
        assert float(brightest["alpha"]) == approx(-droop / 65535, abs=0.003 / 65535)
    assert_covered(deviations)


def test_every_pixel_has_a_temperature_coefficient_and_a_receiving_plane(lambert):
    read = {**READ, "read": ["spec", "monitor"], "samples": 30, "dark": {"light": "shutter"}}
    steps = [*LIT, {"sweep": {"rail": span(500, 900, 100, "mm")}, "tag": "distance", **read},
             {"set": {"rail": "500 mm"}},
             {"sweep": {"chamber": ["10 degC", "20 degC", "30 degC"]}, "tag": "temperature", **read}]
    named = {"device": "SAT0001", "laboratory": "Here", "date": "2024-05-17"}
    out = lambert.run(plan(steps, {}, spectrometer(1), lamp=LAMP,
                           cal={"method": "lamp_calibration", "lamp": "lamp", "monitor": "monitor"},
                           t={"method": "temperature_response", "monitor": "monitor"},
                           export={"method": "export_frm4soc", "from": "t", **named}))
    planes = out.table("cal.channels")
    assert len(planes) > 20
    assert_covered(deviations_of(planes, "receiving_plane_mm", lambda nm: 0, "wavelength_nm"))
    coefficients = out.table("t.channels")
    assert_covered(deviations_of(coefficients, "coefficient_pct_K", lambda nm: 0, "wavelength_nm"))
    [written] = out.path.glob("results/*CP_SAT0001_THERMAL_20240517000000.TXT")
    again = lambert.analyze(written, {"analysis": {"t": {"method": "temperature_response"}}})
    assert column(again.table("t.channels"), "coefficient_pct_K") == approx(column(coefficients, "coefficient_pct_K"))


def test_one_meter_may_read_both_detectors_through_an_amplifier(lambert):
    certificate = lambert.write("diode.csv", "wavelength_nm,responsivity (mA/W),u\n400,200,1\n800,400,2\n")
    sweep = {"sweep": {"mono": span(520, 600, 20, "nm")}, "read": ["radiometer", "monitor"], **READ}
    steps = [*LIT, {**sweep, "tag": "diode"}, {"prompt": "Exchange them"}, {**sweep, "tag": "head"}]
    out = lambert.run(plan(steps, s={
        "method": "spectral_responsivity", "sensor": "radiometer", "reference": "radiometer", "monitor": "monitor",
        "reference_tag": "diode", "reference_responsivity": certificate, "reference_gain": "1e4 V/A",
        "reference_area": "0.5 cm2"}))
    assert column(out.table("s.responsivity"), "responsivity") == approx(
        [nm / 2000 * 1e4 * 0.5e-4 for nm in range(520, 601, 20)], rel=0.002)
    assert out.result("s", "peak_responsivity")["unit"] == "V/(W/m2)"


def test_a_filter_radiometer_is_calibrated_for_its_own_measured_band(lambert):
    scan = {"sweep": {"mono": span(380, 780, 10, "nm")}, "read": ["radiometer", "reference"], "tag": "spectral", **READ}
    white = {"read": ["radiometer"], "tag": "distance", **READ, "dark": {"light": "shutter"}}
    out = lambert.run(plan([*LIT, scan, {"set": {"mono": "0 nm"}}, white], {"lamp": {"drift": "0 %"}}, lamp=LAMP,
                           s=SPECTRAL, cal={"method": "lamp_calibration", "lamp": "lamp", "response": "s",
                                            "distance": "500 mm", "receiving_plane": "6 mm"}))
    band_W_m2 = sum(lamp_W_m2_nm(nm) * photometer_V_W(nm) / photometer_V_W(559) for nm in range(380, 781))
    assert out.value("cal", "responsivity") == approx(0.05 / band_W_m2, rel=0.004)


def test_a_run_is_written_as_an_angular_file_that_reads_back(lambert):
    export = {"method": "export_frm4soc", "from": "cosine", "device": "SAT0001", "laboratory": "Here",
              "date": "2024-05-17 13:05:00", "wavelength": "550 nm"}
    out = lambert.run("cosine-sweep.yaml", {"analysis.export": export})
    [written] = out.path.glob("results/*CP_SAT0001_ANGULAR_20240517130500.TXT")
    assert lambert.analyze(written).value("cosine", "error_60_pct") == approx(
        out.value("cosine", "error_60_pct"), abs=0.01)
    assert "interpolated in azimuth" in out.warnings and "Simulated" in written.read_text()


def test_compare_sets_two_characterisations_side_by_side(lambert):
    runs = [lambert.run("characterisation/photometer.yaml", {"devices.daq.seed": seed}) for seed in (1, 2)]
    out = lambert.new_folder()
    lambert("compare", *runs, "--out", out)
    for words in ("CIE f1′", "Response time", "Spectral responsivity, in V/W", "Non-linearity, against half"):
        assert words in out.report
    assert "ageing" in runs[0].report
