"""Bought stages: a stored angle is the true one, or the run stops and says why."""
import pytest

from support.instruments import Instrument, Scripted
from support.program import CONFIGS, column
from support.stages import Apt, Ell14, Esp301, Smc100

STAGES = {"newport_smc100": Smc100, "newport_esp301": Esp301, "thorlabs_ell14": Ell14, "thorlabs_apt": Apt}
ANGLES = ["30 deg", "-45.5 deg", "0 deg", "60 deg"]


class Protractor(Instrument):
    """A meter that reads a stage's true angle. `events` has what happens during which reading."""

    def __init__(self, stage, events=None):
        self.stage, self.events, self.readings = stage, events or {}, 0
        super().__init__()

    def answer(self, command):
        self.events.get(self.readings, lambda: None)()
        self.readings += 1
        return f"{self.stage.true_deg:.6f}"

    def device(self):
        return {"driver": "text_sensor", "connection": {"serial": self.path}, "read": {"query": "A?", "unit": "deg"}}


def axis(driver, controller, **settings):
    return {"driver": driver, "connection": {"serial": controller.path}, "travel": ["-90 deg", "90 deg"], **settings}


def turn(lambert, driver, controller, status=0, first=(), events=None, **settings):
    return lambert.run({
        "devices": {"arm": axis(driver, controller, **settings), "true": Protractor(controller.stage, events).device()},
        "steps": [*first, {"sweep": {"arm": ANGLES}, "read": ["true"]}]}, status=status)


def assert_true_angles(run, count, zero_deg=0):
    rows = run.readings("sweep")
    assert column(rows, "arm_set_deg") == [30, -45.5, 0, 60][:count]
    assert column(rows, "arm_deg") == pytest.approx(column(rows, "arm_set_deg"), abs=0.005)
    assert [a + zero_deg for a in column(rows, "arm_deg")] == pytest.approx(column(rows, "true_deg"), abs=2e-4)


@pytest.mark.parametrize("first", [[], [{"do": "arm.home"}]], ids=["unasked", "asked"])
@pytest.mark.parametrize("driver", STAGES)
def test_a_stage_homes_once_before_it_moves_and_records_the_angle_that_it_reached(lambert, driver, first):
    controller = STAGES[driver]()
    run = turn(lambert, driver, controller, first=first, zero="2 deg")
    assert_true_angles(run, 4, 2)
    assert controller.stage.homings == 1 and column(run.readings(), "arm_deg")[1] != -45.5


@pytest.mark.parametrize("driver", STAGES)
def test_before_homing_no_angle_is_stored(lambert, driver):
    run = turn(lambert, driver, STAGES[driver](), first=[{"read": ["true"], "tag": "dark"}])
    assert [row["arm_deg"] for row in run.readings("dark")] == [""]


@pytest.mark.parametrize("point", [0, 1, 3])
@pytest.mark.parametrize("driver", STAGES)
def test_a_restart_during_a_reading_stops_the_run_and_that_point_is_not_kept(lambert, driver, point):
    controller = STAGES[driver]()
    run = turn(lambert, driver, controller, 3, events={point: controller.restart})
    assert "restarted" in run.said and controller.stage.homings == 1
    assert_true_angles(run, point)


@pytest.mark.parametrize("driver", ["newport_smc100", "newport_esp301", "thorlabs_apt"])
def test_a_restart_at_0_is_seen_though_the_count_is_the_same(lambert, driver):
    controller = STAGES[driver]()
    assert "restarted" in turn(lambert, driver, controller, 3, events={2: controller.restart}).said


@pytest.mark.parametrize("driver", STAGES)
def test_a_stage_that_is_pushed_stops_the_run(lambert, driver):
    controller = STAGES[driver]()
    run = turn(lambert, driver, controller, 3, events={1: lambda: setattr(controller.stage, "true_deg", -45.2)})
    assert "strayed to -45.2" in run.said.replace("-45.199", "-45.2")
    assert_true_angles(run, 1)


def test_with_home_first_off_a_stage_is_trusted_unless_its_motor_is_off(lambert):
    controller = Esp301(true_deg=0)
    assert "not homed" in turn(lambert, "newport_esp301", controller, 3, home_first=False).said
    controller.stage.powered = True
    assert_true_angles(turn(lambert, "newport_esp301", controller, home_first=False), 4)
    assert controller.stage.homings == 0


@pytest.mark.parametrize("driver, cause, stop", [
    ("newport_smc100", "following error", "1ST"), ("newport_esp301", "FOLLOWING ERROR", "1ST"),
    ("thorlabs_ell14", "mechanical timeout", "0gs"), ("thorlabs_apt", "in place of 30", "\x65\x04\x01\x01\x50\x01")])
