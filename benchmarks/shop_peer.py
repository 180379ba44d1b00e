"""A shop as a model of PyJobShop, on OR-Tools CP-SAT. Our own timing judges the sequence it
finds."""

from itertools import product

import numpy as np
import pyjobshop

import pyaco
from pyaco._planning.problem import Problem
from pyaco._planning.solution import amount_of
from pyaco._planning.timetable import Timetable

_MOST_SETUPS = 1_000_000  # beyond which building its model takes many times the limit


def value_of(shop: pyaco.Shop, objective: str, seconds: float) -> float | None:
    """None if it finds no plan. Building its model is not counted."""
    problem, model = Problem(shop), pyjobshop.Model()
    tick = problem.timeline.per_unit if shop.origin else 1
    first = pyaco.plan(shop, objective=objective, time_limit=0).rows
    end = max(row["completion"] for row in first)
    horizon = 2 * problem.timeline.ticks([end])[0] if shop.origin else 0
    machines = []
    for calendar in problem.machines["calendar"].tolist():
        begins, ends = (problem.time.spans(calendar, 0, horizon) // tick).astype(int).tolist()
        breaks = [(a, b) for a, b in zip([0, *ends], begins, strict=False) if a < b]
        machines.append(model.add_machine(breaks=breaks))
    jobs = [
        model.add_job(
            int(order.weight),
            int(release // tick),
            due_date=None if np.isinf(due) else int(due // tick),
        )
        for order, release, due in zip(shop.orders, problem.order_release, problem.due, strict=True)
    ]
    tasks = [model.add_task(jobs[k], allow_breaks=bool(horizon)) for k in problem.order_of]
    for step, machine, _, time in problem.modes.tolist():
        model.add_mode(tasks[step], machines[machine], int(time // tick))
    for before, after, _ in problem.links.tolist():
        model.add_end_before_start(tasks[before], tasks[after])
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
    table = Timetable(problem, np.array([task.mode for _, task in ranked]))
    return amount_of(table.value(objective), objective, problem.timeline)
