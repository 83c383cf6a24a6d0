"""The 34970A's driver over a pseudo-terminal and TCP, on a good link and a bad one."""
import json
import os
import pty

import pytest

from support.emulator import Emulator
from support.program import CONFIGS, column

STEPS = [{"read": ["radiometer"], "tag": "dark", "samples": 3}, {"set": {"lamp": "on"}},
         {"sweep": {"arm": ["-86 deg", "-80 deg", "-74 deg"]}, "settle": "0.2 s", "read": ["radiometer"],
          "samples": 3}]
WORLD = {"radiometer.time_constant": "0.01 s", "lamp.cold_deficit": "0 %"}
QUICK_LAMP = {"lamp": {"warm_up": "0 s"}}


def sweep(lambert, emulator, status=0, *more):
    return lambert.run({"bench": emulator.bench, "steps": STEPS}, None, *more, status=status)


def assert_right(lambert, run, emulator):
    """Against the same world with no link between."""
    settings = {f"devices.daq.{key}": value for key, value in WORLD.items()}
    simulated = lambert.run({"bench": CONFIGS / "benches/simulated.yaml", "steps": STEPS},
                            {"devices.daq.tripod.tilt": ["0 deg", "0 deg"], **settings})
    # One count of the encoder is worth 15 uV here, and the noise of a point 3 uV.
    assert column(run.readings(), "radiometer_V") == pytest.approx(
        column(simulated.readings(), "radiometer_V"), abs=30e-6)
    emulator.assert_safe()
    assert emulator.truth()["arm_deg"] == pytest.approx(-74, abs=1 / 60)


@pytest.mark.parametrize("tcp, unit", [(False, {}), (True, {"model": "34972A"}),
                                       (False, {"reply_end": "crlf", "port_replies": "integer"})])
def test_a_sweep_over_the_wire_agrees_with_the_simulated_one(lambert, tcp, unit):
    emulator = Emulator(lambert, {**WORLD, "emulator": unit}, QUICK_LAMP, tcp=tcp)
    run = sweep(lambert, emulator)
    assert_right(lambert, run, emulator)
    assert unit.get("model", "34970A") in run.json("run.json")["devices"]["daq"]["identity"]


def test_the_shipped_experiment_needs_only_another_bench(lambert):
    emulator = Emulator(lambert, {"arm.start": "-60 deg", "tripod.tilt": ["0.3 deg", "-0.2 deg"]})
    run = lambert.run("cosine-sweep.yaml", {
        "devices.daq.connection.serial": emulator.address["daq"], "devices.arm.park": "-80 deg",
        "steps": [{"do": "tripod.level"}, {"do": "arm.home"}, {"read": ["radiometer"]}]},
        "--bench", CONFIGS / "benches/34970a.yaml")
    emulator.assert_safe()
    assert emulator.truth()["tilt_deg"] < 0.1 and not run.json("run.json")["simulated"]
    assert emulator.truth()["arm_deg"] == pytest.approx(-80, abs=1 / 60)


@pytest.mark.parametrize("fault", [{"kind": "split_reply", "every": 3}, {"kind": "garbled_reply", "every": 17},
                                   {"kind": "lost_reply", "every": 151}, {"kind": "late_reply", "every": 151},
                                   {"kind": "doubled_reply", "every": 13}, {"kind": "garbled_command", "every": 151},
                                   {"kind": "framing_error", "every": 151}],
                         ids=lambda fault: fault["kind"])
def test_spoilt_commands_and_replies_never_become_wrong_data(lambert, fault):
    emulator = Emulator(lambert, {**WORLD, "faults": [fault]}, QUICK_LAMP)
    assert_right(lambert, sweep(lambert, emulator), emulator)


@pytest.mark.parametrize("fault, cause", [
    ({"kind": "unplugged", "after": "arm_moves", "lasts": "3 s"}, "daq"),
    ({"kind": "restart", "after": "arm_moves", "delay": "0.1 s"}, "restart"),
    ({"kind": "jammed_motor", "after": "arm_moves"}, "jammed"),
    ({"kind": "dead_encoder", "after": "arm_moves"}, "encoder"),
    ({"kind": "blown_lamp", "after": "lamp_on", "delay": "0.5 s"}, "lamp")],
    ids=lambda fault: fault["kind"] if isinstance(fault, dict) else "")
def test_a_fault_ends_in_its_cause_and_a_safe_bench(lambert, fault, cause):
    emulator = Emulator(lambert, {"faults": [fault]}, QUICK_LAMP)
    run = sweep(lambert, emulator, 3)
    assert cause in run.json("run.json")["reason"]
    assert run.status == "failed" and len(run.readings("dark")) == 1 and not run.readings("sweep")
    emulator.assert_safe()


