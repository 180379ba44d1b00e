"""Why lateness cannot be avoided: orders with more work than their machines have time for.

If none of some steps can start before A, and all are needed by B, then their machines must have the
working time for them between the two. On one machine, what is over is lateness.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from pyaco._model.instance import Instance
from pyaco._model.orders import BREAKS
from pyaco._model.uniform_tables import is_uniform
from pyaco._planning.formulation.timetable import Timetable
from pyaco._planning.formulation.working_time import ALWAYS, grouped
from pyaco._solver.native import bottleneck
from pyaco._util.arrays import Ticks, Times

_LATEST_TRIED = 20  # due times, of the orders that are latest
_MOST_GROUPS = 100


class Overload(NamedTuple):
    """In ticks."""

    machines: tuple[int, ...]
    orders: tuple[int, ...]
    release: float  # none of their steps there can start before
    due: float  # each is due by then, or must precede one that is
    available: float
    work: float
    changeovers: float  # at the least

    @property
    def excess(self) -> float:
        return self.work + self.changeovers - self.available


class Overloads:
    def __init__(self, table: Timetable) -> None:
        self._table, self._problem = table, table.problem
        problem = self._problem
        self._least = np.minimum.reduceat(problem.modes["time"], problem.first_mode[:-1])
        self._heads = table.earliest[0]
        self._needed = self._needed_by()
        machines = problem.modes["machine"]
        is_bound, counts = np.diff(problem.first_mode) == 1, ~self._may_take_less_time()
        is_bound &= counts
        self._bound = grouped(np.where(is_bound, machines[problem.first_mode[:-1]], -1))
        self._choices: dict[frozenset[int], list[int]] = {}
        for step in np.flatnonzero(~is_bound & counts).tolist():
            its = machines[problem.first_mode[step] : problem.first_mode[step + 1]]
            self._choices.setdefault(frozenset(its.tolist()), []).append(step)

    def _may_take_less_time(self) -> np.ndarray:
        """By step: whether it may share its machine's working time, or run outside it."""
        problem = self._problem
        if problem.lots is None:
            return np.zeros(len(problem.release), bool)
        modes = problem.lots.modes
        is_exempt = (modes["kind"] >= 0) | (modes["breaks"] == BREAKS.index("ignore"))
        return np.logical_or.reduceat(is_exempt, problem.first_mode[:-1])

    def _needed_by(self) -> Times:
        """A step is needed when the first order that it leads to is due."""
        problem, table = self._problem, self._table
        needed = np.full(len(problem.release), np.inf)
        for order, lasts in enumerate(problem.last_steps):
            # What ends after a due time, but in the order's closed time, need not make it late.
            is_alone = len(problem.shop.orders[order].steps) == 1
            if is_alone or all(self._least[step] > 0 for step in lasts):
                needed[lasts] = problem.due[order]
        place = np.empty(len(needed), np.int64)
        place[problem.modes["step"][table.sequence]] = np.arange(len(needed))
        links = problem.links[(-place[problem.links["before"]]).argsort()]
        found = needed.tolist()
        for before, after in zip(links["before"].tolist(), links["after"].tolist(), strict=True):
            found[before] = min(found[before], found[after])
        return np.array(found)

    def of_shop(self) -> list[Overload]:
        """The worst of each machine and of each choice of machines, worst first. No two share
        one."""
        groups = [frozenset([machine]) for machine in self._table.lanes]
        groups += sorted(self._choices, key=lambda each: -len(self._choices[each]))[:_MOST_GROUPS]
        groups = [each for each in groups if max(each) < len(self._problem.shop.machines)]
        found: list[Overload] = []
        for each in sorted(filter(None, map(self.of_group, groups)), key=lambda each: -each.excess):
            if not any(set(each.machines) & set(other.machines) for other in found):
                found.append(each)
        return found

    def of_group(self, machines: Iterable[int]) -> Overload | None:
        group = frozenset(machines)
        steps = [self._bound[machine] for machine in group if machine in self._bound]
        if len(group) > 1:
            steps += [np.array(own) for its, own in self._choices.items() if its <= group]
        members = np.concatenate([np.zeros(0, np.int64), *steps])
        members = members[self._needed[members] <= self._table.end.max()]  # no later one is missed
        lateness = self._table.lateness[self._problem.order_of[members]]
        if not len(members) or (len(group) > 1 and lateness.max() <= 0):
            return None
        latest = members[(-lateness).argsort(kind="stable")[:_LATEST_TRIED]]
        limits = [*self._critical_due(members, group), *self._needed[latest].tolist()]
        members = members[(-self._heads[members]).argsort(kind="stable")]
        found = (self._worst_by(limit, members, sorted(group)) for limit in dict.fromkeys(limits))
        worst = max(found, key=lambda each: (each.excess, -len(each.orders)))
        return worst if worst.excess > 0 else None

    def _critical_due(self, members: Ticks, group: frozenset[int]) -> list[float]:
        """The due time that sets the core's preemptive bound for one machine."""
        if len(group) > 1:
            return []
        calendar, time = int(self._problem.machines["calendar"][min(group)]), self._problem.time
        windows = (time.worked(calendar, each[members]) for each in (self._heads, self._needed))
        return [self._needed[members[bottleneck(Instance(self._least[members], *windows))[1]]]]

    def _worst_by(self, limit: float, members: Ticks, machines: Sequence[int]) -> Overload:
        """Of the sets that are needed by the limit, which grow as their release falls."""
        problem = self._problem
        members = members[self._needed[members] <= limit]
        moments = np.append(self._heads[members], limit)
        calendars, counts = np.unique(problem.machines["calendar"][machines], return_counts=True)
        available = np.zeros(len(members))
        for calendar, count in zip(calendars.tolist(), counts.tolist(), strict=True):
            worked = moments if calendar == ALWAYS else problem.time.worked(calendar, moments)
            hours = worked[-1] - worked[:-1]
            available += count * (hours if len(machines) == 1 else hours.clip(0))
        work = self._least[members].cumsum()
        changeovers = self._changeovers(members, machines)
        last = int((work + changeovers - available).argmax())
        orders = tuple(np.unique(problem.order_of[members[: last + 1]]).tolist())
        amounts = available[last], work[last], changeovers[last]
        return Overload(tuple(machines), orders, moments[last], limit, *amounts)

    def _changeovers(self, members: Ticks, machines: Sequence[int]) -> Times:
        """Each family needs a change to it, but for one that the machine may be set up for."""
        problem, entries = self._problem, np.zeros(len(members))
        number = problem.machines["table"][machines[0]]
        if len(machines) == 1 and number >= 0 and len(times := problem.tables[number]) > 1:
            families = problem.modes["family"][problem.first_mode[members]]
            met, firsts = np.unique(families, return_index=True)
            entries[firsts] = _least_entries(times, met)
        found: Times = entries.cumsum() - np.maximum.accumulate(entries)
        return found


def _least_entries(times: Times, families: Ticks) -> Times:
    """Return the shortest changeover to each of these families from another."""
    if is_uniform(times):
        return np.full(len(families), times[0, 1])
    others = times[:, families].copy()
    others[families, np.arange(len(families))] = np.inf
    least: Times = others.min(axis=0)
    return least
