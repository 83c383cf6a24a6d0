"""A spectrometer on the simulated bench, and through each kind of driver.

Behind an ideal head, the simulated one has f_b = 1 + k sin²θ, with k = 1 % for each 100 nm above 550 nm.
"""
import json
import math
import os
import re
import signal
import subprocess

import numpy
import pandas
import pytest

from support.instruments import Instrument
from support.processes import worker_of
from support.program import CONFIGS, column, wait_until

DARK = {"read": ["spec"], "tag": "dark", "samples": 20}
LAMP = {"set": {"lamp": "on"}}
STAGES = {"cosine": {"method": "cosine_response"}, "diffuse": {"method": "diffuse_factor"}, "f2": {"method": "cie_f2"}}
TRUTHS = {("cosine", "error_60_pct"): lambda k: 75 * k, ("diffuse", "f_d"): lambda k: 1 + k / 2,
          ("f2", "f2_pct"): lambda k: 50 * abs(k) * math.sin(math.radians(80)) ** 4}


def sweep(first=-88, last=88, step=4, **more):
    return {"sweep": {"arm": {"from": f"{first} deg", "to": f"{last} deg", "step": f"{step} deg"}},
            "read": ["spec"], "samples": 4, "reference": {"at": "0 deg", "every": 12}, **more}


def plan(*steps, analysis=STAGES, seed=1, **spec):
    return {"bench": CONFIGS / "benches/simulated-spectrometer.yaml",
            "devices": {"daq": {"seed": seed, "head": {"preset": "ideal"}},
                        "spec": {"pixels": 48, "seed": seed, **spec}},
            "steps": [{"do": "tripod.level"}, {"do": "arm.home"}, *steps], "analysis": analysis}


def table(folder, name):
    return pandas.read_csv(folder.path / "results" / f"{name}.csv")


def spectra(folder):
    return pandas.read_csv(folder.path / "spectra/spec.csv")


def misses(folder, stage, name):
    """Each channel's error, in its own standard uncertainties."""
    found = table(folder, f"{stage}.channels")
    return (found[name] - TRUTHS[stage, name]((found.wavelength_nm - 550) / 1e4)) / found[f"u_{name}"]


def test_the_example_gives_each_wavelength_its_figures(lambert):
    run = lambert.run("spectrometer-sweep.yaml", {"devices.spec.pixels": 40, "devices.daq.head.preset": "ideal"})
    for stage, name in TRUTHS:
        assert len(misses(run, stage, name)) >= 36 and misses(run, stage, name).abs().max() < 4
    assert run.value("iso9060", "class") == "B"  # at 900 nm, 35 W/m² sin²θ cos θ is up to 13.5 W/m²
    assert "Wavelength (nm)" in run.report and len(run.json("results.json")["warnings"]) <= 3
    stored = spectra(run)
    assert list(stored.point) == column(run.readings(), "point") and set(stored.integration_time_s) == {0.1}
    assert list(stored.filter(regex=r"^\d").mean(axis=1)) == pytest.approx(column(run.readings(), "spec_counts"))
    lambert("verify", run)


@pytest.mark.parametrize("samples", [1, 4])
def test_each_channels_uncertainty_covers_the_truth(lambert, samples):
    runs = [lambert.run(plan({**DARK, "samples": samples}, LAMP, sweep(samples=samples), seed=seed))
            for seed in range(1, 7)]
    for stage, name in TRUTHS:
        errors = pandas.concat([misses(run, stage, name) for run in runs])
        assert errors.count() > 250 and (errors.abs() < 2).mean() > 0.92, name
        assert 0.4 < numpy.sqrt((errors ** 2).mean()) < 1.15, name


def test_an_abridged_channel_has_the_uncertainty_that_it_has_alone(lambert):
    run = lambert.run(plan(DARK, LAMP, sweep(step=2)))
    few = [f"spec.{pixel}" for pixel in (4, 6, 10, 20, 30, 40, 47)]
    alone = lambert.analyze(run, {"analysis": {**STAGES, "cosine": {"method": "cosine_response", "sensor": few}}})
    assert "u_own" in table(run, "cosine.response") and "u_own" not in table(alone, "cosine.response")
    for (stage, name), most in zip(TRUTHS, (0.2, 0.03, 0.03)):
        whole, abridged = (table(out, f"{stage}.channels").set_index("channel").loc[few] for out in (alone, run))
        assert list(abridged[name]) == pytest.approx(list(whole[name]), rel=1e-12)
        assert list(abridged[f"u_{name}"]) == pytest.approx(list(whole[f"u_{name}"]), rel=most), name


