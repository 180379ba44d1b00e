"""The command `pyaco plan`."""

import argparse
import os
from dataclasses import fields
from datetime import date
from typing import cast

from pyaco._cli import options, output
from pyaco._cli.terminal import INTERRUPTED, ProgressLine, complain
from pyaco._io.tables.columns import PLAN_COLUMNS
from pyaco._io.writing import format_for
from pyaco._model.calendar import Calendar
from pyaco._model.result import Interrupted
from pyaco._planning import chart, outputs
from pyaco._planning.example import example_book
from pyaco._planning.planner import plan
from pyaco._planning.plans import Plan
from pyaco._planning.search import DEFAULT_SECONDS
from pyaco._util import files
from pyaco._util.display import columns, printable
from pyaco._util.errors import InputError
from pyaco.plot._canvas import new_figure, save_figure

SUMMARY = "plan a shop's order list, on its machines and in its working hours"
EXAMPLES = """
  pyaco plan --example orders.xlsx
  pyaco plan orders.xlsx -o plan.xlsx --plot plan.png
  pyaco plan orders.csv --shifts "Mon-Fri 07:00-15:00" --holidays ES-MD -o plan.csv"""

_SECONDS_BEFORE_HINT = 3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE [options]"
    given = parser.add_mutually_exclusive_group(required=True)
    given.add_argument("file", metavar="FILE", nargs="?", help="orders as a workbook, CSV or JSON")
    given.add_argument("--example", metavar="FILE.xlsx", help="write a workbook to start from")
    parser.add_argument("--keep-order", action="store_true", help="run the orders as listed")
    help = f"seconds for the search (default: {DEFAULT_SECONDS})"
    parser.add_argument("--time-limit", type=float, metavar="T", help=help)
    help = "machines at a time (default: one a core)"
    parser.add_argument("-j", "--workers", type=int, metavar="N", help=help)
    group = parser.add_argument_group("calendar")
    help = "when the plan starts (default: now)"
    group.add_argument("--from", "--origin", dest="origin", metavar="DATE", help=help)
    help = 'as "Mon-Fri 07:00-12:00 13:00-17:00; Sat 22:00-02:00" (default: round the clock)'
    group.add_argument("--shifts", action="append", metavar="TEXT", help=help)
    help = "a date, or two dates or date-times with .. between them; may be repeated"
    group.add_argument("--closed", action="append", metavar="DATES", help=help)
    group.add_argument("--holidays", metavar="PLACE", help="close on those of ES or ES-MD, say")
    group.add_argument("--timezone", metavar="ZONE", help="as Europe/Madrid, for clock changes")
    output.add_schedule_outputs(parser)
    options.add_reading(parser, but=["origin"])


def run(args: argparse.Namespace) -> int:
    if args.example is not None:
        _write_example(args.example)
        return 0
    output.check_schedule_outputs(args)
    calendar = {each.name: getattr(args, each.name) for each in fields(Calendar)}
    calendar["shifts"] = "; ".join(args.shifts) if args.shifts else None
    with ProgressLine() as line:

        def progress(done: int, total: int) -> None:
            line.hint(_SECONDS_BEFORE_HINT, "Ctrl-C stops, and keeps the best plan so far")
            line.show(f"planning: {done} of {total} machines done" if total > 1 else "planning")

        settings = {name: getattr(args, name) for name in ("keep_order", "time_limit", "workers")}
        try:
            found = plan(
                args.file, progress=progress, **settings | calendar | options.reading(args)
            )
            status = 0
        except Interrupted as interruption:
            found, status = cast(Plan, interruption.result), INTERRUPTED
    if status:
        complain("interrupted, so this is the best plan so far", "note")
    _deliver(args, found)
    return status


def _write_example(path: str) -> None:
    format_for(path, ["xlsx"])
    if os.path.lexists(path):
        raise InputError(f"{path}: it exists, and may hold real orders. Name another file")
    files.save(path, example_book(date.today()))
    print(
        f"Wrote {printable(path)}. Try: pyaco plan {printable(path)} -o plan.xlsx --plot plan.png"
    )


def _deliver(args: argparse.Namespace, found: Plan) -> None:
    """Files first, so that a closed pipe cannot lose them. If they fail, the answer still shows."""
    try:
        for path in args.output:
            found.write(path)
    finally:
        if args.json:
            print(outputs.encode(found.machines, "json").decode(), end="")
        else:
            if args.table or not args.output:
                print(_table(found), end="\n\n")
            print(found)
    if args.plot is not None:
        save_figure(chart.draw(found.machines, new_figure), args.plot)


def _table(found: Plan) -> str:
    names = PLAN_COLUMNS[found.machines[0].machine == "" : 6]
    rows = [[outputs.for_people(name, row[name]) for name in names] for row in found.rows]
    return columns([names, *rows], left=len(names) - (1 if found.start else 4))
