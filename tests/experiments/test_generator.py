import numpy as np
import pytest
from support import LEGACY

import pyaco


@pytest.mark.parametrize("rule", ["printed", "due"])
@pytest.mark.parametrize(("tf", "rdd"), [(0.2, 0.2), (0.8, 0.8), (0.3, 0.9)])
def test_times_fill_the_ranges_of_equations_16_and_17(tf, rdd, rule):
    jobs = pyaco.generate(20_000, tf=tf, rdd=rdd, seed=1, release_rule=rule)
    assert set(jobs.processing) == set(range(1, 101))
    total = jobs.processing.sum()
    first, last = total * (1 - tf - rdd / 2), total * (1 - tf + rdd / 2)
    first = first if rule == "printed" else max(first, 1)
    latest_release = 0.9 * (last if rule == "printed" else jobs.due)
    for shares in ((jobs.due - first) / (last - first), jobs.release / latest_release):
        assert shares.min() >= 0 and shares.max() <= 1 + 1e-12
        assert np.quantile(shares, [0, 0.25, 0.5, 1]) == pytest.approx([0, 0.25, 0.5, 1], abs=0.02)


@pytest.mark.parametrize("rule", ["printed", "due"])
def test_an_empty_range_still_gives_an_instance(rule):
    jobs = pyaco.generate(1, tf=1, rdd=0, seed=1, release_rule=rule)
    assert (jobs.release[0], jobs.due[0]) == (0, rule == "due")


@pytest.mark.parametrize(
    "arguments",
    [{"n": 0}, {"n": 10**12}, {"tf": 2}, {"rdd": -1}, {"release_rule": "x"}, {"seed": -1}],
)
def test_refusals(arguments):
    with pytest.raises(pyaco.InputError, match=next(iter(arguments))):
        pyaco.generate(**{"n": 5} | arguments)


def test_the_recorded_command_gives_the_legacy_instances(cli, folder):
    cli("generate", "--suite", "suite")
    made = {path.name: path.read_text() for path in (folder / "suite").iterdir()}
    assert len(made) == 61
    assert made == {name: (LEGACY / name).read_text() for name in made}
    assert pyaco.read(LEGACY / "prob10011.txt") == pyaco.generate(100, tf=0.6, rdd=0.6, seed=10011)


def test_seeded_results_do_not_rest_on_the_generator_class(monkeypatch):
    def results():
        jobs = pyaco.generate(12, seed=3)
        return jobs, pyaco.solve(jobs, pyaco.reference.ACO(), seed=1, max_iterations=2).history

    class Changed(np.random.Generator):
        def random(self, *arguments):
            return 1 - super().random(*arguments)

    before = results()
    monkeypatch.setattr(np.random, "Generator", Changed)
    assert results() == before
