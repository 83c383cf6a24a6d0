"""Connections by VISA resource string. Other people's clients check the stand-ins, which then check Lambert."""
import ctypes
import fcntl
import json
import os
import random
import re
import signal
import socket
import struct
import subprocess
import sys
import time

import pytest
import pyvisa

from support import visa
from support.emulator import Emulator
from support.processes import worker_of
from support.program import CONFIGS, PATIENCE_S, ROOT, column, wait_until
from support.visa import Instrument

HISLIP, USB = f"TCPIP::127.0.0.1::hislip{os.getpid()}::INSTR", f"USB0::0x1313::32888::{visa.USB_SERIAL}::INSTR"
LINKS = ["vxi11", "prologix", "prologix-tcp", "usbtmc", "library"]
DESCRIBED = {"identity": {"pattern": "^ACME,"}, "errors": {"query": "SYST:ERR?"}}


@pytest.fixture(scope="session")
def stub_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("visa")
    subprocess.run(["gcc", "-shared", "-fPIC", "-Wall", "-Werror", ROOT / "tests/support/stub_visa.c",
                    "-o", folder / "libvisa.so"], check=True)
    return folder


class Wiring:
    """Puts an instrument at the far end of a link, and gives the connection to it."""

    def __init__(self, lambert, stub_folder):
        self.lambert, self.stub_folder, self.far = lambert, stub_folder, None

    def __call__(self, kind, instrument, timeout="20 s"):
        if kind == "vxi11":
            self.far = visa.Vxi11({"gpib0,5": instrument})
            connection = {"visa": f"tcpip0::127.0.0.1,{self.far.port}::gpib0,5"}
        elif kind.startswith("usbtmc"):
            self.far = visa.Usbtmc(instrument, ieee488=kind == "usbtmc")
            self.lambert.environment.update(self.far.environment)
            connection = {"visa": USB}
        elif kind == "library":
            self.far = visa.LibraryBackEnd({HISLIP: instrument})
            self.lambert.environment.update(LD_LIBRARY_PATH=str(self.stub_folder), STUB_VISA_PORT=str(self.far.port))
            connection = {"visa": HISLIP}
        else:
            self.far = visa.Prologix({"8 98": instrument}, tcp=kind.endswith("tcp"), ar488=kind == "ar488")
            connection = {"visa": "GPIB0::8::2::INSTR", "adapter": self.far.adapter}
        return {**connection, "timeout": timeout}


@pytest.fixture
def wire(lambert, stub_folder):
    wiring = Wiring(lambert, stub_folder)
    yield wiring
    assert wiring.far is None or wiring.far.violations == []


def meter(connection, **more):
    return {"driver": "text_sensor", "connection": connection, "read": {"query": "READ?"}, **DESCRIBED, **more}


def lamp(connection):
    return {"driver": "text_light", "connection": connection, "switch_on": "OUTP ON", "safe": "OUTP OFF", **DESCRIBED}


def readings(devices, count=3):
    return {"devices": devices, "steps": [{"read": [name for name in devices if name != "lamp"]}] * count}


def in_own_network(request):
    """False once this test has passed in a network of its own, where port 111 is free and needs no privilege."""
    if os.environ.get("LAMBERT_OWN_NETWORK"):
        set_flags, up = 0x8914, 1
        with socket.socket() as any_socket:
            fcntl.ioctl(any_socket, set_flags, struct.pack("16sH22x", b"lo", up))
        return True
    unshare = ["unshare", "--map-root-user", "--net"]
    if (tried := subprocess.run([*unshare, "true"], capture_output=True, text=True)).returncode:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"no network namespace: {tried.stderr}")
    done = subprocess.run([*unshare, sys.executable, "-B", "-m", "pytest", "-q", f"{__file__}::{request.node.name}",
                           f"--basetemp={request.getfixturevalue('tmp_path')}/inner"], capture_output=True, text=True,
                          env={**os.environ, "LAMBERT_OWN_NETWORK": "1"}, timeout=2 * PATIENCE_S)
    assert done.returncode == 0 and "1 passed" in done.stdout, done.stdout + done.stderr
    return False


