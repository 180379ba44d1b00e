"""Subclasses of the reference colony."""

import pickle

import pytest
from support import legacy, rows_of

import pyaco
from pyaco.reference import ACO, Colony

JOBS = legacy("prob501")
SMALL = pyaco.generate(8, tf=0.6, rdd=0.6, seed=4)


class Earliest(Colony):
    def cost(self, last, job, time):
        return self.due[job]


def with_power(power):
    class Mine(Colony):
        def cost(self, last, job, time):
            return super().cost(last, job, time) * (1 + self.processing[job]) ** power

    return Mine


def ants_of(colony, **options):
    return next(pyaco.iterations(JOBS, ACO(colony=colony, ants=3, **options), seed=1)).sequences


def test_the_least_cost_wins():
    due = dict(zip(JOBS.ids, JOBS.due, strict=True))
    for _, *rest in ants_of(Earliest, q0=1, candidates=50):
        assert [due[job] for job in rest] == sorted(due[job] for job in rest)


@pytest.mark.parametrize("options", [{}, {"alpha": 2, "phi": 3}, {"choice": "roulette", "phi": 2}])
def test_a_cost_can_be_scaled_under_any_exponents(options):
    class Doubled(Colony):
        def cost(self, last, job, time):
            cost = super().cost(last, job, time)
            assert cost >= 0
            return 2 * cost

    assert ants_of(Doubled, **options) == ants_of(Colony, **options)


def test_each_rule_can_be_replaced():
    class Own(Colony):
        def first_job(self, ant):
            return ant

        def next_job(self, path, time):
            return self.after(path[-1])

        def after(self, job):
            return (job + 1) % self.n

        def update_locally(self, last, job):
            self.trail[last, job] += 1

        def update_globally(self, path, lmax):
            self.trail[0, 0] = 7

    now = next(pyaco.iterations(JOBS, ACO(colony=Own, ants=2), seed=1))
    assert now.sequences == [list(range(1, 51)), [*range(2, 51), 1]]
    assert (now.trail / now.trail[5, 5])[[0, 0, 1], [0, 1, 2]] == pytest.approx([7, 2, 3])


def test_a_rule_that_would_never_be_called_is_an_error():
    class Misspelt(Colony):
        def update_localy(self, last, job): ...

    class Bypassed(Earliest):
        def next_job(self, path, time):
            return min(set(range(self.n)) - set(path))

    class Misplaced(ACO):
        def cost(self, last, job, time): ...

    for make, name in (
        (lambda: ACO(colony=Misspelt), "Misspelt.update_localy"),
        (lambda: ACO(colony=Bypassed), "Bypassed.cost"),
        (Misplaced, "Misplaced.cost"),
    ):
        with pytest.raises(pyaco.InputError, match=f"{name} would never be called"):
            make()


@pytest.mark.parametrize(
    ("rule", "answer"),
    [
        ("next_job", 0),
        ("next_job", None),
        ("first_job", 50),
        ("cost", None),
        ("cost", float("nan")),
    ],
)
def test_a_wrong_answer_names_its_rule(rule, answer):
    with pytest.raises(pyaco.InputError, match=f"Wrong.{rule} must return"):
        ants_of(type("Wrong", (Colony,), {rule: lambda *_: answer}))


def test_it_goes_by_its_own_name(tmp_path):
    mine = ACO(colony=Earliest, ants=2)
    result = pyaco.solve(SMALL, pickle.loads(pickle.dumps(mine)), seed=1, max_iterations=2)
    pyaco.write(result, tmp_path / "result.json")
    assert result.method == "Earliest" and pyaco.read_result(tmp_path / "result.json") == result
    with pytest.raises(pyaco.InputError, match="'Earliest', a subclass of Colony"):
        pyaco.read_parameters(tmp_path / "result.json")
    found = pyaco.compare(SMALL, [mine, "aco5"], max_iterations=1)
    assert [row.method for row in found.rows] == ["Earliest(ants=2)", "aco5"]


def test_its_stored_runs_are_never_taken_for_anothers(tmp_path):
    def tuned(colony):
        method = ACO(colony=colony, ants=2)
        return pyaco.tune(SMALL, method, max_iterations=1, confirmations=2, output=tmp_path)

    assert tuned(with_power(1)).tuned.name == "Mine"
    runs = rows_of(tmp_path / "runs.csv")
    for other in (with_power(2), Earliest, Colony):
        with pytest.raises(pyaco.InputError, match="other settings"):
            tuned(other)
    tuned(with_power(1))
    assert rows_of(tmp_path / "runs.csv") == runs
