"""Small stand-ins for serial instruments, written from their documented behaviour."""
import os
import pty
import re
import threading
import tty


class Instrument:
    """Serves `answer` on a pseudo-terminal; `command` matches one command, which is its first group."""
    command = rb"([^\r\n]*)\r?\n"
    reply_end = "\r\n"

    def __init__(self):
        self.heard = []
        self.near, self.far = pty.openpty()
        tty.setraw(self.far)
        self.path = os.ttyname(self.far)
        threading.Thread(target=self.serve, daemon=True).start()

    def serve(self):
        pending = b""
        while True:
            pending += os.read(self.near, 4096)
            while found := re.match(self.command, pending, re.S):
                pending = pending[found.end():]
                self.heard.append(found[1].decode("latin-1"))
                if (reply := self.answer(self.heard[-1])) is not None:
                    os.write(self.near, (reply + self.reply_end).encode("latin-1"))


class Scripted(Instrument):
    def __init__(self, replies):
        self.replies = replies
        super().__init__()

    def answer(self, command):
        reply = self.replies.get(command)
        return reply.pop(0) if isinstance(reply, list) else reply


class Smc100(Instrument):
    state, error, angle_deg, jammed, polls = "0A", "@", 0.0, False, 0

    def answer(self, command):
        letters, rest = command[1:3], command[3:]
        if letters == "TS":
            self.polls -= 1
            if self.polls == 0 and self.state in ("1E", "28"):
                self.state = "32" if self.state == "1E" else "3D" if self.jammed else "33"
            return f"1TS{0x20 if self.state == '3D' else 0:04X}{self.state}"
        if letters == "TE":
            error, self.error = self.error, "@"
            return "1TE" + error
        if letters in ("TP", "VE", "ID"):
            return "1" + letters + {"TP": str(self.angle_deg), "VE": " SMC_CC 3.0", "ID": "URS100BCC"}[letters]
        if letters == "OR" and self.state == "0A":
            self.state, self.polls = "1E", 3
        elif letters == "PA" and self.state in ("32", "33"):
            self.state, self.polls, self.angle_deg = "28", 3, float(rest) + 0.001
        else:
            self.error = {"0A": "H", "3D": "J"}.get(self.state, "K")


class Esp301(Instrument):
    command = rb"([^\r]*)\r"
    powered, angle_deg, jammed, polls, error = 0, 0.0, False, 0, None

    def answer(self, command):
        if command == "TB?":
            error, self.error = self.error, None
            return error or "0, 451322, NO ERROR DETECTED"
        if command == "1MD?":
            self.polls -= 1
            if self.polls == 0 and self.jammed:
                self.powered, self.error = 0, "103, 451399, FOLLOWING ERROR THRESHOLD EXCEEDED"
            return str(int(self.polls <= 0))
        if command == "1MO":
            self.powered = 1
        elif command[:3] in ("1OR", "1PA"):
            self.error = None if self.powered else "113, 451340, MOTOR NOT ENABLED"
            self.polls, self.angle_deg = 3, float(command[3:] or 0) + 0.001
        return {"VE?": "ESP301 Version 3.0.1", "1ID?": "URS75BPP", "1SN?": "7", "1MO?": str(self.powered),
                "1TP": str(self.angle_deg)}.get(command)


class Ell14(Instrument):
    command = rb"(0(?:ma.{8}|ho.|in|gs|gp))"
    pulses, jammed = 0, False

    @property
    def angle_deg(self):
        return self.pulses * 360 / 143360

    def answer(self, command):
        if command[1:3] == "ma":
            if self.jammed:
                return "0GS02"
            self.pulses = int.from_bytes(bytes.fromhex(command[3:]), "big", signed=True) + 1
        return {"0in": "0IN0E1140112420251801016800023000",  # as captured from a real one
                "0gs": "0GS00"}.get(command, f"0PO{self.pulses & 0xFFFFFFFF:08X}")
