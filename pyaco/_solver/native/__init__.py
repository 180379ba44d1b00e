"""The C core, in terms of NumPy arrays. Nothing else touches cffi."""

import ctypes
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from pyaco._model.instance import Instance
from pyaco._solver.search import Standing
from pyaco._util.arrays import Order, Times
from pyaco._util.errors import InputError
from pyaco._util.randomness import seeded

try:
    from pyaco._solver.native._core import ffi, lib
except ModuleNotFoundError as error:
    if error.name != "pyaco._solver.native._core":
        raise
    raise ImportError(
        f"the pyaco in {Path(__file__).parents[3]} is a source folder without its compiled core. "
        'Build it in place with "pip install -e ." there, or, to use an installed pyaco, '
        'start Python in another folder or use the "pyaco" command.'
    ) from None

# In jobs looked at. It takes a few milliseconds, which is how late a time limit can be.
STEP = 500_000

_DOUBLES = ffi.typeof("double[]")


def _check(code: int) -> None:
    if code == lib.PYACO_NO_MEMORY:
        raise MemoryError("the solver ran out of memory")
    if code:
        raise InputError("the jobs, the sequence or a parameter is out of range")


def _doubles(values: Times) -> Any:
    # cffi takes any buffer at its word.
    assert values.dtype == np.float64
    return ffi.from_buffer(_DOUBLES, values.data)


def _ints(order: Order, count: int) -> Any:
    assert order.dtype == np.intc and len(order) == count
    return ffi.from_buffer("int[]", order.data)


def _struct(jobs: Instance) -> Any:
    """A view of the arrays, valid while `jobs` lives."""
    times = _doubles(jobs.processing), _doubles(jobs.release), _doubles(jobs.due)
    return ffi.new("pyaco_jobs *", (len(jobs.due), *times))


class _Problem:
    """The core's view of an instance. It keeps alive all that the core points into."""

    def __init__(self, jobs: Instance) -> None:
        self._arrays = (jobs.processing, jobs.release, jobs.due, jobs.changeovers, jobs._families)
        changeovers = arcs = ffi.NULL
        if jobs.changeovers and (placed := jobs._families):
            table = _doubles(jobs.changeovers.times.reshape(-1))
            fields = len(jobs.changeovers.families), _ints(placed.of_jobs, len(jobs)), table
            changeovers = ffi.new("pyaco_changeovers *", (*fields, placed.set_up_for))
        if jobs._arcs:
            count = len(jobs._arcs.before)
            arcs = ffi.new("pyaco_arcs *", (count, *(_ints(ends, count) for ends in jobs._arcs)))
        created = ffi.new("pyaco_problem **")
        _check(lib.pyaco_problem_create(_struct(jobs), changeovers, arcs, created))
        self.handle = ffi.gc(created[0], lib.pyaco_problem_free)


def _problem(jobs: Instance) -> Any:
    """Made once for an instance, and valid while that lives."""
    return (vars(jobs).get("_problem") or vars(jobs).setdefault("_problem", _Problem(jobs))).handle


def _random(generator: np.random.Generator) -> tuple[Any, Any]:
    """The bit generator's own function. The differential tests hold it to `randomness.uniform`."""
    source = generator.bit_generator.ctypes
    function = ctypes.cast(source.next_double, ctypes.c_void_p).value
    assert function is not None
    return ffi.cast("double (*)(void *)", function), ffi.cast("void *", source.state_address)


def evaluate(jobs: Instance, order: Order) -> tuple[float, Times]:
    """Lmax, and the completion times."""
    ends = np.empty(len(order))
    sequence, lmax = _ints(order, len(jobs.due)), ffi.new("double *")
    _check(lib.pyaco_problem_evaluate(_problem(jobs), sequence, _doubles(ends), lmax))
    return lmax[0], ends


