"""Comparing, adding up and showing the values of an objective."""

from pyaco._model.times import plain
from pyaco._planning.formulation.timeline import Timeline
from pyaco._util.arrays import Times

_WEIGHT_ROUNDING = 2e-11  # relative, as in the core


def meets(value: float, bound: float, objective: str) -> bool:
    is_sum = objective in ("tardiness", "late")
    return value <= bound + (_WEIGHT_ROUNDING * abs(bound) if is_sum else 0)


def value_of(objective: str, ends: Times, lateness: Times, weights: Times) -> float:
    """Return the first aim of some orders, in ticks or in weight."""
    if objective == "makespan":
        return float(ends.max())
    if objective == "lateness":
        return float(lateness.max())
    return float(weights @ (lateness > 0 if objective == "late" else lateness.clip(0)))


def combined(values: list[float], objective: str) -> float:
    """Of the parts, for the whole."""
    return sum(values) if objective in ("tardiness", "late") else max(values)


def amount_of(value: float, objective: str, timeline: Timeline) -> float:
    """A value or a bound, in the shop's unit or as a weight."""
    found = value if objective == "late" else value / timeline.per_unit
    return plain(float(f"{found:.14g}")) if found % 1 else int(found)
