"""Shops with every feature, taken through ten plans at random moments."""

import random
from dataclasses import replace
from datetime import datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import pytest
from tiny_shops import OBJECTIVES, START, WEEKS, Tiny

import pyaco

pytestmark = pytest.mark.filterwarnings("ignore::pyaco.InputNotice")

QUARTER = timedelta(minutes=15)
PLANS = 10
# The clocks go forward three days after the first start, and back three days after the second.
STARTS = [
    START,
    START.replace(tzinfo=ZoneInfo("America/New_York")),
    datetime(2027, 10, 28, tzinfo=ZoneInfo("Europe/Madrid")),
]


def instant(moment):
    return moment.astimezone(timezone.utc) if moment.tzinfo else moment


class Chain:
    """A list that says nothing of progress, and the plans that are made of it in turn."""

    def __init__(self, seed, kind):
        self.draw, self.kind, self.tiny = (
            random.Random(seed),
            kind,
            Tiny(seed, steps=16, machines=4),
        )
        self.first = self.now = STARTS[seed % 3]
        self.objective, self.closed = (
            OBJECTIVES[seed % 4],
            {name: [] for name in self.tiny.machines},
        )
        shop = self.tiny.shop()
        self.machines = [
            replace(m, busy_until=m.busy_until and self.at(m.busy_until)) for m in shop.machines
        ]
        self.orders = [self.dated(order) for order in shop.orders]

    def at(self, hours):
        return (
            self.first + timedelta(hours=hours)
            if isinstance(hours, int | float)
            else self.first + (hours - START)
        )

    def dated(self, order):
        due = None if order.due is None else self.at(order.due)
        return replace(order, release=self.at(order.release or 0), due=due)

    def later(self, moment, quarters):
        found = instant(moment) + quarters * QUARTER
        return found.astimezone(self.first.tzinfo) if self.first.tzinfo else found

    def plan(self, previous=None, **options):
        machines = []
        for machine in self.machines:
            days = [str(day) for day in self.closed[machine.name]]
            zone = self.first.tzinfo and self.first.tzinfo.key
            calendar = pyaco.Calendar(
                self.tiny.machines[machine.name]["week"], closed=days, timezone=zone
            )
            machines.append(replace(machine, calendar=calendar))
        shop = pyaco.Shop(self.orders, machines, origin=self.now, time_unit="hours")
        if previous:
            previous.write(f"previous.{self.kind}")
            assert pyaco.read_plan(f"previous.{self.kind}") == previous
            options["previous"] = f"previous.{self.kind}"
        found = pyaco.plan(shop, objective=self.objective, workers=1, **options)
        assert pyaco.verify(shop, found).violations == []
        return found

    def move_on(self, plan):
        """Return False once the plan's work would all be done."""
        last = max(instant(step.end) for step in plan.steps)
        quarters = (last - instant(self.now)) // QUARTER
        self.now = self.later(self.now, self.draw.randint(0, max(quarters // 3, 1)))
        return instant(self.now) < last

    def hours_worked(self, step):
        """Walk the clock from the step's start until its end, or until now."""
        week, moment, hours = WEEKS[self.tiny.machines[step.machine]["week"]], step.start, 0
        while instant(moment) < min(instant(step.end), instant(self.now)):
            is_night = self.tiny.machines[step.machine]["week"] == "Mon-Fri 20:00-04:00"
            day = (moment - timedelta(hours=4 * is_night)).date()  # on which the shift began
            is_closed = day in self.closed[step.machine]
            hours += 0.25 * (week(moment.weekday(), moment.hour) and not is_closed)
            moment = self.later(moment, 1)
        return hours

    def bring_news(self):
        draw, kind = self.draw, self.draw.choice(["order", "closure", "due", "weight"])
        index = draw.randrange(len(self.orders))
        due = self.later(self.now, draw.randint(4, 200))
        if kind == "order":
            names = 100 * len(self.orders)
            steps = [replace(s, name=names + k) for k, s in enumerate(self.orders[index].steps)]
            self.orders.append(pyaco.Order(len(self.orders), steps, due=due))
        elif kind == "closure":
            day = self.now.date() + timedelta(days=draw.randint(1, 2))
            self.closed[draw.choice(list(self.closed))].append(day)
        else:
            changes = {"due": due} if kind == "due" else {"weight": 7}
            self.orders[index] = replace(self.orders[index], **changes)


@pytest.mark.parametrize("kind", ["json", "xlsx"])
@pytest.mark.parametrize("seed", range(9))
def test_with_nothing_new_no_time_changes(seed, kind, folder):
    chain = Chain(seed + 100 * (kind == "xlsx"), kind)
    plan = chain.plan()
    first = {step.step: step for step in plan.steps}
    for _ in range(PLANS - 1):
        if not chain.move_on(plan):
            break
        plan, now = (
            chain.plan(plan, freeze=chain.draw.choice([None, None, "9h"])),
            instant(chain.now),
        )
        assert {name for name, step in first.items() if instant(step.end) > now} <= {
            step.step for step in plan.steps
        }
        for step in plan.steps:
            was = first[step.step]
            assert (step.machine, instant(step.end)) == (was.machine, instant(was.end))
            assert instant(step.start) == instant(was.start) or instant(was.start) < now
        assert (plan.changes.moved_steps, plan.changes.slid_steps, plan.doubts) == (0, 0, [])


@pytest.mark.parametrize("kind", ["json", "xlsx"])
@pytest.mark.parametrize("seed", range(9))
def test_with_news_the_work_done_and_the_work_planned_add_up(seed, kind, folder):
    chain = Chain(seed + 100 * (kind == "xlsx"), kind)
    plan, worked, machines = chain.plan(), {}, {}
    for _ in range(PLANS - 1):
        if not chain.move_on(plan):
            break
        for step in plan.steps:
            worked[step.step] = worked.get(step.step, 0) + chain.hours_worked(step)
            machines[step.step] = step.machine
        chain.bring_news()
        options = chain.draw.choice([{}, {}, {"freeze": "9h"}, {"reshuffle": True}])
        plan = chain.plan(plan, **options)
        planned = {step.step: step for step in plan.steps}
        for step in (step for order in chain.orders for step in order.steps):
            done, left = worked.get(step.name, 0), planned.get(step.name)
            machine = left.machine if left else machines[step.name]
            assert done + (left.work if left else 0) == step.times[machine]
            assert not (left and done) or (left.work_done, machine) == (done, machines[step.name])
