"""The Python package, as a script or a notebook uses it."""
import importlib
import os
import re
import signal
import subprocess
import sys

import numpy
import pytest

from support.emulator import Emulator
from support.program import BUILD, CONFIGS, PATIENCE_S, PROGRAM, ROOT, Folder, column, wait_until

PACKAGES = BUILD / "lib/python3/dist-packages"
INSTANT = {"arm": {"driver": "simulated_axis"}, "meter": {"driver": "simulated_sensor"}}
SWEEP = {"devices": INSTANT, "steps": [{"sweep": {"arm": ["0 deg", "10 deg"]}, "read": ["meter"]}]}


@pytest.fixture
def package(lambert, monkeypatch):
    monkeypatch.syspath_prepend(PACKAGES)
    monkeypatch.setenv("PYTHONPATH", str(PACKAGES))
    monkeypatch.setenv("LAMBERT", str(PROGRAM))
    monkeypatch.chdir(lambert.home)
    return importlib.import_module("lambert")


def test_the_manuals_notebook_runs_and_gives_what_the_files_hold(lambert, package, monkeypatch):
    lambert("init", "lab")
    monkeypatch.chdir("lab")
    names = {}
    exec("".join(re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S)), names)
    files, first = Folder("first"), package.open("first")
    assert list(first.readings["radiometer_V"]) == column(files.readings(), "radiometer_V")
    assert vars(names["f_d"]) == files.result("diffuse", "f_d")
    assert len(names["errors"]["smooth"]) == 37 and not names["errors"]["smooth"].equals(names["errors"]["sandblasted"])
    assert names["judged"].report.is_file() and names["judged"].results["cosine"] == first.results["cosine"]


def test_settings_arrive_as_the_values_they_are(lambert, package):
    plan = lambert.write("-plan.yaml", SWEEP).name
    run = package.run(plan, set={"instrument.serial": "0042: [é] #", "steps.0.tag": "nan",
                                 "steps.0.samples": numpy.int64(3),
                                 "steps.0.sweep.arm": numpy.array(["1 deg", "2 deg", "3 deg"])})
    assert run.path.parent == lambert.home / "runs" and run.record["instrument"]["serial"] == "0042: [é] #"
    assert run.readings[["tag", "arm_deg", "meter_n"]].values.tolist() == [["nan", angle, 3] for angle in (1, 2, 3)]
    assert package.check(plan).points == 2 and run.accepted is None


def test_spectra_samples_and_a_campaigns_runs_open_as_tables(lambert, package):
    lambert.write("plan.yaml", {"bench": CONFIGS / "benches/simulated-spectrometer.yaml", "steps": [
        {"repeat": 2, "steps": [{"read": ["spec"], "samples": 3}]},
        {"read": ["radiometer"], "samples": 4, "keep_samples": True}]})
    campaign = package.run(lambert.write("two.yaml", {"campaign": {
        "experiment": "plan.yaml", "instruments": [{"serial": "A"}, {"serial": "B"}]}}))
    assert campaign.status == "complete" and list(campaign.instruments) == ["01-A", "02-B"]
    run = campaign.instruments["02-B"]
    spectra = run.spectra["spec"]
    assert spectra.shape == (2, 2048) and spectra.columns.is_monotonic_increasing and spectra.columns[0] > 100
    assert list(spectra.mean(axis=1)) == pytest.approx(list(run.readings["spec_counts"][:2]), rel=1e-5)
    assert len(run.samples) == 4


def test_a_failed_limit_is_a_result_and_no_error(lambert, package):
    scan = lambert.write("scan.csv", "angle_deg,f_b\n" + "".join(f"{a},{1 - a / 300}\n" for a in range(0, 90, 5)))
    assert package.analyze(scan, CONFIGS / "analysis/acceptance.yaml").accepted is False


def test_half_a_row_is_not_taken_for_a_reading(lambert, package):
    run = package.run(lambert.write("plan.yaml", SWEEP))
    with open(run.path / "readings.csv", "a") as file:
        file.write("2,0.5,sweep,2")
    assert list(run.readings["arm_deg"]) == [0, 10]


def test_failures_are_exceptions_with_the_programs_words(lambert, package, monkeypatch):
    plan = lambert.write("plan.yaml", SWEEP)
    with pytest.raises(package.BadInput, match="metre") as refusal:
        package.check(plan, set={"steps.0.read": ["metre"]})
    assert (refusal.value.exit_status, refusal.value.folder) == (2, None)
    with pytest.raises(package.Fault, match="absent") as fault:
        package.run(CONFIGS / "cosine-sweep.yaml", "a", bench=CONFIGS / "benches/34970a.yaml",
                    set={"devices.daq.connection.serial": "absent"})
    assert package.open(fault.value.folder).status == "failed"
    with pytest.raises(package.BadInput, match="no results; its status is 'failed'"):
        package.open("a").results
    with pytest.raises(package.BadInput, match="not a folder of Lambert's"):
        package.open(".")
    monkeypatch.setenv("LAMBERT", "nowhere")
    with pytest.raises(package.Error, match="LAMBERT is 'nowhere'"):
        package.check(plan)
    monkeypatch.delenv("LAMBERT")
    monkeypatch.setenv("PATH", str(PROGRAM.parent))
    assert package.check(plan).points == 2


def test_prompts_reach_the_caller_and_an_error_there_stops_the_run(lambert, package):
    plan = lambert.write("plan.yaml", {**SWEEP, "devices": {**INSTANT, "arm": {"driver": "manual_axis"}}})
    asked = []

    def give_up_at_the_second(request):
        asked.append(request)
        assert len(asked) < 2, "gave up"
    with pytest.raises(AssertionError, match="gave up"):
        package.run(plan, "a", ask=give_up_at_the_second)
    assert "10 deg" in asked[1] and package.open("a").status == "interrupted"
    assert list(package.resume("a", ask=asked.append).readings["arm_set_deg"]) == [0, 10]


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_ending_the_script_leaves_the_bench_safe(lambert, package, ending):
    emulator = Emulator(lambert)
    lambert.write("plan.yaml", {"bench": emulator.bench, "steps": [{"set": {"lamp": "on"}}, {"wait": "1 h"},
                                                                   {"read": ["radiometer"]}]})
    script = subprocess.Popen([sys.executable, "-B", "-c", """if True:
        import lambert, signal
        signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            lambert.run("plan.yaml", "a")
        except KeyboardInterrupt as stop:
            print(lambert.open(stop.folder).status)"""], stdout=subprocess.PIPE, text=True)
    lambert.started.append(script)
    wait_until(lambda: emulator.truth()["lamp_on"], "the lamp")
    os.kill(script.pid, ending)  # the script alone, so the program learns of it only from the package
    assert script.communicate(timeout=PATIENCE_S)[0] == ("interrupted\n" if ending == signal.SIGINT else "")
    wait_until(lambda: Folder("a").status == "interrupted", "the run to end")
    emulator.assert_safe()
