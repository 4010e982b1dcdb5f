from dataclasses import dataclass
from typing import Literal

import numpy as np
import pytest

import harness
from harness import InputError, InstanceGenerator, Problem, Solver, TabuList, param
from harness.analysis.worth import Worth
from harness.compare.racing import race
from harness.compare.tuning import Split, Tuning
from harness.compare.tuning_display import print_tuning
from harness.compare.tuning_ranges import dimensions, with_values
from harness.reports.formats import console
from harness_baselines import Anneal, Tabu


def toys(log):
    """Components whose best setting is known, and that write down what they are run on."""

    @dataclass(frozen=True)
    class Target:
        number: int

    class Distance(Problem):
        name = "distance"

        def evaluate(self, instance, solution):
            return 1 + abs(solution["x"] - 7) + instance.number / 100

    class Targets(InstanceGenerator):
        name = "targets"
        problems = ("distance",)

        def names(self):
            return [str(number) for number in range(14)]

        def build(self, name):
            return Target(int(name))

    class Guess(Solver):
        name = "guess"
        x: float = param(1.0, "The guess.", tune=(0, 10))
        mood: Literal["calm", "wild"] = param("calm", "Wild fails.")

        def solve(self, search):
            with open(log, "a") as file:  # noqa: PTH123
                print(self.x, search.instance.number, search.seed, file=file)
            return {"x": self.x} if self.mood == "calm" else None

    return Distance, Targets, Guess


def test_it_finds_the_best_setting_without_seeing_what_is_held_out(tmp_path):
    log = tmp_path / "log"
    options = {"trials": 25, "seeds": 2, "iterations": 1, "jobs": 1}
    result = harness.tune("targets", "guess", plugins=toys(str(log)), **options)
    assert abs(result.parameters[0]["tuned"] - 7) < 1
    assert result.parameters[1]["tuned"] == "calm"
    assert (result.improved, result.worth.verdict) == (True, "better")
    assert (result.held_out.wins, result.held_out.p < 0.001) == (7, True)
    runs = [line.split() for line in log.read_text().splitlines()]
    first = next(n for n, (_, name, _) in enumerate(runs) if name in result.held_out.instances)
    searched, tested = runs[:first], runs[first:]
    assert {name for _, name, _ in searched} == set(result.training.instances)
    assert {name for _, name, _ in tested} == set(result.held_out.instances)
    assert not {*result.training.instances} & {*result.held_out.instances}
    assert {s for *_, s in searched} == {"0", "1"}
    assert min(int(s) for *_, s in tested) == 2
    assert len({x for x, *_ in tested}) == 2


@pytest.mark.parametrize(
    ("worth", "offered"),
    [(Worth("worse", wins=0.4, pairs=96), "guess"), (Worth("better", wins=0.6), "'guess[x=7]'")],
)
def test_the_last_line_offers_no_setting_that_is_worse(worth, offered, capsys):
    lucky = Split(["a", "b"], [3, 4, 5], default_gap=3.4, tuned_gap=2.7, wins=2, losses=0, p=0.3)
    print_tuning(console(), Tuning("guess", "guess[x=7]", [], 9, lucky, lucky, 1, worth))
    said = capsys.readouterr().out
    assert said.splitlines()[-1] == f"-s {offered}"
    assert ("rests on 96 runs, and the held-out mean on 6" in said) == (offered == "guess")


def test_a_family_stays_on_one_side(tmp_path):
    problem, targets, solver = toys(str(tmp_path / "log"))
    targets.family_of = lambda self, name: f"family {int(name) % 4}"
    options = {"trials": 8, "seeds": 1, "iterations": 1, "jobs": 1, "parameters": "x"}
    result = harness.tune("targets", "guess", plugins=[problem, targets, solver], **options)
    sides = [{int(n) % 4 for n in side.instances} for side in (result.training, result.held_out)]
    assert (len(sides[0]), len(sides[1]), sides[0] & sides[1]) == (2, 2, set())
    assert result.held_out.wins >= 6
    assert result.held_out.families == 2


