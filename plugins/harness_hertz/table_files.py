"""Costs and times of operations, from a user's tables."""

from collections.abc import Sequence

from harness.search import Array
from harness.tables import Table, only, read_matrix, sections
from harness_cells import (
    IncidenceProblem,
    Operations,
    by_machine,
    operations_of,
    read_routings,
    routing_records,
)
from harness_hertz.instance import CriteriaInstance

_FIELDS = {"costs": "(handling)?costs?", "times": "(processing|operation)?times?|duration"}
_TITLES = {"costs": "(handling)?costs?$", "times": "(processing|operation)?times?$"}


def has_weights(tables: Sequence[Table]) -> bool:
    listed = (routing_records(table, _FIELDS) for table in tables)
    return bool(sections(tables, _TITLES)) or any(
        r and "machine" in r.columns and "costs" in r.columns for r in listed
    )


def _instance(operations: Operations, costs: Array | None, times: Array | None) -> CriteriaInstance:
    used = sum(each for each in (operations.weights, costs, times) if each is not None)
    names = {"machine_names": operations.machine_names, "part_names": operations.part_names}
    return CriteriaInstance(used > 0, costs=costs, times=times, **names)  # type: ignore[arg-type]


def read_criteria(problem: IncidenceProblem, tables: Sequence[Table]) -> CriteriaInstance:
    """A single matrix that holds more than zeros and ones gives the costs."""
    if found := sections(tables, _TITLES):
        matrices = {
            n: by_machine(read_matrix(t, problem.labels), problem.rows) for n, t in found.items()
        }
        first = next(iter(matrices.values()))
        operations = Operations(first.values, first.row_labels, first.column_labels)
        given = (first.row_labels, first.column_labels, first.values.shape)
        weights = {name: matrix.aligned(*given) for name, matrix in matrices.items()}
    else:
        table = only(problem.likely_tables(tables[0].path))
        operations, records = problem.read_operations(table), routing_records(table, _FIELDS)
        weights = (
            {"costs": operations.weights}
            if ((operations.weights > 0) != operations.weights).any()
            else {}
        )
        if records and "machine" in records.columns:
            routings = read_routings(records)
            weights = {
                n: operations_of(routings, n).weights for n in _FIELDS if n in records.columns
            }
    return _instance(operations, weights.get("costs"), weights.get("times"))
