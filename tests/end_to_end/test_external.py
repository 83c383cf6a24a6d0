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
