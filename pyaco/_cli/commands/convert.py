"""The command `pyaco convert`."""

import argparse

from pyaco._cli import options, output

SUMMARY = "write a file's jobs in another format"
EXAMPLES = """
  pyaco convert legacy_instances/prob501.txt jobs.xlsx
  pyaco convert jobs.xlsx - --to csv"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE TARGET [options]"
    parser.add_argument("file", metavar="FILE", help=options.FILE_HELP)
    help = ".txt (legacy), .csv, .tsv, .xlsx, .json, .rpq, .lsa or .xml; - is standard output"
    parser.add_argument("target", metavar="TARGET", help=help)
    output.add_target_format(parser)
    options.add_reading(parser)


def run(args: argparse.Namespace) -> int:
    output.protect([args.file], [args.target])
    output.emit(options.read_jobs(args), args.target, args.to)
    return 0
