"""Each part of the simulated optical bench follows its closed form."""
import math

import pytest

from support.program import CONFIGS, column

QUIET = {"devices.daq.lamp": {"cold_deficit": "0 %", "drift": "0 %", "flicker": "0 %"}}
LIT = {"set": {"lamp": "on", "shutter": "on"}}


def lit(lambert, steps, sensors, settings=None, bench="simulated-optics.yaml"):
    """The readings after a dark, and each sensor's signals above it."""
    dark = {"read": sensors, "tag": "dark", "samples": 20}
    steps = [{"read": sensors, "settle": "3 s", "samples": 20, **step} if {"sweep", "tag"} & set(step) else step
             for step in steps]
    rows = lambert.run({"bench": CONFIGS / "benches" / bench, "steps": [dark, *steps]},
                       {**QUIET, **(settings or {})}).readings()
    return rows[1:], *([x - float(rows[0][f"{name}_V"]) for x in column(rows[1:], f"{name}_V")] for name in sensors)


def test_the_shutter_darkens_every_detector(lambert):
    _, *signals = lit(lambert, [{"set": {"lamp": "on"}}, {"tag": "shut"}, LIT, {"tag": "open"}],
                      ["head2", "head3", "monitor"])
    assert signals == [pytest.approx([0, full], abs=2e-5) for full in (0.04, 0.06, 0.02)]


def test_the_rail_follows_the_inverse_square_from_the_receiving_plane(lambert):
    _, head, monitor = lit(lambert, [LIT, {"sweep": {"rail": ["400 mm", "1 m"]}}], ["radiometer", "monitor"])
    assert head[0] / head[1] == pytest.approx((1006 / 406) ** 2, rel=1e-3)
    assert monitor[0] / monitor[1] == pytest.approx(1, abs=5e-4)


def test_two_detectors_behind_the_monochromator_read_as_their_responsivities(lambert):
    table = lambert.write("head.csv", "wavelength_nm,responsivity\n400,0.2\n800,1\n")
    _, head, monitor = lit(lambert, [LIT, {"sweep": {"mono": ["500 nm", "700 nm"]}}], ["radiometer", "monitor"],
                           {"devices.daq.radiometer.responsivity": str(table),
                            "devices.daq.radiometer.plane_offset": "0 mm"})
    assert [a / b for a, b in zip(head, monitor)] == pytest.approx([0.4 * 50 / 20, 0.8 * 50 / 20], rel=1e-3)
    assert abs(monitor[0] / monitor[1] - 1) > 0.1


def test_the_heads_lag_behind_the_chamber_and_feel_its_temperature(lambert):
    steps = [LIT, {"tag": "room"}, {"set": {"chamber": "45 degC"}}, {"read": ["thermo"]},
             {"wait": "2 h"}, {"tag": "hot"}]
    rows, head = lit(lambert, steps, ["radiometer"])
    arrival_s = 60 * math.log(20 / 0.1)
    behind = (300 * math.exp(-arrival_s / 300) - 60 * math.exp(-arrival_s / 60)) / (300 - 60)
    assert float(rows[1]["thermo_degC"]) == pytest.approx(45 - 20 * behind, abs=0.05)
    assert head[2] / head[0] == pytest.approx(1 - 20 * 0.001, abs=1e-4)


def test_two_beams_add_up_but_for_the_nonlinearity(lambert):
    steps = [{"set": {"lamp": "on", "attenuator": "50 %", "beam_a": "on"}}, {"tag": "a"}, {"set": {"beam_b": "on"}},
             {"tag": "both"}, {"set": {"beam_a": "off"}}, {"tag": "b"}]
    _, (a, both, b) = lit(lambert, steps, ["radiometer"], {"devices.daq.radiometer.plane_offset": "0 mm"},
                          "simulated-two-beams.yaml")
    assert both - a - b == pytest.approx(0.05 * -0.005 * 2 * 0.5 * 0.45, abs=8e-6)


def test_a_share_of_a_step_follows_the_second_time_constant(lambert):
    steps = [LIT, {"tag": "soon", "settle": "20 s"}, {"tag": "late", "settle": "1 h"}]
    _, (soon, late) = lit(lambert, steps, ["radiometer"], {"devices.daq.radiometer.slow_share": "10 %",
                                                           "devices.daq.radiometer.slow_time_constant": "200 s"})
    assert soon / late == pytest.approx(1 - 0.1 * math.exp(-20.5 / 200), abs=5e-4)
