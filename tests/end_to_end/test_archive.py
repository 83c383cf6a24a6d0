"""A station's archive: many files, its history, and what ties a calibration to a sensor."""
import json
import math
import random
import re
import shutil
import statistics
import subprocess

import pytest

from support.program import column, rows, sets
from support.stations import (F_D, MIDSUMMER_S, OKLAHOMA, angular_file, clear_day, correct, cos_deg, f_b, iso,
                              refusal, station_text)

# Near Greenwich, a day by the clock is one by the Sun.
SITE = {"latitude": 47.0, "longitude": 8.0, "elevation": "500 m"}
STATION = {"site": SITE, "input.stamp": "instant"}
SKY = list(clear_day(SITE, days=10, step_s=600))  # 21 to 30 June 2019
A_DAY = 144


def day_of(time_s):
    return (time_s - MIDSUMMER_S) // 86400


def truth(row):
    _, z, _, b, d = row
    return b * cos_deg(z) + d


def write(lambert, name, reading, sky=SKY, header="GHI"):
    """`reading` gives the sensor's value, or several, for a row of the sky."""
    def cells(row):
        values = reading(row)
        return ",".join(f"{value:.7g}" for value in (values if isinstance(values, tuple) else (values,)))
    (lambert.home / name).parent.mkdir(parents=True, exist_ok=True)
    return lambert.write(name, f"time,{header},DNI,DHI\n" + "".join(
        f"{iso(row[0])},{cells(row)},{row[3]:.4f},{row[4]:.4f}\n" for row in sky))


def daily_files(lambert, reading=truth, days=4):
    return [write(lambert, f"archive/day{9 + day}.csv", reading, SKY[day * A_DAY:(day + 1) * A_DAY])
            for day in range(days)]


def calibrate(lambert, source, settings=None, status=0):
    return lambert.analyze(source, "stations/self-describing.yaml", {**STATION, **(settings or {})}, status)


def run(lambert, *words, settings=None, status=0, out="out.csv"):
    """`correct`, with no calibration unless it is among the words."""
    return lambert("correct", *words, "--out", out, *sets({**STATION, **(settings or {})}), status=status)


def output(lambert):
    return rows(lambert.home / "out.csv")


def assert_true_by_day(table, name="corrected", sky=SKY, rel=1e-3, expected=truth):
    pairs = [(value, expected(row)) for value, row in zip(column(table, name), sky, strict=True) if row[1] < 80]
    assert [value for value, _ in pairs] == pytest.approx([true for _, true in pairs], rel=rel)


# ---- Files, folders and periods ----

def test_a_folder_is_read_in_the_order_of_its_numbers_without_what_is_no_data(lambert):
    daily_files(lambert)
    for name in "README.txt", "station.yaml", ".hidden":
        lambert.write(f"archive/{name}", "no data")
    for _ in range(2):  # the second time, the first's output lies among the inputs
        run(lambert, "archive", "--calibration", angular_file(lambert), out="archive/all.csv")
    assert [row["time_utc"] for row in rows(lambert.home / "archive/all.csv")] == [iso(t) for t, *_ in SKY[:4 * A_DAY]]


def test_a_folder_of_outputs_keeps_the_subfolders(lambert):
    for year, sky in ("a", SKY[:A_DAY]), ("b", SKY[A_DAY:2 * A_DAY]):
        write(lambert, f"archive/{year}/001.dat", truth, sky)
    run(lambert, "archive", "--calibration", angular_file(lambert), out="each")
    assert rows(lambert.home / "each/b/001.csv")[0]["time_utc"] == iso(SKY[A_DAY][0])


