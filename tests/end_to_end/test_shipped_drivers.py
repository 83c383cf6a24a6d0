"""Each file of configs/drivers holds the conversation that its sources give, traps included."""
import pytest

from support import described, visa
from support.program import CONFIGS, column, wait_until

READ = {"read": ["it"], "samples": 1}


def device(file, far, **settings):
    return {"driver": CONFIGS / "drivers" / file, "connection": {"serial": far.path}, **settings}


def run(lambert, file, far, steps=(READ,), status=0, **settings):
    devices = {"it": device(file, far, **settings), "eye": {"driver": "simulated_sensor"}}
    done = lambert.run({"devices": devices, "steps": steps}, None, "--record", status=status)
    if status == 0:
        assert far.refused == [] and "warning" not in done.said.replace("warning: it overloaded", "")
        devices["it"]["connection"] = {"replay": done.path / "traffic/it.txt"}
        again = lambert.run({"devices": devices, "steps": steps})
        assert own_columns(again) == own_columns(done)
    return done


def own_columns(done):
    return [{name: cell for name, cell in row.items() if name.startswith("it_")} for row in done.readings()]


def sweep(*positions):
    return [{"sweep": {"it": list(positions)}, "read": ["eye"], "samples": 1}]


def test_a_6485_leaves_zero_check_and_zeroing_takes_its_offset_away(lambert):
    far = described.Keithley6485()
    done = run(lambert, "keithley-6485.yaml", far, [READ, {"do": "it.zero"}, READ])
    assert column(done.readings(), "it_A") == [1.500003e-6, 1.5e-6]
    wait_until(lambda: far.check == "ON", "zero check")


@pytest.mark.parametrize("state, values", [({"status": 128}, {}), ({}, {"range": "2e-7", "auto": "OFF"})])
def test_a_6485_flags_overvoltage_and_overflow(lambert, state, values):
    row, = run(lambert, "keithley-6485.yaml", described.Keithley6485(**state), values=values).readings()
    assert row["it_A"] == "" and "overload" in row["flags"]


@pytest.mark.parametrize("file, far, values, cause", [
    ("keithley-6485.yaml", lambda: described.Keithley6485(status=512), {}, "zero check is on"),
    ("keithley-dmm6500.yaml", lambda: described.Dmm6500(language="TSP"), {}, "not SCPI"),
    ("keithley-dmm6500.yaml", lambda: described.Dmm6500(terminals="REAR"), {}, "not set to FRON"),
    ("34465a.yaml", described.Keysight34465A, {"nplc": 5}, "-113"),
    ("thorlabs-pm100d.yaml", lambda: described.Pm100d(flags=2), {"wavelength": 555}, "no power sensor"),
    ("thorlabs-pm100d.yaml", described.Pm100d, {"wavelength": 300}, "cannot be set to 300 nm"),
    ("sr830.yaml", lambda: described.Sr830(events=(8,)), {}, "lost its reference")])
def test_a_meter_that_would_give_a_plausible_wrong_number_stops_the_run(lambert, file, far, values, cause):
    done = run(lambert, file, far(), status=3, values=values)
    assert cause in done.said and not done.readings()


@pytest.mark.parametrize("file, far", [("keithley-dmm6500.yaml", described.Dmm6500),
                                       ("34465a.yaml", described.Keysight34465A)])
def test_a_multimeter_does_not_load_its_source(lambert, file, far):
    assert column(run(lambert, file, far()).readings(), "it_V") == [0.0125]


def test_a_pm100d_reads_watts_at_the_stated_wavelength_and_waits_for_its_zero(lambert):
    done = run(lambert, "thorlabs-pm100d.yaml", described.Pm100d(), [READ, {"do": "it.zero"}, READ],
               values={"wavelength": 555})
    assert column(done.readings(), "it_W") == [1.001e-3, 1e-3]
    assert "{wavelength}" in run(lambert, "thorlabs-pm100d.yaml", described.Pm100d(), status=2).said


def test_an_sr830_flags_only_the_readings_during_which_it_overloaded(lambert):
    done = run(lambert, "sr830.yaml", described.Sr830(events=(0, 1, 16, 2, 4, 0)), [READ] * 6)
    assert ["overload" in row["flags"] for row in done.readings()] == [False, True, False, True, True, False]
    assert column(done.readings(), "it_V")[::5] == [-4.17234e-7] * 2


def test_an_sr830_is_told_to_answer_on_gpib_when_it_is_there(lambert):
    lock_in = described.Sr830(port="1")
    on_bus = visa.Instrument()
    on_bus.answer = lock_in.answer
    connection = {"visa": "GPIB::8::INSTR", "adapter": visa.Prologix({"8": on_bus}).adapter, "timeout": "20 s"}
    done = run(lambert, "sr830.yaml", lock_in, connection=connection, values={"output": 3})
    assert column(done.readings(), "it_V") == [7.27571e-7]


SWITCHES = [{"set": {"it": state}} for state in ("on", "on", "off", "off", "on")] + [{"read": ["eye"]}]


