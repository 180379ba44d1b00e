"""Laying a plan beside its shop for the verifier: one of our own, or the rows of any."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

import numpy as np

from pyaco._intake.matching import match_steps, respelled
from pyaco._intake.stored_plans import StoredPlan
from pyaco._model.bookings import Booking
from pyaco._model.resources import PHASES
from pyaco._model.shop import Shop
from pyaco._model.staff import Hold
from pyaco._planning.checking.clock import Clock
from pyaco._planning.checking.crews import Staffed
from pyaco._planning.checking.placing import placements_of, with_stated_progress
from pyaco._planning.checking.stock import without_the_impossible
from pyaco._planning.checking.verifier import Placements, Verification, Verifier
from pyaco._planning.formulation.timetable import Timetable
from pyaco._util.display import first_few, printable
from pyaco._util.errors import InputError
from pyaco._util.garbage import collector_paused

_NUMBER_ROUNDING = 1e-6  # of the plain numbers in a file
_NOISE_TICKS = 0.01


class UnsoundPlan(RuntimeError):
    """A plan of our own has failed its verification."""


def insist_on_soundness(table: Timetable) -> None:
    if violations := violations_in(table):
        fault = "the plan failed its verification, which is a fault in pyaco"
        raise UnsoundPlan(f"{fault}. {first_few(violations, 3)}")


@collector_paused()
def violations_in(table: Timetable) -> list[str]:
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
    verifier = Verifier(shop, Clock(shop), placed, tolerance)
    is_admitted = table.overlong_waits.any()  # in a doubt
    return verifier.violations() + ([] if is_admitted else verifier.overlong_waits())


def _own_staffing(table: Timetable, scale: float) -> list[Staffed] | None:
    if table.phases is None or not table.problem.has_phases:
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
    plan = respelled(plan, shop)
    if plan.shop and plan.state.get("changes") and plan.start == shop.origin:
        # It was made again, so it knows of progress that the list need not show.
        shop = _with_stock_of(shop, plan.shop)
        found = match_steps(shop, replace(plan, rows=plan.planned_rows))
        known = [plan.planned_rows[each] if isinstance(each, int) else each for each in found]
        shop = with_stated_progress(shop, plan.shop, known)
    shop = without_the_impossible(shop, {row.id for row in plan.rows})
    matches = [each if isinstance(each, int) else None for each in match_steps(shop, plan)]
    clock = Clock(shop)
    placed = placements_of(shop, [None if k is None else plan.rows[k] for k in matches], clock)
    placed = placed._replace(ranks=[index or 0 for index in matches])
    tolerance = plan.rounding if shop.origin else _NUMBER_ROUNDING
    verifier = Verifier(shop, clock, placed, tolerance)
    violations = [*verifier.violations(), *_strangers(plan.rows, set(matches))]
    if plan.shop is None or plan.is_edited:  # or else its doubts say why it misses a pin
        violations += verifier.missed_pins()
    if overlong := verifier.overlong_waits():
        admitted = _admitted_waits(plan, tolerance)
        violations += [each for each in overlong if each not in admitted]
    return Verification(violations, objective, verifier.value(objective))


def _with_stock_of(shop: Shop, planned: Shop) -> Shop:
    """Take from a plan the stock that it has moved on, unless the list states another."""
    counted, listed = (
        {each.material: each.stock for each in planned._record.counted},
        {str(each.name): each for each in shop.materials},
    )
    for material in planned.materials:
        name = str(material.name)
        stock = listed[name].stock if name in listed else None
        if name in counted and stock in (None, counted[name]):
            listed[name] = material
    return replace(shop, materials=list(listed.values())) if counted else shop


def _admitted_waits(plan: StoredPlan, tolerance: float) -> set[str]:
    """Return the longest waits that one of our plans could not keep, as its doubts say."""
    if plan.shop is None or plan.is_edited:
        return set()
    clock, rows = Clock(plan.shop), sorted(plan.planned_rows, key=lambda row: row.place or ())
    return set(
        Verifier(
            plan.shop, clock, placements_of(plan.shop, rows, clock), tolerance
        ).overlong_waits()
    )


def _strangers(rows: list[Booking], matched: set[int | None]) -> Iterator[str]:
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
