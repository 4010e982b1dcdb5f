import math
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import stats

from harness import Budget, FileError, InputError
from harness.compare.gate.changes import trimmed
from harness.compare.gate.comparison import compare_rows
from harness.compare.gate.report import junit, markdown
from harness.orders.experiments import Thresholds
from harness.orders.running import RunOrder
from harness.regression.baselines import read_baseline, read_rows, write_baseline
from harness.running.suite_runs import plan_suite
from harness.store.rows import Row
from harness.workers.observer import Observer

BASELINE = Path(__file__).parents[2] / "suites" / "baseline.jsonl"


def runs(seed=0, worse=0.0, slower=1.0, solver="s", count=20, spread=1.0, **changes):
    """Runs whose values vary by 1% and whose times vary by 10%."""
    rng = np.random.default_rng(seed)
    model = Row(
        "qap", "a", solver, "hash", "min", Budget(iterations=9), 0, "ok", 0, 9, 1, cpu="cpu"
    )
    return [
        model._replace(
            seed=n,
            value=rng.normal(100 + worse, spread),
            seconds=slower * rng.lognormal(0, 0.1),
            **changes,
        )
        for n in range(count)
    ]


def finding_of(base, new):
    (finding,) = compare_rows(base, new).findings
    return finding


def verdicts(base, new):
    finding = finding_of(base, new)
    return tuple(change and change.outcome for change in (finding.quality, finding.speed))


def scaled(base, factors):
    return [run._replace(value=run.value * x) for run, x in zip(base, factors, strict=True)]


@pytest.mark.parametrize(
    ("new", "expected"),
    [
        (runs(0), ("equivalent", "equivalent")),
        (runs(1), ("undecided", "equivalent")),  # 20 such runs cannot rule out a loss of 0.1%
        (runs(1, worse=3), ("worse", "equivalent")),
        (runs(1, worse=-3, slower=2), ("better", "worse")),
        (runs(1, slower=0.5), ("undecided", "better")),
        (
            runs(0, worse=0.05, slower=1.2),
            ("equivalent", "equivalent"),
        ),  # significant, but too small to matter
        (runs(0, slower=2, iterations=18), ("equivalent", "equivalent")),
        (runs(1, worse=3, slower=2, cpu="other"), ("worse", None)),
    ],
)
def test_quality_and_speed_are_judged_apart(new, expected):
    assert verdicts(runs(0), new) == expected


def test_for_a_maximised_problem_less_is_worse():
    assert verdicts(runs(0, sense="max"), runs(1, worse=-3, sense="max"))[0] == "worse"


def test_unchanged_is_a_fact_and_no_loss_found_has_its_interval():
    assert finding_of(runs(), runs()).quality.unchanged
    changed = finding_of(runs(spread=0.02), runs(1, spread=0.02)).quality
    assert (changed.outcome, changed.unchanged) == ("equivalent", False)
    assert changed.interval[0] < 0 < changed.interval[1] < 0.1
    assert 0 < changed.detectable < 0.1
    vague = finding_of(runs(), runs(1))
    assert (vague.quality.detectable > 0.1, vague.judged, vague.regressed) == (True, False, False)


def test_the_estimate_and_its_error_are_scipys():
    sample = np.random.default_rng(0).normal(1, 1, 20)
    mean, error, freedom = trimmed(sample, 0)
    assert (mean / error, freedom) == pytest.approx((stats.ttest_1samp(sample, 0).statistic, 19))
    mean, error, freedom = trimmed(sample, 0.2)
    yuen = stats.ttest_ind(sample, np.zeros(20), trim=0.2, equal_var=False)
    assert (mean / error, freedom) == pytest.approx((yuen.statistic, yuen.df))


def test_a_quarter_of_the_runs_far_worse_is_caught_and_so_is_one():
    base = runs(count=24, spread=0.3)
    assert verdicts(base, scaled(base, [10] * 6 + [1] * 18))[0] == "worse"
    finding = finding_of(base, scaled(base, [1] * 23 + [1.1]))
    assert (finding.quality.outcome, finding.quality.basis) == ("worse", "one run")
    assert finding.examples["quality"].new.seed == 23


