"""The plan of one machine, as a schedule of the one-machine problem; and the way back from that."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from typing import Any, Literal

import numpy as np

from pyaco._intake.whole_shops import machine_of, orders_of
from pyaco._model.changeovers import Changeovers
from pyaco._model.ids import JobId
from pyaco._model.instance import Instance, due_last, horizon, order_of
from pyaco._model.orders import label_of
from pyaco._model.record import Record
from pyaco._model.result import Result
from pyaco._model.schedule import Schedule
from pyaco._model.shop import Shop
from pyaco._model.uniform_tables import converted
from pyaco._planning.formulation.parts import parts_of
from pyaco._planning.formulation.problem import Problem
from pyaco._planning.formulation.timetable import Timetable
from pyaco._planning.search.searcher import Finding
from pyaco._planning.solution import Solution
from pyaco._report.description import Description, Explanation, Lane
from pyaco._solver.evaluation import evaluate, lower_bound


@dataclass(frozen=True, repr=False)
class MachinePlan:
    """What a `machine` does. That is "" for a list without a machine column.

    `schedule` is the plan, and `result` the search's. Their sequences differ only if the list's
    own order, or a previous plan's, was kept. Where orders pass through several machines, a job of
    the schedule is a step, released when the plan has it ready, and the bound is for this machine
    alone. A schedule knows neither needs nor vendors, so with those only `rows` has the real times.
    """

    machine: JobId
    schedule: Schedule
    result: Result
    _due: tuple[float | datetime | None, ...]  # as the list has them, and in its order
    _columns: tuple[tuple[str, tuple[Any, ...]], ...]
    _view: tuple[Solution, int] | None = field(
        default=None, compare=False
    )  # the plan, and its lane

    @cached_property
    def _place(self) -> tuple[Description, Lane]:
        solution, lane = self._view or (solution_of([self]), 0)
        described = described_once(solution)
        return described, described.lanes[lane]

    @property
    def rows(self) -> list[dict[str, Any]]:
        """A dict for each step, in running order, with the columns of the plan's CSV."""
        plan, lane = self._place
        return plan.records(lane.rows)

    @property
    def load(self) -> float:
        """The share of working time with work or a changeover, until the last order ends."""
        return self._place[1].load

    @property
    def lower_bound(self) -> float:
        """No sequence has a worst lateness below it, by the search or by the explanation."""
        plan, lane = self._place
        part = _part_with_bound(plan, lane)
        return (
            self.result.lower_bound
            if part is None
            else plan.timeline.amount(plan.solution.bounds[part])
        )

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """Whether its part of the shop is proved to be the best."""
        solution, lane = self._place[0].solution, self._place[1]
        return "optimal" if solution.is_optimal(solution.part_of(lane.index)) else "feasible"

    @property
    def explanation(self) -> Explanation | None:
        """The orders whose own figures prove the most lateness. None if no set proves any."""
        plan, lane = self._place
        return plan.explanation_of(lane)

    def __repr__(self) -> str:
        plan, lane = self._place
        late = f"{plan.is_late[lane.orders].sum()} of {len(lane.orders)} orders late"
        return f"<MachinePlan for {self.machine!r}: {late}>"

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_place"}


def described_once(solution: Solution) -> Description:
    if "description" not in vars(solution):
        vars(solution)["description"] = Description(solution)
    found: Description = vars(solution)["description"]
    return found


def _part_with_bound(plan: Description, lane: Lane) -> int | None:
    part = lane.own_part
    return part if part is not None and plan.solution.parts[part].objective == "lateness" else None


def machine_plans(plan: Description) -> tuple[MachinePlan, ...]:
    return tuple(_machine_plan(plan, place, lane) for place, lane in enumerate(plan.lanes))


def _machine_plan(plan: Description, place: int, lane: Lane) -> MachinePlan:
    solution, steps = plan.solution, np.sort(lane.steps)
    jobs = _instance_of(plan, lane, steps)

    def schedule_in(table: Timetable) -> Schedule:
        return evaluate(jobs, [jobs.ids[k] for k in steps.searchsorted(table.lanes[lane.index])])

    schedule, part = schedule_in(plan.table), _part_with_bound(plan, lane)
    finding = solution.findings[solution.part_of(lane.index)]
    best = schedule if part is None else schedule_in(solution.searched)
    bound = lower_bound(jobs) if part is None else plan.timeline.amount(finding.lower_bound)
    is_proved = part is not None and finding.lower_bound >= finding.value
    result = Result(
        best,
        best.lmax if is_proved else min(bound, best.lmax),
        "completed" if finding.stop_reason == "optimal" and not is_proved else finding.stop_reason,
        finding.iterations,
        finding.runtime,
        *_method_of(plan, lane),
        solution.seed,
        (),
    )
    rows = [plan.rows[lane.rows.start + k] for k in lane.steps.argsort().tolist()]
    own = range(len(plan.header) - len(plan.record.headers), len(plan.header))
    columns = tuple((plan.header[k], tuple(row[k] for row in rows)) for k in own)
    return MachinePlan(
        lane.name, schedule, result, tuple(row[4] for row in rows), columns, (solution, place)
    )


