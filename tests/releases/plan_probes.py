"""What is asked of a release that has `plan`, changeovers and calendars."""

from datetime import datetime, timedelta

import pyaco

ORDERS = """Order,Machine,Colour,Hours,Release,Due,After,Customer
007,Saw,red,6,2027-03-22,2027-03-22,,=1+1
008,Saw,blue,3.5,2027-03-22,2027-03-23 10:00,007,Peña
009,Saw,red,9,2027-03-23,2027-03-24,,
010,Lathe,blue,2,2027-03-22,2027-03-26,,North
011,Lathe,red,12,2027-03-22,2027-03-23,,North
"""
OPTIONS = {
    "origin": "2027-03-22",
    "shifts": "Mon-Fri 07:00-15:00",
    "closed": "2027-03-24",
    "changeover_time": "30min",
}
EXTENSIONS = ("csv", "tsv", "xlsx", "json")


def planned(path, **options):
    return pyaco.plan(path, **OPTIONS | options)


def constrained_objects():
    """The calendar has an early shift and a late one, which are not one night with a break."""
    table = pyaco.Changeovers(["red", "blue"], [[0, 2], [1, 0]])
    calendar = pyaco.Calendar(
        "Mon-Fri 02:30-06:00 22:00-02:00", "2027-03-24", "ES", "Europe/Madrid"
    )
    changing = pyaco.Instance(
        [4, 2, 3],
        [0, 1, 2],
        [9, 4, 12],
        ["a", "b", "c"],
        families=["red", "blue", "red"],
        changeovers=table,
        set_up_for="red",
        predecessors={"c": ["a"]},
    )
    dated = pyaco.Instance(
        [timedelta(hours=9), timedelta(hours=5)],
        due=[datetime(2027, 3, 23, 4), datetime(2027, 3, 26, 23)],
        origin=datetime(2027, 3, 22),
        calendar=calendar,
    )
    return {
        "table": table,
        "calendar": calendar,
        "changing": changing,
        "dated": dated,
        "method": pyaco.Best(then="late"),
    }


def completions(jobs):
    return [str(row.completion) for row in pyaco.evaluate(jobs, jobs.ids)]
