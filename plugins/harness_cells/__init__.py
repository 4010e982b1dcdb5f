"""What all cell papers share: machine-part data, routings, flow charts, and their drawings."""

from harness_cells.charts import find_charts, read_chart
from harness_cells.drawings import (
    cell_rows,
    cells_in_order,
    draw_matrix,
    format_cells,
    labels_in_order,
)
from harness_cells.incidence import Incidence
from harness_cells.incidence_files import (
    IncidenceProblem,
    Operations,
    Rows,
    by_machine,
    check_size,
    operations_of,
)
from harness_cells.routings import UTILISATION, is_ordered, read_routings, routing_records
from harness_cells.solution_files import read_cells, sides_of

__all__ = [
    "UTILISATION",
    "Incidence",
    "IncidenceProblem",
    "Operations",
    "Rows",
    "by_machine",
    "cell_rows",
    "cells_in_order",
    "check_size",
    "draw_matrix",
    "find_charts",
    "format_cells",
    "is_ordered",
    "labels_in_order",
    "operations_of",
    "read_cells",
    "read_chart",
    "read_routings",
    "routing_records",
    "sides_of",
]
