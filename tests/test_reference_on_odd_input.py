"""The C colony against the Python one, on instances and parameters that Hypothesis draws."""

from hypothesis import assume, given, settings
from hypothesis import strategies as st
from strategies import instances
from support import assert_same_run, documented_tolerance, lmax_of

import pyaco

shares = st.sampled_from([0, 1]) | st.floats(0, 1)
exponents = st.sampled_from([0, 1, 5, 1000]) | st.floats(0, 12)
rules = {
    "ants": st.integers(1, 12),
    "candidates": st.none() | st.integers(1, 12) | st.floats(0.01, 0.99),
    "q0": shares,
    "rho_local": shares,
    "rho_global": shares,
    "beta": exponents,
    "start": st.sampled_from(["random", "last", "selective"]),
    "visibility": st.sampled_from(["completion", "start", "lateness"]),
    "exclude_candidates": st.booleans(),
    "stall": st.integers(1, 10),
}
options = {
    "choice": st.sampled_from(["greatest", "roulette"]),
    "trail": st.sampled_from(["pairs", "positions", "summation"]),
    "update": st.sampled_from(["colony", "max-min"]),
    "local_search": st.booleans(),
}
colonies = st.one_of(
    st.builds(pyaco.ACO, **rules, **others, **powers)
    for others in ({}, options)
    for powers in ({}, {"alpha": exponents, "phi": exponents})
)


@settings(max_examples=900)
@given(instances(), colonies, st.integers(0, 1000))
def test_odd_instances_and_parameters(jobs, colony, seed):
    # A run that starts at its bound ends before any ant has moved.
    assume(lmax_of(jobs, jobs.ids) - pyaco.lower_bound(jobs) > documented_tolerance(jobs))
    assert_same_run(jobs, colony, seed, 8)
