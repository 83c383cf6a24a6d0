"""Sweeps that read while the axis moves."""
import json
import os
import pty
import random
import shutil

import pytest
from pytest import approx

from support.angular import HEADS, cos, curve, mean_f_b, sky_mean
from support.emulator import Emulator
from support.program import CONFIGS, column, sets, wait_until
from support.scanning import THERMOPILE, Turntable, head_table, lit_time_s, scan_step, smooth_head, steps_around
from support.stages import Apt, Esp301, Smc100

EXAMPLE = CONFIGS / "continuous-sweep.yaml"
TO_80_DEG = range(81)


def scan(lambert, seed, *steps, status=0, **settings):
    """The run, and the true f_b."""
    f_b = smooth_head(random.Random(seed))
    head = {"table": str(lambert.write("head.csv", head_table(f_b)))}
    return lambert.run(EXAMPLE, {"devices.daq.seed": seed, "devices.daq.head": head,
                                 "steps": steps_around(*steps or [scan_step()]), **settings}, status=status), f_b


def assert_recovers(run, f_b):
    found = mean_f_b(run)
    assert [found(z) for z in TO_80_DEG] == approx([f_b(z) for z in TO_80_DEG], rel=0.002)


def lag_of(run):
    return {name: float(cell or "nan") for name, cell in run.table("cosine.lag")[0].items() if name != "sensor"}


@pytest.mark.parametrize("head", HEADS)
def test_it_gives_the_stepped_sweeps_curve_in_a_fifth_of_the_time(lambert, head):
    stepped, scanned = (lambert.run(name, {"devices.daq.head.preset": head}) for name in ("cosine-sweep.yaml", EXAMPLE))
    assert_recovers(scanned, mean_f_b(stepped))
    assert lit_time_s(scanned) <= 0.2 * lit_time_s(stepped)
    assert "warning: cosine" not in scanned.said


@pytest.mark.long
def test_the_intervals_cover_the_truth_in_90_to_99_per_cent_of_200_scans(lambert):
    covered = {"f_d": 0, "f_b(60)": 0}
    for seed in range(1000, 1200):
        run, f_b = scan(lambert, seed)
        assert_recovers(run, f_b)
        f_d, error = run.result("diffuse", "f_d"), run.result("cosine", "error_60_pct")
        covered["f_d"] += abs(f_d["value"] - sky_mean(f_b, steps=900)) < 1.96 * f_d["u"]
        covered["f_b(60)"] += abs(error["value"] - 100 * (f_b(60) - 1)) < 1.96 * error["u"]
        shutil.rmtree(run)
    print(covered)
    assert all(180 <= count <= 198 for count in covered.values()), covered


def test_every_sample_has_its_own_time_and_position(lambert):
    rows = [row for row in lambert.run(EXAMPLE).readings("sweep") if row["kind"] != "scan_end"]
    angles, turn = column(rows, "arm_deg"), column(rows, "arm_deg").index(max(column(rows, "arm_deg")))
    assert len(set(column(rows, "time_s"))) == len(rows) > 1000 and set(column(rows, "radiometer_n")) == {1}
    assert angles[:turn] == sorted(angles[:turn]) and angles[turn:] == sorted(angles[turn:], reverse=True)
    assert column(rows, "arm_set_deg") == approx(angles, abs=0.5)


@pytest.mark.parametrize("lag", [None, {"time_constant": "1.7 s", "slow_time_constant": "10 s", "slow_share": "5 %"},
                                 {"step": "rise"}], ids=["found", "given", "from a step"])
def test_a_thermopile_is_within_a_watt_in_a_thousand(lambert, lag):
    rise = {"read": ["radiometer"], "tag": "rise", "every": "0.2 s", "for": "80 s"}
    steps = [{"set": {"lamp": "on"}}, {"wait": "10 min"}, {"read": ["radiometer"], "tag": "dark", "samples": 30},
             {"set": {"shutter": "on"}}, rise, scan_step(continuous={"lag": "2.1 s"})]
    f_b = smooth_head(random.Random(3))
    head = {"table": str(lambert.write("head.csv", head_table(f_b)))}
    run = lambert.run({"bench": CONFIGS / "benches/simulated-optics.yaml", "devices": {"mono": None}, "steps": steps,
                       "analysis": {"cosine": {"method": "cosine_response", **({"lag": lag} if lag else {})}}},
                      {**THERMOPILE, "devices.daq.head": head})
    found, constants = mean_f_b(run), lag_of(run)
    assert max(1000 * abs(found(z) - f_b(z)) * cos(z) for z in range(90)) < 1
    assert constants["time_constant_s"] == approx(1.7, rel=0.05)
    assert constants["slow_time_constant_s"] == approx(10, rel=0.2)
    assert constants["slow_share_pct"] == approx(5, abs=1.5) and "too fast" not in run.warnings


