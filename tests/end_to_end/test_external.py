"""The stage that runs a program."""
import sys

import pytest

from support.program import column


def analyse(lambert, script, status=0, **settings):
    return lambert.analyze(lambert.write("scan.csv", "angle_deg,f_b\n0,1\n60,0.9\n85,0.8\n"), {"analysis": {
        "cosine": {"method": "cosine_response"},
        "mine": {"method": "external", "command": [sys.executable], "script": lambert.write("mine.py", script),
                 "from": "cosine", **settings}}}, status=status)


def test_the_shipped_example_gets_the_table_and_gives_results(lambert):
    out = lambert.analyze(lambert.write("scan.csv", "angle_deg,f_b\n0,1\n60,0.9\n85,0.8\n"), "analysis/external.yaml")
    assert (out.value("bands", "inner_pct"), out.value("bands", "outer_pct")) == pytest.approx((10, 20))
    assert column(out.table("bands.bands"), "largest_pct") == pytest.approx([10, 20])


def test_arguments_pass_through_no_shell(lambert):
    code = "import json, sys; json.dump({'results': {'word': sys.argv[1]}}, open(sys.argv[-1] + '/results.json', 'w'))"
    assert analyse(lambert, "", command=[sys.executable, "-c", code, "$HOME; *"]).value("mine", "word") == "$HOME; *"


@pytest.mark.parametrize("script, cause", [("raise ValueError('no good')", "no good"), ("pass", "wrote neither")])
def test_a_failure_is_reported_with_the_programs_words(lambert, script, cause):
    assert cause in analyse(lambert, script, 2).said


def test_a_program_is_ended_at_its_time_limit(lambert):
    assert "time limit of 0.3 s" in analyse(lambert, "import time; time.sleep(999)", 2, time_limit="0.3 s").said


WRITES = """import json, pathlib, sys
out = pathlib.Path(sys.argv[-1])
(out / "fit.csv").write_text("x_mm,low_V,high_V\\n1,12.25,7\\n2,13.75,8\\n")
(out / "1 sketch.svg").write_text("<svg xmlns='http://www.w3.org/2000/svg'><script>alert(1)</script></svg>")
"""


def test_the_report_shows_tables_and_images_unasked(lambert):
    report = analyse(lambert, WRITES).report
    assert "13.75" in report and '<img src="data:image/svg+xml;base64,PHN2Zy' in report and "alert(1)" not in report


def test_plots_are_drawn_from_the_programs_tables(lambert):
    def described(status=0, **plot):
        plots = [{"table": "fit", "x": "x_mm", "y": ["low_V", "high_V"], **plot}]
        content = {"captions": {"fit": ""}, "plots": plots}
        return analyse(lambert, WRITES + f"(out / 'results.json').write_text(json.dumps({content}))", status)
    report = described(title="<b>Two</b>", y_label="Signal (V)").report
    assert all(text in report for text in ("&lt;b&gt;Two", ">x_mm</text>", ">Signal (V)</text>", ">high_V</text>"))
    assert ">13.75</td>" not in report
    assert "absent" in described(2, y="absent").said and "absent" in described(2, table="absent").said
