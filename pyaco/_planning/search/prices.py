"""What a change of the previous plan costs, and so what it must gain."""

from collections.abc import Mapping

import numpy as np

from pyaco._model.calendar import working_day
from pyaco._planning.formulation.parts import Part
from pyaco._planning.formulation.problem import Problem
from pyaco._planning.progress.changes import longest_rising
from pyaco._planning.progress.slots import Slot
from pyaco._solver.native.shops import CoreShop, SteadyTerms
from pyaco._util.arrays import Indices, Times

_PRICE_SHARE = 0.25  # to change a tenth of the steps, a plan must gain this share of a tenth
_FEWEST_PRICED_STEPS = 50  # a smaller shop pays for a change as if it had so many
_LEAST_PRICE = 0.1  # of a mean step's time, for an order of mean weight
_COUNT_PRICE_SHARE = 0.1  # To save one late order takes many changes.
_LEAST_COUNT_PRICE = 0.03  # of an order of mean weight
_NEAR_DAYS = 2  # the working days that the lists on the floor cover
_FAR_SHARE = 0.25  # of the price, which is the least that a change far in the future costs
_SHARE_STEP = 2.0**-6  # so that sums of shares are exact

# What each objective's two aims measure.
_MEASURES = {
    "lateness": ("time", "weight"),
    "tardiness": ("weighted time", "time"),
    "late": ("weight", "weighted time"),
    "makespan": ("time", "time"),
}


def shares_of(problem: Problem, slots: Mapping[int, Slot]) -> Times:
    """Return, by step, the share of the price that a change of it costs.

    It is whole on the lists that the floor holds, and then falls with the working days ahead.
    """
    shares, timeline = np.ones(len(problem.release)), problem.timeline
    if timeline.origin and slots:
        lengths = [timeline.length(working_day(each.calendar)) for each in problem.shop.machines]
        machines = [problem.machine_index[slot.row.machine] for slot in slots.values()]
        starts = np.array([max(slot.start, 0) for slot in slots.values()])
        worked = problem.time.worked_each(problem.machines["calendar"][machines], starts)
        days = np.maximum(worked / np.array(lengths)[machines], _NEAR_DAYS)
        shares[list(slots)] = np.maximum((_NEAR_DAYS / days) ** 2, _FAR_SHARE)
    return (shares / _SHARE_STEP).round() * _SHARE_STEP


def price_of(part: Part, aim: int, value: float) -> float:
    """Return what a change of one step must gain, in the core's terms, if an aim has this value."""
    data = part.core.data
    weight, time = float(data.orders["weight"].mean()) or 1, float(data.modes["time"].mean())
    share, least = {
        "time": (_PRICE_SHARE, _LEAST_PRICE * time),
        "weighted time": (_PRICE_SHARE, _LEAST_PRICE * time * weight),
        "weight": (_COUNT_PRICE_SHARE, _LEAST_COUNT_PRICE * weight),
    }[_MEASURES[part.objective][aim]]
    return max(share * abs(value) / max(len(part.steps), _FEWEST_PRICED_STEPS), least)


def priced(core: CoreShop, terms: SteadyTerms, sequence: Indices) -> float:
    """Return a sequence's aim, with the price of its changes."""
    ranks = {mode: rank for rank, mode in enumerate(terms.previous.tolist())}
    machines = core.data.modes["machine"][sequence]
    lanes: dict[int, list[int]] = {}
    for mode, machine in zip(sequence.tolist(), machines.tolist(), strict=True):
        if mode in ranks:
            lanes.setdefault(machine, []).append(mode)
    kept = [own[k] for own in lanes.values() for k in longest_rising([ranks[m] for m in own])]
    changed = core.data.modes["step"][np.setdiff1d(terms.previous, kept)]
    return core.evaluate(sequence)[1][terms.aim] + terms.price * float(terms.shares[changed].sum())