def test_a_scan_that_was_too_fast_covers_the_truth_and_gives_a_speed_that_does(lambert):
    run, f_b = scan(lambert, 4, **THERMOPILE)
    error = run.result("cosine", "error_60_pct")
    assert abs(error["value"] - 100 * (f_b(60) - 1)) < 3 * error["u"]
    speed = run.warnings.partition("A speed of ")[2].partition(" would do")[0]
    again, _ = scan(lambert, 4, scan_step(continuous={"speed": speed}), **THERMOPILE)
    assert "too fast" not in again.warnings
    assert_recovers(again, f_b)


@pytest.mark.parametrize("share, slow_s", [("-8 %", 15), ("2 %", 100)])
def test_an_overshoot_or_a_long_tail_is_found_or_covered(lambert, share, slow_s):
    run, f_b = scan(lambert, 7, **{"devices.daq.radiometer.slow_share": share,
                                   "devices.daq.radiometer.slow_time_constant": f"{slow_s} s"})
    f_d = run.result("diffuse", "f_d")
    assert abs(f_d["value"] - sky_mean(f_b)) < 3 * f_d["u"]


def test_a_lag_that_was_given_wrongly_draws_a_warning(lambert):
    cosine = {"method": "cosine_response", "lag": {"time_constant": "0.5 s"}}
    run, _ = scan(lambert, 8, **{"devices.daq.radiometer.time_constant": "1 s", "analysis": {"cosine": cosine}})
    assert "the lag that was given is wrong" in run.warnings


def test_a_monitor_takes_a_wandering_lamp_out_of_several_sensors(lambert):
    sensors = ["radiometer", "head2", "monitor"]

    def errors(sweep, wander):
        run = lambert.run(CONFIGS / "monitored-sweep.yaml", {"devices.daq.lamp.wander": wander, "steps": [
            {"set": {"lamp": "on"}}, {"read": sensors, "tag": "dark", "samples": 20}, {"set": {"shutter": "on"}},
            {**sweep, "read": sensors}]})
        return column(run.table("cosine.channels"), "error_60_pct")
    stepped = errors(scan_step(step=10, continuous=False, samples=20), "0 %")
    assert errors(scan_step(), "1 %") == approx(stepped, abs=0.15) and abs(stepped[0] - stepped[1]) > 0.3


def test_check_says_why_it_chose_the_speed_and_how_long_it_takes(lambert):
    done = lambert("check", EXAMPLE, "--json")
    assert "deg/s, since a sample takes" in done.stderr
    assert json.loads(done.stdout)["duration_s"] == approx(lambert.run(EXAMPLE).json("run.json")["duration_s"], rel=0.1)


@pytest.mark.parametrize("change, why", [
    ({"devices.arm": None, "devices.turn": {"driver": "simulated_axis"},
      "steps": [scan_step(sweep={"turn": ["0 deg", "9 deg"]})]}, "cannot be read while it moves"),
    ({"steps": [scan_step(continuous={"speed": "40 deg/s"})]}, "at most 12"),
    ({"steps": [scan_step(sweep={"arm": ["0 deg", "9 deg", "30 deg"]})]}, "evenly spaced"),
    ({"steps": [scan_step(reference={"at": "0 deg", "every": 9})]}, "before and after")])
def test_check_refuses_what_cannot_be_scanned(lambert, change, why):
    assert why in lambert.refuses("check", EXAMPLE, *sets(change))


@pytest.mark.parametrize("kind, why", [("jammed_motor", "stalled"), ("blown_lamp", "lamp")])
def test_a_fault_stops_it_and_resume_repeats_the_broken_pass(lambert, kind, why):
    fault = {"kind": kind, "after": "lamp_on", "delay": "60 s"}
    run, f_b = scan(lambert, 5, status=3, **{"devices.daq.faults": [fault]})
    assert why in run.said and 100 < len(run.readings()) < 900
    lambert("resume", run, "--yes", "--set", "devices.daq.faults=[]")
    assert [row["kind"] for row in run.readings() if "_" in row["kind"]] == ["scan_start", "scan_start", "scan_end"]
    assert_recovers(run, f_b)
    lambert("verify", run)


