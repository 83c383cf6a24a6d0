"""A report plots the readings against what the plan swept."""
import re

import pytest

from support.program import ROOT

DEVICES = {"mono": {"driver": "simulated_axis", "unit": "nm"}, "oven": {"driver": "simulated_axis", "unit": "degC"},
           "a": {"driver": "simulated_sensor"}, "b": {"driver": "simulated_sensor"}}
MONO = {"mono": {"from": "400 nm", "to": "800 nm", "step": "100 nm"}}
OVEN = {"oven": ["10 degC", "30 degC"]}


def figures(report):
    """Each figure's texts and its number of points, by its caption."""
    return {caption: (re.findall(r">([^<]+)</text>", svg), re.findall(r'<path d="((?:M[\d. ]+h0)+)"', svg))
            for caption, svg in re.findall(r"<figcaption>(.*?)</figcaption>(.*?)</figure>", report, re.S)}


def counts(paths):
    return [path.count("h0") for path in paths]


@pytest.mark.parametrize("steps, expected", [
    ([{"read": ["a"], "tag": "dark"}, {"sweep": MONO, "read": ["a", "b"]}],
     {"a against mono": ("mono (nm)", [5]), "b against mono": ("mono (nm)", [5])}),
    ([{"sweep": {**OVEN, **MONO}, "read": ["a"]}], {"a against mono": ("sweep, oven 30 °C", [5, 5])}),
    ([{"sweep": {**MONO, "oven": ["20 degC"]}, "read": ["a"]}], {"a against mono": ("mono (nm)", [5])}),
    ([{"sweep": OVEN, "steps": [{"read": ["b"]}, {"sweep": MONO, "read": ["a"]}]}],
     {"b against oven": ("oven (°C)", [2]), "a against mono": ("sweep, oven 10 °C", [5, 5])}),
    ([{"read": ["a"], "tag": "dark"}, {"repeat": 4, "steps": [{"read": ["a"]}, {"wait": "10 min"}]}],
     {"a against time": ("Time (min)", [1, 4])}),
    ([{"sweep": OVEN, "steps": [{"read": ["a"], "every": "1 s", "for": "5 s"}]}],
     {"a against time": ("Time (s)", None)}),
])
def test_each_sensor_is_plotted_against_the_innermost_sweep_or_time(lambert, steps, expected):
    found = figures(lambert.run({"devices": DEVICES, "steps": steps}).report)
    assert sorted(found) == sorted(f"Signal of {name}" for name in expected)
    for name, (text, points) in expected.items():
        texts, paths = found[f"Signal of {name}"]
        assert text in texts and (counts(paths) == points if points else len(paths) == 2)


def test_small_signals_get_a_prefix_and_keep_their_value(lambert):
    run = lambert.run("wavelength-sweep.yaml")
    largest_mV = 1000 * max(float(row["radiometer_V"]) for row in run.readings())
    texts, _ = figures(run.report)["Signal of radiometer against mono"]
    ticks = [float(text.replace("−", "-")) for text in texts[texts.index("800") + 1:texts.index("mono (nm)")]]
    assert "radiometer (mV)" in texts and 0.7 * largest_mV < max(ticks) < 1.05 * largest_mV


def test_a_long_run_is_sampled_evenly_whatever_its_rhythm(lambert):
    run = lambert.run({"devices": DEVICES, "steps": [
        {"repeat": 1000, "steps": [{"read": ["a"], "tag": tag} for tag in ("dark", "lit")]}]})
    [(caption, (_, paths))] = figures(run.report).items()
    assert "sample of the points" in caption and len(paths) == 2 and all(400 < n < 600 for n in counts(paths))


def test_a_run_from_before_plots_were_planned_is_plotted_against_time(lambert):
    assert "Signal of radiometer against time" in lambert.analyze(ROOT / "tests/fixtures/run-format-1").report
