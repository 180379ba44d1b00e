"""Why an order is late in this plan: where the time from its release to its end went."""

from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from pyaco._model.ids import JobId
from pyaco._model.orders import BREAKS
from pyaco._planning.explaining.holding import Holdings
from pyaco._planning.explaining.stock import Stocks, Supply
from pyaco._planning.formulation.timetable import Timetable
from pyaco._planning.formulation.working_time import grouped
from pyaco._util.arrays import Ticks, Times

Rule: TypeAlias = Literal["load", "longest_wait", "breaks"]

_NAMED_ORDERS = 3


class Queue(NamedTuple):
    machine: int
    time: float  # in which the machine worked on other steps, or changed over
    changeovers: float  # of that time
    behind: tuple[int, ...]  # the orders that took the most of it
    orders: int  # all that it stood behind
    resource: JobId | None = None  # if the machine was free, and it waited for that instead
    is_setter: bool = False
    rule: Rule | None = None  # if the machine was free, and this kept it from starting


class Reason(NamedTuple):
    """In ticks of clock time. The work, closed time, waits and queues add up to end - release."""

    order: int
    release: float
    end: float
    work: float
    closed: float
    waits: float  # after its steps, for a step's own release, for material or for other orders
    queues: tuple[Queue, ...]
    waited_for: int | None  # the order that it had to follow
    alone: float  # its lateness with no other order in its way, which no plan can lessen
    supplies: tuple[tuple[Supply, float], ...]  # with their shares of the waits, the longest first