def test_pyvisa_liblxi_and_lambert_find_one_vxi11_instrument_through_the_portmapper(lambert, request):
    if not in_own_network(request):
        return
    plan = readings({"meter": meter({"visa": "TCPIP::127.0.0.1::INSTR", "timeout": "20 s"})})
    assert "cannot connect to 127.0.0.1:111" in lambert.run(plan, status=3).said
    instrument = Instrument(delays={2: 1000})
    server = visa.Vxi11({"inst0": instrument}, portmapper=True)

    unit = pyvisa.ResourceManager("@py").open_resource("TCPIP::127.0.0.1::INSTR", timeout=20000)
    assert unit.query("*IDN?") == "ACME,Photometer,100,1.0\n" and float(unit.query("READ?")) == 101
    unit.timeout = 50
    with pytest.raises(pyvisa.VisaIOError, match="TMO"):
        unit.query("READ?")
    unit.clear()
    unit.close()

    lxi, reply = ctypes.CDLL("liblxi.so.1"), ctypes.create_string_buffer(100)
    lxi.lxi_init()
    device = lxi.lxi_connect(b"127.0.0.1", 0, b"inst0", 20000, 0)
    assert device >= 0 and lxi.lxi_send(device, b"READ?\n", 6, 20000) == 6
    assert lxi.lxi_receive(device, reply, 100, 20000) == 16 and float(reply.value) == 103
    lxi.lxi_disconnect(device)

    assert column(lambert.run(plan).readings(), "meter_V") == [104, 105, 106]
    assert (server.violations, server.links, instrument.errors) == ([], {}, [])


def test_pymeasure_finds_two_instruments_behind_the_stand_in_adapter():
    from pymeasure.adapters import PrologixAdapter
    far = visa.Prologix({"8": Instrument(100), "22": Instrument(200)})
    adapter = PrologixAdapter(far.adapter["serial"], serial_timeout=0.1)
    first, second = adapter.gpib(8), adapter.gpib(22)
    for client, expected in (first, 101), (second, 201), (first, 102):
        heard = client.ask("READ?")
        while not heard.endswith("\n"):  # its read ends after a silence, which a loaded machine may make
            heard += wait_until(adapter.connection.readline, "the reply").decode()
        assert float(heard) == expected
    assert far.violations == []


def test_pyvisa_accepts_the_stub_library(stub_folder):
    far = visa.LibraryBackEnd({HISLIP: Instrument()})
    script = f"""
import ctypes
from pyvisa.ctwrapper import functions
library = ctypes.CDLL("{stub_folder}/libvisa.so")
library._functions, library._functions_failed = [], []
functions.set_signatures(library)
session, _ = functions.open(library, functions.open_default_resource_manager(library)[0], "{HISLIP}")
functions.write(library, session, b"READ?\\n")
print([functions.read(library, session, 100) for _ in range(2)])"""
    done = subprocess.run([sys.executable, "-c", script], env={**os.environ, "STUB_VISA_PORT": str(far.port)},
                          capture_output=True, text=True, timeout=PATIENCE_S)
    more = int(pyvisa.constants.StatusCode.success_max_count_read)
    assert done.stdout.endswith(f"[(b'+1.010000', {more}), (b'00E+02\\n', 0)]\n"), done.stderr


@pytest.mark.parametrize("kind", [*LINKS, "ar488", "usbtmc-plain"])
def test_each_link_carries_long_commands_and_slow_replies_in_pieces(lambert, wire, kind):
    instrument = Instrument(base := random.Random(kind).randrange(1000), delays={2: 0.7})
    long_command = "DISP:TEXT '" + "++\x1b+ " * 600 + "'"
    run = lambert.run(readings({"meter": meter(wire(kind, instrument), setup=long_command)}))
    assert column(run.readings(), "meter_V") == [base + 1, base + 2, base + 3]
    assert run.json("run.json")["devices"]["meter"]["identity"] == f"ACME,Photometer,{base},1.0"
    assert long_command in instrument.heard and instrument.errors == []
    left = {"vxi11": "links", "library": "open", "prologix": "saved_addresses"}.get(kind)
    assert not (left and getattr(wire.far, left))


@pytest.mark.parametrize("kind", LINKS)
def test_a_reading_that_never_ends_is_cleared_and_taken_again(lambert, wire, kind):
    instrument = Instrument(delays={2: 1000})
    run = lambert.run(readings({"meter": meter(wire(kind, instrument, timeout="1.5 s"))}))
    assert column(run.readings(), "meter_V") == [101, 103, 104]


@pytest.mark.parametrize("kind", LINKS)
def test_what_another_program_left_unfinished_is_cleared_first(lambert, wire, kind):
    instrument = Instrument(delays={1: 1000})
    instrument.write(b"READ?\nOUTP O", end=False)
    device = {"driver": "text_sensor", "connection": wire(kind, instrument), "read": {"query": "READ?"}}
    assert column(lambert.run(readings({"meter": device})).readings(), "meter_V") == [102, 103, 104]
    assert instrument.clears == 1 and instrument.errors == []


