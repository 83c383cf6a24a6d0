"""A user's classes. The bench that they drive is a file of events, so that it outlives each process."""
import asyncio
import ctypes
import os
import re
import subprocess
import sys
import time


class Part:
    def __init__(self, events, trouble=None, **more):
        self.events, self.trouble, self.more = events, trouble or {}, more
        self.did("made")

    def did(self, what):
        with open(self.events, "a") as file:
            print(type(self).__name__, what.replace(" ", "_"), os.getpid(), file=file)
        self.misbehave(self.trouble.get(what))

    def misbehave(self, how):
        if how == "raise":
            raise OSError("the cable is gnawed")
        if how == "deep":
            self.descend(40)
        if how == "exit":
            sys.exit(7)
        if how == "vanish":
            print("goodbye, world")
            os._exit(9)
        if how == "crash":
            ctypes.string_at(0)
        if how == "slow":
            time.sleep(0.6)
        if how == "sleep":
            time.sleep(1000)
        if how == "deaf":
            helper = subprocess.Popen(["sh", "-c", "trap '' INT USR1; exec sleep 1000"])
            with open(self.events, "a") as file:
                print("Helper started", helper.pid, file=file)
            while True:
                try:
                    time.sleep(1000)
                except BaseException:
                    pass
        if how == "spin":  # in C, holding the interpreter's lock
            re.match("(a+)+b", "a" * 99)

    def descend(self, depth):
        return (self.descend_further if depth else self.misbehave)(depth - 1 if depth else "raise")

    def descend_further(self, depth):
        self.descend(depth)


class Meter(Part):
    count, gain = 0, 1

    @property
    def power(self):
        self.count += 1
        self.did(f"read {self.count}")
        return self.count * self.gain

    def noisy(self):
        print("1 ok 666\n" * 20000, "\x1b[2J\0")
        os.write(2, b"\xff\xfe no line end")
        return self.power

    def give(self, expression):
        return eval(expression)

    def settings(self):
        return repr(self.more)

    async def later(self):
        await asyncio.sleep(0)
        return self.power


class Stage(Part):
    steps, polls = 0, 0

    def go(self, steps):
        self.steps, self.polls = steps + self.more.get("short_by", 0), 2
        self.did(f"go {steps:g}")

    def busy(self):
        self.polls -= 1
        return self.polls > 0

    def where(self):
        return self.steps if self.polls <= 0 else -1e6

    def restart(self):
        self.steps = 0
        return 1

    def home(self):
        self.did("home")

    def stop(self):
        self.did("stop")


class Lamp(Part):
    lit, broken = False, False

    def light(self):
        self.broken = self.more.get("breaks", False)
        self.did("on")

    def ramp_down(self):
        self.did("ramp")

    def darken(self):
        if self.broken:
            raise OSError("this connection is spoilt")
        self.did("off")
