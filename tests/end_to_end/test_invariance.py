"""One head gives one answer, however the plan or the table is laid out."""
import math
import random

import pytest
from pytest import approx

from support.angular import cos, sweep_steps
from support.generated import Head, deg
from support.program import CONFIGS, column, sets

FIGURES = [("cosine", "error_60_pct"), ("diffuse", "f_d"), ("f2", "f2_pct"), ("iso9060", "max_error_W_m2")]
ANGLES = list(range(-85, 86, 5))
HEAD = Head(lambda z: 1 - 0.05 * (z / 70) ** 2, lopsided=0.02, oval=0.01)


def assert_equal(a, b):
    for figure in FIGURES:
        assert a.result(*figure) == approx(b.result(*figure), rel=1e-7)


def assert_compatible(a, b):
    for figure in FIGURES:
        one, other = a.result(*figure), b.result(*figure)
        assert abs(one["value"] - other["value"]) < 3 * math.hypot(one["u"], other["u"]), figure
    assert max(out.result("cosine", "error_60_pct")["u"] for out in (a, b)) < 0.1  # or anything would agree


def table(lambert, azimuths=(0, 90), seed=None):
    rows = [f"{a},{azimuth},{HEAD.f_b(abs(a), azimuth + (180 if a < 0 else 0))!r},0.002\n"
            for azimuth in azimuths for a in ANGLES]
    if seed is not None:
        random.Random(seed).shuffle(rows)
    return lambert.analyze(lambert.write("head.csv", "angle_deg,azimuth_deg,f_b,u_f_b\n" + "".join(rows)))


def test_the_rows_of_a_table_may_come_in_any_order(lambert):
    assert_equal(table(lambert), table(lambert, seed=1))


@pytest.mark.parametrize("azimuths", [(0, 90, 360), (0, 90, 180), (0, 90, 180, 270, 360), (-90, 0)])
def test_an_azimuth_counts_once_however_often_it_is_given(lambert, azimuths):
    assert_equal(table(lambert), table(lambert, azimuths))


def test_the_channels_of_a_table_may_come_in_any_order(lambert):
    def analyze(wavelengths):
        rows = [",".join([str(a), *(repr(cos(a) * (1 - nm / 1e4 * (a / 60) ** 2)) for nm in wavelengths)])
                for a in ANGLES]
        header = "angle_deg," + ",".join(f"{nm} nm" for nm in wavelengths)
        return lambert.analyze(lambert.write("head.csv", "\n".join([header, *rows]) + "\n"))
    one, other = analyze([400, 550, 700]), analyze([700, 400, 550])
    assert_equal(one, other)
    assert one.value("cosine", "error_60_pct") == approx(-5.5)
    assert one.value("iso9060", "class") == other.value("iso9060", "class") == "none"  # 37 W/m2 at 700 nm


def sweeps(lambert, *each, status=0, settings=None):
    """A run with a sweep for each mapping of axes."""
    start, sweep = sweep_steps()[:-1], sweep_steps(reference={"at": {"arm": "0 deg", "azimuth": "0 deg"}})[-1]
    return lambert.run({"bench": CONFIGS / "benches/simulated-azimuth.yaml",
                        "devices": {"daq": {"head": {"preset": "one_step", "lopsided": "2 %"}}},
                        "steps": start + [{**sweep, "sweep": axes} for axes in each],
                        "analysis": CONFIGS / "analysis/standard.yaml"}, settings, status=status)


PLANES, ARM = [deg(0), deg(90)], [deg(a) for a in ANGLES]


@pytest.mark.parametrize("layout", [
    [{"arm": ARM, "azimuth": PLANES}],
    [{"azimuth": PLANES[::-1], "arm": ARM[::-1]}],
    [{"azimuth": PLANES, "arm": ARM[:9]}, {"azimuth": PLANES, "arm": ARM[9:]}],
    [{"azimuth": PLANES, "arm": ARM[1::2]}, {"arm": ARM[::2], "azimuth": PLANES}],
    [{"azimuth": [*PLANES, deg(360), deg(180)], "arm": ARM}],
], ids=["axes swapped", "backwards", "split", "split by turns", "azimuths repeated"])
def test_a_sweep_may_be_laid_out_in_any_way(lambert, layout):
    assert_compatible(sweeps(lambert, {"azimuth": PLANES, "arm": ARM}), sweeps(lambert, *layout))


def test_the_unit_of_the_angles_changes_nothing(lambert):
    in_arcmin = [f"{60 * a} arcmin" for a in ANGLES]
    assert_equal(*(sweeps(lambert, {"azimuth": PLANES, "arm": arm}) for arm in (ARM, in_arcmin)))


def test_the_unit_of_a_term_changes_nothing(lambert):
    run = lambert.run(settings={"steps": sweep_steps()})
    micro, milli = (lambert.analyze(run, settings={"analysis.cosine.uncertainty.meter_zero": size})
                    for size in ("50 uV", "0.05 mV"))
    assert_equal(micro, milli)
    # An offset d changes (S - d) / (S0 - d) / cos 60 by d / S0, and S0 is the first reference less the dark.
    normal_V = column(run.readings("reference"), "radiometer_V")[0] - column(run.readings("dark"), "radiometer_V")[0]
    budget = {row["source"]: float(row["u"]) for row in micro.table("cosine.budget")}
    assert budget["meter zero"] == approx(100 * 50e-6 / normal_V, rel=0.03)


@pytest.mark.parametrize("after_s", [30, 110, 200])
def test_an_interruption_changes_nothing(lambert, after_s):
    axes = {"azimuth": PLANES, "arm": ARM}
    fault = {"devices.daq.faults": [{"kind": "blown_lamp", "after": "lamp_on", "delay": f"{after_s} s"}]}
    broken = sweeps(lambert, axes, status=3, settings=fault)
    lambert("resume", broken, "--yes", *sets({"devices.daq.faults": []}))
    assert_compatible(sweeps(lambert, axes), broken)
