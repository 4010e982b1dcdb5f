"""Tells which of the two job shops a file is for, and holds what both share."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from harness import FileError, Gantt, Solution, param
from harness.tables import DataFile, Table, TableProblem, picked
from harness_jobshop import files, table_forms
from harness_jobshop.books import read_book
from harness_jobshop.plans import Plan
from harness_jobshop.shop import Described, Shop, Zeros

_TOP = 20_000


def _mentions_shop(text: str) -> bool:
    words = re.sub(r"(?m)^(c|%|#) .*|[^\w\n]|_", "", text[:_TOP])
    pattern = rf"(?i){table_forms.MACHINE}|job|order|auftrag|time|dur|hour|min|(op|m|step)1"
    return bool(re.search(pattern, words))


def tables_in(file: DataFile) -> list[Table]:
    """A file's tables if they are worth a look, which those of a large file of numbers are not."""
    return file.tables if file.is_workbook or _mentions_shop(file.text) else []


def is_in_lines(file: DataFile) -> bool:
    """Whether a file is to be read in one of the field's forms, and not as a table."""
    top = file.text[:_TOP]
    has_words = re.search(r"(?m)^[^#\n]*[^\W\d_eE]", top.lstrip().partition("\n")[2])
    is_table = file.is_workbook or file.roles or has_words or _mentions_shop(re.sub("#.*", "", top))
    return not is_table or files.is_shop(file) or files.is_flexible(file)


def has_extras(file: DataFile) -> bool:
    """Whether its tables need the flexible job shop. For a faulty file, both say the same."""
    try:
        return bool(read_book(file).extras)
    except FileError:
        return False


class ShopProblem(TableProblem):
    """The base of both job shops."""

    zeros: Zeros = param(
        "auto",
        "Whether an operation of no duration waits for its machine, or is skipped; auto: a "
        "file in which that matters is refused.",
        reading=True,
    )
    pick: str | None = param(
        None, "Which instance to take from a file that has several.", reading=True
    )

    def plan(self, instance: Any, solution: Solution) -> Plan:
        return Plan.of(instance, solution)

    def value_divisor(self, instance: Described) -> int:
        return instance.divisor or 1

    def draw(self, instance: Described, solution: Solution) -> list[Gantt]:
        return [self.plan(instance, solution).chart()]

    def tabulate(self, instance: Described, solution: Solution) -> list[dict[str, Any]]:
        return self.plan(instance, solution).rows()

    def sheets(self, instance: Described, solution: Solution) -> dict[str, list[dict[str, Any]]]:
        return self.plan(instance, solution).sheets()

    def instances_in(self, path: Path) -> Sequence[str]:
        return list(files.sections(file.text)) if is_in_lines(file := self.open(path)) else []

    def read_classic(self, path: Path) -> Shop | None:
        """The shop in a file of one of the classic forms, or None for any other."""
        files.check_stated_size(file := self.open(path))
        if is_in_lines(file) and not files.is_flexible(file):
            files.refuse_other_shops(path, file.text)
            text = picked(path, files.sections(file.text), self.pick)
            return files.read_shop(path, text, self.zeros)
        if self.pick:
            raise FileError(path, "it holds one instance, so there is none to pick")
        return None
