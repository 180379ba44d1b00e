"""A sequence of a shop's steps, with all the times that follow from it."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pyaco._model.orders import BREAKS
from pyaco._model.resources import PHASES
from pyaco._model.staff import Hold
from pyaco._planning.formulation.objectives import value_of
from pyaco._planning.formulation.parts import Part, whole_of
from pyaco._planning.formulation.problem import Problem
from pyaco._planning.formulation.stores import behind_their_makers, is_supplied
from pyaco._planning.formulation.working_time import ALWAYS, grouped
from pyaco._solver.native.shops import CoreShop, Records
from pyaco._util.arrays import Ticks, Times

Units: TypeAlias = Mapping[int, Sequence[Hold]]  # by step


class StatedTimes(NamedTuple):
    """The times of a plan that was stored, for each of its shop's steps."""

    changeover_start: Times
    start: Times
    run_start: Times
    end: Times


class Timetable:
    """Its arrays are by step, in ticks. The core checks the sequence as it times it."""

    def __init__(
        self,
        problem: Problem,
        sequence: Ticks,
        units: Units | None = None,
        stated: StatedTimes | None = None,
        floors: Times | None = None,
    ) -> None:
        """A step that is in `units` keeps those. Times that are `stated` outrank the core's. No
        step of the shop starts before its time in `floors`."""
        self.problem, self.units, self._floors = problem, units or {}, floors
        self.start: Times
        self.end: Times
        self.calendar: Ticks
        self._lay_out(sequence, problem.front)
        if stated and (problem.lots or (self.start[: len(stated.start)] < stated.start).any()):
            # Loads form while a sequence is timed, so the core must know when each was to start.
            self._floors = stated.start
            self._lay_out(sequence, problem.front)
        if not all(map(self._goes_on_at_once, problem.set_ups.tolist())):
            self._lay_out(sequence, np.append(problem.front, problem.set_ups))
        if stated:
            self._take(stated)
        if stated or floors is not None:
            self.ready = self.piece_ready()
        self.order_end = self.end[problem.orders["last_step"]]
        worked = problem.time.worked_each(problem.orders["calendar"], self.order_end)
        self.lateness: Times = worked - problem.orders["due"]  # by order; -inf without a due time

    def _lay_out(self, sequence: Ticks, front: Ticks) -> None:
        problem = self.problem
        is_behind = ~np.isin(problem.modes["step"][sequence], problem.modes["step"][front])
        self.sequence = np.append(front, sequence[is_behind]).astype(np.int64)
        self.turns = problem.modes["step"][self.sequence].argsort()  # the places in the sequence
        self.mode = self.sequence[self.turns]
        if problem.materials and not is_supplied(problem.materials, self.turns):
            steps = problem.modes["step"][self.sequence].tolist()
            self.sequence = self.mode[behind_their_makers(problem.materials, steps, problem.pairs)]
            self.turns = problem.modes["step"][self.sequence].argsort()
        self.machine = problem.named[problem.modes["machine"][self.mode]].astype(np.int64)
        self.calendar = problem.machines["calendar"][self.machine]
        self.work = problem.modes["time"][self.mode]
        self._time()
        self.phases: Records | None = None  # with a crew, and then `held` has a row for each step
        if problem.staffing and self.core.data.crew:
            room = max(problem.staffing.most_held, 1)
            self.phases, self.held = self._timer.staff(self.sequence.astype(np.intc), room)
            self.work = self.phases["work"]

    def _time(self) -> None:
        problem, staffing = self.problem, self.problem.staffing
        crew = staffing.crew_with(self.units) if staffing and self.units else None
        while True:
            data = whole_of(problem, "makespan").in_clock_time(crew)
            self.core = self._timer = CoreShop(data, "makespan")
            if self._floors is not None:
                release = data.release.copy()
                release[: len(self._floors)] = self._floors
                self._timer = CoreShop(data._replace(release=release), "makespan")
            timings = self._timer.evaluate(self.sequence.astype(np.intc))[0]
            self.ready, self.changeover = timings["ready"], timings["changeover"]
            self.start, self.end = timings["start"], timings["end"]
            is_beyond = self.end > problem.time.horizon
            if not (staffing and set(staffing.calendars) - {ALWAYS}):
                is_beyond &= self.calendar != ALWAYS
            if not is_beyond.any():
                return
            if not problem.time.extend():
                step = int(is_beyond.argmax())
                if staffing and staffing.crew.demands["needs"][self.mode[step]]:
                    cause = "its machine and the resources that it needs have too little working"
                    raise problem.refusal(step, f"{cause} time in common")
                raise problem.overrun(step, self.machine[step], "too little")

    def _goes_on_at_once(self, mode: int) -> bool:
        """Whether a step that is being set up still has its machine and its setter first."""
        problem, step = self.problem, self.problem.modes["step"][mode]
        assert problem.staffing
        before = self.sequence[len(problem.front) : self.turns[step]]
        is_first = problem.modes["machine"][mode] not in problem.modes["machine"][before]
        return is_first and self.start[step] <= problem.staffing.crew.fixed_starts[step]

    def _take(self, stated: StatedTimes) -> None:
        own = slice(len(stated.end))
        self.start[own], self.end[own] = stated.start, stated.end
        if self.phases is not None:
            for name in "changeover_start", "start", "run_start":
                self.phases[name][own] = getattr(stated, name)
            self.phases["setup_end"] = self.phases["setup_end"].clip(max=self.phases["run_start"])
        self.start[own.stop :] = self.end[own.stop :] = self.piece_ready()[own.stop :]  # the joins

    def piece_ready(self) -> Times:
        """Return when each step is released, and all the steps that it follows are over."""
        links = self.problem.links
        found: Times = self.problem.release.copy()
        np.maximum.at(found, links["after"], self.end[links["before"]] + links["wait"])
        return found

    @property
    def stated(self) -> StatedTimes:
        begin, run_start = self.start, self.start
        if self.phases is not None:
            begin, run_start = self.phases["changeover_start"], self.phases["run_start"]
        own = len(self.problem.steps)
        return StatedTimes(*(each[:own] for each in (begin, self.start, run_start, self.end)))

    def holds_of(self, step: int) -> tuple[Hold, ...]:
        """Return a step's units, with those first that it holds throughout."""
        if self.phases is None or self.problem.staffing is None:
            return ()
        units = self.problem.staffing.staff.units
        held = sorted((during, unit) for unit, during in self.held[step].tolist() if unit >= 0)
        return tuple(Hold(units[unit].name, PHASES[during]) for during, unit in held)

    @cached_property
    def lanes(self) -> dict[int, Ticks]:
        """The steps of each of the shop's machines that has any, in running order."""
        steps = self.problem.modes["step"][self.sequence]
        steps = steps[steps < len(self.problem.steps)]
        steps = steps[self.start[steps].argsort(kind="stable")]  # which only a vendor's need
        return {machine: steps[k] for machine, k in grouped(self.machine[steps]).items()}

    @cached_property
    def leaders(self) -> Ticks:
        """By step, the first step of its load. Off a machine with loads, that is itself."""
        found = np.arange(len(self.end))
        for machine, steps in self.lanes.items():
            if self.problem.shop.machines[machine].capacity:
                lasting = steps[self.start[steps] < self.end[steps]]
                _, firsts, loads = np.unique(
                    self.end[lasting], return_index=True, return_inverse=True
                )
                found[lasting] = lasting[firsts][loads]
        return found

    @cached_property
    def runs_on(self) -> NDArray[np.bool_]:
        """By step, whether its run goes on through closed time."""
        lots = self.problem.lots
        breaks = lots.modes["breaks"][self.mode] if lots else np.zeros(len(self.end))
        return np.equal(breaks, BREAKS.index("ignore"))

    @cached_property
    def busy(self) -> Times:
        """By step, the working time of its machine that its work takes."""
        found, steps = self.work.copy(), np.flatnonzero(self.runs_on)
        first, last = (
            self.problem.time.worked_each(self.calendar[steps], each[steps])
            for each in (self.run_start, self.end)
        )
        found[steps] = np.minimum(
            self.problem.setups[self.mode[steps]] + last - first, found[steps]
        )
        return found

    @cached_property
    def run_start(self) -> Times:
        return self.start if self.phases is None else self.phases["run_start"]

    @cached_property
    def overlong_waits(self) -> Times:
        """By step, how much later its run starts than a longest wait allows."""
        if (lots := self.problem.lots) is None:
            return np.zeros(len(self.end))
        links, latest = self.problem.links, lots.steps["latest_run"].copy()
        np.minimum.at(
            latest, links["after"], self.end[links["before"]] + lots.links["longest_wait"]
        )
        found: Times = (self.run_start - latest).clip(0)
        return found

    @property
    def takes_material_in_turn(self) -> bool:
        """Whether the steps that take each scarce material start in the order of the sequence."""
        if self.problem.materials is None:
            return True
        uses = self.problem.materials.uses
        uses = uses[np.lexsort((self.turns[uses["step"]], uses["material"]))]
        return bool(
            ((np.diff(self.start[uses["step"]]) >= 0) | (np.diff(uses["material"]) > 0)).all()
        )

    @cached_property
    def earliest(self) -> tuple[Times, Times]:
        """Before which each step could not start, and could not end, in any plan."""
        return self.core.earliest()

    def sequence_of(self, part: Part) -> Ticks:
        return self.sequence[np.sort(self.turns[part.steps])]

    def value_of(self, part: Part) -> float:
        return self.value(part.objective, part.orders)

    def least_value_of(self, part: Part) -> float:
        """Return a lower bound: its value if each order had the shop to itself."""
        ends, lateness = (each[part.orders] for each in self.alone)
        return value_of(part.objective, ends, lateness, self.problem.orders["weight"][part.orders])

    @cached_property
    def alone(self) -> tuple[Times, Times]:
        """By order, the end and the lateness that no plan can better."""
        orders = self.problem.orders
        ends = self.earliest[1][orders["last_step"]]
        return ends, self.problem.time.worked_each(orders["calendar"], ends) - orders["due"]

    def value(self, objective: str, orders: Ticks | slice = slice(None)) -> float:
        """The first aim, in ticks or in weight."""
        weights = self.problem.orders["weight"][orders]
        return value_of(objective, self.order_end[orders], self.lateness[orders], weights)
