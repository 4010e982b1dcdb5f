"""Defines the two sides that the gate compares: code that makes runs on request, or a baseline."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol, TypeAlias

from harness.core.errors import InputError
from harness.core.solving import Budget
from harness.regression.revisions import Checkout
from harness.store.rows import Sample
from harness.suites.loading import is_path

Key: TypeAlias = tuple[str, str, str]
"""A problem, an instance and a solver."""


@dataclass(frozen=True)
class Offer:
    """What one side of the gate can run.

    `entries` has a model run for each problem, instance and solver. `seeds` is the suite's number
    of seeds, and `most_seeds` the most that the side can supply. The `outside` entries use no file
    of the side's checkout.
    """

    entries: dict[Key, Sample]
    seeds: int
    most_seeds: int
    outside: frozenset[Key] = frozenset()


@dataclass(frozen=True)
class Order:
    """What both sides are to run. The paths are as the user gave them."""

    suite: str
    solvers: Sequence[str] = ()
    plugins: Sequence[Path] = ()
    allow_commands: bool = False


class Side(Protocol):
    """One side of the gate, which says what it can run and supplies those runs."""

    def offer(self) -> Offer: ...

    def run(self, key: Key, seed: int) -> Sample | None: ...


class Stored:
    """A side that answers from a baseline. `reserve` are the baseline's runs on further seeds."""

    def __init__(self, samples: Sequence[Sample], reserve: Sequence[Sample]) -> None:
        self._runs = {(run[:3], run.seed): run for run in [*samples, *reserve]}
        seeds, most = (1 + max(run.seed for run in own) for own in (samples, [*samples, *reserve]))
        self._offer = Offer({run[:3]: run for run in samples}, seeds, most)

    def offer(self) -> Offer:
        return self._offer

    def run(self, key: Key, seed: int) -> Sample | None:
        return self._runs.get((key, seed))


def _server(checkout: Checkout | None) -> Path:
    own = checkout and checkout.site / "harness" / "regression" / "server.py"
    return own if own and own.exists() else Path(__file__).with_name("server.py")


def _plugin(path: Path, checkout: Checkout | None) -> Path:
    """A side's own version of a plugin. One that git ignores, or that lies outside, is shared."""
    return (checkout and checkout.counterpart(path)) or path.absolute()


class Served:
    """A side that makes its runs in a server process with one worker.

    It runs the code of a checkout, or else the code of this process. `inputs` are the files that
    it has read so far, or their originals in the working tree.
    """

    def __init__(self, order: Order, checkout: Checkout | None = None) -> None:
        self._order, self._checkout = order, checkout
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        self.inputs: set[Path] = set()
        self._plan: dict[str, Any] = {}
        self._entries: dict[Key, tuple[int, Sample]] = {}
        own_path = {"PYTHONPATH": os.pathsep.join(entry or "." for entry in sys.path)}
        options = {
            "plugins": [str(_plugin(path, checkout)) for path in order.plugins],
            "allow_commands": order.allow_commands,
        }
        suite = Path(order.suite).absolute() if checkout and is_path(order.suite) else order.suite
        self._process = subprocess.Popen(
            [sys.executable, "-P", _server(checkout), suite, *order.solvers],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            cwd=checkout.folder if checkout else None,
            env=(checkout.environment() if checkout else os.environ | own_path)
            | {"HARNESS_GATE": json.dumps(options)},
        )

    def _answer(self) -> dict[str, Any]:
        assert self._process.stdout
        if line := self._process.stdout.readline():
            answer = json.loads(line)
            for path in map(Path, answer.get("inputs", ())):
                self.inputs.add(self._checkout.original(path) if self._checkout else path)
            return answer
        self._process.wait()
        self._errors.seek(0)
        said = self._errors.read().decode(errors="replace").strip().splitlines()[-10:]
        label = self._checkout.label if self._checkout else "the suite"
        if self._checkout and "there is no program" in "".join(said):
            said += ["Each side runs in a fresh checkout. Say how to build it there: --build make."]
        raise InputError("\n".join([f"cannot run {label}:", *said]))

    def offer(self) -> Offer:
        if not self._plan:
            self._plan = self._answer()
            for number, entry in enumerate(self._plan["entries"]):
                # Both sides run here, whatever each calls the CPU, and even if it has no name.
                facts = {"budget": Budget(**entry["budget"]), "cpu": "this one"}
                model = Sample(**entry | facts | {"suite": self._order.suite})
                self._entries[model[:3]] = number, model
        entries = {key: model for key, (_, model) in self._entries.items()}
        return Offer(entries, self._plan["seeds"], sys.maxsize, frozenset(self._outside()))

    def _outside(self) -> Iterator[Key]:
        """The entries that use no file of the checkout. Using the working tree's is an error."""
        if not (checkout := self._checkout) or "files" not in self._plan:
            return
        for key, (number, _) in self._entries.items():
            files = [checkout.folder / name for name in self._plan["files"][number]]
            for file in filter(checkout.counterpart, map(Path.resolve, files)):
                if not checkout.holds(file):
                    raise InputError(
                        f"{key[2]} would use the working tree's {file} on both sides. Name a "
                        "program by its relative path, and a single-file plugin with --plugin. "
                        "Start the gate in the folder of a bundle's pyproject.toml."
                    )
            if not any(map(checkout.holds, files)):
                yield key

    def has_dropped(self, key: Key) -> bool:
        """Whether its suite no longer has the instance, or leaves the solver out or skips it."""
        problem, instance, solver = key
        left_out = [problem, solver.partition("[")[0]] in self._plan["left_out"]
        return left_out or [problem, instance] not in self._plan["cases"]

    def run(self, key: Key, seed: int) -> Sample:
        assert self._process.stdin
        number, model = self._entries[key]
        with suppress(OSError):  # if it has died, its answer says so
            self._process.stdin.write(f"{number} {seed}\n".encode())
            self._process.stdin.flush()
        known = {name: x for name, x in self._answer().items() if name in model._fields}
        return model._replace(seed=seed, **known)

    def close(self) -> None:
        """End the server, and with it its worker."""
        self._process.kill()
        self._process.communicate()
        self._errors.close()
