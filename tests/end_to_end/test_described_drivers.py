"""What any described instrument may do, and what Lambert says when the description is wrong."""
import math

import pytest

from support.instruments import Instrument, Scripted
from support.program import CONFIGS, column, wait_until

NO_ERROR = '+0,"No error"'
AXIS = {"driver": "text_axis", "move": "GO {position}", "done": {"query": "BUSY?", "pattern": "^0"}, "safe": "HALT",
        "position": {"query": "POS?"}, "travel": ["-90 deg", "90 deg"], "connection": {"serial": "port"}}


class Counter(Instrument):
    """Reading n is 100 + n. `wrap` makes the reply of a command and its plain answer."""

    def __init__(self, wrap=lambda command, answer: answer, reply_end="\r\n"):
        self.count, self.wrap, self.reply_end, self.errors = 100, wrap, reply_end, []
        super().__init__()

    def answer(self, command):
        self.count += command == "READ?"
        if command == "RAED?":
            self.errors.append('-113,"Undefined header"')
        if command == "SYST:ERR?":
            return self.errors.pop(0) if self.errors else NO_ERROR
        return self.wrap(command, {"READ?": str(self.count), "*IDN?": "ACME,34401A,0,1"}.get(command))


class Goniometer(Instrument):
    """An axis, and a meter that sees a cosine."""
    position = 0.0

    def answer(self, command):
        if command.startswith("GO "):
            self.position = float(command[3:])
        return {"BUSY?": "0", "POS?": str(self.position),
                "READ?": f"{1e-6 * math.cos(math.radians(self.position)):.6E}"}.get(command)


def read(lambert, far, connection=None, status=0, **settings):
    meter = {"driver": "text_sensor", "connection": {"serial": far.path, **(connection or {})},
             "setup": "RANGE 10", "read": {"query": "READ?"}, **settings}
    return lambert.run({"devices": {"meter": meter}, "steps": [{"read": ["meter"], "samples": 1}] * 4}, status=status)


@pytest.mark.parametrize("wrap, reply_end, connection, settings", [
    (lambda c, a: a or "10", "\r\n", {}, {"acknowledge": "^10$"}),
    (lambda c, a: a or "10", "\r\n", {}, {"errors": {}}),
    (lambda c, a: c + (f"\r\n{a}" if a else ""), "\r\n", {"echo": True}, {}),
    (lambda c, a: f"{c}\r\n{a or ''}\r\n", ">>", {"echo": True, "prompt": ">>"}, {}),
    (lambda c, a: a, "\x03", {"reply_end": "\x03"}, {}),
    (lambda c, a: a, "\r", {"reply_end": "cr_or_lf"}, {}),
    (lambda c, a: a, "\r\n", {"reply_end": "cr_or_lf"}, {}),
    (lambda c, a: a and f"7\r\n{a}\r\n7", "\r\n", {}, {"unasked": "^7$"}),
], ids=["acknowledged", "undeclared", "echo", "prompt", "any end", "cr", "crlf", "unasked"])
def test_whatever_an_instrument_adds_each_reading_is_its_own(lambert, wrap, reply_end, connection, settings):
    done = read(lambert, Counter(wrap, reply_end), connection, **settings)
    assert column(done.readings(), "meter_V") == [101, 102, 103, 104]


def test_a_late_reading_shifts_none_after_it(lambert):
    held = []

    def first_waits_for_the_next_command(command, answer):
        if answer == "101":
            return held.append("101\r\n")
        return answer and (held.pop() if held else "") + answer
    done = read(lambert, Counter(first_waits_for_the_next_command), identity={"pattern": "34401A"})
    assert column(done.readings(), "meter_V") == [102, 103, 104, 105]


def test_a_timeout_reads_the_error_queue(lambert):
    said = read(lambert, Counter(), status=3, errors={}, read={"query": "RAED?"}).said
    assert "refused 'RAED?': -113" in said and "cable" not in said


def test_equal_old_errors_are_all_drained_and_warned_of(lambert):
    far = Counter()
    far.errors = ['+913,"Module reported nonvolatile memory fault"'] * 3
    assert "913" in read(lambert, far, errors={}).said


@pytest.mark.parametrize("far, hint", [(lambda: Counter(reply_end="\r"), "reply_end, which may have to be cr"),
                                       (lambda: Scripted({}), "another send_end"),
                                       (lambda: Counter(lambda c, a: c), "echo: yes")])
def test_a_silence_names_what_was_seen_and_the_setting_to_change(lambert, far, hint):
    assert hint in read(lambert, far(), {"timeout": "0.4 s"}, 3, setup=None).said


def test_the_time_of_a_reading_follows_its_integration(lambert):
    def estimate(nplc):
        meter = {"driver": CONFIGS / "drivers/34401a.yaml", "connection": {"serial": "port"}, "values": {"nplc": nplc}}
        plan = lambert.write("plan.yaml", {"devices": {"m": meter}, "steps": [{"read": ["m"], "samples": 10}]})
        return lambert("check", plan).stdout
    assert " 4 s" in estimate(10) and " 40 s" in estimate(100)


@pytest.mark.parametrize("change, cause", [
    ({"move": "GO"}, "{position}"), ({"done": None}, "'done' is missing"),
    ({"position": None}, "'position' is missing"), ({"travel": ["1 nm", "2 nm"]}, "give it 'unit'"),
    ({"done": {"query": "BUSY?"}}, "both 'query' and 'pattern'"), ({"unit": "nm"}, "nm"),
    ({"unit": "deg", "position": {"query": "POS?", "unit": "mm"}}, "the axis's unit"),
    ({"bands": [{"from": "0 deg", "send": "A"}]}, "where the travel does"),
    ({"bands": [{"from": "-90 deg", "send": "A"}] * 2}, "above the one before")])
