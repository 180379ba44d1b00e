"""Lines, where the search moves whole orders; and the bound for tardiness."""

from itertools import permutations
from random import Random

import pytest

import pyaco
from pyaco import Material, Order, Shop, Step
from pyaco._solver.native import shops


def line(seed, orders, counts):
    draw = Random(seed)
    stages = [[f"S{stage} M{k}" for k in range(count)] for stage, count in enumerate(counts)]
    routes = [
        [Step(dict.fromkeys(machines, draw.randint(1, 99))) for machines in stages]
        for _ in range(orders)
    ]
    return Shop([Order(k, route, due=draw.randint(300, 700)) for k, route in enumerate(routes)])


def ends_by_list(orders, counts):
    """Each stage takes the orders as they arrive, on its first free machine."""
    ends = dict.fromkeys(orders, 0)
    for stage, count in enumerate(counts):
        free = [0] * count
        for order in sorted(ends, key=ends.get):
            machine = free.index(min(free))
            time = min(order.steps[stage].times.values())
            free[machine] = ends[order] = max(free[machine], ends[order]) + time
    return ends


@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
def test_a_line_is_planned_as_well_as_by_any_list_of_whole_orders(objective, monkeypatch):
    monkeypatch.setattr("pyaco._planning.search.searcher._SHARED_EFFORT", 0.1)
    counts = [2, 1, 2, 2, 1, 2, 1, 2, 2, 1, 2, 2]
    shop = line(3, 6, counts)
    values = [
        max(ends.values())
        if objective == "makespan"
        else sum(max(end - order.due, 0) for order, end in ends.items())
        for ends in (ends_by_list(each, counts) for each in permutations(shop.orders))
    ]
    plan = pyaco.plan(shop, objective=objective, workers=2)
    assert plan.lower_bound <= plan.value <= min(values)


def test_scarce_material_goes_to_the_orders_that_it_can_save():
    """The stock covers the heavy order or ten light ones, and the rest comes much later."""

    def order(name, amount, weight):
        steps = [Step({"Saw": 1}, uses={"Steel": amount}), Step({"Mill": 1})]
        return Order(name, steps, due=20, weight=weight)

    orders = [order("heavy", 10, 6), *(order(k, 1, 1) for k in range(10))]
    steel = Material("Steel", stock=10, receipts=[(1000, 10)])
    plan = pyaco.plan(Shop(orders, materials=[steel]), objective="tardiness")
    assert plan.value == 6 * (1002 - 20)


def test_the_bound_for_tardiness_comes_near_an_optimum_that_is_known():
    """With all due at 0, Smith's rule is optimal."""
    draw = Random(1)
    jobs = [(draw.randint(1, 99), draw.randint(1, 9)) for _ in range(40)]
    end = optimum = 0
    for time, weight in sorted(jobs, key=lambda job: job[0] / job[1]):
        end += time
        optimum += weight * end
    orders = [Order(k, [Step({"M": time})], due=0, weight=w) for k, (time, w) in enumerate(jobs)]
    plan = pyaco.plan(Shop(orders), objective="tardiness", workers=1)
    assert 0.95 * optimum < plan.lower_bound <= optimum == plan.value


def test_a_search_stops_at_its_deadline_even_within_an_iteration(monkeypatch):
    slices, advance = [], shops.CoreSearch.advance
    monkeypatch.setattr(shops.CoreSearch, "advance", lambda self: slices.append(advance(self, 1)))
    now = shops.perf_counter
    monkeypatch.setattr(shops, "perf_counter", lambda: now() + 1000 * (len(slices) >= 3))
    with pytest.warns(pyaco.InputNotice, match="cut the search short"):
        pyaco.plan(line(1, 50, [2, 2, 2]), objective="tardiness", time_limit=0.3, workers=1)
    assert len(slices) <= 3
