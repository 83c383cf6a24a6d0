"""The steps of a plan beyond a plain sweep, on devices that answer at once and on the simulated optical bench."""
import json
import math

import pytest

from support.program import CONFIGS, column, rows, wait_until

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


OPTICS = CONFIGS / "benches/simulated-optics.yaml"
LIT = {"set": {"lamp": "on", "shutter": "on"}}
STABLE = {"until": "thermo", "within": "0.1 K", "for": "10 min", "at_most": "2 h"}


def optics(*steps, **more):
    return {"bench": OPTICS, "steps": list(steps), **more}


def assert_signal(run, stage, axis, truth, largest_u):
    """The net signal is the truth, by position, within an uncertainty that is small."""
    table = run.table(f"{stage}.signal")
    for position, value, u in zip(*(column(table, name) for name in (axis, "value", "u"))):
        assert abs(value - truth(position)) < 4 * u < 4 * largest_u, position
    return column(table, axis)


def errors_pct(run):
    return {float(row["zenith_deg"]): float(row["mean"]) for row in run.table("cosine.summary")}


def cut_and_resume(lambert, run, points):
    """As if the run had been killed after so many points."""
    file = run.path / "readings.csv"
    file.write_text("".join(file.read_text().splitlines(keepends=True)[:1 + points]))
    (run.path / "run.json").write_text(json.dumps({**run.json("run.json"), "status": "running"}))
    lambert("resume", run)
    return run.readings()[points:]


@pytest.mark.parametrize("example", ["monitored-sweep.yaml", "dark-at-each-point.yaml", "repeats-both-ways.yaml"])
def test_the_angular_examples_find_the_head_and_take_as_long_as_estimated(lambert, example):
    lambert.write("head.csv", "angle_deg,response\n" + "".join(
        f"{a},{math.cos(math.radians(a)) * (1 - 0.02 * (a / 60) ** 2)}\n" for a in range(90)))
    run = lambert.run(example, {"devices.daq.head.table": "head.csv"})
    assert errors_pct(run)[60] == pytest.approx(-2, abs=0.1)
    estimate = json.loads(lambert("check", CONFIGS / example, "--json").stdout)
    assert estimate["points"] == len(run.readings())
    assert estimate["duration_s"] == pytest.approx(run.json("run.json")["duration_s"], rel=0.25)


def photopic_over_silicon(nm):
    return 50 / 30 * (500 / 506) ** 2 * math.exp(-((nm - 559) / 59) ** 2) / (nm / 555)


@pytest.mark.parametrize("cut", [None, 7, 9, 50])
def test_the_wavelength_example_gives_the_ratio_of_responsivities(lambert, cut):
    run = lambert.run("wavelength-sweep.yaml")
    assert "".join(row["tag"][0] for row in run.readings()) == "dsssss" * 8 + "dsd"
    if cut:
        assert cut_and_resume(lambert, run, cut)[0]["tag"] == "dark"
    assert assert_signal(run, "ratio", "mono_nm", photopic_over_silicon, 0.01) == list(range(400, 801, 10))


def test_the_distance_example_follows_the_inverse_square(lambert):
    run = lambert.run("distance-sweep.yaml")
    first = float(run.table("signal.signal")[0]["value"])
    assert len(assert_signal(run, "signal", "rail_mm", lambda mm: first * (506 / (mm + 6)) ** 2, 1e-4)) == 11


@pytest.mark.parametrize("cut", [None, 4, 5])
def test_the_temperature_example_waits_for_the_head_also_when_resumed(lambert, cut):
    run = lambert.run("temperature-sweep.yaml", {"devices.daq.radiometer.offset_coefficient": "0.1 mV/K"})
    if cut:
        cut_and_resume(lambert, run, cut)
        resumed = (run.path / "run.log").read_text().split(" resumes ")[1]
        assert resumed.count("waiting until") == resumed.count("moving chamber") == 2
    assert column(run.readings("read"), "thermo_degC") == pytest.approx([10, 20, 30, 40], abs=0.03)
    at_25 = 50 / 20 * (500 / 506) ** 2 * math.exp(-(4 / 59) ** 2)
    assert_signal(run, "signal", "chamber_set_degC", lambda degC: at_25 * (1 - 0.001 * (degC - 25)), 0.001)


