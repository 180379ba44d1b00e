"""The public functions that read and plan a shop."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date, timedelta
from typing import Any, Literal
from zoneinfo import ZoneInfo

from pyaco._intake.options import Closures, Dues, ReadingOptions, Repeats, Weights, options_from
from pyaco._intake.reading import Reader
from pyaco._intake.settings import GivenSettings, Settings, read_settings
from pyaco._intake.splits import Splits
from pyaco._intake.stored_plans import read_stored_plan
from pyaco._io.formats.json_documents import unpacking
from pyaco._io.opening import source_of
from pyaco._io.source import reporting
from pyaco._io.tables.columns import ColumnChoice
from pyaco._io.tables.selection import Where
from pyaco._model.calendar import Calendar
from pyaco._model.changeovers import Changeovers
from pyaco._model.ids import JobId
from pyaco._model.instance import Instance
from pyaco._model.shop import Shop
from pyaco._planning.checking.verifier import Verification
from pyaco._planning.search.supervisor import PlanProgress
from pyaco._shop_api.plan import Plan, plan_of
from pyaco._shop_api.planner import Planner, PlanningOptions, stored_plan_of
from pyaco._shop_api.restoring import solution_in
from pyaco._solver.native.shops import Objective
from pyaco._util import checks
from pyaco._util.errors import public_errors
from pyaco._util.files import FilePath
from pyaco._util.shell import with_keywords


def _reader(files: Sequence[Any], options: ReadingOptions, saved: Settings) -> Reader:
    given = [file.shop if isinstance(file, Plan) else file for file in files if file is not None]
    return Reader(given or saved.flags.get("files", []), saved.applied_to(options), saved)


def read_shop(
    orders: FilePath | Any = None,
    *more: FilePath | Any,
    settings: GivenSettings | None = None,
    strict: bool = False,
    shifts: str | None = None,
    closed: Closures | None = None,
    open: Closures | None = None,
    holidays: str | None = None,
    timezone: str | ZoneInfo | None = None,
    calendar: Calendar | Mapping[Any, Calendar] | None = None,
    origin: str | date | None = None,
    repeats: Repeats | None = None,
    weights: Weights | None = None,
    due: Dues | None = None,
    pin: str | Sequence[str] | None = None,
    extra: str | Sequence[str] | None = None,
    split: Splits | None = None,
    expedite: str | Sequence[str] | None = None,
    operators: int | None = None,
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
) -> Shop:
    """Read a shop from `orders` and any `more` tables, in any order.

    They may be whatever `read` takes, a shop's JSON, or a job shop in the formats "jobshop",
    "fjs" and "fjsw". Everything that is left open is asked in one InputError. Whatever could make a
    plan wrong is listed in the shop's `doubts`, or refused if `strict` is true.

    - `settings`: a settings file, or a dict of the same shape. It holds a mapping that says how the
      tables are read, and values for the other keywords. If it names the files, give no `orders`.
    - `origin`: when the shop starts, by default now. A due date without a time is that day's end.
    - `shifts`, `closed`, `open`, `holidays`, `timezone`: as in a Calendar. `closed` and `open` may
      also be a dict by machine, or "MACHINE=DATES". They outrank `calendar`, which is one Calendar
      or one for each machine's name, and that outranks a workbook's sheets.
    - `repeats`: whether rows with one id and no step are "separate" orders, "steps" or "choices".
    - `weights`: what each priority counts, as {"High": 5}. `due`: other due times, by order.
    - `pin`: steps to hold, as "A/20=Mill@first" or "A=@2027-03-08 09:00". `extra`: the resources
      that get one more unit. `operators`: how many like operators there are, of whom each step
      holds one.
    - `split`: orders to cut into so many equal lots, as {"A": 3} or "A=3".
    - `expedite`: receipts that come sooner, as "Steel@2027-03-10=2027-03-08".
    - `set_up_for`: the family at the start, for all machines or by machine.
    - As in `read`: `changeovers`, `changeover_time`, `format`, `columns`, `rows`, `sheet`,
      `instance`, `where`, `skip_hidden`, `empty_due`, `time_unit`, `decimal`, `date_order` and
      `encoding`.
    """
    options = options_from(ReadingOptions, locals())
    with public_errors():
        reader = _reader([orders, *more], options, read_settings(settings))
        with reporting(reader.source, with_keywords):
            shop = reader.read()
            reader.refuse_if_strict(shop.doubts)
            reader.remark_on_columns()
            for doubt in shop.doubts:
                reader.source.remark(doubt.removesuffix("."))
    return shop


def plan(
    orders: FilePath | Shop | Instance | Plan | Any = None,
    *more: FilePath | Any,
    objective: Objective | None = None,
    seed: int | None = None,
    previous: FilePath | Plan | None = None,
    forget: JobId | Sequence[JobId] | None = None,
    freeze: str | timedelta | None = None,
    reshuffle: bool = False,
    advise: bool = False,
    keep_order: bool = False,
    just_in_time: str | float | timedelta | None = None,
    prefer: Literal["first"] | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: Callable[[int, int], object] | None = None,
    callback: Callable[[PlanProgress], object] | None = None,
    settings: GivenSettings | None = None,
    strict: bool = False,
    shifts: str | None = None,
    closed: Closures | None = None,
    open: Closures | None = None,
    holidays: str | None = None,
    timezone: str | ZoneInfo | None = None,
    calendar: Calendar | Mapping[Any, Calendar] | None = None,
    origin: str | date | None = None,
    repeats: Repeats | None = None,
    weights: Weights | None = None,
    due: Dues | None = None,
    pin: str | Sequence[str] | None = None,
    extra: str | Sequence[str] | None = None,
    split: Splits | None = None,
    expedite: str | Sequence[str] | None = None,
    operators: int | None = None,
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
    """Plan `orders`: a Shop, an Instance, a Plan's shop, or with any `more` tables what `read_shop`
    takes.

    - `objective`: "lateness", the worst; "tardiness", the weighted sum; "late", the weight of the
      late orders; or "makespan". The default is the first, or the last if nothing is due.
    - `time_limit`: seconds for the search, which it uses unless it has a proof. Without one it ends
      by itself, and the same input, `seed` and `workers` give the same plan.
    - `workers`: cores to use, by default all. `progress` is called now and then, with the number of
      the shop's separate parts that are done and the number of all.
    - `callback`: is given a PlanProgress now and then, and at the end. True stops the search.
    - `previous`: a plan or its file, which says what has happened by the start. `freeze` also keeps
      all that starts within that clock time, as "24h". Each change must pay for itself, unless
      `reshuffle` is true.
    - `forget`: the machines, resources, orders or materials, or "all", whose `closed`, `open`,
      `pin`, `extra`, `due`, `split` and `expedite` are not to be carried on from the previous plan.
    - `keep_order`: run the steps as they are listed, and tell what that costs.
    - `just_in_time`: start each step as late as lets its order end so much working time before it
      is due, as "6h". It holds for the plans that follow too, until it is "off".
    - `prefer`: with "first", a step leaves its first machine only if that serves the objective.
    - `advise`: try overtime, lots, sooner receipts and later dates, and report those that help.
    - As in `read_shop`: `settings`, `strict`, `origin`, `shifts`, `closed`, `open`, `holidays`,
      `timezone`, `calendar`, `repeats`, `weights`, `due`, `changeovers`, `changeover_time`,
      `set_up_for`, `format`, `columns`, `rows`, `sheet`, `instance`, `where`, `skip_hidden`,
      `empty_due`, `time_unit`, `decimal`, `date_order`, `encoding`, `pin`, `extra`, `split`,
      `expedite` and `operators`.

    Ctrl-C raises `Interrupted`, whose result is the best plan so far.
    """
    reading = options_from(ReadingOptions, locals())
    planning = options_from(PlanningOptions, locals())
    checks.function("progress", progress)
    checks.function("callback", callback)

    def watch(now: PlanProgress) -> object:
        if progress:
            progress(now.parts_done, now.parts)
        return callback and callback(now)

    with public_errors():
        saved = read_settings(settings)
        planner = Planner(saved.applied_to(planning), _reader([orders, *more], reading, saved))
        with reporting(planner.reader.source, with_keywords):
            shop = planner.read()
            planner.reader.remark_on_columns()
        return planner.plan(shop, watch if progress or callback else None)


@public_errors()
def read_plan(path: FilePath) -> Plan:
    """Load the plan that was written to `path`, as JSON or as a workbook."""
    stored, source = read_stored_plan(path), source_of(path)
    uses = "It can still be given to verify, and as the previous plan"
    if stored.shop is None:
        raise source.error(f"it holds only the rows of a plan, and not its shop. {uses}")
    if stored.is_edited:
        raise source.error(f"its rows have been edited. {uses}")
    with unpacking(source):
        return plan_of(solution_in(stored))


def verify(
    shop: Shop | FilePath | Any, plan: Plan | FilePath | Any, *, objective: Objective | None = None
) -> Verification:
    """Check a `plan` against its `shop`, by code that the search has no part in.

    The plan is a Plan, a file, or rows with the columns machine, id, step, start and completion. A
    shop that is given as a file starts when the plan does. The value is that of the `objective`,
    which is by default the plan's own, and else as in `plan`.
    """
    with public_errors():
        stored = stored_plan_of(plan)
        start = None if isinstance(shop, Shop | Instance | Plan) else stored.start
        reader = _reader([shop], ReadingOptions(origin=start), read_settings(None))
        return Planner(PlanningOptions(objective=objective), reader).verify(stored)[1]
