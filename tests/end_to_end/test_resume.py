"""Interrupted runs lose nothing and repeat nothing."""
import math
import os
import random
import resource
import signal
import time

import pytest

from support.processes import worker_of
from support.program import CONFIGS, column, wait_until

SWEEP = CONFIGS / "cosine-sweep.yaml"
KILLS = int(os.environ.get("LAMBERT_KILLS", 10))


def assert_whole(lambert, out, kept):
    assert (out.path / "readings.csv").read_bytes().startswith(kept[:kept.rfind(b"\n") + 1])
    assert out.status == "complete"
    assert column(out.readings("sweep"), "arm_set_deg") == list(range(-90, 91))
    points = [int(row["point"]) for row in out.readings()]
    assert points == list(range(points[0], points[0] + len(points)))
    assert column(out.readings(), "time_s") == sorted(column(out.readings(), "time_s"))
    unbroken = lambert.run()
    # A second sitting has its own zero and level. At worst each side then has its own, and they do not cancel:
    # an error of the angle changes f_d by pi / 2, and f_b(60) by tan 60, for each radian.
    own_rad = math.radians(math.hypot(0.0206, 0.0238)) / math.sqrt(2)
    for stage, name, per_rad in [("diffuse", "f_d", math.pi / 2), ("cosine", "error_60_pct", 100 * math.sqrt(3))]:
        ours, theirs = out.result(stage, name), unbroken.result(stage, name)
        assert abs(ours["value"] - theirs["value"]) < 3 * math.hypot(ours["u"], theirs["u"])
        assert 0.7 * theirs["u"] < ours["u"] < 1.1 * math.hypot(theirs["u"], per_rad * own_rad)
    assert out.value("diffuse", "f_d") == pytest.approx(unbroken.value("diffuse", "f_d"), abs=0.001)


def resume(lambert, out):
    wait_until(lambda: "still being" not in lambert("resume", out, "--yes", status=None).stderr, "the lock")


@pytest.mark.parametrize("seed", range(KILLS))
def test_a_kill_at_any_moment_is_mended_by_resume(lambert, seed):
    chance = random.Random(seed)
    out = lambert.new_folder()
    process = lambert.start("run", SWEEP, "--out", out, "--speed", 600)
    worker = worker_of(process)
    rows = chance.randrange(-20, 130)
    wait_until(lambda: len(out.readings()) >= rows, "the moment")
    time.sleep(chance.uniform(0, 0.02))
    for victim in [[process.pid], [worker], [worker, process.pid]][seed % 3]:
        os.kill(victim, signal.SIGKILL)
    process.wait()
    kept = (out.path / "readings.csv").read_bytes()
    assert kept.count(b",sweep,") < 181
    resume(lambert, out)
    assert_whole(lambert, out, kept)


def test_a_full_disk_stops_the_run_and_its_torn_row_is_mended(lambert):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (13_000, 13_000))

    out = lambert.new_folder()
    said = lambert.finish(lambert.start("run", SWEEP, "--out", out, preexec_fn=limit_files), 3)
    assert "readings.csv" in said and out.status == "failed"
    before = len(out.readings())
    with open(out.path / "readings.csv", "ab") as file:
        file.write(b"999,12.5,swe\0\0\0")
    kept = (out.path / "readings.csv").read_bytes()
    resume(lambert, out)
    assert_whole(lambert, out, kept)
    assert [row["tag"] for row in out.readings()[before:before + 2]] == ["dark", "reference"]


def test_a_changed_experiment_is_not_resumed(lambert):
    run = lambert.run(settings={"devices.daq.faults": [{"kind": "jammed_motor", "delay": "200 s"}]}, status=3)
    file = run.path / "experiment.yaml"
    text = file.read_text()
    file.write_text(text.replace("step: 1 deg", "step: 2 deg"))
    assert "has been changed" in lambert.refuses("resume", run)
    file.write_text(text)
    kept = (run.path / "readings.csv").read_bytes()
    lambert("resume", run, "--set", "devices.daq.faults=[]")
    assert_whole(lambert, run, kept)
