"""The standard suites: instances, their addresses and their reference values, as data."""

from pathlib import Path

from harness import hookimpl


@hookimpl
def harness_suites() -> list[Path]:
    return sorted(Path(__file__).parent.glob("*.toml"))
