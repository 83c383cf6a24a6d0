"""Spectral figures, lamps and FRM4SOC files, against what other laboratories published."""
import re

import pytest
from pytest import approx

from support.program import column, rows

RADCALS = ["CP_SAM_8166_RADCAL_20220627094112.TXT", "CP_SAM_8329_RADCAL_20220708095236.TXT",
           "CP_SAT0488_RADCAL_20220606140951.TXT"]
THERMALS = ["CP_SAM_8166_THERMAL_20220504191352.TXT", "CP_SAT0488_THERMAL_20220525093631.TXT"]
NUMBER = re.compile(r"-?[.\d]+(E[-+]\d+)?")


@pytest.fixture
def folder(data):
    return data / "characterisation"


def analyze(lambert, file, **stages):
    return lambert.analyze(file, {"analysis": stages})


def by(table, key, name):
    return dict(zip(column(table, key), column(table, name)))


def blocks(path):
    """Each [KEY] of an FRM4SOC file in order, with its value or its rows of numbers."""
    found = []
    for line in path.read_text().splitlines():
        if line.startswith("[") and not line.startswith("[END"):
            found.append((line.strip("[]"), []))
        elif line and line[0] not in "#![":
            found[-1][1].append([float(cell) if NUMBER.fullmatch(cell) else cell for cell in line.split()])
    return found


def test_f1_is_the_published_one_for_sixty_photometers(lambert, folder):
    out = analyze(lambert, folder / "photometry/CIES025_VL_Detectors_first60.csv",
                  s={"method": "spectral_responsivity"}, f1={"method": "cie_f1"})
    published = column(rows(folder / "photometry/CIES025_VL_Detectors_Info_first60.txt"), "f1prime")
    assert len(published) == 61
    assert [value / 100 for value in column(out.table("f1.channels"), "f1_pct")] == approx(published, abs=1e-5)


def test_the_mismatch_of_a_silicon_cell_is_pvlibs(lambert, folder):
    out = analyze(lambert, folder / "solar/silicon_example_response.csv", s={"method": "spectral_responsivity"},
                  m={"method": "spectral_mismatch", "sources": folder / "solar/spectrl2_example_spectra.csv",
                     "target": "flat", "reference": folder / "solar/ASTMG173.csv", "reference_column": "global"})
    assert column(out.table("m.mismatch"), "mismatch") == approx([0.972982, 0.995581, 0.899782, 0.992397], abs=1e-5)


def test_the_factor_of_a_photometer_under_an_led(lambert, folder):
    lines = (folder / "photometry/CIES025_VL_Detectors_first60.csv").read_text().splitlines()
    first_three = lambert.write("three.csv", "\n".join(";".join(line.split(";")[:5]) for line in lines))
    out = analyze(lambert, first_three, s={"method": "spectral_responsivity"},
                  m={"method": "spectral_mismatch", "sources": folder / "photometry/CIES025_SPD_PT_LED_White.csv"})
    first_led = [row for row in out.table("m.mismatch") if row["source"] == "3"]
    assert column(first_led, "factor")[:4] == approx([1, 1.004942, 1.008432, 1.001903], abs=1e-5)


def test_a_thermopile_traced_from_a_figure_is_nearly_flat(lambert, folder):
    sun = folder / "solar/ASTMG173.csv"
    out = analyze(lambert, folder / "solar/KIPP-CM21.csv", s={"method": "spectral_responsivity"},
                  m={"method": "spectral_mismatch", "sources": sun, "target": "flat", "reference": sun,
                     "reference_column": "global"})
    assert column(out.table("m.mismatch"), "mismatch")[1:] == approx([1, 0.99948], abs=2e-5)


def test_nists_fit_gives_nists_example(lambert, folder):
    out = analyze(lambert, folder / "fel/ExampleData.csv",
                  lamp={"method": "standard_lamp", "degree": 5, "wavelengths": ["350 nm", "900 nm"]})
    found = by(out.table("lamp.irradiance"), "wavelength_nm", "irradiance_W_m2_nm")
    assert list(found) == list(range(350, 901))
    assert [1000 * found[nm] for nm in (350, 360, 370, 425, 525, 750, 850)] == approx(
        [6.635959, 8.415721, 10.49370, 27.65005, 79.93625, 196.5558, 218.2913], rel=1e-6)
    assert "taken as mW/m2/nm" in out.warnings


def test_a_certificate_gives_its_makers_own_table(lambert, folder):
    out = analyze(lambert, folder / "fel/F1711_21.std",
                  lamp={"method": "standard_lamp", "uncertainty": {"file": folder / "fel/F1711_k2uncertainty.dat"}})
    makers = [1e4 * float(line) for line in (folder / "fel/F1711i01_21.std").read_text().splitlines()[1:] if line]
    table = out.table("lamp.irradiance")
    assert column(table, "irradiance_W_m2_nm")[100:551] == approx(makers[100:551], rel=0.003)
    assert by(table, "wavelength_nm", "u")[555] == approx(0.1062 * 0.017 / 2)
    assert out.warnings == ""
    again = analyze(lambert, folder / "fel/F1711i01_21.std", lamp={"method": "standard_lamp"})
    assert column(again.table("lamp.irradiance"), "irradiance_W_m2_nm") == approx(makers)


