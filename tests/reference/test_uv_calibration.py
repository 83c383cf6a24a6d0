"""A made-up UV radiometer under libRadtran's sky."""
import math
import random

import pytest
from pytest import approx

from support.angular import curve
from support.program import ROOT, Lambert, rows
from support.stations import F_D, MIDSUMMER_S, angular_file, correct, f_b, iso, refusal, seconds, sun

SITE = {"latitude": 47, "longitude": 8}
W_M2_PER_V, OFFSET_V = 0.25, 0.012
F_REFERENCE = 0.46451  # libRadtran's, for this response
WAVELENGTHS = [280 + i / 2 for i in range(241)]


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
    skies = [Sky(data / name, response) for name in (
        "characterisation/uv/spectra_o3_200.csv", "field/uv_reference/spectra_o3_300.csv",
        "characterisation/uv/spectra_o3_500.csv")]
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


@pytest.mark.parametrize("old, new, why", [
    ("Z,", ",", "the time has no zone"), ("irradiance_W_m2_nm", "irradiance", "give 'scan_unit'"),
    ("signal_V", "signal", "names no unit"), ("signal_V", "other", "no column 'signal'")])
def test_scans_that_leave_something_open_are_refused(lambert, old, new, why):
    examples = ROOT / "configs/analysis"
    scans = lambert.write("scans.csv", (examples / "data/uv-scans.csv").read_text().replace(old, new))
    assert why in lambert.refuses("analyze", angular_file(lambert), "--with", examples / "uv-calibration.yaml",
                                  "--set", f"analysis.uv.scans={scans}")
