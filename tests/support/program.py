"""Runs the program as a user would, and reads what it wrote."""
import csv
import json
import os
import subprocess
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CONFIGS = ROOT / "configs"
BUILD = Path(os.environ.get("LAMBERT_BUILD", ROOT / "build"))
PROGRAM = BUILD / "bin" / "lambert"
PATIENCE_S = 120  # only so that a hung test ends


def sets(settings):
    """{"a.b": 1} as --set a.b=1."""
    return [word for key, value in (settings or {}).items()
            for word in ("--set", f"{key}={value if isinstance(value, str) else json.dumps(value)}")]


def rows(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def column(table, name):
    return [float(row[name] or "nan") for row in table]


def wait_until(condition, what, patience_s=PATIENCE_S):
    deadline = time.monotonic() + patience_s
    while not (found := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.01)
    return found


class Folder:
    """A run or analysis folder."""

    def __init__(self, path):
        self.path = Path(path)

    def __fspath__(self):
        return str(self.path)

    def json(self, name):
        return json.loads((self.path / name).read_text())

    def result(self, stage, name):
        return self.json("results.json")["results"][stage][name]

    def value(self, stage, name):
        return self.result(stage, name)["value"]

    def table(self, name):
        return rows(self.path / "results" / f"{name}.csv")

    def readings(self, tag=None):
        file = self.path / "readings.csv"
        return [row for row in rows(file) if tag in (None, row["tag"])] if file.exists() else []

    @property
    def warnings(self):
        return "\n".join(self.json("results.json")["warnings"])

    @property
    def status(self):
        return self.json("run.json")["status"]

    @property
    def report(self):
        return (self.path / "report.html").read_text()


class Lambert:
    """The program, working in one test's own folder."""

    def __init__(self, home, program=PROGRAM):
        self.home, self.program = home, program
        self.environment = {**os.environ, "LAMBERT_PLUGIN_PATH": ""}
        self.started = []
        self.folders = 0

    def __call__(self, *words, status=0, typed=""):
        done = subprocess.run([self.program, *map(_word, words)], cwd=self.home, env=self.environment,
                              input=typed, capture_output=True, text=True, errors="replace",
                              timeout=PATIENCE_S)
        assert status is None or done.returncode == status, done.stdout + done.stderr
        return done

    def refuses(self, *words, status=2):
        """The message."""
        return self(*words, status=status).stderr

    def start(self, *words, **options):
        """In the background; `finish` gives its messages."""
        log = self.home / f"process-{len(self.started)}.log"
        with open(log, "w") as file:
            options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": file, **options}
            process = subprocess.Popen([self.program, *map(_word, words)], cwd=self.home,
                                       env=self.environment, text=True, **options)
        process.log = log
        self.started.append(process)
        return process

    def finish(self, process, status=0):
        process.wait(PATIENCE_S)
        assert process.returncode == status, process.log.read_text()
        return process.log.read_text()

    def stop_all(self):
        for process in reversed(self.started):
            process.terminate()
            process.wait(PATIENCE_S)

    def write(self, name, content):
        """A file of text or bytes, or a mapping as a Lambert YAML file."""
        path = self.home / name
        if isinstance(content, dict):
            content = json.dumps({"lambert": 1, **content}, default=os.fspath, indent=1)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def new_folder(self):
        self.folders += 1
        return Folder(self.home / f"out-{self.folders}")

    def run(self, experiment="cosine-sweep.yaml", settings=None, *more, status=0):
        """`experiment` is a name in configs/, a path, or a mapping."""
        file = self.write("plan.yaml", experiment) if isinstance(experiment, dict) else CONFIGS / experiment
        out = self.new_folder()
        out.said = self("run", file, "--yes", "--out", out, *sets(settings), *more, status=status).stderr
        return out

    def analyze(self, source, method=None, settings=None, status=0):
        """`method` is a name in configs/, a path, or a mapping."""
        if isinstance(method, dict):
            method = self.write("method.yaml", method)
        out = self.new_folder()
        chosen = ["--with", CONFIGS / method] if method else []
        out.said = self("analyze", source, *chosen, "--out", out, *sets(settings), status=status).stderr
        return out


def _word(word):
    return os.fspath(word) if isinstance(word, os.PathLike) else str(word)
