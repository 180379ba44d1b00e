"""What would help: remedies that a planner could order, each tried by planning again with it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from itertools import chain, islice, zip_longest
from time import perf_counter
from typing import NamedTuple

import numpy as np

from pyaco._intake.expediting import with_receipts_moved
from pyaco._intake.pins import with_extras
from pyaco._intake.splits import with_splits
from pyaco._model import wording
from pyaco._model.cutting import quantity_of
from pyaco._model.ids import JobId
from pyaco._model.orders import Moment
from pyaco._model.shop import Shop
from pyaco._planning.explaining.closed_time import is_in_a_closure
from pyaco._planning.explaining.comparison import Comparison, shipments_in
from pyaco._planning.explaining.reasons import Reason, Reasons
from pyaco._planning.explaining.stock import RECEIVED, Supply
from pyaco._planning.formulation.working_time import ALWAYS
from pyaco._planning.search.searcher import Budget
from pyaco._planning.search.supervisor import Supervisor
from pyaco._planning.solution import Advice, Solution
from pyaco._planning.solving import Replanning, Solver
from pyaco._util.display import counted, printable, show
from pyaco._util.errors import InputError
from pyaco._util.shell import flag_words

_SHOWN = 3
_MOST_TRIED = 9
_MACHINES_TRIED = 3
_RESOURCES_TRIED = 3
_SPLITS_TRIED = 2  # of the worst orders
_RECEIPTS_TRIED = 3
_MOST_LOTS = 3
_BREAKS_TRIED = 30  # of a machine, to find some that are not closed
_ORDERS_LOOKED_AT = 200  # of the late ones, worst first
_HOUR = 3_600_000  # in ticks
_EVENING, _SATURDAY = 4 * _HOUR, 8 * _HOUR
# Beyond these, extra hours would be a night's.
_EARLIEST_MORNING, _LATEST_EVENING = time(5), time(23)


class Remedy(NamedTuple):
    text: str
    flags: tuple[str, ...]
    shop: Shop


def advise(
    shop: Shop, solution: Solution, how: Replanning, budget: Budget, supervisor: Supervisor
) -> tuple[tuple[Advice, ...], tuple[str, ...]]:
    """Return the remedies that help, and the names of all that were tried.

    `shop` is as it was read, and the previous plan is the solution as a later run would read it.
    Each try is the first stage of such a run, which can only do better from there.
    """
    deadline, shipments = perf_counter() + budget.seconds, shipments_in(solution.table)

    def attempt(remedy: Remedy) -> Solution | None:
        seconds = deadline - perf_counter()
        if seconds <= 0 or supervisor.stop_reason:
            return None
        own = Supervisor(chief=supervisor)
        solver = Solver(solution.objective, budget._replace(seconds=seconds), own, solution.wishes)
        tried = solver.again(remedy.shop, how, is_brief=True)
        return None if tried.stop_reason == "time_limit" else tried  # another run might fall short

    def rated(remedy: Remedy, tried: Solution) -> Advice:
        values = Comparison(shipments, shipments_in(tried.table)).values(
            solution.problem, solution.objective
        )
        assert values
        late = int((tried.table.lateness > 0).sum())
        return Advice(remedy.text, remedy.flags, tried.amount(tried.value), late, values[1])

    remedies = [Remedy("", (), shop), *islice(_remedies(shop, solution), _MOST_TRIED)]
    if not remedies[1:]:
        return (), ()
    with ThreadPoolExecutor(budget.workers) as pool:
        plans = list(pool.map(attempt, remedies))
    now = rated(remedies[0], solution)
    tries = [rated(remedy, tried) for remedy, tried in zip(remedies, plans, strict=True) if tried]
    # A gain that searching on would have brought anyway is not the remedy's.
    to_beat = min(_merit(each)[0] for each in (now, *tries) if not each.flags)
    helpful = sorted((each for each in tries if _merit(each)[0] < to_beat), key=_merit)
    told = (each._replace(text=f"{each.text}: {_gain(now, each, solution)}.") for each in helpful)
    return tuple(islice(told, _SHOWN)), tuple(each.text for each in tries if each.flags)


def _merit(advice: Advice) -> tuple[float, int]:
    assert advice.compared_value is not None
    return advice.compared_value, advice.late


def _gain(now: Advice, then: Advice, solution: Solution) -> str:
    measure = solution.objective, solution.shop.time_unit
    before, after = (wording.value_text(_merit(each)[0], *measure) for each in (now, then))
    text = f"{wording.AIMS[solution.objective]} falls from {before} to {after}"
    if then.value != then.compared_value:
        text += " on this calendar"
    if then.late == now.late:
        return text
    verb = "becomes" if now.late == 1 else "become"
    return f"{counted(now.late, 'late order')} {verb} {then.late or 'none'}, and {text}"


def _remedies(shop: Shop, solution: Solution) -> Iterator[Remedy]:
    """The likeliest first, with machines and kinds of remedy in turn."""
    table, problem = solution.soonest, solution.problem
    if solution.objective == "makespan":
        harm = (table.order_end == table.order_end.max()).astype(float)
    else:
        harm = table.lateness.clip(0)
        harm *= problem.orders["weight"] if solution.objective != "lateness" else harm
    worst = (-harm).argsort(kind="stable")[: min(np.count_nonzero(harm), _ORDERS_LOOKED_AT)]
    reasons = list(map(Reasons(table).of, worst.tolist()))
    blame: Counter[int] = Counter()
    shortages: Counter[JobId] = Counter()
    for reason in reasons:
        share = harm[reason.order] / max(reason.end - reason.release, 1)
        for step in range(*problem.first_step[reason.order : reason.order + 2]):
            blame[int(table.machine[step])] += share * table.work[step]
        for queue in reason.queues:
            blame[queue.machine] += share * queue.time
            if queue.resource is not None:
                shortages[queue.resource] += share * queue.time
    closing = [m for m, _ in blame.most_common() if problem.machines["calendar"][m] != ALWAYS]
    closing = [m for m in closing if not shop.machines[m].outside]
    kinds = [_overtime(shop, solution, machine, worst) for machine in closing[:_MACHINES_TRIED]]
    if solution.objective != "makespan":
        kinds.insert(1, _later_dates(shop, solution, reasons, harm))
    kinds.insert(1, _splits(shop, solution, worst))
    scarce = (str(name) for name, _ in shortages.most_common(_RESOURCES_TRIED))
    kinds.insert(0, (_one_more(shop, solution, name) for name in scarce))
    kinds.insert(0, _sooner_receipts(shop, solution, reasons, harm))
    return filter(None, chain.from_iterable(zip_longest(*kinds)))


def _splits(shop: Shop, solution: Solution, worst: np.ndarray) -> Iterator[Remedy]:
    """For the worst orders that have not begun, and whose lots could run at the same time."""
    begun = {str(done.order) for done in solution.shop.done}
    for order in (solution.shop.orders[index] for index in worst[:_SPLITS_TRIED].tolist()):
        is_free = not any(
            step.status == "started" or step.fixed_on is not None for step in order.steps
        )
        lots = max(min(max(len(step.times) for step in order.steps), _MOST_LOTS), 2)
        can_overlap = order.steps[1:] or len(order.steps[0].times) > 1
        pieces = quantity_of(order) or 0
        if is_free and can_overlap and pieces >= lots and str(order.id) not in begun:
            with suppress(InputError):  # if several orders have its id
                value = f"{order.id}={lots}"
                text = f"{printable(order.id)} in {lots} lots"
                yield Remedy(text, flag_words("--split", value), with_splits(shop, value))


def _sooner_receipts(
    shop: Shop, solution: Solution, reasons: Sequence[Reason], harm: np.ndarray
) -> Iterator[Remedy]:
    """For those that late orders wait for most: the day on which the first could use it, but not
    before tomorrow."""
    blame: Counter[Supply] = Counter()
    longest: dict[Supply, float] = {}
    for reason in reasons:
        for supply, wait in (each for each in reason.supplies if each[0].maker == RECEIVED):
            blame[supply] += harm[reason.order] * wait / max(reason.end - reason.release, 1)
            longest[supply] = max(longest.get(supply, 0), wait)
    moment, origin = solution.problem.timeline.moment, solution.problem.timeline.origin
    for supply, _ in blame.most_common(_RECEIPTS_TRIED):
        name, due = solution.shop.materials[supply.material].name, moment(supply.time)
        sooner: date | float = moment(supply.time - longest[supply])
        if origin and isinstance(sooner, datetime):
            sooner = max(sooner.date(), origin.date() + timedelta(days=1))
        when = wording.day_text(sooner) if isinstance(sooner, date) else show(sooner)
        text = f"The {printable(name)} of {wording.moment_text(due)} by {when}"
        value = f"{name}@{show(due)}={sooner}"
        with suppress(InputError):  # if that is no sooner, or the list does not have the receipt
            yield Remedy(text, flag_words("--expedite", value), with_receipts_moved(shop, value))


def _one_more(shop: Shop, solution: Solution, name: str) -> Remedy:
    """The flag says anew those that were carried on, and then one more."""
    carried = sum(e.is_carried and e[:2] == ("extra", name) for e in solution.instructions)
    flags = flag_words("--extra", name) * (carried + 1)
    return Remedy(f"One more of {printable(name)}", flags, with_extras(shop, name))


def _overtime(shop: Shop, solution: Solution, machine: int, late: np.ndarray) -> Iterator[Remedy]:
    """In the breaks during which the late orders wait at that machine: a Saturday, and
    evenings or else an earlier start."""
    table, problem = solution.table, solution.problem
    steps = table.lanes[machine]
    steps = steps[np.isin(problem.order_of[steps], late)]
    calendar = int(problem.machines["calendar"][machine])
    begins, ends = problem.time.spans(calendar, 0, table.end[steps].max())
    if not len(begins):
        return
    breaks = [(0.0, begins[0]), *zip(ends[:-1], begins[1:], strict=True)]
    waiting = [((table.ready[steps] < b) & (table.end[steps] > a)).sum() for a, b in breaks]
    saturdays, evenings = [], []
    for _, (first, last) in sorted(zip(waiting, breaks, strict=True), key=lambda each: -each[0]):
        begin, end = (_wall_clock(problem.timeline.moment(tick)) for tick in (first, last))
        day = begin.date() + timedelta(days=(5 - begin.weekday()) % 7)
        morning = max(datetime.combine(day, min(max(end.time(), time(6)), time(8))), begin)
        if morning.time() <= time(14) and morning + _span(_SATURDAY) <= end:
            saturdays.append((morning, morning + _span(_SATURDAY)))
        until = min(begin + _span(_EVENING), datetime.combine(begin, _LATEST_EVENING), end)
        if first > 0 and begin.time() >= time(12) and until - begin >= _span(_HOUR):
            evenings.append((begin, until))
        elif (early := max(end - _span(_EVENING), begin)).time() >= _EARLIEST_MORNING:
            is_usual = early.date() == end.date() and end - early >= _span(2 * _HOUR)
            evenings += [(early, end)] if is_usual else []
    own = solution.shop.machines[machine]
    saturdays, evenings = (
        [hours for hours in kind if not is_in_a_closure(problem, machine, *hours)]
        for kind in (saturdays[:_BREAKS_TRIED], evenings[:_BREAKS_TRIED])
    )
    for begin, end in filter(None, chain(*zip_longest(saturdays[:1], evenings[:2]))):
        dates = f"{show(begin)}..{show(end)}"
        changed = [
            replace(m, calendar=replace(m.calendar, open=(*m.calendar.open, dates)))
            if m.name == own.name and m.calendar
            else m
            for m in shop.machines
        ]
        hours = wording.amount_text((end - begin) / timedelta(hours=1), "hours")
        where = f" on {printable(own.name)}" if own.name != "" else ""
        text = f"{hours} more{where}, {wording.day_text(begin)} {begin:%H:%M}-{end:%H:%M}"
        flag = f"{own.name}={dates}" if own.name != "" else dates
        yield Remedy(text, flag_words("--open", flag), replace(shop, machines=changed))


def _span(ticks: float) -> timedelta:
    return timedelta(milliseconds=ticks)


def _wall_clock(moment: Moment) -> datetime:
    assert isinstance(moment, datetime)
    return moment.replace(tzinfo=None, second=0, microsecond=0)


def _later_dates(
    shop: Shop, solution: Solution, reasons: Sequence[Reason], harm: np.ndarray
) -> Iterator[Remedy]:
    """For the order that the late ones stand behind the most: the day by which they have all
    ended."""
    table, problem = solution.table, solution.problem
    pushes: Counter[int] = Counter()
    clear: dict[int, float] = {}
    for reason in reasons:
        for other in {order for queue in reason.queues for order in queue.behind}:
            pushes[other] += harm[reason.order]
            clear[other] = max(clear.get(other, 0), reason.end)
    for index, _ in pushes.most_common(2):
        order = solution.shop.orders[index]
        later = table.work[problem.first_step[index] : problem.first_step[index + 1]].sum()
        tick = max(clear[index], table.order_end[index])
        tick += later if len(order.steps) > 1 else 0
        if not problem.due[index] < tick:
            continue
        moment = problem.timeline.moment(tick)
        due: date | float = moment.date() if isinstance(moment, datetime) else moment
        changed = [replace(o, due=due) if o.id == order.id else o for o in shop.orders]
        when = wording.day_text(due) if isinstance(due, date) else show(due)
        text = f"A later date for {printable(order.id)}, {when}"
        yield Remedy(text, flag_words("--due", f"{order.id}={due}"), replace(shop, orders=changed))
