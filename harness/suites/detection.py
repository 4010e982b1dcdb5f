"""Detects which problem an instance file is for, when the user does not say."""

import math
import warnings
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from harness.core import specs
from harness.core.components import Problem, label_of, remade
from harness.core.errors import FileError, HarnessWarning, InputError
from harness.core.files import TooLarge, collector_paused, plain_name, read_text
from harness.core.parameters import parameters_of
from harness.discovery.registry import Registry
from harness.tables import TableProblem
from harness.tables.unused import LeftOut

_FLAGS = {"roles": "column", "table_at": "table"}
_LARGE_BYTES = 8 * 2**20
"""A larger file that one problem reads is not read again to see what else it could be."""


def with_reading(problem: Problem, options: Mapping[str, str], strict: bool = True) -> Problem:
    """The problem with these options for reading a file."""
    own = {p.name: getattr(problem, p.name) for p in parameters_of(problem)}
    for name in options.keys() - own if strict else ():
        raise InputError(
            f"--{_FLAGS.get(name, name)} does not apply to the files of {problem.name}."
        )
    return remade(problem, own | {name: options[name] for name in options.keys() & own})


def _text_of(path: Path, reading: Mapping[str, str]) -> str:
    try:
        return read_text(path, encoding=reading.get("encoding"))
    except FileError as error:
        if not path.is_file() or isinstance(error, TooLarge) or plain_name(path).name != path.name:
            raise
        return ""  # not text: a problem may know it by its extension


def _candidates(
    registry: Registry, path: Path, text: str, reading: Mapping[str, str]
) -> list[Problem]:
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
    if errors and not candidates:
        raise errors[0]
    return [each for each in candidates if _takes(each, reading)] or candidates


def _takes(problem: Problem, reading: Mapping[str, str]) -> bool:
    """Whether a problem has these options. One that only some have says which is meant."""
    return reading.keys() <= {parameter.name for parameter in parameters_of(problem)}


def _refusal(problem: Problem, path: Path) -> Exception | None:
    try:
        problem.read(path)
    except LeftOut:
        return None  # the file is this problem's, and the real reading will say what is too much
    except Exception as error:
        return error
    return None


def _nearest(path: Path, text: str, refusals: Mapping[Problem, Exception | None]) -> InputError:
    """The error for a file that no problem can read, from the readers that got farthest into it."""
    if len({*map(str, refusals.values())}) == 1:
        return InputError(str(next(iter(refusals.values()))))
    reach = {each: getattr(error, "line", None) or math.inf for each, error in refusals.items()}
    reasons, farthest = defaultdict(list), max(reach.values())
    # Unless a reader got to the end, a refusal that names an option may be that of a sound file.
    is_open = farthest <= text.rstrip().count("\n")
    for problem, error in refusals.items():
        if reach[problem] == farthest or (is_open and " --" in str(error)):
            reasons[str(error)].append(problem)
    details = (f"  as {_names(problems, ' or ')}: {said}" for said, problems in reasons.items())
    return InputError("\n".join([f"no problem can read {path}.", *details]))


def _resembling(
    registry: Registry, path: Path, text: str, reading: Mapping[str, str], known: list[Problem]
) -> list[Problem]:
    """The other problems that the file could be for, unless one is sure of it."""
    is_large = known and path.stat().st_size > _LARGE_BYTES
    if is_large or any(problem.recognises_strictly for problem in known):
        return []
    found = []
    for entry in registry.of_kind("problem"):
        problem = with_reading(registry.default(entry), reading, strict=False)
        with suppress(InputError):
            if problem not in known and _takes(problem, reading) and problem.resembles(path, text):
                found.append(problem)
    return found


def _names(problems: list[Problem], joint: str) -> str:
    return joint.join(sorted(map(label_of, problems)))


def _unknown(registry: Registry, path: Path) -> InputError:
    names = ", ".join(sorted(map(registry.label, registry.of_kind("problem"))))
    cause = f"cannot tell which problem it is for. Give --problem, one of {names}"
    advice = "In a table, name the columns, as in --column part=Item --column machine=Cell"
    return FileError(path, f"{cause}. {advice}")


