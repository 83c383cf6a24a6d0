"""python_sensor, python_axis and python_light: with classes that behave, that do not, and PyMeasure's."""
import hashlib
import math
import os
import random
import re
import shutil
import signal
import socketserver
import sys
import threading
from pathlib import Path

import pytest

from support.processes import worker_of
from support.program import ROOT, Folder, column, wait_until

READ = [{"read": ["meter"]}]
SWEEP = [{"set": {"lamp": "on"}}, {"sweep": {"arm": ["10 deg", "20 deg", "30 deg"]}, "read": ["meter"]}]


class Bench:
    def __init__(self, lambert):
        self.file = lambert.home / "events"
        self.file.touch()
        shutil.copy(ROOT / "tests/support/python_bench.py", lambert.home / "parts.py")

    def part(self, role, name, given, settings):
        return {"driver": f"python_{role}", "python": sys.executable, "module": "parts.py", "class": name,
                "arguments": {"events": str(self.file), **(given or {})}, **settings}

    def meter(self, given=None, **settings):
        return self.part("sensor", "Meter", given, {"read": {"attribute": "power", "unit": "W"}, **settings})

    def arm(self, given=None, **settings):
        return self.part("axis", "Stage", given, {
            "move": "go", "done": {"attribute": "busy", "value": False}, "position": "where", "safe": "stop",
            "travel": ["-90 deg", "90 deg"], **settings})

    def lamp(self, given=None, **settings):
        return self.part("light", "Lamp", given, {"switch_on": "light", "safe": ["ramp_down", "darken"], **settings})

    def plan(self, steps=SWEEP, **devices):
        return {"devices": {"arm": self.arm(), "lamp": self.lamp(), "meter": self.meter(), **devices}, "steps": steps}

    def events(self, part=None):
        lines = [line.split() for line in self.file.read_text().splitlines()]
        return [what for who, what, _ in lines if who == part] if part else lines

    def running(self):
        def alive(process):
            try:
                return Path(f"/proc/{process}/stat").read_text().rsplit(")", 1)[1].split()[0] != "Z"
            except OSError:
                return False
        return [line for line in self.events() if alive(line[2])]

    def assert_safe(self):
        assert self.events("Stage")[-1] == "stop" and self.events("Lamp")[-1] == "off", self.events()
        wait_until(lambda: not self.running(), "every Python to end", 20)


@pytest.fixture
def bench(lambert):
    return Bench(lambert)


def read(lambert, meter, status=0, samples=1):
    return lambert.run({"devices": {"meter": meter}, "steps": [{"read": ["meter"], "samples": samples}]},
                       status=status)


def test_a_sweep_homes_moves_reads_and_ends_safe(lambert, bench):
    arm = bench.arm(home="home", position={"attribute": "where", "scale": 0.01, "offset": -5})
    meter = bench.meter(setup={"attribute": "gain", "value": 2.5})
    run = lambert.run(bench.plan(arm=arm, meter=meter))
    assert column(run.readings(), "arm_deg") == pytest.approx([10, 20, 30])
    assert column(run.readings(), "meter_W") == [2.5, 5, 7.5]
    assert bench.events("Stage") == ["made", "home", "go_1500", "go_2500", "go_3500", "stop"]
    bench.assert_safe()
    source = (lambert.home / "parts.py").read_bytes()
    assert (run.path / "inputs/parts.py").read_bytes() == source
    assert run.json("run.json")["devices"]["meter"]["module_sha256"] == hashlib.sha256(source).hexdigest()


def test_an_axis_has_any_unit(lambert, bench):
    arm = bench.arm(unit="nm", travel=["0.3 um", "900 nm"], speed="100 nm/s", tolerance="0.05 nm")
    run = lambert.run(bench.plan([{"sweep": {"arm": ["400 nm", "0.5 um"]}, "read": ["meter"]}], arm=arm))
    assert column(run.readings(), "arm_nm") == [400, 500]


def test_check_starts_nothing(lambert, bench):
    lambert.write("parts.py", "open('imported', 'w')")
    lambert("check", lambert.write("plan.yaml", bench.plan()))
    assert not (lambert.home / "imported").exists()


@pytest.mark.parametrize("device, change, cause", [
    ("arm", {"safe": None}, "'safe' is missing"), ("lamp", {"safe": None}, "'safe' is missing"),
    ("lamp", {"safe": []}, "name at least one"), ("lamp", {"safe": "darken()"}, "leave out the brackets"),
    ("meter", {"module": "absent.py"}, "there is no file"), ("meter", {"class": 'A", "b'}, "not a Python name"),
    ("arm", {"unit": "nm", "travel": ["1 nm", "2 nm"], "speed": "1 nm/s"}, "'tolerance' is missing"),
    ("meter", {"read": "power"}, "'unit' is missing")])
