"""Every tabu list with every move of every problem, through the generic `tabu` solver."""

from functools import cache

import pytest

from harness import Problem, Solver, Unsupported
from harness.registry import Registry
from harness_bozorgi import BozorgiInstances
from harness_ferrary.generator import PlantedInstances
from harness_hertz.generator import planted
from harness_papaioannou import PapaioannouInstances
from harness_spiliopoulos import SpiliopoulosInstances
from harness_taillard.generator import TaillardInstances
from support import result_of, run_here

REGISTRY = Registry.installed()
INSTANCES = {
    "qap": lambda: TaillardInstances().build("tai10a"),
    "facility-layout": lambda: BozorgiInstances().build("bozorgi-6-1"),
    "cell-efficacy": lambda: PlantedInstances().build("planted-16x30"),
    "cell-criteria": lambda: planted(20, 25, 0)[0],
    "cell-partition": lambda: SpiliopoulosInstances().build("spiliopoulos-16-1-M6"),
    "cell-sequencing": lambda: PapaioannouInstances().build("papaioannou-table1"),
}
MOVES = [(problem, entry.name) for entry in REGISTRY.of_kind("move") for problem in entry.problems]
LISTS = [entry.name for entry in REGISTRY.of_kind("tabu-list")]
DECLINED = {("qap", "spiliopoulos"), ("facility-layout", "spiliopoulos")}


@cache
def instance_of(problem):
    return INSTANCES[problem]()


def run(problem_name, settings, compiled=False):
    problem = REGISTRY.create(Problem, problem_name)
    solver = REGISTRY.create(Solver, f"tabu[{settings}]", problem)
    return run_here(problem, instance_of(problem_name), solver, 1, compiled, iterations=12)


def test_every_problem_is_covered():
    assert {entry.name for entry in REGISTRY.of_kind("problem")} == INSTANCES.keys()


@pytest.mark.parametrize("tabu_list", LISTS)
@pytest.mark.parametrize(("problem", "move"), MOVES)
def test_each_pair_searches_or_is_declined_with_its_reason(problem, move, tabu_list):
    if (problem, tabu_list) in DECLINED:
        with pytest.raises(Unsupported, match="needs slots that hold several elements"):
            run(problem, f"move={move},tabu={tabu_list}")
    else:
        outcome = run(problem, f"move={move},tabu={tabu_list}")
        assert outcome.iterations == 12
        assert len(outcome.trace) > 1 or move == "single", "it must improve on its start"


COVERING = [
    ("qap", "swap", "ferrary"),
    ("qap", "swap", "papaioannou"),
    ("facility-layout", "exchange+reversal", "hertz-t1"),
    ("cell-efficacy", "transfer+exchange+two-opt+insertion", "spiliopoulos"),
    ("cell-criteria", "transfer+exchange", "bozorgi"),
    ("cell-criteria", "transfer+exchange", "recency"),
    ("cell-partition", "simple+swap", "robust-cubic"),
    ("cell-sequencing", "single+exchange", "robust"),
    *(("facility-layout", "exchange+reversal", f"hertz-t{kind}") for kind in (2, 3, 4)),
]


def test_the_compiled_subset_covers_every_move_and_list():
    assert {(p, move) for p, moves, _ in COVERING for move in moves.split("+")} == set(MOVES)
    assert {tabu_list for _, _, tabu_list in COVERING} == set(LISTS)


@pytest.mark.parametrize(("problem", "moves", "tabu_list"), COVERING)
def test_compiled_equals_interpreted(problem, moves, tabu_list):
    settings = f"move={moves},tabu={tabu_list}"
    assert result_of(run(problem, settings, compiled=True)) == result_of(run(problem, settings))


def test_a_criterion_that_reads_another_list_is_declined():
    with pytest.raises(Unsupported, match="direction reads the tabu list spiliopoulos"):
        run("cell-partition", "aspiration=direction")
    assert run(
        "cell-efficacy", "tabu=spiliopoulos,aspiration=direction+regional+overdue"
    ).iterations
