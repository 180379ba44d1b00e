import csv
import io
import random
import re
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from workbooks import workbook

import pyaco
from pyaco import Order, Step

pytestmark = pytest.mark.filterwarnings("ignore::pyaco.InputNotice")

WEEK = {"origin": "2027-03-08", "shifts": "Mon-Fri 08:00-16:00"}
FLAGS = ["--from", "2027-03-08", "--shifts", "Mon-Fri 08:00-16:00"]


@pytest.fixture
def files(folder):
    def write(*texts):
        for number, text in enumerate(texts):
            Path(f"t{number}.csv").write_text(text.replace(" / ", "\n") + "\n", "utf-8")
        return [f"t{number}.csv" for number in range(len(texts))]

    return write


@pytest.fixture
def plan(files):
    return lambda *texts, **options: pyaco.plan(*files(*texts), **WEEK | options)


def ends(found):
    rows = sorted(found.rows, key=lambda row: row["completion"])
    return {row["id"]: f"{row['completion']:%d %H:%M}" for row in rows}


def words(found):
    return " ".join(str(found).split())


def as_text(rows, separator=","):
    out = io.StringIO()
    csv.writer(out, delimiter=separator, lineterminator="\n").writerows(rows)
    return out.getvalue()


GROUPS = {"Saws": ["Saw 1", "Saw 2"], "Mills": ["Mill 1", "Mill 2", "Mill 3"], "Dock": ["Dock"]}


def random_shop(seed):
    draw = random.Random(seed)
    routes = {
        f"P{k}": [
            (10 * (n + 1), draw.choice(list(GROUPS)), draw.randint(1, 9), draw.choice([0, 0, 30]))
            for n in range(draw.randint(2, 11))
        ]
        for k in range(3)
    }
    orders = [
        (
            f"W{k}",
            draw.choice(list(routes)),
            draw.randint(1, 20),
            date(2027, 3, draw.randint(8, 30)),
        )
        for k in range(draw.randint(1, 6))
    ]
    return routes, orders


def shapes(routes, orders, draw):
    """Each as its tables."""
    steps = [
        (o, n, g, qty * each, w, due) for o, p, qty, due in orders for n, g, each, w in routes[p]
    ]
    draw.shuffle(steps)
    header = ["Order", "Op No", "Machine", "Duration (min)", "Wait (min)", "Due"]
    park = [["Machine", "Work centre"], *([m, g] for g in GROUPS for m in GROUPS[g])]
    yield [[header, *([o, n, m, *rest] for o, n, g, *rest in steps for m in GROUPS[g])]]
    for mark in (", ", ";", "|"):
        yield [[header, *([o, n, mark.join(GROUPS[g]), *rest] for o, n, g, *rest in steps)]]
    yield [[header, *([o, n, str(GROUPS[g]), *rest] for o, n, g, *rest in steps)]]
    yield [park, [[*header[:2], "Work centre", *header[3:]], *steps]]
    yield [
        [["Artikel", "Vorgang", "Arbeitsplatz", "Stückzeit (min)", "Liegezeit (min)"]]
        + [[product, *step] for product in routes for step in routes[product]],
        park,
        [["Auftrag", "Artikel", "Menge", "Liefertermin"], *orders],
    ]
    yield [
        [["job_id", "due_date"], *([o, due] for o, _, _, due in orders)],
        [["operation_id", "machine_id", "processing_minutes"]]
        + [[f"{o}.{n}", m, time] for o, n, g, time, *_ in steps for m in GROUPS[g]],
        [["job_id", "operation_id", "sequence", "wait_minutes"]]
        + [[o, f"{o}.{n}", n, wait] for o, n, _, _, wait, _ in steps],
    ]


