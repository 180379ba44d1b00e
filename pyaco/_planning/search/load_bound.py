"""A lower bound from the load on a part's busiest resources.

Each is taken for a group of machines, one for each unit. Every other step gets a machine of its
own. That shop is a relaxation, so its bounds hold.
"""

import math
from typing import cast

import numpy as np

from pyaco._model.orders import BREAKS
from pyaco._model.resources import PHASES
from pyaco._planning.formulation.parts import Part
from pyaco._solver.native.shops import MACHINE, MODE, CoreShop, Objective, ShopData, Team
from pyaco._solver.search import RUNNING
from pyaco._util.randomness import seeded

_RESOURCES_TRIED = 2
_MOST_MODES = 20_000  # of a relaxation
_EFFORT = 0.01


def load_bound(part: Part) -> float:
    """Return it in the core's terms."""
    data = part.core.data
    if data.crew is None or len(data.modes) > _MOST_MODES or _may_overlap(data):
        return -math.inf
    loads = _certain_holds(data)
    busiest = sorted(loads, key=lambda units: -sum(loads[units].values()) / len(units))
    bound = -math.inf
    for units in busiest[:_RESOURCES_TRIED]:
        if len(units) * len(loads[units]) <= _MOST_MODES:
            core = CoreShop(
                _relaxed(data, sorted(units), loads[units]), cast(Objective, part.objective)
            )
            team = Team(core, [seeded(0)], _EFFORT)
            while team.standing().state == RUNNING:
                team.advance()
            bound = max(bound, team.standing().lower_bound)
            team.close()
    return bound


def _may_overlap(data: ShopData) -> bool:
    """Whether the rules for lots can make a step end sooner than it could without them."""
    if data.lots is None:
        return False
    modes, runs_on = data.lots.modes, BREAKS.index("ignore")
    sends_ahead = (data.lots.links["send_ahead"] < 1).any()
    return bool(sends_ahead or (modes["kind"] >= 0).any() or (modes["breaks"] == runs_on).any())


def _certain_holds(data: ShopData) -> dict[frozenset[int], dict[int, float]]:
    """For each set of units and for all of them, the least time for which each step holds one."""
    assert data.crew
    units = data.crew.candidates["unit"]
    sets = {
        (first, count): frozenset(units[first : first + count].tolist())
        for _, _, first, count in data.crew.needs.tolist()
    }
    needs = data.crew.needs.tolist()
    pooled = frozenset().union(*(each for each in sets.values() if len(each) > 1))
    by_step: dict[int, list[dict[frozenset[int], float]]] = {}
    for (step, _, _, time), (setup, first, count) in zip(
        data.modes.tolist(), data.crew.demands.tolist(), strict=True
    ):
        held: dict[frozenset[int], float] = {}
        for during, _, *place in needs[first : first + count]:
            length = {"all": time, "setup": setup, "run": time - setup}[PHASES[during]]
            own = sets[tuple(place)]
            held |= dict.fromkeys([own, pooled] if own <= pooled else [own], length)
        by_step.setdefault(step, []).append(held)
    found: dict[frozenset[int], dict[int, float]] = {}
    for step, modes in by_step.items():
        for own in modes[0]:
            if least := min(held.get(own, 0) for held in modes):
                found.setdefault(own, {})[step] = least
    return found


def _relaxed(data: ShopData, units: list[int], holds: dict[int, float]) -> ShopData:
    assert data.crew
    least = np.full(len(data.release), np.inf)
    np.minimum.at(least, data.modes["step"], data.modes["time"])
    modes = []
    for step, time in enumerate(least.tolist()):
        places = range(len(units)) if step in holds else [len(units) + step]
        modes += [(step, place, 0, holds.get(step, time)) for place in places]
    machines = np.zeros(len(units) + len(least), MACHINE)
    machines["calendar"] = machines["table"] = machines["set_up_for"] = -1
    machines["calendar"][: len(units)] = data.crew.units["calendar"][units]
    no_front = np.zeros(0, np.intc)
    return data._replace(
        modes=np.array(modes, MODE),
        machines=machines,
        tables=[],
        front=no_front,
        crew=None,
        lots=None,
        materials=None,
    )
