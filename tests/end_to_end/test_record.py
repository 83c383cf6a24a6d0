"""What an auditor relies on: the seal, `verify`, and what `resume` refuses and records."""
import json
import os
import resource
import shutil
import signal
import subprocess

import pytest

from support.processes import worker_of
from support.program import ROOT, Folder, wait_until
from support.record import GO, POOR_HEAD, STOP, certified, edit, failures, files_of, reseal, sweep, text_of


def alter_each_in_turn(lambert, folder, files):
    assert len(files) > 3
    for file in files:
        kept = file.read_bytes()
        for altered in kept[:len(kept) // 2] + b"#" + kept[len(kept) // 2 + 1:], kept + b"\n", None:
            file.unlink() if altered is None else file.write_bytes(altered)
            done = lambert("verify", folder, status=None)
            assert done.returncode == 2, (file, altered and len(altered), done.stdout, done.stderr)
        file.write_bytes(kept)
    lambert("verify", folder)


def alter_a_reading(run, row=7):
    file = run.path / "readings.csv"
    lines = file.read_text().splitlines(keepends=True)
    cells = lines[row].split(",")
    cells[5] = cells[5][:-1] + ("1" if cells[5][-1] != "1" else "2")
    file.write_text("".join([*lines[:row], ",".join(cells), *lines[row + 1:]]))


def killed_run(lambert):
    out = lambert.new_folder()
    process = lambert.start("run", lambert.write("plan.yaml", sweep()), "--out", out, "--speed", 60)
    worker = worker_of(process)
    wait_until(lambda: len(out.readings()) >= 9, "some rows")
    for sent in signal.SIGSTOP, signal.SIGKILL:
        os.kill(process.pid, sent)
        os.kill(worker, sent)
    process.wait()
    wait_until(lambda: "still being" not in lambert("resume", out, "--set", "name=x", status=2).stderr, "the lock")
    assert out.status == "running"
    return out


def released_run(lambert):
    return Folder(shutil.copytree(ROOT / "tests/fixtures/run-format-1", lambert.home / "released"))


def test_verify_notices_a_change_to_any_file_of_a_run_or_its_loss(lambert):
    run = lambert.run(certified(dcc=True), POOR_HEAD, status=4)
    subprocess.run(["sha256sum", "--check", "--quiet", "SHA256SUMS"], cwd=run.path, check=True)
    alter_each_in_turn(lambert, run, files_of(run.path))


def test_verify_notices_the_same_of_an_analysis(lambert):
    analysis = lambert.analyze(lambert.run(sweep()), {"analysis": {"cosine": {"method": "cosine_response"}}})
    alter_each_in_turn(lambert, analysis, files_of(analysis.path))


def test_a_file_of_ones_own_may_lie_in_the_folder_but_not_among_the_results(lambert):
    run = lambert.run(sweep())
    (run.path / "signed.pdf").write_text("")
    assert "signed.pdf" in lambert("verify", run).stdout
    (run.path / "results/other.response.csv").write_text("")
    assert "other.response.csv" in failures(lambert, run)


@pytest.mark.parametrize("change, finding", [
    (lambda stored: stored.update(results={}), "not among the stored results"),
    (lambda stored: stored["results"].update(verdict={}), "has lost the result 'verdict'"),
    (lambda stored: stored.update(warnings=[]), "has lost the warning")])
def test_emptied_results_are_noticed_even_under_a_new_seal(lambert, change, finding):
    run = lambert.run(sweep(), POOR_HEAD, status=4)
    stored = run.json("results.json")
    change(stored)
    (run.path / "results.json").write_text(json.dumps(stored))
    reseal(run.path)
    assert finding in failures(lambert, run)


@pytest.mark.parametrize("change", [lambda stored: stored.update(results={}),
                                    lambda stored: stored["results"].update(diffuse={})])
def test_emptied_results_are_noticed_in_a_folder_that_has_no_seal(lambert, change):
    run = released_run(lambert)
    stored = run.json("results.json")
    change(stored)
    (run.path / "results.json").write_text(json.dumps(stored))
    assert "stage 'diffuse'" in failures(lambert, run)


def test_analyses_and_comparisons_are_verified_after_moving_with_their_sources(lambert):
    lambert.write("head.csv", "angle_deg,response\n0,1\n20,0.94\n40,0.76\n60,0.49\n70,0.33\n80,0.16\n")
    lab = lambert.home / "lab"
    lambert("run", lambert.write("plan.yaml", sweep()), "--out", lab / "runs/a")
    (lambert.home / "head.csv").rename(lab / "head.csv")
    lambert("analyze", lab / "runs/a", "--out", lab / "later/b")
    lambert("analyze", lab / "head.csv", "--out", lab / "later/c")
    lambert("compare", lab / "later/b", lab / "later/c", "--out", lab / "d")
    moved = shutil.copytree(lab, lambert.home / "archive/2026")
    alter_a_reading(Folder(moved / "runs/a"))
    assert "archive/2026/runs/a/readings.csv has been changed" in failures(lambert, moved / "later/b")
    shutil.rmtree(moved)
    lab.rename(moved)
    for folder in "later/b", "later/c", "d":
        lambert("verify", moved / folder)


def test_resume_refuses_readings_that_were_altered_after_a_fault(lambert):
    run = lambert.run(sweep(), STOP, "--record", status=3)
    readings = run.path / "readings.csv"
    kept = {file: file.read_bytes() for file in files_of(run.path)}
    for alter in (lambda: alter_a_reading(run),
                  lambda: edit(run.path / "run.json", '"simulated": true', '"simulated": 0'),
                  lambda: readings.write_bytes(kept[readings].rsplit(b"\n", 2)[0] + b"\n")):
        alter()
        assert "has been changed" in lambert.refuses("resume", run, *GO) and run.status == "failed"
        for file, content in kept.items():
            file.write_bytes(content)
    lambert("resume", run, *GO)
    lambert("verify", run)
    assert "resumed, in 2 sittings" in text_of(run.report) and run.warnings == ""


def test_resume_refuses_readings_that_were_altered_after_a_kill(lambert):
    run = killed_run(lambert)
    file = run.path / "readings.csv"
    kept = file.read_text()
    number, rest = kept.splitlines()[-1].split(",", 1)
    for alter in (lambda: alter_a_reading(run), lambda: alter_a_reading(run, len(run.readings())),
                  lambda: file.write_text(f"{kept}{int(number) + 1},{rest}\n")):
        alter()
        assert "readings.csv has been changed" in lambert.refuses("resume", run)
        file.write_text(kept)
    file.write_text(kept[:-9])  # a torn row
    lambert("resume", run)
    lambert("verify", run)
    assert "nothing to check" not in run.report


def test_a_run_with_no_evidence_left_is_resumed_and_says_so(lambert):
    run = killed_run(lambert)
    shutil.rmtree(run.path / ".witness")
    lambert("resume", run)
    assert "nothing to check the earlier readings against" in run.report


def test_a_released_run_that_was_cut_off_is_resumed_and_then_sealed(lambert):
    run = released_run(lambert)
    record = run.json("run.json")
    del record["readings_sha256"]
    (run.path / "run.json").write_text(json.dumps({**record, "status": "running"}))
    lines = (run.path / "readings.csv").read_text().splitlines(keepends=True)
    (run.path / "readings.csv").write_text("".join(lines[:len(lines) // 2]))
    for name in "results.json", "report.html":
        (run.path / name).unlink()
    shutil.rmtree(run.path / "results")
    lambert("resume", run, "--yes")
    assert "are as they were sealed" in lambert("verify", run).stdout


def test_a_setting_that_is_changed_on_resume_goes_wherever_the_results_go(lambert):
    run = lambert.run(sweep(), STOP, status=3)
    change = "devices.arm.home_at was changed from -91 deg to -90.5 deg"
    assert change in lambert("resume", run, *GO, "--set", "devices.arm.home_at=-90.5 deg", status=None).stderr
    assert change in run.warnings and change in text_of(run.report) and change in lambert.analyze(run).warnings


@pytest.mark.parametrize("room", [1_000, 3_000, 5_000, 9_000, 14_000, 30_000, 70_000])
def test_whenever_the_disk_fills_the_status_is_true_and_resume_finishes(lambert, room):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    out = lambert.new_folder()
    process = lambert.start("run", lambert.write("plan.yaml", sweep()), "--out", out, preexec_fn=limit_files)
    assert process.wait() in (0, 3)
    if not (out.path / "run.json").exists():
        return
    assert out.status in ("failed", "complete")
    if out.status == "complete":
        assert out.value("verdict", "verdict") == "pass"
    lambert("resume", out)
    lambert("verify", out)
    assert (out.path / "report.html").exists() and "incomplete" not in out.json("results.json")
