"""From a stored plan back to its solution."""

from typing import Any, cast, get_args

import numpy as np

from pyaco._intake.stored_plans import StoredPlan
from pyaco._model.result import StopReason
from pyaco._planning.formulation.objectives import meets
from pyaco._planning.formulation.parts import parts_of
from pyaco._planning.formulation.problem import Problem, in_link_order
from pyaco._planning.formulation.timetable import Timetable
from pyaco._planning.progress.changes import Changes
from pyaco._planning.search.searcher import Finding
from pyaco._planning.solution import Advice, Solution
from pyaco._solver.native.shops import OBJECTIVES
from pyaco._util import checks
from pyaco._util.errors import InputError


def solution_in(plan: StoredPlan) -> Solution:
    """Time the stored sequence anew, and refuse it unless that gives the stored times."""
    state, table = plan.state, _table_of(plan)
    objective = checks.one_of("objective", state["objective"], OBJECTIVES)
    scale = table.problem.timeline.per_unit / checks.whole(
        "ticks_per_unit", state["ticks_per_unit"], 1
    )
    findings = []
    for part, (bound, reason) in zip(
        parts_of(table.problem, objective), state["parts"], strict=True
    ):
        value, bound = (
            table.value_of(part),
            float(bound) * (1 if part.objective == "late" else scale),
        )
        if not meets(bound, value, part.objective):
            raise InputError("its bound does not fit its value")
        reason = cast(StopReason, checks.one_of("stop_reason", reason, get_args(StopReason)))
        findings.append(Finding(table.sequence_of(part), value, bound, reason))
    changes, advice = state["changes"], state["advice"]
    if changes is not None:
        fields: dict[str, Any] = {
            name: _frozen(each) if type(each) is list else int(each)
            for name, each in changes.items()
        }
        changes = Changes(**fields)
    if advice is not None:
        advice = tuple(
            Advice(str(text), tuple(map(str, flags)), *figures) for text, flags, *figures in advice
        )
    seed, frozen = (checks.whole(name, state[name], 0) for name in ("seed", "frozen"))
    return Solution(table, objective, tuple(findings), seed, (), changes, advice, frozen)


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if type(value) is list else value


def _table_of(plan: StoredPlan) -> Timetable:
    assert plan.shop
    problem, rows = Problem(plan.shop), plan.planned_rows
    steps = [int(problem.first_step[row.place[0]]) + row.place[1] for row in rows if row.place]
    if sorted(steps) != list(range(len(problem.steps))):
        raise InputError("its steps do not fit its shop")
    modes, turns = problem.first_mode[:-1].copy(), dict.fromkeys(range(len(problem.release)), -1)
    for step, row in zip(steps, rows, strict=True):
        modes[step], turns[step] = problem.mode_on(step, row.machine), row.turn or 0
    problem.fix_front(turns)
    order = in_link_order(problem.links, turns)
    table = Timetable(problem, modes[order])
    if not np.array_equal(
        table.end[steps], problem.timeline.ticks([row.completion for row in rows])
    ):
        raise InputError("its times do not fit its shop")
    return table
