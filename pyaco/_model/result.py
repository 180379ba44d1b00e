"""What a run gives: on the way, at its end, and when it is interrupted."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

from pyaco._model.ids import JobId
from pyaco._model.instance import Instance
from pyaco._model.rounding import Rounding, improvement
from pyaco._model.schedule import Schedule, ScheduledJob, ScheduledJobWithChangeover
from pyaco._model.times import plain
from pyaco._util.display import show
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

_SUMMARY = (
    "method",
    "parameters",
    "seed",
    "status",
    "stop_reason",
    "lmax",
    "lower_bound",
    "gap",
    "improvement",
    "iterations",
    "runtime",
)


class Iteration(NamedTuple):
    """An entry of a run's history."""

    iteration: int
    best: float
    iteration_best: float


@dataclass(frozen=True)
class Progress:
    """What a callback is told after each iteration.

    `iteration` counts from 1. `best` is the least Lmax so far, `iteration_best` that of this
    iteration, and `lower_bound` a value that none is below. `runtime` is in seconds.
    """

    iteration: int
    best: float
    iteration_best: float
    lower_bound: float
    runtime: float


class _Copied:
    """A field that holds a dict, and hands out copies so that it cannot be changed."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: object, owner: type) -> dict[str, Any]:
        if instance is None:
            raise AttributeError(self._name)  # which tells dataclass that there is no default
        return dict(vars(instance)[self._name])

    def __set__(self, instance: object, value: dict[str, Any]) -> None:
        vars(instance)[self._name] = dict(value)


@dataclass(frozen=True, repr=False)
class Result:
    """The best `schedule` that a run found, how good it is, and how to repeat the run.

    No Lmax is below `lower_bound`. The run ended for its `stop_reason`, after `iterations` and a
    `runtime` in seconds; `history` has an entry for each iteration. `method`, `parameters` and
    `seed` repeat it.
    """

    schedule: Schedule
    lower_bound: float
    stop_reason: StopReason
    iterations: int
    runtime: float
    method: str
    parameters: dict[str, Any]
    seed: int | None
    history: tuple[Iteration, ...]

    if not TYPE_CHECKING:
        parameters = _Copied()

    def __hash__(self) -> int:
        return hash((self.schedule, self.method, self.seed, self.runtime))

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
        """Whether its Lmax is proved to be the least."""
        return "optimal" if self.stop_reason == "optimal" or self.gap == 0 else "feasible"

    @property
    def late_jobs(self) -> int:
        """How many jobs end after their due time."""
        return self.schedule.late_jobs

    @property
    def total_lateness(self) -> float:
        """The sum of the late jobs' lateness."""
        return self.schedule.total_lateness

    @property
    def improvement(self) -> float | None:
        """The gain over EDD, in per cent of EDD's Lmax. None if that is zero."""
        return improvement(self.instance, self.lmax)

    def job(self, id: JobId) -> ScheduledJob | ScheduledJobWithChangeover:
        """Return the schedule's row of the job with this `id`, or raise a KeyError."""
        return self.schedule.job(id)

    def to_dict(self) -> dict[str, Any]:
        """Return what its JSON file holds, but for the instance."""
        summary = {name: getattr(self, name) for name in _SUMMARY}
        history = [entry._asdict() for entry in self.history]
        return summary | {"history": history} | self.schedule.to_dict()

    def _repr_html_(self) -> str:
        bound = show(Rounding(self.instance)(self.lower_bound))
        return self.schedule._repr_html_(f", lower bound {bound}: {self.status}, by {self.method}")

    def __repr__(self) -> str:
        lmax, bound = map(Rounding(self.instance), (self.lmax, self.lower_bound))
        return (
            f"<Result of {self.method}: lmax {lmax}, lower bound {bound}, "
            f"{self.status}, sequence {quote(self.sequence)}>"
        )
