"""Stand-ins for the instruments of configs/drivers. Each refuses what its sources do not allow, and has their traps."""
import re

from support.instruments import Instrument

NUMBER = r"([-+]?\d+\.?\d*(?:[eE][-+]?\d+)?)"


class Strict(Instrument):
    """`rules` gives, for each regular expression, a reply or a function of its groups. All else is `refused`."""

    def __init__(self, **state):
        self.refused = []
        self.__dict__.update(state)
        super().__init__()

    def setter(self, name, kind=str):
        return lambda text: setattr(self, name, kind(text))

    def answer(self, command):
        for pattern, rule in self.rules().items():
            if found := re.fullmatch(pattern, command):
                return rule(*found.groups()) if callable(rule) else rule
        self.refused.append(command)
        return self.refuse()


class Scpi(Strict):
    no_error, errors = '+0,"No error"', ()
    events = 128  # it has just been switched on

    def take_events(self):
        events, self.events = self.events, 0
        return f"{events:+d}"

    def refuse(self, error='-113,"Undefined header"'):
        self.errors += (error,)

    def next_error(self):
        first, *rest = self.errors or [self.no_error]
        self.errors = tuple(rest)
        return first

    def rules(self):
        return {r"\*IDN\?": self.identity, r"SYST:ERR\?": self.next_error, r"\*ESR\?": self.take_events,
                **self.own_rules()}


class Keithley6485(Scpi):
    command, reply_end, no_error = rb"([^\r]*)\r", "\r", '0,"No error"'
    identity = "KEITHLEY INSTRUMENTS INC.,MODEL 6485,1234567,B03"
    current, offset, status = 1.5e-6, 3e-12, 0
    check, correct, auto, range, taken, correction = "ON", "OFF", "ON", 2e-2, None, 0

    def own_rules(self):
        return {r"\*RST": lambda: self.__dict__.update(check="ON", correct="OFF", auto="ON"),
                "SYST:ZCH (ON|OFF)": self.setter("check"), "SYST:ZCOR (ON|OFF)": self.setter("correct"),
                f"CURR:RANG {NUMBER}": lambda top: self.__dict__.update(range=float(top), auto="OFF"),
                "CURR:RANG:AUTO (ON|OFF)": self.setter("auto"), f"CURR:NPLC {NUMBER}": None,
                "INIT": lambda: setattr(self, "taken", (self.check, self.range)),
                "SYST:ZCOR:ACQ": self.acquire, r"READ\?": self.read}

    def acquire(self):
        if self.taken != ("ON", 2e-9):
            return self.refuse('-230,"Data corrupt or stale"')
        self.correction = self.offset

    def read(self):
        value = self.offset + self.current * (self.check == "OFF") - self.correction * (self.correct == "ON")
        over = self.auto == "OFF" and abs(value) > 1.05 * self.range
        status = self.status | over | 512 * (self.check == "ON") | 1024 * (self.correct == "ON")
        return f"{9.9e37 if over else value:+.6E}A,+2.236299E+02,{status:+.6E}"


class Dmm6500(Scpi):
    reply_end, no_error = "\n", '0,"No error;0;0 0"'
    identity = "KEITHLEY INSTRUMENTS,MODEL DMM6500,04592448,1.7.12b"
    language, terminals, function, load = "SCPI", "FRON", "", "MOHM10"

    def own_rules(self):
        return {r"\*LANG\?": self.language, r"ROUT:TERM\?": self.terminals, r"\*RST": None,
                'SENS:FUNC "(.*)"': self.setter("function"), "SENS:VOLT:INP (AUTO|MOHM10)": self.setter("load"),
                f"SENS:VOLT:(?:RANG {NUMBER}|RANG:AUTO (?:ON|OFF)|NPLC {NUMBER}|AZER [01])": None,
                r"READ\?": "1.250000E-02" if (self.function, self.load) == ("VOLT:DC", "AUTO") else "1.136364E-02"}


class Keysight34465A(Scpi):
    reply_end, identity = "\n", "Keysight Technologies,34465A,MY54505555,A.02.14-02.40-02.14-00.49-03-01"
    high, volts = "OFF", "+1.25000000E-02"

    def own_rules(self):
        return {r"CONF:VOLT:DC (?:AUTO|0\.1|10{0,3})": lambda: setattr(self, "high", "OFF"),
                r"VOLT:DC:NPLC (?:0\.02|0\.06|0\.2|10{0,2})": None, "VOLT:IMP:AUTO (ON|OFF)": self.setter("high"),
                r"READ\?": self.volts if self.high == "ON" else "+1.13636364E-02"}


