import csv
import json
import re
from datetime import date, datetime, time
from pathlib import Path

import openpyxl
import pytest
from workbooks import workbook

import pyaco

pytestmark = pytest.mark.filterwarnings("ignore::pyaco.InputNotice")

ORDERS = [
    ["Order", "Machine", "Colour", "Hours", "Due"],
    ["a", "Saw", "red", 6, date(2027, 3, 22)],
    ["b", "Saw", "blue", 3, date(2027, 3, 26)],
    ["c", "Lathe", "red", 2, date(2027, 3, 26)],
]
SPANISH = """Nº Pedido;Cliente;Máquina;Horas;Fecha entrega;Nota
007;=1+1;Torno/1;2,5;22/03/2027;-5
008;Peña;Torno/1;8;22/03/2027;#N/A
009;$x$;Summary;1;23/03/2027;
"""
FLAGS = ["--from", "2027-03-22", "--shifts", "Mon-Fri 07:00-15:00"]


@pytest.fixture
def ends(folder):
    """The completions of a, b and c, as day of the month and time."""

    def planned(options=None, **sheets):
        (folder / "orders.xlsx").write_bytes(workbook(Orders=ORDERS, **sheets))
        rows = pyaco.plan("orders.xlsx", origin="2027-03-22", **options or {}).rows
        return [f"{row['completion']:%d %H:%M}" for row in rows]

    return planned


@pytest.mark.parametrize(
    "rows",
    [
        [["Mon-Fri 08:00-12:00 13:00-16:00"]],
        [["Days", "From", "To"], ["Mon-Fri", time(8), time(12)], ["Mon-Fri", "13:00", "16:00"]],
        [
            ["Turno", "Días", "Inicio", "Fin"],
            ["Mañana", "Lun-Vie", 8, 12],
            ["Tarde", "Lun-Vie", 13, 16],
        ],
        [["Working hours"], [], ["Mo-Do", time(8), time(12), time(13), time(16)]],
        [["Machine", "Mon", "Tue", "Wed"], ["*", "8-12 13-16", "8:00-12:00", "-"]],
    ],
)
def test_ways_to_write_the_shifts(ends, rows):
    assert ends(Shifts=rows) == ["22 15:00", "23 10:00", "22 10:00"]


def test_sheets_for_each_machine_and_flags_that_outrank_them(ends):
    sheets = {
        "Turnos": [
            ["Máquina", "Días", "Horas"],
            [None, "Lun-Vie", "8-16"],
            ["lathe", "Mié", "6-14"],
        ],
        "Closed days": [["Machine", "Date", "Why"], ["Saw", date(2027, 3, 23), "service"]],
        "Changeovers": [["from", "to", "time (min)"], ["*", "*", 30]],
    }
    assert ends(**sheets) == ["22 14:00", "24 09:30", "24 08:00"]
    flags = {"shifts": "daily 0-24", "closed": [], "changeover_time": 1}
    with pytest.warns(pyaco.InputNotice, match="shifts= outranks 'Turnos'"):
        assert ends(flags, **sheets) == ["22 06:00", "22 10:00", "22 02:00"]


@pytest.mark.parametrize(
    ("rows", "end"),
    [
        ([[date(2027, 3, 22)]], "23 06:00"),
        ([["From", "To"], [datetime(2027, 3, 22), datetime(2027, 3, 23)]], "24 06:00"),
        ([["22/03/2027 - 23/03/2027"]], "24 06:00"),
        ([[datetime(2027, 3, 22, 1), datetime(2027, 3, 22, 3, 30)]], "22 08:30"),
        ([["Day", "From", "To"], [date(2027, 3, 22), time(1), time(3, 30)]], "22 08:30"),
        ([[date(2027, 3, 22), "01:00-03:30"]], "22 08:30"),
    ],
)
def test_ways_to_write_closed_time(ends, rows, end):
    assert ends(Closed=rows)[0] == end


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"Shifts": [["Mon", "8-16"], ["Tue", time(8)]]}, "row 2: shifts: '08:00' is neither"),
        ({"Shifts": [["Mon", "8-16"], ["Tux", "8-16"]]}, "row 2: shifts: 'tux' is not a weekday"),
        ({"Shifts": [["Days", "Hours"], ["Mon", None], ["Tue", "8-16"]]}, "row 2: shifts: 'Mon'"),
        ({"Shifts": [["Saw", "Mon", "8-16"]]}, "row 1: what is 'Saw'?"),
        (
            {"Shifts": [["Machine", "When"], ["Saw", "Mon 8-16"]]},
            "no shifts for the machine 'Lathe'",
        ),
        ({"Closed": [["Date"], [date(2027, 3, 22)], ["Easter"]]}, "row 3: closed: 'Easter'"),
        ({"Closed": [["Date"], ["Easter"]]}, "row 2"),
        ({"Closed": [[date(2027, 3, 22), date(2027, 3, 1)]]}, "row 1: closed: the range"),
    ],
)
def test_faults_in_the_sheets(ends, sheets, message):
    with pytest.raises(pyaco.InputError, match=re.escape(message)):
        ends(**sheets)


