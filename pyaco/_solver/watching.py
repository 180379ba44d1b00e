"""A colony's run, one iteration at a time."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from time import perf_counter

from pyaco._model.ids import JobId
from pyaco._model.instance import Instance, check_instance, order_of
from pyaco._model.times import plain
from pyaco._solver import native
from pyaco._solver.loop import Limits, limits, reason_to_stop
from pyaco._solver.methods import ACO, Method, method_named
from pyaco._solver.methods.aco import check_whole_trail
from pyaco._solver.search import ColonySearch
from pyaco._util import checks
from pyaco._util.arrays import Indices, Times
from pyaco._util.errors import InputError
from pyaco._util.randomness import seeded


@dataclass(frozen=True, repr=False, eq=False)
class Snapshot:
    """A colony at the end of an `iteration`, which counts from 1.

    `sequences` has each ant's ids, and `lmaxes` their values. `sequence` is the best so far, and
    `best` its Lmax. `trail` is a copy of tau after the global update, as an n × n array. A column
    is a job, in the order of the `instance`. A row is the job before it, or its place if the trail
    is not of pairs. The `method` and the `seed` repeat the run.
    """

    iteration: int
    sequences: list[list[JobId]]
    lmaxes: list[float]
    sequence: list[JobId]
    best: float
    trail: Times
    instance: Instance
    method: ACO
    seed: int

    def __repr__(self) -> str:
        return f"<Snapshot of {self.method.name}: iteration {self.iteration}, best {self.best}>"


def iterations(
    instance: Instance,
    method: str | Method = "aco",
    *,
    seed: int | None = None,
    time_limit: float | None = None,
    max_iterations: int | None = None,
    target: float | None = None,
    initial: Iterable[JobId] | None = None,
) -> Iterator[Snapshot]:
    """Run a colony on the `instance`, and yield a Snapshot after each iteration.

    It is the run that `solve` makes with the same `method`, `seed`, `time_limit`,
    `max_iterations`, `target` and `initial`. You may leave the loop at any time.
    """
    stops = limits(time_limit, max_iterations, target)
    check_instance(instance)
    colony = method_named(method)
    if not isinstance(colony, ACO):
        raise InputError(
            f"only the thesis's colony has ants and a trail to show, not {colony.name}. To follow "
            "another method, give solve a callback"
        )
    colony._check(instance)
    check_whole_trail("iterations", instance)
    order = None if initial is None else order_of(instance, initial)
    return _snapshots(instance, colony, checks.seed_or_fresh(seed), stops, order)


def _snapshots(
    instance: Instance, colony: ACO, seed: int, stops: Limits, initial: Indices | None
) -> Iterator[Snapshot]:
    with closing(colony._start(instance, initial, seeded(seed))) as search:
        began, shown = perf_counter(), 0
        while not reason_to_stop(search.standing(), stops, perf_counter() - began):
            search.advance()
            if search.standing().iterations > shown:
                shown += 1
                yield _snapshot(search, instance, colony, seed)


def _snapshot(search: ColonySearch, instance: Instance, colony: ACO, seed: int) -> Snapshot:
    def ids_of(order: Indices) -> list[JobId]:
        return [instance.ids[job] for job in order.tolist()]

    now, orders = search.standing(), search.ant_orders()
    return Snapshot(
        now.iterations,
        [ids_of(order) for order in orders],
        [plain(native.evaluate(instance, order)[0]) for order in orders],
        ids_of(search.best_order()),
        plain(now.best),
        search.whole_trail(),
        instance,
        colony,
        seed,
    )
