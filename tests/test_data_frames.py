"""What comes from data frames and databases, and what goes back to them."""

from decimal import Decimal
from uuid import UUID

import pytest

import pyaco

pytestmark = pytest.mark.filterwarnings("ignore::pyaco.InputNotice")
# A frame takes each column's type from its first hundred rows.
LAST_IS_NOT_WHOLE = pyaco.Instance([1] * 150 + [1.5], None, range(1, 152))


def test_each_column_of_rows_has_one_type():
    plan = pyaco.plan(LAST_IS_NOT_WHOLE)
    schedule = plan.machines[0].schedule
    runs = pyaco.compare({"a": pyaco.Instance([2], [0], [1]), "b": schedule.instance}, ["edd"]).rows
    assert {type(row["work"]) for row in plan.rows + plan.machines[0].rows} == {float}
    assert {type(job.completion) for job in schedule} == {type(run.lmax) for run in runs} == {float}
    assert {type(row["start"]) for row in plan.rows} == {int}


def test_polars_keeps_the_decimals_and_may_be_lazy():
    polars = pytest.importorskip("polars")
    assert polars.DataFrame(pyaco.plan(LAST_IS_NOT_WHOLE).rows)["work"][-1] == 1.5
    lazy = polars.LazyFrame({"p": [4, 2], "r": [0, 0], "d": [8, 1]})
    assert pyaco.solve(pyaco.read(lazy), "exact").lmax == pyaco.plan(lazy).value == 1


def test_decimals_are_numbers_and_uuids_are_names():
    one, other, saw = (UUID(int=k) for k in (1, 2, 3))
    step = pyaco.Step({saw: Decimal("1.5")}, wait=Decimal(1))
    orders = [
        pyaco.Order(one, [step], due=Decimal(9), weight=Decimal(2)),
        pyaco.Order(other, [step], due=Decimal(9), predecessors=[one]),
    ]
    plan = pyaco.plan(pyaco.Shop(orders), due={other: Decimal("3.5")}, time_limit=Decimal(1))
    assert [(row["id"], row["completion"]) for row in plan.rows] == [
        (str(one), 1.5),
        (str(other), 4),
    ]
    assert plan.value == 0.5
    jobs = pyaco.Instance([Decimal("0.5")] * 2, None, [Decimal(1)] * 2, [one, Decimal(7)])
    assert pyaco.evaluate(jobs, [7, one]).sequence == [7, str(one)]
