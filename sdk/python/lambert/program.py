"""One call of the program. It never returns or raises while the program still has the bench."""

from __future__ import annotations

import contextlib
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import IO, Any

from .errors import Error, Fault, Interrupted, error_for

Ask = Callable[[str], object]

_PROMPT_END = ", then press Enter."
_LIMIT_FAILED = 4
_UNSAFE = "MAY NOT BE SAFE"


def find() -> str:
    named = os.environ.get("LAMBERT")
    found = shutil.which(named or "lambert")
    if found is None:
        raise Error(f"LAMBERT is '{named}', which is not a program" if named else
                    "there is no program 'lambert' on the PATH; install it, or put its path in LAMBERT")
    return found


def _ask_at_the_keyboard(request: str) -> None:
    input(request + _PROMPT_END + " ")


def _attend(messages: IO[str], answers: IO[str], ask: Ask, quiet: bool) -> None:
    """Passes messages on through sys.stderr and prompts through input(), which is what a notebook shows."""
    for line in messages:
        if not line.rstrip().endswith(_PROMPT_END):
            if not quiet or _UNSAFE in line:
                print(line, end="", file=sys.stderr, flush=True)
            continue
        try:
            ask(line.strip().removesuffix(_PROMPT_END))
        except EOFError:
            answers.close()  # the program then says that nobody can answer
            continue
        with contextlib.suppress(BrokenPipeError):  # it has ended meanwhile, and will say why
            os.write(answers.fileno(), b"\n")


def _stop(process: subprocess.Popen[str], messages: IO[str]) -> None:
    """Waits however often Ctrl-C is pressed: a lamp may take minutes to ramp down."""
    while process.returncode is None:
        with contextlib.suppress(KeyboardInterrupt):
            process.send_signal(signal.SIGINT)
            for line in messages:
                with contextlib.suppress(OSError, ValueError):
                    print(line, end="", file=sys.stderr, flush=True)
            process.wait()


def _answer_in(output: IO[bytes], status: int) -> dict[str, Any]:
    output.seek(0)
    try:
        answer = json.load(output)
    except ValueError:
        answer = None
    if isinstance(answer, dict):
        return answer
    return {"error": f"{find()} ended with exit status {status}, and gave no answer"}


def call(words: Sequence[str], ask: Ask | None = None, quiet: bool = False) -> dict[str, Any]:
    """The JSON answer of `lambert WORDS`, whose first is the command."""
    command = [find(), words[0], "--json", *words[1:]]
    # A script that is killed, or a kernel that is restarted, must not leave the bench running.
    environment = {**os.environ, "LAMBERT_STOP_WITH_PARENT": "1"}
    interrupted = False
    with tempfile.TemporaryFile() as output:
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=output, stderr=subprocess.PIPE,
                              env=environment, encoding="utf-8", errors="replace") as process:
            assert process.stdin is not None and process.stderr is not None
            try:
                _attend(process.stderr, process.stdin, ask or _ask_at_the_keyboard, quiet)
                process.wait()
            except KeyboardInterrupt:
                interrupted = True
            finally:
                _stop(process, process.stderr)
        status = process.returncode if process.returncode >= 0 else 128 - process.returncode
        answer = _answer_in(output, status)

    folder = Path(answer["folder"]) if "folder" in answer else None
    message = answer.get("error", f"it failed with exit status {status}")
    if interrupted:
        # A bench that could not be made safe is the news, whatever set off the stop.
        cause = message if error_for(status) is Fault else "stopped"
        raise Interrupted(cause + (f"; what was done is kept in {folder}" if folder else ""), folder) from None
    if "error" in answer or status not in (0, _LIMIT_FAILED):
        raise error_for(status)(message, status, folder)
    return answer
