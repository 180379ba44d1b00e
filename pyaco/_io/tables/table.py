"""From rows of cells to an instance, whichever format the rows came from."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from operator import itemgetter
from typing import cast

import numpy as np

from pyaco._io.source import MAX_JOBS, Cell, Row, Source
from pyaco._io.tables.columns import REQUIRED, Layout, trimmed
from pyaco._io.tables.dates import is_date, parse_dates
from pyaco._io.tables.numbers import is_number, parse_numbers
from pyaco._model.instance import Instance, JobId
from pyaco._model.times import UNITS
from pyaco._util.arrays import Times
from pyaco._util.errors import InputError, JobError, job_fault, quote

# A spreadsheet takes text that starts so for a formula; # starts a comment here.
ACTIVE = ("=", "+", "-", "@", "\t", "\r", "#", "'")

_TOTAL = re.compile(r"(grand )?(total|totals|totales|sum|suma)( general)?:?", re.IGNORECASE)
_DAY_NUMBERS = (36_526, 73_050)  # the years 2000 to 2099, as a spreadsheet counts
_WHOLE_ID = re.compile(r"0|-?[1-9][0-9]{0,17}")


@dataclass
class Table:
    layout: Layout
    columns: dict[str, list[Cell]]  # by field
    lines: Sequence[int]  # of each job
    doubt_points: bool = False
    field_lines: Mapping[str, Sequence[int]] | None = None  # where a job is spread over lines

    def lines_of(self, field: str) -> Sequence[int]:
        return self.field_lines[field] if self.field_lines else self.lines


def collect(rows: Iterable[Row], layout: Layout, source: Source) -> Table:
    """The cells of the layout's columns. A row that may have slipped sideways is an error."""
    width, reach = len(layout.names), max(layout.positions.values()) + 1
    pick = itemgetter(*layout.positions.values())
    picked: list[Cell] = []
    next_cells: list[Cell] = []
    lines: list[int] = []
    short_row = None
    for line, cells in rows:
        # Only an empty row or a comment can have a first cell that sorts before "$".
        if (not cells or str(cells[0]) < "$") and _is_no_job(cells, layout, source, line):
            continue
        if len(cells) != width:
            if len(cells) < reach or len(trimmed(cells)) > width:
                raise _misfit(cells, width, source, line)
            if len(cells) < width:
                short_row = short_row or _misfit(cells, width, source, line)
        picked += pick(cells)
        lines.append(line)
        if len(lines) > MAX_JOBS:
            break  # to be refused
        if reach < width <= len(cells):
            next_cells.append(cells[reach])
    # A row may leave out its last, unused cells, unless one could pass for a used one.
    if short_row and any(is_number(cell) or is_date(cell) for cell in next_cells):
        raise short_row
    fields = layout.positions
    return Table(layout, {field: picked[k :: len(fields)] for k, field in enumerate(fields)}, lines)


def _misfit(cells: Sequence[Cell], width: int, source: Source, line: int) -> InputError:
    count = len(trimmed(cells))
    fault = "a field is missing" if count < width else "a separator inside a cell needs quotes"
    return source.error(f"found {count} fields where {width} are expected: {fault}", line)


def _is_no_job(cells: Sequence[Cell], layout: Layout, source: Source, line: int) -> bool:
    """An empty row, or a comment. #1042 is a likely order number, so a # alone is not enough."""
    if not cells or not str(cells[0]).startswith("#"):
        return not trimmed(cells)
    position = max(layout.positions.get("processing", 0), 1)
    if position >= len(cells) or not (is_number(cells[position]) or is_date(cells[position])):
        return len(cells) != len(layout.names) or not str(cells[0])[1:2].isdigit()
    if str(cells[0])[1:2].isspace():
        raise source.error("a comment or a job? Delete the row, or the space after its #", line)
    return False


