"""A table of shifts, closed days or overtime. A machine column makes a row one machine's."""

import re
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from pyaco._intake.building.closure_cells import (
    EVERY_MACHINE,
    End,
    clock_of,
    closures_in,
    ends_in,
    is_when,
)
from pyaco._intake.building.columns import position_of, positions_of
from pyaco._intake.doubts import Inquiry
from pyaco._intake.mapping import BREAKS, TableMapping
from pyaco._io.source import located
from pyaco._io.tables import names
from pyaco._io.tables.dates import has_clock, is_date, parse_dates
from pyaco._io.tables.grid import Cell, Grid, Row, Unusable, filled
from pyaco._io.tables.numbers import readings_of
from pyaco._io.tables.selection import unless_placeholder
from pyaco._io.tables.spans import span_of
from pyaco._model.closures import Closure
from pyaco._model.shifts import (
    DAY,
    WEEKDAYS,
    Shift,
    clock_text,
    parse_shifts,
    shifts_text,
    speaks_of_shifts,
    without_breaks,
)
from pyaco._model.times import UNITS
from pyaco._util.errors import InputError, quote

_ALL_MACHINES = re.compile(r"\*|(all|every|any)( machines?| resources?)?|tod[ao]s|alle|toutes|tous")
_BREAK = re.compile(
    r"((lunch|tea|coffee|meal|morning|afternoon) )?(break|lunch)( \d)?|(mittags|fruhstucks)?pause"
    r"|descanso|comida|almuerzo|(pause )?dejeuner|almoco|intervalo"
)
_DAY_OFF = re.compile(r"off|closed|free|cerrado|libre|frei|ferme|folga")
_MIDNIGHT = re.compile(r"[ T](0?0:00(:00)?|12:00(:00)? ?AM)$", re.I)
_CLOCK_FIELDS = ("from", "to", "break_from", "break_to")


class Entry(NamedTuple):
    line: int
    machines: list[str]  # folded
    cells: dict[int, Cell]  # by position, without the empty ones
    remarks: dict[int, Cell]  # those of the columns that are not read


class DayHours(NamedTuple):
    """The hours of one day: some shifts, or so many minutes from the usual start."""

    day: date
    shifts: Sequence[Shift] = ()
    minutes: int = 0


