"""Seeded heads with a known f_b, and the many ways in which a table of them may be laid out and saved."""
import math
import random
from dataclasses import dataclass

from support.angular import cos
from support.program import column

ANGLE_HEADERS = ["Angle (deg)", "AoI (degree)", "theta [°]", "Zenith angle", "Incidence angle (°)", "angle_deg"]
ANGLES_ACROSS = ["{:g}", "{:g}°", "angle_{:g}", "AOI {:g}", "{:+.1f} deg", "theta={:g}"]
# Each quantity's headers, its decimals, and its value from f_b, the angle and the channel's scale.
QUANTITIES = {
    "counts": (["Counts", "Signal (counts)"], 2, lambda f_b, angle, scale: 4e4 * scale * f_b * cos(angle)),
    "volts": (["Signal (V)", "Reading [mV]"], 7, lambda f_b, angle, scale: -scale * f_b * cos(angle)),
    "response": (["Relative response"], 7, lambda f_b, angle, scale: f_b * cos(angle)),
    "f_b": (["f_b", "IAM", "Response/cos"], 7, lambda f_b, angle, scale: f_b),
    "error": (["Cosine error (%)", "Deviation [%]"], 5, lambda f_b, angle, scale: 100 * (f_b - 1)),
}
ASIDES = {
    "Date Time": lambda n, rng: f"2024-03-05 {10 + n // 3600:02}:{n // 60 % 60:02}:{n % 60:02}",
    "Temperature (°C)": lambda n, rng: 21 + rng.random(),
    "Lamp voltage (V)": lambda n, rng: 110 + rng.random(),
    "Elapsed time (s)": lambda n, rng: 2.5 * n,
    "Std. dev. (V)": lambda n, rng: rng.random() / 1000,
    "Note": lambda n, rng: rng.choice(["ok", "", "repeated"]),
}
TITLES = [[], [["Cosine bench, head 7"]], [["Unit:", "A1"], ["Operator:", "JS"], []], [["# lamp 8.2 A"]]]
FOOTERS = [[], [["End of data"]], [[], ["Room temperature:", 22.0, "At the end:", 22.5]], [["Humidity:", "45 %"]]]
# The separator, the decimal mark, and what stands between thousands.
DIALECTS = [(",", ".", ""), (",", ".", ","), (";", ",", ""), (";", ",", "."), (";", ".", "'"), (";", ".", ","),
            ("\t", ".", ""), ("\t", ".", ","), ("\t", ",", "\u202f"), (";", ",", "\u2009")]


@dataclass
class Head:
    """Its channels are told apart by wavelength, or by name."""
    angles: list
    azimuths: list
    channels: dict  # each one's scale, and for each azimuth its droop and its tilt

    def f_b(self, channel, azimuth, angle):
        droop, tilt = self.channels[channel][1][azimuth]
        return 1 - droop * (angle / 90) ** 2 + tilt * angle / 90

    def truth(self):
        return {(channel if len(self.channels) > 1 else None, azimuth, angle): self.f_b(channel, azimuth, angle)
                for channel in self.channels for azimuth in self.azimuths for angle in self.angles}


def random_head(rng):
    step, reach = rng.choice([2.5, 5, 10]), rng.choice([70, 80])
    angles = [step * i for i in range(rng.choice([0, -int(reach / step)]), int(reach / step) + 1)]
    azimuths = rng.choice([[0], [0], [0, 90], [0, 60, 120]])
    names = rng.sample(rng.choice([[305, 340, 412.5, 550, 870, 1020], ["alpha", "bravo", "kilo", "lima"]]),
                       rng.choice([1, 2, 4]))
    return Head(angles, azimuths, {
        name: (rng.uniform(0.5, 2), {a: (rng.uniform(0.07, 0.3), rng.uniform(-0.01, 0.01)) for a in azimuths})
        for name in names})


def _label(channel):
    return channel if isinstance(channel, str) else f"{channel:g} nm"