def test_a_jammed_stage_ends_the_run_with_its_own_words(lambert, driver, cause, stop):
    controller = STAGES[driver]()
    controller.stage.jammed = True
    run = turn(lambert, driver, controller, 3)
    assert cause in run.said and not run.readings() and stop in controller.heard[-6:]


@pytest.mark.parametrize("driver, cause", [
    ("newport_smc100", "positive end of run"), ("newport_esp301", "POSITIVE HARDWARE LIMIT DETECTED (104)"),
    ("thorlabs_ell14", "out of range"), ("thorlabs_apt", "stopped at 50.0")])
def test_a_limit_switch_is_named_even_after_a_silence(lambert, driver, cause):
    controller = STAGES[driver]()
    controller.stage.limit_deg, controller.silence_s = 50, 3
    run = turn(lambert, driver, controller, 3)
    assert cause in run.json("run.json")["reason"] and "cable" not in run.said
    assert_true_angles(run, 3)


def test_a_query_that_stays_unanswered_is_reported_with_the_controllers_errors(lambert):
    class Mute(Esp301):
        def obey(self, command):
            return self.complain(102, "AMPLIFIER FAULT DETECTED") if command == "1TP" else super().obey(command)

    reason = turn(lambert, "newport_esp301", Mute(), 3).json("run.json")["reason"]
    assert "AMPLIFIER FAULT" in reason and "1TP" in reason


@pytest.mark.parametrize("driver, command", [
    ("newport_smc100", "1PA"), ("newport_smc100", "1OR"), ("newport_smc100", "1TP"), ("newport_esp301", "1PA"),
    ("newport_esp301", "1OR"), ("newport_esp301", "1MO$"), ("newport_esp301", "1TP"), ("thorlabs_ell14", "0ma")])
def test_a_command_that_noise_has_spoilt_is_sent_again(lambert, driver, command):
    controller = STAGES[driver]()
    controller.garble = command
    assert_true_angles(turn(lambert, driver, controller), 4)
    assert controller.garble is None


@pytest.mark.parametrize("driver, key, other", [("newport_smc100", "address", 2), ("newport_esp301", "axis", 3),
                                                ("thorlabs_ell14", "address", 1)])
def test_two_axes_share_one_port_in_a_run_and_in_safe(lambert, driver, key, other):
    controller = STAGES[driver]()
    second = controller.stages[str(other)]
    devices = {"arm": axis(driver, controller), "azimuth": axis(driver, controller, **{key: other}),
               "true": Protractor(controller.stage).device(), "turned": Protractor(second).device()}
    run = lambert.run({"devices": devices,
                       "steps": [{"sweep": {"azimuth": ["70 deg"], "arm": ANGLES}, "read": ["true", "turned"]}]})
    assert_true_angles(run, 4)
    assert column(run.readings(), "turned_deg") == pytest.approx([70] * 4, abs=0.005)
    if driver != "thorlabs_ell14":  # its moves cannot be stopped
        second.polls = controller.stage.polls = 1000
        lambert("safe", lambert.write("bench.yaml", {"devices": devices}))
        assert second.polls == controller.stage.polls == 0


@pytest.mark.parametrize("driver", ["newport_smc100", "newport_esp301", "thorlabs_apt"])
def test_safe_stops_a_stage_that_cannot_be_identified(lambert, driver):
    class Nameless(STAGES[driver]):
        def obey(self, command):
            return None if command in ("VE?", "1VE") or command.startswith("\x05\x00") else super().obey(command)

    controller = Nameless()
    controller.stage.start(80)
    controller.stage.polls = 1000
    lambert("safe", lambert.write("bench.yaml", {"devices": {"arm": axis(driver, controller)}}), status=None)
    assert controller.stage.polls == 0


def test_a_described_axis_homes_first_and_notices_a_restart(lambert):
    controller = Esp301()
    described = {"setup": "1MO", "home": "1OR", "move": "1PA{position}", "safe": "1ST", "position": {"query": "1TP"},
                 "done": {"query": "1MD?", "pattern": "^1"}, "identity": {"query": "VE?", "pattern": "ESP"},
                 "connection": {"serial": controller.path, "send_end": "cr"}}
    run = turn(lambert, "text_axis", controller, 3, events={3: controller.restart}, **described)
    assert "restarted" in run.said
    assert_true_angles(run, 3)


