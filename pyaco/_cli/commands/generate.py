"""The command `pyaco generate`."""

import argparse

from pyaco._cli import output
from pyaco._cli.terminal import complain
from pyaco._experiments.generator import (
    DEFAULT_CHANGEOVER,
    DEFAULT_FACTOR,
    RELEASE_RULES,
    SUITE,
    generate,
)
from pyaco._io.source import flag
from pyaco._io.writing import encode_table, write
from pyaco._model.instance import constraints_of
from pyaco._model.times import plain
from pyaco._solver.evaluation import lower_bound
from pyaco._solver.loop import solve
from pyaco._solver.native import edd_lmax
from pyaco._util import checks, files
from pyaco._util.errors import InputError

SUMMARY = "make random instances of the thesis's kind"
EXAMPLES = """
  pyaco generate 100 --tf 0.6 --rdd 0.6 --seed 1 -o jobs.txt
  pyaco generate --suite my_instances --release-rule due"""


_FACTORS = ("tf", "rdd", "families", "longest_changeover", "predecessors")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument("n", nargs="?", type=int, metavar="N", help="the number of jobs")
    what.add_argument(
        "--suite", metavar="FOLDER", help="write the thesis's 60 problems and their optima"
    )
    for name, meaning in (("--tf", "tardiness factor"), ("--rdd", "relative range of due times")):
        parser.add_argument(
            name, type=float, metavar="X", help=f"{meaning}, 0 to 1 (default: {DEFAULT_FACTOR})"
        )
    parser.add_argument("--seed", type=int, metavar="S", help="default: a new one, which is shown")
    parser.add_argument(
        "--release-rule",
        choices=RELEASE_RULES,
        default="printed",
        help="equation 17 as printed (the default), or each release before its due time",
    )
    group = parser.add_argument_group("constraints, which only JSON can hold")
    group.add_argument("--families", type=int, metavar="N", help="with changeovers between them")
    group.add_argument(
        "--longest-changeover", type=int, metavar="T", help=f"default: {DEFAULT_CHANGEOVER}"
    )
    group.add_argument(
        "--predecessors", type=float, metavar="X", help="the chance that a job has one"
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="default: standard output")
    output.add_target_format(parser)


def run(args: argparse.Namespace) -> int:
    if args.suite is not None:
        for name in (*_FACTORS, "seed", "output", "to"):
            if getattr(args, name) is not None:
                raise InputError(f"{flag(name)} does not go with --suite, whose design is fixed")
        _write_suite(args.suite, args.release_rule)
        return 0
    seed = checks.seed_or_fresh(args.seed)
    factors = {name: value for name in _FACTORS if (value := getattr(args, name)) is not None}
    jobs = generate(args.n, seed=seed, release_rule=args.release_rule, **factors)
    format = args.to or ("json" if constraints_of(jobs) and not args.output else None)
    output.emit(jobs, args.output or "-", format)
    if args.longest_changeover and not args.families:
        complain("--longest-changeover has no effect without --families", "note")
    if args.seed is None:
        complain(f"the seed is {seed}", "note")
    return 0


def _write_suite(path: str, release_rule: str) -> None:
    folder = files.make_folder(path)
    rows: list[tuple[object, ...]] = [
        ("file", "n", "tf", "rdd", "seed", "edd", "preemptive_bound", "optimum")
    ]
    for problem in SUITE:
        jobs, name = problem.instance(release_rule), f"{problem.name}.txt"
        write(jobs, folder / name)
        values = plain(edd_lmax(jobs)), lower_bound(jobs), solve(jobs, "exact").lmax
        rows.append((name, problem.size, problem.factor, problem.factor, problem.seed, *values))
    files.save(folder / "optima.csv", encode_table(rows, "csv", "optima"))
