"""The emulator, as another program sees it through PyVISA."""
import pytest
import pyvisa

from support.emulator import Emulator


@pytest.fixture(params=["serial", "tcp"])
def bench(lambert, request):
    emulator = Emulator(lambert, tcp=request.param == "tcp")
    address = emulator.address["daq"]
    name = "TCPIP::{}::{}::SOCKET".format(*address.split(":")) if request.param == "tcp" else (
        f"ASRL{address}::INSTR")
    manager = pyvisa.ResourceManager("@py")
    yield emulator, manager.open_resource(name, read_termination="\n", write_termination="\n", timeout=20000)
    manager.close()


def test_keywords_are_long_or_short_in_any_case_and_can_be_chained(bench):
    _, unit = bench
    assert unit.query("*idn?").startswith("HEWLETT-PACKARD,34970A,")
    assert ",34907A," in unit.query("SYSTem:CTYPe? 200")
    for query in "MEAS:VOLT:DC? (@104)", "measure:voltage? 10,DEF,(@104)", "CONF:VOLT:DC (@104);:READ?":
        assert float(unit.query(query)) == pytest.approx(5, abs=0.2)  # the inclinometer's supply
    unit.write("CONF:VOLT:DC (@102:104);:TRIG:COUN 2;:INIT")
    assert len(unit.query_ascii_values("FETC?")) == 6
    assert unit.query("SYST:ERR?") == '+0,"No error"'


def test_errors_queue_up_in_order(bench):
    _, unit = bench
    unit.write("VOLTA:DC:NPLC 1")
    unit.write("SOUR:VOLT 13,(@204)")
    assert [unit.query("SYST:ERR?").split(",")[0] for _ in range(3)] == ["-113", "-222", "+0"]


def test_configure_resets_the_integration_time_and_reset_drives_the_motors(bench):
    emulator, unit = bench
    unit.write("VOLT:DC:NPLC 10,(@101)")
    assert float(unit.query("VOLT:DC:NPLC? (@101)")) == 10
    unit.write("CONF:VOLT:DC (@101)")
    assert float(unit.query("VOLT:DC:NPLC? (@101)")) == 1
    unit.query("*RST;*OPC?")
    emulator.catch_up()
    assert emulator.truth()["motors_V"] == [0] * 4 and emulator.truth()["resets"] == 1