def test_check_refuses_what_cannot_work(lambert, bench, device, change, cause):
    plan = bench.plan()
    plan["devices"][device].update(change)
    assert re.search(rf"plan.yaml:\d+:\d+: .*{cause}", lambert.refuses("check", lambert.write("plan.yaml", plan)))


def test_arguments_arrive_with_their_types(lambert, bench):
    plan = lambert.write("plan.yaml", f"""lambert: 1
devices:
  meter: {{driver: python_sensor, module: parts.py, class: Meter, identity: settings,
          read: {{attribute: power, unit: W}},
          arguments: {{events: {bench.file}, a: 3, b: "3", c: 1e-3, d: 2.0, e: off, f: 007, g: 0x1F, h: null,
                      i: [COM3, -4, {{j: "\\r\\n\\"\\\\ µ"}}], k: 12345678901234567891}}}}
steps: [{{read: [meter]}}]""")
    assert lambert.run(plan).json("run.json")["devices"]["meter"]["identity"] == repr({
        "a": 3, "b": "3", "c": 0.001, "d": 2.0, "e": False, "f": "007", "g": 31, "h": None,
        "i": ["COM3", -4, {"j": '\r\n"\\ µ'}], "k": 12345678901234567891})


@pytest.mark.parametrize("attribute", ["noisy", "later"])
def test_printing_and_coroutines_leave_the_readings_alone(lambert, bench, attribute):
    run = read(lambert, bench.meter(read={"attribute": attribute, "unit": "W"}), samples=3)
    assert column(run.readings(), "meter_W") == [2] and "666" not in run.said
    log = (run.path / "run.log").read_text()
    assert ("meter: printed: 1 ok 666" in log) == (attribute == "noisy") and log.count("\n") < 10100


@pytest.mark.parametrize("expression", ["None", "'1.5'", "True", "[1, 2]", "float('nan')", "1j"])
def test_what_is_no_number_is_never_stored(lambert, bench, expression):
    run = read(lambert, bench.meter(read={"attribute": "give", "arguments": [expression], "unit": "W"}), status=3)
    assert "which is not a number" in run.said and run.readings() == []


@pytest.mark.parametrize("expression, value", [("0, 9.9e37", None), ("0, -1e999", None), ("0, 1 / 3", 1 / 3)])
def test_an_item_is_taken_in_full_or_flagged_as_an_overload(lambert, bench, expression, value):
    run = read(lambert, bench.meter(read={"attribute": "give", "arguments": [expression], "item": 1, "unit": "W"}))
    stored = column(run.readings(), "meter_W")[0]
    assert (math.isnan(stored) and "overloaded" in run.said) if value is None else stored == pytest.approx(value, 1e-9)


@pytest.mark.parametrize("change, cause", [
    ({"safe": "darkne"}, "Lamp has no 'darkne' (did you mean 'darken'?)"),
    ({"safe": "lit"}, "'lit' is not a method: give the 'value'"),
    ({"safe": {"attribute": "litt", "value": False}}, "Lamp has no 'litt'"),
    ({"safe": {"attribute": "darken", "value": True}}, "'darken' is a method"),
    ({"class": "Lump"}, "parts has no 'Lump'"), ({"module": "parts"}, "has no module 'parts'"),
    ({"python": "no-such-python"}, "cannot run 'no-such-python'"), ({"python": "false"}, "ended with status 1")])
def test_a_slip_shows_before_the_lamp_is_lit(lambert, bench, change, cause):
    run = lambert.run({"devices": {"lamp": bench.lamp(**change), "meter": bench.meter()},
                       "steps": [SWEEP[0], *READ]}, status=3)
    assert cause in run.said and "on" not in bench.events("Lamp")


@pytest.mark.parametrize("how, words", [
    ("raise", "OSError: the cable is gnawed"), ("deep", "OSError: the cable is gnawed"), ("exit", "SystemExit: 7"),
    ("crash", "Python crashed (Segmentation fault)"), ("sleep", "no end after"), ("spin", "no end after")])
def test_a_class_that_fails_in_mid_move_is_stopped_and_its_traceback_shown(lambert, bench, how, words):
    waits = {"timeout": "2 s", "speed": "1000 deg/s"} if words == "no end after" else {}
    run = lambert.run(bench.plan(arm=bench.arm({"trouble": {"go 20": how}}, **waits)), status=3)
    assert f"arm: Stage.go: {words}" in run.said and re.search(r'parts.py", line \d+,? in misbehave', run.said)
    assert "<lambert>" not in run.said and len(run.readings()) == 1 and run.status == "failed"
    bench.assert_safe()


