"""The first release's drivers said other things than today's. What they recorded still replays."""
import pytest

from support.program import ROOT, column


def replay(driver, **settings):
    return {"driver": driver, "connection": {"replay": ROOT / f"tests/fixtures/recordings/{driver}.txt"}, **settings}


@pytest.mark.parametrize("driver, angles_deg", [
    ("newport_smc100", [30.001, -45.499]), ("newport_esp301", [30.001, -45.499]),
    ("thorlabs_ell14", [0x2EAC * 360 / 143360, -0x46C6 * 360 / 143360])])
def test_a_stages_recording_replays(lambert, driver, angles_deg):
    run = lambert.run({
        "devices": {"arm": replay(driver, travel=["-90 deg", "90 deg"]), "meter": {"driver": "simulated_sensor"}},
        "steps": [{"do": "arm.home"}, {"sweep": {"arm": ["30 deg", "-45.5 deg"]}, "read": ["meter"]}]})
    assert column(run.readings(), "arm_deg") == pytest.approx(angles_deg, abs=1e-9)


def test_the_recordings_of_a_mainframe_and_a_supply_replay(lambert):
    run = lambert.run({
        "devices": {"daq": replay("agilent_34970a"), "radiometer": {"driver": "analog_sensor", "input": "daq.104"},
                    "lamp": replay("scpi_lamp", current="8.2 A", voltage_limit="130 V", ramp="0.5 s", warm_up="0 s")},
        "steps": [{"set": {"lamp": "on"}}, {"read": ["radiometer", "lamp"]}]})
    assert column(run.readings(), "radiometer_V") == [5.02000166] and column(run.readings(), "lamp_current_A") == [8.2]


@pytest.mark.parametrize("mark, order", [("", "1122"), ("# sensors take turns\n", "1212")])
def test_sensors_on_one_port_are_read_in_the_order_of_the_recording(lambert, mark, order):
    values = {"1": iter([1, 3]), "2": iter([10, 30])}
    recording = lambert.write("port.txt", mark + "".join(f"> {name}?\n< {next(values[name])}\n" for name in order))
    devices = {"daq": {"driver": "text_daq", "connection": {"replay": recording},
                       "analog_input": {"query": "{channel}?"}},
               "a": {"driver": "analog_sensor", "input": "daq.1"}, "b": {"driver": "analog_sensor", "input": "daq.2"}}
    run = lambert.run({"devices": devices, "steps": [{"read": ["a", "b"], "samples": 2}]})
    assert column(run.readings(), "a_V") == [2] and column(run.readings(), "b_V") == [20]
