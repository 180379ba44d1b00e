"""A workbook's sheets of shifts, closed days and overtime. A machine column makes a row one
machine's."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from itertools import zip_longest
from typing import Any, NamedTuple, TypeAlias

from pyaco._intake.building.columns import position_of, positions_of
from pyaco._intake.mapping import TableMapping
from pyaco._io.source import Source, located
from pyaco._io.tables import names
from pyaco._io.tables.dates import has_clock, is_date, needs_order, parse_dates
from pyaco._io.tables.grid import Cell, Grid, Row, Unusable, filled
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

EVERY_MACHINE = ""

End: TypeAlias = date | timedelta | str  # of a closure: the text is a date, still to be parsed


class Entry(NamedTuple):
    line: int
    machine: str
    cells: dict[int, Cell]  # by position, without the empty ones


def split_header(grid: Grid) -> tuple[Sequence[Cell], list[Row]]:
    """Return a sheet's header and the rows below it. Titles and headers have no figures."""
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
    grid.source.leave_out([line for line, _ in rows[: max(first - 1, 0)]], "above the header")
    return rows[first - 1][1] if first else [], list(rows[first:])


class CalendarSheet:
    """A table of shifts, closed days or overtime. Days, dates and hours are known by their
    cells."""

    def __init__(self, mapped: TableMapping, grid: Grid) -> None:
        self._source = source = grid.source
        self.header, rows = split_header(grid)
        columns = mapped.columns.items()
        named = {field: position_of(self.header, each.names[0], source) for field, each in columns}
        entries = [self._entry(row, named.get("machine", -1)) for row in rows]
        is_time = _is_in_a_shift if mapped.role == "shifts" else _is_when
        used = {k for entry in entries for k, cell in entry.cells.items() if is_time(cell)}
        # "De" and "Do" may only look like days.
        days = {k: str(name) for k, name in enumerate(self.header) if _is_days(name)}
        self._days = days if len(days) > 2 else {}
        used |= self._days.keys()
        used -= {k for name in mapped.unused for k in positions_of(self.header, name)}
        used |= set(named.values())
        # The other columns are remarks. Without a header, they could be meant as machines.
        self.idle = sorted({k for entry in entries for k in entry.cells} - used)
        for position in (k for k in self.idle if not filled(self.header[k : k + 1])):
            line, _, cells = next(entry for entry in entries if position in entry.cells)
            cause = f"what is {quote(cells[position])}? Head its column Machine, or Note"
            raise source.error(cause, line)
        self._entries = [
            entry._replace(cells={k: cell for k, cell in entry.cells.items() if k in used})
            for entry in entries
        ]

    def _entry(self, row: Row, machine_column: int) -> Entry:
        line, cells = row[0], {k: cell for k, cell in enumerate(row[1]) if cell != ""}
        for cell in cells.values():
            if isinstance(cell, Unusable):
                raise self._source.error(f"a cell {cell[1:]}", line)
        machine = names.fold(cells.pop(machine_column, EVERY_MACHINE))
        return Entry(line, EVERY_MACHINE if machine == "*" else machine, cells)

    def shifts(self) -> dict[str, str]:
        """Return them as text, by machine. A row has days and hours, or hours under each day."""
        shifts: dict[str, str] = {}
        for line, machine, cells in self._entries:
            text = _shift_text({k: cell for k, cell in cells.items() if cell != "-"}, self._days)
            shifts[machine] = f"{shifts.get(machine, '')}; {text}"
            with located(self._source, line=line):
                parse_shifts(text)
                parse_shifts(shifts[machine])
        if not shifts:
            self._source.remark("the sheet of shifts is empty")
        return shifts

    def closures(self) -> dict[str, list[Closure]]:
        """Return them by machine. A row has a date or a range, in one cell or in several."""
        rows = []
        for line, _, cells in self._entries:
            with located(self._source, line=line):
                rows.append([end for cell in cells.values() for end in _ends(cell)])
        with located(self._source, [entry.line for entry in self._entries]):
            found = _closures(rows, self._source)
        closures: dict[str, list[Closure]] = {}
        for entry, closure in zip(self._entries, found, strict=True):
            closures.setdefault(entry.machine, []).append(closure)
        return closures


def _is_in_a_shift(cell: Cell) -> bool:
    return _clock(cell) is not None or speaks_of_shifts(str(cell))


def _has_time(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return True
    has_figures = any(map(str.isdigit, cell))
    return has_figures and (speaks_of_shifts(cell) or cell[0].isdigit() or is_date(cell))


def _clock(cell: Cell) -> timedelta | None:
    """A time of day, however it is written."""
    if isinstance(cell, int) and 0 <= cell <= 24:
        return timedelta(hours=cell)
    span = span_of(cell)
    if span and span.written_in == "clock":
        return timedelta(seconds=float(span.amount))  # type: ignore[arg-type]
    return None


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


def names_a_machine(given: Any) -> bool:
    """Whether the option `closed` has a closure for one machine."""
    return isinstance(given, Mapping) or any("=" in str(item) for item in items_of(given))


def closures_given(given: Any, option: str, source: Source) -> dict[str, list[Closure]]:
    """The option `closed` or `open`, by machine. Its dates may be written as the list's are."""
    items: list[tuple[str, Any]] = []
    is_one = isinstance(given, str | Mapping) or not isinstance(given, Iterable)
    for entry in [given] if is_one else given:
        if isinstance(entry, Mapping):
            items += [(str(name), item) for name, own in entry.items() for item in items_of(own)]
        else:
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
