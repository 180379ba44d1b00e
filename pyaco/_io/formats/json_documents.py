"""JSON: instances, schedules and results. Each document holds its instance."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any, cast, get_args

from pyaco._io.source import Source
from pyaco._io.tables.dates import parse_dates
from pyaco._io.tables.table import located
from pyaco._model.instance import Instance
from pyaco._model.result import Iteration, Result, StopReason
from pyaco._model.schedule import Schedule, evaluate
from pyaco._model.times import plain, plain_list
from pyaco._util import checks
from pyaco._util.errors import quote

FORMAT_VERSION = 1

_SUMMARY = (
    "method",
    "parameters",
    "seed",
    "status",
    "stop_reason",
    "lmax",
    "lower_bound",
    "gap",
    "improvement",
    "iterations",
    "runtime",
)


def encode(fields: dict[str, Any]) -> bytes:
    """A key a line, so that the top of a long file can be read."""
    lines = (
        f"  {json.dumps(key)}: {json.dumps(value, default=datetime.isoformat)}"
        for key, value in ({"format_version": FORMAT_VERSION} | fields).items()
    )
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def write(data: Instance | Schedule | Result) -> bytes:
    fields: dict[str, Any] = {}
    if isinstance(data, Result):
        fields = {name: getattr(data, name) for name in _SUMMARY}
        fields["history"] = [entry._asdict() for entry in data.history]
        data = data.schedule
    if isinstance(data, Schedule):
        rows = [job._asdict() for job in data]
        fields |= {"lmax": data.lmax, "sequence": data.sequence, "schedule": rows}
        data = data.instance
    times = {name: plain_list(getattr(data, name)) for name in ("processing", "release", "due")}
    instance = {"ids": data.ids, **times, "origin": data.origin, "time_unit": data.time_unit}
    return encode(fields | {"instance": instance})


def decode(text: str, source: Source) -> dict[str, Any]:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise source.error(f"not valid JSON: {error.msg}", error.lineno) from None
    except (ValueError, RecursionError):
        raise source.error("not valid JSON: a number is too long or the nesting too deep") from None
    if not isinstance(document, dict) or "format_version" not in document:
        raise source.error("not one of pyaco's JSON files: it has no format_version")
    if document["format_version"] != FORMAT_VERSION:
        version = quote(document["format_version"])
        raise source.error(f"format_version {version}: this release reads only {FORMAT_VERSION}")
    return document


@contextmanager
def unpacking(source: Source) -> Iterator[None]:
    """For code that takes a document's shape on trust."""
    try:
        with located(source):
            yield
    except KeyError as error:
        raise source.error(f"the key {quote(error.args[0])} is missing") from None
    except (TypeError, AttributeError, OverflowError) as error:
        raise source.error(f"a value is of the wrong kind ({error})") from None


def instance_of(document: dict[str, Any], source: Source) -> Instance:
    with unpacking(source):
        fields = document["instance"]
        origin = fields.get("origin")
        jobs = Instance(
            fields["processing"],
            fields["release"],
            fields["due"],
            fields.get("ids"),
            origin=None if origin is None else parse_dates([str(origin)], None)[0],
            time_unit=fields.get("time_unit"),
        )
    source.check_count(len(jobs))
    return jobs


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
            str(document["method"]),
            {
                name: tuple(value) if isinstance(value, list) else value
                for name, value in document["parameters"].items()
            },
            None if document["seed"] is None else checks.seed_or_fresh(document["seed"]),
            tuple(Iteration(**entry) for entry in document["history"]),
        )
        claimed = document["lmax"]
    if result.lmax != claimed or result.gap < 0 or (result.status == "optimal" and result.gap):
        raise source.error(
            f"its lmax or bound does not fit its sequence, whose Lmax is {result.lmax}"
        )
    return result
