"""Read a shop, search it, and put the plan together."""

import math
import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from time import perf_counter
from typing import Any

from pyaco._intake import instructions
from pyaco._intake.building.setups import EarlierFamilies
from pyaco._intake.pins import listed
from pyaco._intake.reading import Reader
from pyaco._intake.stored_plans import StoredPlan, read_stored_plan
from pyaco._io.source import located
from pyaco._io.tables.names import fold
from pyaco._io.tables.numbers import readings_of
from pyaco._io.tables.spans import span_of
from pyaco._model.ids import JobId
from pyaco._model.instructions import Instruction
from pyaco._model.orders import Duration, duration_of
from pyaco._model.shop import Shop
from pyaco._model.times import UNITS
from pyaco._planning.advice import advise
from pyaco._planning.checking.verifier import Verification
from pyaco._planning.progress.changes import changes_in
from pyaco._planning.progress.situation import Situation
from pyaco._planning.quotes import can_be_set_aside, quoted_orders
from pyaco._planning.search.searcher import DEFAULT_SECONDS, Budget
from pyaco._planning.search.supervisor import PlanProgress, Supervisor, Watch
from pyaco._planning.shortages import shortage_text
from pyaco._planning.solution import Solution, Wishes
from pyaco._planning.solving import Replanning, Solver
from pyaco._report.state import as_stored
from pyaco._shop_api.plan import Plan, description_of, plan_of
from pyaco._shop_api.quoting import with_quote
from pyaco._shop_api.verification import insist_on_soundness, verification_of
from pyaco._solver.native.shops import OBJECTIVES
from pyaco._util import checks
from pyaco._util.errors import InputError, InputNotice, Interrupted, quote
from pyaco._util.files import FilePath

DEFAULT_SEED = 1

_OFF = "off"
_SECONDS_PER_EFFORT = 10  # of a time limit, for `best`
_LEAST_ADVISING_SECONDS = 0.5  # so that a plan that was proved at once still gets advice


