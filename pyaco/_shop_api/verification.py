"""Laying a plan beside its shop for the verifier: one of our own, or the rows of any."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

import numpy as np

from pyaco._intake.matching import match_steps
from pyaco._intake.stored_plans import Row, StoredPlan
from pyaco._io.tables.names import fold
from pyaco._model.resources import PHASES
from pyaco._model.shop import Shop, has_needs
from pyaco._model.staff import Hold, holds_in
from pyaco._planning.checking.clock import Clock
from pyaco._planning.checking.crews import Staffed
from pyaco._planning.checking.verifier import Placements, Verification, Verifier
from pyaco._planning.formulation.timetable import Timetable
from pyaco._planning.progress.situation import Situation
from pyaco._util.display import first_few, printable
from pyaco._util.errors import InputError
from pyaco._util.garbage import collector_paused

_FILE_MILLISECONDS = 1000  # a file may have dropped the fractions of a second
_FILE_ROUNDING = 1e-6  # of plain numbers
_NOISE_TICKS = 0.01


class UnsoundPlan(RuntimeError):
    """A plan of our own has failed its verification."""


@collector_paused()
def insist_on_soundness(table: Timetable) -> None:
    shop = table.problem.shop
    count, scale = len(table.problem.steps), 1 if shop.origin else table.problem.timeline.per_unit
    names = [machine.name for machine in shop.machines]
    placed = Placements(
        [names[index] for index in table.machine[:count].tolist()],
        (table.start[:count] / scale).tolist(),
        (table.end[:count] / scale).tolist(),
        table.turns[:count].tolist(),
        _own_staffing(table, scale),
    )
    ticks = _NOISE_TICKS + (not table.problem.timeline.is_exact)  # or else they were rounded
    tolerance = ticks / scale + 64 * float(np.spacing(table.end.max() / scale))
    if violations := Verifier(shop, Clock(shop), placed, tolerance).violations():
        raise UnsoundPlan(
            "the plan failed its verification, which is a fault in pyaco. "
            + first_few(violations, 3)
        )


def _own_staffing(table: Timetable, scale: float) -> list[Staffed] | None:
    if table.phases is None or not table.problem.has_needs:
        return None
    assert table.problem.staffing
    units, count = table.problem.staffing.staff.units, len(table.problem.steps)
    times = (
        (table.phases[name][:count] / scale).tolist() for name in ("changeover_start", "run_start")
    )
    every = [Hold(unit.name, during) for unit in units for during in PHASES]
    codes = (table.held["unit"] * len(PHASES) + table.held["during"])[:count].tolist()
    holds = (tuple([every[code] for code in row if code >= 0]) for row in codes)
    return list(map(Staffed, *times, holds))


def verification_of(shop: Shop, plan: StoredPlan, objective: str) -> Verification:
    if isinstance(plan.rows[0].start, datetime) != (shop.origin is not None):
        raise InputError(f"{plan.name}: one of it and the orders has dates, and one has not")
    if plan.state.get("changes") and plan.start == shop.origin:
        # It was made again, so it knows of progress that the list need not show.
        shop = Situation(shop, replace(plan, rows=plan.planned_rows), 0).shop
    matches = [each if isinstance(each, int) else None for each in match_steps(shop, plan)]
    clock, names = Clock(shop), {fold(machine.name): machine.name for machine in shop.machines}
    names |= {str(machine.name): machine.name for machine in shop.machines}
    steps = (step for order in shop.orders for step in order.steps)
    placements: list[tuple[object, float, float, int]] = []
    staffing = [
        Staffed(0, 0, ()) if index is None else _staffed(plan.rows[index], clock)
        for index in matches
    ]
    for step, index in zip(steps, matches, strict=True):
        if index is None:
            placements.append((None, 0.0, 0.0, 0))
            continue
        row = plan.rows[index]
        machine = names.get(row.machine, names.get(fold(row.machine), row.machine))
        if row.machine == "" and len(step.times) == 1:
            (machine,) = step.times
        placements.append((machine, clock.time(row.start), clock.time(row.completion), index))
    tolerance = _FILE_MILLISECONDS if shop.origin else _FILE_ROUNDING
    placed = Placements._make(
        [*zip(*placements, strict=True), staffing if has_needs(shop) else None]
    )
    verifier = Verifier(shop, clock, placed, tolerance)
    violations = [*verifier.violations(), *_strangers(plan.rows, set(matches))]
    if plan.shop is None or plan.is_edited:  # or else its doubts say why it misses a pin
        violations += verifier.missed_pins()
    return Verification(violations, objective, verifier.value(objective))


def _staffed(row: Row, clock: Clock) -> Staffed:
    moments = (
        row.start if each is None else each for each in (row.changeover_start, row.run_start)
    )
    begin, run_start = map(clock.time, moments)
    return Staffed(begin, run_start, tuple(holds_in(row.resources or "")))


def _strangers(rows: list[Row], matched: set[int | None]) -> Iterator[str]:
    known = {(rows[index].id, rows[index].step) for index in matched if index is not None}
    for index, row in enumerate(rows):
        if index not in matched:
            step = f", step {printable(row.step)}" if row.step else ""
            where = f" on {printable(row.machine)}" if row.machine else ""
            fault = (
                "is in the plan too often"
                if (row.id, row.step) in known
                else "is not among the shop's open steps"
            )
            yield f"Order {printable(row.id)}{step}{where} {fault}."
