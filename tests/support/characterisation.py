"""Plans for the simulated optical bench, and its truth."""
import math

from support.program import CONFIGS, column

EXAMPLES = CONFIGS / "characterisation"
LIT = [{"set": {"lamp": "on", "shutter": "on"}}, {"wait": "15 min"}]
READ = {"samples": 10, "settle": "3 s", "dark": {"light": "shutter", "every": 4}}
LAMP = {"method": "standard_lamp", "certificate": EXAMPLES / "data/lamp-certificate.csv", "filament": "0 mm"}
EXACT_LAMP = {**LAMP, "uncertainty": {"filament": "0 mm"}}
SPECTRAL = {"method": "spectral_responsivity", "reference": "reference",
            "reference_responsivity": EXAMPLES / "data/reference-detector.csv"}


def plan(steps, daq=None, devices=None, **stages):
    return {"bench": CONFIGS / "benches/simulated-optics.yaml", "devices": {"daq": daq or {}, **(devices or {})},
            "steps": steps, "analysis": stages}


def span(first, last, step, unit):
    return {"from": f"{first} {unit}", "to": f"{last} {unit}", "step": f"{step} {unit}"}


def photometer_V_W(nm):
    """50 mV in the light that gives the reference, of 1000 V/W, 30 mV."""
    return 1000 * 50 / 30 * math.exp(-((nm - 559) / 59) ** 2)


def lamp_W_m2_nm(nm):
    def planck(at):
        return at ** -5 / math.expm1(1.4388e7 / 3100 / at)
    return 0.1 * planck(nm) / planck(555)


def misses(result, truth):
    return (result["value"] - truth) / result["u"]


def assert_covered(deviations):
    """In standard uncertainties: nearly all within two, and not all far inside one."""
    within = sum(abs(z) <= 2 for z in deviations)
    print(f"{within} of {len(deviations)} within 2 u, and the furthest at {max(map(abs, deviations)):.1f} u")
    assert within >= (0.9 if len(deviations) >= 40 else 0.83) * len(deviations), deviations
    assert 0.1 < max(map(abs, deviations)) < 4, deviations


def deviations_of(table, name, truth, x):
    return [(value - truth(at)) / u for at, value, u in zip(
        column(table, x), column(table, name), column(table, "u" if "u" in table[0] else f"u_{name}")) if u > 0]


def step_plan(seed, radiometer, duration="60 s", sensors=("radiometer",)):
    series = {"read": list(sensors), "every": "0.2 s", "for": duration}
    steps = [{"set": {"lamp": "on"}}, {"wait": "30 min"}, {"read": list(sensors), "tag": "dark", "samples": 5},
             {"set": {"shutter": "on"}}, series, {"set": {"shutter": "off"}}, series]
    return plan(steps, {"seed": seed, "radiometer": radiometer}, time={"method": "response_time"})


def spectrometer(seed, **more):
    return {"mono": None, "spec": {"driver": "simulated_spectrometer", "bench": "daq", "integration_time": "100 ms",
                                   "pixels": 30, "seed": seed, **more}}
