"""The C core, in terms of NumPy arrays. Nothing else touches cffi."""

import ctypes
import weakref
from collections.abc import Callable, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pyaco._model.instance import Instance
from pyaco._solver.search import Standing
from pyaco._util.arrays import Indices, Times
from pyaco._util.errors import InputError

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

_tolerances: dict[int, float] = {}

_BITGEN = b"BitGenerator"
_capsule_pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


def check(code: int) -> None:
    if code == lib.PYACO_NO_MEMORY:
        raise MemoryError("the solver ran out of memory")
    if code:
        raise InputError("the jobs, the sequence or a parameter is out of range")


def doubles(values: Times) -> Any:
    # cffi takes any buffer at its word.
    assert values.dtype == np.float64
    return ffi.from_buffer(_DOUBLES, values.data)


def ints(order: Indices, count: int) -> Any:
    assert order.dtype == np.intc and len(order) == count
    return ffi.from_buffer("int[]", order.data)


def _struct(jobs: Instance) -> Any:
    """A view of the arrays, valid while `jobs` lives."""
    times = doubles(jobs.processing), doubles(jobs.release), doubles(jobs.due)
    return ffi.new("pyaco_jobs *", (len(jobs.due), *times))


def _problem(jobs: Instance) -> Any:
    """The core's view of an instance, valid while that lives."""
    changeovers = arcs = ffi.NULL
    if jobs.changeovers and (placed := jobs._families):
        table = doubles(jobs.changeovers.times.reshape(-1))
        fields = len(jobs.changeovers.families), ints(placed.of_jobs, len(jobs)), table
        changeovers = ffi.new("pyaco_changeovers *", (*fields, placed.set_up_for))
    if jobs._arcs:
        count = len(jobs._arcs.before)
        arcs = ffi.new("pyaco_arcs *", (count, *(ints(ends, count) for ends in jobs._arcs)))
    created = ffi.new("pyaco_problem **")
    check(lib.pyaco_problem_create(_struct(jobs), changeovers, arcs, created))
    return ffi.gc(created[0], lib.pyaco_problem_free)


def random_of(generator: np.random.Generator) -> Any:
    """The bit generator's own function. The differential tests hold it to `randomness.uniform`."""
    address = _capsule_pointer(generator.bit_generator.capsule, _BITGEN)
    source: Any = ffi.cast("numpy_bitgen *", address)
    return source.next_double, source.state


def evaluate(jobs: Instance, order: Indices) -> tuple[float, Times]:
    """Lmax, and the completion times."""
    ends = np.empty(len(order))
    sequence, lmax = ints(order, len(jobs.due)), ffi.new("double *")
    check(lib.pyaco_problem_evaluate(_problem(jobs), sequence, doubles(ends), lmax))
    return lmax[0], ends


def edd_lmax(jobs: Instance) -> float:
    if not jobs.predecessors:
        return evaluate(jobs, jobs.due.argsort(kind="stable").astype(np.intc))[0]
    with closing(NativeSearch("rule", jobs, {"priority": jobs.due}, None)) as search:
        return search.standing().best


def bottleneck(jobs: Instance) -> tuple[float, int]:
    """The lower bound, and the index of the job that sets it, or -1."""
    bound, job = ffi.new("double *"), ffi.new("int *")
    check(lib.pyaco_problem_lower_bound(_problem(jobs), bound, job))
    return bound[0], job[0]


def lower_bound(jobs: Instance) -> float:
    return bottleneck(jobs)[0]


def tolerance(jobs: Instance) -> float:
    """Remembered while the instance lives, since every number for show asks for it."""
    if id(jobs) not in _tolerances:
        _tolerances[id(jobs)] = lib.pyaco_problem_tolerance(_problem(jobs))
        weakref.finalize(jobs, _tolerances.pop, id(jobs), None)
    return _tolerances[id(jobs)]