def test_the_example_plans_and_is_never_written_over(cli):
    cli("plan", "--example", "shop.xlsx")
    printed = cli("plan", "shop.xlsx")
    assert "10 orders on 7 machines" in printed.out and "Doubt" not in printed.out
    assert "changeovers" in printed.out and "not read" not in printed.err
    assert "it exists" in cli("plan", "--example", "shop.xlsx", status=2).err
    assert "holds the jobs" in cli("plan", "shop.xlsx", "-o", "shop.xlsx", status=2).err


@pytest.fixture
def spanish(folder):
    (folder / "pedidos.csv").write_bytes(SPANISH.encode("cp1252"))
    return "pedidos.csv"


def test_csv_and_json_carry_the_lists_own_columns(cli, folder, spanish):
    document = json.loads(cli("plan", spanish, *FLAGS, "-o", "plan.csv", "--json").out)
    header, *rows = csv.reader((folder / "plan.csv").read_text("utf-8-sig").splitlines())
    assert header[:6] == ["machine", "id", "start", "completion", "due", "lateness"]
    assert header[8:] == SPANISH.splitlines()[0].split(";")
    assert rows[2][:6] == [
        *("Summary", "009", "2027-03-22 07:00:00", "2027-03-22 08:00:00"),
        *("2027-03-24 00:00:00", "-15"),
    ]
    assert sorted(row[8:] for row in rows)[0] == [
        "007",
        "'=1+1",
        "Torno/1",
        "2,5",
        "22/03/2027",
        "-5",
    ]
    assert {row["Cliente"] for row in document["orders"]} == {"=1+1", "Peña", "$x$"}
    why = document["machines"][0]["explanation"]
    assert (why["orders"], why["work"], why["available"]) == (["007", "008"], 10.5, 8)


def test_the_workbook(cli, spanish):
    cli("plan", spanish, *FLAGS, "--timezone", "Europe/Madrid", "--keep-order", "-o", "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    assert book.sheetnames == [
        "Summary",
        "Orders",
        "Late",
        "Lists by machine",
        "Summary (2)",
        "Torno_1",
        "Record",
        "pyaco state",
    ]
    assert book["pyaco state"].sheet_state == "hidden"
    header, first, second = book["Torno_1"].rows
    assert [cell.value for cell in header[5:8]] == ["lateness (h)", "work (h)", "changeover (h)"]
    assert [cell.value for cell in first[1:6]] == [
        *("007", datetime(2027, 3, 22, 7), datetime(2027, 3, 22, 9, 30)),
        *(datetime(2027, 3, 22), -5.5),
    ]
    assert [(cell.value, cell.data_type) for cell in (first[9], second[13])] == [
        ("=1+1", "s"),
        ("#N/A", "s"),
    ]
    assert [row[0].fill.fill_type for row in (first, second)] == [None, "solid"]
    assert book["Torno_1"].freeze_panes == "A2"


