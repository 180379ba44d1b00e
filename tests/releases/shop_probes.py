"""What is asked of a release that plans whole shops."""

from datetime import date, datetime, timedelta

import pyaco

FILES = {
    "orders.csv": """Order,Product,Colour,Qty,Priority,Due,Customer
007,Frame,red,4,High,2027-03-09,=1+1
008,Shaft,blue,6,Low,2027-03-08,Peña
009,Frame,blue,3,Low,2027-03-10,North
010,Shaft,red,2,High,2027-03-09 12:00,North
""",
    "routings.csv": """Product,Step,Machine,Hours each,Wait (h)
Frame,10,Saw,1,
Frame,20,Paint,0.5,20
Frame,30,Mill 1; Mill 2,1,
Shaft,10,Saw,0.5,
Shaft,20,Mill 1; Mill 2,1.5,
""",
}
OPTIONS = {
    "shifts": "Mon-Fri 07:00-15:00",
    "changeover_time": "30min",
    "objective": "tardiness",
    "workers": 1,
}
MONDAY, TUESDAY = "2027-03-08", "2027-03-09 09:30"
SAVE_SETTINGS = [
    *("plan", *FILES, "--shifts", "Mon-Fri 07:00-15:00", "--from", MONDAY, "--keep-order"),
    *("--closed", "Mill 2=2027-03-08", "--changeover-time", "30min", "--weights", "High=3,Low=1"),
    *("--columns", "family=Colour", "--where", "Customer!=Peña"),
    *("--save-settings", "settings.toml"),
]
EXTENSIONS = ("csv", "tsv", "xlsx", "json")


def planned(folder, origin=MONDAY, **options):
    return pyaco.plan(*(folder / name for name in FILES), origin=origin, **OPTIONS | options)


def whole_shop():
    """It sets every field of a step, an order and a machine."""
    table = pyaco.Changeovers(["red", "blue"], [[0, 2], [1, 0]])
    week = pyaco.Calendar("Mon-Fri 07:00-15:00", "2027-03-09", None, "Europe/Madrid", "2027-03-13")
    steps = [
        pyaco.Step({"Saw": 2, 7: 3}, "red", number=10, name="cut", status="started", fixed_on=7),
        pyaco.Step({"Saw": timedelta(minutes=90)}, "blue", number=20, wait=4, status="open"),
        pyaco.Step({7: 1}, number=30, release=datetime(2027, 3, 10, 9)),
    ]
    orders = [
        pyaco.Order("A", steps, release=1, due=date(2027, 3, 9), weight=2.5),
        pyaco.Order("B", [pyaco.Step({"Saw": 1}, "red")], due=30, predecessors=["A"]),
        pyaco.Order("B", [pyaco.Step({"Saw": 2}, "blue")], lot=1),
    ]
    saw = pyaco.Machine(
        "Saw", calendar=week, changeovers=table, set_up_for="blue", busy_until=9, group="Saws"
    )
    return pyaco.Shop(orders, [saw], origin=datetime(2027, 3, 8), time_unit="hours")


def facts_of(plan):
    """All that a plan says through its public attributes, as JSON can hold it."""
    return {
        "rows": [[str(cell).removesuffix(".0") for cell in row.values()] for row in plan.rows],
        "figures": [plan.objective, plan.value, plan.lower_bound, plan.status, plan.late_jobs],
        "doubts": plan.doubts,
        "advice": plan.advice,
        "machines": [[each.machine, each.load, len(each.schedule)] for each in plan.machines],
    }


def ends_of(plan):
    return {f"{row['id']}/{row['step']}": str(row["completion"]) for row in plan.rows}