def test_ranges_come_from_the_declarations_and_what_the_spec_sets_stays_fixed():
    assert [(d.path, str(d)) for d in dimensions(Tabu(), "tabu[all_tabu=best]", [])] == [
        ("tabu.tenure", "0.03 to 3")
    ]
    assert [str(d) for d in dimensions(Anneal(), "anneal", ["hot=0.1:0.5"])] == ["0.1 to 0.5"]
    assert str(with_values(Tabu(), {"tabu.tenure": 2})) == "tabu[tabu=recency[tenure=2]]"


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"instances": "tai10a"}, "at least two instances"),
        ({"parameters": "tenure"}, "Did you mean tabu.tenure"),
        ({"parameters": "tabu.tenure=3:1"}, "LOW below HIGH"),
        ({"parameters": "tabu.tenure=-1:1"}, "above 0"),
        ({"solver": "random"}, "no open parameter"),
    ],
)
def test_bad_input_is_refused(options, said):
    with pytest.raises(InputError, match=said):
        harness.tune("taillard", **{"solver": "tabu", "instances": "tai1*"} | options)


def sweep(log):
    """A solver whose best part has a parameter of its own, beside one that does nothing."""
    problem, targets, _ = toys(log)

    class Far(TabuList):
        name = "far"

        def aim(self):
            return 0

    class Fixed(Far):
        name = "fixed"

        def aim(self):
            return 3

    class Free(Far):
        name = "free"
        x: float = param(4.0, "The guess.", tune=(0, 10))

        def aim(self):
            return self.x

    class Archer(Solver):
        name = "archer"
        part: TabuList = param(Far(), "What aims.")
        idle: float = param(1.0, "It does nothing.", tune=(0, 2))

        def solve(self, search):
            with open(log, "a") as file:  # noqa: PTH123
                print(self.part.name, file=file)
            return {"x": self.part.aim()}

    return problem, targets, Far, Fixed, Free, Archer


@pytest.mark.slow
def test_it_chooses_a_component_drops_bad_ones_early_and_resumes(tmp_path):
    log = tmp_path / "log"
    options = {"trials": 25, "seeds": 3, "iterations": 1, "jobs": 1, "db": tmp_path / "r.db"}
    given = ("targets", "archer[part={fixed,free,far}]")
    result = harness.tune(*given, plugins=(plugins := sweep(str(log))), **options)
    rows = {row["name"]: row for row in result.parameters}
    assert (result.default, result.choices, rows["part"]["tuned"]) == ("archer", 3, "free")
    assert abs(rows["part.x"]["tuned"] - 7) < 1
    assert [rows[name]["matters"] for name in ("part", "part.x", "idle")] == [True, True, False]
    made = log.read_text().split()
    assert len(made) < 0.7 * (25 * 21 + 9 * 63), "each setting on all blocks would take that many"
    assert harness.tune(*given, plugins=plugins, **options) == result
    assert log.read_text().split() == made
    assert harness.leaderboard(db=options["db"]) == []


def test_a_race_keeps_the_close_and_drops_the_clearly_worse():
    table = np.random.default_rng(0).normal([[0.1], [3], [0], [2]], 1, (4, 200))
    standings = race(4, 200, lambda alive, used: table[alive, :used])
    assert {each.contender for each in standings[:2]} == {0, 2}
    assert max(each.blocks for each in standings[2:]) < 10 < standings[1].blocks


def test_failing_never_beats_finishing_however_large_the_gap(tmp_path):
    reference = 'reference = { value = 1, standing = "ours", source = "us" }'
    tables = (f'[[instances]]\ngenerator = "targets"\nname = "{n}"\n{reference}' for n in range(4))
    (tmp_path / "s.toml").write_text("\n".join(tables))
    options = {"trials": 8, "iterations": 1, "jobs": 1, "parameters": "mood"}
    result = harness.tune(
        tmp_path / "s.toml", "guess", plugins=toys(str(tmp_path / "log")), **options
    )
    assert (result.tuned, result.held_out.tuned_gap > 500) == ("guess", True)
