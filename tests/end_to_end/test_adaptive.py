"""Adaptive sweeps, against the one-degree sweep that they stand in for."""
import itertools
import signal

import pytest
from pytest import approx

from support.angular import HEADS, curve, mean_f_b, response_csv
from support.program import CONFIGS, column, wait_until

TO_80_DEG = range(-80, 81)


def measuring_time_s(run):
    times = column(run.readings("reference") + run.readings("sweep"), "time_s")
    return max(times) - min(times)


def assert_same_curve(ours, full):
    ours, full = (curve(run.table("cosine.response")) for run in (ours, full))
    assert [ours(a) for a in TO_80_DEG] == approx([full(a) for a in TO_80_DEG], rel=0.003)


@pytest.mark.parametrize("head", HEADS)
def test_it_matches_the_full_sweep_in_40_per_cent_of_the_time(lambert, head):
    settings = {"devices.daq.head.preset": head}
    full, adaptive = lambert.run("cosine-sweep.yaml", settings), lambert.run("adaptive-sweep.yaml", settings)
    assert_same_curve(adaptive, full)
    assert measuring_time_s(adaptive) <= 0.4 * measuring_time_s(full)


@pytest.mark.long
def test_over_20_seeds_of_each_head_noise_takes_at_most_one_run_past_the_tolerance(lambert):
    worst = []
    for head, seed in itertools.product(HEADS, range(1, 21)):
        settings = {"devices.daq.head.preset": head, "devices.daq.seed": seed}
        full, adaptive = lambert.run("cosine-sweep.yaml", settings), lambert.run("adaptive-sweep.yaml", settings)
        assert measuring_time_s(adaptive) <= 0.4 * measuring_time_s(full)
        ours, theirs = (curve(run.table("cosine.response")) for run in (adaptive, full))
        worst.append(max(abs(ours(a) / theirs(a) - 1) for a in TO_80_DEG))
    assert sorted(worst)[-2] <= 0.003 and max(worst) < 0.00305, sorted(worst)[-5:]


@pytest.mark.parametrize("kink_deg", [15, 33, 47, 76])
def test_a_kink_between_the_coarse_angles_is_found(lambert, kink_deg):
    def kinked(angle_deg):
        return 1 - 0.008 * max(0, abs(angle_deg) - kink_deg)
    head = lambert.write("head.csv", response_csv(kinked, range(90)))
    out = lambert.run("adaptive-sweep.yaml", {"devices.daq.head": {"table": str(head)}})
    f_b = mean_f_b(out)
    assert [f_b(z) for z in range(81)] == approx([kinked(z) for z in range(81)], rel=0.003)
    assert len(out.readings("sweep")) <= 0.4 * 181


def test_a_tighter_tolerance_takes_more_points(lambert):
    plan = (CONFIGS / "adaptive-sweep.yaml").read_text().replace("0.3 %", "0.05 %")
    plan = plan.replace(": benches/", f": {CONFIGS}/benches/").replace(": analysis/",
                                                                       f": {CONFIGS}/analysis/")
    tight, usual = lambert.run(lambert.write("tight.yaml", plan)), lambert.run("adaptive-sweep.yaml")
    assert len(tight.readings("sweep")) > len(usual.readings("sweep"))


@pytest.mark.parametrize("stop, points", [(signal.SIGINT, 6), (signal.SIGKILL, 29)])
def test_an_interrupted_one_resumes_without_measuring_an_angle_twice(lambert, stop, points):
    out = lambert.new_folder()
    process = lambert.start("run", CONFIGS / "adaptive-sweep.yaml", "--yes", "--out", out, "--speed", 100)
    wait_until(lambda: len(out.readings("sweep")) >= points, "the sweep to be under way")
    process.send_signal(stop)
    lambert.finish(process, 128 + stop if stop == signal.SIGINT else -stop)
    kept = out.readings("sweep")

    wait_until(lambda: "still being" not in lambert("resume", out, "--yes", status=None).stderr, "the lock")
    swept = out.readings("sweep")
    assert out.status == "complete"
    assert swept[:len(kept)] == kept and len(kept) < len(swept) <= 0.4 * 181
    assert len({row["arm_set_deg"] for row in swept}) == len(swept)
    # Resuming levels the tripod anew, so the two sides are compared with the full sweep as their mean.
    resumed, full = mean_f_b(out), mean_f_b(lambert.run())
    assert [resumed(z) for z in range(81)] == approx([full(z) for z in range(81)], rel=0.003)