def split_header(grid: Grid) -> tuple[Sequence[Cell], list[Row]]:
    """Return a sheet's header and the rows below it. Titles and headers have no figures."""
    rows = [
        (line, list(map(unless_placeholder, cells))) for line, cells in grid.rows if filled(cells)
    ]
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
    """It obeys its mapping. Days, dates and hours that this lacks are known by their cells."""

    def __init__(self, mapped: TableMapping, grid: Grid) -> None:
        self.source = source = grid.source
        self.header, rows = split_header(grid)
        self._named = {
            f: position_of(self.header, c.names[0], source) for f, c in mapped.columns.items()
        }
        entries = list(map(self._entry, rows))
        # "De" and "Do" may only look like days.
        days = {k: str(name) for k, name in enumerate(self.header) if is_days(name)}
        self._days = days if len(days) > 2 and mapped.role == "shifts" else {}
        used = set(self._days)
        if not _says_when(mapped.role, self._named):
            is_time = _is_in_a_shift if mapped.role == "shifts" else is_when
            used |= {k for entry in entries for k, cell in entry.cells.items() if is_time(cell)}
        used -= {k for name in mapped.unused for k in positions_of(self.header, name)}
        used |= set(self._named.values())
        # The other columns are remarks. Without a header, they could be meant as machines.
        self.idle = sorted({k for entry in entries for k in entry.cells} - used)
        for position in (k for k in self.idle if not filled(self.header[k : k + 1])):
            line, _, cells, _ = next(entry for entry in entries if position in entry.cells)
            raise source.error(
                f"what is {quote(cells[position])}? Head its column Machine, or Note", line
            )
        self.entries = [
            entry._replace(
                cells={k: cell for k, cell in entry.cells.items() if k in used},
                remarks={k: cell for k, cell in entry.cells.items() if k not in used},
            )
            for entry in entries
        ]

    def _entry(self, row: Row) -> Entry:
        line, cells = row[0], {k: cell for k, cell in enumerate(row[1]) if cell != ""}
        for cell in cells.values():
            if isinstance(cell, Unusable):
                raise self.source.error(f"a cell {cell[1:]}", line)
        for position in {self._named.get(field) for field in _CLOCK_FIELDS} & cells.keys():
            cells[position] = _number_as_clock(cells[position])  # type: ignore[index]
        text = str(cells.pop(self._named.get("machine", -1), ""))
        listed = (names.fold(name) for name in re.split("[;|\n]", text) if name.strip())
        machines = [EVERY_MACHINE if _ALL_MACHINES.fullmatch(name) else name for name in listed]
        return Entry(line, machines or [EVERY_MACHINE], cells, {})

    def _date_in(self, entry: Entry) -> int | None:
        dated = (k for k, cell in entry.cells.items() if is_date(cell) and clock_of(cell) is None)
        return next(dated, None)

    def shifts(self) -> dict[str, str]:
        """Return each machine's week as text. A row has days and hours, or hours under each day."""
        weeks: dict[str, str] = {}
        breaks: dict[str, list[Shift]] = {}
        for entry in (each for each in self.entries if self._date_in(each) is None):
            with located(self.source, line=entry.line):
                own = self._shifts_in(entry.cells)
                for machine in entry.machines if own else ():
                    if _is_a_break(entry):
                        breaks.setdefault(machine, []).extend(own)
                    else:
                        weeks[machine] = f"{weeks.get(machine, '')}; {shifts_text(own)}"
                        parse_shifts(weeks[machine])
        for machine in breaks.keys() - weeks.keys() - {EVERY_MACHINE}:
            if EVERY_MACHINE not in weeks:
                raise self.source.error(f"it has breaks for {quote(machine)}, but no shifts")
            weeks[machine] = weeks[EVERY_MACHINE]
        for machine, text in weeks.items() if breaks else ():
            its_breaks = [*breaks.get(machine, ()), *breaks.get(EVERY_MACHINE, ())]
            weeks[machine] = shifts_text(without_breaks(parse_shifts(text), its_breaks))
        if not self.entries:
            self.source.remark("the sheet of shifts is empty")
        return weeks

    def _shifts_in(self, cells: dict[int, Cell], days: str = "") -> list[Shift]:
        """Return a row's shifts, without the breaks that it has in columns of their own."""
        pausing = [self._named[field] for field in BREAKS if field in self._named]
        # Days come first and a begin before its end, wherever their columns stand.
        ranks = {self._named.get(f): k for k, f in enumerate(("days", "shifts", "from", "to"), -4)}
        places = sorted(cells.keys() - set(pausing), key=lambda k: ranks.get(k, k))
        own = {k: cells[k] for k in places if not _DAY_OFF.fullmatch(names.fold(cells[k]))}
        if self._named.get("from") in own and self._named.get("to") in own:
            own.pop(self._named.get("hours", -1), None)  # which can then only be their sum
        text = days + _shift_text(own, self._days)
        is_a_day_off = len(own) < len(places) and not any(map(str.isdigit, text))
        shifts = () if is_a_day_off else parse_shifts(text)
        pauses = _shift_text({k: cells[k] for k in pausing if k in cells}, {})
        breaks = [
            parse_shifts(f"daily {hours}") for hours in re.split("[,;]", pauses) if hours.strip()
        ]
        return without_breaks(shifts, [each for own_breaks in breaks for each in own_breaks])

    def days(self) -> dict[str, list[DayHours]]:
        """Return the hours by date, by machine."""
        dated = [(e, at) for e in self.entries if (at := self._date_in(e)) is not None]
        with located(self.source, [entry.line for entry, _ in dated]):
            moments = parse_dates([entry.cells[at] for entry, at in dated], self.source.date_order)
        found: dict[str, list[DayHours]] = {}
        for (entry, at), moment in zip(dated, moments, strict=True):
            with located(self.source, line=entry.line):
                hours = self._day_hours(moment, {k: c for k, c in entry.cells.items() if k != at})
            for machine in entry.machines:
                found.setdefault(machine, []).append(hours)
        return found

    def _day_hours(self, moment: datetime, cells: dict[int, Cell]) -> DayHours:
        if moment.time() != time():
            raise InputError("a day's hours need its date, its start and its end in three cells")
        cells = {k: cell for k, cell in cells.items() if k != self._named.get("days")}
        if len(cells) != 1 or not (minutes := list(_minutes_in(*cells.values()))):
            if not cells:
                raise InputError("it has a date, but no hours. For a day without work, write 0")
            return DayHours(moment.date(), self._shifts_in(cells, WEEKDAYS[moment.weekday()]))
        if not 0 <= minutes[0] <= DAY:
            raise InputError(f"a day cannot have {minutes[0] / 60:g} hours")
        return DayHours(moment.date(), minutes=round(minutes[0]))

    def closures(self, inquiry: Inquiry) -> dict[str, list[Closure]]:
        """Return them by machine. A row has a date or a range, in one cell or in several."""
        ranks = {self._named.get(field): k for k, field in enumerate(("date", "from"), -2)}
        rows: list[list[End]] = []
        for line, _, cells, _ in self.entries:
            own = [cells[k] for k in sorted(cells, key=lambda k: ranks.get(k, k))]
            dates = [str(cell) for cell in own if is_date(cell)]
            if all(map(_MIDNIGHT.search, dates)):  # as a spreadsheet may save a bare date
                own = [_MIDNIGHT.sub("", c) if type(c) is str and is_date(c) else c for c in own]
            with located(self.source, line=line):
                rows.append([end for cell in own for end in ends_in(cell)])
        with located(self.source, [entry.line for entry in self.entries]):
            found = closures_in(rows, self.source)
        self._doubt_midnights(found, inquiry)
        closures: dict[str, list[Closure]] = {}
        for entry, closure in zip(self.entries, found, strict=True):
            for machine in entry.machines:
                closures.setdefault(machine, []).append(closure)
        return closures

    def _doubt_midnights(self, closures: Sequence[Closure], inquiry: Inquiry) -> None:
        """Where other rows have times of day, a range that ends at 00:00 may mean just that."""
        pairs = list(zip(self.entries, closures, strict=True))
        timed = [
            (e, c) for e, c in pairs if any(is_date(x) and has_clock(x) for x in e.cells.values())
        ]
        lines = [
            e.line for e, closure in timed if not closure.is_span and closure.first != closure.last
        ]
        if lines and any(closure.is_span for _, closure in timed):
            inquiry.doubt(
                "closed until midnight", place=self.source.name, rows=self.source.span(lines)
            )


