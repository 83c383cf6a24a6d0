"""A made-up UV radiometer under libRadtran's sky."""
import functools
import math
import random
import subprocess

import pytest
from pytest import approx

from support.angular import curve
from support.program import ROOT, Lambert, column, rows
from support.stations import F_D, MIDSUMMER_S, angular_file, correct, f_b, iso, refusal, seconds, sun

SITE = {"latitude": 47, "longitude": 8}
W_M2_PER_V, OFFSET_V = 0.25, 0.012
F_REFERENCE = 0.46451  # libRadtran's, for this response
WAVELENGTHS = [280 + i / 2 for i in range(241)]
SPECTRA = {200: "characterisation/uv/spectra_o3_200.csv", 300: "field/uv_reference/spectra_o3_300.csv",
           500: "characterisation/uv/spectra_o3_500.csv"}


def erythemal(nm):
    return min(1, 10 ** (0.094 * (298 - nm) if nm <= 328 else 0.015 * (140 - nm)))


class Sky:
    """Spectra at every 5 deg, with the logarithm of their ratio to the cosine joined by cubics."""

    def __init__(self, file, response):
        self.logarithms = {}
        for row in rows(file):
            zenith = float(row["sza_deg"])
            self.logarithms.setdefault(zenith, []).append([
                math.log(max(float(row[name]), 1e-40) / math.cos(math.radians(zenith)))
                for name in ("direct_horizontal_W_m2_nm", "diffuse_down_W_m2_nm")])
        self.response = [response(nm) if nm <= 382 else 0 for nm in WAVELENGTHS]

    def spectrum(self, zenith, indices=range(241)):
        first = min(max(int(zenith / 5) - 1, 0), 14)
        nodes = [5 * (first + k) for k in range(4)]
        weights = [math.prod((zenith - b) / (a - b) for b in nodes if b != a) for a in nodes]
        return [[math.exp(min(2, sum(w * self.logarithms[z][i][part] for w, z in zip(weights, nodes))))
                 * math.cos(math.radians(zenith)) if i > 20 else 0 for part in (0, 1)] for i in indices]

    def signal_V(self, time_s):
        zenith = sun(time_s, SITE)[0]
        light = self.spectrum(zenith) if zenith < 85 else []
        return OFFSET_V + sum(0.5 * s * (direct * f_b(zenith) + diffuse * F_D)
                              for s, (direct, diffuse) in zip(self.response, light)) / W_M2_PER_V

    def erythemal_W_m2(self, time_s):
        return sum(0.5 * erythemal(nm) * sum(parts)
                   for nm, parts in zip(WAVELENGTHS, self.spectrum(sun(time_s, SITE)[0])))

    def record(self, day, step_s):
        times = range(MIDSUMMER_S + day * 86400, MIDSUMMER_S + (day + 1) * 86400, step_s)
        return "".join(f"{iso(t)},{self.signal_V(t):.6f}\n" for t in times)


@pytest.fixture(scope="module")
def calibrated(tmp_path_factory, data):
    """From scans that take five minutes each, are in mW, scatter by 0.5 % and stop at 363 nm."""
    lambert = Lambert(tmp_path_factory.mktemp("uv"))
    file = data / "field/uv_response/srf_solar_light_501_tuv.csv"
    response = curve(rows(file), "wavelength_nm", "relative_response")
    sky, chance = Sky(data / "field/uv_reference/spectra_o3_300.csv", response), random.Random(1)
    scans = "time,wavelength_nm,irradiance (mW/m2/nm)\n"
    for start_s in range(MIDSUMMER_S + 5 * 3600, MIDSUMMER_S + 12 * 3600, 1800):
        gain = 1000 * chance.gauss(1, 0.005)
        for i in range(20, 167):
            time_s = start_s + 2 * i
            scans += f"{iso(time_s)},{WAVELENGTHS[i]},{gain * sum(sky.spectrum(sun(time_s, SITE)[0], [i])[0]):.5g}\n"
    out = lambert.analyze(angular_file(lambert), {"site": SITE, "analysis": {
        "cosine": {"method": "cosine_response"}, "matrix": {"method": "uv_matrix", "response": file},
        "coscor": {"method": "coscor", "direct_fraction": "matrix"},
        "uv": {"method": "uv_calibration", "scans": lambert.write("scans.csv", scans), "u_reference": "0.2 %",
               "signal": lambert.write("signal.csv", "time,signal_V\n" + sky.record(0, 300))}}})
    return out, response