def test_a_class_that_vanishes_leaves_its_last_words(lambert, bench):
    run = lambert.run(bench.plan(meter=bench.meter({"trouble": {"read 2": "vanish"}})), status=3)
    assert "Python ended with status 9. Its last words:\ngoodbye, world" in run.said
    bench.assert_safe()


def test_a_safe_state_that_fails_in_a_spoilt_object_is_reached_in_a_new_one(lambert, bench):
    lambert.run(bench.plan(lamp=bench.lamp({"breaks": True})))
    assert bench.events("Lamp") == ["made", "on", "ramp", "made", "ramp", "off"]


def test_a_slow_stop_is_waited_for(lambert, bench):
    run = lambert.run(bench.plan(arm=bench.arm({"trouble": {"stop": "slow"}}, finish="home")))
    assert bench.events("Stage")[-3:] == ["go_30", "stop", "home"] and "not yet safe" not in run.said


def test_safe_tries_every_step_and_says_that_one_failed(lambert, bench):
    file = lambert.write("bench.yaml", {"devices": {"lamp": bench.lamp({"trouble": {"ramp": "raise"}})}})
    said = lambert.refuses("safe", file, status=3)
    assert "gnawed" in said and "MAY NOT BE SAFE" in said and bench.events("Lamp")[-1] == "off"


def test_safe_needs_neither_a_setup_nor_a_meter_that_works(lambert, bench):
    plan = bench.plan(lamp=bench.lamp(setup="absent"), meter=bench.meter({"trouble": {"made": "raise"}}))
    lambert("safe", lambert.write("plan.yaml", plan), status=None)
    bench.assert_safe()


@pytest.mark.parametrize("how, victim, sent, status", [
    ("sleep", "guard", signal.SIGINT, 130), ("deaf", "guard", signal.SIGTERM, 143),
    ("deaf", "worker", signal.SIGKILL, 137), ("sleep", "guard", signal.SIGKILL, -9), ("sleep", "safe", None, 143)])
def test_a_blocking_move_is_stopped_whatever_ends_the_run(lambert, bench, how, victim, sent, status):
    plan = lambert.write("plan.yaml", bench.plan(arm=bench.arm({"trouble": {"go 20": how}}, timeout="1000 s")))
    out = lambert.new_folder()
    process = lambert.start("run", plan, "--out", out, "--yes")
    wait_until(lambda: bench.events("Helper") if how == "deaf" else "go_20" in bench.events("Stage"), "the move")
    if victim == "safe":
        assert "in use by another Lambert" in lambert.refuses("probe", plan, status=3)
        lambert("safe", plan)
    else:
        os.kill(process.pid if victim == "guard" else worker_of(process), sent)
    lambert.finish(process, status)
    wait_until(lambda: out.status != "running", "the record")
    bench.assert_safe()


def test_an_axis_that_stops_short_is_a_fault(lambert, bench):
    run = lambert.run(bench.plan(arm=bench.arm({"short_by": 0.2})), status=3)
    assert "it stands at 10.2 deg in place of 10 deg" in run.said and run.readings() == []
    bench.assert_safe()


def test_an_axis_that_loses_its_place_between_points_is_a_fault(lambert, bench):
    saboteur = bench.part("sensor", "Stage", None, {"read": {"attribute": "restart", "unit": "V"}})
    run = lambert.run(bench.plan([{"set": {"arm": "10 deg"}}, *READ, *READ], meter=saboteur), status=3)
    assert "it stands at 0 deg in place of 10 deg" in run.said and len(run.readings()) <= 1
    assert bench.events("Stage").count("made") == 1  # the two devices shared it


def test_devices_that_share_an_object_cannot_set_it_up_differently(lambert, bench):
    devices = {name: bench.meter(setup={"attribute": "gain", "value": gain}) for name, gain in [("meter", 1), ("b", 2)]}
    said = lambert.refuses("check", lambert.write("plan.yaml", {"devices": devices, "steps": READ}))
    assert "shares one Meter with 'meter', which sets up 'gain' differently" in said


