"""The `pyaco` command. Each module here parses and prints for one subcommand."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence

from pyaco import _launch
from pyaco._cli.commands import compare, convert, diff, evaluate, generate, plan, solve, study, tune
from pyaco._cli.terminal import BAD_INPUT, INTERRUPTED, Parser, complain
from pyaco._shop_api.verification import UnsoundPlan
from pyaco._util import shell
from pyaco._util.errors import InputError, InputNotice, MissingExtra, for_command
from pyaco._util.version import __version__

COMMANDS = (solve, plan, diff, compare, evaluate, generate, convert, tune, study)


def make_parser() -> argparse.ArgumentParser:
    parser = Parser(
        prog="pyaco",
        description="Sequence jobs on one machine to minimise the maximum lateness, with a\n"
        "thesis's ant colony or an exact solver. Or plan a whole shop from its exports.",
        epilog="examples:\n  pyaco solve jobs.csv -m best\n  pyaco plan orders.xlsx -o plan.xlsx",
    )
    parser.add_argument("--version", action="version", version=f"pyaco {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for module in COMMANDS:
        name = module.__name__.rpartition(".")[2]
        command = commands.add_parser(
            name,
            help=module.SUMMARY,
            description=f"{module.SUMMARY[0].upper()}{module.SUMMARY[1:]}.",
            epilog=f"examples:{module.EXAMPLES}",
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def _parsed(arguments: Sequence[str] | None) -> argparse.Namespace:
    """argparse takes a command's files only where they stand together."""
    parser = make_parser()
    words = sys.argv[1:] if arguments is None else arguments
    args, rest = parser.parse_known_args(list(map(shell.as_meant, words)))
    if rest and ("more" not in args or any(word.startswith("-") for word in rest)):
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if rest:
        args.file, *args.more = filter(None, [args.file, *args.more, *rest])
    return args


def _prepare_streams() -> None:
    """Windows would give a file or a pipe its old code page, which lacks most letters."""
    wants_utf8 = shell.IS_WINDOWS and "PYTHONIOENCODING" not in os.environ
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8" if wants_utf8 else None, errors="backslashreplace")


def main(arguments: Sequence[str] | None = None) -> int:
    _prepare_streams()
    try:
        _launch.take_over()
        args = _parsed(arguments)
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputNotice)
            warnings.showwarning = lambda message, *_, **__: complain(message, "note")
            status: int = args.run(args)
        sys.stdout.flush()
        return status
    except (InputError, MissingExtra) as error:
        complain(for_command(error))
        return BAD_INPUT
    except KeyboardInterrupt:
        complain("interrupted", "note")
        return INTERRUPTED
    except UnsoundPlan as error:
        complain(error)
        return 1
    except MemoryError:
        complain("out of memory")
        return 1
    except OSError as error:  # from standard output: a closed pipe, or a full disk
        if not isinstance(error, BrokenPipeError):
            complain(error)
        # Or Python would fail again as it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
