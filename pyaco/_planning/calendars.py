"""Each machine's calendar, from the options and the workbook. The options outrank the sheets."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from pyaco._io.formats import books
from pyaco._io.source import Source, flag, listing
from pyaco._io.tables.grid import Book, Grid
from pyaco._io.tables.names import fold
from pyaco._model.calendar import Calendar
from pyaco._model.closures import Closure
from pyaco._model.ids import JobId
from pyaco._planning import sheets
from pyaco._planning.sheets import EVERY_MACHINE
from pyaco._util.errors import InputError, quote

Setting = TypeVar("Setting")


@dataclass
class Calendars:
    """Machines are keyed by their folded names."""

    given: dict[str, Calendar]
    options: dict[str, Any]  # those of a Calendar that were given
    shifts: dict[str, str] = field(default_factory=dict)
    closed: dict[str, list[Closure]] = field(default_factory=dict)

    @classmethod
    def of(cls, calendar: object, options: Mapping[str, Any], source: Source) -> "Calendars":
        given = {name: value for name, value in options.items() if value is not None}
        if "closed" in given:
            given["closed"] = sheets.closures_given(given["closed"], source)
        Calendar(**given)  # so that its faults come before those of the file
        each: Any = calendar if isinstance(calendar, Mapping) else {EVERY_MACHINE: calendar}
        if calendar is not None and not all(isinstance(its, Calendar) for its in each.values()):
            raise InputError(
                f"calendar must be a Calendar, or one for each machine, not {quote(calendar)}"
            )
        return cls({fold(name): its for name, its in each.items() if its}, given)

    @property
    def is_stated(self) -> bool:
        return bool(self.given or self.options or self.shifts or self.closed)

    @property
    def timezone(self) -> str | None:
        """One holds for the whole list, since its dates do not say which is theirs."""
        if "timezone" in self.options:
            return str(self.options["timezone"])
        zones = {each.timezone for each in self.given.values()}
        if len(zones) > 1:
            raise InputError("the machines' calendars must all have the same timezone")
        return next(iter(zones), None)

    def read(self, book: Book, source: Source) -> None:
        self.shifts = self._sheet(book, source, "shifts", sheets.SHIFT_SHEETS, sheets.shifts_in)
        self.closed = self._sheet(book, source, "closed", sheets.CLOSED_SHEETS, sheets.closures_in)

    def _sheet(
        self,
        book: Book,
        source: Source,
        option: str,
        names: str,
        read: Callable[[Grid], dict[str, Setting]],
    ) -> dict[str, Setting]:
        title = sheet_called(book, names, source)
        if title is not None and (self.given or option in self.options):
            del source.unread_sheets[title]
            what = "the calendar" if self.given else flag(option)
            source.remark(f"{what} outranks the sheet {quote(title)}, which is not used")
        elif title is not None:
            found = read(book.grid(title, source.on_sheet(title)))
            if len(set(map(fold, found))) < len(found):
                raise source.on_sheet(title).error(f"spell each machine one way: {listing(found)}")
            return {fold(machine): setting for machine, setting in found.items()}
        return {}

    def for_machine(self, machine: JobId, source: Source) -> Calendar:
        key = fold(machine)
        for what, settings in (("calendar", self.given), ("shifts", self.shifts)):
            if settings and not settings.keys() & {key, EVERY_MACHINE}:
                whose = (
                    f"the machine {quote(machine)}" if machine != "" else "a list without machines"
                )
                raise source.error(f"no {what} for {whose}, but only for {listing(settings)}")
        if self.given:
            return replace(self.given.get(key) or self.given[EVERY_MACHINE], **self.options)
        closed = [each for name in {key, EVERY_MACHINE} for each in self.closed.get(name, [])]
        shifts = self.shifts.get(key) or self.shifts.get(EVERY_MACHINE)
        return replace(Calendar(shifts, closed), **self.options)

    def remark_on_strangers(self, machines: Iterable[JobId], source: Source) -> None:
        named = {*self.given, *self.shifts, *self.closed} - {EVERY_MACHINE, *map(fold, machines)}
        if named:
            source.remark(f"the calendar names machines without orders: {listing(sorted(named))}")


def sheet_called(book: Book, names: str, source: Source) -> str | None:
    """Among those that hold no orders."""
    titles = [title for title in books.sheets_called(book, names) if title in source.unread_sheets]
    if len(titles) > 1:
        raise source.error(f"the sheets {listing(titles)} are for the same purpose. Keep one")
    return next(iter(titles), None)
