"""Reading jobs from a file or a table in memory, in whichever format."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from pyaco._io.changeovers import changeovers_for
from pyaco._io.formats import Found, json_documents
from pyaco._io.opening import content_of, find, source_of
from pyaco._io.source import Source, listing, located, reporting
from pyaco._io.tables.changeovers import Rules
from pyaco._io.tables.columns import ColumnChoice
from pyaco._io.tables.jobs import to_instance
from pyaco._io.tables.selection import Where
from pyaco._io.tables.table import Table
from pyaco._model.changeovers import Changeovers
from pyaco._model.ids import JobId
from pyaco._model.instance import Instance
from pyaco._model.result import Result
from pyaco._util.errors import public_errors, quote
from pyaco._util.files import FilePath
from pyaco._util.shell import with_keywords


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
    changeovers: Changeovers | FilePath | None = None,
    changeover_time: float | str | timedelta | None = None,
    set_up_for: JobId | None = None,
) -> Instance:
    """Read jobs from `path`: a file's name, "-" for standard input, an open file, a pandas or
    Polars data frame, a NumPy array, a dict of columns, or a list of rows.

    The `format` is told from the contents, except for plain "rpq". What is left out or assumed is
    told in one InputNotice. Where the file leaves something open, an InputError names the option:

    - `columns`: a column's name or number for each field, as {"processing": "Hours"}, or the
      fields in order, as ["id", "r", "p", "d"]. `rows`: the same order, for a field on each line.
    - `sheet`: of a workbook, by name or number. `instance`: of a file with several, by name.
    - `where`: the rows to keep, as {"Status": "Open"}. `skip_hidden`: leave out hidden rows.
    - `empty_due`: "skip" a job without a due time, or make it due "last".
    - `time_unit`: of the times that state none. `origin`: the start, as a date, "now" or "today".
    - `decimal`: "." or ",". `date_order`: "dmy", "mdy" or "ymd". `encoding`: of a text file.
    - `changeovers`: a table, its file, or a sheet of the workbook. `changeover_time`: one time for
      any change of family. `set_up_for`: the machine's family at the start.
    """
    source = source_of(
        path,
        format=format,
        columns=columns,
        rows=rows,
        sheet=sheet,
        where=where,
        skip_hidden=skip_hidden,
        empty_due=empty_due,
        time_unit=time_unit,
        origin=origin,
        decimal=decimal,
        date_order=date_order,
        encoding=encoding,
        changeovers=changeovers,
        changeover_time=changeover_time,
        set_up_for=set_up_for,
    )
    with public_errors(), reporting(source, with_keywords):
        return only_instance(find(path, source), source, instance)


def read_for_command(path: FilePath, instance: str | None = None, **options: Any) -> Instance:
    """As `read`, but its notes name the flags."""
    source = source_of(path, **options)
    with reporting(source):
        return only_instance(find(path, source), source, instance)


def only_instance(found: Found, source: Source, name: str | None) -> Instance:
    instances = _instances(found, source, name)
    if len(instances) > 1:
        raise source.error(f"it holds {_listing(instances)}. Choose one with --instance")
    return instances.popitem()[1]


def read_all(
    path: FilePath, source: Source, only: str | None = None, reword: Callable[[str], str] = str
) -> dict[str, Instance]:
    """A file's instances by name. The name is "" where the format has no names."""
    with reporting(source, reword):
        return _instances(find(path, source), source, only)


def _instances(found: Found, source: Source, only: str | None) -> dict[str, Instance]:
    if source.columns and "columns" not in source.heeded:
        raise source.error("--columns does not apply to a file of this format")
    changeovers = changeovers_for(source, found.book if isinstance(found, Table) else None)
    if isinstance(found, Table):
        found = {"": to_instance(found, changeovers)}
    else:
        named = found if isinstance(found, dict) else {"": found}
        found = {name: _with_changeovers(jobs, changeovers, source) for name, jobs in named.items()}
    if only is None:
        return found
    for name, jobs in found.items():
        if name and str(only) in (name, name.removeprefix("data.")):
            return {name: jobs}
    raise source.error(f"there is no instance {quote(only)}; it holds {_listing(found)}")


def _with_changeovers(
    jobs: Instance, given: Changeovers | Rules | None, source: Source
) -> Instance:
    """For the formats that are no tables. The options outrank what the file holds."""
    if not (given or (jobs.changeovers and source.set_up_for is not None)):
        return jobs
    first = jobs.set_up_for if source.heed("set_up_for") is None else source.set_up_for
    if isinstance(given, Rules):
        given = given.table([*(jobs.families or jobs.ids), *([] if first is None else [first])])
    with located(source):
        return replace(jobs, changeovers=given or jobs.changeovers, set_up_for=first)


def _listing(found: dict[str, Instance]) -> str:
    if list(found) == [""]:
        return "one, without a name"
    return f"{len(found)} instances: {listing(found)}".replace("'", "")


def read_document(path: FilePath) -> tuple[dict[str, Any], Source]:
    source = source_of(path)
    return json_documents.decode(content_of(path, source).text, source), source


@public_errors()
def read_result(path: FilePath) -> Result:
    """Load the result that was written to `path` as JSON."""
    return json_documents.result_of(*read_document(path))
