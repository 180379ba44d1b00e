"""The front of a shop: the steps that have started or are held, and that begin every sequence."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pyaco._model.progress import machine_of
from pyaco._model.staff import needs_on
from pyaco._planning.formulation.problem import Problem, in_order_of
from pyaco._planning.formulation.stores import behind_their_makers
from pyaco._planning.formulation.timetable import Timetable


def with_front(problem: Problem, turns: Mapping[int, int]) -> Problem:
    """Give a problem its front, by the `turns` that its steps had in an earlier sequence.

    A step stays fixed only if all that it waits for is, and all that makes its material.
    """
    steps, modes = problem.steps, problem.first_mode[:-1].copy()
    fixed = [k for k, s in enumerate(steps) if s.status == "started" or s.fixed_on is not None]
    modes[fixed] = [problem.mode_on(step, machine_of(steps[step])) for step in fixed]
    machines = problem.modes["machine"][modes]
    started = {machines[step]: step for step in fixed if steps[step].status == "started"}
    problem.machines["set_up_for"][list(started)] = -1

    keys = {step: _key(problem, step, turns.get(step, -1)) for step in fixed}
    keys |= _keys_in_loads(problem, keys, modes)
    befores = problem.links["before"]
    keys |= dict.fromkeys(befores[befores >= len(steps)].tolist(), ())  # the joins between steps
    held = [step for step in fixed if steps[step].status != "started"]
    behind = [(started[machines[step]], step) for step in held if machines[step] in started]
    front = in_order_of([*problem.pairs, *behind], keys)
    if problem.materials and held:
        front = behind_their_makers(problem.materials, front, [*problem.pairs, *behind])
    problem.front = modes[front]
    if not held:
        _let_runs_queue(problem, modes)
    return problem


def _key(problem: Problem, index: int, turn: int) -> tuple[Any, ...]:
    step, release = problem.steps[index], problem.release[index]
    if problem.goes_by_turns:  # Then only the order of the sequence keeps the times.
        return step.status != "started" or bool(step.setup), turn, step.status != "started", release
    time = problem.modes["time"][problem.modes_of(index)].min()
    return step.status != "started", release, release + time, turn


def _keys_in_loads(
    problem: Problem, keys: Mapping[int, tuple[Any, ...]], modes: Any
) -> dict[int, tuple[Any, ...]]:
    """No load of the front waits for a step, so its longest must lead it."""
    loads: dict[object, list[int]] = {}
    for step in keys:
        _, machine, _, _ = problem.modes[modes[step]].tolist()
        if problem.shop.machines[problem.named[machine]].capacity:
            load = machine, problem.steps[step].status == "started", problem.release[step]
            loads.setdefault(load, []).append(step)
    return {
        step: (*min(keys[each] for each in load), -problem.modes["time"][modes[step]], keys[step])
        for load in loads.values()
        for step in load
    }


def _let_runs_queue(problem: Problem, modes: Any) -> None:
    """Take the steps that are being set up out of the front, where they would take their operators
    before any other step could. A fixed start keeps each set-up going."""
    front = problem.modes["step"][problem.front].tolist()
    waited_for = problem.links["before"][np.isin(problem.links["after"], front)]
    freed = [step for step in front if step not in waited_for and _awaits_units(problem, step)]
    if not freed:
        return
    assert problem.staffing
    any_order = in_order_of(problem.pairs, dict.fromkeys(range(len(modes)), 0))
    problem.staffing.crew.fixed_starts[freed] = Timetable(problem, modes[any_order]).start[freed]
    problem.set_ups = modes[freed]
    problem.front = problem.front[~np.isin(problem.front, problem.set_ups)]


def _awaits_units(problem: Problem, index: int) -> bool:
    if index >= len(problem.steps) or not problem.has_phases:
        return False
    step, machine = problem.steps[index], machine_of(problem.steps[index])
    on = problem.shop.machines[problem.machine_index[str(machine)]]
    needs = [] if on.capacity else needs_on(step, machine, on.needs)  # A load stays together.
    return bool(step.setup) and len(step.times) == 1 and any(n.during == "run" for n in needs)
