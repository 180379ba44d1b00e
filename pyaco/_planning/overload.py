"""Why lateness cannot be avoided: a set of orders with more work than their time holds.

If none of them can start before A, and all are due by B, then the last to end is late by at least
A + their work - B. The largest such value is the preemptive lower bound.
"""

from typing import NamedTuple

import numpy as np

from pyaco._model.ids import JobId, index_of
from pyaco._model.instance import Instance
from pyaco._model.rounding import Rounding
from pyaco._model.schedule import Schedule
from pyaco._solver.native import bottleneck
from pyaco._util.arrays import Times

_LATEST_TRIED = 20


class Overload(NamedTuple):
    """In the instance's numbers."""

    orders: tuple[JobId, ...]
    release: float  # none can start before
    due: float  # each is due by then, or must precede one that is
    work: float
    changeovers: float  # at the least
    lateness: float  # release + work + changeovers - due


def worst_overload(schedule: Schedule) -> Overload | None:
    """None unless a set proves some lateness."""
    jobs, tidy = schedule.instance, Rounding(schedule.instance)
    release, due = _along_arcs(schedule)
    critical = bottleneck(Instance(jobs.processing, release, due))[1]
    # With changeovers another due time may prove more, and those of the latest are likely to.
    latest = schedule._order[(-schedule.lateness).argsort(kind="stable")[:_LATEST_TRIED]]
    entering = _least_entering(jobs)
    limits = dict.fromkeys(due[[critical, *latest]].tolist())
    found = (_worst_by(limit, jobs, release, due, entering, tidy) for limit in limits)
    worst = max(found, key=lambda each: (each.lateness, -len(each.orders)))
    return worst if worst.lateness > 0 else None


def _along_arcs(schedule: Schedule) -> tuple[Times, Times]:
    """A job waits for the work of its predecessors, and they are due when it is."""
    jobs = schedule.instance
    release, due, index = jobs.release.copy(), jobs.due.copy(), index_of(jobs.ids)
    before = jobs.predecessors or {}
    arcs = [(index[str(a)], index[str(b)]) for b in schedule.sequence for a in before.get(b, ())]
    for first, second in arcs:
        release[second] = max(release[second], release[first] + jobs.processing[first])
    for first, second in reversed(arcs):
        due[first] = min(due[first], due[second])
    return release, due


def _least_entering(jobs: Instance) -> Times:
    """For each job, the shortest change to its family from another that has jobs."""
    if not (jobs.changeovers and jobs._families):
        return np.zeros(len(jobs))
    present, of_jobs = np.unique(jobs._families.of_jobs, return_inverse=True)
    times = jobs.changeovers.times[np.ix_(present, present)]
    np.fill_diagonal(times, np.inf if len(present) > 1 else 0)
    least: Times = times.min(axis=0)[of_jobs]
    return least


def _worst_by(
    limit: float, jobs: Instance, release: Times, due: Times, entering: Times, tidy: Rounding
) -> Overload:
    """Of the sets that are due by the limit, which grow as their release falls."""
    members = np.flatnonzero(due <= limit)
    members = members[(-release[members]).argsort(kind="stable")]
    entries = np.zeros(len(members))
    if jobs._families:
        firsts = np.unique(jobs._families.of_jobs[members], return_index=True)[1]
        entries[firsts] = entering[members[firsts]]
    # The machine may be set up for one of the families beforehand.
    changeovers = entries.cumsum() - np.maximum.accumulate(entries)
    work = jobs.processing[members].cumsum()
    lateness = tidy.all(release[members] + work + changeovers - limit)
    last = int(lateness.argmax())
    chosen = members[: last + 1]
    return Overload(
        tuple(jobs.ids[k] for k in sorted(chosen.tolist())),
        float(release[members[last]]),
        limit,
        *map(tidy, (work[last], changeovers[last], lateness[last])),
    )
