"""Real angular-response files, against an independent reduction of them."""
import pytest
from pytest import approx

from support.angular import stages
from support.program import column, rows

FRM4SOC = "frm4soc/CP_SAM_8329_ANGULAR_20220704122830.TXT"
MFRSR = "mfrsr/sgpmfrsr7nchE11.b1.20210329.070000.nc"
LABORATORY = ["brewer/arf_033.dat", "brewer/arf_070.dat", "brewer/arf_185.dat", FRM4SOC, MFRSR]
DIGITISED = {"digitised/J1002-manual-Fig3.csv": "f_b, the response over the cosine",
             "digitised/LICOR-LI-190R-200R-210R-cosine.csv": "f_b in per cent",
             "digitised/SL501_typ.csv": "the cosine error in per cent",
             "digitised/sglux-angular-response.csv": "the response, ideally"}
AZIMUTHS = {"N": 0, "E": 90, "S": 180, "W": 270, "col1": 0, "col2": 90,
            "az0_pos": 0, "az90_pos": 90, "az0_neg": 180, "az90_neg": 270}
EVERYTHING = stages(diffuse={"method": "diffuse_factor"}, f2={"method": "cie_f2"},
                    f2_85={"method": "cie_f2", "up_to": "85 deg"}, iso={"method": "iso9060_directional"},
                    correction={"method": "coscor", "r": 0.5})


def expected(data, file):
    found = [row for row in rows(data / "angular" / "expected.csv") if row["file"] == file]
    assert found
    return found


def channel_of(row):
    return row["channel"].removeprefix("filter").removeprefix("px").split("_")[0]


def test_every_reference_file_is_covered(data):
    assert {row["file"] for row in rows(data / "angular" / "expected.csv")} == {*LABORATORY, *DIGITISED}


@pytest.mark.parametrize("file", LABORATORY)
def test_every_channel_of_a_laboratory_file_gives_the_reference_figures(lambert, data, file):
    out = lambert.analyze(data / "angular" / file, EVERYTHING)
    for row in expected(data, file):
        if row["half_plane"] != "mean":
            continue
        # The file's own COSCOR column rests on its coarse f_d, which is biased.
        row["coscor"] = 2 / (1 + float(row["err60_pct"]) / 100 + float(row["f_d_fine"]))
        for stage, name, reference, tolerance in [
                ("diffuse", "f_d", "f_d_fine", 0.001), ("f2", "f2_pct", "f2_80_pct", 0.05),
                ("f2_85", "f2_pct", "f2_85_pct", 0.05), ("cosine", "error_60_pct", "err60_pct", 0.01),
                ("iso", "max_error_W_m2", "dir_err80_Wm2", 0.01),
                ("correction", "coscor_60", "coscor", 1e-4)]:
            ours = out.value(stage, name)
            if row["channel"]:
                ours, = (float(r[name]) for r in out.table(f"{stage}.channels")
                         if r["channel"] == channel_of(row))
            assert ours == approx(float(row[reference]), abs=tolerance), (row["channel"], stage)


@pytest.mark.parametrize("file", LABORATORY)
def test_each_half_plane_keeps_its_azimuth(lambert, data, file):
    halves = [row for row in expected(data, file) if row["half_plane"] != "mean"]
    halves = [row for row in halves if row["channel"] == halves[0]["channel"]]
    chosen = {"analysis.cosine.channel": channel_of(halves[0])} if halves[0]["channel"] else None
    table = lambert.analyze(data / "angular" / file, settings=chosen).table("diffuse.azimuths")
    assert dict(zip(column(table, "azimuth_deg"), column(table, "f_d"))) == approx(
        {AZIMUTHS[row["half_plane"]]: float(row["f_d_fine"]) for row in halves}, abs=0.001)


@pytest.mark.parametrize("file", DIGITISED)
def test_a_digitised_curve_is_understood_and_the_assumption_is_stated(lambert, data, file):
    out = lambert.analyze(data / "angular" / file)
    mean = expected(data, file)[-1]
    assert out.value("diffuse", "f_d") == approx(float(mean["f_d_fine"]), abs=0.003)
    assert out.value("f2", "f2_pct") == approx(float(mean["f2_80_pct"]), abs=0.05)
    assert f"assumed to be {DIGITISED[file]}" in out.warnings


@pytest.mark.parametrize("file, count", [(FRM4SOC, 255), (MFRSR, 7)])
def test_every_channel_is_analysed_with_its_wavelength(lambert, data, file, count):
    table = lambert.analyze(data / "angular" / file).table("diffuse.channels")
    assert [row["channel"] for row in table] == [str(n + 1) for n in range(count)]
    assert all(250 < nm < 1700 for nm in column(table, "wavelength_nm"))


def test_a_brewer_file_survives_export_to_its_own_format(lambert, data):
    original = data / "angular" / "brewer" / "arf_033.dat"
    exported = lambert.analyze(original, "analysis/export.yaml").path / "results" / "brewer.arf.dat"

    def responses(path):
        lines = path.read_text(errors="replace").splitlines()
        return [float(cell) for line in lines if not line.startswith("%") for cell in line.split()[:5]]
    assert responses(exported) == responses(original)


def test_an_frm4soc_file_that_is_cut_short_is_refused(lambert, data):
    lines = (data / "angular" / FRM4SOC).read_bytes().splitlines(keepends=True)
    assert "incomplete" in lambert.refuses("analyze", lambert.write("cut.txt", b"".join(lines[:-100])))
