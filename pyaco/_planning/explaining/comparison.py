"""How the orders of two plans compare. `diff`, planning again and advice all ask here."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np

from pyaco._model.ids import JobId
from pyaco._model.orders import Moment
from pyaco._model.times import instant_of
from pyaco._model.wording import days_between
from pyaco._planning.formulation.objectives import amount_of, value_of
from pyaco._planning.formulation.problem import Problem
from pyaco._planning.formulation.timetable import Timetable

SAME_TICKS = 1000  # a spreadsheet may have dropped the milliseconds


class Shipment(NamedTuple):
    """What a plan says of an order."""

    id: JobId
    end: Moment
    due: Moment | None
    is_late: bool


Shipments = Mapping[str, Shipment]  # by id, as text


@dataclass(frozen=True)
class Shift:
    """The order with this `id` ended at `before`, and ends at `after`. A plan that lacks it has
    None."""

    id: JobId
    before: float | datetime | None
    after: float | datetime | None

    @property
    def days(self) -> int | None:
        """How many calendar days later it ships. None unless both ends are dates."""
        return days_between(self.before, self.after)


def gathered(parts: Iterable[Shipment]) -> Shipments:
    """An order ships when the last of its steps and of its lots ends."""
    found: dict[str, Shipment] = {}
    for part in parts:
        known = found.setdefault(str(part.id), part)
        last = part if time_between(known.end, part.end) > 0 else known
        found[str(part.id)] = last._replace(is_late=part.is_late or known.is_late)
    return found


def shipments_in(table: Timetable) -> Shipments:
    orders, ends = table.problem.shop.orders, table.problem.timeline.moments(table.order_end)
    dues = table.problem.due
    moments = table.problem.timeline.moments(np.where(np.isfinite(dues), dues, 0))
    return gathered(
        Shipment(order.id, end, None if order.due is None else due, lateness > 0)
        for order, end, due, lateness in zip(
            orders, ends, moments, table.lateness.tolist(), strict=True
        )
    )


def time_between(first: Moment, last: Moment) -> float:
    """Return it in milliseconds, or as a plain number. A workbook knows only the wall clock."""
    if not (isinstance(first, datetime) and isinstance(last, datetime)):
        return last - first  # type: ignore[operator, return-value]
    if not (first.tzinfo and last.tzinfo):
        first, last = first.replace(tzinfo=None), last.replace(tzinfo=None)
    return instant_of(last, None) - instant_of(first, None)


def differs(one: Moment, other: Moment) -> bool:
    gap = abs(time_between(one, other))
    return gap >= SAME_TICKS if isinstance(one, datetime) else gap > 0


class Comparison:
    def __init__(self, old: Shipments, new: Shipments) -> None:
        self._old, self._new = old, new
        self._pairs = [(old[name], now) for name, now in new.items() if name in old]

    @property
    def shifts(self) -> list[Shift]:
        """List the orders whose end differs, then the new ones, and then those that are gone."""
        found = [
            Shift(now.id, was.end, now.end) for was, now in self._pairs if differs(was.end, now.end)
        ]
        found += [
            Shift(now.id, None, now.end) for name, now in self._new.items() if name not in self._old
        ]
        found += [
            Shift(was.id, was.end, None) for name, was in self._old.items() if name not in self._new
        ]
        return found

    @property
    def now_late(self) -> tuple[JobId, ...]:
        return tuple(now.id for was, now in self._pairs if now.is_late and not was.is_late)

    @property
    def now_on_time(self) -> tuple[JobId, ...]:
        return tuple(now.id for was, now in self._pairs if was.is_late and not now.is_late)

    def values(self, first: Problem, objective: str) -> tuple[float, float] | None:
        """Return both values of the orders that both plans have, on the first plan's calendar.

        More hours lengthen a plan's own clock, on which the same ends would look later.
        """
        names = [str(order.id) for order in first.shop.orders]
        shared = [k for k, name in enumerate(names) if name in self._old and name in self._new]
        if not shared:
            return None
        orders, found = first.orders[shared], []
        for plan in self._old, self._new:
            own = [plan[names[k]] for k in shared]
            ends = first.timeline.ticks([each.end for each in own])
            dues = first.timeline.ticks([each.due for each in own], np.inf)
            worked = [first.time.worked_each(orders["calendar"], each) for each in (ends, dues)]
            found.append(value_of(objective, ends, worked[0] - worked[1], orders["weight"]))
        if not np.isfinite(found).all():
            return None
        before, after = (amount_of(value, objective, first.timeline) for value in found)
        return before, after