def test_dim_and_saturated_pixels_leave_the_rest_alone(lambert):
    stages = {**STAGES, "iso": {"method": "iso9060_directional"}, "net": {"method": "net_signal"}}
    run = lambert.run(plan(DARK, LAMP, sweep(), analysis=stages, pixels=96, range=["250 nm", "1200 nm"],
                           integration_time="400 ms"))
    missing_nm = table(run, "cosine.unanalysed").wavelength_nm
    assert missing_nm.min() == 250 and missing_nm.max() == 1200 and missing_nm.between(545, 850).sum() > 25
    assert misses(run, "diffuse", "f_d").count() > 20 and misses(run, "diffuse", "f_d").abs().max() < 4
    assert len(run.json("results.json")["warnings"]) <= 14 and run.said.count("saturates") == 1
    assert "there is no class" in run.warnings and len(table(run, "iso.channels")) > 20
    unlit = table(run, "net.signal").query("wavelength_nm > 1150")
    assert 0.8 < (unlit.value / unlit.u).std() < 1.2

    limit = {"method": "acceptance", "from": "cosine", "limits": [{"within": "20 %", "to": "60 deg"}]}
    for last_nm, status in (480, 0), (700, 4):  # the saturated pixels cannot pass unseen
        lambert.analyze(run, {"analysis": {"cosine": STAGES["cosine"], "judge": {
            **limit, "wavelengths": ["430 nm", f"{last_nm} nm"]}}}, status=status)


def test_each_integration_time_takes_its_own_darks_and_the_signal_is_per_second(lambert):
    lit = {"read": ["spec"], "samples": 10}
    short, long = {"set": {"spec": "10 ms"}}, {"set": {"spec": "80 ms"}}
    steps = [{"set": {"arm": "0 deg"}}, short, DARK, long, DARK, LAMP, lit, short, lit]
    run = lambert.run(plan(*steps, analysis={"net": {"method": "net_signal"}}, range=["750 nm", "760 nm"], pixels=2))
    net = table(run, "net.signal").query("wavelength_nm == 750")
    assert list(net.integration_time_s) == [0.08, 0.01] and set(net.unit) == {"counts/s"}
    assert list(net.value) == pytest.approx([500_000 * 0.992] * 2, rel=0.006)  # the lamp is cold


def test_a_sweep_may_change_its_integration_time_half_way(lambert):
    long, short = {"set": {"spec": "100 ms"}}, {"set": {"spec": "25 ms"}}
    run = lambert.run(plan(long, DARK, short, DARK, LAMP, sweep(-40, 88), long, sweep(-88, -44)))
    assert misses(run, "diffuse", "f_d").count() > 40 and misses(run, "diffuse", "f_d").abs().max() < 4


def test_a_shutter_and_a_monitor_serve_a_spectrometer_too(lambert):
    shuttered = sweep(read=["spec", "monitor"], settle="2 s", dark={"light": "shutter", "every": 5})
    stages = {**STAGES, "cosine": {"method": "cosine_response", "monitor": "monitor"}}
    experiment = plan({"set": {"lamp": "on", "shutter": "on"}}, shuttered, analysis=stages, pixels=20,
                      driver="simulated_spectrometer", bench="daq", integration_time="100 ms")
    experiment["bench"] = CONFIGS / "benches/simulated-optics.yaml"
    experiment["devices"]["mono"] = None
    del experiment["steps"][0]  # this bench has no tripod
    run = lambert.run(experiment)
    assert misses(run, "diffuse", "f_d").count() >= 17 and misses(run, "diffuse", "f_d").abs().max() < 4
    assert list(spectra(run).point) == column(run.readings(), "point")
    estimate_s = json.loads(lambert("check", run.path / "experiment.yaml", "--json").stdout)["duration_s"]
    assert estimate_s == pytest.approx(run.json("run.json")["duration_s"], rel=0.1)


