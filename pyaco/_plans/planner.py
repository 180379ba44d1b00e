"""Read a shop, search it, and put the plan together."""

import math
import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import timedelta
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from pyaco._intake.previous_plans import Planned, PreviousPlan, read_previous
from pyaco._intake.reading import Reader
from pyaco._io.source import located
from pyaco._io.tables.numbers import readings_of
from pyaco._io.tables.spans import span_of
from pyaco._model.result import Interrupted
from pyaco._model.shop import Shop
from pyaco._model.times import UNITS
from pyaco._planning.advice import advise
from pyaco._planning.problem import Problem
from pyaco._planning.search import DEFAULT_SECONDS, Budget, Status
from pyaco._planning.solution import Solution, amount_of, combined
from pyaco._planning.solving import Solver
from pyaco._planning.timeline import Timeline
from pyaco._plans.plan import Plan, description_of, plan_of
from pyaco._solver.native.shops import OBJECTIVES
from pyaco._util import checks
from pyaco._util.errors import InputError, InputNotice, quote
from pyaco._util.files import FilePath

DEFAULT_SEED = 1

_SECONDS_PER_EFFORT = 10  # of a time limit, for `best`
_LEAST_ADVISING_SECONDS = 0.5  # so that a plan that was proved at once still gets advice


class Standing(NamedTuple):
    """For a line of progress. The figures are None until every part has begun."""

    done: int
    parts: int
    value: float | None
    lower_bound: float | None


@dataclass(frozen=True)
class PlanningOptions:
    """The keywords of `plan` that are not about reading."""

    objective: str | None = None
    seed: int | None = None
    previous: FilePath | Plan | None = None
    freeze: str | timedelta | None = None
    advise: bool = False
    keep_order: bool = False
    time_limit: float | None = None
    workers: int | None = None


class Planner:
    """Reads a shop and plans it. It checks its options at once, before any file is read."""

    def __init__(self, options: PlanningOptions, reader: Reader) -> None:
        self._options, self.reader = options, reader
        if options.objective is not None:
            checks.one_of("objective", options.objective, OBJECTIVES)
        limit = options.time_limit
        seconds = DEFAULT_SECONDS if limit is None else checks.real("time_limit", limit, 0)
        uses_time = limit is not None and seconds < math.inf
        self._budget = Budget(
            seconds,
            max(seconds, 0.001) / _SECONDS_PER_EFFORT if uses_time else 1,
            uses_time,
            checks.worker_count(options.workers),
            DEFAULT_SEED if options.seed is None else checks.seed_or_fresh(options.seed),
        )
        self._freeze = _seconds_of(options.freeze)
        if options.previous is None and options.freeze is not None:
            raise InputError("--freeze keeps a part of a previous plan. Give that with --previous")
        if options.keep_order and (options.previous is not None or options.advise):
            raise InputError("--keep-order goes with neither --previous nor --advise")

    def read(self) -> Shop:
        self.reader.needs_dues = self._options.objective != "makespan"
        return self.reader.read()

    def plan(self, shop: Shop, watch: Callable[[Standing], object] | None) -> Plan:
        self.reader.refuse_if_strict(shop.doubts)
        options, previous, source = self._options, self._previous(), self.reader.source
        objective = self._objective_for(shop)
        if self._freeze and shop.origin is None:
            raise source.error("its times are plain numbers, and --freeze needs dates")
        began = perf_counter()
        solver = Solver(objective, self._budget, watch and _Watch(watch, shop, objective))
        with located(source):
            if previous:
                solution, was_interrupted = solver.again(shop, previous, self._freeze)
            else:
                solution, was_interrupted = solver.afresh(Problem(shop), options.keep_order)
        settings = _settings(vars(options) | vars(self.reader.options), shop)
        solution = replace(solution, settings=settings).timed(solution.table)
        try:
            if options.advise and not was_interrupted:
                solution = self._advised(shop, solution, perf_counter() - began)
        except KeyboardInterrupt:
            was_interrupted = True
        found = plan_of(solution)
        self.reader.refuse_if_strict(found.doubts)
        if was_interrupted:
            raise Interrupted(found)
        if any(finding.stop_reason == "time_limit" for finding in solution.findings):
            note = "the time limit cut the search short, so another run may give another plan"
            warnings.warn(note, InputNotice, stacklevel=3)
        return found

    def _objective_for(self, shop: Shop) -> str:
        has_dues = any(order.due is not None for order in shop.orders)
        objective = self._options.objective or ("lateness" if has_dues else "makespan")
        if objective != "makespan" and not has_dues:
            cause = f"no order has a due time, which the objective {objective} needs"
            raise self.reader.source.error(cause)
        return objective

    def _previous(self) -> PreviousPlan | None:
        given = self._options.previous
        if isinstance(given, Plan):
            return _as_previous(given)
        return None if given is None else read_previous(given, self.reader.options.date_order)

    def _advised(self, shop: Shop, solution: Solution, seconds: float) -> Solution:
        budget = self._budget._replace(seconds=max(seconds, _LEAST_ADVISING_SECONDS))
        found = advise(shop, solution, _as_previous(plan_of(solution)), self._freeze, budget)
        return replace(solution, advice=found).timed(solution.table)


class _Watch:
    def __init__(self, watch: Callable[[Standing], object], shop: Shop, objective: str) -> None:
        self._watch, self._objective, self._timeline = watch, objective, Timeline.of(shop)

    def __call__(self, status: Status) -> None:
        figures: list[float | None] = [None, None]
        if status.values and np.isfinite([*status.values, *status.bounds]).all():
            totals = (combined(each, self._objective) for each in (status.values, status.bounds))
            figures = [amount_of(each, self._objective, self._timeline) for each in totals]
        self._watch(Standing(status.done, status.parts, *figures))


def _as_previous(found: Plan) -> PreviousPlan:
    described = description_of(found)
    has_steps = described.has_steps
    rows = [
        Planned._make((str(row[0]), str(row[1]), *row[2:8], str(row[8]) if has_steps else None))
        for row in described.rows
    ]
    return PreviousPlan("the previous plan", rows, list(described.shop._record.done))


def _seconds_of(freeze: object) -> float:
    if freeze is None or freeze in (0, "0"):
        return 0
    span = span_of(freeze) if isinstance(freeze, str | timedelta) else None
    amounts = readings_of(span.amount) if span else []
    if not span or not amounts or not 0 <= min(amounts) < 1e12:
        raise InputError(
            f"freeze must be a length of time with its unit, as 24h; not {quote(freeze)}"
        )
    return min(amounts) * UNITS[span.unit].total_seconds()


def _settings(options: Mapping[str, Any], shop: Shop) -> tuple[tuple[str, str], ...]:
    """For the record."""
    given = {name: value for name, value in options.items() if value is not None}
    given = {name: value for name, value in given.items() if value is not False}
    given |= {"origin": shop.origin} if shop.origin else {}
    texts = {
        name: "; ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
        for name, value in given.items()
    }
    return tuple((name, re.sub(r"\s+", " ", text)[:1000]) for name, text in texts.items())
