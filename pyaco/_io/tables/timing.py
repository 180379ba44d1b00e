"""The times of a table's jobs, in one unit: from numbers, durations, times of day or dates."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta, tzinfo
from typing import Any, TypeAlias

import numpy as np

from pyaco._io.source import Source, located
from pyaco._io.tables import names
from pyaco._io.tables.dates import has_clock, is_date, needs_order, parse_dates
from pyaco._io.tables.grid import Cell, narrow
from pyaco._io.tables.numbers import parse_numbers, readings_of
from pyaco._io.tables.spans import Span, span_of, spans_in
from pyaco._io.tables.table import Table
from pyaco._model.times import UNITS
from pyaco._util.arrays import Times
from pyaco._util.errors import InputError, JobError, quote

Moments: TypeAlias = Times | list[datetime | None]  # NaN or None for an empty cell

_DURATIONS = ("processing", "setup")
_MOMENTS = ("release", "due")
_DAY_NUMBERS = (36_526, 73_050)  # the years 2000 to 2099, as a spreadsheet counts
_COMPACT_DATES = (19_900_101, 20_991_231)


@dataclass
class Timing:
    processing: Times
    release: Moments | None
    due: Moments
    unit: str | None
    bare_unit: str | None  # that of a processing time which states none
    origin: datetime | None  # the caller's
    written_in: set[str]  # the units in which the durations were given

    def take(self, indices: Sequence[int]) -> "Timing":
        """Only these jobs."""

        def part(values: Any) -> Any:
            if isinstance(values, list):
                return [values[index] for index in indices]
            return None if values is None else values[indices]

        return replace(
            self, processing=part(self.processing), release=part(self.release), due=part(self.due)
        )


def timing_of(table: Table) -> Timing:
    source = table.source
    fields = [f for f in (*_DURATIONS, "quantity", *_MOMENTS) if f in table.layout.positions]
    cells = {field: _checked(table, field) for field in fields}
    spans = {
        f: {} if table.is_plain or f == "quantity" else _spans(table, f, cells[f]) for f in fields
    }
    has_unit = (
        source.time_unit or spans["processing"] or names.unit_of(table.layout.name_of("processing"))
    )
    dates = _dates(table, {f: cells[f] for f in _MOMENTS if f in cells}, bool(has_unit))

    bare = {
        field: _without_units(cells[field], spans[field]) for field in fields if field not in dates
    }
    amounts = parse_numbers(bare, table.lines_of, source, table.doubts_points)
    numbers = {field: values for field, values in amounts.items() if field != "quantity"}
    unit, units = _units(table, numbers, spans)
    if not (dates or any(spans.values())) and _is_only_a_name(table, set(units.values())):
        unit = None
    for field, values in numbers.items():
        _convert(values, units[field], spans[field], unit)
        if field in _MOMENTS and "" in cells[field]:
            values[[cell == "" for cell in cells[field]]] = np.nan
    if dates and unit is None:
        raise source.error(
            "with dates, the processing times need a unit: use --time-unit hours, say"
        )
    for field in filter(amounts.__contains__, ("quantity", *_DURATIONS)):
        if len(negative := np.flatnonzero(amounts[field] < 0)):
            what = f"{field}{' time' * (field != 'quantity')} {amounts[field][negative[0]]:g}"
            raise source.error(f"the {what} is negative", table.lines_of(field)[negative[0]])

    origin = given_origin(source)
    moments: dict[str, Moments] = {**numbers, **dates}
    if unit and not dates and any(span.written_in == "clock" for span in spans["due"].values()):
        moments |= _times_of_day(table, numbers, unit, origin)
    written_in = {span.written_in for f in _DURATIONS for span in spans.get(f, {}).values()}
    written_in |= {its for f in _DURATIONS if (its := units.get(f))}
    with np.errstate(all="ignore"):  # the instance refuses what is not finite
        processing = amounts.get("quantity", 1) * numbers["processing"] + numbers.get("setup", 0)
    return Timing(
        processing,
        moments.get("release"),
        moments["due"],
        unit,
        unit and (units["processing"] or unit),
        origin,
        written_in,
    )


def given_origin(source: Source, zone: tzinfo | None = None) -> datetime | None:
    """Now and today are those of `zone`, or else of this computer."""
    origin: str | date | None = source.heed("origin")
    if origin is None or isinstance(origin, datetime):
        return origin
    text, now = str(origin).strip(), datetime.now(zone).replace(second=0, microsecond=0)
    midnight = datetime.combine(now, time())
    if text.lower() in ("now", "today"):
        return now if text.lower() == "now" else midnight
    span = span_of(text)
    if span and span.written_in == "clock" and (seconds := readings_of(span.amount)[0]) < 86_400:
        return midnight + timedelta(seconds=seconds)
    try:
        return parse_dates([text], source.heed("date_order") if needs_order(text) else None)[0]
    except JobError as error:
        raise source.error(f"--origin: {error.cause}") from None


def _checked(table: Table, field: str) -> list[Cell]:
    """The cells of a field, if it can do without those that are empty."""
    source, cells = table.source, table.cells(field)
    if table.is_plain or "" not in cells:
        return cells
    lines = [line for line, cell in zip(table.lines, cells, strict=True) if cell == ""]
    if field == "release":
        source.remark(f"no release time on {source.span(lines)}, so released at once")
    elif field == "due" and source.heed("empty_due") == "last" and len(lines) < len(cells):
        source.remark(f"no due time on {source.span(lines)}, so due after all the others")
    elif field != "setup":
        advice = ", or use --empty-due skip or --empty-due last" * (
            field == "due" and len(lines) < len(cells)
        )
        column = table.layout.label(table.layout.positions[field])
        raise source.error(f"the {field} cell is empty, in {column}. Fill it in{advice}", lines[0])
    return cells


def _spans(table: Table, field: str, cells: Sequence[Cell]) -> dict[int, Span]:
    if is_date(cells[0]):
        return {}
    spans, name = spans_in(cells), table.layout.name_of(field)
    short = [k for k in spans if isinstance(cell := cells[k], str) and narrow(cell).count(":") == 1]
    if short and "mm:ss" in names.fold(name) and "h:mm" not in names.fold(name):
        spans |= {k: spans[k]._replace(amount=readings_of(spans[k].amount)[0] / 60) for k in short}
    elif short and field in _DURATIONS and names.unit_of(name) in ("minutes", "seconds"):
        raise table.source.error(
            f"{quote(cells[short[0]])} under {quote(name)} may be hours and minutes, or minutes "
            "and seconds. Put (hh:mm) or (mm:ss) in the header",
            table.lines[short[0]],
        )
    return spans


def _without_units(cells: list[Cell], spans: dict[int, Span]) -> list[Cell]:
    if not spans and "" not in cells:
        return cells
    return [
        spans[k].amount if k in spans else 0 if cell == "" else cell for k, cell in enumerate(cells)
    ]


def _units(
    table: Table, numbers: dict[str, Times], spans: dict[str, dict[int, Span]]
) -> tuple[str | None, dict[str, str | None]]:
    """The unit of the instance, and that of the bare numbers in each column."""
    source = table.source
    given: str | None = source.heed("time_unit")
    headed = {f: its for f in numbers if (its := names.unit_of(table.layout.name_of(f)))}
    stated = list(dict.fromkeys(filter(None, [given, *map(headed.get, ("processing", *_MOMENTS))])))
    in_cells = {span.written_in for each in spans.values() for span in each.values()}
    only = next(iter(in_cells)) if len(in_cells) == 1 and "clock" not in in_cells else None
    unit = stated[0] if stated else only or ("hours" if in_cells or headed else None)
    units: dict[str, str | None] = {}
    for field, values in numbers.items():
        units[field] = headed.get(field) or (given if field == "processing" else None)
        bare = np.flatnonzero(values)
        bare = np.setdiff1d(bare, list(spans[field])) if spans[field] else bare
        if units[field] or not len(bare) or unit is None:
            continue
        # A unit on the durations holds for the moments, but one on a set-up or a cell may not.
        is_implied = only and not spans[field] and not headed and field in _MOMENTS
        if len(stated) != 1 and not (not stated and is_implied):
            named = (
                " and ".join(sorted({*stated, *headed.values(), *in_cells} - {"clock"}))
                or "a clock's"
            )
            advice = "in its header, as (h)" + ", or with --time-unit" * (not stated)
            raise source.error(
                f"the {field} time {values[bare[0]]:g} has no unit, where others are in {named}. "
                f"Name it {advice}",
                table.lines[bare[0]],
            )
        units[field] = unit
    return unit, units


def _is_only_a_name(table: Table, units: set[str | None]) -> bool:
    """With --columns p=Hours and plain numbers, nothing calls for a unit."""
    source = table.source
    if source.time_unit or source.origin or len(units - {None}) > 1:
        return False
    named = (f for f in (*_DURATIONS, *_MOMENTS) if names.unit_of(table.layout.name_of(f)))
    return all(
        f in source.columns and not re.search(r"[(\[]", str(table.layout.name_of(f))) for f in named
    )


def _convert(
    values: Times, bare_unit: str | None, spans: dict[int, Span], unit: str | None
) -> None:
    if unit is None or (not spans and bare_unit in (None, unit)):
        return
    seconds = np.full(len(values), UNITS[bare_unit or unit].total_seconds())
    seconds[list(spans)] = [UNITS[span.unit].total_seconds() for span in spans.values()]
    other = seconds != UNITS[unit].total_seconds()
    with np.errstate(all="ignore"):
        values[other] = values[other] * seconds[other] / UNITS[unit].total_seconds()


def _times_of_day(
    table: Table, numbers: dict[str, Times], unit: str, origin: datetime | None
) -> dict[str, Moments]:
    """They count from midnight, or fall on the day of the caller's origin."""
    day = timedelta(days=1) / UNITS[unit]
    release, due = numbers.get("release", 0.0), numbers["due"]
    if len(backwards := np.flatnonzero((due < release) & np.less(release, day))):
        cause = "it is due at an earlier time of day than its release. On which day? Give dates"
        raise table.source.error(cause, table.lines[backwards[0]])
    if origin is None or np.nanmax(np.append(due, release)) > 1000 * day:
        return {}
    midnight = datetime.combine(origin, time(), origin.tzinfo)
    return {
        field: [
            None if np.isnan(v) else midnight + v * UNITS[unit] for v in numbers[field].tolist()
        ]
        for field in _MOMENTS
        if field in numbers
    }


