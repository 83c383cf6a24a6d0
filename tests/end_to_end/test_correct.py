"""`lambert correct`, with sensors and skies whose truth is known in closed form."""
import datetime
import hashlib
import json
import math
import os
import random
import re
import resource
import signal
import subprocess

import pytest

from support.program import column, rows, sets, wait_until
from support.stations import (F_D, MIDSUMMER_S, OKLAHOMA, angular_file, clear_day, correct, cos_deg, f_b, iso,
                              refusal, station_text)

STATION = {"site": OKLAHOMA, "input.stamp": "instant"}
DAY = list(clear_day(step_s=600))


@pytest.fixture
def day(lambert):
    """What the sensor reads on a clear day, if its sensitivity was set at normal incidence."""
    return lambert.write("day.csv", station_text(
        (t, b * cos_deg(z) * f_b(z) + d * F_D, b, d) for t, z, _, b, d in DAY))


def by_day(table, below_deg=85):
    kept = [row for row in table if float(row["zenith_deg"]) < below_deg]
    assert len(kept) > 50
    return kept


def with_r(lambert, source, r, **more):
    settings = {f"correction.{key}": value for key, value in {"direct_fraction": r, **more}.items()}
    return correct(lambert, source, {**STATION, **settings})[0]


def command(lambert, *inputs, out):
    return ["correct", *inputs, "--calibration", angular_file(lambert), "--out", out, *sets(STATION)]


def test_a_measured_direct_fraction_restores_the_true_irradiance(lambert, day):
    table, _ = correct(lambert, day, STATION)
    assert list(table[0]) == ["time_utc", "zenith_deg", "azimuth_deg", "global", "direct_fraction", "coscor",
                              "corrected", "flag", "u_corrected"]
    assert [row["time_utc"] for row in table] == [iso(t) for t, *_ in DAY]
    truth = [b * cos_deg(z) + d for _, z, _, b, d in DAY if z < 85]
    assert column(by_day(table), "corrected") == pytest.approx(truth, rel=2e-4)


@pytest.mark.parametrize("absent", ["direct", "diffuse"])
def test_with_one_component_the_sensor_itself_gives_the_other(lambert, absent):
    ideal = lambert.write("ideal.csv", station_text((t, b * cos_deg(z) + d, b, d) for t, z, _, b, d in DAY))
    table, _ = correct(lambert, ideal, {**STATION, f"input.{absent}": "none"})
    truth = [1 - d / (b * cos_deg(z) + d) for _, z, _, b, d in DAY if z < 80]
    assert column(by_day(table, 80), "direct_fraction") == pytest.approx(truth, abs=1e-3)


def test_no_beam_gives_one_over_f_d_at_any_angle(lambert, day):
    assert column(with_r(lambert, day, 0), "coscor") == pytest.approx([1 / F_D] * len(DAY), rel=1e-4)


@pytest.mark.parametrize("calibrated_at, response", [("0 deg", 1), ("60 deg", f_b(60)), ("diffuse", F_D)])
def test_the_factor_respects_how_the_sensitivity_was_set(lambert, day, calibrated_at, response):
    table = by_day(with_r(lambert, day, 0.7, calibrated_at=calibrated_at))
    expected = [response / (0.7 * f_b(z) + 0.3 * F_D) for z in column(table, "zenith_deg")]
    assert column(table, "coscor") == pytest.approx(expected, rel=1e-4)


def test_erbs_gives_its_limits_under_a_clear_and_a_dark_sky(lambert):
    text = "time,GHI\n2019-06-21T18:30Z,1150\n2019-06-21T18:31Z,128.8\n"  # the top of the air gets 1288 W/m2
    table = with_r(lambert, lambert.write("two.csv", text), "erbs")
    assert column(table, "direct_fraction") == pytest.approx([1 - 0.165, 0.09 * 0.1], abs=1e-4)


def test_the_clear_sky_model_gives_its_own_direct_fraction(lambert, day):
    table, _ = correct(lambert, day, {**STATION, "site.elevation": "0 m", "correction": {
        "direct_fraction": "clear_sky", "clear_sky": {"water": "3.5 cm", "ozone": "200 DU"}}})
    row = min(table, key=lambda row: abs(float(row["zenith_deg"]) - 45))
    assert float(row["direct_fraction"]) == pytest.approx(1 - 99 / 726, abs=0.003)  # model C at 45 deg


