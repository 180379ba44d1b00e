"""Uniform numbers that no version of NumPy will change.

NumPy guarantees the stream of a bit generator, but not what `Generator` makes of it.
"""

import numpy as np

from pyaco._util.arrays import Times


def seeded(seed: int | list[int] | None) -> np.random.Generator:
    return np.random.Generator(np.random.PCG64(seed))


def uniforms(bits: np.random.BitGenerator, count: int) -> Times:
    """On [0, 1), each from the top 53 bits of one draw."""
    return (bits.random_raw(count) >> np.uint64(11)) * 2.0**-53


def uniform(bits: np.random.BitGenerator) -> float:
    return (int(bits.random_raw()) >> 11) * 2.0**-53