def test_a_watched_limit_stops_it_on_the_way(lambert):
    run = lambert.run(EXAMPLE, {"watch": [{"sensor": "radiometer", "at_most": "25 mV"}],
                                "steps": [{"set": {"arm": "-90 deg"}}, {"set": {"lamp": "on"}}, scan_step()]}, status=3)
    assert -62 < max(column(run.readings(), "arm_deg")) < -57  # where the cosine passes a half


def turntable_plan(table, speed):
    return {"devices": table.devices(), "analysis": {"cosine": {"method": "cosine_response"}},
            "steps": [{"read": ["radiometer"], "tag": "dark", "samples": 5}, {"set": {"lamp": "on"}},
                      scan_step(settle="1 s", continuous={"speed": speed})]}


def lopsided(angle_deg):
    return 1 - 0.06 * (angle_deg / 70) ** 2 + 0.0002 * angle_deg


@pytest.mark.long
def test_in_real_time_each_half_plane_of_a_lagging_meter_is_within_three_in_a_thousand(lambert):
    table = Turntable(lopsided, 0.3)
    f_b = curve(lambert.run(turntable_plan(table, "5 deg/s")).table("cosine.response"))
    assert [f_b(a) for a in range(-75, 76)] == approx([lopsided(a) for a in range(-75, 76)], rel=0.003)
    assert table.speed_deg_s == 90 and not table.lit


def test_a_described_stage_that_stalls_is_stopped(lambert):
    table = Turntable(lopsided, 0.05)
    table.jam_deg = 10
    assert "stalled at 10.0000" in lambert.run(turntable_plan(table, "60 deg/s"), status=3).said
    assert table.goal_deg == 10 and not table.lit


def test_a_pause_stops_the_axis_and_the_scan_then_starts_again(lambert):
    table, out = Turntable(lopsided, 0.05), lambert.new_folder()
    keyboard, terminal = pty.openpty()
    plan = lambert.write("plan.yaml", turntable_plan(table, "30 deg/s"))
    process = lambert.start("run", plan, "--out", out, stdin=terminal)
    wait_until(lambda: len(out.readings()) > 10, "the scan")
    os.write(keyboard, b"p\n")
    wait_until(lambda: "Paused" in process.log.read_text(), "the pause")
    assert table.goal_deg == table.angle_deg
    os.write(keyboard, b"c\n")
    lambert.finish(process)
    assert [row["kind"] for row in out.readings() if "_" in row["kind"]] == ["scan_start", "scan_start", "scan_end"]


@pytest.mark.parametrize("driver, kind",
                         [("newport_smc100", Smc100), ("newport_esp301", Esp301), ("thorlabs_apt", Apt)])
def test_a_bought_stage_scans_at_the_speed_asked_and_gets_its_own_back(lambert, driver, kind):
    controller = kind()
    arm = {"driver": driver, "connection": {"serial": controller.path}, "travel": ["-90 deg", "90 deg"]}
    run = lambert.run({"devices": {"arm": arm, "radiometer": {"driver": "simulated_sensor"}},
                       "steps": [scan_step(last=10, settle="0 s", continuous={"speed": "2 deg/s"})]})
    angles = column(run.readings(), "arm_deg")
    assert (angles[0], max(angles), angles[-1]) == approx((-10, 10, -10), abs=0.01) and len(set(angles)) > 8
    assert 2 in controller.stage.speeds and (kind is Apt or controller.stage.speeds[-1] == 20)


@pytest.mark.long
def test_the_arm_scans_through_the_emulated_mainframe(lambert):
    emulator = Emulator(lambert, {"head.preset": "ideal"}, {"lamp": {"warm_up": "0 s"}})
    run = lambert.run({"bench": emulator.bench, "analysis": {"net": {"method": "net_signal"}}, "steps": [
        {"read": ["radiometer"], "tag": "dark", "samples": 5}, {"set": {"lamp": "on"}},
        scan_step(sweep={"arm": {"from": "-85 deg", "to": "-65 deg", "step": "1 deg"}},
                  continuous={"speed": "2 deg/s"})]})
    signal = run.table("net.signal")
    assert column(signal, "value") == approx([0.05 * cos(a) for a in range(-85, -64)], abs=0.05 * 0.006)
    emulator.assert_safe()
