"""Graphs in the DIMACS format, and files of colours."""

import io
import re
import warnings
from array import array
from pathlib import Path

import numpy as np

from harness import FileError, HarnessWarning, StatedSolution, read_integers, read_text
from harness.tables import Names, read_tables
from harness_tabucol.graph import MAX_EDGES, MAX_VERTICES, Graph, distinct_edges

_HEADER = r"(?im)^[ \t]*p[ \t]+(?:edges?|col)[ \t]+(\d{1,18})[ \t]+(\d{1,18})\s*$"


def is_dimacs(path: Path, text: str) -> bool:
    return path.suffix.lower() == ".col" or bool(re.search(_HEADER, text[:100_000]))


def _sizes(path: Path, line: str, number: int) -> tuple[int, int]:
    if not (found := re.match(_HEADER, " ".join(line.split()))):
        raise FileError(path, "expected 'p edge VERTICES EDGES'", number)
    vertices, edges = map(int, found.groups())
    if not 1 <= vertices <= MAX_VERTICES:
        raise FileError(path, f"a graph has 1 to {MAX_VERTICES:,} vertices, not {vertices}", number)
    if edges > MAX_EDGES:
        raise FileError(path, f"a graph has at most {MAX_EDGES:,} edges, not {edges}", number)
    return vertices, edges


def _ends(path: Path, words: list[str], vertices: int, number: int) -> tuple[int, int]:
    if not vertices:
        raise FileError(path, "an edge comes before the line 'p edge VERTICES EDGES'", number)
    try:
        first, second = map(int, words[1:])
    except ValueError:
        raise FileError(path, "expected 'e VERTEX VERTEX'", number) from None
    if not (0 < first <= vertices and 0 < second <= vertices):
        stray = second if 0 < first <= vertices else first
        raise FileError(path, f"vertex {stray} is not among 1 to {vertices}", number)
    return first, second


def read_dimacs(path: Path) -> Graph:
    """Read `p edge VERTICES EDGES`, and then `e FROM TO` for each edge, counted from 1.

    Published files list an edge twice, or count it twice in the header. Any other shortfall
    against the header means that the file is cut off.
    """
    vertices, stated, last, ends = 0, 0, 1, array("i")
    for number, line in enumerate(io.StringIO(read_text(path)), start=1):
        if not (words := line.partition("#")[0].split()):
            continue
        kind, last = words[0].lower(), number
        if kind == "e":
            ends.extend(_ends(path, words, vertices, number))
            if ends[-1] == ends[-2]:
                notice = f"{path}: loops are left out, since no colouring could satisfy one"
                warnings.warn(notice, HarnessWarning, stacklevel=1)
            if len(ends) > 2 * MAX_EDGES:
                raise FileError(path, f"a graph has at most {MAX_EDGES:,} edges", number)
        elif kind == "p" and not vertices:
            vertices, stated = _sizes(path, " ".join(words), number)
        elif kind != "n" and kind[0] not in "c%":
            cause = "a second line p" if kind == "p" else f"found {words[0][:30]!r}"
            raise FileError(path, f"expected a comment c or an edge e, but {cause}", number)
    if not vertices:
        raise FileError(path, "the file has no line 'p edge VERTICES EDGES'", last)
    if (listed := len(ends) // 2) < stated != 2 * listed:
        raise FileError(path, f"the file ends after {listed} of its {stated} edges", last)
    return Graph(vertices, distinct_edges(vertices, np.array(ends).reshape(-1, 2) - 1))


def _listed_colours(path: Path, vertices: int) -> list[int]:
    table, *_ = read_tables(path)
    if not (records := table.records({"vertex": "vertex|vertices", "colour": "colou?rs?"})):
        lines = read_integers(path)
        colours = [colour for _, numbers in lines for colour in numbers]
        if len(colours) != vertices:
            cause = f"expected the colours of {vertices} vertices, found {len(colours)} numbers"
            raise FileError(path, cause, lines[-1][0])
        return colours
    names, found = Names.of((), vertices), dict[int, str]()
    for row in records:
        vertex, colour = names.find(records.text(row, "vertex")), records.text(row, "colour")
        if vertex is None or vertex in found or not colour:
            raise table.error(f"expected a new vertex from 1 to {vertices}, and its colour", row)
        found[vertex] = colour
    for vertex in set(range(vertices)) - found.keys():
        raise FileError(path, f"vertex {vertex + 1} has no colour")
    return np.unique([found[each] for each in range(vertices)], return_inverse=True)[1].tolist()


def read_colours(path: Path, vertices: int) -> StatedSolution:
    """The colour of each vertex in turn, or a table with the columns vertex and colour."""
    colours = _listed_colours(path, vertices)
    numbers = {colour: number for number, colour in enumerate(sorted(set(colours)))}
    return StatedSolution({"colours": [numbers[colour] for colour in colours]})
