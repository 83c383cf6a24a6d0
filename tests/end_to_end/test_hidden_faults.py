"""Plans, files and instruments that would give a plausible wrong number, were nobody to look."""
import math
import subprocess

import pytest
from pytest import approx

from support import described
from support.angular import cos, response_csv, stages
from support.instruments import Scripted
from support.program import CONFIGS, ROOT, column

DARK = {"read": ["radiometer"], "tag": "dark", "samples": 10}
ARM = {"from": "-85 deg", "to": "85 deg", "step": "5 deg"}
SWEEP = {"sweep": {"arm": ARM}, "settle": "2 s", "read": ["radiometer"], "samples": 5,
         "reference": {"at": "0 deg", "every": 10}}
ONE_SIDE = range(0, 86, 5)


def on(*lights):
    return {"set": dict.fromkeys(lights, "on")}


def plan(*steps, bench="simulated-optics.yaml"):
    return {"bench": CONFIGS / "benches" / bench, "steps": list(steps),
            "analysis": {"cosine": {"method": "cosine_response"}}}


@pytest.mark.parametrize("steps, said", [
    ([DARK, on("led", "lamp", "shutter"), SWEEP], "a second source"),
    ([on("lamp"), DARK, on("led", "shutter"), SWEEP], "a second source"),
    ([on("led"), DARK, {"set": {"led": "off"}}, on("lamp", "shutter"), SWEEP], "wrongly subtracted"),
    ([on("lamp", "shutter"), SWEEP, {"set": {"arm": "85 deg"}}, DARK], "taken with the light on")])
def test_a_light_that_spoils_the_dark_is_named_wherever_the_results_go(lambert, steps, said):
    assert said in lambert("check", lambert.write("plan.yaml", plan(*steps))).stderr
    run = lambert.run(plan(*steps))
    assert said in run.warnings and said in run.report and said in lambert.analyze(run, stages()).warnings


@pytest.mark.parametrize("steps", [[DARK, on("lamp", "shutter"), SWEEP],
                                   [on("led", "shutter"), DARK, on("lamp"), SWEEP]])
def test_a_shutter_or_a_light_that_stays_on_does_not_spoil_it(lambert, steps):
    assert "warning" not in lambert("check", lambert.write("plan.yaml", plan(*steps))).stderr


def droop(zenith):
    return 1 - 0.1 * (zenith / 90) ** 2


@pytest.mark.parametrize("share, time_constant, seed", [(1, 10, 1), (2, 5, 2), (-2, 10, 3), (3, 20, 4), (0, 10, 5)])
def test_a_slow_tail_is_named_and_the_uncertainty_covers_it(lambert, share, time_constant, seed):
    head = lambert.write("head.csv", response_csv(droop, range(90)))
    run = lambert.run(plan({"do": "tripod.level"}, DARK, on("lamp"), SWEEP, bench="simulated.yaml"), {
        "devices.daq.seed": seed, "devices.daq.head": {"table": str(head)},
        "devices.daq.radiometer": {"slow_share": f"{share} %", "slow_time_constant": f"{time_constant} s"}})
    error = run.result("cosine", "error_60_pct")
    assert ("slow tail" in run.warnings and "'settle'" in run.warnings) == (share != 0)
    assert abs(error["value"] - 100 * (droop(60) - 1)) < 3 * error["u"] < 0.1 + 3 * abs(share)


@pytest.mark.parametrize("axis, positions, at, names", [
    ("mono", ["0.6 um", "500 nm"], "0 deg", ["500 nm", "600 nm"]),
    ("mono", ["500 nm", "600 nm"], {"mono": "550 nm", "arm": "0 deg"}, ["500 nm", "600 nm"]),
    ("mono", ["500 nm", "600 nm"], {"mono": "500 nm", "arm": "0 deg"}, ["500 nm", "600 nm"]),
    ("chamber", ["20 degC", "30 degC"], "0 deg", ["20 degC", "30 degC"])])
def test_each_position_of_a_further_axis_is_a_channel(lambert, axis, positions, at, names):
    head = lambert.write("head.csv", response_csv(droop, range(90)))
    sweep = {**SWEEP, "sweep": {axis: positions, "arm": ARM}, "reference": {"at": at, "every": 10}}
    run = lambert.run(plan(DARK, on("lamp", "shutter"), sweep), {"devices.daq.head": {"table": str(head)}})
    channels = run.table("cosine.channels")
    assert [row["channel"] for row in channels] == names
    assert column(channels, "error_60_pct") == approx([100 * (droop(60) - 1)] * 2, abs=0.3)
    assert axis != "mono" or column(channels, "wavelength_nm") == [500, 600]


