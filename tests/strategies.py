"""Instances for Hypothesis. They stand apart so that the tests of the port do without it."""

import numpy as np
from hypothesis import strategies as st

import pyaco


@st.composite
def instances(draw, most=9):
    n = draw(st.integers(1, most))
    unit = draw(st.sampled_from([1, 1, 0.1, 1 / 3, 1e-12, 1e12]))
    scale = draw(st.sampled_from([1, 4, 40]))
    shift = draw(st.sampled_from([0, 0, -3, 10])) * scale

    def column(low, high):
        return np.array(draw(st.lists(st.integers(low, high), min_size=n, max_size=n))) * unit

    return pyaco.Instance(column(0, scale), column(0, 3 * scale), column(shift, shift + 3 * scale))