def to_instance(table: Table, source: Source) -> Instance:
    source.check_count(len(table.lines))
    if not table.lines:
        raise source.error("there are no jobs in it")
    columns = {field: _filled(table, field, source) for field in table.columns}
    ids = parse_ids(columns.pop("id")) if "id" in columns else None
    unit = _unit(table.layout, source)
    origin = None
    times: dict[str, Times] = {}
    with located(source, table.lines):
        if any(is_date(cells[0]) for field, cells in columns.items() if field != "processing"):
            origin, times = _dated(columns.pop("release", []), columns.pop("due"), unit, source)
        elif source.origin is not None:
            origin = _given_origin(source)
    if unit:  # a workbook can hold a duration as such
        step = UNITS[unit]
        columns["processing"] = [
            cell / step if isinstance(cell, timedelta) else cell for cell in columns["processing"]
        ]
    times |= parse_numbers(columns, table.lines_of, source, table.doubt_points)
    if "release" not in times:
        unused = table.layout.unused
        advice = f" (not used: {quote(unused)}; see --columns)" if unused else ""
        source.notice(f"no release column, so every job is released at the start{advice}")
    release = times.get("release", np.zeros(len(table.lines)))
    with located(source, table.lines, table.field_lines):
        jobs = Instance(
            times["processing"], release, times["due"], ids, origin=origin, time_unit=unit
        )
        _check_plausible(jobs, source)
    return jobs


def _check_plausible(jobs: Instance, source: Source) -> None:
    """Two things that a spreadsheet leaves behind, and that pass for numbers."""
    is_sum = len(jobs) > 1 and math.isclose(jobs.processing[-1], jobs.processing[:-1].sum())
    if is_sum and _TOTAL.fullmatch(str(jobs.ids[-1])):
        raise JobError(len(jobs) - 1, "this row is a total, not a job. Delete it")
    first, last = _DAY_NUMBERS
    is_day_number = first <= jobs.due.min() and jobs.due.max() <= last
    if is_day_number and jobs.time_unit not in (None, "days") and jobs.origin is None:
        source.notice(
            f"the due times are read as {jobs.time_unit}. If they are a spreadsheet's day "
            "numbers, format them as dates"
        )


@contextmanager
def located(
    source: Source,
    lines: Sequence[int] = (),
    field_lines: Mapping[str, Sequence[int]] | None = None,
) -> Iterator[None]:
    """Adds the file, and the job's line, to errors from code that knows neither."""
    try:
        yield
    except InputError as error:
        if (fault := job_fault(error)) and lines:
            lines = (field_lines or {}).get(fault.field, lines)
            # Columns that are parsed together are laid end to end.
            raise source.error(fault.cause, lines[fault.index % len(lines)]) from None
        raise source.error(str(error)) from None


def _filled(table: Table, field: str, source: Source) -> list[Cell]:
    cells = table.columns[field]
    with suppress(TypeError):  # a workbook's cells are of many kinds, and come stripped
        cells = list(map(str.strip, cast("list[str]", cells)))
    if "" in cells:
        advice = "" if field in REQUIRED else f", or ignore the column with --columns {field}=_"
        cause = f"the {field} cell is empty. Fill it in{advice}"
        raise source.error(cause, table.lines[cells.index("")])
    return cells


def parse_ids(cells: Sequence[Cell]) -> list[JobId]:
    """Whole numbers if all are written as such, and else text: 007 stays 007."""
    texts = list(map(str.strip, map(str, cells)))
    if all(map(_WHOLE_ID.fullmatch, texts)):
        return list(map(int, texts))
    return [text[1:] if text[:1] == "'" and text[1:].startswith(ACTIVE) else text for text in texts]


def _unit(layout: Layout, source: Source) -> str | None:
    units = layout.units | ({source.time_unit} if source.time_unit else set())
    if len(units) > 1:
        named = " and ".join(sorted(units))
        raise source.error(f"all times need one unit, but the header or --time-unit name {named}")
    return units.pop() if units else None


def _given_origin(source: Source) -> datetime:
    try:
        return parse_dates([str(source.origin)], source.date_order)[0]
    except JobError as error:
        raise InputError(f"--origin: {error.cause}") from None


def _dated(
    release: list[Cell], due: list[Cell], unit: str | None, source: Source
) -> tuple[datetime, dict[str, Times]]:
    """Time runs from the earliest release, or from the caller's origin if there are none."""
    dates = parse_dates(release + due, source.date_order)
    if unit is None:
        raise InputError("with dates, the processing times need a unit: use --time-unit hours, say")
    if bool(release) == (source.origin is not None):
        raise InputError(
            "--origin is for files without release dates: time runs from the earliest"
            if release
            else "there are no release dates to count time from. Give the start with --origin"
        )
    origin = min(dates[: len(release)]) if release else _given_origin(source)
    if (origin.tzinfo is None) != (dates[0].tzinfo is None):
        raise InputError("--origin and the dates must both have a time zone, or neither")
    step = UNITS[unit]
    times = np.array([(moment - origin) / step for moment in dates]).reshape(-1, len(due))
    return origin, dict(zip(("due", "release"), times[::-1], strict=False))