@pytest.mark.parametrize("model, settings, speeds, offset, move", [
    ("K10CR1", {}, "AC 3A 00 00 52 55 5E 04", "52 55 5E 04 55 55 08 00", "55 D5 14 00"),
    ("KDC101", {"stage": "PRM1"}, "93 00 00 00 69 8D 06 00", "69 8D 06 00 FF 1D 00 00", "FC 4A 00 00")])
def test_an_apt_stage_hears_the_messages_of_the_protocol(lambert, model, settings, speeds, offset, move):
    controller = Apt(model)
    run = lambert.run({"devices": {"arm": axis("thorlabs_apt", controller, **settings)},
                       "steps": [{"set": {"arm": "10 deg"}}, {"wait": "1.6 s"}]})
    heard = [command.encode("latin-1").hex(" ").upper() for command in controller.heard]
    wanted = ["18 00 00 00 50 01", "12 00 00 00 50 01", "05 00 00 00 50 01", "10 02 01 01 50 01",
              "13 04 0E 00 D0 01 01 00 00 00 00 00 " + speeds, "40 04 0E 00 D0 01 01 00 02 00 01 00 " + offset,
              "43 04 01 00 50 01", "53 04 06 00 D0 01 01 00 " + move, "65 04 01 01 50 01"]
    assert [message for message in dict.fromkeys(heard) if message in wanted] == wanted and heard[0] == wanted[0]
    assert "92 04 00 00 50 01" in heard and controller.refused == []
    assert controller.stage.true_deg == pytest.approx(10, abs=0.002)
    assert "55000123" in run.json("run.json")["devices"]["arm"]["identity"]


@pytest.mark.parametrize("model, settings, words", [("KDC101", {}, "stage: PRM1"), ("KST101", {}, "KST101"),
                                                    ("K10CR1", {"stage": "PRM1"}, "this is a K10CR1")])
def test_an_apt_stage_of_unknown_gearing_is_never_moved(lambert, model, settings, words):
    controller = Apt(model)
    assert words in turn(lambert, "thorlabs_apt", controller, 3, **settings).said and controller.stage.true_deg == 17


def test_an_apt_stage_needs_no_message_of_arrival(lambert):
    class Curt(Apt):
        def message(self, ident, data=None):
            return b"" if ident in (0x0444, 0x0464) else super().message(ident, data)

    assert_true_angles(turn(lambert, "thorlabs_apt", Curt()), 4)


def test_an_apt_stage_that_misses_the_order_to_home_is_not_trusted_for_having_been_homed_before(lambert):
    class Deaf(Apt):
        def obey(self, command):
            return None if command.startswith("\x43\x04") else super().obey(command)

    controller = Deaf()
    controller.stage.homed, controller.stage.origin_deg = True, 4
    assert "homing did not end" in turn(lambert, "thorlabs_apt", controller, 3).said


def test_noise_between_apt_messages_is_skipped(lambert):
    class Noisy(Apt):
        def message(self, ident, data=None):
            return b"\xff\x00\x12\x04" + super().message(ident, data)

    assert_true_angles(turn(lambert, "thorlabs_apt", Noisy()), 4)


def test_the_shipped_bench_of_thorlabs_stages_runs(lambert):
    ports = {"arm": Apt(), "azimuth": Apt("KDC101"), "radiometer": Scripted(
        {"*IDN?": "HEWLETT-PACKARD,34401A,0,11-5-2", "SYST:ERR?": '+0,"No error"', "READ?": "+1.25000000E-02"})}
    run = lambert.run({
        "bench": CONFIGS / "benches/thorlabs-stages.yaml",
        "devices": {name: {"connection": {"serial": port.path}} for name, port in ports.items()},
        "steps": [{"sweep": {"azimuth": ["270 deg"], "arm": ["-80 deg"]}, "read": ["radiometer"]}]})
    assert column(run.readings(), "radiometer_V") == [0.0125]
    assert [ports[name].stage.true_deg for name in ("arm", "azimuth")] == pytest.approx([10, 270], abs=0.002)


def test_an_esp301_takes_a_linear_stage_if_the_controller_counts_millimetres(lambert):
    class Linear(Esp301):
        def obey(self, command):
            return "2" if command.endswith("SN?") else super().obey(command)

    def slide(controller, status):
        return lambert.run({"devices": {"rail": axis("newport_esp301", controller, travel=["0 mm", "0.3 m"]),
                                        "eye": {"driver": "simulated_sensor"}},
                            "steps": [{"sweep": {"rail": ["5 cm"]}, "read": ["eye"]}]}, status=status)
    assert column(slide(Linear(), 0).readings(), "rail_mm") == pytest.approx([50], abs=0.005)
    assert "SN2" in slide(Esp301(), 3).said
