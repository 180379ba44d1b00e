"""Checks of arguments. Each returns the value in its plain Python type."""

import math
import os
import secrets
from collections.abc import Collection
from decimal import Decimal
from numbers import Integral, Real

from pyaco._util.errors import InputError, quote

MAX_SEED = 2**128 - 1
MAX_WORKERS = 1024


def _refusal(name: str, kind: str, low: float, high: float, value: object) -> InputError:
    if high == math.inf:
        limits = "" if low == -math.inf else f" of at least {low:,}"
    else:
        limits = f" from {low:,} to {'2^128 - 1' if high == MAX_SEED else f'{high:,}'}"
    return InputError(f"{name} must be {kind}{limits}, not {quote(value)}")


def whole(name: str, value: object, low: float, high: float = math.inf) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool) and low <= int(value) <= high:
        return int(value)
    raise _refusal(name, "a whole number", low, high, value)


def real(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        try:
            number = float(value)
        except OverflowError:
            number = -math.inf if value < 0 else math.inf
        if low <= number <= high:
            return number
    raise _refusal(name, "a number", low, high, value)


def text(name: str, value: object) -> str:
    if isinstance(value, str):
        return value
    raise InputError(f"{name} must be text, not {quote(value)}")


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    if isinstance(value, str) and value in choices:
        return value
    raise InputError(f"{name} must be one of {', '.join(choices)}; not {quote(value)}")


def seed_or_fresh(seed: object) -> int:
    if type(seed) is int and 0 <= seed <= MAX_SEED:  # the usual case, without a look at Integral
        return seed
    return secrets.randbits(32) if seed is None else whole("seed", seed, 0, MAX_SEED)


def function(name: str, value: object) -> None:
    if value is not None and not callable(value):
        raise InputError(f"{name} must be a function, not {quote(value)}")


def worker_count(workers: object) -> int:
    """By default, one a core."""
    if workers is not None:
        return whole("workers (or jobs)", workers, 1, MAX_WORKERS)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
