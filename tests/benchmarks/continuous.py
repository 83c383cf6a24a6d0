"""Scans beside stepped sweeps, in the simulated bench's own time."""
import random
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1]))
from support import angular, scanning  # noqa: E402
from support.program import Lambert  # noqa: E402

# After a step of one degree. Its tail takes 39 s to come within 0.1 % of the step, so this flatters the stepped sweep.
THERMOPILE_SETTLE = "15 s"


def measure(program: Path, scratch: Path):
    lambert = Lambert(scratch, program)

    def scan(seed, settings=None, **options):
        f_b = scanning.smooth_head(random.Random(seed))
        head = {"table": str(lambert.write("head.csv", scanning.head_table(f_b)))}
        return f_b, lambert.run("continuous-sweep.yaml", {
            "devices.daq.seed": seed, "devices.daq.head": head, **(settings or {}),
            "steps": scanning.steps_around(scanning.scan_step(**options))})

    def worst_pct(found, f_b):
        return max(100 * abs(found(z) / f_b(z) - 1) for z in range(81))

    scanned_s = scanning.lit_time_s(lambert.run("continuous-sweep.yaml"))
    time, travel = scanned_s / scanning.lit_time_s(lambert.run()), scanned_s / (360 / 12)
    quiet = {"devices.daq.radiometer.noise": "0 mV"}
    presets = max(worst_pct(angular.mean_f_b(lambert.run("continuous-sweep.yaml", {"devices.daq.head.preset": head})),
                            angular.mean_f_b(lambert.run(settings={"devices.daq.head.preset": head, **quiet})))
                  for head in angular.HEADS)
    smooth, f_d_covered, f_b_covered = 0, 0, 0
    for seed in range(5000, 5200):
        f_b, run = scan(seed)
        f_d, error = run.result("diffuse", "f_d"), run.result("cosine", "error_60_pct")
        smooth = max(smooth, worst_pct(angular.mean_f_b(run), f_b))
        f_d_covered += (abs(f_d["value"] - angular.sky_mean(f_b, steps=900)) < 1.96 * f_d["u"]) / 2
        f_b_covered += (abs(error["value"] - 100 * (f_b(60) - 1)) < 1.96 * error["u"]) / 2

    f_b, run = scan(1, scanning.THERMOPILE, settle=THERMOPILE_SETTLE)
    _, stepped = scan(1, scanning.THERMOPILE, settle=THERMOPILE_SETTLE, continuous=False, samples=10)
    slow_time, found = scanning.lit_time_s(run) / scanning.lit_time_s(stepped), angular.mean_f_b(run)
    watts = max(1000 * abs(found(z) - f_b(z)) * angular.cos(z) for z in range(90))
    return [("time of a scan, over the stepped sweep's", time, "at most 0.2", time <= 0.2),
            ("that time, over travel alone at full speed", travel, "none", True),
            ("its mean f_b to 80 deg on the presets, worst %", presets, "at most 0.2", presets <= 0.2),
            ("the same on 200 smooth heads", smooth, "at most 0.2", smooth <= 0.2),
            ("intervals that cover f_d, %", f_d_covered, "90 to 99", 90 <= f_d_covered <= 99),
            ("intervals that cover f_b(60), %", f_b_covered, "90 to 99", 90 <= f_b_covered <= 99),
            ("time of a thermopile's scan, over its stepped sweep's", slow_time, "at most 0.15", slow_time <= 0.15),
            ("its worst error, W/m2", watts, "at most 1", watts <= 1)]
