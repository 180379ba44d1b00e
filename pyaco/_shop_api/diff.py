"""The public `diff`."""

from dataclasses import dataclass
from typing import Any

from pyaco._planning.explaining.differences import Differences, differences_between
from pyaco._report import text
from pyaco._shop_api.plan import Plan
from pyaco._shop_api.planner import stored_plan_of
from pyaco._util.errors import public_errors
from pyaco._util.files import FilePath


@dataclass(frozen=True)
class Diff(Differences):
    """What differs between two plans. Printed, it says so in a few lines. Immutable.

    - `orders`: those whose end differs. Each has an `id`, a `before` and an `after`, with None
      where a plan lacks it, and the calendar `days` between.
    - `now_late` and `now_on_time`: the ids of orders. `late` counts the late ones of each plan.
    - `machines`: those that change on the first two working `days`. Each has its `machine`, and the
      steps that are `added`, `dropped`, `moved` in its sequence, or have only `slid` in time.
    - `values`: both plans' values for the orders that they share, by the first plan's `objective`,
      `time_unit` and calendar. None if the first plan holds only its rows.
    """

    def __str__(self) -> str:
        return text.diff_report(self)


@public_errors()
def diff(
    old: Plan | FilePath | Any, new: Plan | FilePath | Any, *, date_order: str | None = None
) -> Diff:
    """Compare an `old` plan with a `new` one. Each is a Plan, a file, or rows as `verify` takes.

    `date_order`, "dmy" or "mdy", says how to read a date such as 03/04/2026.
    """
    plans = (stored_plan_of(each, date_order) for each in (old, new))
    return Diff(**vars(differences_between(*plans)))
