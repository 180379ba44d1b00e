"""The public `quote`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from time import perf_counter

from pyaco._model.ids import JobId
from pyaco._model.orders import Order
from pyaco._planning.quotes import quote_in, quoted_orders
from pyaco._planning.search.searcher import Budget
from pyaco._planning.search.supervisor import Supervisor
from pyaco._planning.solution import Solution
from pyaco._planning.solving import Solver
from pyaco._report import news
from pyaco._shop_api.plan import Plan, description_of, plan_of
from pyaco._shop_api.verification import insist_on_soundness
from pyaco._util import checks, errors
from pyaco._util.errors import InputError


@dataclass(frozen=True)
class Quote:
    """When the order with this `id` can end. Printed, it says so. Immutable.

    `safe` is the earliest end found at which no other order becomes late or later, and `plan` keeps
    it. `earliest` is its end if it goes before all that is not running or frozen. The orders whose
    ids are `delayed` would then become late or later.
    """

    id: JobId
    safe: float | datetime
    earliest: float | datetime
    delayed: tuple[JobId, ...]
    plan: Plan

    def __str__(self) -> str:
        return " ".join(news.quote(description_of(self.plan)))


@errors.public_errors()
def quote(plan: Plan, order: Order | JobId, *, time_limit: float | None = None) -> Quote:
    """Find when an `order` can end, if the other steps of a `plan` keep their sequences.

    It is a new Order, or the id of one that the plan has. Both dates come from verified plans.
    With a `time_limit` in seconds they may be later than they need be, and are still safe.
    """
    if not isinstance(plan, Plan):
        raise InputError(f"plan must be a Plan, not {errors.quote(plan)}. read_plan loads one")
    began = perf_counter()
    seconds = math.inf if time_limit is None else checks.real("time_limit", time_limit, 0)
    name, added = (order.id, [order]) if isinstance(order, Order) else (order, [])
    if added and any(str(each.id) == str(name) for each in plan.shop.orders):
        raise InputError(
            f"the plan has an order {errors.quote(name)}. Give just that id, or another"
        )
    solution = with_quote(
        description_of(plan).solution, name, added, plan.objective, began + seconds
    )
    assert solution.quote
    found = plan_of(replace(solution, runtime=perf_counter() - began))
    name, safe, earliest, delayed = solution.quote
    return Quote(name, safe, earliest, tuple(each.id for each in delayed), found)


def with_quote(
    solution: Solution,
    name: object,
    added: Sequence[Order],
    objective: str,
    deadline: float = math.inf,
) -> Solution:
    """Return the plan that keeps the safe date."""
    quoted = quote_in(solution.soonest, name, added, deadline)
    insist_on_soundness(quoted.safe)
    insist_on_soundness(quoted.earliest)
    solver = Solver(objective, Budget(0, 1, False, 1, solution.seed), Supervisor(), solution.wishes)
    shop = quoted.safe.problem.shop
    own = {order.id for order in quoted_orders(shop, name)}
    found = solver.as_it_is(
        quoted.safe, [k for k, order in enumerate(shop.orders) if order.id in own]
    )
    if found.table is not quoted.safe:
        insist_on_soundness(found.table)
    changes = solution.changes and replace(
        solution.changes, new=(*solution.changes.new, *(each.id for each in added))
    )
    return replace(
        solution,
        table=found.table,
        objective=found.objective,
        findings=found.findings,
        changes=changes,
        advice=None,
        quote=quoted.dates,
    )
