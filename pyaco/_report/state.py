"""What a plan's JSON and workbook hold beside its rows, so that it can be read again whole."""

from dataclasses import asdict, astuple, replace
from typing import Any

import numpy as np

from pyaco._intake.stored_plans import StoredPlan, stored_cell
from pyaco._io.formats.shop_documents import document_of
from pyaco._model.plan_columns import CREW_COLUMNS
from pyaco._planning.quotes import Dates
from pyaco._report.description import Description
from pyaco._util.arrays import Times


def state_of(plan: Description) -> dict[str, Any]:
    """Times with dates are instants, so that a repeated hour is no riddle."""
    solution, timeline, steps = plan.solution, plan.timeline, plan.row_steps
    times = zip(*(_stored_times(plan, e) for e in (plan.table.start, plan.table.end)), strict=True)
    staffing = None
    if plan.holdings and plan.has_needs:
        phases = (_stored_times(plan, plan.holdings.phases[name]) for name in CREW_COLUMNS[:2])
        staffing = list(zip(*phases, (row[11] for row in plan.rows), strict=True))
    own = plan.own_from
    quote = solution.quote and _stored_quote(plan, solution.quote)
    occasional: dict[str, Any] = {
        "tried": solution.tried,
        "instructions": solution.instructions,
        "quote": quote,
    }
    occasional |= {"short": list(map(astuple, plan.record.short)), "counted": plan.record.counted}
    occasional |= {"prefers_first": solution.wishes.prefers_first}
    return document_of(plan.shop) | {
        "headers": plan.record.headers,
        "has_steps": plan.has_steps,
        "remarks": plan.record.remarks,
        "steps": [
            [*place, row[0], *time, *row[6:8], list(map(stored_cell, row[own:]))]
            for place, row, time in zip(plan.row_places, plan.rows, times, strict=True)
        ],
        "turns": plan.table.turns[steps].tolist(),
        "staffing": staffing,
        "objective": solution.objective,
        "seed": solution.seed,
        "frozen": solution.frozen,
        "changes": solution.changes and asdict(solution.changes),
        "advice": solution.advice,
        **{key: value for key, value in occasional.items() if value},
        **({} if plan.margin is None else {"margin": plan.margin}),
        "ticks_per_unit": timeline.per_unit,
        "parts": [
            [bound, finding.stop_reason]
            for bound, finding in zip(solution.bounds, solution.findings, strict=True)
        ],
    }


def _stored_times(plan: Description, by_step: Times) -> list[Any]:
    ticks, timeline = by_step[plan.row_steps], plan.timeline
    return (
        list((ticks.astype(np.int64) + timeline.zero).tolist())
        if timeline.origin
        else timeline.amounts(ticks)
    )


def _stored_quote(plan: Description, dates: Dates) -> list[Any]:
    """Its moments are in ticks."""
    ticks = plan.timeline.ticks
    delayed = [[each.id, *ticks(each[1:]).tolist()] for each in dates.delayed]
    return [dates.id, *ticks([dates.safe, dates.earliest]).tolist(), delayed]


def as_stored(plan: Description) -> StoredPlan:
    """Return a plan as it would be read from its JSON."""
    solution, rows = plan.solution, plan.bookings
    if not solution.knows_progress:
        rows = [row._replace(step=row.step if plan.has_steps else None) for row in rows]
        return StoredPlan("the plan", rows, done=list(plan.record.done))
    state = {"changes": solution.changes}
    found = StoredPlan("the plan", rows, plan.shop, state, rows, done=[])
    return replace(
        found, objective=solution.objective, instructions=solution.instructions, margin=plan.margin
    )


def done_before(plan: Description) -> list[tuple[str, str]]:
    """List the orders and steps that were over by the start of a plan that was made again."""
    done = plan.shop.done if plan.solution.changes else ()
    return [*plan.record.done, *((str(each.order), str(each.step)) for each in done)]
