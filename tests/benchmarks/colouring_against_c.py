"""Iterations per second of `tabucol`, and of `tabu` on examples/colouring.py, as ratios to C.

    python tests/benchmarks/colouring_against_c.py PEER [INSTANCE:COLOURS ...]

PEER is an executable. `PEER FILE.col COLOURS ITERATIONS` must end its output with its fewest
clashes and its iterations per second. Instances come from the `dimacs-colouring` suite.
"""

import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import mean, median

import numpy as np

import harness
from harness.discovery.registry import Registry
from harness.suites.instances import fetch_files, load_instance
from harness.suites.lookup import find_case
from harness.workers.observer import Observer

ROUNDS, ITERATIONS = 7, 200_000
EXAMPLE = Path(__file__).parents[2] / "examples" / "colouring.py"


def write_instance(name, path):
    case = find_case(Registry.installed(), name, "graph-colouring")
    graph = load_instance(case, fetch_files([case], Observer()))
    header = f"p edge {graph.vertices} {len(graph.edges)}"
    np.savetxt(path, graph.edges + 1, fmt="e %d %d", header=header, comments="")


def one_round(peer, path, colours, seed):
    """The clashes and the speed of each, in turns, so that all meet the same noise."""
    output = subprocess.check_output([peer, path, colours, str(ITERATIONS)])
    found = {"C": tuple(map(float, output.split()[-2:]))}
    for label, solver, problem, plugins in (
        ("`tabucol`", "tabucol", "graph-colouring", []),
        ("`tabu` on the example", "tabu", "colouring", [EXAMPLE]),
    ):
        run = harness.solve(
            path,
            problem=f"{problem}[colours={colours}]",
            solver=solver,
            seed=seed,
            iterations=ITERATIONS,
            plugins=plugins,
        )
        found[label] = run.value, run.iterations / run.seconds
    return found


def main(peer, *cases):
    print("| Instance | Solver | Clashes | it/s | Ratio | Range |\n|---|---|--:|--:|--:|--:|")
    for case in cases or ("DSJC500.5:47",):
        name, colours = case.split(":")
        with tempfile.TemporaryDirectory() as folder:
            write_instance(name, path := Path(folder) / "instance.col")
            rounds = [one_round(peer, path, colours, seed) for seed in range(ROUNDS)]
        for label in rounds[0]:
            clashes, speeds = zip(*(each[label] for each in rounds), strict=True)
            ratios = [each[label][1] / each["C"][1] for each in rounds]
            figures = f"{mean(clashes):.1f} | {median(speeds):,.0f} | {median(ratios):.1f}"
            print(f"| {case} | {label} | {figures} | {min(ratios):.1f} to {max(ratios):.1f} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
