"""Angular responses with known answers, and the arithmetic to check a reduction against them."""
import bisect
import math

from support.program import column

HEADS = ["ideal", "smooth", "sandblasted", "raised", "one_step", "two_step"]
SIGNED_5_DEG = range(-85, 86, 5)


def cos(angle_deg):
    return math.cos(math.radians(angle_deg))


def tan(angle_deg):
    return math.tan(math.radians(angle_deg))


def response_csv(f_b, angles=SIGNED_5_DEG):
    """The table of a head whose f_b is the given function of the signed angle."""
    return "angle_deg,response\n" + "".join(f"{a},{f_b(a) * cos(a)!r}\n" for a in angles)


def sloping(angle_deg):
    """Linear, so that any grid holds it exactly."""
    return 1 - 0.002 * abs(angle_deg)


def sky_mean(f_b, radiance=lambda z: 1, steps=9000):
    """f_d by the midpoint rule."""
    zeniths = [(i + 0.5) * 90 / steps for i in range(steps)]
    weights = [radiance(z) * math.sin(math.radians(2 * z)) for z in zeniths]
    return sum(f_b(z) * w for z, w in zip(zeniths, weights)) / sum(weights)


def curve(table, x="angle_deg", y="f_b"):
    """Two columns as a function: linear between the rows, and held beyond them."""
    xs, ys = zip(*sorted(p for p in zip(column(table, x), column(table, y)) if not math.isnan(p[1])))

    def at(value):
        i = bisect.bisect_left(xs, value)
        if i in (0, len(xs)):
            return ys[min(i, len(xs) - 1)]
        return ys[i - 1] + (ys[i] - ys[i - 1]) * (value - xs[i - 1]) / (xs[i] - xs[i - 1])
    return at


def mean_f_b(folder, stage="cosine"):
    """The mean of one plane's two halves, against zenith angle."""
    f_b = curve(folder.table(f"{stage}.response"))
    return lambda z: (f_b(z) + f_b(-z)) / 2


def stages(**more):
    """An analysis of the response and the given stages."""
    return {"analysis": {"cosine": {"method": "cosine_response"}, **more}}


def analyze_head(lambert, f_b, angles=SIGNED_5_DEG, status=0, **more):
    """Analyses such a table, by the standard analysis unless stages are given."""
    file = lambert.write("head.csv", response_csv(f_b, angles))
    return lambert.analyze(file, stages(**more) if more else None, status=status)


def sweep_steps(axes=None, **options):
    """The steps of a short cosine sweep, for --set."""
    axes = axes or {"arm": {"from": "-85 deg", "to": "85 deg", "step": "5 deg"}}
    sweep = {"sweep": axes, "settle": "2 s", "read": ["radiometer"], "samples": 10,
             "reference": {"at": "0 deg", "every": 18}, **options}
    return [{"do": "tripod.level"}, {"do": "arm.home"},
            {"read": ["radiometer"], "tag": "dark", "samples": 30},
            {"set": {"lamp": "on"}}, {key: value for key, value in sweep.items() if value is not None}]
