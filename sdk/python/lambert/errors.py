"""The ways in which a command can fail."""

from __future__ import annotations

from pathlib import Path


class Error(Exception):
    """Lambert failed. `folder` holds what was measured until then, if anything was begun."""

    def __init__(self, message: str, exit_status: int | None = None, folder: Path | None = None) -> None:
        super().__init__(message)
        self.exit_status = exit_status
        self.folder = folder


class BadInput(Error, ValueError):
    """A file, a setting or a folder was refused."""


class Fault(Error):
    """An instrument or the disk failed, or a watched limit was passed."""


class Stopped(Error):
    """The run was stopped from elsewhere, as by the console. `resume(folder)` finishes it."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, raised once the bench is safe. It is no Error, so a loop that catches those still ends."""

    def __init__(self, message: str, folder: Path | None = None) -> None:
        super().__init__(message)
        self.folder = folder


def error_for(exit_status: int) -> type[Error]:
    return Stopped if exit_status > 128 else {2: BadInput, 3: Fault}.get(exit_status, Error)