def _dates(table: Table, cells: dict[str, list[Cell]], has_unit: bool) -> dict[str, Moments]:
    """The release and due columns as dates, or nothing if they hold none."""
    source = table.source
    firsts = {f: next((c for c in column if c != ""), "") for f, column in cells.items()}
    has_dates = any(map(is_date, firsts.values()))
    numeric = [f for f, first in firsts.items() if first != "" and not is_date(first)]
    decoded = {f: _coded_dates(table, f, cells[f], has_unit, has_dates) for f in numeric}
    if not has_dates and not all(decoded.values()):
        return {}
    cells = cells | {field: column for field, column in decoded.items() if column}
    for field in filter(decoded.get, numeric):
        source.remark(
            f"the numbers in {table.layout.label(table.layout.positions[field])} are dates"
        )
    places = [(f, k) for f, column in cells.items() for k, cell in enumerate(column) if cell != ""]
    written = [cells[field][index] for field, index in places]
    order = source.date_order and any(map(needs_order, written)) and source.heed("date_order")
    with located(source, [table.lines[index] for _, index in places]):
        parsed = parse_dates(written, order or None)
    if source.is_for_plan:
        _end_due_days(
            table, [k for k, place in enumerate(places) if place[0] == "due"], written, parsed
        )
    dates: dict[str, list[datetime | None]] = {field: [None] * len(table.lines) for field in cells}
    for (field, index), moment in zip(places, parsed, strict=True):
        dates[field][index] = moment
    return dict(dates)


