"""Modbus sensors, against pymodbus and against frames captured from a real SMP11."""
import asyncio
import struct
import threading
import time

import pytest
from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server.async_io import ModbusTcpServer
from pymodbus.utilities import computeCRC

from support.instruments import Instrument
from support.program import CONFIGS, column, wait_until

CAPTURED = {bytes.fromhex("01 04 00 02 00 08 50 0C"): bytes.fromhex(
    "01 04 10 00 01 00 08 00 00 00 00 00 00 00 00 00 E7 00 F4 3A D4")}


class CapturedSmp11(Instrument):
    command = rb"(.{8})"
    reply_end = ""

    def answer(self, command):
        return CAPTURED.get(command.encode("latin-1"), b"").decode("latin-1")


def serve(registers):
    """The address of a server with these registers."""
    block = ModbusSequentialDataBlock(0, [registers.get(number, 0) & 0xFFFF for number in range(200)])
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


class RtuBus(Instrument):
    """Sensors at any address, whose irradiance is that address. `quiet_s` holds the silence before each request."""
    command = rb"(.{8})"
    reply_end = ""

    def __init__(self, divisor=100):
        self.divisor, self.quiet_s, self.spoke_s = divisor, [], 0
        super().__init__()

    def answer(self, command):
        self.quiet_s.append(time.monotonic() - self.spoke_s)
        address, function, first, count, checksum = struct.unpack(">BBHHH", command.encode("latin-1"))
        assert checksum == computeCRC(command.encode("latin-1")[:6])
        registers = {3: 100 * address, 8: self.divisor, 9: 100}
        frame = struct.pack(f">BBB{count}H", address, function, 2 * count,
                            *(registers.get(first + i, 0) for i in range(count)))
        self.spoke_s = time.monotonic()
        return (frame + struct.pack(">H", computeCRC(frame))).decode("latin-1")


def on_bus(bus, *addresses):
    return {"steps": [{"read": [f"s{address}" for address in addresses], "samples": 2}] * 2, "devices": {
        f"s{address}": {"driver": CONFIGS / "drivers/hukseflux-sr20-d2.yaml",
                        "connection": {"serial": bus.path, "address": address, "timeout": "10 s"}}
        for address in addresses}}


def test_sensors_share_a_bus_with_a_pause_between_frames_and_can_be_replayed(lambert):
    bus = RtuBus()
    plan = on_bus(bus, 1, 7)
    run = lambert.run(plan, None, "--record")
    assert min(bus.quiet_s) >= 3.5 * 11 / 19200
    for name, device in plan["devices"].items():
        device["connection"] = {"replay": run.path / f"traffic/{name}.txt", "address": int(name[1:])}
    for done in run, lambert.run(plan):
        assert [column(done.readings(), f"s{n}_irradiance_W_m2") for n in (1, 7)] == [[1, 1], [7, 7]]


def test_a_bus_is_locked_against_another_run(lambert):
    bus = RtuBus()
    lambert.start("run", lambert.write("first.yaml", {**on_bus(bus, 1), "steps": [{"wait": "1 h"}]}), "--yes")
    wait_until(lambda: bus.heard, "the first run")
    assert "in use by another Lambert" in lambert.run(on_bus(bus, 2), status=3).said


def test_a_divisor_of_zero_stops_the_run(lambert):
    assert "divisor of 'irradiance', holds 0" in lambert.run(on_bus(RtuBus(divisor=0), 1), status=3).said


def test_an_sr30_is_read_in_several_requests(lambert):
    registers = {2: 1, 3: 14464, 6: -525, 10: 122, 11: 4608, 98: 1234, 137: 32424, 194: 35, 196: 7800, 198: 375}
    run = lambert.run({"steps": [{"read": ["sr30"]}], "devices": {"sr30": {
        "driver": CONFIGS / "drivers/hukseflux-sr30.yaml", "connection": {"tcp": serve(registers)},
        "quantities": {"irradiance": {"accuracy": {"offset": "0.2 mW/cm2"}}}}}})
    wanted = {"irradiance_W_m2": 800, "temperature_degC": -5.25, "signal_V": 8e-3, "humidity_pct": 12.34,
              "pressure_mbar": 1013.25, "tilt_deg": 0.35, "fan_rpm": 7800, "heater_mA": 375}
    assert {name: float(run.readings()[0][f"sr30_{name}"]) for name in wanted} == pytest.approx(wanted)
    assert run.json("run.json")["devices"]["sr30"]["irradiance.meter_offset"] == pytest.approx(2)


def test_a_quantitys_accuracy_reaches_the_uncertainty(lambert):
    def u_W_m2(**irradiance):
        sensor = {"driver": CONFIGS / "drivers/hukseflux-sr30.yaml", "connection": {"tcp": serve({3: 10000})},
                  "interval": "0 s", "quantities": {"irradiance": irradiance}}
        run = lambert.run({
            "devices": {"sr30": sensor, "arm": {"driver": "simulated_axis"}},
            "steps": [{"sweep": {"arm": ["-60 deg", "0 deg", "60 deg"]}, "read": ["sr30"], "samples": 3}],
            "analysis": {"net": {"method": "net_signal", "sensor": "sr30_irradiance"}}})
        return float(run.table("net.signal")[-1]["u"] or 0)
    assert u_W_m2(accuracy={"relative": "3 %"}) ** 2 - u_W_m2() ** 2 == pytest.approx(3)  # of 100 W/m2
