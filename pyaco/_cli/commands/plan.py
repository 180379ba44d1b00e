"""The command `pyaco plan`."""

import argparse
import os
import sys
from collections.abc import Sequence
from dataclasses import asdict
from datetime import date
from functools import partial
from typing import Any, cast, get_args

from pyaco._cli import options, output
from pyaco._cli.example_shop import example_book
from pyaco._cli.terminal import INTERRUPTED, ProgressLine, complain
from pyaco._intake import settings
from pyaco._intake.doubts import OpenQuestions
from pyaco._intake.options import ReadingOptions, Repeats, options_from
from pyaco._intake.reading import Reader
from pyaco._intake.stored_plans import StoredPlan
from pyaco._io.formats import job_shops, json_documents
from pyaco._io.source import reporting
from pyaco._io.writing import format_for
from pyaco._model.shop import Shop
from pyaco._planning.search.supervisor import PlanProgress
from pyaco._report import chart, data_files, floor_lists, text
from pyaco._report.description import Description
from pyaco._shop_api.plan import Plan, description_of, plan_format
from pyaco._shop_api.planner import Planner, PlanningOptions, stored_plan_of
from pyaco._solver.native.shops import OBJECTIVES
from pyaco._util import files
from pyaco._util.display import counted, printable, show
from pyaco._util.errors import InputError, Interrupted
from pyaco._util.interrupts import deferring_interrupts
from pyaco._util.shell import path_word
from pyaco.plot._canvas import new_figure, picture_format, save_figure

SUMMARY = "plan a shop's orders, on its machines and in its working hours"
EXAMPLES = """
  pyaco plan --example shop.xlsx
  pyaco plan shop.xlsx --objective tardiness -o plan.html -o plan.xlsx
  pyaco plan orders.csv routings.csv --shifts "Mon-Fri 07:00-15:00" --check
  pyaco plan shop.xlsx --previous plan.xlsx --freeze 24h --advise"""

_SECONDS_BEFORE_HINT = 3
_MOST_ROWS_UNASKED = 25  # of a shop, whose summary should fit a screen
_MORNING_LINES = 22  # with a saved mapping. The notes on the reading then still fit in 25

