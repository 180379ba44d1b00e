"""A whole shop as JSON. A date is ISO text, and a timedelta an object with its seconds."""

from dataclasses import asdict, fields
from datetime import datetime, timedelta
from functools import cache
from typing import Any
from zoneinfo import ZoneInfo

from pyaco._io.formats import json_documents
from pyaco._io.source import Source
from pyaco._model.calendar import Calendar
from pyaco._model.changeovers import Changeovers, any_change
from pyaco._model.materials import Material
from pyaco._model.orders import DoneStep, Order, Step
from pyaco._model.record import Record
from pyaco._model.resources import Need, Resource
from pyaco._model.shop import Machine, Shop
from pyaco._model.uniform_tables import is_uniform

_MOST_SPELLED_OUT = 100  # families, of a table with one time for every change
_KEYS_OF_VERSION_4 = {
    "time",
    "done",
    "work_done",
    "has_begun",
    "is_changed_over",
    "changeover_left",
    "resources",
    "outside",
    "setup",
    "fixed_start",
    "after",
}
_KEYS_OF_VERSION_5 = {
    "send_ahead",
    "longest_wait",
    "breaks",
    "size",
    "run_done",
    "share",
    "capacity",
    "materials",
    "uses",
    "makes",
}


def _stated(thing: Any) -> dict[str, Any]:
    """Its public fields that differ from their defaults."""
    values = ((name, getattr(thing, name), usual) for name, usual in _defaults(thing.__class__))
    return {name: _stored(value) for name, value, usual in values if value != usual}


@cache
def _defaults(kind: Any) -> list[tuple[str, Any]]:
    return [(each.name, each.default) for each in fields(kind) if not each.name.startswith("_")]


def _stored(value: Any) -> Any:
    if type(value) in (int, float, str):
        return value
    if isinstance(value, Order | Step | Machine | DoneStep | Need | Resource | Material):
        return _stated(value)
    if isinstance(value, Calendar):
        return asdict(value)
    if (
        isinstance(value, Changeovers)
        and is_uniform(value.times)
        and len(value.times) > _MOST_SPELLED_OUT
    ):
        return {"families": value.families, "time": value.times[0, 1], "time_unit": value.time_unit}
    if isinstance(value, Changeovers):
        return {"families": value.families, "times": value.times, "time_unit": value.time_unit}
    if isinstance(value, dict):  # as pairs, since the keys of JSON are all text
        return [[name, _stored(time)] for name, time in value.items()]
    if isinstance(value, tuple):
        return list(map(_stored, value))
    return {"seconds": value.total_seconds()} if isinstance(value, timedelta) else value


def document_of(shop: Shop) -> dict[str, Any]:
    """Return the keys that `read` needs."""
    document = _stated(shop)
    if isinstance(shop.origin, datetime) and isinstance(shop.origin.tzinfo, ZoneInfo):
        document["time_zone"] = shop.origin.tzinfo.key
    return {"doubts": shop.doubts, "shop": document}


def write(shop: Shop) -> bytes:
    document = document_of(shop)
    stated = document["shop"]
    parts = [stated, *stated["machines"], *stated["orders"]]
    parts += [step for order in stated["orders"] for step in order["steps"]]
    parts += [machine.get("changeovers", {}) for machine in stated["machines"]]
    keys = set().union(*parts, *stated.get("done", ()))
    version = 5 if keys & _KEYS_OF_VERSION_5 else 4 if keys & _KEYS_OF_VERSION_4 else 3
    return json_documents.encode(document, version)


def read(document: dict[str, Any], source: Source) -> Shop:
    with json_documents.unpacking(source):
        stored = dict(document["shop"].items())
        zone = stored.pop("time_zone", None)

        def restored(name: str, value: Any) -> Any:
            if value is None:
                return None
            if name in (
                "release",
                "due",
                "busy_until",
                "origin",
                "ended",
                "fixed_start",
            ) and isinstance(value, str):
                return json_documents.origin_of(value, zone)
            if name == "receipts":
                return [(restored("release", time), amount) for time, amount in value]
            if name in ("uses", "makes"):
                return dict(map(list.copy, value))
            if name in kinds:
                return [built(kinds[name], each) for each in value]
            if name == "changeovers" and "time" in value:
                return any_change(**value)
            if name in ("calendar", "changeovers"):
                return (Calendar if name == "calendar" else Changeovers)(**value)
            if name in ("times", "own_times", "setup") and (name != "setup" or type(value) is list):
                pairs = map(list.copy, value)
                return {
                    tuple(k) if type(k) is list else k: restored("time", time) for k, time in pairs
                }
            return timedelta(seconds=value["seconds"]) if isinstance(value, dict) else value

        def built(kind: type, given: dict[str, Any], **private: object) -> Any:
            public = {k: restored(k, value) for k, value in given.items() if not k.startswith("_")}
            return kind(**public, **private)

        kinds: dict[str, type] = {
            "orders": Order,
            "steps": Step,
            "machines": Machine,
            "done": DoneStep,
        }
        kinds |= {"needs": Need, "resources": Resource, "materials": Material}
        record = Record(name=source.name, doubts=tuple(map(str, document.get("doubts", ()))))
        shop: Shop = built(Shop, stored, _record=record)
        return shop
