"""The parts of a shop: sets of machines that no order, resource or material links."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, cast

import numpy as np

from pyaco._model.changeovers import MAX_FAMILIES, Changeovers
from pyaco._model.instance import Instance, due_last, horizon
from pyaco._model.uniform_tables import converted, numbers_in
from pyaco._planning.formulation.problem import Problem
from pyaco._planning.formulation.stores import share_of
from pyaco._planning.formulation.working_time import ALWAYS, grouped
from pyaco._solver.native.shops import (
    CoreShop,
    CrewData,
    LotData,
    MaterialData,
    Objective,
    ShopData,
)
from pyaco._util.arrays import Indices, Ticks, Times


class Part:
    """Its arrays hold the problem's indices, in rising order."""

    def __init__(self, problem: Problem, objective: str, members: Sequence[Ticks]) -> None:
        self.problem = problem
        self.steps, self.modes, self.links, self.orders = members
        self.machines = np.unique(problem.modes["machine"][self.modes])
        has_dues = np.isfinite(problem.due[self.orders]).any()
        self.counts = bool(has_dues) or objective == "makespan"  # towards the plan's value
        self.objective = objective if self.counts else "makespan"

    @property
    def is_one_machine(self) -> bool:
        """And each of its orders is one step."""
        is_plain = not self.has_crew and self.machines[-1] < len(self.problem.shop.machines)
        return is_plain and len(self.machines) == 1 and len(self.modes) == len(self.orders)

    @cached_property
    def has_crew(self) -> bool:
        """Whether any of its steps has a need, a fixed start, a rule for lots or scarce
        material."""
        if self.problem.staffing is None:
            return False
        crew = self.problem.staffing.crew
        has_pins = np.isfinite(crew.fixed_starts[self.steps]).any()
        has_needs = crew.demands["needs"][self.modes].any()
        return bool(has_needs or has_pins or self._own_lots() or self._own_materials())

    def _own_materials(self) -> MaterialData | None:
        return self.problem.materials and share_of(self.problem.materials, self.steps)

    def _own_lots(self) -> LotData | None:
        if (lots := self.problem.lots) is None:
            return None
        modes, links, steps = lots.modes[self.modes], lots.links[self.links], lots.steps[self.steps]
        has_rules = (
            modes["breaks"].any() or (modes["kind"] >= 0).any() or (links["send_ahead"] < 1).any()
        )
        has_limits = np.isfinite(np.append(links["longest_wait"], steps["latest_run"])).any()
        return LotData(modes, links, steps, lots.grain.copy()) if has_rules or has_limits else None

    def local(self, sequence: Ticks) -> Indices:
        """From a sequence of its own modes, by the problem's indices."""
        return self.modes.searchsorted(sequence).astype(np.intc)

    def value_of(self, aim: float) -> float:
        """The core's first aim, in the problem's ticks."""
        return aim if self.objective == "late" else aim * self._scaled[1]

    def aim_of(self, value: float) -> float:
        return value if self.objective == "late" else value / self._scaled[1]

    @cached_property
    def core(self) -> CoreShop:
        return CoreShop(self._scaled[0], cast(Objective, self.objective))

    def in_clock_time(self, crew: CrewData | None = None) -> ShopData:
        """`crew` stands in for the problem's own."""
        problem = self.problem
        modes, links = problem.modes[self.modes], problem.links[self.links]
        orders, machines = problem.orders[self.orders], problem.machines[self.machines]
        for records, name in (modes, "step"), (links, "before"), (links, "after"):
            records[name] = self.steps.searchsorted(records[name])
        orders["last_step"] = self.steps.searchsorted(orders["last_step"])
        modes["machine"] = self.machines.searchsorted(modes["machine"])
        crew = self._own_share(crew)
        of_units = [crew.units["calendar"]] if crew else []
        calendars = _renumber(machines["calendar"], orders["calendar"], *of_units)
        tables = [problem.tables[number] for number in _renumber(machines["table"])]
        front = self.local(problem.front[np.isin(problem.front, self.modes)])
        spans = list(map(self._spans, calendars))
        release = problem.release[self.steps]
        rules = crew, self._own_lots(), self._own_materials()
        return ShopData(release, modes, links, orders, machines, spans, tables, front, *rules)

    def _own_share(self, crew: CrewData | None) -> CrewData | None:
        if not (self.problem.staffing and self.has_crew):
            return None
        crew = crew or self.problem.staffing.crew
        return crew._replace(
            units=crew.units.copy(),
            candidates=crew.candidates.copy(),
            demands=crew.demands[self.modes],
            fixed_starts=crew.fixed_starts[self.steps],
        )

    def _spans(self, calendar: int) -> Times:
        """The core takes all time after the last period for working time."""
        end = self.problem.time.horizon
        spans = np.hstack([self.problem.time.spans(calendar, 0, end), [[end], [end]]])
        return np.ascontiguousarray(spans)

    def _in_working_time(self, data: ShopData) -> ShopData:
        """Where one calendar holds for all, the search needs none."""
        own = self.problem.named[self.machines] < len(self.problem.shop.machines)
        calendars = np.unique(self.problem.machines["calendar"][self.machines[own]])
        if (
            data.crew
            or len(calendars) > 1
            or data.links["wait"].any()
            or self.objective == "makespan"
        ):
            return data
        time, calendar = self.problem.time, int(calendars[0])
        data.machines["busy_until"] = time.worked(calendar, data.machines["busy_until"])
        data.machines["calendar"] = data.orders["calendar"] = ALWAYS
        return data._replace(release=time.worked(calendar, data.release), calendars=[])

    @cached_property
    def _scaled(self) -> tuple[ShopData, int]:
        """In the longest tick that divides all its times, so that a bound can be rounded up."""
        data = self._in_working_time(self.in_clock_time())
        times: list[Any] = [
            data.release,
            data.modes["time"],
            data.links["wait"],
            data.orders["due"],
        ]
        times += [data.machines["busy_until"], *data.calendars]
        if data.crew:
            times += [
                data.crew.candidates["extra"],
                data.crew.demands["setup"],
                data.crew.fixed_starts,
            ]
        if data.materials:
            times += [data.materials.receipts["time"], data.materials.leads]
        if lots := data.lots:
            if (lots.links["send_ahead"] < 1).any():  # A batch may take any number of ticks.
                return data, 1
            times += [lots.modes[name] for name in ("load_time", "done", "idle")]
            times += [lots.links["longest_wait"], lots.steps["latest_run"], lots.grain]
        numbers = [*times, *map(numbers_in, data.tables)]
        divisors = [np.gcd.reduce(each[np.isfinite(each)].astype(np.int64)) for each in numbers]
        tick = int(np.gcd.reduce(divisors)) or 1
        for each in times:
            each /= tick
        tables = [converted(each, lambda ticks: ticks / tick) for each in data.tables]
        return data._replace(tables=tables), tick

    def as_instance(self) -> Instance | None:
        """In the core's ticks, if it is the problem that `best` solves."""
        data = self._scaled[0]
        if not (self.is_one_machine and self.objective == "lateness"):
            return None
        if len(data.front) or data.machines["busy_until"].any() or data.links["wait"].any():
            return None
        jobs = range(len(self.steps))
        constraints: dict[str, Any] = {"predecessors": {}}
        for before, after, _ in data.links.tolist():
            constraints["predecessors"].setdefault(after, []).append(before)
        table = None
        if data.tables:
            if len(data.tables[0]) > MAX_FAMILIES:
                return None
            table = Changeovers(range(len(data.tables[0])), data.tables[0])
            first = int(data.machines["set_up_for"][0])
            constraints |= {"changeovers": table, "families": data.modes["family"].tolist()}
            constraints["set_up_for"] = first if first >= 0 else None
        work, due = data.modes["time"], data.orders["due"]
        due = due_last(np.where(np.isfinite(due), due, np.nan), horizon(data.release, work, table))
        return Instance(work, data.release, due, jobs, **constraints)