@pytest.mark.parametrize("out", ["out.csv", "each"])
def test_bad_files_are_named_and_do_not_cost_the_others(lambert, out):
    files = daily_files(lambert)
    files[1].write_text("")
    # This one fails only after thousands of its rows have been corrected.
    late = write(lambert, "archive/day11.csv", truth, list(clear_day(SITE, SKY[2 * A_DAY][0], step_s=10)))
    late.write_text(late.read_text() + "2019-06-23T23:59:59Z,oops,0,0\n2019-06-24T00:00:00Z,0,0,0\n")
    said = run(lambert, "archive", "--calibration", angular_file(lambert), out=out, status=2).stderr
    assert "day10.csv" in said and "day11.csv:8642" in said and "2 of 4 files" in said
    written = [lambert.home / out] if out == "out.csv" else sorted((lambert.home / out).glob("*.csv"), reverse=True)
    table = [row for file in written for row in rows(file)]
    assert [row["time_utc"] for row in table] == [iso(t) for t, *_ in SKY[:A_DAY] + SKY[3 * A_DAY:4 * A_DAY]]
    assert not any("repeated" in row["flag"] for row in table)
    if out == "out.csv":
        assert len(json.loads((lambert.home / "out.csv.json").read_text())["failed"]) == 2


def test_files_are_analysed_as_one_and_can_be_verified(lambert):
    def reading(row):
        return 0.95 * truth(row) * (1 + 0.002 * math.sin(row[0]))
    files = daily_files(lambert, reading)
    whole = calibrate(lambert, write(lambert, "whole.csv", reading, SKY[:4 * A_DAY]))
    lambert.write("archive/broken.csv", "nothing")
    parts = calibrate(lambert, "archive", status=2)
    assert "broken.csv" in parts.said and "broken.csv" in parts.warnings
    assert parts.result("outdoor", "scale") == whole.result("outdoor", "scale")
    (lambert.home / "archive/broken.csv").unlink()
    sound = calibrate(lambert, "archive")
    lambert("verify", sound)
    files[2].write_text(files[2].read_text() + "\n")
    assert "day11.csv has been changed" in lambert("verify", sound, status=2).stdout


def test_angular_files_are_not_joined(lambert):
    shutil.copy(angular_file(lambert), lambert.home / "second.csv")
    assert "no series in time" in lambert.refuses("analyze", "sensor.csv", "second.csv", "--out", "both")


def test_overlaps_are_noticed_and_a_file_that_fills_a_gap_is_none(lambert):
    write(lambert, "archive/a.csv", truth, SKY[:A_DAY] + SKY[2 * A_DAY:3 * A_DAY])
    write(lambert, "archive/b.csv", truth, SKY[A_DAY:2 * A_DAY])
    write(lambert, "archive/c.csv", truth, SKY[3 * A_DAY - 72:4 * A_DAY])
    said = run(lambert, "archive", "--calibration", angular_file(lambert)).stderr
    assert said.count("overlaps") == 1
    assert re.search("c.csv: it overlaps .*: 72 of its rows, from 2019-06-23 12:00", said)
    assert sum("repeated_time" in row["flag"] for row in output(lambert)) == 72
    folder = calibrate(lambert, "archive")
    assert "overlaps" in folder.warnings and len(set(column(folder.table("outdoor.days"), "rows"))) == 1


def test_a_period_includes_both_its_days_and_exclusions_are_left_out(lambert):
    daily_files(lambert, days=6)
    chosen = {"input.period": {"from": "2019-06-22", "to": "2019-06-25"},
              "input.exclude": [{"from": "2019-06-23", "to": "2019-06-23"},
                                {"from": "2019-06-25 12:00", "to": "2019-06-25 13:00"}]}
    run(lambert, "archive", "--calibration", angular_file(lambert), settings=chosen)
    assert [row["time_utc"] for row in output(lambert)] == [
        iso(t) for t, *_ in SKY if day_of(t) in (1, 3, 4) and not iso(t).startswith("2019-06-25T12")]
    assert [row["date"] for row in calibrate(lambert, "archive", chosen).table("outdoor.days")] == [
        "2019-06-22", "2019-06-24", "2019-06-25"]
    for period, advice in [({"from": "2020-01-01"}, "no row"), ({"to": "21.6.2019"}, "not a date"),
                           ({"from": "2019-06-23", "to": "2019-06-21"}, "before it begins")]:
        assert advice in refusal(lambert, "archive", {**STATION, "input.period": period})
        assert advice in calibrate(lambert, "archive", {"input.period": period}, status=2).said


