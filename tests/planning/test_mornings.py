"""What a planner reads and prints."""

import re
from pathlib import Path

import openpyxl
import pytest

import pyaco
from pyaco._cli import main

pytestmark = pytest.mark.filterwarnings("ignore::pyaco.InputNotice")

HEADER = [
    "Order",
    "Customer",
    "Description",
    "Quantity",
    "Step",
    "Machine",
    "Minutes each",
    "Operator",
    "Due",
]
ROWS = [
    ["A", "North", "Bolt M8", 60, 10, "Saw", 6, "Ann", "2027-03-12"],
    ["A", "North", "Bolt M8", 60, 20, "Mill", 3, None, "2027-03-12"],
    ["B", "=South", "Nut", 90, 10, "Saw", 10, "Ann", "2027-03-30"],
    ["C", "West", "Pin", 10, 10, "Saw", 6, "Ann", "2027-03-30"],
]


@pytest.fixture
def plan(tmp_path):
    """It starts on a Friday. A is cut until 14:00 and milled into Monday; B takes until Tuesday."""
    (tmp_path / "Resources.csv").write_text("Resource,Count\nAnn,1\n")
    rows = [dict(zip(HEADER, row, strict=True)) for row in ROWS]
    hours = {"origin": "2027-03-12", "shifts": "Mon-Fri 08:00-16:00"}
    return pyaco.plan(rows, tmp_path / "Resources.csv", keep_order=True, **hours)


def sheet_of(plan, path, title, **options):
    plan.write(path / "plan.xlsx", **options)
    return openpyxl.load_workbook(path / "plan.xlsx")[title]


def test_a_late_order_is_told_in_dates(plan, tmp_path):
    assert plan.orders[0].lateness == 60  # minutes of working time
    lines = str(plan).splitlines()
    assert lines[0] == "1 of 3 orders is late: A for North, by 3 days."
    assert re.split(r"  +", lines[2].strip())[:5] == [
        "A",
        "North",
        "Fri 2027-03-12",
        "Mon 2027-03-15",
        "3 days",
    ]
    assert list(sheet_of(plan, tmp_path, "Late").values)[1][-2:] == (3, "North")
    assert "perhaps" not in str(list(sheet_of(plan, tmp_path, "Summary").values))


def test_orders_of_one_step_come_from_nowhere(tmp_path):
    (tmp_path / "Resources.csv").write_text("Resource,Count\nAnn,1\n")
    rows = [dict(zip(HEADER, row, strict=True)) for row in ROWS[2:]]
    plan = pyaco.plan(rows, tmp_path / "Resources.csv", origin="2027-03-12")
    header = list(sheet_of(plan, tmp_path, "Lists by machine").values)[1]
    assert header == ("order", "step", "what", "quantity", "people", "start", "end")


def test_the_lists_cover_two_working_days(plan, tmp_path):
    sheet = sheet_of(plan, tmp_path, "Lists by machine")
    rows = [[cell for cell in row if cell] for row in sheet.values]
    header = ["order", "step", "what", "quantity", "people", "start", "end", "from", "to"]
    assert rows == [
        ["Saw: Fri 2027-03-12 to Mon 2027-03-15"],
        header,
        [
            "A",
            "10",
            "Bolt M8",
            "60",
            "Ann",
            "Fri 12 Mar 08:00",
            "Fri 12 Mar 14:00",
            "first step",
            "Mill",
        ],
        [
            "B",
            "10",
            "Nut",
            "90",
            "Ann",
            "Fri 12 Mar 14:00",
            "Tue 16 Mar 13:00",
            "first step",
            "finished",
        ],
        ["Mill: Fri 2027-03-12 to Mon 2027-03-15"],
        header,
        ["A", "20", "Bolt M8", "60", "Fri 12 Mar 14:00", "Mon 15 Mar 09:00", "Saw", "finished"],
    ]
    assert [each.id for each in sheet.row_breaks.brk] == [4]


def test_the_days_and_the_columns_can_be_chosen(plan, tmp_path):
    sheet = sheet_of(
        plan,
        tmp_path,
        "Lists by person",
        list_days=3,
        list_columns="Order, machine,customer,Minutes each",
    )
    assert list(sheet.values)[2:] == [
        ("A", "Saw", "North", "6"),
        ("B", "Saw", "=South", "10"),
        ("C", "Saw", "West", "6"),
    ]
    assert sheet["C4"].data_type == "s"
    with pytest.raises(pyaco.InputError, match="no column 'colour'"):
        plan.write(tmp_path / "plan.html", list_columns=["colour"])
    with pytest.raises(pyaco.InputError, match="list_days"):
        plan.write(tmp_path / "plan.html", list_days=0)


def test_no_sheet_prints_below_nine_points(tmp_path):
    wide = {f"Note {k}": "some words " * 20 for k in range(12)}
    rows = [{"id": k, "hours": 1, "due": "2027-03-08", **wide} for k in range(30)]
    pyaco.plan(rows, origin="2027-03-08").write(
        tmp_path / "plan.xlsx", list_columns=["order", *wide]
    )
    for sheet in openpyxl.load_workbook(tmp_path / "plan.xlsx").worksheets[:-1]:
        fits = sheet.sheet_properties.pageSetUpPr and sheet.sheet_properties.pageSetUpPr.fitToPage
        columns = [each for each in sheet.column_dimensions.values() if not each.hidden]
        points = sum(each.width * (each.max - each.min + 1) for each in columns) * 7 * 0.75
        scale = min((11 - 0.8) * 72 / points, 1) if fits else sheet.page_setup.scale / 100
        is_one_page_wide = points * scale <= (11 - 0.8) * 72
        assert 11 * scale >= 9 and (is_one_page_wide or "Lists" not in sheet.title), sheet.title


def test_a_morning_with_a_saved_mapping_fits_a_screen(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines = [
        f"O{k},Customer {k},M{k % 4},{1 + k % 5}.0001,2027-03-{8 + k % 3:02}" for k in range(60)
    ]
    Path("orders.csv").write_text("\n".join(["Order,Customer,Machine,Hours,Due", *lines]))
    first = ["orders.csv", "--shifts", "Mon-Fri 8-16", "--save-settings", "shop.toml"]
    assert main(["plan", *first, "--from", "2027-03-08", "-o", "monday.json"]) == 0
    capsys.readouterr()
    again = ["--from", "2027-03-09", "--previous", "monday.json", "--closed", "M1=2027-03-09"]
    assert main(["plan", "--settings", "shop.toml", *again]) == 0
    said = "".join(capsys.readouterr())
    assert len(said.splitlines()) <= 25
    assert "M1 on 2027-03-09" in said and not re.search(r"\d\d:\d\d:\d\d", said)


def test_no_order_needs_no_time():
    rows = [{"id": "A", "hours": 0, "release": "2027-03-10", "due": "2027-03-08"}]
    text = " ".join(str(pyaco.plan(rows, origin="2027-03-08")).split())
    assert "cannot start before" in text and "needs 0" not in text