def _check_sizes(registry: Registry, path: Path, text: str) -> None:
    """Refuse a file that states too much for its problem, unless one of a higher rank takes it."""
    entries = registry.of_kind("problem")
    for entry in entries:
        try:
            if isinstance(problem := registry.default(entry), TableProblem):
                problem.check_stated_size(path, text)
        except FileError:
            higher = (registry.default(each) for each in entries if each.rank > entry.rank)
            if not any(each.recognises(path, text) for each in higher):
                raise


def _detect(
    registry: Registry, path: Path, reading: Mapping[str, str]
) -> tuple[list[Problem], list[Problem]]:
    """The problems that recognise and can read the file, and the others that can also read it.

    The first list is never empty. A problem that the file merely resembles is never chosen unasked,
    since the file may be damaged.
    """
    text, failure = _text_of(path, reading), None
    _check_sizes(registry, path, text)
    try:
        candidates = _candidates(registry, path, text, reading)
    except InputError as error:
        candidates, failure = [], error
    resembling = _resembling(registry, path, text, reading, candidates)
    if not (candidates or resembling):
        raise failure or _unknown(registry, path)
    if len(candidates) == 1 and not resembling:
        return candidates, []
    refusals = {problem: _refusal(problem, path) for problem in candidates + resembling}
    accepting, others = ([p for p in own if not refusals[p]] for own in (candidates, resembling))
    if accepting:
        return accepting, others
    if others:
        lines = [f"it could be read as {_names(others, ' or as ')}. Give --problem"]
        lines += (
            f"  as {label_of(p)}: {refusals[p]}" for p in candidates if " --" in str(refusals[p])
        )
        raise FileError(path, "\n".join(lines))
    raise _nearest(path, text, refusals)


def detect_problem(registry: Registry, path: Path, reading: Mapping[str, str]) -> Problem:
    """The problem that a file is for. If several fit, the bundle of the highest rank wins."""
    with warnings.catch_warnings(), collector_paused():
        warnings.simplefilter("ignore")  # the real reading gives those that matter
        accepting, others = _detect(registry, path, reading)
    ranks = {entry.target: entry.rank for entry in registry.of_kind("problem")}
    highest = max(ranks[type(problem)] for problem in accepting)
    chosen, *equals = (problem for problem in accepting if ranks[type(problem)] == highest)
    if equals or any(ranks[type(problem)] >= highest for problem in others):
        names = _names([chosen, *equals, *others], " and as ")
        raise FileError(path, f"it reads as {names}. Choose with --problem")
    if outranked := [problem for problem in accepting + others if problem is not chosen]:
        way = f"Give --problem {_names(outranked, ' or ')} for another reading."
        warnings.warn(f"such files are read as {label_of(chosen)}. {way}", HarnessWarning, 2)
    return chosen


def settled(problem: Problem, spec: str | None, path: Path) -> Problem:
    """The problem with the parameters that the file implies, except those that `spec` states.

    A parameter that the file leaves in doubt must be stated. A large file that states too much is
    refused here, before it is read.
    """
    if isinstance(problem, TableProblem) and path.is_file() and path.stat().st_size > 2**20:
        problem.check_stated_size(path, _text_of(path, {}))
    stated = specs.parse(spec)[1] if spec else {}
    own: dict[str, Any] = {}
    with suppress(FileError, OSError), warnings.catch_warnings(action="ignore"):  # `read` will tell
        own = {n: value for n, value in problem.settings_of(path).items() if n not in stated}
    for each in parameters_of(problem):
        if each.name in own and own[each.name] is None and not each.optional:
            way = f"Give --problem '{label_of(problem)}[{each.name}=...]' with {each.allowed}"
            raise FileError(path, f"its {each.name} is in doubt. {way}")
    return problem.changed(**own) if own else problem
