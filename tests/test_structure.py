"""The lint's rules about the tree, on small trees that break them."""
import pytest

import structure


@pytest.fixture
def findings(tmp_path):
    for folder in ("core/runtime", "core/text", "plugins/analysis/cie_f2", "plugins/analysis/comparison",
                   "plugins/lib/sun", "sdk"):
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / "core/layers.txt").write_text("# Lowest first.\nruntime\ntext\n")

    def after_writing(file, line):
        (tmp_path / file).parent.mkdir(exist_ok=True)
        (tmp_path / file).write_text(f"\n{line}\n")
        return "\n".join(structure.findings(tmp_path))
    return after_writing


@pytest.mark.parametrize("file, line, told", [
    ("core/runtime/a.hpp", '#include "text/b.hpp"', "core/runtime/a.hpp:2: runtime includes text"),
    ("core/new/a.cpp", "", "wrong about 'new'"),
    ("core/text/a.cpp", "#include <sys/mman.h>", "one operating system"),
    ("core/text/a.cpp", 'auto name = "cie_f2";', "'cie_f2' names a plugin"),
    ("core/text/a.cpp", 'load("{method: comparison}");', "names a plugin"),
    ("core/text/a.cpp", 'registry.find("comparison");', "names a plugin"),
    ("plugins/lib/sun/a.cpp", '#include "../../../core/text/b.hpp"', "climbs out"),
])
def test_a_line_that_breaks_the_shape_of_the_tree_is_refused(findings, file, line, told):
    assert told in findings(file, line)


@pytest.mark.parametrize("file, line", [
    ("core/text/a.cpp", '#include "runtime/b.hpp"'),
    ("core/runtime/a.cpp", "#include <sys/mman.h>"),
    ("core/text/a.cpp", 'save(folder / "comparison.json");  // of the sun'),
])
def test_what_the_layers_allow_passes(findings, file, line):
    assert findings(file, line) == ""