@pytest.mark.parametrize("orientation", [0, 90])
def test_a_calibration_in_two_planes_follows_the_suns_azimuth(lambert, day, orientation):
    losses = [0.1, 0.3, 0.2, 0.0]  # towards 0, 90, 180 and 270 deg

    def response(zenith, azimuth):
        quarter, part = divmod(azimuth % 360 / 90, 1)
        return 1 - zenith / 90 * ((1 - part) * losses[int(quarter)] + part * losses[(int(quarter) + 1) % 4])

    planes = lambert.write("planes.csv", "angle_deg,azimuth_deg,response\n" + "".join(
        f"{z},{plane},{response(abs(z), plane + 180 * (z < 0)) * cos_deg(z):.9f}\n"
        for plane in (0, 90) for z in range(-90, 91, 2)))
    settings = {**STATION, "correction": {"direct_fraction": 1, "orientation": f"{orientation} deg"}}
    table = by_day(correct(lambert, day, settings, planes)[0])
    expected = [1 / response(float(row["zenith_deg"]), float(row["azimuth_deg"]) - orientation)
                for row in table]
    assert column(table, "coscor") == pytest.approx(expected, rel=1e-5)

    table = by_day(correct(lambert, day, {**settings, "correction.azimuth": "average"}, planes)[0])
    expected = [1 / (1 - 0.15 * z / 90) for z in column(table, "zenith_deg")]
    assert column(table, "coscor") == pytest.approx(expected, rel=1e-5)


def test_an_analysis_folder_corrects_as_the_file_that_it_came_from(lambert, day):
    folder = lambert.analyze(angular_file(lambert))
    assert correct(lambert, day, STATION, folder)[0] == correct(lambert, day, STATION)[0]


def test_a_simulated_run_corrects_with_a_warning(lambert, day):
    run = lambert.run()
    table, said = correct(lambert, day, {**STATION, "correction.direct_fraction": 0}, run)
    assert float(table[0]["coscor"]) == pytest.approx(1 / run.value("diffuse", "f_d"), rel=1e-6)
    assert "simulated" in said


def test_night_missing_and_impossible_rows_are_kept_and_flagged(lambert):
    text = ("time,GHI,DNI,DHI\n2019-06-21T06:00Z,-2,0,0\n2019-06-21T18:00Z,,800,100\n"
            "2019-06-21T18:01Z,2500,800,100\n2019-06-21T18:02Z,900,,100\n2019-06-21T18:03Z,900,1500,100\n")
    table, _ = correct(lambert, lambert.write("odd.csv", text), STATION)
    assert [(row["flag"], row["corrected"] != "") for row in table] == [
        ("night", True), ("missing", False), ("out_of_range", True), ("no_direct_fraction", False),
        ("no_direct_fraction", False)]


def test_a_sun_lower_than_the_calibration_reaches_is_flagged(lambert, day):
    short = lambert.write("short.csv", "angle_deg,response\n" + "".join(
        f"{z},{cos_deg(z):.6f}\n" for z in range(-80, 81, 5)))
    table = by_day(correct(lambert, day, {**STATION, "correction.direct_fraction": 1}, short)[0], 90)
    assert [row["flag"] for row in table] == [
        "beyond_calibration" if z > 80.5 else "" for z in column(table, "zenith_deg")]


def test_numbers_of_any_size_are_written_to_seven_digits(lambert):
    values = [sign * digits * 10.0 ** power for sign in (1, -1) for power in range(-9, 10)
              for digits in (1, 1.2345678, 9.9999999, 9.99999999999, 5.0000001)] + [0]
    text = "time,GHI\n" + "".join(f"{iso(MIDSUMMER_S + i)},{value!r}\n" for i, value in enumerate(values))
    table = with_r(lambert, lambert.write("sizes.csv", text), 0)
    assert column(table, "global") == pytest.approx(values, rel=5e-7, abs=0)


def test_numbers_are_written_as_python_rounds_them(lambert):
    chance = random.Random(1)
    values = [chance.choice((1, -1)) * round(10 ** chance.uniform(-1, 6.9), chance.randint(1, 12))
              for _ in range(9000)]
    text = "time,GHI\n" + "".join(f"{iso(MIDSUMMER_S + i)},{value!r}\n" for i, value in enumerate(values))
    table = with_r(lambert, lambert.write("sizes.csv", text), 0)
    for row, value in zip(table, values, strict=True):
        # A value that was typed with a 5 just past the last digit may go either way.
        assert row["global"] in {f"{value * nudge:.{7 if abs(value) < 1 else 8}g}"
                                 for nudge in (1 - 1e-15, 1 + 1e-15)}