def test_polarisation_and_fits_are_given_by_wavelength_too(lambert):
    crossed = sweep()
    crossed["sweep"] = {"polarizer": ["0 deg", "90 deg"], **crossed["sweep"]}
    stages = {"cosine": STAGES["cosine"], "polar": {"method": "polarization", "up_to": "72 deg"},
              "fit": {"method": "response_fit", "model": "polynomial", "up_to": "80 deg"}}
    experiment = plan(DARK, LAMP, crossed, analysis=stages, pixels=20, range=["550 nm", "850 nm"])
    experiment["devices"]["polarizer"] = {"driver": "simulated_mount", "bench": "daq", "turns": "polarizer"}
    run = lambert.run(experiment)
    fitted, polar = table(run, "fit.channels"), table(run, "polar.channels")
    half_f_d = (1 + (fitted.wavelength_nm - 550) / 2e4) / 2
    assert len(fitted) == len(polar) == 20
    assert ((fitted.integral_normalized - half_f_d).abs() < 4 * fitted.u_integral_normalized).all()
    assert (polar.max_differential_pct < 4 * polar.u_max_differential_pct).all()  # truly 0


def test_check_knows_the_time_the_range_and_the_missing_dark(lambert):
    def seconds(time):
        steps = plan({"set": {"spec": time}}, DARK, analysis={})
        return json.loads(lambert("check", lambert.write("a.yaml", steps), "--json").stdout)["duration_s"]

    assert seconds("3 s") - seconds("1 s") == pytest.approx(2 * (20 + 1))
    for steps, words in [([{"set": {"spec": "2 h"}}, DARK], "beyond"), ([{"set": {"spec": "2 deg"}}, DARK], "deg"),
                         ([DARK, {"set": {"spec": "50 ms"}}, LAMP, sweep()], "dark at the integration time of 0.05 s")]:
        assert words in lambert.refuses("check", lambert.write("a.yaml", plan(*steps)))
    watched = plan(DARK, LAMP, sweep(), analysis={"net": {"method": "net_signal", "monitor": "spec"}})
    assert "name one pixel" in lambert.refuses("check", lambert.write("a.yaml", watched))


def test_spectra_survive_a_kill_and_resume_restores_the_integration_time(lambert):
    out = lambert.new_folder()
    file = lambert.write("plan.yaml", plan({"set": {"spec": "60 ms"}}, DARK, LAMP, sweep(settle="10 s")))
    process = lambert.start("run", file, "--out", out, "--speed", 100)
    worker = worker_of(process)
    wait_until(lambda: len(out.readings()) >= 8 and "values" in (out.path / ".live.json").read_text(), "some points")
    live = out.json(".live.json")["spectra"]["spec"]
    assert len(live["values"]) == len(live["wavelengths_nm"]) == 48 and live["integration_time_s"] == 0.06
    for victim in worker, process.pid:
        os.kill(victim, signal.SIGKILL)
    process.wait()
    points, stored = len(out.readings()) - 1, out.path / "spectra/spec.csv"
    kept = stored.read_text().splitlines(keepends=True)[:points + 1]
    assert len(kept) == points + 1
    # A spectrum whose point never reached readings.csv, and a torn one.
    readings = out.path / "readings.csv"
    readings.write_text("".join(readings.read_text().splitlines(keepends=True)[:points + 1]))
    stored.write_text(stored.read_text() + "99,0.06,4,15")
    wait_until(lambda: "still being" not in lambert("resume", out, "--yes", status=None).stderr, "the lock")
    assert out.status == "complete" and stored.read_text().startswith("".join(kept))
    assert list(spectra(out).point) == column(out.readings(), "point")
    assert set(spectra(out).integration_time_s) == {0.06} and misses(out, "diffuse", "f_d").abs().max() < 4


def test_missing_spectra_are_never_passed_over(lambert):
    run = lambert.run(plan(DARK, LAMP, sweep(), pixels=4))
    stored = run.path / "spectra/spec.csv"
    stored.write_text("".join(stored.read_text().splitlines(keepends=True)[:-3]))
    assert "lacks the spectra of 3 points" in lambert.analyze(run).warnings
    stored.unlink()
    assert "spec.csv is missing" in lambert.analyze(run, status=2).said


