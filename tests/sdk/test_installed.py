"""A lab's own plugins, against an installation that has been moved."""
import os
import re
import subprocess
import urllib.request

import pytest

from support.program import BUILD, ROOT, Folder, Lambert, column

pytestmark = pytest.mark.compiles


def shell(commands, folder, prefix):
    environment = {**os.environ, "PATH": f"{prefix}/bin:{os.environ['PATH']}", "LAMBERT_PLUGIN_PATH": ""}
    done = subprocess.run(["bash", "-e", "-c", commands], cwd=folder, env=environment, text=True,
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    assert done.returncode == 0, done.stdout
    return done.stdout


def commands_in(page):
    return "".join(re.findall(r"```sh\n(.*?)```", page.read_text(), re.S))


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    subprocess.run(["cmake", "--install", BUILD, "--prefix", folder / "first"], check=True, capture_output=True)
    return (folder / "first").rename(folder / "moved here")


def test_it_runs_its_starter_files_from_any_folder(prefix, tmp_path):
    shell("lambert init lab && cd lab && lambert run cosine-sweep.yaml --out out", tmp_path, prefix)
    assert Folder(tmp_path / "lab/out").status == "complete"
    for file in "man/man1/lambert.1", "bash-completion/completions/lambert", "doc/lambert/safety.md":
        assert (prefix / "share" / file).is_file()


def test_it_carries_the_readme_and_the_notices_of_what_is_compiled_in(prefix):
    documents = prefix / "share/doc/lambert"
    links = re.findall(r"\]\((?!http)([^)#]+\.md)", (documents / "README.md").read_text())
    assert links and [link for link in links if not (documents / link).is_file()] == []
    for library in "Asio", "Boost", "Chart.js", "CLI11", "Eigen", "fast_float", "Mustache", "nlohmann-json":
        assert "copyright" in (documents / f"notices/{library}.txt").read_text().lower()
        assert library in (documents / "copyright").read_text()


def test_its_python_package_finds_it_on_the_path(prefix, tmp_path):
    script = "import lambert; print(lambert.__file__, lambert.check('lab/cosine-sweep.yaml').points)"
    said = shell(f'lambert init lab; LAMBERT= PYTHONPATH="{prefix}/lib/python3/dist-packages" python3 -c "{script}"',
                 tmp_path, prefix)
    assert f"{prefix}/lib/python3/dist-packages/lambert/__init__.py 1" in said


@pytest.mark.parametrize("role", ["spectrometer", "daq", "axis", "light", "reader"])
def test_a_new_project_builds_passes_its_checks_and_runs_its_example(prefix, tmp_path, role):
    shell(f"lambert plugins new {role} acme_{role}", tmp_path, prefix)
    project = tmp_path / f"acme_{role}"
    example = (project / "example.yaml").read_text().splitlines()[0].lstrip("# ")
    said = shell(commands_in(project / "README.md") + example + " --out out", project, prefix)
    assert "100% tests passed" in said and (project / "out/report.html").is_file()


def test_the_tutorials_plugins_work_together_in_a_sweep(prefix, tmp_path):
    for page in "writing-a-driver.md", "writing-an-analysis.md":
        assert "100% tests passed" in shell(commands_in(ROOT / "docs" / page), tmp_path, prefix)
    assert len((tmp_path / "my_meter/plugin.cpp").read_text().splitlines()) < 40
    lambert = Lambert(tmp_path, prefix / "bin/lambert")
    lambert.environment["LAMBERT_PLUGIN_PATH"] = f"{tmp_path}/my_meter/build:{tmp_path}/worst_error/build"
    run = lambert.run({
        "devices": {"arm": {"driver": "simulated_axis"}, "radiometer": {"driver": "my_meter", "gain": 8}},
        "steps": [{"sweep": {"arm": {"from": "-60 deg", "to": "60 deg", "step": "30 deg"}}, "read": ["radiometer"]}],
        "analysis": {"cosine": {"method": "cosine_response"}, "mine": {"method": "worst_error", "up_to": "60 deg"}}})
    assert column(run.readings(), "radiometer_V") == [0.125] * 5
    assert run.value("mine", "largest_pct") == pytest.approx(100)  # a constant over cos 60


def test_the_moved_tree_serves_its_console(prefix, tmp_path):
    lambert = Lambert(tmp_path, prefix / "bin/lambert")
    try:
        address = lambert.start("serve", "--port", 0).stdout.readline().strip()
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address, timeout=30) as page:
            assert b"Lambert" in page.read()
    finally:
        lambert.stop_all()
