"""What a list says of the steps that are over: which they are, and when they ended."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import datetime, time, timedelta

import numpy as np

from pyaco._intake.building.amounts import Amounts
from pyaco._intake.building.joins import Join
from pyaco._intake.doubts import Inquiry
from pyaco._io.source import located
from pyaco._io.tables.dates import has_clock, is_date, parse_dates
from pyaco._io.tables.grid import Cell
from pyaco._io.tables.labels import unguarded
from pyaco._io.tables.numbers import readings_of
from pyaco._model.orders import DoneStep
from pyaco._model.times import instant_of, plain_list


def done_steps(
    join: Join, wanted: Collection[str], start: datetime, unit: str | None
) -> Iterator[DoneStep]:
    """Yield the rows of a join that are of the `wanted` orders, once for each step."""
    join = join.take(np.flatnonzero([str(cell) in wanted for cell in join.cells("id")]))
    if not len(join):
        return
    fields = {"wait", "longest_wait", "quantity"}
    members = (each._replace(fields=each.fields & fields) for each in join.members)
    amounts = Amounts(replace(join, members=tuple(members)), start, Inquiry(), unit)
    waits = plain_list(amounts.wait)
    limits = [None if math.isnan(each) else each for each in amounts.given("longest_wait").tolist()]
    labels = join.cells("step" if "step" in join.fields else "operation")
    ends = _ends(join, start) if any(waits) or "longest_wait" in join.fields else {}
    rows = zip(join.cells("id"), labels, join.cells("finished"), waits, limits, strict=True)
    for order, label, finished, wait, limit in {row[:2]: row for row in rows}.values():
        number = min(readings_of(label), default=None)
        name = unguarded(str(order)), str(label) if label != "" else 1
        yield DoneStep(
            *name, ended=ends.get(finished), wait=wait, number=number, longest_wait=limit
        )


def _ends(join: Join, start: datetime) -> dict[Cell, datetime]:
    """A step that ended on a day may have ended at its end, but not after the plan's start."""
    member = join.member_with("finished")
    if member is None:
        return {}
    # The due dates may settle the order of day and month.
    cells = list(filter(is_date, dict.fromkeys([*join.cells("finished"), *join.cells("due")])))
    with located(member.table.source):
        moments = parse_dates(cells, member.table.source.date_order)
    return {
        cell: min(day_end(cell, moment), start, key=lambda each: instant_of(each, start.tzinfo))
        for cell, moment in zip(cells, moments, strict=True)
    }


def day_end(cell: Cell, moment: datetime) -> datetime:
    """Return the end of its day if a cell has only a date, and else its moment."""
    is_day = not has_clock(cell) or (type(cell) is datetime and cell.time() == time())
    return moment + timedelta(days=1) if is_day and moment.year < 9999 else moment