def test_darks_among_a_sweeps_steps_serve_their_own_position_only(lambert):
    read = {"read": ["radiometer", "monitor"], "samples": 10, "settle": "3 s"}
    run = lambert.run(optics(
        {"set": {"lamp": "on"}},
        {"sweep": {"chamber": ["0 degC", "50 degC"]}, "settle": "1 h", "steps": [
            {"set": {"shutter": "off"}}, {**read, "tag": "dark"}, {"set": {"shutter": "on"}}, {"wait": "30 min"},
            {**read, "sweep": {"rail": ["494 mm", "994 mm"]}, "reference": {"at": "494 mm"}}]},
        analysis={"net": {"method": "net_signal", "monitor": "monitor"}}),
        {"devices.mono": "null", "devices.daq.radiometer.offset_coefficient": "0.1 mV/K"})
    expected = [2.5 * gain * spread for gain in (1.025, 0.975) for spread in (1, 0.25)]
    assert column(run.table("net.signal"), "value") == pytest.approx(expected, rel=1e-3)


def test_the_drift_between_a_point_and_its_own_dark_is_in_the_uncertainty(lambert):
    run = lambert.run(optics(LIT, {"set": {"chamber": "60 degC"}}, {
        "sweep": {"rail": ["494 mm"]}, "repeat": 4, "read": ["radiometer", "monitor"], "samples": 10, "settle": "5 s",
        "dark": {"light": "shutter"}}, analysis={"net": {"method": "net_signal", "monitor": "monitor"}}),
        {"devices.mono": "null", "devices.daq.radiometer.offset_coefficient": "1 mV/K",
         "devices.daq.radiometer.temperature_coefficient": "0 %/K"})
    assert len(assert_signal(run, "net", "rail_mm", lambda mm: 2.5, 0.03)) == 4
    assert min(column(run.table("net.signal"), "value")) > 2.505  # which is 20 times the noise


def test_a_cosine_response_is_made_from_readings_among_a_sweeps_steps(lambert):
    run = lambert.run(optics(LIT, {"sweep": {"arm": {"from": "-80 deg", "to": "80 deg", "step": "10 deg"}}, "steps": [
        {"read": ["radiometer", "monitor"], "samples": 10, "settle": "2 s", "dark": {"light": "shutter"}}]},
        analysis={"cosine": {"method": "cosine_response", "monitor": "monitor"}}), {"devices.daq.head.preset": "ideal"})
    errors = [error for angle, error in errors_pct(run).items() if angle <= 60]
    assert len(errors) > 3 and max(map(abs, errors)) < 0.1


@pytest.mark.parametrize("cut", [4, 5])
def test_every_point_and_reference_has_a_dark_to_itself_also_when_resumed(lambert, cut):
    run = lambert.run("dark-at-each-point.yaml")
    cut_and_resume(lambert, run, cut)
    readings = run.readings()
    for before, row in zip(readings, readings[1:]):
        if row["kind"] != "dark":
            assert (before["kind"], before["point"], before["arm_set_deg"]) == ("dark", row["dark"], row["arm_set_deg"])
    assert column(run.readings("dark"), "radiometer_V") == pytest.approx([0.0004] * len(run.readings("dark")), abs=1e-5)
    assert column(run.readings("sweep"), "arm_set_deg") == list(range(-85, 86, 5))


def test_a_time_series_keeps_its_grid_and_its_interleaved_samples(lambert):
    run = lambert.run("time-series.yaml")
    times = column(run.readings(), "time_s")
    assert [t - times[0] for t in times] == pytest.approx(list(range(0, 601, 5)), abs=0.001)
    cut_and_resume(lambert, run, 100)
    samples = rows(run.path / "samples.csv")
    assert [(int(row["point"]), row["sensor"]) for row in samples] == [
        (point, sensor) for point in range(121) for sensor in ["radiometer", "monitor"] * 3]
    assert sum(column(samples[-6::2], "value")) / 3 == pytest.approx(float(run.readings()[-1]["radiometer_V"]))
    lambert("verify", run)
    (run.path / "samples.csv").write_text("")
    assert "samples.csv" in "".join(map(str, vars(lambert("verify", run, status=None)).values()))