def test_a_few_units_above_a_small_integer_are_not_far_outside():
    base = [run._replace(value=17) for run in runs(count=12)]
    for value, is_found in ((20, False), (30, True)):
        assert finding_of(base, [base[0]._replace(value=value), *base[1:]]).regressed == is_found


def test_one_large_gain_does_not_hide_that_all_other_runs_got_worse():
    base = runs(count=24)
    quality = finding_of(base, scaled(base, [1.01] * 23 + [0.4])).quality
    assert (quality.outcome, quality.basis) == ("worse", "typical run")
    assert quality.effect == pytest.approx(1, abs=0.01)


def test_a_worse_tail_counts_where_the_mean_is_level():
    quality = finding_of(runs(count=200, spread=0.2), runs(1, count=200, spread=0.8)).quality
    assert (quality.outcome, quality.basis) == ("worse", "worst quarter")


def test_set_up_and_memory_count_where_the_whole_time_is_level():
    def costs(setup, memory):
        new = runs(setup_seconds=setup, peak_bytes=memory)
        finding = finding_of(runs(setup_seconds=0.01, peak_bytes=10**7), new)
        return finding.speed.outcome, finding.setup.outcome, finding.memory.outcome

    assert costs(0.02, 10**7) == ("equivalent", "worse", "equivalent")
    assert costs(0.01, 2 * 10**7) == ("equivalent", "equivalent", "worse")


def test_the_few_megabytes_that_compiling_adds_to_later_runs_are_no_regression():
    assert (
        finding_of(runs(peak_bytes=800_000), runs(peak_bytes=4_500_000)).memory.outcome
        == "equivalent"
    )


def test_under_an_own_rule_more_iterations_are_more_time():
    base, new = runs(budget=Budget()), runs(budget=Budget(), slower=2, iterations=18)
    assert verdicts(base, new) == ("equivalent", "worse")


def test_a_slow_machine_is_not_a_slow_solver():
    assert verdicts(runs(pace=1), runs(slower=1.7, pace=1.6))[1] == "equivalent"
    assert verdicts(runs(pace=1.6), runs(pace=1))[1] == "undecided"
    assert verdicts(runs(pace=1), runs(slower=3.4, pace=1.6))[1] == "worse"

    def speeds(*starved):
        def side(slower):
            made = (run for name in "stu" for run in runs(solver=name))
            waits = {name: slower if name in starved else 1 for name in "stu"}
            return [
                r._replace(cpu_seconds=r.seconds, seconds=r.seconds * waits[r.solver]) for r in made
            ]

        return [each.speed.outcome for each in compare_rows(side(1), side(2)).findings]

    assert speeds("s", "t", "u") == ["equivalent"] * 3
    assert speeds("s") == ["worse", "equivalent", "equivalent"]  # it alone waits for something


def test_solvers_compared_with_themselves_rarely_raise_an_alarm():
    def suite(seed):
        return [run for n in range(5) for run in runs([seed, n], solver=f"s{n}")]

    assert sum(compare_rows(suite(2 * n), suite(2 * n + 1)).regressed for n in range(100)) <= 2


def test_every_pairing_of_the_suite_can_fail_on_quality_and_on_speed():
    """At the suite's own counts, with all pairings changed, and timings that vary by 7%."""
    _, plan = plan_suite(RunOrder("regression"), Observer())
    rng = np.random.default_rng(0)

    def side():
        return [
            Row(k.problem, k.instance, k.solver, "", "min", k.budget, k.seed, "ok", 0, 1)
            ._replace(cpu="c", value=rng.normal(100, 0.1), seconds=rng.lognormal(0, 0.07))
            for k in (run.key for run in plan)
        ]  # fmt: skip

    worse = [run._replace(value=1.01 * run.value, seconds=2 * run.seconds) for run in side()]
    findings = compare_rows(side(), worse).findings
    assert len(findings) == sum(map(len, plan.solvers.values())) > 60
    assert {(each.quality.outcome, each.speed.outcome) for each in findings} == {("worse", "worse")}


