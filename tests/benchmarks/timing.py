"""Times a command."""
import shutil
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def best(command, output, times=5):
    """The least wall time, and the peak memory of the largest process. `output` is removed before each run."""
    costs = []
    for _ in range(times):
        shutil.rmtree(output) if output.is_dir() else output.unlink(missing_ok=True)
        with tempfile.NamedTemporaryFile("r") as peak:
            start = time.perf_counter()
            subprocess.run(["/usr/bin/time", "-f", "%M", "-o", peak.name, *command], check=True,
                           capture_output=True)
            costs.append(Cost(time.perf_counter() - start, int(peak.read()) * 1024 / 1e6))
    return min(costs)
