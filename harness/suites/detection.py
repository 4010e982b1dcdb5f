"""Which problem a file is for."""

import warnings
from collections.abc import Mapping
from pathlib import Path

from harness.core.components import Problem
from harness.core.errors import FileError, InputError
from harness.core.files import read_text
from harness.core.parameters import parameters_of
from harness.discovery.registry import Registry


def with_reading(problem: Problem, options: Mapping[str, str], strict: bool = True) -> Problem:
    """The problem with these options for reading a file."""
    own = {p.name: getattr(problem, p.name) for p in parameters_of(problem)}
    for name in options.keys() - own if strict else ():
        raise InputError(f"--{name} does not apply to the files of {problem.name}.")
    return type(problem)(**own | {name: options[name] for name in options.keys() & own})


def _candidates(registry: Registry, path: Path, reading: Mapping[str, str]) -> list[Problem]:
    try:
        text = read_text(path, encoding=reading.get("encoding"))
    except FileError:
        if not path.is_file():
            raise
        text = ""  # not text: a problem may know it by its extension
    candidates, errors = [], []
    for entry in registry.of_kind("problem"):
        problem = with_reading(entry.target(), reading, strict=False)
        try:
            if problem.recognises(path, text):
                candidates.append(problem)
        except InputError as error:
            errors.append(error)
    if not candidates:
        names = ", ".join(sorted(entry.name for entry in registry.of_kind("problem")))
        cause = f"cannot tell which problem it is for. Give --problem, one of {names}"
        raise errors[0] if errors else FileError(path, cause)
    return candidates


def _detect(registry: Registry, path: Path, reading: Mapping[str, str]) -> Problem:
    """The one problem whose reader accepts the file."""
    candidates = _candidates(registry, path, reading)
    if len(candidates) == 1:
        return candidates[0]
    accepting, refusals = [], {}
    for problem in candidates:
        try:
            problem.read(path)
            accepting.append(problem)
        except Exception as error:
            refusals[problem.name] = str(error)
    if len(accepting) == 1:
        return accepting[0]
    if accepting:
        names = " and as ".join(sorted(problem.name for problem in accepting))
        raise FileError(path, f"it reads as {names}. Choose with --problem")
    if len(set(refusals.values())) == 1:
        raise InputError(*set(refusals.values()))
    details = (f"  as {name}: {refusal}" for name, refusal in refusals.items())
    raise InputError("\n".join([f"no problem can read {path}.", *details]))


def detect_problem(registry: Registry, path: Path, reading: Mapping[str, str]) -> Problem:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the real reading gives those that matter
        return _detect(registry, path, reading)
