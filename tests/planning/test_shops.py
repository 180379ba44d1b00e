import json
import os
import pickle
import random
import re
from dataclasses import replace
from datetime import date, datetime, timedelta
from itertools import product
from zoneinfo import ZoneInfo

import pytest
from tiny_shops import OBJECTIVES, START, Tiny

import pyaco
from pyaco import Machine, Order, Shop, Step

pytestmark = pytest.mark.filterwarnings("ignore::pyaco.InputNotice")

BATCHES, SHOPS = 4, int(os.environ.get("PYACO_TINY_SHOPS", 2000))
TURNS = [t for t in product(range(3), repeat=9) if t.count(0) == t.count(1) == 3]


@pytest.mark.parametrize("batch", range(BATCHES))
def test_tiny_shops_get_valid_and_optimal_plans(batch):
    """Every tenth is planned for each objective, and the others for one in turn."""
    unproved = 0
    for seed in range(batch, SHOPS, BATCHES):
        tiny = Tiny(seed)
        optima, shop = tiny.optima(), tiny.shop()
        for objective in OBJECTIVES if seed % 10 == 0 else [OBJECTIVES[seed // BATCHES % 4]]:
            found = pyaco.plan(shop, objective=objective, workers=1 + (seed % 7 == 0))
            first, second = tiny.aims(tiny.check(found.rows))[objective]
            assert found.lower_bound <= found.value == first == optima[objective][0], seed
            assert (found.status == "optimal") == (found.lower_bound == found.value)
            # A part that is not the worst, or has nothing due, has its own first aim.
            if objective == "late":
                assert second == optima[objective][1], seed
            unproved += found.status != "optimal"
    assert unproved == 0


def test_the_search_alone_reaches_the_optimum_of_tiny_job_shops_side_by_side():
    """Too many steps to try every plan. A last order of no weight makes them all one part."""
    for seed in range(6):
        draw = random.Random(seed)
        cells = [
            [[(m, draw.randint(1, 9)) for m in draw.sample(range(3), 3)] for _ in range(3)]
            for _ in range(3)
        ]
        orders = [
            Order(f"{c}{k}", [Step({f"{c}{m}": t}) for m, t in route], due=12, weight=k + 1)
            for c, cell in enumerate(cells)
            for k, route in enumerate(cell)
        ]
        ids = [order.id for order in orders]
        orders.append(Order("last", [Step({"Gate": 0})], weight=0, predecessors=ids))
        found = pyaco.plan(Shop(orders), objective="tardiness", workers=1)
        assert found.value == sum(map(least_tardiness, cells)), seed


def least_tardiness(routes):
    least = float("inf")
    for turns in TURNS:
        ends, free, left = [0] * 3, [0] * 3, [iter(route) for route in routes]
        for order in turns:
            machine, time = next(left[order])
            ends[order] = free[machine] = max(ends[order], free[machine]) + time
        least = min(least, sum((k + 1) * max(end - 12, 0) for k, end in enumerate(ends)))
    return least


def test_the_second_aims_are_met_in_a_shop_of_one_part():
    tried = 0
    for seed in range(150):
        tiny = Tiny(seed, machines=1)
        for objective, optimum in list(tiny.optima().items())[:2]:
            found = pyaco.plan(tiny.shop(), objective=objective, workers=1)
            assert tiny.aims(tiny.check(found.rows))[objective] == optimum, (seed, objective)
            tried += optimum[1] > 0
    assert tried > 100


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_large_shop_has_a_valid_plan_that_depends_only_on_its_seed_and_workers(
    objective, monkeypatch
):
    monkeypatch.setattr("pyaco._planning.search.searcher._SHARED_EFFORT", 0.02)
    tiny = Tiny(7, steps=500, machines=8)
    one, again, other = (
        pyaco.plan(tiny.shop(), objective=objective, seed=k, workers=2) for k in (1, 1, 2)
    )
    assert one.lower_bound <= one.value == tiny.aims(tiny.check(one.rows))[objective][0]
    assert one.rows == again.rows != other.rows
    assert one.value < pyaco.plan(tiny.shop(), objective=objective, time_limit=0).value


def test_each_machines_schedule_has_the_plans_times():
    for seed in range(60):
        found = pyaco.plan(Tiny(seed, steps=7).shop(), time_limit=0)
        assert [row for machine in found.machines for row in machine.rows] == found.rows
        for machine in found.machines:
            for job, row in zip(machine.schedule, machine.rows, strict=True):
                assert not row["work"] or (job.start, job.completion) == (
                    row["start"],
                    row["completion"],
                )


def test_shops_and_plans_pickle_and_shops_go_to_json(folder):
    timed = Shop(
        [
            Order(
                "007",
                [Step({1: timedelta(minutes=20)}, wait=timedelta(0, 5))],
                due=date(2027, 4, 1),
            )
        ],
        [
            Machine(
                1, calendar=pyaco.Calendar("Mon 7-15", open="2027-03-13", timezone="Europe/Madrid")
            )
        ],
    )
    for shop in [timed, *(Tiny(seed).shop() for seed in range(20))]:
        pyaco.write(shop, "shop.json")
        again = pyaco.read_shop("shop.json")
        assert (
            again == replace(shop, origin=again.origin) and pickle.loads(pickle.dumps(shop)) == shop
        )
        found = pyaco.plan(shop, time_limit=0)
        stored = pickle.loads(pickle.dumps(found))
        assert stored == found == pyaco.Plan(found.machines) and str(stored) == str(found)


def one_order(*steps, **options):
    return [Order("W1", steps or [Step({"Saw": 1})], **options)]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Shop(one_order(Step({}))), "order 'W1': a step has no machine"),
        (lambda: Shop(one_order(Step({"Saw": -1}))), "order 'W1': the time -1 is negative"),
        (lambda: Shop(one_order(Step({"Saw": float("nan")}))), "'W1': the time nan is not a"),
        (lambda: Shop(one_order(Step({"Saw": 1}, wait=-1))), "'W1': the wait -1 is negative"),
        (lambda: Shop(one_order(weight=-2)), "order 'W1': the weight -2 is negative"),
        (lambda: Shop(one_order(weight=1e300)), "order 'W1': the weight 1e+300 is too large"),
        (lambda: Shop(one_order(*[Step({"Saw": 2**52})] * 3)), "'W1': its times are too large"),
        (lambda: Shop(one_order(predecessors=["W1"])), "a cycle: 'W1' before 'W1'"),
        (lambda: Shop(one_order(predecessors=["W2"])), "predecessor 'W2' of 'W1' is not among"),
        (lambda: Shop(one_order() * 2), "the id 'W1' is repeated"),
        (lambda: Shop(one_order(due=date(2027, 1, 1))), "plain numbers need a time_unit"),
        (
            lambda: Shop(
                one_order(Step({"Saw": 1}, "oak")),
                [Machine("Saw", changeovers=pyaco.Changeovers(["ash"], [[0]]))],
            ),
            "order 'W1': the family 'oak' is not among",
        ),
        (
            lambda: Shop(
                one_order(),
                [Machine("Saw", calendar=pyaco.Calendar(closed="2020-01-01..2200-01-01"))],
                time_unit="hours",
            ),
            "order 'W1': the machine 'Saw' has no working time",
        ),
    ],
)
def test_bad_input_names_the_order(make, message):
    with pytest.raises(pyaco.InputError, match=re.escape(message)):
        pyaco.plan(make())


