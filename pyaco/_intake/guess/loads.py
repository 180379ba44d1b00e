"""Guessing whether a shop works in loads, and which steps may share one."""

from collections.abc import Sequence

from pyaco._intake.building.joins import Join
from pyaco._intake.doubts import Inquiry
from pyaco._intake.guess.vocabulary import (
    IF_THERE_ARE_LOADS,
    Kind,
    claim_of,
    measure_of,
    names_an_oven,
    says_per_load,
)
from pyaco._io.tables.table import Table
from pyaco._util.errors import quote


def without_unsure_loads(tables: Sequence[Table]) -> list[Table]:
    """A bare "Capacity" may be hours a day, and a bare "Size" a product's."""
    headers = (name for table in tables for name in table.layout.names)
    has_loads = any(map(says_per_load, headers)) or any(map(_surely_has_capacity, tables))
    if has_loads and any("capacity" in table.layout.positions for table in tables):
        return list(tables)
    return [_without(table, {"capacity", "size"} - table.source.columns.keys()) for table in tables]


def _without(table: Table, fields: set[str]) -> Table:
    positions = table.layout.positions
    kept = {field: position for field, position in positions.items() if field not in fields}
    return table if kept == positions else table.with_positions(kept)


def _surely_has_capacity(table: Table) -> bool:
    positions = table.layout.positions
    if "capacity" not in positions:
        return False
    claim = claim_of(table.layout.name_of("capacity"), Kind.NUMBER)
    if "capacity" in table.source.columns or (claim and claim.rank < IF_THERE_ARE_LOADS):
        return True
    machines = table.columns.get(positions.get("machine", -1), ())
    pairs = zip(machines, table.columns[positions["capacity"]], strict=False)
    named = [names_an_oven(machine) for machine, capacity in pairs if capacity != ""]
    return bool(named) and all(named)


def doubt_sizes(join: Join, inquiry: Inquiry) -> None:
    capacity, quantity = join.header("capacity"), join.header("quantity")
    is_unlike = measure_of(capacity) not in (None, "pieces", measure_of(quantity))
    if is_unlike and "size" not in join.fields:
        quantity = quote(quantity) if quantity else "the number of steps"
        inquiry.doubt("unlike sizes", quantity=quantity, capacity=quote(capacity))
