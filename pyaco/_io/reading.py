"""Telling a file's format, and reading it."""

import re
from datetime import date
from pathlib import Path
from typing import Any

from pyaco._io.formats import delimited, json_documents, lisa, rpq, xlsx
from pyaco._io.source import Source
from pyaco._io.tables import dates
from pyaco._io.tables.columns import ColumnChoice, parse_choice
from pyaco._model.instance import Instance
from pyaco._model.result import Result
from pyaco._model.times import unit_named
from pyaco._util import checks, files
from pyaco._util.errors import quote
from pyaco._util.files import FilePath

FORMATS = ("legacy", "csv", "tsv", "xlsx", "json", "rpq", "lisa", "lsa", "xml")


def read(
    path: FilePath,
    format: str | None = None,
    *,
    columns: ColumnChoice | None = None,
    sheet: str | int | None = None,
    instance: str | None = None,
    time_unit: str | None = None,
    origin: str | date | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
) -> Instance:
    """Read jobs from a file, or from standard input if `path` is "-".

    The `format` is told from the contents, except for plain "rpq". The other options settle what
    the file leaves open, and an InputError names the one that is needed:

    - `columns`: a column's name or number for each field, as {"processing": "Hours"}, or the
      fields in order, as ["id", "r", "p", "d"].
    - `sheet`: of a workbook, by name or number. `instance`: of a file with several, by name.
    - `time_unit`: of the processing times, beside dates. `origin`: the start, if none is released.
    - `decimal`: "." or ",". `date_order`: "dmy", "mdy" or "ymd". `encoding`: of a text file.
    """
    source = source_of(
        path, format, columns, sheet, time_unit, origin, decimal, date_order, encoding
    )
    found = read_all(path, source, instance)
    if len(found) > 1:
        raise source.error(f"it holds {_listing(found)}. Choose one with --instance")
    return found.popitem()[1]


def source_of(
    path: FilePath,
    format: str | None = None,
    columns: ColumnChoice | None = None,
    sheet: str | int | None = None,
    time_unit: str | None = None,
    origin: str | date | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
) -> Source:
    return Source(
        files.display_name(path),
        None if format is None else checks.one_of("format", format, FORMATS),
        parse_choice(columns),
        sheet,
        None if time_unit is None else unit_named(time_unit),
        origin,
        None if decimal is None else checks.one_of("decimal", decimal, (".", ",")),
        None if date_order is None else checks.one_of("date_order", date_order, dates.ORDERS),
        None if encoding is None else str(encoding),
    )


def read_all(path: FilePath, source: Source, only: str | None = None) -> dict[str, Instance]:
    """A file's instances by name. The name is "" where the format has no names."""
    found = _instances(files.load(path), source)
    if only is None:
        return found
    for name, jobs in found.items():
        if name and str(only) in (name, name.removeprefix("data.")):
            return {name: jobs}
    raise source.error(f"there is no instance {quote(only)}; it holds {_listing(found)}")


def _listing(found: dict[str, Instance]) -> str:
    names = list(found)
    if names == [""]:
        return "one, without a name"
    return f"{len(names)} instances: {', '.join(names[:12])}{', ...' * (len(names) > 12)}"


def is_workbook(data: bytes, source: Source) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise source.error("an old or encrypted Excel file. Save it as plain xlsx, or as CSV")
    return source.format == "xlsx" or data.startswith(b"PK\x03\x04")


def format_of(content: str, source: Source) -> str:
    if source.format not in (None, "lisa"):
        return str(source.format)
    start = content[:10_000].lstrip()
    if lisa.LSA_START.search(start):
        return "lsa"
    if re.match(r"<[?!a-zA-Z]", start) or source.format == "lisa":
        return "xml"
    suffix = Path(source.name).suffix.lower()
    if re.match(r"\{|\[\s*[\[{\]]", start) or suffix == ".json":
        return "json"
    return "rpq" if rpq.BLOCK.search(start) or suffix == ".rpq" else "csv"


def _instances(data: bytes, source: Source) -> dict[str, Instance]:
    if is_workbook(data, source):
        return {"": xlsx.read(data, source)}
    content = source.decode(data)
    format = format_of(content, source)
    if source.sheet is not None or (source.columns and format not in ("legacy", "csv", "tsv")):
        option = "--columns" if source.sheet is None else "--sheet"
        raise source.error(f"{option} does not apply to a file of this format")
    if format == "rpq":
        return rpq.read(content, source)
    if format == "json":
        return {"": json_documents.instance_of(json_documents.decode(content, source), source)}
    reader = {"lsa": lisa.read_lsa, "xml": lisa.read_xml}.get(format, delimited.read)
    return {"": reader(content, source)}


def read_document(path: FilePath) -> tuple[dict[str, Any], Source]:
    source = source_of(path)
    return json_documents.decode(source.decode(files.load(path)), source), source


def read_result(path: FilePath) -> Result:
    """Load the result that was written to `path` as JSON."""
    return json_documents.result_of(*read_document(path))
