"""The command `pyaco solve`."""

import argparse

from pyaco import plot
from pyaco._cli import method_flags, options, output
from pyaco._cli.terminal import INTERRUPTED, ProgressLine
from pyaco._model.instance import constraints_of
from pyaco._model.result import Result
from pyaco._model.rounding import Rounding
from pyaco._solver import loop
from pyaco._solver.methods import METHODS, Best
from pyaco._solver.search import Standing
from pyaco._util.display import show
from pyaco._util.errors import Interrupted
from pyaco.plot import _convergence
from pyaco.plot._canvas import new_figure, picture_format, save_figure

SUMMARY = "sequence the jobs of a file"
EXAMPLES = """
  pyaco solve legacy_instances/prob501.txt
  pyaco solve legacy_instances/prob501.txt --method aco4 --ants 50 --seed 1 --json
  pyaco solve orders.csv --time-unit hours --method best -o plan.xlsx --plot plan.png"""

_SECONDS_BEFORE_HINT = 3

_REASONS = {
    "optimal": "proved optimal",
    "stall": "stalled",
    "completed": "the rule was applied",
    "time_limit": "time limit",
    "max_iterations": "iteration limit",
    "target": "target reached",
    "interrupted": "interrupted",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE [options]"
    parser.add_argument("file", metavar="FILE", help=options.FILE_HELP)
    parser.add_argument(
        "-m",
        "--method",
        metavar="M",
        help=f"{', '.join(METHODS)} (default: aco, or best with constraints)",
    )
    parser.add_argument(
        "--seed",
        type=int,
        metavar="S",
        help="the seed of the random numbers. The same seed repeats a run (default: a new seed)",
    )
    options.add_limits(parser)
    parser.add_argument("--target", type=float, metavar="L", help="stop at this Lmax or less")
    parser.add_argument(
        "--initial",
        metavar="IDS",
        help="a sequence to start from: ids as 3,1,2, or a schedule's file",
    )
    parser.add_argument(
        "--params", metavar="FILE", help="parameters from pyaco tune, or from a result's JSON"
    )
    group = output.add_schedule_outputs(parser)
    group.add_argument("--convergence", metavar="FILE", help="draw Lmax against the iterations")
    options.add_reading(parser)
    method_flags.add_parameters(parser)


def run(args: argparse.Namespace) -> int:
    stops = loop.limits(args.time_limit, args.max_iterations, args.target)
    output.check_schedule_outputs(args)
    if args.convergence is not None:
        picture_format(args.convergence)
    jobs = options.read_jobs(args)
    default = "best" if args.then or constraints_of(jobs) else "aco"
    method = method_flags.chosen_method(args, args.params, default)
    initial = None if args.initial is None else options.schedule_from([args.initial], jobs).sequence
    tidy = Rounding(jobs)
    with ProgressLine() as line:

        def pulse(now: Standing) -> None:
            if line.is_due():
                line.hint(_SECONDS_BEFORE_HINT, "Ctrl-C stops, and keeps the best schedule so far")
                best, bound = show(tidy(now.best)), show(tidy(now.lower_bound))
                line.show(f"iteration {now.iterations}  Lmax {best}  bound {bound}")

        try:
            result = loop.run(jobs, method, args.seed, stops, initial, pulse=pulse)
        except Interrupted as interruption:
            result = interruption.result
    output.deliver(args, result, _facts(result))
    if args.convergence is not None:
        figure = new_figure(*_convergence.SIZE)
        plot.convergence(result, ax=figure.add_subplot())
        save_figure(figure, args.convergence)
    return INTERRUPTED if result.stop_reason == "interrupted" else 0


def _facts(result: Result) -> dict[str, str]:
    count = result.iterations
    effort = f"{count} iteration{'s' * (count != 1)} and " if count else ""
    facts = output.schedule_facts(result.schedule, result.lower_bound) | {
        "Status": result.status,
        "Method": result.method,
        "Stopped": f"{_REASONS[result.stop_reason]}, after {effort}{result.runtime:.3f} s",
    }
    if result.seed is not None:
        facts["Seed"] = str(result.seed)
    if Rounding(result.instance)(result.gap) and result.method != Best().name:
        facts["Tip"] = "a gap remains; --method best is the most likely to close it"
    return facts
