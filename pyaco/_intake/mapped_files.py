"""Finding the tables that a stated mapping names, in its own files or in those that stand in."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pyaco._intake.building import query_text
from pyaco._intake.building.columns import number_in
from pyaco._intake.guess.fields import names_fields
from pyaco._intake.mapping import SIDE_ROLES, Mapping, TableMapping
from pyaco._intake.opening import OpenFile, RawTable, open_file, stacked
from pyaco._io.formats import books
from pyaco._io.source import Source, listing
from pyaco._io.tables.grid import Cell, Grid, filled
from pyaco._io.tables.names import fold
from pyaco._io.tables.table import Table
from pyaco._util.errors import InputError, quote

_LEAST_SHARE = 0.5  # of a table's columns, that a file must have to stand in for it
_HEADER_ROWS = 30


class MappedFiles:
    """`mapping` is the stated one, with the files that stand in. `opened` has each file by key."""

    def __init__(self, mapping: Mapping, given: Sequence[Any], source: Source) -> None:
        self._source, self.mapping = source, mapping
        self.opened: dict[object, OpenFile] = {}
        taken: set[str] = set()
        for file in given:
            self._stand_in(file, taken)

    def _open(self, file: Any) -> OpenFile:
        if (key := _key_of(file)) not in self.opened:
            found = open_file(file, self._source, self._source.format, is_alone=False)
            if found.whole is not None:
                raise found.source.error("a file of this format has no tables for a mapping")
            self.opened[key] = found
        return self.opened[key]

    def _known_names(self, table: TableMapping) -> set[str]:
        """Return the folded headers that the mapping expects of a table."""
        names = [*self.mapping.names_in(table), *table.unused, *table.dropped]
        if table.role == "source":
            for user in (each for each in self.mapping.tables if each.query):
                names += [*query_text.names_in(str(user.query)), *self.mapping.names_in(user)]
        return {fold(name) for name in names} - {"*"}

    def _stand_in(self, file: Any, taken: set[str]) -> None:
        """Put a file in place of the one whose tables have the most like its columns."""
        found = self._open(file)
        groups: dict[object, list[TableMapping]] = {}
        for table in self.mapping.tables:
            if not table.query and table.name not in taken:
                key = table.name if table.file is None else _key_of(table.file)
                groups.setdefault(key, []).append(table)

        def fit(key: object) -> tuple[bool, float]:
            shares = (self._share(table, raw) for table in groups[key] for raw in found.tables)
            return key == _key_of(file), max(shares, default=0)

        ranked = sorted(groups, key=fit, reverse=True)
        if not ranked or fit(ranked[0]) < (False, _LEAST_SHARE):
            names = listing(table.name for table in self.mapping.tables if not table.query)
            raise found.source.error(
                f"its columns are those of none of the mapping's tables, {names}"
            )
        if ranked[1:] and fit(ranked[0]) == fit(ranked[1]):
            names = " or for ".join(quote(groups[key][0].name) for key in ranked[:2])
            raise found.source.error(f"it could stand in for {names}. Name it in the mapping")
        chosen = {table.name for table in groups[ranked[0]]}
        taken |= chosen
        tables = (replace(t, file=file) if t.name in chosen else t for t in self.mapping.tables)
        self.mapping = replace(self.mapping, tables=tuple(tables))

    def _share(self, table: TableMapping, raw: RawTable) -> float:
        """Say how alike the columns are, from 0 to 1, in the row that fits best."""
        known = self._known_names(table)
        if table.role != "work" and isinstance(table.file, str) and os.path.isfile(table.file):  # noqa: PTH113
            # The mapping may name few of its columns, but the last export has them all.
            last = open_file(table.file, replace(self._source, remarks=[]), None, is_alone=False)
            headers = [each.plain_header[1] for each in last.tables if each.plain_header]
            known = {fold(name) for header in headers for name in header}
        rows = [set(map(fold, filled(cells))) for _, cells in raw.head[:_HEADER_ROWS]]
        if table.role == "work":
            needed = set(map(fold, self.mapping.names_in(table)))
            if needed and all(map(number_in, needed)):
                return _LEAST_SHARE
            # The needed columns decide. The others break a tie.
            shares = (
                len(row & needed) / (len(needed) or 1) + len(row & known) / 1e6 for row in rows
            )
            return max(shares, default=0)
        return max((len(row & known) / (len(row) or 1) for row in rows), default=0)

    def raw_tables(self, table: TableMapping) -> list[RawTable]:
        """Return the file, or the sheets of it, that hold a table."""
        if table.file is None:
            raise InputError(f"the mapping's table {quote(table.name)} has no file. Give it one")
        found = self._open(table.file)
        if table.sheets and found.book:
            visible = [raw for raw in found.tables if not raw.is_hidden]
            if len(visible) == 1 and self._share(table, visible[0]) >= 1:
                return visible  # an export's only sheet is often named for its day
            titles = [books.named_sheet(found.book, name, found.source) for name in table.sheets]
            if chosen := [raw for title in titles for raw in found.tables if raw.sheet == title]:
                return chosen
            raise found.source.error(f"the sheet {quote(titles[0])} is empty")
        visible = [raw for raw in found.tables if not raw.is_hidden]
        if len(visible) > 1:
            visible = [raw for raw in visible if self._share(table, raw) >= 1]
        if len(visible) != 1:
            there = listing(raw.sheet for raw in found.tables)
            cause = f"which sheet holds the table {quote(table.name)}? Give it a sheet, of {there}"
            raise found.source.error(cause)
        return visible

    def load(self, table: TableMapping) -> Table | Grid:
        """Read a table below the row that has the mapping's columns."""
        raws = self.raw_tables(table)
        if table.role in SIDE_ROLES:
            return raws[0].grid
        known = self._known_names(table)
        least = min(len(known), 2)
        if table.role == "source":  # A title may have a word of the query too, but has fewer.
            rows = (cells for _, cells in raws[0].head[:_HEADER_ROWS])
            least = max((len(known.intersection(map(fold, cells))) for cells in rows), default=0)

        def has_known_names(cells: Sequence[Cell], _: Source) -> bool:
            return len(filled(cells)) > 1 and len(known.intersection(map(fold, cells))) >= least > 0

        numbers = {field: number_in(column.names[0]) for field, column in table.columns.items()}
        if all(numbers.values()):  # it has no header
            raws = [replace(raw, source=replace(raw.source, columns=dict(numbers))) for raw in raws]
        tests = (
            has_known_names if raw.has_header(has_known_names) else names_fields for raw in raws
        )
        tables = list(map(RawTable.table, raws, tests))
        return stacked(tables, self._open(table.file).source)

    def unread(self) -> list[RawTable]:
        """List the sheets of the opened workbooks that the mapping does not name."""
        named = []
        for table in self.mapping.tables:
            if table.role == "source" and table.sheets:  # which need not exist any more
                named += [(_key_of(table.file), title.casefold()) for title in table.sheets]
            elif _key_of(table.file) in self.opened:
                sheets = (str(raw.sheet).casefold() for raw in self.raw_tables(table))
                named += [(_key_of(table.file), title) for title in sheets]
        return [
            raw
            for key, found in self.opened.items()
            for raw in found.tables
            if (key, str(raw.sheet).casefold()) not in named
        ]


def _key_of(file: Any) -> object:
    return os.path.realpath(file) if isinstance(file, str | os.PathLike) else id(file)
