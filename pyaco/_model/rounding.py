"""Times for people to read, without the noise that sums of decimals leave in them."""

import math

import numpy as np

from pyaco._model import evaluator
from pyaco._model.instance import Instance, horizon
from pyaco._model.times import plain
from pyaco._util.arrays import Times

_SIGNIFICANT_DIGITS = 12  # of the greatest time


class Rounding:
    """Values within an instance's tolerance of each other count as equal."""

    def __init__(self, instance: Instance) -> None:
        self.tolerance = evaluator.core().tolerance(instance)
        self._digits = 0
        if self.tolerance:
            end = horizon(instance.release, instance.processing, instance.changeovers)
            greatest = max(end, abs(instance.due).max(), 1e-280)
            self._digits = _SIGNIFICANT_DIGITS - 1 - math.floor(math.log10(greatest))

    def all(self, values: Times) -> Times:
        """Zero or a short decimal, in place of each value that is within the tolerance of one."""
        if not self.tolerance:
            return values
        short = np.where(abs(values) <= self.tolerance, 0.0, values.round(self._digits))
        return np.where(abs(short - values) <= self.tolerance, short, values)

    def __call__(self, value: float) -> float:
        return plain(self.all(np.array([value], np.float64))[0])


def improvement(instance: Instance, lmax: float) -> float | None:
    """In per cent of EDD's Lmax. Positive is better, whatever the sign of that."""
    edd, tolerance = evaluator.core().edd_lmax(instance), evaluator.core().tolerance(instance)
    if abs(edd) <= tolerance:
        return None
    return 100 * (edd - lmax) / abs(edd) if abs(edd - lmax) > tolerance else 0.0