def test_a_named_axis_without_a_position_draws_a_warning(lambert):
    experiment = {"devices": {"arm": {"driver": "simulated_axis"}, "turn": {"driver": "manual_axis"},
                              "radiometer": {"driver": "simulated_sensor"}},
                  "steps": [{"sweep": {"arm": ARM}, "read": ["radiometer"]}],
                  "analysis": {"cosine": {"method": "cosine_response"}}}
    assert "blank" not in lambert.run(experiment).warnings
    assert "'turn' is blank at 35 of 35" in lambert.run(experiment, {"analysis.cosine.azimuth": "turn"}).warnings


@pytest.mark.compiles
@pytest.mark.parametrize("targets, stored", [(["10 deg", "21 deg", "30 deg"], [10, 20]), (["380 deg"], [20])])
def test_the_engine_keeps_no_point_of_an_axis_that_is_far_off_its_target(lambert, targets, stored):
    subprocess.run(["gcc", "-shared", "-fPIC", f"-I{ROOT / 'sdk/include'}", ROOT / "tests/sdk/jammed_axis.c",
                    "-o", lambert.home / "jammed.so"], check=True)
    lambert.environment["LAMBERT_PLUGIN_PATH"] = str(lambert.home)
    jams = len(stored) < len(targets)
    run = lambert.run({"devices": {"arm": {"driver": "jammed_axis"}, "eye": {"driver": "simulated_sensor"}},
                       "steps": [{"sweep": {"arm": targets}, "read": ["eye"]}]}, status=3 if jams else 0)
    assert column(run.readings(), "arm_deg") == stored
    assert ("arm: it reads 20 deg, but was sent to 30 deg" in run.said) == jams


def curve(cells, sign=1):
    """Its f_b at 60 deg is 1 + 0.02 * sign."""
    return "".join(cells.format(a=a, s=50 * cos(a) * (1 + sign * a / 3000)) + "\n" for a in ONE_SIDE)


def analyze(lambert, text, **settings):
    return lambert.analyze(lambert.write("head.csv", text), stages(), {f"input.{k}": v for k, v in settings.items()})


def at_60(out, name="f_b"):
    return sorted(float(row[name]) for row in out.table("cosine.response")
                  if abs(abs(float(row["angle_deg"])) - 60) < 1e-4)


HEADER = "Angle,Signal\n"


def two_blocks(first, second):
    return first + curve("{a},{s}") + second + curve("{a},{s}", -1)


def two_labels(header, first, second):
    return header + ",Angle,Signal\n" + curve(first + ",{a},{s}") + curve(second + ",{a},{s}", -1)


@pytest.mark.parametrize("text", [
    two_labels("Side", "left", "right"), two_labels("Pos", "L", "R"), two_labels("Side", "+", "-"),
    two_labels("Sign", "1", "-1"), two_labels("Azimuth (gon)", "0", "100"),
    two_blocks("# azimuth 0\n" + HEADER, "\n# azimuth 90\n" + HEADER), two_blocks(HEADER, "\nAzimuth 90\n" + HEADER),
    two_blocks("phi = 0\n" + HEADER, "phi = 90\n"), two_blocks("# North\n" + HEADER, "# South\n"),
    two_blocks("# left side\n" + HEADER, "# right side\n"), two_blocks("# 400 nm\n" + HEADER, "# 500 nm\n")],
    ids=range(11))
def test_sides_and_titled_blocks_stay_apart(lambert, text):
    assert at_60(analyze(lambert, text)) == approx([0.98, 1.02])


@pytest.mark.parametrize("text, name", [(two_labels("Setup", "old", "new"), "Setup"),
                                        (two_labels("Side", "1", "2"), "Side"),
                                        (two_blocks("# old\n" + HEADER, "# New dome\n"), "title")], ids=range(3))
def test_whatever_else_splits_repeats_is_named_with_a_remedy(lambert, text, name):
    assert f"'{name}' tells them apart" in analyze(lambert, text).warnings
    assert at_60(analyze(lambert, text, group=name)) == approx([0.98, 1.02])


@pytest.mark.parametrize("sign, warned", [(0.8, False), (0, True)])
def test_repeats_draw_a_warning_if_they_differ_by_enough_to_change_a_class(lambert, sign, warned):
    out = analyze(lambert, "Run," + HEADER + curve("1,{a},{s}") + curve("2,{a},{s}", sign))
    assert ("averaged" in out.warnings) == warned


@pytest.mark.parametrize("signal, dark, reading", [("Signal (uA)", "Dark (nA)", 2000), ("signal_mV", "dark_V", 0.002),
                                                   ("Signal [mV]", "Dark [µV]", 2000)])
def test_a_dark_is_converted_to_the_unit_of_the_signal(lambert, signal, dark, reading):
    text = f"Angle,{signal},{dark}\n" + "".join(f"{a},{50 * cos(a) + 2},{reading}\n" for a in ONE_SIDE)
    assert at_60(analyze(lambert, text, dark=3)) == approx([1])


