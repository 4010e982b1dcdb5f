"""How long `harness score` takes, and whether luck can promote a candidate.

python tests/benchmarks/score_calibration.py waits
python tests/benchmarks/score_calibration.py luck [SECONDS_PER_RUN [TWINS]]
"""

import secrets
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import harness

sys.path.insert(0, str(Path(__file__).parents[1]))
import candidates

TRIES, GAIN = 10, 1.5
OWN_LIST = "auto[tabu=robust-cubic[longest=4]]"


def score(text, **options):
    with TemporaryDirectory() as folder:
        path = Path(folder, "candidate.py")
        path.write_text(text)
        return harness.score(path, "qap", **options)


def seconds(text):
    """A new constant in the list makes it compile anew, as each real candidate must."""
    began = time.perf_counter()
    score(text.replace("** 3", f"** 3 * 1.000{secrets.randbelow(10**6)}"))
    return time.perf_counter() - began


def waits():
    seconds(candidates.LIST)
    broken = [text for text, _ in candidates.BROKEN.values() if "TabuList" in text]
    for name, texts in (("Broken", broken), ("Valid", [candidates.LIST] * 9)):
        taken = sorted(map(seconds, texts))
        print(f"{name}: a median of {median(taken):.1f} s, {taken[0]:.1f} to {taken[-1]:.1f}")


def luck(budget=0.02, twins=200):
    options = {"against": OWN_LIST, "time": float(budget)}
    scores = [score(candidates.with_own_stream(n + 1), **options).score for n in range(int(twins))]
    best = score(candidates.with_own_stream(scores.index(max(scores)) + 1), confirm=True, **options)
    print(f"Twins: median score {median(scores):.2f}, best {max(scores):.2f}: {best.verdict}")
    for number in range(TRIES):
        text = candidates.with_more_time(number + 1, GAIN)
        own, confirmed = score(text, **options).score, score(text, confirm=True, **options)
        above = sum(each >= own for each in scores)
        print(
            f"Worth {GAIN}: score {own:.2f}, {above} twins above: {confirmed.verdict}", flush=True
        )


if __name__ == "__main__":
    {"waits": waits, "luck": luck}[sys.argv[1]](*sys.argv[2:])
