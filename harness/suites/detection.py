"""Which problem a file is for."""

import warnings
from collections.abc import Mapping
from pathlib import Path

from harness.core.components import Problem, label_of, remade
from harness.core.errors import FileError, HarnessWarning, InputError
from harness.core.files import collector_paused, read_text
from harness.core.parameters import parameters_of
from harness.discovery.registry import Registry

_FLAGS = {"roles": "column", "table_at": "table"}


def with_reading(problem: Problem, options: Mapping[str, str], strict: bool = True) -> Problem:
    """The problem with these options for reading a file."""
    own = {p.name: getattr(problem, p.name) for p in parameters_of(problem)}
    for name in options.keys() - own if strict else ():
        raise InputError(
            f"--{_FLAGS.get(name, name)} does not apply to the files of {problem.name}."
        )
    return remade(problem, own | {name: options[name] for name in options.keys() & own})


def _candidates(registry: Registry, path: Path, reading: Mapping[str, str]) -> list[Problem]:
    try:
        text = read_text(path, encoding=reading.get("encoding"))
    except FileError:
        if not path.is_file():
            raise
        text = ""  # not text: a problem may know it by its extension
    entries, candidates, errors = registry.of_kind("problem"), [], []
    sure: list[int] = []
    # Strict tests come first, since a loose one may read all of a large file.
    for entry in sorted(entries, key=lambda entry: not entry.target.recognises_strictly):
        if sure and not entry.target.recognises_strictly and entry.rank <= max(sure):
            continue
        problem = with_reading(registry.default(entry), reading, strict=False)
        try:
            if problem.recognises(path, text):
                candidates.append(problem)
                sure += [entry.rank] * problem.recognises_strictly
        except InputError as error:
            errors.append(error)
    if not candidates:
        names = ", ".join(sorted(map(registry.label, registry.of_kind("problem"))))
        cause = f"cannot tell which problem it is for. Give --problem, one of {names}"
        cause += ". In a table, name the columns, as in --column part=Item --column machine=Cell"
        raise errors[0] if errors else FileError(path, cause)
    # An option that only some problems have says which is meant.
    fitting = [c for c in candidates if reading.keys() <= {p.name for p in parameters_of(c)}]
    return fitting or candidates


def _detect(registry: Registry, path: Path, reading: Mapping[str, str]) -> list[Problem]:
    """The problems whose readers accept the file. There is at least one."""
    candidates = _candidates(registry, path, reading)
    if len(candidates) == 1:
        return candidates
    accepting, refusals = [], {}
    for problem in candidates:
        try:
            problem.read(path)
            accepting.append(problem)
        except Exception as error:
            refusals[label_of(problem)] = str(error)
    if accepting:
        return accepting
    if len(set(refusals.values())) == 1:
        raise InputError(*set(refusals.values()))
    details = (f"  as {name}: {refusal}" for name, refusal in refusals.items())
    raise InputError("\n".join([f"no problem can read {path}.", *details]))


def detect_problem(registry: Registry, path: Path, reading: Mapping[str, str]) -> Problem:
    """Of several that can read the file, the one from the bundle of the highest rank."""
    with warnings.catch_warnings(), collector_paused():
        warnings.simplefilter("ignore")  # the real reading gives those that matter
        accepting = _detect(registry, path, reading)
    ranks = {entry.target: entry.rank for entry in registry.of_kind("problem")}
    highest = max(ranks[type(problem)] for problem in accepting)
    chosen, *equals = (problem for problem in accepting if ranks[type(problem)] == highest)
    if equals:
        names = " and as ".join(sorted(map(label_of, [chosen, *equals])))
        raise FileError(path, f"it reads as {names}. Choose with --problem")
    if others := sorted(label_of(problem) for problem in accepting if problem is not chosen):
        way = f"Give --problem {' or '.join(others)} for another reading."
        warnings.warn(f"such files are read as {label_of(chosen)}. {way}", HarnessWarning, 2)
    return chosen
