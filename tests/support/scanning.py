"""Continuous sweeps on the simulated bench, and a stage and a lagging meter that run on the wall's clock."""
import math
import re
import threading
import time

from support.angular import cos, response_csv
from support.instruments import Instrument
from support.program import column

THERMOPILE = {"devices.daq.radiometer.time_constant": "1.7 s", "devices.daq.radiometer.slow_share": "5 %",
              "devices.daq.radiometer.slow_time_constant": "10 s"}


def scan_step(last=90, step=1, **options):
    return {"sweep": {"arm": {"from": f"{-last} deg", "to": f"{last} deg", "step": f"{step} deg"}},
            "settle": "2 s", "read": ["radiometer"], "continuous": {}, **options}


def steps_around(*steps):
    return [{"do": "tripod.level"}, {"do": "arm.home"}, {"read": ["radiometer"], "tag": "dark", "samples": 30},
            {"set": {"lamp": "on"}}, *steps]


def smooth_head(chance):
    """A droop, a fall at the horizon and a slow ripple."""
    droop, fall, ripple = chance.uniform(-0.03, 0.12), chance.uniform(0, 0.25), chance.uniform(-0.01, 0.01)
    return lambda z: 1 - droop * (z / 70) ** 2 - fall * (z / 90) ** 8 + ripple * math.sin(math.radians(3 * z)) ** 2


def head_table(f_b):
    return response_csv(f_b, [tenth / 10 for tenth in range(900)])


def lit_time_s(run):
    times = column([row for row in run.readings() if row["tag"] != "dark"], "time_s")
    return max(times) - min(times)


class Turntable(Instrument):
    """It goes at the speed last set, with no ramp. A meter with one time constant rides on it."""

    def __init__(self, f_b, time_constant_s):
        self.f_b, self.time_constant_s, self.lock = f_b, time_constant_s, threading.Lock()
        self.angle_deg, self.goal_deg, self.speed_deg_s, self.jam_deg = 0.0, 0.0, 90.0, math.inf
        self.reading_V, self.time_s, self.lit = 0.0, time.monotonic(), False
        super().__init__()

    def advance(self):
        """In steps of a millisecond."""
        with self.lock:
            while self.time_s + 0.001 <= time.monotonic():
                self.time_s += 0.001
                stride = min(abs(self.goal_deg - self.angle_deg), 0.001 * self.speed_deg_s)
                self.angle_deg += math.copysign(stride, self.goal_deg - self.angle_deg)
                self.angle_deg = min(self.jam_deg, self.angle_deg)
                light_V = self.lit * self.f_b(self.angle_deg) * cos(self.angle_deg)
                self.reading_V += (light_V - self.reading_V) * -math.expm1(-0.001 / self.time_constant_s)

    def answer(self, command):
        self.advance()
        if found := re.fullmatch(r"(GO|VEL) (-?\d+\.?\d*)", command):
            return setattr(self, {"GO": "goal_deg", "VEL": "speed_deg_s"}[found[1]], float(found[2]))
        if command == "STOP":
            self.goal_deg = self.angle_deg
        if command in ("ON", "OFF"):
            self.lit = command == "ON"
        return {"POS?": f"{self.angle_deg:.4f}", "BUSY?": str(int(self.angle_deg != self.goal_deg)),
                "READ?": f"{self.reading_V + 0.01:.7f}"}.get(command)

    def devices(self):
        port = {"connection": {"serial": self.path}}
        return {"arm": {"driver": "text_axis", **port, "travel": ["-90 deg", "90 deg"], "speed": "90 deg/s",
                        "move": "GO {position}", "set_speed": "VEL {speed}", "safe": "STOP",
                        "position": {"query": "POS?"}, "done": {"query": "BUSY?", "pattern": "^0"}},
                "lamp": {"driver": "text_light", **port, "switch_on": "ON", "safe": "OFF"},
                "radiometer": {"driver": "text_sensor", **port, "read": {"query": "READ?", "unit": "V"}}}