@pytest.mark.parametrize("kind", ["vxi11", "prologix", "usbtmc", "library"])
@pytest.mark.parametrize("victim", ["guard", "worker"])
def test_a_pending_read_holds_up_neither_a_stop_nor_the_rescue(lambert, wire, kind, victim):
    """The timeout is longer than the test's patience, so waiting for the read would fail it."""
    instrument = Instrument(delays={1: 1000})
    connection = wire(kind, instrument, timeout="500 s")
    plan = lambert.write("plan.yaml", {"devices": {"meter": meter(connection), "lamp": lamp(connection)},
                                       "steps": [{"set": {"lamp": "on"}}, {"read": ["meter"]}]})
    process = lambert.start("run", plan, "--out", lambert.new_folder(), "--yes")
    wait_until(lambda: instrument.count == 1 and instrument.lit, "the reading")
    os.kill(*((process.pid, signal.SIGINT) if victim == "guard" else (worker_of(process), signal.SIGKILL)))
    lambert.finish(process, 130 if victim == "guard" else 137)
    assert not instrument.lit


@pytest.mark.parametrize("kind", ["usbtmc-plain", "library"])
def test_a_read_that_blocks_for_longer_than_the_guards_patience_is_no_hang(lambert, wire, kind):
    run = lambert.run(readings({"meter": meter(wire(kind, Instrument(delays={1: 3.5})))}, 1))
    assert column(run.readings(), "meter_V") == [101]


@pytest.mark.parametrize("trouble, cause", [
    (visa.LibraryBackEnd.CRASH, "has crashed"), (visa.LibraryBackEnd.HANG, "has not returned after"),
    (0xBFFF00A6, "viRead gave 0xBFFF00A6")])
def test_a_library_that_fails_ends_the_run_with_the_lamp_off(lambert, wire, trouble, cause):
    instrument = Instrument()
    connection, answer = wire("library", instrument, timeout="1 s"), instrument.answer

    def answer_and_spoil(command):
        wire.far.trouble = trouble if command == "READ?" else None
        return answer(command)

    instrument.answer = answer_and_spoil
    run = lambert.run({"devices": {"meter": meter(connection), "lamp": lamp(connection)},
                       "steps": [{"set": {"lamp": "on"}}, {"read": ["meter"]}]}, status=3)
    assert cause in run.said and "OUTP ON" in instrument.heard and not instrument.lit


@pytest.mark.parametrize("tcp", [False, True])
def test_instruments_share_an_adapter_in_a_run_its_recording_and_safe(lambert, tcp):
    chance = random.Random(tcp)
    parts = {"a": Instrument(100, {n: chance.choice([0, 0.12]) for n in range(9)}),
             "b": Instrument(200, {n: chance.choice([0, 0.12]) for n in range(9)}), "lamp": Instrument(300)}
    far = visa.Prologix({str(address): part for address, part in enumerate(parts.values(), 7)}, tcp=tcp)
    devices = {name: (lamp if name == "lamp" else meter)(
        {"visa": f"GPIB::{address}", "adapter": far.adapter, "timeout": "20 s", "read_slice": "0.05 s"})
        for address, name in enumerate(parts, 7)}
    plan = readings(devices, 6)
    plan["steps"].insert(0, {"set": {"lamp": "on"}})
    run = lambert.run(plan, None, "--record")
    for name in "ab":
        assert column(run.readings(), f"{name}_V") == [parts[name].base + n for n in range(1, 7)]
    assert not any(part.errors for part in parts.values()) and far.violations == [] and far.saved_addresses == 0

    parts["lamp"].write(b"OUTP ON\n")
    lambert("safe", "plan.yaml")
    assert not parts["lamp"].lit

    for name, device in devices.items():
        device["connection"] = {"replay": run.path / "traffic" / f"{name}.txt"}
    replayed = lambert.run(plan)
    assert all(column(replayed.readings(), name) == column(run.readings(), name) for name in ("a_V", "b_V"))


def test_one_instruments_second_line_is_never_anothers_reading(lambert):
    talkative = Instrument(100)
    answer = talkative.answer
    talkative.answer = lambda command: answer(command) + "\n+6.66E+02" * (command == "READ?")
    far = visa.Prologix({"1": talkative, "2": Instrument(200)})
    take = far.take

    def take_slowly(line):
        for piece in take(line):
            for part in piece.splitlines(keepends=True):
                if part.startswith(b"+6"):
                    time.sleep(0.1)
                yield part

    far.take = take_slowly
    devices = {name: {"driver": "text_sensor", "read": {"query": "READ?"},
                      "connection": {"visa": f"GPIB::{address}", "adapter": far.adapter, "timeout": "20 s"}}
               for name, address in [("a", 1), ("b", 2)]}
    assert column(lambert.run(readings(devices)).readings(), "b_V") == [201, 202, 203]


