"""Station files as loggers, spreadsheets and people write them."""
import gzip
import subprocess
import zipfile

import pytest

from support.program import column
from support.stations import (MIDSUMMER_S, OKLAHOMA, clear_day, correct, cos_deg, iso, refusal, seconds,
                              station_text, sun)

PLAIN = {"site": OKLAHOMA, "correction.direct_fraction": 0, "input.stamp": "instant"}
UTC = {**PLAIN, "input.zone": "UTC"}
MADRID = {**PLAIN, "input.zone": "Europe/Madrid"}


def read(lambert, text, settings=UTC):
    return correct(lambert, lambert.write("station.csv", text), settings)[0]


def refused(lambert, text, settings=UTC):
    return refusal(lambert, lambert.write("station.csv", text), settings)


def stamped(*stamps):
    return "time,GHI\n" + "".join(f'"{stamp}",1\n' for stamp in stamps)


def times(table):
    return [row["time_utc"] for row in table]


@pytest.mark.parametrize("spelling", [
    "2019-06-21 18:05:00", "2019-06-21T18:05Z", "2019-06-21T13:05:00-05:00", "2019-06-21 23:35:00 +0530",
    "2019/6/21 18:05", "6/21/2019 6:05 PM", "21/06/2019 18:05", "21.06.2019 18:05", "21 Jun 2019 18:05",
    "21-Jun-2019 18:05:00", "Friday, June 21st, 2019 6:05 pm", "201906211805", "20190621T180500Z",
    "June 21, 2019 6:05 PM", "2019-06-21 18:05:00.000", "2019-06-21 18:05:00 UTC"])
def test_a_date_is_read_however_it_is_spelled(lambert, spelling):
    assert times(read(lambert, stamped(spelling))) == ["2019-06-21T18:05:00Z"]


@pytest.mark.parametrize("text", [
    "Date,Time,GHI\n2019-06-21,18:05,700.5\n2019-06-21,18:06,701\n",
    "Time,GHI,Date\n18:05,700.5,2019-06-21\n18:06,701,2019-06-21\n",
    "unix,GHI\n1561140300,700.5\n1561140360,701\n",
    "Roof station\n\ntime;GHI\n21.06.2019 18:05;700,5\n21.06.2019 18:06;701\n",
    "Roof station;June 21, 2019\n\ntime;GHI\n21.06.2019 18:05;700,5\n21.06.2019 18:06;701\n",
    "time,GHI\n2019-06-21 18:05,700.5,7,8\n2019-06-21 18:06,701,9\n",
    "time,GHI\n2019-06-21 18:05,700.5\n\ntime,GHI\n# restarted\n2019-06-21 18:06,701",
    "time\tGHI\r\n2019-06-21 18:05\t700.5\r\n2019-06-21 18:06\t701\r\n".encode("utf-16"),
    gzip.compress(b"time,GHI\n2019-06-21 18:05,700.5\n2019-06-21 18:06,701\n")],
    ids=["two columns", "date last", "unix", "decimal comma", "dated title", "extra fields", "joined", "utf-16",
         "gzip"])
def test_the_layout_of_a_file_does_not_change_what_is_read(lambert, text):
    table = read(lambert, text)
    assert times(table) == ["2019-06-21T18:05:00Z", "2019-06-21T18:06:00Z"]
    assert column(table, "global") == [700.5, 701]


def test_a_workbook_is_read_with_its_serial_dates(lambert):
    def word(place, text):
        return f'<c r="{place}" t="inlineStr"><is><t>{text}</t></is></c>'

    sheet = f'<row r="1">{word("A1", "time")}{word("B1", "GHI")}</row>' + "".join(
        f'<row r="{n}"><c r="A{n}" s="1"><v>{43637 + minute / 1440}</v></c><c r="B{n}"><v>{n}.5</v></c></row>'
        for n, minute in [(2, 1085), (3, 1440)])  # day 43637 is 2019-06-21
    with zipfile.ZipFile(lambert.home / "station.xlsx", "w") as book:
        book.writestr("xl/workbook.xml",
                      '<workbook xmlns:r="r"><sheets><sheet r:id="a"/></sheets></workbook>')
        book.writestr("xl/_rels/workbook.xml.rels",
                      '<Relationships><Relationship Id="a" Target="worksheets/sheet1.xml"/></Relationships>')
        book.writestr("xl/styles.xml",
                      '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>')
        book.writestr("xl/worksheets/sheet1.xml", f"<worksheet><sheetData>{sheet}</sheetData></worksheet>")
    table, _ = correct(lambert, "station.xlsx", UTC)
    assert times(table) == ["2019-06-21T18:05:00Z", "2019-06-22T00:00:00Z"]
    assert column(table, "global") == [2.5, 3.5]


