"""Flags that several commands share."""

import argparse
import os
from collections.abc import Callable, Container, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from pyaco._cli.terminal import complain
from pyaco._experiments.inputs import gather
from pyaco._io.formats import FORMATS
from pyaco._io.opening import EMPTY_DUE
from pyaco._io.reading import read_for_command
from pyaco._io.schedules import read_schedule
from pyaco._io.source import flag
from pyaco._io.tables.dates import ORDERS
from pyaco._model.instance import Instance
from pyaco._model.schedule import Schedule
from pyaco._model.times import UNITS
from pyaco._solver.evaluation import evaluate
from pyaco._util.errors import InputError, job_fault, quote

Item = TypeVar("Item")

FILE_HELP = "jobs as text, CSV, a workbook, JSON, r p q or LiSA; - is standard input"

_READING: dict[str, dict[str, Any]] = {
    "format": {
        "metavar": "F",
        "help": "the file's format, where its contents do not tell, as with plain rpq. One of {}",
    },
    "columns": {
        "metavar": "MAP",
        "help": "which column holds each field, by name or number, as in processing=Hours,due=3. "
        "Or the fields in the order of the columns, as in id,r,p,_,d",
    },
    "rows": {
        "metavar": "FIELDS",
        "help": "for a file with one field on each line, the fields in order, as in p,r,d",
    },
    "where": {
        "metavar": "COLUMN=VALUE",
        "action": "append",
        "help": "keep only these rows, or with != leave them out; may be repeated",
    },
    "skip_hidden": {"action": "store_true", "help": "leave out a workbook's hidden rows"},
    "empty_due": {
        "choices": EMPTY_DUE,
        "help": "skip a job without a due time, or make it due last",
    },
    "sheet": {"metavar": "NAME", "help": "the sheet that holds the jobs, by name or number"},
    "instance": {"metavar": "NAME", "help": "the instance to read, if the file holds several"},
    "time_unit": {
        "metavar": "UNIT",
        "help": f"the unit of the times whose cells and headers give none: {', '.join(UNITS)}",
    },
    "origin": {
        "metavar": "DATE",
        "help": "when work starts: a date, now or today. Jobs released earlier can start then",
    },
    "changeovers": {
        "metavar": "FILE",
        "help": "the file or sheet with the changeover times. It holds a matrix of families, or "
        "rows of from, to and time",
    },
    "changeover_time": {
        "metavar": "T",
        "help": "one time for any change of family, such as 0.5 or 30min",
    },
    "set_up_for": {"metavar": "F", "help": "the family that the machine is set up for at first"},
    "decimal": {"metavar": "MARK", "help": "the decimal mark: . or ,"},
    "date_order": {"choices": ORDERS, "help": "how to read a date such as 03/04/2026"},
    "encoding": {
        "metavar": "NAME",
        "help": "the encoding of a text file that is not UTF-8, UTF-16 or Windows-1252",
    },
}


def listed(convert: Callable[[str], Item]) -> Callable[[str], list[Item]]:
    """An argument type for values set apart by commas."""

    def parse(text: str) -> list[Item]:
        try:
            return [convert(part.strip()) for part in text.split(",")]
        except ValueError:
            raise argparse.ArgumentTypeError(
                f"expected a list as 1,2,3, not {quote(text)}"
            ) from None

    return parse


def add_reading(
    parser: argparse.ArgumentParser, *, but: Container[str] = (), more_formats: Sequence[str] = ()
) -> None:
    group = parser.add_argument_group("reading a file")
    formats = ", ".join([*FORMATS, *more_formats])
    for name, settings in _READING.items():
        if name not in but:
            flags = [flag(name), "--from"] if name == "origin" else [flag(name)]
            group.add_argument(*flags, **settings | {"help": settings["help"].format(formats)})


def reading(args: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(args, name) for name in _READING}


def read_jobs(args: argparse.Namespace) -> Instance:
    return read_for_command(args.file, **reading(args))


def read_files(args: argparse.Namespace) -> tuple[dict[str, Instance], dict[str, str]]:
    """As `gather`, with a complaint about each file that could not be read."""
    instances, errors = gather(args.files, reword=str, **reading(args))
    for message in errors.values():
        complain(message)
    return instances, errors


def add_limits(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--time-limit", type=float, metavar="T", help="seconds for a run")
    parser.add_argument("--max-iterations", type=int, metavar="N", help="iterations for a run")


def add_workers(parser: argparse.ArgumentParser) -> None:
    help = "runs at a time (default: one a core)"
    parser.add_argument("-j", "--workers", "--jobs", type=int, metavar="N", help=help)


def add_seeds(parser: argparse.ArgumentParser, default: int) -> None:
    def seeds(text: str) -> int | list[int]:
        return listed(int)(text.rstrip(",")) if "," in text else int(text)

    help = f"a count from seed 1, or a list as 7,8,9 (default: {default})"
    parser.add_argument("--seeds", type=seeds, default=default, metavar="N", help=help)


def schedule_from(words: Sequence[str], jobs: Instance) -> Schedule:
    """From ids, as words or set apart by commas or spaces; or from the file that is named."""
    text = " ".join(words)
    ids = [part.strip() for part in text.split(",")] if "," in text else words
    ids = ids if len(ids) > 1 or len(jobs) == 1 else text.split()
    is_path = text == "-" or os.path.exists(text)  # noqa: PTH110 (Path raises on a long name)
    if is_path or (len(ids) == 1 and len(jobs) > 1 and "." in text):
        return read_schedule(text, jobs)
    try:
        return evaluate(jobs, ids)
    except InputError as error:
        fault = job_fault(error)
        raise InputError(fault.cause if fault else str(error)) from None


def add_folder(parser: argparse.ArgumentParser, default: str) -> None:
    help = f"for the results; the same command resumes from it (default: {default})"
    parser.add_argument("-o", "--output", default=default, metavar="FOLDER", help=help)


@contextmanager
def resumable(folder: str) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        complain(f"the runs so far are in {folder}. To resume, give the same command again", "note")
        raise
