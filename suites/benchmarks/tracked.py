"""What asv tracks: every solver of the regression suite, and the host."""

import runpy
from pathlib import Path

from harness.tracking import host_benchmarks, suite_benchmarks

# The harness here is that of the commit being measured, which may be too old to do this itself.
_GUARD = runpy.run_path(str(Path(__file__).parents[2] / "harness/regression/asv_versions.py"))

globals().update(_GUARD["as_discovered"]("regression", suite_benchmarks("regression")))
globals().update(host_benchmarks("taillard", "tai10a", "taillard"))