def test_the_factor_of_a_made_up_radiometer_is_recovered(calibrated):
    out, _ = calibrated
    c = out.result("uv", "c")
    assert c["value"] == approx(W_M2_PER_V * F_REFERENCE, rel=0.01) and c["unit"] == "W/m2/V"
    assert abs(c["value"] - W_M2_PER_V * F_REFERENCE) < 2 * c["u"] < 0.03 * c["value"]
    assert c["value"] / out.value("matrix", "f_reference") == approx(W_M2_PER_V, rel=0.004)
    assert out.value("uv", "offset") == approx(OFFSET_V)
    assert abs(out.value("uv", "trend_pct")) < 1
    assert len(out.table("uv.scans")) == 13  # the first is beyond 75 deg


def test_correct_gives_erythemal_irradiance_with_each_days_ozone(lambert, data, calibrated):
    out, response = calibrated
    skies = [Sky(data / name, response) for name in SPECTRA.values()]
    record = lambert.write("uv.csv", "time,signal_V\n" + "".join(
        sky.record(day, 1200) for day, sky in enumerate([*skies, skies[1]])))
    station = {"site": SITE, "input.global": "signal_V", "input.stamp": "instant"}
    assert "daily_ozone" in refusal(lambert, record, station, out)

    ozone = lambert.write("ozone.csv", "date,ozone_DU\n2019-06-21,200\n2019-06-22,300\n2019-06-23,500\n")
    table, said = correct(lambert, record, {**station, "correction.daily_ozone": str(ozone)}, out)
    by_day = [row for row in table if float(row["zenith_deg"]) < 70]
    assert len(by_day) > 120 and "have no ozone" in said
    for row in by_day:
        time_s = seconds(row["time_utc"])
        day = int(time_s - MIDSUMMER_S) // 86400
        if day == 3:
            assert row["corrected"] == row["uv_index"] == ""
            continue
        truth = skies[day].erythemal_W_m2(time_s)
        assert float(row["corrected"]) == approx(truth, rel=0.01 if day == 1 else 0.02), row
        assert abs(float(row["corrected"]) - truth) < 2 * float(row["u_corrected"])
        assert float(row["uv_index"]) == approx(40 * float(row["corrected"]))


@pytest.fixture(scope="module")
def site(data):
    """Scans and a record under the sky of that much ozone, and their analysis."""
    file = data / "field/uv_response/srf_solar_light_501_tuv.csv"
    response = curve(rows(file), "wavelength_nm", "relative_response")
    skies = {ozone: Sky(data / name, response) for ozone, name in SPECTRA.items()}

    class Site:
        def scans(ozone=300, first_nm=290, last_nm=400, step_nm=0.5, hours=(7, 8, 9, 10, 11), light=lambda hour, nm: 1):
            text = "time_utc,wavelength_nm,irradiance_W_m2_nm\n"
            for hour in hours:
                time_s = MIDSUMMER_S + 3600 * hour
                spectrum = skies[ozone].spectrum(sun(time_s, SITE)[0])
                text += "".join(f"{iso(time_s)[:-1]},{nm},{light(hour, nm) * sum(parts):.5g}\n"
                                for nm, parts in zip(WAVELENGTHS, spectrum)
                                if first_nm <= nm <= last_nm and (nm - first_nm) % step_nm == 0)
            return text

        @functools.cache
        def signals(ozone=300):
            times = range(MIDSUMMER_S, MIDSUMMER_S + 86400, 300)
            return [(time_s, skies[ozone].signal_V(time_s)) for time_s in times]

        def calibrate(lambert, scans=None, signal=None, ozone=300, **settings):
            signal = signal or "time,signal_V\n" + "".join(f"{iso(t)},{v:.6f}\n" for t, v in Site.signals(ozone))
            return lambert.analyze(angular_file(lambert), {"site": SITE, "analysis": {
                "cosine": {"method": "cosine_response"}, "matrix": {"method": "uv_matrix", "response": file},
                "coscor": {"method": "coscor", "direct_fraction": "matrix"},
                "uv": {"method": "uv_calibration", "scans": lambert.write("scans.csv", scans or Site.scans(ozone)),
                       "signal": lambert.write("signal.csv", signal), "u_reference": "0 %", **settings}}})

    Site.sky = skies[300]
    return Site


