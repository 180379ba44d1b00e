"""Our own plans, when they are read again: as a list of orders, or for what they had planned."""

from collections.abc import Sequence
from dataclasses import replace

from pyaco._intake.building.columns import name_for
from pyaco._intake.guess.vocabulary import claim_of
from pyaco._intake.mapping import Column, TableMapping
from pyaco._io.tables import names
from pyaco._io.tables.grid import Cell
from pyaco._io.tables.table import Table
from pyaco._model.plan_columns import CREW_COLUMNS, LOT_COLUMNS, PLAN_COLUMNS, STEP_COLUMN
from pyaco._util.errors import quote


def added_columns(header: Sequence[Cell]) -> int:
    """How many of the first columns a plan added. None, unless it is a plan."""
    count = len(PLAN_COLUMNS)
    if tuple(map(names.key, header[:count])) != PLAN_COLUMNS:
        return 0
    for more in ([STEP_COLUMN, *CREW_COLUMNS], [STEP_COLUMN]):
        if list(map(names.key, header[count : count + len(more)])) == list(map(names.key, more)):
            return _with_lot_columns(header, count + len(more))
    return count


def _with_lot_columns(header: Sequence[Cell], count: int) -> int:
    """A list's own first column may well be called Lot, so ours must be written like the others."""
    for name in LOT_COLUMNS:
        written = name.upper() if str(header[0]).isupper() else name
        count += written in header[count : count + 1]
    return count


def own_header(header: Sequence[Cell]) -> list[Cell]:
    """With the plan's columns blanked, where the list's own say it better."""
    added = added_columns(header)
    claimed = {claim.field for name in header[added:] if (claim := claim_of(name))}
    kept = {"machine", "id", STEP_COLUMN} - claimed
    if "operation" in claimed:
        kept -= {STEP_COLUMN}
    if not claimed & {"processing", "rate", "remaining_time"}:
        kept |= {"work", "due"} - claimed
    own = [name if k >= added or names.key(name) in kept else "" for k, name in enumerate(header)]
    if added and "work" in kept:
        own[PLAN_COLUMNS.index("work")] = str(header[PLAN_COLUMNS.index("work")]).replace(
            "work", "processing"
        )
    return own


def ready_mapping(
    mapped: TableMapping, table: Table, columns: dict[str, Column]
) -> tuple[TableMapping, dict[str, Column]]:
    """Add what holds for any plan: each row is a step, and a new plan writes our columns anew."""
    header = table.layout.names
    ours = tuple(name_for(header, position) for position in range(added_columns(header)))
    if not ours:
        return mapped, columns
    start = Column((ours[PLAN_COLUMNS.index("start")],))
    # Its resources are not read again, so that column stays to be doubted as unused.
    dropped = tuple(name for name in ours if name != CREW_COLUMNS[-1])
    return replace(mapped, dropped=dropped), columns | {"planned_start": start}


def with_machines_settled(table: Table) -> Table:
    """A plan has a machine column of ours, which may be empty, stale, or the choice among
    several."""
    positions = dict(table.layout.positions)
    if not added_columns(table.layout.names) or "machine" not in positions:
        return table
    ours, theirs = table.columns[0], table.columns[positions["machine"]]
    if positions["machine"] == 0 and ours.count("") == len(ours):
        del positions["machine"]
    planned = {names.fold(name) for name in ours}
    for line, one, other in zip(table.lines, ours, theirs, strict=True):
        if one != "" and names.fold(one) != names.fold(other):
            if names.fold(other) in planned or not _may_stand_for(other, one, table):
                cause = f"is the machine {quote(one)} or {quote(other)}? Change it in both columns"
                raise table.source.error(cause, line)
            positions["machine"] = 0
    return table.with_positions(positions)


def _may_stand_for(listed: Cell, planned: Cell, table: Table) -> bool:
    """As a list of machines or a work centre does. Only a whole shop's plan has those."""
    has_steps = added_columns(table.layout.names) > len(PLAN_COLUMNS)
    is_centre = claim_of(table.layout.name_of("machine")) != claim_of("machine")
    return has_steps or is_centre or names.fold(planned) in names.fold(listed)