@pytest.mark.parametrize("seed", range(12))
def test_every_shape_reads_back_as_the_same_shop(seed, files):
    routes, orders = random_shop(seed)
    expected = {
        Order(
            name,
            [
                Step(dict.fromkeys(GROUPS[g], qty * t), number=n, wait=w)
                for n, g, t, w in routes[product]
            ],
            due=due,
        )
        for name, product, qty, due in orders
    }
    for tables in shapes(routes, orders, random.Random(seed)):
        Path("book.xlsx").write_bytes(workbook(**{f"T{k}": rows for k, rows in enumerate(tables)}))
        for paths in files(*map(as_text, tables)), ["book.xlsx"]:
            shop = pyaco.read_shop(*paths, **WEEK)
            assert (set(shop.orders), shop.time_unit, shop.doubts) == (expected, "minutes", [])


ORDERS = [
    ["Order", "Item", "Qty", "Due"],
    ["Ö1", "X", 10, "2027-03-08"],
    ["O2", "Y", 4, "2027-03-08"],
]
ROUTES = [
    ["Item", "Seq", "Machine", "Minutes each"],
    *(["X", "0010", "Saw", 3], ["X", "0100", "Mill", 6], ["Y", "0020", "Mill", 5]),
]


@pytest.mark.parametrize("which", [0, 1])
@pytest.mark.parametrize(
    "spell",
    [
        lambda rows: as_text(rows, ";").encode("cp1252"),
        lambda rows: as_text(rows, "\t").encode("utf-16"),
        lambda rows: as_text(rows, "|").upper().encode(),
        lambda rows: as_text([["Export of open work"], [], rows[0], [], *rows[1:], []]).encode(),
    ],
)
def test_either_file_of_a_pair_may_be_spelled_otherwise(files, which, spell):
    paths = files(as_text(ORDERS), as_text(ROUTES))
    Path(paths[which]).write_bytes(spell([ORDERS, ROUTES][which]))
    assert ends(pyaco.plan(*paths, **WEEK)) == {"O2": "08 08:20", "Ö1": "08 09:30"}


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (
            "id,hours,due,plant / A,8,2027-03-08,N / B,3,2027-03-08,S",
            {"where": "plant!=N"},
            {"B": "08 11:00"},
        ),
        (
            "id,hours,due,RequiredMachine / A,8,2027-03-08,1 / B,8,2027-03-08,2",
            {},
            {"A": "08 16:00", "B": "08 16:00"},
        ),
        (
            "id,hours,due,machine / A,4,2027-03-08,Press / B,4,2027-03-09,PRESS",
            {},
            {"A": "08 12:00", "B": "08 16:00"},
        ),
        (
            "id,hours,due / A,7.5,2027-03-09",
            {"shifts": "Mon-Fri 22:00-02:00 02:30-06:00"},
            {"A": "09 06:00"},
        ),
        (
            "id,hours,due / A,20,2027-03-09",
            {"shifts": "Mon-Fri 06:00-14:30 14:00-22:00"},
            {"A": "09 10:00"},
        ),
        (
            "id,hours,due,after / A,40,2027-03-12, / B,0,2027-03-12,A",
            {},
            {"A": "12 16:00", "B": "12 16:00"},
        ),
        ("id,hours,due / A,4,9999-12-31 / B,4,2027-03-08", {}, {"B": "08 12:00", "A": "08 16:00"}),
        (
            "id,hours,due / A,16,2027-06-25",
            {"origin": "2027-06-24", "holidays": "SE"},
            {"A": "28 16:00"},
        ),
        ("id,qty,pcs/h,due / A,1200,400,2027-03-08", {}, {"A": "08 11:00"}),
        ("id,qty,batch size,cycle time (min),due / A,25,10,45,2027-03-08", {}, {"A": "08 10:15"}),
        ("id,qty,open qty,min/pc,due / A,25,10,6,2027-03-08", {}, {"A": "08 09:00"}),
        (
            "id,hours,remaining hours,due / A,8,2,2027-03-08 / B,1,,2027-03-09",
            {},
            {"A": "08 10:00", "B": "08 11:00"},
        ),
        (
            "id,hours,due,estado / A,,2027-03-08,Terminado / B,3,2027-03-08,Abierto",
            {},
            {"B": "08 11:00"},
        ),
        (
            "id,hours,due,status / B,2,2027-03-08 10:00,Not started / A,4,2027-03-10,En cours",
            {},
            {"A": "08 12:00", "B": "08 14:00"},
        ),
        (
            "id,step,machine,hours,due,status / A,1,M,1,2027-03-08,started / "
            "A,1,N,2,2027-03-08,open / A,2,P,1,2027-03-08,open",
            {},
            {"A": "08 10:00"},
        ),
        (
            "Auftrag,AG,Maschine,Menge,tr (min),te (min),Liefertermin / "
            "A,20,M,10,30,3,2027-03-08 / A,10,N,10,5,1,2027-03-08",
            {},
            {"A": "08 09:15"},
        ),
        ("id,qty,minutes per 100 pcs,due / A,250,20,2027-03-08", {}, {"A": "08 08:50"}),
        ("id,qty,hours/1000,due / A,500,3,2027-03-08", {}, {"A": "08 09:30"}),
        ('id,qty,"hours per 1,000",due / A,500,3,2027-03-08', {}, {"A": "08 09:30"}),
        ("id,qty,hours per thousand,due / A,500,3,2027-03-08", {}, {"A": "08 09:30"}),
        (
            "id,run time,time unit,due / A,2,h,2027-03-08 10:00 / B,30,MIN,2027-03-08 11:00",
            {},
            {"A": "08 10:00", "B": "08 10:30"},
        ),
        (
            "id,setup,unit,run time,uom,due / A,10,min,2,h,2027-03-08 10:30 / "
            "B,,min,1,h,2027-03-08 12:00",
            {},
            {"A": "08 10:10", "B": "08 11:10"},
        ),
        ("id,quantity (kg),rate (kg/h),due / A,200,100,2027-03-08", {}, {"A": "08 10:00"}),
        (
            "id,op,machine,hours,wait (h),due / J1,J1_O10,M,1,0,2027-03-08 / "
            "J1,J1_O2,N,1,2,2027-03-08",
            {},
            {"J1": "08 12:00"},
        ),
        (
            "id,hours,due,actual end / A,8,2027-03-08,2027-03-05 / B,3,2027-03-08,",
            {},
            {"B": "08 11:00"},
        ),
        (
            "id,hours,due,Priorität / A,4,2027-03-08 12:00,niedrig / B,4,2027-03-08 12:00,hoch",
            {},
            {"B": "08 12:00", "A": "08 16:00"},
        ),
        (
            "id,hours,due,prio / A,4,2027-03-08 12:00,1 / B,4,2027-03-08 12:00,2",
            {"weights": "1=1,2=9"},
            {"B": "08 12:00", "A": "08 16:00"},
        ),
        (
            "id,machine,minutes,due / W,A,10,2027-03-08 / W,B,5,2027-03-08",
            {"repeats": "steps"},
            {"W": "08 08:15"},
        ),
        (
            "id,machine,minutes,due / W,A,10,2027-03-08 / W,B,5,2027-03-08",
            {"repeats": "choices"},
            {"W": "08 08:05"},
        ),
        (
            "id,operation,machine,hours,due / W,cut,A,1,2027-03-08 / "
            "W,weld,B,1,2027-03-08 / W,cut,A,1,2027-03-08",
            {},
            {"W": "08 11:00"},
        ),
        (
            "id,machine,hours,due / A,M,12,2027-03-13 / B,N,9,2027-03-13",
            {"origin": "2027-03-12", "open": "M=2027-03-13"},
            {"A": "13 12:00", "B": "15 09:00"},
        ),
        (
            "id,machine,hours,due / A,M,1,2027-03-13 / B,N,1,2027-03-13",
            {"closed": "m=2027-03-08"},
            {"B": "08 09:00", "A": "09 09:00"},
        ),
    ],
)
def test_lists_worked_out_by_hand(plan, text, options, expected):
    found = plan(text, **options)
    assert (ends(found), found.doubts) == (expected, [])