def test_days_are_those_of_the_files_own_clock_and_a_mean_belongs_to_its_interval(lambert):
    lambert.write("local.csv", "time,GHI\n" + "".join(
        f"{iso(MIDSUMMER_S + 3600 * hour, '%Y-%m-%d %H:%M')},{hour}\n" for hour in range(72)))
    run(lambert, "local.csv", "--calibration", angular_file(lambert), settings={
        "input": {"zone": "UTC+10", "stamp": "end", "period": {"from": "2019-06-22", "to": "2019-06-22"}},
        "site.longitude": 150, "correction.direct_fraction": 0})
    assert column(output(lambert), "global") == list(range(25, 49))


# ---- Days and steps ----

def swapped(row):
    return truth(row) * (1 if day_of(row[0]) < 6 else 0.93)


def test_a_step_is_dated_and_not_averaged_in(lambert):
    source = write(lambert, "swap.csv", swapped)
    folder = calibrate(lambert, source)
    assert "1.000 up to 2019-06-26, and 0.930 from 2019-06-27" in folder.warnings
    assert folder.value("outdoor", "scale") == pytest.approx(0.93, abs=5e-4)
    assert column(folder.table("outdoor.days"), "scale") == pytest.approx([1] * 6 + [0.93] * 4, abs=5e-4)
    assert "day by day" in folder.report
    table, said = correct(lambert, source, STATION, folder)
    assert_true_by_day(table)
    assert "across a step" in said and "beyond_calibration" in table[72]["flag"] and not table[-72]["flag"]


def test_each_sensor_of_a_history_is_calibrated_and_then_corrected_by_its_own(lambert):
    source = write(lambert, "swap.csv", swapped)
    history = {"sensors": [{"column": "GHI", "serial": "140368", "to": "2019-06-26"},
                           {"column": "GHI", "serial": "200057", "from": "2019-06-27"}]}
    folder = calibrate(lambert, source, history)
    assert [folder.value("outdoor", f"scale_{serial}") for serial in (140368, 200057)] == pytest.approx(
        [1, 0.93], abs=5e-4)
    assert "step" not in folder.warnings
    lambert("verify", folder)
    assert_true_by_day(correct(lambert, source, {**STATION, **history}, folder)[0])
    assert "several sensors" in refusal(lambert, source, STATION, folder)


# ---- Sensitivities ----

def microvolts(value):
    return f"{value} uV/(W/m2)"


def test_the_new_sensitivity_is_never_applied_twice(lambert):
    raw = write(lambert, "raw.csv", lambda row: 8.75e-3 * truth(row), SKY[:2 * A_DAY], "GHI (mV)")
    folder = calibrate(lambert, raw, {"input.sensitivity": microvolts(8.5)})
    found = folder.result("outdoor", "sensitivity")
    assert found["value"] == pytest.approx(8.75, abs=0.005) and found["unit"] == "uV/(W/m2)"
    assert calibrate(lambert, raw).value("outdoor", "sensitivity") == pytest.approx(8.75, abs=0.005)
    for settings in {}, {"input.sensitivity": microvolts(8.5)}, {"input.sensitivity": microvolts(8.75)}:
        assert_true_by_day(correct(lambert, raw, {**STATION, **settings}, folder)[0], sky=SKY[:2 * A_DAY])

    # The logger converts, and is given the new sensitivity after five days.
    logged = write(lambert, "logged.csv", lambda row: truth(row) * (8.75 / 8.5 if day_of(row[0]) < 5 else 1))
    assert "applied twice" in refusal(lambert, logged, STATION, folder)
    history = [{"to": "2019-06-25", "sensitivity": microvolts(8.5)},
               {"from": "2019-06-26", "sensitivity": microvolts(8.75)}]
    assert_true_by_day(correct(lambert, logged, {**STATION, "sensors": history}, folder)[0])


def test_a_scale_that_is_already_in_the_data_is_noticed_against_the_components(lambert):
    before = write(lambert, "before.csv", lambda row: 0.95 * truth(row), SKY[:A_DAY])
    folder = calibrate(lambert, before)
    assert "in the data already" in correct(lambert, write(lambert, "after.csv", truth), STATION, folder)[1]
    assert "in the data already" not in correct(lambert, before, STATION, folder)[1]