def test_times_are_written_as_they_were_read(lambert):
    chance = random.Random(1)
    stamps = [(datetime.datetime(1950, 1, 1) + datetime.timedelta(milliseconds=ms)).isoformat(timespec="milliseconds")
              for ms in sorted(chance.randrange(4 * 10 ** 9) * 1000 + chance.choice((0, 1, 250, 999))
                               for _ in range(3000))] + ["2099-12-31T23:59:59.999", "2100-01-01T00:00:00.000"]
    table = with_r(lambert, lambert.write("times.csv", "time,GHI\n" + "".join(f"{t}Z,0\n" for t in stamps)), 0)
    assert [row["time_utc"] for row in table] == [t.removesuffix(".000") + "Z" for t in stamps]


def test_direct_and_diffuse_in_each_others_place_are_noticed(lambert, day):
    def warnings(settings):
        return correct(lambert, day, {**STATION, **settings})[1]
    assert "swapped" in warnings({"input.direct": "DHI", "input.diffuse": "DNI"})
    assert "swapped" not in warnings({})


@pytest.mark.parametrize("settings, advice", [
    ({"correction.direct_fraction": 1.2}, "between 0 and 1"),
    ({"correction.direct_fraction": "uv"}, "uv_direct_fraction"),
    ({"correction.direct_fraction": "transmission"}, "no table 'transmission'"),
    ({"correction": {"direct_fraction": "clear_sky", "clear_sky": {"model": "iqbal_ship"}}}, "use iqbal_c"),
    ({"input.direct": "none", "input.diffuse": "none"}, "erbs")])
def test_a_direct_fraction_that_cannot_be_had_is_refused(lambert, day, settings, advice):
    assert advice in refusal(lambert, day, {**STATION, **settings})


def test_the_record_names_the_calibration_and_the_direct_fraction(lambert, day):
    record = json.loads(lambert(*command(lambert, day, out="out.csv"), "--json").stdout)
    assert record == json.loads((lambert.home / "out.csv.json").read_text())
    checksum = hashlib.sha256(angular_file(lambert).read_bytes()).hexdigest()
    assert record["calibration_files"][0]["sha256"] == checksum
    assert record["correction"]["direct_fraction"] == "measured"
    assert record["inputs"][0]["flagged"] == {"night": sum(z >= 90 for _, z, *_ in DAY)}


def test_many_files_go_into_one_file_or_into_a_file_each(lambert, day):
    header, *lines = day.read_text().splitlines(keepends=True)
    parts = [lambert.write(name, header + "".join(part)) for name, part in
             [("a.txt", lines[:70]), ("b.txt", lines[70:])]]
    whole, _ = correct(lambert, day, STATION)
    lambert(*command(lambert, *parts, out="joined.csv"))
    lambert(*command(lambert, *parts, out="each"))
    assert rows(lambert.home / "joined.csv") == whole
    assert rows(lambert.home / "each/a.csv") + rows(lambert.home / "each/b.csv") == whole


def test_an_input_is_never_overwritten(lambert, day):
    before = day.read_bytes()
    for out in (day, lambert.home):
        assert "never altered" in lambert.refuses(*command(lambert, day, out=out))
    assert day.read_bytes() == before


def test_the_files_of_a_run_are_never_overwritten(lambert, day):
    run = lambert.run()
    for name in "readings.csv", "results/cosine.response.csv":
        assert "never altered" in lambert.refuses(*command(lambert, day, out=run.path / name))
    lambert("verify", run)


def test_kilowatts_in_the_header_are_converted(lambert):
    file = lambert.write("kw.csv", "time,GHI (kW/m2),DNI (kW/m²),DHI\n2019-06-21T18:30Z,0.9,0.1,100\n")
    row, = correct(lambert, file, STATION)[0]
    assert float(row["global"]) == 900 and float(row["direct_fraction"]) == pytest.approx(0.493, abs=0.002)


@pytest.mark.parametrize("unit, watts", [("W m-2", 25), ("mW/m^2", 0.025), ("mW m-2", 0.025), ("µW/cm²", 0.25),
                                         ("uW/cm2", 0.25), ("mW/cm2", 250), ("mWm-2", 0.025)])
def test_the_units_of_uv_radiometers_are_converted(lambert, unit, watts):
    file = lambert.write("uv.csv", f"time,UVE ({unit})\n2019-06-21T18:30Z,25\n")
    row, = correct(lambert, file, {**STATION, "input.global": "UVE", "correction.direct_fraction": 0})[0]
    assert float(row["global"]) == pytest.approx(watts)