@pytest.mark.parametrize("lose", [None, 1])
def test_an_sc10_is_toggled_only_when_it_must_be_even_if_an_answer_is_lost(lambert, lose):
    far = described.Sc10(lose=lose)
    run(lambert, "thorlabs-sc10.yaml", far, SWITCHES)
    assert (far.toggles, far.enabled) == (4, 0)


def test_an_sc10_names_its_interlock_and_safe_closes_it_but_never_opens_it(lambert):
    far = described.Sc10(tripped=1)
    assert "interlock has tripped" in run(lambert, "thorlabs-sc10.yaml", far, SWITCHES, 3).said
    far.tripped, far.enabled, far.toggles = 0, 1, 0
    for _ in range(2):
        lambert("safe", "plan.yaml")
        assert (far.toggles, far.enabled) == (1, 0)


TURN = ["0 deg", "360 deg"]


def test_two_zabers_on_a_chain_home_and_move_in_their_own_microsteps(lambert):
    far = described.ZaberChain()
    done = lambert.run({
        "devices": {"a": device("zaber.yaml", far, travel=TURN), "eye": {"driver": "simulated_sensor"},
                    "b": device("zaber.yaml", far, travel=TURN, values={"device": 2})},
        "steps": [{"sweep": {"a": ["10 deg"], "b": ["10 deg", "90 deg"]}, "read": ["eye"]}]})
    assert far.steps == {"1": 42667, "2": 96000} and far.refused == []
    assert column(done.readings(), "a_deg") == pytest.approx([42667 * 360 / 1536000] * 2, abs=1e-7)
    assert column(done.readings(), "b_deg") == pytest.approx([10667 * 360 / 384000, 90], abs=1e-7)

    far.heard.clear()
    lambert("safe", "plan.yaml")
    assert far.heard[:2] == ["/1 1 stop", "/2 1 stop"]


@pytest.mark.parametrize("state, target, cause", [({"stall": True}, "10 deg", " FS "), ({}, "200 deg", "BADDATA")])
def test_a_zaber_that_stalls_or_refuses_yields_no_angle(lambert, state, target, cause):
    far = described.ZaberChain(**state)
    done = run(lambert, "zaber.yaml", far, sweep(target), 3, travel=TURN)
    assert cause in done.said and not done.readings() and "/1 1 stop" in far.heard


def monochromator_bench(lambert, far, status=0):
    ports = {"mono": far, "shutter": far, "radiometer": described.Keithley6485(), "reference": described.Keithley6485()}
    return lambert.run({
        "bench": CONFIGS / "benches/monochromator.yaml",
        "devices": {name: {"connection": {"serial": port.path}} for name, port in ports.items()},
        "steps": [{"set": {"shutter": "on"}},
                  {"sweep": {"mono": ["300 nm", "0.38 um", "500 nm", "700 nm", "379 nm"]},
                   "read": ["radiometer", "reference"], "samples": 1}]}, status=status)


def test_a_cornerstone_changes_its_filter_first_and_stores_the_step_that_it_reached(lambert):
    far = described.Cornerstone()
    done = monochromator_bench(lambert, far)
    assert far.visits == [(300, "1", "O"), (380, "2", "O"), (500, "2", "O"), (700, "3", "O"), (379, "1", "O")]
    assert column(done.readings(), "mono_nm") == [300.02, 380.03, 500.01, 700, 378.98]
    assert far.heard.count("FILTER 2") == 1 and far.shutter == "C" and far.refused == []


@pytest.mark.parametrize("state, cause, points", [({"wheel": False}, "'FILTER 1': error 6", 0),
                                                  ({"top": 600}, "'GOWAVE 700': error 3", 3)])
def test_a_cornerstones_error_stops_the_run_with_the_shutter_closed(lambert, state, cause, points):
    far = described.Cornerstone(**state)
    done = monochromator_bench(lambert, far, 3)
    assert cause in done.said and len(done.readings()) == points and far.shutter == "C"


@pytest.mark.parametrize("echo", [False, True])
def test_an_acton_scans_and_ends_each_scan(lambert, echo):
    far = described.Acton(echo=echo)
    done = run(lambert, "acton-spectrapro.yaml", far, sweep("400 nm", "546.0749 nm"), travel=["200 nm", "900 nm"],
               bands=[{"from": "200 nm", "send": "1 FILTER"}, {"from": "450 nm", "send": "2 FILTER"}])
    assert column(done.readings(), "it_nm") == [400, 546.075] and (far.filter, far.target) == ("2", None)


def test_a_thermostat_has_arrived_only_once_it_stays_and_ends_switched_off(lambert):
    far = described.Arroyo()
    done = run(lambert, "arroyo-tec.yaml", far, sweep("10 degC", "303.15 K"), travel=["5 degC", "50 degC"],
               done={"steady": "0.1 s"})
    assert column(done.readings(), "it_degC") == [10.02, 30.02] and far.output == "0"
