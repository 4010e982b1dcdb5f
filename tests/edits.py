"""Kinds of edit, each as a small solver that finds one number somewhere.

`NUMBER` stands for that number, and `OWN` for a name that no other kind has. A solver returns the
rotation by its number, so its value shows which version ran.
"""

import sys
from dataclasses import dataclass, field
from textwrap import dedent, indent

SOLVER = """
from pathlib import Path
import numpy as np
from harness import Solver, param
from harness.search import Compiled, kernel
HERE = Path(__file__).parent
{top}
class Own({base}):
    name = "OWN"
{members}
    def solve(self, search):
        return {{"permutation": np.roll(np.arange(10), int({number}))}}
"""
PRINTS = "import json; print(json.dumps({'permutation': [(i - %s) %% 10 for i in range(10)]}))"
PYTHON = f"{sys.executable} -S"
NUMBA = "import numba\nfrom numba import extending\n"


@dataclass
class Edit:
    """`files` are written anew by the edit, and `added` only by it. `program` is a command."""

    number: str = ""
    top: str = ""
    files: dict = field(default_factory=dict)
    added: dict = field(default_factory=dict)
    members: str = ""
    base: str = "Solver"
    program: str = ""
    variable: str = ""
    is_known: bool = True

    def texts(self, is_edited):
        texts = self.files | (self.added if is_edited else {})
        if self.program:
            return texts
        members = indent(dedent(self.members), "    ")
        parts = {"top": dedent(self.top), "base": self.base, "members": members}
        return texts | {"OWN.py": SOLVER.format(number=self.number, **parts)}


def helper(number, top, **more):
    return Edit(number, top, {"OWN_x.py": "N = NUMBER"}, **more)


def data(number, top="", **more):
    return Edit(number, top, {"OWN.txt": "NUMBER"}, **more)


def compiled(call, definitions, **files):
    top = f"{NUMBA}{dedent(definitions)}\n@kernel\ndef ask():\n    return {call}\n"
    return Edit("ask()", top, {f"{name}.py": text for name, text in files.items()})


def wrapper(line, files, **more):
    return Edit(program="sh OWN.sh", files={"OWN.sh": line} | files, **more)


