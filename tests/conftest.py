import os

import pytest

from support.program import ROOT, Lambert


@pytest.fixture
def lambert(tmp_path):
    program = Lambert(tmp_path)
    yield program
    program.stop_all()


@pytest.fixture(scope="session")
def data():
    """The folder of real measurements and reference values, which is not part of the repository."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"no reference data in {folder}")
    return folder
