"""A shop in arrays of ticks, as the core takes it.

An order that ends in several steps gets one more, of no length and on a machine of its own, which
joins them. So do many steps that each follow many others, which saves a link for each pair. Those
come after the shop's own steps and machines. Each step that may go outside gets a machine of its
own there too, since a vendor takes any number at once.

A step's modes are its machines, in their order. On a machine with loads it may have a twin mode
after those, in which the load before it waits for it.
"""

import heapq
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pyaco._model.lots import handovers_in
from pyaco._model.orders import Order, Step, followed_in, forks, setup_on, stages_of
from pyaco._model.periods import MAX_YEARS
from pyaco._model.progress import waits_on_done_steps
from pyaco._model.shop import Machine, Shop, has_lot_rules, has_phases, lots_by_id
from pyaco._model.uniform_tables import converted, is_uniform, numbers_in, uniform_table
from pyaco._planning.formulation.lots import LotRules
from pyaco._planning.formulation.precedence import links_into
from pyaco._planning.formulation.staffing import Staffing
from pyaco._planning.formulation.stores import Stores
from pyaco._planning.formulation.timeline import MOST_TICKS, Timeline
from pyaco._planning.formulation.working_time import ALWAYS, YEAR, WorkingTime, grouped
from pyaco._solver.native.shops import LINK, MACHINE, MODE, ORDER, LotData
from pyaco._util.arrays import Ticks, Times
from pyaco._util.errors import InputError, quote
from pyaco._util.garbage import collector_paused

_WIDEST_UNJOINED = 16  # steps, on both sides of a link
_ROOM = 2  # a calendar is first laid out for this many times its machine's work


