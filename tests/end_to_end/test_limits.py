"""Input past a stated limit is refused by name, in little memory."""
import gzip
import io
import os
import re
import resource
import zipfile

import pytest

HEAD = "lambert: 1\ndevices: {arm: {driver: simulated_axis}, meter: {driver: simulated_sensor}}\n"
ALIASES = "a0: &a0 [x, x]\n" + "".join(f"a{i}: &a{i} [*a{i - 1}, *a{i - 1}]\n" for i in range(1, 40))
SWEEP = "{arm: {from: 0 deg, to: 90 deg, step: %s deg}}, read: [meter]"


def workbook(rows):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        book.writestr("xl/workbook.xml", '<workbook><sheets><sheet name="A" r:id="a"/></sheets></workbook>')
        book.writestr("xl/_rels/workbook.xml.rels",
                      '<Relationships><Relationship Id="a" Target="worksheets/sheet1.xml"/></Relationships>')
        book.writestr("xl/worksheets/sheet1.xml", b"<worksheet><sheetData>" + rows + b"</sheetData></worksheet>")
    return packed.getvalue()


CASES = {
    "size.yaml": lambda: HEAD + "# padding\n" * 200_000,
    "nesting.yaml": lambda: HEAD + "steps: " + "[" * 100_000,
    "aliases.yaml": lambda: HEAD + ALIASES,
    "includes.yaml": lambda: "lambert: 1\ninclude: 0.yaml\n",
    "points.yaml": lambda: HEAD + "steps: [{sweep: %s}]" % (SWEEP % "1e-9"),
    "repeats.yaml": lambda: HEAD + "steps: [{repeat: 99999, steps: [{sweep: %s}]}]" % (SWEEP % "0.001"),
    "samples.yaml": lambda: HEAD + "steps: [{read: [meter], samples: 99999999999}]",
    "line.csv": lambda: "angle_deg,f_b\n0,1\n1," + "1" * (3 << 20) + "\n",
    "columns.csv": lambda: "angle_deg" + ",f_b" * 19_999 + "\n" + ("1," * 20_000 + "\n") * 3,
    "size.csv": lambda: "angle_deg,f_b\n" + "10,1.00000\n" * 7_000_000,
    "bomb.csv.gz": lambda: gzip.compress(b"angle_deg,f_b\n") + gzip.compress(b"10,1.00000\n" * 1_000_000) * 200,
    "bomb.xlsx": lambda: workbook(b"<row/>" * 20_000_000),
}


@pytest.mark.measures_memory
@pytest.mark.parametrize("name", CASES)
def test_input_past_a_limit_is_refused(lambert, name):
    for level in range(100):
        lambert.write(f"{level}.yaml", f"lambert: 1\ninclude: {level + 1}.yaml\n")
    file = lambert.write(name, CASES[name]())
    # Refusing must fit in 200 MB of data.
    process = lambert.start("check" if name.endswith("yaml") else "analyze", name,
                            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (200_000_000,) * 2))
    said = lambert.finish(process, 2)
    os.remove(file)
    assert re.search("limit|at most|from 1 to", said), said
