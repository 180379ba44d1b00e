"""A table of resources: tools and people, with their counts, shifts and skills.

A row may name a machine instead. Its count is then that of like machines.
"""

import re
from dataclasses import replace
from typing import NamedTuple

from pyaco._intake.building.columns import position_of
from pyaco._intake.doubts import Inquiry
from pyaco._intake.mapping import TableMapping
from pyaco._io.source import located
from pyaco._io.tables.grid import Cell, Grid, Row, Unusable, filled
from pyaco._io.tables.labels import unguarded
from pyaco._io.tables.names import fold
from pyaco._io.tables.numbers import readings_of
from pyaco._io.tables.selection import unless_placeholder
from pyaco._model.calendar import Calendar
from pyaco._model.resources import Resource
from pyaco._util.errors import quote

_LIST_MARK = re.compile(r"\s*[,;|\n]\s*")


class Entry(NamedTuple):
    """One row. A machine's may name the `setter` and the `operator` of all its steps."""

    resource: Resource
    setter: str
    operator: str


def header_and_rows(grid: Grid) -> tuple[list[Cell], list[Row]]:
    """Rows of one cell above the first wider one are titles."""
    rows = [row for row in grid.rows if filled(row[1])]
    top = next((k for k, (_, cells) in enumerate(rows) if filled(cells)[1:]), 0)
    return (list(rows[top][1]), rows[top + 1 :]) if rows else ([], [])


def names_listed(cell: Cell) -> list[str]:
    return [name for name in _LIST_MARK.split(unguarded(str(cell).strip())) if name]


def read_entries(mapped: TableMapping, grid: Grid, inquiry: Inquiry) -> dict[str, list[Entry]]:
    """Return them by folded name."""
    source, (header, rows) = grid.source, header_and_rows(grid)
    if "resource" not in mapped.columns:
        raise source.error("no column is known as the resource")
    positions = {
        f: position_of(header, each.names[0], source) for f, each in mapped.columns.items()
    }
    found: dict[str, list[Entry]] = {}
    for line, cells in rows:
        if len(filled(cells[len(header) :])):
            raise source.error("it has more cells than the header. Put a list in quotes", line)
        own = dict.fromkeys(("count", "shifts", "skills", "setter", "operator"), "")
        for field, position in positions.items():
            cell = cells[position] if position < len(cells) else ""
            if isinstance(cell, Unusable):
                raise source.error(f"the {field} cell {cell[1:]}", line)
            own[field] = unguarded(str(unless_placeholder(cell)).strip())
        if not own["resource"]:
            raise source.error("the resource cell is empty", line)
        counts = readings_of(own["count"] or "1")
        if not counts:
            raise source.error(f"the count {quote(own['count'])} is not a number", line)
        entries = found.setdefault(fold(own["resource"]), [])
        with located(source, line=line):
            resource = Resource(
                entries[0].resource.name if entries else own["resource"],
                count=min(counts) if min(counts) % 1 else int(min(counts)),  # type: ignore[arg-type]
                calendar=Calendar(own["shifts"]) if own["shifts"] else None,
                skills=names_listed(own["skills"]),
            )
        twin = next(
            (k for k, e in enumerate(entries) if _is_another_skill(e.resource, resource)), None
        )
        if twin is None:
            entries.append(Entry(resource, own["setter"], own["operator"]))
            continue
        skills = [*entries[twin].resource.skills, *resource.skills]
        entries[twin] = entries[twin]._replace(resource=replace(resource, skills=skills))
        if resource.count > 1:
            inquiry.doubt("row for each skill", resource.name)
    return found


def _is_another_skill(known: Resource, row: Resource) -> bool:
    """A row for each skill of one person does not make more of that person."""
    is_alike = (known.count, known.calendar) == (row.count, row.calendar)
    return is_alike and bool(row.skills) and set(known.skills) != set(row.skills)
