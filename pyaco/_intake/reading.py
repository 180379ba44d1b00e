"""`pyaco.read_shop`: from files and options to a Shop."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from datetime import date, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from pyaco._intake import whole_shops
from pyaco._intake.build import priorities
from pyaco._intake.build.amounts import Amounts, amounts_of, settle_quantity
from pyaco._intake.build.assembly import Assembly, account_for_unjoined
from pyaco._intake.build.calendars import Calendars
from pyaco._intake.build.joins import Join
from pyaco._intake.build.machine_groups import Park
from pyaco._intake.build.orders import REPEATS, Router, Rows
from pyaco._intake.build.setups import Setups
from pyaco._intake.doubts import Inquiry
from pyaco._intake.guess import unused_columns as accounts
from pyaco._intake.guess.fields import names_fields
from pyaco._intake.guess.machine_tables import doubt_machine_tables
from pyaco._intake.guess.overlaps import doubt_overlaps
from pyaco._intake.guess.own_plans import PLAN_COLUMNS, added_columns
from pyaco._intake.guess.roles import Gathered, gather
from pyaco._intake.guess.vocabulary import FIELDS, Kind, kind_of
from pyaco._io.formats import job_shops
from pyaco._io.opening import source_of
from pyaco._io.reading import only_instance
from pyaco._io.source import Options, listing, located, reporting
from pyaco._io.tables import names
from pyaco._io.tables.columns import ColumnChoice
from pyaco._io.tables.dates import is_date, parse_dates
from pyaco._io.tables.selection import Where
from pyaco._io.tables.spans import spans_in
from pyaco._io.tables.timing import NO_UNIT, given_origin
from pyaco._model.calendar import Calendar, check_unit_beside, zone_named
from pyaco._model.changeovers import Changeovers
from pyaco._model.closures import Closed
from pyaco._model.ids import JobId
from pyaco._model.instance import Instance
from pyaco._model.shop import MAX_MACHINES, ColumnUse, Machine, Record, Shop, record_of, with_record
from pyaco._model.times import in_zone
from pyaco._util import checks
from pyaco._util.errors import InputError, quote
from pyaco._util.files import FilePath


def read_shop(
    orders: FilePath | Any,
    *more: FilePath | Any,
    shifts: str | None = None,
    closed: Closed | Mapping[Any, Closed] | None = None,
    open: Closed | Mapping[Any, Closed] | None = None,
    holidays: str | None = None,
    timezone: str | ZoneInfo | None = None,
    calendar: Calendar | Mapping[Any, Calendar] | None = None,
    origin: str | date | None = None,
    repeats: str | None = None,
    weights: priorities.Weights | None = None,
    due: whole_shops.Dues | None = None,
    changeovers: Changeovers | FilePath | None = None,
    changeover_time: float | str | timedelta | None = None,
    set_up_for: JobId | Mapping[Any, JobId] | None = None,
    format: str | None = None,
    columns: ColumnChoice | None = None,
    rows: str | Sequence[str] | None = None,
    sheet: str | int | None = None,
    instance: str | None = None,
    where: Where | None = None,
    skip_hidden: bool = False,
    empty_due: str | None = None,
    time_unit: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
) -> Shop:
    """Read a shop from `orders` and any `more` tables, in any order: whatever `read` takes, a
    shop's JSON, or a job shop in the formats "jobshop" and "fjs".

    It starts at `origin`, by default now. A due date without a time is the end of that day. All
    that is open is asked in one InputError. What could make a plan wrong is in the shop's `doubts`.

    - `shifts`, `closed`, `open`, `holidays`, `timezone`: as in a Calendar, and the second and third
      also by machine, or as "MACHINE=DATES". They outrank `calendar`, which is one, or one for each
      machine's name. That outranks a workbook's sheets.
    - `repeats`: whether rows with one id and no step are "separate" orders, "steps" or "choices".
    - `weights`: what each priority counts, as {"High": 5}. `due`: other due times, by order.
    - `set_up_for`: the family at the start, for all machines or by machine.
    - As in `read`: `changeovers`, `changeover_time`, `format`, `columns`, `rows`, `sheet`,
      `instance`, `where`, `skip_hidden`, `empty_due`, `time_unit`, `decimal`, `date_order` and
      `encoding`.
    """
    options = {name: value for name, value in locals().items() if name not in ("orders", "more")}
    reader = Reader([orders, *more], options)
    with reporting(reader.source):
        shop = reader.read()
        reader.remark_on_columns()
        for doubt in shop.doubts:
            reader.source.remark(doubt.removesuffix("."))
    return shop


class Reader:
    """After an error, `uses` and `inquiry` have what was found so far."""

    def __init__(self, paths: Sequence[Any], options: Mapping[str, Any]) -> None:
        self._paths, self._options = paths, options
        self.inquiry, self.uses = Inquiry(), list[ColumnUse]()
        own = {each.name: options.get(each.name) for each in fields(Options)}
        self._format = own["format"]
        if self._format in job_shops.FORMATS:
            own["format"] = None
        self._is_in_memory = isinstance(paths[0], Shop | Instance)
        source = source_of([] if self._is_in_memory else paths[0], FIELDS, **own)
        name = f"the {type(paths[0]).__name__.lower()}" if self._is_in_memory else source.name
        self.source = replace(source, name=name, is_header=names_fields)
        if options.get("repeats") is not None:
            checks.one_of("repeats", options["repeats"], REPEATS)
        self._weights = priorities.parse_weights(options.get("weights"))
        timing = {each.name: options.get(each.name) for each in fields(Calendar)}
        self._calendars = Calendars.of(options.get("calendar"), timing, self.source)
        self._is_now = str(own["origin"] or "now").strip().lower() == "now"
        zone = zone_named(self._calendars.timezone) if self._calendars.timezone else None
        start = given_origin(
            replace(self.source, origin="now") if self._is_now else self.source, zone
        )
        assert start
        self._start = in_zone(start.replace(microsecond=start.microsecond // 1000 * 1000), zone)

    def read(self) -> Shop:
        if self._is_in_memory and len(self._paths) > 1:
            raise InputError(f"{self.source.name} stands alone, and joins no other table")
        found = Gathered(whole=self._paths[0]) if self._is_in_memory else None
        found = found or gather(self._paths, self.source, self._format)
        shop = self._from_tables(found) if found.whole is None else self._from_whole(found.whole)
        shop = whole_shops.with_dues(shop, self._options.get("due"), self.source)
        record = record_of(shop)
        given = [*self._paths, self._options.get("changeovers")]
        paths = [os.path.realpath(each) for each in given if isinstance(each, str | os.PathLike)]
        doubts = tuple(dict.fromkeys([*record.doubts, *self.inquiry.doubts]))
        return with_record(shop, replace(record, paths=(*record.paths, *paths), doubts=doubts))

    def remark_on_columns(self) -> None:
        if used := [f"{use.field} = {quote(use.header)}" for use in self.uses if use.field]:
            self.source.remark(f"read {', '.join(used)}")
        if unused := [use.header for use in self.uses if not use.field]:
            self.source.remark(f"not used in planning: {listing(unused)} (see --columns)")

    def _from_whole(self, whole: Any) -> Shop:
        source, calendars = self.source, self._calendars
        if not isinstance(whole, Shop):
            jobs = only_instance(whole, source, self._options.get("instance"))
            whole = whole_shops.shop_of(jobs, source, calendars)
        elif source.changeovers is not None or source.changeover_time is not None:
            raise source.error("its changeovers are its own, and no option can give it others")
        calendars.doubt_strangers(_names_of(whole.machines), source, self.inquiry)
        return whole_shops.with_start(whole, source, calendars, self._start)

    def _from_tables(self, found: Gathered) -> Shop:
        source, inquiry, calendars = self.source, self.inquiry, self._calendars
        if self._options.get("instance") is not None:
            raise source.error("--instance does not apply to a file of this format")
        calendars.read(found.named)
        setups = Setups(source, found.book, found.named.get("changeovers"))
        park = Park(inquiry)
        park.declare({*calendars.names, *setups.names})
        repeats = self._options.get("repeats")
        assembly = Assembly(found.tables, source, park, inquiry, repeats)
        join = settle_quantity(assembly.join, inquiry)
        family = setups.family_column(join)
        self.uses = accounts.uses_of(join, assembly.parks, assembly.unjoined, family)
        accounts.ask_for_missing(join, self._options.get("objective") != "makespan", inquiry)
        self._ask_for_unit(join)
        accounts.doubt_unused(join, bool(setups), inquiry)
        doubt_machine_tables(assembly.tables[1:], join, inquiry)
        doubt_overlaps(join, inquiry)
        account_for_unjoined(assembly.unjoined, join, inquiry)
        if inquiry.questions and join.fields & {"processing"}:
            self._ask_what_the_cells_raise(join)
        inquiry.settle()

        amounts = amounts_of(join, self._start, inquiry)
        machines, families = self._machines_in(join, park), setups.families_of(join, family)
        rows = Rows(
            join,
            amounts,
            machines,
            families,
            self._weights_in(join, amounts),
            assembly.states.tolist(),
        )
        routed = Router(rows, repeats, assembly.gone, inquiry).route()
        origin = self._origin_for(amounts)
        self._doubt_restart(join, origin)
        described = self._describe(rows, park, setups, origin)
        record = Record(
            source.name,
            headers=routed.headers,
            has_steps=routed.has_steps,
            uses=tuple(self.uses),
            joins=tuple(inquiry.joins),
            remarks=tuple(inquiry.remarks),
        )
        table = join.members[0].table
        with located(table.source, [join.place(row, "")[1] for row in routed.first_rows]):
            return Shop(
                routed.orders, described, origin=origin, time_unit=amounts.unit, _record=record
            )

    def _ask_for_unit(self, join: Join) -> None:
        has_dates = any(kind_of(join.cells(field)) is Kind.DATE for field in ("release", "due"))
        needs_unit = has_dates or ("due" not in join.fields and self._calendars.is_stated)
        member = join.member_with("processing")
        is_stated = self.source.time_unit or names.unit_of(join.header("processing"))
        if member and needs_unit and not (is_stated or spans_in(member.table.cells("processing"))):
            self.inquiry.ask(member.table.source, NO_UNIT)
        elif (
            needs_unit
            and not is_stated
            and not join.fields & {"processing", "rate", "remaining_time"}
        ):
            self.inquiry.ask(
                self.source, "give their unit too, unless the cells do: --time-unit hours, say"
            )

    def _ask_what_the_cells_raise(self, join: Join) -> None:
        """Such as the order of day and month, so that one message has it all."""
        try:
            amounts_of(join, self._start, Inquiry())
        except InputError as error:
            self.inquiry.questions.append(str(error))

    def _machines_in(self, join: Join, park: Park) -> list[JobId]:
        if join.machines is None:
            return [""] * len(join)
        if "" in join.machines:
            cause = (
                "the machine cell is empty. Fill it in, or do without the column: "
                "--columns machine=_"
            )
            raise join.refusal(join.machines.index(""), "machine", cause)
        ids = park.ids_of(join.machines)
        if len(ids) > MAX_MACHINES:
            raise self.source.error(
                f"more than {MAX_MACHINES:,} machines. See --columns machine=NAME"
            )
        return [ids[name] for name in join.machines]

    def _weights_in(self, join: Join, amounts: Amounts) -> list[float]:
        """With -1 where a row says nothing."""
        if "weight" in join.fields or "priority" not in join.fields:
            if "weight" in join.fields:
                self.inquiry.tell(
                    f"{quote(join.header('weight'))} is the weight: more matters more."
                )
            if self._weights:
                self.inquiry.doubt("--weights had no effect, since no priority column is used.")
            return list(np.nan_to_num(amounts.weight, nan=-1, posinf=np.inf).tolist())
        cells = join.cells("priority")
        found = priorities.weights_of(cells, join.header("priority"), self._weights, self.inquiry)
        rows = list(zip(join.cells("id"), cells, strict=True))
        said = {order for order, cell in rows if "" not in (order, cell)}
        return [-1 if cell == "" and order in said else found[cell] for order, cell in rows]

    def _origin_for(self, amounts: Amounts) -> datetime | None:
        source, start, calendars = self.source, self._start, self._calendars
        if not amounts.has_dates:
            if calendars.is_stated and any(due is not None for due in amounts.due):
                raise source.error(
                    "the due times are plain numbers. A calendar needs dates. If they are a "
                    "spreadsheet's day numbers, format them as dates, or say date in their header"
                )
            is_dated = calendars.is_stated or source.origin is not None or any(amounts.has_no_due)
            if is_dated and amounts.unit is None:
                raise source.error(
                    "with --origin, the times need a unit: use --time-unit hours, say"
                )
            return start if is_dated else None
        if amounts.unit is None:
            raise source.error(NO_UNIT)
        zones = {
            each.tzinfo for each in {*amounts.due, *amounts.release} if isinstance(each, datetime)
        }
        zone = min(zones - {None}, key=str, default=None)
        if calendars.timezone is None and (zone or start.tzinfo):
            if calendars.is_stated:
                raise source.error(
                    "a date has a time zone. Give that of the shifts with --timezone"
                )
            start = start.astimezone(zone) if self._is_now else start
            if None in zones or not start.tzinfo:
                raise source.error("--origin and the dates must both have a time zone, or neither")
        return start

    def _doubt_restart(self, join: Join, origin: datetime | None) -> None:
        table = join.members[0].table
        if origin and added_columns(table.layout.names):
            cells = [cell for cell in table.columns[PLAN_COLUMNS.index("start")] if is_date(cell)]
            with located(table.source):
                starts = [each.replace(tzinfo=None) for each in parse_dates(cells, "ymd")]
            if starts and min(starts) < origin.replace(tzinfo=None):
                self.inquiry.doubt(
                    "This is a plan, and by now some of its work has begun. All of it is planned "
                    "again from the beginning. To go on from where it stands, give "
                    "it as --previous."
                )

    def _describe(
        self, rows: Rows, park: Park, setups: Setups, origin: datetime | None
    ) -> list[Machine]:
        source, amounts, calendars = self.source, rows.amounts, self._calendars
        met: dict[JobId, list[JobId | None]] = {}
        for machine, family in dict.fromkeys(zip(rows.machines, rows.families, strict=True)):
            met.setdefault(machine, []).append(family)
        firsts = setups.first_families(list(met), self.inquiry)
        has_calendars = origin and (amounts.has_dates or calendars.is_stated)
        found = []
        for name, families in met.items():
            group, first = park.group_of.get(names.fold(name)), firsts.get(names.fold(name))
            calendar = calendars.for_machine(name, group, source) if has_calendars else None
            keys, units = [name, group or name], (amounts.unit, amounts.bare_unit)
            table = setups.for_machine(keys, families, first, units, self.inquiry)
            with located(source):
                for unit in sorted(amounts.written_in | setups.units):
                    check_unit_beside(calendar, unit)
                first = first if table else None
                found.append(
                    Machine(
                        name, calendar=calendar, changeovers=table, set_up_for=first, group=group
                    )
                )
            if calendar and not calendar.shifts:
                source.remark(
                    "no shifts are given, so the work goes on round the clock (see --shifts)"
                )
        calendars.doubt_strangers(_names_of(found), source, self.inquiry)
        setups.doubt_strangers(_names_of(found))
        return found


def _names_of(machines: Sequence[Machine]) -> list[JobId]:
    return [name for each in machines for name in (each.name, each.group) if name is not None]