@pytest.mark.parametrize(
    ("text", "options", "doubt"),
    [
        ("id,hours,due / A,1,2027-03-01 / A,2,2027-03-01", {}, "--repeats"),
        ("id,hours,due,machine / A,1,2027-03-01,Press / B,1,2027-03-01,Press.", {}, "two machines"),
        ('id,hours,due,machine / A,1,2027-03-01,"Press, large"', {}, "taken as one machine"),
        ("id,hours,due,cell / A,1,2027-03-01,north", {}, "not used: 'cell'"),
        ("id,hours,due,on hold / A,1,2027-03-01,yes", {}, "not used: 'on hold'"),
        (
            "id,hours,due,status / A,1,2027-03-01,Parked",
            {},
            "unknown status in 'status' are planned: 'Parked'",
        ),
        (
            "id,step,machine,hours,due,status / A,1,M,1,2027-03-01,open / "
            "A,2,N,9,2027-03-01,started",
            {},
            "what it follows is not done",
        ),
        (
            "id,machine,hours,due,predecessors,status / A,M,1,2027-03-01,,open / "
            "B,N,9,2027-03-01,A,started",
            {},
            "what it follows is not done",
        ),
        (
            "id,step,rev,machine,hours,due / A,1,a,M,1,2027-03-01 / A,2,b,M,1,2027-03-01",
            {},
            "not used: 'rev'",
        ),
        ("id,hours,due,Outsourced / A,1,2027-03-01,Y", {}, "not used: 'Outsourced'"),
        ("id,qty,hours each,base qty,due / A,2,1,10,2027-03-01", {}, "not used: 'base qty'"),
        ("id,hours,teardown,due / A,2,1,2027-03-01", {}, "not used: 'teardown'"),
        ("id,hours,hours done,due / A,2,1,2027-03-01", {}, "not used: 'hours done'"),
        ("id,route,hours,due / A,Saw>Mill,1,2027-03-01", {}, "not used: 'route'"),
        ("id,hours,due,parent / A,1,2027-03-01, / B,1,2027-03-01,Z", {}, "named as parents"),
        ("id,hours,due,machine / A,1,2027-03-01,TBD", {}, "a machine of its own: 'TBD'"),
        ('id,hours,due,machine / A,"3,5",2027-03-01,"M1,M2"', {}, "a time for each of two"),
        ("id,step,hours,due / A,20,1,2027-03-01 / A,10A,1,2027-03-01", {}, "run as listed"),
        ("id,step,hours,due / A,1.1,1,2027-03-01 / A,1.10,1,2027-03-01", {}, "as one number"),
        ("id,step,lot,hours,due / A,1,a,1,2027-03-01 / A,1,b,1,2027-03-01", {}, "not used: 'lot'"),
        (
            "id,step,item,hours,due / A,1,a,1,2027-03-01 / A,1,b,1,2027-03-01",
            {},
            "not used: 'item'",
        ),
        (
            "id,order,machine,hours,due / 1,W,M,1,2027-03-01 / 2,W,N,1,2027-03-01",
            {},
            "not used: 'order'",
        ),
        ("id,step,hours,due / A,A-3,1,2027-03-01 / A,A-1,1,2027-03-01", {}, "run as listed"),
        ("id,step,machine,hours,due / A,1,M,0,2027-03-01 / A,1,N,1,2027-03-01", {}, "If 0 means"),
        ("id,hours,eligible,due / A,1,0,2027-03-01", {}, "not used: 'eligible'"),
        (
            "id,hours,forbidden machines,due / A,1,M,2027-03-01",
            {},
            "not used: 'forbidden machines'",
        ),
        (
            "id,hours,due,revised due date / A,1,2027-03-01,2027-03-02",
            {},
            "not used: 'revised due date'",
        ),
        (
            "id,hours,due,completion date / A,1,2027-03-01,2027-03-02 / B,1,2027-03-01,",
            {},
            "not used: 'completion date'",
        ),
        (
            "id,qty,open qty,total hours,due / A,10,5,4,2027-03-01",
            {},
            "not used: 'qty', 'open qty'",
        ),
        ("id,quantity (t),rate (kg/h),due / A,2,1,2027-03-01", {}, "count different things"),
        ("id,qty,length (m),speed (m/h),due / A,2,9,1,2027-03-01", {}, "count different things"),
        ("id,hours,time remaining until deadline (h),due / A,1,30,2027-03-01", {}, "not used"),
        ("id,step,minutes,shelf life (min),due / A,1,1,9,2027-03-01", {}, "not used: 'shelf life"),
        ("id,hours,after,lag (h),due / A,1,,,2027-03-01 / B,1,A,2,2027-03-01", {}, "'lag (h)'"),
        ("routing id,step,hours,due / A,1,1,2027-03-01 / A,2,1,2027-03-01", {}, "'routing id'"),
        ("id,seq,task,hours,due / A,0,a,1,2027-03-01 / A,0,b,1,2027-03-01", {}, "side by side"),
        ("id,step,hours,status,due / A,1,1,open,2027-03-01 / A,2,1,done,", {}, "earlier one is"),
        ("id,qty,total hours,due / A,2,1,2027-03-01", {"columns": "quantity=qty"}, "multiplied"),
        ("id,hours,due / A,16,2027-03-01", {"holidays": "GB", "origin": "2027-03-25"}, "GB-"),
        ("id,hours,due,工厂 / A,1,2027-03-01,甲", {}, "not used: '工厂'"),
        ("id,hours,due,% complete / A,1,2027-03-01,50", {}, "not used: '% complete'"),
        ("id,hours,due,priority / A,1,2027-03-01,Gold", {}, "'Gold' in 'priority' are not known"),
        ("id,hours,due,weight / A,1,2027-03-01,1250", {}, "If it is a mass"),
        ("id,hours,due / A,1,2027-03-01 00:00 / B,1,2027-03-01 09:00", {}, "at midnight"),
        ("id,duration,due / A,120:00,2027-03-01", {"time_unit": "minutes"}, "'120:00'"),
        ("id,hours,due / A,1,2027-03-01", {"holidays": "UA"}, "No holidays are known"),
        (
            "id,hours,due / A,1,2025-01-01",
            {"holidays": "CN", "origin": "2025-10-11"},
            "official working days: 2025-10-11",
        ),
    ],
)
def test_doubts_come_first_and_qualify_a_proof(plan, text, options, doubt):
    said = words(plan(text, **options))
    assert said.startswith("Doubt") and doubt in said
    assert "proved for the list as read" in said and "is proved." not in said


