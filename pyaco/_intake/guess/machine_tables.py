"""Tables that speak of machines and not of work: finding their groups, and doubting the rest."""

import re
from collections.abc import Sequence

from pyaco._intake.build.joins import STEPS, TIMES, Join
from pyaco._intake.doubts import Inquiry
from pyaco._intake.guess.vocabulary import (
    Kind,
    counts_machines,
    is_machine_measure,
    is_work_centre,
    kind_of,
    speaks_of_working_time,
)
from pyaco._io.source import listing
from pyaco._io.tables import names
from pyaco._io.tables.table import Table
from pyaco._model.shifts import speaks_of_shifts
from pyaco._util.display import printable
from pyaco._util.errors import quote

_OF_WORK = {"id", "due", "product", *STEPS}
_NO_EFFECT = {"", "1", "1.0", "100", "100%"}
_MACHINE_STATE = re.compile("stat[ue]|estado|etat|zustand|activ|aktiv|avail")
_IS_DOWN = re.compile(
    r"down|maint|manten|manuten|wartung|broken|repair|averi|panne|defe[ck]t|ina[ck]ti|unavail"
    r"|offline|out of|^(no|n|false|0)$"
)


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


def lists_machines(table: Table) -> bool:
    fields = table.layout.positions.keys()
    return fields >= {"machine", "group"} and not fields & {"due", "product", *STEPS}


def _is_of_machines(table: Table) -> bool:
    fields = table.layout.positions.keys()
    return bool(fields & {"machine", "group"}) and not fields & _OF_WORK


def _by_title(table: Table) -> Table:
    """In a table called Machines, a bare "ID" or "Name" is the machine's."""
    positions = dict(table.layout.positions)
    title = table.source.name.replace("\\", "/").rpartition("/")[2].rpartition(", sheet ")[2]
    if not names.names_machine(title) or "id" not in positions or "due" in positions:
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


def doubt_machine_tables(tables: Sequence[Table], join: Join, inquiry: Inquiry) -> None:
    """For what they say of a machine that planning cannot take up."""
    for table in filter(_is_of_machines, tables):
        positions = table.layout.positions
        taken_up = join.fields & {*TIMES, "batch"}
        used = [positions.get(field) for field in ("machine", "group", *taken_up)]
        measures, working_times = [], []
        for position, cells in table.columns.items():
            name = table.layout.names[position]
            if _MACHINE_STATE.search(names.fold(name)):
                _doubt_idle_machines(table, position, inquiry)
            if position in used or {str(cell) for cell in cells} <= _NO_EFFECT:
                continue
            if is_machine_measure(name) or counts_machines(name):
                measures.append(name)
            elif speaks_of_working_time(name) or _are_shifts(table, position):
                working_times.append(name)
        if measures:
            inquiry.doubt(
                f"Not used, of {table.source.name}: {listing(measures)}. Each row is one machine, "
                "which works its shifts and takes the times as they are given."
            )
        if working_times:
            inquiry.doubt(
                f"Not used, of {table.source.name}: {listing(working_times)}. When a machine works "
                "is read only from a sheet or file called Shifts, Closed or Open."
            )


def _are_shifts(table: Table, position: int) -> bool:
    cells = table.columns[position]
    return kind_of(cells) is Kind.TEXT and all(speaks_of_shifts(str(cell)) for cell in set(cells))


def _doubt_idle_machines(table: Table, position: int, inquiry: Inquiry) -> None:
    """A table may say that one is down, but not until when."""
    machines = table.cells("machine" if "machine" in table.layout.positions else "group")
    rows = zip(machines, table.columns[position], strict=True)
    idle = [(machine, state) for machine, state in rows if _IS_DOWN.search(names.fold(state))]
    if named := ", ".join(f"{quote(machine)} ({printable(state)})" for machine, state in idle):
        header = quote(table.layout.names[position])
        inquiry.doubt(
            f"These machines are planned as working, whatever {header} says: {named}. Close them "
            "with --closed MACHINE=DATES."
        )
