"""The command `pyaco evaluate`."""

import argparse

from pyaco._cli import options, output
from pyaco._solver.evaluation import lower_bound

SUMMARY = "work out the schedule and the Lmax of a given sequence"
EXAMPLES = """
  pyaco evaluate jobs.txt 3,1,2 --table
  pyaco evaluate jobs.txt plan.xlsx --plot plan.png"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE SEQUENCE [options]"
    parser.add_argument("file", metavar="FILE", help=options.FILE_HELP)
    parser.add_argument(
        "sequence",
        nargs="+",
        metavar="SEQUENCE",
        help="ids as 3,1,2 or 3 1 2; or a schedule's file, whose rows give the order",
    )
    output.add_schedule_outputs(parser)
    options.add_reading(parser)


def run(args: argparse.Namespace) -> int:
    output.check_schedule_outputs(args)
    jobs = options.read_jobs(args)
    schedule = options.schedule_from(args.sequence, jobs)
    output.deliver(args, schedule, output.schedule_facts(schedule, lower_bound(jobs)))
    return 0
