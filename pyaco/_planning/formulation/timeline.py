"""Between a shop's times and whole ticks of clock time from its start."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from pyaco._model.orders import Duration, Moment
from pyaco._model.shop import Shop, durations_in, moments_in
from pyaco._model.times import UNITS, from_instant, instant_of, plain, plain_list
from pyaco._model.uniform_tables import numbers_in
from pyaco._util.arrays import Ticks, Times

MOST_TICKS = 2.0**51  # so that the core's sums of a few such are exact

_MILLISECOND = timedelta(milliseconds=1)
_TICKS_IN_A_UNIT = (1, 10, 60, 100, 1000, 3600, *(10**power for power in range(4, 300)))
_NOISE = 2.0**-48  # relative: what a few operations leave in a decimal


class Timeline(NamedTuple):
    """With dates, a tick is a millisecond. Without, it is as coarse as the numbers allow."""

    origin: datetime | None
    unit: str | None
    per_unit: int
    is_exact: bool = False  # every time of the shop is known to be a whole number of ticks

    @classmethod
    def of(cls, shop: Shop) -> "Timeline":
        assert shop.origin is None or isinstance(shop.origin, datetime)
        if shop.origin and shop.time_unit:
            return cls(shop.origin, shop.time_unit, UNITS[shop.time_unit] // _MILLISECOND)
        whole = cls(None, shop.time_unit, 1)
        durations = whole.in_units(list(durations_in(shop)))
        others = [whole.in_units([each for each in moments_in(shop) if each is not None])]
        tables = {machine.changeovers for machine in shop.machines if machine.changeovers}
        others += [
            np.unique(numbers_in(each.times)) * whole.factor_of(each.time_unit) for each in tables
        ]
        others.append(whole._batch_times(shop))
        values = abs(np.concatenate([durations, *others]))
        reach = durations.sum() + values.max() * (len(durations) if tables else 3)
        per_unit = 1
        for per_unit_tried in _TICKS_IN_A_UNIT:
            if reach * per_unit_tried >= MOST_TICKS:
                break
            per_unit, scaled = per_unit_tried, values * float(per_unit_tried)
            if (abs(scaled - scaled.round()) <= _NOISE * scaled).all():
                return whole._replace(per_unit=per_unit, is_exact=True)
        return whole._replace(per_unit=per_unit)

    def _batch_times(self, shop: Shop) -> Times:
        """List what a batch takes, on each step of the orders that send ahead."""
        times: list[Any] = []
        for order in shop.orders:
            for share in {step.send_ahead for step in order.steps if step.send_ahead}:
                own = (
                    t
                    for s in order.steps
                    for t in (*s.times.values(), *(s.own_times or {}).values())
                )
                times += (time * share for time in own)
        return self.in_units(times)

    @property
    def zero(self) -> int:
        """The start as an instant."""
        return instant_of(self.origin, self.origin.tzinfo) if self.origin else 0

    def factor_of(self, unit: str | None) -> float:
        """From another unit to the shop's."""
        return UNITS[unit] / UNITS[self.unit] if unit and self.unit else 1

    def in_units(self, values: Sequence[Any]) -> Times:
        if timedelta in set(map(type, values)):
            unit = UNITS[str(self.unit)]
            values = [each / unit if type(each) is timedelta else each for each in values]
        return np.array(values, np.float64)

    def lengths(self, amounts: Times) -> Times:
        """Rounded down, so that rounding alone makes nothing late."""
        ticks: Times = np.floor(amounts * float(self.per_unit) * (1 + _NOISE / 4) + 1e-3)
        return np.where(amounts % 1 == 0, amounts * float(self.per_unit), ticks)

    def length(self, duration: Duration) -> float:
        return float(self.lengths(self.in_units([duration]))[0])

    def ticks(self, moments: Sequence[Any], absent: float = 0) -> Times:
        if all(moment is None for moment in moments):
            return np.full(len(moments), absent, np.float64)
        zone, zero = self.origin.tzinfo if self.origin else None, self.zero

        def tick_of(moment: Any) -> float:
            if isinstance(moment, datetime):
                return instant_of(moment, zone) - zero
            return absent if moment is None else float(round(moment * self.per_unit))

        # The two readings of a repeated hour compare equal, so the fold is a part of the key.
        keys = [(moment, getattr(moment, "fold", 0)) for moment in moments]
        known = {key: tick_of(key[0]) for key in set(keys)}
        return np.array([known[key] for key in keys], np.float64)

    def amount(self, ticks: float) -> float:
        return plain(float(ticks) / self.per_unit)

    def amounts(self, ticks: Ticks | Times) -> list[float]:
        return plain_list(ticks / float(self.per_unit))

    def moments(self, ticks: Ticks | Times) -> list[Any]:
        if self.origin is None:
            return self.amounts(ticks)
        instants = ticks.astype(np.int64) + self.zero
        if self.origin.tzinfo is None:
            return list(instants.astype("M8[ms]").tolist())
        return [from_instant(each, self.origin.tzinfo) for each in instants.tolist()]

    def moment(self, ticks: float) -> Moment:
        found: Moment = self.moments(np.array([ticks]))[0]
        return found
