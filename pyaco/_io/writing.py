"""Writing instances, schedules and results."""

import warnings
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path
from typing import Protocol, runtime_checkable

from pyaco._io.formats import FORMATS, Format, json_documents, shop_documents
from pyaco._io.schedules import SCHEDULE_SHEET
from pyaco._model.instance import Instance, constraints_of, moments
from pyaco._model.result import Result
from pyaco._model.schedule import Schedule
from pyaco._model.shop import Shop
from pyaco._model.times import plain_list
from pyaco._util import checks, files
from pyaco._util.errors import InputError, InputNotice, quote, require
from pyaco._util.files import FilePath

INSTANCE_FORMATS = tuple(name for name, each in reversed(FORMATS.items()) if each.extensions)
SCHEDULE_FORMATS = tuple(name for name in INSTANCE_FORMATS if not FORMATS[name].write)
TABLE_FORMATS = tuple(name for name in INSTANCE_FORMATS if FORMATS[name].write_table)


@runtime_checkable
class WritesItself(Protocol):
    """A plan or a comparison, whose packages come after this one."""

    def _write(self, path: FilePath, format: str | None) -> None: ...


def write(
    data: Instance | Schedule | Result | Shop | WritesItself,
    path: FilePath,
    format: str | None = None,
) -> None:
    """Write `data` to `path`, in `format` or else by the extension. A failure leaves the old file.

    An instance goes to .txt (the thesis's format), .csv, .tsv, .xlsx, .json, .rpq, .lsa or .xml.
    A schedule or a result goes to .csv, .tsv, .xlsx or .json, and a shop to .json. A plan or a
    comparison is written as by its own `write`. What a format cannot hold is refused.
    """
    if isinstance(data, WritesItself):
        data._write(path, format)
        return
    if isinstance(data, Shop):
        format_for(path, ["json"], format)
        files.save(path, shop_documents.write(data))
        return
    if not isinstance(data, Instance | Schedule | Result):
        kinds = "an Instance, a Schedule, a Result, a Shop, a Plan or a Comparison"
        raise InputError(f"expected {kinds}, not {quote(data)}")
    allowed = INSTANCE_FORMATS if isinstance(data, Instance) else SCHEDULE_FORMATS
    format = format_for(path, allowed, format)
    try:
        content = encode(data, format)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    files.save(path, content)


def format_for(path: FilePath, allowed: Sequence[str], format: str | None = None) -> str:
    """Also checks all that can be known before there is anything to write."""
    files.check_writable(path)
    if format is None:
        extension = Path(path).suffix[1:].lower()
        format = next((name for name in allowed if extension in FORMATS[name].extensions), None)
        if format is None:
            endings = ", ".join(f".{FORMATS[name].extensions[0]}" for name in allowed)
            raise InputError(f"{path}: the name must end in one of {endings}")
    if format == "xlsx":
        require("xlsxwriter", "excel")
    return checks.one_of("format", format, allowed)


def encode(data: Instance | Schedule | Result, format: str) -> bytes:
    if format == "json":
        return json_documents.write(data)
    instance = data if isinstance(data, Instance) else data.instance
    if isinstance(data, Instance):
        if kinds := constraints_of(data) or (data.calendar and "a calendar"):
            raise InputError(f"the {format} format cannot hold {kinds}; JSON can")
        if data.families:
            warnings.warn(f"the {format} format drops the families", InputNotice, stacklevel=3)
    if write_bare := FORMATS[format].write:
        _check_bare(instance, FORMATS[format])
        content = write_bare(instance)
        if instance.time_unit:
            note = f"the {format} format cannot hold the unit, {instance.time_unit}, and drops it"
            warnings.warn(note, InputNotice, stacklevel=3)
        return content
    for job in instance.ids:
        if isinstance(job, str) and job != job.strip():
            raise InputError(f"a table would lose the spaces around {quote(job)}; JSON would not")
    if isinstance(data, Instance):
        return encode_table(_instance_rows(data), format, "jobs")
    schedule = data.schedule if isinstance(data, Result) else data
    return encode_table(chain([schedule._fields], schedule._rows()), format, SCHEDULE_SHEET)


def encode_table(rows: Iterable[Sequence[object]], format: str, title: str) -> bytes:
    write_table = FORMATS[format].write_table
    assert write_table
    return write_table(rows, title)


def _instance_rows(instance: Instance) -> Iterable[Sequence[object]]:
    if instance.origin and instance.release.min():
        raise InputError(
            "a table would count time from the earliest release; JSON keeps the origin"
        )
    unit = f" ({instance.time_unit})" if instance.time_unit else ""
    release, due = moments(instance, instance.release), moments(instance, instance.due)
    rows = zip(instance.ids, plain_list(instance.processing), release, due, strict=True)
    return chain([("id", f"processing{unit}", "release", "due")], rows)


def _check_bare(instance: Instance, format: Format) -> None:
    if instance.origin:
        raise InputError(f"the {format.name} format cannot hold dates")
    if not format.holds_ids and any(str(job) != str(k) for k, job in enumerate(instance.ids, 1)):
        raise InputError(
            f"the {format.name} format has no ids, so it cannot hold any but 1 to n in order"
        )
