"""The one loop that drives every search: limits, callback, history and Ctrl-C."""

import math
from collections.abc import Callable, Iterable
from time import perf_counter
from typing import NamedTuple, TypeAlias

import numpy as np

from pyaco._model.ids import JobId
from pyaco._model.instance import Instance, check_instance, order_of
from pyaco._model.result import Iteration, Progress, Result, StopReason
from pyaco._model.schedule import Schedule
from pyaco._model.times import plain
from pyaco._solver.methods import DEFAULT_METHOD, Method, method_for
from pyaco._solver.search import COMPLETED, OPTIMAL, STALLED, Search, Standing
from pyaco._util import checks
from pyaco._util.arrays import Indices
from pyaco._util.errors import Interrupted

Callback: TypeAlias = Callable[[Progress], object]

_ENDINGS: dict[int, StopReason] = {OPTIMAL: "optimal", STALLED: "stall", COMPLETED: "completed"}


class Limits(NamedTuple):
    seconds: float = math.inf
    iterations: float = math.inf
    target: float = -math.inf
    effort: float | None = None  # by default endless within a time limit, and else 1


class Ending(NamedTuple):
    reason: StopReason
    standing: Standing
    order: Indices
    history: tuple[Iteration, ...]


def limits(
    time_limit: float | None, max_iterations: int | None, target: float | None = None
) -> Limits:
    return Limits(
        math.inf if time_limit is None else checks.real("time_limit", time_limit, 0),
        math.inf if max_iterations is None else checks.whole("max_iterations", max_iterations, 0),
        -math.inf if target is None else checks.real("target", target),
    )


def solve(
    instance: Instance,
    method: str | Method = DEFAULT_METHOD,
    *,
    seed: int | None = None,
    time_limit: float | None = None,
    max_iterations: int | None = None,
    target: float | None = None,
    initial: Iterable[JobId] | None = None,
    callback: Callback | None = None,
) -> Result:
    """Sequence the jobs of `instance` by a `method`: a name, or an object with its parameters.

    The default is the thesis's colony, or "best" for jobs with changeovers or predecessors.
    The run ends by the method's own rule, after `time_limit` seconds or `max_iterations`,
    at an Lmax of `target` or less, or when `callback`, which is called after each iteration,
    returns True. The result is never worse than the `initial` sequence of ids. A random method
    without a `seed` draws one, and records it in the result.

    Ctrl-C raises `Interrupted`, a KeyboardInterrupt that carries the result so far.
    """
    checks.function("callback", callback)
    stops = limits(time_limit, max_iterations, target)
    check_instance(instance)
    return run(instance, method_for(method, instance), seed, stops, initial, callback)


def run(
    instance: Instance,
    method: Method,
    seed: int | None,
    stops: Limits,
    initial: Iterable[JobId] | None = None,
    callback: Callback | None = None,
    pulse: Callable[[Standing], None] | None = None,
) -> Result:
    """`solve`, with a `pulse` that is called every few milliseconds, within iterations too."""
    began = perf_counter()
    method._check(instance)
    if seed is not None or method._is_random:
        seed = checks.seed_or_fresh(seed)
    order = None if initial is None else order_of(instance, initial)
    effort = stops.effort or (1.0 if stops.seconds == math.inf else math.inf)
    ending = finish(method._search(instance, order, seed, effort), stops, began, callback, pulse)
    result = Result(
        Schedule(instance, ending.order, plain(ending.standing.best)),
        plain(ending.standing.lower_bound),
        ending.reason,
        ending.standing.iterations,
        perf_counter() - began,
        method.name,
        method._parameters(),
        seed,
        ending.history,
    )
    if ending.reason == "interrupted":
        raise Interrupted(result)
    return result


def finish(
    search: Search,
    stops: Limits,
    began: float,
    callback: Callback | None = None,
    pulse: Callable[[Standing], None] | None = None,
) -> Ending:
    """Runs a search to its end, and closes it. Ctrl-C is one more reason to end."""
    history: list[Iteration] = []
    try:
        try:
            reason = _drive(search, stops, began, history, callback, pulse)
        except KeyboardInterrupt:
            reason = "interrupted"
        now = search.standing()
        _record(history, now)
        return Ending(reason, now, search.best_order(), tuple(history))
    finally:
        search.close()


def _record(history: list[Iteration], now: Standing) -> bool:
    """True if an iteration has just ended."""
    if now.iterations == len(history):
        return False
    history.append(Iteration(now.iterations, plain(now.best), plain(now.iteration_best)))
    return True


def reason_to_stop(
    now: Standing, stops: Limits, runtime: float, is_asked: bool = False
) -> StopReason | None:
    if now.state in _ENDINGS:
        return _ENDINGS[now.state]
    if now.best <= stops.target:
        return "target"
    if is_asked:
        return "callback"
    if now.iterations >= stops.iterations:
        return "max_iterations"
    return "time_limit" if runtime >= stops.seconds else None


def _drive(
    search: Search,
    stops: Limits,
    began: float,
    history: list[Iteration],
    callback: Callback | None,
    pulse: Callable[[Standing], None] | None,
) -> StopReason:
    while True:
        now = search.standing()
        ended = _record(history, now)
        runtime = perf_counter() - began
        asked_to_stop = False
        if ended and callback:
            answer = callback(Progress(*history[-1], plain(now.lower_bound), runtime))
            # Not any true value: a callback may end in a call that returns a count.
            asked_to_stop = answer is True or answer is np.True_
        if reason := reason_to_stop(now, stops, runtime, asked_to_stop):
            return reason
        if pulse:
            pulse(now)
        search.advance()