@pytest.mark.parametrize("name", RADCALS)
def test_tartus_results_follow_from_their_counts(lambert, folder, name):
    out = analyze(lambert, folder / "frm4soc" / name, cal={"method": "lamp_calibration"}, lin={"method": "linearity"})
    theirs = [row for row in dict(blocks(folder / "frm4soc" / name))["CALDATA"][1:] if 350 <= row[1] <= 900 and row[2]]
    table = out.table("cal.responsivity")
    found, u = by(table, "channel", "responsivity"), by(table, "channel", "u")
    assert len(theirs) > 130
    assert [found[row[0]] for row in theirs] == approx([row[2] for row in theirs], rel=0.001)
    assert [200 * u[row[0]] / found[row[0]] for row in theirs] == approx([row[3] for row in theirs], rel=0.1)
    expected = [row for row in rows(folder / "frm4soc/expected.csv") if row["file"] == name]
    alpha = by(out.table("lin.linearity"), "channel", "alpha")
    assert [alpha[pixel] for pixel in column(expected, "pixel")] == approx(
        column(expected, "alpha_per_count"), rel=1e-5, abs=0)


def test_the_coefficients_of_a_class_and_of_a_thermal_file_are_read(lambert, folder):
    out = analyze(lambert, folder / "frm4soc/CP_RAMSES_L_class_LIN_20250919124943.txt", lin={"method": "linearity"})
    assert out.value("lin", "alpha") == approx(-3.9e-7, rel=0.02) and out.result("lin", "alpha")["u"] == 5e-8
    out = analyze(lambert, folder / "frm4soc" / THERMALS[0], t={"method": "temperature_response", "channel": "151"})
    assert out.value("t", "coefficient_pct_K") == approx(0.3514)
    assert "positive where the signal rises" in out.report


@pytest.mark.parametrize("name, stage", [
    *[(f"characterisation/frm4soc/{name}", {"method": "lamp_calibration"}) for name in RADCALS],
    (f"characterisation/frm4soc/{THERMALS[0]}", {"method": "temperature_response"}),
    (f"characterisation/frm4soc/{THERMALS[1]}", {"method": "temperature_response", "frm4soc_sign": "correction"}),
    ("angular/frm4soc/CP_SAM_8329_ANGULAR_20220704122830.TXT", {"method": "cosine_response"})])
def test_a_real_file_that_is_written_again_keeps_its_name_and_values(lambert, data, name, stage):
    out = analyze(lambert, data / name, first=stage, export={"method": "export_frm4soc"})
    [written] = out.path.glob(f"results/*{(data / name).name}")
    assert sorted(blocks(written), key=lambda block: block[0]) == sorted(
        blocks(data / name), key=lambda block: block[0])

    # What HyperCP's reader needs.
    text, keys = written.read_text(), [key for key, _ in blocks(written)]
    assert text.splitlines()[:2] == (data / name).read_text().splitlines()[:2] and "\n\n\n" not in text
    tables = [i for i, key in enumerate(keys) if key.endswith("DATA") or key in ("COSERROR", "UNCERTAINTY")]
    assert all(i < tables[0] for i, key in enumerate(keys) if key == "DEVICE" or key.endswith("_TEMP"))
    assert all(keys[i - 1] == "COLUMN_NAMES" for i in tables if not keys[i].endswith("DATA"))
    assert not [line for line in text.splitlines() if "\t" in line and " " in line]
    assert not re.search(r"^[-\d.]+ [-\d.]+ ", text, re.M)


def test_the_recomputed_responsivity_can_be_written(lambert, folder):
    out = lambert.analyze(folder / "frm4soc" / RADCALS[2], "characterisation/radcal.yaml")
    [written] = out.path.glob("results/*RADCAL*")
    assert dict(blocks(written))["CALDATA"][74][2] == approx(1.88381279e-4, rel=3e-5)  # Tartu's own, in full


def test_a_name_that_hypercp_would_take_for_a_table_is_refused(lambert, folder):
    method = lambert.write("m.yaml", {"analysis": {"t": {"method": "temperature_response"},
                                                   "e": {"method": "export_frm4soc", "laboratory": "Ocean Data Lab"}}})
    assert "start of a table" in lambert.refuses("analyze", folder / "frm4soc" / THERMALS[0], "--with", method)


@pytest.mark.parametrize("curve", ["solar_light_501_tuv", "solar_light_501_typical", "kipp_uvs_e_t"])
def test_the_uv_matrix_is_libradtrans(lambert, data, folder, curve):
    out = analyze(lambert, data / f"field/uv_response/srf_{curve}.csv", s={"method": "spectral_responsivity"},
                  uv={"method": "uv_matrix", "from": "s"})
    found = {(float(row["zenith_deg"]), float(row["ozone_DU"])): row for row in out.table("uv.matrix")}
    expected = [row for row in rows(folder / "uv/matrix_reference.csv") if float(row["sza_deg"]) <= 80]
    assert len(expected) == 17 * 7
    for row in expected:
        own = found[float(row["sza_deg"]), float(row["ozone_DU"])]
        for name, theirs in (("f", float(row[f"f_{curve}"])), ("f_n", float(row[f"fn_{curve}"]))):
            assert float(own[name]) == approx(theirs, rel=0.02), row
            assert float(own[name]) == approx(theirs, abs=2 * float(own[f"u_{name}"]) + 1e-6), row
    assert out.value("uv", "f_reference") == float(found[40, 300]["f"])