_FLAGS: dict[str, dict[str, dict[str, Any]]] = {
    "the search": {
        "--objective": {
            "choices": OBJECTIVES,
            "help": "the worst lateness (default), weighted tardiness, the weight of the late "
            "orders, or the last end",
        },
        "--time-limit": {
            "type": float,
            "metavar": "T",
            "help": "seconds to search for (default: the search ends by itself, within 10)",
        },
        "--seed": {
            "type": int,
            "metavar": "N",
            "help": "the seed of the search's random numbers. Another seed may give another "
            "plan (default: 1)",
        },
        "-j --workers": {"type": int, "metavar": "N", "help": "cores to use (default: all)"},
        "--keep-order": {
            "action": "store_true",
            "help": "run the steps in the order of their rows",
        },
        "--just-in-time": {
            "metavar": "TIME",
            "help": "start each step as late as lets its order end this much working time "
            "before it is due, such as 6h or 0. Later plans keep it, until it is the word off",
        },
        "--prefer": {
            "choices": ["first"],
            "help": "let a step leave its first machine only if that serves the objective",
        },
        "--advise": {
            "action": "store_true",
            "help": "try overtime, lots, sooner receipts and later due dates, and report "
            "those that help",
        },
    },
    "planning again": {
        "--previous": {
            "metavar": "PLAN",
            "help": "an earlier plan, which says what has been done by the time of --from",
        },
        "--forget": {
            "action": "append",
            "metavar": "NAME",
            "help": "drop what flags gave the previous plan for this machine, resource, "
            "order or material, or with the word all, for any",
        },
        "--freeze": {
            "metavar": "TIME",
            "help": "keep the steps that the previous plan starts within this time, such as 24h",
        },
        "--reshuffle": {
            "action": "store_true",
            "help": "let the search change the previous plan freely (default: each change must "
            "pay for itself)",
        },
        "--quote": {
            "metavar": "ORDER|PRODUCT=QUANTITY",
            "help": "say when an order can ship without harm to the others, and when at the "
            "earliest. The plan keeps the safe date",
        },
        "--verify": {
            "metavar": "PLAN",
            "help": "check this plan against the orders, and plan nothing. It exits with 1 if "
            "the plan breaks a rule",
        },
        "--pin": {
            "action": "append",
            "metavar": "ORDER[/STEP]=[MACHINE][@WHEN]",
            "help": "hold a step on a machine, at a time, or both. WHEN is a date and time, or "
            "the word first",
        },
        "--extra": {
            "action": "append",
            "metavar": "RESOURCE",
            "help": "plan with one more copy of a tool, or one more person on each shift of a pool",
        },
        "--operators": {
            "type": int,
            "metavar": "N",
            "help": "let each step hold one of so many like operators, as in a job shop with "
            "operators",
        },
        "--split": {
            "action": "append",
            "metavar": "ORDER=LOTS",
            "help": "cut an order into so many equal lots, each with its own set-ups and choices",
        },
        "--expedite": {
            "action": "append",
            "metavar": "MATERIAL@DUE=SOONER",
            "help": "bring a receipt forward, as in Steel@2027-03-10=2027-03-08",
        },
        "--due": {
            "action": "append",
            "metavar": "ORDER=DATE",
            "help": "give an order another due time",
        },
    },
    "calendar": {
        "--from --origin": {
            "dest": "origin",
            "metavar": "DATE",
            "help": "when the plan starts (default: now)",
        },
        "--shifts": {
            "action": "append",
            "metavar": "TEXT",
            "help": 'the working hours, such as "Mon-Fri 07:00-12:00 13:00-17:00; Sat 22:00-02:00" '
            "(default: round the clock)",
        },
        "--closed": {
            "action": "append",
            "metavar": "DATES",
            "help": "a day without work, or FIRST..LAST with dates or date-times. Write "
            "MACHINE=DATES to close one machine or resource",
        },
        "--open": {
            "action": "append",
            "metavar": "DATES",
            "help": "extra working time, written in the same way as for --closed",
        },
        "--holidays": {
            "metavar": "PLACE",
            "help": "close on the public holidays of a country or region, such as ES or ES-MD",
        },
        "--timezone": {
            "metavar": "ZONE",
            "help": "the shop's time zone, such as Europe/Madrid, so that clock changes are "
            "counted",
        },
    },
    "lists for the floor, on the page and in the workbook": {
        "--list-days": {
            "type": int,
            "metavar": "N",
            "help": f"the working days that they cover (default: {floor_lists.DEFAULT_DAYS})",
        },
        "--list-columns": {
            "metavar": "NAMES",
            "help": f"any of {', '.join(floor_lists.USUAL_COLUMNS + floor_lists.MORE_COLUMNS)}, "
            f"and the list's own headers, set apart by commas",
        },
    },
    "a shop's tables": {
        "--check": {
            "action": "store_true",
            "help": "show how the tables are read, and plan nothing",
        },
        "--strict": {"action": "store_true", "help": "refuse to plan while there is any doubt"},
        "--repeats": {
            "choices": get_args(Repeats),
            "help": "whether rows that share an id are separate orders, its steps, or its "
            "choices of machine",
        },
        "--weights": {"metavar": "MAP", "help": 'what each priority counts, as "High=5,Low=1"'},
        "--settings": {
            "metavar": "FILE.toml",
            "help": "read the flags and a mapping from this file. A flag on the command line "
            "replaces the "
            "saved one",
        },
        "--save-settings": {
            "metavar": "FILE.toml",
            "help": "save the flags and the mapping of the tables, to edit and to use with "
            "--settings",
        },
    },
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE... [options]"
    parser.set_defaults(parser=parser)
    given = parser.add_mutually_exclusive_group()
    given.add_argument("file", metavar="FILE", nargs="?", help="orders: a workbook, CSV or JSON")
    given.add_argument("--example", metavar="FILE.xlsx", help="write a workbook to start from")
    parser.add_argument("more", metavar="MORE", nargs="*", help="routings, machines and the like")
    for title, flags in _FLAGS.items():
        group = parser.add_argument_group(title)
        for names, details in flags.items():
            group.add_argument(*names.split(), **details)
    output.add_schedule_outputs(parser, "plan as .html, .xlsx, .csv, .tsv or .json")
    options.add_reading(parser, but=["origin"], more_formats=job_shops.FORMATS)


def run(args: argparse.Namespace) -> int:
    if args.example is not None:
        _write_example(args.example)
        return 0
    saved = settings.read_settings(args.settings)
    args.files = [] if args.file is None else [args.file, *args.more]
    vars(args).update(saved.under(vars(args)))
    if not args.files and not saved.mapping:
        args.parser.error("one of the arguments FILE --example is required")
    checked = None if args.verify is None else _plan_to_verify(args)
    reader = Reader(args.files, options_from(ReadingOptions, vars(args)), saved)
    planner = Planner(options_from(PlanningOptions, vars(args)), reader)
    _check_outputs(args, reader.paths)
    lists = floor_lists.list_options(args.list_days, args.list_columns)
    try:
        if args.check:
            return _check(planner)
        if checked:
            return _verify(planner, checked, args.json)
        with reporting(reader.source):
            shop = planner.read()
    finally:
        # Open questions are saved too, so that they can be answered by editing the file.
        if args.save_settings is not None and (reader.mapping or sys.exc_info()[0] is None):
            _save_settings(args, reader)
    floor_lists.check_columns(lists, shop._record.headers)
    args.is_routine = saved.mapping is not None
    if not args.is_routine and (fields := text.fields_table(reader.uses)):
        print(fields, end="\n\n", file=sys.stderr)
    return _plan(args, planner, shop)


def _save_settings(args: argparse.Namespace, reader: Reader) -> None:
    settings.save_settings(args.save_settings, vars(args), *reader.to_save())
    for keyword in settings.FOR_ONE_DAY:
        if vars(args)[keyword] not in (None, "now", "today"):
            flag = f"--{settings.key_for(keyword)}"
            complain(f"{flag} is saved too, but is for one day. Give it anew next time", "note")


def _check_outputs(args: argparse.Namespace, paths: Sequence[str]) -> None:
    for path in args.output:
        plan_format(path)
    if args.plot is not None:
        picture_format(args.plot)
    if args.save_settings is not None and not args.save_settings.lower().endswith(".toml"):
        raise InputError(f"{args.save_settings}: the name must end in .toml")
    output.protect(paths, args.output)


def _check(planner: Planner) -> int:
    reader, inquiry = planner.reader, planner.reader.inquiry
    try:
        shop = planner.read()
        found, doubts = f"{repr(shop).strip('<>')}.", shop.doubts
    except InputError as error:
        if not reader.uses:
            raise
        found, doubts = "No shop can be made yet.", list(map(str, reader.doubts))
        inquiry.questions += [] if isinstance(error, OpenQuestions) else [str(error)]
    tables = reader.mapping.tables if reader.mapping else ()
    texts = {
        "Query": [" ".join(table.query.split()) for table in tables if table.query],
        "Join": inquiry.joins,
        "Time": inquiry.sums,
        "Note": [*inquiry.remarks, *reader.source.remarks],
        "Doubt": doubts,
        "Question": inquiry.questions,
        "Read": [f"{found} {_what_is_open(len(doubts), len(inquiry.questions))}"],
    }
    print(text.check_report(reader.uses, texts))
    reader.refuse_if_strict([*doubts, *inquiry.questions])
    return 0


def _what_is_open(doubts: int, questions: int) -> str:
    counts = [counted(n, what) for n, what in ((questions, "question"), (doubts, "doubt")) if n]
    return f"{' and '.join(counts) or 'Nothing'} {'are' if doubts + questions > 1 else 'is'} open."


def _plan_to_verify(args: argparse.Namespace) -> StoredPlan:
    """Read it. Unless the flags say otherwise, the shop starts when the plan does."""
    if args.output or args.plot or args.previous or args.check or args.quote:
        raise InputError(
            "--verify plans nothing, and goes with none of -o, --plot, --previous, --quote and "
            "--check"
        )
    plan = stored_plan_of(args.verify, args.date_order)
    args.origin = args.origin or plan.start
    return plan


def _verify(planner: Planner, plan: StoredPlan, as_json: bool) -> int:
    with reporting(planner.reader.source):
        shop, found = planner.verify(plan)
    if as_json:
        print(json_documents.encode({"doubts": shop.doubts, **asdict(found)}).decode(), end="")
    else:
        print(text.verification_report(shop, found))
    return 1 if found.violations else 0


def _plan(args: argparse.Namespace, planner: Planner, shop: Shop) -> int:
    with ProgressLine() as line:

        def watch(now: PlanProgress) -> None:
            line.hint(_SECONDS_BEFORE_HINT, "Ctrl-C stops, and keeps the best plan so far")
            parts = f" ({now.parts_done} of {now.parts} parts done)" if now.parts > 1 else ""
            line.show(f"planning{parts}: value {show(now.value)}, bound {show(now.lower_bound)}")

        try:
            found, status = planner.plan(shop, watch), 0
        except Interrupted as interruption:
            found, status = cast(Plan, interruption.result), INTERRUPTED
    if status:
        complain("interrupted, so this is the best plan so far", "note")
    interrupts: list[int] = []
    with deferring_interrupts(lambda: interrupts.append(INTERRUPTED)):
        _deliver(args, found)
    return max([status, *interrupts])


def _write_example(path: str) -> None:
    format_for(path, ["xlsx"])
    if os.path.lexists(path):
        raise InputError(f"{path}: it exists, and may hold real orders. Name another file")
    files.save(path, example_book(date.today()))
    flags = "--objective tardiness -o plan.html"
    print(f"Wrote {printable(path)}. Try: pyaco plan {path_word(path)} {flags}")


def _deliver(args: argparse.Namespace, found: Plan) -> None:
    """Files first, so that a closed pipe cannot lose them. If they fail, the answer still shows."""
    described = description_of(found)
    write = partial(found.write, list_days=args.list_days, list_columns=args.list_columns)
    try:
        for path in args.output:
            output.write_or_divert(path, write)
    finally:
        if args.json:
            print(data_files.document(described).decode(), end="")
        else:
            _show(args, described)
    if args.plot is not None:
        output.write_or_divert(args.plot, partial(save_figure, chart.draw(described, new_figure)))


def _show(args: argparse.Namespace, plan: Description) -> None:
    """Print the summary, after the rows if those are asked for, or are few and go to no file."""
    summary, rows = text.summary(plan), len(plan.row_steps)
    is_short = plan.is_plain or rows <= _MOST_ROWS_UNASKED
    if args.is_routine:
        lines = len(summary.splitlines())
        summary = summary if lines <= _MORNING_LINES else text.briefing(plan, _MORNING_LINES)
        is_short = lines + rows + 2 <= _MORNING_LINES
    if args.table or (is_short and not args.output):
        print(text.steps_table(plan), end="\n\n")
    print(summary)
