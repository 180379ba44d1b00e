"""Building a Shop from a mapping and its tables."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np

from pyaco._intake.building import columns, priorities, queries
from pyaco._intake.building.amounts import Amounts
from pyaco._intake.building.assembly import Assembly
from pyaco._intake.building.calendars import Calendars
from pyaco._intake.building.crews import Crews
from pyaco._intake.building.done_steps import day_end, done_steps
from pyaco._intake.building.lots import Lots
from pyaco._intake.building.machine_groups import MachineGroups
from pyaco._intake.building.materials import Stockroom
from pyaco._intake.building.orders import Routed, Router, Rows
from pyaco._intake.building.query_text import mentions
from pyaco._intake.building.resource_tables import Entry, read_entries
from pyaco._intake.building.setups import Setups
from pyaco._intake.building.under_way import Dates, UnderWay
from pyaco._intake.doubts import Inquiry
from pyaco._intake.mapping import MACHINE_AMOUNTS, SIDE_ROLES, TIMES, Mapping, TableMapping
from pyaco._intake.options import Repeats
from pyaco._io.source import Source, located
from pyaco._io.tables.dates import is_date, needs_order, parse_dates
from pyaco._io.tables.grid import Grid
from pyaco._io.tables.labels import split_ids
from pyaco._io.tables.names import fold
from pyaco._io.tables.numbers import readings_of
from pyaco._io.tables.selection import without_placeholders
from pyaco._io.tables.spans import spans_in
from pyaco._io.tables.table import Table, table_of
from pyaco._io.tables.timing import MOMENTS, NO_UNIT
from pyaco._model.calendar import Calendar, check_unit_beside
from pyaco._model.ids import JobId
from pyaco._model.lots import runs_that_never_fit
from pyaco._model.orders import NEVER_DUE_FROM, DoneStep, Order
from pyaco._model.record import Record
from pyaco._model.resources import Resource
from pyaco._model.shop import MAX_MACHINES, Machine, Shop
from pyaco._model.times import UNITS
from pyaco._util.errors import InputError, JobError, quote

_NO_DATE_UNTIL = 1970


@dataclass
class Context:
    """All that the building of a shop needs beside its tables."""

    source: Source
    inquiry: Inquiry
    calendars: Calendars
    setups: Setups
    start: datetime
    starts_now: bool
    repeats: Repeats | None
    weights: dict[str, float]
    resources: dict[str, list[Entry]]  # by folded name

    def read_side_table(self, mapped: TableMapping, grid: Grid) -> None:
        """Take in a table of shifts, closed days, overtime, changeovers or resources."""
        if mapped.role == "resources":
            for name, entries in read_entries(mapped, grid, self.inquiry).items():
                self.resources.setdefault(name, []).extend(entries)
        elif mapped.role == "changeovers":
            self.setups.read(mapped, grid)
        else:
            self.calendars.read(mapped, grid, self.inquiry)

    def machine_groups(self, inquiry: Inquiry) -> MachineGroups:
        counts = {
            name: max(each.resource.count for each in its) for name, its in self.resources.items()
        }
        return MachineGroups({*self.calendars.names, *self.setups.names}, counts, inquiry)


def tables_of(
    mapping: Mapping,
    load: Callable[[TableMapping], Table | Grid],
    source: Source,
    start: datetime,
    complete: Callable[[TableMapping, Table], TableMapping] = lambda mapped, _: mapped,
) -> tuple[Mapping, dict[str, Table | Grid]]:
    """Load or query each table in turn. A source that no query mentions is never opened.

    `complete` may add to a table's mapping once its header is known. The result has what it added.
    """
    found: dict[str, Table | Grid] = {}
    earlier: dict[str, Table] = {}
    completed = list(mapping.tables)
    rows = columns.RowFilter(source)
    all_queries = " ".join(each.query or "" for each in mapping.tables)
    for index, mapped in enumerate(mapping.tables):
        if mapped.role == "source" and not mentions(all_queries, mapped.name):
            continue
        table = queries.run_query(mapped, earlier, source, start) if mapped.query else load(mapped)
        if mapped.role not in SIDE_ROLES:
            table = table if isinstance(table, Table) else without_placeholders(table_of(table))
            completed[index] = mapped = complete(mapped, table)
            table = earlier[mapped.name] = rows.apply(columns.laid_out(mapped, table))
        found[mapped.name] = table
    rows.check_all_applied(earlier[mapping.with_role("work")[0].name])
    return replace(mapping, tables=tuple(completed)), found


class Builder:
    """Joins the tables at once, and gathers what is open. `shop` then makes the shop."""

    def __init__(self, mapping: Mapping, tables: dict[str, Table], context: Context) -> None:
        self._context, self._inquiry = context, context.inquiry
        self._groups = context.machine_groups(self._inquiry)
        for mapped in mapping.with_role("machines"):
            self._groups.add_table(tables[mapped.name], mapped.columns)
        orders = mapping.with_role("work")[0]
        assembly = Assembly(orders, tables[orders.name], self._groups, context.start, self._inquiry)
        for mapped in sorted(mapping.with_role("work", "machines"), key=lambda each: not each.join):
            has_amounts = mapped.role == "machines" and mapped.columns.keys() & MACHINE_AMOUNTS
            if (mapped.join or has_amounts) and len(assembly.join):
                assembly.add(mapped, tables[mapped.name], context.repeats is not None)
        assembly.spread_groups()
        self._assembly, self._join = assembly, assembly.join
        self._source = tables[orders.name].source
        if not len(self._join):
            reasons = [*context.source.omissions, *self._inquiry.remarks]
            raise self._source.error("; ".join(["there are no jobs in it", *reasons]))
        self._stockroom = Stockroom(mapping, tables, self._join, self._inquiry)

    @cached_property
    def _amounts(self) -> Amounts:
        return Amounts(self._join, self._context.start, self._inquiry)

    def shop(self) -> Shop:
        join, context, inquiry = self._join, self._context, self._inquiry
        self._ask_for_times()
        if inquiry.questions and "processing" in join.fields:
            # What the cells raise, such as the order of day and month, joins the one message.
            try:
                _ = Amounts(join, context.start, Inquiry()).work
            except InputError as error:
                inquiry.questions.append(str(error))
        inquiry.settle()

        families, states = context.setups.families_of(join), self._assembly.states.tolist()
        on, origin = self._machine_ids(), self._origin()
        lots = Lots(join, self._amounts, on, inquiry)
        crews = Crews(
            join, on, self._groups.group_of, context.resources, context.calendars, lots, inquiry
        )
        rows = Rows(
            join,
            self._amounts,
            on,
            families,
            self._weights(),
            states,
            crews,
            lots,
            self._moments("fixed_start"),
        )
        done = self._done_steps(origin)
        routed = Router(rows, context.repeats, self._assembly.gone, done, inquiry).route()
        self._doubt_restart(origin)
        machines, resources = self._machines(rows, origin), crews.resources()
        others = {*self._groups.known, *context.resources, *map(str, names_of(machines))}
        for member in join.members:  # whose rows for other products, or that are done, name more
            for field in member.fields & {"machine", "vendor", "tool"}:
                others |= set(map(str, set(member.table.cells(field))))
        context.calendars.doubt(hours_of(machines, resources), others, context.source, inquiry)
        orders = self._with_time_worked(routed, machines, origin)
        materials = self._stockroom.materials(origin, self._amounts.unit)
        quantities = np.fmax(self._amounts.given("quantity"), self._amounts.quantity).tolist()
        orders = self._stockroom.supplied(orders, quantities, done)
        if "max_lot" in join.fields:
            orders = list(lots.cut_orders(orders, machines, UNITS[self._amounts.unit or "hours"]))
        record = Record(context.source.name, headers=routed.headers, has_steps=routed.has_steps)
        lines = np.array(join.members[0].table.lines)[join.members[0].rows[routed.first_rows]]
        with located(self._source, lines.tolist()):
            unit = self._amounts.unit
            shop = Shop(
                orders,
                machines,
                resources=resources,
                materials=materials,
                origin=origin,
                time_unit=unit,
                done=done,
                _record=record,
            )
        for order, step, cause in runs_that_never_fit(shop):
            raise join.refusal(step._row, "processing", f"order {quote(order.id)}: {cause}")
        return shop

    def _moments(self, name: str) -> list[Any]:
        """Return a field's dates, or its numbers in a list without dates. None is for an empty
        cell."""
        join, found = self._join, dict[Any, Any]({"": None})
        cells = join.cells(name)
        dates = [cell for cell in dict.fromkeys(cells) if is_date(cell)]
        # The due dates may settle the order of day and month.
        dues = (
            list(filter(is_date, dict.fromkeys(join.cells("due"))))
            if any(map(needs_order, dates))
            else []
        )
        try:
            found |= zip(dates, parse_dates([*dates, *dues], self._source.date_order), strict=False)
        except JobError as error:
            if error.index >= len(dates):
                raise join.refusal(cells.index(dates[0]), name, error.cause) from None
            raise join.refusal(cells.index(dates[error.index]), name, error.cause) from None
        for cell in set(cells) - found.keys() if name != "started" else ():
            if self._amounts.has_dates or name != "fixed_start" or not readings_of(cell):
                cause = f"the {name.replace('_', ' ')} {quote(cell)} is not a date"
                raise join.refusal(cells.index(cell), name, cause)
            found[cell] = min(readings_of(cell))
        return list(map(found.get, cells))

    def _with_time_worked(
        self, routed: Routed, machines: Sequence[Machine], origin: datetime | None
    ) -> list[Order]:
        if not (routed.started_rows and origin and self._amounts.unit):
            return routed.orders
        starts, ends = self._moments("started"), self._moments("expected_end")
        cells = self._join.cells("expected_end")
        dates = {
            first: Dates(_real(starts[row]), _real(ends[row]) and day_end(cells[row], ends[row]))
            for first, row in routed.started_rows.items()
        }
        under_way = UnderWay(machines, origin, UNITS[self._amounts.unit], self._inquiry)
        return [under_way.rest_of(order, dates) for order in routed.orders]

    def _calendar_of(self, machine: JobId, group: JobId | None) -> Calendar:
        """Shifts of its own, in a table of machines, outrank those for all."""
        context = self._context
        entries = context.resources.get(fold(machine)) or context.resources.get(
            fold(group or ""), []
        )
        shifts = "; ".join(
            str(each.resource.calendar.shifts) for each in entries if each.resource.calendar
        )
        found = context.calendars.for_machine(
            machine, group, context.source, Calendar(shifts) if shifts else None
        )
        return replace(found, shifts=shifts) if shifts else found

    def _done_steps(self, origin: datetime | None) -> list[DoneStep]:
        """List those of the orders that are still to be planned, or that one of those follows."""
        joins = [join for join in self._assembly.done if len(join)]
        if not (joins and "id" in self._join.fields):
            return []
        gone = self._assembly.gone
        wanted = {str(order) for order in self._join.cells("id")}
        followed = {
            name for cell in set(self._join.cells("predecessors")) for name in split_ids(cell, gone)
        }
        start, unit = self._context.start, self._amounts.unit
        found = [
            step for join in joins for step in done_steps(join, wanted | followed, start, unit)
        ]
        found = [s for s in found if s.wait or s.longest_wait is not None or str(s.order) in wanted]
        return found if origin else [replace(step, ended=None) for step in found]

    def _ask_for_times(self) -> None:
        """Ask for what the times lack: a column, a quantity or a unit."""
        join, inquiry = self._join, self._inquiry
        if not join.fields & set(TIMES) and not inquiry.questions:
            inquiry.ask(self._source, "no table of the mapping has processing, or a rate")
        if "done_quantity" in join.fields and "quantity" not in join.fields:
            inquiry.ask(self._source, "done_quantity is taken from a quantity, and there is none")
        if not join.fields & {"quantity", "remaining_quantity"}:
            by_piece = [each for each in join.fields if join.column(each).per is not None]
            for field in sorted({*by_piece, *join.fields & {"rate", "batch"}})[:1]:
                cause = f"{quote(join.header(field))} counts by the piece, so a quantity is needed"
                inquiry.ask(self._source, f"{cause}. Use --columns quantity=NAME")

        has_dates = any(is_date(next(filter(None, join.cells(field)), "")) for field in MOMENTS)
        needs_unit = has_dates or ("due" not in join.fields and self._context.calendars.is_stated)
        if not needs_unit or self._source.time_unit or join.column("processing").unit:
            return
        member = join.member_with("processing")
        if member and not spans_in(member.table.cells("processing")):
            inquiry.ask(member.table.source, NO_UNIT)
        elif not join.fields & set(TIMES):
            inquiry.ask(self._source, "give their unit too, unless the cells do: --time-unit hours")

    def _machine_ids(self) -> list[JobId]:
        join = self._join
        if join.machines is None:
            return [""] * len(join)
        if "" in join.machines:
            cause = (
                "the machine cell is empty. Fill it in, or do without the column: --columns "
                "machine=_"
            )
            raise join.refusal(join.machines.index(""), "machine", cause)
        ids = self._groups.ids_of(join.machines)
        if len(ids) > MAX_MACHINES:
            raise self._source.error(
                f"more than {MAX_MACHINES:,} machines. See --columns machine=NAME"
            )
        return [ids[name] for name in join.machines]

    def _weights(self) -> list[float]:
        """Return each row's weight, or -1 where it says nothing."""
        join, inquiry, given = self._join, self._inquiry, self._context.weights
        if "weight" in join.fields or "priority" not in join.fields:
            if "weight" in join.fields:
                inquiry.tell(f"{quote(join.header('weight'))} is the weight: more matters more.")
            if given:
                inquiry.doubt("idle weights")
            return list(np.nan_to_num(self._amounts.weight, nan=-1, posinf=np.inf).tolist())
        found = priorities.weights_of(join, given, inquiry)
        rows = list(zip(join.cells("id"), join.cells("priority"), strict=True))
        said = {order for order, cell in rows if "" not in (order, cell)}
        return [-1 if cell == "" and order in said else found[cell] for order, cell in rows]

    def _origin(self) -> datetime | None:
        """Return when the shop starts, or None for one in plain numbers."""
        source, amounts, start = self._context.source, self._amounts, self._context.start
        calendars = self._context.calendars
        if not amounts.has_dates:
            has_bare_dues = (
                any(due is not None for due in amounts.due) and not self._join.column("due").unit
            )
            if calendars.is_stated and has_bare_dues:
                raise source.error(
                    "the due times are plain numbers. A calendar needs dates. If they are a "
                    "spreadsheet's day numbers, format them as dates, or say date in their header"
                )
            is_dated = calendars.is_stated or source.origin is not None or any(amounts.is_never_due)
            if is_dated and amounts.unit is None:
                raise source.error(
                    "with --origin, the times need a unit: use --time-unit hours, say"
                )
            return start if is_dated else None
        if amounts.unit is None:
            raise source.error(NO_UNIT)
        moments = {*amounts.due, *amounts.release}
        zones = {each.tzinfo for each in moments if isinstance(each, datetime)}
        zone = min(zones - {None}, key=str, default=None)
        if calendars.timezone is None and (zone or start.tzinfo):
            if calendars.is_stated:
                raise source.error(
                    "a date has a time zone. Give that of the shifts with --timezone"
                )
            start = start.astimezone(zone) if self._context.starts_now else start
            if None in zones or not start.tzinfo:
                raise source.error("--origin and the dates must both have a time zone, or neither")
        return start

    def _doubt_restart(self, origin: datetime | None) -> None:
        """Doubt an earlier plan that is read as a list, if some of it has begun by now."""
        if origin and "planned_start" in self._join.fields:
            with located(self._source):
                starts = parse_dates(
                    list(filter(is_date, self._join.cells("planned_start"))), "ymd"
                )
            if any(start.replace(tzinfo=None) < origin.replace(tzinfo=None) for start in starts):
                self._inquiry.doubt("plan as a list")

    def _machines(self, rows: Rows, origin: datetime | None) -> list[Machine]:
        """Give each machine its calendar and its changeovers."""
        source, amounts, inquiry = self._context.source, self._amounts, self._inquiry
        calendars, setups = self._context.calendars, self._context.setups
        met: dict[JobId, list[JobId | None]] = {}
        for name, family, is_outside in dict.fromkeys(
            zip(rows.machines, rows.families, amounts.is_outside.tolist(), strict=True)
        ):
            if not is_outside:
                met.setdefault(name, []).append(family)
        firsts = setups.first_families(list(met), inquiry)
        has_calendars = origin and (amounts.has_dates or calendars.is_stated)
        found = []
        for name, families in met.items():
            group, first = self._groups.group_of.get(fold(name)), firsts.get(fold(name))
            calendar = self._calendar_of(name, group) if has_calendars else None
            keys, units = [name, group or name], (amounts.unit, amounts.bare_unit)
            table = setups.for_machine(keys, families, first, units, inquiry)
            with located(source):
                for unit in sorted(amounts.written_in | setups.units):
                    check_unit_beside(calendar, unit)
                first = first if table else None
                found.append(
                    Machine(
                        name,
                        calendar=calendar,
                        changeovers=table,
                        set_up_for=first,
                        group=group,
                        needs=rows.crews.machine_needs.get(name, ()),
                        capacity=rows.lots.capacities.get(name),
                        breaks=rows.lots.machine_breaks.get(name),
                    )
                )
            if calendar and not calendar.shifts and not calendars.dated:
                source.remark(
                    "no shifts are given, so the work goes on round the clock (see --shifts)"
                )
        vendors = [rows.machines[row] for row in np.flatnonzero(amounts.is_outside).tolist()]
        days = calendars.for_vendors((each.calendar for each in found), source)
        for name in dict.fromkeys(vendors):
            found.append(Machine(name, calendar=calendars.for_resource(name, days), outside=True))
        setups.remark_on_strangers(names_of(found))
        return found


def _real(moment: datetime | None) -> datetime | None:
    """Order systems write a year such as 1900 or 9999 for no date at all."""
    return moment if moment and _NO_DATE_UNTIL < moment.year < NEVER_DUE_FROM else None


def hours_of(
    machines: Sequence[Machine], resources: Sequence[Resource]
) -> dict[JobId, Calendar | None]:
    return {m.name: m.calendar for m in machines} | {r.name: r.calendar for r in resources}


def names_of(machines: Sequence[Machine]) -> list[JobId]:
    """List the names of the machines and of their groups."""
    return [name for each in machines for name in (each.name, each.group) if name is not None]