@pytest.mark.parametrize(
    ("texts", "options", "message"),
    [
        (["id,hours,due / A,1,2027-03-08"], {"where": "hours>=1"}, "no other operator"),
        (["id,hours,due / A,1,2027-03-08"], {"where": "hours==1"}, "no other operator"),
        (["Ref,Zq,Yq / A,4,2027-03-08"], {}, "columns='processing=Zq,due=Yq'"),
        (["id,qty,time,due / A,3,1,03/04/2027"], {}, "3 things are open"),
        (['A,Text,Ende,Last / 1,"PE 40 10 2,5 M",2027-03-08,3'], {}, "'Text', 'Ende', 'Last'"),
        (
            [
                "Order,Item,Due / 1,X,2027-03-08 / 2,Q,2027-03-08 / 3,R,2027-03-08",
                "Item,Hours / X,1",
            ],
            {},
            "t0.csv: t1.csv has no row for the 'Item' 'Q' (line 3), 'R' (line 4)",
        ),
        (
            ["Order,Item,Due / 1,X,2027-03-08", "Item,Hours / X,1 / X,2"],
            {},
            "would multiply the work",
        ),
        (
            ["id,step,machine,hours,due / A,2,M,1,2027-03-08 / A,1,M,1,2027-03-08"],
            {"keep_order": True},
            "circle: A step 2 before A step 1",
        ),
    ],
)
def test_refusals(plan, texts, options, message):
    with pytest.raises(pyaco.InputError, match=re.escape(message)):
        plan(*texts, **options)