class Problem:
    @collector_paused()
    def __init__(self, shop: Shop) -> None:
        self.shop, self.timeline = shop, Timeline.of(shop)
        self.time = WorkingTime(self.timeline)
        self.steps = [step for order in shop.orders for step in order.steps]
        counts = [len(order.steps) for order in shop.orders]
        self.first_step = np.append(0, np.cumsum(counts))
        self.machine_index = {str(each.name): k for k, each in enumerate(shop.machines)}
        self._calendars = [self.time.number_of([each.calendar]) for each in shop.machines]
        joined = self._link_steps()
        self.order_of = np.append(np.repeat(np.arange(len(counts)), counts), joined).astype(
            np.int64
        )
        self._list_machines(len(joined))
        self._list_modes(len(joined))
        self.lots: LotData | None = None
        if has_lot_rules(shop):
            self._add_lot_rules()
        self._multiply_vendors()
        self._find_releases()
        self._check_horizon()
        self.stores = Stores(shop, self.timeline) if shop.materials else None
        self.materials = self.stores.for_core(self.orders["last_step"]) if self.stores else None
        self._check_supply_times()
        self._cover_work()
        self._find_dues()
        self._tabulate_changeovers()
        # The modes that every sequence starts with, and those that are being set up: see front.py.
        self.front = self.set_ups = np.zeros(0, np.int64)
        self.has_phases = has_phases(shop)
        self.staffing: Staffing | None = None
        if self.goes_by_turns or np.isfinite(self.fixed_starts).any():
            pins = np.append(self.fixed_starts.clip(0), [np.inf] * len(joined))
            self.staffing = Staffing(shop, self.timeline, self.time, pins, self.setups, self.listed)

    @property
    def goes_by_turns(self) -> bool:
        """Whether its times depend on the one sequence, and not only on each machine's."""
        return self.has_phases or self.has_penalties

    @property
    def has_penalties(self) -> bool:
        """Whether a sequence can break a longest wait, or lack material."""
        return self.lots is not None or self.materials is not None

    @cached_property
    def pairs(self) -> list[tuple[int, int]]:
        """Each step that is waited for, with one that waits for it."""
        return list(zip(self.links["before"].tolist(), self.links["after"].tolist(), strict=True))

    def order_at(self, step: int) -> Order:
        return self.shop.orders[int(self.order_of[step])]

    def place_of(self, step: int) -> int:
        """Within its order."""
        return int(step - self.first_step[self.order_of[step]])

    def modes_of(self, step: int) -> range:
        return range(self.first_mode[step], self.first_mode[step + 1])

    def mode_on(self, step: int, machine: object) -> int:
        return self.modes_of(step)[list(map(str, self.steps[step].times)).index(str(machine))]

    def mode_in_load(self, step: int, machine: object) -> int:
        """Return the mode in which a step keeps its place in a load that another leads."""
        modes, plain = self.modes_of(step), self.mode_on(step, machine)
        return max(mode for mode in modes if self.listed[mode] == self.listed[plain])

    def refusal(self, step: int, cause: str) -> InputError:
        return InputError(f"order {quote(self.order_at(step).id)}: {cause}")

    def _link_steps(self) -> list[int]:
        """Return the order of each joining step."""
        orders, steps, lots = self.shop.orders, self.steps, lots_by_id(self.shop.orders)
        routes = [
            (_forked_route if forks(order) else _staged_route)(order, offset)
            for order, offset in zip(orders, self.first_step.tolist(), strict=False)
        ]
        self.last_steps = [route.lasts for route in routes]
        pairs: list[tuple[int, int]] = []
        joined: list[int] = []
        ends = []

        def join(befores: list[int], order: int) -> int:
            pairs.extend((before, len(steps) + len(joined)) for before in befores)
            joined.append(order)
            return len(steps) + len(joined) - 1

        for index, (order, route) in enumerate(zip(orders, routes, strict=True)):
            others = (other for name in order.predecessors for other in lots.get(str(name), ()))
            awaited = [step for other in others for step in routes[other].lasts]
            for befores, afters in (*route.links, (awaited, route.firsts)):
                is_wide = len(befores) > _WIDEST_UNJOINED < len(afters)
                if is_wide and all(steps[k].longest_wait is None for k in befores):
                    befores = [join(befores, index)]
                pairs += [(before, after) for before in befores for after in afters]
            ends.append(join(route.lasts, index) if route.lasts[1:] else route.lasts[0])

        pairs += self._overlaps_under_way()
        self.orders = np.zeros(len(orders), ORDER)
        self.orders["last_step"], self.orders["weight"] = ends, [order.weight for order in orders]
        self.links = np.zeros(len(pairs), LINK)
        self.links["before"], self.links["after"] = np.array(pairs, np.int64).reshape(-1, 2).T
        waits = self.timeline.in_units([step.wait for step in steps] + [0] * len(joined))
        self.links["wait"] = self.timeline.lengths(waits)[self.links["before"]]
        # No wait holds up the end of an order.
        is_an_end = np.isin(self.links["after"], ends) & (self.links["after"] >= len(steps))
        self.links["wait"][is_an_end] = 0
        return joined

    def _overlaps_under_way(self) -> list[tuple[int, int]]:
        """A step that has started waits for nothing, but for the batches that are yet to come."""
        steps = self.steps
        if not any(step.send_ahead and step.status == "started" for step in steps):
            return []
        return [
            (before, after)
            for before, after, is_within_order in handovers_in(self.shop)
            if is_within_order and steps[before].send_ahead
            if steps[before].status == steps[after].status == "started"
        ]

    def _list_machines(self, joins: int) -> None:
        given = self.shop.machines
        self.machines = np.zeros(len(given) + joins, MACHINE)
        self.machines["table"] = self.machines["set_up_for"] = -1
        self.machines["calendar"] = self._calendars + [ALWAYS] * joins
        busy = self.timeline.ticks([each.busy_until for each in given])
        self.machines["busy_until"][: len(given)] = busy.clip(0)

    def _list_modes(self, joins: int) -> None:
        counts = np.array([len(step.times) for step in self.steps] + [1] * joins)
        index, first_join = self.machine_index, len(self.shop.machines)
        machines = [index[str(name)] for step in self.steps for name in step.times]
        times = [time for step in self.steps for time in step.times.values()]
        self.work = self.timeline.in_units(times + [0] * joins)  # by mode, in the shop's unit
        self.first_mode = np.append(0, counts.cumsum())
        self.listed = np.arange(len(self.work))  # by mode, its place among those without twins
        self.modes = np.zeros(len(self.work), MODE)
        self.modes["step"] = np.repeat(np.arange(len(counts)), counts)
        self.modes["machine"] = machines + list(range(first_join, first_join + joins))
        self.modes["time"] = self.timeline.lengths(self.work)
        self.setups = np.zeros(len(self.work))  # by mode, in ticks. Its time includes that
        if any(step.setup for step in self.steps):
            given = [setup_on(step, name) for step in self.steps for name in step.times]
            setups = self.timeline.in_units(given + [0] * joins)
            self.work += setups
            self.setups = self.timeline.lengths(setups)
            self.modes["time"] += self.setups

    def _add_lot_rules(self) -> None:
        rules = LotRules(self.shop, self.timeline, self.time, self.modes["time"] - self.setups)
        self.work += (rules.runs + self.setups - self.modes["time"]) / self.timeline.per_unit
        self.modes["time"] = rules.runs + self.setups
        twins = rules.awaited_modes(self.modes["machine"], self.setups)
        sources = np.append(self.listed, twins)
        order = self.modes["step"][sources].argsort(kind="stable")
        self.listed = sources[order]
        self.modes, self.work = self.modes[self.listed], self.work[self.listed]
        self.setups, modes = self.setups[self.listed], rules.modes[self.listed]
        modes["is_awaited"] = order >= len(rules.modes)
        self.first_mode = np.append(0, np.bincount(self.modes["step"]).cumsum())
        steps = rules.of_steps(self.first_step, len(self.order_of))
        self.lots = LotData(modes, rules.of_links(self.links, self.order_of), steps, rules.grain)

    def _multiply_vendors(self) -> None:
        """`named` then has, for each machine, the one that it stands for."""
        vendors = [index for index, machine in enumerate(self.shop.machines) if machine.outside]
        sent = np.flatnonzero(np.isin(self.modes["machine"], vendors))
        self.named = np.append(np.arange(len(self.machines)), self.modes["machine"][sent])
        self.modes["machine"][sent] = len(self.machines) + np.arange(len(sent))
        self.machines = self.machines[self.named]

    def _find_releases(self) -> None:
        self.order_release = self.timeline.ticks([o.release for o in self.shop.orders]).clip(0)
        self.release = self.order_release[self.order_of]
        own = self.timeline.ticks([step.release for step in self.steps])
        started = [k for k, step in enumerate(self.steps) if step.status == "started"]
        self.release[: len(own)] = np.maximum(self.release[: len(own)], own)
        self.fixed_starts = self.timeline.ticks([step.fixed_start for step in self.steps], np.inf)
        self.fixed_starts[started] = np.inf
        pinned = np.flatnonzero(np.isfinite(self.fixed_starts))
        self.release[pinned] = np.maximum(self.release[pinned], self.fixed_starts[pinned])
        self.release[started] = 0
        for order, place, done in waits_on_done_steps(self.shop):
            over = self.timeline.ticks([done.ended])[0] + self.timeline.length(done.wait)
            step = self.first_step[order] + place
            self.release[step] = max(self.release[step], over)
        self.due = self.timeline.ticks([order.due for order in self.shop.orders], np.inf)

    def _check_horizon(self) -> None:
        longest = np.maximum.reduceat(self.modes["time"], self.first_mode[:-1])
        np.add.at(longest, self.links["before"], self.links["wait"])
        tables = {each.changeovers for each in self.shop.machines if each.changeovers}
        changeovers = [
            numbers_in(each.times).max() * self.timeline.factor_of(each.time_unit)
            for each in tables
        ]
        longest += max(changeovers, default=0) * self.timeline.per_unit
        dues = abs(np.where(np.isfinite(self.due), self.due, 0))[self.order_of]
        far = np.maximum(np.maximum(self.release, dues), self.machines["busy_until"].max())
        if longest.sum() + 3 * far.max() >= 4 * MOST_TICKS:
            cause = "its times are too large to add exactly. They must sum to less than 2^53 ticks"
            raise self.refusal(int((longest + far).argmax()), cause)
        if self.timeline.origin and max(far.max(), longest.max()) > MAX_YEARS * YEAR:
            cause = f"a date or a time of it is over {MAX_YEARS} years from the start"
            raise self.refusal(int(np.maximum(longest, far).argmax()), cause)

    def _check_supply_times(self) -> None:
        if self.stores is None:
            return
        receipts, leads = self.stores.receipts, self.stores.leads
        latest = np.where(np.isfinite(leads), leads, 0)
        np.maximum.at(latest, receipts["material"], receipts["time"])
        if latest.max() > (MAX_YEARS * YEAR if self.timeline.origin else MOST_TICKS / 2):
            name = quote(self.shop.materials[int(latest.argmax())].name)
            raise InputError(
                f"material {name}: a receipt or its lead time is too far from the start"
            )

    def _cover_work(self) -> None:
        """Lays the calendars out far enough for any sensible plan."""
        start = max(self.release.max(), self.machines["busy_until"].max())
        shares = self.modes["time"] / np.diff(self.first_mode)[self.modes["step"]]
        loads = np.bincount(self.modes["machine"], shares, len(self.machines))
        for machine in np.unique(self.named[self.modes["machine"]]).tolist():
            calendar = int(self.machines["calendar"][machine])
            while calendar != ALWAYS:
                first, last = self.time.worked(calendar, np.array([start, self.time.horizon]))
                if last - first > _ROOM * loads[machine] or not self.time.extend():
                    break
            if calendar != ALWAYS and last <= 0:
                step = self.modes["step"][(self.named[self.modes["machine"]] == machine).argmax()]
                raise self.overrun(step, machine, "no")

    def overrun(self, step: int, machine: int, amount: str) -> InputError:
        name = self.shop.machines[self.named[machine]].name
        whose = f"the machine {quote(name)}" if name != "" else "the calendar"
        cause = f"{whose} has {amount} working time in the {MAX_YEARS} years from the start"
        return self.refusal(step, cause)

    def _find_dues(self) -> None:
        """An order's lateness counts the time in which any machine of its last step works."""
        by_mode = self.machines["calendar"][self.modes["machine"]].tolist()
        firsts = self.first_mode.tolist()
        calendars = {
            own: each.calendar
            for own, each in zip(self._calendars, self.shop.machines, strict=True)
        }
        unions: dict[frozenset[int], int] = {}
        found = []
        for lasts in self.last_steps:
            numbers = frozenset().union(
                *(by_mode[firsts[step] : firsts[step + 1]] for step in lasts)
            )
            if numbers not in unions:
                unions[numbers] = self.time.number_of(map(calendars.get, numbers))
            found.append(unions[numbers])
        self.orders["calendar"] = found
        self.orders["due"] = self.time.worked_each(self.orders["calendar"], self.due)

    def _tabulate_changeovers(self) -> None:
        """Each machine's table has only the families that it can meet."""
        self.tables: list[Times] = []
        self.families: list[Sequence[Any]] = []  # of each table, with None for steps without one
        numbers: dict[tuple[Any, ...], int] = {}
        for index, modes in grouped(self.modes["machine"]).items():
            machine = self.shop.machines[index] if index < len(self.shop.machines) else None
            if not (machine and machine.changeovers):
                continue
            rows = self._rows_met(machine, self.modes["step"][modes].tolist())
            met, places = np.unique(rows, return_inverse=True)
            # Once changed over, it is in a state of its own, whose row comes last.
            is_ready = machine.is_changed_over and machine.set_up_for is not None
            is_ready &= bool(machine.changeover_left) or not is_uniform(machine.changeovers.times)
            ready_for = int(places[-1]) if is_ready else None
            key = (id(machine.changeovers), met.tobytes(), ready_for, machine.changeover_left)
            if key not in numbers:
                numbers[key] = len(self.tables)
                self._add_table(machine, met, ready_for)
            self.modes["family"][modes] = places[: len(modes)]
            self.machines["table"][index] = numbers[key]
            if machine.set_up_for is not None:
                self.machines["set_up_for"][index] = len(met) if is_ready else places[-1]

    def _rows_met(self, machine: Machine, steps: Iterable[int]) -> list[int]:
        """Of its steps' families, and last of the one that it is set up for. -1 is for none."""
        assert machine.changeovers
        rows = {str(family): row for row, family in enumerate(machine.changeovers.families)}
        families = list(map(self._family_names.__getitem__, steps))
        if machine.set_up_for is not None:
            families.append(str(machine.set_up_for))
        return [rows.get(family, -1) for family in families]

    @cached_property
    def _family_names(self) -> list[str]:
        return [str(family_of(order, step)) for order in self.shop.orders for step in order.steps]

    def _add_table(self, machine: Machine, rows: Ticks, ready_for: int | None) -> None:
        table = machine.changeovers
        assert table
        rows = rows if ready_for is None else np.append(rows, rows[ready_for])
        factor = self.timeline.factor_of(table.time_unit)
        if is_uniform(table.times) and ready_for is None and rows.min() >= 0:
            times = uniform_table(len(rows), table.times[0, 1] * factor)
        else:
            times = table.times[np.ix_(rows, rows)] * factor
            times[rows < 0] = times[:, rows < 0] = 0
        names = [table.families[row] if row >= 0 else None for row in rows.tolist()]
        if ready_for is not None:
            times[-1, ready_for] = 0
            times[-1] += self.timeline.in_units([machine.changeover_left])[0]
            names[-1] = f"{names[-1]} (changed over)"
        self.tables.append(converted(times, self.timeline.lengths))
        self.families.append(names)


