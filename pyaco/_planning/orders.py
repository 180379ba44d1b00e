"""Reading an order list for a plan: an instance for each machine, with the list's own cells."""

import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple

from pyaco._io import opening
from pyaco._io.changeovers import changeovers_for
from pyaco._io.formats import books
from pyaco._io.reading import only_instance
from pyaco._io.source import Source, located
from pyaco._io.tables import jobs, names
from pyaco._io.tables.changeovers import SHEET_NAMES
from pyaco._io.tables.columns import worked_out
from pyaco._io.tables.grid import Book, Cell
from pyaco._io.tables.labels import labels_of, split_ids
from pyaco._io.tables.numbers import readings_of
from pyaco._io.tables.table import Table, table_of
from pyaco._io.tables.timing import Timing, given_origin, timing_of
from pyaco._model.calendar import Calendar, check_unit_beside, zone_named
from pyaco._model.ids import JobId
from pyaco._model.instance import Instance, moments
from pyaco._model.times import in_zone, plain_list
from pyaco._planning.calendars import Calendars, sheet_called
from pyaco._planning.own_columns import own_columns
from pyaco._util.errors import InputError, quote

MAX_MACHINES = 1000


class Orders(NamedTuple):
    """Those of one machine, in the order of the list."""

    machine: JobId  # "" if the list names none
    jobs: Instance
    due: Sequence[float | datetime | None]  # as given, which may be in closed time
    columns: dict[str, list[Cell]]
    source: Source
    lines: Sequence[int]


def read_orders(
    path: Any, source: Source, calendars: Calendars, instance: str | None
) -> list[Orders]:
    is_now = source.origin is None or str(source.origin).strip().lower() == "now"
    zone = zone_named(calendars.timezone) if calendars.timezone else None
    start = given_origin(replace(source, origin="now") if is_now else source, zone)
    assert start
    start = in_zone(start, zone)
    found = path if isinstance(path, Instance) else opening.find_or_open(path, source)
    if isinstance(found, Instance | dict):
        whole = only_instance(found, source, instance)
        return [_of_instance(whole, source, calendars, start if source.heed("origin") else None)]
    if instance is not None:
        raise source.error("--instance does not apply to a file of this format")
    if isinstance(found, Table):
        tables, changeovers = [found], changeovers_for(source, None)
    else:
        tables = _tables_in(found, source)
        changeovers = changeovers_for(tables[0].source, found)
        calendars.read(found, source)
    orders = [
        each for table in tables for each in _by_machine(table, start, calendars, changeovers)
    ]
    _check_machines(orders)
    calendars.remark_on_strangers([each.machine for each in orders], source)
    return orders


def _tables_in(book: Book, source: Source) -> list[Table]:
    """The sheet of orders; or, of a plan that is read again, that of each machine."""
    heads = books.visible_heads(book, source) if source.sheet is None else {}
    if planned := [title for title, head in heads.items() if worked_out(head[0][1])]:
        source.unread_sheets.update(dict.fromkeys(list(heads)[list(heads).index(planned[0]) :]))
        grids = [book.grid(title, source.on_sheet(title)) for title in planned]
    else:
        source.unread_sheets.update(dict.fromkeys(t for t in book.titles if book.head(t)))
        grids = [books.sheet_of_jobs(book, source)]
    if source.changeovers is None and source.changeover_time is None:
        title = sheet_called(book, SHEET_NAMES, source)
        grids = [replace(grid, source=replace(grid.source, changeovers=title)) for grid in grids]
    return list(map(table_of, grids))


