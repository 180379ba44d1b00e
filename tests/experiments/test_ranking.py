import math

import pytest
from support import legacy

import pyaco

INSTANCES = {name: legacy(name) for name in (f"prob50{k}" for k in range(1, 7))}


def by_due(jobs, seed):
    return [jobs.ids[k] for k in jobs.due.argsort(kind="stable")]


def backwards(jobs, seed):
    return by_due(jobs, seed)[::-1]


def test_ranks_and_tests_worked_by_hand():
    """The order is the same on all six, so Friedman's statistic is 6 * 2, with p = e^-6. Each of
    Wilcoxon's has p = 2 / 2^6, which Holm triples."""
    found = pyaco.compare(
        INSTANCES, {"proof": "exact", "mine": by_due, "worst": backwards}, seeds=2
    )
    assert found.ranks == {"proof": 1, "mine": 2, "worst": 3}
    assert found.tests.friedman == pytest.approx((12, math.exp(-6)))
    assert found.tests.pairs == [
        (*pair, 6, 0, 0, pytest.approx(1 / 32), pytest.approx(3 / 32))
        for pair in (("proof", "mine"), ("proof", "worst"), ("mine", "worst"))
    ]
    assert "Friedman's test: statistic 12.00, p = 0.002" in str(found)


def test_equal_methods_share_a_rank_and_do_not_differ():
    found = pyaco.compare(INSTANCES, ["edd", by_due, lambda jobs, _: pyaco.solve(jobs, "edd")])
    assert found.ranks == {"edd": 2, "by_due": 2, "<lambda>": 2}
    assert {found.tests.friedman.p, *(pair.p_holm for pair in found.tests.pairs)} == {1}


def test_holm_keeps_the_order_of_the_p_values():
    pairs = pyaco.compare(INSTANCES, ["exact", "edd", by_due]).tests.pairs
    assert [pair.p_holm for pair in pairs] == pytest.approx([3 / 32, 3 / 32, 1])


def test_a_function_gets_each_seed_and_is_held_to_a_valid_sequence():
    seeds = []

    def short(jobs, seed):
        seeds.append(seed)
        return jobs.ids[1:]

    found = pyaco.compare(legacy("prob501"), short, seeds=[4, 9])
    assert sorted(seeds) == [4, 9] and not found.rows and found.ranks == {}
    assert "short returned no valid sequence" in found.errors["instance 1"]
