"""A small whole shop with every kind of sheet, for a planner to start from."""

from collections.abc import Sequence
from datetime import date, timedelta

from pyaco._io.formats import xlsx

# The order, customer, product, colour, quantity, priority and status, and the days from Monday
# until it is released and due.
_ORDERS = (
    ("A-100", "Town hall", "Bracket", "grey", 60, "Normal", "Done", 0, 0),
    ("A-101", "North depot", "Frame", "white", 20, "High", "Open", 0, 2),
    ("A-102", "Harbour works", "Shaft", None, 60, "Normal", "Open", 0, 1),
    ("A-103", "Garden centre", "Bracket", "black", 150, "Low", "Open", 0, 3),
    ("A-104", "North depot", "Shaft", None, 80, "Normal", "Open", 0, 3),
    ("A-105", "Town hall", "Frame", "grey", 30, "Urgent", "Open", 1, 3),
    ("A-106", "Harbour works", "Bracket", "white", 200, "Normal", "Open", 1, 7),
    ("A-107", "Garden centre", "Frame", "black", 24, "Normal", "Open", 1, 7),
    ("A-108", "Town hall", "Shaft", None, 50, "High", "Open", 2, 3),
    ("A-109", "North depot", "Bracket", "grey", 120, "Low", "Open", 2, 8),
    ("A-110", "Harbour works", "Frame", "white", 36, "Normal", "Open", 2, 8),
)
_STEPS = (
    ("Product", "Step", "Work centre", "Setup (min)", "Minutes each", "Wait after (h)"),
    ("Bracket", 10, "Saw", 10, 0.8, None),
    ("Bracket", 20, "Mills", 30, 2.5, None),
    ("Bracket", 30, "Paint", 0, 0.6, None),
    ("Frame", 10, "Saw", 15, 5, None),
    ("Frame", 20, "Welding", 20, 14, None),
    ("Frame", 30, "Paint", 0, 4, 12),
    ("Frame", 40, "Packing", 0, 3, None),
    ("Shaft", 10, "Saw", 10, 1.5, None),
    ("Shaft", 20, "Mills", 45, 7, None),
    ("Shaft", 25, None, None, None, None),
    ("Shaft", 30, "Packing", 0, 1, None),
)
# What some of them need, by product and step.
_NEEDS: dict[tuple[object, ...], dict[str, object]] = {
    ("Bracket", 20): {"Tool": "Bracket fixture", "Setter": "Setters"},
    ("Frame", 20): {"Operator": "MIG"},
    ("Shaft", 20): {"Setter": "Setters"},
    ("Shaft", 25): {"Vendor": "Hardening shop", "Lead days": 1},
}
_NEED_COLUMNS = ("Tool", "Setter", "Operator", "Vendor", "Lead days")
_RESOURCES = (
    ("Resource", "Count", "Shifts", "Skills"),
    ("Bracket fixture", 1, None, None),
    ("Setters", 1, "Mon-Fri 07:00-15:00", None),
    ("Welder 1", 1, "Mon-Sat 07:00-13:00", "MIG, TIG"),
    ("Welder 2", 1, "Mon-Fri 09:00-17:30", "MIG"),
)


def example_book(today: date) -> bytes:
    """Its orders arrive from the next Monday on."""
    monday = today + timedelta(days=7 - today.weekday())

    def day(number: int) -> date:
        return monday + timedelta(days=number)

    header = ["Order", "Customer", "Product", "Colour", "Quantity", "Priority", "Status"]
    sheets: dict[str, Sequence[Sequence[object]]] = {
        "Orders": [
            [*header, "Release", "Due"],
            *([*start, day(release), day(due)] for *start, release, due in _ORDERS),
        ],
        "Routings": [
            [*_STEPS[0], *_NEED_COLUMNS],
            *([*step, *map(_NEEDS.get(step[:2], {}).get, _NEED_COLUMNS)] for step in _STEPS[1:]),
        ],
        "Resources": _RESOURCES,
        "BOM": [
            ["Product", "Component", "Qty per", "Step"],
            ["Bracket", "Flat bar (m)", 0.2, None],
            ["Frame", "Tube (m)", 4.5, None],
            ["Frame", "Carton", 1, 40],
            ["Shaft", "Round bar (m)", 0.6, None],
        ],
        "Stock": [
            ["Material", "On hand", "Lead time (days)"],
            ["Flat bar (m)", 120, None],
            ["Tube (m)", 300, None],
            ["Round bar (m)", 90, 10],
            ["Carton", 80, 2],
        ],
        "Receipts": [
            ["Material", "Quantity", "Arrives"],
            ["Tube (m)", 240, day(3)],
            ["Round bar (m)", 60, day(2)],
        ],
        "Machines": [
            ["Machine", "Work centre"],
            *([f"Mill {number}", "Mills"] for number in (1, 2)),
            *([name, name] for name in ("Saw", "Welding", "Paint", "Packing")),
        ],
        "Shifts": [
            ["Machine", "Days", "Hours", "Note"],
            [None, "Mon-Thu", "07:00-12:00 13:00-17:30", "for machines without rows of their own"],
            [None, "Fri", "07:00-13:00", None],
            ["Paint", "Mon-Fri", "08:00-14:00", None],
        ],
        "Closed": [
            ["Machine", "From", "To", "Note"],
            [None, day(21), day(25), "a range, with both ends, for every machine"],
            ["Saw", f"{day(1)} 10:00", f"{day(1)} 12:00", "maintenance"],
        ],
        "Open": [
            ["Machine", "From", "To", "Note"],
            ["Welding", f"{day(5)} 08:00", f"{day(5)} 12:00", "overtime"],
        ],
        "Changeovers": [
            ["Machine", "From", "To", "Time (min)"],
            ["Paint", "*", "*", 20],
            ["Paint", "black", "white", 60],
            ["Paint", "grey", "white", 40],
        ],
    }
    return xlsx.write_book(xlsx.Sheet(title, rows, True) for title, rows in sheets.items())
