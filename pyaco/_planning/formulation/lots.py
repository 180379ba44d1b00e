"""A shop's rules for lots in arrays of ticks, as the core takes them."""

from collections.abc import Iterator

import numpy as np

from pyaco._model.lots import (
    breaks_on,
    family_in_load,
    fill_of,
    handovers_in,
    is_under_way,
    run_on,
    runs_that_never_fit,
)
from pyaco._model.orders import BREAKS, Order, Step
from pyaco._model.progress import longest_waits_on_done_steps
from pyaco._model.shop import Machine, Shop
from pyaco._planning.formulation.timeline import Timeline
from pyaco._planning.formulation.working_time import ALWAYS, WorkingTime
from pyaco._solver.native.shops import LOT_LINK, LOT_MODE, LOT_STEP, Records
from pyaco._util.arrays import Ticks, Times
from pyaco._util.errors import InputError, quote

_MINUTE = 60_000  # in ticks


class LotRules:
    """`modes` has an entry for each step on each machine, and `runs` the time of all its loads."""

    def __init__(self, shop: Shop, timeline: Timeline, time: WorkingTime, runs: Times) -> None:
        """`runs` are the steps' own times, in ticks, and then those of the joining steps."""
        for order, _, cause in runs_that_never_fit(shop):
            raise InputError(f"order {quote(order.id)}: {cause}")
        self._shop, self._timeline, self._time = shop, timeline, time
        self._steps = [step for order in shop.orders for step in order.steps]
        self._kinds: dict[object, int] = {}
        self._paused: set[int] = set()  # the started steps that stand between two loads
        self.runs = runs.copy()
        self.modes = np.zeros(len(runs), LOT_MODE)
        self.modes["kind"] = -1
        listed = dict(self._listed_modes())
        self.modes[list(listed)] = np.array(list(listed.values()), LOT_MODE)
        # If a run that is held back must end after a break, so much of it is left for then.
        self.grain = np.array([_MINUTE if timeline.origin else 1], np.float64)

    def _listed_modes(self) -> Iterator[tuple[int, tuple[float, ...]]]:
        machines, mode = {str(each.name): each for each in self._shop.machines}, 0
        steps = ((order, step) for order in self._shop.orders for step in order.steps)
        for index, (order, step) in enumerate(steps):
            for name in step.times:
                machine = machines[str(name)]
                if step.breaks or step.run_done or machine.breaks or machine.capacity:
                    yield mode, self._lot_mode(order, step, machine, index, mode)
                mode += 1

    def _lot_mode(
        self, order: Order, step: Step, machine: Machine, index: int, mode: int
    ) -> tuple[float, ...]:
        breaks = breaks_on(step, machine)
        done = self._timeline.length(step.run_done) if step.run_done else 0
        if machine.capacity is None:
            idle = self._idle_time_of(machine) if done and breaks == "pause" else 0
            return BREAKS.index(breaks), -1, 0, 0, 0, done, idle
        run = run_on(step, machine, float(self.runs[mode]), done)
        each = np.ceil(run.each)
        self.runs[mode] = min(np.ceil(run.first), each) + run.more * each
        self._paused |= set() if run.is_running else {index}
        kind = self._kinds.setdefault(
            (family_in_load(order, step, machine), breaks), len(self._kinds)
        )
        return BREAKS.index(breaks), kind, 0, fill_of(step, machine), each, done, 0

    def _idle_time_of(self, machine: Machine) -> float:
        """Return for how long a machine has been closed at the start."""
        if (calendar := self._time.number_of([machine.calendar])) == ALWAYS:
            return 0
        periods = self._time.periods(calendar)
        ends = periods.ends[periods.begins < 0]
        return max(-float(ends[-1]), 0) if len(ends) else 0

    def awaited_modes(self, machines: Ticks, setups: Times) -> Ticks:
        """List the modes that need a twin for which a load waits.

        A load waits for its first step anyway. That is enough if any of its steps can be the first,
        which takes that they are all alike in length.
        """
        loaded = np.flatnonzero(self.modes["kind"] >= 0)
        keys = machines[loaded].astype(np.int64) * len(self._kinds) + self.modes["kind"][loaded]
        _, firsts, classes = np.unique(keys, return_index=True, return_inverse=True)
        runs, is_one_load = self.runs[loaded], self.runs[loaded] <= self.modes["load_time"][loaded]
        is_odd = (runs != runs[firsts][classes]) | (
            setups[loaded] != setups[loaded][firsts][classes]
        )
        is_mixed = np.bincount(classes, is_odd | ~is_one_load)[classes] > 0
        found: Ticks = loaded[is_mixed & is_one_load]
        return found

    def of_links(self, links: Records, order_of: Ticks) -> Records:
        found = np.zeros(len(links), LOT_LINK)
        own, joins = len(self._steps), len(order_of) - len(self._steps)
        befores, afters = links["before"].astype(np.int64), links["after"]
        shares = np.array([step.send_ahead or 1 for step in self._steps] + [1] * joins, np.float64)
        is_within = (order_of[befores] == order_of[afters]) & (afters < own)
        found["send_ahead"] = np.where(is_within, shares[befores], 1)
        limits = np.full(len(order_of), np.inf)
        timed = [k for k, step in enumerate(self._steps) if step.longest_wait is not None]
        waits = self._timeline.in_units([self._steps[k].longest_wait for k in timed])
        limits[timed] = self._timeline.lengths(waits)
        direct = [
            before * len(order_of) + after
            for before, after, _ in (handovers_in(self._shop) if timed else ())
            if not is_under_way(self._steps[after])
        ]
        is_direct = np.isin(befores * len(order_of) + afters, direct)
        found["longest_wait"] = np.where(is_direct, limits[befores], np.inf).clip(links["wait"])
        return found

    def of_steps(self, first_step: Ticks, count: int) -> Records:
        """If it is not known when a done step ended, it may just have."""
        found = np.zeros(count, LOT_STEP)
        found["latest_run"] = np.inf
        started = (k for k, step in enumerate(self._steps) if step.status == "started")
        running = [k for k in started if is_under_way(self._steps[k]) and k not in self._paused]
        found["is_running"][running] = 1
        for order, place, done in longest_waits_on_done_steps(self._shop):
            step, ended = first_step[order] + place, self._timeline.ticks([done.ended])[0]
            latest = ended + self._timeline.length(done.longest_wait or 0)
            found["latest_run"][step] = min(found["latest_run"][step], latest)
        return found
