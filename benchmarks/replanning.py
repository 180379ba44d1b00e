"""How much a plan changes when it is made again, and what a quote and verifying cost."""

import contextlib
import io
import random
import tempfile
import warnings
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from statistics import mean

from figure import Figure, seconds
from known import DATA
from shops import WEEK, write_export

import pyaco
from pyaco._cli import main
from pyaco._shop_api.verification import insist_on_soundness

MIDDLE_SHOPS = ("extrusion_200", "machining_150", "moulding_300")
RUSH_WEIGHT = 10


def with_one_more(shop: pyaco.Shop, days: int, weight: float, seed: int) -> pyaco.Shop:
    """Add a copy of a random order, which is due in so many days."""
    model = random.Random(seed).choice(shop.orders)
    added = pyaco.Order("new", model.steps, due=shop.origin + timedelta(days), weight=weight)
    return replace(shop, orders=[*shop.orders, added])


def with_breakdown(shop: pyaco.Shop, plan: pyaco.Plan) -> pyaco.Shop:
    """Close the busiest machine on the second and the third day."""
    busiest = max(plan.machines, key=lambda each: sum(row["work"] for row in each.rows)).machine
    days = [str(shop.origin.date() + timedelta(day)) for day in (1, 2)]
    machines = [
        replace(each, calendar=replace(each.calendar, closed=[*each.calendar.closed, *days]))
        if each.name == busiest
        else each
        for each in shop.machines
    ]
    return replace(shop, machines=machines)


def again(shop: pyaco.Shop, first: pyaco.Plan) -> tuple[float, float]:
    """Return the share of the steps that change, and the value's excess over a fresh plan's."""
    steady = pyaco.plan(shop, objective="tardiness", previous=first)
    fresh = pyaco.plan(shop, objective="tardiness")
    changed = steady.changes.moved_steps / len(steady.steps)
    return 100 * changed, 100 * (steady.value / fresh.value - 1)


def steadiness(names: tuple[str, ...] = MIDDLE_SHOPS) -> Iterator[Figure]:
    far, rush, broken = [], [], []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pyaco.InputNotice)
        for seed, name in enumerate(names):
            shop = pyaco.read_shop(DATA / f"shops/{name}.xlsx", origin="2027-03-01")
            first = pyaco.plan(shop, objective="tardiness")
            fitted = pyaco.plan(
                with_one_more(shop, 200, 1, seed), objective="tardiness", previous=first
            )
            far.append(fitted.changes.moved_steps)
            rush.append(again(with_one_more(shop, 3, RUSH_WEIGHT, seed), first))
            broken.append(again(with_breakdown(shop, first), first))
    yield Figure("steps that an order due in 200 days changes", max(far), "", "<=", 0)
    for news, found, targets in ("a rush order", rush, (10, 6)), ("a breakdown", broken, None):
        for index, what in enumerate(("steps changed", "value above a fresh plan's")):
            figures = [each[index] for each in found]
            target = ("<=", targets[index]) if targets else ()
            yield Figure(f"{news}: {what}, mean", mean(figures), "%", *target)
            yield Figure("  the worst", max(figures), "%")


def quoting() -> Iterator[Figure]:
    """From the files to the answer, with a previous plan of 1,000 steps."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", pyaco.InputNotice)
        previous = str(Path(folder) / "plan.json")
        command = ["plan", *map(str, write_export(Path(folder), 200, 15)), "--json"]
        command += [
            "--from",
            WEEK["origin"],
            "--shifts",
            WEEK["shifts"],
            "--objective",
            "tardiness",
        ]
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            afresh = seconds(main, [*command, "-o", previous])
            quotes = [[*command, "--previous", previous, "--quote", f"P{k}=30"] for k in range(10)]
            shares = [seconds(main, words) / afresh for words in quotes]
    yield Figure("a quote, over planning afresh: mean", mean(shares), "x", "<=", 0.2)
    yield Figure("  the worst", max(shares), "x", "<=", 0.2)


def verifying() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", pyaco.InputNotice)
        export = write_export(Path(folder), 20_000)
        reading = min(seconds(pyaco.read_shop, *export, **WEEK) for _ in range(3))
        solution = pyaco.plan(*export, time_limit=0, **WEEK)._solution
        checking = min(seconds(insist_on_soundness, solution.table) for _ in range(3))
    yield Figure("verifying 100,000 steps, over reading them", checking / reading, "x", "<=", 0.2)
