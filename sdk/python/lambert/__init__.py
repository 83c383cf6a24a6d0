"""Runs Lambert, and opens its folders. The program is the one in $LAMBERT, else `lambert` on the PATH.

    run = lambert.run("sweep.yaml", out="a")
    run.readings                                # a pandas DataFrame
    run.results["diffuse"]["f_d"].value         # and .u, .unit
"""

from .commands import Estimate, analyze, check, resume, run, safe
from .commands import open as open  # noqa: F401
from .errors import BadInput, Error, Fault, Interrupted, Stopped
from .folder import Folder, Result

# Without `open`, so that `from lambert import *` leaves the built-in one alone.
__all__ = ["BadInput", "Error", "Estimate", "Fault", "Folder", "Interrupted", "Result", "Stopped",
           "analyze", "check", "resume", "run", "safe"]
