"""The engine beside PyMeasure, and the bench time beside its floor."""
import csv
import json
import subprocess
import sys
from pathlib import Path

from timing import ROOT, best

PYMEASURE = """
import sys
from pymeasure.experiment import IntegerParameter, Procedure, Results, Worker

class Sweep(Procedure):
    points = IntegerParameter("points")
    DATA_COLUMNS = ["point", "arm_deg", "meter_V"]

    def execute(self):
        for point in range(self.points):
            self.emit("results", {"point": point, "arm_deg": point * 0.001, "meter_V": 1.0})

worker = Worker(Results(Sweep(points=int(sys.argv[1])), sys.argv[2]))
worker.start()
worker.join(timeout=3600)
"""


def sweep(program, scratch, points):
    plan = scratch / "plan.yaml"
    plan.write_text(json.dumps({
        "lambert": 1, "devices": {"arm": {"driver": "simulated_axis"}, "meter": {"driver": "simulated_sensor"}},
        "steps": [{"sweep": {"arm": {"from": "0 deg", "to": f"{(points - 1) / 1000} deg", "step": "0.001 deg"}},
                   "read": ["meter"]}]}))
    return best([program, "run", plan, "--out", scratch / "out"], scratch / "out")


def pymeasure(scratch, points):
    out = scratch / "pymeasure.csv"
    found = best([sys.executable, "-c", PYMEASURE, str(points), out], out)
    assert sum(line[0].isdigit() for line in out.read_text().splitlines()) == points
    return found


def floor_s(readings):
    """Travel at 12 deg/s, 2 s of settling and ten samples of two mains cycles, from the first reference on."""
    angles_deg = [float(row["arm_set_deg"]) for row in readings]
    travel_deg = sum(abs(b - a) for a, b in zip(angles_deg, angles_deg[1:]))
    return travel_deg / 12 + (len(readings) - 1) * (2 + 10 * 0.04)


def measure(program: Path, scratch: Path):
    one, tenth, million = (sweep(program, scratch, points) for points in (1, 100_000, 1_000_000))
    their_one, their_tenth = (pymeasure(scratch, points) for points in (1, 100_000))
    cost = ((million.seconds - one.seconds) / 10) / (their_tenth.seconds - their_one.seconds)
    start, growth = one.seconds / their_one.seconds, million.seconds / tenth.seconds
    memory = million.megabytes / tenth.megabytes

    experiment, out = ROOT / "configs/cosine-sweep.yaml", scratch / "out"
    wall_s = best([program, "run", experiment, "--out", out], out).seconds
    with open(out / "readings.csv") as file:
        lit = [row for row in csv.DictReader(file) if row["tag"] != "dark"]
    over_floor = (float(lit[-1]["time_s"]) - float(lit[0]["time_s"])) / floor_s(lit)
    estimate = json.loads(subprocess.check_output([program, "check", experiment, "--json"]))["duration_s"]
    estimate /= json.loads((out / "run.json").read_text())["duration_s"]
    figures = [
        ("cost of a point, over PyMeasure's", cost, "at most 0.5", cost <= 0.5),
        ("a one-point run, over PyMeasure's", start, "at most 0.2", start <= 0.2),
        ("time of a million points, over 100,000", growth, "at most 11", growth <= 11),
        ("memory of a million points, over 100,000", memory, "at most 1.1", memory <= 1.1),
        ("bench time of the 181-point sweep, over its floor", over_floor, "at most 1.25", over_floor <= 1.25),
        ("check's estimate, over that run", estimate, "0.9 to 1.1", 0.9 <= estimate <= 1.1),
        ("wall time of that run, s", wall_s, "under 2", wall_s < 2)]

    for name, source, method, limit_s in [
            ("analyze of a 255-channel FRM4SOC file, s", "angular/frm4soc/*", "standard", 1),
            ("analyze with the whole UV table, s", "angular/brewer/*", "uv-correction", 2)]:
        for file in sorted(ROOT.glob(f"../shared/data/{source}"))[:1]:
            seconds = best([program, "analyze", file, "--with", ROOT / f"configs/analysis/{method}.yaml",
                            "--out", out], out).seconds
            figures.append((name, seconds, f"under {limit_s}", seconds < limit_s))
    method = scratch / "matrix.yaml"
    method.write_text("lambert: 1\nanalysis: {s: {method: spectral_responsivity}, m: {method: uv_matrix, from: s}}")
    seconds = best([program, "analyze", ROOT / "configs/analysis/data/uv-response.csv", "--with", method,
                    "--out", out], out).seconds
    figures.append(("analyze with the whole UV matrix, s", seconds, "under 3", seconds < 3))
    return figures
