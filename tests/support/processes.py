"""Looks at the processes of a run."""
from pathlib import Path

from support.program import wait_until


def worker_of(process):
    """The process that measures, below the guard that was started."""
    def find():
        for stat in Path("/proc").glob("[0-9]*/stat"):
            try:
                _, parent, _, session = stat.read_text().rsplit(")", 1)[1].split()[:4]
            except OSError:
                continue
            if int(parent) == process.pid and session == stat.parent.name:
                return int(session)

    return wait_until(find, "the worker")