def _by_machine(
    table: Table, start: datetime, calendars: Calendars, changeovers: Any
) -> Iterator[Orders]:
    source, table = table.source, jobs.prepared(table)
    _settle_quantity(table)
    _settle_machine(table)
    timing = _timing(table, start, calendars)
    columns = own_columns(table)
    jobs.account_for_columns(table)
    table = _numbered(table)
    rows_of: dict[JobId, list[int]] = {}
    for row, machine in enumerate(labels_of(table, "machine") or [""] * len(table.lines)):
        name = unicodedata.normalize("NFC", machine) if isinstance(machine, str) else machine
        rows_of.setdefault(name, []).append(row)
    if len(rows_of) > MAX_MACHINES:
        raise source.error(f"more than {MAX_MACHINES:,} machines. See --columns machine=NAME")
    _check_predecessors(table, rows_of)
    first_families = _first_families(source, list(rows_of))
    for machine, rows in rows_of.items():
        part, times = table.take(rows), timing.take(rows)
        its_source = replace(source, set_up_for=first_families.get(names.fold(machine)))
        part.grid = replace(part.grid, source=its_source)
        calendar = calendars.for_machine(machine, source) if isinstance(times.due, list) else None
        _check_calendar(calendar, times, getattr(changeovers, "unit", None), source)
        found = jobs.instance_of(part, times, changeovers, calendar)
        due = times.due if isinstance(times.due, list) else _due_times(found, times)
        own = {name: [cells[row] for row in rows] for name, cells in columns.items()}
        yield Orders(machine, found, due, own, source, part.lines)


def _settle_quantity(table: Table) -> None:
    """A time may be for one piece or for the whole order, and only its header can tell."""
    source, layout = table.source, table.layout
    time = layout.name_of("processing")
    is_for_order = names.says_per_order(time)
    is_for_piece = names.says_per_piece(time) and not is_for_order
    if "quantity" in source.columns:
        return
    if "quantity" not in layout.positions:
        if is_for_piece:
            source.remark(f"no quantity column, so {quote(time)} is for the whole order")
    elif is_for_order:
        _drop(table, "quantity")
    elif not is_for_piece and any(readings_of(cell) != [1] for cell in table.cells("quantity")):
        choice = quote(f"quantity={layout.name_of('quantity')}")
        raise source.error(
            f"is {quote(time)} for one piece, or for the whole order? For one piece, use "
            f"--columns {choice}; for the whole order, --columns quantity=_"
        )


def _settle_machine(table: Table) -> None:
    """A plan that is read again has a machine column of ours, which may be empty or stale."""
    added, position = worked_out(table.layout.names), table.layout.positions.get("machine")
    if not added or position is None:
        return
    ours, theirs = table.columns[0], table.columns[position]
    if position == 0 and ours.count("") == len(ours):
        _drop(table, "machine")
    for line, one, other in zip(table.lines, ours, theirs, strict=True):
        if one != "" and str(one) != str(other):
            cause = f"is the machine {quote(one)} or {quote(other)}? Change it in both columns"
            raise table.source.error(cause, line)


def _drop(table: Table, field: str) -> None:
    positions = {other: k for other, k in table.layout.positions.items() if other != field}
    table.layout = table.layout._replace(positions=positions)


def _timing(table: Table, start: datetime, calendars: Calendars) -> Timing:
    """With dates in the calendar's zone, and from the start of the plan."""
    source = table.source
    dated = replace(table, grid=replace(table.grid, source=replace(source, origin=start)))
    timing = timing_of(dated)
    if not isinstance(timing.due, list):
        if calendars.is_stated:
            raise source.error(
                "the due times are plain numbers. A calendar needs dates. If they are a "
                "spreadsheet's day numbers, format them as dates, or say date in their header"
            )
        return replace(timing, origin=None if source.origin is None else start)
    its_zone = next(filter(None, timing.due), start).tzinfo
    if calendars.timezone is None and (its_zone or start.tzinfo):
        if calendars.is_stated:
            raise source.error("a date has a time zone. Give that of the shifts with --timezone")
        if not start.tzinfo and str(source.origin or "now").lower() == "now":
            start = start.astimezone(its_zone)
        return replace(timing, origin=start)

    def local(dates: Any) -> Any:
        return [moment and in_zone(moment, start.tzinfo) for moment in dates] if dates else None

    return replace(timing, origin=start, release=local(timing.release), due=local(timing.due))


