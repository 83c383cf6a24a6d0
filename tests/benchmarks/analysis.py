"""How the analysis grows with the points of a run."""
import json
import subprocess
from pathlib import Path

from timing import ROOT, best


def analysis_of_sweep(program, scratch, planes):
    """Of that many planes with 10,001 angles each."""
    plan, run = scratch / "plan.yaml", scratch / f"run-{planes}"
    plan.write_text(json.dumps({
        "lambert": 1, "bench": str(ROOT / "configs/benches/simulated-azimuth.yaml"),
        "steps": [{"do": "tripod.level"}, {"do": "arm.home"}, {"read": ["radiometer"], "tag": "dark", "samples": 30},
                  {"set": {"lamp": "on"}},
                  {"sweep": {"azimuth": [f"{180 * i / planes} deg" for i in range(planes)],
                             "arm": {"from": "-90 deg", "to": "90 deg", "step": "0.018 deg"}},
                   "read": ["radiometer"], "samples": 2, "reference": {"at": "0 deg", "every": 1000}}]}))
    subprocess.run([program, "run", plan, "--out", run], check=True, capture_output=True)
    return best([program, "analyze", run, "--out", scratch / "out"], scratch / "out", times=2)


def measure(program: Path, scratch: Path):
    tenth, million = (analysis_of_sweep(program, scratch, planes) for planes in (10, 100))
    growth = million.seconds / tenth.seconds
    return [("analysis of a million points, over 100,000", growth, "at most 11", growth <= 11),
            ("its memory, MB", million.megabytes, "under 1000", million.megabytes < 1000)]