def test_a_unit_in_a_due_header_counts(plan):
    found = plan("id,run_minutes,release_day,due_day / A,600,2,3", origin=None, shifts=None)
    assert (found.rows[0]["completion"], found.rows[0]["due"]) == (3480, 4320)


def test_an_overload_that_cannot_start_in_time_is_no_backward_window(plan):
    said = words(plan("id,step,machine,hours,due / A,1,M,10,2027-03-08 / A,2,N,12,2027-03-08"))
    assert "needs 12 h of N, but cannot start there before Tue 2027-03-09 10:00" in said


@pytest.mark.parametrize(
    ("header", "cells", "weights"),
    [
        ("priority", (0, 1), [2, 1]),
        ("rush", (0, 1), [1, 2]),
        ("priority score", (90, 10), [2, 1]),
        ("priority (5=highest)", (5, 1), [2, 1]),
        ("priority (1=highest)", (5, 1), [1, 2]),
        ("priority (1=low)", (5, 1), [2, 1]),
    ],
)
def test_a_header_may_say_which_way_priorities_go(plan, header, cells, weights):
    found = plan(f"id,hours,due,{header} / A,1,2027-03-08,{cells[0]} / B,1,2027-03-08,{cells[1]}")
    assert [order.weight for order in found.shop.orders] == weights


