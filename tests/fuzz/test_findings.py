"""Whatever a fuzzer once found stays mended."""
import os
import subprocess

import pytest

from support.program import BUILD, PATIENCE_S, ROOT


@pytest.mark.parametrize("file", sorted(ROOT.glob("tests/fuzz/findings/*/*")),
                         ids=lambda file: f"{file.parent.name}/{file.name}")
def test_a_finding_is_read_or_refused(file):
    done = subprocess.run([BUILD / "tests/lambert_fuzz", file], env={**os.environ, "FUZZ_TARGET": file.parent.name},
                          capture_output=True, timeout=PATIENCE_S)
    assert done.returncode == 0, done.stderr
