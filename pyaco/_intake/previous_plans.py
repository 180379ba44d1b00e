"""Reading what a previous plan had planned, from any of our formats."""

import os
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from pyaco._intake.guess.fields import names_fields
from pyaco._intake.guess.own_plans import added_columns
from pyaco._intake.guess.roles import planned_sheets
from pyaco._intake.opening import open_file, stacked
from pyaco._io.opening import source_of
from pyaco._io.source import located
from pyaco._io.tables.dates import has_clock, is_date, parse_dates
from pyaco._io.tables.labels import unguarded
from pyaco._io.tables.numbers import readings_of
from pyaco._io.tables.table import Table
from pyaco._model.plan_columns import PLAN_COLUMNS
from pyaco._util.errors import quote

RECORD_SHEET = "Record"
DONE_LABEL = "done before"


class Planned(NamedTuple):
    """A row of it."""

    machine: str
    id: str
    start: Any
    completion: Any
    due: Any
    lateness: float | None
    work: float
    changeover: float
    step: str | None


class PreviousPlan(NamedTuple):
    name: str
    rows: list[Planned]
    done: list[tuple[str, str]]  # the orders and steps that were over before it began


def read_previous(path: Any, date_order: str | None) -> PreviousPlan:
    file = open_file(path, source_of(path, date_order=date_order), None, is_alone=False)
    source, raws = file.source, planned_sheets(file)
    if not raws:
        raise source.error(f"not one of pyaco's plans, whose columns are {', '.join(PLAN_COLUMNS)}")
    table = stacked([raw.table(names_fields) for raw in raws], source)
    has_steps = added_columns(table.layout.names) > len(PLAN_COLUMNS)
    columns = [
        *(_labels(table, position) for position in (0, 1)),
        *(_moments(table, position) for position in (2, 3, 4)),
        *(_numbers(table, position) for position in (5, 6, 7)),
        _labels(table, len(PLAN_COLUMNS)) if has_steps else [None] * len(table.lines),
    ]
    rows = list(map(Planned, *columns))
    if not rows:
        raise table.source.error("the plan has no rows")
    for line, row in zip(table.lines, rows, strict=True):
        if None in (row.start, row.completion, row.work) or row.id == "":
            raise table.source.error("its id, start, completion or work is empty", line)
        if type(row.start) is not type(row.completion) or row.completion < row.start:
            raise table.source.error("its completion is not after its start", line)
    done = list(_pairs(file.document.get("done")))
    for raw in (raw for raw in file.tables if str(raw.sheet).startswith(RECORD_SHEET)):
        cells = (cells for _, cells in raw.grid.rows if cells[0] == DONE_LABEL)
        done += _pairs([[*each[1:3], ""][:2] for each in cells])
    name = os.path.realpath(path) if isinstance(path, str | os.PathLike) else source.name
    return PreviousPlan(name, rows, done)


def _pairs(given: Any) -> Iterable[tuple[str, str]]:
    entries = given if isinstance(given, list) else []
    return [(str(each[0]), str(each[1])) for each in entries if isinstance(each, list) and each[1:]]


def _labels(table: Table, position: int) -> list[str]:
    return [unguarded(str(cell)) for cell in table.usable(position, "a cell")]


def _numbers(table: Table, position: int) -> list[Any]:
    cells = table.usable(position, "a cell")
    readings = {cell: readings_of(cell) for cell in set(cells)}
    for line, cell in zip(table.lines, cells, strict=True):
        if cell != "" and not (readings[cell] and abs(readings[cell][0]) < 2**53):
            cause = f"{quote(cell)}, in {table.layout.label(position)}, is not a number"
            raise table.source.error(cause, line)
    return [float(min(readings[cell], key=abs)) if cell != "" else None for cell in cells]


def _moments(table: Table, position: int) -> list[Any]:
    """A workbook shows a due time at midnight as the day before."""
    cells = table.usable(position, "a cell")
    filled = [k for k, cell in enumerate(cells) if cell != ""]
    if not filled or not is_date(cells[filled[0]]):
        return _numbers(table, position)
    with located(table.source, [table.lines[k] for k in filled]):
        dates = parse_dates([cells[k] for k in filled], table.source.date_order)
    found: list[datetime | None] = [None] * len(cells)
    for index, moment in zip(filled, dates, strict=True):
        is_day = PLAN_COLUMNS[position] == "due" and not has_clock(cells[index])
        found[index] = moment + timedelta(days=1) if is_day and moment.year < 9999 else moment
    return found
