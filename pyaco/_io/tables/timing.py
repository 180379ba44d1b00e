"""A table's columns as amounts and moments, in one unit: from numbers, durations or dates."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta, tzinfo
from typing import NamedTuple, TypeAlias

import numpy as np

from pyaco._io.source import Source, located
from pyaco._io.tables.dates import has_clock, is_date, needs_order, parse_dates
from pyaco._io.tables.grid import Cell, narrow
from pyaco._io.tables.numbers import label_of, parse_numbers, readings_of
from pyaco._io.tables.spans import Span, span_of, spans_in
from pyaco._io.tables.table import Table
from pyaco._model.times import UNITS
from pyaco._util.arrays import Times
from pyaco._util.errors import InputError, JobError, quote

Moments: TypeAlias = Times | list[datetime | None]  # NaN or None for an empty cell

DURATIONS = ("processing", "remaining_time", "setup", "wait", "lead", "longest_wait")
COUNTS: tuple[str, ...] = (
    "quantity",
    "remaining_quantity",
    "done_quantity",
    "rate",
    "batch",
    "weight",
)
COUNTS += ("send_ahead", "capacity", "size", "max_lot")
MOMENTS = ("release", "due")

NO_UNIT = "with dates, the processing times need a unit: use --time-unit hours, say"

_DAY_NUMBERS = (36_526, 73_050)  # the years 2000 to 2099, as a spreadsheet counts
_COMPACT_DATES = (19_900_101, 20_991_231)


class Form(NamedTuple):
    """How a column's times are written, where its cells do not say."""

    unit: str | None = None  # of its plain numbers
    clock: str | None = None  # "hh:mm" or "mm:ss", for a cell such as 1:30
    has_dates: bool = False  # a number such as 46468 or 20270322 is a date


Forms: TypeAlias = Mapping[str, Form]  # by field


class Timing(NamedTuple):
    """By field. Its durations, and its moments unless they are dates, are in `unit`."""

    amounts: dict[str, Times]  # with NaN for an empty cell
    moments: dict[str, Moments]
    unit: str | None
    units: dict[str, str | None]  # of the numbers that state none
    written_in: dict[str, set[str]]  # the units in which a duration was given, or "clock"
    whole_days: dict[str, list[int]]  # the dates that state no time of day
    has_spans: bool  # some cell states its own unit

    @property
    def has_dates(self) -> bool:
        return any(isinstance(each, list) for each in self.moments.values())