def assert_reads_three_pixels(lambert, device):
    """Of an instrument that counts in whole ms, and whose pixels gain 10, 20 and 4000 counts in each."""
    run = lambert.run({"devices": {"spec": {"integration_time": "5 ms", "saturation": 65535, **device}},
                       "steps": [{"read": ["spec"]}, {"set": {"spec": "20.3 ms"}}, {"read": ["spec"], "samples": 2}]})
    stored = spectra(run)
    assert list(stored.integration_time_s) == [0.005, 0.02] and list(stored.samples) == [1, 2]
    assert list(stored["400"]) == [50, 200] and list(stored["500.5"]) == [100, 400]
    assert stored["601"][0] == 20000 and math.isnan(stored["601"][1])


PYTHON = """
import numpy

class Array:
    def __init__(self, pixels=3):
        self.rates, self.time_ms, self.held = numpy.resize([10, 20, 4000], pixels), 1, numpy.zeros(pixels)
    def wavelengths(self):
        return 400 + 100.5 * numpy.arange(len(self.rates))
    def integrate(self, time_ms):
        assert isinstance(time_ms, int)
        self.time_ms = time_ms
    def intensities(self):  # it runs freely, so each spectrum is one that was begun earlier
        held, self.held = self.held, numpy.minimum(self.rates * self.time_ms, 65535)
        return held
    def short(self):
        return [1.0]
"""


def python_device(lambert, **more):
    return {"driver": "python_spectrometer", "python": "/usr/bin/python3", "module": lambert.write("ccd.py", PYTHON),
            "class": "Array", "wavelengths": "wavelengths", "read": "intensities",
            "set_integration_time": {"attribute": "integrate", "unit": "ms", "whole": True}, **more}


def test_a_python_class_is_a_spectrometer(lambert):
    assert_reads_three_pixels(lambert, python_device(lambert))
    for more, status, words in [({"arguments": 16384}, 0, ""), ({"read": "short"}, 3, "1 values for 3 wavelengths")]:
        device = python_device(lambert, integration_time="5 ms", saturation=65535, **more)
        assert words in lambert.run({"devices": {"spec": device}, "steps": [{"read": ["spec"]}]}, status=status).said


class TextArray(Instrument):
    time_ms = 1

    def answer(self, command):
        if found := re.fullmatch(r"TINT (\d+)", command):
            self.time_ms = int(found[1])
        return {"TINT?": str(self.time_ms), "WAV?": "0.4;0.5005;0.601",
                "SPEC?": "OK " + ",".join(str(min(65535, r * self.time_ms)) for r in (10, 20, 4000))}.get(command)


@pytest.mark.parametrize("wavelengths", [{"query": "WAV?", "unit": "um"}, {"polynomial": [400, 100.5], "pixels": 3}])
def test_a_described_instrument_is_a_spectrometer(lambert, wavelengths):
    assert_reads_three_pixels(lambert, {
        "driver": "text_spectrometer", "connection": {"serial": TextArray().path}, "wavelengths": wavelengths,
        "set_integration_time": {"command": "TINT {time}", "unit": "ms", "whole": True},
        "get_integration_time": {"query": "TINT?"}, "read": {"query": "SPEC?", "pattern": "^OK (.*)"}})


def test_a_new_python_project_runs_its_example(lambert):
    lambert("plugins", "new", "python_spectrometer", "acme")
    assert spectra(lambert.run(lambert.home / "acme/example.yaml"))["500"][0] == 1000 + 30 * 20


@pytest.mark.compiles
@pytest.mark.parametrize("wavelengths, status", [("400,500,600,700", 0), ("400,500,450,700", 2)])
def test_plugins_check_holds_a_spectrometer_to_its_contract(lambert, wavelengths, status):
    root = CONFIGS.parent
    source = (root / "sdk/templates/spectrometer/plugin.cpp").read_text().replace("400,500,600,700", wavelengths)
    library = lambert.home / "plugin.so"
    without_port = source.replace("port_ ? port_->query(query) : pretended", "pretended")
    subprocess.run(["g++", "-std=c++20", "-shared", "-fPIC", f"-I{root}/sdk/include", "-o", library,
                    lambert.write("plugin.cpp", without_port)], check=True)
    assert ("pixel 2 is at 450 nm" in lambert("plugins", "check", library, status=status).stdout) == (status != 0)
