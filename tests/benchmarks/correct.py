"""`lambert correct` on one-minute rows, against pandas merely reading and writing the same columns."""
import datetime
import subprocess
import time
from pathlib import Path

import numpy
import pandas

LATITUDE_DEG, LONGITUDE_DEG = 36.605, -97.485
STATION = f"""lambert: 1
site: {{latitude: {LATITUDE_DEG}, longitude: {LONGITUDE_DEG}, elevation: 318 m}}
input: {{stamp: end}}
correction: {{direct_fraction: measured}}
"""
DAYS, MINUTES = 365, 1440


def year_of_light():
    """For each day, its rows without the date: seasons, passing clouds, night offsets and a few holes."""
    chance = numpy.random.default_rng(1)
    day = (numpy.arange(DAYS * MINUTES) - 0.5) / MINUTES
    declination = numpy.radians(-23.44) * numpy.cos(2 * numpy.pi * (day + 10) / DAYS)
    latitude, hour = numpy.radians(LATITUDE_DEG), numpy.radians(360 * day - 180 + LONGITUDE_DEG)
    mu = numpy.maximum(1e-9, numpy.sin(latitude) * numpy.sin(declination)
                       + numpy.cos(latitude) * numpy.cos(declination) * numpy.cos(hour))
    clear = numpy.interp(day, numpy.arange(DAYS * 24) / 24, chance.normal(0.7, 0.6, DAYS * 24)).clip(0, 1)
    direct = 1030 * numpy.exp(-0.12 / mu) * clear + chance.normal(0, 0.3, day.size)
    diffuse = (105 + 200 * mu * (1 - clear)) * numpy.sqrt(mu) + chance.normal(-0.5, 0.3, day.size)
    total = 0.97 * (direct * mu + diffuse) + chance.normal(-2, 0.3, day.size)
    total[chance.random(day.size) < 0.002] = -9999
    lines = [f"T{i // 60 % 24:02}:{i % 60:02}:00Z,{g:.2f},{b:.2f},{d:.2f}\n"
             for i, (g, b, d) in enumerate(zip(total.tolist(), direct.tolist(), diffuse.tolist()))]
    return [lines[start:start + MINUTES] for start in range(0, len(lines), MINUTES)]


def write_station(path, light, years):
    with open(path, "w") as file:
        file.write("time_utc,GHI,DNI,DHI\n")
        for day in range(DAYS * years):
            date = str(datetime.date(2010, 1, 1) + datetime.timedelta(day))
            file.write(date + date.join(light[day % DAYS]))


def write_days(folder, light):
    folder.mkdir()
    for day, lines in enumerate(light):
        date = str(datetime.date(2010, 1, 1) + datetime.timedelta(day))
        (folder / f"{date}.csv").write_text("time_utc,GHI,DNI,DHI\n" + date + date.join(lines))


def command(program, scratch, source, out):
    return [program, "correct", source, "--out", out,
            "--calibration", scratch / "sensor.csv", "--with", scratch / "station.yaml"]


def run_lambert(program, scratch, source, out):
    """Seconds from start to exit."""
    out.unlink(missing_ok=True)
    start = time.perf_counter()
    subprocess.run(command(program, scratch, source, out), capture_output=True, check=True)
    return time.perf_counter() - start


def peak_megabytes(arguments):
    # A child of this process would inherit its peak, pandas and all; a child of `time` does not.
    done = subprocess.run(["/usr/bin/time", "-f", "%M", *arguments], capture_output=True, text=True, check=True)
    return int(done.stderr.split()[-1]) * 1024 / 1e6


def run_pandas(source, result, out):
    """Seconds to read the input and write Lambert's result. No start-up, time parsing or sums count."""
    out.unlink(missing_ok=True)
    start = time.perf_counter()
    pandas.read_csv(source)
    result.to_csv(out, index=False)
    return time.perf_counter() - start


def measure(program: Path, scratch: Path) -> list[tuple[str, float, str, bool]]:
    (scratch / "station.yaml").write_text(STATION)
    angles = numpy.arange(-90, 91)
    response = numpy.cos(numpy.radians(angles)) * (1 - 0.1 * numpy.sin(numpy.radians(angles)) ** 2)
    pandas.DataFrame({"angle_deg": angles, "response": response}).to_csv(scratch / "sensor.csv", index=False)
    year, decade, out = scratch / "year.csv", scratch / "decade.csv", scratch / "corrected.csv"
    light = year_of_light()
    write_station(year, light, 1)
    write_station(decade, light, 10)
    days = scratch / "days"
    write_days(days, light)

    run_lambert(program, scratch, year, out)
    result = pandas.read_csv(out, dtype={"flag": object})
    assert len(result) == DAYS * MINUTES
    whole = out.read_bytes()
    run_lambert(program, scratch, days, out)
    assert out.read_bytes() == whole
    # In turns, and the best of each, so that other work on the machine favours neither.
    year_s, days_s, decade_s, pandas_s = [], [], [], []
    for _ in range(3):
        pandas_s.append(run_pandas(year, result, out))
        year_s += [run_lambert(program, scratch, year, out) for _ in range(3)]
        days_s += [run_lambert(program, scratch, days, out) for _ in range(3)]
        decade_s.append(run_lambert(program, scratch, decade, out))
    peak_mb = peak_megabytes(command(program, scratch, decade, out))
    days_mb = peak_megabytes(command(program, scratch, days, out))
    for large in (decade, out):
        large.unlink()

    lead, growth = min(pandas_s) / min(year_s), min(decade_s) / min(year_s)
    split = min(days_s) / min(year_s)
    return [(f"correct, a year: times faster than pandas ({min(year_s):.3f} s against {min(pandas_s):.2f} s)",
             lead, "at least 15", lead >= 15),
            ("correct: ten years over one year", growth, "at most 11", growth <= 11),
            ("correct: a year in 365 files over the same in one", split, "at most 2", split <= 2),
            ("correct, 365 files: peak MB", days_mb, "under 100", days_mb < 100),
            ("correct, ten years: peak MB", peak_mb, "under 100", peak_mb < 100)]
