"""`pyaco.plan`: read the orders, sequence each machine, and put the plan together."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, replace
from datetime import date, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from pyaco._io.opening import source_of
from pyaco._io.source import Options, Source, located, reporting
from pyaco._io.tables.columns import ColumnChoice
from pyaco._io.tables.selection import Where
from pyaco._model.calendar import Calendar
from pyaco._model.changeovers import Changeovers
from pyaco._model.closures import Closed
from pyaco._model.ids import JobId
from pyaco._model.instance import Instance
from pyaco._model.result import Interrupted, Result
from pyaco._model.schedule import Schedule
from pyaco._planning.calendars import Calendars
from pyaco._planning.machines import MachinePlan
from pyaco._planning.orders import Orders, read_orders
from pyaco._planning.plans import Plan
from pyaco._planning.search import DEFAULT_SECONDS, search_all
from pyaco._solver.evaluation import evaluate
from pyaco._util import checks
from pyaco._util.errors import InputNotice
from pyaco._util.files import FilePath


def plan(
    orders: FilePath | Instance | Any,
    *,
    shifts: str | None = None,
    closed: Closed | None = None,
    holidays: str | None = None,
    timezone: str | ZoneInfo | None = None,
    calendar: Calendar | Mapping[Any, Calendar] | None = None,
    origin: str | date | None = None,
    keep_order: bool = False,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: Callable[[int, int], object] | None = None,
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
    """Plan `orders`, which are an Instance or anything that `read` takes, machine by machine.

    Each machine gets the least worst lateness that is found, and then few late orders. The plan
    starts at `origin`, by default now. A due date without a time is the end of that day.

    - `shifts`, `closed`, `holidays`, `timezone`: as in a Calendar. They outrank `calendar`, which
      is one, or one for each machine's name. That outranks a workbook's sheets.
    - `keep_order`: run the orders as they are listed, and tell what that costs.
    - `time_limit`: seconds for all the search, by default 10. Unless it cuts the search short, the
      same input gives the same plan.
    - `workers`: machines at a time, by default one a core. `progress` is called now and then, with
      the number of machines that are done and the number of all.
    - `set_up_for`: the family at the start, for all machines or by machine.
    - As in `read`: `changeovers`, `changeover_time`, `format`, `columns`, `rows`, `sheet`,
      `instance`, `where`, `skip_hidden`, `empty_due`, `time_unit`, `decimal`, `date_order` and
      `encoding`.

    Ctrl-C raises `Interrupted`, whose result is the best plan so far.
    """
    given = dict(locals())
    seconds = DEFAULT_SECONDS if time_limit is None else checks.real("time_limit", time_limit, 0)
    threads = checks.worker_count(workers)
    checks.function("progress", progress)
    source = _source_for(orders, {each.name: given[each.name] for each in fields(Options)})
    with reporting(source):
        options = {each.name: given[each.name] for each in fields(Calendar)}
        machines = read_orders(orders, source, Calendars.of(calendar, options, source), instance)
        kept = [_as_listed(each) if keep_order else None for each in machines]
    starts = [(each.jobs, each.jobs.ids if keep_order else None) for each in machines]
    results, was_interrupted = search_all(starts, seconds, threads, progress)
    found = Plan(tuple(map(_machine_plan, machines, kept, results)))
    if was_interrupted:
        raise Interrupted(found)
    if any(result.stop_reason == "time_limit" for result in results):
        note = "the time limit cut the search short, so another run may give another plan"
        warnings.warn(note, InputNotice, stacklevel=2)
    return found


def _source_for(orders: object, options: dict[str, Any]) -> Source:
    if isinstance(orders, Instance):
        return replace(source_of([], **options), name="the instance", is_for_plan=True)
    return replace(source_of(orders, **options), is_for_plan=True)


def _as_listed(orders: Orders) -> Schedule:
    with located(orders.source, orders.lines):
        return evaluate(orders.jobs, orders.jobs.ids)


def _machine_plan(orders: Orders, kept: Schedule | None, result: Result) -> MachinePlan:
    columns = tuple((name, tuple(cells)) for name, cells in orders.columns.items())
    return MachinePlan(orders.machine, kept or result.schedule, result, tuple(orders.due), columns)
