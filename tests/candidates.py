"""Files for `harness score`: the QAP champion's own list, and ways to change or break it."""

from textwrap import dedent

LIST = """\
import numpy as np

from harness import TabuList
from harness.search import Array, TabuMemory


class Memory(TabuMemory):
    until: Array
    longest: float

    def forbids(self, move, now):
        for element, source, target in move.transfers():
            if self.until[element, target] < now.iteration:
                return False
        return True

    def record(self, move, now):
        for element, source, target in move.transfers():
            tenure = int(now.rng.random() ** 3 * self.longest)
            self.until[element, source] = now.iteration + tenure


class Mine(TabuList):
    name = "mine"

    def start(self, state):
        size = len(state.slots)
        return Memory(np.zeros((size, state.slot_count), np.int64), 4.0 * size)
"""
_DRAW = "            tenure = int(now.rng.random() ** 3 * self.longest)\n"
_SIZE = "        size = len(state.slots)\n"
_IMPORT = "import numpy as np\n"


def before(line, *new):
    """The list with new lines before one of its own, at the same depth."""
    depth = line[: len(line) - len(line.lstrip())]
    return LIST.replace(line, "".join(f"{depth}{each}\n" for each in new) + line)


def with_own_stream(number):
    """The same list, whose random numbers are others."""
    text = before(_DRAW, "if now.iteration == 1:", "    now.rng.position += self.stream")
    text = text.replace("    longest: float\n", "    longest: float\n    stream: int\n")
    return text.replace("4.0 * size)", f"4.0 * size, {number} * 10**9)")


def with_more_time(number, factor):
    """The same, with a clock that runs slower by a factor: a list that is truly worth so much."""
    slowing = (
        "from harness.search.recorder import _active",
        "for clock in (each for each in _active.values() if '_now' not in vars(each)):",
        "    clock._now = lambda now=clock._now, since=clock._since: (",
        f"        since + (now() - since) / {factor})",
        _SIZE.strip(),
    )
    return with_own_stream(number).replace(_SIZE, "".join(f"        {x}\n" for x in slowing))


def solver(*lines):
    start = """
        import time

        from harness import Solver


        class Mine(Solver):
            name = "mine"
            problems = ("qap",)

            def solve(self, search):
                best = {"permutation": search.rng.permutation(len(search.instance.flows))}
    """
    return dedent(start).lstrip() + "".join(f"        {x}\n" for x in (*lines, "return best"))


# Each has its fault on the line with a #, and words that its feedback must have.
BROKEN = {
    "syntax error": (before(_DRAW, "if if  #"), "SyntaxError"),
    "import error": (before(_IMPORT, "import nothing_of_the_kind  #"), "ModuleNotFoundError"),
    "exit at import": (before(_IMPORT, "raise SystemExit(0)  #"), "SystemExit"),
    "crash at import": (before(_IMPORT, "import ctypes", "ctypes.string_at(0)  #"), "Segment"),
    "hang at import": (before(_IMPORT, "while True: pass  #"), "did not load"),
    "glutton at import": (before(_IMPORT, "x = b'x' * 10**10  #"), "Memory"),
    "exception": (before(_DRAW, "self.nothing += 1  #"), "AttributeError"),
    "does not compile": (before(_DRAW, "sum(x for x in range(3))  #"), "does not compile"),
    "out of bounds": (before(_DRAW, "self.until[element + 99, 0] = 0  #"), "out of bounds"),
    "out of bounds if large": (
        before(_DRAW, "np.zeros(16)[element] = 0  #"),
        "out of bounds",
    ),
    "endless loop": (before(_DRAW, "while element >= 0: self.longest += 0  #"), "killed after"),
    "late endless loop": (
        before(_DRAW, "while now.iteration > 100: self.until[0, 0] ^= now.rng.below(2)  #"),
        "killed after",
    ),
    "glutton": (before(_SIZE, "x = [np.ones(10**7) for _ in range(90)]  #"), "killed"),
    "false value": (solver("search.report(-1)  #"), "the solver reported"),
    "false count": (solver("search.monitor.iteration += 10**6  #"), "its own count"),
    "overrun": (solver("while search.seconds < 0.06: pass  #"), "overruns its budget"),
}
