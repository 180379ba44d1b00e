"""A plan in plain words."""

from collections.abc import Sequence
from datetime import datetime, time, timedelta

from pyaco._model.calendar import Calendar
from pyaco._model.ids import JobId
from pyaco._model.instance import Instance, moments
from pyaco._model.rounding import Rounding
from pyaco._model.schedule import Schedule
from pyaco._model.shifts import WEEKDAYS
from pyaco._planning.machines import Explanation, MachinePlan
from pyaco._util.display import printable, show

UNIT_SIGNS = {"seconds": "s", "minutes": "min", "hours": "h", "days": "days", "weeks": "weeks"}

_NAMED_ORDERS = 12
_NAMED_CLOSURES = 6


def moment_text(moment: float | datetime) -> str:
    if isinstance(moment, datetime):
        return f"{WEEKDAYS[moment.weekday()]} {show(moment.replace(tzinfo=None, microsecond=0))}"
    return f"time {show(moment)}"


def amount_text(amount: float, jobs: Instance) -> str:
    """To a hundredth, unless that would hide it."""
    number = round(amount, 2) if abs(amount) >= 0.1 else float(f"{amount:.2g}")
    return f"{number:.12g} {UNIT_SIGNS.get(jobs.time_unit or '', '')}".rstrip()


def count_text(count: int, noun: str = "order") -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def opening(machines: Sequence[MachinePlan]) -> str:
    jobs = machines[0].schedule.instance
    orders = count_text(sum(len(each.schedule) for each in machines))
    late = sum(each.schedule.late_jobs for each in machines)
    where = f" on {len(machines)} machines" * (len(machines) > 1)
    zone = f" ({jobs.origin.tzinfo})" if jobs.origin and jobs.origin.tzinfo else ""
    text = f"The plan starts at {moment_text(jobs.origin or 0)}{zone}. "
    text += f"It has {orders}{where}, of which {late or 'none'} {'are' if late > 1 else 'is'} late."
    calendars = (each.schedule.instance.calendar for each in machines)
    return text + " Lateness counts working time only." * any(
        c and c._ever_closes for c in calendars
    )


def outcome(schedule: Schedule) -> str:
    """How many are late, and the worst."""
    jobs, count, late = schedule.instance, len(schedule), schedule.late_jobs
    if not late:
        return f"All {count} orders are on time." if count > 1 else "The one order is on time."
    worst = amount_text(Rounding(jobs)(schedule.lmax), jobs)
    verb = "are late. The worst is" if late > 1 else "is late:"
    return f"{late} of {count_text(count)} {verb} {printable(worst_order(schedule))}, by {worst}."


def worst_order(schedule: Schedule) -> JobId:
    return schedule.sequence[int(Rounding(schedule.instance).all(schedule.lateness).argmax())]


def facts(plan: MachinePlan) -> dict[str, str]:
    schedule, jobs = plan.schedule, plan.schedule.instance
    found = {"Orders": outcome(schedule), "Load": _load(plan)}
    if schedule.late_jobs:
        found["Better"] = _prospect(plan)
    if plan.result.late_jobs and (why := _why(plan)):
        found["Why"] = why
    if jobs.calendar:
        found["Works"] = _calendar(jobs.calendar)
    return found


def could_be_better(plan: MachinePlan) -> str:
    """The worst case, in a word."""
    result, tidy = plan.result, Rounding(plan.schedule.instance)
    if not plan.schedule.late_jobs or plan.status == "optimal":
        return "no"
    return "yes" if tidy(plan.schedule.lmax - result.lmax) > 0 else "perhaps"


def _load(plan: MachinePlan) -> str:
    schedule, jobs = plan.schedule, plan.schedule.instance
    work = f"{amount_text(jobs.processing.sum(), jobs)} of work"
    if jobs.changeovers:
        work += f" and {amount_text(schedule.total_changeover, jobs)} of changeovers"
    end = moment_text(last_completion(schedule))
    return f"{work}: {100 * plan.load:.0f} % of the working time until it ends at {end}."


def last_completion(schedule: Schedule) -> float | datetime:
    end = Rounding(schedule.instance).all(schedule.completion[-1:])
    return moments(schedule.instance, end, are_ends=bool(end > schedule.start[-1]))[0]


def _prospect(plan: MachinePlan) -> str:
    result, jobs = plan.result, plan.schedule.instance
    answer = could_be_better(plan)
    if answer == "yes":
        return f"A better worst case is possible, without --keep-order. {outcome(result.schedule)}"
    if answer == "no":
        text = "No sequence has a better worst case. That is proved."
    else:
        bound = plan.lower_bound
        floor = f", down to {amount_text(bound, jobs)}" * (bound > 0)
        text = f"A better worst case was not found, but may be possible{floor}."
    if result.late_jobs < plan.schedule.late_jobs:
        text += f" Without --keep-order, only {result.late_jobs} would be late."
    return text


def _why(plan: MachinePlan) -> str:
    jobs, found = plan.schedule.instance, plan.explanation
    tidy = Rounding(jobs)
    lmax, bound = tidy(plan.result.lmax), plan.lower_bound
    causes = ["an order cannot be split"]
    causes += ["changeovers take time"] * bool(jobs.changeovers)
    causes += ["some must wait for others"] * bool(jobs.predecessors)
    since = f"since {' and '.join(causes)}"
    if found is None:
        text = "No set of orders has more work than time."
        if bound > 0:
            text += f" But {since}, the search proved {amount_text(bound, jobs)} unavoidable."
        return text
    text = _overload(found, jobs)
    if tidy(lmax - found.lateness) <= 0:
        return text
    text += f" That explains only a part of the {amount_text(lmax, jobs)}."
    if tidy(bound - found.lateness) > 0:
        part = "the rest" if bound >= lmax else f"{amount_text(bound - found.lateness, jobs)} more"
        text += f" The search proved {part} unavoidable, {since}."
    return text


def _overload(found: Explanation, jobs: Instance) -> str:
    count, start, due = len(found.orders), moment_text(found.start), _due_text(found.due)
    need = amount_text(found.work, jobs)
    if found.changeovers:
        need += f" and at least {amount_text(found.changeovers, jobs)} of changeovers"
    if found.available >= 0:
        room = f"which leaves {amount_text(found.available, jobs)}"
    else:
        room = f"which is {amount_text(-found.available, jobs)} before that"
    late = amount_text(found.lateness, jobs)
    named = _first_few(list(map(printable, found.orders)), _NAMED_ORDERS)
    chained = " or needed" * bool(jobs.predecessors)
    if count == 1:
        figures = f"cannot start before {start}, needs {need}, and is due{chained} by {due}"
        return f"Order {named} {figures}, {room}. So it is at least {late} late."
    figures = f"cannot start before {start}, need {need}, and are all due{chained} by {due}"
    return f"These {count} orders {figures}, {room}: {named}. So one is at least {late} late."


def _due_text(due: float | datetime) -> str:
    if isinstance(due, datetime) and due.time() == time():
        day = due.date() - timedelta(days=1)
        return f"the end of {WEEKDAYS[day.weekday()]} {day}"
    return moment_text(due)


def _calendar(calendar: Calendar) -> str:
    closed = [f"the holidays of {calendar.holidays}"] * bool(calendar.holidays)
    closed += calendar.closed
    text = f"{calendar.shifts or 'Round the clock'}."
    return text + f" Closed: {_first_few(closed, _NAMED_CLOSURES)}." * bool(closed)


def _first_few(texts: Sequence[str], most: int) -> str:
    return ", ".join(texts[:most]) + f" and {len(texts) - most} more" * (len(texts) > most)
