"""Made-up sensors and skies for the tests of field work."""
import math
from datetime import datetime, timezone

from support.program import rows, sets

OKLAHOMA = {"latitude": 36.605, "longitude": -97.485, "elevation": "318 m"}
LYNGBY = {"latitude": 55.79064, "longitude": 12.52505, "elevation": "50 m"}
TUCSON = {"latitude": 32.22969, "longitude": -110.95534, "elevation": "786 m"}
MIDSUMMER_S = 1561075200  # 2019-06-21 00:00 UTC
LOSS = 0.2


def f_b(zenith_deg):
    """The beam response of the sensor in `angular_file`."""
    return 1 - LOSS * math.sin(math.radians(zenith_deg)) ** 2


F_D = 1 - LOSS / 2  # twice the integral of f_b sin cos


def angular_file(lambert):
    lines = [f"{z},{f_b(z) * math.cos(math.radians(z)):.9f}\n" for z in range(-90, 91)]
    return lambert.write("sensor.csv", "angle_deg,response\n" + "".join(lines))


def iso(time_s, form="%Y-%m-%dT%H:%M:%SZ"):
    return datetime.fromtimestamp(time_s, timezone.utc).strftime(form)


def seconds(text):
    """Of an ISO time in UTC."""
    return datetime.fromisoformat(text.rstrip("Z")).replace(tzinfo=timezone.utc).timestamp()


def sun(time_s, site):
    """True zenith angle and azimuth in degrees, by the almanac's short formulas: good to about 0.02 deg."""
    days = time_s / 86400 - 10957.5
    anomaly = math.radians(357.528 + 0.9856003 * days)
    centre = 1.915 * math.sin(anomaly) + 0.02 * math.sin(2 * anomaly)
    along = math.radians(280.460 + 0.9856474 * days + centre)
    tilt, latitude = math.radians(23.439 - 4e-7 * days), math.radians(site["latitude"])
    declination = math.asin(math.sin(tilt) * math.sin(along))
    hour = (math.radians(280.46061837 + 360.98564736629 * days + site["longitude"])
            - math.atan2(math.cos(tilt) * math.sin(along), math.cos(along)))
    meridian = math.cos(declination) * math.cos(hour)
    up = math.sin(latitude) * math.sin(declination) + math.cos(latitude) * meridian
    north = math.cos(latitude) * math.sin(declination) - math.sin(latitude) * meridian
    east = -math.cos(declination) * math.sin(hour)
    return math.degrees(math.acos(up)), math.degrees(math.atan2(east, north)) % 360


def cos_deg(angle_deg):
    return math.cos(math.radians(angle_deg))


def clear_day(site=OKLAHOMA, start_s=MIDSUMMER_S, days=1, step_s=120):
    """Rows of time, zenith angle, azimuth, direct normal and diffuse irradiance."""
    for time_s in range(start_s, start_s + days * 86400, step_s):
        zenith, azimuth = sun(time_s, site)
        mu = cos_deg(zenith)
        direct, diffuse = (1030 * math.exp(-0.12 / mu), 105 * math.sqrt(mu)) if mu > 0.001 else (0, 0)
        yield time_s, zenith, azimuth, direct, diffuse


def station_text(table):
    """From rows of time, global, direct normal and diffuse irradiance."""
    return "time,GHI,DNI,DHI\n" + "".join(f"{iso(t)},{g:.5f},{b:.5f},{d:.5f}\n" for t, g, b, d in table)


def correct(lambert, source, settings=None, calibration=None, station=None):
    """The corrected rows and the messages. `station` is the --with file."""
    out = lambert.home / "corrected.csv"
    done = lambert("correct", source, "--calibration", calibration or angular_file(lambert), "--out", out,
                   *(["--with", station] if station else []), *sets(settings))
    return rows(out), done.stderr


def refusal(lambert, source, settings=None, calibration=None):
    """The message of a correction that must end as bad input, and write nothing."""
    said = lambert.refuses("correct", source, "--calibration", calibration or angular_file(lambert),
                           "--out", "refused.csv", *sets(settings))
    assert not list(lambert.home.glob("*refused*"))
    return said
