"""The speed of a tabu list in a single file, as a ratio to the same list in its bundle."""

import statistics
import tempfile
from pathlib import Path

import harness
import harness_baselines.tabu_lists

ROUNDS = 9

with tempfile.TemporaryDirectory() as folder:
    plugin = Path(folder, "copy.py")
    source = Path(harness_baselines.tabu_lists.__file__).read_text()
    plugin.write_text(source.replace('name = "recency"', 'name = "copy"'))
    for suite, instance in (("taillard", "tai50a"), ("planted", "planted-24x40")):
        runs = harness.run(
            suite,
            solvers=["tabu[tabu=copy]", "tabu"],
            instances=instance,
            seeds=ROUNDS,
            iterations=200_000,
            jobs=1,
            db=Path(folder, "runs.db"),
            plugins=plugin,
        )
        pairs = list(zip(runs[::2], runs[1::2], strict=True))
        assert all(loose.value == bundled.value for loose, bundled in pairs)
        ratios = [bundled.seconds / loose.seconds for loose, bundled in pairs]
        print(
            f"{instance}: {statistics.median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"
        )