@pytest.mark.parametrize("kind", ["socket", "serial", "prologix"])
def test_the_mainframe_is_found_by_a_resource_string(lambert, wire, kind):
    address = Emulator(lambert, tcp=kind != "serial").address["daq"]
    connection = (wire(kind, visa.Relay(address)) if kind == "prologix" else
                  {"visa": f"ASRL{address}::INSTR" if kind == "serial" else
                   "TCPIP0::{}::{}::SOCKET".format(*address.split(":"))})
    bench = lambert.write("bench.yaml", {"include": CONFIGS / "benches/goniometer.yaml",
                                         "devices": {"daq": {"driver": "agilent_34970a", "connection": connection}}})
    assert "34970A" in json.loads(lambert("probe", bench, "--json").stdout)["daq"]["identity"]


@pytest.mark.parametrize("kind, change, cause", [
    ("usbtmc", {"visa": "USB::0x1313::0x8078::P9::INSTR"}, "found: USB::0x1313::0x8078::OTHER::0::INSTR, USB"),
    ("library", {"visa": "GPIB1::3::INSTR"}, "finds no such instrument"),
    ("library", {"library": "./absent.so"}, "cannot load the VISA library"),
    ("library", {"library": "libm.so.6"}, "it has no viOpenDefaultRM"),
    ("prologix", {"visa": "GPIB::9", "timeout": "0.1 s", "read_slice": "0.05 s"}, "Check the GPIB address")])
def test_an_instrument_that_is_not_there_is_named_with_the_cause(lambert, wire, kind, change, cause):
    bench = lambert.write("bench.yaml", {"devices": {"meter": meter({**wire(kind, Instrument()), **change})}})
    assert cause in json.loads(lambert("probe", bench, "--json", status=3).stdout)["meter"]["error"]


@pytest.mark.parametrize("spoil, cause", [
    (lambda reply: b"HTTP/1.1 400 Bad Request\r\n\r\n", "not one of RPC"),
    (lambda reply: reply[:7] + b"\x63" + reply[8:], "something other than the reply"),
    (lambda reply: reply[:12] + visa.words(0x80000010) + reply[16:32], "cut short"),
    (lambda reply: reply[:32] + visa.words(11) + reply[36:], "another program has locked it")])
def test_a_bad_vxi11_reply_is_a_fault_with_its_cause(lambert, wire, spoil, cause):
    bench = lambert.write("bench.yaml", {"devices": {"meter": meter(wire("vxi11", Instrument()))}})
    wire.far.spoil = spoil
    assert cause in lambert.refuses("probe", bench, status=3)


@pytest.mark.parametrize("connection, cause", [
    ({"visa": "TCPIP::127.0.0.1::5025"}, "a port needs ::SOCKET"),
    ({"visa": "GPIB::31::INSTR"}, "address must be a number from 0 to 30"),
    ({"visa": "GPIB::8", "serial": "/dev/null"}, "exactly one of"),
    ({"visa": USB, "adapter": {"serial": "/dev/null"}}, "for a GPIB resource"),
    ({"visa": "GPIB::8", "adapter": {"baud": 9600}}, "give one of"),
    ({"visa": "GPIB::8", "adapter": {"tcp": "127.0.0.1:0"}}, "expected HOST or HOST:PORT"),
    ({"serial": "/dev/null", "adapter": {"serial": "/dev/null"}}, "it goes with 'visa'"),
    ({"visa": "ASRL1::INSTR", "library": "libvisa.so"}, "leave it out")])
def test_check_refuses_a_connection_that_cannot_work(lambert, connection, cause):
    said = lambert.refuses("check", lambert.write("plan.yaml", readings({"meter": meter(connection)})))
    assert re.search(rf"plan.yaml:\d+:\d+: .*{cause}", said)


def test_an_adapters_relative_path_survives_in_the_run_folder(lambert, wire):
    connection = wire("prologix", Instrument())
    (lambert.home / "adapter").symlink_to(connection["adapter"]["serial"])
    run = lambert.run(readings({"meter": meter({**connection, "adapter": {"serial": "adapter"}})}, 1))
    assert str(lambert.home / "adapter") in (run.path / "experiment.yaml").read_text()
