"""Defines the job shop problem."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from harness import FileError, Move, Solution, StatedSolution, lines_of
from harness.search import Array
from harness.tables import Precedence, Shape, oversized
from harness_jobshop import files, plans, table_forms
from harness_jobshop.blends import Blends
from harness_jobshop.books import read_book
from harness_jobshop.detection import ShopProblem, has_extras, tables_in
from harness_jobshop.flexible.instance import FlexibleShop
from harness_jobshop.moves import N7
from harness_jobshop.orders import Operations
from harness_jobshop.plans import Plan
from harness_jobshop.shop import Shop, check_limits, shop_of
from harness_jobshop.solution_files import read_schedule
from harness_jobshop.state import ShopState, build_state


class JobShop(ShopProblem):
    """Job shop scheduling: finish all jobs as early as possible.

    Each job visits machines in its own order, and a machine does one operation at a time, without
    a break. The value is the makespan. The solution is `starts`: for each job, the start of each
    operation. The standard file has `jobs machines`, and then a line of `machine duration` pairs
    for each job. Taillard's two matrices, and tables with names, are read too.
    """

    name = "job-shop"
    listing_order = 6

    def plan(self, instance: Shop, solution: Solution) -> Plan:
        return Plan.of(FlexibleShop.of(instance), solution, padded=instance.machines.shape[1])

    def evaluate(self, instance: Shop, solution: Solution) -> int:
        (plan := self.plan(instance, solution)).check()
        return plan.makespan

    def shapes(self) -> list[Shape]:
        return [
            oversized(files.check_stated_size),
            Shape(Precedence.SIZED, files.is_shop),
            Shape(
                Precedence.DISTINCTIVE,
                lambda f: table_forms.is_sure(tables_in(f)) and not has_extras(f),
            ),
        ]

    def resembles(self, path: Path, text: str) -> bool:
        return table_forms.is_possible(tables_in(self.open(path)))

    def read(self, path: Path) -> Shop:
        if classic := self.read_classic(path):
            return classic
        extras = ["a choice of machines"]
        if not files.is_flexible(file := self.open(path)):
            book = read_book(file)
            if not (extras := book.extras):
                return shop_of(path, book.jobs, self.zeros, **book.description)
        cause = f"it has {' and '.join(extras)}, which makes it a flexible job shop"
        raise FileError(path, cause, remedy="Give --problem flexible-job-shop")

    def read_solution(self, path: Path, instance: Shop) -> StatedSolution:
        return read_schedule(path, FlexibleShop.of(instance), has_choices=False)

    def standard_file(self, instance: Shop) -> tuple[str, str]:
        pairs = np.stack([instance.machines, instance.durations], axis=-1)
        jobs = (
            own[real].ravel().tolist() for own, real in zip(pairs, instance.is_real, strict=True)
        )
        return ".txt", lines_of([[len(pairs), instance.machine_count]], jobs)

    def prepare(self, instance: Shop) -> Shop:
        check_limits(instance)
        machines, durations = (t.astype(np.int64) for t in (instance.machines, instance.durations))
        return replace(instance, machines=machines, durations=durations)

    def relabelled(self, instance: Shop, rng: "np.random.Generator") -> Shop:
        order, lengths = rng.permutation(len(instance.machines)), instance.lengths
        tables = (instance.machines[order], instance.durations[order])
        return Shop(*tables, None if lengths is None else lengths[order], instance.divisor)

    def describe(self, instance: Shop) -> str:
        operations = None if instance.lengths is None else int(instance.lengths.sum())
        return ", ".join(plans.sizes(FlexibleShop.of(instance), operations))

    def outline(self, instance: Shop) -> dict[str, list[str]]:
        return plans.outline(FlexibleShop.of(instance))

    def format_solution(self, instance: Shop, solution: Solution) -> str:
        return self.plan(instance, solution).printed_starts()

    def default_moves(self) -> list[Move]:
        return [N7()]

    def random_slots(self, instance: Shop, rng: "np.random.Generator") -> Array:
        return Operations.of(instance).random_slots(rng)

    def state(self, instance: Shop, slots: Array) -> ShopState:
        return build_state(Operations.of(instance), slots)

    def solution(self, instance: Shop, slots: Array) -> Solution:
        starts = Operations.of(instance).earliest_starts(slots)
        return {"starts": np.array(starts) if instance.lengths is None else starts}

    def recombination(self, instance: Shop) -> Blends:
        return Blends(Operations.of(instance))
