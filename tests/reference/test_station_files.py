"""Real station files, against what they hold when read by other means."""
import csv
import gzip
import re

import pytest

from support.program import CONFIGS, column, rows
from support.stations import LYNGBY, TUCSON, correct, cos_deg, iso, refusal, seconds

STATIONS = CONFIGS / "stations"
GOLDEN = {"latitude": 39.742, "longitude": -105.18, "elevation": "1829 m"}
COPENHAGEN = {"latitude": 55.6885, "longitude": 12.5822}
ARM_DAY = "sgpbrsC1.b1.20190705.000000"


@pytest.fixture
def stations(data):
    return data / "field" / "stations"


def raw_column(path, index, skip=1):
    with open(path, newline="") as file:
        return [float(row[index] or "nan") for row in list(csv.reader(file))[skip:]]


def same(values, rel=1e-6):
    return pytest.approx(values, rel=rel, nan_ok=True)


@pytest.mark.parametrize("name", ["psu17001.dat", "tbl17005.dat", "surfrad-slv16001.dat", "abq19056.dat"])
def test_noaa_files_give_their_own_times_readings_and_zenith_angles(lambert, stations, name):
    raw = [[float(word) for word in line.split()] for line in (stations / name).read_text().splitlines()[2:]]
    table, said = correct(lambert, stations / name)
    assert [row["time_utc"] for row in table] == [
        "{0:.0f}-{2:02.0f}-{3:02.0f}T{4:02.0f}:{5:02.0f}:00Z".format(*row) for row in raw]
    assert column(table, "global") == same([row[8] if row[8] > -999 else float("nan") for row in raw])
    # The file's angles are refracted, which is under 0.1 deg above 80 deg. Its stamp would add up to 0.1.
    bending = [ours - row[7] for ours, row in zip(column(table, "zenith_deg"), raw) if row[7] < 80]
    assert 0 < min(bending) and max(bending) < 0.105
    assert ("wrong sign" in said) == ("slv" in name) and "noon" not in said


def test_a_missing_solrad_value_is_missing_even_with_a_good_flag(lambert, stations):
    table, _ = correct(lambert, stations / "abq19056.dat")
    assert [row["flag"] for row in table] == ["", "", "", "no_direct_fraction"]


def test_a_format_is_known_by_its_content_even_through_gzip(lambert, stations):
    packed = lambert.write("anything.csv.gz", gzip.compress((stations / "psu17001.dat").read_bytes()))
    assert correct(lambert, packed)[0] == correct(lambert, stations / "psu17001.dat")[0]


def test_arm_netcdf_reads_as_its_text_extract_does(lambert, stations):
    binary, _ = correct(lambert, stations / f"{ARM_DAY}.cdf")
    text, said = correct(lambert, stations / f"{ARM_DAY}.csv", station=STATIONS / "csv.yaml")
    extract = rows(stations / f"{ARM_DAY}.csv")
    assert [row["time_utc"] for row in binary] == [row["time_utc"] for row in extract]
    assert column(binary, "global") == same(raw_column(stations / f"{ARM_DAY}.csv", 1), 1e-5)
    assert column(binary, "zenith_deg") == same(column(text, "zenith_deg"))
    assert column(binary, "corrected") == same(column(text, "corrected"), 1e-5)
    assert "noon" not in said


@pytest.mark.parametrize("name, settings, index, first, step_s", [
    ("midc_raw_20181018.txt", {"site": TUCSON, "input.global": "Global Horiz (platform)"}, 7,
     "2018-10-18T07:00", 60),
    ("midc_20181014.txt", {"site": GOLDEN, "correction.direct_fraction": "erbs"}, 2, "2018-10-14T07:00", 60),
    ("dtu_2016_05_05to14.csv", {"site": LYNGBY, "input.stamp": "start"}, 1, "2016-05-05T00:00", 60),
    ("irradiance_RMIS_NREL.csv", {"site": GOLDEN, "input": {
        "zone": "UTC-7", "stamp": "end", "date_order": "mdy", "global": "irradiance_ghi__7981",
        "direct": "irradiance_dni__7982", "diffuse": "irradiance_dhi__7983"}}, 3, "2019-02-01T07:05", 300)])
def test_delimited_files_keep_every_row_with_its_time_in_utc(lambert, stations, name, settings, index, first,
                                                             step_s):
    table, said = correct(lambert, stations / name, settings)
    assert column(table, "global") == same(raw_column(stations / name, index))
    assert [row["time_utc"] for row in table] == [iso(seconds(first) + step_s * i) for i in range(len(table))]
    assert all(("missing" in row["flag"]) == (row["global"] == "") for row in table)
    assert "noon" not in said


def test_two_global_sensors_in_one_file_are_not_guessed_between(lambert, stations):
    said = refusal(lambert, stations / "midc_raw_20181018.txt", {"site": TUCSON})
    assert "(tracker)" in said and "(platform)" in said and "input.global" in said