@pytest.mark.parametrize("header, setting, said", [
    ("Angle,Signal (uA),Dark (mV)", "dark=3", "cannot be converted"),
    ("Angle,Signal,Monitor (dBm)", "monitor=3", "decibels"),
    ("Angle (steps),Signal,Time", "dark=none", "cannot be turned into degrees")])
def test_a_unit_that_cannot_be_converted_is_refused(lambert, header, setting, said):
    file = lambert.write("head.csv", header + "\n" + curve("{a},{s},0.1"))
    assert said in lambert.refuses("analyze", file, "--set", f"input.{setting}")


@pytest.mark.parametrize("name, stated, settings", [("u_f_b (%)", 0.2, {}), ("U_f_b (%, k=2)", 0.4, {}),
                                                    ("u (uV)", 50, {"uncertainty": 3})])
def test_an_uncertainty_is_taken_in_its_own_unit(lambert, name, stated, settings):
    text = f'Angle,Signal (mV),"{name}"\n' + curve(f"{{a}},{{s}},{stated}", 0)
    assert at_60(analyze(lambert, text, **settings), "u_f_b") == approx([0.002])
    assert not settings or "input.uncertainty" in analyze(lambert, text).warnings


@pytest.mark.parametrize("unit, per_deg", [("gon", 10 / 9), ("mrad", math.radians(1000)), ("arcmin", 60), ("Grad", 1)])
def test_an_angle_is_converted_from_its_unit(lambert, unit, per_deg):
    text = f"Angle ({unit}),Signal\n" + "".join(f"{a * per_deg},{cos(a) * droop(a)}\n" for a in ONE_SIDE)
    assert at_60(analyze(lambert, text)) == approx([droop(60)])


def meter(file, far, **settings):
    return {"devices": {"it": {"driver": CONFIGS / "drivers" / file, "connection": {"serial": far.path}, **settings}},
            "steps": [{"read": ["it"], "samples": 1}] * 3}


@pytest.mark.parametrize("file, identity, query, cut, whole, value", [
    ("34401a.yaml", "HP,34401A,0,1", "READ?", "1.25000000E-02", "-1.25000000E-02", -0.0125),
    ("34465a.yaml", "K,34465A,0,1", "READ?", "25000000E-02", "+1.25000000E-02", 0.0125),
    ("keithley-2000.yaml", "K,MODEL 2000,0,1", ":READ?", "+1.25000000", "+1.25000000E-02", 0.0125),
    ("keithley-dmm6500.yaml", "K,MODEL DMM6500,0,1", "READ?", ".250000E-02", "1.250000E-02", 0.0125)])
def test_a_reply_that_has_lost_bytes_is_asked_for_again(lambert, file, identity, query, cut, whole, value):
    far = Scripted({"*IDN?": identity, "SYST:ERR?": '0,"No error"', ":SYST:ERR?": '0,"No error"', "*ESR?": "0",
                    "*LANG?": "SCPI", "ROUT:TERM?": "FRON", query: [cut] + [whole] * 3})
    assert column(lambert.run(meter(file, far)).readings(), "it_V") == [value] * 3


@pytest.mark.parametrize("kind, file, change, said", [
    (described.Keysight34465A, "34465a.yaml", {"events": 128}, "has restarted"),
    (described.Pm100d, "thorlabs-pm100d.yaml", {"wavelength": 635}, "no longer set to 555 nm")])
def test_a_meter_that_forgets_its_setup_loses_that_point(lambert, kind, file, change, said):
    class Forgetful(kind):
        readings = 0

        def answer(self, command):
            self.readings += command in ("READ?", "MEAS:POW?")
            if self.readings == 2:
                self.__dict__.update(change)
            return super().answer(command)
    run = lambert.run(meter(file, Forgetful(), values={"wavelength": 555}), status=3)
    assert said in run.said and len(run.readings()) == 1


def test_a_meter_that_cannot_tell_of_a_restart_is_used_with_a_warning(lambert):
    class Imitation(described.Keysight34465A):
        def answer(self, command):
            return super().answer(command.replace("*ESR?", "unknown"))
    run = lambert.run(meter("34465a.yaml", Imitation()))
    assert "a restart would go unnoticed" in run.said and len(run.readings()) == 3


def test_a_recording_from_before_restarts_were_watched_replays(lambert):
    old = lambert.run(meter("34465a.yaml", described.Keysight34465A(), restart=None), None, "--record")
    assert "*ESR?" not in (old.path / "traffic/it.txt").read_text()
    again = meter("34465a.yaml", old, connection={"replay": old.path / "traffic/it.txt"})
    assert column(lambert.run(again).readings(), "it_V") == [0.0125] * 3
