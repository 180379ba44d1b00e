"""Shops that come whole, and not from tables: an Instance as a shop, and the options on top."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date, datetime
from typing import Any

from pyaco._intake.building.calendars import Calendars
from pyaco._intake.opening import Whole
from pyaco._intake.options import Dues
from pyaco._io.source import Source, listing, located
from pyaco._io.tables.dates import has_clock, is_date, parse_dates
from pyaco._io.tables.grid import cell_of
from pyaco._io.tables.numbers import readings_of
from pyaco._model.calendar import Calendar, zone_of
from pyaco._model.ids import JobId
from pyaco._model.instance import Instance, moments
from pyaco._model.orders import Order, Step
from pyaco._model.record import Record
from pyaco._model.shop import Machine, Shop, is_dated
from pyaco._model.times import UNITS, absolute, in_zone, plain_list
from pyaco._util.errors import InputError, JobError, quote


def only_one(
    whole: Whole, source: Source, name: str | None
) -> Shop | Instance | dict[str, Instance]:
    """Choose among the job shops of a file that holds several."""
    if not isinstance(whole, list):
        return whole
    shops = {shop._record.name: shop for shop in whole}
    if name is None and len(shops) == 1:
        return whole[0]
    if str(name) not in shops:
        raise source.error(f"it holds the job shops {listing(shops)}. Choose one with --instance")
    return shops[str(name)]


def orders_of(
    jobs: Instance, machine: JobId, dues: Iterable[Any], cells: Iterable[Any]
) -> list[Order]:
    families = jobs.families if jobs.changeovers and jobs.families else [None] * len(jobs)
    times = plain_list(jobs.processing), moments(jobs, jobs.release, are_ends=False)
    rows = zip(jobs.ids, *times, dues, families, cells, strict=True)
    before = jobs.predecessors or {}
    return [
        Order(
            job,
            [Step({machine: work}, family, _cells=[own], _row=row)],
            release=release,
            due=due,
            predecessors=before.get(job, ()),
        )
        for row, (job, work, release, due, family, own) in enumerate(rows)
    ]


def machine_of(jobs: Instance, name: JobId) -> Machine:
    return Machine(
        name, calendar=jobs.calendar, changeovers=jobs.changeovers, set_up_for=jobs.set_up_for
    )


def shop_of(jobs: Instance, source: Source, calendars: Calendars) -> Shop:
    if jobs.calendar and calendars.is_stated:
        raise InputError("the instance has a calendar already")
    if jobs.origin is None and (calendars.is_stated or source.origin is not None):
        raise source.error("its times are plain numbers. A calendar or a start needs dates")
    due = moments(jobs, jobs.due, are_ends=True)
    cells = zip(plain_list(jobs.processing), moments(jobs, jobs.release), due, strict=True)
    work = f"processing ({jobs.time_unit})" if jobs.time_unit else "processing"
    return Shop(
        orders_of(jobs, "", due, cells),
        [machine_of(jobs, "")],
        origin=jobs.origin,
        time_unit=jobs.time_unit,
        _record=Record(name=source.name, headers=(work, "release", "due (list)")),
    )


def with_start(shop: Shop, source: Source, calendars: Calendars, start: datetime) -> Shop:
    """It keeps its own start and calendars, unless others are given."""
    is_given = source.heed("origin") is not None
    if not (is_dated(shop) or calendars.is_stated or is_given):
        return shop
    if shop.time_unit is None:
        raise source.error("its times are plain numbers. A calendar or a start needs a time_unit")
    machines, resources = shop.machines, shop.resources
    if calendars.is_stated:
        machines = [
            replace(each, calendar=_calendar_of(each, calendars, source)) for each in machines
        ]
        resources = [
            replace(r, calendar=calendars.for_resource(r.name, r.calendar)) for r in resources
        ]
    zones = {zone_of(machine.calendar) for machine in machines if machine.calendar}
    if len(zones) > 1:
        raise InputError("the machines' calendars must all have the same timezone")
    own = shop.origin if isinstance(shop.origin, datetime) else None
    zone = next(iter(zones), None) or (own.tzinfo if own else None)
    if not (is_given or own or start.tzinfo) and zone:
        start = start.astimezone()
    origin = in_zone(start if is_given or own is None else own, zone)
    if origin is own and machines is shop.machines:
        return shop
    with located(source):
        shop = replace(shop, machines=machines, resources=resources)
        return replace(_with_dates(shop, own) if own and is_given else shop, origin=origin)


def _calendar_of(machine: Machine, calendars: Calendars, source: Source) -> Calendar | None:
    if machine.outside:
        return calendars.for_resource(machine.name, machine.calendar)
    return calendars.for_machine(machine.name, machine.group, source, machine.calendar)


def _with_dates(shop: Shop, origin: datetime) -> Shop:
    """In place of the numbers, which count from that origin."""

    def date_of(time: Any) -> Any:
        is_number = type(time) in (int, float)
        return absolute(origin) + time * UNITS[str(shop.time_unit)] if is_number else time

    def dated(thing: Any, *names: str) -> Any:
        values = {name: getattr(thing, name) for name in names}
        changed = {
            name: date_of(time) for name, time in values.items() if type(time) in (int, float)
        }
        return replace(thing, **changed) if changed else thing

    orders = [
        replace(
            dated(order, "release", "due"),
            steps=[dated(s, "release", "fixed_start") for s in order.steps],
        )
        for order in shop.orders
    ]
    machines = [dated(machine, "busy_until") for machine in shop.machines]
    done = [dated(step, "ended") for step in shop.done]
    materials = [
        replace(each, receipts=[(date_of(time), quantity) for time, quantity in each.receipts])
        for each in shop.materials
    ]
    record = replace(shop._record, has_new_start=True)
    return replace(
        shop, orders=orders, machines=machines, done=done, materials=materials, _record=record
    )


def with_dues(shop: Shop, given: Dues | None, source: Source) -> Shop:
    dues = dues_given(given, shop, source)
    orders = [replace(o, due=dues[str(o.id)]) if str(o.id) in dues else o for o in shop.orders]
    return replace(shop, orders=orders) if dues else shop


def dues_given(given: Dues | None, shop: Shop, source: Source) -> dict[str, date | float]:
    """Read the option `due`, which is ORDER=DATE."""
    if not given:
        return {}
    if isinstance(given, Mapping):
        wanted = {str(order): due for order, due in given.items()}
    else:
        pairs = (
            str(each).rpartition("=") for each in ([given] if isinstance(given, str) else given)
        )
        wanted = {order.strip(): due.strip() for order, _, due in pairs}
    if strangers := wanted.keys() - {str(order.id) for order in shop.orders}:
        raise source.error(
            f"--due takes ORDER=DATE, but there is no order {listing(sorted(strangers))}"
        )
    return {order: _due(due, shop, source) for order, due in wanted.items()}


def _due(given: Any, shop: Shop, source: Source) -> date | float:
    if isinstance(given, str) and is_date(given):
        try:
            moment = parse_dates([given], source.heed("date_order"))[0]
        except JobError as error:
            raise InputError(f"--due: {error.cause}") from None
        given = moment if has_clock(given) else moment.date()
    elif isinstance(given, str):
        given = next(iter(readings_of(given)), given)
    else:
        given = cell_of(given)
    if not isinstance(given, date | int | float) or (isinstance(given, date) and not shop.origin):
        raise InputError(f"--due: {quote(given)} is not a due time like the list's")
    return given
