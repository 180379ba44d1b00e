"""Where results go: standard output, files and pictures."""

import argparse
import os
import sys
from collections.abc import Callable, Iterable
from functools import partial

from pyaco import plot
from pyaco._cli.terminal import complain
from pyaco._io.writing import INSTANCE_FORMATS, SCHEDULE_FORMATS, encode, format_for, write
from pyaco._model.instance import Instance
from pyaco._model.result import Result
from pyaco._model.rounding import Rounding, improvement
from pyaco._model.schedule import Schedule
from pyaco._solver.native import edd_lmax
from pyaco._util.display import columns, printable, show
from pyaco._util.errors import InputError
from pyaco._util.files import FileInUse, FilePath, free_name_beside
from pyaco.plot._canvas import new_figure, picture_format, save_figure
from pyaco.plot._gantt import size_for

_IDS_ON_A_TERMINAL = 200


def add_schedule_outputs(
    parser: argparse.ArgumentParser, what: str = "schedule as .csv, .tsv, .xlsx or .json"
) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("output")
    shown = group.add_mutually_exclusive_group()
    shown.add_argument("--json", action="store_true", help="print one JSON object")
    shown.add_argument("--table", action="store_true", help="print a row for each job too")
    group.add_argument(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="FILE",
        help=f"write the {what}; may be repeated",
    )
    group.add_argument("--plot", metavar="FILE", help="draw a Gantt chart as .png, .svg or .pdf")
    return group


def check_schedule_outputs(args: argparse.Namespace) -> None:
    for path in args.output:
        format_for(path, SCHEDULE_FORMATS)
    if args.plot is not None:
        picture_format(args.plot)
    protect([args.file, *filter(None, [args.changeovers])], args.output)


def protect(inputs: Iterable[str], outputs: Iterable[str]) -> None:
    sources = set(map(os.path.realpath, inputs))
    for output in outputs:
        if output != "-" and os.path.realpath(output) in sources:
            raise InputError(
                f"{output}: it holds the jobs or their changeovers. Write to another file"
            )


def write_or_divert(path: str, write_to: Callable[[FilePath], None]) -> None:
    """Keep what a search has found, though another program has opened its file meanwhile."""
    try:
        write_to(path)
    except FileInUse:
        other = free_name_beside(path)
        write_to(other)
        complain(f"{path} is open in another program, and is unchanged. Wrote {other}", "note")


def deliver(args: argparse.Namespace, data: Schedule | Result, facts: dict[str, str]) -> None:
    """Files first, so that a closed pipe cannot lose them. If they fail, the answer still shows."""
    schedule = data.schedule if isinstance(data, Result) else data
    try:
        for path in args.output:
            write_or_divert(path, partial(write, data))
    finally:
        if args.json:
            print(encode(data, "json").decode(), end="")
        else:
            if args.table:
                print(columns([schedule._fields, *schedule]), end="\n\n")
            for label, text in facts.items():
                print(f"{label:<13}{text}")
    if args.plot is not None:
        figure = new_figure(*size_for(len(schedule)))
        plot.gantt(schedule, ax=figure.add_subplot())
        write_or_divert(args.plot, partial(save_figure, figure))


def schedule_facts(schedule: Schedule, bound: float) -> dict[str, str]:
    jobs, tidy = schedule.instance, Rounding(schedule.instance)
    unit = f" {jobs.time_unit}" if jobs.time_unit else ""
    lateness = show(schedule.total_lateness) + unit
    gain = improvement(jobs, schedule.lmax)
    share = "undefined" if gain is None else f"{gain:.2f} %"
    return {
        "Sequence": _sequence_line(list(map(printable, schedule.sequence))),
        "Lmax": show(tidy(schedule.lmax)) + unit,
        "Lower bound": show(tidy(bound)),
        "Gap": show(tidy(max(schedule.lmax - bound, 0))),
        "Improvement": f"{share} over EDD, whose Lmax is {show(tidy(edd_lmax(jobs)))}",
        "Late jobs": f"{schedule.late_jobs} of {len(jobs)}, by {lateness} in total",
        **(
            {"Changeovers": f"{show(schedule.total_changeover)}{unit} in total"}
            if jobs.changeovers
            else {}
        ),
    }


def _sequence_line(ids: list[str]) -> str:
    space = ", " if any(" " in job for job in ids) else " "
    if len(ids) <= _IDS_ON_A_TERMINAL or not sys.stdout.isatty():
        return space.join(ids)
    shown = space.join([*ids[:20], "...", *ids[-5:]])
    return f"{shown} ({len(ids):,} jobs; -o FILE or --table gives them all)"


def add_target_format(parser: argparse.ArgumentParser) -> None:
    help = "the format to write (default: by the extension, and legacy on standard output)"
    parser.add_argument("--to", choices=INSTANCE_FORMATS, help=help)


def emit(instance: Instance, path: str, format: str | None) -> None:
    """To a file, or to standard output for "-"."""
    if path != "-":
        write(instance, path, format)
        return
    data = encode(instance, format or "legacy")
    if not sys.stdout.isatty():
        sys.stdout.buffer.write(data)
    elif format == "xlsx":
        raise InputError("a workbook cannot be shown on a terminal. Name a file")
    else:
        for line in data.decode("utf-8-sig").splitlines():
            print("\t".join(map(printable, line.split("\t"))))
