"""Tables that a DuckDB query makes of earlier ones. A query reaches nothing else."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from threading import Timer
from typing import Any

from pyaco._intake.mapping import TableMapping
from pyaco._io.source import MAX_JOBS, Source, located
from pyaco._io.tables.dates import has_clock, is_date, parse_dates
from pyaco._io.tables.grid import Cell, Grid, cell_of
from pyaco._io.tables.numbers import is_number, parse_numbers
from pyaco._io.tables.table import Table
from pyaco._model.times import plain_list
from pyaco._util.errors import InputError, quote, require

MAX_SECONDS = 20
MAX_ROWS = MAX_JOBS
_SEALED: dict[str, Any] = {
    "enable_external_access": False,
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,
    "memory_limit": "2GB",
    "temp_directory": "",  # so that it fails at that limit, and does not fill the disk
    "threads": 1,  # so that the rows always come in the same order
    "lock_configuration": True,
}
_CODE = re.compile(r"[-+]?0\d|\d{16}")  # as 007, which a number would not give back


def quoted(name: object) -> str:
    """Write the name of a table or a column for a query."""
    return '"' + str(name).replace('"', '""') + '"'


def mentions(query: str, name: object) -> bool:
    return quoted(name)[1:-1].casefold() in query.casefold()


def run_query(mapped: TableMapping, earlier: Mapping[str, Table], source: Source) -> Grid:
    """Run a table's query over the earlier tables that it mentions."""
    require("duckdb", "plan")
    import duckdb

    query = str(mapped.query)
    source = replace(source, name=f"the query of the table {quote(mapped.name)}", line_word="row")
    with duckdb.connect(config=_SEALED) as database:
        timer = Timer(MAX_SECONDS, database.interrupt)
        try:
            statements = database.extract_statements(query)
            if [each.type for each in statements] != [duckdb.StatementType.SELECT]:
                raise source.error("it must be one SELECT. A PIVOT must list its values with IN")
            for name, table in earlier.items():
                if mentions(query, name):
                    _load(database, name, table, query)
            timer.start()
            header, rows = _fetch(database, query, source)
        except duckdb.InterruptException:
            if not timer.finished.wait(1):
                raise KeyboardInterrupt from None
            raise source.error(f"it ran for more than the limit of {MAX_SECONDS} s") from None
        except duckdb.PermissionException:
            raise source.error("it may read only the tables before it, and no file") from None
        except duckdb.Error as error:
            raise source.error(" ".join(str(error).partition("\nLINE")[0].split())[:500]) from None
        except RuntimeError:  # as DuckDB reports Ctrl-C
            raise KeyboardInterrupt from None
        finally:
            timer.cancel()
    source = replace(source, title=mapped.name, is_header=lambda *_: True)
    return Grid(list(enumerate([header, *rows])), source, header_line=0)


def _fetch(database: Any, query: str, source: Source) -> tuple[list[str], list[Sequence[Cell]]]:
    """The rows are counted before any is brought over."""
    database.sql(query).limit(MAX_ROWS + 1).to_table("pyaco_result")
    result = database.table("pyaco_result")
    if len(result) > MAX_ROWS:
        raise source.error(f"it gives more than the limit of {MAX_ROWS:,} rows")
    columns = (_cells(values) for values in zip(*result.fetchall(), strict=True))
    return list(result.columns), list(zip(*columns, strict=True))


def _cells(values: Sequence[Any]) -> list[Cell]:
    if set(map(type, values)) & {list, dict}:
        return [cell_of("; ".join(map(str, v)) if type(v) is list else v) for v in values]
    known = {value: cell_of(value) for value in set(values)}
    return list(map(known.__getitem__, values))


def _load(database: Any, name: str, table: Table, query: str) -> None:
    """Each column goes over as one text, which is far quicker than row by row."""
    selected, texts = [], []
    for position in sorted(table.columns):
        header = str(table.layout.names[position]) or f"column{position + 1}"
        try:
            kind, values = _typed(table, position)
        except InputError:
            if mentions(query, header) or re.search(r"\*\s*(,|from|exclude|\))|pivot", query, re.I):
                raise
            kind, values = "VARCHAR", list(map(str, table.columns[position]))
        if not any(values):  # an empty column fits any use
            selected.append(f"NULL AS {quoted(header)}")
            continue
        selected.append(f"nullif(unnest(string_split(?, chr(0))), '')::{kind} AS {quoted(header)}")
        texts.append("\0".join(value.replace("\0", "") for value in values))
    statement = f"CREATE TABLE {quoted(name)} AS SELECT {', '.join(selected)}"
    database.execute(f"{statement} LIMIT {len(table.lines)}", texts)


def _typed(table: Table, position: int) -> tuple[str, list[str]]:
    """Return a column's type in SQL, and its cells as DuckDB reads that type."""
    cells = table.usable(position, "a cell")
    lines = dict(zip(cells[::-1], table.lines[::-1], strict=True))
    lines.pop("", None)
    distinct, its_lines = list(lines), list(lines.values())
    kind, texts = "VARCHAR", [_as_text(cell) for cell in distinct]
    if distinct and all(map(is_date, distinct)):
        with located(table.source, its_lines):
            moments = parse_dates(distinct, table.source.heed("date_order"))
        if not moments[0].tzinfo:
            kind = "TIMESTAMP" if any(map(_has_time_of_day, distinct)) else "DATE"
            texts = [str(each if kind == "TIMESTAMP" else each.date()) for each in moments]
    elif distinct and all(map(_is_plain_number, distinct)):
        header = str(table.layout.names[position])
        read = parse_numbers(
            {header: distinct}, lambda _: its_lines, table.source, table.doubts_points
        )
        numbers = plain_list(read[header])
        is_whole = all(type(each) is int and abs(each) < 2**53 for each in numbers)
        kind, texts = "BIGINT" if is_whole else "DOUBLE", list(map(repr, numbers))
    known = dict(zip(distinct, texts, strict=True)) | {"": ""}
    return kind, list(map(known.__getitem__, cells))


def _has_time_of_day(cell: Cell) -> bool:
    """A workbook has no other way to hold a date than as a midnight."""
    return cell.time() != datetime.min.time() if isinstance(cell, datetime) else has_clock(cell)


def _is_plain_number(cell: Cell) -> bool:
    if isinstance(cell, str):
        return is_number(cell) and not _CODE.match(cell)
    return isinstance(cell, int | float)


def _as_text(cell: Cell) -> str:
    if isinstance(cell, timedelta):
        return f"{cell.total_seconds():.15g} s"
    return str(cell).encode(errors="backslashreplace").decode()
