"""An instance's families and predecessors: checked, and as indices for the core."""

from collections.abc import Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from pyaco._model.changeovers import Changeovers
from pyaco._model.ids import JobId, index_of
from pyaco._util.arrays import Indices
from pyaco._util.errors import InputError, JobError, quote

MAX_ARCS = 10_000_000

_LONGEST_CYCLE_SHOWN = 20


class Families(NamedTuple):
    of_jobs: Indices  # rows of the table
    set_up_for: int  # or -1


class Arcs(NamedTuple):
    before: Indices
    after: Indices


def place_families(families: Sequence[JobId], table: Changeovers, set_up_for: object) -> Families:
    rows = index_of(table.families)
    known = f"not among the changeovers' families, {quote(list(table.families))}"
    found = np.array([rows.get(str(family), -1) for family in families], np.intc)
    if (index := int(found.argmin())) >= 0 and found[index] < 0:
        raise JobError(index, f"the family {quote(families[index])} is {known}", "family")
    if set_up_for is not None and str(set_up_for) not in rows:
        raise InputError(f"the machine is set up for {quote(set_up_for)}, which is {known}")
    return Families(found, -1 if set_up_for is None else rows[str(set_up_for)])


def place_predecessors(
    given: Mapping[JobId, Iterable[JobId]], ids: Sequence[JobId]
) -> tuple[Mapping[JobId, tuple[JobId, ...]] | None, Arcs | None]:
    """In the order of the jobs and without repeats, so that equal constraints compare equal."""
    if not isinstance(given, Mapping):
        raise InputError(f"predecessors must map a job to a list of jobs, not {quote(given)}")
    index = index_of(ids)
    graph: dict[int, set[int]] = {}
    for job, others in given.items():
        if str(job) not in index:
            raise InputError(
                f"predecessors are given for the job {quote(job)}, which does not exist"
            )
        for other in (
            others if isinstance(others, Iterable) and not isinstance(others, str) else [others]
        ):
            if str(other) not in index:
                cause = f"the predecessor {quote(other)} of {quote(job)} is not among the jobs"
                raise JobError(index[str(job)], cause, "predecessors")
            graph.setdefault(index[str(job)], set()).add(index[str(other)])
    if not graph:
        return None, None
    if sum(map(len, graph.values())) > MAX_ARCS:
        raise InputError(f"more than the limit of {MAX_ARCS:,} precedences")
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        cycle = error.args[1]
        shown = " before ".join(quote(ids[k]) for k in cycle[:_LONGEST_CYCLE_SHOWN])
        rest = ", and so on" if len(cycle) > _LONGEST_CYCLE_SHOWN else ""
        raise JobError(
            cycle[0], f"the predecessors form a cycle: {shown}{rest}", "predecessors"
        ) from None
    ordered = {job: sorted(graph[job]) for job in sorted(graph)}
    pairs = np.array([(other, job) for job, others in ordered.items() for other in others], np.intc)
    named = {ids[job]: tuple(ids[k] for k in others) for job, others in ordered.items()}
    return MappingProxyType(named), Arcs(*pairs.T.copy())


def check_precedences(arcs: Arcs, order: Indices, ids: Sequence[JobId]) -> None:
    position = order.argsort()
    if len(broken := np.flatnonzero(position[arcs.before] > position[arcs.after])):
        before, after = arcs.before[broken[0]], arcs.after[broken[0]]
        cause = (
            f"the sequence has job {quote(ids[after])} before its predecessor {quote(ids[before])}"
        )
        raise JobError(int(position[after]), cause)
