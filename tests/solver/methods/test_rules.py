import pytest
from support import columns_of, small_instance

import pyaco

JOBS = pyaco.Instance([5, 2, 5, 1, 3], [2, 0, 0, 2, 20], [9, 12, 12, 6, 6], list("abcde"))


@pytest.mark.parametrize(
    ("method", "sequence"),
    [
        ("edd", "deabc"),
        ("erd", "bcade"),
        ("lpt", "acebd"),
        ("wspt", "dbeac"),
        (pyaco.WSPT(weights=[10, 1, 5, 0, 1.5]), "acbed"),
        ("schrage", "bdace"),
        ("slack", "cadbe"),
    ],
)
def test_by_hand(method, sequence):
    assert pyaco.solve(JOBS, method).sequence == list(sequence)


@pytest.mark.parametrize("method", ["schrage", "slack"])
def test_against_a_quadratic_dispatcher(method):
    for seed in range(300):
        jobs = small_instance(seed, most=30)
        (p, r, d), time, expected = columns_of(jobs), 0, []
        left = set(range(len(jobs)))
        while left:
            time = max(time, min(r[k] for k in left))
            *_, job = min(
                (d[k] - (p[k] + time) * (method == "slack"), r[k], k) for k in left if r[k] <= time
            )
            left.remove(job)
            expected.append(job + 1)
            time += p[job]
        assert pyaco.solve(jobs, method).sequence == expected


def test_there_is_a_weight_for_each_job():
    with pytest.raises(pyaco.InputError, match="2 weights for 5 jobs"):
        pyaco.solve(JOBS, pyaco.WSPT(weights=[1, 2]))
