"""Stand-ins for motion controllers, written from their documented behaviour. A move lasts some polls, not some time."""
import re
import struct
import time

from support.instruments import Instrument


class Stage:
    """At power-on it counts from wherever it stands, with its motor off."""

    def __init__(self, true_deg):
        self.true_deg, self.limit_deg, self.jammed, self.homings = true_deg, float("inf"), False, 0
        self.speeds = [20]
        self.restart()

    def restart(self):
        self.origin_deg, self.homed, self.powered, self.polls, self.goal_deg = self.true_deg, False, False, 0, None
        self.homing, self.trouble = False, None

    @property
    def count_deg(self):
        return self.true_deg - self.origin_deg

    def start(self, count_deg=None):
        """Without a target, it homes."""
        self.homing, self.polls, self.trouble = count_deg is None, 12 if self.speeds[-1] < 5 else 3, None
        self.goal_deg = 0 if self.homing else self.origin_deg + count_deg + 0.001

    def stop(self):
        self.polls, self.homing = 0, False

    def poll(self):
        """Whether the move has ended just now."""
        if self.polls == 0:
            return False
        self.polls -= 1
        if self.polls > 0:
            self.true_deg += (min(self.goal_deg, self.limit_deg) - self.true_deg) / 4
        elif self.homing:
            self.true_deg, self.origin_deg, self.homed, self.homing = 0, 0, True, False
            self.homings += 1
        elif self.jammed:
            self.trouble, self.powered = "jam", False
        else:
            self.true_deg = min(self.goal_deg, self.limit_deg)
            self.trouble = "limit" if self.goal_deg > self.limit_deg else None
        return self.polls == 0


class Controller(Instrument):
    """`garble` is a pattern: the next command that matches it is hit by noise."""
    addresses, garble = (), None

    def __init__(self, true_deg=17.0):
        self.stages = {address: Stage(true_deg) for address in self.addresses}
        self.stage = self.stages[self.addresses[0]]
        super().__init__()

    def restart(self):
        for stage in self.stages.values():
            stage.restart()

    def answer(self, command):
        if self.garble and re.match(self.garble, command):
            self.garble, command = None, command[0] + "\xff" + command[2:]
        return self.obey(command)


class Smc100(Controller):
    """Two of them, chained."""
    addresses = "12"

    def __init__(self, **options):
        self.errors = dict.fromkeys(self.addresses, "@")
        super().__init__(**options)

    def obey(self, command):
        address, letters, rest = command[0], command[1:3].upper(), command[3:]
        if (stage := self.stages.get(address)) is None:
            return None
        if letters == "TS":
            faults = {"jam": 0x20, "limit": 0x02}.get(stage.trouble, 0) if stage.poll() else 0
            stage.homed &= stage.trouble != "limit"
            return f"{address}TS{faults:04X}{self.state(stage)}"
        if letters == "TE":
            error, self.errors[address] = self.errors[address], "@"
            return f"{address}TE{error}"
        if letters in ("TP", "VE") or command[1:] == "ID?":
            return address + letters + {"TP": str(stage.count_deg), "VE": " SMC_CC 3.0", "ID": "URS100BCC"}[letters]
        state = self.state(stage)
        if letters == "VA" and rest == "?":
            return f"{address}VA{stage.speeds[-1]}"
        if letters == "VA" and state in ("33", "3D") and 0 < float(rest) <= 20:
            return stage.speeds.append(float(rest))
        if letters not in ("OR", "PA", "ST", "MM"):
            self.errors[address] = "A"
        elif not re.fullmatch({"PA": r"-?\d+\.?\d*", "MM": "[01]"}.get(letters, ""), rest):
            self.errors[address] = "C"
        elif (letters, state) in (("OR", "0A"), ("PA", "33")):
            stage.powered = True
            stage.start(float(rest) if rest else None)
        elif letters == "ST" and stage.polls:
            stage.stop()
        elif letters == "MM" and state in ("33", "3D"):
            stage.powered = rest == "1"
        else:
            self.errors[address] = {"0A": "H", "1E": "L", "28": "M", "33": "K", "3D": "J"}[state]
        return None

    @staticmethod
    def state(stage):
        if stage.polls:
            return "1E" if stage.homing else "28"
        return "0A" if not stage.homed else "33" if stage.powered else "3D"


class Esp301(Controller):
    """It moves whether homed or not, and says nothing for `silence_s` after a limit switch."""
    command = rb"([^\r]*)\r"
    addresses, silence_s = "123", 0

    def __init__(self, **options):
        self.errors = []
        super().__init__(**options)

    def complain(self, code, text):
        self.errors = [*self.errors, f"{code}, 451399, {text}"][:10]

    def obey(self, command):
        if command == "VE?":
            return "ESP301 Version 3.0.1"
        if command == "TB?":
            return self.errors.pop(0) if self.errors else "0, 451322, NO ERROR DETECTED"
        if not (found := re.fullmatch(r"(\d)(ID\?|SN\?|MO\??|MD\?|TP|ST|OR|PA|VA\??)(-?\d+\.?\d*)?", command)):
            return self.complain(6, "COMMAND DOES NOT EXIST")
        axis, word, number = found.groups()
        if (stage := self.stages.get(axis)) is None:
            return self.complain(9, "AXIS NUMBER OUT OF RANGE")
        if word == "MD?":
            if stage.poll() and stage.trouble:
                self.complain(*{"jam": (axis + "03", "FOLLOWING ERROR THRESHOLD EXCEEDED"),
                                "limit": (axis + "04", "POSITIVE HARDWARE LIMIT DETECTED")}[stage.trouble])
                time.sleep(self.silence_s if stage.trouble == "limit" else 0)
            return str(int(stage.polls == 0))
        if word == "TP" and stage.speeds[-1] < 5:
            stage.poll()
        if word == "VA":
            stage.speeds.append(float(number))
        elif word == "MO":
            stage.powered = True
        elif word == "ST":
            stage.stop()
        elif word == "PA" and number is None:
            self.complain(38, "COMMAND PARAMETER MISSING")
        elif word in ("OR", "PA") and not stage.powered:
            self.complain(axis + "13", "MOTOR NOT ENABLED")
        elif word in ("OR", "PA") and stage.homing:
            self.complain(axis + "30", "COMMAND NOT ALLOWED DURING HOMING")
        elif word in ("OR", "PA"):
            stage.start(float(number) if word == "PA" else None)
        return {"ID?": "URS75BPP", "SN?": "7", "MO?": str(int(stage.powered)), "TP": str(stage.count_deg),
                "VA?": str(stage.speeds[-1])}.get(word)


