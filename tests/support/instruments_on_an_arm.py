"""Three heads of known cosine error on one arm, and a thermometer, as Python drivers."""
from support.record import ANALYSIS, LIMIT

ERRORS_PCT = {"head1": -2, "head2": -4, "head3": -6}

MODULE = '''
import math, pathlib, random
STATE = pathlib.Path({state!r})

class Arm:
    def move(self, angle):
        STATE.write_text(repr(angle))
    def position(self):
        return float(STATE.read_text())
    def stop(self):
        pass

class Head:
    def __init__(self, error):
        self.error, self.chance = error, random.Random(error)
    def current(self):
        angle = float(STATE.read_text())
        signal = max(0, math.cos(math.radians(angle))) * (1 + self.error / 100 * (angle / 60) ** 2)
        return 1e-6 * (signal + self.chance.gauss(0, 1e-6))

class Thermometer:
    def temperature(self):
        return 23 + float(STATE.read_text()) / 170
'''


def heads(lambert):
    state = lambert.write("angle", "0")
    module = lambert.write("heads.py", MODULE.format(state=str(state)))
    devices = {key: {"driver": "python_sensor", "module": module, "class": "Head", "arguments": {"error": error},
                     "read": {"attribute": "current", "unit": "A"}} for key, error in ERRORS_PCT.items()}
    devices["thermo"] = {"driver": "python_sensor", "module": module, "class": "Thermometer",
                         "read": {"attribute": "temperature", "unit": "degC"}}
    devices["arm"] = {"driver": "python_axis", "module": module, "class": "Arm", "travel": ["-90 deg", "90 deg"],
                      "move": "move", "position": "position", "safe": "stop"}
    return {"devices": devices,
            "instruments": {key: {"model": "Photometer", "serial": f"A{key[-1]}"} for key in ERRORS_PCT},
            "certificate": {"laboratory": "Test laboratory", "number": "T-7"},
            "steps": [{"set": {"arm": "90 deg"}}, {"read": [*ERRORS_PCT], "tag": "dark", "samples": 3},
                      {"sweep": {"arm": {"from": "-85 deg", "to": "85 deg", "step": "5 deg"}},
                       "read": [*ERRORS_PCT, "thermo"], "samples": 2, "reference": {"at": "0 deg", "every": 10}}],
            "analysis": {**ANALYSIS, "verdict": {**LIMIT, "limits": [{"within": "3 %", "to": "60 deg"}]}}}
