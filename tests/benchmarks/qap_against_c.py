"""Iterations per second of `taillard`, as a ratio to a C program run beside it.

    python tests/benchmarks/qap_against_c.py PEER [INSTANCE ...]

PEER is an executable. `PEER FILE.dat ITERATIONS` must end its output with its iterations per
second. Instances come from the `qaplib` suite. `NAME:wide` multiplies A by 100 and B by 100,
which needs 64-bit tables.
"""

import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

import numpy as np

import harness
from harness.discovery.registry import Registry
from harness.suites.instances import fetch_files, load_instance
from harness.suites.lookup import find_case
from harness.workers.observer import Observer

ROUNDS = 7


def write_instance(name, path):
    case = find_case(Registry.installed(), name.removesuffix(":wide"), "qap")
    instance = load_instance(case, fetch_files([case], Observer()))
    size = len(instance.flows)
    rows = np.vstack([instance.flows, instance.distances]) * (100 if ":" in name else 1)
    np.savetxt(path, rows, fmt="%d", header=str(size), comments="")
    return size


def main(peer, *names):
    print("| Instance | `taillard`, it/s | C, it/s | Ratio | Range |\n|---|--:|--:|--:|--:|")
    for name in names or ("tai20a", "tai50a", "tai100a", "tai100b"):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "instance.dat"
            size = write_instance(name, path)
            pairs = []
            for seed in range(ROUNDS):  # in turns, so that both meet the same noise
                run = harness.solve(path, problem="qap", solver="taillard", seed=seed, time=1)
                output = subprocess.check_output([peer, path, str(8 * 10**7 // size**2)])
                pairs.append((run.iterations / run.seconds, float(output.split()[-1])))
        ours, theirs = map(median, zip(*pairs, strict=True))
        ratios = [a / b for a, b in pairs]
        spread = f"{min(ratios):.1f} to {max(ratios):.1f}"
        print(f"| {name} | {ours:,.0f} | {theirs:,.0f} | {median(ratios):.1f} | {spread} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
