"""Why an order is late in this plan: where the time from its release to its end went."""

from typing import NamedTuple

import numpy as np

from pyaco._model.ids import JobId
from pyaco._planning.explaining.holding import Holdings
from pyaco._planning.formulation.timetable import Timetable
from pyaco._planning.formulation.working_time import grouped
from pyaco._util.arrays import Ticks, Times

_NAMED_ORDERS = 3


class Queue(NamedTuple):
    machine: int
    time: float  # in which the machine worked on other steps, or changed over
    changeovers: float  # of that time
    behind: tuple[int, ...]  # the orders that took the most of it
    orders: int  # all that it stood behind
    resource: JobId | None = None  # if the machine was free, and it waited for that instead
    is_setter: bool = False


class Reason(NamedTuple):
    """In ticks of clock time. The work, closed time, waits and queues add up to end - release."""

    order: int
    release: float
    end: float
    work: float
    closed: float
    waits: float  # after its steps, for a step's own release, or for other orders
    queues: tuple[Queue, ...]
    waited_for: int | None  # the order that it had to follow
    alone: float  # its lateness with no other order in its way, which no plan can lessen


class Reasons:
    def __init__(self, table: Timetable, holdings: Holdings | None = None) -> None:
        self._holdings = holdings or (None if table.phases is None else Holdings(table))
        self._table, problem = table, table.problem
        worked = problem.time.worked_each
        self._worked_ready = worked(table.calendar, table.ready)
        self._worked_end = worked(table.calendar, table.end)
        self._queued = self._worked_end - table.work - self._worked_ready
        self._incoming = grouped(problem.links["after"])
        self._lanes = {
            machine: (steps, self._worked_end[steps], table.work[steps], table.changeover[steps])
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
            could_start = self._worked_ready[steps]
            if not problem.shop.machines[machine].outside:
                could_start = np.maximum(could_start, free)
            stalled[steps] = self._worked_end[steps] - table.work[steps] - could_start
        return stalled

    def _shortages(self, steps: Ticks) -> list[Queue]:
        found: dict[object, Queue] = {}
        for step in steps[self._stalled[steps] > 0].tolist():
            assert self._holdings
            stint = self._holdings.awaited(step)
            assert stint
            name, is_setter = self._holdings.units[stint.unit].resource, stint.during == "setup"
            queue = found.get(
                name, Queue(int(self._table.machine[step]), 0, 0, (), 0, name, is_setter)
            )
            found[name] = queue._replace(time=queue.time + self._stalled[step])
        return list(found.values())

    def _critical_before(self, step: int) -> int | None:
        """The step whose end made this one ready."""
        table, links = self._table, self._table.problem.links
        own = links[self._incoming[step]].tolist() if step in self._incoming else []
        critical = [
            before for before, _, wait in own if table.end[before] + wait == table.ready[step]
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
        work, queued = table.work[steps].sum(), self._queued[steps].sum()
        release = min(problem.order_release[order], table.ready[steps[0]])
        at_machines = (table.end[steps] - table.ready[steps]).sum()
        waiting = steps[self._queued[steps] > 0]
        queues = [self._queue(m, waiting[k]) for m, k in grouped(table.machine[waiting]).items()]
        queues += self._shortages(steps)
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
