"""A workbook's sheets of shifts, closed days and overtime. A machine column makes a row one
machine's."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from itertools import zip_longest
from typing import Any, NamedTuple, TypeAlias

from pyaco._io.source import Source, listing, located
from pyaco._io.tables import names
from pyaco._io.tables.dates import has_clock, is_date, needs_order, parse_dates
from pyaco._io.tables.grid import Cell, Grid, Unusable, filled
from pyaco._io.tables.spans import span_of
from pyaco._model.closures import (
    Closure,
    closure_between,
    closures_of,
    items_of,
    split_ends,
    time_of_day,
)
from pyaco._model.shifts import clock_text, parse_shifts, speaks_of_shifts
from pyaco._util.errors import InputError, JobError, quote

SHIFT_SHEETS = "shifts workinghours turnos horario horarios schichten arbeitszeiten horaires"
CLOSED_SHEETS = (
    "closed closeddays closures holidays festivos cierres cerrado diascerrados feiertage "
    "geschlossen fermetures joursferies feriados"
)
OPEN_SHEETS = (
    "open overtime extrahours horasextra horasextras abierto uberstunden mehrarbeit heuressup"
)
EVERY_MACHINE = ""

End: TypeAlias = date | timedelta | str  # of a closure: the text is a date, still to be parsed


class Entry(NamedTuple):
    line: int
    machine: str
    cells: dict[int, Cell]  # by position, without the empty ones


def _entries(grid: Grid) -> tuple[list[Entry], Sequence[Cell]]:
    """The rows below the header, and that. Titles and headers have no figures."""
    rows = [(line, list(cells)) for line, cells in grid.rows if filled(cells)]
    by_line = dict(rows)
    for top, left, bottom, _ in grid.merges:
        for cells in (cells for line, cells in rows if top < line <= bottom):
            if left < min(len(cells), len(by_line.get(top, ()))):
                cells[left] = by_line[top][left]
    first = next((k for k, (_, cells) in enumerate(rows) if any(map(_has_time, cells))), len(rows))
    first = next((k + 1 for k, (_, cells) in enumerate(rows[:first]) if filled(cells)[1:]), first)
    if first == len(rows) > 1 and not filled(rows[-1][1])[1:]:
        raise grid.source.error("expected dates or hours", rows[-1][0])
    header = rows[first - 1][1] if first else []
    grid.source.leave_out([line for line, _ in rows[: max(first - 1, 0)]], "above the header")
    column = next((k for k, name in enumerate(header) if names.names_machine(name)), -1)
    entries = []
    for line, row in rows[first:]:
        cells_at = {k: cell for k, cell in enumerate(row) if cell != ""}
        for cell in cells_at.values():
            if isinstance(cell, Unusable):
                raise grid.source.error(f"a cell {cell[1:]}", line)
        machine = names.fold(cells_at.pop(column, EVERY_MACHINE))
        entries.append(Entry(line, EVERY_MACHINE if machine == "*" else machine, cells_at))
    return entries, header


def _has_time(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return True
    has_figures = any(map(str.isdigit, cell))
    return has_figures and (speaks_of_shifts(cell) or cell[0].isdigit() or is_date(cell))


def _only_columns(
    entries: list[Entry], header: Sequence[Cell], used: set[int], source: Source
) -> list[Entry]:
    """The other columns are remarks. Without a header, they could be meant as machines."""
    others = sorted({k for entry in entries for k in entry.cells} - used)
    if nameless := [k for k in others if not filled(header[k : k + 1])]:
        entry = next(entry for entry in entries if nameless[0] in entry.cells)
        cause = f"what is {quote(entry.cells[nameless[0]])}? Head its column Machine, or Note"
        raise source.error(cause, entry.line)
    if unused := [header[k] for k in others if names.key(header[k]) != "note"]:
        source.remark(f"not used for the calendar: {listing(unused)}")
    return [
        entry._replace(cells={k: cell for k, cell in entry.cells.items() if k in used})
        for entry in entries
    ]


def _clock(cell: Cell) -> timedelta | None:
    """A time of day, however it is written."""
    if isinstance(cell, int) and 0 <= cell <= 24:
        return timedelta(hours=cell)
    span = span_of(cell)
    if span and span.written_in == "clock":
        return timedelta(seconds=float(span.amount))  # type: ignore[arg-type]
    return None


def shifts_in(grid: Grid) -> dict[str, str]:
    """As text, by machine. A row has days and hours, or hours under the names of days."""
    source, (entries, header) = grid.source, _entries(grid)
    used = {
        k
        for entry in entries
        for k, cell in entry.cells.items()
        if _clock(cell) is not None or speaks_of_shifts(str(cell))
    }
    days = {k: str(name) for k, name in enumerate(header) if _is_days(name)}
    days = days if len(days) > 2 else {}  # "De" and "Do" may only look like days
    shifts: dict[str, str] = {}
    for line, machine, cells in _only_columns(entries, header, used, source):
        text = _shift_text({k: cell for k, cell in cells.items() if cell != "-"}, days)
        shifts[machine] = f"{shifts.get(machine, '')}; {text}"
        try:
            parse_shifts(text)
            parse_shifts(shifts[machine])
        except InputError as error:
            raise source.error(str(error), line) from None
    if not shifts:
        source.remark("the sheet of shifts is empty")
    return shifts


def _is_days(name: Cell) -> bool:
    return isinstance(name, str) and speaks_of_shifts(name)


def _shift_text(cells: dict[int, Cell], days: dict[int, str]) -> str:
    """Times in cells of their own are paired, as a begin and an end."""
    text, is_open = "", False
    for position, cell in cells.items():
        text += f"; {days[position]} " if position in days else "-" if is_open else " "
        if (clock := _clock(cell)) is None:
            text, is_open = text + str(cell), False
        else:
            text, is_open = text + clock_text(round(clock / timedelta(minutes=1))), not is_open
    return text


def closures_in(grid: Grid) -> dict[str, list[Closure]]:
    """By machine. A row has a date or a range, in one cell or in several."""
    source, (entries, header) = grid.source, _entries(grid)
    used = {k for entry in entries for k, cell in entry.cells.items() if _is_when(cell)}
    rows: list[tuple[Entry, list[End]]] = []
    for entry in _only_columns(entries, header, used, source):
        with located(source, [entry.line]):
            try:
                rows.append((entry, [end for cell in entry.cells.values() for end in _ends(cell)]))
            except InputError as error:
                raise JobError(0, str(error)) from None
    closures: dict[str, list[Closure]] = {}
    with located(source, [entry.line for entry, _ in rows]):
        found = _closures([ends for _, ends in rows], source)
    for (entry, _), closure in zip(rows, found, strict=True):
        closures.setdefault(entry.machine, []).append(closure)
    return closures


def closures_given(given: Any, option: str, source: Source) -> dict[str, list[Closure]]:
    """The option `closed` or `open`, by machine. Its dates may be written as the list's are."""
    if isinstance(given, Mapping):
        items: list[tuple[str, Any]] = [
            (str(name), item) for name, own in given.items() for item in items_of(own)
        ]
    else:
        items = []
        for entry in (
            given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        ):
            items += _spans_named(entry) if isinstance(entry, str) else [(EVERY_MACHINE, entry)]
    try:
        texts = iter(_closures([_ends(item) for _, item in items if isinstance(item, str)], source))
        found: dict[str, list[Closure]] = {}
        for machine, item in items:
            closures = [next(texts)] if isinstance(item, str) else closures_of([item])
            found.setdefault(names.fold(machine), []).extend(closures)
    except InputError as error:
        cause = error.cause if isinstance(error, JobError) else str(error)
        raise InputError(f"{option}: {cause.removeprefix('closed: ')}") from None
    return found