def timing_of(table: Table, given: Forms) -> Timing:
    source = table.source
    forms = {field: given.get(field, Form()) for field in (*DURATIONS, *MOMENTS)}
    fields = [f for f in (*DURATIONS, *COUNTS, *MOMENTS) if f in table.layout.positions]
    cells = {field: table.cells(field) for field in fields}
    spans: dict[str, dict[int, Span]] = {field: {} for field in fields}
    if not table.is_plain:
        spans |= {f: _spans(table, f, cells[f], forms[f]) for f in fields if f not in COUNTS}
    has_unit = bool(source.time_unit or spans.get("processing") or forms["processing"].unit)
    written = {field: cells[field] for field in MOMENTS if field in cells}
    dates, whole_days = _dates(table, written, forms, has_unit)

    bare = {f: _without_units(cells[f], spans[f]) for f in fields if f not in dates}
    amounts = parse_numbers(bare, table.lines_of, source, table.doubts_points)
    numbers = {field: values for field, values in amounts.items() if field not in COUNTS}
    unit, units = _units(table, numbers, spans, forms)
    for field, values in amounts.items():
        if field not in MOMENTS and len(negative := np.flatnonzero(values < 0)):
            cause = f"the {label_of(field)} {values[negative[0]]:g} is negative"
            raise source.error(cause, table.lines_of(field)[negative[0]])
        if field in numbers:
            _convert(values, units[field], spans[field], unit)
        if not table.is_plain and "" in cells[field]:
            values[[cell == "" for cell in cells[field]]] = np.nan

    moments: dict[str, Moments] = {f: amounts.pop(f) for f in MOMENTS if f in amounts}
    is_clock = any(span.written_in == "clock" for span in spans.get("due", {}).values())
    if unit and is_clock:
        moments |= _times_of_day(table, numbers, unit, given_origin(source))
    written_in = {
        field: {span.written_in for span in spans[field].values()} | {units[field] or ""}
        for field in numbers
    }
    return Timing(
        amounts, moments | dates, unit, units, written_in, whole_days, any(spans.values())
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


def _spans(table: Table, field: str, cells: Sequence[Cell], form: Form) -> dict[int, Span]:
    if is_date(cells[0]):
        return {}
    spans, name = spans_in(cells), table.layout.name_of(field)
    short = [k for k in spans if isinstance(cell := cells[k], str) and narrow(cell).count(":") == 1]
    if short and form.clock == "mm:ss":
        spans |= {k: spans[k]._replace(amount=readings_of(spans[k].amount)[0] / 60) for k in short}
    elif short and field in DURATIONS and form.unit in ("minutes", "seconds") and not form.clock:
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
    table: Table, numbers: dict[str, Times], spans: dict[str, dict[int, Span]], forms: Forms
) -> tuple[str | None, dict[str, str | None]]:
    """The unit of the instance, and that of the bare numbers in each column."""
    source = table.source
    given: str | None = source.heed("time_unit")
    headed = {field: its for field in numbers if (its := forms[field].unit)}
    stated = list(dict.fromkeys(filter(None, [given, *map(headed.get, ("processing", *MOMENTS))])))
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
        is_implied = only and not spans[field] and not headed and field in MOMENTS
        if len(stated) != 1 and not (not stated and is_implied):
            named = (
                " and ".join(sorted({*stated, *headed.values(), *in_cells} - {"clock"}))
                or "a clock's"
            )
            advice = "in its header, as (h)" if stated else "in its header, or with --time-unit"
            raise source.error(
                f"the {label_of(field)} {values[bare[0]]:g} has no unit, where others "
                f"are in {named}. "
                f"Name it {advice}",
                table.lines[bare[0]],
            )
        units[field] = unit
    return unit, units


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
        for field in MOMENTS
        if field in numbers
    }


def _dates(
    table: Table, cells: dict[str, list[Cell]], forms: Forms, has_unit: bool
) -> tuple[dict[str, Moments], dict[str, list[int]]]:
    """The release and due columns as dates, if they hold any; and which of those are bare days."""
    source = table.source
    firsts = {f: next((c for c in column if c != ""), "") for f, column in cells.items()}
    has_dates = any(map(is_date, firsts.values()))
    numeric = [f for f, first in firsts.items() if first != "" and not is_date(first)]
    decoded = {f: _coded_dates(table, f, cells[f], forms, has_unit, has_dates) for f in numeric}
    if not has_dates and not (decoded and all(decoded.values())):
        return {}, {}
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
    dates: dict[str, list[datetime | None]] = {field: [None] * len(table.lines) for field in cells}
    whole_days: dict[str, list[int]] = {field: [] for field in cells}
    timed = {cell: has_clock(cell) for cell in set(written)}
    for (field, index), moment, cell in zip(places, parsed, written, strict=True):
        dates[field][index] = moment
        if not timed[cell]:
            whole_days[field].append(index)
    return dict(dates), whole_days


def _coded_dates(
    table: Table, field: str, cells: list[Cell], forms: Forms, has_unit: bool, beside_dates: bool
) -> list[Cell] | None:
    """A column of 20260227, or of a spreadsheet's day numbers, if it is clearly meant as dates."""
    source, name = table.source, table.layout.name_of(field)
    first = next(iter(readings_of(next(cell for cell in cells if cell != ""))), 0)
    ranges = [each for each in (_COMPACT_DATES, _DAY_NUMBERS) if each[0] <= first <= each[1]]
    if not ranges or forms[field].unit:
        return None
    try:
        filled = {field: [cell if cell != "" else first for cell in cells]}
        values = parse_numbers(filled, table.lines_of, source, table.doubts_points)[field]
    except InputError:
        return None
    if not ranges[0][0] <= values.min() <= values.max() <= ranges[0][1]:
        return None
    says_date = beside_dates or any(forms[each].has_dates for each in MOMENTS)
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
        unit = source.time_unit or forms["processing"].unit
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
