"""The command `pyaco study`."""

import argparse

from pyaco._cli import options
from pyaco._cli.terminal import ProgressLine
from pyaco._experiments.generator import SIZES
from pyaco._experiments.study.procedure import DEFAULT_SEEDS, study
from pyaco._util.display import printable

SUMMARY = "rerun the thesis's comparisons, and write a report"
EXAMPLES = """
  pyaco study
  pyaco study --seeds 1 --sizes 50 -o quick-look"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_folder(parser, "pyaco-study")
    options.add_seeds(parser, DEFAULT_SEEDS)
    help = "of the problems (default: 50,100,200)"
    parser.add_argument(
        "--sizes", type=options.listed(int), default=SIZES, metavar="N,N", help=help
    )
    parser.add_argument("--max-iterations", type=int, metavar="N", help="for a heuristic's run")
    options.add_workers(parser)


def run(args: argparse.Namespace) -> int:
    with options.resumable(args.output), ProgressLine() as line:
        report = study(
            args.output,
            seeds=args.seeds,
            sizes=args.sizes,
            max_iterations=args.max_iterations,
            workers=args.workers,
            progress=line.bar,
        )
    print(f"The report is {printable(report)}")
    return 0
