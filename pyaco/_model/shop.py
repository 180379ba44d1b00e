"""A whole shop: its orders and its machines."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from datetime import date, datetime, timedelta
from graphlib import CycleError, TopologicalSorter
from typing import Any

from pyaco._model.calendar import Calendar, check_unit_beside, vendor_calendar
from pyaco._model.changeovers import Changeovers
from pyaco._model.ids import JobId, name_of
from pyaco._model.materials import Material, check_materials
from pyaco._model.orders import (
    BREAKS,
    Breaks,
    DoneStep,
    Duration,
    Moment,
    Order,
    checked_amount,
    duration_of,
    followed_in,
    in_units,
    label_of,
    machine_name,
    moment_of,
    rebuilt,
)
from pyaco._model.record import ColumnUse as ColumnUse  # released pickles name it here
from pyaco._model.record import Record
from pyaco._model.resources import MAX_UNITS, Need, Resource, checked_needs, names_in
from pyaco._model.times import UNITS, as_datetime, unit_named
from pyaco._util import checks
from pyaco._util.display import counted, first_few
from pyaco._util.errors import InputError, JobError, public_errors, quote

MAX_STEPS = 1_000_000
MAX_MODES = 10_000_000  # a step counts once for each of its machines
MAX_MACHINES = 20_000

_LONGEST_CIRCLE_SHOWN = 20


@dataclass(frozen=True)
class Machine:
    """What there is to say of the machine called `name`. Immutable.

    It works by its `calendar`, or else round the clock. Between steps it needs its `changeovers`.
    At the start it is `set_up_for` a family, or else needs no first changeover, and it is
    `busy_until` a time. If it `is_changed_over`, the changeover to that family has just been made,
    so even a table's time from the family to itself is not needed, but for any
    `changeover_left`. `group` is its work centre, and `needs` hold for all its steps. If it is
    `outside`, as a vendor is, it takes any number of steps at once. By default it then works round
    the clock on the days on which the shop has a shift.

    With a `capacity` it works in loads, each of which holds steps of one family whose sizes add up
    to no more than that. Its needs are then held once for a load. `breaks` holds for the steps that
    say nothing of theirs.
    """

    name: JobId
    _: KW_ONLY
    calendar: Calendar | None = None
    changeovers: Changeovers | None = None
    set_up_for: JobId | None = None
    busy_until: Moment | date | str | None = None
    group: JobId | None = None
    is_changed_over: bool = False
    changeover_left: Duration = 0
    needs: Sequence[Need] = ()
    outside: bool = False
    capacity: float | None = None
    breaks: Breaks | None = None

    def __post_init__(self) -> None:
        vars(self)["name"] = machine_name(self.name)
        try:
            self._check()
        except InputError as error:
            raise InputError(f"machine {quote(self.name)}: {error}") from None

    def _check(self) -> None:
        vars(self)["busy_until"] = moment_of("busy_until", self.busy_until)
        vars(self)["changeover_left"] = duration_of("changeover_left", self.changeover_left)
        vars(self)["needs"] = checked_needs(self.needs)
        if self.outside and self.changeovers:
            raise InputError("it is outside, and so has no changeovers")
        if self.capacity is not None:
            vars(self)["capacity"] = checked_amount("the capacity", self.capacity)
            if not self.capacity:
                raise InputError("its capacity is 0, so no step would fit")
            if self.outside:
                raise InputError("it is outside, and so has no capacity")
        if self.breaks is not None:
            checks.one_of("breaks", self.breaks, BREAKS)
        if self.group is not None:
            vars(self)["group"] = name_of(self.group, "group")
        if not isinstance(self.calendar, Calendar | None):
            raise InputError(f"calendar must be a Calendar, not {quote(self.calendar)}")
        if not isinstance(self.changeovers, Changeovers | None):
            raise InputError(f"changeovers must be a Changeovers, not {quote(self.changeovers)}")
        if self.set_up_for is None:
            return
        vars(self)["set_up_for"] = name_of(self.set_up_for, "family")
        if not (self.changeovers and str(self.set_up_for) in map(str, self.changeovers.families)):
            raise InputError(f"it is set up for {quote(self.set_up_for)}, which no changeover has")

    def __reduce__(self) -> tuple[object, ...]:
        return rebuilt, (Machine, vars(self).copy())


@dataclass(frozen=True, repr=False)
class Shop:
    """The `orders` to be planned, and the `machines` of which there is something to say. Immutable.

    Numbers count in `time_unit`, and moments from `origin`, in clock time. Beside dates, timedeltas
    or calendars the unit defaults to hours, if no time is a plain number. The origin is when a plan
    starts. A shop with dates and without one is planned from now. `done` has the steps that are
    over, `resources` the tools and the people that steps need, and `materials` what they use.
    """

    orders: Sequence[Order]
    machines: Sequence[Machine] = ()
    _: KW_ONLY
    origin: datetime | date | None = None
    time_unit: str | None = None
    done: Sequence[DoneStep] = ()
    resources: Sequence[Resource] = ()
    materials: Sequence[Material] = ()
    _record: Record = field(default=Record(), compare=False)

    @public_errors()
    def __post_init__(self) -> None:
        orders = _listed("orders", self.orders, Order)
        if not orders:
            raise InputError("there are no orders")
        vars(self).update(orders=orders, origin=as_datetime(self.origin))
        if not isinstance(self.origin, datetime | None):
            raise InputError(f"origin must be a date, not {quote(self.origin)}")
        given = _listed("machines", self.machines, Machine)
        vars(self)["machines"] = _all_machines(orders, given)
        if (unlisted := self.machines[len(given) :]) and _seems_a_whole_list(given):
            names = tuple(str(machine.name) for machine in unlisted)
            vars(self)["_record"] = replace(self._record, unlisted=names)
        vars(self)["done"] = _listed("done", self.done, DoneStep)
        vars(self)["resources"] = _all_resources(
            orders, _listed("resources", self.resources, Resource)
        )
        vars(self)["materials"] = _listed("materials", self.materials, Material)
        vars(self)["time_unit"] = self._unit()
        _check_size(self)
        _check_families(self)
        _check_predecessors(orders, {str(step.order) for step in self.done})
        _check_needs(self)
        _check_forks(self)
        _check_lots(self)
        check_materials(orders, self.materials)
        for calendar in set(_calendars_in(self)):
            check_unit_beside(calendar, self.time_unit)

    def _unit(self) -> str | None:
        if self.time_unit is not None:
            return unit_named(self.time_unit)
        tables = [each.changeovers for each in self.machines if each.changeovers]
        amounts = [*durations_in(self), *moments_in(self)]
        if not (
            is_dated(self)
            or any(table.time_unit for table in tables)
            or timedelta in set(map(type, amounts))
        ):
            return None
        has_numbers = any(each and type(each) in (int, float) for each in amounts)
        if has_numbers or not all(table.time_unit for table in tables):
            raise InputError(
                'beside dates or durations, plain numbers need a time_unit, as "hours"'
            )
        return "hours"

    @property
    def doubts(self) -> list[str]:
        """What was read that could make a plan wrong."""
        return list(map(str, self._record.doubts))

    def __repr__(self) -> str:
        steps = counted(sum(len(order.steps) for order in self.orders), "step")
        machines = counted(len(self.machines), "machine")
        return f"<Shop of {counted(len(self.orders), 'order')} with {steps}, on {machines}>"

    def __reduce__(self) -> tuple[object, ...]:
        return rebuilt, (Shop, {each.name: getattr(self, each.name) for each in fields(self)})


def with_record(shop: Shop, record: Record) -> Shop:
    """Without checking it all again."""
    changed = object.__new__(Shop)
    vars(changed).update(vars(shop), _record=record)
    return changed


def durations_in(shop: Shop) -> Iterator[Any]:
    for order in shop.orders:
        for step in order.steps:
            yield from step.times.values()
            yield step.wait
            if step.setup:
                yield from step.setup.values() if isinstance(step.setup, Mapping) else [step.setup]
            if step.own_times:
                yield from step.own_times.values()
            if step.longest_wait or step.run_done:
                yield from (step.longest_wait or 0, step.run_done)
    yield from (material.lead or 0 for material in shop.materials)
    yield from (machine.changeover_left for machine in shop.machines)
    yield from (time for step in shop.done for time in (step.wait, step.longest_wait or 0))


def moments_in(shop: Shop) -> Iterator[Any]:
    """With None for each that is not given."""
    for order in shop.orders:
        yield from (order.release, order.due)
        for step in order.steps:
            yield from (step.release, step.fixed_start)
    yield from (machine.busy_until for machine in shop.machines)
    yield from (time for material in shop.materials for time, _ in material.receipts)
    yield from (step.ended for step in shop.done)


def _calendars_in(shop: Shop) -> Iterator[Calendar | None]:
    yield from (machine.calendar for machine in shop.machines)
    yield from (resource.calendar for resource in shop.resources)


def is_dated(shop: Shop) -> bool:
    if shop.origin or any(_calendars_in(shop)):
        return True
    return datetime in set(map(type, moments_in(shop)))


def lots_by_id(orders: Sequence[Order]) -> Mapping[str, list[int]]:
    lots: dict[str, list[int]] = {}
    for index, order in enumerate(orders):
        lots.setdefault(str(order.id), []).append(index)
    return lots


def circle_text(names: Iterable[str]) -> str:
    return first_few(names, _LONGEST_CIRCLE_SHOWN).replace(", ", " before ")


def _listed(name: str, given: Any, kind: type) -> tuple[Any, ...]:
    items = tuple(given) if isinstance(given, Iterable) else (None,)
    if not all(isinstance(item, kind) for item in items):
        raise InputError(f"{name} must be a list of {kind.__name__}, not {quote(given)}")
    return items


def _all_machines(orders: Sequence[Order], given: Sequence[Machine]) -> tuple[Machine, ...]:
    """Those that are given, and then the others as the steps name them. 7 and "7" are one."""
    machines: dict[str, Machine] = {}
    for machine in given:
        if machines.setdefault(str(machine.name), machine) is not machine:
            raise InputError(f"the machine {quote(machine.name)} is repeated")
    for name in {name: None for order in orders for step in order.steps for name in step.times}:
        if str(name) not in machines:
            machines[str(name)] = Machine(name)
    if any(each.outside and not each.calendar for each in given):
        days = vendor_calendar({each.calendar for each in machines.values() if not each.outside})
        machines |= {
            n: replace(m, calendar=days)
            for n, m in machines.items()
            if m.outside and not m.calendar
        }
    return tuple(machines.values())


def _seems_a_whole_list(given: Sequence[Machine]) -> bool:
    """A machine need be given only if there is something to say of it. But the list is meant to
    have them all if it has one of which it says nothing, or if each of several has its hours."""
    own = [machine for machine in given if not machine.outside]
    has_hours = len(own) > 1 and all(machine.calendar for machine in own)
    return has_hours or any(machine == Machine(machine.name) for machine in own)


def _all_resources(orders: Sequence[Order], given: Sequence[Resource]) -> tuple[Resource, ...]:
    """Those that are given, and then the other people who have times of their own."""
    known = {str(name) for each in given for name in (each.name, *each.skills)}
    pairs = (pair for order in orders for step in order.steps for pair in step.own_times or ())
    others = {str(person): person for _, person in pairs if str(person) not in known}
    if sum(each.count for each in given) + len(others) > MAX_UNITS:
        raise InputError(f"more than the limit of {MAX_UNITS:,} units of resources")
    return (*given, *map(Resource, others.values()))


def has_needs(shop: Shop) -> bool:
    if not shop.resources:
        return False
    needy = {str(machine.name) for machine in shop.machines if machine.needs}
    return any(
        step.own_times
        or not needy.isdisjoint(map(str, step.times))
        or any(n.machine is None or str(n.machine) in map(str, step.times) for n in step.needs)
        for order in shop.orders
        for step in order.steps
    )


def has_lot_rules(shop: Shop) -> bool:
    """Whether it has loads, batches, longest waits, or runs that do not pause."""
    return (
        any(machine.capacity or machine.breaks for machine in shop.machines)
        or any(done.longest_wait is not None for done in shop.done)
        or any(
            step.send_ahead or step.breaks or step.longest_wait is not None
            for order in shop.orders
            for step in order.steps
        )
    )


def has_phases(shop: Shop) -> bool:
    """Whether its plans must say when each changeover and each run begins."""
    if has_needs(shop):
        return True
    return any(step.setup for order in shop.orders for step in order.steps) and has_lot_rules(shop)


def _check_lots(shop: Shop) -> None:
    unit = UNITS[shop.time_unit or "hours"]
    capacities = {str(each.name): each.capacity for each in shop.machines if each.capacity}
    loads = 0.0
    for index, order in enumerate(shop.orders):
        for step in order.steps:
            if step.longest_wait is not None:
                least, most = (in_units(each, unit) for each in (step.wait, step.longest_wait))
                if most < least:
                    cause = f"its longest wait of {most:g} is below its wait of {least:g}"
                    raise JobError(index, f"order {quote(order.id)}: {cause}", "processing")
            if capacities:
                size = 1 if step.size is None else step.size
                loads += max(size / capacities.get(str(name), math.inf) for name in step.times)
        if loads > MAX_STEPS:
            cause = (
                f"with order {quote(order.id)} there are more than the limit of {MAX_STEPS:,} loads"
            )
            raise JobError(index, cause, "processing")


def _check_needs(shop: Shop) -> None:
    known = {str(name) for each in shop.resources for name in (each.name, *each.skills)}
    of_machines = {str(machine.name): machine.needs for machine in shop.machines if machine.needs}
    for index, order in enumerate(shop.orders):
        for step in (step for step in order.steps if step.needs or of_machines):
            needs = [
                *step.needs,
                *(n for name in step.times for n in of_machines.get(str(name), ())),
            ]
            for name in (
                name for need in needs for name in names_in(need) if str(name) not in known
            ):
                cause = (
                    f"order {quote(order.id)} needs {quote(name)}, which is the name or the "
                    f"skill of no resource"
                )
                raise JobError(index, cause, "processing")


def _check_forks(shop: Shop) -> None:
    done = {(str(each.order), str(name)) for each in shop.done for name in (each.step, each.number)}
    for index, order in enumerate(shop.orders):
        if order.steps[0].after is None:
            continue
        own = {str(name) for step in order.steps for name in (step.name, step.number)}
        for name in (str(name) for step in order.steps for name in step.after or ()):
            if name not in own and (str(order.id), name) not in done:
                raise JobError(
                    index,
                    f"order {quote(order.id)} has no step {quote(name)} to follow",
                    "predecessors",
                )
        try:
            TopologicalSorter(dict(enumerate(followed_in(order)))).prepare()
        except CycleError as error:
            circle = circle_text([quote(label_of(order, place)) for place in error.args[1]])
            cause = f"the steps of order {quote(order.id)} form a cycle: {circle}"
            raise JobError(index, cause, "predecessors") from None


def _check_size(shop: Shop) -> None:
    steps = [len(step.times) for order in shop.orders for step in order.steps]
    for count, limit, what in (
        (len(steps), MAX_STEPS, "steps"),
        (sum(steps), MAX_MODES, "choices of a machine"),
        (len(shop.machines), MAX_MACHINES, "machines"),
    ):
        if count > limit:
            raise InputError(f"more than the limit of {limit:,} {what}")


def _check_families(shop: Shop) -> None:
    tables = {each.changeovers for each in shop.machines if each.changeovers}
    names = {table: set(map(str, table.families)) for table in tables}
    known = {str(each.name): names[each.changeovers] for each in shop.machines if each.changeovers}
    for index, order in enumerate(shop.orders if known else ()):
        for step in (step for step in order.steps if step.family is not None):
            for machine in map(str, step.times):
                if machine in known and str(step.family) not in known[machine]:
                    whose = f" of {quote(machine)}" if machine else ""
                    cause = (
                        f"order {quote(order.id)}: the family {quote(step.family)} is not among "
                        f"the changeovers' families{whose}, {quote(sorted(known[machine]))}"
                    )
                    raise JobError(index, cause, "family")


def _check_predecessors(orders: Sequence[Order], done: set[str]) -> None:
    lots = lots_by_id(orders)
    graph: dict[str, list[str]] = {}
    for index, order in enumerate(orders):
        if any(
            orders[other].lot == order.lot for other in lots[str(order.id)][:1] if other < index
        ):
            raise JobError(index, f"the id {quote(order.id)} is repeated. Give each its own lot")
        for other in order.predecessors:
            if str(other) not in lots and str(other) not in done:
                cause = f"the predecessor {quote(other)} of {quote(order.id)} is not among the jobs"
                raise JobError(index, cause, "predecessors")
            graph.setdefault(str(order.id), []).append(str(other))
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        circle = error.args[1]
        cause = f"the predecessors form a cycle: {circle_text(map(quote, circle))}"
        raise JobError(lots[circle[0]][0], cause, "predecessors") from None
