"""The gate's turns and further looks, on sides that draw their runs from known distributions."""

import sys
import tomllib
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from harness import Budget
from harness.compare.gate.looks import Gate
from harness.orders.experiments import Thresholds
from harness.regression.sides import Offer
from harness.store.rows import Row

ROOT = Path(__file__).parents[2]


class Drawn:
    """`values` gives each solver's value from a random generator and the seed."""

    def __init__(self, values, stream, log=None, code="code"):
        self.values, self.log = values, [] if log is None else log
        self.rng, self.code = np.random.default_rng(stream), code

    def model(self, solver):
        names = ("p", "i", solver, "", "min", Budget(iterations=1))
        return Row(*names, 0, "ok", 0, 1, 0.001, cpu="cpu", fingerprint=self.code)

    def offer(self):
        return Offer({("p", "i", name): self.model(name) for name in self.values}, 12, sys.maxsize)

    def has_dropped(self, key):
        return key[2] == "dropped"

    def run(self, key, seed, share=1):
        if share < 1:
            return None
        self.log.append((self, key[2], seed))
        return self.model(key[2])._replace(seed=seed, value=self.values[key[2]](self.rng, seed))


def judged(old, new, seconds=1e9, **limits):
    result = Gate([(old, new)], Thresholds(**limits)).judge(seconds, lambda *_: None)
    return {each.solver: each for each in result.findings}, Counter(s for _, s, _ in new.log)


def normal(mean, spread):
    return lambda rng, seed: rng.normal(mean, spread)


def steady(rng, seed):
    return 100


def test_more_seeds_go_only_to_what_is_undecided():
    old = Drawn({"steady": steady, "broken": steady, "subtle": normal(100, 2)}, 0)
    new = Drawn({"steady": steady, "broken": normal(120, 1), "subtle": normal(101, 2)}, 1)
    findings, runs = judged(old, new)
    assert [name for name, each in findings.items() if each.regressed] == ["broken", "subtle"]
    assert runs["steady"] == runs["broken"] == 12 < 48 <= runs["subtle"]


def test_without_further_time_the_undecided_is_not_judged():
    findings, runs = judged(Drawn({"s": normal(100, 2)}, 0), Drawn({"s": normal(101, 2)}, 1), 0)
    assert (findings["s"].quality.outcome, runs["s"]) == ("undecided", 12)


def test_the_sides_take_turns_and_neither_always_goes_first():
    log = []
    old, new = Drawn({"s": steady}, 0, log), Drawn({"s": steady}, 0, log)
    judged(old, new)
    assert [(side is new, seed) for side, _, seed in log[:4]] == [(0, 0), (1, 0), (1, 1), (0, 1)]


def test_edited_code_gets_more_seeds_even_if_the_first_are_unchanged():
    rare = {"s": lambda rng, seed: 200 if seed == 40 else 100}
    assert judged(Drawn({"s": steady}, 0), Drawn(rare, 0, code="edited"))[0]["s"].regressed


def test_one_odd_run_is_excused_if_the_base_has_such_runs_too():
    def stuck_at(*seeds):
        return Drawn({"s": lambda rng, seed: 130 if seed in seeds else 100}, 0)

    assert judged(stuck_at(200), stuck_at(3), 0)[0]["s"].regressed
    assert not judged(stuck_at(200), stuck_at(3))[0]["s"].regressed


def test_a_solver_that_hangs_is_waited_for_only_once():
    class Hanging(Drawn):
        def run(self, key, seed):
            return super().run(key, seed)._replace(status="timeout", value=None)

    findings, runs = judged(Drawn({"s": steady}, 0), Hanging({"s": steady}, 0))
    assert (findings["s"].broken, runs["s"]) == (1, 1)


def test_a_solver_that_is_gone_is_a_regression_unless_the_suite_dropped_it():
    old = Drawn({"s": steady, "gone": steady, "dropped": steady}, 0)
    findings, _ = judged(old, Drawn({"s": steady, "added": steady}, 0))
    assert {name: each.missing for name, each in findings.items()} == {"s": 0, "gone": 12}


@pytest.mark.slow
def test_looking_again_and_again_keeps_the_error_rate():
    """With a threshold of 0 nothing is ever ruled out, so each trial takes all its looks."""
    twin, limits = {"s": normal(100, 1)}, {"alpha": 0.2, "quality_loss": 0}
    trials = [judged(Drawn(twin, [n, 0]), Drawn(twin, [n, 1]), **limits) for n in range(100)]
    assert max(runs["s"] for _, runs in trials) == 12 * 2**7
    assert 0 < sum(findings["s"].regressed for findings, _ in trials) <= 20


def test_each_planted_edit_still_fits_the_code():
    planted = tomllib.loads((ROOT / "tests/benchmarks/planted.toml").read_text(encoding="utf-8"))
    for name, each in (planted["faults"] | planted["harmless"]).items():
        file, old, _ = each["edit"]
        assert (ROOT / file).read_text(encoding="utf-8").count(old) == 1, name
