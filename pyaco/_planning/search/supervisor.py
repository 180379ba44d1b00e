"""Waiting for the searches of a shop's parts: telling how they stand, and stopping them."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from contextlib import AbstractContextManager
from dataclasses import dataclass
from time import perf_counter
from typing import Any, Literal, TypeAlias

import numpy as np

from pyaco._planning.formulation.objectives import amount_of, combined
from pyaco._planning.formulation.parts import Part
from pyaco._solver.search import Standing
from pyaco._util.interrupts import deferring_interrupts

WAIT_SECONDS = 0.05


@dataclass(frozen=True)
class PlanProgress:
    """What the callback of `plan` is told.

    `value` is that of the best plan so far, and no plan is below `lower_bound`. `runtime` is in
    seconds. A shop has so many separate `parts`, and the search of `parts_done` has ended.
    """

    value: float
    lower_bound: float
    runtime: float
    parts_done: int
    parts: int


Stop: TypeAlias = Literal["interrupted", "callback"]
Watch: TypeAlias = Callable[[PlanProgress], object]


class Supervisor:
    """`stop_reason` stays None until Ctrl-C, or until the watch returns True."""

    def __init__(self, watch: Watch | None = None, chief: "Supervisor | None" = None) -> None:
        """It also stops when its `chief` does."""
        self.watch, self._chief, self._began = watch, chief, perf_counter()
        self._stop_reason: Stop | None = None
        self._parts: Sequence[Part] = ()
        self._standings: dict[Part, tuple[float, float]] = {}
        self._done: set[Part] = set()

    @property
    def stop_reason(self) -> Stop | None:
        return self._stop_reason or (self._chief.stop_reason if self._chief else None)

    def taking_interrupts(self) -> AbstractContextManager[None]:
        """Let Ctrl-C end the searches, wherever it falls, and leave the plan to be finished."""
        return deferring_interrupts(lambda: setattr(self, "_stop_reason", "interrupted"))

    def follow(self, parts: Sequence[Part]) -> None:
        """From now on, tell the watch of these parts."""
        self._parts = parts
        self._done.clear()

    def note(self, part: Part, value: float, bound: float) -> None:
        self._standings[part] = value, bound

    def note_end(self, part: Part, value: float, bound: float) -> None:
        self.note(part, value, bound)
        self._done.add(part)

    def pulse_for(self, part: Part | None) -> Callable[[Standing], None]:
        """Return what a search calls as it runs. Without a part, its figures are not the plan's."""

        def pulse(now: Standing) -> None:
            if part and math.isfinite(now.best):
                self.note(part, part.value_of(now.best), part.value_of(now.lower_bound))
            if self.stop_reason:
                raise KeyboardInterrupt

        return pulse

    def results_of(self, futures: Sequence[Future[Any]]) -> list[Any]:
        try:
            while wait(futures, WAIT_SECONDS).not_done:
                if not self.stop_reason:
                    self._tell_watch()
        except BaseException as error:
            self._stop_reason = "interrupted"
            wait(futures)
            if not isinstance(error, KeyboardInterrupt):
                raise
        return [future.result() for future in futures]

    def _tell_watch(self) -> None:
        counted = [part for part in self._parts if part.counts]
        figures = np.array([self._standings.get(part, (np.nan, np.nan)) for part in counted])
        if not (self.watch and counted and np.isfinite(figures).all()):
            return
        objective, timeline = counted[0].objective, counted[0].problem.timeline
        totals = (combined(each, objective) for each in figures.T.tolist())
        value, bound = (amount_of(each, objective, timeline) for each in totals)
        runtime = perf_counter() - self._began
        answer = self.watch(PlanProgress(value, bound, runtime, len(self._done), len(self._parts)))
        # Not any true value: a callback may end in a call that returns a count.
        if answer is True or answer is np.True_:
            self._stop_reason = "callback"
