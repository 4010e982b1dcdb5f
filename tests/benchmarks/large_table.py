"""How long a table of operations takes to detect and read: python large_table.py"""

import csv
import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import xlsxwriter


def operations(count):
    rng = random.Random(0)
    yield ["Part No", "Description", "Op No", "Work Center", "Run time"]
    for part in range(count // 10):
        for step, machine in enumerate(rng.sample(range(300), 10), start=1):
            yield [f"P{part:05}", f"Bracket {part}", 10 * step, f"WC-{machine:03}", rng.random()]


def write(path, count):
    if path.suffix == ".csv":
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(operations(count))
        return
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(operations(count)):
            sheet.write_row(number, 0, row)


def seconds(path):
    began = time.perf_counter()
    subprocess.run([sys.executable, "-m", "harness", "read", path], check=True, capture_output=True)
    return time.perf_counter() - began


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for suffix in ("csv", "xlsx"):
            for count in (50_000, 100_000, 200_000):
                write(path := Path(folder, f"plant.{suffix}"), count)
                median = statistics.median(seconds(path) for _ in range(3))
                print(f"{count:,} operations, {suffix}: {median:.2f} s for all of `harness read`")
