"""A small workbook with every kind of sheet, for a planner to start from."""

from datetime import date, timedelta

from pyaco._io.formats import xlsx

# The order, customer, machine, colour, quantity, minutes a piece, the days from Monday until it is
# released and due, and its predecessor.
_ORDERS = (
    ("A-101", "North depot", "Extruder", "white", 240, 1.5, 0, 1, None),
    ("A-102", "Harbour works", "Extruder", "grey", 400, 1.2, 0, 2, None),
    ("A-103", "Garden centre", "Extruder", "black", 150, 2, 1, 2, None),
    ("A-104", "North depot", "Extruder", "white", 300, 1.5, 0, 3, None),
    ("A-105", "Town hall", "Extruder", "grey", 350, 1.2, 1, 2, "A-102"),
    ("A-106", "Harbour works", "Extruder", "black", 200, 2, 2, 7, None),
    ("B-201", "Garden centre", "Saw", "white", 500, 0.5, 0, 0, None),
    ("B-202", "Town hall", "Saw", "white", 600, 0.6, 0, 2, None),
    ("B-203", "North depot", "Saw", "grey", 800, 0.5, 1, 3, None),
    ("B-204", "Harbour works", "Saw", "black", 450, 0.8, 2, 4, None),
)


def example_book(today: date) -> bytes:
    """Its orders arrive from the next Monday on."""
    monday = today + timedelta(days=7 - today.weekday())

    def day(number: int) -> date:
        return monday + timedelta(days=number)

    header = ["Order", "Customer", "Machine", "Colour", "Quantity", "Time per piece (min)"]
    sheets: dict[str, list[list[object]]] = {
        "Orders": [
            [*header, "Release", "Due", "After"],
            *([*start, day(release), day(due), after] for *start, release, due, after in _ORDERS),
        ],
        "Shifts": [
            ["Machine", "Days", "Hours", "Note"],
            [None, "Mon-Thu", "07:00-12:00 13:00-17:30", "for machines without rows of their own"],
            [None, "Fri", "07:00-13:00", None],
            ["Saw", "Mon-Fri", "08:00-14:00", None],
        ],
        "Closed": [
            ["Machine", "From", "To", "Note"],
            [None, day(4), None, "one day, for every machine"],
            [None, day(21), day(25), "a range, with both ends"],
            ["Saw", f"{day(1)} 10:00", f"{day(1)} 12:00", "maintenance"],
        ],
        "Changeovers": [
            ["From", "To", "Time (min)"],
            ["*", "*", 20],
            ["black", "white", 60],
            ["grey", "white", 40],
        ],
    }
    return xlsx.write_book(xlsx.Sheet(title, rows, True) for title, rows in sheets.items())