@dataclass(frozen=True)
class PlanningOptions:
    """The keywords of `plan` that are not about reading."""

    objective: str | None = None
    seed: int | None = None
    previous: FilePath | Plan | None = None
    forget: JobId | Sequence[JobId] | None = None
    freeze: str | timedelta | None = None
    reshuffle: bool = False
    advise: bool = False
    keep_order: bool = False
    just_in_time: str | float | timedelta | None = None
    prefer: str | None = None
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
        self._margin = _margin_of(options.just_in_time)
        if options.prefer is not None:
            checks.one_of("prefer", options.prefer, ["first"])
            if options.keep_order:
                raise InputError(
                    "--prefer changes the sequences, and does not go with --keep-order"
                )
        if options.previous is None and options.freeze is not None:
            raise InputError("--freeze keeps a part of a previous plan. Give that with --previous")
        if options.previous is None and options.reshuffle:
            raise InputError("--reshuffle changes a previous plan. Give that with --previous")
        if options.previous is None and options.forget:
            raise InputError("--forget drops what a previous plan keeps. Give that with --previous")
        if options.keep_order and (options.previous is not None or options.advise):
            raise InputError("--keep-order goes with neither --previous nor --advise")
        self._previous: StoredPlan | None = None

    def read(self, earlier: Sequence[Instruction] = ()) -> Shop:
        """The instructions of a previous plan take the place of those that are `earlier`."""
        options, reader = self._options, self.reader
        if options.previous is not None:
            self._previous = stored_plan_of(options.previous, reader.options.date_order)
            reader.earlier_families = _families_in(self._previous)
            earlier = self._previous.instructions
        reader.needs_dues = options.objective != "makespan"
        reader.takes_plans_whole = not options.keep_order
        forget = listed(str(options.forget) if isinstance(options.forget, int) else options.forget)  # type: ignore[arg-type]
        shop = reader.read(instructions.not_forgotten(earlier, forget))
        instructions.check_forgotten(earlier, forget, shop)
        return shop

    def plan(self, shop: Shop, watch: Watch | None) -> Plan:
        options, supervisor = self._options, Supervisor(watch)
        if self._previous is None:  # which may settle some doubts
            self.reader.refuse_if_strict(shop.doubts)
        began = perf_counter()
        with supervisor.taking_interrupts():
            if self.reader.quoted is None:
                solution = self._solve(shop, self._objective_for(shop), supervisor)
                insist_on_soundness(solution.table)
            else:
                solution = self._with_quote(shop, self.reader.quoted, supervisor)
            said = instructions.for_open_work(
                self.reader.instructions, solution.shop, self.reader.source
            )
            settings = _settings(vars(options) | vars(self.reader.options), shop)
            solution = replace(solution, instructions=tuple(said), settings=settings)
            if options.advise and not supervisor.stop_reason:
                solution = self._advised(shop, solution, perf_counter() - began, supervisor)
            found = plan_of(replace(solution, runtime=perf_counter() - began))
            doubts = found.doubts
        self.reader.refuse_if_strict(doubts)
        if supervisor.stop_reason == "interrupted":
            raise Interrupted(found)
        if watch and not supervisor.stop_reason:
            parts = len(solution.findings)
            watch(PlanProgress(found.value, found.lower_bound, found.runtime, parts, parts))
        if solution.stop_reason == "time_limit":
            note = "the time limit cut the search short, so another run may give another plan"
            warnings.warn(note, InputNotice, stacklevel=3)
        return found

    def verify(self, plan: StoredPlan) -> tuple[Shop, Verification]:
        """Read the shop, and check a plan of it. The objective is by default the plan's own."""
        self.reader.earlier_families = _families_in(plan)
        if self._options.objective is None and plan.objective in OBJECTIVES:
            self._options = replace(self._options, objective=plan.objective)
        shop = self.read([each for each in plan.instructions if each.is_carried])
        self.reader.refuse_if_strict(shop.doubts)
        with located(self.reader.source):
            return shop, verification_of(shop, plan, self._objective_for(shop))

    def _solve(self, shop: Shop, objective: str, supervisor: Supervisor) -> Solution:
        source = self.reader.source
        solver = Solver(objective, self._budget, supervisor, self._wishes_for(shop))
        if self._freeze and shop.origin is None:
            raise source.error("its times are plain numbers, and --freeze needs dates")
        with located(source):
            if self._previous:
                return solver.again(
                    shop, Replanning(self._previous, self._freeze, self._options.reshuffle)
                )
            return solver.afresh(shop, self._options.keep_order)

    def _wishes_for(self, shop: Shop) -> Wishes:
        """After a plan that was just in time the next one is too, until that is turned off."""
        margin, previous = self._margin, self._previous
        if self._options.just_in_time is None and previous and previous.shop:
            margin, unit = previous.margin, previous.shop.time_unit
            margin = margin * UNITS[unit] if margin and unit and shop.time_unit else margin
        elif isinstance(margin, timedelta) and margin and shop.time_unit is None:
            raise self.reader.source.error(
                "its times are plain numbers, so --just-in-time takes one too"
            )
        elif (
            margin
            and not isinstance(margin, timedelta)
            and isinstance(self._options.just_in_time, str)
            and shop.origin
        ):
            raise InputError(f"--just-in-time needs a unit, as {margin:g}h")
        return Wishes(None if margin is None else margin or 0, self._options.prefer is not None)

    def _with_quote(self, shop: Shop, name: str, supervisor: Supervisor) -> Solution:
        """Plan the other orders first, so that a new one is promised nothing at their cost."""
        objective, previous = self._objective_for(shop), self._previous
        with located(self.reader.source):
            left = Situation(shop, previous, self._freeze).shop if previous else shop
            if short := [each for each in left._record.short if str(each.order) == name]:
                raise InputError(f"there is no date to quote: {shortage_text(short)}")
            orders = quoted_orders(left, name)
        planned = {row.id for row in previous.rows} if previous else ()
        added = orders if can_be_set_aside(left, orders, planned) else []
        aside = {order.id for order in added}
        others = [order for order in shop.orders if order.id not in aside]
        solution = self._solve(replace(shop, orders=others), objective, supervisor)
        with located(self.reader.source):
            solution = with_quote(solution, name, added, objective)
        if previous is None:
            return solution
        situation = Situation(replace(shop, orders=[*others, *added]), previous, self._freeze)
        return replace(solution, changes=changes_in(solution.table, situation))

    def _objective_for(self, shop: Shop) -> str:
        has_dues = any(order.due is not None for order in shop.orders)
        objective = self._options.objective or ("lateness" if has_dues else "makespan")
        if objective != "makespan" and not has_dues:
            cause = f"no order has a due time, which the objective {objective} needs"
            raise self.reader.source.error(cause)
        return objective

    def _advised(
        self, shop: Shop, solution: Solution, seconds: float, supervisor: Supervisor
    ) -> Solution:
        budget = self._budget._replace(seconds=max(seconds, _LEAST_ADVISING_SECONDS))
        how = Replanning(stored_plan_of(plan_of(solution)), self._freeze, self._options.reshuffle)
        advice, tried = advise(shop, solution, how, budget, supervisor)
        return solution if supervisor.stop_reason else replace(solution, advice=advice, tried=tried)


def stored_plan_of(given: Plan | FilePath | Any, date_order: str | None = None) -> StoredPlan:
    if isinstance(given, Plan):
        return as_stored(description_of(given))
    return read_stored_plan(given, date_order)


def _families_in(plan: StoredPlan) -> EarlierFamilies:
    machines = plan.shop.machines if plan.shop else ()
    return {
        fold(machine.name): {str(family): family for family in machine.changeovers.families}
        for machine in machines
        if machine.changeovers
    }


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


def _margin_of(given: object) -> Duration | None:
    if given is None or given == _OFF:
        return None
    if not isinstance(given, str):
        return duration_of("just_in_time", given)
    span = span_of(given)
    amounts = readings_of(span.amount if span else given)
    if not amounts or not 0 <= min(amounts) < 1e7:
        raise InputError(
            f"just_in_time must be a length of working time, as 6h, or {_OFF}; not {quote(given)}"
        )
    if span and span.written_in in ("days", "weeks") and min(amounts):
        raise InputError(
            "just_in_time counts working time, in which a day is ambiguous. Give hours"
        )
    return min(amounts) * UNITS[span.unit] if span else min(amounts)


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
