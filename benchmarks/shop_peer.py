"""A shop as a model of PyJobShop, on OR-Tools CP-SAT. Our own timing judges the sequence it
finds, and adds what its model lacks: loads, batches, set-up crews and material."""

from collections.abc import Iterator
from functools import cache
from itertools import product

import numpy as np
import pyjobshop

import pyaco
from pyaco._model.resources import PHASES
from pyaco._planning.formulation.objectives import amount_of
from pyaco._planning.formulation.problem import Problem
from pyaco._planning.formulation.timetable import Timetable

_MOST_SETUPS = 1_000_000  # beyond which building its model takes many times the limit


class _Crews:
    """A unit is a machine, and a pool that is always there a renewable resource. The model has no
    phases, so it leaves the setters to our timing."""

    def __init__(self, problem: Problem, model: pyjobshop.Model, add_machine) -> None:
        self._crew = problem.staffing and problem.staffing.crew
        self._unit = cache(lambda unit: add_machine(int(self._crew.units["calendar"][unit])))
        self._pool = cache(lambda units: model.add_renewable(len(units)))

    def of(self, mode: int) -> Iterator[tuple[list, list[int], float]]:
        """Yield each way to staff a mode: its resources, its demands of them, and the extra
        time."""
        first, count = self._crew.demands[mode].tolist()[1:] if self._crew else (0, 0)
        needs = self._crew.needs[first : first + count].tolist() if count else []
        for way in product(
            *(self._ways(*need[1:]) for need in needs if PHASES[need[0]] != "setup")
        ):
            yield (
                [each[0] for each in way],
                [each[1] for each in way],
                max((each[2] for each in way), default=0),
            )

    def _ways(self, amount: int, first: int, count: int) -> list[tuple[object, int, float]]:
        candidates = self._crew.candidates[first : first + count]
        units = self._crew.units[candidates["unit"]]
        if count > 1 and len(set(units["kind"])) == 1 and (units["calendar"] < 0).all():
            return [
                (self._pool(tuple(candidates["unit"].tolist())), amount, candidates["extra"][0])
            ]
        return [(self._unit(unit), 0, extra) for unit, extra in candidates.tolist()]


def value_of(shop: pyaco.Shop, objective: str, seconds: float) -> float | None:
    """None if it finds no plan. Building its model is not counted."""
    problem, model = Problem(shop), pyjobshop.Model()
    tick = problem.timeline.per_unit if shop.origin else 1
    first = pyaco.plan(shop, objective=objective, time_limit=0).rows
    end = max(row["completion"] for row in first)
    horizon = 2 * problem.timeline.ticks([end])[0] if shop.origin else 0

    def add_machine(calendar: int) -> pyjobshop.Machine:
        begins, ends = (problem.time.spans(calendar, 0, horizon) // tick).astype(int).tolist()
        return model.add_machine(
            breaks=[(a, b) for a, b in zip([0, *ends], begins, strict=False) if a < b]
        )

    machines = list(map(add_machine, problem.machines["calendar"].tolist()))
    crews = _Crews(problem, model, add_machine)
    jobs = [
        model.add_job(
            int(order.weight),
            int(release // tick),
            due_date=None if np.isinf(due) else int(due // tick),
        )
        for order, release, due in zip(shop.orders, problem.order_release, problem.due, strict=True)
    ]
    tasks = [model.add_task(jobs[k], allow_breaks=bool(horizon)) for k in problem.order_of]
    own_modes = []  # for each of the model's
    for mode, (step, machine, _, time) in enumerate(problem.modes.tolist()):
        for resources, demands, extra in crews.of(mode):
            length = int((time + extra) // tick)
            model.add_mode(tasks[step], [machines[machine], *resources], length, [0, *demands])
            own_modes.append(mode)
    for before, after, _ in problem.links.tolist():
        model.add_end_before_start(tasks[before], tasks[after])
    waits = problem.lots.links["longest_wait"].tolist() if problem.lots else []
    for (before, after, _), longest in zip(problem.links.tolist(), waits, strict=False):
        if longest < np.inf:
            model.add_start_before_end(tasks[after], tasks[before], -int(longest // tick))
    for index, (_, table, set_up_for, _) in enumerate(problem.machines.tolist()):
        own = problem.modes[problem.modes["machine"] == index].tolist() if table >= 0 else []
        if len(own) ** 2 > _MOST_SETUPS:
            return None
        times = (problem.tables[table] // tick).astype(int).tolist() if own else []
        for (one, _, leaving, _), (other, _, entering, _) in product(own, own):
            if one != other and times[leaving][entering]:
                model.add_setup_time(
                    machines[index], tasks[one], tasks[other], times[leaving][entering]
                )
        if set_up_for >= 0:
            start = model.add_task(latest_start=0)
            model.add_mode(start, machines[index], 0)
            for step, _, family, _ in own:
                model.add_setup_time(machines[index], start, tasks[step], times[set_up_for][family])
                model.add_end_before_start(start, tasks[step])
    model.set_objective(
        **{"weight_makespan" if objective == "makespan" else "weight_total_tardiness": 1}
    )
    result = model.solve(time_limit=seconds, num_workers=2, display=False)
    if not np.isfinite(result.objective):
        return None
    ranked = sorted(
        enumerate(result.best.tasks[: len(tasks)]), key=lambda e: (e[1].start, e[1].end, e[0])
    )
    table = Timetable(problem, np.array([own_modes[task.mode] for _, task in ranked]))
    value = amount_of(table.value(objective), objective, problem.timeline)
    # Our timing chooses the units anew. Where its model is exact, its own choice may be better.
    return min(value, result.objective) if problem.has_phases and not shop.origin else value