@pytest.mark.parametrize("name", ["plan.csv", "plan.tsv", "plan.xlsx", "plan.json"])
@pytest.mark.parametrize(
    "text", [SPANISH, "id,duration (min),due\nb,90,2027-03-23\na,30,2027-03-22 10:00\n"]
)
def test_a_plan_can_be_planned_again(cli, folder, name, text):
    (folder / "list.csv").write_text(text, "utf-8")
    cli("plan", "list.csv", *FLAGS, "-o", name, "-o", "first.csv")
    cli("plan", name, *FLAGS, "--keep-order", "-o", "second.csv")
    first, second = ((folder / f"{each}.csv").read_text("utf-8") for each in ("first", "second"))
    if name == "plan.xlsx":  # which sorts the machines, and has numbers and dates for their text
        first, second = (
            sorted(row[:8] for row in csv.reader(t.splitlines())) for t in (first, second)
        )
    assert second == first


def test_a_row_moved_to_another_machine_in_one_column_only_is_refused(cli, folder, spanish):
    cli("plan", spanish, *FLAGS, "-o", "plan.csv")
    path = folder / "plan.csv"
    path.write_bytes(path.read_bytes().replace(b"\nSummary", b"\nTorno/1"))
    assert "line 4: is the machine 'Torno/1' or 'Summary'?" in cli("plan", path, status=2).err


def test_the_chart_has_a_row_for_each_of_a_few_orders_or_else_a_lane_for_each_machine(cli, spanish):
    cli("plan", spanish, *FLAGS, "--plot", "plan.png")
    assert Path("plan.png").read_bytes().startswith(b"\x89PNG")
    orders = [
        {"machine": "$A$" if k < 3 else "B", "family": k % 2, "hours": 5, "due": "2027-03-23"}
        for k in range(200)
    ]
    options = {"shifts": "Mon-Fri 7-15", "origin": "2027-03-22", "changeover_time": 1}
    figure = pyaco.plan(orders[:6], **options).plot()
    assert [ax.get_title("left")[:3] for ax in figure.axes] == ["$A$", "B. "]
    figure = pyaco.plan(orders, time_limit=0, **options).plot()
    figure.canvas.draw()
    (ax,) = figure.axes
    assert [label.get_text() for label in ax.get_yticklabels()] == ["$A$", "B"]
    drawn = {each.get_label().split()[0]: each for each in ax.collections}
    assert drawn.keys() == {"closed", "changeover", "late", "on"}
    for path in drawn["late"].get_paths():  # all within 07:00 and 15:00 of one day
        days = path.vertices[:, 0]
        assert 6.99 < 24 * (days.min() % 1) <= 24 * (days.max() - days.min() // 1) < 15.01


@pytest.mark.parametrize("text", ["😀" * 20_000, "'" + "x" * 32_766])
def test_a_cell_that_a_spreadsheet_would_cut_is_refused(folder, text):
    found = pyaco.plan([{"p": 1, "d": 1, "note": text}])
    with pytest.raises(pyaco.InputError, match=r"plan\.xlsx: a workbook cannot hold"):
        found.write("plan.xlsx")
    pyaco.plan([{"p": 1, "d": 1, "note": "😀" * 16_383}]).write("plan.xlsx")
    assert openpyxl.load_workbook("plan.xlsx")["Plan"]["K2"].value == "😀" * 16_383


def test_the_floor_sees_the_flow_the_rest_and_no_empty_list(folder):
    (folder / "list.csv").write_text(
        "Job,Step,Machine,Qty,Qty made,Minutes each,Due\n"
        "A,1,Saw,600,200,1,2027-03-08\nA,2,Mill,600,0,2,2027-03-08\n"
        "A,3,Assembly,600,0,1,2027-03-08\n"
    )
    plan = pyaco.plan("list.csv", shifts="Mon-Fri 08:00-16:00", origin="2027-03-08")
    plan.write("plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    summary = [row[:2] for row in book["Summary"].values]
    assert summary[0] == ("Verdict", "1 of 1 order is late: A, by 4 days.")
    assert [row[0] for row in summary[2:6]] == ["machine", "Saw", "Mill", "Assembly"]
    lists = book["Lists by machine"]
    assert [row[0].partition(":")[0] for row in lists.values] == [
        "Saw",
        "order",
        "A",
        "Mill",
        "order",
        "A",
    ]
    assert "400" in list(lists.values)[2]
    fits = lists.sheet_properties.pageSetUpPr
    assert [each.id for each in lists.row_breaks.brk] == [3] and not (fits and fits.fitToPage)
