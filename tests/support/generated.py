"""Seeded heads, plans and tables, with the figures that are true of them."""
import math
from dataclasses import dataclass, field

from support.angular import cos, response_csv, tan
from support.program import CONFIGS

TRUE_AT = [(i + 0.5) / 4 for i in range(360)]


def deg(angle):
    return f"{angle:g} deg"


@dataclass
class Head:
    """f_b = gain(z) (1 + lopsided sin z cos azimuth + oval sin² z cos 2 (azimuth - turned))."""
    gain: object
    lopsided: float = 0
    oval: float = 0
    turned: float = 0

    def f_b(self, zenith, azimuth):
        sine = math.sin(math.radians(zenith))
        return self.gain(zenith) * (1 + self.lopsided * sine * cos(azimuth)
                                    + self.oval * sine ** 2 * cos(2 * (azimuth - self.turned)))

    def figures(self, azimuths, whole_circle):
        """Means over those half-planes, or over every azimuth; the largest error is always of those."""
        mean_over = range(0, 360, 15) if whole_circle and (self.lopsided or self.oval) else azimuths
        curves = [[self.f_b(z, azimuth) for z in TRUE_AT] for azimuth in mean_over]
        weights = [math.sin(math.radians(2 * z)) * math.radians(0.25) / len(curves) for z in TRUE_AT]
        figures = {
            "f_d": sum(w * f for curve in curves for w, f in zip(weights, curve)),
            "error_60_pct": 100 * (sum(self.f_b(60, azimuth) for azimuth in mean_over) / len(curves) - 1),
            "f2_pct": 100 * sum(w * abs(f - 1) for curve in curves for w, f in zip(weights[:320], curve)),
            "max_error_W_m2": max(1000 * abs(self.f_b(z / 2, azimuth) - 1) * cos(z / 2)
                                  for z in range(161) for azimuth in azimuths)}
        if whole_circle and (self.lopsided or self.oval):
            del figures["f2_pct"]  # the standard defines it on the half-planes measured
        return figures


def random_head(chance):
    """Perfect; or a droop, a fall at the horizon, a ripple, a ring's shadow and a lit side, in any mixture."""
    def some(likelihood, low, high):
        return chance.uniform(low, high) if chance.random() < likelihood else 0
    if chance.random() < 0.1:
        return Head(lambda z: 1)
    droop, fall, ripple = some(0.8, -0.05, 0.15), some(0.6, 0, 0.3), some(0.3, -0.012, 0.012)
    shadow, side = some(0.2, 0, 0.15), some(0.15, 0, 0.05)
    period, onset = chance.uniform(70, 120), chance.uniform(55, 75)
    return Head(lambda z: (1 - droop * (z / 70) ** 2 - fall * (z / 90) ** 8
                           + ripple * math.sin(2 * math.pi * z / period) * z / 85
                           - shadow * (max(0, z - onset) / (90 - onset)) ** 2
                           + side * tan(min(z, 89.9)) * math.sin(math.radians(z))),
                some(0.4, -0.03, 0.03))


@dataclass
class Plan:
    head: Head
    steps: list
    seed: int
    step_deg: float
    angles: list
    azimuths: list
    interruptions: list = field(default_factory=list)  # seconds after the lamp is lit
    ordinary: bool = True  # it must give every figure
    arm_outermost_with_one_axis_named: bool = False

    def experiment(self, lambert):
        table = lambert.write("head.csv", response_csv(self.head.gain, [tenth / 10 for tenth in range(900)]))
        head = {"table": str(table), "lopsided": f"{100 * self.head.lopsided} %"}
        return {"bench": str(CONFIGS / "benches" / "simulated-azimuth.yaml"),
                "devices": {"daq": {"seed": self.seed, "head": head}},
                "steps": self.steps, "analysis": str(CONFIGS / "analysis" / "standard.yaml")}

    def half_planes(self):
        sides = [0, 180] if min(self.angles) < -30 else [0]
        return sorted({(azimuth + side) % 360 for azimuth in self.azimuths for side in sides})

    def truth(self):
        return self.head.figures(self.half_planes(), len(self.half_planes()) > 2)


def random_angles(chance):
    step = chance.choice([1, 2, 2.5, 5, 5, 5, 10, 10, 15, 20, 30])
    last = max(end for end in (60, 70, 75, 80, 85, 90) if end <= chance.choice([70, 80, 85, 90, 90, 90])
               and (2 * end) % step == 0)
    angles = [-last + i * step for i in range(int(2 * last / step) + 1)]
    if chance.random() < 0.15:
        angles = [angle for angle in angles if angle >= 0]
    if chance.random() < 0.15:
        angles = [angle for angle in angles if abs(angle) in (0, last) or chance.random() < 0.7]
    return step, angles


def is_ordinary_grid(step, angles):
    """From the normal to 80 deg on each side that it has, without wide gaps."""
    defined = [angle for angle in angles if abs(angle) < 90]
    reach = min(max(defined), -min(defined) if min(angles) < 0 else 90)
    return (step <= 10 and reach >= 80 and min(map(abs, defined)) <= 5
            and max(b - a for a, b in zip(angles, angles[1:])) <= 40)


