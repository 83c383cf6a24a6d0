"""`check`, and the reading of YAML."""
import json
import re

import pytest

from support.program import CONFIGS

HEAD = "lambert: 1\ndevices: {arm: {driver: simulated_axis}, meter: {driver: simulated_sensor}}\n"
GONIOMETER = f"lambert: 1\nbench: {CONFIGS}/benches/simulated.yaml\n"


def check(lambert, text, *more):
    return json.loads(lambert("check", lambert.write("plan.yaml", text), "--json", *more).stdout)


def test_every_error_is_reported_in_one_pass_at_its_line_and_column(lambert):
    text = GONIOMETER + """devices:
  extra: {driver: analog_sensr, input: daq.105}
  twin: {driver: md22, command: daq.204}
  odd: {driver: md22, command: radiometer.1}
steps:
  - wait: 30
  - wait: 3 V
  - sweep: {arm: {from: -90 deg, to: 95 deg, step: 1 deg}}
    setle: 2 s
    read: [lamp]
  - do: arm.hom
  - sweep: {arm: {from: 0 deg, to: 10 deg, step: 3 deg}}
    read: [radiometer]
    read: [radiometer]
analysis:
  diffuse: {method: diffuse_factor, from: cosin}
"""
    lambert.write("plan.yaml", text)
    for command in ["check"], ["run", "--out", "out"]:
        said = lambert.refuses(*command, "plan.yaml")
        for culprit, cause in [("analog_sensr", "did you mean 'analog_sensor'"), ("daq.204", "arm_motor"),
                               ("radiometer.1", "analog output"), ("30\n", "30 s"), ("3 V", "V"),
                               ("95 deg", "beyond the travel"), ("lamp]", "wrong role"),
                               ("setle", r"unknown key 'setle' \(did you mean 'settle'\?\)"),
                               ("arm.hom", "'home'"), ("3 deg", "does not divide.*; end at 9, or"),
                               ("read: [radiometer]\nanalysis", "twice|repeated"), ("cosin}", "cosin")]:
            before = text[:text.index(culprit)].split("\n")
            assert re.search(rf"plan.yaml:{len(before)}:{len(before[-1]) + 1}: .*({cause})", said), said
    assert not (lambert.home / "out").exists()


def test_a_sweep_that_would_stay_dark_gets_a_warning(lambert):
    def said(first_step):
        plan = lambert.write("plan.yaml", GONIOMETER + f"""analysis: {CONFIGS}/analysis/standard.yaml
steps: [{first_step}, {{sweep: {{arm: [0 deg, 30 deg]}}, read: [radiometer]}}]
""")
        return lambert("check", plan).stderr
    assert "no step turns a light on" in said("{set: {lamp: off}}")
    for lit in ("{set: {lamp: on}}", "{repeat: 2, steps: [{set: {lamp: on}}]}"):
        assert "no step turns a light on" not in said(lit)


def test_a_cycle_of_devices_is_named(lambert):
    said = lambert.refuses("check", lambert.write("plan.yaml", GONIOMETER + """devices:
  arm_motor: {command: arm.1}
steps: [{wait: 1 s}]
"""))
    assert re.search("cycle|circle", said) and "arm_motor" in said


def test_an_inclinometer_on_two_daqs_is_refused_before_the_run(lambert):
    assert "one DAQ" in lambert.refuses("check", lambert.write("plan.yaml", GONIOMETER + """devices:
  other: {driver: simulated_daq}
  inclinometer: {y: other.103}
steps: [{wait: 1 s}]
"""))


def test_a_cycle_of_includes_is_named(lambert):
    lambert.write("b.yaml", "lambert: 1\ninclude: a.yaml\n")
    assert "a.yaml" in lambert.refuses("check", lambert.write("a.yaml", "lambert: 1\ninclude: b.yaml\n"))


def test_a_mistyped_command_gets_a_suggestion(lambert):
    assert "did you mean 'analyze'" in lambert.refuses("analyse", "scan.csv")


def test_a_decimal_comma_between_braces_is_named(lambert):
    assert "decimal point" in lambert.refuses("check", lambert.write("plan.yaml", HEAD + "steps: [{wait: 0,5 s}]"))


def test_a_later_format_is_refused(lambert):
    text = HEAD.replace("lambert: 1", "lambert: 2") + "steps: [{wait: 1 s}]"
    assert "plan.yaml:1:" in lambert.refuses("check", lambert.write("plan.yaml", text))


def test_points_and_waits_are_counted(lambert):
    assert check(lambert, HEAD + """steps:
  - repeat: 3
    steps:
      - wait: 1 min
      - {sweep: {arm: {from: 0 deg, to: 1 deg, step: 0.1 deg}}, read: [meter], settle: 500 ms}
""") == {"points": 33, "duration_s": pytest.approx(3 * (60 + 11 * 0.5))}


def test_set_replaces_a_node_and_all_the_steps(lambert):
    text = HEAD + "steps: [{wait: 1 s}]"
    assert check(lambert, text, "--set", "steps=[{read: [meter]}, {wait: 2 h}]") == {
        "points": 1, "duration_s": 7200}
    assert "--set" in lambert.refuses("check", "plan.yaml", "--set", "devices.meter.valeu=1 V")


def test_the_field_decides_what_a_word_means(lambert):
    run = lambert.run(lambert.write("plan.yaml", HEAD + """instrument: {model: on, serial: 010}
steps: [{read: [meter], samples: 010}]
"""), {"devices.meter.value": "1e-3 V"})
    assert run.json("run.json")["instrument"] == {"model": "on", "serial": "010"}
    assert [(row["meter_V"], row["meter_n"]) for row in run.readings()] == [("0.001", "10")]


@pytest.mark.parametrize("encoding, line_end", [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-16-be", "\n"),
                                                ("cp1252", "\r\n"), ("utf-8", "\r")])
def test_yaml_reads_the_same_however_it_was_saved(lambert, encoding, line_end):
    text = HEAD + """instrument: {model: Müller pyranomètre}
steps:
  - {sweep: {arm: [-45°, 45 °]}, read: [meter], settle: 500 µs}
"""
    run = lambert.run(lambert.write("plan.yaml", text.replace("\n", line_end).encode(encoding)))
    assert [row["arm_deg"] for row in run.readings()] == ["-45", "45"]
    assert run.json("run.json")["instrument"]["model"] == "Müller pyranomètre"


def test_check_opens_no_port(lambert):
    found = json.loads(lambert("check", CONFIGS / "cosine-sweep.yaml", "--bench", CONFIGS / "benches/34970a.yaml",
                               "--set", "devices.daq.connection.serial=absent", "--json").stdout)
    assert found["points"] == 1 + 181 + 8  # the dark, the sweep, and references before, every 30 and after
