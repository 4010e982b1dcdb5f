"""pytest-benchmark over every registered move, tabu list and problem, and over the store.

    pytest -n0 tests/benchmarks

A kernel is timed over `BATCH` calls, so that the cost of entering it does not count.
"""

from dataclasses import replace
from itertools import count

import pytest

from harness import Budget, Move, TabuList
from harness.discovery.registry import Registry
from harness.search import kernel
from harness.store.database import open_store
from harness.store.records import Outcome, RunKey
from harness.suites.instances import load_instance
from harness.suites.loading import Suites
from support import searching

BATCH = 1000
REGISTRY = Registry.installed()
CASES = {case.problem.name: case for case in Suites(REGISTRY).load("regression").cases}
MOVES = [(problem, entry.name) for entry in REGISTRY.of_kind("move") for problem in entry.problems]


def search_on(problem):
    case = CASES[problem]
    return searching(case.problem, load_instance(case, {}), compiled=True)


@kernel
def deltas(walk, times):
    total, size = 0.0, len(walk.moves.deltas)
    for _ in range(times):
        index = walk.rng.below(size)
        total += walk.moves.delta(index) if walk.moves.allows(index) else 0
    return total


@kernel
def applications(walk, times):
    """Random moves, each with the update of the delta table."""
    walk.moves.fill()
    for _ in range(times):
        index = walk.random_move()
        if index >= 0:
            walk.take(index)
        walk.state.adapt()
        walk.moves.update(walk.move)


@kernel
def questions(tabu, times):
    """Ten moves are asked about for each that is recorded."""
    admitted = 0
    for turn in range(times):
        admitted += tabu.admits(tabu.walk.random_move())
        if turn % 10 == 0:
            tabu.now.iteration += 1
            tabu.memory.record(tabu.walk.move, tabu.now)
    return admitted


@pytest.mark.parametrize("batch", [deltas, applications], ids=["delta", "apply"])
@pytest.mark.parametrize(("problem", "move"), MOVES)
def test_move(benchmark, problem, move, batch):
    with search_on(problem) as search:
        walk = search.walk([REGISTRY.create(Move, move, search.problem)])
        batch(walk, 1)
        benchmark(batch, walk, BATCH)
        assert search.problem.evaluate(search.instance, search.best_of(walk)) > 0


@pytest.mark.parametrize("name", [entry.name for entry in REGISTRY.of_kind("tabu-list")])
def test_tabu_list(benchmark, name):
    with search_on("cell-partition") as search:
        tabu = REGISTRY.create(TabuList, name).search(search.walk())
        tabu.step()
        assert questions(tabu, 1) == 1
        benchmark(questions, tabu, BATCH)


@pytest.mark.parametrize("problem", CASES)
def test_evaluator(benchmark, problem):
    with search_on(problem) as search:
        solution = search.best_of(search.walk())
        assert benchmark(search.problem.evaluate, search.instance, solution) > 0


@pytest.mark.parametrize("action", ["save", "find"])
def test_store(benchmark, tmp_path, action):
    key, seeds = RunKey("qap", "x", "hash", "tabu", "code", Budget(time=1), 0), count(1)
    trace = [(step, step / 100, 100 - step) for step in range(50)]
    outcome = Outcome("ok", value=51, solution={"permutation": list(range(50))}, trace=trace)
    with open_store(tmp_path / "r.db", create=True) as store:
        store.save((key, {}, outcome))
        actions = {
            "save": lambda: store.save((replace(key, seed=next(seeds)), {}, outcome)),
            "find": lambda: store.find(key),
        }
        benchmark(actions[action])
        assert store.find(key) == outcome
