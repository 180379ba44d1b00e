"""The command `pyaco tune`."""

import argparse
from pathlib import Path

from pyaco._cli import method_flags, options
from pyaco._cli.terminal import BAD_INPUT, ProgressLine
from pyaco._experiments.tuning.design import FACTORS, FURTHER_FACTORS
from pyaco._experiments.tuning.procedure import DEFAULT_CONFIRMATIONS, tune
from pyaco._solver.methods import ACO
from pyaco._util.shell import path_word

SUMMARY = "tune the colony's parameters by the thesis's factorial design"
EXAMPLES = """
  pyaco tune legacy_instances/prob509.txt -o tuning
  pyaco solve legacy_instances/prob501.txt --params tuning/parameters.json
  pyaco tune legacy_instances/prob50?.txt --levels beta=0,2,4 --replicates 3 -o wider"""


def _levels(text: str) -> tuple[str, list[float]]:
    name, equals, values = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError("expected a factor and three levels, as beta=0,2,4")
    return name.replace("-", "_"), options.listed(method_flags.count_or_share)(values)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE... [options]"
    parser.add_argument("files", nargs="+", metavar="FILE", help=options.FILE_HELP)
    options.add_folder(parser, "pyaco-tuning")
    parser.add_argument(
        "-m", "--method", metavar="M", help="aco1 to aco6, or listing (default: aco5)"
    )
    parser.add_argument(
        "--levels",
        type=_levels,
        action="append",
        default=[],
        metavar="NAME=X,X,X",
        help=f"in place of the thesis's, for any of {', '.join(FACTORS)}; or to tune "
        f"{', '.join(FURTHER_FACTORS)} too. It may be repeated",
    )
    for name, default, meaning in (
        ("--replicates", 1, "runs of each of the 81 settings"),
        ("--confirmations", DEFAULT_CONFIRMATIONS, "fresh seeds to confirm the result on"),
        ("--seed", 1, "the first seed"),
    ):
        parser.add_argument(
            name, type=int, default=default, metavar="N", help=f"{meaning} (default: {default})"
        )
    options.add_limits(parser)
    options.add_workers(parser)
    options.add_reading(parser)
    method_flags.add_parameters(parser, only=vars(ACO()).keys() - FACTORS)


def run(args: argparse.Namespace) -> int:
    instances, errors = options.read_files(args)
    if errors:
        return BAD_INPUT
    with options.resumable(args.output), ProgressLine() as line:
        tuning = tune(
            instances,
            method_flags.chosen_method(args),
            levels=dict(args.levels),
            replicates=args.replicates,
            confirmations=args.confirmations,
            seed=args.seed,
            time_limit=args.time_limit,
            max_iterations=args.max_iterations,
            output=args.output,
            workers=args.workers,
            progress=line.bar,
        )
    print(tuning)
    if tuning.analysis and not tuning.rejected:
        saved = path_word(Path(args.output) / "parameters.json")
        print(f"\nTo use them: pyaco solve FILE --params {saved}")
    return 0