class Ell14(Controller):
    """Two of them on one bus. A move is answered on arrival."""
    command = rb"\r*(.(?:.a.{8}|.o.|..))"
    addresses, per_deg = "01", 143360 / 360

    def obey(self, command):
        address, letters, data = command[0], command[1:3], command[3:]
        if (stage := self.stages.get(address)) is None:
            return None
        if letters == "in":
            return address + "IN0E1140112420251801016800023000"  # as captured from a real one
        if letters not in ("ma", "ho", "gp") or not re.fullmatch("[0-9A-F]*", data):
            return address + ("GS00" if letters == "gs" else "GS03")
        if letters != "gp":
            pulses = int.from_bytes(bytes.fromhex(data), "big", signed=True) + 1 if letters == "ma" else None
            stage.start(None if pulses is None else pulses / self.per_deg - 0.001)
            while not stage.poll():
                pass
            if stage.trouble:
                return address + {"jam": "GS02", "limit": "GS0C"}[stage.trouble]
        return f"{address}PO{round(stage.count_deg * self.per_deg) & 0xFFFFFFFF:08X}"


class Apt(Controller):
    """A K10CR1, or a KDC101 with a PRM1. Bytes are held as Latin-1 text, and `refused` has the senseless messages.

    Status comes unasked until it is told to stop that, a move shows only from the second poll, and the message of
    arrival comes between a request and its reply."""
    command = b"(%s)" % b"|".join([rb"....[\x00-\x7f].", *(rb"..\x%02x\x00..[\s\S]{%d}" % (n, n) for n in range(32))])
    reply_end, addresses = "", (1,)

    def __init__(self, model="K10CR1", **options):
        self.model, self.per_deg = model, 409600 / 3 if model == "K10CR1" else 1919.6418
        self.refused, self.chatty, self.starting = [], True, False
        super().__init__(**options)

    @staticmethod
    def message(ident, data=None):
        if data is None:
            return struct.pack("<HBBBB", ident, 1, 0, 0x01, 0x50)
        return struct.pack("<HHBB", ident, len(data), 0x81, 0x50) + data

    def obey(self, command):
        raw, stage = command.encode("latin-1"), self.stage
        ident, data = int.from_bytes(raw[:2], "little"), raw[6:]
        channel = int.from_bytes(data[:2], "little") if data else raw[2]
        lengths = {0x0018: 0, 0x0012: 0, 0x0005: 0, 0x0492: 0, 0x0210: 0, 0x0443: 0, 0x0465: 0, 0x0411: 0, 0x0429: 0,
                   0x0453: 6, 0x0413: 14, 0x0440: 14}
        if (lengths.get(ident) != len(data) or raw[4:6] != (b"\xd0\x01" if data else b"\x50\x01")
                or (channel != 1 and ident not in (0x0018, 0x0012, 0x0005, 0x0492))):
            return self.refused.append(raw)
        self.chatty &= ident != 0x0012
        said = self.status_message(0x0481) if self.chatty else b""
        if ident == 0x0005:
            said += self.message(0x0006, struct.pack("<I8s72x", 55000123, self.model.encode()))
        elif ident == 0x0210:
            stage.powered = raw[3] == 1
        elif ident in (0x0443, 0x0453) and stage.powered:
            stage.start(struct.unpack("<Hi", data)[1] / self.per_deg if data else None)
            self.starting = True
        elif ident == 0x0413:
            per_deg_s = 7329109 if self.model == "K10CR1" else 42941.66
            stage.speeds.append(round(struct.unpack("<Hiii", data)[3] / per_deg_s, 3))
        elif ident == 0x0465:
            stage.stop()
            said += self.status_message(0x0466)
        elif ident == 0x0411:
            said += self.message(0x0412, struct.pack("<Hi", 1, round(stage.count_deg * self.per_deg)))
        elif ident == 0x0429:
            homing = stage.homing
            if not self.starting and stage.poll():
                said += self.message(0x0444) if homing else self.status_message(0x0466 if stage.trouble else 0x0464)
            said += self.message(0x042A, struct.pack("<HI", 1, self.status()))
            self.starting = False
        return said.decode("latin-1")

    def status(self):
        motion = 0 if self.starting or not self.stage.polls else 0x200 if self.stage.homing else 0x10
        return motion | (0x400 if self.stage.homed and motion != 0x200 else 0)

    def status_message(self, ident):
        counts = round(self.stage.count_deg * self.per_deg)
        return self.message(ident, struct.pack("<HiiI", 1, counts, 0, self.status()))