def test_sensors_can_be_read_one_after_the_other(lambert):
    run = lambert.run(optics({"read": ["head2", "head3"], "samples": 2, "interleave": "no", "keep_samples": "yes"}))
    assert [row["sensor"] for row in rows(run.path / "samples.csv")] == ["head2", "head2", "head3", "head3"]


def test_a_reading_that_never_becomes_stable_stops_the_run(lambert):
    run = lambert.run(optics(LIT, {"read": ["radiometer"], "settle": {
        "until": "monitor", "within": "0.5 %", "for": "1 min", "at_most": "5 min"}}),
        {"devices.daq.lamp.wander": "1 %"}, status=3)
    assert "'monitor' is not stable after 5 min" in run.said and run.readings() == []


def test_a_relative_band_holds_for_darks_too(lambert):
    run = lambert.run(optics(LIT, {"read": ["radiometer"], "dark": {"light": "shutter"}, "settle": {
        "until": "radiometer", "within": "0.3 %", "for": "20 s", "at_most": "10 min"}}),
        {"devices.daq.radiometer.time_constant": "5 s"})
    assert column(run.readings(), "radiometer_V") == pytest.approx([0.0004, 0.0487], abs=0.0003)


@pytest.mark.parametrize("limit_degC, then", [
    (28, []), (40, [{"wait": "1 h"}]), (40, [{"wait": STABLE}]), (40, [{"read": ["radiometer"], "duration": "1 h"}]),
    (40, [{"read": ["radiometer"], "every": "20 min", "for": "1 h"}]),
    (40, [{"sweep": {"rail": ["3 m"]}, "read": ["radiometer"]}])])
def test_a_limit_is_watched_throughout_and_the_run_can_be_resumed(lambert, limit_degC, then):
    run = lambert.run(optics(LIT, {"read": ["head2"]}, {"set": {"chamber": "45 degC"}}, *then, {"read": ["head3"]},
                             watch=[{"sensor": "thermo", "at_most": f"{limit_degC + 273.15} K"}]),
                      {"devices.rail.speed": "1 mm/s"}, status=3)
    reason = run.json("run.json")["reason"]
    assert reason.startswith("watch: 'thermo' reads ") and f"above its limit of {limit_degC} degC" in reason
    assert float(reason.split()[3]) < limit_degC + 0.1
    assert "the bench is safe" in (run.path / "run.log").read_text()
    lambert("resume", run, "--set", "devices.daq.chamber.head_lag=1000 h")
    assert run.status == "complete"


def test_a_limit_holds_from_the_start_and_for_a_sensor_that_overloads(lambert):
    cold = lambert.run(optics(LIT, watch=[{"sensor": "thermo", "at_least": "30 degC"}]), status=3)
    assert "below its limit" in cold.said and "switching" not in (cold.path / "run.log").read_text()
    blinded = lambert.run(optics(LIT, {"wait": "1 min"}, watch=[{"sensor": "monitor", "at_most": "1 V"}]),
                          {"devices.daq.channels.107.range": "0.1 V", "devices.daq.monitor.signal": "500 mV"}, status=3)
    assert "'monitor' is overloaded" in blinded.said


def test_a_wait_for_stability_can_be_paused(lambert):
    out = lambert.new_folder()
    process = lambert.start("run", lambert.write("plan.yaml", {"clock": "real", "devices": METER, "steps": [
        {"read": ["meter"]}, {"wait": {"until": "meter", "within": "1 mV", "for": "10 min"}}]}), "--out", out)
    wait_until(lambda: out.readings() and "waiting until" in (out.path / "run.log").read_text(), "the wait")
    with open(out.path / ".commands", "a") as commands:
        commands.write("p\n")
    wait_until(lambda: "Paused" in process.log.read_text(), "the pause")


DARK, READ = {"read": ["radiometer"], "tag": "dark"}, {"read": ["radiometer"]}
ALONG = {"sweep": {"rail": ["1 m", "2 m"]}}