def _numbered(table: Table) -> Table:
    """Without ids, the orders are numbered through the whole list, and not on each machine."""
    if "id" in table.layout.positions:
        return table
    layout, position = table.layout, len(table.layout.names)
    layout = layout._replace(
        positions=layout.positions | {"id": position}, names=[*layout.names, ""]
    )
    numbers: list[Cell] = list(range(1, len(table.lines) + 1))
    return replace(table, layout=layout, columns=table.columns | {position: numbers})


def _check_predecessors(table: Table, rows_of: Mapping[JobId, Sequence[int]]) -> None:
    if len(rows_of) == 1 or "predecessors" not in table.layout.positions:
        return
    ids, cells = list(map(str, labels_of(table, "id") or [])), table.cells("predecessors")
    machine_of = {ids[row]: machine for machine, rows in rows_of.items() for row in rows}
    for machine, rows in rows_of.items():
        here = {ids[row] for row in rows}
        for row in rows:
            for other in split_ids(cells[row], machine_of):
                if other in machine_of and other not in here:
                    raise table.source.error(
                        f"{quote(ids[row])} on {quote(machine)} waits for {quote(other)}, which is "
                        f"on {quote(machine_of[other])}. Each machine is planned by itself, so "
                        "give it a release date instead",
                        table.lines[row],
                    )


def _first_families(source: Source, machines: Sequence[JobId]) -> dict[str, Any]:
    """One family for every machine, or MACHINE=FAMILY for some."""
    given: Any = source.set_up_for
    if isinstance(given, str) and "=" in given:
        given = {
            name: family.strip()
            for name, _, family in (each.partition("=") for each in given.split(","))
        }
    if not isinstance(given, Mapping):
        return dict.fromkeys(map(names.fold, machines), given)
    if strangers := [name for name in given if names.fold(name) not in map(names.fold, machines)]:
        source.remark(f"--set-up-for names a machine without orders: {quote(strangers[0])}")
    return {names.fold(name): family for name, family in given.items()}


def _check_calendar(
    calendar: Calendar | None, timing: Timing, other_unit: str | None, source: Source
) -> None:
    with located(source):
        for unit in (*sorted(timing.written_in), other_unit):
            check_unit_beside(calendar, unit)
    if calendar and not calendar.shifts:
        source.remark("no shifts are given, so the work goes on round the clock (see --shifts)")


def _due_times(found: Instance, timing: Timing) -> list[Any]:
    """None for those that the list leaves empty."""
    shown = zip(moments(found, found.due), timing.due, strict=True)
    return [due if given == given else None for due, given in shown]


def _check_machines(orders: Sequence[Orders]) -> None:
    first: dict[str, Orders] = {}
    for each in orders:
        if (other := first.setdefault(names.fold(each.machine), each)) is not each:
            pair = f"{quote(other.machine)} and {quote(each.machine)}"
            cause = f"are {pair} one machine? Spell it one way, and on one sheet"
            raise each.source.error(cause, each.lines[0])
        if (each.jobs.origin, each.jobs.time_unit) != (
            orders[0].jobs.origin,
            orders[0].jobs.time_unit,
        ):
            raise each.source.error("its times are not of the same kind as the first sheet's")


def _of_instance(
    whole: Instance, source: Source, calendars: Calendars, start: datetime | None
) -> Orders:
    """It keeps its own start and calendar, unless others are given."""
    due = moments(whole, whole.due, are_ends=True)
    if calendars.is_stated or start:
        if whole.origin is None:
            raise source.error("its times are plain numbers. A calendar or a start needs dates")
        if whole.calendar and calendars.is_stated:
            raise InputError("the instance has a calendar already")
        calendar = whole.calendar or calendars.for_machine("", source)
        dates: dict[str, Any] = {"release": moments(whole, whole.release), "due": due}
        with located(source):
            whole = replace(whole, **dates, origin=start or whole.origin, calendar=calendar)
    columns: dict[str, Any] = {
        "processing" + f" ({whole.time_unit})" * bool(whole.time_unit): plain_list(
            whole.processing
        ),
        "release": moments(whole, whole.release),
        "due (list)": due,
    }
    return Orders("", whole, due, columns, source, ())