class _Constructor(NamedTuple):
    create: Callable[..., int]
    takes_problem: bool  # or else the bare jobs


_CONSTRUCTORS = {
    "annealing": _Constructor(lib.pyaco_annealing_create, False),
    "genetic": _Constructor(lib.pyaco_genetic_create, False),
    "tabu": _Constructor(lib.pyaco_tabu_create, False),
    "best": _Constructor(lib.pyaco_problem_best_create, True),
    "exact": _Constructor(lib.pyaco_problem_exact_create, True),
    "hybrid": _Constructor(lib.pyaco_problem_hybrid_create, True),
    "rule": _Constructor(lib.pyaco_problem_rule_create, True),
}


def _initial(sequence: Indices | None, jobs: Instance) -> Any:
    return ffi.NULL if sequence is None else ints(sequence, len(jobs))


class CoreSearch:
    """Any search of the core. It keeps alive what that points into."""

    def __init__(
        self, create: Callable[..., int], arguments: list[Any], length: int, *kept: object
    ) -> None:
        created = ffi.new("pyaco_search **")
        check(create(*arguments, created))
        self._count, self._kept = length, (arguments, kept)
        self.handle = ffi.gc(created[0], lib.pyaco_free)
        self._progress = lib.pyaco_progress_of(self.handle)

    def advance(self, work: int = STEP) -> None:
        check(lib.pyaco_advance(self.handle, work))

    def standing(self) -> Standing:
        now = self._progress
        return Standing(now.state, now.iterations, now.best, now.iteration_best, now.lower_bound)

    def best_order(self) -> Indices:
        best = lib.pyaco_best_sequence(self.handle)
        return np.frombuffer(ffi.buffer(best, self._count * ffi.sizeof("int"))[:], np.intc)

    def close(self) -> None:
        self._progress = None
        ffi.release(self.handle)


class NativeSearch(CoreSearch):
    """A search for one machine. `options` are the fields of `pyaco_<kind>_options`."""

    def __init__(
        self,
        kind: str,
        jobs: Instance,
        options: Mapping[str, object] | None,
        initial: Indices | None,
        generator: np.random.Generator | None = None,
    ) -> None:
        create, takes_problem = _CONSTRUCTORS[kind]
        arguments = [_problem(jobs) if takes_problem else _struct(jobs)]
        if options is not None:
            fields = {
                name: doubles(value) if isinstance(value, np.ndarray) else value
                for name, value in options.items()
            }
            arguments.append(ffi.new(f"pyaco_{kind}_options *", fields))
        arguments.append(_initial(initial, jobs))
        if generator:
            arguments.append(random_of(generator))
        super().__init__(create, arguments, len(jobs), jobs, generator)


class NativeColony(CoreSearch):
    """`options` and `rules` are the fields of `pyaco_aco_options` and `pyaco_aco_rules`."""

    def __init__(
        self,
        jobs: Instance,
        options: Mapping[str, Any],
        rules: Mapping[str, int],
        initial: Indices | None,
        generator: np.random.Generator,
    ) -> None:
        arguments = [
            _struct(jobs),
            ffi.new("pyaco_aco_options *", options),
            ffi.new("pyaco_aco_rules *", rules),
            _initial(initial, jobs),
            random_of(generator),
        ]
        super().__init__(lib.pyaco_aco_create_with_rules, arguments, len(jobs), jobs, generator)
        self._ants = options["ants"]

    def ant_orders(self) -> Indices:
        orders = np.empty((self._ants, self._count), np.intc)
        for ant, order in enumerate(orders):
            check(lib.pyaco_aco_ant(self.handle, ant, ints(order, self._count)))
        return orders

    def whole_trail(self) -> Times:
        levels, tau0 = np.empty((self._count, self._count)), ffi.new("double *")
        check(lib.pyaco_aco_levels(self.handle, doubles(levels.reshape(-1)), tau0))
        levels *= tau0[0]
        return levels