class _Route(NamedTuple):
    links: list[tuple[list[int], list[int]]]  # each of the second steps follows all of the first
    firsts: list[int]  # that wait for other orders
    lasts: list[int]


def _staged_route(order: Order, offset: int) -> _Route:
    links = []
    unfollowed: list[int] = []
    firsts: list[int] = []
    for places in stages_of(order):
        stage = [offset + place for place in places]
        # A step that has started waits for nothing, but what follows it still does.
        waiting = [offset + place for place in places if order.steps[place].status != "started"]
        links.append((unfollowed, waiting))
        unfollowed = stage if waiting else unfollowed + stage
        firsts = firsts or waiting
    return _Route(links, firsts, unfollowed)


def _forked_route(order: Order, offset: int) -> _Route:
    waiting = {
        k: before
        for k, before in enumerate(followed_in(order))
        if order.steps[k].status != "started"
    }
    links = [([offset + k for k in before], [offset + place]) for place, before in waiting.items()]
    firsts = [offset + place for place, before in waiting.items() if not waiting.keys() & before]
    followed = {step for befores, _ in links for step in befores}
    return _Route(links, firsts, sorted(set(range(offset, offset + len(order.steps))) - followed))


def family_of(order: Order, step: Step) -> Any:
    return order.id if step.family is None else step.family


def in_order_of(pairs: Iterable[tuple[int, int]], keys: Mapping[int, Any]) -> list[int]:
    """List the steps that have a key, least first, but the second of a pair after the first.

    A step is left out if one that it waits for is.
    """
    waiting, followers = links_into(keys, pairs)
    ready = sorted((keys[step], step) for step, count in waiting.items() if not count)
    found = []
    while ready:
        found.append(heapq.heappop(ready)[1])
        for after in followers.get(found[-1], ()):
            waiting[after] -= 1
            if not waiting[after]:
                heapq.heappush(ready, (keys[after], after))
    return found