def test_a_real_day_shows_a_longitude_of_the_wrong_sign(lambert, stations):
    _, said = correct(lambert, stations / "dtu_2016_05_05to14.csv",
                      {"site": {**LYNGBY, "longitude": -12.52505}, "input.stamp": "start"})
    assert "try site.longitude: 12.52505" in said


@pytest.mark.parametrize("late_h, when", [(1, "after"), (-1, "before")])
@pytest.mark.parametrize("day", ["2016-05-06", "2016-05-09", "2016-05-13"])
def test_one_real_day_that_is_an_hour_off_is_named(lambert, stations, day, late_h, when):
    text = "time,GHI\n" + "".join(
        f"{iso(seconds(row['Time(utc)']) + 3600 * late_h * row['Time(utc)'].startswith(day))},{row['GHI']}\n"
        for row in rows(stations / "dtu_2016_05_05to14.csv")[::5])
    _, said = correct(lambert, lambert.write("shifted.csv", text),
                      {"site": LYNGBY, "input.stamp": "instant", "correction.direct_fraction": 0})
    found = re.search(rf"on {day} the data's noon comes ([0-9.]+) h {when}", said)
    assert found and float(found[1]) == pytest.approx(1, abs=0.25)


def test_toa5_takes_the_unit_of_a_raw_signal_from_its_header(lambert, stations):
    file = stations / "toa5_promice_kpc_u_2019.dat"
    table, said = correct(lambert, file, station=STATIONS / "toa5.yaml")
    assert column(table, "global") == same([value * 10 / 12.55 for value in raw_column(file, 10, skip=4)])
    assert table[0]["time_utc"] == "2019-05-26T12:00:00Z"
    assert not any("night" in row["flag"] for row in table[:1000])  # the midnight sun
    assert "noon" not in said


def test_toa5_without_units_takes_them_from_the_settings(lambert, stations):
    file = stations / "toa5_gcnet_copenhagen_2022.dat"
    table, _ = correct(lambert, file, {"site": COPENHAGEN, "correction.direct_fraction": "erbs", "input": {
        "zone": "UTC", "global": "SWUpper", "sensitivity": "13.34 uV/(W/m2)", "signal_unit": "10 uV"}})
    assert column(table, "global") == same([value * 10 / 13.34 for value in raw_column(file, 12, skip=4)])


def test_the_measured_direct_fraction_is_that_of_the_files_components(lambert, stations):
    raw = [line.split() for line in (stations / "psu17001.dat").read_text().splitlines()[2:]]
    table, _ = correct(lambert, stations / "psu17001.dat")
    sunny = [(float(row["direct_fraction"]), float(words[12]) * cos_deg(float(row["zenith_deg"])),
              float(words[14])) for row, words in zip(table, raw) if float(words[12]) > 400]
    assert len(sunny) > 100
    assert [r for r, _, _ in sunny] == same([beam / (beam + diffuse) for _, beam, diffuse in sunny])


def test_the_uv_model_gives_a_uv_channel_libradtrans_direct_fraction(lambert, stations, data):
    table, _ = correct(lambert, stations / "psu17001.dat", {"analysis.uv.elevation": "0 m"},
                       station=STATIONS / "surfrad-uvb.yaml")
    cases = rows(data / "field/uv_reference/direct_to_global_ratio.csv")
    reference = {float(row["sza_deg"]): float(row["r_erythemal"]) for row in cases if row["case"] == "o3_300"}
    for zenith in (65, 70, 75, 80):
        row = min(table, key=lambda row: abs(float(row["zenith_deg"]) - zenith))
        assert float(row["direct_fraction"]) == pytest.approx(reference[zenith], abs=0.01)


EXAMPLES = {"csv.yaml": f"{ARM_DAY}.csv", "ensemble.yaml": f"{ARM_DAY}.cdf",
            "self-describing.yaml": f"{ARM_DAY}.cdf", "surfrad-uvb.yaml": "psu17001.dat",
            "toa5.yaml": "toa5_promice_kpc_u_2019.dat", "two-pyranometers.yaml": "midc_raw_20181018.txt",
            "history.yaml": "midc_raw_20181018.txt"}


@pytest.mark.parametrize("example", sorted(STATIONS.glob("*.yaml")), ids=lambda path: path.name)
def test_every_example_station_runs(lambert, stations, example):
    source = stations / EXAMPLES[example.name]
    calibration = lambert.analyze(source, example) if "outdoor_calibration" in example.read_text() else None
    table, _ = correct(lambert, source, calibration=calibration, station=example)
    own = "_Global_Horiz_tracker" if "sensors:" in example.read_text() else ""
    factors = column([row for row in table if not row[f"flag{own}"]], f"coscor{own}")
    assert len(factors) > 400 and 0.9 < min(factors) and max(factors) < 1.25
