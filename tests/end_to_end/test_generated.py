"""Generated plans and tables with known truth: no figure is far off, and the intervals are honest."""
import os
import random
import shutil

import pytest

from support.generated import random_plan, random_table
from support.program import sets

STAGES = {"error_60_pct": "cosine", "f_d": "diffuse", "f2_pct": "f2", "max_error_W_m2": "iso9060"}
FIRST_SEED = int(os.environ.get("LAMBERT_FIRST_SEED", 0))


def deviations(out, truth):
    """Each figure that was given with an uncertainty, as its distance from the truth in u."""
    results = out.json("results.json")["results"] if (out.path / "results.json").exists() else {}
    given = {name: results.get(STAGES[name], {}).get(name, {}) for name in truth}
    shutil.rmtree(out, ignore_errors=True)
    return {name: (result["value"] - truth[name]) / result["u"] for name, result in given.items() if "u" in result}


def measure(lambert, plan):
    """The folder, or None if the plan is refused."""
    def fault(number):
        delays = plan.interruptions[number:number + 1]
        return sets({"devices.daq.faults": [{"kind": "blown_lamp", "after": "lamp_on", "delay": f"{delay} s"}
                                            for delay in delays]})
    out = lambert.new_folder()
    done = lambert("run", lambert.write("plan.yaml", plan.experiment(lambert)), "--yes", "--out", out, *fault(0),
                   status=None)
    if done.returncode == 2:
        assert "references are taken at other places" in done.stderr or "to normalise by" in done.stderr
        assert not out.path.exists()
        return None
    for number in range(1, len(plan.interruptions) + 1):
        if done.returncode == 3:
            done = lambert("resume", out, "--yes", *fault(number), status=None)
    assert done.returncode == 0, done.stderr
    return out


def judge(cases):
    """Each case is (seed, whether it is ordinary, whether its grid is, the figures due, the deviations)."""
    far = [(seed, name, round(z, 1)) for seed, _, _, _, found in cases for name, z in found.items() if abs(z) > 4]
    lacking = [(seed, due - set(found)) for seed, ordinary, _, due, found in cases if ordinary and due - set(found)]
    coverage = {}
    for name in STAGES:
        inside = [abs(found[name]) < 1.96 for _, _, fine, _, found in cases if fine and name in found]
        coverage[name] = round(100 * sum(inside) / len(inside), 1)
    print(f"{len(cases)} cases, {sum(c[1] for c in cases)} ordinary, {sum(not c[4] for c in cases)} without a figure, "
          f"{sum(len(c[4]) for c in cases)} figures; beyond 4 u: {far}; coverage: {coverage}")
    assert not lacking
    assert len(far) <= 1 and all(abs(z) < 5 for _, _, z in far), far  # chance gives one in 16,000
    assert all(90 <= percent <= 99 for percent in coverage.values()), coverage


@pytest.mark.long
def test_no_plan_gives_a_confident_wrong_number(lambert):
    cases = []
    for seed in range(FIRST_SEED, FIRST_SEED + 700):
        plan = random_plan(random.Random(seed))
        out, truth = measure(lambert, plan), plan.truth()
        cases.append((seed, plan.ordinary, plan.ordinary and plan.step_deg <= 5, set(truth),
                      deviations(out, truth) if out else {}))
    judge(cases)


@pytest.mark.long
def test_no_table_gives_a_confident_wrong_number(lambert):
    cases = []
    for seed in range(FIRST_SEED, FIRST_SEED + 400):
        table = random_table(random.Random(seed))
        out = lambert.analyze(lambert.write("table.csv", table.text), status=None)
        cases.append((seed, table.ordinary, table.ordinary, set(table.truth), deviations(out, table.truth)))
    judge(cases)