class Reasons:
    def __init__(self, table: Timetable, holdings: Holdings | None = None) -> None:
        self._holdings = holdings or (None if table.phases is None else Holdings(table))
        self._table, problem = table, table.problem
        worked = problem.time.worked_each
        # What a step does before its last batch has come is hidden behind the step before it.
        self._piece_ready, self._supplies = table.piece_ready(), Stocks(table).awaited
        self._ready = self._piece_ready.copy()
        self._ready[list(self._supplies)] = [each.time for each in self._supplies.values()]
        self._worked_ready = worked(table.calendar, self._ready)
        self._worked_end = worked(table.calendar, table.end)
        self._busy = np.minimum(table.busy, self._worked_end - self._worked_ready)
        self._work = np.where(
            table.runs_on, np.minimum(table.work, table.end - self._ready), self._busy
        )
        self._queued = self._worked_end - self._busy - self._worked_ready
        self._incoming = grouped(problem.links["after"])
        self._lanes = {
            machine: (steps, self._worked_end[steps], table.busy[steps], table.changeover[steps])
            for machine, steps in table.lanes.items()
        }
        self._stalled = self._find_stalls()
        self._queued -= self._stalled

    def _find_stalls(self) -> Times:
        """Return the working time in which each step's machine and piece waited for its units."""
        table, problem = self._table, self._table.problem
        stalled = np.zeros(len(table.end))
        for machine, steps in table.lanes.items() if self._holdings else ():
            busy = problem.time.worked(
                int(table.calendar[steps[0]]), problem.machines["busy_until"][[machine]]
            )
            free = np.append(busy, self._worked_end[steps][:-1]) + table.changeover[steps]
            leaders = table.leaders[steps]
            if (
                leaders != steps
            ).any():  # A load's machine is free once its leader's full loads end.
                places = np.maximum.accumulate(np.where(leaders == steps, np.arange(len(steps)), 0))
                free = free[places] + table.busy[leaders] - table.busy[steps]
            could_start = self._worked_ready[steps]
            if not problem.shop.machines[machine].outside:
                could_start = np.maximum(could_start, free)
            stalled[steps] = (self._worked_end[steps] - self._busy[steps] - could_start).clip(0)
        return stalled

    def _shortages(self, steps: Ticks) -> list[Queue]:
        found: dict[object, Queue] = {}
        for step in steps[self._stalled[steps] > 0].tolist():
            queue = self._cause_of_stall(step)
            key = queue.resource, queue.rule, queue.rule and queue.machine
            queue = found.get(key, queue)
            found[key] = queue._replace(time=queue.time + self._stalled[step])
        return list(found.values())

    def _cause_of_stall(self, step: int) -> Queue:
        assert self._holdings
        queue, stint = (
            Queue(int(self._table.machine[step]), 0, 0, (), 0),
            self._holdings.awaited(step),
        )
        rule = self._rule_that_held(step)
        if stint is None or (rule and not self._holdings.waited_for_a_unit(step)):
            return queue._replace(rule=rule)
        name = self._holdings.units[stint.unit].resource
        return queue._replace(resource=name, is_setter=stint.during == "setup")

    def _rule_that_held(self, step: int) -> Rule | None:
        table, lots = self._table, self._table.problem.lots
        if lots is None:
            return None
        others = [each for each in self._loads.get(table.leaders[step], ()) if each != step]
        if any(self._ready[each] > self._ready[step] for each in others):
            return "load"
        is_limited = table.problem.steps[step].longest_wait is not None
        if is_limited and not self._was_too_long_for_its_shift(step):
            return "longest_wait"
        if BREAKS[lots.modes["breaks"][table.mode[step]]] != "pause":
            return "breaks"
        return "load" if others else None

    def _was_too_long_for_its_shift(self, step: int) -> bool:
        """Whether a run that may not pause starts with a shift, and had no room before it."""
        table = self._table
        assert table.problem.lots
        if BREAKS[table.problem.lots.modes["breaks"][table.mode[step]]] != "avoid":
            return False
        start = table.run_start[step]
        is_first = not table.problem.time.spans(int(table.calendar[step]), start - 1, start).size
        return bool(is_first and self._stalled[step] < table.work[step])

    @cached_property
    def _loads(self) -> dict[int, Ticks]:
        """The steps of each load of several, by its first."""
        leaders = self._table.leaders
        steps = np.flatnonzero(np.bincount(leaders)[leaders] > 1)
        return {leader: steps[k] for leader, k in grouped(leaders[steps]).items()}

    def _critical_before(self, step: int) -> int | None:
        """The step whose end made this one ready."""
        table, links = self._table, self._table.problem.links
        own = links[self._incoming[step]].tolist() if step in self._incoming else []
        critical = [
            before for before, _, wait in own if table.end[before] + wait == self._piece_ready[step]
        ]
        order_of = table.problem.order_of
        return max(critical, key=lambda before: order_of[before] == order_of[step], default=None)

    def of(self, order: int) -> Reason:
        table, problem = self._table, self._table.problem
        step: int | None = int(problem.orders["last_step"][order])
        path = []
        while step is not None and problem.order_of[step] == order:
            path.append(step)
            step = self._critical_before(step)
        steps = np.array(path[::-1])
        work, queued = self._work[steps].sum(), self._queued[steps].sum()
        release = min(problem.order_release[order], self._piece_ready[steps[0]])
        at_machines = (table.end[steps] - self._ready[steps]).sum()
        waiting = steps[self._queued[steps] > 0]
        queues = [self._queue(m, waiting[k]) for m, k in grouped(table.machine[waiting]).items()]
        queues += self._shortages(steps)
        supplies = [
            (self._supplies[k], self._ready[k] - self._piece_ready[k])
            for k in path
            if k in self._supplies
        ]
        return Reason(
            order,
            release,
            table.order_end[order],
            work,
            at_machines - work - queued - self._stalled[steps].sum(),
            table.order_end[order] - release - at_machines,
            tuple(sorted(queues, key=lambda each: -each.time)),
            None if step is None else int(problem.order_of[step]),
            table.alone[1][order],
            tuple(sorted(supplies, key=lambda each: -each[1])),
        )

    def _queue(self, machine: int, steps: Ticks) -> Queue:
        lane, ends, works, changeovers = self._lanes[machine]
        order_of = self._table.problem.order_of
        owners, taken, changing = [], [], 0.0
        for step in steps.tolist():
            first, last = self._worked_ready[step], self._worked_ready[step] + self._queued[step]
            low, high = ends.searchsorted(first, "right"), ends.searchsorted(last, "right")
            # A changeover begins as the step before it ends.
            free = np.append(ends[low - 1] if low else 0, ends[low:high])[: len(ends) - low]
            ready = free + changeovers[low : low + len(free)]
            changing += (ready.clip(first, last) - free.clip(first, last)).sum()
            near = slice(low, high)
            owners.append(order_of[lane[near]])
            taken.append(np.minimum(ends[near] - first, works[near]))
        others, places = np.unique(np.concatenate(owners), return_inverse=True)
        shares = np.bincount(places, np.concatenate(taken))
        ranked = others[(-shares).argsort(kind="stable")][: np.count_nonzero(shares)]
        ranked = ranked[ranked != order_of[steps[0]]]
        named = tuple(ranked[:_NAMED_ORDERS].tolist())
        return Queue(machine, self._queued[steps].sum(), changing, named, len(ranked))