def scale(out):
    """C without the model's f, in which libRadtran differs."""
    return out.value("uv", "c") / out.value("matrix", "f_reference")


@pytest.mark.parametrize("ozone, first_nm, last_nm", [(200, 300, 400), (500, 300, 325), (500, 290, 325)])
def test_a_short_scan_is_extended_with_its_own_ozone(lambert, site, ozone, first_nm, last_nm):
    out = site.calibrate(lambert, site.scans(ozone, first_nm, last_nm), ozone=ozone)
    assert scale(out) == approx(W_M2_PER_V, rel=0.01)
    assert column(out.table("uv.scans"), "fitted_ozone_DU") == approx([ozone] * 5, rel=0.06)


def test_steps_wider_than_the_slit_are_covered_or_corrected(lambert, site):
    unknown = site.calibrate(lambert, site.scans(step_nm=2))
    c = unknown.result("uv", "c")
    assert 0.04 * c["value"] < abs(c["value"] - W_M2_PER_V * F_REFERENCE) < 2 * c["u"]
    assert "state the 'slit'" in unknown.warnings
    assert scale(site.calibrate(lambert, site.scans(step_nm=2), slit="0.5 nm")) == approx(W_M2_PER_V, rel=0.015)


def test_a_spoilt_scan_is_named_and_zeros_beyond_the_range_are_no_light(lambert, site):
    scans = site.scans(hours=(7, 8, 9, 10, 11, 12), light=lambda hour, nm: (nm <= 363) * (0.7 if hour == 9 else 1))
    out = site.calibrate(lambert, scans)
    assert scale(out) == approx(W_M2_PER_V, rel=0.004) and "left out: 2019-06-21 09:00" in out.warnings


def test_an_overcast_sky_is_corrected_as_diffuse_light(lambert, site):
    def signal_V(time_s):
        zenith = sun(time_s, SITE)[0]
        light = site.sky.spectrum(zenith) if zenith < 85 else []
        return OFFSET_V + sum(0.5 * s * 0.3 * sum(e) * F_D for s, e in zip(site.sky.response, light)) / W_M2_PER_V
    record = "".join(f"{iso(t)},{signal_V(t):.6f}\n" for t in range(MIDSUMMER_S, MIDSUMMER_S + 86400, 600))
    out = site.calibrate(lambert, site.scans(light=lambda hour, nm: 0.3), "time,signal_V\n" + record, sky="overcast")
    assert scale(out) == approx(W_M2_PER_V, rel=0.002) and "times the clear sky" not in out.warnings


@pytest.mark.parametrize("header, row, settings, per_V", [
    ("time UTC+01:00,UVE (V)", lambda t, v: f"{iso(t + 3600)[:-1]},{v}", {"zone": "UTC"}, 1),
    ("time,signal_mV", lambda t, v: f"{iso(t + 7200)[:-1]},{1000 * v}", {"zone": "Europe/Zurich"}, 1000),
    ("time,signal_V", lambda t, v: f"{iso(t)},{-7999 if t % 3600 == 1800 else v}", {}, 1),
    ("time,signal_V", lambda t, v: f"{iso(t - 150)},{v}", {"logger": {"stamp": "start"}}, 1),
    ('"TOA5","a"\n"TIMESTAMP","RECORD","UVE","T"\n"TS","RN","mV","C"\n"","","Avg","Smp"',
     lambda t, v: f'"{iso(t + 150)[:-1].replace("T", " ")}",1,{1000 * v},20', {"zone": "UTC", "column": "UVE"}, 1000)])
