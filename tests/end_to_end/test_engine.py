"""Plans on devices that answer at once, and the run folder."""
import hashlib
import json
import os
import pty
import signal

import pytest

from support.program import CONFIGS, ROOT, Folder, column, wait_until

DEVICES = {"arm": {"driver": "simulated_axis"}, "table": {"driver": "simulated_axis"},
           "meter": {"driver": "simulated_sensor", "value": "2 V"}}
ENDLESS = {"clock": "real", "devices": DEVICES, "steps": [
    {"sweep": {"arm": {"from": "0 deg", "to": "99999 deg", "step": "1 deg"}}, "settle": "10 ms",
     "read": ["meter"]}]}


def visits(lambert, **sweep):
    run = lambert.run({"devices": DEVICES, "steps": [{"read": ["meter"], **sweep}]})
    return [(row["tag"], *(float(row[f"{axis}_set_deg"]) for axis in sweep["sweep"])) for row in run.readings()]


def test_the_first_axis_is_the_outermost(lambert):
    found = visits(lambert, sweep={"table": ["0 deg", "90 deg"], "arm": ["5 deg", "-5 deg"]})
    assert found == [("sweep", 0, 5), ("sweep", 0, -5), ("sweep", 90, 5), ("sweep", 90, -5)]


def test_both_directions_and_repeats_visit_every_point_each_time(lambert):
    found = visits(lambert, sweep={"arm": {"from": "0.1 deg", "to": "0.3 deg", "step": "0.1 deg"}},
                   direction="both", repeat=2)
    assert [angle for _, angle in found] == [0.1, 0.2, 0.3, 0.3, 0.2, 0.1] * 2


def test_references_stand_before_between_and_after(lambert):
    found = visits(lambert, sweep={"arm": ["1 deg", "2 deg", "3 deg"]}, reference={"at": "0 deg", "every": 2})
    assert found == [("reference", 0), ("sweep", 1), ("sweep", 2), ("reference", 0), ("sweep", 3),
                     ("reference", 0)]


def test_virtual_time_passes_for_waits_settling_and_durations(lambert):
    run = lambert.run({"bench": CONFIGS / "benches/simulated.yaml", "steps": [
        {"read": ["radiometer"]}, {"wait": "2 h"}, {"read": ["radiometer"], "settle": "1 min", "duration": "4 s"}]})
    first, second = run.readings()
    assert float(second["time_s"]) - float(first["time_s"]) == pytest.approx(7200 + 60 + 4 / 2, abs=0.5)
    assert 50 < int(second["radiometer_n"]) <= 4 / 0.02  # no more than one a mains cycle


def test_the_folder_holds_what_the_format_promises_and_runs_again(lambert):
    out = lambert.new_folder()
    said = lambert("run", CONFIGS / "cosine-sweep.yaml", "--out", out, "--json", "--set", "devices.daq.seed=7")
    assert sorted(os.listdir(out)) == ["SHA256SUMS", "experiment.yaml", "readings.csv", "report.html", "results",
                                       "results.json", "run.json", "run.log"]
    assert json.loads(said.stdout) == {**out.json("results.json"), "folder": str(out.path)}
    assert str(out.path / "report.html") in said.stderr and "\r" not in said.stderr
    readings = (out.path / "readings.csv").read_bytes()
    assert out.status == "complete"
    assert out.json("run.json")["readings_sha256"] == hashlib.sha256(readings).hexdigest()
    assert hashlib.sha256((CONFIGS / "benches/goniometer.yaml").read_bytes()).hexdigest() in json.dumps(
        out.json("run.json"))
    assert (lambert.run(out.path / "experiment.yaml").path / "readings.csv").read_bytes() == readings


def test_a_folder_that_is_not_empty_is_left_alone(lambert):
    (lambert.home / "mine").mkdir()
    lambert.write("mine/notes.txt", "precious")
    assert "not an empty folder" in lambert.refuses("run", CONFIGS / "cosine-sweep.yaml", "--out", "mine")
    assert os.listdir(lambert.home / "mine") == ["notes.txt"]


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_the_run_and_keeps_its_readings(lambert, sent):
    out = lambert.new_folder()
    process = lambert.start("run", lambert.write("plan.yaml", ENDLESS), "--out", out)
    seen = wait_until(out.readings, "a reading")
    assert "still being written" in lambert.refuses("resume", out)
    process.send_signal(sent)
    assert "lambert resume" in lambert.finish(process, 128 + sent)
    assert out.status == "interrupted" and out.readings()[:len(seen)] == seen


def test_a_terminal_shows_time_left_and_can_pause_and_continue(lambert):
    keyboard, terminal = pty.openpty()
    os.set_blocking(keyboard, False)
    screen = bytearray()

    def shows(text):
        try:
            screen.extend(os.read(keyboard, 65536))
        except BlockingIOError:
            pass
        return text in screen.decode(errors="replace").lower()

    out = lambert.new_folder()
    lambert.environment["TERM"] = "xterm"
    process = lambert.start("run", lambert.write("plan.yaml", ENDLESS), "--out", out, stdin=terminal,
                            stderr=terminal)
    wait_until(lambda: shows("left") and shows("\r"), "the progress bar")
    os.write(keyboard, b"p\n")
    wait_until(lambda: shows("paused"), "the pause")
    held = len(out.readings())
    with pytest.raises(AssertionError, match="gave up"):
        wait_until(lambda: len(out.readings()) > held, "a reading while paused", 0.5)
    os.write(keyboard, b"c\n")
    wait_until(lambda: shows("") and len(out.readings()) > held + 3, "more readings")
    process.terminate()
    wait_until(lambda: shows("") and process.poll(), "the end")
    assert column(out.readings(), "arm_deg") == list(range(len(out.readings())))


def test_the_operator_is_asked_for_what_is_done_by_hand(lambert):
    plan = lambert.write("plan.yaml", {
        "devices": {**DEVICES, "table": {"driver": "manual_axis"}, "lamp": {"driver": "manual_lamp"}},
        "steps": [{"prompt": "Close the door"}, {"set": {"lamp": "on"}},
                  {"sweep": {"table": ["0 deg", "90 deg"]}, "read": ["meter"]}]})
    out = lambert.new_folder()
    said = lambert("run", plan, "--out", out, typed="\n" * 4).stderr
    assert "Close the door" in said and "90" in said and "off" in said
    assert column(out.readings(), "table_deg") == [0, 90]
    unanswered = lambert.new_folder()
    assert lambert("run", plan, "--out", unanswered, "--yes", status=None).returncode != 0
    assert unanswered.readings() == []


def test_a_stored_run_of_format_1_opens_whole(lambert):
    stored = Folder(ROOT / "tests/fixtures/run-format-1")
    lambert("verify", stored)
    again = lambert.analyze(stored)
    for stage, results in stored.json("results.json")["results"].items():
        for name, result in results.items():
            fresh = again.result(stage, name)
            assert fresh["value"] == pytest.approx(result["value"], abs=result.get("u", 0))
            assert fresh.get("unit") == result.get("unit")
    assert len(lambert.run(stored.path / "experiment.yaml").readings()) == len(stored.readings())
