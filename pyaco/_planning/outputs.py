"""A plan as a table, as a workbook and as JSON."""

import re
from collections import UserString
from collections.abc import Iterable, Sequence
from datetime import datetime, time, timedelta
from typing import Any

from pyaco._io.formats import json_documents, xlsx
from pyaco._io.tables.columns import PLAN_COLUMNS
from pyaco._io.writing import encode_table
from pyaco._model.rounding import Rounding
from pyaco._planning import wording
from pyaco._planning.machines import MachinePlan

_AMOUNTS = ("lateness", "work", "changeover")
_NEGATIVE = re.compile(r"-\d+([.,]\d+)?")
_SHOWN_DECIMALS = 3


def encode(machines: Sequence[MachinePlan], format: str) -> bytes:
    if format == "xlsx":
        return xlsx.write_book([_summary_sheet(machines), *map(_machine_sheet, machines)])
    rows = [
        {name: _plain(value) for name, value in row.items()} for m in machines for row in m.rows
    ]
    if format == "json":
        return _document(machines, rows)
    header = list({name: None for each in machines for name in _header(each)})
    cells = ([_unguarded(row.get(name)) for name in header] for row in rows)
    return encode_table([header, *cells], format, "plan")


def _header(plan: MachinePlan) -> list[str]:
    return [*PLAN_COLUMNS, *(name for name, _ in plan._columns)]


def _plain(value: object) -> object:
    if not isinstance(value, timedelta):
        return value
    minutes, seconds = divmod(round(value.total_seconds()), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def _unguarded(value: object) -> object:
    """A negative number in a text file is no formula, and needs no apostrophe."""
    return UserString(value) if isinstance(value, str) and _NEGATIVE.fullmatch(value) else value


def _document(machines: Sequence[MachinePlan], rows: Iterable[dict[str, Any]]) -> bytes:
    jobs = machines[0].schedule.instance
    fields = {
        "start": jobs.origin or 0,
        "time_unit": jobs.time_unit,
        "summary": wording.opening(machines),
        "machines": list(map(_figures, machines)),
        "orders": rows,
    }
    return json_documents.encode(fields, version=2)


def _figures(plan: MachinePlan) -> dict[str, Any]:
    schedule, tidy = plan.schedule, Rounding(plan.schedule.instance)
    return {
        "machine": plan.machine,
        "calendar": schedule.instance.calendar,
        "sequence": schedule.sequence,
        "lmax": tidy(schedule.lmax),
        "lower_bound": plan.lower_bound,
        "status": plan.status,
        "stop_reason": plan.result.stop_reason,
        "late_jobs": schedule.late_jobs,
        "total_lateness": schedule.total_lateness,
        "total_changeover": schedule.total_changeover,
        "load": plan.load,
        "explanation": plan.explanation and plan.explanation._asdict(),
        "summary": " ".join(wording.facts(plan).values()),
    }


def _with_unit(name: str, plan: MachinePlan) -> str:
    unit = plan.schedule.instance.time_unit
    return f"{name} ({wording.UNIT_SIGNS[unit]})" if unit else name


def for_people(column: str, value: Any) -> object:
    """On the wall clock, which is all that a spreadsheet knows, and with few decimals."""
    if column == "due" and isinstance(value, datetime) and value.time() == time():
        return (value - timedelta(days=1)).date()  # as a due date, a day means its end
    if isinstance(value, datetime):
        return value.replace(tzinfo=None)
    if column in _AMOUNTS and value:
        return _rounded(value)
    return None if value == "" else value


def _rounded(amount: float) -> float:
    """Unless that would hide it."""
    return round(amount, _SHOWN_DECIMALS) or amount


def _machine_sheet(plan: MachinePlan) -> xlsx.Sheet:
    rows = plan.rows
    late = {index for index, row in enumerate(rows) if (row["lateness"] or 0) > 0}
    has_dates = plan.schedule.instance.origin is not None
    timed = PLAN_COLUMNS[5 if has_dates else 2 :]
    header = [_with_unit(name, plan) if name in timed else name for name in _header(plan)]
    cells = [list(map(for_people, row, row.values())) for row in rows]
    return xlsx.Sheet(str(plan.machine) or "Plan", [header, *cells], True, late)


def _summary_sheet(machines: Sequence[MachinePlan]) -> xlsx.Sheet:
    lines = list(map(_summary_line, machines))
    notes = [("Plan", wording.opening(machines))]
    for each in machines:
        texts = [f"{label}: {text}" for label, text in wording.facts(each).items()]
        notes += [("", ""), (str(each.machine), texts[0]), *(("", text) for text in texts[1:])]
    rows = [list(map(for_people, line, line.values())) for line in lines]
    late = {index for index, each in enumerate(machines) if each.schedule.late_jobs}
    return xlsx.Sheet("Summary", [list(lines[0]), *rows], True, late, notes)


def _summary_line(plan: MachinePlan) -> dict[str, object]:
    schedule, tidy = plan.schedule, Rounding(plan.schedule.instance)
    return {
        "machine": plan.machine,
        "orders": len(schedule),
        "late": schedule.late_jobs,
        "worst order": wording.worst_order(schedule) if schedule.late_jobs else None,
        _with_unit("worst lateness", plan): _rounded(max(tidy(schedule.lmax), 0)),
        "could be less": wording.could_be_better(plan),
        _with_unit("all work", plan): _rounded(tidy(schedule.instance.processing.sum())),
        _with_unit("changeovers", plan): _rounded(schedule.total_changeover),
        "load (%)": round(100 * plan.load),
        "ends": wording.last_completion(schedule),
    }
