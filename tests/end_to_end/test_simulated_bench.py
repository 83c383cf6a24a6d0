"""The goniometer's drivers, against the simulated world's own truth."""
import json
import math
import re
import statistics

import pytest

from support.program import CONFIGS, column

COUNT_DEG = 1 / 60


def on_the_bench(lambert, steps, settings=None, status=0):
    return lambert.run("arm-acceptance.yaml", {"steps": steps, **(settings or {})}, status=status)


def errors_deg(readings, of="arm_deg"):
    return [abs(float(row[of]) - float(row["interferometer_deg"])) for row in readings]


def test_the_arm_passes_the_papers_acceptance_test(lambert):
    run = lambert.run("arm-acceptance.yaml")
    assert (len(run.readings("sweep")), len(run.readings("single_count"))) == (2 * 1801, 2 * 61)
    assert max(errors_deg(run.readings())) <= COUNT_DEG
    assert max(errors_deg(run.readings(), "arm_set_deg")) <= COUNT_DEG


@pytest.mark.long
def test_the_error_does_not_grow_over_100_sweeps(lambert):
    run = on_the_bench(lambert, [{"sweep": {"arm": {"from": "-90 deg", "to": "90 deg", "step": "0.1 deg"}},
                                  "direction": "both", "repeat": 50, "read": ["interferometer"]}])
    errors = errors_deg(run.readings())
    assert len(errors) == 100 * 1801 and max(errors) <= COUNT_DEG
    assert statistics.mean(errors[-3602:]) <= statistics.mean(errors[:3602]) + COUNT_DEG / 20


@pytest.mark.parametrize("start", ["-91.5 deg", "0 deg", "91.5 deg"])
def test_homing_works_from_anywhere_even_on_a_switch(lambert, start):
    run = on_the_bench(lambert, [{"do": "arm.home"}, {"read": ["interferometer"]}],
                       {"devices.daq.arm.start": start})
    assert abs(float(run.readings()[0]["interferometer_deg"])) <= COUNT_DEG


def over_a_slow_link(exchange_time, seed):
    return {"devices.daq.exchange_time": exchange_time, "devices.daq.seed": seed, "devices.arm.coast": "0.3 s",
            "devices.daq.arm.start": f"{-80 + 0.37 * seed} deg"}


def test_a_slow_link_does_not_move_the_zero(lambert):
    steps = [{"sweep": {"arm": ["0 deg", "1 deg"]}, "direction": "both", "read": ["interferometer"]}]
    runs = [on_the_bench(lambert, steps, over_a_slow_link("80 ms", seed)) for seed in range(1, 41)]
    assert max(error for run in runs for error in errors_deg(run.readings())) <= COUNT_DEG
    assert {"off by one more count" in run.said for run in runs} == {True, False}


def test_a_link_too_slow_to_find_the_zero_stops_the_run(lambert):
    run = on_the_bench(lambert, [{"do": "arm.home"}], over_a_slow_link("600 ms", 1), 3)
    assert "home switch was found only to" in run.said and "baud rate" in run.said


@pytest.mark.parametrize("kind", ["jammed_motor", "dead_encoder"])
def test_a_stall_stops_the_run_and_keeps_only_true_angles(lambert, kind):
    run = lambert.run("arm-acceptance.yaml", {"devices.daq.faults": [{"kind": kind, "delay": "60 s"}]}, status=3)
    assert "arm" in run.said and "encoder" in run.said and run.status == "failed"
    assert max(errors_deg(run.readings())) <= COUNT_DEG


def test_the_reversal_finds_the_inclinometers_zero(lambert):
    said = lambert.run("inclinometer-reversal.yaml", {"devices.inclinometer.zero": ["0 deg", "0 deg"]}).said
    found = re.search(r"zero: \[(\S+) deg, (\S+) deg\]", said).groups()
    assert [float(angle) for angle in found] == pytest.approx([1.2, -0.75], abs=0.08)  # drawn within 0.035


def test_a_sweep_on_a_tripod_that_was_never_levelled_draws_a_warning(lambert):
    assert "tripod.level" in lambert.run(settings={"steps.0": {"wait": "1 s"}}).warnings
    assert lambert.run().warnings == ""


def test_a_tripod_far_off_level_asks_for_a_hand(lambert):
    run = on_the_bench(lambert, [{"do": "tripod.level"}], {"devices.daq.tripod.tilt": ["3 deg", "3 deg"]}, 3)
    assert "by hand" in run.said


def test_an_overload_is_flagged_and_not_stored_as_a_number(lambert):
    run = on_the_bench(lambert, [{"set": {"arm": "0 deg", "lamp": "on"}}, {"read": ["radiometer"]}], {
        "devices.daq.radiometer.signal": "500 mV", "devices.daq.channels": {"101": {"range": "0.1 V"}}})
    assert math.isnan(column(run.readings(), "radiometer_V")[0]) and "overload" in run.readings()[0]["flags"]


@pytest.mark.parametrize("name", ["cosine-sweep.yaml", "polarization-sweep.yaml", "certificate.yaml"])
def test_the_estimate_is_within_a_tenth_of_the_virtual_duration(lambert, name):
    estimate = json.loads(lambert("check", CONFIGS / name, "--json").stdout)
    run = lambert.run(name)
    assert estimate["points"] == len(run.readings())
    assert estimate["duration_s"] == pytest.approx(run.json("run.json")["duration_s"], rel=0.1)