def test_the_record_is_read_as_loggers_write_it(lambert, site, header, row, settings, per_V):
    record = "\n".join([header, *(row(t, round(v, 6)) for t, v in site.signals()), ""])
    out = site.calibrate(lambert, site.scans(hours=(7,)), record, **settings)
    assert per_V * scale(out) == approx(W_M2_PER_V, rel=0.004) and "Sun's noon" not in out.warnings


@pytest.mark.parametrize("late_s", [300, -600, 3600])
def test_a_wrong_clock_shows_in_the_records_own_noon(lambert, site, late_s):
    record = "time,signal_V\n" + "".join(f"{iso(t + late_s)},{v:.6f}\n" for t, v in site.signals())
    out = site.calibrate(lambert, site.scans(hours=(7,)), record)
    assert f"{abs(late_s) // 60} min {'after' if late_s > 0 else 'before'} the Sun's noon" in out.warnings
    if late_s == 3600:
        assert not out.json("results.json")["results"].get("uv")
    else:
        c = out.result("uv", "c")
        assert 0.025 * c["value"] < abs(c["value"] - W_M2_PER_V * F_REFERENCE) < 2 * c["u"]


def at_noon(lambert, calibration, ozone, header="signal_V"):
    """The arguments for correcting two rows with no night."""
    record = lambert.write("noon.csv", f"time,{header}\n2019-06-22T11:30:00Z,1.012\n2019-06-22T11:31:00Z,1.012\n")
    station = {"site": SITE, "input.global": header, "input.stamp": "instant",
               "correction.daily_ozone": str(lambert.write("ozone.csv", ozone))}
    return record, station, calibration


@pytest.mark.parametrize("ozone", [
    "date,ozone_climatology_DU,ozone_DU\n2019-06-22,340,250\n", "Date,ColumnO3,StdDevO3\n22/06/2019,250,3\n",
    "date,o3\n6/22/2019,250\n", "day,ozone\n43638,250\n", "year,month,day,ozone\n2019,6,22,250\n"])
def test_ozone_is_read_as_people_keep_it_and_the_offset_outlasts_the_nights(lambert, calibrated, ozone):
    [row, _], _ = correct(lambert, *at_noon(lambert, calibrated[0], ozone))
    assert float(row["ozone_DU"]) == 250
    assert float(row["corrected"]) == approx(
        calibrated[0].value("uv", "c") * float(row["f_n"]) * float(row["coscor"]), rel=1e-4)


def test_a_bridged_day_is_told_of_and_less_certain(lambert, calibrated):
    [known, _], _ = correct(lambert, *at_noon(lambert, calibrated[0], "date,ozone\n2019-06-22,200\n"))
    [bridged, _], said = correct(lambert, *at_noon(lambert, calibrated[0],
                                                   "date,ozone\n2019-06-21,190\n2019-06-23,210\n"))
    assert bridged["corrected"] == known["corrected"] and "from the days around" in said
    assert float(bridged["u_corrected"]) > 1.1 * float(known["u_corrected"])


@pytest.mark.parametrize("ozone, header, why", [
    ("date,ozone (mmol/m2)\n2019-06-22,134\n", "signal_V", "is not in DU"),
    ("date,ozone a,ozone b\n2019-06-22,300,310\n", "signal_V", "could be the ozone"),
    ("date,ozone\n2019-06-22,300\n", "UVE", "unit: V")])
def test_correct_refuses_what_it_would_have_to_guess(lambert, calibrated, ozone, header, why):
    assert why in refusal(lambert, *at_noon(lambert, calibrated[0], ozone, header))


def test_netcdf_calls_it_erythemal(lambert, calibrated):
    record, _, calibration = at_noon(lambert, calibrated[0], "date,ozone\n2019-06-22,300\n")
    out = lambert.home / "uv.nc"
    lambert("correct", record, "--calibration", calibration, "--with", lambert.write("station.yaml", {
        "site": SITE, "input": {"global": "signal_V", "stamp": "instant"}, "correction": {"ozone": "300 DU"}}),
        "--out", out)
    head = subprocess.run(["ncdump", "-h", out], capture_output=True, text=True, check=True).stdout
    assert 'corrected:long_name = "erythemal irradiance"' in head and "ultraviolet_index" in head


