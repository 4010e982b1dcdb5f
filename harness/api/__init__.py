"""This package offers the commands as Python functions.

Bad input raises `InputError`, and notices come as `HarnessWarning`.
"""

from harness.analysis.claims import Reproduction
from harness.analysis.inspection import Inspection
from harness.analysis.ranking import Leaderboard
from harness.api.authoring import check, composition, describe, installed, new
from harness.api.experiments import trial, tunable, tune
from harness.api.results import compare, export, leaderboard, pack, records, report, reproduce
from harness.api.running import fetch, inspect, merge, run, solve, verify
from harness.authoring.catalogue import Description
from harness.authoring.findings import Conformance
from harness.compare.findings import Trial
from harness.compare.gate.comparison import Comparison
from harness.compare.scoring.client import score
from harness.compare.scoring.orders import Score
from harness.compare.tunable import Tunable
from harness.compare.tuning import Tuning
from harness.running.verifying import Verification
from harness.store.records import Run

__all__ = [
    "Comparison",
    "Conformance",
    "Description",
    "Inspection",
    "Leaderboard",
    "Reproduction",
    "Run",
    "Score",
    "Trial",
    "Tunable",
    "Tuning",
    "Verification",
    "check",
    "compare",
    "composition",
    "describe",
    "export",
    "fetch",
    "inspect",
    "installed",
    "leaderboard",
    "merge",
    "new",
    "pack",
    "records",
    "report",
    "reproduce",
    "run",
    "score",
    "solve",
    "trial",
    "tunable",
    "tune",
    "verify",
]