def test_a_scale_is_refused_for_another_serial(lambert):
    source = write(lambert, "day.csv", truth, SKY[:A_DAY])
    folder = calibrate(lambert, source, {"instrument.serial": "A1"})
    other = {**STATION, "sensors": [{"serial": "B2"}]}
    assert "does not hold for serial B2" in refusal(lambert, source, other, folder)
    assert "is used for serial B2" in correct(lambert, source, {**other, "correction.apply_scale": "no"}, folder)[1]


def test_several_raw_sensors_are_calibrated_against_one_and_corrected_side_by_side(lambert):
    sky = SKY[:2 * A_DAY]
    source = write(lambert, "roof.csv", lambda row: tuple(s * truth(row) / 1000 for s in (8.75, 12.1, 9)), sky,
                   "A (mV),B (mV),Ref (mV)")
    history = {"sensors": [{"column": "A", "sensitivity": microvolts(8.5)}, {"column": "B"}]}
    assert "its own sensitivity" in calibrate(lambert, source, {**history, "input.reference": "Ref"}, 2).said
    folder = calibrate(lambert, source, {**history, "input.reference": {"column": "Ref", "sensitivity": microvolts(9)}})
    assert [folder.value("outdoor", f"sensitivity_{name}") for name in "AB"] == pytest.approx([8.75, 12.1], rel=1e-4)
    table, _ = correct(lambert, source, {**STATION, **history, "correction.direct_fraction": "transmission"}, folder)
    for name in "AB":
        assert_true_by_day(table, f"corrected_{name}", sky)


# ---- UV ----

def erythemal(row):
    return 0.3 * max(0, cos_deg(row[1])) ** 2.4


def test_two_uv_radiometers_are_compared_and_broadband_is_no_reference_for_them(lambert):
    sky = SKY[:2 * A_DAY]
    source = write(lambert, "uv.csv", lambda row: (1.05 * erythemal(row), erythemal(row)), sky, "Test UVE,Ref UVE")
    assert "broadband" in calibrate(lambert, source, {"input.global": 2}, status=2).said
    folder = calibrate(lambert, source, {"input.global": 2, "input.reference": 3})
    assert folder.value("outdoor", "scale") == pytest.approx(1.05, abs=1e-4)
    table, _ = correct(lambert, source, {**STATION, "input.global": 2, "correction.direct_fraction": "transmission"},
                       folder)
    assert_true_by_day(table, sky=sky, expected=erythemal)


def test_a_uv_channel_never_gets_the_direct_fraction_of_broadband_light(lambert):
    source = write(lambert, "uv.csv", lambda row: (truth(row), erythemal(row)), SKY[:A_DAY], "GHI,UV-B")
    uv = {**STATION, "input.global": "UV-B"}
    assert "uv_direct_fraction" in refusal(lambert, source, uv)
    for model in "erbs", "clear_sky":
        table, said = correct(lambert, source, {**uv, "correction.direct_fraction": model})
        assert "uv_direct_fraction" in said
        assert (table[72]["corrected"], table[72]["flag"]) == ("", "no_direct_fraction")
    history = [{"column": "GHI"}, {"column": "UV-B", "correction": {"direct_fraction": 0.4}}]
    noon = correct(lambert, source, {**STATION, "sensors": history})[0][72]
    assert float(noon["direct_fraction_UV_B"]) == 0.4 and float(noon["direct_fraction_GHI"]) > 0.85


# ---- The history ----

