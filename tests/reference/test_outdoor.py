"""Outdoor calibration: real days, and made-up sensors whose response is known."""
import math
import random
import statistics

import pytest

from support.program import column, rows
from support.stations import (LYNGBY, OKLAHOMA, TUCSON, clear_day, correct, cos_deg, iso, refusal, seconds,
                              station_text, sun)

ARM_DAY = "field/stations/sgpbrsC1.b1.20190705.000000"
STATION = {"site": OKLAHOMA, "input.stamp": "instant"}
DAY = list(clear_day())


def calibrate(lambert, source, station=STATION, status=0, **settings):
    own = {f"analysis.outdoor.{key}": value for key, value in settings.items()}
    return lambert.analyze(source, "stations/self-describing.yaml", {**station, **own}, status)


def beam_of(folder, name="f_b"):
    table = folder.table("outdoor.beam")
    return dict(zip(column(table, "zenith_deg"), column(table, name)))


def scatter_pct(ratios):
    return 100 * statistics.pstdev(ratios) / statistics.fmean(ratios)


def exponential(a, z0=50):
    return lambda z: a + (1 - a) * math.expm1(z / z0) / math.expm1(45 / z0)


def sensor_file(lambert, response, scale=1.0, offset=0.0):
    """A clear day as a sensor reads it whose response to global light is a function of the zenith angle."""
    return lambert.write("day.csv", station_text(
        (t, scale * response(z) * (b * cos_deg(z) + d) + offset, b, d) for t, z, _, b, d in DAY))


