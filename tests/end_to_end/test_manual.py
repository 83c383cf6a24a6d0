"""What is written about the program agrees with it."""
import json
import re

import jsonschema
import pytest
import yaml

from support.program import CONFIGS, ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def test_the_plugin_reference_is_current(lambert):
    made = lambert("plugins", "list", "--markdown").stdout
    assert made == (ROOT / "docs/plugin-reference.md").read_text(), "run sdk/dev docs"


def test_the_man_page_names_every_command(lambert):
    commands = re.findall(r"^  ([a-z]+)  ", lambert("--help").stdout, re.M)
    page = (ROOT / "core/cli/lambert.1").read_text()
    assert len(commands) > 10 and [name for name in commands if not re.search(rf'\.BI? "?{name}\b', page)] == []


def anchors_of(page):
    return [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-")
            for title in re.findall(r"^#+ (.*)", page.read_text(), re.M)]


def test_every_link_leads_somewhere_and_every_page_is_listed():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            file = page.parent / target if target else page
            assert file.exists() and (not anchor or anchor in anchors_of(file)), f"{page.name}: {target}#{anchor}"
        assert f"docs/{page.name}" in PAGES[0].read_text() or page == PAGES[0]


def test_every_config_is_named_by_a_test_or_included_by_another_config():
    users = [*ROOT.glob("tests/*/*.py"), *CONFIGS.rglob("*.yaml")]
    text = "".join(re.sub(r"#.*", "", file.read_text()) for file in users)
    run_by_folder = ("analysis", "stations")
    assert [file.name for file in CONFIGS.rglob("*.yaml")
            if file.name not in text and file.parent.name not in run_by_folder] == []


@pytest.fixture
def validator(lambert):
    schema = json.loads(lambert("schema").stdout)
    kind = jsonschema.validators.validator_for(schema)
    kind.check_schema(schema)
    return kind(schema)


def test_every_config_fits_the_schema(validator):
    files = sorted(CONFIGS.rglob("*.yaml"))
    errors = [(file.name, error.message) for file in files
              for error in validator.iter_errors(yaml.safe_load(file.read_text()))]
    assert files and errors == []


@pytest.mark.parametrize("text", ["steps: [{wait: 30}]", "step: []", "devices: {m: {driver: md22, comand: daq.204}}",
                                  "analysis: {d: {method: response_fit, model: cubic}}"])
def test_the_schema_refuses_a_slip(validator, text):
    assert not validator.is_valid(yaml.safe_load("lambert: 1\n" + text))
