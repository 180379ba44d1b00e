"""Dates and durations, of Python, NumPy, pandas or Polars, as the numbers of an instance."""

from datetime import datetime, timedelta
from typing import Any

import numpy as np

from pyaco._model.calendar import Calendar, zone_of
from pyaco._model.clock import Clock
from pyaco._model.times import UNITS, absolute, as_datetime, in_zone
from pyaco._util.errors import InputError, JobError, quote


def _listed(name: str, values: Any) -> list[Any] | None:
    """None for a column that has neither dates nor durations."""
    try:
        array = np.asarray(values)
    except (TypeError, ValueError):
        return None
    if array.ndim != 1 or array.dtype.kind not in "MmOU":
        return None
    # A data frame's own list keeps the time zone.
    items = list(map(as_datetime, values.to_list() if hasattr(values, "to_list") else array))
    kind = next((type(item) for item in items if isinstance(item, datetime | timedelta)), None)
    for index, item in enumerate(items if kind else []):
        if type(item) is not kind or (kind is datetime and name == "processing"):
            wanted = "a date" if kind is datetime and name != "processing" else "a duration"
            raise JobError(index, f"the {name} time {quote(item)} is not {wanted}", name)
    return items if kind else None


def in_numbers(
    columns: dict[str, Any], origin: datetime | None, unit: str | None, calendar: Calendar | None
) -> tuple[dict[str, Any], datetime | None, str | None]:
    """The columns, the origin and the unit. Time runs from the earliest release by default."""
    zone = zone_of(calendar)
    origin = in_zone(origin, zone) if isinstance(origin, datetime) else origin
    listed = {name: items for name, values in columns.items() if (items := _listed(name, values))}
    if not listed:
        return columns, origin, unit
    if unit is None and any(name not in listed for name in columns):
        raise InputError('beside dates or durations, plain numbers need a time_unit, as "hours"')
    unit = unit or "hours"
    dates = {
        name: [in_zone(item, zone) for item in items]
        for name, items in listed.items()
        if isinstance(items[0], datetime)
    }
    if dates:
        origin = origin or min(dates.get("release", []), key=_comparable, default=None)
        if not isinstance(origin, datetime):
            raise InputError("without release dates, due dates need a datetime as their origin")
        if any(
            (d.tzinfo is None) != (origin.tzinfo is None) for each in dates.values() for d in each
        ):
            raise InputError("the dates and the origin must all have a time zone, or none")
        clock = Clock(origin, unit, calendar)
        columns = columns | {name: clock.numbers(items, name) for name, items in dates.items()}
        if "release" in dates:
            columns["release"] = np.maximum(columns["release"], 0)
    step = UNITS[unit]
    spans = {name: [item / step for item in listed[name]] for name in listed.keys() - dates.keys()}
    return columns | spans, origin, unit


def _comparable(moment: datetime) -> tuple[bool, datetime]:
    return moment.tzinfo is None, absolute(moment)
