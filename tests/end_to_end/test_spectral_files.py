"""Certificates and responsivities, headed as people head them."""
import math
import random

import pytest
from pytest import approx

from support.characterisation import LIT, READ, SPECTRAL, lamp_W_m2_nm, photometer_V_W, plan, span
from support.program import column

GRID_NM = [*range(250, 400, 10), 400, 450, 500, 555, 600, 654.6, 700, 800, 900, 1050, 1100]
UNITS = {"W/m2/nm": 1, "mW m-2 nm-1": 1e3, "µW/(cm²·nm)": 100, "ΜW/CM²/NM": 100, r"$\mu$W/cm$^2$/nm": 100,
         "W/cm^3": 1e3, "W/m3": 1e9, "uW/cm2/Å": 10, "W/mm2/nm": 1e-6, "10^-3 W/m2/nm": 1e3, "Wm-2nm-1": 1,
         "mW/cm2/µm": 100, "microwatts per sq cm per nm": 100, "W m⁻² nm⁻¹": 1}
# 0.8 % with k = 1: a header, and the cell for a value in W/m2/nm and in the file's unit.
UNCERTAINTIES = [
    ("U (%) k=2", lambda e, own: 1.6), ("u (%)", lambda e, own: 0.8), ("U95 (%)", lambda e, own: 1.6),
    ("U_rel (k=1.96)", lambda e, own: 0.008 * 1.96), ("uncertainty 3σ (%)", lambda e, own: 2.4),
    ("Messunsicherheit (k=2) %", lambda e, own: 1.6), ("U (ppm)", lambda e, own: 16000),
    ("U (nW/cm2/nm) k=2", lambda e, own: 0.016 * e * 1e5), ("Uncertainty at 95 %", lambda e, own: 0.016 * own),
    ("u Type A (%);U expanded (%) k=2", lambda e, own: "0.1;1.6"), ("± (%)", lambda e, own: 1.6),
    ("U_rel / 10⁻³", lambda e, own: 16), ("u_rel × 10³", lambda e, own: 8)]


def certificate(lambert, header, row, title=""):
    return lambert.write("lamp.csv", f"{title}{header}\n" + "".join(f"{row(nm)}\n" for nm in GRID_NM))


def lamp_stage(**settings):
    return {"analysis": {"lamp": {"method": "standard_lamp", **settings}}}


@pytest.mark.parametrize("seed", range(2 * len(UNITS)))
def test_any_spelling_of_a_certificate_gives_the_same_lamp(lambert, seed):
    chance = random.Random(seed)
    unit, factor = list(UNITS.items())[seed % len(UNITS)]
    stated, size = UNCERTAINTIES[seed % len(UNCERTAINTIES)]
    wavelength, per_nm = chance.choice([("Wavelength (nm)", 1), ("Wavelength (Å)", 10), ("λ / µm", 1e-3)])
    file = certificate(lambert, f"{wavelength};E [{unit}];{stated}", lambda nm: ";".join(
        f"{cell:.7e}" if isinstance(cell, float) else str(cell)
        for cell in (per_nm * nm * 1.0, factor * lamp_W_m2_nm(nm), size(lamp_W_m2_nm(nm), factor * lamp_W_m2_nm(nm)))))
    out = lambert.analyze(file, lamp_stage())
    assert column(out.table("lamp.irradiance"), "irradiance_W_m2_nm") == approx(
        [lamp_W_m2_nm(nm) for nm in range(250, 1101)], rel=3e-4)
    assert out.result("lamp", "irradiance_W_m2_nm")["u"] == approx(0.0008, rel=1e-3) and not out.warnings


@pytest.mark.parametrize("header, factor, per_nm, why", [
    ("E (?W/cm2/nm)", 100, 1, "has been damaged"), ("E (W/cm2/nm x 1e-6)", 100, 1, "either way"),
    ("E x 10^3 (W/m2/nm)", 1e3, 1, "either way"), ("L (mW/m2/sr/nm)", 1e3, 1, "radiance"),
    ("E (m W/m2/nm)", 1e3, 1, "where a 1000 W lamp gives"), ("E (W/m2/nm)", 1, 10, "in Å"),
    ("E (mW/m2/nm),Uncertainty (k=2)", 1e3, 1, "no lamp is known so well")])
