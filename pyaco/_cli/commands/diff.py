"""The command `pyaco diff`."""

import argparse
from dataclasses import asdict

from pyaco._io.formats import json_documents
from pyaco._io.tables.dates import ORDERS
from pyaco._shop_api.diff import diff

SUMMARY = "say what differs between two plans, for the customers and on the machines"
EXAMPLES = """
  pyaco diff monday.xlsx wednesday.xlsx
  pyaco diff plan.json with_saturday.json --json"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("old", metavar="OLD", help="a plan, as .xlsx, .json, .csv or .tsv")
    parser.add_argument("new", metavar="NEW", help="the plan to compare with it")
    parser.add_argument(
        "--date-order", choices=ORDERS, help="how to read a date such as 03/04/2026"
    )
    parser.add_argument(
        "--json", action="store_true", help="print every difference, as one JSON object"
    )


def run(args: argparse.Namespace) -> int:
    found = diff(args.old, args.new, date_order=args.date_order)
    if args.json:
        print(json_documents.encode(asdict(found)).decode(), end="")
    else:
        print(found)
    return 0
