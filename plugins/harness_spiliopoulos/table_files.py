"""Traffic from a user's routings or from-to chart."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from harness.tables import Labels, Records, Row, Table, only
from harness_cells import find_charts, is_ordered, read_chart, read_routings, routing_records
from harness_spiliopoulos.instance import MAX_MACHINES, TrafficInstance, from_routings

_WEIGHT = re.compile(r"(?i)batch|volume|demand|quantity|qty|\blot")


def ordered_routings(tables: Sequence[Table]) -> list[Table]:
    return [t for t in tables if (records := routing_records(t)) and is_ordered(records)]


def _choose_weights(records: Records, name: str | None) -> None:
    headers = {cell.casefold(): place for place, cell in enumerate(records.header.cells)}
    if name is None:
        for cell in filter(_WEIGHT.search, records.header.cells):
            records.table.warn(
                f"each part counts once. To weigh it by '{cell}', set weights to that"
            )
    elif name.casefold() in headers:
        records.columns["weight"] = headers[name.casefold()]
    else:
        known = ", ".join(records.header.cells)
        raise records.table.error(f"there is no column '{name}' among {known}", records.header)


def _weight(records: Records, row: Row) -> int:
    weight = records.number(row, "weight")
    if weight % 1 or weight > 1e9:
        raise records.table.error(f"a weight is a whole number up to 1e9, not {weight:g}", row)
    return int(weight)


def _from_records(records: Records, weights: str | None) -> TrafficInstance:
    _choose_weights(records, weights)
    routings, table = read_routings(records), records.table
    if (machines := len(routings.machines)) > MAX_MACHINES:
        raise table.error(f"it names {machines:,} machines, but the limit is {MAX_MACHINES:,}")
    if not is_ordered(records):
        table.warn("no column numbers the steps, so each part's rows are taken to be in order")
    counts = [_weight(records, v[0].row) if weights and v else 1 for v in routings.visits]
    steps = [[visit.machine + 1 for visit in visits] for visits in routings.visits]
    instance = from_routings(steps, machines, None, counts)
    return replace(instance, machine_names=routings.machines.shown, part_names=routings.parts.shown)


def read_traffic(tables: Sequence[Table], labels: Labels, weights: str | None) -> TrafficInstance:
    listed = ordered_routings(tables) or [table for table in tables if routing_records(table)]
    if listed and (records := routing_records(only(listed))):
        return _from_records(records, weights)
    table = find_charts(tables, labels).get("flows") or only(tables)
    if weights:
        raise table.error("weights is for routings, and this is read as a from-to chart")
    chart = read_chart(table, labels, MAX_MACHINES)
    flows = chart.whole() * ~np.eye(len(chart.values), dtype=bool)
    if flows.sum(dtype=float) >= 2**52:
        raise table.error("the flows sum to more than 2**52: scale them down")
    if flows.any() and (flows == flows.T).all():
        table.warn("the chart is symmetric. Both halves count, so totals in each count twice")
    return TrafficInstance(flows + flows.T, machine_names=chart.names)
