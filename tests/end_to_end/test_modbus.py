"""Modbus sensors, against pymodbus and against frames captured from a real SMP11."""
import asyncio
import threading

import pytest
from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server.async_io import ModbusTcpServer

from support.instruments import Instrument
from support.program import CONFIGS, wait_until

CAPTURED = {bytes.fromhex("01 04 00 02 00 08 50 0C"): bytes.fromhex(
    "01 04 10 00 01 00 08 00 00 00 00 00 00 00 00 00 E7 00 F4 3A D4")}


class CapturedSmp11(Instrument):
    command = rb"(.{8})"
    reply_end = ""

    def answer(self, command):
        return CAPTURED.get(command.encode("latin-1"), b"").decode("latin-1")


def serve(registers):
    """The address of a server with these registers."""
    block = ModbusSequentialDataBlock(0, [registers.get(number, 0) & 0xFFFF for number in range(100)])
    context = ModbusServerContext(ModbusSlaveContext(ir=block, hr=block, zero_mode=True))
    servers = []

    async def main():
        servers.append(ModbusTcpServer(context, address=("127.0.0.1", 0)))
        await servers[0].serve_forever()

    threading.Thread(target=asyncio.run, args=(main(),), daemon=True).start()
    listener = wait_until(lambda: servers and servers[0].server and servers[0].server.sockets, "the server")
    return "127.0.0.1:%d" % listener[0].getsockname()[1]


def read(lambert, smp, status=0):
    sr20 = {2: 1, 3: 14464, 6: -525, 8: 100, 9: 100, 10: -1, 11: -2000, 40: 4711}
    return lambert.run({"bench": CONFIGS / "benches/modbus.yaml", "steps": [{"read": ["smp", "sr20"]}]},
                       {"devices.smp.connection": {"tcp": serve(smp)},
                        "devices.sr20.connection": {"tcp": serve(sr20)}}, status=status)


def test_both_profiles_scale_their_registers(lambert):
    run = read(lambert, {0: 603, 2: 1, 3: 8, 4: 1, 5: -25, 8: 231, 9: 244, 42: 1234})
    wanted = {"smp_irradiance_W_m2": -2.5, "smp_temperature_degC": 23.1, "sr20_irradiance_W_m2": 800,
              "sr20_temperature_degC": -5.25, "sr20_signal_V": -2e-6}
    assert {name: float(run.readings()[0][name]) for name in wanted} == pytest.approx(wanted)
    assert "4711" in str(run.json("run.json")["devices"]["sr20"])


def test_the_sensors_flags_void_a_reading_or_stop_the_run(lambert):
    assert "overload" in read(lambert, {2: 1, 3: 2}).readings()[0]["flags"]
    assert "normal mode" in read(lambert, {2: 5}, 3).said


def test_the_request_and_its_reading_are_those_captured(lambert):
    sensor = CapturedSmp11()
    run = lambert.run({"devices": {"smp": {"driver": CONFIGS / "drivers/kipp-zonen-smp.yaml", "identity": None,
                                           "connection": {"serial": sensor.path, "parity": "none"}}},
                       "steps": [{"read": ["smp"]}]})
    row, = run.readings()
    assert [float(row[f"smp_{name}"]) for name in ("irradiance_W_m2", "temperature_degC", "supply_V")] == (
        pytest.approx([0, 23.1, 24.4]))
