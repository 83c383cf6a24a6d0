"""A running `lambert emulate`, with a bench file that is wired to it."""
import contextlib
import json
import os
import pty
import select
import threading
import tty

from support.program import CONFIGS, PATIENCE_S, sets

STOP_V, DEAD_BAND_V = 2.5, 0.07
# It runs in real time, so the arm starts near its home switch and the tripod level.
QUICK = {"arm.start": "-88 deg", "tripod.tilt": "[0 deg, 0 deg]"}


class Emulator:
    """`settings` are those of the simulated DAQ; `devices` are merged into the bench."""

    def __init__(self, lambert, settings=None, devices=None, tcp=False, supply=None):
        name = f"emulator-{len(lambert.started)}"
        self.truth_file = lambert.home / f"{name}.json"
        settings = {f"devices.daq.{key}": value for key, value in {**QUICK, **(settings or {})}.items()}
        where = ["--tcp", 0] if tcp else ["--link", lambert.home / name]
        self.process = lambert.start("emulate", CONFIGS / "benches/simulated.yaml", *where,
                                     "--truth", self.truth_file, *sets(settings))
        lines = [self.process.stdout.readline().split() for _ in range(2)]
        assert all(lines), self.process.log.read_text()
        self.address = dict(lines)
        kind = "tcp" if tcp else "serial"
        wired = {"daq": {"driver": "agilent_34970a", "connection": {kind: self.address["daq"]}},
                 "arm": {"park": "-88 deg"}, **(devices or {})}
        if supply is not None:
            wired["lamp"] = {"driver": "scpi_lamp", "connection": {kind: self.address["lamp"]},
                             "current": "8.2 A", "voltage_limit": "130 V", "warm_up": "0 s", **supply}
        self.bench = lambert.write(f"{name}.yaml",
                                   {"include": CONFIGS / "benches/goniometer.yaml", "devices": wired})

    def truth(self):
        return json.loads(self.truth_file.read_text())

    def moving(self):
        return any(abs(volts - STOP_V) > DEAD_BAND_V for volts in self.truth()["motors_V"])

    def catch_up(self):
        """Waits for a truth that was taken after this call."""
        for _ in range(3):
            before_s = self.truth()["time_s"]
            while self.truth()["time_s"] == before_s:
                assert self.process.poll() is None

    def assert_safe(self):
        self.catch_up()
        truth = self.truth()
        assert not self.moving() and not truth["lamp_on"] and truth["resets"] == 0, truth


class Terminal:
    """A serial port with no flow control, so that every byte shows."""

    def __init__(self, path):
        self.port, self.unread = os.open(path, os.O_RDWR | os.O_NOCTTY), b""

    def write(self, text):
        os.write(self.port, text.encode("latin-1"))

    def until(self, end):
        while end not in self.unread:
            assert select.select([self.port], [], [], PATIENCE_S)[0], f"no {end} after {self.unread}"
            self.unread += os.read(self.port, 4096)
        text, _, self.unread = self.unread.partition(end)
        return text.decode()

    def ask(self, line):
        self.write(line + "\n")
        return self.until(b"\n").strip("\x11\x13")

    def errors(self, *lines):
        """The codes that these lines leave in the queue; their replies are dropped."""
        self.write("".join(line + "\n" for line in lines) + "SYST:VERS?\n")
        self.until(b"1994.0\n")
        return list(iter(lambda: int(self.ask("SYST:ERR?").split(",")[0]), 0))


class Relay:
    """A pseudo-terminal in front of an emulator's. Each line for the instrument goes through `alter`."""

    def __init__(self, path, alter):
        self.alter, self.lines = alter, []
        self.instrument = os.open(path, os.O_RDWR | os.O_NOCTTY)
        self.near, self.far = pty.openpty()
        tty.setraw(self.far)
        self.path = os.ttyname(self.far)
        threading.Thread(target=self.serve, daemon=True).start()

    def serve(self):
        pending = b""
        with contextlib.suppress(OSError):  # the emulator has ended
            while ready := select.select([self.near, self.instrument], [], [])[0]:
                if self.instrument in ready:
                    if not (reply := os.read(self.instrument, 4096)):
                        return
                    os.write(self.near, reply)
                if self.near in ready:
                    *lines, pending = (pending + os.read(self.near, 4096)).split(b"\n")
                    self.lines += lines
                    os.write(self.instrument, b"".join(self.alter(line + b"\n") for line in lines))