def _end_due_days(
    table: Table, dues: Sequence[int], cells: Sequence[Cell], parsed: list[datetime]
) -> None:
    """To a planner, an order that is due on a day has all of that day."""
    all_at_midnight = not any(parsed[k].time() != time() for k in dues)
    # A data frame, and many a workbook, has no other way to hold a date.
    days = [
        k
        for k in dues
        if not has_clock(cells[k]) or (all_at_midnight and isinstance(cells[k], datetime))
    ]
    for index in days:
        parsed[index] += timedelta(days=parsed[index].date() < date.max)
    if days:
        table.source.remark("a due date without a time is the end of that day")
    elif all_at_midnight and dues:
        table.source.remark("every due time is 00:00, which is the start of its day")


def _coded_dates(
    table: Table, field: str, cells: list[Cell], has_unit: bool, beside_dates: bool
) -> list[Cell] | None:
    """A column of 20260227, or of a spreadsheet's day numbers, if it is clearly meant as dates."""
    source, name = table.source, table.layout.name_of(field)
    first = next(iter(readings_of(next(cell for cell in cells if cell != ""))), 0)
    ranges = [each for each in (_COMPACT_DATES, _DAY_NUMBERS) if each[0] <= first <= each[1]]
    if not ranges or names.unit_of(name):
        return None
    try:
        filled = {field: [cell if cell != "" else first for cell in cells]}
        values = parse_numbers(filled, table.lines_of, source, table.doubts_points)[field]
    except InputError:
        return None
    if not ranges[0][0] <= values.min() <= values.max() <= ranges[0][1]:
        return None
    says_date = beside_dates or any(names.says_date(table.layout.name_of(f)) for f in _MOMENTS)
    dates: list[Cell] | None = None
    if ranges[0] == _COMPACT_DATES:
        with suppress(ValueError):
            dates = [
                datetime.strptime(f"{value:.9g}", "%Y%m%d").date() for value in values.tolist()
            ]
        if dates and not (says_date or (has_unit and name != "")):
            source.remark(
                f"the {field} times are read as numbers (if dates, say date in their header)"
            )
            return None
    else:
        unit = source.time_unit or names.unit_of(table.layout.name_of("processing"))
        if unit == "days" and "release" in table.layout.positions and not beside_dates:
            return None  # as numbers of days, they are right as they are
        if not (says_date and (has_unit or beside_dates)):
            if field == "due" and (has_unit or says_date):
                source.remark(
                    f"the due times are read as {unit or 'numbers'}. If they are a spreadsheet's "
                    "day numbers, say date in their header, and give the durations a unit"
                )
            return None
        moments = (table.grid.epoch + timedelta(seconds=round(v * 86_400)) for v in values.tolist())
        dates = [moment if moment.time() != time() else moment.date() for moment in moments]
    return dates and [day if cell != "" else "" for day, cell in zip(dates, cells, strict=True)]
