"""Opening what the caller gave, in whichever format, as far as its cells."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import PurePath
from typing import Any

from pyaco._io.content import Content
from pyaco._io.formats import FORMATS, Found, books, delimited, format_of, json_documents, records
from pyaco._io.source import Source, listing
from pyaco._io.tables import dates
from pyaco._io.tables.columns import ALL, parse_choice, parse_rows
from pyaco._io.tables.grid import Grid
from pyaco._io.tables.selection import parse_where
from pyaco._io.tables.table import table_of
from pyaco._model.times import unit_named
from pyaco._util import checks, files
from pyaco._util.errors import InputError

EMPTY_DUE = ("skip", "last")


def source_of(path: object, fields: Sequence[str] = ALL, /, **options: Any) -> Source:
    """From the options of `read`, whose columns may name these fields."""
    choices = {
        "format": FORMATS,
        "decimal": (".", ","),
        "date_order": dates.ORDERS,
        "empty_due": EMPTY_DUE,
    }
    given = {name: value for name, value in options.items() if value is not None}
    for name in choices.keys() & given.keys():
        checks.one_of(name, given[name], choices[name])
    parsers: dict[str, Any] = {
        "columns": partial(parse_choice, fields=fields),
        "rows": parse_rows,
        "where": parse_where,
        "time_unit": unit_named,
        "encoding": str,
    }
    for one, other in (("columns", "rows"), ("changeovers", "changeover_time")):
        if one in given and other in given:
            raise InputError(f"give {one} or {other}, not both")
    parsed = {name: parsers[name](given[name]) for name in parsers.keys() & given.keys()}
    return for_file(Source(**given | parsed), path)


def for_file(source: Source, path: object) -> Source:
    """Return a source with the same options and remarks, for reading this file."""
    name = name_of(path)
    return replace(source, name=name, title=PurePath(name).name)


def name_of(path: object) -> str:
    if name := records.name_of(path):
        return name
    if hasattr(path, "read"):
        name = getattr(path, "name", None)
        return os.fsdecode(name) if isinstance(name, str | bytes) else "the open file"
    return files.display_name(path)


def content_of(path: Any, source: Source) -> Content:
    return Content(
        files.drain(path, source.name) if hasattr(path, "read") else files.load(path), source
    )


def find(path: Any, source: Source) -> Found:
    """A table, if the format is one of those; or else what it holds."""
    if grid := records.grid_of(path, source):
        return table_of(grid)
    content = content_of(path, source)
    format = format_of(content, source)
    if format.open_book:
        book = format.open_book(content.data, source)
        return replace(table_of(books.sheet_of_jobs(book, source)), book=book)
    assert format.read
    if source.sheet is not None:
        raise source.error("--sheet does not apply to a file of this format")
    return format.read(content.text, source)


def grid_of(path: Any, source: Source, sheet_names: str) -> Grid:
    """Of a table other than the jobs. Its sheet is a workbook's only one, or has such a name."""
    if grid := records.grid_of(path, source):
        return grid
    content = content_of(path, source)
    format = format_of(content, source)
    if format.name == "json":
        return records.of_records(json_documents.records_in(content.text, source), source)
    if not format.open_book:
        return delimited.any_grid(content.text, source)
    book = format.open_book(content.data, source)
    if source.heed("sheet") is not None:
        titles = [books.named_sheet(book, str(source.sheet), source)]
    else:
        titles = books.sheets_called(book, sheet_names) or list(books.visible_heads(book, source))
    if len(titles) > 1:
        advice = f"Name the right one {sheet_names.split()[0]!r}"
        raise source.error(f"any of the sheets {listing(titles)} may be meant. {advice}")
    return book.grid(titles[0], source.on_sheet(titles[0]))
