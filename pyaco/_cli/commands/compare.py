"""The command `pyaco compare`."""

import argparse

from pyaco._cli import options, output
from pyaco._cli.terminal import BAD_INPUT, ProgressLine, complain
from pyaco._experiments.compare import DEFAULT_METHODS, DEFAULT_PROOF_TIME, compare
from pyaco._io.writing import TABLE_FORMATS, format_for

SUMMARY = "run methods side by side, over files and seeds"
EXAMPLES = """
  pyaco compare legacy_instances/prob50?.txt
  pyaco compare legacy_instances/prob501.txt --methods aco4,aco5,tabu --seeds 10 -o runs.csv"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE... [options]"
    parser.add_argument("files", nargs="+", metavar="FILE", help=options.FILE_HELP)
    parser.add_argument(
        "-m",
        "--methods",
        type=options.listed(str),
        action="extend",
        metavar="M,M,...",
        help=f"default: {','.join(DEFAULT_METHODS)}",
    )
    options.add_seeds(parser, 1)
    options.add_limits(parser)
    parser.add_argument(
        "--proof-time",
        type=float,
        default=DEFAULT_PROOF_TIME,
        metavar="T",
        help="seconds for the exact solver to find each optimum (default: %(default)s)",
    )
    options.add_workers(parser)
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="write every run as .csv, .tsv or .xlsx"
    )
    options.add_reading(parser)


def run(args: argparse.Namespace) -> int:
    if args.output is not None:
        format_for(args.output, TABLE_FORMATS)
        output.protect(args.files, [args.output])
    instances, errors = options.read_files(args)
    with ProgressLine() as line:
        comparison = compare(
            instances,
            args.methods or DEFAULT_METHODS,
            seeds=args.seeds,
            time_limit=args.time_limit,
            max_iterations=args.max_iterations,
            proof_time=args.proof_time,
            workers=args.workers,
            progress=line.bar,
        )
    for message in comparison.errors.values():
        complain(message)
    if comparison.rows:
        try:
            if args.output is not None:
                comparison.write(args.output)
        finally:
            print(comparison)
    return BAD_INPUT if errors or comparison.errors else 0