def _renumber(*columns: Any) -> list[int]:
    """Numbers from 0 what the columns name, in place, and returns the old numbers. -1 stays."""
    used = np.unique(np.concatenate(columns))
    used = used[used >= 0]
    for column in columns:
        column[:] = np.where(column < 0, -1, used.searchsorted(column))
    return list(used.tolist())


def whole_of(problem: Problem, objective: str) -> Part:
    arrays = (problem.release, problem.modes, problem.links, problem.orders)
    return Part(problem, objective, [np.arange(len(each)) for each in arrays])


def _ties_by_needs(problem: Problem, crew: CrewData) -> tuple[Ticks, int]:
    """Tie each machine to the lists of candidates that it draws on, and each list to its units.
    Units, and then lists, are numbered after the machines. Return the count of all too."""
    modes, needs = _spread(crew.demands["first_need"], crew.demands["needs"])
    firsts, places, lists = np.unique(
        crew.needs["first_candidate"], return_index=True, return_inverse=True
    )
    owners, candidates = _spread(firsts, crew.needs["candidates"][places])
    first_unit, first_list = len(problem.machines), len(problem.machines) + len(crew.units)
    ties = [
        [problem.modes["machine"][modes], first_list + lists[needs]],
        [first_list + owners, first_unit + crew.candidates["unit"][candidates]],
    ]
    return np.hstack(ties).astype(np.int64), first_list + len(firsts)


def _spread(firsts: Any, counts: Any) -> tuple[Ticks, Ticks]:
    """For each index in these slices, return the number of its slice, and that index."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, firsts[owners] + np.arange(len(owners)) - (counts.cumsum() - counts)[owners]


def _components(ties: Ticks, count: int) -> Ticks:
    """Label each node with the least one that the ties connect it to, by hooking and pointer
    jumping (Shiloach and Vishkin)."""
    leaders = np.arange(count)
    while (ties := ties[:, leaders[ties[0]] != leaders[ties[1]]]).size:
        ends = leaders[ties]
        np.minimum.at(leaders, ends.max(axis=0), ends.min(axis=0))
        while (leaders[leaders] != leaders).any():
            leaders = leaders[leaders]
    return leaders


def parts_of(problem: Problem, objective: str) -> list[Part]:
    """In the order of their first steps."""
    machines, links = problem.modes["machine"], problem.links
    home = machines[problem.first_mode[:-1]].astype(np.int64)
    ties = np.hstack(
        [
            [home[problem.modes["step"]], machines],
            [home[links["before"]], home[links["after"]]],
        ]
    )
    count = len(problem.machines)
    if problem.staffing:
        shared, count = _ties_by_needs(problem, problem.staffing.crew)
        ties = np.hstack([ties, shared])
    if problem.materials:
        amounts = np.append(problem.materials.uses, problem.materials.makes)
        ties = np.hstack([ties, [home[amounts["step"]], count + amounts["material"]]])
        count += len(problem.materials.leads)
    part_of = _components(ties, count)[home]
    steps, modes = grouped(part_of), grouped(part_of[problem.modes["step"]])
    linked, orders = (
        grouped(part_of[links["before"]]),
        grouped(part_of[problem.orders["last_step"]]),
    )
    none = np.zeros(0, np.int64)
    return [
        Part(problem, objective, [steps[k], modes[k], linked.get(k, none), orders[k]])
        for k in sorted(steps, key=lambda k: steps[k][0])
    ]
