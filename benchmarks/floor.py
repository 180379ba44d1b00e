"""A simulated floor that does not keep its times, and is planned again each morning.

Machines follow their lists. Times vary by about 30 %, and now and then fourfold. An eighth of the
releases slip, and orders arrive daily. The floor counts in working minutes, and shares no code with
the package.
"""

import random
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import product
from typing import NamedTuple

from figure import Figure

import pyaco

MONDAY, SHIFTS, DAY = datetime(2027, 3, 1, 8), "Mon-Fri 08:00-16:00", 480
MORNINGS, SHOPS, SECONDS = 11, 6, 1.0
CENTRES = {"Saw": 2, "Lathe": 3, "Mill": 3, "Drill": 2, "Grinder": 1, "Paint": 2}
FAMILIES, CHANGEOVER = 4, 30  # at the paint booths
FIRST_ORDERS, DAILY_ORDERS = 80, 8
AIMS = {
    "lateness": ("worst lateness", "late weight"),
    "tardiness": ("tardiness", "changeovers"),
    "late": ("late weight", "tardiness"),
    "makespan": ("makespan",),
}


def moment(minute: float, is_end: bool = False) -> datetime:
    day, rest = divmod(minute - is_end, DAY)
    return MONDAY + timedelta(days=day // 5 * 7 + day % 5, minutes=rest + is_end)


def minute_of(when: datetime) -> float:
    days, rest = divmod(when - MONDAY, timedelta(days=1))
    return (days // 7 * 5 + days % 7) * DAY + rest / timedelta(minutes=1)


@dataclass
class Operation:
    centre: str
    planned: int
    real: int
    machine: str | None = None
    start: float | None = None
    end: float | None = None


@dataclass
class Job:
    name: str
    known: int  # from when on the export has it
    promised: int  # its release, until that is seen to slip
    release: int
    due: int
    weight: int
    family: int
    steps: list[Operation] = field(default_factory=list)


def draw_job(draw: random.Random, name: str, day: int) -> Job:
    promised = (day + draw.choice([0, 0, 1, 2, 3])) * DAY
    slip = draw.randint(1, 3) * DAY if draw.random() < 1 / 8 else 0
    due = promised + draw.randint(2, 13) * DAY
    weight, family = draw.choice([1, 1, 2, 4, 8]), draw.randrange(FAMILIES)
    job = Job(name, day * DAY, promised, promised + slip, due, weight, family)
    for centre in sorted(draw.sample(list(CENTRES), draw.randint(3, 5)), key=list(CENTRES).index):
        planned = draw.randint(15, 95) * CENTRES[centre] + 30
        factor = 4 if draw.random() < 0.02 else draw.lognormvariate(-0.1, 0.3)
        job.steps.append(Operation(centre, planned, round(planned * factor)))
    return job


def machines_of(centre: str) -> list[str]:
    return [f"{centre} {number + 1}" for number in range(CENTRES[centre])]


class Floor:
    def __init__(self, seed: int) -> None:
        draw = random.Random(seed)
        days = [0] * FIRST_ORDERS + [*range(1, MORNINGS)] * DAILY_ORDERS
        self.jobs = {f"J{k}": draw_job(draw, f"J{k}", day) for k, day in enumerate(days)}
        self.free = {name: 0.0 for centre in CENTRES for name in machines_of(centre)}
        self.families: dict[str, int] = {}
        self.changeovers = 0

    def export(self, now: int) -> pyaco.Shop:
        """What is not done, with each step's status and the work that is left of it."""
        times = [[CHANGEOVER * (a != b) for b in range(FAMILIES)] for a in range(FAMILIES)]
        table, calendar = pyaco.Changeovers(range(FAMILIES), times), pyaco.Calendar(SHIFTS)
        machines = [
            pyaco.Machine(name, calendar=calendar, changeovers=table if "Paint" in name else None)
            for name in self.free
        ]
        orders = [o for job in self.jobs.values() if job.known <= now for o in order_of(job, now)]
        return pyaco.Shop(orders, machines, origin=moment(now), time_unit="minutes")

    def follow(self, plan: pyaco.Plan, now: float, until: float) -> None:
        """Each machine starts the next step of its list as soon as it can."""
        lists: dict[str, list[tuple[Job, int]]] = {}
        for step in plan.steps:
            job, place = self.jobs[step.order], int(step.step)
            if job.steps[place].start is None:
                lists.setdefault(step.machine, []).append((job, place))
        while starts := [
            (start, name)
            for name, steps in lists.items()
            if steps and (start := self._start_of(name, *steps[0], now)) < until
        ]:
            start, name = min(starts)
            job, place = lists[name].pop(0)
            step = job.steps[place]
            self.changeovers += self._changeover(name, job)
            step.machine, step.start, step.end = name, start, start + step.real
            self.free[name], self.families[name] = step.end, job.family

    def _changeover(self, name: str, job: Job) -> int:
        return CHANGEOVER * ("Paint" in name and self.families.get(name, job.family) != job.family)

    def _start_of(self, name: str, job: Job, place: int, now: float) -> float:
        ready = job.steps[place - 1].end if place else job.release
        free = max(self.free[name], now) + self._changeover(name, job)
        return float("inf") if ready is None else max(ready, free)

    def aims(self, plan: pyaco.Plan) -> dict[str, float]:
        """An order counts with its real end if it is done, and else with that of the last plan."""
        planned = {order.id: minute_of(order.end) for order in plan.orders}
        ends = [(job, planned.get(name, job.steps[-1].end)) for name, job in self.jobs.items()]
        return {
            "worst lateness": max(end - job.due for job, end in ends),
            "late weight": sum(job.weight for job, end in ends if end > job.due),
            "tardiness": sum(job.weight * max(end - job.due, 0) for job, end in ends),
            "makespan": max(end for _, end in ends),
            "changeovers": self.changeovers + sum(step.changeover for step in plan.steps),
        }


def order_of(job: Job, now: int) -> Iterator[pyaco.Order]:
    steps = []
    for place, step in enumerate(job.steps):
        facts = {"family": job.family if step.centre == "Paint" else None, "number": place}
        if step.start is None:
            times = dict.fromkeys(machines_of(step.centre), step.planned)
            steps.append(pyaco.Step(times, status="open", **facts))
        elif step.end > now:
            left = round(step.planned * (step.end - now) / step.real)
            done = step.planned - left
            steps.append(
                pyaco.Step({step.machine: left}, status="started", work_done=done, **facts)
            )
    release = job.release if job.promised <= now else job.promised
    dates = {"release": moment(release), "due": moment(job.due, is_end=True)}
    if steps:
        yield pyaco.Order(job.name, steps, weight=job.weight, **dates)


class Outcome(NamedTuple):
    aims: dict[str, float]
    listed: int  # the steps that the plans had in their first two days
    changed: int  # of those, by the next plan


def simulate(seed: int, objective: str, reshuffle: bool, seconds: float = SECONDS) -> Outcome:
    warnings.simplefilter("ignore", pyaco.InputNotice)
    floor, plan, listed, changed = Floor(seed), None, 0, 0
    for day in range(MORNINGS):
        now, previous = day * DAY, plan
        if previous:
            floor.follow(previous, now - DAY, now)
        again = {"previous": previous, "reshuffle": reshuffle} if previous else {}
        shop = floor.export(now)
        plan = pyaco.plan(shop, objective=objective, time_limit=seconds, workers=1, **again)
        if previous:
            waiting = {(s.order, s.step) for s in plan.steps if not s.work_done}
            near = {(s.order, s.step) for s in previous.steps if s.start < moment(now + 2 * DAY)}
            listed += len(near & waiting)
            changed += len(near & waiting & set(plan.changes.steps))
    return Outcome(floor.aims(plan), listed, changed)


def mornings(objectives: tuple[str, ...] = tuple(AIMS)) -> Iterator[Figure]:
    """One shop's figure is very noisy, so the targets are for the totals."""
    for objective in objectives:
        runs = list(product(range(SHOPS), [objective], (False, True)))
        with ProcessPoolExecutor(2) as pool:
            outcomes = list(pool.map(simulate, *zip(*runs, strict=True)))
        steady, reshuffled = outcomes[::2], outcomes[1::2]
        for aim in AIMS[objective]:
            ours, theirs = ([each.aims[aim] for each in own] for own in (steady, reshuffled))
            name = f"{objective}, {aim}: steady {sum(ours):,.0f}, reshuffled {sum(theirs):,.0f}"
            yield Figure(name, 100 * (sum(ours) / sum(theirs) - 1), "% more", "<=", 15)
            worst = max(a / b for a, b in zip(ours, theirs, strict=True))
            yield Figure("  in the worst shop", 100 * (worst - 1), "% more")
        for name, own, target in ("steady", steady, ("<=", 20)), ("reshuffled", reshuffled, ()):
            share = sum(each.changed for each in own) / sum(each.listed for each in own)
            yield Figure(f"  the next two days' steps changed, {name}", 100 * share, "%", *target)