def test_work_that_outlasts_the_first_calendar_is_timed_by_a_longer_one():
    steps = [Step({"A": 8}, wait=24 * 400), Step({"A": 8}, wait=24 * 400), Step({"A": 9})]
    shop = Shop([Order(1, steps)], origin=START, time_unit="hours")
    rows = pyaco.plan(shop, shifts="Mon-Fri 8-16").rows
    # 400 days after Thu 2027-03-11 is a Friday, and 400 after the Monday that follows a Tuesday.
    assert rows[-1]["completion"] == datetime(2029, 5, 24, 9)


def test_the_standard_formats(cli, folder):
    (folder / "two").write_text("# two jobs\n2 2\n0 3 1 2\n1 4 0 1 -1 -1\n")
    (folder / "two.fjs").write_text("2 2 1.5\n1 2 1 5 2 3\n1 1 2 4\n")
    for name, value in ("two", 6), ("two.fjs", 5):
        found = json.loads(cli("plan", name, "--json").out)
        assert (found["objective"], found["value"]) == ("makespan", value)
    (folder / "two.fjs").write_text("2 2 1.5\n1 2 1 5 2 3\n2 1 2 4\n")
    assert "two.fjs, line 3: not the steps of a job" in cli("plan", "two.fjs", status=2).err


@pytest.mark.parametrize(("name", "optimum"), [("jobshop/la01", 666), ("flexible/mk01.fjs", 40)])
def test_published_optima(shared, name, optimum, monkeypatch):
    monkeypatch.setattr("pyaco._planning.search.searcher._SHARED_EFFORT", 0.1)
    found = pyaco.plan(shared / name)
    assert found.lower_bound <= found.value == optimum


@pytest.mark.parametrize("zone", [None, ZoneInfo("Europe/Madrid")])
@pytest.mark.parametrize("folds", [(0, 1), (1, 0)])
def test_the_two_passes_through_a_repeated_hour_are_an_hour_apart(zone, folds):
    dues = [datetime(2027, 10, 31, 2, 30, tzinfo=zone, fold=fold) for fold in folds]
    orders = [Order(k, [Step({k: 1})], due=due) for k, due in enumerate(dues)]
    shop = Shop(orders, origin=datetime(2027, 10, 31), time_unit="hours")
    rows = pyaco.plan(shop, timezone="Europe/Madrid").rows
    assert [row["lateness"] for row in rows] == [-1.5 - fold for fold in folds]


def test_job_shops_with_workers_and_with_operators(cli, folder):
    # Worker 1 is quick at both, but cannot be at both at once: 2 + 3 in turn, or 2 beside 4.
    (folder / "two.fjsw").write_text("2 2 2\n1 1 1 2 1 2 2 9\n1 1 2 2 1 3 2 4\n")
    assert json.loads(cli("plan", "two.fjsw", "--json").out)["value"] == 4
    (folder / "two.fjsw").write_text("2 2 2\n1 1 1 2 1 2 2 9\n1 1 2 2 1 3 3 4\n")
    assert "line 3: there is no worker 3 among 2" in cli("plan", "two.fjsw", status=2).err
    (folder / "three.jsp").write_text("3 3\n0 4\n1 3\n2 2\n")
    for operators, value in (1, 9), (2, 5), (3, 4):
        assert (
            json.loads(cli("plan", "three.jsp", "--operators", str(operators), "--json").out)[
                "value"
            ]
            == value
        )