@pytest.mark.parametrize("fitted_half", [0, 1])
@pytest.mark.parametrize("r", ["measured", "transmission"])
def test_the_arm_psps_scatter_falls_in_the_half_hours_that_were_not_fitted(lambert, data, fitted_half, r,
                                                                           record_property):
    source = data / f"{ARM_DAY}.csv"
    station = {"site": OKLAHOMA, "input.stamp": "end"}
    header, *lines = source.read_text().splitlines(keepends=True)
    fitted = [line for minute, line in enumerate(lines) if minute // 30 % 2 == fitted_half]
    folder = calibrate(lambert, lambert.write("half.csv", header + "".join(fitted)), station)
    table, _ = correct(lambert, source, {**station, "correction.direct_fraction": r}, folder)

    before, after = [], []
    for minute, (raw, row) in enumerate(zip(rows(source), table)):
        zenith, direct = sun(seconds(raw["time_utc"]) - 30, OKLAHOMA)[0], float(raw["short_direct_normal"])
        if minute // 30 % 2 != fitted_half and direct > 400 and zenith < 80:
            reference = direct * cos_deg(zenith) + float(raw["down_short_diffuse_hemisp"])
            before.append(float(raw["down_short_hemisp"]) / reference)
            after.append(float(row["corrected"]) / reference)
    record_property("scatter_pct", (scatter_pct(before), scatter_pct(after)))
    assert len(after) > 250 and scatter_pct(before) == pytest.approx(2.4, abs=0.3)
    assert scatter_pct(after) < 0.6
    assert statistics.fmean(after) == pytest.approx(1, abs=0.003)


def test_the_arm_psp_agrees_with_an_independent_reduction(lambert, data):
    folder = calibrate(lambert, data / f"{ARM_DAY}.cdf", {})
    assert folder.value("outdoor", "a") == pytest.approx(1.042, abs=0.002)
    assert "tilt" not in folder.warnings
    # That reduction takes the response to diffuse light as 1, so it is compared in global light.
    beam, scale, f_d = beam_of(folder), folder.value("outdoor", "scale"), folder.value("outdoor", "f_d")
    bins = [row for row in rows(data / "field/stations/binned_response_reference.csv")
            if row["file"].startswith("sgpbrs")]
    ours = [scale * (r * beam[z] + (1 - r) * f_d)
            for z, r in zip(column(bins, "zenith_bin_deg"), column(bins, "median_direct_fraction"))]
    assert len(bins) == 24 and ours == pytest.approx(column(bins, "median_global_over_sum"), abs=0.01)


@pytest.mark.parametrize("noise", [0, 0.003])
def test_a_made_up_sensor_is_recovered_from_the_real_light_at_lyngby(lambert, data, noise, record_property):
    def response(z):  # with a bump that no smooth form would follow
        return 1.02 - 0.16 * (z / 90) ** 3 + 0.02 * math.exp(-((z - 62) / 6) ** 2)

    scale, diffuse_response, chance, made = 0.97, 0.96, random.Random(1), []
    for raw in rows(data / "field/stations/dtu_2016_05_05to14.csv"):
        if raw["DNI"] and raw["DHI"]:
            time_s, direct, diffuse = seconds(raw["Time(utc)"]), float(raw["DNI"]), float(raw["DHI"])
            z = sun(time_s + 30, LYNGBY)[0]
            reading = scale * (direct * max(0, cos_deg(z)) * response(z) + diffuse * diffuse_response)
            made.append((time_s, reading * chance.gauss(1, noise), direct, diffuse))
    folder = calibrate(lambert, lambert.write("made.csv", station_text(made)),
                       {"site": LYNGBY, "input.stamp": "start"})
    beam = beam_of(folder)
    worst = max(abs(beam[z] * response(45) / response(z) - 1) for z in range(40, 81))
    record_property("worst_pct", 100 * worst)
    assert worst < 0.005 and beam[45] == 1
    assert folder.value("outdoor", "scale") == pytest.approx(scale * response(45), rel=0.002)
    assert folder.value("outdoor", "f_d") == pytest.approx(diffuse_response / response(45), rel=0.002)
    assert "tilt" not in folder.warnings


def test_at_lyngby_transmission_does_no_worse_than_the_measured_split_and_neither_gains(lambert, data, record_property):
    source = data / "field/stations/dtu_2016_05_05to14.csv"
    station = {"site": LYNGBY, "input.stamp": "start"}
    folder = calibrate(lambert, source, {**station, "input.period": {"from": "2016-05-10"}})
    assert "no gain" in calibrate(lambert, source, station).warnings

    def rms_pct(name, r):
        table, _ = correct(lambert, source, {**station, "input.period": {"to": "2016-05-09"},
                                             "correction.direct_fraction": r}, folder)
        errors = [float(row[name]) / (float(raw["DNI"]) * cos_deg(z) + float(raw["DHI"])) - 1
                  for raw, row in zip(rows(source), table)
                  if (z := float(row["zenith_deg"])) < 75 and float(raw["DNI"] or 0) > 400]
        return 100 * math.sqrt(statistics.fmean(error ** 2 for error in errors))
    found = rms_pct("global", "measured"), rms_pct("corrected", "measured"), rms_pct("corrected", "transmission")
    record_property("rms_pct", found)
    assert found[2] < found[1] + 0.03


def test_the_tucson_platform_sensor_is_reported_as_tilted_and_its_neighbour_is_not(lambert, data):
    source = data / "field/stations/midc_raw_20181018.txt"
    platform, tracker = (
        calibrate(lambert, source, {"site": TUCSON, "input.global": f"Global Horiz ({name})"})
        for name in ("platform", "tracker"))
    assert "tilt" in platform.warnings and "east" in platform.warnings and "tilt" not in tracker.warnings
    ratio = beam_of(platform, "f_b_afternoon")[75] / beam_of(platform, "f_b_morning")[75]
    assert ratio == pytest.approx(0.94371 / 1.01413, abs=0.01)  # binned_response_reference.csv


@pytest.mark.parametrize("tilt_deg, side", [(1.0, "east"), (-0.5, "west")])
def test_a_known_tilt_is_measured(lambert, tilt_deg, side):
    def incidence(z, azimuth):
        east = math.sin(math.radians(z)) * math.sin(math.radians(azimuth))
        return max(0, cos_deg(z) * cos_deg(tilt_deg) + east * math.sin(math.radians(tilt_deg)))

    text = station_text((t, b * incidence(z, azimuth) + d, b, d) for t, z, azimuth, b, d in DAY)
    folder = calibrate(lambert, lambert.write("tilted.csv", text))
    assert folder.value("outdoor", "tilt_east_deg") == pytest.approx(tilt_deg, abs=0.05)
    assert f"towards the {side}" in folder.warnings
    assert beam_of(folder)[80] == pytest.approx(1, abs=0.01)  # each half is off by about 10 % a degree


def test_an_overcast_day_gets_a_message_and_no_fit(lambert, data):
    folder = calibrate(lambert, data / "field/stations/sgpsirsE13.b1.20190101.000000.cdf", {}, status=2)
    assert "too little sun" in folder.said and not list(folder.path.glob("results/*"))


def test_a_winter_sun_needs_another_angle_to_normalise_at(lambert, data):
    source = data / "field/stations/surfrad-slv16001.dat"
    assert "normalize_at" in calibrate(lambert, source, {}, status=2).said
    beam = beam_of(calibrate(lambert, source, {}, normalize_at="65 deg"))
    assert beam[65] == 1 and min(beam) == 61  # the Sun's least zenith angle there is 60.7 deg


def test_a_wrong_longitude_stops_the_calibration(lambert):
    source = sensor_file(lambert, exponential(1))
    assert "wrong sign" in calibrate(lambert, source, {**STATION, "site.longitude": 97.485}, status=2).said


@pytest.mark.parametrize("response, settings", [
    (exponential(1.05), {}), (exponential(1.05, 30), {"z0": "30 deg"}),
    (lambda z: 1.05 - 0.02 * z / 45 - 0.03 * (z / 45) ** 2, {"form": "quadratic"})])
def test_the_effective_response_is_recovered_and_undone_in_each_form(lambert, response, settings):
    source = sensor_file(lambert, response, 0.95)
    folder = calibrate(lambert, source, **settings)
    assert folder.value("outdoor", "a") == pytest.approx(1.05, abs=2e-4)
    assert folder.value("outdoor", "alpha") == pytest.approx(0.95, abs=2e-4)
    table, _ = correct(lambert, source, {**STATION, "correction.direct_fraction": "transmission"}, folder)
    assert [float(row["corrected"]) for row, (_, z, *_) in zip(table, DAY) if z < 80] == pytest.approx(
        [b * cos_deg(z) + d for _, z, _, b, d in DAY if z < 80], rel=5e-4)


def test_the_coefficient_may_be_given_or_regressed(lambert):
    response = exponential(1.05)
    source = sensor_file(lambert, response, 0.95)
    assert calibrate(lambert, source, convention="given", coefficient=0.9).value("outdoor", "alpha") == 0.9
    sunny = [(z, (b * cos_deg(z) + d) ** 2) for _, z, _, b, d in DAY if z < 80]
    slope = 0.95 * sum(response(z) * square for z, square in sunny) / sum(square for _, square in sunny)
    assert calibrate(lambert, source, convention="regression").value("outdoor", "alpha") == pytest.approx(
        slope, abs=2e-4)


def test_a_is_found_and_applied_in_each_range_of_transmission(lambert):
    lines, truth = [], []
    for t, z, _, b, d in clear_day(start_s=DAY[0][0] + 8 * 3600, days=2):  # from night to night
        dimming, a = (1, 1.03) if t < DAY[0][0] + 32 * 3600 else (0.4, 1.08)
        reference = dimming * (b * cos_deg(z) + d)
        lines.append(f"{iso(t)},{reference * exponential(a)(z):.5f},{reference:.5f}\n")
        truth.append((z, reference))
    source = lambert.write("pair.csv", "time,GHI,standard\n" + "".join(lines))
    folder = calibrate(lambert, source, {**STATION, "input.reference": "standard"})
    table = folder.table("outdoor.transmission")
    by_range = dict(zip(column(table, "t_low"), column(table, "a")))
    assert by_range == pytest.approx({0.3: 1.08, 0.9: 1.03}, abs=2e-4)
    assert "f_d" not in folder.json("results.json")["results"]["outdoor"]
    for title in ["response to global light", "each range of", "a against transmission"]:
        assert title in folder.report

    assert "direct_fraction: transmission" in refusal(lambert, source, STATION, folder)
    table, _ = correct(lambert, source, {**STATION, "correction.direct_fraction": "transmission"}, folder)
    assert [float(row["corrected"]) for row, (z, _) in zip(table, truth) if z < 75] == pytest.approx(
        [reference for z, reference in truth if z < 75], rel=0.005)


def test_a_night_offset_is_kept_with_a_warning_unless_it_is_subtracted(lambert):
    source = sensor_file(lambert, exponential(1), offset=-8)
    kept, subtracted = calibrate(lambert, source), calibrate(lambert, source, night_offset="subtract")
    assert kept.value("outdoor", "night_offset_W_m2") == -8 and "-8.0 W/m2 at night" in kept.warnings
    assert beam_of(kept)[75] < 0.99 and beam_of(subtracted)[75] == pytest.approx(1, abs=1e-3)
    table, _ = correct(lambert, source, STATION, subtracted)
    assert column(table, "corrected") == pytest.approx([b * cos_deg(z) + d for _, z, _, b, d in DAY], abs=0.5)


def test_on_a_cloudless_day_f_d_is_the_isotropic_integral_and_as_uncertain_as_that(lambert):
    def response(z):  # steep near the horizon; twice the integral of its product with sin cos is 1 - 0.02 * 2
        return 1 - 0.02 / cos_deg(z)

    text = station_text((t, b * cos_deg(z) * response(z) + d * 0.96, b, d) for t, z, _, b, d in DAY)
    folder = calibrate(lambert, lambert.write("cloudless.csv", text))
    f_d = folder.result("outdoor", "f_d")
    assert f_d["value"] == pytest.approx(0.96 / response(45), abs=0.005) and 0.008 < f_d["u"] < 0.02
    assert beam_of(folder)[80] == pytest.approx(response(80) / response(45), abs=0.005)


def test_the_scale_measured_outdoors_supersedes_calibrated_at(lambert):
    source = sensor_file(lambert, exponential(1), 0.9)
    folder = calibrate(lambert, source)
    for settings, factor in [({"calibrated_at": "60 deg"}, 1 / 0.9), ({"apply_scale": "no"}, 1)]:
        table, _ = correct(lambert, source, {**STATION, "correction": settings}, folder)
        assert float(table[540]["coscor"]) == pytest.approx(factor, abs=5e-4)


def test_shadows_and_impossible_references_do_not_reach_the_beam_response(lambert):
    made = [[t, b * cos_deg(z) + d, b, d] for t, z, _, b, d in DAY]
    for row in made[450:454]:
        row[1] *= 0.3  # a mast's shadow
    made[500][2] = 1900
    folder = calibrate(lambert, lambert.write("shaded.csv", station_text(made)))
    assert [f for z, f in beam_of(folder).items() if z <= 80] == pytest.approx([1] * 68, abs=0.002)
    assert folder.value("outdoor", "a") == pytest.approx(1, abs=0.002)
    fates = {row["fate"]: float(row["rows"]) for row in folder.table("outdoor.screening")}
    assert fates["left out: reference beyond the BSRN limits"] == 1 and sum(fates.values()) == len(DAY)


def test_the_uncertainty_matches_the_spread_when_neighbouring_minutes_share_their_errors(lambert):
    sky, errors, stated = list(clear_day(days=2)), [], []
    for seed in range(20):
        chance, wander, made = random.Random(seed), 0, []
        for t, z, _, b, d in sky:
            wander = 0.9 * wander + chance.gauss(0, 0.002)  # it forgets in 20 minutes
            made.append((t, (1 + wander) * (b * cos_deg(z) + d), b, d))
        a = calibrate(lambert, lambert.write("wander.csv", station_text(made))).result("outdoor", "a")
        errors.append(a["value"] - 1)
        stated.append(a["u"])
    # Taking the rows as independent would make this sqrt(1.9 / 0.1) = 4.4.
    assert 0.6 < math.hypot(*errors) / math.hypot(*stated) < 1.6


def test_the_references_uncertainty_enters_the_scale_and_not_the_shape(lambert):
    folder = calibrate(lambert, sensor_file(lambert, exponential(1), 0.9), u_reference="1 %")
    assert folder.result("outdoor", "scale")["u"] == pytest.approx(0.009, rel=0.01)
    assert folder.result("outdoor", "a")["u"] < 1e-4


def test_an_ensemble_gives_the_mean_and_the_uncertainty_of_one_more_instrument(lambert):
    earlier = [calibrate(lambert, sensor_file(lambert, exponential(a))) for a in (1.02, 1.04)]
    source = sensor_file(lambert, exponential(1.06))
    tables = {"analysis.generic.tables": [f"{own.path}/results/outdoor.transmission.csv" for own in earlier]}
    folder = lambert.analyze(source, "stations/ensemble.yaml", {**STATION, **tables})
    generic = folder.result("generic", "a")
    assert (generic["value"], generic["u"]) == pytest.approx((1.04, 0.02 * math.sqrt(4 / 3)), abs=2e-4)
    assert "under the clearest sky" in folder.report

    table, _ = correct(lambert, source, {**STATION, "correction.direct_fraction": "transmission"}, folder)
    table = [row for row in table if not row["flag"]]
    assert column(table, "coscor") == pytest.approx(
        [1 / exponential(1.04)(z) for z in column(table, "zenith_deg")], abs=5e-4)

    other_form = lambert.analyze(source, "stations/ensemble.yaml",
                                 {**STATION, **tables, "analysis.outdoor.z0": "30 deg"}, status=2)
    assert "cannot be averaged" in other_form.said