def test_a_history_names_its_calibrations_and_rows_outside_it_are_not_corrected(lambert):
    def reading(row):
        _, z, _, b, d = row
        return b * cos_deg(z) * f_b(z) + d * F_D if day_of(row[0]) < 3 else truth(row)
    source = write(lambert, "swap.csv", reading)
    lambert.write("ideal.csv", "angle_deg,response\n" + "".join(f"{z},{cos_deg(z):.9f}\n" for z in range(91)))
    history = [{"column": "GHI", "to": "2019-06-23", "calibration": angular_file(lambert).name},
               {"column": "GHI", "from": "2019-06-24", "to": "2019-06-29", "calibration": "ideal.csv"}]
    assert "no entry of 'sensors:' covers" in run(lambert, source, settings={"sensors": history}).stderr
    table = output(lambert)
    assert_true_by_day(table[:-A_DAY], sky=SKY[:-A_DAY])
    assert (table[-72]["flag"], table[-72]["corrected"]) == ("no_calibration", "") and float(table[-72]["global"]) > 800

    history[1]["from"] = "2019-06-23"
    assert "at the same time" in run(lambert, source, settings={"sensors": history}, status=2).stderr
    assert "--calibration is required" in run(lambert, source, status=2).stderr


def test_the_response_drifts_between_two_calibrations(lambert):
    def scale(time_s):  # from noon of the second day to noon of the ninth
        return 1 - 0.04 * min(1, max(0, (time_s - MIDSUMMER_S - 1.5 * 86400) / (7 * 86400)))
    ends = [calibrate(lambert, write(lambert, "end.csv", lambda row: level * truth(row), SKY[day * A_DAY:][:A_DAY]))
            for day, level in ((1, 1), (8, 0.96))]
    source = write(lambert, "drift.csv", lambda row: scale(row[0]) * truth(row))
    run(lambert, source, settings={"sensors": [{"calibration": [str(end.path) for end in reversed(ends)]}]})
    table = output(lambert)
    assert_true_by_day(table)
    noons = [float(row["u_corrected"]) / float(row["corrected"]) for row in table[72::A_DAY]]
    assert noons[1] < 0.003 and noons[5] == pytest.approx(0.02, abs=0.002)


def test_a_drift_may_lie_between_two_certificates(lambert):
    def reading(row):
        _, z, _, b, d = row
        return (9 - 0.02 * (row[0] - MIDSUMMER_S) / 86400) * (b * cos_deg(z) * f_b(z) + d * F_D) / 1000
    source = write(lambert, "raw.csv", reading, header="GHI (mV)")
    certificates = [{"path": angular_file(lambert).name, "date": date, "sensitivity": microvolts(value)}
                    for date, value in (("2019-06-21 00:00", 9), ("2019-07-01 00:00", 8.8))]
    run(lambert, source, settings={"sensors": [{"calibration": certificates}]})
    assert_true_by_day(output(lambert), rel=3e-4)
    undated = {"sensors": [{"calibration": ["sensor.csv", "sensor.csv"]}]}
    assert "when it was made" in run(lambert, source, settings=undated, status=2).stderr


@pytest.mark.parametrize("angle, towards", [(10, 180), (30, 120)])
def test_a_tilted_sensor_is_calibrated_and_corrected_in_its_plane(lambert, angle, towards):
    def parts(row):
        _, z, azimuth, b, d = row
        facing = cos_deg(z) * cos_deg(angle) + cos_deg(90 - z) * cos_deg(90 - angle) * cos_deg(azimuth - towards)
        scattered = d * (1 + cos_deg(angle)) / 2 + 0.3 * truth(row) * (1 - cos_deg(angle)) / 2
        return math.degrees(math.acos(facing)), b * max(0, facing), scattered

    def reading(row):
        incidence, beam, scattered = parts(row)
        return beam * f_b(incidence) + scattered * F_D
    sky = SKY[:A_DAY]
    source = write(lambert, "tilted.csv", reading, sky, "POA")
    history = {"sensors": [{"column": "POA", "tilt": {"angle": f"{angle} deg", "towards": f"{towards} deg",
                                                      "albedo": 0.3}}]}
    folder = calibrate(lambert, source, history)
    assert folder.value("outdoor", "scale") == pytest.approx(f_b(45), abs=0.002)
    assert f"tilted by {angle} deg" in correct(lambert, source, {**STATION, "input.global": "POA"}, folder)[1]
    assert "tilted by" not in correct(lambert, source, {**STATION, **history}, folder)[1]
    table, said = correct(lambert, source, {**STATION, **history})
    assert_true_by_day(table, sky=sky, rel=2e-3, expected=lambda row: sum(parts(row)[1:]))
    assert "warning" not in said
    assert_true_by_day(correct(lambert, source, {**STATION, **history, "correction.plane": "horizontal"})[0],
                       sky=sky, rel=2e-3)


