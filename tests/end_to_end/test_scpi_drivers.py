"""The mainframe and the lamp supply, in the states that other programs and noisy cables leave them in."""
import json

import pytest

from support.emulator import Emulator, Relay, Terminal
from support.program import CONFIGS, column, wait_until

SHORT_SWEEP = [{"sweep": {"arm": ["-86 deg", "-84 deg"]}, "read": ["radiometer"]}]


def lamp_bench(lambert, port, **settings):
    return lambert.write("lamp.yaml", {"devices": {"lamp": {
        "driver": "scpi_lamp", "connection": {"serial": port, "timeout": "0.5 s"}, "current": "8.2 A",
        "voltage_limit": "130 V", "ramp": "0.5 s", "warm_up": "0 s", **settings}}})


def light(emulator):
    Terminal(emulator.address["lamp"]).write("SYST:REM\nVOLT 130;CURR 8.2;:OUTP ON\n")
    wait_until(lambda: emulator.truth()["supply_A"] == 8.2, "the lamp")


@pytest.mark.parametrize("backlog", [0, 30], ids=["waiting", "and_full"])
def test_safe_stops_the_motors_while_the_mainframe_waits_on_anothers_query(lambert, backlog):
    emulator = Emulator(lambert, {"arm.start": "0 deg"})
    other = Terminal(emulator.address["daq"])
    other.write("CONF:VOLT:DC (@101);:TRIG:COUN INF;:INIT;:SOUR:VOLT 2.7,(@204);*OPC?\n" + "*ESE?\n" * backlog)
    wait_until(emulator.moving, "the motor")
    lambert("safe", emulator.bench)
    emulator.assert_safe()


@pytest.mark.parametrize("deaf_to", [b"*IDN?", b"?"], ids=["nameless", "mute"])
@pytest.mark.parametrize("needs_remote", [False, True])
def test_safe_turns_off_a_lamp_whose_supply_cannot_be_identified(lambert, deaf_to, needs_remote):
    emulator = Emulator(lambert, {"emulator.supply_needs_remote": needs_remote})
    light(emulator)
    Terminal(emulator.address["lamp"]).write("SYST:LOC\n")
    relay = Relay(emulator.address["lamp"], lambda line: b"" if deaf_to in line else line)
    lambert("safe", lamp_bench(lambert, relay.path), "--set", "devices.lamp.connection.timeout=0.2 s", status=None)
    emulator.assert_safe()


@pytest.mark.parametrize("needs_remote", [False, True])
def test_a_supply_is_put_in_remote_mode_and_freed_only_if_it_knows_of_that(lambert, needs_remote):
    emulator = Emulator(lambert, {"emulator.supply_needs_remote": needs_remote})
    run = lambert.run({"bench": lamp_bench(lambert, emulator.address["lamp"]),
                       "steps": [{"set": {"lamp": "on"}}, {"read": ["lamp"]}]})
    assert column(run.readings(), "lamp_current_A") == [8.2] and "warning" not in run.said
    emulator.assert_safe()
    assert Terminal(emulator.address["lamp"]).errors("*ESE 0", *["SYST:REM"] * needs_remote) == [550] * needs_remote


def test_a_hardware_fault_from_before_is_a_warning_even_if_the_status_was_read(lambert):
    emulator = Emulator(lambert, {"faults": [{"kind": "card_fault"}]})
    assert int(Terminal(emulator.address["daq"]).ask("*ESR?")) & 8
    assert "913" in lambert("probe", emulator.bench).stderr
    Terminal(emulator.address["daq"]).write("TYPO\n")
    assert lambert("probe", emulator.bench).stderr == ""


def test_a_command_that_stays_refused_is_reported_in_the_instruments_words(lambert):
    emulator = Emulator(lambert)
    relay = Relay(emulator.address["daq"], lambda line: line.replace(b"TOT:TYPE", b"TOT:TIPE"))
    run = lambert.run({"bench": emulator.bench, "steps": SHORT_SWEEP}, {"devices.daq.connection.serial": relay.path},
                      status=3)
    assert "TOT:TYPE" in run.said and "Undefined header" in run.said and "cable" not in run.said


def test_a_mainframe_without_flow_control_is_opened_though_the_stops_overrun_its_buffer(lambert):
    leds = {f"led_{port}": {"driver": "alignment_led", "output": f"daq.{port}.0"} for port in (301, 302)}
    unit = {"flow": "none", "input_buffer": 128, "command_time": "20 ms", "baud": 1_000_000}
    emulator = Emulator(lambert, {"emulator": unit}, leds)
    run = lambert.run({"bench": emulator.bench, "steps": [{"read": ["radiometer"]}]})
    assert len(run.readings()) == 1
    emulator.assert_safe()


def test_a_mainframe_that_refuses_remote_mode_as_on_gpib_is_still_used(lambert):
    emulator = Emulator(lambert)
    relay = Relay(emulator.address["daq"], lambda line: line.replace(b"SYST:REM", b"SYST:INT USB"))
    lambert("probe", emulator.bench, "--set", f"devices.daq.connection.serial={relay.path}")
    assert not any(b"SYST:LOC" in line for line in relay.lines)


def test_an_arm_whose_encoder_counts_while_it_rests_stores_no_angle(lambert):
    run = lambert.run({"bench": CONFIGS / "benches/simulated.yaml", "steps": [
        {"set": {"arm": "10 deg"}}, {"read": ["radiometer"]}, {"set": {"lamp": "on"}}, {"read": ["radiometer"]}]},
        {"devices.daq.faults": [{"kind": "stray_pulses", "after": "lamp_on"}]}, status=3)
    assert "strayed by" in run.said and column(run.readings(), "arm_deg") == [pytest.approx(10, abs=1 / 60)]


def test_the_shipped_daq970a_bench_runs_with_that_models_words_and_accuracy(lambert):
    emulator = Emulator(lambert, {"emulator.model": "DAQ970A"}, tcp=True)
    run = lambert.run({"bench": CONFIGS / "benches/daq970a.yaml", "steps": SHORT_SWEEP}, {
        "devices.daq.connection.tcp": emulator.address["daq"], "devices.arm.park": "-88 deg",
        "devices.leg_3.command": "daq.307"}, "--record")
    emulator.assert_safe()
    assert emulator.truth()["arm_deg"] == pytest.approx(-84, abs=1 / 60)
    devices = run.json("run.json")["devices"]
    assert "DAQ970A" in devices["daq"]["identity"] and "DAQM901A, DAQM907A, DAQM907A" in devices["daq"]["identity"]
    assert devices["radiometer"]["meter_offset"] == pytest.approx(6e-6)  # 0.0060 % of 100 mV
    said = (run.path / "traffic/daq.txt").read_text()
    assert "> *IDN?\n" in said and "> SYST:CTYP? 3\n" in said and "SYST:REM" not in said and "*RST" not in said


def test_a_model_is_found_unless_one_is_named_and_a_34907a_has_only_two_outputs(lambert):
    found = json.loads(lambert("probe", Emulator(lambert, {"emulator.model": "DAQ970A"}).bench, "--json").stdout)
    assert "DAQ970A" in found["daq"]["identity"]
    bench = Emulator(lambert).bench
    assert "expected a DAQ970A" in lambert.refuses("probe", bench, "--set", "devices.daq.model=DAQ970A", status=3)
    assert "'307' is not an analog output" in lambert.refuses("probe", bench, "--set", "devices.leg_3.command=daq.307")