def test_a_certificate_that_cannot_be_meant_so_is_refused(lambert, header, factor, per_nm, why):
    file = certificate(lambert, f"wavelength,{header}", lambda nm: f"{per_nm * nm},{factor * lamp_W_m2_nm(nm):.6e}" + (
        ",0.016" if "," in header else ""))
    assert why in lambert.refuses("analyze", file, "--with", lambert.write("m.yaml", lamp_stage()))


@pytest.mark.parametrize("title, settings, said", [
    ("# distance: 700 mm\n", {}, "speaks of 700 mm"), ("# at 70 cm\n", {"distance": "700 mm"}, ""),
    ("", {"unit": "uW/cm2/nm"}, "overrides the header")])
def test_settings_that_contradict_the_certificate_are_named(lambert, title, settings, said):
    file = certificate(lambert, "nm,E (mW/m2/nm),U (%)", lambda nm: f"{nm},{1e3 * lamp_W_m2_nm(nm):.6e},1.6", title)
    warnings = lambert.analyze(file, lamp_stage(**settings)).warnings
    assert said in warnings and bool(said) == bool(warnings)


@pytest.mark.parametrize("header, cells", [("Type A (%),Expanded (%) k=2", "0.2,1.6"), ("U_rel (k=2)", "0.016"),
                                           ("relative uncertainty (k=1)", "0.8")])
def test_a_file_of_uncertainties_gives_its_largest(lambert, header, cells):
    sizes = lambert.write("u.csv", f"nm,{header}\n250,{cells}\n1100,{cells}\n")
    file = certificate(lambert, "nm,E (W/m2/nm)", lambda nm: f"{nm},{lamp_W_m2_nm(nm):.6e}")
    out = lambert.analyze(file, lamp_stage(uncertainty={"file": sizes}))
    assert out.result("lamp", "irradiance_W_m2_nm")["u"] == approx(0.0008, rel=1e-3)


@pytest.mark.parametrize("header, factor, u", [
    ("responsivity / A W-1,u", 1, 0.003), ("s in mA/W,U (A/W) k=2", 1e3, 0.006), ("s_mA_per_W,u (%)", 1e3, 1),
    ("s (10^-3 A/W),u (A/W)", 1e3, 0.003), ("s (A/W),U (10⁻³ A/W)", 1, 6), ("s / 1e-2 A/W,Urel / %", 100, 2)])
def test_a_reference_detectors_uncertainty_has_a_unit_of_its_own(lambert, header, factor, u):
    file = lambert.write("diode.csv", f"wavelength_nm,{header}\n" + "".join(
        f"{nm},{factor * (0.33 if nm == 480 else 0.3)},{u}\n" for nm in range(400, 701, 20)))
    sweep = {"sweep": {"mono": ["540 nm", "560 nm"]}, "read": ["radiometer", "reference"], **READ}
    out = lambert.run(plan([*LIT, sweep], s={**SPECTRAL, "reference_responsivity": file, "reference_gain": "1 kV/A"}))
    budget = {row["source"]: float(row["u"]) for row in out.table("s.budget")}
    assert budget["reference detector"] / out.value("s", "peak_responsivity") == approx(0.01, rel=1e-3)
    assert out.result("s", "peak_responsivity")["unit"] == "V/W" and "480 nm stands out" in out.warnings


def responsivity(lambert, header, row, step_nm=5):
    return lambert.write("s.csv", f"wavelength_nm,{header}\n" + "".join(
        f"{nm},{row(nm)}\n" for nm in range(380, 781, step_nm)))


@pytest.mark.parametrize("header, why", [("EQE (%)", "quantum efficiency"), ("responsivity (dB)", "logarithm"),
                                         ("Q.E. (%)", "quantum efficiency"), ("s x1E-3 (A/W)", "either way"),
                                         ("s (x10-3 A/W)", "either way"), ("s (A/W),U (10^-3)", "'relative'"),
                                         ("s (A/W) E-03", "either way")])