def test_wide_characters_keep_the_columns(plan):
    text = str(plan("id,step,machine,hours,due / A,1,锯床,1,2027-03-08 / A,2,Mill,1,2027-03-08"))
    wide, plain = (re.search(rf"^{name}( +)1 ", text, re.M)[1] for name in ("锯床", "Mill"))
    assert wide == plain


def test_long_text_in_the_workbook_wraps_in_a_row_with_room(plan):
    rows = " / ".join(f"{'W' * 40}{k},9,2027-03-08" for k in range(4))
    plan(f"id,hours,due / {rows}").write("plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    note = next(row[1] for row in book["Summary"] if row[0].value == "Plan")
    reason = book["Late"]["G2"]
    assert note.alignment.wrap_text and reason.alignment.wrap_text
    assert len(reason.value) > 90 and book["Late"].row_dimensions[2].height >= 30


def test_india_has_no_false_note(plan, recwarn):
    assert plan("id,hours,due / A,1,2027-03-08", holidays="IN").doubts == []
    assert [each for each in recwarn if each.category is not pyaco.InputNotice] == []


@pytest.mark.parametrize(
    ("hours", "count"), [(0.6667, 12), (float(np.float32(0.1)), 80), (8 / 7, 7)]
)
def test_rounding_is_never_lateness(hours, count):
    assert pyaco.plan([{"hours": hours, "due": "2027-03-08"}] * count, **WEEK).late_jobs == 0


def test_keeping_the_order_says_what_the_reason_leaves_out(plan):
    text = "id,hours,due / A,4,2027-03-12 / B,9,2027-03-08"
    assert "1 h late. That explains only a part of the 5 h" in words(plan(text, keep_order=True))


def test_changeovers_for_each_machine_follow_what_the_orders_use(plan, folder):
    rows = [["Machine", "From", "To", "Minutes"], ["B", "*", "*", 30]]
    rows += [["A", f"c{k}", f"c{k + 1}", 10] for k in range(3000)] + [["A", "c1", "c0", 99]]
    text = "id,machine,colour,hours,due"
    text += "".join(f" / {m}{k},{m},c{k},1,2027-03-08" for m in "ABC" for k in (0, 1))
    found = plan(text, as_text(rows))
    assert [row["changeover"] for row in found.rows] == [0, 1 / 6, 0, 0.5, 0, 0]
    assert [len(m.changeovers.families) for m in found.shop.machines if m.changeovers] == [2, 2]


def test_what_a_list_may_hold_can_be_written(folder):
    odd = {
        "lag note": -timedelta(minutes=90),
        "x": float("inf"),
        "y": "a\ud800\v_x0020_",
        "z": "<r>b</r>",
    }
    found = pyaco.plan(
        [{"machine": "😀" * 20, "hours": 1, "due": "2027-03-08", **odd}], **WEEK, columns="wait=_"
    )
    for name in ("plan.csv", "plan.json", "plan.xlsx"):
        found.write(name)
    assert ",-1:30:00,inf," in Path("plan.csv").read_text("utf-8")
    assert "Infinity" not in Path("plan.json").read_text()
    assert "😀" * 15 in openpyxl.load_workbook("plan.xlsx").sheetnames
    assert pyaco.plan("plan.xlsx", **WEEK, columns="wait=_").rows[0]["y"] == "a\\ud800\v_x0020_"
    with pytest.raises(pyaco.InputError, match="record 1: a cell is too long"):
        pyaco.plan([{"hours": 1, "due": 1, "note": "x" * 200_000}])


def test_a_duration_shown_in_days_and_hours(folder):
    def edit(sheet):
        sheet["A2"].number_format = 'd "days" h:mm'

    Path("a.xlsx").write_bytes(
        workbook(edit, Orders=[["duration", "due"], [1.25, date(2027, 3, 9)]])
    )
    assert pyaco.plan("a.xlsx", origin="2027-03-08").rows[0]["completion"] == datetime(
        2027, 3, 9, 6
    )


def test_a_plan_is_never_written_over_its_list(cli):
    cli("plan", "--example", "shop.xlsx")
    with pytest.raises(pyaco.InputError, match="it holds the jobs"):
        pyaco.plan("shop.xlsx", time_limit=0).write("shop.xlsx")


def test_check_shows_the_columns_the_joins_and_the_questions(cli, files):
    paths = files(as_text(ORDERS), as_text(ROUTES).replace("Minutes each", "Minutes"))
    said = " ".join(cli("plan", *paths, *FLAGS, "--check").out.split())
    assert "Minutes processing minutes each 3" in said and "Join t1.csv by 'Item'" in said
    assert "Question t1.csv: is 'Minutes' for one piece" in said and "plan starts" not in said


def test_settings_are_kept_and_a_flag_outranks_them(cli, files, folder, monkeypatch):
    paths = files(as_text(ORDERS), as_text(ROUTES))
    (folder / "kept").mkdir()
    first = cli("plan", paths[0], *FLAGS, paths[1], "--save-settings", "kept/shop.toml").out
    monkeypatch.chdir("kept")
    assert cli("plan", "--settings", "shop.toml").out == first
    assert "starts at Tue" in cli("plan", "--settings", "shop.toml", "--from", "2027-03-09").out
    Path("shop.toml").write_text('seed = 1\nshfits = "Mon 8-9"\n')
    said = cli("plan", "--settings", "shop.toml", status=2).err
    assert "shop.toml, line 2: the key 'shfits' is unknown. Is it 'shifts'?" in said


def test_a_machine_that_is_down_is_a_doubt(plan):
    park = "Machine,Work centre,Status / M1,Mills,Active / M2,Mills,Down"
    (doubt,) = plan("id,work centre,hours,due / A,Mills,1,2027-03-08", park).doubts
    assert "'Status' in t1.csv" in doubt


@pytest.mark.parametrize("header", ["Machine,Alternative machine", "WorkCenter,AltWorkCenter"])
def test_a_second_column_of_machines_adds_choices(plan, header):
    found = plan(f"Order,{header},Hours,Due / A,L1,,4,2027-03-08 / B,L1,L2,5,2027-03-08")
    assert ends(found) == {"A": "08 12:00", "B": "08 13:00"} and not found.doubts


def test_numbered_columns_of_machines_are_a_question(plan):
    with pytest.raises(pyaco.InputError, match="both 'Machine 1' and 'Machine 2'"):
        plan("Order,Machine 1,Machine 2,Hours,Due / A,L1,L3,4,2027-03-08 / B,L2,L4,5,2027-03-08")


@pytest.mark.parametrize(
    ("name", "is_doubted"),
    [(name, True) for name in ("Saw -> Mill", "Saw→Mill", "M1/M2", "M1 M2", "M1 or M2", "M1-M2")]
    + [(name, False) for name in ("Saw 2", "CNC-01", "3-4", "Hall A/Saw", "Cut and fold")],
)
def test_a_name_that_seems_several_machines_is_a_doubt(plan, name, is_doubted):
    found = plan(f"Order,Machine,Hours,Due / A,{name},4,2027-03-08 / B,Saw,5,2027-03-08")
    assert any("planned as one machine" in doubt for doubt in found.doubts) == is_doubted


@pytest.mark.parametrize(("efficiency", "doubts"), [("0.8", 1), ("", 0)])
def test_a_machines_efficiency_is_a_doubt(plan, efficiency, doubts):
    machines = f"Machine,Work centre,Efficiency / L1,Lathes, / L2,Lathes,{efficiency}"
    found = plan("Order,Work centre,Hours,Due / A,Lathes,4,2027-03-08", machines)
    assert ["'Efficiency'" in doubt for doubt in found.doubts] == [True] * doubts


@pytest.mark.parametrize(("third_follows", "hour"), [("T2", 11), ("T1", 9)])
def test_named_steps_run_by_their_predecessors(plan, third_follows, hour):
    found = plan(
        "Task ID,Job ID,Machine,Hours,Predecessor,Due / T2,J,B,2,T1,2027-03-08"
        f" / T3,J,C,3,{third_follows},2027-03-08 / T1,J,A,1,,2027-03-08"
    )
    assert {row["step"]: row["start"].hour for row in found.rows} == {"T1": 8, "T2": 9, "T3": hour}
    assert found.doubts == []


def test_one_doubt_names_every_unused_column_in_full(plan):
    names = [f"{'z' * 80}{k}" for k in range(30)]
    harmless = "Customer name,Kundennummer,Unit price (EUR),Descripción,Item,empty"
    text = f"id,hours,{harmless},{','.join(names)} / A,1,a,1,2,b,c,{',x' * 30}"
    (doubt,) = plan(text, objective="makespan").doubts
    assert re.findall("'(.*?)'", doubt) == names


def test_a_sheet_that_is_not_read_is_a_doubt(folder):
    Path("a.xlsx").write_bytes(workbook(Orders=[["p", "d"], [1, 2]], Stock=[["x", "y"], [1, 2]]))
    (doubt,) = pyaco.read_shop("a.xlsx").doubts
    assert "the sheet 'Stock'" in doubt


@pytest.mark.parametrize(("repeats", "value"), [(None, 11), ("choices", 4)])
def test_a_column_for_each_machine_gets_a_query(files, repeats, value):
    paths = files("Job,Time on M1,Time on M2,M3 / A,3,4, / B,2,5,")
    found = pyaco.plan(*paths, repeats=repeats)
    assert (found.value, len(found.doubts)) == (value, repeats is None)


def test_no_suggestion_drops_every_row_or_offers_a_mass_as_a_time(plan):
    assert "--where" not in plan("id,hours,status / A,1,Parked").doubts[0]
    with pytest.raises(pyaco.InputError, match="processing=Zq"):
        plan("id,Coil (kg),Zq,due / A,900,3,2027-03-08")


TAILLARD = "3 2 4\n4 1 1\n{}1 2 3\n2 1 3\n"
TITLED = " +++\n instance {}\n +++\n Somebody's 1x2 instance\n 1 2\n 0 3 1 {}\n"


@pytest.mark.parametrize(
    ("text", "instance", "value"),
    [
        ("2 3\n" + TAILLARD.format(""), None, 10),
        ("Jobs, machines, seed\n2 3 84 39 10 9\nTimes\n" + TAILLARD.format("Machines\n"), None, 10),
        ("Two shops\n" + TITLED.format("a", 2) + TITLED.format("b", 5) + " EOF\n", "b", 8),
    ],
)
def test_taillards_matrices_and_titled_blocks(folder, text, instance, value):
    Path("shop.txt").write_text(text)
    assert pyaco.plan("shop.txt", instance=instance).value == value
