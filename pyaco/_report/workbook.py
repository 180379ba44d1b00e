"""A plan as a workbook: a summary, all orders, the late ones, each machine's list, and a record."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any

import numpy as np

from pyaco._intake.stored_plans import DONE_LABEL, RECORD_SHEET, packed
from pyaco._io.formats import xlsx
from pyaco._io.source import flag
from pyaco._io.tables.dates import has_clock, is_date, parse_dates
from pyaco._model.plan_columns import PLAN_COLUMNS, STATE_SHEET
from pyaco._model.wording import as_due, with_unit
from pyaco._report import news, sentences, supply_lists
from pyaco._report.description import Description, Lane
from pyaco._report.floor_lists import Floor, ListOptions
from pyaco._report.state import done_before, state_of
from pyaco._util.errors import InputError

_SHOWN_DECIMALS = 3
_WIDEST_TEXT = 90
_STATE_PIECE = 8000  # characters in a cell
_NUMBERS = {mark: re.compile(rf"-?(0|[1-9]\d{{0,13}})([{mark}]\d{{1,9}})?") for mark in ".,"}


def workbook(plan: Description, lists: ListOptions) -> bytes:
    """The machines get their sheets' names first, so that another sheet gives way."""
    machines = list(_machine_sheets(plan))
    taken = {sheet.title.casefold() for sheet in machines}
    orders, late = _order_sheets(plan)
    own: list[xlsx.Sheet | xlsx.Handouts] = [orders, late, *_floor_sheets(plan, lists)]
    own += [*_supply_sheets(plan), *_resource_sheets(plan), _record_sheet(plan)]
    others = [
        sheet._replace(title=f"{sheet.title} (plan)") if sheet.title.casefold() in taken else sheet
        for sheet in own
    ]
    sheets = [_summary_sheet(plan), *others[:-1], *machines, others[-1]]
    return xlsx.write_book(
        [*sheets, _state_sheet(plan)] if plan.solution.knows_progress else sheets
    )


def _state_sheet(plan: Description) -> xlsx.Sheet:
    text = packed(state_of(plan))
    cells = ([text[k : k + _STATE_PIECE]] for k in range(0, len(text), _STATE_PIECE))
    return xlsx.Sheet(
        STATE_SHEET, [["What --previous reads. Do not edit."], *cells], is_hidden=True
    )


def _rounded(amount: float | None) -> float | None:
    """Unless that would hide it."""
    return amount and (round(amount, _SHOWN_DECIMALS) or amount)


def _on_the_wall(moment: Any) -> Any:
    """The wall clock is all that a spreadsheet knows."""
    return moment.replace(tzinfo=None) if isinstance(moment, datetime) and moment.tzinfo else moment


def _typed(cells: Sequence[Any], date_order: str | None) -> Sequence[Any]:
    """A text file's column as numbers or dates, if all of it is plainly so. 007 stays text."""
    texts = [cell for cell in dict.fromkeys(cells) if isinstance(cell, str) and cell]
    values: list[Any] = []
    for mark, pattern in _NUMBERS.items():
        is_grouped = all(re.fullmatch(r"-?\d+|-?[1-9]\d{0,2}[.,]\d{3}", text) for text in texts)
        if all(map(pattern.fullmatch, texts)) and not (is_grouped and mark in "".join(texts)):
            values = values or [float(t.replace(",", ".")) if mark in t else int(t) for t in texts]
    if not values and all(map(is_date, texts)):
        with suppress(InputError):
            dates = zip(texts, parse_dates(texts, date_order), strict=True)
            values = [moment if has_clock(text) else moment.date() for text, moment in dates]
    typed = dict(zip(texts, values, strict=False))
    return [typed.get(cell, cell) for cell in cells] if typed else cells


def _machine_sheets(plan: Description) -> Iterator[xlsx.Sheet]:
    columns: list[Sequence[Any]] = list(zip(*plan.rows, strict=True))
    shown: dict[int, Callable[[Any], Any]] = dict.fromkeys(
        (2, 3, 9, 10) if plan.has_needs else (2, 3), _on_the_wall
    )
    shown |= dict.fromkeys((5, 6, 7), _rounded) | {4: lambda due: _on_the_wall(as_due(due))}
    for position, convert in shown.items():
        columns[position] = list(map(convert, columns[position]))
    date_order = dict(plan.solution.settings).get("date_order")
    own = plan.own_from
    columns[own:] = [_typed(cells, date_order) for cells in columns[own:]]
    rows = list(zip(*columns, strict=True))
    timed = PLAN_COLUMNS[5:] if plan.shop.origin else PLAN_COLUMNS[2:]
    header = [with_unit(name, plan.unit) if name in timed else name for name in plan.header]
    for lane in plan.lanes_in_flow:
        late = set(np.flatnonzero(plan.is_late[plan.problem.order_of[lane.steps]]).tolist())
        yield xlsx.Sheet(str(lane.name) or "Plan", [header, *rows[lane.rows]], True, late)


def _order_sheets(plan: Description) -> tuple[xlsx.Sheet, xlsx.Sheet]:
    lateness = (with_unit(f"{kind} lateness", plan.unit) for kind in ("working", "calendar"))
    header = ["order", "end", "due", *lateness, "weight", "reason", "days late", "customer"]
    elapsed = plan.timeline.amounts(plan.table.order_end - plan.problem.due)
    rows = [
        [
            order.id,
            _on_the_wall(plan.ends[k]),
            _on_the_wall(as_due(plan.dues[k])),
            _rounded(plan.latenesses[k]),
            None if plan.dues[k] is None else _rounded(elapsed[k]),
            order.weight,
            sentences.reason(plan, k) if plan.is_late[k] else None,
            plan.days_late[k],
            plan.own_columns.of_order(k, "customer"),
        ]
        for k, order in enumerate(plan.shop.orders)
    ]
    late = [rows[order] for order in plan.latest_orders]
    shape: dict[str, Any] = {"widest": _WIDEST_TEXT, "wrapped": header.index("reason")}
    return (
        xlsx.Sheet("Orders", [header, *rows], True, set(plan.late_orders), **shape),
        xlsx.Sheet("Late", [header, *late], True, **shape),
    )


