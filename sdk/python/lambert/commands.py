"""The program's commands as functions. Each raises an Error if the command fails."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Union

from .folder import Folder
from .program import Ask, call

PathLike = Union[str, "os.PathLike[str]"]
Settings = Mapping[str, object]


@dataclass(frozen=True)
class Estimate:
    """What `check` found of a sound experiment."""

    points: int
    duration_s: float
    warnings: tuple[str, ...]


def _plain(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "tolist"):  # of NumPy or pandas
        return value.tolist()
    if isinstance(value, range):
        return list(value)
    raise TypeError(f"{value!r} cannot be a setting; give text, a number, a list or a dict")


def _words(command: str, source: PathLike, settings: Settings | None, options: Mapping[str, object]) -> list[str]:
    words = [command]
    for name, value in options.items():
        if value is True:
            words.append(f"--{name}")
        elif value is not None and value is not False:
            words.append(f"--{name}={os.fspath(value) if isinstance(value, os.PathLike) else value}")
    # YAML reads JSON, in which text stays text whatever it holds.
    for key, value in (settings or {}).items():
        words.append(f"--set={key}={json.dumps(value, default=_plain, ensure_ascii=False)}")
    path = os.fspath(source)
    return [*words, "./" + path if path.startswith("-") else path]


def run(experiment: PathLike, out: PathLike | None = None, *, bench: PathLike | None = None,
        set: Settings | None = None, yes: bool = False, speed: float | None = None, record: bool = False,
        ask: Ask | None = None, quiet: bool = False) -> Folder:
    """Measures, analyses and reports an experiment or a campaign.

    `set` replaces nodes of the YAML, as in {"instrument.serial": "0042"}. `yes` skips the prompt steps. `ask` gets
    each request to the operator, in place of input(), and returns when it is done. A failed acceptance limit is no
    error: see `accepted`.
    """
    options = {"out": out, "bench": bench, "yes": yes, "speed": speed, "record": record}
    return Folder(call(_words("run", experiment, set, options), ask, quiet)["folder"])


def resume(folder: PathLike, *, set: Settings | None = None, yes: bool = False, speed: float | None = None,
           ask: Ask | None = None, quiet: bool = False) -> Folder:
    """Finishes a run or a campaign that was stopped or failed."""
    return Folder(call(_words("resume", folder, set, {"yes": yes, "speed": speed}), ask, quiet)["folder"])


def check(experiment: PathLike, *, bench: PathLike | None = None, set: Settings | None = None) -> Estimate:
    """Raises BadInput with every error of the experiment. It touches no hardware."""
    answer = call(_words("check", experiment, set, {"bench": bench}), quiet=True)
    return Estimate(answer["points"], answer["duration_s"], tuple(answer.get("warnings", ())))


def analyze(source: PathLike, with_: PathLike | None = None, out: PathLike | None = None, *,
            set: Settings | None = None, quiet: bool = False) -> Folder:
    """Analyses a run or a file, by the `analysis:` block of the file `with_`, into a new folder."""
    return Folder(call(_words("analyze", source, set, {"with": with_, "out": out}), quiet=quiet)["folder"])


def safe(bench: PathLike, *, set: Settings | None = None) -> None:
    """Stops every motor of the bench and turns every light off."""
    call(_words("safe", bench, set, {}))


def open(folder: PathLike) -> Folder:
    """The folder of a run, an analysis, a campaign or a comparison. It needs no program."""
    return Folder(folder)