@pytest.mark.long
def test_a_cable_that_stays_out_is_reported_as_unsafe(lambert):
    emulator = Emulator(lambert, {"faults": [{"kind": "unplugged", "after": "arm_moves"}]}, QUICK_LAMP)
    run = sweep(lambert, emulator, 3)
    assert "MAY NOT BE SAFE" in run.said and run.json("run.json")["left_unsafe"]


def test_the_supply_is_ramped_logged_and_its_hours_are_kept(lambert):
    emulator = Emulator(lambert, supply={"ramp": "1 s", "hours_file": "hours.txt"})
    lambert.write("hours.txt", "12.5\n")
    run = lambert.run({"bench": emulator.bench, "steps": [{"set": {"lamp": "on"}}, {"read": ["lamp"]}]})
    assert column(run.readings(), "lamp_current_A") == [pytest.approx(8.2, abs=0.01)]
    assert 8.2 * column(run.readings(), "lamp_voltage_V")[0] == pytest.approx(1000, rel=0.15)
    assert 12.5 < float((lambert.home / "hours.txt").read_text().split()[0]) < 12.6
    emulator.assert_safe()


def test_a_lamp_that_blows_on_its_supply_stops_the_run(lambert):
    emulator = Emulator(lambert, {"faults": [{"kind": "blown_lamp", "after": "lamp_on", "delay": "2 s"}]},
                        supply={"ramp": "1 s"})
    run = lambert.run({"bench": emulator.bench, "steps": [{"set": {"lamp": "on"}}, {"wait": "1 min"}]}, status=3)
    assert "lamp" in run.json("run.json")["reason"] and "blown" in run.said
    emulator.assert_safe()


def test_probe_identifies_the_shipped_benches_and_moves_nothing(lambert):
    emulator = Emulator(lambert)
    found = json.loads(lambert("probe", CONFIGS / "benches/34970a-fel.yaml", "--json",
                               "--set", f"devices.daq.connection.serial={emulator.address['daq']}",
                               "--set", f"devices.lamp.connection.serial={emulator.address['lamp']}",
                               "--set", "devices.lamp.hours_file=hours.txt").stdout)
    assert "34970A" in found["daq"]["identity"] and found["lamp"]["identity"]
    emulator.assert_safe()
    assert emulator.truth()["arm_deg"] == pytest.approx(-88, abs=1e-9)


def test_temperatures_and_an_overload_are_read_as_such(lambert):
    emulator = Emulator(lambert, devices={
        name: {"driver": "analog_sensor", "input": f"daq.{channel}"}
        for name, channel in [("couple", 105), ("bead", 106), ("supply", 104)]})
    run = lambert.run({"bench": emulator.bench, "steps": [{"read": ["couple", "bead", "supply"], "samples": 2}]}, {
        "devices.daq.channels": {"105": {"measure": "thermocouple"}, "106": {"measure": "thermistor"},
                                 "104": {"range": "1 V"}}})
    row, = run.readings()
    assert [float(row["couple_degC"]), float(row["bead_degC"])] == pytest.approx([23, 23], abs=2)
    assert row["supply_V"] == "" and "overload" in row["flags"]


def test_wiring_is_checked_against_the_cards(lambert):
    emulator = Emulator(lambert, {"emulator.cards": ["34901A", "34907A", "none"]})
    said = lambert.refuses("probe", emulator.bench, status=3)
    assert "slot 3" in said and "34907A" in said


def test_silence_and_a_missing_port_say_what_to_check(lambert):
    _, silent = pty.openpty()
    bench = [CONFIGS / "benches/34970a.yaml", "--set"]
    said = lambert.refuses("probe", *bench, f"devices.daq.connection.serial={os.ttyname(silent)}", status=3)
    assert "cable" in said and "baud" in said
    assert "absent" in lambert.refuses("probe", *bench, "devices.daq.connection.serial=absent", status=3)


def test_a_recording_replays_to_the_same_readings_and_notices_another_plan(lambert):
    emulator = Emulator(lambert, WORLD, QUICK_LAMP)
    recorded = sweep(lambert, emulator, 0, "--record")
    traffic = (recorded.path / "traffic/daq.txt").read_text()
    assert "SOUR:VOLT 2.5" in traffic.splitlines()[0] and "*RST" not in traffic  # the motors are stopped first
    replay = {"devices.daq.connection": {"replay": str(recorded.path / "traffic/daq.txt")}}
    assert lambert.run(recorded.path / "experiment.yaml", replay).readings() == recorded.readings()
    other = lambert.run(recorded.path / "experiment.yaml", {**replay, "steps": STEPS[1:]}, status=3)
    assert "daq.txt:" in other.said and "the recording has" in other.said
