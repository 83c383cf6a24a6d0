"""Checks that the sources keep the shape that docs/architecture.md describes. `sdk/dev lint` runs it."""
import re
import sys
from pathlib import Path

# The only folders of the core that may use headers which belong to one operating system.
SYSTEM_FOLDERS = ("runtime", "transport")
SYSTEM_HEADER = re.compile(r"sys/|linux/|(spawn|termios|malloc)\.h")
# Plugins whose names are also plain words. The core may use the word, but not to name the plugin.
PLAIN_WORDS = {"acceptance", "alignment", "comparison", "external", "linearity", "polarization"}


def lines_of(root, folder):
    """Each line of C or C++ under a folder, as (file, place, text)."""
    for file in sorted((root / folder).rglob("*")):
        if file.suffix in (".c", ".h", ".cpp", ".hpp"):
            for number, text in enumerate(file.read_text(encoding="utf-8").splitlines(), 1):
                yield file, f"{file.relative_to(root)}:{number}", text


def includes_of(root, folder):
    """Each include under a folder, as (file, place, header)."""
    for file, place, text in lines_of(root, folder):
        if found := re.match(r'\s*#\s*include\s*["<]([^">]+)', text):
            yield file, place, found[1]


def climbing_includes(root):
    for folder in ("core", "plugins", "sdk"):
        for _, place, header in includes_of(root, folder):
            if "../" in header:
                yield f"{place}: an include climbs out of its folder; core and plugins may share only the SDK"


def broken_layers(root):
    core = root / "core"
    layers = re.findall(r"^\w+", (core / "layers.txt").read_text(), re.MULTILINE)
    folders = {folder.name for folder in core.iterdir() if folder.is_dir()}
    for name in sorted(folders ^ set(layers)):
        yield f"core/layers.txt: it must list exactly the folders of the core, and is wrong about '{name}'"
    for file, place, header in includes_of(root, "core"):
        own, other = file.relative_to(core).parts[0], header.split("/")[0]
        if own in layers and other in layers[layers.index(own) + 1:]:
            yield f"{place}: {own} includes {other}, which core/layers.txt puts above it"
        if own not in SYSTEM_FOLDERS and SYSTEM_HEADER.match(header):
            yield f"{place}: <{header}> belongs to one operating system, so its calls go in core/runtime"


def plugins_named_in_core(root):
    names = {folder.name for folder in root.glob("plugins/*/*") if folder.parent.name != "lib"}
    as_a_name = r'(?:method|driver|format)\W+|(?:find|name ==)\W*"'
    patterns = [rf"(?:{as_a_name if name in PLAIN_WORDS else ''})\b{name}\b" for name in sorted(names)]
    naming = re.compile("|".join(patterns))
    for _, place, text in lines_of(root, "core"):
        if found := naming.search(text):
            yield f"{place}: '{found[0]}' names a plugin; the core knows roles, and asks Registry::default_for"


def findings(root):
    return [*climbing_includes(root), *broken_layers(root), *plugins_named_in_core(root)]


if __name__ == "__main__":
    sys.exit("\n".join(findings(Path(__file__).resolve().parent.parent)) or 0)