def _floor_sheets(plan: Description, options: ListOptions) -> Iterator[xlsx.Handouts]:
    """Only a plan with dates has next days. The machines' own sheets hold all of any plan."""
    floor = Floor(plan, options)
    lists = floor.lists() if floor.period else []
    for title, is_of_people in ("Lists by machine", False), ("Lists by person", True):
        own = [each for each in lists if each.is_of_a_person == is_of_people]
        if own:
            yield xlsx.Handouts(
                title, [(floor.heading_of(each), [each.header, *each.rows]) for each in own]
            )


def _supply_sheets(plan: Description) -> Iterator[xlsx.Sheet]:
    for each in supply_lists.listings(plan):
        rows = (list(map(_on_the_wall, row)) for row in each.rows)
        yield xlsx.Sheet(each.title, [each.header, *rows], True)
    corners: list[Sequence[object]] = []
    charts = []
    for material, times, levels in supply_lists.stock_lines(plan):
        charts.append(range(len(corners), len(corners) + len(levels)))
        moments = map(_on_the_wall, plan.timeline.moments(times))
        corners += ((material, *corner) for corner in zip(moments, levels, strict=True))
    if charts:
        yield xlsx.Sheet(
            "Stock over time", [("material", "at", "level"), *corners], True, charts=charts
        )


def _resource_sheets(plan: Description) -> Iterator[xlsx.Sheet]:
    if plan.unit_loads:
        rows = [
            [each.name, each.steps, _rounded(each.work), round(100 * each.load)]
            for each in plan.unit_loads
        ]
        header = ["unit", "steps", with_unit("all work", plan.unit), "load (%)"]
        yield xlsx.Sheet("Resource loads", [header, *rows], True)


def _summary_sheet(plan: Description) -> xlsx.Sheet:
    lanes = plan.lanes_in_flow
    lines = [_summary_line(plan, lane) for lane in lanes]
    lead = [("Doubt", doubt) for doubt in plan.doubts]
    lead += [("Quote", text) for text in news.quote(plan)]
    lead.append(("Verdict", sentences.verdict(plan)))
    notes = [("Changes", text) for text in news.changes(plan)]
    notes += supply_lists.notes(plan)
    notes.append(("Plan", f"{sentences.opening(plan)} {sentences.quality(plan)}"))
    notes += [("Note", text) for text in sentences.remarks(plan)]
    notes += [("Advice", text) for text in sentences.advice(plan)]
    if plan.is_plain:
        for lane in lanes:
            texts = [f"{label}: {text}" for label, text in sentences.facts(plan, lane).items()]
            notes += [("", ""), (str(lane.name), texts[0]), *(("", text) for text in texts[1:])]
    else:
        label = "As read" if plan.doubts else "Proved"
        notes += [(label, sentences.overload(plan, each)) for each in plan.overloads]
    late = {k for k, lane in enumerate(lanes) if plan.is_plain and plan.is_late[lane.orders].any()}
    rows = [list(line.values()) for line in lines]
    header = list(lines[0])
    # It says nothing to a planner, but a released program may read it.
    hidden = [header.index("could be less")]
    return xlsx.Sheet("Summary", [header, *rows], True, late, notes, lead, hidden_columns=hidden)


def _summary_line(plan: Description, lane: Lane) -> dict[str, object]:
    orders = plan.problem.order_of[lane.steps]
    lateness = plan.table.lateness[orders]
    worst = int(orders[lateness.argmax()])
    return {
        "machine": lane.name,
        "orders": len(lane.orders),
        "late": int(plan.is_late[lane.orders].sum()),
        "worst order": plan.shop.orders[worst].id if lateness.max() > 0 else None,
        **({"its days late": plan.days_late[worst]} if plan.shop.origin else {}),
        with_unit("worst lateness", plan.unit): _rounded(
            plan.timeline.amount(max(lateness.max(), 0))
        ),
        "could be less": sentences.could_be_better(plan, lane),
        with_unit("all work", plan.unit): _rounded(lane.work),
        with_unit("changeovers", plan.unit): _rounded(lane.changeovers),
        "load (%)": round(100 * (lane.load if lane.load_to_due is None else lane.load_to_due)),
        "ends": _on_the_wall(lane.end),
    }


def _record_sheet(plan: Description) -> xlsx.Sheet:
    record = plan.record
    rows: list[list[object]] = [
        ["doubt", None, piece] for doubt in plan.doubts for piece in xlsx.in_pieces(doubt)
    ]
    rows += [["setting", flag(name), value] for name, value in plan.solution.settings]
    rows += [["column", use.header, f"read as {use.field}"] for use in record.uses if use.field]
    rows += [["unused column", use.header, use.table] for use in record.uses if not use.field]
    rows += [["join", None, text] for text in record.joins]
    rows += [[DONE_LABEL, *each] for each in done_before(plan)]
    return xlsx.Sheet(
        RECORD_SHEET, [["what", "name", "value"], *rows], True, widest=_WIDEST_TEXT, wrapped=2
    )
