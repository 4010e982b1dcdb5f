"""The error rates of `harness trial`, in trials that are drawn from pools of real runs.

python tests/benchmarks/trial_calibration.py [TRIALS]

The pools are kept in calibration.db. A trial ends at the runs that two minutes allow on two cores.
"""

import sys
from collections import Counter

import numpy as np
from scipy import stats

import harness
from harness.analysis.sequential import looks, weigh

MARGIN, SEEDS, MOST_RUNS = 0.1, 60, 10_000
INSTANCES = ["tai[2-8]?[ab]", "tai100a", "tai17a"]
SOLVERS = ["taillard", "tabu[tabu=robust,strategy=iterated]"]


def pools():
    """Gaps by solver, instance and seed."""
    order = {"instances": INSTANCES, "seeds": SEEDS, "iterations": 15_000, "db": "calibration.db"}
    runs = harness.run("taillard", solvers=SOLVERS, **order)
    return np.reshape([run.gap for run in runs], (-1, SEEDS, 2)).transpose(2, 0, 1)


def draw(rng, ours, theirs, seeds):
    rows = np.arange(len(ours))[:, None]
    one, other = rng.integers(SEEDS, size=(2, len(ours), seeds))
    return ours[rows, one] - theirs[rows, other]


def sequential(rng, ours, theirs):
    """The verdict, the runs that it took, and whether all its intervals held the truth."""
    table, covered = draw(rng, ours, theirs, MOST_RUNS // 2 // len(ours)), True
    for look in looks(len(table), 0.05):
        if look.seeds > table.shape[1]:
            return "undecided", MOST_RUNS, covered
        evidence = weigh(table[: look.instances, : look.seeds], range(look.instances), look)
        covered &= abs(evidence.difference - (ours - theirs).mean()) <= evidence.width
        if (verdict := evidence.verdict(MARGIN)) != "undecided":
            return verdict, 2 * evidence.pairs, covered
    raise AssertionError


def fixed(rng, ours, theirs, power):
    """The runs with which one t-test over the instances has this power."""
    seeds = 1
    while 2 * seeds * len(ours) < MOST_RUNS:
        means = [draw(rng, ours, theirs, seeds).mean(axis=1) for _ in range(1000)]
        if (stats.ttest_1samp(means, 0, axis=1).pvalue < 0.05).mean() >= power:
            break
        seeds += max(1, seeds // 10)
    return 2 * seeds * len(ours)


def main(trials):
    rng, (first, second) = np.random.default_rng(0), pools()
    cases = {
        "equal (taillard)": (first, first),
        "equal (iterated)": (second, second),
        "twice the margin on each instance": (first + 2 * MARGIN, first),
        "twice the margin, in proportion to the gap": (
            first * (1 + 2 * MARGIN / first.mean()),
            first,
        ),
        "the two real solvers": (second, first),
    }
    for name, pair in cases.items():
        verdicts, runs, covered = zip(*(sequential(rng, *pair) for _ in range(trials)), strict=True)
        print(f"{name}: true difference {(pair[0] - pair[1]).mean():+.3f}")
        print(f"  {dict(Counter(verdicts))}, covered {np.mean(covered):.1%}")
        print(f"  runs: mean {np.mean(runs):.0f}, 80% within {np.percentile(runs, 80):.0f}")
        if name.startswith("twice"):
            power = min(verdicts.count("worse") / trials, 0.999)
            sizes = (f"{fixed(rng, *pair, p)} runs for {p:.1%}" for p in (0.8, power))
            print(f"  a fixed design: {', '.join(sizes)}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1000)
