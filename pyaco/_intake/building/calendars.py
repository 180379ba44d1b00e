"""Each machine's calendar, from the options and the sheets. The options outrank the sheets."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import timedelta
from typing import Any

from pyaco._intake.building.closure_cells import EVERY_MACHINE, closures_given
from pyaco._intake.building.dated_hours import closed_and_open
from pyaco._intake.building.sheets import CalendarSheet, DayHours
from pyaco._intake.doubts import Inquiry
from pyaco._intake.mapping import TableMapping
from pyaco._intake.options import ReadingOptions
from pyaco._io.source import Source, flag, listing, located
from pyaco._io.tables.grid import Grid
from pyaco._io.tables.names import fold
from pyaco._model.calendar import Calendar, ever_closes, vendor_calendar
from pyaco._model.closures import Closure, closures_of
from pyaco._model.ids import JobId
from pyaco._model.shifts import DAY, Shift, parse_shifts
from pyaco._model.times import as_datetime
from pyaco._util.errors import InputError, quote

_ByMachine = dict[str, list[Closure]]


@dataclass
class Calendars:
    """Machines and groups are keyed by their folded names."""

    given: dict[str, Calendar]
    options: dict[str, Any]  # those of shifts, holidays and timezone that were given
    spans: dict[str, _ByMachine]  # closed and open, where they were given
    shifts: dict[str, str] = field(default_factory=dict)
    listed: dict[str, _ByMachine] = field(default_factory=dict)  # the same from the sheets
    carried: dict[str, _ByMachine] = field(default_factory=dict)  # and from a previous plan
    dated: dict[str, list[DayHours]] = field(default_factory=dict)
    tables: list[tuple[str, CalendarSheet]] = field(default_factory=list)  # with their roles

    @classmethod
    def of(cls, options: ReadingOptions, source: Source) -> "Calendars":
        calendar = options.calendar
        given = {each.name: getattr(options, each.name) for each in fields(Calendar)}
        given = {name: value for name, value in given.items() if value is not None}
        if isinstance(options.shifts, list):  # as a flag that was repeated
            given["shifts"] = "; ".join(map(str, options.shifts))
        spans: dict[str, _ByMachine] = {
            name: closures_given(given.pop(name), name, source)
            for name in ("closed", "open")
            if name in given
        }
        every = [each for found in spans.values() for own in found.values() for each in own]
        Calendar(**given, closed=every)  # so that its faults come before those of the file
        each: Any = calendar if isinstance(calendar, Mapping) else {EVERY_MACHINE: calendar}
        if calendar is not None and not all(isinstance(its, Calendar) for its in each.values()):
            raise InputError(
                f"calendar must be a Calendar, or one for each machine, not {quote(calendar)}"
            )
        return cls({fold(name): its for name, its in each.items() if its}, given, spans)

    @property
    def is_stated(self) -> bool:
        by_sheets = (self.shifts, self.dated, self.listed)
        return any((self.given, self.options, self.spans, self.carried, *by_sheets))

    @property
    def timezone(self) -> str | None:
        """One holds for the whole list, since its dates do not say which is theirs."""
        if "timezone" in self.options:
            return str(self.options["timezone"])
        zones = {each.timezone for each in self.given.values()}
        if len(zones) > 1:
            raise InputError("the machines' calendars must all have the same timezone")
        return next(iter(zones), None)

    @property
    def names(self) -> set[str]:
        spans = (*self.spans.values(), *self.listed.values())
        named = {*self.given, *self.shifts, *self.dated, *(name for each in spans for name in each)}
        return named - {EVERY_MACHINE}

    def read(self, mapped: TableMapping, grid: Grid, inquiry: Inquiry) -> None:
        """Take in a table. A flag for all machines replaces it, but not its hours by date, and
        overtime comes on top."""
        option, sheet = mapped.role, CalendarSheet(mapped, grid)
        is_replaced = (
            self.given or option in self.options or (option == "closed" and self._closes_only_all)
        )
        days = sheet.days() if option == "shifts" else {}
        for name, own in days.items():
            self.dated.setdefault(name, []).extend(own)
        if is_replaced and not days:
            what = "the calendar" if self.given else flag(option)
            grid.source.remark(f"{what} outranks {quote(grid.source.title)}, which is not used")
            return
        self.tables.append((option, sheet))
        if option != "shifts":
            for name, closures in sheet.closures(inquiry).items():
                self.listed.setdefault(option, {}).setdefault(name, []).extend(closures)
        elif not is_replaced:
            for name, week in sheet.shifts().items():
                self.shifts[name] = f"{self.shifts.get(name, '')}; {week}"

    @property
    def _closes_only_all(self) -> bool:
        """Whether the option `closed` was given, and names no machine."""
        return "closed" in self.spans and set(self.spans["closed"]) <= {EVERY_MACHINE}

    def _closures(self, option: str, keys: Iterable[str]) -> list[Closure]:
        """List what the option `closed` or `open`, and the sheet of that name, give these keys."""
        tables = (each.get(option, {}) for each in (self.spans, self.listed, self.carried))
        return [each for table in tables for key in keys for each in table.get(key, [])]

    def carry(self, option: str, name: str, closure: Closure) -> None:
        """Take in a previous plan's closure or overtime. What is closed today outranks that."""
        given = self.spans.get("closed", {}) if option == "open" else {}
        closed = [each for key in {fold(name), EVERY_MACHINE} for each in given.get(key, ())]
        own = self.carried.setdefault(option, {}).setdefault(fold(name), [])
        own += apart_from(closure, closed)

    def for_machine(
        self, machine: JobId, group: JobId | None, source: Source, own: Calendar | None = None
    ) -> Calendar:
        """`own` is the one that it has already."""
        keys = [fold(machine), *([] if group is None else [fold(group)]), EVERY_MACHINE]
        for what, settings in (("calendar", self.given), ("shifts", self.shifts)):
            if settings and not own and not {*settings, *self.dated} & set(keys):
                whose = (
                    f"the machine {quote(machine)}" if machine != "" else "a list without machines"
                )
                raise source.error(f"no {what} for {whose}, but only for {listing(settings)}")
        shifts = next((self.shifts[key] for key in keys if key in self.shifts), None)
        base = next((self.given[key] for key in keys if key in self.given), own) or Calendar(shifts)

        own_keys = set(keys) - {EVERY_MACHINE}
        is_replaced = not own and self._closes_only_all
        closed = [
            *closures_of(() if is_replaced else base.closed),
            *self._closures("closed", set(keys)),
        ]
        # Overtime for all is not for a machine that is down then.
        down = self._closures("closed", own_keys)
        opened = [
            part
            for each in self._closures("open", [EVERY_MACHINE])
            for part in apart_from(each, down)
        ]
        opened += [*closures_of(base.open), *self._closures("open", own_keys)]
        changes: dict[str, Any] = {"closed": closed, "open": opened}
        return self._with_days(replace(base, **self.options | changes), keys, source)

    def for_vendors(self, machines: Iterable[Calendar | None], source: Source) -> Calendar | None:
        """They work on the days of the week for all, or else on those of any machine's."""
        weeks = set(machines)
        if EVERY_MACHINE in self.shifts or (self.dated and "shifts" in self.options):
            weeks = (
                {replace(self, dated={}).for_machine("", None, source)} if weeks - {None} else weeks
            )
        elif self.dated:  # Hours by date are the machines' own.
            weeks = {each and replace(each, closed=(), open=()) for each in weeks}
        return vendor_calendar(weeks)

    def _with_days(self, calendar: Calendar, keys: Sequence[str], source: Source) -> Calendar:
        """Of the keys, the first that has hours for a day decides. A closure outranks those."""
        days: list[DayHours] = []
        for key in keys:
            decided = {each.day for each in days}
            days += [each for each in self.dated.get(key, ()) if each.day not in decided]
        if not days:
            return calendar
        with located(source):
            closed, opened = closed_and_open(calendar.shifts, days)
        down = closures_of(calendar.closed)
        opened = [part for each in opened for part in apart_from(each, down)]
        changes: dict[str, Any] = {"closed": [*down, *closed], "open": [*calendar.open, *opened]}
        return replace(calendar, **changes)

    def for_resource(self, name: JobId, own: Calendar | None) -> Calendar | None:
        """Return the calendar of a resource or a vendor. The machines' shifts are not theirs."""
        key = fold(name)

        base = self.given.get(key) or (Calendar(self.shifts[key]) if key in self.shifts else own)
        closed = self._closures("closed", [key])
        if base is None and not closed and key not in self.dated:
            return None
        base = base or Calendar()
        opened = [
            part
            for each in self._closures("open", [EVERY_MACHINE])
            for part in apart_from(each, closed)
        ]
        changes: dict[str, Any] = {
            "closed": [*base.closed, *closed],
            "open": [*base.open, *opened, *self._closures("open", [key])],
        }
        found = replace(base, timezone=self.timezone or base.timezone, **changes)
        return self._with_days(found, [key], Source(name=f"the hours of {quote(name)}"))

    def doubt(
        self,
        hours: Mapping[JobId, Calendar | None],
        others: Iterable[str],
        source: Source,
        inquiry: Inquiry,
    ) -> None:
        """Doubt the names that match nothing, and hours that can hardly be meant.

        `hours` has the calendar of each machine and resource, and `others` any further names.
        """
        known = {*map(fold, hours), *map(fold, others), EVERY_MACHINE}
        if flagged := {name for each in self.spans.values() for name in each} - known:
            inquiry.doubt("machine without orders", *sorted(flagged), option="--closed or --open")
        if idle := self.names - known - flagged:
            source.remark(f"the calendar names machines without orders: {listing(sorted(idle))}")
        for role, sheet in self.tables:
            named = {name for entry in sheet.entries for name in entry.machines}
            # A misspelt machine would have no week at all, which is refused, unless one is for all.
            is_safe = role == "shifts" and EVERY_MACHINE not in self.shifts and not self.dated
            strangers = named - known - (set() if role == "shifts" else self.shifts.keys())
            if strangers and not is_safe:
                inquiry.doubt("stranger in a calendar", *sorted(strangers), place=sheet.source.name)
            for entry in (each for each in sheet.entries if each.machines == [EVERY_MACHINE]):
                for position, cell in entry.remarks.items():
                    if type(cell) is str and fold(cell) in known:
                        facts = {
                            "header": quote(sheet.header[position]),
                            "place": sheet.source.name,
                        }
                        inquiry.doubt("names in a remark", cell, **facts)
        for week in sorted({each.shifts for each in hours.values() if each and each.shifts}):
            if odd := [s.hours for s in parse_shifts(week) if _may_end_in_the_afternoon(s)]:
                inquiry.doubt("twelve-hour clock", *odd)
        if idle_hours := [
            n for n, each in hours.items() if each and each.open and not ever_closes(each)
        ]:
            inquiry.doubt("open without shifts", *(name or "the machine" for name in idle_hours))


def _may_end_in_the_afternoon(shift: Shift) -> bool:
    """As 9:00-5:00 does, which is otherwise twenty hours."""
    return 5 * 60 <= shift.begin <= 12 * 60 and 16 * 60 < shift.end - shift.begin < DAY < shift.end


def apart_from(opening: Closure, closures: Iterable[Closure]) -> list[Closure]:
    """What is left of it outside them. Of an open day that one touches, nothing is."""

    def edges(each: Closure) -> tuple[Any, Any]:
        last = as_datetime(each.last) + timedelta(days=0 if each.is_span else 1)
        return as_datetime(each.first).replace(tzinfo=None), last.replace(tzinfo=None)

    left = [opening]
    for begin, end in map(edges, closures):
        pieces = []
        for piece in left:
            first, last = edges(piece)
            if last <= begin or end <= first:
                pieces.append(piece)
            elif piece.is_span:
                pieces += [Closure(*c) for c in ((first, begin), (end, last)) if c[0] < c[1]]
            else:
                day = timedelta(days=1)
                days = (
                    (piece.first, begin.date() - day),
                    ((end - day / 86_400).date() + day, piece.last),
                )
                pieces += [Closure(*each) for each in days if each[0] <= each[1]]
        left = pieces
    return left