class Pm100d(Scpi):
    """A silicon head, which keeps a wavelength within its range and says nothing."""
    reply_end, identity = "\n", "Thorlabs,PM100D,P0012345,2.4.0"
    flags, unit, wavelength, dark, polls = 289, "DBM", 635.0, 1e-6, 0

    def own_rules(self):
        return {r"SYST:SENSOR:IDN\?": f"S120C,190101,12-Jan-2020,1,18,{self.flags}",
                "SENS:POW:UNIT (W|DBM)": self.setter("unit"), "SENS:POW:RANG:AUTO [01]": None,
                f"SENS:CORR:WAV {NUMBER}": self.setter("wavelength", lambda nm: min(max(float(nm), 400), 1100)),
                r"SENS:CORR:WAV\?": f"{self.wavelength:.6E}",
                "SENS:CORR:COLL:ZERO:INIT": lambda: setattr(self, "polls", 3),
                r"SENS:CORR:COLL:ZERO:STAT\?": self.zeroing,
                r"MEAS:POW\?": f"{1e-3 * 555 / self.wavelength + self.dark:.8E}" if self.unit == "W" else "0.0043"}

    def zeroing(self):
        self.polls -= 1
        self.dark *= self.polls > 0
        return str(int(self.polls > 0))


class Sr830(Strict):
    """`events` are the status bits that each reading sets. It answers only once OUTX has named its port."""
    command, reply_end = rb"([^\r\n]*)[\r\n]", "\r"
    port, output, latched, standard, events = "0", None, 4, 128, ()

    def answer(self, command):
        reply = super().answer(command)
        return reply if self.output == self.port else None

    def refuse(self):
        self.standard |= 32

    def take(self, name):
        value = getattr(self, name)
        setattr(self, name, 0)
        return str(value)

    def snap(self, *outputs):
        self.latched |= self.events[0] if self.events else 0
        self.events = self.events[1:]
        return ",".join(["-4.17234e-007", "-5.9605e-007", "7.27571e-007", "-124.992"][int(n) - 1] for n in outputs)

    def rules(self):
        return {"OUTX ([01])": self.setter("output"), r"\*IDN\?": "Stanford_Research_Systems,SR830,s/n00111,ver1.000",
                r"\*ESR\?": lambda: self.take("standard"), r"LIAS\?": lambda: self.take("latched"),
                r"SNAP\? ([1-4]),([1-4])": self.snap, "APHS": None}


class Sc10(Strict):
    """After `lose` toggles, its prompt is lost once."""
    command, reply_end = rb"([^\r]*)\r", ""
    enabled, mode, tripped, toggles, lose = 0, "2", 0, 0, None

    def answer(self, command):
        reply = super().answer(command)
        lost = command == "ens" and self.toggles == self.lose
        return None if lost else f"{command}\r" + ("" if reply is None else f"{reply}\r") + "> "

    def refuse(self):
        return "Command error CMD_NOT_DEFINED"

    def toggle(self):
        self.toggles += 1
        self.enabled = int(not self.enabled and not self.tripped)

    def rules(self):
        return {r"id\?": "THORLABS SC10 VERSION 1.07", "mode=([1-5])": self.setter("mode"), "ens": self.toggle,
                r"ens\?": str(self.enabled), r"interlock\?": str(self.tripped),
                r"closed\?": str(int(not (self.enabled and self.mode == "1")))}


class ZaberChain(Strict):
    """Two rotation stages with different gears. An alert comes before each reply that finds one at rest."""
    turn = {"1": 1536000, "2": 384000}
    stall = False

    def __init__(self, **state):
        self.steps, self.polls, self.flag = {"1": 777, "2": 777}, {"1": 0, "2": 0}, {"1": "WR", "2": "WR"}
        super().__init__(**state)

    def answer(self, command):
        self.at, axis, rest = re.fullmatch(r"/([12]) ([01]) ?(.*)", command).groups()
        data, alert = super().answer(rest), ""
        if rest == "" and self.polls[self.at]:
            self.polls[self.at] -= 1
            alert = "" if self.polls[self.at] else f"!0{self.at} 1 IDLE {self.flag[self.at]}\r\n"
        return (f"{alert}@0{self.at} {axis} {'RJ' if str(data).startswith('BAD') else 'OK'} "
                f"{'BUSY' if self.polls[self.at] else 'IDLE'} {self.flag[self.at]} {data or 0}")

    def refuse(self):
        return "BADCOMMAND"

    def go(self, steps="0"):
        if steps != "0" and (self.flag[self.at] == "WR" or int(steps) > self.turn[self.at] / 2):
            return "BADDATA"
        self.steps[self.at], self.polls[self.at] = int(steps), 3
        self.flag[self.at] = "FS" if self.stall and steps != "0" else "--"

    def rules(self):
        return {"": 0, "warnings clear": "00", "get system.serial": 4710 + int(self.at), "get pos": self.steps[self.at],
                "get limit.cycle.dist": self.turn[self.at], "home": self.go, r"move abs (-?\d+)": self.go,
                "stop": lambda: self.polls.update({self.at: 0})}