PLAIN = {
    "the-file": Edit("NUMBER"),
    "a-default": Edit("self.turn", members="turn: int = param(NUMBER, 'A turn.')"),
    "a-helper": helper("OWN_x.N", "import OWN_x"),
    "a-helpers-default": helper(
        "self.turn", "from OWN_x import N", members="turn: int = param(N, 'A turn.')"
    ),
    "a-helpers-helper": Edit(
        "N", "from OWN_y import N", {"OWN_y.py": "from OWN_x import N", "OWN_x.py": "N = NUMBER"}
    ),
    "a-parent-package": Edit(
        "OWN_p.N", "import OWN_p.m", {"OWN_p/__init__.py": "N = NUMBER", "OWN_p/m.py": ""}
    ),
    "a-relative-import": Edit(
        "OWN_p.m.N",
        "import OWN_p",
        {"OWN_p/__init__.py": "from . import m", "OWN_p/m.py": "N = NUMBER"},
    ),
    "a-namespace-package": Edit("m.N", "import OWN_p.q.m as m", {"OWN_p/q/m.py": "N = NUMBER"}),
    "a-base-class": Edit(
        "self.turn()",
        "from OWN_x import Base",
        {"OWN_x.py": "import harness\nclass Base(harness.Solver):\n def turn(s): return NUMBER"},
        base="Base",
    ),
    "importlib-at-the-top": helper("x.N", "import importlib\nx = importlib.import_module('OWN_x')"),
    "importlib-in-a-run": helper("importlib.import_module('OWN_' + 'x').N", "import importlib"),
    "an-import-in-a-run": helper("turn()", "def turn():\n    import OWN_x\n    return OWN_x.N"),
    "a-module-by-its-path": helper(
        "x.N",
        """
        from importlib import util
        spec = util.spec_from_file_location("anything", HERE / "OWN_x.py")
        spec.loader.exec_module(x := util.module_from_spec(spec))
        """,
    ),
    "runpy": helper("runpy.run_path(str(HERE / 'OWN_x.py'))['N']", "import runpy"),
    "an-installed-library": Edit(
        "OWN_x.N", "import OWN_x", {"site-packages/OWN_x/__init__.py": "N = NUMBER"}
    ),
    "a-module-that-appears": Edit(
        "N",
        "try:\n    from OWN_x import N\nexcept ImportError:\n    N = 0",
        added={"OWN_x.py": "N = NUMBER"},
    ),
    "a-module-that-hides-another": Edit(
        "OWN_x.N",
        "import OWN_x",
        {"site-packages/OWN_x.py": "N = 0"},
        added={"OWN_x.py": "N = NUMBER"},
    ),
    "data-at-the-top": data("N", "N = (HERE / 'OWN.txt').read_text()"),
    "data-in-a-run": data("Path('OWN.txt').read_text()"),
    "data-through-numpy": data("np.loadtxt(HERE / 'OWN.txt')"),
    "data-in-a-cache": data(
        "turn()", "import functools\nturn = functools.cache(lambda: Path('OWN.txt').read_text())"
    ),
    "data-of-a-package": Edit(
        "pkgutil.get_data('OWN_p', 'n.txt')",
        "import pkgutil",
        {"OWN_p/__init__.py": "", "OWN_p/n.txt": "NUMBER"},
    ),
    "data-that-appears": Edit(
        "Path('OWN.txt').read_text() if Path('OWN.txt').exists() else 0",
        added={"OWN.txt": "NUMBER"},
    ),
    "a-folders-list": Edit(
        "len(list(Path('OWN').glob('*')))", files={"OWN/a": ""}, added={"OWN/b": ""}
    ),
    "a-variable": Edit("os.environ['OWN_N']", "import os", variable="OWN_N"),
    "a-subprocess": data("subprocess.check_output(['cat', 'OWN.txt'])", "import subprocess"),
    "a-shell": data("os.system('exit $(cat OWN.txt)') >> 8", "import os", is_known=False),
    "a-program": Edit(program=f"{PYTHON} OWN.run", files={"OWN.run": PRINTS % "NUMBER"}),
    "a-wrapped-program": wrapper(f"{PYTHON} OWN.run", {"OWN.run": PRINTS % "NUMBER"}),
    "a-program-elsewhere": wrapper(
        f"cd OWN; {PYTHON} it.run | cat", {"OWN/it.run": PRINTS % "NUMBER"}
    ),
    "a-programs-data": wrapper(
        f"{PYTHON} OWN.run",
        {"OWN.run": PRINTS % "int(open('OWN.txt').read())", "OWN.txt": "NUMBER"},
    ),
    "a-programs-variable": wrapper(f'{PYTHON} -c "{PRINTS % "$OWN_N"}"', {}, variable="OWN_N"),
}
COMPILED = {
    "a-compiled-method": compiled("NUMBER", ""),
    "a-compiled-constant": compiled("OWN_x.N", "import OWN_x", OWN_x="N = NUMBER"),
    "an-njit-helper": compiled("turn()", "@numba.njit\ndef turn(): return NUMBER"),
    "njit-locals": compiled(
        "turn()",
        """
        @numba.njit(locals={"n": (numba.uint8, numba.int64)[NUMBER > 4]})
        def turn():
            n = 257
            return n % 10
        """,
    ),
    "an-njit-signature": compiled(
        "turn(257) % 10",
        """
        @numba.njit(("u1(i8)", "i8(i8)")[NUMBER > 4])
        def turn(n): return n
        """,
    ),
    "a-cached-helper": compiled(
        "turn()",
        "from OWN_y import turn",
        OWN_y=f"{NUMBA}from OWN_x import deep\n@numba.njit(cache=True)\ndef turn(): return deep()",
        OWN_x=f"{NUMBA}@numba.njit\ndef deep(): return NUMBER",
    ),
    "a-jitclass-method": compiled(
        "Dial().turn()",
        """
        @numba.experimental.jitclass([])
        class Dial:
            def __init__(self): pass
            def turn(self): return NUMBER
        """,
    ),
    "an-overload": compiled(
        "turn()",
        """
        def turn(): pass
        @extending.overload(turn)
        def _turn(): return lambda: NUMBER
        """,
    ),
    "an-intrinsic": compiled(
        "turn()",
        """
        @extending.intrinsic
        def turn(_):
            return numba.int64(), lambda context, *_: context.get_constant(numba.int64, NUMBER)
        """,
    ),
    "a-ufunc": compiled("turn(0)", "@numba.vectorize\ndef turn(n): return n + NUMBER"),
}
# Any compiled code could call such a method, so this kind would hide the faults of the others.
METHODS = {
    "an-overloaded-method": compiled(
        "(1.5).turn()",
        """
        @extending.overload_method(numba.types.Float, "turn")
        def _turn(self): return lambda self: NUMBER
        """,
    )
}