@pytest.mark.parametrize("solver", ["hertz", "papaioannou"])
def test_one_solver_that_is_twice_as_slow_stands_out_among_all_pairings(solver):
    rng = np.random.default_rng(0)

    def timed(slow):
        return [
            run._replace(cpu="c", seconds=rng.lognormal(0, 0.07) * (1 + (run.solver == slow)))
            for run in read_rows(BASELINE)
        ]

    findings = compare_rows(timed(None), timed(solver)).findings
    assert all(each.regressed == (each.solver == solver) for each in findings)


def test_one_broken_or_missing_run_is_a_regression():
    base = runs()
    for new, counts in (
        (base[1:], (0, 1)),
        ([base[0]._replace(status="invalid"), *base[1:]], (1, 0)),
    ):
        finding = finding_of(base, new)
        assert (finding.broken, finding.missing, finding.regressed) == (*counts, True)
        assert not compare_rows(new, base).regressed


@pytest.mark.parametrize(
    ("base", "new", "reason"),
    [
        (runs(), runs(budget=Budget(iterations=5)), "the budget differs"),
        (runs(), runs(instance_hash="other"), "the instance differs"),
        (runs(budget=Budget(1)), runs(budget=Budget(1), cpu="other"), "another CPU"),
        (runs(budget=Budget(1), cpu="aarch64"), runs(budget=Budget(1), cpu="aarch64"), "another"),
    ],
)
def test_what_cannot_be_compared_is_said_and_counted(base, new, reason):
    with pytest.raises(InputError, match=reason):
        compare_rows(base, new)
    partly = compare_rows(base + runs(solver="t"), new + runs(solver="t"))
    assert reason in partly.notes[0]
    assert (partly.regressed, partly.judged) == (False, True)
    assert "No regression in 2 pairings of solver and problem. 1 undecided" in markdown(partly)


@pytest.mark.parametrize("cpu", ["aarch64", "arm", "unknown (riscv64)"])
def test_speed_is_not_judged_on_cpus_that_have_no_name(cpu):
    result = compare_rows(runs(cpu=cpu), runs(slower=3, cpu=cpu))
    assert (result.regressed, result.findings[0].speed) == (False, None)
    assert "the CPU is unknown" in result.notes[0]


def test_a_single_pair_shows_nothing():
    result = compare_rows(runs(count=1), runs(1, count=1))
    assert (result.judged, result.findings[0].speed.detectable) == (False, math.inf)
    assert "Nothing could be judged" in markdown(result)


def test_markdown_and_junit_keep_names_as_text_and_give_a_command():
    name = "tabu[a=<b>|*c*]"
    result = compare_rows(runs(solver=name), runs(1, worse=3, solver=name, cpu="other"))
    assert r"| tabu\[a=\<b\>\|\*c\*\] | 20 | +" in markdown(result)
    suite = ElementTree.fromstring(junit(result))
    assert [suite.get(key) for key in ("tests", "failures", "skipped")] == ["3", "1", "1"]
    assert suite.find("*[failure]").get("name") == f"{name} quality"
    assert "harness solve a --problem qap --seed" in suite.find("*/failure").text


def test_a_baseline_reads_back_without_timings_and_keeps_its_reserve_apart(tmp_path):
    path = tmp_path / "b.jsonl"
    write_baseline(path, runs(count=30), seeds=20)
    assert [sample[:9] for sample in read_rows(path)] == [sample[:9] for sample in runs()]
    assert [sample.seed for sample in read_baseline(path)[1]] == list(range(20, 30))
    assert verdicts(read_rows(path), runs(1, worse=3, slower=9)) == ("worse", None)
    path.write_text(path.read_text() + "{}")
    with pytest.raises(FileError, match="line 3: not a baseline"):
        read_rows(path)


def test_a_finding_has_the_worth_and_the_words_of_a_trial():
    (finding,) = compare_rows(
        runs(), [run._replace(value=run.value * 1.1) for run in runs()]
    ).findings
    assert (finding.worth.verdict, finding.worth.wins, finding.quality.outcome) == (
        "worse",
        0,
        "worse",
    )
    assert (finding.speed.outcome, finding.speed.outcome) == ("equivalent", "equivalent")