def _method_of(plan: Description, lane: Lane) -> tuple[str, dict[str, Any]]:
    """Only the plain problem of one machine goes to `best`. All else is the search of `plan`."""
    if lane.own_part is not None and plan.solution.parts[lane.own_part].as_instance():
        return "best", {"then": "late"}
    return "plan", {"objective": plan.solution.objective}


def _instance_of(plan: Description, lane: Lane, steps: Any) -> Instance:
    problem, table, scale = plan.problem, plan.table, float(plan.timeline.per_unit)
    machine, orders = problem.machines[lane.index], problem.order_of[steps]
    ids: list[JobId] = [plan.shop.orders[order].id for order in orders]
    if len(set(ids)) < len(ids):
        labels = (label_of(problem.order_at(step), problem.place_of(step)) for step in steps)
        ids = [f"{job}/{label}" for job, label in zip(ids, labels, strict=True)]
    if len(set(ids)) < len(ids):
        ids = [f"{job}/{number}" for number, job in enumerate(ids, 1)]
    links = problem.links[
        np.isin(problem.links["before"], steps) & np.isin(problem.links["after"], steps)
    ]
    is_own = lane.own_part is not None and not links["wait"].any() and not machine["busy_until"]
    release = problem.release[steps] if is_own else table.ready[steps]
    if machine["busy_until"]:  # which an instance cannot say
        release = np.maximum(release, table.start[lane.steps[0]])
    release, due = (
        problem.time.worked(int(machine["calendar"]), each) / scale
        for each in (release, problem.due[orders])
    )
    given: dict[str, Any] = {"predecessors": {}}
    for before, after in steps.searchsorted([links["before"], links["after"]]).T.tolist():
        given["predecessors"].setdefault(ids[after], []).append(ids[before])
    if machine["table"] >= 0:
        names = ["(none)" if name is None else name for name in problem.families[machine["table"]]]
        given["changeovers"] = Changeovers(
            names, converted(problem.tables[machine["table"]], lambda ticks: ticks / scale)
        )
        given["families"] = [names[family] for family in problem.modes["family"][table.mode[steps]]]
        given["set_up_for"] = names[machine["set_up_for"]] if machine["set_up_for"] >= 0 else None
    work = table.work[steps] / scale
    due = due_last(
        np.where(np.isfinite(due), due, np.nan), horizon(release, work, given.get("changeovers"))
    )
    dates: dict[str, Any] = {
        "origin": plan.shop.origin,
        "time_unit": plan.unit,
        "calendar": lane.calendar,
    }
    return Instance(work, release, due, ids, **dates, **given)


def solution_of(machines: Sequence[MachinePlan]) -> Solution:
    """Of machines that stand alone, as all did in the plans of earlier releases."""
    headers = tuple({name: None for each in machines for name, _ in each._columns})
    orders, lots = [], dict[str, int]()
    for each in machines:
        jobs, own = each.schedule.instance, dict(each._columns)
        cells = [
            tuple(own[name][k] if name in own else None for name in headers)
            for k in range(len(jobs))
        ]
        for order in orders_of(jobs, each.machine, each._due, cells):
            lots[str(order.id)] = lots.get(str(order.id), -1) + 1
            orders.append(replace(order, lot=lots[str(order.id)]))
    first = machines[0].schedule.instance
    shop = Shop(
        orders,
        [machine_of(each.schedule.instance, each.machine) for each in machines],
        origin=first.origin,
        time_unit=first.time_unit,
        _record=Record(headers=headers),
    )
    problem = Problem(shop)
    offsets = np.cumsum([0, *(len(each.schedule) for each in machines)])

    def sequence_of(schedules: Sequence[Schedule]) -> Any:
        return np.concatenate(
            [order_of(s.instance, s.sequence) + k for s, k in zip(schedules, offsets, strict=False)]
        )

    searched = Timetable(problem, sequence_of([each.result.schedule for each in machines]))
    findings = []
    for part in parts_of(problem, "lateness"):
        results = [machines[index].result for index in part.machines.tolist()]
        value = searched.value(part.objective, part.orders)
        gap = (
            0
            if results[0].status == "optimal"
            else round(results[0].gap * problem.timeline.per_unit)
        )
        findings.append(
            Finding(
                searched.sequence[np.isin(searched.sequence, part.modes)],
                value,
                value - gap if len(results) == 1 else value - 2.0**52,
                results[0].stop_reason,
                results[0].iterations,
                results[0].runtime,
            )
        )
    table = Timetable(problem, sequence_of([each.schedule for each in machines]))
    return Solution(table, "lateness", tuple(findings))
