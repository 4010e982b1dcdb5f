"""The runs that a comparison needs, from a results database or from a baseline file.

A baseline is JSON Lines: a header, then one line per solver and instance with each seed's value.
It has no timings, so that it is the same on every machine and small enough to commit.
"""

import json
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import msgspec

from harness.components import Sense
from harness.errors import FileError
from harness.files import read_text, write_text
from harness.running.rows import Sample
from harness.running.store import open_store
from harness.solving import Budget

FORMAT = 1


@dataclass
class _Header:
    harness_baseline: int


@dataclass
class _Line:
    problem: str
    instance: str
    solver: str
    instance_hash: str
    sense: Sense
    budget: Budget
    values: dict[int, int | float]


def read_samples(path: Path) -> list[Sample]:
    """The runs of each solver's current code. A baseline file has the extension .jsonl."""
    if path.suffix == ".jsonl":
        samples = _read_baseline(path)
    else:
        with open_store(path) as store:
            samples = list(store.samples())
    if not samples:
        raise FileError(path, "holds no runs")
    return samples


def _read_baseline(path: Path) -> list[Sample]:
    samples, number = [], 1
    header, *lines = read_text(path).rstrip().split("\n")
    try:
        if (version := msgspec.json.decode(header, type=_Header).harness_baseline) != FORMAT:
            raise FileError(path, f"has format {version}, but this release reads {FORMAT}", 1)
        for text in lines:
            number += 1
            line = msgspec.json.decode(text, type=_Line)
            names = (line.problem, line.instance, line.solver, line.instance_hash, line.sense)
            samples += [Sample(*names, line.budget, s, "ok", v) for s, v in line.values.items()]
    except msgspec.DecodeError as error:
        raise FileError(path, f"not a baseline file: {error}", number) from None
    return samples


def write_baseline(path: Path, samples: Iterable[Sample]) -> None:
    values: dict[tuple[str, str, str, str, Sense, Budget], dict[int, int | float]] = defaultdict(
        dict
    )
    for sample in sorted(samples, key=lambda s: (s.problem, s.solver, s.instance, s.seed)):
        if sample.status == "ok" and sample.value is not None:
            values[sample[:6]][sample.seed] = sample.value
    lines = [_Header(FORMAT), *(_Line(*key, by_seed) for key, by_seed in values.items())]
    text = "".join(
        json.dumps(msgspec.to_builtins(line), separators=(",", ":")) + "\n" for line in lines
    )
    write_text(path, text)
