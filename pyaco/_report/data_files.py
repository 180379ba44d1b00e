"""A plan for programs: as CSV or TSV, and as JSON."""

import math
import re
from collections import UserString
from dataclasses import asdict
from datetime import timedelta
from typing import Any

from pyaco._io.formats import json_documents
from pyaco._io.writing import encode_table
from pyaco._planning.quotes import Dates
from pyaco._planning.search.first_machines import off_first_machines
from pyaco._report import sentences
from pyaco._report.description import Description, Lane
from pyaco._report.entries import delay_of, purchases_in
from pyaco._report.state import done_before, state_of
from pyaco._report.supply_lists import releases

_NEGATIVE = re.compile(r"-\d+([.,]\d+|(:\d\d)+)?")


def plain_cell(value: object) -> object:
    """What neither JSON nor a text table has a form for, as text."""
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
        sign = "-" if value < timedelta(0) else ""
        return f"{sign}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, str) and not value.isascii():
        return value.encode(errors="backslashreplace").decode()  # a lone surrogate
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def _unguarded(value: object) -> object:
    """A negative number in a text file is no formula, and needs no apostrophe."""
    value = plain_cell(value)
    is_negative = isinstance(value, str) and value[:1] == "-" and _NEGATIVE.fullmatch(value)
    return UserString(value) if is_negative else value


def table(plan: Description, format: str) -> bytes:
    cells = (list(map(_unguarded, row)) for row in plan.rows)
    return encode_table([plan.header, *cells], format, "plan")


def document(plan: Description) -> bytes:
    solution = plan.solution
    header = list(map(plain_cell, plan.header))
    fields = {
        "start": plan.shop.origin or 0,
        "time_unit": plan.unit,
        "doubts": list(map(plain_cell, plan.doubts)),
        "summary": sentences.opening(plan),
        "objective": solution.objective,
        "value": solution.amount(solution.value),
        "lower_bound": solution.amount(solution.lower_bound),
        "status": "optimal" if solution.is_optimal() else "feasible",
        "advice": [each.as_dict() for each in solution.advice or ()],
        "late_orders": [_late_order(plan, order) for order in plan.late_orders],
        "machines": [_machine(plan, lane) for lane in plan.lanes],
        "orders": [dict(zip(header, map(plain_cell, row), strict=True)) for row in plan.rows],
        **({"done": done} if (done := done_before(plan)) else {}),
        **({"changes": asdict(solution.changes)} if solution.changes else {}),
        **({"quote": _quote(solution.quote)} if solution.quote else {}),
        **({"carried": carried} if (carried := _carried(plan)) else {}),
        **_supply(plan),
        "assumes": sentences.assumptions(plan),
        **({"state": state_of(plan)} if solution.knows_progress else {}),
    }
    fits_version_2 = plan.is_plain and solution.objective == "lateness"
    has_overtime = any(lane.calendar and lane.calendar.open for lane in plan.lanes)
    return json_documents.encode(fields, version=2 if fits_version_2 and not has_overtime else 3)


def _supply(plan: Description) -> dict[str, Any]:
    found: dict[str, Any] = {}
    if plan.shop.materials:
        found["purchases"] = list(map(asdict, purchases_in(plan)))
        found["short"] = list(map(asdict, plan.record.short))
    if plan.margin is not None:
        found["releases"] = [{"id": row[0], "release": row[1]} for row in releases(plan)]
    if plan.solution.wishes.prefers_first:
        found["left_first_machine"] = len(off_first_machines(plan.table))
    return found


def _carried(plan: Description) -> list[list[str]]:
    said = (each for each in plan.solution.instructions if each.is_carried)
    return [[f"--{each.flag}", each.value] for each in said]


def _quote(dates: Dates) -> dict[str, Any]:
    return dates._asdict() | {"delayed": [each.id for each in dates.delayed]}


def _late_order(plan: Description, order: int) -> dict[str, Any]:
    name, lateness = plan.shop.orders[order].id, plan.latenesses[order]
    delay = asdict(delay_of(plan, order))
    for queue in delay["queues"] if not plan.has_needs else ():
        del queue["resource"]
    for queue in delay["queues"] if not plan.problem.lots else ():
        del queue["rule"]
    return {"id": name, "lateness": lateness, **delay}


def _machine(plan: Description, lane: Lane) -> dict[str, Any]:
    """Its lateness is that of the orders that pass through it. Only a part has a bound."""
    solution, amount, part = plan.solution, plan.timeline.amount, lane.own_part
    lateness, explanation = plan.table.lateness[lane.orders], plan.explanation_of(lane)
    has_bound = part is not None and solution.parts[part].objective == "lateness"
    return {
        "machine": lane.name,
        "calendar": lane.calendar,
        "sequence": [row[1] for row in plan.rows[lane.rows]],
        "lmax": amount(lateness.max()) if math.isfinite(lateness.max()) else None,
        "lower_bound": amount(solution.bounds[part or 0]) if has_bound else None,
        "status": "optimal" if solution.is_optimal(part) else "feasible",
        "stop_reason": solution.findings[solution.part_of(lane.index)].stop_reason,
        "late_jobs": int((lateness > 0).sum()),
        "total_lateness": amount(lateness.clip(0).sum()),
        "total_changeover": lane.changeovers,
        "load": lane.load,
        "explanation": explanation and explanation._asdict(),
        "summary": " ".join(sentences.facts(plan, lane).values()),
    }