@pytest.mark.parametrize("plan, said", [
    (optics(LIT, DARK, READ), "this dark is taken with the light on"),
    (optics(DARK, LIT, {**ALONG, **READ}, DARK), "this dark is taken with the light on"),
    (optics({**ALONG, "steps": [DARK, LIT, READ]}), "this dark is taken with the light on"),
    (optics({**READ, "tag": "Dark"}), "did you mean 'dark'"),
    (optics(LIT, READ, analysis={"n": {"method": "net_signal", "sensor": ["radiometr"]}}), "no sensor 'radiometr'"),
    (optics({**READ, "dark": {"light": "shuter"}}), "did you mean 'shutter'"),
    (optics({**READ, "every": "1 s"}), "both 'every' and 'for'"),
    (optics({**READ, "every": "0.1 s", "for": "1 min", "samples": 50}), "cannot keep this pace"),
    (optics({**ALONG, **READ, "steps": [READ]}), "put 'read' in one of its steps"),
    (optics({**ALONG, "steps": [{**ALONG, **READ}]}), "'rail' is already being swept"),
    (optics(ALONG), "'read' is missing"),
    (optics({"wait": {**STABLE, "within": "1 mV"}}), "mV cannot be converted to degC"),
    (optics({"wait": {**STABLE, "until": "termo"}}), "did you mean 'thermo'"),
    (optics({"wait": {**STABLE, "at_most": "1 min"}}), "longer than 'for'"),
    (optics(READ, watch=[{"sensor": "thermo"}]), "needs 'at_most', 'at_least' or both"),
    (optics(READ, watch=[{"sensor": "thermo", "at_most": 40}]), "needs a unit"),
    (optics(READ, watch=[{"sensor": "shutter", "at_most": "1 V"}]), "not a sensor")])
def test_check_refuses_a_slip_at_its_place(lambert, plan, said):
    message = lambert.refuses("check", lambert.write("plan.yaml", plan))
    assert said in message and "plan.yaml:" in message


@pytest.mark.parametrize("steps, warned", [
    ([LIT, {"prompt": "Cap it"}, DARK, {"prompt": "Uncap it"}, READ], False),
    ([{"set": {"lamp": "on"}}, DARK, LIT, READ, {"set": {"lamp": "off"}}, DARK], False),
    ([LIT, READ, {"set": {"arm": "90 deg"}}, DARK], True)])
def test_a_dark_that_may_be_one_is_not_refused(lambert, steps, warned):
    assert ("light on" in lambert("check", lambert.write("plan.yaml", optics(*steps))).stderr) == warned


def test_speed_is_said_to_have_no_effect_on_real_time(lambert):
    run = lambert.run({"clock": "real", "devices": METER, "steps": [{"read": ["meter"]}]}, None, "--speed", 10)
    assert "--speed has no effect" in run.said


@pytest.mark.parametrize("text, line, hint", [
    ("steps:\n  - read: [m]\n    samples:3\n  - wait: 1 s", "    samples:3", "'samples: 3'"),
    ("steps:\n  - read: [m]\n   samples: 3", "   samples: 3", "indentation"),
    ("steps:\n  - wait: 1 s\n      samples: 3", "      samples: 3", "indentation"),
    ("steps:\n  -read: [m]\n  - wait: 1 s", "  -read: [m]", "space after the dash"),
    ("devices:\n  a: {move: GO {position}, safe: X}", "  a: {move: GO {position}, safe: X}", "{position} needs quotes"),
    ("devices:\n  a:\n    move: {position} GO", "    move: {position} GO", "{position} needs quotes"),
    ("devices:\n  a: {query: POS?, x: 1}", "  a: {query: POS?, x: 1}", "? needs quotes"),
    ("devices:\n  a:\n    setup: *RST", "    setup: *RST", "* or & needs quotes"),
    ("steps:\n  - {read: [m]\n  - wait: 1 s", "  - {read: [m]", "'{' is not closed"),
    ("steps:\n  - prompt: Note: do it", "  - prompt: Note: do it", "holds ': '")])
def test_a_yaml_error_shows_its_line_and_a_hint_that_fits(lambert, text, line, hint):
    lines = f"lambert: 1\n{text}\n".split("\n")
    first, shown = lambert.refuses("check", lambert.write("plan.yaml", "\n".join(lines))).splitlines()[:2]
    assert f"plan.yaml:{lines.index(line) + 1}:" in first and hint in first and shown.endswith(line)
