"""JSON: instances, schedules and results. Each document holds its instance."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from dataclasses import fields as dataclass_fields
from datetime import date, datetime
from itertools import pairwise
from typing import Any, cast, get_args
from zoneinfo import ZoneInfo

import numpy as np

from pyaco._io.formats import records
from pyaco._io.source import Source, listing, located
from pyaco._io.tables.dates import parse_dates
from pyaco._io.tables.table import Table, table_of
from pyaco._model.calendar import Calendar
from pyaco._model.changeovers import Changeovers
from pyaco._model.instance import Instance, fields_of
from pyaco._model.result import Iteration, Result, StopReason
from pyaco._model.rounding import Rounding
from pyaco._model.schedule import Schedule
from pyaco._model.times import plain, plain_list
from pyaco._solver.evaluation import evaluate
from pyaco._util import checks
from pyaco._util.arrays import Times
from pyaco._util.errors import InputError, quote

# Version 2 is only for an instance with more than these, which the reader of version 1 would drop.
_FIELDS_OF_VERSION_1 = ("ids", "processing", "release", "due", "origin", "time_unit")
_VERSIONS = (1, 2, 3, 4, 5)


def plain_value(value: object) -> object:
    if isinstance(value, np.ndarray):
        return plain_list(value) if value.ndim == 1 else list(value)
    if isinstance(value, Changeovers):
        return {"families": value.families, "times": value.times}
    if isinstance(value, Calendar):
        return {name: each for name, each in asdict(value).items() if each or name != "open"}
    assert isinstance(value, date)
    return value.isoformat()


def encode(fields: dict[str, Any], version: int = 1) -> bytes:
    """A key a line, so that the top of a long file can be read."""
    lines = (
        f"  {json.dumps(key)}: {json.dumps(value, default=plain_value)}"
        for key, value in ({"format_version": version} | fields).items()
    )
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def write(data: Instance | Schedule | Result) -> bytes:
    fields: dict[str, Any] = {}
    if not isinstance(data, Instance):
        fields, data = data.to_dict(), data.instance
    instance = dict.fromkeys(_FIELDS_OF_VERSION_1)
    instance |= {name: value for name, value in fields_of(data).items() if value is not None}
    version = 1 if len(instance) == len(_FIELDS_OF_VERSION_1) else 2
    if data.calendar and data.calendar.open:
        version = 3
    if data.origin and isinstance(data.origin.tzinfo, ZoneInfo):
        instance["time_zone"] = data.origin.tzinfo.key
    return encode(fields | {"instance": instance}, version)


def read(text: str, source: Source) -> Instance | Table:
    """One of our documents, or a list of records: bare, or under one key."""
    document = parsed(text, source)
    if isinstance(document, dict) and "format_version" in document:
        if "shop" in checked(document, source):
            raise source.error("it holds a whole shop. Use pyaco plan, or pyaco.read_shop")
        if "orders" not in document:
            return instance_of(document, source)
        document = document["orders"]  # of a plan
    return table_of(records.of_records(records_of(document, source), source))


def records_in(text: str, source: Source) -> list[Any]:
    return records_of(parsed(text, source), source)


def records_of(document: Any, source: Source) -> list[Any]:
    if isinstance(document, dict):
        lists = [
            k for k, v in document.items() if isinstance(v, list) and v and isinstance(v[0], dict)
        ]
        if len(lists) != 1:
            raise source.error(
                f"it has no format_version, and {len(lists)} lists of records where one is "
                f"expected. Its keys are {listing(document)}"
            )
        if others := [key for key in document if key != lists[0]]:
            source.remark(f"read the records under {quote(lists[0])}, not {listing(others)}")
        document = document[lists[0]]
    if not isinstance(document, list):
        raise source.error(f"expected a list of records, not {quote(document)}")
    return document


def decode(text: str, source: Source) -> dict[str, Any]:
    return checked(parsed(text, source), source)


def parsed(text: str, source: Source) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise source.error(f"not valid JSON: {error.msg}", error.lineno) from None
    except (ValueError, RecursionError):
        raise source.error("not valid JSON: a number is too long or the nesting too deep") from None


def checked(document: Any, source: Source) -> dict[str, Any]:
    if not isinstance(document, dict) or "format_version" not in document:
        raise source.error("not one of pyaco's JSON files: it has no format_version")
    if document["format_version"] not in _VERSIONS:
        version = quote(document["format_version"])
        raise source.error(f"format_version {version}: this release reads only {_VERSIONS}")
    return document


@contextmanager
def unpacking(source: Source) -> Iterator[None]:
    """For code that takes a document's shape on trust."""
    try:
        with located(source):
            yield
    except KeyError as error:
        raise source.error(f"the key {quote(error.args[0])} is missing") from None
    except InputError:
        raise
    except (TypeError, AttributeError, OverflowError, IndexError, ValueError) as error:
        raise source.error(f"a value is of the wrong kind ({error})") from None


