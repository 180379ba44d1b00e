"""Moving each step of a finished plan as late as it can go, with the same sequences and units."""

from collections.abc import Collection, Iterator

import numpy as np

from pyaco._planning.explaining.stock import Stocks
from pyaco._planning.formulation.timetable import Timetable
from pyaco._planning.formulation.working_time import grouped
from pyaco._solver.native.shops import LINK, LOT_LINK, CoreShop, ShopData, nobody_for
from pyaco._util.arrays import Times


def just_in_time(
    table: Timetable, margin: float, objective: str, staying: Collection[int] = ()
) -> Timetable:
    """Orders end `margin` ticks of working time before they are due, or as they did. The orders
    that are `staying` do not move."""
    problem = table.problem
    deadlines = _deadlines(table, margin, staying)
    if objective == "makespan":
        deadlines = deadlines.clip(max=table.end.max())
    if problem.has_phases:
        units = {step: table.holds_of(step) for step in range(len(problem.steps))}
        table = Timetable(problem, table.sequence, units)
    core = CoreShop(_without_material(table), "makespan")
    starts = core.latest(table.sequence.astype(np.intc), deadlines)[: len(problem.steps)]
    late = Timetable(problem, table.sequence, table.units, floors=starts)
    is_in_time = (late.end <= np.maximum(deadlines, table.end)).all()
    return late if is_in_time and (late.overlong_waits <= table.overlong_waits).all() else table


def _deadlines(table: Timetable, margin: float, staying: Collection[int]) -> Times:
    """Return them by step. One of 0 keeps a step where it is."""
    problem, orders = table.problem, table.problem.orders
    moves = np.isfinite(problem.due)
    moves[list(staying)] = False
    while problem.due[moves].max(initial=0) > problem.time.horizon and problem.time.extend():
        pass
    ends = np.zeros(len(orders))
    early = np.flatnonzero(moves & (orders["due"] > margin))
    for calendar, own in grouped(orders["calendar"][early]).items():
        ends[early[own]] = problem.time.instants(calendar, orders["due"][early[own]] - margin)
    found = np.where(moves[problem.order_of], np.inf, 0)
    found[orders["last_step"]] = np.where(moves, np.maximum(ends, table.order_end), 0)
    is_held = [s.fixed_on is not None or s.status == "started" for s in problem.steps]
    found[np.flatnonzero(np.isfinite(problem.fixed_starts) | is_held)] = 0
    return found


def _without_material(table: Timetable) -> ShopData:
    """Releases keep the times that material gave, and links keep each maker ahead of its takers."""
    data = table.core.data
    pegs = np.array([(maker, taker, 0) for maker, taker in _pegs(table)], LINK)
    lots = data.lots
    if lots:
        lots = lots._replace(
            links=np.append(lots.links, np.array([(1, np.inf)] * len(pegs), LOT_LINK))
        )
    release = table.start.copy() if data.materials else data.release
    links, crew = np.append(data.links, pegs), data.crew or nobody_for(data)
    return data._replace(release=release, links=links, crew=crew, lots=lots, materials=None)


def _pegs(table: Timetable) -> Iterator[tuple[int, int]]:
    """Of a maker's takers on one machine, the first will do."""
    machines, seen = table.problem.modes["machine"][table.mode], set()
    for taker, makers in Stocks(table).pegs():
        for maker in makers:
            if (maker, machines[taker]) not in seen:
                seen.add((maker, machines[taker]))
                yield maker, taker
