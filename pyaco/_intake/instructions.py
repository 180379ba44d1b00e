"""Carrying the flags of a previous plan on, until they are past or the list says otherwise."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime, timedelta

from pyaco._intake.building.closure_cells import closures_given
from pyaco._intake.expediting import move_of, with_receipts_moved
from pyaco._intake.options import ReadingOptions
from pyaco._intake.pins import Pin, listed, pin_of, with_extras, with_pins
from pyaco._intake.splits import splits_given, with_splits
from pyaco._intake.whole_shops import dues_given, with_dues
from pyaco._io.source import Source, listing
from pyaco._io.tables.names import fold
from pyaco._model.closures import Closure, closures_of
from pyaco._model.instructions import Flag, Instruction
from pyaco._model.orders import label_of
from pyaco._model.shifts import parse_shifts
from pyaco._model.shop import Shop
from pyaco._model.times import as_datetime, instant_of
from pyaco._util.errors import InputError

HOURS: tuple[Flag, ...] = ("closed", "open")
_ALL = "all"
# A new value for the same order, step or receipt replaces the old.
_BY_SUBJECT = ("pin", "due", "split", "expedite")


def instructions_in(options: ReadingOptions, shop: Shop, source: Source) -> list[Instruction]:
    """List what the options say. `shop` is as the list has it."""
    spelled = {fold(name): name for name in _names_in(shop)}
    found = []
    for flag in HOURS:
        for key, own in closures_given(getattr(options, flag) or (), flag, source).items():
            name = spelled.get(key, key)
            found += [Instruction(flag, name, f"{name}={c}" if name else str(c)) for c in own]
    for order, due in dues_given(options.due, shop, source).items():
        found.append(Instruction("due", order, f"{order}={due}"))
    for text in listed(options.pin):
        found.append(_of_pin(pin_of(text, shop, source), shop))
    for name in (spelled.get(fold(each), each) for each in listed(options.extra)):
        found.append(Instruction("extra", name, name))
    for order, lots in splits_given(options.split, shop).items():
        found.append(Instruction("split", order, f"{order}={lots}"))
    for text in listed(options.expedite):
        name = str(shop.materials[move_of(text, shop).material].name)
        found.append(Instruction("expedite", name, text))
    return [each._replace(listed=_listed_for(each, shop, source)) for each in found]


def _names_in(shop: Shop) -> Iterator[str]:
    for machine in shop.machines:
        yield from (str(name) for name in (machine.group, machine.name) if name is not None)
    yield from (str(resource.name) for resource in shop.resources)
    yield from (str(material.name) for material in shop.materials)


def _of_pin(pin: Pin, shop: Shop) -> Instruction:
    order = shop.orders[pin.order]
    step = f"/{label_of(order, pin.place)}" if order.steps[1:] else ""
    when = "" if pin.when is None else f"@{pin.when}"
    return Instruction("pin", str(order.id), f"{order.id}{step}={pin.machine or ''}{when}")


def _listed_for(said: Instruction, shop: Shop, source: Source) -> str:
    """Return what the list says of the same thing. It raises an InputError if that is gone."""
    if said.flag == "pin":
        pin = pin_of(said.value, shop, source)
        return str(shop.orders[pin.order].steps[pin.place].fixed_start)
    if said.flag == "due":
        return str([str(order.due) for order in shop.orders if str(order.id) == said.name][:1])
    if said.flag == "split":
        splits_given(said.value, shop)
    if said.flag == "expedite":
        move_of(said.value, shop)
    if said.flag == "extra":
        return str(sum(each.count for each in shop.resources if str(each.name) == said.name))
    return ""


def not_forgotten(earlier: Sequence[Instruction], forget: Sequence[str]) -> list[Instruction]:
    names = set(map(fold, forget))
    kept = (each for each in earlier if not names & {_ALL, fold(each.name)})
    return [each._replace(is_carried=True) for each in kept]


def check_forgotten(earlier: Sequence[Instruction], forget: Sequence[str], shop: Shop) -> None:
    known = [_ALL, *(each.name for each in earlier), *_names_in(shop), *(o.id for o in shop.orders)]
    if forget and (strangers := set(map(fold, forget)) - set(map(fold, known))):
        given = listing(name for name in forget if fold(name) in strangers)
        raise InputError(f"--forget takes a machine, a resource, an order or all, but not {given}")


def closure_of(said: Instruction) -> Closure:
    return closures_of(said.value.rpartition("=")[2])[0]


def still_standing(
    carried: Iterable[Instruction], given: Sequence[Instruction], shop: Shop, source: Source
) -> list[Instruction]:
    """Leave out those that are said anew, and those that the list has overtaken."""
    said_anew, found = Counter(map(_subject_of, given)), []
    for each in carried:
        said_anew[_subject_of(each)] -= 1
        with suppress(InputError):
            if said_anew[_subject_of(each)] < 0 and each.listed == _listed_for(each, shop, source):
                found += _without_the_past(each, shop, source)
    return found


def _subject_of(said: Instruction) -> tuple[str, str]:
    return said.flag, said.value.rpartition("=")[0] if said.flag in _BY_SUBJECT else said.value


def _without_the_past(said: Instruction, shop: Shop, source: Source) -> list[Instruction]:
    if said.flag in HOURS:
        return [] if _is_over(_end_of(closure_of(said), shop), shop) else [said]
    if said.flag != "pin":
        return [said]
    pin = pin_of(said.value, shop, source)
    if shop.orders[pin.order].steps[pin.place].status == "started":
        return []
    if isinstance(pin.when, datetime) and _is_over(pin.when + timedelta(seconds=1), shop):
        return [said._replace(value=said.value.rpartition("@")[0])] if pin.machine else []
    return [said]


def _end_of(closure: Closure, shop: Shop) -> datetime:
    """A day ends with the last shift that starts on it."""
    if closure.is_span:
        return as_datetime(closure.last)  # type: ignore[no-any-return]
    calendars = {*(m.calendar for m in shop.machines), *(r.calendar for r in shop.resources)}
    ends = (shift.end for c in calendars if c and c.shifts for shift in parse_shifts(c.shifts))
    last: datetime = min(as_datetime(closure.last), datetime.max - timedelta(days=7))
    return last + timedelta(minutes=max([24 * 60, *ends]))


def _is_over(moment: datetime, shop: Shop) -> bool:
    if not isinstance(start := shop.origin, datetime):
        return False
    return instant_of(moment, start.tzinfo) <= instant_of(start, start.tzinfo)


def with_instructions(shop: Shop, said: Sequence[Instruction], source: Source) -> Shop:
    """Apply them, but for the hours, which the calendars have already."""

    def values(flag: Flag) -> list[str]:
        return [each.value for each in said if each.flag == flag]

    shop = with_pins(with_dues(shop, values("due"), source), values("pin"), source)
    shop = with_receipts_moved(shop, values("expedite"))
    return with_splits(with_extras(shop, values("extra")), values("split"))


def for_open_work(said: Iterable[Instruction], shop: Shop, source: Source) -> Iterator[Instruction]:
    """Leave out those for orders that are done, and for steps that have started or ended."""
    ids = {str(order.id) for order in shop.orders}
    for each in said:
        if each.flag == "pin" and each.is_carried:
            with suppress(InputError):
                yield from _without_the_past(each, shop, source)
        elif each.flag not in ("due", "split") or each.name in ids:
            yield each
