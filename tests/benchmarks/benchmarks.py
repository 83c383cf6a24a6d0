"""usage: benchmarks.py [engine] [analysis] [spectra] [continuous] [correct]

Measures each figure beside its baseline in one run. The exit status is 1 if a target is missed.
"""
import importlib
import sys
import tempfile
from pathlib import Path

from timing import ROOT

missed = False
for name in sys.argv[1:] or ["engine", "analysis", "spectra", "continuous", "correct"]:
    with tempfile.TemporaryDirectory(dir=ROOT / "build") as scratch:
        figures = importlib.import_module(name).measure(ROOT / "build/bin/lambert", Path(scratch))
    for what, value, target, met in figures:
        print(f"{what:<56} {value:8.3f}   {target:<14} {'met' if met else 'MISSED'}", flush=True)
        missed = missed or not met
sys.exit(missed)
