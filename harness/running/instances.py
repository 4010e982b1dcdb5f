"""Finding and loading instances."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from harness.components import Problem
from harness.errors import FileError, InputError, summarise, unknown
from harness.files import read_text
from harness.registry import Registry
from harness.running.downloads import RemoteFile
from harness.running.observer import Observer
from harness.running.suites import (
    Case,
    Generated,
    Suites,
    file_case,
    named_cases,
    readable_suites,
    under,
)


def fetch_files(cases: Iterable[Case], observer: Observer) -> dict[RemoteFile, Path]:
    """The local path of each remote file among these cases, downloaded if need be."""
    remotes = dict.fromkeys(case.origin for case in cases if isinstance(case.origin, RemoteFile))
    found = {remote: path for remote in remotes if (path := remote.local())}
    missing = [remote for remote in remotes if remote not in found]
    for done, remote in enumerate(missing):
        observer.downloading(remote.path.name, done, len(missing))
        found[remote] = remote.download(observer.received)
    return found


def fetch_suite(registry: Registry, suite: str | Path | None, observer: Observer) -> list[Path]:
    """The local paths of the remote files of one suite, or of all installed ones."""
    suites = readable_suites(registry) if suite is None else [Suites(registry).load(suite)]
    return list(fetch_files((case for each in suites for case in each.cases), observer).values())


def load_instance(case: Case, files: dict[RemoteFile, Path]) -> Any:
    """A case's instance, which its problem has accepted."""
    origin = files[case.origin] if isinstance(case.origin, RemoteFile) else case.origin
    generated = isinstance(origin, Generated)
    try:
        instance = (
            origin.generator.build(origin.name)
            if isinstance(origin, Generated)
            else (case.reader or case.problem).read(origin)
        )
        return case.problem.prepare(instance)
    except FileError:
        raise
    except Exception as error:
        cause = error if isinstance(error, InputError) else summarise(error)
        raise InputError(f"{case.name if generated else origin}: {cause}") from error


def find_case(registry: Registry, target: str | Path, problem_spec: str | None) -> Case:
    """The case for a file, or for the name of a known instance."""
    problem = registry.create(Problem, problem_spec) if problem_spec else None
    path = Path(target)
    if not (isinstance(target, Path) or path.is_file()):
        known = named_cases(registry)
        if named := [case for case in known if case.name == target]:
            return under(next((c for c in named if c.problem == problem), named[0]), problem)
        if path.name == target and not path.suffix:
            raise unknown("file or instance", target, (case.name for case in known))
    return file_case(path.stem, problem or _detect_problem(registry, path), path)


def _detect_problem(registry: Registry, path: Path) -> Problem:
    """The one problem whose reader accepts the file."""
    try:
        text = read_text(path, fallback="ascii")
    except FileError:
        if not path.is_file():
            raise
        text = ""  # not text: a problem may know it by its extension
    problems = [entry.target() for entry in registry.of_kind("problem")]
    candidates = [problem for problem in problems if problem.recognises(path, text)]
    if len(candidates) == 1:
        return candidates[0]
    if not candidates:
        raise FileError(
            path, "no problem knows this format. Name one with --problem for the details"
        )
    accepting, refusals = [], {}
    for problem in candidates:
        try:
            problem.read(path)
            accepting.append(problem.name)
        except Exception as error:
            refusals[problem.name] = str(error)
    if len(accepting) == 1:
        return registry.create(Problem, accepting[0])
    if accepting:
        raise FileError(path, f"it reads as {' and as '.join(accepting)}. Choose with --problem")
    if len(set(refusals.values())) == 1:
        raise InputError(*set(refusals.values()))
    details = (f"  as {name}: {refusal}" for name, refusal in refusals.items())
    raise InputError("\n".join([f"no problem can read {path}.", *details]))
