"""The emulator, as another program sees it: through PyVISA, and byte by byte."""
import select
import time

import pytest
import pyvisa

from support.emulator import Emulator, Terminal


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


def terminal(lambert, port="daq", **settings):
    return Terminal(Emulator(lambert, {"emulator": settings} if settings else {}).address[port])


@pytest.mark.parametrize("port, query", [("daq", "*IDN?"), ("daq", "SYST:CTYP? 100"), ("lamp", "*IDN?")])
def test_no_query_is_answered_after_free_text_on_its_line(lambert, port, query):
    unit = terminal(lambert, port)
    text = unit.ask(query)
    assert unit.ask("*ESE?;" + query) == "+0;" + text and unit.errors() == []
    assert unit.ask(query + ";*ESR?") == text and unit.errors() == [-440]


REFUSED = {
    "CONF:TEMP TC,Z,(@105)": -224, "CONF:TEMP THER,1234,(@106)": -224, "CONF:TEMP RTD,86,(@106)": -224,
    "CONF:TEMP TC,K,2,(@105)": -224, "CONF:TOT NEVER,(@203)": -224, "CONF:VOLT:DC 1,1e-5,3,(@101)": -108,
    "CONF:VOLT:DC AUTO,1e-5,(@101)": -221, "CONF:RES 1e12,(@101)": -222, "CONF:DIG:BYTE 1,(@201)": -108,
    "SOUR:VOLT 1,2,3,(@204)": -108, "SOUR:VOLT 2.5": -109, "SOUR:VOLT (@204)": -109, "SOUR:VOLT 2.5 ms,(@204)": -131,
    "SOUR:VOLT ,(@204)": -102, "SOUR:VOLT 2.5,(@206)": 112, "SOUR:VOLT 2.5,(@204:205:304)": 309, "ABOR 5": -108,
    "INIT (@101)": -108, "READ? (@101)": -108, "*IDN? 1": -108, "*ESE 256": -222, "SYST:CTYP? 150": -224,
    "SYST:CTYP? 1": -224, "SOUR:DIG:DATA:BYTE 1.5,(@201)": -224, "SOUR:DIG:DATA:BYTE #z11,(@201)": -102,
    "TRIG:SOUR ALAR5": -224, "TRIG:COUN 2 s": -138, "TEMP:NPLC 1,(@101)": 308, "TEMP:TRAN:TC:CHEC ON,(@101)": 308,
    "VOLT:DC:NPLC 300": -222, "DISP MAYBE": -224, "SYST:DATE 2020,13,1": -222, "SYST:INT USB": -224}
ACCEPTED = ["TRIG:SOUR ALAR1", "trig:sour alarm4", "CONF:TOT READ,(@203);:TOT:DATA?",
            "CONF:TEMP THER,2252,1,DEF,(@106)",
            "CONF:TEMP DEF,DEF,(@105);:TEMP:TRAN:TC:CHEC ON", "SOUR:VOLT 2500 mV,(@204,205)", "VOLT:DC:NPLC? MAX",
            "SOUR:DIG:DATA:BYTE #hFF,(@201)", "TRIG:TIM 20 ms", "DISP:TEXT 'a;b,c'", "CONF:RES 10 kohm,(@107)"]


def test_arguments_are_refused_and_accepted_as_the_manual_says(lambert):
    emulator = Emulator(lambert)
    unit = Terminal(emulator.address["daq"])
    assert {line: unit.errors(line) for line in REFUSED} == {line: [code] for line, code in REFUSED.items()}
    assert [line for line in ACCEPTED if unit.errors(line)] == []
    emulator.assert_safe()  # a refused command has no effect


def test_read_sends_each_reading_as_it_is_taken_and_device_clear_ends_it(lambert):
    unit = terminal(lambert)
    unit.write("CONF:VOLT:DC (@104);:TRIG:COUN INF;:READ?\n")
    assert [float(unit.until(b",")) for _ in range(3)] == pytest.approx([5] * 3, abs=0.2)
    assert unit.errors("\x03") == []
    assert unit.ask("DATA:POIN?;:TRIG:COUN?") == "+0;9.90000200E+37"


def test_a_line_that_is_too_long_overflows_the_input_buffer(lambert):
    unit = terminal(lambert)
    assert unit.errors("*ESE 1" + ";*ESE 1" * 99) == [521] and unit.ask("*ESE?") == "+0"


BUSY = "CONF:VOLT:DC (@101);:TRIG:SOUR BUS;:INIT;*WAI\n"


def test_a_busy_instrument_sends_xoff_and_after_device_clear_xon(lambert):
    unit = terminal(lambert)
    unit.write(BUSY + "*ESE 1\n" * 20)
    assert unit.until(b"\x13") == ""
    unit.write("\x03")
    assert unit.until(b"\x11") == "" and unit.ask("*ESE?") == "+0"


@pytest.mark.parametrize("flow, errors", [("xon_xoff", set()), ("rts_cts", set()), ("none", {521})])
def test_a_burst_of_commands_is_lost_only_without_flow_control(lambert, flow, errors):
    unit = terminal(lambert, flow=flow, input_buffer=128, baud=1_000_000)
    unit.write("CONF:VOLT:DC (@101)\n" * 12)
    while not select.select([unit.port], [], [], 0.5)[0]:  # without flow control, it may be lost as well
        unit.write("*ESE?\n")
    assert set(unit.errors()) - {-350} == errors


def test_commands_take_their_time(lambert):
    unit = terminal(lambert, command_time="50 ms")
    start_s = time.monotonic()
    assert unit.ask("ABOR;ABOR;ABOR;*OPC?") == "+1"
    assert time.monotonic() - start_s >= 0.15


def test_a_supply_may_take_nothing_in_local_mode_or_not_know_remote_mode(lambert):
    assert terminal(lambert, "lamp").errors("SYST:REM") == [-113]
    supply = terminal(lambert, "lamp", supply_needs_remote=True)
    assert supply.errors("OUTP ON", "SYST:REM") == [550] and supply.ask("OUTP?") == "0"


def test_a_daq970a_has_its_own_names_slots_and_outputs(lambert):
    unit = terminal(lambert, model="DAQ970A", cards=["DAQM901A", "DAQM907A", "none"])
    assert unit.ask("*IDN?").startswith("Keysight Technologies,DAQ970A,")
    assert unit.ask("SYST:CTYP? 1").startswith("Keysight Technologies,DAQM901A,")
    assert unit.ask("SYST:CTYP? 3") == "Keysight Technologies,0,0,0"
    assert unit.errors("SYST:CTYP? 100", "SOUR:VOLT 1,(@207)", "SOUR:VOLT 1,(@208)") == [-224, 112]
