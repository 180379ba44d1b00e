"""`pyaco.plan`: read a shop, search it, and put the plan together."""

import math
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from time import perf_counter
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from pyaco._intake.build.priorities import Weights
from pyaco._intake.previous_plans import Planned, PreviousPlan, read_previous
from pyaco._intake.reading import Reader
from pyaco._intake.whole_shops import Dues
from pyaco._io.source import located, reporting
from pyaco._io.tables.columns import ColumnChoice
from pyaco._io.tables.numbers import readings_of
from pyaco._io.tables.selection import Where
from pyaco._io.tables.spans import span_of
from pyaco._model.calendar import Calendar
from pyaco._model.changeovers import Changeovers
from pyaco._model.closures import Closed
from pyaco._model.ids import JobId
from pyaco._model.instance import Instance
from pyaco._model.result import Interrupted
from pyaco._model.shop import Shop, record_of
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


def plan(
    orders: FilePath | Shop | Instance | Any,
    *more: FilePath | Any,
    objective: str | None = None,
    seed: int | None = None,
    previous: FilePath | Plan | None = None,
    freeze: str | timedelta | None = None,
    advise: bool = False,
    keep_order: bool = False,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: Callable[[int, int], object] | None = None,
    shifts: str | None = None,
    closed: Closed | Mapping[Any, Closed] | None = None,
    open: Closed | Mapping[Any, Closed] | None = None,
    holidays: str | None = None,
    timezone: str | ZoneInfo | None = None,
    calendar: Calendar | Mapping[Any, Calendar] | None = None,
    origin: str | date | None = None,
    repeats: str | None = None,
    weights: Weights | None = None,
    due: Dues | None = None,
    changeovers: Changeovers | FilePath | None = None,
    changeover_time: float | str | timedelta | None = None,
    set_up_for: JobId | Mapping[Any, JobId] | None = None,
    format: str | None = None,
    columns: ColumnChoice | None = None,
    rows: str | Sequence[str] | None = None,
    sheet: str | int | None = None,
    instance: str | None = None,
    where: Where | None = None,
    skip_hidden: bool = False,
    empty_due: str | None = None,
    time_unit: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
) -> Plan:
    """Plan `orders`: a Shop, an Instance, or with any `more` tables what `read_shop` takes.

    - `objective`: "lateness", the worst; "tardiness", the weighted sum; "late", the weight of the
      late orders; or "makespan". By default the first, or the last if nothing is due.
    - `time_limit`: seconds for the search, which it uses unless it has a proof. Without one it ends
      by itself, and the same input, `seed` and `workers` give the same plan.
    - `workers`: cores to use, by default all. `progress` is called now and then, with the number of
      the shop's separate parts that are done and the number of all.
    - `previous`: a plan or its file, which says what has happened by the start. `freeze` also keeps
      all that starts within that clock time, as "24h".
    - `keep_order`: run the steps as they are listed, and tell what that costs.
    - `advise`: try overtime and later dates, and report those that help.
    - As in `read_shop`: `origin`, `shifts`, `closed`, `open`, `holidays`, `timezone`, `calendar`,
      `repeats`, `weights`, `due`, `changeovers`, `changeover_time`, `set_up_for`, `format`,
      `columns`, `rows`, `sheet`, `instance`, `where`, `skip_hidden`, `empty_due`, `time_unit`,
      `decimal`, `date_order` and `encoding`.

    Ctrl-C raises `Interrupted`, whose result is the best plan so far.
    """
    options = {k: value for k, value in locals().items() if k not in ("orders", "more", "progress")}
    checks.function("progress", progress)
    planner, reader = Planner(options), Reader([orders, *more], options)
    with reporting(reader.source):
        shop = reader.read()
        reader.remark_on_columns()
    return planner.plan(shop, reader, progress and (lambda now: progress(now.done, now.parts)))


class Planner:
    """It checks its options at once, before any file is read."""

    def __init__(self, options: Mapping[str, Any]) -> None:
        self._options = options
        if options.get("objective") is not None:
            checks.one_of("objective", options["objective"], OBJECTIVES)
        limit, seed = options.get("time_limit"), options.get("seed")
        seconds = DEFAULT_SECONDS if limit is None else checks.real("time_limit", limit, 0)
        uses_time = limit is not None and seconds < math.inf
        self._budget = Budget(
            seconds,
            max(seconds, 0.001) / _SECONDS_PER_EFFORT if uses_time else 1,
            uses_time,
            checks.worker_count(options.get("workers")),
            DEFAULT_SEED if seed is None else checks.seed_or_fresh(seed),
        )
        self._freeze = _seconds_of(options.get("freeze"))
        if options.get("previous") is None and options.get("freeze") is not None:
            raise InputError("--freeze keeps a part of a previous plan. Give that with --previous")
        if options.get("keep_order") and (
            options.get("previous") is not None or options.get("advise")
        ):
            raise InputError("--keep-order goes with neither --previous nor --advise")

    def plan(self, shop: Shop, reader: Reader, watch: Callable[[Standing], object] | None) -> Plan:
        options, previous = self._options, self._previous()
        objective = self._objective_for(shop, reader)
        if self._freeze and shop.origin is None:
            raise reader.source.error("its times are plain numbers, and --freeze needs dates")
        began = perf_counter()
        solver = Solver(objective, self._budget, watch and _Watch(watch, shop, objective))
        with located(reader.source):
            if previous:
                solution, was_interrupted = solver.again(shop, previous, self._freeze)
            else:
                solution, was_interrupted = solver.afresh(
                    Problem(shop), bool(options.get("keep_order"))
                )
        solution = replace(solution, settings=_settings(options, shop)).timed(solution.table)
        try:
            if options.get("advise") and not was_interrupted:
                solution = self._advised(shop, solution, perf_counter() - began)
        except KeyboardInterrupt:
            was_interrupted = True
        if was_interrupted:
            raise Interrupted(plan_of(solution))
        if any(finding.stop_reason == "time_limit" for finding in solution.findings):
            note = "the time limit cut the search short, so another run may give another plan"
            warnings.warn(note, InputNotice, stacklevel=3)
        return plan_of(solution)

    def _objective_for(self, shop: Shop, reader: Reader) -> str:
        has_dues = any(order.due is not None for order in shop.orders)
        objective = self._options.get("objective") or ("lateness" if has_dues else "makespan")
        if objective != "makespan" and not has_dues:
            raise reader.source.error(
                f"no order has a due time, which the objective {objective} needs"
            )
        return objective

    def _previous(self) -> PreviousPlan | None:
        given = self._options.get("previous")
        if isinstance(given, Plan):
            return _as_previous(given)
        return None if given is None else read_previous(given, self._options.get("date_order"))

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
    return PreviousPlan("the previous plan", rows, list(record_of(described.shop).done))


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