def test_a_real_loss_under_the_threshold_is_reported_as_such():
    result = compare_rows(runs(), runs(worse=0.05, slower=1.2))
    text = markdown(result)
    assert not result.regressed
    assert "worse, under the threshold; slower, under the threshold" in text
    assert "slower by 20% (+20 to +20). That loss is real" in text
    assert "equivalent" not in text
    assert "threshold" not in markdown(compare_rows(runs(), runs(slower=1.02)))


def test_a_pull_request_gets_one_table_with_a_row_for_each_solver_that_changed():
    def side(**changed):
        return [run for name in "abcdef" for run in runs(solver=name, **changed.get(name, {}))]

    new = side(b={"worse": 3, "slower": 2}, d={"fingerprint": "edited"})
    base = [run._replace(fingerprint="old") if run.solver == "d" else run for run in side()]
    _, _, *rows = (row for row in markdown(compare_rows(base, new)).split("\n") if "|" in row)
    assert [row.split(" | ")[1] for row in rows] == ["b", "d"]
    assert rows[0].endswith("+100% (+100 to +100) | wins 0% | worse; slower |")


def starved(made, share):
    return [run._replace(cpu_seconds=run.seconds, seconds=run.seconds / share) for run in made]


def test_a_single_solver_on_a_busy_machine_is_judged_by_its_cpu_time():
    result = compare_rows(starved(runs(), 1), starved(runs(), 0.5))
    assert (result.regressed, result.findings[0].speed.outcome) == (False, "equivalent")
    assert "took 100% longer" in result.notes[0]
    assert verdicts(starved(runs(), 0.5), starved(runs(slower=1.5), 1))[1] == "worse"


def test_in_turns_a_solver_that_has_begun_to_wait_is_slower():
    result = compare_rows(starved(runs(), 1), starved(runs(), 0.5), looks={("qap", "s"): 1})
    assert (result.regressed, result.findings[0].speed.basis) == (True, "wall clock")


def test_a_time_budget_that_a_busy_machine_cut_short_is_not_compared():
    free, busy = (starved(runs(budget=Budget(1)), share) for share in (1, 0.5))
    with pytest.raises(InputError, match="a busy machine"):
        compare_rows(free, busy)
    assert finding_of(busy, busy).pairs == 20


def test_a_count_that_ends_at_the_last_best_says_nothing_of_speed():
    def side(last, total=None, budget=Budget(iterations=9000)):  # noqa: B008
        made = runs(budget=budget, iterations=total or last)
        return [run._replace(trace=[(last, 0.01, run.value)]) for run in made]

    assert verdicts(side(6000), side(100))[1] == "equivalent"
    timed = {"budget": Budget(1)}
    result = compare_rows(side(6000, **timed), side(100, **timed))
    assert result.findings[0].speed is None
    assert "states no total of iterations" in result.notes[0]
    assert verdicts(side(50, 6000, **timed), side(50, 3000, **timed))[1] == "worse"


def searches(stream, speed=1.0, scale=1.0, count=600):
    """Random searches of 200 steps, which draw `speed` values a step."""
    rng, made = np.random.default_rng(stream), []
    for run in runs(count=count, budget=Budget(iterations=200), iterations=200):
        best = np.minimum.accumulate(100 + scale * rng.exponential(200 / speed, 200))
        steps = np.flatnonzero(np.diff(best, prepend=np.inf))
        trace = [(int(step) + 1, 0.0, best[step]) for step in steps]
        made.append(run._replace(value=best[-1], trace=trace))
    return made


def test_the_worth_rules_out_a_loss_that_the_values_cannot():
    quality = finding_of(*(searches(n, scale=10, count=2000) for n in (0, 1))).quality
    assert (quality.outcome, quality.basis) == ("equivalent", "worth")
    assert finding_of(searches(0), searches(1, speed=0.7)).quality.outcome != "equivalent"


def test_half_the_worth_is_a_regression_however_little_the_values_move():
    base, new = searches(0, scale=0.01), searches(1, speed=0.4, scale=0.01)
    result = compare_rows(base, new)
    assert (result.regressed, result.findings[0].quality.basis) == (True, "worth")
    assert "worse, since its worth is 0." in markdown(result)
    assert not compare_rows(base, new, Thresholds(quality_loss=1)).regressed
