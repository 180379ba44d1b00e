"""Tiny shops with lots, their rules written out by the hour, and a brute force over start times."""

import math
import random
from datetime import datetime, timedelta
from typing import NamedTuple

import pyaco
from pyaco import Machine, Need, Order, Resource, Shop, Step

MONDAY = datetime(2027, 3, 8)
HOURS = {
    None: [(0, 10_000)],
    "Mon-Sun 00:00-05:00 07:00-12:00 14:00-22:00": [
        (24 * day + begin, 24 * day + end)
        for day in range(30)
        for begin, end in ((0, 5), (7, 12), (14, 22))
    ],
    "Mon-Sun 02:00-08:00 11:00-20:00": [
        (24 * day + begin, 24 * day + end) for day in range(30) for begin, end in ((2, 8), (11, 20))
    ],
}
NOISE = 1e-6


def shop_with_lots(seed, orders=3, most_steps=2, has_people=False):
    """Each of the four rules is in about half of these shops. Times are whole hours."""
    draw = random.Random(seed)
    has_loads, has_batches, has_waits, has_breaks = (draw.random() < 0.55 for _ in range(4))
    weeks = [None] if draw.random() < 0.3 else list(HOURS)
    table = pyaco.Changeovers(["a", "b"], [[0, 1], [2, 0]]) if draw.random() < 0.4 else None
    machines = [
        Machine(
            name,
            calendar=pyaco.Calendar(week) if (week := draw.choice(weeks)) else None,
            changeovers=table if name != "M" else None,
            capacity=4 if has_loads and name == "O" else None,
            breaks=draw.choice([None, "avoid", "ignore"]) if has_breaks else None,
            needs=[Need("Crew")] if has_people and draw.random() < 0.4 else (),
        )
        for name in "MNO"
    ]

    def step(is_last):
        names = draw.sample("MNO" + "OO" * has_loads, draw.choice([1, 1, 2]))
        wait = draw.choice([0, 0, 1])
        more = {}
        if has_people:
            needs = [Need("Tool"), Need("Setter", during="setup")]
            more = {"needs": draw.sample(needs, draw.randint(0, 2)), "setup": draw.choice([0, 1])}
        return Step(
            {name: draw.choice([2, 4] if has_batches else [1, 2, 3]) for name in names},
            draw.choice("aab"),
            wait=wait,
            size=draw.choice([1, 2, 2, 3, 5]),
            send_ahead=0.5 if has_batches and draw.random() < 0.7 else None,
            longest_wait=wait + draw.choice([0, 1]) if has_waits and not is_last else None,
            breaks=draw.choice([None, None, "pause", "avoid", "ignore"]) if has_breaks else None,
            **more,
        )

    def order(name):
        count = draw.randint(1, most_steps)
        release = draw.randint(0, orders + 1)
        steps = [step(k == count - 1) for k in range(count)]
        due = release + draw.randint(2, 3 * orders)
        return Order(name, steps, release=release, due=due, weight=draw.randint(1, 3))

    people = [
        Resource("Crew", count=2),
        Resource("Tool", count=2),
        Resource("Setter", calendar=pyaco.Calendar("Mon-Sun 00:00-20:00")),
    ]
    return Shop(
        [order(f"J{k}") for k in range(orders)],
        machines,
        resources=people if has_people else (),
        origin=MONDAY,
        time_unit="hours",
    )


class Stay(NamedTuple):
    order: Order
    step: Step
    machine: Machine
    start: float
    last_load: float  # when that starts
    end: float
    work: int  # of its last load


def periods(machine):
    return HOURS[machine.calendar and machine.calendar.shifts]


def worked(machine, first, last):
    return sum(max(min(end, last) - max(begin, first), 0) for begin, end in periods(machine))


def breaks_of(step, machine):
    return step.breaks or machine.breaks or "pause"


def end_of(step, machine, start, work):
    """None if a run cannot start then."""
    later = [(max(begin, start), end) for begin, end in periods(machine) if end > start + NOISE]
    rule = breaks_of(step, machine)
    if later[0][0] > start or (rule == "avoid" and start + work > later[0][1] + NOISE):
        return None
    for begin, end in later if rule == "pause" else ():
        if begin + work <= end + NOISE:
            return begin + work
        work -= end - begin
    return start + work


