"""What a run gives: on the way, at its end, and when it is interrupted."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

from pyaco._model.instance import Instance, JobId
from pyaco._model.schedule import Schedule, edd_lmax, improvement
from pyaco._model.times import plain
from pyaco._util.errors import quote

StopReason: TypeAlias = Literal[
    "optimal",
    "stall",
    "completed",
    "time_limit",
    "max_iterations",
    "target",
    "callback",
    "interrupted",
]


class Iteration(NamedTuple):
    """An entry of a run's history."""

    iteration: int
    best: float
    iteration_best: float


@dataclass(frozen=True)
class Progress:
    """What a callback is told after each iteration."""

    iteration: int
    best: float
    iteration_best: float
    lower_bound: float
    runtime: float


@dataclass(frozen=True, repr=False)
class Result:
    """The best schedule that a run found, how good it is, and how to repeat the run."""

    schedule: Schedule
    lower_bound: float
    stop_reason: StopReason
    iterations: int
    runtime: float
    method: str
    parameters: dict[str, Any]
    seed: int | None
    history: tuple[Iteration, ...]

    @property
    def instance(self) -> Instance:
        """The jobs that were solved."""
        return self.schedule.instance

    @property
    def sequence(self) -> list[JobId]:
        """The jobs' ids, first to last."""
        return self.schedule.sequence

    @property
    def lmax(self) -> float:
        """The greatest lateness."""
        return self.schedule.lmax

    @property
    def gap(self) -> float:
        """Lmax minus the lower bound: the most that another schedule could gain."""
        return plain(self.lmax - self.lower_bound)

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """Whether the schedule is proved to be the best."""
        return "optimal" if self.stop_reason == "optimal" else "feasible"

    @property
    def improvement(self) -> float | None:
        """The gain over EDD, in per cent of EDD's Lmax. None if that is zero."""
        return improvement(self.lmax, edd_lmax(self.instance))

    def __repr__(self) -> str:
        return (
            f"<Result of {self.method}: lmax {self.lmax}, lower bound {self.lower_bound}, "
            f"{self.status}, sequence {quote(self.sequence)}>"
        )


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `solve`. `result` holds the best schedule so far."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result