def test_a_latitude_of_the_wrong_sign_draws_a_warning(lambert, day):
    assert "site.latitude" in correct(lambert, day, {**STATION, "site.latitude": -36.605})[1]


def test_netcdf_output_follows_cf_and_holds_what_the_csv_does(lambert, day):
    day.write_text(day.read_text() + "2019-06-22T00:00:00Z,,1,1\n")
    table, _ = correct(lambert, day, STATION)
    lambert(*command(lambert, day, out="out.nc"))
    dump = subprocess.check_output(["ncdump", lambert.home / "out.nc"], text=True)
    header, values = dump.split("\ndata:")
    for line in [':Conventions = "CF-1.8"', 'time_utc:units = "seconds since 1970-01-01', "flag:flag_masks",
                 'corrected:units = "W m-2"', ':direct_fraction = "measured"', ":calibration_sha256"]:
        assert line in header
    stored = {name: [float(word.strip().replace("_", "nan")) for word in words.split(",")]
              for name, words in re.findall(r"(\w+) = ([^;]*);", values)}
    assert [iso(t) for t in stored["time_utc"]] == [row["time_utc"] for row in table]
    for name in ("zenith_deg", "azimuth_deg", "global", "direct_fraction", "coscor", "corrected"):
        assert stored[name] == pytest.approx(column(table, name), rel=1e-6, nan_ok=True)
    meanings = re.search(r'flag_meanings = "(.*)"', header)[1].split()
    assert [" ".join(name for bit, name in enumerate(meanings) if int(flag) >> bit & 1)
            for flag in stored["flag"]] == [row["flag"] for row in table]


def long_file(lambert, days):
    clock = [f"T{minute // 60:02}:{minute % 60:02}:00Z,{minute},1,1\n" for minute in range(1440)]
    dates = (iso(MIDSUMMER_S + 86400 * day, "%Y-%m-%d") for day in range(days))
    text = "time,GHI,DNI,DHI\n" + "".join(date + date.join(clock) for date in dates)
    return lambert.write(f"{days}.csv", text)


def test_no_row_is_lost_or_moved_between_batches(lambert):
    table, _ = correct(lambert, long_file(lambert, 30), STATION)
    assert column(table, "global") == list(range(1440)) * 30
    assert table[-1]["time_utc"] == iso(MIDSUMMER_S + 30 * 86400 - 60)


@pytest.mark.parametrize("name", ["out.csv", "out.nc"])
def test_a_bad_row_late_in_a_file_leaves_the_earlier_output_as_it_was(lambert, name):
    source = long_file(lambert, 30)
    source.write_text(source.read_text() + "yesterday,1,1,1\n")
    out = lambert.write(name, "earlier")
    assert f"30.csv:{30 * 1440 + 2}:" in lambert.refuses(*command(lambert, source, out=out))
    assert out.read_text() == "earlier" and list(lambert.home.glob("*out*")) == [out]


@pytest.mark.parametrize("name", ["out.csv", "out.nc"])
def test_a_disk_that_fills_is_a_fault_and_leaves_no_output(lambert, name):
    def small_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    process = lambert.start(*command(lambert, long_file(lambert, 30), out=name), preexec_fn=small_disk)
    assert "too large" in lambert.finish(process, 3)
    assert not list(lambert.home.glob("*out*"))


def test_a_long_correction_shows_progress_and_leaves_nothing_if_interrupted(lambert):
    process = lambert.start(*command(lambert, *[long_file(lambert, 30)] * 1000, out="out.csv"))
    wait_until(lambda: "rows of 30.csv" in process.log.read_text(), "progress")
    process.send_signal(signal.SIGINT)
    lambert.finish(process, 128 + signal.SIGINT)
    assert not list(lambert.home.glob("*out*"))


@pytest.mark.measures_memory
def test_memory_does_not_grow_with_the_file(lambert):
    def peak_mb(days):
        words = map(os.fspath, command(lambert, long_file(lambert, days), out="out.csv"))
        done = subprocess.run(["/usr/bin/time", "-f", "%M", lambert.program, *words], cwd=lambert.home,
                              capture_output=True, text=True, check=True)
        return int(done.stderr.split()[-1]) / 1024

    short, long = peak_mb(60), peak_mb(600)
    assert long < 100 and math.isclose(long, short, abs_tol=10)  # one column of the long file is 7 MB
