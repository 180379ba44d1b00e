"""A plan's orders and steps as typed, frozen records."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from pyaco._model.ids import JobId
from pyaco._model.materials import tidy
from pyaco._model.orders import label_of
from pyaco._report import sentences
from pyaco._report.description import Description


@dataclass(frozen=True)
class Queue:
    """An order stood at a `machine` for this `time`, `changeovers` included, `behind` others.

    With a `resource`, the machine was free and the order waited for that. With a `rule`, it waited
    for its "load" to fill, was held back for its "longest_wait", or could not start for its
    "breaks".
    """

    machine: JobId
    time: float
    changeovers: float
    behind: tuple[JobId, ...]
    resource: JobId | None
    rule: str | None = None


@dataclass(frozen=True)
class Delay:
    """Where a late order's time went, from its `release` to its `end`.

    Its `work`, the `closed` time, its `waits` and its `queues` add up to that. No plan gives it
    less than `lateness_alone`.
    """

    lateness_alone: float
    release: float | datetime
    end: float | datetime
    work: float
    closed: float
    waits: float
    queues: tuple[Queue, ...]


@dataclass(frozen=True)
class PlannedOrder:
    """An order in a plan: its `id`, `weight`, first `start`, last `end` and `due` time.

    `lateness` is working time, in the plan's unit. `days_late` counts the calendar days from the
    due date to the date of the end, if there are dates. A late order has its `reason` in a
    sentence, and the same in figures as its `delay`. Other orders have None.
    """

    id: JobId
    weight: float
    start: float | datetime
    end: float | datetime
    due: float | datetime | None
    lateness: float | None
    days_late: int | None
    reason: str | None
    delay: Delay | None


@dataclass(frozen=True)
class PlannedStep:
    """A `step` of an `order`, on its `machine` from `start` to `end`.

    Its `work`, the `changeover` before it and the `work_done` before the plan's start are in the
    plan's unit. `resources` has the units that it holds. In an order that is cut it is of a `lot`,
    and on a machine with a capacity it is in the `load` of that number.
    """

    order: JobId
    step: JobId | float
    machine: JobId
    start: float | datetime
    end: float | datetime
    work: float
    changeover: float
    work_done: float
    resources: tuple[str, ...] = ()
    lot: int | None = None
    load: int | None = None


@dataclass(frozen=True)
class Purchase:
    """So much `quantity` of a `material` is `needed` at a time, and must be bought by
    `order_by`."""

    material: JobId
    quantity: float
    needed: float | datetime
    order_by: float | datetime


def purchases_in(plan: Description) -> tuple[Purchase, ...]:
    if (stores := plan.problem.stores) is None:
        return ()
    bought = sorted(
        plan.stocks.purchases(), key=lambda each: each.time - stores.leads[each.material]
    )
    times = np.array([each.time for each in bought])
    leads = stores.leads[[each.material for each in bought]]
    moments = zip(plan.timeline.moments(times), plan.timeline.moments(times - leads), strict=True)
    return tuple(
        Purchase(plan.shop.materials[each.material].name, tidy(each.quantity), *own)
        for each, own in zip(bought, moments, strict=True)
    )


def delay_of(plan: Description, order: int) -> Delay:
    found, amount, moment = plan.reason(order), plan.timeline.amount, plan.timeline.moment
    queues = tuple(
        Queue(
            plan.shop.machines[queue.machine].name,
            amount(queue.time),
            amount(queue.changeovers),
            tuple(plan.shop.orders[other].id for other in queue.behind),
            queue.resource,
            queue.rule,
        )
        for queue in found.queues
    )
    amounts = amount(found.work), amount(found.closed), amount(found.waits)
    return Delay(amount(found.alone), moment(found.release), moment(found.end), *amounts, queues)


def planned_orders(plan: Description) -> tuple[PlannedOrder, ...]:
    starts = plan.timeline.moments(plan.order_starts)
    return tuple(
        PlannedOrder(
            order.id,
            order.weight,
            starts[index],
            plan.ends[index],
            plan.dues[index],
            plan.latenesses[index],
            plan.days_late[index],
            sentences.reason(plan, index) if plan.is_late[index] else None,
            delay_of(plan, index) if plan.is_late[index] else None,
        )
        for index, order in enumerate(plan.shop.orders)
    )


def planned_steps(plan: Description) -> tuple[PlannedStep, ...]:
    found = []
    for row, (index, place), step in zip(
        plan.rows, plan.row_places, plan.row_steps.tolist(), strict=True
    ):
        order = plan.shop.orders[index]
        done = plan.timeline.amount(plan.timeline.length(order.steps[place].work_done or 0))
        label, units = (
            label_of(order, place),
            tuple(hold.unit for hold in plan.table.holds_of(step)),
        )
        lot, load = order.steps[place].lot or None, plan.loads.get(step)
        facts = row[0], row[2], row[3], row[6], row[7], done, units
        found.append(PlannedStep(order.id, label, *facts, lot, load.number if load else None))
    return tuple(found)
