"""Instruments that are described in YAML."""
import pytest

from support.instruments import Scripted
from support.program import CONFIGS
from support.stages import Ell14, Esp301, Smc100

NO_ERROR = '+0,"No error"'


def multimeter(**changed):
    return Scripted({"*IDN?": "HEWLETT-PACKARD,34401A,0,11-5-2", "SYST:ERR?": NO_ERROR,
                     "*ESR?": "+0", "READ?": "+1.25000000E-02", **changed})


def read_multimeter(lambert, meter, status=0, **settings):
    return lambert.run({"devices": {"meter": {"driver": CONFIGS / "drivers/34401a.yaml",
                                              "connection": {"serial": meter.path}, **settings}},
                        "steps": [{"read": ["meter"]}]}, status=status)


def test_the_shipped_bench_of_stages_and_multimeters_runs(lambert):
    keithley = Scripted({"*IDN?": "KEITHLEY INSTRUMENTS INC.,MODEL 2000,1234567,A19", ":SYST:ERR?": '0,"No error"',
                         "*ESR?": "0", ":READ?": "-3.50000000E+00VDC"})
    ports = {"arm": Smc100(), "azimuth": Esp301(), "polarizer": Ell14(), "radiometer": multimeter(),
             "monitor": keithley}
    run = lambert.run({
        "bench": CONFIGS / "benches/stages.yaml",
        "devices": {name: {"connection": {"serial": port.path}} for name, port in ports.items()},
        "steps": [{"sweep": {"azimuth": ["90 deg"], "polarizer": ["0 deg"], "arm": ["10 deg"]},
                   "read": ["radiometer", "monitor"]}]})
    assert [(row["radiometer_V"], row["monitor_V"]) for row in run.readings()] == [("0.0125", "-3.5")]
    assert [command for command in ports["radiometer"].heard if command != "SYST:ERR?"] == [
        "SYST:REM", "*IDN?", "*ESR?", "CONF:VOLT:DC 0.1", "VOLT:DC:NPLC 10", "INP:IMP:AUTO ON", "READ?", "*ESR?",
        "SYST:LOC"]


def test_another_instrument_on_the_port_is_refused(lambert):
    meter = multimeter(**{"*IDN?": "ACME,TOASTER"})
    assert "TOASTER" in read_multimeter(lambert, meter, 3).said and "READ?" not in meter.heard


def test_the_instruments_own_error_is_passed_on(lambert):
    meter = multimeter(**{"SYST:ERR?": [NO_ERROR, '-222,"Data out of range"'] + [NO_ERROR] * 20})
    assert "Data out of range" in read_multimeter(lambert, meter, 3).said


def test_an_overload_is_flagged(lambert):
    row, = read_multimeter(lambert, multimeter(**{"READ?": "+9.90000000E+37"})).readings()
    assert row["meter_V"] == "" and "overload" in row["flags"]


@pytest.mark.parametrize("value", ["1;*RST", "1\n*RST", "1 *RST"])
def test_a_value_cannot_add_a_command(lambert, value):
    meter = multimeter()
    assert "cannot go into a command" in read_multimeter(lambert, meter, 2, values={"range": value}).said
    assert meter.heard == []


def test_an_endless_reply_is_refused(lambert):
    meter = multimeter(**{"READ?": "1" * (5 << 20)})
    assert "limit" in read_multimeter(lambert, meter, 3, connection={"serial": meter.path, "timeout": "30 s"}).said


def test_a_described_daq_light_and_axis_hold_their_conversations(lambert):
    daq = Scripted({"AI 3": "ch3=250 mV"})
    light = Scripted({})
    axis = Scripted({"POS?": ["0"] + ["1500"] * 9, "BUSY?": ["1", "0"]})
    run = lambert.run({"devices": {
        "daq": {"driver": "text_daq", "connection": {"serial": daq.path}, "digital_output": "DO {channel} {value}",
                "analog_input": {"query": "AI {channel}", "pattern": "=([0-9]+) mV", "scale": 0.001}},
        "meter": {"driver": "analog_sensor", "input": "daq.3"},
        "led": {"driver": "alignment_led", "output": "daq.7", "active": "high"},
        "lamp": {"driver": "text_light", "connection": {"serial": light.path}, "switch_on": "OPEN", "safe": "SHUT"},
        "arm": {"driver": "text_axis", "connection": {"serial": axis.path}, "move": "GO {position}", "safe": "HALT",
                "done": {"query": "BUSY?", "pattern": "^0"}, "position": {"query": "POS?", "scale": 0.01},
                "travel": ["0 deg", "90 deg"]}},
        "steps": [{"read": ["meter"]}, {"set": {"led": "on", "lamp": "on"}},
                  {"sweep": {"arm": ["15 deg"]}, "read": ["meter"]}]})
    assert [(row["arm_deg"], row["meter_V"]) for row in run.readings()] == [("0", "0.25"), ("15", "0.25")]
    assert daq.heard[daq.heard.index("DO 7 1"):][:3] == ["DO 7 1", "AI 3", "DO 7 0"]
    assert light.heard[-2:] == ["OPEN", "SHUT"]
    assert "GO 1500" in axis.heard and axis.heard[-1] == "HALT"


def test_sensors_that_took_turns_on_one_port_replay(lambert):
    daq = Scripted({"AI 1": ["1", "3"], "AI 2": ["10", "30"]})

    def run(connection, *flags):
        return lambert.run({"devices": {
            "daq": {"driver": "text_daq", "connection": connection, "analog_input": {"query": "AI {channel}"}},
            "a": {"driver": "analog_sensor", "input": "daq.1"}, "b": {"driver": "analog_sensor", "input": "daq.2"}},
            "steps": [{"read": ["a", "b"], "samples": 2}]}, None, *flags)
    recorded = run({"serial": daq.path}, "--record")
    assert [said for said in daq.heard if said.startswith("AI")] == ["AI 1", "AI 2"] * 2
    [row] = run({"replay": recorded.path / "traffic/daq.txt"}).readings()
    assert (row["a_V"], row["b_V"]) == ("2", "20")