def test_a_mended_class_resumes_among_its_neighbours_under_a_wrapper(lambert, bench):
    lambert.write("wrapper", f'#!/bin/sh\nGAIN=4 {sys.executable} "$@"\n').chmod(0o755)
    source = "import os, parts\nclass Mine(parts.Meter):\n    gain = int(os.environ['GAIN'])\n"
    lambert.write("mine.py", source + "    power = property(lambda self: 1 / 0)\n")
    run = read(lambert, bench.meter(**{"module": "mine.py", "class": "Mine", "python": "./wrapper"}), status=3)
    lambert.write("mine.py", source)
    lambert("resume", run, "--yes")
    assert column(run.readings(), "meter_W") == [4]


@pytest.mark.parametrize("role", ["python_sensor", "python_axis", "python_light"])
def test_a_new_driver_runs_its_example(lambert, role):
    lambert("plugins", "new", role, "acme")
    assert "class AcmeDriver:" in (lambert.home / "acme/driver.py").read_text()
    lambert("probe", "acme/example.yaml")
    lambert("run", "acme/example.yaml", "--out", "out")
    assert Folder(lambert.home / "out").status == "complete"


class Laboratory(socketserver.ThreadingTCPServer):
    """An ESP300, a Keithley 2400 that feeds the lamp, and an SR830 that sees it, all on one loopback port."""
    daemon_threads = True

    def __init__(self, gain):
        self.heard, self.gain, self.angles, self.current_A, self.lit, self.polls = [], gain, [0, 0, 0], 0, False, 0
        laboratory = self

        class Handler(socketserver.StreamRequestHandler):
            def handle(self):
                for line in self.rfile:
                    laboratory.heard.append(line.decode().strip())
                    if (reply := laboratory.answer(laboratory.heard[-1])) is not None:
                        self.wfile.write(f"{reply}\n".encode())

        super().__init__(("127.0.0.1", 0), Handler)
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def answer(self, command):
        if command[1:3] == "PA":
            self.angles[int(command[0])], self.polls = float(command[3:]), 2
        elif command[1:] == "MD?":
            self.polls -= 1
            return int(self.polls <= 0)
        elif command[1:] == "TP":
            return self.angles[int(command[0])] - max(self.polls, 0)
        elif command.startswith(":SOUR:CURR:LEV "):
            self.current_A = float(command.split()[1])
        elif command.startswith("OUTPUT "):
            self.lit = command == "OUTPUT ON"
        elif command == "OUTP?1":
            return self.gain * self.current_A * self.lit * math.cos(math.radians(self.angles[1] + self.angles[2]))
        return {"*IDN?": "Stanford_Research_Systems,SR830,s/n00111,ver1.07", "*OPC?": 1}.get(command)


def test_pymeasures_own_classes_measure_a_cosine(lambert):
    chance = random.Random(12)
    gain, angles = chance.uniform(1, 2), [round(chance.uniform(-60, 60), 2) for _ in range(4)]
    laboratory = Laboratory(gain)

    def instrument(role, module, name, **settings):
        return {"driver": f"python_{role}", "python": sys.executable, "module": f"pymeasure.instruments.{module}",
                "class": name, "start_timeout": "100 s", **settings,
                "arguments": {"adapter" if name == "Keithley2400" else "resourceName":
                              f"TCPIP::127.0.0.1::{laboratory.server_address[1]}::SOCKET",
                              "visa_library": "@py", "read_termination": "\n", "timeout": 20000}}

    def axis(name):
        return instrument("axis", "newport", "ESP300", setup=f"{name}.enable", move=f"{name}.position",
                          done=f"{name}.motion_done", position=f"{name}.position", travel=["-90 deg", "90 deg"],
                          safe={"attribute": f"{name}.write", "arguments": "ST"})

    run = lambert.run({
        "devices": {"arm": axis("x"), "tilt": axis("y"),
                    "lamp": instrument("light", "keithley", "Keithley2400",
                                       switch_on=[{"attribute": "source_current", "value": 0.5}, "enable_source"],
                                       safe=["disable_source", {"attribute": "ask", "arguments": "*OPC?"}]),
                    "meter": instrument("sensor", "srs", "SR830", identity="id", read={"attribute": "x", "unit": "V"},
                                        setup={"attribute": "sensitivity", "value": 1})},
        "steps": [{"set": {"lamp": "on", "tilt": "5 deg"}},
                  {"sweep": {"arm": [f"{angle} deg" for angle in angles]}, "read": ["meter"]}]})
    laboratory.shutdown()
    assert column(run.readings(), "meter_V") == pytest.approx(
        [gain * 0.5 * math.cos(math.radians(angle + 5)) for angle in angles])
    assert {"1MO", "2MO", "SENS26", "1ST", "2ST"} <= set(laboratory.heard) and not laboratory.lit
    assert "SR830" in run.json("run.json")["devices"]["meter"]["identity"]