def split(chance, angles):
    """Into one to three sweeps: by side, by size, by turns, or anywhere."""
    how, cut = chance.choice(["whole", "whole", "anywhere", "size", "turns", "three"]), chance.randrange(len(angles))
    parts = {"whole": [angles], "anywhere": [angles[:cut + chance.randrange(2)], angles[cut:]],
             "size": [[a for a in angles if abs(a) <= 42], [a for a in angles if abs(a) > 42]],
             "turns": [angles[::2], angles[1::2]],
             "three": [angles[:cut // 2], angles[cut // 2:cut], angles[cut:]]}[how]
    chance.shuffle(parts)
    return [part[::chance.choice([1, 1, -1])] for part in parts if part]


def random_plan(chance):
    step, angles = random_angles(chance)
    azimuths = chance.choice([[0]] * 5 + [[0, 90], [0, 60, 120], [0, 45, 90], [0, 180], [0, 90, 180, 270, 360]])
    if step < 5:
        azimuths = azimuths[:2]
    if min(angles) >= 0 and len(azimuths) > 1:
        azimuths = chance.choice([[0, 90, 180, 270], [0, 120, 240], [0, 45, 90, 180, 270]])
    arm_outermost = len(azimuths) > 1 and chance.random() < 0.4
    name_both = len(azimuths) > 1 and chance.random() < (0.8 if arm_outermost else 0.4)
    samples = chance.choice([10, 10, 10, 5, 3, 2, 1])
    usual_at, referenced = chance.choice([0, 0, 0, 10, -20, 30, 45, 60]), chance.random() < 0.92
    dark = {"read": ["radiometer"], "tag": "dark", "samples": chance.choice([30, 30, 10, samples])}

    steps, places, disturbed = [{"do": "tripod.level"}, {"do": "arm.home"}, dark, {"set": {"lamp": "on"}}], set(), False
    for number, part in enumerate(split(chance, angles)):
        if number > 0:
            between = chance.choice([[], [], [], [{"wait": "5 min"}], [{"do": "arm.home"}],
                                     [{"set": {"lamp": "off"}}, {"wait": "1 min"}, dark, {"set": {"lamp": "on"}}]])
            steps, disturbed = steps + between, disturbed or (between and "wait" not in between[0])
        axes = {"azimuth": [deg(a) for a in azimuths], "arm": [deg(a) for a in part]}
        sweep = {"sweep": dict(reversed(axes.items())) if arm_outermost else axes,
                 "settle": "2 s", "read": ["radiometer"], "samples": samples}
        at = usual_at if chance.random() < 0.7 else chance.choice([0, 10, -15, 33, 50])
        places.add(at)
        if referenced:
            sweep["reference"] = {"at": {"arm": deg(at), "azimuth": "0 deg"} if name_both
                                  else deg(0 if arm_outermost else at)}
            if chance.random() < 0.7:
                sweep["reference"]["every"] = chance.choice([3, 10, 30])
        if step >= 5 and chance.random() < 0.25:
            sweep.update(chance.choice([{"direction": "both"}, {"repeat": 2}]))
        steps.append(sweep)
    if chance.random() < 0.2:
        steps += [{"set": {"lamp": "off"}}, {"wait": "10 s"}, dark]

    plan = Plan(random_head(chance), steps, chance.randrange(10 ** 6), step, angles, azimuths)
    if chance.random() < 0.15:
        plan.interruptions = [chance.uniform(20, 150) for _ in range(chance.choice([1, 1, 2]))]
    plan.arm_outermost_with_one_axis_named = arm_outermost and referenced and not name_both
    may_fall_apart = len(places) > 1 and (disturbed or plan.interruptions or len(azimuths) > 1)
    plan.ordinary = (is_ordinary_grid(step, angles) and len(angles) > 12 and not may_fall_apart
                     and not plan.arm_outermost_with_one_axis_named)
    return plan


@dataclass
class Table:
    text: str
    truth: dict
    ordinary: bool


def random_table(chance):
    """A file that states its uncertainty: one error of that size is drawn, and is shared by all its angles."""
    head = random_head(chance)
    step, angles = random_angles(chance)
    azimuths = chance.choice([[0], [0], [0, 90], [0, 45, 90, 135], [0, 30, 60, 90], [0, 90, 180, 270, 360]])
    if min(angles) >= 0 and len(azimuths) > 1:
        azimuths = chance.choice([[0, 90, 180, 270, 360], [0, 30, 60, 90, 180, 270], list(range(0, 360, 30))])
    if len(azimuths) > 1 and chance.random() < 0.5:
        head.oval, head.turned = chance.uniform(0, 0.02), chance.uniform(0, 180)
    u, error = chance.choice([0.0005, 0.002, 0.01]), chance.gauss(0, 1)
    near_normal, scale = chance.choice([0, 0, 0.01, -0.02]), chance.choice([1, 1, 0.97, 1.02])
    rows = []
    for azimuth in azimuths:
        for angle in (angle for angle in angles if abs(angle) < 90):
            f_b = head.f_b(abs(angle), azimuth + (180 if angle < 0 else 0))
            off = error * u if abs(angle) > 10 else 0
            rows.append(f"{angle or near_normal},{azimuth},{scale * (f_b + off)!r},{scale * u}\n")
    chance.shuffle(rows)
    halves = sorted({(a + side) % 360 for a in azimuths for side in ([0, 180] if min(angles) < 0 else [0])})
    ordinary = is_ordinary_grid(step, angles)
    return Table("angle_deg,azimuth_deg,f_b,u_f_b\n" + "".join(rows), head.figures(halves, len(halves) > 2), ordinary)
