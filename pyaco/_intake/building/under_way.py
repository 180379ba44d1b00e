"""What is left of the steps that have started, by when they began or are expected to end."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

from pyaco._intake.doubts import Inquiry
from pyaco._model.calendar import working_day
from pyaco._model.lots import breaks_on
from pyaco._model.orders import Order, Step
from pyaco._model.periods import worked_since
from pyaco._model.progress import machine_of, whole_time, with_time_left
from pyaco._model.shop import Machine
from pyaco._model.times import instant_of


class Dates(NamedTuple):
    started: datetime | None
    expected_end: datetime | None


class UnderWay:
    def __init__(
        self, machines: Sequence[Machine], origin: datetime, unit: timedelta, inquiry: Inquiry
    ) -> None:
        self._machines = {machine.name: machine for machine in machines}
        self._origin, self._unit, self._inquiry = origin, unit, inquiry

    def rest_of(self, order: Order, dates: Mapping[int, Dates]) -> Order:
        """`dates` are by the first row of each step that has started."""
        if order.has_begun or not any(step._row in dates for step in order.steps):
            return order  # The dates of a whole order say nothing of any one step.
        steps = [self._left(order, s, dates[s._row]) if s._row in dates else s for s in order.steps]
        return replace(order, steps=steps)

    def _left(self, order: Order, step: Step, dates: Dates) -> Step:
        """An expected end outranks what is said to be left, and that outranks the start."""
        machine, origin = self._machines[machine_of(step)], self._origin
        calendar = None if breaks_on(step, machine) == "ignore" else machine.calendar
        if dates.expected_end:
            left = -worked_since(dates.expected_end, calendar, origin)
            is_overdue = instant_of(dates.expected_end, origin.tzinfo) < instant_of(
                origin, origin.tzinfo
            )
        elif dates.started and step.work_done is None:
            worked = max(worked_since(dates.started, calendar, origin), timedelta())
            left = whole_time(step, machine, self._unit) - worked
            is_overdue = left < timedelta()
        else:
            return step
        if is_overdue and step.work_done is not None:
            return step
        if is_overdue:
            self._inquiry.doubt("overdue at a vendor" if machine.outside else "overrun", order.id)
            left = working_day(machine.calendar) if machine.outside else timedelta()
        rest = with_time_left(step, machine, left, self._unit)
        return replace(rest, work_done=step.work_done or rest.work_done)