def test_24_00_is_the_next_days_midnight(lambert):
    table = read(lambert, stamped("2019-12-31 23:59", "2019-12-31 24:00", "2020-01-01 00:01"))
    assert times(table) == ["2019-12-31T23:59:00Z", "2020-01-01T00:00:00Z", "2020-01-01T00:01:00Z"]
    midc = read(lambert, "Year,DOY,CST,Global\n2019,365,2359,0\n2019,365,2400,0\n", PLAIN)
    assert times(midc) == ["2020-01-01T05:59:00Z", "2020-01-01T06:00:00Z"]


def test_stamps_without_punctuation_are_read(lambert):
    assert times(read(lambert, stamped("20190621T180500Z", "20190621T190600+0100"))) == [
        "2019-06-21T18:05:00Z", "2019-06-21T18:06:00Z"]


def test_a_later_row_or_a_setting_settles_the_order_of_day_and_month(lambert):
    assert times(read(lambert, stamped("01/02/2019 12:00", "13/02/2019 12:00")))[0] == "2019-02-01T12:00:00Z"
    assert times(read(lambert, stamped("01/02/2019 12:00", "01/13/2019 12:00")))[0] == "2019-01-02T12:00:00Z"
    chosen = read(lambert, stamped("01/02/19 12:00"), {**UTC, "input.date_order": "dmy"})
    assert times(chosen) == ["2019-02-01T12:00:00Z"]


@pytest.mark.parametrize("text, settings, advice", [
    (stamped("01/02/2019 12:00", "02/02/2019 12:00"), UTC, "input.date_order"),
    (stamped("2019-06-21 12:00"), PLAIN, "input.zone"),
    (stamped("2019-06-21 12:00"), {**PLAIN, "input.zone": "CST"}, "abbreviations are ambiguous"),
    ("time (UTC+1),GHI\n2019-06-21 12:00,1\n", PLAIN, "input.zone"),
    (stamped("2019-06-21 12:00Z"), {"site": OKLAHOMA}, "input.stamp"),
    (stamped("2019-06-21 12:00Z"), {**UTC, "input.stamp": "end"}, "input.interval"),
    (stamped("2019-06-21 12:00Z"), {"input.stamp": "instant"}, "site:"),
    ("time,GHI 1,GHI 2\n2019-06-21 12:00,1,2\n", UTC, "input.global"),
    ("time,signal\n2019-06-21 12:00,1\n", UTC, "input.global"),
    ("time,local time,GHI\n2019-06-21 12:00,2019-06-21 07:00,1\n", UTC, "input.time"),
    ("time,GHI (mV)\n2019-06-21 12:00,1\n", UTC, "input.sensitivity"),
    (stamped("2019-06-21 12:00"), {**UTC, "input.sensitivity": "8 uV/(W/m2)"}, "input.signal_unit")])
def test_what_is_ambiguous_is_refused_with_the_setting_that_settles_it(lambert, text, settings, advice):
    assert advice in refused(lambert, text, settings)


@pytest.mark.parametrize("row", [
    "2019-02-30 12:00,1", "2019-06-21 24:01,1", "noon,1", "2019-06-21 12:03,1.2.3"])
def test_a_bad_row_is_refused_by_its_line(lambert, row):
    good = "".join(f"2019-01-01 12:0{minute},1\n" for minute in range(3))
    assert "station.csv:5: " in refused(lambert, f"time,GHI\n{good}{row}\n")


def test_a_cut_off_gzip_file_is_refused(lambert):
    whole = gzip.compress(stamped(*(iso(MIDSUMMER_S + 60 * i) for i in range(500))).encode())
    assert "incomplete gzip" in refused(lambert, whole[:-40])


def test_the_hour_that_comes_twice_in_autumn_is_told_apart(lambert):
    clock = ["01:30", "02:00", "02:30", "02:00", "02:30", "03:00"]
    table = read(lambert, stamped(*(f"2019-10-27 {c}" for c in clock)), MADRID)
    assert times(table) == [iso(seconds("2019-10-26T23:30") + 1800 * i) for i in range(6)]
    assert not any("time" in row["flag"] for row in table)


