"""Makes one object of the user's class, and uses it as Lambert asks.

Requests are lines of JSON on descriptor 3, since the user's code may print. Each is answered there by one line:
the request's number, "ok" or "error", and a text whose line ends are form feeds.
"""
from __future__ import annotations

import decimal
import difflib
import faulthandler
import hashlib
import importlib
import inspect
import json
import math
import numbers
import os
import reprlib
import signal
import sys
import traceback
from types import FrameType, ModuleType
from typing import Any, Dict

CHANNEL = 3
LONGEST_TEXT = 60000
MOST_NUMBERS = 20000
Fields = Dict[str, Any]


class Refusal(Exception):
    """The settings do not fit the class. No traceback would help."""


def load(name: str) -> ModuleType:
    if not os.path.isabs(name):
        try:
            return importlib.import_module(name)
        except ModuleNotFoundError as error:
            if not f"{name}.".startswith(f"{error.name}."):
                raise
            raise Refusal(f"{sys.executable} has no module '{error.name}'; choose the interpreter with 'python', "
                          "or name a file, ending in .py") from None
    sys.path.insert(0, os.path.dirname(name))
    stem = os.path.splitext(os.path.basename(name))[0]
    module = ModuleType(stem)
    module.__file__ = name
    sys.modules.setdefault(stem, module)
    with open(name, "rb") as file:
        exec(compile(file.read(), name, "exec", dont_inherit=True), vars(module))
    return module


def require(owner: object, name: str) -> Any:
    """The member as it is defined, so that a property is not read."""
    try:
        return inspect.getattr_static(owner, name)
    except AttributeError:
        if hasattr(owner, name):
            return getattr(owner, name)
    kind = owner.__name__ if isinstance(owner, ModuleType) else type(owner).__name__
    close = difflib.get_close_matches(name, dir(owner), 1)
    raise Refusal(f"{kind} has no '{name}'" + (f" (did you mean '{close[0]}'?)" if close else ""))


def locate(root: object, path: str) -> tuple[Any, str]:
    """The owner and the name of the last part of "a.b.c"."""
    *steps, name = path.split(".")
    for step in steps:
        require(root, step)
        root = getattr(root, step)
    require(root, name)
    return root, name


def invoke(function: Any, arguments: object, *first: float) -> Any:
    if isinstance(arguments, dict):
        return function(*first, **arguments)
    return function(*first, *(arguments if isinstance(arguments, list) else [arguments]))


def is_property(member: object) -> bool:
    return inspect.isdatadescriptor(member) and not inspect.ismemberdescriptor(member)


def verify(device: object, call: Fields) -> None:
    """Refuses a call that would do nothing, and say nothing."""
    owner, name = locate(device, call["attribute"])
    member = require(owner, name)
    is_method = not is_property(member) and callable(getattr(owner, name, None))
    if is_method and "value" in call and call["use"] != "test":
        raise Refusal(f"'{name}' is a method: give it 'arguments', not a 'value'")
    if not is_method and "arguments" in call:
        raise Refusal(f"'{name}' is not a method, so it takes no 'arguments'")
    if not is_method and call["use"] == "command" and "value" not in call:
        raise Refusal(f"'{name}' is not a method: give the 'value' to set it to")
    if isinstance(member, property) and member.fset is None and call["use"] in ("command", "move"):
        raise Refusal(f"'{name}' cannot be set")


def as_number(call: Fields, result: Any) -> float:
    if isinstance(result, (numbers.Real, decimal.Decimal)) and not isinstance(result, bool):
        if not math.isnan(result):
            return float(result)
    advice = "; choose one with 'item'" if isinstance(result, (list, tuple, dict)) else ""
    raise Refusal(f"'{call['attribute']}' gave {reprlib.repr(result)}, which is not a number{advice}")


def as_numbers(call: Fields, result: Any) -> str:
    """A list or an array, separated by blanks."""
    values = result.tolist() if hasattr(result, "tolist") else result
    if isinstance(values, (list, tuple, range)) and 0 < len(values) <= MOST_NUMBERS:
        kinds = set(map(type, values))
        if bool not in kinds and all(issubclass(kind, numbers.Real) for kind in kinds):
            return " ".join(map(repr, map(float, values)))
    advice = "; choose one part with 'item'" if isinstance(values, (list, tuple, dict)) and 0 < len(values) < 5 else ""
    raise Refusal(f"'{call['attribute']}' gave {reprlib.repr(result)}, which is not a number for each pixel{advice}")


