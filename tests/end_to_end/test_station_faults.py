"""Sensors and loggers that fail partway, in made-up files whose sky is known."""
import gzip

import pytest
from pytest import approx

from support.program import CONFIGS, column, sets
from support.stations import MIDSUMMER_S, OKLAHOMA, clear_day, correct, cos_deg, iso, refusal, station_text

STATION = {"site": OKLAHOMA, "input.stamp": "instant"}
SKY = [(t, b * max(0, cos_deg(z)) + d, b, d) for t, z, _, b, d in clear_day(step_s=300)]
NOON = range(210, 240)


def with_global(value):
    return station_text((t, value(i, g), b, d) for i, (t, g, b, d) in enumerate(SKY))


def read(lambert, text, settings=STATION):
    return correct(lambert, lambert.write("station.csv", text), settings)


def test_rows_with_a_dead_diffuse_sensor_do_not_reach_the_scale(lambert):
    source = lambert.write("dead.csv", station_text(
        (t, 1.04 * (b * max(0, cos_deg(z)) + d), b, d if t < MIDSUMMER_S + 19 * 3600 else 0)
        for t, z, _, b, d in clear_day(days=3)))
    folder = lambert.analyze(source, "stations/self-describing.yaml", STATION)
    assert folder.value("outdoor", "scale") == approx(1.04, abs=0.001)
    assert "lower than any daylit sky" in folder.warnings
    assert "lower than any daylit sky" in correct(lambert, source, STATION)[1]


def test_a_dead_diffuse_sensor_is_named_when_it_leaves_too_little_for_a_fit(lambert):
    source = lambert.write("dead.csv", station_text(
        (t, b * max(0, cos_deg(z)) + d, b, d if z > 51 else 0) for t, z, _, b, d in clear_day()))
    assert "lower than any daylit sky" in lambert.refuses(
        "analyze", source, "--with", CONFIGS / "stations/self-describing.yaml", *sets(STATION))


@pytest.mark.parametrize("share", [0.08, 0.3, 1])
def test_a_global_far_under_its_components_draws_a_warning(lambert, share):
    assert ("do not add up" in read(lambert, with_global(lambda _, g: share * g))[1]) == (share < 1)


def test_a_stated_unit_is_converted_or_refused(lambert):
    text = with_global(lambda _, g: g * 0.09290304)
    truth = approx([g for _, g, _, _ in SKY], abs=0.01)
    assert column(read(lambert, text.replace("GHI", "GHI (W/ft2)"))[0], "global") == truth
    for unit in "BTU/h/ft2", "W/in2", "kcal/m2":
        source = lambert.write("odd.csv", text.replace("GHI", f"GHI ({unit})"))
        assert "is not known" in refusal(lambert, source, STATION)
    assert column(correct(lambert, source, {**STATION, "input.global.unit": "10.76391 W/m2"})[0], "global") == truth
    assert "warning" not in read(lambert, station_text(SKY).replace("GHI", "GHI (CM21/CM22 w/o fan)"))[1]


@pytest.mark.parametrize("sparse, finding", [(SKY[210:219:3], "only 2 steps"), (SKY[210::3], "the first file")])
def test_a_doubtful_interval_draws_a_warning_that_names_the_file(lambert, sparse, finding):
    (lambert.home / "sums").mkdir()
    for name, sky in ("a", SKY[:210]), ("b", sparse):
        text = station_text((t + 150, 0.3 * g, b, d) for t, g, b, d in sky)
        lambert.write(f"sums/{name}.csv", text.replace("GHI", "GHI (kJ/m2)"))
    ending = {**STATION, "input.stamp": "end"}
    said = correct(lambert, "sums", ending)[1].splitlines()
    assert any("b.csv" in line and finding in line and "input.interval" in line for line in said)
    assert "warning" not in correct(lambert, "sums", {**ending, "input.interval": "5 min"})[1]


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_last_line_that_is_cut_short_is_left_out(lambert, pack):
    whole, source = station_text(SKY[:220]), lambert.home / "station.csv"
    short = f"{whole}{iso(SKY[220][0])},98"
    for text, count, warnings in (short, 220, 1), (short + "\n", 221, 0), (whole.rstrip(), 220, 0):
        source.write_bytes(pack(text.encode()))
        table, said = correct(lambert, source, STATION)
        assert (len(table), said.count("station.csv:222: the last line is cut short")) == (count, warnings)


def test_zeros_under_a_bright_sky_are_missing(lambert):
    table, said = read(lambert, with_global(lambda i, g: 0 if i in NOON else g))
    assert [i for i, row in enumerate(table) if row["flag"] == "missing" and not row["corrected"]] == list(NOON)
    assert said.count("warning") == 1 and "in 30 rows 'GHI' reads next to nothing" in said


def test_a_frozen_value_draws_a_warning(lambert):
    assert "'GHI' stays at 950 for 2.4 hours" in read(lambert, with_global(lambda i, g: 950 if i in NOON else g))[1]


def test_a_coarse_diffuse_reading_that_is_flat_about_noon_draws_none(lambert):
    assert "warning" not in read(lambert, station_text((t, g, b, 4 * round(d / 4)) for t, g, b, d in SKY))[1]


def test_an_impossible_code_is_told_of_once(lambert):
    table, said = read(lambert, with_global(lambda i, g: 9999 if i == 220 else g))
    assert said.count("warning") == 1 and not table[220]["corrected"]
