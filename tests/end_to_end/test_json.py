"""`--json` gives one document, however a command ends."""
import json
import re
import signal

import pytest

from support.program import CONFIGS, Folder, wait_until


def answer(lambert, *words, status=0):
    return json.loads(lambert(*words, "--json", status=status).stdout)


def test_every_command_answers_a_mistake_in_its_arguments(lambert):
    commands = [[name] for name in re.findall(r"^  ([a-z]+)  ", lambert("--help").stdout, re.M)]
    for words in [*commands, ["plugins", "list"], ["runn"]]:
        found = answer(lambert, *words, "--nonsense", status=2)
        assert found["error"] and found["exit_status"] == 2, words


@pytest.mark.parametrize("words", ["run absent", "check absent", "resume absent", "analyze absent", "verify absent",
                                   "compare absent --out a", "correct absent --calibration absent --out a.csv",
                                   "probe absent", "safe absent", "emulate absent --tcp 0", "serve absent",
                                   "plugins show absent", "plugins check absent", "plugins new absent a"])
def test_a_refusal_gives_its_cause(lambert, words):
    found = answer(lambert, *words.split(), status=2)
    assert "absent" in found["error"] and "folder" not in found


def test_each_command_that_makes_a_folder_names_it(lambert):
    lab = answer(lambert, "init", "lab")["folder"]
    assert lab == str(lambert.home / "lab") and "folder" not in answer(lambert, "init", "lab", status=2)
    run = answer(lambert, "run", "lab/cosine-sweep.yaml", "--set", "steps.8.sweep.arm.step=10 deg")["folder"]
    assert Folder(run).status == "complete" and answer(lambert, "resume", run)["folder"] == run
    for words in ["analyze", run], ["compare", run, "--out", "compared"]:
        found = answer(lambert, *words)
        assert found["results"] == Folder(found["folder"]).json("results.json")["results"]


def test_a_stopped_run_names_the_folder_to_resume(lambert):
    process = lambert.start("run", CONFIGS / "cosine-sweep.yaml", "--out", "a", "--speed", 1, "--json")
    wait_until((lambert.home / "a/.process").exists, "the run")
    process.send_signal(signal.SIGINT)
    assert json.load(process.stdout) == {"lambert": 1, "folder": str(lambert.home / "a"), "error": "stopped",
                                         "exit_status": 130}


def test_commands_that_go_on_answer_as_soon_as_they_listen(lambert):
    serving = lambert.start("serve", "--port", 0, "--json")
    assert json.loads(serving.stdout.readline())["address"].startswith("http://127.0.0.1:")
    emulating = lambert.start("emulate", CONFIGS / "benches/simulated.yaml", "--tcp", 0, "--json")
    assert sorted(json.loads(emulating.stdout.readline())["addresses"]) == ["daq", "lamp"]