def test_a_column_that_is_no_responsivity_is_refused(lambert, header, why):
    method = lambert.write("m.yaml", {"analysis": {"s": {"method": "spectral_responsivity"}}})
    assert why in lambert.refuses("analyze", responsivity(
        lambert, header, lambda nm: ",".join([str(photometer_V_W(nm))] * len(header.split(",")))), "--with", method)


def test_the_responsivity_is_found_among_other_columns(lambert):
    file = responsivity(lambert, "sd,lamp,responsivity,U (%)", lambda nm: f"1,{nm},{photometer_V_W(nm)},2")
    peak = lambert.analyze(file, {"analysis": {"s": {"method": "spectral_responsivity"}}}).result(
        "s", "peak_responsivity")
    assert (peak["value"], peak["u"]) == approx((photometer_V_W(560), photometer_V_W(560) / 100))


@pytest.mark.parametrize("step_nm", [5, 10, 20])
def test_the_mismatch_of_narrow_sources_covers_the_grid_of_the_responsivity(lambert, step_nm):
    """The target is the instrument's own curve, so every M is 1."""
    def table(name, curves):
        return lambert.write(name, "wavelength_nm," + ",".join(curves) + "\n" + "".join(
            f"{nm}," + ",".join(f"{curve(nm):.6e}" for curve in curves.values()) + "\n" for nm in range(380, 781)))
    leds = {f"led {at}": lambda nm, at=at: math.exp(-((nm - at) / 14) ** 2) for at in (455, 505, 590, 630, 660)}
    file = responsivity(lambert, "responsivity,u (%)", lambda nm: f"{photometer_V_W(nm)},0.05", step_nm)
    out = lambert.analyze(file, {
        "analysis": {"s": {"method": "spectral_responsivity"}, "m": {
            "method": "spectral_mismatch", "sources": table("leds.csv", leds), "reference": "illuminant_a",
            "target": table("target.csv", {"t": photometer_V_W})}}})
    worst = max(abs(float(row["mismatch"]) - 1) / float(row["u_mismatch"]) for row in out.table("m.mismatch"))
    assert 0.5 < worst < 2 and "finer steps" in out.warnings


def test_a_triangular_band_is_removed(lambert):
    """The simulated monochromator has no width, so the head is given the curve that a band of 10 nm would show."""
    def true(nm):
        return math.exp(-((nm - 560) / 30) ** 2)
    head = lambert.write("head.csv", "wavelength_nm,responsivity\n" + "".join(
        f"{nm},{sum(true(nm + d / 10) * (100 - abs(d)) for d in range(-100, 101)) / 1e4}\n" for nm in range(400, 721)))
    sweep = {"sweep": {"mono": span(500, 620, 5, "nm")}, "read": ["radiometer", "reference"], **READ}
    daq = {"radiometer": {"responsivity": head}, "reference": {"plane_offset": "6 mm"}}
    out = lambert.run(plan([*LIT, sweep], daq, broad=SPECTRAL, sharp={**SPECTRAL, "bandwidth": "10 nm"}))
    peak = photometer_V_W(559)
    assert out.value("broad", "peak_responsivity") == approx(0.982 * peak, rel=0.002)
    table = out.table("sharp.responsivity")[1:-1]
    assert column(table, "responsivity") == approx(
        [peak * true(nm) for nm in column(table, "wavelength_nm")], abs=0.002 * peak)


def silicon_A_W(nm):
    return nm / 1240 * (0.85 - ((nm - 700) / 600) ** 2)


