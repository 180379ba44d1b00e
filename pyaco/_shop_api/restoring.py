"""From a stored plan back to its solution."""

from dataclasses import replace
from typing import Any, cast, get_args

from pyaco._intake.matching import respelled
from pyaco._intake.stored_plans import StoredPlan
from pyaco._model.result import StopReason
from pyaco._planning.formulation.front import with_front
from pyaco._planning.formulation.objectives import meets
from pyaco._planning.formulation.parts import parts_of
from pyaco._planning.formulation.problem import Problem, in_order_of
from pyaco._planning.formulation.timetable import StatedTimes, Timetable
from pyaco._planning.progress.changes import Changes
from pyaco._planning.quotes import Dates, Delayed
from pyaco._planning.search.searcher import Finding
from pyaco._planning.solution import Advice, Solution
from pyaco._shop_api.verification import violations_in
from pyaco._solver.native.shops import OBJECTIVES
from pyaco._util import checks
from pyaco._util.errors import InputError


def solution_in(plan: StoredPlan) -> Solution:
    """The stored times are the truth. They are refused only if they break a rule of their shop."""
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
    return replace(
        Solution(table, objective, tuple(findings), seed, (), changes, advice, frozen),
        quote=state.get("quote") and _quote_of(table, *state["quote"]),
        instructions=tuple(plan.instructions),
        tried=tuple(map(str, state.get("tried", ()))),
    )


def _quote_of(table: Timetable, name: Any, safe: float, earliest: float, delayed: Any) -> Dates:
    moment = table.problem.timeline.moment
    others = (Delayed(order, moment(before), moment(after)) for order, before, after in delayed)
    return Dates(name, moment(safe), moment(earliest), tuple(others))


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if type(value) is list else value


def _table_of(plan: StoredPlan) -> Timetable:
    assert plan.shop
    problem = Problem(plan.shop)
    rows = respelled(replace(plan, rows=plan.planned_rows), plan.shop).rows
    steps = [int(problem.first_step[row.place[0]]) + row.place[1] for row in rows if row.place]
    rows = [row for _, row in sorted(zip(steps, rows, strict=True), key=lambda each: each[0])]
    modes, turns = problem.first_mode[:-1].copy(), dict.fromkeys(range(len(problem.release)), -1)
    for step, row in enumerate(rows):
        modes[step], turns[step] = problem.mode_on(step, row.machine), row.turn or 0
    with_front(problem, turns)
    sequence = modes[in_order_of(problem.pairs, turns)]
    phases = StatedTimes._fields if plan.has_needs else ("start", "start", "start", "end")
    times = StatedTimes(*(problem.timeline.ticks([getattr(r, n) for r in rows]) for n in phases))
    table = Timetable(problem, sequence, stated=times)
    units = {step: row.holds for step, row in enumerate(rows)}
    if any(table.holds_of(step) != holds for step, holds in units.items()):
        table = Timetable(problem, sequence, units, times)
    if violations := violations_in(table):
        raise InputError(f"its times do not fit its shop. {violations[0].removesuffix('.')}")
    return table
