"""Every way out leaves the motors stopped and the lamp off, as the emulator's world sees it."""
import fcntl
import os
import pty
import signal
import termios

import pytest

from support.emulator import Emulator
from support.processes import worker_of
from support.program import BUILD, column, wait_until

LONG_MOVE = [{"set": {"lamp": "on"}}, {"read": ["radiometer"]}, {"set": {"arm": "90 deg"}},
             {"read": ["radiometer"]}]
QUICK_LAMP = {"lamp": {"warm_up": "0 s"}}


def start(lambert, emulator, steps=LONG_MOVE, devices=None, **options):
    lambert.environment["LAMBERT_PLUGIN_PATH"] = str(BUILD / "tests/plugins")
    plan = lambert.write("plan.yaml", {"bench": emulator.bench, "devices": devices or {}, "steps": steps})
    out = lambert.new_folder()
    return lambert.start("run", plan, "--out", out, "--yes", **options), out


def wait_for_full_speed(emulator):
    wait_until(lambda: emulator.truth()["arm_deg"] > -84 and emulator.truth()["lamp_on"], "the long move")


def assert_stops_within_a_second(emulator):
    """On the emulator's own clock: the promise is about the bench, not about speed."""
    since_s = emulator.truth()["time_s"]
    wait_until(lambda: not emulator.moving(), "the motors to stop")
    assert emulator.truth()["time_s"] - since_s <= 1
    wait_until(lambda: not emulator.truth()["lamp_on"], "the lamp to go out")


@pytest.mark.parametrize("victim, sent, status", [
    ("guard", signal.SIGINT, 130), ("guard", signal.SIGTERM, 143), ("guard", signal.SIGKILL, -9),
    ("worker", signal.SIGKILL, 137), ("worker", signal.SIGSTOP, 1)])
def test_a_signal_to_either_process_in_mid_move_leaves_the_bench_safe(lambert, victim, sent, status):
    emulator = Emulator(lambert, devices=QUICK_LAMP)
    process, out = start(lambert, emulator)
    wait_for_full_speed(emulator)
    os.kill(process.pid if victim == "guard" else worker_of(process), sent)
    assert_stops_within_a_second(emulator)
    lambert.finish(process, status)
    wait_until(lambda: out.status != "running", "the record")
    emulator.assert_safe()
    assert len(out.readings()) == 1


def test_a_closed_terminal_leaves_the_bench_safe(lambert):
    emulator = Emulator(lambert, devices=QUICK_LAMP)
    window, terminal = pty.openpty()
    process, out = start(lambert, emulator, stdin=terminal, stdout=terminal, stderr=terminal,
                         start_new_session=True, preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0))
    os.close(terminal)
    wait_for_full_speed(emulator)
    os.close(window)
    assert_stops_within_a_second(emulator)
    lambert.finish(process, 128 + signal.SIGHUP)
    assert out.status == "interrupted"


@pytest.mark.parametrize("how, status, word", [("crash", 1, "crashed"), ("hang", 1, "hung"),
                                               ("exit", 1, "ended"), ("error", 3, "sabotage")])
def test_a_plugin_that_fails_with_a_motor_running_is_named_and_outlived(lambert, how, status, word):
    emulator = Emulator(lambert, devices=QUICK_LAMP)
    process, out = start(lambert, emulator, [{"set": {"lamp": "on"}}, {"read": ["culprit"]}], {
        "tripod": None, "culprit": {"driver": "saboteur", "by": how, "motor": "leg_1"}})
    wait_until(emulator.moving, "the motor")
    failure_s = emulator.truth()["time_s"] + 0.3
    wait_until(lambda: emulator.truth()["time_s"] > failure_s, "the failure")
    assert_stops_within_a_second(emulator)
    said = lambert.finish(process, status)
    assert "culprit" in said and word in said and out.status == "failed"
    emulator.assert_safe()


@pytest.mark.parametrize("how", ["crash", "hang", "error"])
def test_a_device_that_fails_to_stop_does_not_keep_the_others_running(lambert, how):
    emulator = Emulator(lambert, devices=QUICK_LAMP)
    process, _ = start(lambert, emulator, [{"read": ["culprit"]}, *LONG_MOVE],
                       {"culprit": {"driver": "saboteur", "by": how, "in": "make_safe"}})
    wait_for_full_speed(emulator)
    process.terminate()
    assert_stops_within_a_second(emulator)
    process.wait()
    assert "culprit" in process.log.read_text()
    emulator.assert_safe()


def test_after_a_kill_the_supply_is_ramped_down_while_the_motor_stops_at_once(lambert):
    emulator = Emulator(lambert, supply={"ramp": "3 s"})
    process, _ = start(lambert, emulator)
    wait_for_full_speed(emulator)
    os.kill(worker_of(process), signal.SIGKILL)
    history = []
    wait_until(lambda: history.append(emulator.truth()) or history[-1]["supply_A"] == 0, "no current")
    currents_A = [truth["supply_A"] for truth in history]
    assert currents_A == sorted(currents_A, reverse=True) and len(set(currents_A)) > 5
    assert history[-1]["time_s"] - history[0]["time_s"] > 2.5
    assert next(truth for truth in history if truth["supply_A"] < 4)["motors_V"] == [2.5] * 4
    lambert.finish(process, 137)
    emulator.assert_safe()


def test_safe_stops_a_bench_whose_two_processes_were_killed(lambert):
    emulator = Emulator(lambert, devices=QUICK_LAMP)
    process, out = start(lambert, emulator, [*LONG_MOVE[:2], {"sweep": {"arm": ["-60 deg"]}, "read": ["radiometer"]}])
    wait_for_full_speed(emulator)
    both = [process.pid, worker_of(process)]
    for sent in signal.SIGSTOP, signal.SIGKILL:
        for pid in reversed(both):
            os.kill(pid, sent)
    process.wait()
    assert emulator.moving()
    lambert("safe", emulator.bench)
    emulator.assert_safe()
    lambert("resume", out, "--yes")
    assert column(out.readings("sweep"), "arm_deg") == [pytest.approx(emulator.truth()["arm_deg"], abs=1 / 60)]


def test_a_bench_in_use_refuses_a_second_run_but_obeys_safe(lambert):
    emulator = Emulator(lambert, devices=QUICK_LAMP)
    process, _ = start(lambert, emulator)
    wait_for_full_speed(emulator)
    assert "in use" in lambert.refuses("run", "plan.yaml", "--out", "second", status=3)
    assert emulator.moving()
    lambert("safe", emulator.bench)
    emulator.assert_safe()
    lambert.finish(process, 143)