def test_the_hour_that_spring_skips_is_no_gap_and_may_not_hold_rows(lambert):
    assert times(read(lambert, stamped("2019-03-31 01:30", "2019-03-31 03:00"), MADRID)) == [
        "2019-03-31T00:30:00Z", "2019-03-31T01:00:00Z"]
    assert "UTC+1" in refused(lambert, stamped("2019-03-31 01:30", "2019-03-31 02:30"), MADRID)


@pytest.mark.parametrize("zone", ["Asia/Kathmandu", "America/Los_Angeles"])
def test_the_machines_own_zone_changes_nothing(lambert, zone):
    lambert.environment["TZ"] = zone
    table = read(lambert, stamped("2019-03-10 02:30"), {**PLAIN, "input.zone": "UTC-7"})
    assert times(table) == ["2019-03-10T09:30:00Z"]
    zenith, _ = sun(seconds("2019-03-10T09:30"), OKLAHOMA)
    assert float(table[0]["zenith_deg"]) == pytest.approx(zenith, abs=0.02)


@pytest.mark.parametrize("stamp, shift_s", [("start", 300), ("end", -300), ("instant", 0)])
def test_the_sun_is_taken_at_the_middle_of_the_interval_even_across_a_gap(lambert, stamp, shift_s):
    times_s = [seconds("2019-06-21T13:00") + 600 * i for i in (0, 6, 7, 8, 20)]
    table = read(lambert, stamped(*map(iso, times_s)), {**UTC, "input.stamp": stamp})
    assert times(table) == [iso(t) for t in times_s]
    for name, part in [("zenith_deg", 0), ("azimuth_deg", 1)]:
        expected = [sun(t + shift_s, OKLAHOMA)[part] for t in times_s]
        assert column(table, name) == pytest.approx(expected, abs=0.03)


def test_repeated_and_backward_stamps_are_kept_flagged_and_reported(lambert):
    text = stamped(*(f"2019-06-21 18:0{minute}" for minute in (1, 2, 2, 0, 3)))
    table, said = correct(lambert, lambert.write("station.csv", text), UTC)
    assert [row["flag"] for row in table] == ["", "", "repeated_time", "backward_time", ""]
    assert "line 4" in said and "line 5" in said


def test_missing_value_codes_are_not_taken_for_readings(lambert):
    codes = ["5", "", "NaN", "-9999", "-9999.900", "-7999", "-999", "6999", "ERR"]
    text = "time,GHI\n" + "".join(f"2019-06-21 18:0{i},{code}\n" for i, code in enumerate(codes))
    table = read(lambert, text, {**UTC, "input.missing": ["6999", "ERR"]})
    assert [(row["global"], row["corrected"], row["flag"]) for row in table[1:]] == [("", "", "missing")] * 8


def test_a_raw_voltage_is_divided_by_the_sensitivity(lambert):
    table = read(lambert, "time,GHI (mV)\n2019-06-21 18:00,6.8\n",
                 {**UTC, "input.sensitivity": "8.5 uV/(W/m2)"})
    assert column(table, "global") == [800]


def sunny_file(lambert, clock_error_h=0):
    return lambert.write("day.csv", station_text(
        (t + 3600 * clock_error_h, b * cos_deg(z) + d, b, d) for t, z, _, b, d in clear_day(step_s=300)))


def test_a_solar_day_that_straddles_midnight_utc_draws_no_warning(lambert):
    table, said = correct(lambert, sunny_file(lambert), PLAIN)
    assert table[0]["flag"] == table[-1]["flag"] == "" and table[100]["flag"] == "night"
    assert "noon" not in said


@pytest.mark.parametrize("clock_error_h, longitude, cause", [
    (0, 97.485, "wrong sign"), (1, -97.485, "daylight-saving"), (-6, -97.485, "local time, read as UTC"),
    (6, -97.485, "UTC, read as local time")])
def test_a_noon_that_is_not_the_suns_is_reported_with_its_cause(lambert, clock_error_h, longitude, cause):
    _, said = correct(lambert, sunny_file(lambert, clock_error_h), {**PLAIN, "site.longitude": longitude})
    assert "the data's noon" in said and cause in said


