"""Defines the two sides that the gate compares: code that makes runs on request, or a baseline."""

import os
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

from harness.core.errors import InputError
from harness.orders.experiments import GateOrder
from harness.regression.revisions import Checkout
from harness.store.rows import Row
from harness.suites.loading import is_path
from harness.workers.channel import Channel, start_child, with_search_path

Key: TypeAlias = tuple[str, str, str]
"""A problem, an instance and a solver."""


@dataclass(frozen=True)
class Offer:
    """What one side of the gate can run.

    `entries` has a model run for each problem, instance and solver. `seeds` is the suite's number
    of seeds, and `most_seeds` the most that the side can supply. The `outside` entries use no file
    of the side's checkout. `labels` has the suite's label for a solver's spec.
    """

    entries: dict[Key, Row]
    seeds: int
    most_seeds: int
    outside: frozenset[Key] = frozenset()
    labels: Mapping[str, str] = field(default_factory=dict)


class Stored:
    """A side that answers from a baseline. `reserve` are the baseline's runs on further seeds."""

    def __init__(self, rows: Sequence[Row], reserve: Sequence[Row]) -> None:
        self._runs = {(run[:3], run.seed): run for run in [*rows, *reserve]}
        seeds, most = (1 + max(run.seed for run in own) for own in (rows, [*rows, *reserve]))
        self._offer = Offer({run[:3]: run for run in rows}, seeds, most)

    def offer(self) -> Offer:
        return self._offer

    def run(self, key: Key, seed: int, share: float = 1) -> Row | None:
        return self._runs.get((key, seed)) if share == 1 else None


class Served:
    """A side that makes its runs in a server process with one worker.

    It runs the code of a checkout, or else the code of this process, with `more` variables.
    `inputs` are the files that it has read so far, or their originals in the working tree.
    """

    def __init__(
        self, order: GateOrder, checkout: Checkout | None, more: Mapping[str, str]
    ) -> None:
        self._order, self._checkout = order, checkout
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        self.inputs: set[Path] = set()
        variables = checkout.environment() if checkout else with_search_path(os.environ)
        options = {"stderr": self._errors, "cwd": checkout and checkout.folder}
        self._process = start_child(
            "harness.regression.server", [], {**variables, **more}, **options
        )
        self._channel = Channel.to_child(self._process)
        # A plugin that git ignores, or that lies outside, is shared.
        plugins = map(Path, order.files)
        own = [(checkout and checkout.counterpart(path)) or path.absolute() for path in plugins]
        suite = Path(order.suite).absolute() if checkout and is_path(order.suite) else order.suite
        wanted = {"suite": suite, "solvers": order.solvers, "allow_commands": order.allow_commands}
        self._channel.send(wanted | {"plugins": own})

    def _answer(self) -> dict[str, Any]:
        answer, inputs = self._channel.receive() or (None, ())
        for path in map(Path, inputs):
            self.inputs.add(self._checkout.original(path) if self._checkout else path)
        if isinstance(answer, dict):
            return answer
        self._errors.seek(0)
        said = (answer or self._errors.read().decode(errors="replace")).strip().splitlines()[-10:]
        if self._checkout and self._order.allow_commands and not self._order.build:
            said += ["Each side runs in a fresh checkout. Say how to build it there: --build make."]
        label = self._checkout.label if self._checkout else "the suite"
        raise InputError("\n".join([f"cannot run {label}:", *said]))

    @cached_property
    def _plan(self) -> dict[str, Any]:
        return self._answer()

    @cached_property
    def _entries(self) -> dict[Key, tuple[int, Row]]:
        """Both sides run here, so they have the same CPU even if it has no name."""
        shared = {"status": "ok", "value": 0, "cpu": "this one", "suite": self._order.suite}
        models = (Row(**entry | shared) for entry in self._plan["entries"])
        return {model[:3]: (number, model) for number, model in enumerate(models)}

    def offer(self) -> Offer:
        entries = {key: model for key, (_, model) in self._entries.items()}
        outside, labels = frozenset(self._outside()), self._plan.get("labels", {})
        return Offer(entries, self._plan["seeds"], sys.maxsize, outside, labels)

    def _outside(self) -> Iterator[Key]:
        """The entries that use no file of the checkout. Using the working tree's is an error."""
        if not (checkout := self._checkout):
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
        left_out = (problem, solver.partition("[")[0]) in self._plan["left_out"]
        return left_out or (problem, instance) not in self._plan["cases"]

    def run(self, key: Key, seed: int, share: float = 1) -> Row | None:
        number, model = self._entries[key]
        self._channel.send((number, seed) if share == 1 else (number, seed, share))
        return model._replace(**{n: x for n, x in self._answer().items() if n in Row._fields})

    def close(self) -> None:
        """End the server, and with it its worker."""
        self._process.kill()
        self._process.communicate()
        self._errors.close()


Side: TypeAlias = Stored | Served
"""Each makes an `offer`, and gives a `run` at a share of the suite's budget if it can."""