def folded(header, blocks, grid_nm):
    """Down one block and on at the top of the next."""
    height = -(-len(grid_nm) // blocks)
    return (",".join([header] * blocks) + "\n" if header else "") + "".join(",".join(
        f"{nm},{silicon_A_W(nm):.6f}" for nm in grid_nm[row::height]) + "\n" for row in range(height))


def lines(row, grid_nm):
    return "".join(row.format(nm=nm, s=silicon_A_W(nm), milli=1000 * silicon_A_W(nm)) + "\n" for nm in grid_nm)


LAYOUTS = {
    "folded": lambda g: folded("Wavelength (nm),Responsivity (A/W)", 2, g),
    "folded three times": lambda g: folded("λ / nm,s (A/W)", 3, g),
    "folded without a header": lambda g: folded("", 2, g),
    "three lines of header": lambda g: "Wavelength\tResponsivity\tUncertainty\n\t\t(k=2)\n[nm]\t[A/W]\t[%]\n" + lines(
        "{nm}\t{s:.6f}\t0.2", g),
    "a line of units": lambda g: "Wavelength,Responsivity,Uncertainty\nnm,A/W,% (k=2)\n" + lines("{nm},{s:.6f},0.2", g),
    "a line of k": lambda g: "Wavelength,Responsivity,U\nnm,A/W,%\n,,k=2\n" + lines("{nm},{s:.6f},0.2", g),
    "more on the scale": lambda g: "nm,u(wavelength) (nm),Energy (eV),s (A/W)\n" + lines("{nm},0.1,2,{s:.6f}", g),
    "optronic": lambda g: f'"Spectral Response Values for OL 730","[A/W]",1/2/21,{g[0]},{g[-1]},10\n' + lines(
        "{nm},\t{s:.6f}", g),
    "a thermometer": lambda g: "Wavelength (nm),Temperature (°C),Responsivity (A/W)\n" + lines("{nm},23,{s:.6f}", g),
    "a power of ten": lambda g: "Wavelength (nm),Responsivity (10^-3 A/W)\n" + lines("{nm},{milli:.3f}", g)}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_layout_of_a_responsivity_gives_the_same_curve(lambert, layout, seed):
    chance = random.Random(seed)
    grid_nm = range(chance.randrange(300, 400, 10), chance.randrange(950, 1100, 10), 10)
    out = lambert.analyze(lambert.write("s.csv", LAYOUTS[layout](grid_nm)),
                          {"analysis": {"s": {"method": "spectral_responsivity"}}})
    table, peak = out.table("s.responsivity")[:len(grid_nm)], out.result("s", "peak_responsivity")
    assert column(table, "wavelength_nm") == list(grid_nm)
    assert column(table, "responsivity") == approx([silicon_A_W(nm) for nm in grid_nm], abs=1e-6)
    assert peak["unit"] == ("1" if "without" in layout else "A/W")
    assert peak.get("u") == (approx(0.001 * peak["value"]) if "line" in layout else None)


@pytest.mark.parametrize("seed", range(6))
def test_leds_on_wavelengths_of_their_own_and_in_photons_have_their_true_mismatch(lambert, seed):
    chance = random.Random(seed)
    leds = [(chance.randrange(450, 650), chance.uniform(8, 16)) for _ in range(3)]

    def power(led, nm):
        return math.exp(-((nm - led[0]) / led[1]) ** 2)

    def target(nm):
        return math.exp(-((nm - 555) / 50) ** 2)

    def ratio(light):
        return sum(light(nm) * photometer_V_W(nm) for nm in range(300, 900)) / sum(
            light(nm) * target(nm) for nm in range(300, 900))

    sources = "wavelength,first,wavelength,photons (µmol/m2/s/nm),wavelength,third\n" + "".join(",".join(
        f"{led[0] + step},{power(led, led[0] + step) * (led[0] + step) ** (i == 1):.6e}"
        for i, led in enumerate(leds)) + "\n" for step in range(-45, 46))
    wanted = lambert.write("t.csv", "nm,t\n" + "".join(f"{nm},{target(nm):.6e}\n" for nm in range(300, 900)))
    out = lambert.analyze(responsivity(lambert, "responsivity", photometer_V_W, 1), {
        "analysis": {"s": {"method": "spectral_responsivity"}, "m": {
            "method": "spectral_mismatch", "sources": lambert.write("leds.csv", sources), "reference": "illuminant_a",
            "target": wanted}}})
    lamp = ratio(lambda nm: nm ** -5 / math.expm1(1.435e7 / 2848 / nm))
    assert column(out.table("m.mismatch"), "mismatch") == approx(
        [ratio(lambda nm: power(led, nm)) / lamp for led in leds], rel=3e-4)
    assert "died away" not in out.warnings


def mismatch_of(lambert, sources, target="photopic", reference="illuminant_a"):
    return lambert.analyze(responsivity(lambert, "responsivity,u (%)", lambda nm: f"{photometer_V_W(nm)},0.01", 1), {
        "analysis": {"s": {"method": "spectral_responsivity"}, "m": {
            "method": "spectral_mismatch", "sources": lambert.write("sources.csv", sources), "target": target,
            "reference": reference}}}).table("m.mismatch")


@pytest.mark.parametrize("gap_nm", [1, 40, -30.3])
@pytest.mark.parametrize("header", [
    "Blue,,Red,\nWavelength (nm),Intensity,Wavelength (nm),Intensity", "Blue nm,Blue,Red nm,Red", "X1,Y1,X2,Y2",
    "Blue,Blue,Red,Red",
    "Wavelength,Intensity,Wavelength,Intensity\nnm,a.u.,nm,a.u.\n,Blue,,Red"])
def test_blocks_that_are_two_sources_stay_two(lambert, header, gap_nm):
    blocks = [[f"{start + i:.1f},{math.exp(-((i - 45) / 12) ** 2):.6e}" for i in range(count)]
              for start, count in ((430, 91), (520 + gap_nm, 100))]
    apart = [column(mismatch_of(lambert, "nm,led\n" + "\n".join(block) + "\n"), "mismatch")[0] for block in blocks]
    rows = "".join(f"{a},{b}\n" for a, b in zip(blocks[0] + [","] * 9, blocks[1]))
    assert column(mismatch_of(lambert, f"{header}\n{rows}"), "mismatch") == approx(apart, rel=1e-9)


@pytest.mark.parametrize("header, photons", [
    ("# Units: umol m-2 s-1 nm-1\nnm,lamp", True), ("nm,Q (µE m-2 s-1 nm-1)", True), ("nm,SPFD", True),
    ("nm,Photon Systems lamp", False), ("# PPFD (400-700 nm): 120 umol/m2/s\nnm,lamp", False)])
def test_photons_are_known_by_their_unit(lambert, header, photons):
    """The source is illuminant A itself."""
    rows = "".join(f"{nm},{nm ** (photons - 5) / math.expm1(1.435e7 / 2848 / nm):.8e}\n" for nm in range(380, 781, 5))
    assert column(mismatch_of(lambert, f"{header}\n{rows}"), "mismatch") == approx([1], abs=2e-6)


@pytest.mark.parametrize("first_nm, step_nm", [(380, 2), (380, 5), (382.5, 5), (385, 10)])
def test_a_target_with_edges_is_not_sampled_at_the_sources_wavelengths(lambert, first_nm, step_nm):
    def light(nm):
        return math.exp(-((nm - 640) / 60) ** 2)

    def ratio(source):
        fine = [380.05 + i / 10 for i in range(4000)]
        return sum(source(nm) * photometer_V_W(nm) for nm in fine) / sum(source(nm) * nm for nm in fine[200:3200])

    rows = "".join(f"{first_nm + step_nm * i},{light(first_nm + step_nm * i)}\n" for i in range(500 // step_nm))
    [row] = mismatch_of(lambert, "nm,lamp\n" + rows, lambert.write("par.csv", "nm,t\n400,400\n700,700\n"))
    truth = ratio(light) / ratio(lambda nm: nm ** -5 / math.expm1(1.435e7 / 2848 / nm))
    assert float(row["mismatch"]) == approx(truth, rel=0.002)


def test_calibrations_in_different_units_are_compared_in_one(lambert):
    folders = [lambert.analyze(responsivity(lambert, f"s ({unit}),u (%)", lambda nm: f"{factor * silicon_A_W(nm)},1"), {
        "instrument": {"serial": "7"}, "analysis": {"s": {"method": "spectral_responsivity"}}})
        for unit, factor in (("A/W", 1), ("mA/W", 1020))]
    lambert("compare", *folders, "--out", out := lambert.new_folder())
    peaks = [row for row in out.table("comparison.figures") if row["figure"] == "Peak responsivity"]
    assert column(peaks, "value") == approx([silicon_A_W(780), 1.02 * silicon_A_W(780)])
    assert column(out.table("comparison.responsivity_curves")[81:], "En") == approx([0.7] * 81, abs=0.01)