def stays_from(order, step, machine, start):
    """Yield a step's ways to run from a start. In a load, it may last as long as another."""
    time, last = step.times[machine.name], start
    if machine.capacity and step.size > machine.capacity:
        last = end_of(step, machine, start, time)
        while last and not end_of(step, machine, last, time):
            last = math.floor(last + 1)
    for work in range(time, 5 if machine.capacity else time + 1):
        if last is not None and (end := end_of(step, machine, last, work)):
            yield Stay(order, step, machine, start, last, end, work)


def share_a_load(one, other):
    is_alike = [(s.step.family, breaks_of(s.step, s.machine)) for s in (one, other)]
    times = [abs(one.last_load - other.last_load), abs(one.end - other.end)]
    is_one_large = one.start == one.last_load or other.start == other.last_load
    return (
        one.machine.capacity and is_alike[0] == is_alike[1] and max(times) < NOISE and is_one_large
    )


def fits_machine(stay, others):
    filled = (stay.step.size - 1) % 4 + 1
    for other in (each for each in others if each.machine is stay.machine):
        first, second = sorted((stay, other), key=lambda each: each.start)
        table = stay.machine.changeovers
        change = (
            table.times["ab".index(first.step.family), "ab".index(second.step.family)]
            if table
            else 0
        )
        if share_a_load(stay, other):
            filled += (other.step.size - 1) % 4 + 1
        elif (
            second.start < first.end - NOISE
            or worked(stay.machine, first.end, second.start) < change - NOISE
        ):
            return False
    return filled <= 4


def end_with_their_longest(stays):
    return all(
        any(
            (other is stay or (other.machine is stay.machine and share_a_load(stay, other)))
            and other.step.times[other.machine.name] == stay.work
            for other in stays
        )
        for stay in stays
    )


def run_by(stay, time):
    if breaks_of(stay.step, stay.machine) == "pause":
        return worked(stay.machine, stay.start, time)
    return max(time - stay.start, 0)


def may_follow(before, stay):
    step = before.step
    if step.longest_wait is not None and stay.start > before.end + step.longest_wait + NOISE:
        return False
    if not step.send_ahead or before.machine.capacity or stay.machine.capacity:
        return stay.start >= before.end + step.wait - NOISE
    half = end_of(step, before.machine, before.start, step.times[before.machine.name] / 2)
    done = run_by(stay, before.end + step.wait)
    return (
        stay.start >= half + step.wait - NOISE
        and done <= stay.step.times[stay.machine.name] / 2 + NOISE
    )


def tardiness(shop, stay):
    """It counts the time in which any machine of the last step works."""
    spans = [p for m in shop.machines if m.name in stay.step.times for p in periods(m)]
    hours = range(stay.order.due, math.ceil(stay.end))
    late = sum(min(stay.end - h, 1) for h in hours if any(a <= h < b for a, b in spans))
    return stay.order.weight * late


def has_plan_below(shop, limit, horizon=40):
    """Whether any plan that starts its steps on whole hours has less tardiness."""
    steps = [(order, k) for order in shop.orders for k in range(len(order.steps))]

    def fill(placed, cost):
        if len(placed) == len(steps):
            return end_with_their_longest(placed)
        order, k = steps[len(placed)]
        step = order.steps[k]
        for machine in (each for each in shop.machines if each.name in step.times):
            for start in range(int(placed[-1].start) if k else order.release, horizon):
                own = list(stays_from(order, step, machine, start))
                last = own and own[0]._replace(step=order.steps[-1])
                if own and cost + tardiness(shop, last) >= limit:
                    break
                for stay in own:
                    total = cost + (tardiness(shop, stay) if k == len(order.steps) - 1 else 0)
                    is_valid = fits_machine(stay, placed) and (
                        not k or may_follow(placed[-1], stay)
                    )
                    if total < limit and is_valid and fill([*placed, stay], total):
                        return True
        return False

    return fill([], 0)


def checked_tardiness(shop, plan):
    """Assert that a plan keeps every rule."""
    rows = {(each.order, each.step): each for each in plan.steps}
    machines, placed, total = {each.name: each for each in shop.machines}, [], 0
    for order in shop.orders:
        for k, step in enumerate(order.steps):
            row = rows[order.id, k + 1]
            start, end = ((t - MONDAY) / timedelta(hours=1) for t in (row.start, row.end))
            ways = stays_from(order, step, machines[row.machine], start)
            stay = next(each for each in ways if abs(each.end - end) < NOISE)
            assert start >= order.release and fits_machine(stay, placed)
            assert not k or may_follow(placed[-1], stay)
            placed.append(stay)
        total += tardiness(shop, placed[-1])
    assert end_with_their_longest(placed)
    return total
