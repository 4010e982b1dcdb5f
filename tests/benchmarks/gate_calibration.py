"""How often the gate cries wolf, and what it catches, on real runs with other seeds.

    harness run regression --seeds 36 --db pool.db
    python tests/benchmarks/gate_calibration.py pool.db

Each trial draws two disjoint sets of 12 seeds from the pool, as if every solver had changed its
random numbers and nothing else. For the power, one solver's values are also made worse.
"""

import random
import sys
from collections import defaultdict
from pathlib import Path

from harness.regression.baselines import read_samples
from harness.regression.comparison import compare_samples

SEEDS = 12
LOSSES = (0.1, 0.15, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5, 7, 10, 15, 20)


def draw(samples, rng):
    seeds = rng.sample(sorted({sample.seed for sample in samples}), 2 * SEEDS)
    sides = (dict(zip(half, range(SEEDS), strict=True)) for half in (seeds[:SEEDS], seeds[SEEDS:]))
    return [[s._replace(seed=side[s.seed]) for s in samples if s.seed in side] for side in sides]


def is_caught(samples, loss, rng):
    base, new = draw(samples, rng)
    factor = 1 + loss / 100 * (1 if samples[0].sense == "min" else -1)
    (finding,) = compare_samples(base, [s._replace(value=s.value * factor) for s in new]).findings
    return finding.quality.verdict == "worse"


def main(path):
    samples, rng = read_samples(Path(path)), random.Random(0)
    alarms = sum(compare_samples(*draw(samples, rng)).regressed for _ in range(100))
    print(f"False alarms in 100 comparisons of the whole suite: {alarms}")
    groups = defaultdict(list)
    for sample in samples:
        groups[sample.problem, sample.solver].append(sample)
    print("The smallest loss caught 9 times in 10, when one solver changes:")
    for (problem, solver), group in sorted(groups.items()):
        enough = (x for x in LOSSES if sum(is_caught(group, x, rng) for _ in range(40)) >= 36)
        print(f"{problem:30} {solver:30} {next(enough, 'more')}%")


if __name__ == "__main__":
    main(*sys.argv[1:])
