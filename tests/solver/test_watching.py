import numpy as np
import pytest
from support import legacy, lmax_of

import pyaco

JOBS = legacy("prob501")


@pytest.mark.parametrize("kind", [pyaco.ACO, pyaco.reference.ACO])
def test_it_is_the_run_that_solve_makes(kind):
    jobs = pyaco.Instance(JOBS.processing, JOBS.release, JOBS.due, [f"j{k}" for k in range(50)])
    colony = kind.variant(4, ants=3, stall=4)
    seen, result = list(pyaco.iterations(jobs, colony, seed=2)), pyaco.solve(jobs, colony, seed=2)
    assert [(now.iteration, now.best, min(now.lmaxes)) for now in seen] == list(result.history)
    assert seen[-1].sequence == result.sequence
    for now in seen:
        assert now.lmaxes == [lmax_of(jobs, each) for each in now.sequences]


def test_the_trail_is_a_copy_of_tau():
    one, two = pyaco.iterations(JOBS, seed=1, max_iterations=2)
    tau0, laid = 1 / (50 * lmax_of(JOBS, JOBS.ids)), np.array(one.sequence) - 1
    expected = np.full((50, 50), tau0)
    expected[laid[:-1], laid[1:]] = 0.617 * tau0 + 0.383 / one.best
    assert one.trail == pytest.approx(expected) and (one.trail != two.trail).any()


def test_a_drawn_seed_repeats_the_run():
    now = next(pyaco.iterations(JOBS))
    assert next(pyaco.iterations(JOBS, now.method, seed=now.seed)).sequences == now.sequences


def test_a_method_without_ants_is_refused_at_once():
    with pytest.raises(pyaco.InputError, match="not tabu"):
        pyaco.iterations(JOBS, "tabu")
