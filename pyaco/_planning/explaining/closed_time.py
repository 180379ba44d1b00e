"""Telling the time that a user has closed from the nights and weekends of a machine's shifts."""

from dataclasses import replace
from datetime import datetime, time, timedelta

import numpy as np

from pyaco._model.calendar import Calendar
from pyaco._model.closures import closures_of
from pyaco._model.holidays import holidays_in
from pyaco._model.periods import Periods, overlap
from pyaco._planning.formulation.problem import Problem
from pyaco._util.arrays import Times


def gaps_in(spans: Times, first: float, last: float) -> Times:
    """Return the time from `first` to `last` that these spans, which are in order, leave out."""
    gaps = np.array([np.append(first, spans[1]), np.append(spans[0], last)])
    return gaps[:, gaps[0] < gaps[1]]


def time_lost(problem: Problem, machine: int, usual: Calendar, first: float, last: float) -> Times:
    """Return the spans in which a machine would work by a `usual` calendar, but does not."""
    own = problem.time.spans(int(problem.machines["calendar"][machine]), first, last)
    both = (
        problem.time.spans(problem.time.number_of([usual]), first, last),
        gaps_in(own, first, last),
    )
    found = overlap([(1, Periods.of(spans.astype(np.int64), 0)) for spans in both], 2)
    return found.astype(np.float64)


def downtime(problem: Problem, last: float) -> dict[int, Times]:
    """Return, by machine, the working time that it has lost other than on the shop's closed
    days."""
    own = {k: each.calendar for k, each in enumerate(problem.shop.machines) if not each.outside}
    closed = [set(calendar.closed if calendar else ()) for calendar in own.values()]
    common = closures_of(set.intersection(*closed)) if closed else ()
    days = tuple(str(closure) for closure in common if not closure.is_span)
    return {
        machine: time_lost(problem, machine, replace(calendar, closed=days), 0, last)
        for machine, calendar in own.items()
        if calendar and len(calendar.closed) > len(days)
    }


def is_in_a_closure(problem: Problem, machine: int, begin: datetime, end: datetime) -> bool:
    """Whether any of these hours, on the wall clock, is in a closure or a holiday of a machine."""
    calendar = problem.shop.machines[machine].calendar
    assert calendar
    if calendar.holidays and begin.date() in holidays_in(calendar.holidays, begin.year).closed:
        return True
    for closure in closures_of(calendar.closed):
        edges = [
            each if isinstance(each, datetime) else datetime.combine(each, time())
            for each in closure
        ]
        edges[1] += timedelta(days=0 if closure.is_span else 1)
        first, last, low, high = problem.timeline.ticks([*edges, begin, end])
        if first < high and low < last:
            return True
    # A night shift that starts on a closed day is cancelled into the next.
    usual = replace(calendar, closed=(), holidays=None)
    return bool(time_lost(problem, machine, usual, *problem.timeline.ticks([begin, end])).size)