BSRN = """*U0001
 99  6 2019  1
         2         3         4         5        -1        -1        -1        -1
*U0004
 -1 -1 -1
 15  2
An invented station
XXX                  XXX
XXX             XXX
 126.605  82.515  318 XXXXX
*C0100
 21 1080    950   1.2  948  953    870   0.9  868  872
            104   0.3  103  105    380   0.2  379  381     28.1  45.0  975
 21 1081   -999 -99.9 -999 -999    871   0.9  868  872
            105   0.3  103  105    380   0.2  379  381    -99.9 -99.9 -999
 21 1082    952   1.2  948  953   -999 -99.9 -999 -999
            106   0.3  103  105    380   0.2  379  381     28.1  45.0  975
*U0300
 21 1080    190   0.4  189  191    480   0.2  479  481   -999 -99.9 -999 -999
"""


def test_a_bsrn_archive_states_its_own_site_and_stamps_the_start_of_the_minute(lambert):
    table, _ = correct(lambert, lambert.write("xxx0619.dat.gz", gzip.compress(BSRN.encode())))
    assert times(table) == [f"2019-06-21T18:0{minute}:00Z" for minute in range(3)]
    assert [(row["global"], row["flag"]) for row in table] == [
        ("950", ""), ("", "missing"), ("952", "no_direct_fraction")]
    zenith, azimuth = sun(seconds("2019-06-21T18:00:30"), OKLAHOMA)
    assert float(table[0]["azimuth_deg"]) == pytest.approx(azimuth, abs=0.1)  # it moves 0.4 deg in 30 s
    beam = 870 * cos_deg(zenith)
    assert float(table[0]["direct_fraction"]) == pytest.approx(beam / (beam + 104), abs=1e-4)


def test_a_bsrn_archive_that_stops_within_a_minute_is_refused(lambert):
    cut = "".join(BSRN.splitlines(keepends=True)[:14])
    assert "cut.dat:14: this minute lacks its second line" in refusal(lambert, lambert.write("cut.dat", cut))


def test_surfrad_flags_are_honoured(lambert):
    pairs = ["900 0 1 0 800 0 100 0", "900 1 1 0 800 0 100 0", "900 2 1 0 800 0 100 0",
             "900 0 1 0 800 1 100 0"]
    text = " Invented\n 36.605 -97.485 318 m version 1\n" + "".join(
        f" 2019 172 6 21 18 {i} 18.0 14.9 {four}{' 0.0 0' * 16}\n" for i, four in enumerate(pairs))
    table, _ = correct(lambert, lambert.write("inv19172.dat", text))
    assert [(row["flag"], row["corrected"] != "") for row in table] == [
        ("", True), ("bad_in_file", False), ("doubtful_in_file", True), ("no_direct_fraction", False)]


def test_the_uvb_of_surfrad_is_in_milliwatts(lambert):
    text = " Invented\n 36.605 -97.485 318 m version 1\n" + "".join(
        f" 2019 172 6 21 18 {i} 18.0 14.9{' 1.0 0' * 10} 180.5 0{' 1.0 0' * 9}\n" for i in range(2))
    table, _ = correct(lambert, lambert.write("inv19172.dat", text),
                       {"input.global": "uvb", "correction.direct_fraction": 0})
    assert column(table, "global") == pytest.approx([0.1805] * 2)


def test_arm_quality_bits_are_honoured_but_a_night_offset_is_not_bad(lambert):
    cdl = """netcdf made { dimensions: time = 5;
        variables: int base_time; double time_offset(time); float lat, lon, alt;
            float down_short_hemisp(time); down_short_hemisp:missing_value = -9999.f;
            int qc_down_short_hemisp(time);
        data: base_time = 1561140000; time_offset = 60, 120, 180, 240, 300;
            lat = 36.605; lon = -97.485; alt = 318;
            down_short_hemisp = 900, -9999, -3, 1600, 900; qc_down_short_hemisp = 0, 1, 2, 4, 8; }"""
    subprocess.run(["ncgen", "-o", lambert.home / "made.cdf", lambert.write("made.cdl", cdl)], check=True)
    table, _ = correct(lambert, "made.cdf", {"correction.direct_fraction": 0})
    assert times(table) == [f"2019-06-21T18:0{minute}:00Z" for minute in range(1, 6)]
    assert [row["flag"] for row in table] == ["", "missing", "", "bad_in_file", "doubtful_in_file"]