def _spans_named(text: str) -> list[tuple[str, str]]:
    """Split "DATES, MACHINE=DATES" into pairs. A machine's name may hold any character."""
    found, machine, pending = [], EVERY_MACHINE, ""
    for piece, separator in re.findall(r"([^,;\n]*)([,;\n]|$)", text):
        name, equals, dates = (pending + piece).rpartition("=")
        if _is_when(dates.strip()):
            machine, pending = name.strip() if equals else machine, ""
            found.append((machine, dates.strip()))
        elif pending or piece.strip():
            pending += piece + separator
    return [*found, (machine, pending.rpartition("=")[2].strip())] if pending else found


def _is_when(cell: Cell) -> bool:
    try:
        return bool(_ends(cell))
    except InputError:
        return False


def _ends(cell: Cell) -> list[End]:
    if isinstance(cell, date):
        return [cell]
    if (clock := _clock(cell)) is not None:
        return [clock]
    first, dash, last = str(cell).partition("-")
    ends = [first, last] if dash and _clock(first.strip()) else split_ends(str(cell), is_date)
    return [end if (clock := time_of_day(end.strip())) is None else clock for end in ends]


def _closures(rows: Sequence[Sequence[End]], source: Source) -> list[Closure]:
    """One order of day and month holds for them all. A fault has the index of its row."""
    texts = [(k, end) for k, ends in enumerate(rows) for end in ends if isinstance(end, str)]
    order = source.heed("date_order") if any(needs_order(text) for _, text in texts) else None
    try:
        parsed = parse_dates([text for _, text in texts], order)
    except JobError as error:
        raise JobError(texts[error.index][0], error.cause) from None
    dates = {
        text: moment if has_clock(text) else moment.date()
        for (_, text), moment in zip(texts, parsed, strict=True)
    }
    closures = []
    for index, ends in enumerate(rows):
        try:
            closures.append(closure_between(_joined(ends, dates)))
        except (InputError, OverflowError) as error:
            raise JobError(index, str(error)) from None
    return closures


def _joined(ends: Sequence[End], dates: dict[str, date]) -> list[date | timedelta]:
    """With each time of day added to the date before it."""
    if all(isinstance(end, datetime) and end.time() == time() for end in ends):
        ends = [end.date() for end in ends if isinstance(end, datetime)]  # a workbook's days
    values = [dates[end] if isinstance(end, str) else end for end in ends]
    joined: list[date | timedelta] = []
    for value, before in zip_longest(values, [None, *values[:-1]]):
        if isinstance(value, timedelta) and type(before) is date:
            joined[-1] = datetime.combine(before, time()) + value
        elif value is not None:
            joined.append(value)
    return joined