def test_check_refuses_an_axis_that_cannot_work(lambert, change, cause):
    plan = {"devices": {"arm": {**AXIS, **change}}, "steps": [{"wait": "1 s"}]}
    assert cause in lambert.refuses("check", lambert.write("plan.yaml", plan))


@pytest.mark.parametrize("change", [{"unit": "mm"}, {"position": {"query": "POS?", "unit": "mm"}}])
def test_an_axis_has_any_unit_and_shares_its_port(lambert, change):
    far = Goniometer()
    port = {"connection": {"serial": far.path}}
    done = lambert.run({"devices": {"rail": {**AXIS, **port, "travel": ["0.3 m", "2 m"], **change},
                                    "meter": {"driver": "text_sensor", "read": {"query": "READ?"}, **port}},
                        "steps": [{"sweep": {"rail": ["500 mm", "1.5 m"]}, "read": ["meter"], "samples": 1}]})
    assert column(done.readings(), "rail_mm") == [500, 1500] and "GO 1500" in far.heard


def test_an_axis_that_slips_while_the_meter_is_read_loses_that_point(lambert):
    class Slipping(Goniometer):
        def answer(self, command):
            self.position += command == "READ?" and self.position == 20
            return super().answer(command)
    port = {"connection": {"serial": Slipping().path}}
    done = lambert.run({"devices": {"arm": {**AXIS, **port},
                                    "meter": {"driver": "text_sensor", "read": {"query": "READ?"}, **port}},
                        "steps": [{"sweep": {"arm": ["10 deg", "20 deg"]}, "read": ["meter"]}]}, status=3)
    assert "strayed to 21" in done.said and column(done.readings(), "arm_deg") == [10]


def test_devices_that_share_a_port_must_agree_on_it(lambert):
    plan = {"devices": {"a": AXIS, "b": {**AXIS, "connection": {"serial": "port", "baud": 19200}}},
            "steps": [{"wait": "1 s"}]}
    assert "must agree" in lambert.refuses("check", lambert.write("plan.yaml", plan))


def test_safe_stops_all_on_a_port_first_though_none_can_be_identified(lambert):
    far = Scripted({"*IDN?": "ACME,TOASTER"})
    common = {"connection": {"serial": far.path, "timeout": "0.2 s"}, "identity": {"pattern": "STAGE"}}
    bench = {"lamp": {"driver": "text_light", "switch_on": "ON", "safe": "OFF", **common},
             "a": {**AXIS, **common, "safe": "1 HALT", "clear": "\x03"}, "b": {**AXIS, **common, "safe": "2 HALT"}}
    said = lambert.refuses("safe", lambert.write("bench.yaml", {"devices": bench}), status=3)
    assert far.heard[:2] == ["\x031 HALT", "2 HALT"] and "OFF" in far.heard and "told to stop" not in said


def test_a_stray_xoff_holds_back_neither_the_move_nor_the_stop(lambert):
    class Noisy(Goniometer):
        reply_end = ""

        def answer(self, command):
            reply = super().answer(command)
            return "1\r\n\x13" if command == "BUSY?" and self.heard.count(command) == 1 else reply and reply + "\r\n"
    far = Noisy()
    arm = {**AXIS, "connection": {"serial": far.path, "flow": "xon_xoff"}}
    done = lambert.run({"devices": {"arm": arm, "eye": {"driver": "simulated_sensor"}},
                        "steps": [{"sweep": {"arm": ["10 deg"]}, "read": ["eye"]}]})
    assert column(done.readings(), "arm_deg") == [10]
    wait_until(lambda: far.heard[-1] == "HALT", "the stop")


def test_a_meters_accuracy_reaches_the_uncertainty_in_its_own_unit(lambert):
    def u_at_60_deg(**settings):
        port = {"connection": {"serial": Goniometer().path}}
        done = lambert.run({
            "devices": {"arm": {**AXIS, **port},
                        "meter": {"driver": "text_sensor", "read": {"query": "READ?", "unit": "A"}, **port,
                                  **settings}},
            "steps": [{"sweep": {"arm": {"from": "-80 deg", "to": "80 deg", "step": "20 deg"}}, "read": ["meter"]}],
            "analysis": {"cosine": {"method": "cosine_response"}}})
        row = next(row for row in done.table("cosine.response") if float(row["angle_deg"]) == 60)
        return float(row["u_f_b"] or 0)
    # Both readings share the offset: f_b = (0.5 uA + d) / (1 uA + d) / cos 60 changes by d / 1 uA.
    from_offset = u_at_60_deg(accuracy={"offset": "4 nA"})
    assert math.sqrt(from_offset ** 2 - u_at_60_deg() ** 2) == pytest.approx(4e-3 / math.sqrt(3), rel=1e-3)
    assert u_at_60_deg(accuracy={"offset": "4 nA", "relative": "5 %"}) > 1.2 * from_offset


def test_an_accuracy_in_another_kind_of_unit_is_refused(lambert):
    assert "uV" in read(lambert, Counter(), status=2, read={"query": "READ?", "unit": "A"},
                        accuracy={"offset": "2 uV"}).said
