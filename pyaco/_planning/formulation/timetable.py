"""A sequence of a shop's steps, with all the times that follow from it."""

from functools import cached_property

import numpy as np

from pyaco._planning.formulation.objectives import value_of
from pyaco._planning.formulation.parts import Part, whole_of
from pyaco._planning.formulation.problem import Problem
from pyaco._planning.formulation.working_time import ALWAYS, grouped
from pyaco._solver.native.shops import CoreShop, Records
from pyaco._util.arrays import Ticks, Times


class Timetable:
    """Its arrays are by step, in ticks. The core checks the sequence as it times it."""

    def __init__(self, problem: Problem, sequence: Ticks) -> None:
        self.problem = problem
        is_front = np.isin(sequence, problem.front)
        self.sequence = np.append(problem.front, sequence[~is_front]).astype(np.int64)
        self.mode = np.empty_like(self.sequence)
        self.mode[problem.modes["step"][self.sequence]] = self.sequence
        self.machine = problem.named[problem.modes["machine"][self.mode]].astype(np.int64)
        self.calendar = problem.machines["calendar"][self.machine]
        self.work = problem.modes["time"][self.mode]
        self._time()
        self.phases: Records | None = None  # with a crew, and then `held` has a row for each step
        if problem.staffing and self.core.data.crew:
            room = max(problem.staffing.most_held, 1)
            self.phases, self.held = self.core.staff(self.sequence.astype(np.intc), room)
            self.work = self.phases["work"]
        self.order_end = self.end[problem.orders["last_step"]]
        worked = problem.time.worked_each(problem.orders["calendar"], self.order_end)
        self.lateness: Times = worked - problem.orders["due"]  # by order; -inf without a due time

    def _time(self) -> None:
        problem = self.problem
        while True:
            self.core = CoreShop(whole_of(problem, "makespan").in_clock_time(), "makespan")
            timings = self.core.evaluate(self.sequence.astype(np.intc))[0]
            self.ready, self.changeover = timings["ready"], timings["changeover"]
            self.start, self.end = timings["start"], timings["end"]
            is_beyond = (self.end > problem.time.horizon) & (self.calendar != ALWAYS)
            if problem.staffing and set(problem.staffing.calendars) - {ALWAYS}:
                is_beyond = self.end > problem.time.horizon
            if not is_beyond.any():
                return
            if not problem.time.extend():
                step = int(is_beyond.argmax())
                if problem.staffing and problem.staffing.crew.demands["needs"][self.mode[step]]:
                    raise problem.refusal(
                        step,
                        "its machine and the resources that it needs have too little working "
                        "time in common",
                    )
                raise problem.overrun(step, self.machine[step], "too little")

    @cached_property
    def lanes(self) -> dict[int, Ticks]:
        """The steps of each of the shop's machines that has any, in running order."""
        steps = self.problem.modes["step"][self.sequence]
        steps = steps[steps < len(self.problem.steps)]
        steps = steps[self.start[steps].argsort(kind="stable")]  # which only a vendor's need
        return {machine: steps[k] for machine, k in grouped(self.machine[steps]).items()}

    @cached_property
    def earliest(self) -> tuple[Times, Times]:
        """Before which each step could not start, and could not end, in any plan."""
        return self.core.earliest()

    @cached_property
    def turns(self) -> Ticks:
        """By step, its place in the sequence."""
        return self.problem.modes["step"][self.sequence].argsort()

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
