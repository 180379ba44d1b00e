"""Finding the machines and their groups in tables that speak of machines and not of work."""

from collections.abc import Sequence

from pyaco._intake.guess.vocabulary import Kind, counts_machines, is_work_centre, kind_of
from pyaco._intake.mapping import STEPS
from pyaco._io.tables import names
from pyaco._io.tables.table import Table

_OF_WORK = {"id", "due", "product", *STEPS}


def with_machines_and_groups(tables: Sequence[Table]) -> list[Table]:
    """By the tables' titles, and by the names that the work asks for."""
    tables = list(map(_by_title, tables))
    asked_for = {
        names.fold(cell)
        for table in tables
        for field in ("machine", "group")
        if field in table.layout.positions and not _is_of_machines(table)
        for cell in set(table.columns[table.layout.positions[field]])
    }
    return [_by_contents(t, asked_for - {""}) if _is_of_machines(t) else t for t in tables]


def _is_of_machines(table: Table) -> bool:
    fields = table.layout.positions.keys()
    return bool(fields & {"machine", "group"}) and not fields & _OF_WORK


def _by_title(table: Table) -> Table:
    """In a table called Machines, a bare "ID" or "Name" is the machine's."""
    positions = dict(table.layout.positions)
    if not names.names_machine(table.source.title) or "id" not in positions or "due" in positions:
        return table
    if names.key(table.layout.name_of("id")) not in ("id", "name", "code", "no", "nombre", "nom"):
        return table
    if "machine" in positions and is_work_centre(table.layout.name_of("machine")):
        positions["group"] = positions.pop("machine")
    positions.setdefault("machine", positions.pop("id"))
    return table.with_positions(positions)


def _by_contents(table: Table, asked_for: set[str]) -> Table:
    """Whatever its header, the column that has the names which the work asks for is the group."""
    positions, header = dict(table.layout.positions), table.layout.names
    if "machine" not in positions or "machine" in table.source.columns:
        return table
    machines = table.columns[positions["machine"]]
    if "group" in positions:
        is_count = (
            counts_machines(header[positions["machine"]]) and kind_of(machines) is Kind.NUMBER
        )
        if is_count and len(set(table.cells("group"))) == len(machines):
            del positions["machine"]
        return table.with_positions(positions)
    if "group" in table.source.columns:
        return table
    shared = {k: len(asked_for & set(map(names.fold, cells))) for k, cells in table.columns.items()}
    free = [k for k in shared if k not in positions.values()]
    best = max(free, key=shared.__getitem__, default=None)
    if best is None or shared[positions["machine"]] or 2 * shared[best] <= len(asked_for):
        return table
    return table.with_positions(positions | {"group": best})
