"""Reading jobs from a file or a table in memory, in whichever format."""

import os
from collections.abc import Sequence
from datetime import date
from typing import Any

from pyaco._io.content import Content
from pyaco._io.formats import FORMATS, Found, books, format_of, json_documents, records
from pyaco._io.source import Source, listing, reporting
from pyaco._io.tables import dates
from pyaco._io.tables.columns import ColumnChoice, parse_choice, parse_rows
from pyaco._io.tables.jobs import to_instance
from pyaco._io.tables.selection import Where, parse_where
from pyaco._io.tables.table import Table, table_of
from pyaco._model.instance import Instance
from pyaco._model.result import Result
from pyaco._model.times import unit_named
from pyaco._util import checks, files
from pyaco._util.errors import InputError, quote
from pyaco._util.files import FilePath

EMPTY_DUE = ("skip", "last")


def read(
    path: FilePath | Any,
    format: str | None = None,
    *,
    columns: ColumnChoice | None = None,
    rows: str | Sequence[str] | None = None,
    sheet: str | int | None = None,
    instance: str | None = None,
    where: Where | None = None,
    skip_hidden: bool = False,
    empty_due: str | None = None,
    time_unit: str | None = None,
    origin: str | date | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
) -> Instance:
    """Read jobs from `path`: a file's name, "-" for standard input, an open file, a pandas or
    Polars data frame, or a list of dicts.

    The `format` is told from the contents, except for plain "rpq". What is left out or assumed is
    told in one InputNotice. Where the file leaves something open, an InputError names the option:

    - `columns`: a column's name or number for each field, as {"processing": "Hours"}, or the
      fields in order, as ["id", "r", "p", "d"]. `rows`: the same order, for a field on each line.
    - `sheet`: of a workbook, by name or number. `instance`: of a file with several, by name.
    - `where`: the rows to keep, as {"Status": "Open"}. `skip_hidden`: leave out hidden rows.
    - `empty_due`: "skip" a job without a due time, or make it due "last".
    - `time_unit`: of the times that state none. `origin`: the start, as a date, "now" or "today".
    - `decimal`: "." or ",". `date_order`: "dmy", "mdy" or "ymd". `encoding`: of a text file.
    """
    options = {name: value for name, value in locals().items() if name not in ("path", "instance")}
    source = source_of(path, **options)
    with reporting(source):
        found = _instances(path, source, instance)
        if len(found) > 1:
            raise source.error(f"it holds {_listing(found)}. Choose one with --instance")
    return found.popitem()[1]


def read_all(path: FilePath, source: Source, only: str | None = None) -> dict[str, Instance]:
    """A file's instances by name. The name is "" where the format has no names."""
    with reporting(source):
        return _instances(path, source, only)


def source_of(path: object, **options: Any) -> Source:
    """From the options of `read`."""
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
        "columns": parse_choice,
        "rows": parse_rows,
        "where": parse_where,
        "time_unit": unit_named,
        "encoding": str,
    }
    if "rows" in given and "columns" in given:
        raise InputError("give columns or rows, not both")
    parsed = {name: parsers[name](given[name]) for name in parsers.keys() & given.keys()}
    return Source(name=_name_of(path), **given | parsed)


def _name_of(path: object) -> str:
    if records.is_frame(path):
        return "the data frame"
    if isinstance(path, list | tuple):
        return "the list"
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
    if records.is_frame(path):
        return table_of(records.of_frame(path, source))
    if isinstance(path, list | tuple):
        return table_of(records.of_records(path, source))
    content = content_of(path, source)
    format = format_of(content, source)
    if format.open_book:
        return table_of(books.sheet_of_jobs(format.open_book(content.data, source), source))
    assert format.read
    if source.sheet is not None:
        raise source.error("--sheet does not apply to a file of this format")
    return format.read(content.text, source)


def _instances(path: Any, source: Source, only: str | None) -> dict[str, Instance]:
    found = find(path, source)
    if source.columns and "columns" not in source.heeded:
        raise source.error("--columns does not apply to a file of this format")
    if not isinstance(found, dict):
        found = {"": to_instance(found) if isinstance(found, Table) else found}
    if only is None:
        return found
    for name, jobs in found.items():
        if name and str(only) in (name, name.removeprefix("data.")):
            return {name: jobs}
    raise source.error(f"there is no instance {quote(only)}; it holds {_listing(found)}")


def _listing(found: dict[str, Instance]) -> str:
    if list(found) == [""]:
        return "one, without a name"
    return f"{len(found)} instances: {listing(found)}".replace("'", "")


def read_document(path: FilePath) -> tuple[dict[str, Any], Source]:
    source = source_of(path)
    return json_documents.decode(content_of(path, source).text, source), source


def read_result(path: FilePath) -> Result:
    """Load the result that was written to `path` as JSON."""
    return json_documents.result_of(*read_document(path))
