"""Finding a mapping's columns in a table, and telling what became of each."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from pyaco._intake.mapping import ALL_THE_REST, LABELS, Mapping, TableMapping
from pyaco._io.source import Source
from pyaco._io.tables import columns
from pyaco._io.tables.columns import Layout
from pyaco._io.tables.grid import Cell
from pyaco._io.tables.names import fold
from pyaco._io.tables.selection import select
from pyaco._io.tables.table import Table
from pyaco._model.record import ColumnUse
from pyaco._util.display import printable
from pyaco._util.errors import quote

_LONGEST_SAMPLE = 24


def number_in(name: str) -> int:
    """Return 3 for "#3", and 0 for a header."""
    return int(name[1:]) if re.fullmatch(r"#[1-9][0-9]{0,4}", name) else 0


def name_for(header: Sequence[Cell], position: int) -> str:
    """Return what a mapping calls a column: its header, or its number if that is not unique."""
    name = str(header[position]) if position < len(header) else ""
    return name if name and positions_of(header, name) == [position] else f"#{position + 1}"


def positions_of(header: Sequence[Cell], name: str) -> list[int]:
    """List the columns of a name. Case, accents and spacing count only if they have to."""
    exact = [k for k, each in enumerate(header) if str(each) == name]
    alike = exact or [k for k, each in enumerate(header) if fold(each) == fold(name)]
    return alike or ([number_in(name) - 1] if 0 < number_in(name) <= len(header) else [])


def position_of(header: Sequence[Cell], name: str, source: Source) -> int:
    found = positions_of(header, name)
    if len(found) > 1:
        cause = (
            f'several columns are called {quote(name)}. Name one by number, as "#{found[0] + 1}"'
        )
        raise source.error(cause)
    if not found:
        cause = f"the mapping names the column {quote(name, 200)}, but"
        raise source.error(f"{cause} {columns.what_there_is(header)}")
    return found[0]


def laid_out(mapped: TableMapping, table: Table) -> Table:
    """Return the table with the mapping's fields in its layout."""
    header = table.layout.names
    found = {
        field: [position_of(header, name, table.source) for name in column.all_names]
        for field, column in mapped.columns.items()
    }
    positions = {field: its[0] for field, its in found.items()}
    for field in (f for f, column in mapped.columns.items() if number_in(column.names[0])):
        others = {other for other, at in positions.items() if at == positions[field]} - {field}
        if field not in LABELS and others:
            raise table.source.error(
                f"the mapping's {field} is column {positions[field] + 1}, which is the "
                f"{min(others)}. A number names a column; a query can give a value"
            )
    joined = {field: its[1:] for field, its in found.items() if its[1:]}
    return replace(table, layout=Layout(positions, header, joined, keeps_all=True))


def cells_called(table: Table, name: str) -> list[Cell]:
    """Return a column for a join. A field's name stands for all its columns, put together."""
    if name in table.layout.positions and not positions_of(table.layout.names, name):
        return table.cells(name)
    return table.usable(position_of(table.layout.names, name, table.source), "the key")


class RowFilter:
    """Leaves out totals and remarks. A --where holds for the first table that has its column."""

    def __init__(self, source: Source) -> None:
        self._waiting = list(source.heed("where"))

    def apply(self, table: Table) -> Table:
        own = [each for each in self._waiting if columns.columns_for(each, table.layout)]
        self._waiting = [each for each in self._waiting if each not in own]
        table.source.check_count(len(table.lines))
        layout = columns.with_filters(table.layout, replace(table.source, where=tuple(own)), None)
        return select(replace(table, layout=layout))

    def check_all_applied(self, orders: Table) -> None:
        columns.with_filters(
            orders.layout, replace(orders.source, where=tuple(self._waiting)), None
        )


def unnamed_columns(
    mapping: Mapping, mapped: TableMapping, header: Sequence[Cell], present: Iterable[int]
) -> list[int]:
    """List those of the `present` columns of which the mapping says nothing."""
    if ALL_THE_REST in mapped.unused or mapped.role == "source" or mapped.query:
        return []
    names = [*mapping.names_in(mapped), *mapped.unused, *mapped.dropped]
    named = {position for name in names for position in positions_of(header, name)}
    return [position for position in present if position not in named]


def free_columns(table: Table) -> list[int]:
    """List the columns that have a header or a cell, and neither a field nor a --where."""
    headed = [position for position in table.layout.unused if table.layout.names[position] != ""]
    return sorted({*headed, *table.strays} - table.layout.used)


def uses_of(mapping: Mapping, mapped: TableMapping, table: Table) -> Iterator[ColumnUse]:
    """Say for each column which field it is, in what unit, with a sample."""
    header, layout = table.layout.names, table.layout
    fields = {position: "where" for position, _ in layout.filters}
    for name in mapping.names_in(mapped):
        fields |= dict.fromkeys(positions_of(header, name), "key")
    for field, position in layout.positions.items():
        fields |= dict.fromkeys([position, *layout.joined.get(field, ())], field)
    dropped = {position for name in mapped.dropped for position in positions_of(header, name)}
    for position, cells in sorted(table.columns.items()):
        field = fields.get(position, "for a query" if mapped.role == "source" else "")
        sample = next((printable(cell) for cell in cells if cell != ""), "")
        if position not in dropped and (field or sample or header[position] != ""):
            name = str(header[position]) or f"column {position + 1}"
            unit = _unit_text(mapped, field)
            source = table.source
            yield ColumnUse(source.name, name, field, unit, sample[:_LONGEST_SAMPLE], source.title)


def _unit_text(mapped: TableMapping, field: str) -> str:
    if (column := mapped.columns.get(field)) is None:
        return ""
    if field == "rate" and column.unit:
        return f"per {column.unit.removesuffix('s')}"
    basis = "" if column.per is None else " each" if column.per == 1 else f" per {column.per:g}"
    return f"{column.unit or ''}{basis}".strip()
