"""Libraries from other compilers, from an older header, and ones that are no use."""
import json
import re
import subprocess

import pytest

from support.program import BUILD, ROOT, column

PLAIN_C = ROOT / "sdk/examples/plain_c/plain_c_sensor.c"
FROZEN = ROOT / "tests/sdk/abi_1"


def build(lambert, compiler, source, *flags, name="plugin"):
    library = lambert.home / f"{name}.so"
    subprocess.run([compiler, "-shared", "-fPIC", "-Wall", "-Werror", *flags, source, "-o", library], check=True)
    lambert.environment["LAMBERT_PLUGIN_PATH"] = str(lambert.home)
    return library


def read(lambert, **device):
    run = lambert.run({"devices": {"meter": device}, "steps": [{"read": ["meter"], "samples": 3}]})
    return column(run.readings(), "meter_V")[0], run.said


@pytest.mark.compiles
@pytest.mark.parametrize("headers, source", [(ROOT / "sdk/include", PLAIN_C), (FROZEN, FROZEN / PLAIN_C.name)],
                         ids=["current", "frozen"])
def test_a_plugin_in_plain_c_works(lambert, headers, source):
    lambert("plugins", "check", build(lambert, "gcc", source, "-std=c99", "-pedantic", f"-I{headers}"))
    assert read(lambert, driver="plain_c_sensor", step="500 mV")[0] == 1


@pytest.mark.compiles
def test_a_quantity_whose_name_cannot_be_a_columns_is_refused(lambert):
    source = lambert.write("odd.c", PLAIN_C.read_text().replace('"", "V"', '"300 nm", "V"'))
    build(lambert, "gcc", source, f"-I{ROOT / 'sdk/include'}")
    plan = lambert.write("plan.yaml", {"devices": {"m": {"driver": "plain_c_sensor"}}, "steps": [{"read": ["m"]}]})
    assert "'300 nm' cannot name a quantity" in lambert.refuses("check", plan)


def test_the_interface_has_only_grown_at_its_ends():
    def declarations(folder):
        code = "".join(header.read_text() for header in sorted(folder.glob("lambert/abi/*.h")))
        return "".join(re.sub(r"/\*.*?\*/", "", code, flags=re.S).split())

    current, frozen = declarations(ROOT / "sdk/include"), declarations(FROZEN)
    parts = re.findall(r'struct\w+\{[^}]*|LAMBERT_\w+=\d+|#defineLAMBERT_\w+"[^"]+"', frozen)
    assert len(parts) > 70 and [part for part in parts if part not in current] == []


@pytest.mark.compiles
def test_a_plugin_built_with_clang_works(lambert):
    build(lambert, "clang++-16", ROOT / "sdk/templates/sensor/plugin.cpp", "-std=c++20", f"-I{ROOT}/sdk/include")
    assert read(lambert, driver="my_plugin", gain=4)[0] == 0.25


@pytest.mark.compiles
def test_useless_libraries_are_each_named_and_the_others_work(lambert):
    sound = build(lambert, "gcc", PLAIN_C, f"-I{ROOT}/sdk/include")
    sources = {"foreign": "int answer(void) { return 42; }",
               "newer": "unsigned library[4] = {16, 99}; void* lambert_entry(void) { return library; }",
               "crashing": "__attribute__((constructor)) static void boom(void) { __builtin_trap(); }"}
    for name, text in sources.items():
        build(lambert, "gcc", lambert.write(f"{name}.c", text), name=name)
    lambert.write("text.so", "This is no library at all, although it is long enough to be taken for one.")
    lambert.write("cut.so", sound.read_bytes()[:3000])
    value, said = read(lambert, driver="plain_c_sensor")
    assert value == 2
    for name, cause in [("foreign", "not a Lambert plugin"), ("newer", "update Lambert"), ("crashing", "crashes"),
                        ("text", "cannot be loaded"), ("cut", "damaged")]:
        assert any(cause in line.partition(f"{name}.so")[2] for line in said.splitlines()), said


@pytest.mark.parametrize("flaw, check", [
    ("", None), ("no_help", "descriptor"), ("eager", "life cycle"), ("crashes", "life cycle"),
    ("prints", "life cycle"), ("dies_of_zero", "bad parameters"), ("hides_errors", "errors"),
    ("ignores_stop", "cancelling"), ("stays_on", "safe state")])
def test_check_finds_each_flaw(lambert, flaw, check):
    lambert.environment["FLAW"] = flaw
    found = lambert("plugins", "check", BUILD / "tests/plugins/flawed_lamp.so", "--json", status=2 if flaw else 0)
    outcomes = {name: verdict["outcome"] for name, verdict in json.loads(found.stdout)["flawed_lamp"].items()}
    assert outcomes[check] == "FAILED" if flaw else set(outcomes.values()) == {"ok"}


@pytest.mark.long
def test_every_shipped_plugin_keeps_its_contracts(lambert):
    libraries = sorted(BUILD.glob("lib/lambert/plugins/*/*.so"))
    assert len(libraries) == len({source.parent for source in ROOT.glob("plugins/*/*/*.cpp")
                                  if source.parts[-3] != "lib"})
    said = [lambert("plugins", "check", library, status=None) for library in libraries]
    assert [done.stdout + done.stderr for done in said if done.returncode] == []


@pytest.mark.parametrize("name, settings", [("newport_esp301", []), ("text_axis", [
    "move=GO {position}", "done={query: A, pattern: ''}"])])
def test_an_axis_of_any_unit_keeps_its_contracts_once_it_has_a_travel(lambert, name, settings):
    words = [word for setting in ["travel=[0 deg, 90 deg]", *settings] for word in ("--set", setting)]
    said = lambert("plugins", "check", BUILD / f"lib/lambert/plugins/motors/{name}.so", *words).stdout
    assert re.search("ok +errors", said) and re.search("ok +safe state", said)
