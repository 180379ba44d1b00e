"""Tables of changeovers in which every change of family takes the same time.

Each row of such a table is the one above it, shifted by a place. So NumPy, and the core too, can
show all n * n entries as a view of 2n - 1 numbers.
"""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pyaco._util.arrays import Times


def uniform_table(families: int, time: float) -> Times:
    numbers = np.full(2 * families - 1, time, np.float64)
    numbers[families - 1] = 0
    return sliding_window_view(numbers, families)[::-1]


def is_uniform(table: Times) -> bool:
    """Whether it is such a view. An ordinary array is not, whatever it holds."""
    if len(table) < 2 or table.strides != (-table.itemsize, table.itemsize):
        return False
    return bool(table[0, 0] == 0 and (np.append(table[0, 1:], table[1:, 0]) == table[0, 1]).all())


def numbers_in(table: Times) -> Times:
    """Return its entries in a row. Of a uniform table, that is only the 2n - 1 behind the view."""
    return np.append(table[:0:-1, 0], table[0]) if is_uniform(table) else table.reshape(-1)


def converted(table: Times, convert: Callable[[Times], Times]) -> Times:
    """Apply a function, which keeps a 0, to each entry. A uniform table stays one."""
    if is_uniform(table):
        return uniform_table(len(table), convert(table[0, 1:2])[0])
    return convert(table)