@pytest.mark.parametrize("old, new, why", [
    ("Z,", ",", "the time has no zone"), ("irradiance_W_m2_nm", "irradiance", "give 'scan_unit'"),
    ("signal_V", "signal", "names no unit"), ("signal_V", "other", "no column 'signal'")])
def test_scans_that_leave_something_open_are_refused(lambert, old, new, why):
    examples = ROOT / "configs/analysis"
    scans = lambert.write("scans.csv", (examples / "data/uv-scans.csv").read_text().replace(old, new))
    assert why in lambert.refuses("analyze", angular_file(lambert), "--with", examples / "uv-calibration.yaml",
                                  "--set", f"analysis.uv.scans={scans}")


def test_scans_may_be_spread_over_files_of_one_unit(lambert):
    def calibrate(*files, status=0):
        names = [str(lambert.write(f"scans-{i}.csv", "\n".join([*file, ""]))) for i, file in enumerate(files)]
        return lambert.analyze(angular_file(lambert), "analysis/uv-calibration.yaml",
                               {"analysis.uv.scans": f"[{', '.join(names)}]"}, status)

    _, header, *lines = (ROOT / "configs/analysis/data/uv-scans.csv").read_text().splitlines()
    first, rest = [header, *lines[:len(lines) // 5]], [header, *lines[len(lines) // 5:]]
    whole = calibrate([header, *lines])
    assert calibrate(rest, first).value("uv", "c") == approx(whole.value("uv", "c"), rel=1e-9)
    assert calibrate(first).value("uv", "c") == approx(column(whole.table("uv.scans"), "c")[0], rel=1e-6)
    rest[0] = header.replace("signal_V", "signal_mV")
    assert "scans-1.csv: the unit of its signal" in calibrate(first, rest, status=2).said


def test_scans_may_run_downwards(lambert, site):
    header, *lines = site.scans().splitlines()
    downwards = "\n".join([header, *sorted(reversed(lines), key=lambda line: line.split(",")[0]), ""])
    assert scale(site.calibrate(lambert, downwards)) == approx(W_M2_PER_V, rel=0.004)


@pytest.mark.parametrize("longitude, noon, ozone", [
    (170, "2019-06-22T00:40", "time,ozone\n2019-06-20T23:30Z,400\n2019-06-21T23:30Z,250\n2019-06-22T23:30Z,300\n"),
    (170, "2019-06-22T00:40", "time UTC,ozone\n2019-06-21 22:00,240\n2019-06-22 03:00,260\n2019-06-22 23:00,300\n"),
    (-155, "2019-06-22T22:20", "time,ozone\n2019-06-22T00:00Z,250\n2019-06-23T00:00Z,300\n"),
    (205, "2019-06-22T22:20", "date,ozone\n2019-06-22,250\n2019-06-23,300\n")])
def test_ozone_belongs_to_the_day_of_the_sites_sun(lambert, calibrated, longitude, noon, ozone):
    record = lambert.write("noon.csv", f"time,signal_V\n{noon}:00Z,1\n{noon}:30Z,1\n")
    [row, _], _ = correct(lambert, record, {
        "site": {"latitude": 20, "longitude": longitude}, "input.global": "signal_V", "input.stamp": "instant",
        "correction.daily_ozone": str(lambert.write("ozone.csv", ozone))}, calibrated[0])
    assert float(row["ozone_DU"]) == 250


def test_two_campaigns_are_compared_and_one_set_of_scans_for_both_is_told_of(lambert, site):
    first = site.calibrate(lambert, site.scans(hours=(6, 8, 11)))
    second = site.calibrate(lambert, site.scans(hours=(7, 8, 10), light=lambda hour, nm: 1.1))
    lambert("compare", first, second, "--out", out := lambert.new_folder())
    factors = column([row for row in out.table("comparison.figures") if "factor C" in row["figure"]], "value")
    assert factors[1] / factors[0] == approx(1.1, rel=0.005) and "--with" not in out.warnings
    assert list(out.table("comparison.coscor_curves")[0])[1:3] == ["zenith_deg", "coscor"]
    lambert("compare", first, second, "--with", lambert.home / "method.yaml", "--out", out := lambert.new_folder())
    assert "the same scans.csv" in out.warnings
