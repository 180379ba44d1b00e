"""The thesis's 3^(6-2) fractional factorial design (section 4.2.4)."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import islice, product
from typing import TypeAlias

import numpy as np

from pyaco._solver.methods import ACO, with_parameters
from pyaco._util import checks
from pyaco._util.arrays import Times
from pyaco._util.errors import InputError, quote

Levels: TypeAlias = dict[str, tuple[float, ...]]

_SHARES, _EXPONENTS = (0.1, 0.5, 0.9), (1.0, 3.0, 5.0)

# Table 1. The order is that of the letters A to F.
THESIS_LEVELS: Levels = {
    **dict.fromkeys(("q0", "rho_local", "rho_global"), _SHARES),
    **dict.fromkeys(("alpha", "beta", "phi"), _EXPONENTS),
}
FACTORS = tuple(THESIS_LEVELS)

# These join the design if they are given levels. Each has a column of its own: the sum of A to F
# with these coefficients, modulo 3. It is orthogonal to every other column.
FURTHER_FACTORS = {
    "ants": (1, 1, 0, 0, 1, 0),
    "candidates": (1, 1, 1, 0, 2, 0),
    "stall": (1, 2, 2, 0, 0, 0),
}

CODED_RUNS = [
    (a, b, c, d, e, f)
    for a, b, c, d, e, f in product(range(3), repeat=6)
    if (a + b + c + d + e + f) % 3 == 0 and (b + 2 * c + d) % 3 == 0
]


def choose_levels(changes: Mapping[str, Iterable[float]] | None) -> Levels:
    levels = dict(THESIS_LEVELS)
    for name, given in (changes or {}).items():
        checks.one_of("a factor", name, (*FACTORS, *FURTHER_FACTORS))
        listed = islice(given, 4) if isinstance(given, Iterable) else [given]
        values = sorted(getattr(with_parameters(ACO(), {name: each}), name) for each in listed)
        # Closer levels would leave the regression singular.
        if len(values) != 3 or min(np.diff(values)) < 1e-4 * max(values[2], 1):
            raise InputError(f"{name} needs three clearly different levels, not {quote(given)}")
        if len(set(map(type, values))) > 1:
            raise InputError(f"the levels of {name} mix counts and shares: {quote(given)}")
        levels[name] = tuple(values)
    return {name: levels[name] for name in (*FACTORS, *FURTHER_FACTORS) if name in levels}


def colony_at(colony: ACO, levels: Levels, point: Times) -> ACO:
    """Return the colony with a value for each factor, rounded where the levels are counts."""
    values = {
        name: round(value) if isinstance(levels[name][0], int) else value
        for name, value in zip(levels, point.tolist(), strict=True)
    }
    return replace(colony, **values)


def design_points(levels: Levels) -> Times:
    """A row for each of the 81 runs, and a column for each factor."""
    runs = np.array(CODED_RUNS)
    codes = dict(zip(FACTORS, runs.T, strict=True))
    codes |= {name: runs @ coefficients % 3 for name, coefficients in FURTHER_FACTORS.items()}
    return np.column_stack([np.array(levels[name], float)[codes[name]] for name in levels])


def bounds_of(levels: Levels) -> list[tuple[float, float]]:
    """The range of the levels. From the thesis's own, it looks for a share in all of [0, 1]."""
    return [
        (0.0, 1.0) if each == THESIS_LEVELS.get(name) == _SHARES else (each[0], each[-1])
        for name, each in levels.items()
    ]
