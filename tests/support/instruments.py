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