def _keys(head):
    """The headers of the columns that tell the curves apart, and a function that gives their cells."""
    by_name = isinstance(next(iter(head.channels)), str)
    several, planes = len(head.channels) > 1, len(head.azimuths) > 1
    return (["Sensor" if by_name else "Wavelength (nm)"] * several + ["Azimuth (deg)"] * planes,
            lambda channel, azimuth: [channel] * several + [azimuth] * planes)


def wide(head, name, value, rng):
    curves = [(channel, azimuth) for channel in head.channels for azimuth in head.azimuths]
    plane = rng.choice(["azimuth {}", "phi={}", "az{}"]) if len(head.azimuths) > 1 else ""
    header = [f"{_label(channel) * (len(head.channels) > 1)} {plane.format(azimuth)} {name}".strip()
              for channel, azimuth in curves]
    return [rng.choice(ANGLE_HEADERS), *header], [[a, *(value(*curve, a) for curve in curves)] for a in head.angles]


def long(head, name, value, rng):
    header, cells = _keys(head)
    return [*header, rng.choice(ANGLE_HEADERS), name], [
        [*cells(channel, azimuth), angle, value(channel, azimuth, angle)]
        for channel in head.channels for azimuth in head.azimuths for angle in head.angles]


def across(head, name, value, rng):
    header, cells = _keys(head)
    spelling = rng.choice(ANGLES_ACROSS)
    first = [] if header else ["Head"]
    return [*header, *first, *map(spelling.format, head.angles)], [
        [*cells(channel, azimuth), *["A1"] * len(first), *(value(channel, azimuth, a) for a in head.angles)]
        for channel in head.channels for azimuth in head.azimuths]


def _saved(cell, decimals, dialect):
    separator, mark, between = dialect
    if not isinstance(cell, str):
        text = f"{cell:,.{decimals}f}" if cell != round(cell, 1) or abs(cell) > 2000 else f"{cell:g}"
        cell = text.translate({ord(","): between, ord("."): mark})
    return f'"{cell}"' if separator in cell else cell


def random_table(head, rng, order=None):
    """As text. `order` shuffles its rows and columns, and changes nothing else."""
    shape = rng.choice([wide, long, across])
    headers, decimals, convert = QUANTITIES[rng.choice(list(QUANTITIES))]

    def value(channel, azimuth, angle):
        return convert(head.f_b(channel, azimuth, angle), angle, head.channels[channel][0])
    header, rows = shape(head, rng.choice(headers), value, rng)
    for aside in rng.sample(list(ASIDES), rng.choice([0, 1, 3]) * (shape is not across)):
        header, rows = [*header, aside], [[*row, ASIDES[aside](n, rng)] for n, row in enumerate(rows)]
    dialect, title, footer = rng.choice(DIALECTS), rng.choice(TITLES), rng.choice(FOOTERS)
    if order:
        # A scan's own labels stay in front of its values.
        fixed = len(header) - len(head.angles) if shape is across else 0
        places = [*range(fixed), *order.sample(range(fixed, len(header)), len(header) - fixed)]
        header, *rows = ([row[i] for i in places] for row in [header, *order.sample(rows, len(rows))])
    return "".join(dialect[0].join(_saved(cell, decimals, dialect) for cell in row) + "\n"
                   for row in [*title, header, *rows, *footer])


def seeded(seed, order=None):
    rng = random.Random(seed)
    head = random_head(rng)
    return head, random_table(head, rng, None if order is None else random.Random(order))


def found_f_b(out):
    """In the form of Head.truth."""
    table = out.table("cosine.response")

    def channel(row):
        if "channel" not in row:
            return None
        return float(row["wavelength_nm"]) if row["wavelength_nm"] else row["channel"].split()[0]
    points = zip(table, column(table, "azimuth_deg"), column(table, "angle_deg"), column(table, "f_b"))
    return {(channel(row), azimuth, angle): f_b for row, azimuth, angle, f_b in points if not math.isnan(f_b)}
