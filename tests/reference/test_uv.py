"""The direct fraction of UV, against libRadtran."""
import pytest
from pytest import approx

from support.angular import analyze_head, curve, sloping
from support.program import column, rows

WEIGHTINGS = ["erythemal", "solar_light_501_tuv", "solar_light_501_typical", "kipp_uvs_e_t"]


def direct_fraction(lambert, method="uv_direct_fraction", **settings):
    return analyze_head(lambert, sloping, uv={"method": method, **settings}).table("uv.direct_fraction")


def response(data, weighting):
    return weighting if weighting == "erythemal" else data / "field" / "uv_response" / f"srf_{weighting}.csv"


def erythemal(nm):
    return min(1, 10 ** (0.094 * (298 - nm) if nm <= 328 else 0.015 * (140 - nm)))


def libradtran(data, weighting):
    table = rows(data / "field" / "uv_reference" / "direct_to_global_ratio.csv")
    found = {float(row["sza_deg"]): float(row[f"r_{weighting}"]) for row in table if row["case"] == "o3_300"}
    assert len(found) == 18
    return found


@pytest.mark.parametrize("weighting", WEIGHTINGS)
def test_the_default_atmosphere_matches_libradtran(lambert, data, weighting):
    r = curve(direct_fraction(lambert, response=response(data, weighting)), "zenith_deg", "r")
    for zenith, reference in libradtran(data, weighting).items():
        assert r(zenith) == approx(reference, abs=0.002), zenith


@pytest.mark.parametrize("ozone", [200, 500])
def test_other_columns_of_ozone_match_libradtran(lambert, data, ozone):
    spectra = rows(data / "characterisation" / "uv" / f"spectra_o3_{ozone}.csv")
    r = curve(direct_fraction(lambert, ozone=f"{ozone} DU"), "zenith_deg", "r")
    for zenith in range(0, 86, 5):
        weighted = [(erythemal(float(row["wavelength_nm"])), float(row["direct_horizontal_W_m2_nm"]),
                     float(row["diffuse_down_W_m2_nm"])) for row in spectra if float(row["sza_deg"]) == zenith]
        reference = sum(w * direct for w, direct, _ in weighted) / sum(w * sum(both) for w, *both in weighted)
        assert r(zenith) == approx(reference, abs=0.002), zenith


@pytest.mark.parametrize("weighting", WEIGHTINGS)
def test_libradtrans_own_spectra_give_its_ratios(lambert, data, weighting):
    table = direct_fraction(lambert, "spectra_direct_fraction", response=response(data, weighting),
                            spectra=data / "field" / "uv_reference" / "spectra_o3_300.csv")
    assert dict(zip(column(table, "zenith_deg"), column(table, "r"))) == approx(
        libradtran(data, weighting), abs=1e-4)


def test_the_table_has_every_degree(lambert):
    assert column(direct_fraction(lambert), "zenith_deg") == list(range(91))


def test_each_condition_moves_the_direct_fraction_the_way_that_physics_says(lambert):
    def r_30(**settings):
        return float(direct_fraction(lambert, **settings)[30]["r"])
    usual = r_30()
    assert r_30(albedo=0.8) < usual - 0.05  # snow sends light back up to be scattered down
    assert r_30(aerosol=0.3) < usual - 0.1
    assert r_30(elevation="3000 m") > usual + 0.05  # less air to scatter
    assert r_30(ozone="500 DU") > usual + 0.003  # what is left is of longer wavelength, and scatters less


# Both give direct 1 and diffuse 3 at each wavelength with the sun low, and the reverse with it high.
@pytest.mark.parametrize("layout", [
    lambda direct,
    diffuse: "".join(f" {nm}.000 {direct:e} {diffuse:e} 0.1 0.2 0.3 0.4\n" for nm in (300, 310)),
    lambda direct, diffuse: "Spectral Irradiance, W m-2 nm-1\n LOWER WVL  UPPER WVL  DIRECT  DIFFUSE DOWN  "
    "DIFFUSE UP  TOTAL DOWNWELLING\n" + "".join(
        f" {nm}.00 {nm + 1}.00 {direct:E} {diffuse:E} 0.1 {direct + diffuse:E}\n" for nm in (300, 310)),
    lambda direct, diffuse: "wavelength,global,direct\n" + "".join(
        f"{nm},{direct + diffuse},{direct}\n" for nm in (300, 310)),
], ids=["uvspec", "tuv", "named columns"])
def test_spectra_may_come_as_a_file_for_each_zenith_angle(lambert, layout):
    files = [{"zenith": "10 deg", "file": lambert.write("high.txt", layout(3, 1))},
             {"zenith": "70 deg", "file": lambert.write("low.txt", layout(1, 3))}]
    assert column(direct_fraction(lambert, "spectra_direct_fraction", files=files),
                  "r") == approx([0.75, 0.25])
