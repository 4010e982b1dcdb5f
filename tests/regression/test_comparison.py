from xml.etree import ElementTree

import numpy as np
import pytest

from harness import Budget, FileError, InputError
from harness.regression.baselines import read_samples, write_baseline
from harness.regression.comparison import compare_samples
from harness.reports.comparison import junit, markdown
from harness.running.rows import Sample


def runs(seed=0, worse=0.0, slower=1.0, solver="s", count=20, **changes):
    """Runs whose values vary by 1% and whose times vary by 10%."""
    rng = np.random.default_rng(seed)
    model = Sample("qap", "a", solver, "hash", "min", Budget(iterations=9), 0, "ok", 0, 9, 1, "cpu")
    return [
        model._replace(
            seed=n,
            value=rng.normal(100 + worse, 1),
            seconds=slower * rng.lognormal(0, 0.1),
            **changes,
        )
        for n in range(count)
    ]


def verdicts(base, new):
    (finding,) = compare_samples(base, new).findings
    return tuple(change and change.verdict for change in (finding.quality, finding.speed))


@pytest.mark.parametrize(
    ("new", "expected"),
    [
        (runs(0), ("same", "same")),
        (runs(1), ("same", "same")),
        (runs(1, worse=3), ("worse", "same")),
        (runs(1, worse=-3, slower=2), ("better", "worse")),
        (runs(1, slower=0.5), ("same", "better")),
        (runs(0, worse=0.05, slower=1.2), ("same", "same")),  # significant, but too small to matter
        (runs(1, slower=2, iterations=18), ("same", "same")),
        (runs(1, worse=3, slower=2, cpu="other"), ("worse", None)),
    ],
)
def test_quality_and_speed_are_judged_apart(new, expected):
    assert verdicts(runs(0), new) == expected


def test_for_a_maximised_problem_less_is_worse():
    assert verdicts(runs(0, sense="max"), runs(1, worse=-3, sense="max"))[0] == "worse"


def test_p_is_exact_and_corrected_for_the_solvers_that_changed():
    def p_values(*shifts):
        base = [run for n in range(len(shifts)) for run in runs(solver=f"s{n}", count=8)]
        new = [run for n, x in enumerate(shifts) for run in runs(worse=x, solver=f"s{n}", count=8)]
        return [finding.quality.p for finding in compare_samples(base, new).findings]

    assert p_values(5, 0) == [2 / 2**8, 1]
    assert p_values(5, 5, 5) == [3 * 2 / 2**8] * 3


def test_solvers_compared_with_themselves_rarely_raise_an_alarm():
    def suite(seed):
        return [run for n in range(5) for run in runs([seed, n], solver=f"s{n}")]

    assert sum(compare_samples(suite(2 * n), suite(2 * n + 1)).regressed for n in range(100)) <= 5


def test_one_broken_or_missing_run_is_a_regression():
    base = runs()
    for new, counts in (
        (base[1:], (0, 1)),
        ([base[0]._replace(status="invalid"), *base[1:]], (1, 0)),
    ):
        (finding,) = compare_samples(base, new).findings
        assert (finding.broken, finding.missing, finding.regressed) == (*counts, True)
        assert not compare_samples(new, base).regressed


@pytest.mark.parametrize(
    ("base", "new", "reason"),
    [
        (runs(), runs(budget=Budget(iterations=5)), "the budget differs"),
        (runs(), runs(instance_hash="other"), "the instance differs"),
        (runs(budget=Budget(1)), runs(budget=Budget(1), cpu="other"), "another CPU"),
    ],
)
def test_what_cannot_be_compared_is_said(base, new, reason):
    with pytest.raises(InputError, match=reason):
        compare_samples(base, new)
    partly = compare_samples(base + runs(solver="t"), new + runs(solver="t"))
    assert reason in partly.notes[0]
    assert not partly.regressed


def test_markdown_and_junit_keep_names_as_text():
    name = "tabu[a=<b>|*c*]"
    result = compare_samples(runs(solver=name), runs(1, worse=3, solver=name, cpu="other"))
    assert r"| tabu\[a=\<b\>\|\*c\*\] | 20 | +" in markdown(result)
    suite = ElementTree.fromstring(junit(result))
    assert [suite.get(key) for key in ("tests", "failures", "skipped")] == ["3", "1", "1"]
    assert suite.find("*[failure]").get("name") == f"{name} quality"


def test_a_baseline_reads_back_without_timings(tmp_path):
    path = tmp_path / "b.jsonl"
    write_baseline(path, runs())
    assert [sample[:9] for sample in read_samples(path)] == [sample[:9] for sample in runs()]
    assert verdicts(read_samples(path), runs(1, worse=3, slower=9)) == ("worse", None)
    path.write_text(path.read_text() + "{}")
    with pytest.raises(FileError, match="line 3: not a baseline"):
        read_samples(path)
