"""How far a run has come by the new start, load by load and by its rule for closed time."""

import math
from typing import NamedTuple

from pyaco._model.lots import ROUNDING
from pyaco._model.orders import Breaks
from pyaco._planning.progress.past_hours import Hours

_ALL_TIME = Hours(None)


class RunRule(NamedTuple):
    """In ticks."""

    breaks: Breaks = "pause"
    load_time: float = math.inf
    between: float = 0  # the changeover between two of its loads
    is_running: bool = False  # when the previous plan began
    planned: Hours = _ALL_TIME  # A run that may not pause was begun if these had room for it.

    def play(self, hours: Hours, start: float, work: float) -> tuple[float, float]:
        """Return how much of some work is done by the new start, and when it ends, if it does."""
        if work <= self.load_time:
            return self._play_load(hours, start, work, self.is_running)
        more = math.floor(work / self.load_time + ROUNDING)
        first = work - more * self.load_time
        loads = [first] * (self.is_running and first > 0) + [self.load_time] * more
        loads[-1] += work - sum(loads)  # where a longer step has joined the last
        done = 0.0
        for place, load in enumerate(loads):
            start = hours.advance(start, self.between if place else 0)[1]
            ran, start = self._play_load(hours, start, load, self.is_running and not place)
            done += ran
            if start > 0:
                return done, math.inf
        return done, start

    def _play_load(
        self, hours: Hours, start: float, work: float, is_running: bool
    ) -> tuple[float, float]:
        if self.breaks != "pause" and work and not is_running:
            room = work if self.breaks == "avoid" else 0
            start = hours.first_room(self.planned.first_room(start, room), 0)
        return (_ALL_TIME if self.breaks == "ignore" else hours).advance(start, work)
