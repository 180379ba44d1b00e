"""The option --expedite, which brings a receipt forward."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple

from pyaco._intake.pins import listed
from pyaco._io.tables.dates import has_clock, is_date, parse_dates
from pyaco._io.tables.names import fold
from pyaco._io.tables.numbers import readings_of
from pyaco._model.shop import Shop
from pyaco._model.times import UNITS, absolute, instant_of
from pyaco._util.errors import InputError, quote

_FORM = "--expedite takes MATERIAL@DUE=SOONER, with two numbers or two dates such as 2027-03-08"
_DAY = 86_400_000  # in milliseconds


class Move(NamedTuple):
    material: int
    receipts: list[int]
    time: Any


def move_of(text: str, shop: Shop) -> Move:
    """A date without a time stands for all the receipts of that day."""
    subject, _, sooner = map(str.strip, text.rpartition("="))
    name, _, due = map(str.strip, subject.rpartition("@"))
    old, new = (_moment(each, text, shop) for each in (due, sooner))
    names = [str(material.name) for material in shop.materials]
    places = [k for k, each in enumerate(names) if each == name]
    if not (places := places or [k for k, each in enumerate(names) if fold(each) == fold(name)]):
        raise InputError(f"--expedite: there is no material {quote(name)}")
    first = _on_one_scale(old, shop)
    last = first + (0 if not is_date(due) else 999 if has_clock(due) else _DAY - 1)
    times = [_on_one_scale(time, shop) for time, _ in shop.materials[places[0]].receipts]
    if not (receipts := [k for k, time in enumerate(times) if first <= time <= last]):
        raise InputError(f"--expedite: no receipt of {quote(name)} is due at {quote(due)}")
    if _on_one_scale(new, shop) >= min(times[k] for k in receipts):
        raise InputError(f"--expedite: {quote(sooner)} is no sooner than {quote(due)}")
    return Move(places[0], receipts, new)


def _moment(word: str, text: str, shop: Shop) -> Any:
    if shop.origin and word[:4].isdecimal() and is_date(word):
        try:
            return parse_dates([word], "ymd")[0]
        except InputError:
            pass
    elif readings := readings_of(word):
        return min(readings)
    raise InputError(f"{_FORM}; not {quote(text)}")


def _on_one_scale(time: Any, shop: Shop) -> float:
    if not isinstance(shop.origin, datetime):
        return float(time)
    if not isinstance(time, datetime):
        time = absolute(shop.origin) + time * UNITS[str(shop.time_unit)]
    return instant_of(time, shop.origin.tzinfo)


def with_receipts_moved(shop: Shop, given: str | Iterable[str] | None) -> Shop:
    materials = list(shop.materials)
    for place, moved, sooner in (move_of(text, shop) for text in listed(given)):
        receipts = enumerate(materials[place].receipts)
        own = [(sooner if k in moved else time, quantity) for k, (time, quantity) in receipts]
        materials[place] = replace(materials[place], receipts=own)
    return replace(shop, materials=materials) if given else shop
