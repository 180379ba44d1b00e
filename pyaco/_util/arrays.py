"""The kinds of array that pass between all parts."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Times: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intc]  # a sequence, as indices into the instance
Ticks: TypeAlias = NDArray[np.int64]
