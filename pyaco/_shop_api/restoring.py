"""From a stored plan back to its solution."""

from dataclasses import replace
from typing import Any, cast, get_args

from pyaco._intake.matching import respelled
from pyaco._intake.stored_plans import StoredPlan
from pyaco._model.ids import JobId, name_of
from pyaco._model.orders import MAX_AMOUNT, Moment
from pyaco._model.periods import MAX_YEARS
from pyaco._model.result import StopReason
from pyaco._model.times import plain
from pyaco._planning.formulation.front import with_front
from pyaco._planning.formulation.objectives import meets
from pyaco._planning.formulation.parts import parts_of
from pyaco._planning.formulation.problem import Problem, in_order_of
from pyaco._planning.formulation.timetable import StatedTimes, Timetable
from pyaco._planning.formulation.working_time import YEAR
from pyaco._planning.progress.changes import Changes
from pyaco._planning.quotes import Dates, Delayed
from pyaco._planning.search.searcher import Finding
from pyaco._planning.solution import Advice, Solution, Wishes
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
    changes = None if state["changes"] is None else _changes_of(state["changes"])
    advice = None if state["advice"] is None else tuple(_advice_of(*e) for e in state["advice"])
    seed, frozen = (checks.whole(name, state[name], 0) for name in ("seed", "frozen"))
    return replace(
        Solution(table, objective, tuple(findings), seed, (), changes, advice, frozen),
        quote=_quote_of(table, *state["quote"]) if "quote" in state else None,
        wishes=Wishes(plan.margin, bool(state.get("prefers_first"))),
        instructions=tuple(plan.instructions),
        tried=tuple(map(str, state.get("tried", ()))),
    )


def _quote_of(table: Timetable, name: Any, safe: Any, earliest: Any, delayed: Any) -> Dates:
    latest = MAX_YEARS * YEAR if table.problem.timeline.origin else MAX_AMOUNT

    def moment(ticks: Any) -> Moment:
        return table.problem.timeline.moment(checks.real("a quoted time", ticks, 0, latest))

    others = (
        Delayed(_id(order), moment(before), moment(after)) for order, before, after in delayed
    )
    return Dates(_id(name), moment(safe), moment(earliest), tuple(others))


def _id(stored: Any) -> JobId:
    return name_of(stored, "order's id")


def _changes_of(stored: dict[str, Any]) -> Changes:
    def checked(name: str, value: Any) -> Any:
        if name == "days":
            return tuple((_id(order), int(days)) for order, days in value)
        if name == "steps":
            return tuple((_id(o), s if isinstance(s, float) else _id(s)) for o, s in value)
        is_list = name in ("moved", "new", "now_late", "now_on_time")
        return tuple(map(_id, list.copy(value))) if is_list else checks.whole(name, value, 0)

    return Changes(**{name: checked(name, value) for name, value in stored.items()})


def _advice_of(text: Any, flags: Any, value: Any, late: Any, compared: Any = None) -> Advice:
    words = tuple(map(str, flags))
    values = [
        v if v is None else plain(checks.real("a value", v, -MAX_AMOUNT)) for v in (value, compared)
    ]
    return Advice(str(text), words, values[0] or 0, checks.whole("late", late, 0), values[1])


def _table_of(plan: StoredPlan) -> Timetable:
    assert plan.shop
    problem = Problem(plan.shop)
    rows = respelled(replace(plan, rows=plan.planned_rows), plan.shop).rows
    steps = [int(problem.first_step[row.place[0]]) + row.place[1] for row in rows if row.place]
    rows = [row for _, row in sorted(zip(steps, rows, strict=True), key=lambda each: each[0])]
    modes, turns = problem.first_mode[:-1].copy(), dict.fromkeys(range(len(problem.release)), -1)
    ends: set[object] = set()
    for step, row in sorted(enumerate(rows), key=lambda each: each[1].turn or 0):
        mode_on = problem.mode_in_load if (row.machine, row.end) in ends else problem.mode_on
        modes[step], turns[step] = mode_on(step, row.machine), row.turn or 0
        ends.add((row.machine, row.end))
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