def _says_when(role: str, fields: dict[str, int]) -> bool:
    """Whether these fields are enough, so that no other column need be looked into."""
    has_both_ends = {"from", "to"} <= fields.keys()
    if role != "shifts":
        return "date" in fields and (has_both_ends or "from" not in fields)
    return bool(fields.keys() & {"days", "date"}) and (has_both_ends or "hours" in fields)


def _is_a_break(entry: Entry) -> bool:
    return any(_BREAK.fullmatch(names.fold(cell)) for cell in entry.remarks.values())


def _number_as_clock(cell: Cell) -> Cell:
    """A number below 1 is a spreadsheet's share of a day, and a greater one counts hours."""
    if type(cell) is int or not (readings := readings_of(cell)) or not 0 <= min(readings) <= 24:
        return cell
    number = min(readings)
    if number > 1 and number % 1:  # 8.30 may be half past eight, or not
        return cell
    return timedelta(minutes=round(number * (DAY if number < 1 else 60)))


def _minutes_in(cell: Cell) -> Iterator[float]:
    """Yield the length that a cell states in hours, if it is one."""
    if readings := readings_of(cell):
        yield 60 * min(readings)
    elif (span := span_of(cell)) and (amounts := readings_of(span.amount)):
        yield min(amounts) * (UNITS[span.unit] / timedelta(minutes=1))


def _is_in_a_shift(cell: Cell) -> bool:
    return clock_of(cell) is not None or speaks_of_shifts(str(cell)) or is_date(cell)


def _has_time(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return True
    has_figures = any(map(str.isdigit, cell))
    return has_figures and (speaks_of_shifts(cell) or cell[0].isdigit() or is_date(cell))


def is_days(name: Cell) -> bool:
    return isinstance(name, str) and speaks_of_shifts(name)


def _shift_text(cells: dict[int, Cell], days: dict[int, str]) -> str:
    """Times in cells of their own are paired, as a begin and an end."""
    text, is_open = "", False
    for position, cell in cells.items():
        text += f"; {days[position]} " if position in days else "-" if is_open else " "
        if (clock := clock_of(cell)) is None:
            text, is_open = text + str(cell), False
        else:
            text, is_open = text + clock_text(round(clock / timedelta(minutes=1))), not is_open
    return text