def test_offsets_come_from_each_night_across_daily_files(lambert):
    def reading(row):
        return truth(row) - 2 - (row[0] - MIDSUMMER_S) / 86400 * 2
    daily_files(lambert, reading)
    folder = calibrate(lambert, "archive", {"analysis.outdoor.night_offset": "nightly"})
    run(lambert, "archive", "--calibration", folder)
    inner = slice(A_DAY, 3 * A_DAY)
    assert column(output(lambert)[inner], "offset") == pytest.approx(
        [reading(row) - truth(row) for row in SKY[inner]], abs=0.3)
    assert column(output(lambert)[inner], "corrected") == pytest.approx([truth(row) for row in SKY[inner]], abs=0.6)

    kept = calibrate(lambert, "archive")
    assert "twice" in run(lambert, "archive", "--calibration", kept, settings={"correction.offset": "nightly"}).stderr


def test_with_no_night_the_offset_is_flagged_as_missing(lambert):
    source = write(lambert, "noon.csv", truth, SKY[60:80])
    table, said = correct(lambert, source, {**STATION, "correction.offset": "nightly"})
    assert {row["flag"] for row in table} == {"no_offset"} and "no night" in said


# ---- The input's own columns ----

def test_keep_carries_the_inputs_columns_through_as_they_were(lambert):
    lambert.write("a.csv", 'time;GHI;flag;Air (°C);note\n2019-06-21T11:00Z;900,5;7;-1,25;"wiped, twice"\n'
                           "2019-06-21T11:01Z;901;0;-9999;=1+1\n")
    lambert.write("b.csv", "time,Air (°C),GHI,wind\n2019-06-21T11:02Z,3,902,4\n")
    words = ["a.csv", "b.csv", "--keep", "--calibration", angular_file(lambert)]
    said = run(lambert, *words, settings={"correction.direct_fraction": 0.5}).stderr
    table = output(lambert)
    assert [[row[name] for name in ("GHI", "input_flag", "Air (°C)", "note")] for row in table] == [
        ["900.5", "7", "-1.25", "wiped, twice"], ["901", "0", "-9999", "'=1+1"], ["902", "", "3", ""]]
    assert table[0]["time"] == "2019-06-21T11:00Z" and "'wind'" in said

    run(lambert, *words, settings={"correction.direct_fraction": 0.5}, out="out.nc")
    dump = subprocess.check_output(["ncdump", lambert.home / "out.nc"], text=True)
    assert "input_GHI = 900.5, 901, 902" in dump and '"wiped, twice"' in dump


# ---- Uncertainty, and what goes with a calibration ----

def test_the_uncertainty_is_that_of_the_response_and_of_the_direct_fraction(lambert):
    source = write(lambert, "day.csv", truth, SKY[:A_DAY])
    table, _ = correct(lambert, source, {**STATION, "correction": {
        "direct_fraction": 0.7, "u_direct_fraction": 0.1, "u_response": "0.3 %", "u_sensitivity": "0.4 %"}})
    for row in table[40:100]:
        z = float(row["zenith_deg"])
        by_r = 0.1 * (f_b(z) - F_D) / (0.7 * f_b(z) + 0.3 * F_D)
        assert float(row["u_corrected"]) == pytest.approx(float(row["corrected"]) * math.hypot(by_r, 0.005), rel=0.01)


def test_in_diffuse_light_the_uncertainty_is_that_of_the_runs_f_d(lambert):
    source = write(lambert, "day.csv", truth, SKY[:A_DAY])
    calibration = lambert.run()
    noon = correct(lambert, source, {**STATION, "correction": {"direct_fraction": 0, "u_direct_fraction": 0}},
                   calibration)[0][72]
    f_d = calibration.result("diffuse", "f_d")
    assert float(noon["u_corrected"]) / float(noon["corrected"]) == pytest.approx(f_d["u"] / f_d["value"], rel=0.03)


