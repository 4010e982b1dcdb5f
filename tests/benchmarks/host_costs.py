"""What the host costs: time and memory per run, the gain from a second job, and stopping."""

import json
import signal
import statistics
import subprocess
import sys
import tempfile
import time

import psutil


def start(folder, *options):
    command = [sys.executable, "-m", "harness", "run", "taillard", "-staillard", "--full-budget"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    return subprocess.Popen([*command, *options], cwd=folder, **pipes)


def overhead(runs=10_000):
    """From the 100th run to the last, less their search time, which includes building tables."""
    with tempfile.TemporaryDirectory() as folder:
        host = start(folder, "-itai12a", "--iterations=10", f"--seeds={runs}", "--jobs=1", "--json")
        searched, sizes = 0.0, []
        for count, line in enumerate(host.stdout, start=1):
            if count == 100:
                began, searched = time.perf_counter(), 0.0
            searched += json.loads(line)["seconds"]
            if count in (1000, runs - 500):
                family = [psutil.Process(host.pid), *psutil.Process(host.pid).children()]
                sizes.append(" + ".join(f"{p.memory_info().rss / 1e6:.1f}" for p in family))
            ended = time.perf_counter()
        host.wait()
    whole, own = (1000 * each / (runs - 100) for each in (ended - began, ended - began - searched))
    print(
        f"{own:.2f} ms a run ({whole:.2f} with the search); host + worker: {' to '.join(sizes)} MB"
    )


def wall(jobs):
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        start(
            folder, "-itai50a", "--iterations=700000", "--seeds=40", f"--jobs={jobs}"
        ).communicate()
        return time.perf_counter() - began


def stopping():
    with tempfile.TemporaryDirectory() as folder:
        host = start(folder, "-itai50a", "--time=0.5", "--seeds=99", "-stabu")
        time.sleep(5)
        began = time.perf_counter()
        host.send_signal(signal.SIGINT)
        assert b"Mean gap" in host.communicate()[0]
        return time.perf_counter() - began


signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job would ignore it
overhead()
print(f"Ctrl-C to exit: at most {max(stopping() for _ in range(5)):.2f} s")
pairs = [(wall(1), wall(2)) for _ in range(3)]
ratios = sorted(one / two for one, two in pairs)
print(f"Two jobs: {statistics.median(ratios):.2f}x ({ratios[0]:.2f} to {ratios[-1]:.2f}); {pairs}")
