"""What a plan's JSON and workbook hold beside its rows, so that it can be read again whole."""

from dataclasses import asdict
from typing import Any

from pyaco._intake.stored_plans import Row, StoredPlan, stored_cell
from pyaco._io.formats.shop_documents import document_of
from pyaco._model.orders import label_of
from pyaco._report.description import Description


def state_of(plan: Description) -> dict[str, Any]:
    """Times with dates are instants, so that a repeated hour is no riddle."""
    solution, timeline, steps = plan.solution, plan.timeline, plan.row_steps
    if timeline.origin:
        both = (plan.table.start[steps], plan.table.end[steps])
        times = list(
            zip(*((each.astype(int) + timeline.zero).tolist() for each in both), strict=True)
        )
    else:
        times = [row[2:4] for row in plan.rows]
    own = len(plan.header) - len(plan.record.headers)
    return document_of(plan.shop) | {
        "headers": plan.record.headers,
        "has_steps": plan.has_steps,
        "remarks": plan.record.remarks,
        "steps": [
            [*place, row[0], *time, *row[6:8], list(map(stored_cell, row[own:]))]
            for place, row, time in zip(plan.row_places, plan.rows, times, strict=True)
        ],
        "objective": solution.objective,
        "seed": solution.seed,
        "frozen": solution.frozen,
        "changes": solution.changes and asdict(solution.changes),
        "advice": solution.advice,
        "ticks_per_unit": timeline.per_unit,
        "parts": [
            [bound, finding.stop_reason]
            for bound, finding in zip(solution.bounds, solution.findings, strict=True)
        ],
    }


def as_stored(plan: Description) -> StoredPlan:
    """Return a plan as it would be read from its JSON."""
    solution, orders = plan.solution, plan.shop.orders
    rows = [
        Row._make((str(row[0]), str(row[1]), *row[2:8], str(label_of(orders[at[0]], at[1])), at))
        for row, at in zip(plan.rows, plan.row_places, strict=True)
    ]
    if not solution.knows_progress:
        rows = [row._replace(step=row.step if plan.has_steps else None) for row in rows]
        return StoredPlan("the plan", rows, done=list(plan.record.done))
    state = {"changes": solution.changes}
    return StoredPlan(
        "the plan", rows, plan.shop, state, rows, objective=solution.objective, done=[]
    )


def done_before(plan: Description) -> list[tuple[str, str]]:
    """List the orders and steps that were over by the start of a plan that was made again."""
    done = plan.shop.done if plan.solution.changes else ()
    return [*plan.record.done, *((str(each.order), str(each.step)) for each in done)]
