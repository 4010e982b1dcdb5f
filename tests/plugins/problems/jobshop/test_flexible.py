"""The flexible job shop's moves against full evaluation, and its solvers against brute force."""

import os
from dataclasses import replace
from itertools import permutations, product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import harness
import tiny
from harness import Infeasible
from harness_baselines import Auto
from harness_jobshop import FlexibleJobShop, FlexibleShop, Reinsert
from harness_jobshop.flexible.generator import random_shop
from harness_rivals import CpSat
from support import run_here, searching, slots_after

SEEDS = st.integers(0, 10**6)


def optimum(problem, shop):
    """The least value over all orders of the jobs' turns, and all choices of machines."""
    values, ranges = [], map(range, shop.choices[:-1], shop.choices[1:])
    for chosen, turns in product(product(*ranges), set(permutations(shop.jobs.tolist()))):
        nexts, ready, free = shop.bounds.tolist(), shop.earliest.tolist(), {}
        for job in turns:
            choice, nexts[job] = chosen[nexts[job]], nexts[job] + 1
            start = max(ready[job], free.get(shop.machines[choice], 0))
            ready[job] = free[shop.machines[choice]] = start + int(shop.durations[choice])
        late = (ready - shop.dues).clip(0) @ shop.importance if problem.by_dues(shop) else 0
        values.append((late, max(ready)))
    late, makespan = min(values)
    return late * shop.tardiness_factor + makespan


@pytest.mark.slow
@pytest.mark.parametrize("solver", [Auto(), CpSat()], ids=str)
def test_small_shops_are_solved_to_optimality(solver):
    if isinstance(solver, CpSat):
        pytest.importorskip("ortools")
    for seed in range(60):
        problem, shop = tiny.draw("flexible-job-shop", np.random.default_rng(seed))
        found = run_here(problem, shop, solver, compiled=True, iterations=4000).value
        assert found == optimum(problem, shop), seed


@pytest.mark.slow
@pytest.mark.usefixtures("suite_files")
def test_cp_sat_is_a_fair_rival_where_operations_have_many_choices():
    pytest.importorskip("ortools")
    assert harness.solve("behnke10", solver="cp-sat", iterations=100).gap < 50


@given(SEEDS, st.booleans(), st.booleans())
def test_each_move_keeps_the_schedule_and_its_graph_true(seed, has_dues, has_zeros):
    shop, problem = random_shop(4, 4, has_dues, seed), FlexibleJobShop()
    shop = replace(shop, durations=shop.durations % 3) if has_zeros else shop

    def value(slots):
        return problem.evaluate(shop, problem.solution(shop, slots))

    with searching(problem, shop, seed) as search:
        walk = search.walk([Reinsert(tried=99)])
        for _ in range(4):
            before, moves = walk.state.cost(), walk.moves.members()[0]
            assert before == value(walk.state.slots)
            for index in filter(moves.allows, range(moves.candidate_count())):
                after = value(slots := slots_after(walk, index))
                if has_dues:
                    assert moves.delta(index) == after - before
                elif not moves._is_shift(index):  # no less than the longest path through it
                    graph, moved = problem.state(shop, slots).graph, moves.moved[index]
                    through = graph.before.lengths[moved] + graph.tail(moved)
                    assert before + moves.delta(index) >= through
            if (index := walk.random_move()) >= 0:
                walk.take(index)
                fresh = problem.state(shop, walk.state.slots.copy()).graph
                assert (walk.state.graph.after.lengths == fresh.after.lengths).all()


@pytest.mark.parametrize(
    ("starts", "machines", "said"),
    [
        ([[0], [1]], [[0], [0]], "overlap"),
        ([[0], [0]], [[0], [1]], "before its release"),
        ([[0], [9]], [[1], [1]], "cannot run on machine 1"),
        ([[0], [9]], None, "'machines' must hold"),
    ],
)
def test_the_evaluator_refuses(starts, machines, said):
    shop = FlexibleShop(*map(np.array, ([0, 1, 2], [0, 1, 3], [0, 0, 1], [2, 3, 4], [0, 1])))
    with pytest.raises(Infeasible, match=said):
        FlexibleJobShop().evaluate(shop, {"starts": starts, "machines": machines})


def test_the_standard_file_is_read_back(tmp_path):
    shop, problem = random_shop(5, 4, False, 1), FlexibleJobShop()
    (path := tmp_path / "a.txt").write_text(problem.standard_file(shop)[1])
    read = problem.read(path)
    for name in ("bounds", "choices", "machines", "durations"):
        assert (getattr(read, name) == getattr(shop, name)).all()


@pytest.mark.slow
def test_the_published_schedules_have_their_values():
    if not (paths := list(Path(os.environ.get("HARNESS_DATA", "-")).glob("flexible/solutions/*"))):
        pytest.skip("needs HARNESS_DATA with the published schedules")
    assert {harness.verify(path.stem, path).gap for path in paths} == {0}