def instance_of(document: dict[str, Any], source: Source) -> Instance:
    with unpacking(source):
        stored = document["instance"]
        given = {
            each.name: stored[each.name] if each.type == Times else stored.get(each.name)
            for each in dataclass_fields(Instance)
        }
        if given["origin"] is not None:
            given["origin"] = origin_of(str(given["origin"]), stored.get("time_zone"))
        if table := given["changeovers"]:
            given["changeovers"] = Changeovers(table["families"], table["times"])
        if given["calendar"] is not None:
            given["calendar"] = Calendar(**given["calendar"])
        jobs = Instance(**given)
    source.check_count(len(jobs))
    return jobs


def origin_of(text: str, zone: str | None) -> datetime:
    origin = parse_dates([text], None)[0]
    # A zone that this computer lacks changes how times are shown, but not when they are.
    with suppress(KeyError, ValueError, OSError):
        return origin.astimezone(ZoneInfo(zone)) if zone and origin.tzinfo else origin
    return origin


def _entry(iteration: object, best: object, iteration_best: object) -> Iteration:
    values = (
        checks.real("an Lmax of the history", v, -(2**53), 2**53) for v in (best, iteration_best)
    )
    return Iteration(checks.whole("an iteration of the history", iteration, 1), *map(plain, values))


def _parameter(name: str, value: object) -> object:
    if isinstance(value, list):
        return tuple(checks.real(name, each) for each in value)
    if isinstance(value, dict):
        raise InputError(f"the parameter {quote(name)} cannot be {quote(value)}")
    return value


def _check_history(result: Result) -> None:
    slack = Rounding(result.instance).tolerance
    end = Iteration(result.iterations + 1, result.lmax, result.lmax)
    for entry, following in pairwise([*result.history, end]):
        is_in_order = entry.iteration < following.iteration
        if not (
            is_in_order and following.best - slack <= entry.best <= entry.iteration_best + slack
        ):
            raise InputError(f"iteration {entry.iteration} of the history does not fit the run")


def result_of(document: dict[str, Any], source: Source) -> Result:
    instance = instance_of(document, source)
    with unpacking(source):
        result = Result(
            evaluate(instance, document["sequence"]),
            plain(checks.real("lower_bound", document["lower_bound"], -(2**53), 2**53)),
            cast(
                StopReason,
                checks.one_of("stop_reason", document["stop_reason"], get_args(StopReason)),
            ),
            checks.whole("iterations", document["iterations"], 0),
            checks.real("runtime", document["runtime"], 0),
            checks.text("method", document["method"]),
            {name: _parameter(name, value) for name, value in document["parameters"].items()},
            None if document["seed"] is None else checks.seed_or_fresh(document["seed"]),
            tuple(_entry(**entry) for entry in list.copy(document["history"])),
        )
        claimed = document["lmax"]
    if result.lmax != claimed or result.gap < 0 or (result.status == "optimal" and result.gap):
        raise source.error(
            f"its lmax or bound does not fit its sequence, whose Lmax is {result.lmax}"
        )
    with located(source):
        _check_history(result)
    return result
