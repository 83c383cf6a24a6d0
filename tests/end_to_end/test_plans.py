"""The steps of a plan beyond a plain sweep, on devices that answer at once and on the simulated optical bench."""
import pytest

from support.program import column

METER = {"meter": {"driver": "simulated_sensor"}}


@pytest.mark.parametrize("unit, positions, expected", [
    ("nm", {"from": "0.4 um", "to": "500 nm", "step": "50 nm"}, [400, 450, 500]),
    ("degC", {"from": "283.15 K", "to": "20 degC", "step": "5 K"}, [10, 15, 20]),
    ("A", ["500 mA", "2 A"], [0.5, 2])])
def test_an_axis_has_any_unit_and_a_step_is_a_difference(lambert, unit, positions, expected):
    run = lambert.run({"devices": {**METER, "x": {"driver": "simulated_axis", "unit": unit}},
                       "steps": [{"sweep": {"x": positions}, "read": ["meter"]}]})
    assert column(run.readings(), f"x_set_{unit}") == pytest.approx(expected)
    assert column(run.readings(), f"x_{unit}") == pytest.approx(expected)


@pytest.mark.parametrize("settings", [{"unit": "mm"}, {"travel": ["300 mm", "2 m"]}])
def test_a_manual_axis_asks_in_its_own_unit(lambert, settings):
    def plan(position):
        return lambert.write("plan.yaml", {
            "devices": {**METER, "rail": {"driver": "manual_axis", "uncertainty": "0.02 cm", **settings}},
            "steps": [{"sweep": {"rail": [position]}, "read": ["meter"]}]})
    out = lambert.new_folder()
    assert "Set rail to 500 mm" in lambert("run", plan("0.5 m"), "--out", out, typed="\n").stderr
    assert out.json("run.json")["devices"]["rail"]["u_position_mm"] == pytest.approx(0.2)
    assert "deg cannot be converted to mm" in lambert.refuses("check", plan("5 deg"))
