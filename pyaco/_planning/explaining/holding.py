"""Which units a plan's steps hold, when, and how long the steps wait for them."""

from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pyaco._model.periods import Periods, overlap
from pyaco._model.resources import PHASES, During
from pyaco._planning.formulation.timetable import Timetable
from pyaco._planning.formulation.working_time import ALWAYS
from pyaco._util.arrays import Times


class Stint(NamedTuple):
    """A step holds a unit from `begin` to `end`, in ticks."""

    step: int
    unit: int
    during: During
    begin: float
    end: float


class Holdings:
    """Of a timetable with a crew."""

    def __init__(self, table: Timetable) -> None:
        assert table.phases is not None and table.problem.staffing
        self._table, self.phases, self._staffing = table, table.phases, table.problem.staffing
        self.units = self._staffing.staff.units
        self._hours: dict[frozenset[int], Times] = {}
        self.by_step: dict[int, list[Stint]] = {}
        self.by_unit: dict[int, list[Stint]] = {}  # in running order
        phases, ends, held = self.phases.tolist(), table.end.tolist(), table.held.tolist()
        for step in table.turns.argsort().tolist():
            begin, _, setup_end, run_start, _ = phases[step]
            spans = {
                "all": (begin, ends[step]),
                "setup": (begin, setup_end),
                "run": (run_start, ends[step]),
            }
            for unit, during in sorted(each for each in held[step] if each[0] >= 0):
                stint = Stint(step, unit, PHASES[during], *spans[PHASES[during]])
                self.by_step.setdefault(step, []).append(stint)
                self.by_unit.setdefault(unit, []).append(stint)

    def spans(self, step: int, phase: str) -> Times:
        """Return a row of begins and a row of ends, of its "changeover", "setup" or "run"."""
        begin, start, setup_end, run_start, _ = self.phases[step].tolist()
        first, last = {
            "changeover": (begin, min(start, setup_end)),
            "setup": (start, setup_end),
            "run": (run_start, self._table.end[step]),
        }[phase]
        if phase == "run" and self._table.runs_on[step]:
            return np.array([[first], [last]])[:, : int(first < last)]
        other = "setup" if phase == "run" else "run"
        units = (each.unit for each in self.by_step.get(step, ()) if each.during != other)
        hours = self._joint(
            frozenset(
                [int(self._table.calendar[step]), *(self._staffing.calendars[k] for k in units)]
            )
        )
        found = hours[:, hours[1].searchsorted(first, "right") : hours[0].searchsorted(last)].clip(
            first, last
        )
        return found[:, found[0] < found[1]]

    def _joint(self, calendars: frozenset[int]) -> Times:
        if calendars not in self._hours:
            periods = [(1, self._table.problem.time.periods(k)) for k in calendars if k != ALWAYS]
            spans = overlap(periods, len(periods)) if periods else np.array([[0], [np.inf]])
            self._hours[calendars] = spans.astype(np.float64)
        return self._hours[calendars]

    def work_of(self, unit: int) -> Times:
        """Return the spans in which a unit works, in order."""
        phases = {
            "all": ("changeover", "setup", "run"),
            "setup": ("changeover", "setup"),
            "run": ("run",),
        }
        found = (
            self.spans(each.step, phase)
            for each in self.by_unit.get(unit, ())
            for phase in phases[each.during]
        )
        spans = np.hstack([np.zeros((2, 0)), *found])
        # The steps of a load may share it.
        return np.array(Periods.of(spans.astype(np.int64), 0)[:2], np.float64)

    def hours_of(self, unit: int, until: float) -> Times:
        return self._table.problem.time.spans(self._staffing.calendars[unit], 0, until)

    @cached_property
    def _freed(self) -> dict[Stint, float]:
        """When each stint's unit was let go by the step before it."""
        return {
            stint: before.end for own in self.by_unit.values() for before, stint in pairwise(own)
        }

    def waited_for_a_unit(self, step: int) -> bool:
        return any(self._freed.get(each) == each.begin for each in self.by_step.get(step, ()))

    def awaited(self, step: int) -> Stint | None:
        """Return the stint that held a step up most: that of the last unit to come, if it was
        late."""
        own, ready = self.by_step.get(step, []), self._table.ready[step]
        late = [
            each
            for each in own
            if self._freed.get(each, 0) >= each.begin or self._freed.get(each, 0) > ready
        ]
        on_shifts = [each for each in own if self._staffing.calendars[each.unit] != ALWAYS]
        return max(
            late or on_shifts or own, key=lambda each: self._freed.get(each, 0), default=None
        )
