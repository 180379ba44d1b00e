"""Handing a table to DuckDB, and taking its answer back, so that no cell changes on the way."""

import re
from collections.abc import Collection, Sequence
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

from pyaco._io.source import located
from pyaco._io.tables.dates import has_clock, is_date, parse_dates
from pyaco._io.tables.grid import Cell, cell_of
from pyaco._io.tables.numbers import is_number, parse_numbers
from pyaco._io.tables.table import Table
from pyaco._model.times import plain_list

_CODE = re.compile(r"[-+]?0\d|\d{16}")  # as 007, which a number would not give back


class SqlColumn(NamedTuple):
    name: str
    kind: str | None  # its type in SQL. None if it is empty
    texts: list[str]  # its cells, as DuckDB reads that type
    originals: dict[Any, Cell]  # what a value stood for, where it does not say so itself


def as_text(name: str, cells: Sequence[Cell]) -> SqlColumn:
    known = {cell: _text_of(cell) for cell in set(cells)}
    texts = list(map(known.__getitem__, cells))
    originals = {text: cell for cell, text in known.items() if type(cell) is not str}
    return SqlColumn(name, "VARCHAR" if any(texts) else None, texts, originals)


def typed(name: str, table: Table, position: int) -> SqlColumn:
    """Return a column as numbers or as dates if all its cells are, and else as text."""
    cells = table.usable(position, "a cell")
    lines = dict(zip(cells[::-1], table.lines[::-1], strict=True))
    lines.pop("", None)
    distinct, its_lines, originals = list(lines), list(lines.values()), dict[Any, Cell]()
    if distinct and all(map(is_date, distinct)):
        with located(table.source, its_lines):
            moments = parse_dates(distinct, table.source.heed("date_order"))
        if moments[0].tzinfo:
            return as_text(name, cells)
        kind = "TIMESTAMP" if any(map(_has_time_of_day, distinct)) else "DATE"
        texts = [str(each if kind == "TIMESTAMP" else each.date()) for each in moments]
        originals = _midnights(distinct, moments) if kind == "TIMESTAMP" else {}
    elif distinct and all(map(_is_plain_number, distinct)):
        read = parse_numbers(
            {name: distinct}, lambda _: its_lines, table.source, table.doubts_points
        )
        numbers = plain_list(read[name])
        is_whole = all(type(each) is int and abs(each) < 2**53 for each in numbers)
        kind, texts = "BIGINT" if is_whole else "DOUBLE", list(map(repr, numbers))
    else:
        return as_text(name, cells)
    known = dict(zip(distinct, texts, strict=True)) | {"": ""}
    return SqlColumn(name, kind, list(map(known.__getitem__, cells)), originals)


def _midnights(cells: Sequence[Cell], moments: Sequence[datetime]) -> dict[Any, Cell]:
    """A bare date is a whole day, and a date with 00:00 is its start. SQL has one value for both.

    Where a column has both for one day, the start is the safer.
    """
    pairs = sorted(zip(cells, moments, strict=True), key=lambda pair: has_clock(pair[0]))
    return {
        moment: cell if type(cell) is not str else str(moment) if has_clock(cell) else moment.date()
        for cell, moment in pairs
        if moment.time() == datetime.min.time()
    }


def changes_spelling(column: SqlColumn, cells: Sequence[Cell]) -> bool:
    """Whether its numbers are written otherwise than its cells were."""
    is_numeric = column.kind in ("BIGINT", "DOUBLE")
    return is_numeric and any(text != str(c) for text, c in zip(column.texts, cells, strict=True))


def looks_like_codes(column: SqlColumn, cells: Sequence[Cell]) -> bool:
    """Whether numbers would merge two cells, as 1.1 and 1.10, or misread one such as 12E3."""
    has_exponent = any(type(cell) is str and "e" in cell.lower() for cell in set(cells))
    return has_exponent or len(set(column.texts)) < len(set(cells))


def cells_of(name: str, values: Sequence[Any], given: Collection[SqlColumn]) -> list[Cell]:
    """Return a column of a result. One that was only passed through gets its own cells back."""
    if set(map(type, values)) & {list, dict}:
        return [cell_of("; ".join(map(str, v)) if type(v) is list else v) for v in values]
    known = {value: cell_of(value) for value in set(values)}
    texts = {str(value) for value in known if value is not None}
    # It may have been renamed, so any column that has all its values may be the source.
    sources = [each for each in given if each.originals and texts <= set(each.texts)]
    for source in sorted(sources, key=lambda each: each.name.casefold() != name.casefold())[:1]:
        known |= {value: source.originals[value] for value in known.keys() & source.originals}
    return list(map(known.__getitem__, values))


def _has_time_of_day(cell: Cell) -> bool:
    """A workbook has no other way to hold a date than as a midnight."""
    return cell.time() != datetime.min.time() if isinstance(cell, datetime) else has_clock(cell)


def _is_plain_number(cell: Cell) -> bool:
    if isinstance(cell, str):
        return is_number(cell) and not _CODE.match(cell)
    return isinstance(cell, int | float)


def _text_of(cell: Cell | date) -> str:
    if isinstance(cell, timedelta):
        return f"{cell.total_seconds():.15g} s"
    return str(cell).encode(errors="backslashreplace").decode().replace("\0", "")