def edd_lmax(jobs: Instance) -> float:
    if not jobs.predecessors:
        return evaluate(jobs, jobs.due.argsort(kind="stable").astype(np.intc))[0]
    with closing(NativeSearch("rule", jobs, {"priority": jobs.due}, None)) as search:
        return search.standing().best


def bottleneck(jobs: Instance) -> tuple[float, int]:
    """The lower bound, and the index of the job that sets it, or -1."""
    bound, job = ffi.new("double *"), ffi.new("int *")
    _check(lib.pyaco_problem_lower_bound(_problem(jobs), bound, job))
    return bound[0], job[0]


def lower_bound(jobs: Instance) -> float:
    return bottleneck(jobs)[0]


def tolerance(jobs: Instance) -> float:
    return lib.pyaco_problem_tolerance(_problem(jobs))


class NativeSearch:
    """A search made by `pyaco_problem_<kind>_create` or else by `pyaco_<kind>_create`, with the
    fields of `pyaco_<kind>_options`."""

    def __init__(
        self,
        kind: str,
        jobs: Instance,
        options: Mapping[str, object] | None,
        initial: Order | None,
        generator: np.random.Generator | None = None,
        random: object = None,
    ) -> None:
        """`random` is a pyaco_random, in place of the generator."""
        self._count = len(jobs.due)
        self._jobs, self._generator = jobs, generator  # the core points into both
        create = getattr(lib, f"pyaco_problem_{kind}_create", None)
        arguments = [_problem(jobs) if create else _struct(jobs)]
        if options is not None:
            fields = {
                name: _doubles(value) if isinstance(value, np.ndarray) else value
                for name, value in options.items()
            }
            arguments.append(ffi.new(f"pyaco_{kind}_options *", fields))
        arguments.append(ffi.NULL if initial is None else _ints(initial, self._count))
        if generator or random:
            arguments.append(_random(generator) if generator else random)
        created = ffi.new("pyaco_search **")
        _check((create or getattr(lib, f"pyaco_{kind}_create"))(*arguments, created))
        self._handle = ffi.gc(created[0], lib.pyaco_free)
        self._progress = lib.pyaco_progress_of(self._handle)

    def advance(self, work: int = STEP) -> None:
        _check(lib.pyaco_advance(self._handle, work))

    def standing(self) -> Standing:
        now = self._progress
        return Standing(now.state, now.iterations, now.best, now.iteration_best, now.lower_bound)

    def best_order(self) -> Order:
        best = lib.pyaco_best_sequence(self._handle)
        return np.frombuffer(ffi.buffer(best, self._count * ffi.sizeof("int"))[:], np.intc)

    def close(self) -> None:
        self._progress = None
        ffi.release(self._handle)

    def ant(self, index: int) -> list[int]:
        sequence = ffi.new("int[]", self._count)
        _check(lib.pyaco_aco_ant(self._handle, index, sequence))
        return list(sequence)

    def trail(self, first: int, second: int) -> float:
        level = ffi.new("double *")
        _check(lib.pyaco_aco_trail(self._handle, first, second, level))
        return float(level[0])


class LateSeededSearch(NativeSearch):
    """For a method that draws nothing in its first iteration, and often needs no other.

    Seeding a generator takes as long as solving a small instance.
    """

    _NEXT = ffi.addressof(lib, "deferred_next")  # type: ignore[arg-type]

    def __init__(
        self,
        kind: str,
        jobs: Instance,
        options: Mapping[str, object],
        initial: Order | None,
        seed: int | None,
    ) -> None:
        self._seed, self._supplied = seed, ffi.new("pyaco_random *")
        super().__init__(kind, jobs, options, initial, None, (self._NEXT, self._supplied))

    def advance(self, work: int = STEP) -> None:
        if self._generator is None and self._progress.iterations:
            self._generator = seeded(self._seed)
            self._supplied[0] = _random(self._generator)
        _check(lib.pyaco_advance(self._handle, work))