def as_truth(call: Fields, result: Any) -> bool:
    if "value" in call:
        return bool(result == call["value"])
    if isinstance(result, (str, bytes, list, tuple, dict)) or result is None:  # "0" and [0] would count as true
        raise Refusal(f"'{call['attribute']}' gave {reprlib.repr(result)}, which is neither true nor false; "
                      "give the 'value' that it has after a move")
    return bool(result)


def report(error: BaseException) -> str:
    """The error's own line, and then its traceback without this file's frames."""
    if isinstance(error, Refusal):
        return str(error)
    frames = error.__traceback__
    while frames is not None and frames.tb_frame.f_globals is globals():
        frames = frames.tb_next
    headline = f"{type(error).__name__}: {error}".splitlines()[0]
    return headline + "\n" + "".join(traceback.format_exception(type(error), error, frames))


class Runner:
    def __init__(self) -> None:
        self.device: object = None
        self.loop: Any = None
        self.busy = False

    def interrupt(self, _signal: int, _frame: FrameType | None) -> None:
        if self.busy:
            self.busy = False
            raise KeyboardInterrupt

    def make(self, request: Fields) -> str:
        """Returns the source's checksum, and what the device is."""
        sys.path[:0] = sys.argv[2:]
        module = load(sys.argv[1])
        self.device = self.finish(invoke(getattr(*locate(module, request["class"])), request.get("arguments", [])))
        source = getattr(module, "__file__", None)
        checksum = "-"
        if source and os.path.isfile(source):
            with open(source, "rb") as file:
                checksum = hashlib.sha256(file.read()).hexdigest()
        return f"{checksum} {request['class']} of {source or module.__name__}, in Python {sys.version.split()[0]}"

    def finish(self, result: Any) -> Any:
        """A coroutine or a generator has done nothing yet when its call returns."""
        if inspect.isgenerator(result):
            raise Refusal(f"'{result.__name__}' is a generator; it must do its work when it is called")
        if not inspect.isawaitable(result):
            return result
        self.loop = self.loop or importlib.import_module("asyncio").new_event_loop()
        task = importlib.import_module("asyncio").ensure_future(result, loop=self.loop)
        try:
            return self.loop.run_until_complete(task)
        finally:
            task.cancel()  # or an interrupted move would go on beside the stop

    def perform(self, call: Fields, *target: float) -> str:
        verify(self.device, call)
        owner, name = locate(self.device, call["attribute"])
        member = require(owner, name)
        if call["use"] in ("command", "move") and (is_property(member) or not callable(getattr(owner, name))):
            setattr(owner, name, target[0] if target else call["value"])
            return ""
        result = getattr(owner, name)
        if callable(result) and not is_property(member):
            result = invoke(result, call.get("arguments", []), *target)
        result = self.finish(result)
        if "item" in call:
            result = result[call["item"]]
        if call["use"] == "number":
            return repr(as_number(call, result))
        if call["use"] == "numbers":
            return as_numbers(call, result)
        if call["use"] == "test":
            return "yes" if as_truth(call, result) else "no"
        return str(result)[:LONGEST_TEXT] if call["use"] == "text" else ""

    def perform_all(self, calls: list[Fields]) -> None:
        """One that fails does not keep the others from being tried."""
        errors = []
        for call in calls:
            try:
                self.perform(call)
            except (Exception, SystemExit) as error:
                errors.append(error)
        if errors:
            raise errors[0]

    def answer(self, request: Fields) -> str:
        if request["do"] == "make":
            return self.make(request)
        if request["do"] == "call":
            call = request["call"]
            return self.perform(call, *(round(x) if "whole" in call else float(x) for x in request["target"]))
        if request["do"] == "verify":
            verify(self.device, request["call"])
        else:
            self.perform_all(request["calls"])
        return ""

    def serve(self) -> None:
        process = os.getpid()
        with open(CHANNEL, "rb", closefd=False) as requests, open(CHANNEL, "wb", closefd=False) as replies:
            for line in requests:
                number, _, request = line.decode(errors="replace").partition(" ")
                try:
                    self.busy = True
                    reply = "ok " + self.answer(json.loads(request))
                    self.busy = False
                except BaseException as error:
                    self.busy = False
                    reply = "error " + report(error)[:LONGEST_TEXT]
                if os.getpid() != process:  # the user's code forked, and only one may answer
                    os._exit(0)
                replies.write(f"{number} {reply}".replace("\n", "\f").encode(errors="replace") + b"\n")
                replies.flush()


def main() -> None:
    os.set_inheritable(CHANNEL, False)
    runner = Runner()
    signal.signal(signal.SIGINT, runner.interrupt)
    faulthandler.enable(all_threads=False)
    faulthandler.register(signal.SIGUSR1, all_threads=False)
    runner.serve()


if __name__ == "__main__":
    main()
