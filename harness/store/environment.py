"""The versions and the processor that a run was made with."""

import os
import platform
import re
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, entry_points, version
from pathlib import Path

_OPTIMISERS = ("scipy", "highspy", "ortools", "dwave-samplers")


def versions() -> dict[str, str]:
    """Python, the numerical libraries, and each distribution that holds a bundle."""
    found = {"python": platform.python_version()}
    for name in ("tabu-harness", "numpy", "numba", "llvmlite", *_OPTIMISERS):
        with suppress(PackageNotFoundError):
            found[name] = version(name)
    distributions = (point.dist for point in entry_points(group="harness"))
    return found | {dist.name: dist.version for dist in distributions if dist}


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def processor() -> str:
    with suppress(OSError):
        text = Path("/proc/cpuinfo").read_text()
        fields = dict(reversed(re.findall(r"^(.+?)\s*: (.*)$", text, re.MULTILINE)))
        if {"model name", "cpu family", "model"} <= fields.keys():
            return "{model name} (family {cpu family}, model {model})".format_map(fields)
    return platform.processor() or platform.machine()