class Cornerstone(Strict):
    """Its steps are 0.07 nm. `visits` holds the filter and shutter at each wavelength."""
    command, reply_end = rb"([^\r]*)\r\n", ""
    wavelength, filter, shutter, error, wheel, top = 546.1, "1", "C", 0, True, 1400

    def __init__(self, **state):
        self.visits = []
        super().__init__(**state)

    def answer(self, command):
        reply = super().answer(command)
        return f"{command}\r\n" + ("" if reply is None else f"{reply}\r\n")

    def refuse(self, code=1):
        self.error = code

    def go(self, nm):
        if float(nm) > self.top:
            return self.refuse(3)
        self.wavelength = round(float(nm) / 0.07) * 0.07
        self.visits.append((float(nm), self.filter, self.shutter))

    def turn_wheel(self, place):
        self.error = 6 if not self.wheel else 7 if place == self.filter else 0
        self.filter = place if self.wheel else self.filter

    def take_error(self):
        code, self.error = self.error, 0
        return str(code)

    def rules(self):
        return {r"INFO\?": "Oriel,Model 74100 Cornerstone 260,SN0123,V04.40", r"STB\?": "20" if self.error else "00",
                r"ERROR\?": self.take_error, f"GOWAVE {NUMBER}": self.go, r"WAVE\?": f"{self.wavelength:.3f}",
                "FILTER ([1-6])": self.turn_wheel, r"FILTER\?": self.filter, "SHUTTER ([OC])": self.setter("shutter"),
                r"SHUTTER\?": self.shutter, "ABORT": None}


class Acton(Strict):
    """A scan that is not ended by MONO-STOP leaves it deaf to the next."""
    command, reply_end = rb"([^\r]*)\r", ""
    echo, wavelength, target, polls, filter = False, 700.0, None, 0, "1"

    def answer(self, command):
        reply = super().answer(command)
        return command * self.echo + (" ? \r\n" if reply == "?" else f" {reply or ''} ok\r\n")

    def refuse(self):
        return "?"

    def scan(self, nm):
        if self.target is not None:
            return "?"
        self.target, self.polls = float(nm), 3

    def poll(self):
        self.polls -= 1
        self.wavelength = self.target if self.polls <= 0 else (self.wavelength + self.target) / 2
        return str(int(self.polls <= 0))

    def rules(self):
        return {"MODEL": "SP-2-300i", r"\d+ NM/MIN": None, r"(\d+(?:\.\d{1,3})?) >NM": self.scan,
                r"MONO-\?DONE": self.poll, "MONO-STOP": lambda: setattr(self, "target", None),
                r"\?NM": f"{self.wavelength:.3f} nm", "([1-6]) FILTER": self.setter("filter")}


class Arroyo(Strict):
    """Its temperature swings through the set point before it settles."""
    command = rb"([^\r]*)\r\n"
    setpoint, output, swing, error = 23.0, "0", (), 0

    def refuse(self):
        self.error = 123

    def aim(self, celsius):
        self.setpoint, self.swing = float(celsius), (-5, -1, 0, 0.8, 0.4, 0.2)

    def measure(self):
        off, self.swing = (*self.swing, 0.02)[0], self.swing[1:]
        return f"{self.setpoint + off:.3f}" if self.output == "1" else "23.000"

    def take_error(self):
        code, self.error = self.error, 0
        return str(code)

    def rules(self):
        return {r"\*IDN\?": "Arroyo 5240 TECSource 1234 2.1.0", r"ERR\?": self.take_error, f"TEC:T {NUMBER}": self.aim,
                "TEC:OUT ([01])": self.setter("output"), r"TEC:T\?": self.measure}
