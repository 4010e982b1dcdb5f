"""Defines the records of a run: its key, the outcome from its worker, and the public `Run`."""

from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from harness.core.components import Figures, Sense, Solution
from harness.core.solving import Budget
from harness.store.insides import Inside
from harness.suites.references import Reference, Standing

Status: TypeAlias = Literal["ok", "invalid", "error", "timeout"]
Trace: TypeAlias = list[tuple[int, float, float]]
CpuUse: TypeAlias = Literal["starved", "parallel"]

_CLEAR_SHARE, _CLEAR_SECONDS = 0.2, 0.005
_NOT_IN_JSON = ("trace", "resumed", "setup_seconds", "_inside")


def cpu_use(seconds: float, cpu_seconds: float | None) -> CpuUse | None:
    """Whether a run got clearly less than one core, or more."""
    if cpu_seconds is None:
        return None
    if abs(cpu_seconds - seconds) <= max(_CLEAR_SHARE * seconds, _CLEAR_SECONDS):
        return None
    return "starved" if cpu_seconds < seconds else "parallel"


def is_late(budget: Budget, seconds_to_best: float | None) -> bool:
    """Whether a run's solution came after its time budget."""
    return (seconds_to_best or 0) > budget._deadline


@dataclass(frozen=True)
class RunKey:
    """The identity of a run. Two runs with the same key are the same run in a database.

    The `fingerprint` of a planned run is empty, since only its worker can tell.
    """

    problem: str
    instance: str
    instance_hash: str
    solver: str
    fingerprint: str
    budget: Budget
    seed: int


class Loaded(str):
    """The sources that a worker has loaded before a run, as JSON. They stand if the worker dies."""


@dataclass(frozen=True)
class Outcome:
    """What a worker reports of a run. `stopped_at` is the cost at which it was ended early, if so.

    `environment` has the versions and the CPU of another machine, if one made the run.
    `setup_seconds` is the part of `seconds` before the first iteration, and `peak_bytes` the memory
    that the search took. `pace` is the time of a fixed task just before and after it. `leftover`
    names what the run left behind in its worker, and `sources` what it loaded, as JSON.
    `out_of_bounds` says that an `IndexError` ended it.
    """

    status: Status
    message: str | None = None
    value: int | float | None = None
    iterations: int = 0
    seconds: float = 0.0
    seconds_to_best: float | None = None
    stopped_at: float | None = None
    solution: Solution | None = None
    trace: Trace = field(default_factory=list)
    criteria: Figures = field(default_factory=dict)
    notes: Figures = field(default_factory=dict)
    environment: tuple[dict[str, str], str] | None = None
    cpu_seconds: float | None = None
    setup_seconds: float | None = None
    peak_bytes: int | None = None
    pace: float | None = None
    leftover: str = ""
    sources: str = "{}"
    out_of_bounds: bool = False
    _inside: Inside | None = None

    @property
    def starved(self) -> bool:
        return cpu_use(self.seconds, self.cpu_seconds) == "starved"


@dataclass(frozen=True)
class Run:
    """The result of one solver on one instance, with one seed and one budget.

    - `problem` and `solver` are specs, and `instance` is a name. `seed` and `budget` are what the
      run was given.
    - `status` is `ok`, `invalid` for a solution that the evaluator refused, `error` or `timeout`.
      `message` says why a run is not ok.
    - `solution` is the best solution, as a dictionary, and `value` is its value by the evaluator.
    - `reference` is the instance's best known value, and `standing` is `proven`, `published` or
      `ours`. `gap` is how much worse the value is, in percent. Without a reference all are None.
    - `iterations` and `seconds` are what the search spent. Compiling does not count.
    - `seconds_to_best` is when the solution was found, and `setup_seconds` is the part of `seconds`
      before the first iteration.
    - `cpu_seconds` is the CPU time of the search, an outside program's included. It is None for a
      run that was killed, or stored by an older release.
    - `trace` lists (iteration, seconds, value) for each new best solution.
    - `criteria` are further figures from the problem's evaluator. `notes` are figures from the
      solver, which nothing checks.
    - `instance_hash` is a hash of the instance's content, and `fingerprint` one of the code.
    - `resumed` is true if the run was taken from the database instead of being made.

    For example:

        run = harness.solve("tai30a", solver="tabu", time=0.5)
        print(run.status, run.value, run.gap)
    """

    problem: str
    instance: str
    solver: str
    seed: int
    status: Status
    value: int | float | None
    reference: int | float | None
    standing: Standing | None
    gap: float | None
    iterations: int
    seconds: float
    seconds_to_best: float | None
    solution: Solution | None
    criteria: Figures
    notes: Figures
    message: str | None
    budget: Budget
    instance_hash: str
    fingerprint: str
    trace: Trace = field(repr=False)
    resumed: bool = field(compare=False)
    cpu_seconds: float | None = None
    setup_seconds: float | None = None
    _inside: Inside | None = field(default=None, repr=False, compare=False)

    @property
    def late(self) -> bool:
        """Whether the run's first solution came only after its time budget."""
        return is_late(self.budget, self.seconds_to_best)

    @property
    def cpu_use(self) -> CpuUse | None:
        """`starved` if the run got clearly less than one core, `parallel` if more, else None."""
        return cpu_use(self.seconds, self.cpu_seconds)

    def to_json(self) -> dict[str, Any]:
        """The object that `--json` prints. It lacks `trace`, `resumed` and `setup_seconds`."""
        fields = {k: v for k, v in vars(self).items() if k not in _NOT_IN_JSON}
        marks = {"cpu_use": self.cpu_use, "late": self.late}
        return fields | {"budget": vars(self.budget).copy()} | marks


def make_run(
    key: RunKey, outcome: Outcome, reference: Reference | None, sense: Sense, resumed: bool
) -> Run:
    value = outcome.value
    return Run(
        **vars(key),
        **{name: entry for name, entry in vars(outcome).items() if name in Run.__annotations__},
        reference=reference.value if reference else None,
        standing=reference.standing if reference else None,
        gap=reference.gap(value, sense) if reference and value is not None else None,
        resumed=resumed,
    )