def test_an_outdoor_calibrations_uncertainty_matches_its_errors_on_other_days(lambert):
    chance = random.Random(3)
    daily = [chance.gauss(0, 0.003) for _ in range(20)]
    sky = list(clear_day(SITE, days=20, step_s=600))
    source = write(lambert, "noisy.csv", lambda row: 0.97 * truth(row) * chance.gauss(1 + daily[day_of(row[0])], 0.004),
                   sky)
    folder = calibrate(lambert, source, {"input.period": {"to": "2019-06-30"}})
    assert folder.value("outdoor", "unfitted_before_pct") == pytest.approx(3, abs=0.3)
    assert folder.value("outdoor", "unfitted_beam_pct") == pytest.approx(0.5, abs=0.12)
    assert "no gain" not in folder.warnings and "step" not in folder.warnings
    table, _ = correct(lambert, source, STATION, folder)
    scores = [(float(row["corrected"]) - truth(true)) / float(row["u_corrected"])
              for row, true in zip(table[10 * A_DAY:], sky[10 * A_DAY:]) if true[1] < 80]
    assert 0.6 < math.sqrt(statistics.fmean(score ** 2 for score in scores)) < 1.3


@pytest.mark.parametrize("days, held", [(1, "hours"), (6, "days")])
def test_a_calibration_that_gains_nothing_says_so(lambert, days, held):
    chance = random.Random(1)
    source = write(lambert, "good.csv", lambda row: truth(row) * chance.gauss(1, 0.005), SKY[:days * A_DAY])
    assert f"on {held} that were not fitted there is no gain" in calibrate(lambert, source).warnings


def test_transmission_allows_for_the_response_to_diffuse_light_under_cloud(lambert):
    sky = [(t, z, azimuth, 0, 0.25 * truth((t, z, azimuth, b, d))) if day_of(t) % 2 else (t, z, azimuth, b, d)
           for t, z, azimuth, b, d in SKY]
    source = write(lambert, "mixed.csv", lambda row: truth(row) * (1 if row[3] else 0.97), sky)
    folder = calibrate(lambert, source, {"input.period": {"to": "2019-06-26"}})
    table, _ = correct(lambert, source, {**STATION, "correction.direct_fraction": "transmission"}, folder)
    assert_true_by_day(table, sky=sky, rel=3e-3)


def test_a_code_among_the_readings_reaches_neither_the_fit_nor_the_output(lambert):
    source = write(lambert, "codes.csv", lambda row: {70: 9999, 71: 9999, 50: 1111}.get(SKY.index(row), truth(row)),
                   SKY[:A_DAY])
    assert calibrate(lambert, source).value("outdoor", "alpha") == pytest.approx(1, abs=1e-3)
    table, said = correct(lambert, source, STATION)
    assert table[70]["corrected"] == "" and "input.missing" in said


def test_a_calibrations_definition_verdict_and_warnings_go_with_it(lambert):
    limit = {"analysis": {"cosine": {"method": "cosine_response"},
                          "limits": {"method": "acceptance", "from": "cosine",
                                     "limits": [{"to": "60 deg", "within": "2 %"}]}}}
    failed = lambert.analyze(angular_file(lambert), limit, status=4)
    source = lambert.write("day.csv", station_text((t, 1, b, d) for t, _, _, b, d in list(clear_day())[:3]))
    done = lambert("correct", source, "--calibration", failed, "--out", "out.csv",
                   *sets({**STATION, "site": OKLAHOMA, "correction.direct_fraction": 0}))
    record = json.loads((lambert.home / "out.csv.json").read_text())
    assert record["verdict"] == "fail" and "verdict is 'fail'" in done.stderr and "verdict: fail" in done.stdout
    for warning in failed.warnings.splitlines():
        assert warning in done.stderr and warning in record["calibrations"][0]["warnings"]
    assert failed.warnings and all(sentence in done.stdout for sentence in record["method"])
    assert "isotropic sky" in done.stdout
