import io
import zipfile
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest

import pyaco
from pyaco import InputError, Instance

CLEAN = Instance([4, 2.5], [0, 1], [8, -3], ["007", "b"])
ROWS = [["Entrega", "Trabajo", "p", "r"], [8, "007", 4, 0], [-3, "b", 2.5, 1]]


def workbook(edit=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(sheet)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def repacked(data, change):
    out = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "sheet1" in name else old.read(name))
    return out.getvalue()


@pytest.mark.parametrize(
    "rows",
    [
        ROWS,
        [["Orders"], [], *([None, *row] for row in ROWS), [], [None, " "]],
        [ROWS[0], ["8", " 007 ", "4", 0, None, "a remark"], [], [-3, "b", "2,5", 1]],
        [["007", 4, 0, 8], ["b", 2.5, 1, -3]],
    ],
)
def test_layouts(read, rows):
    assert read(workbook(jobs=rows)) == CLEAN


def test_an_id_is_read_as_it_is_shown(read):
    def pad(sheet):
        sheet["B2"], sheet["B2"].number_format = 7, "000"

    assert read(workbook(pad, jobs=ROWS)) == CLEAN


def test_dates_and_durations(read):
    rows = [
        ["p", "r", "d"],
        [time(1, 30), date(2026, 4, 3), datetime(2026, 4, 3, 6)],
        [timedelta(hours=25), "2026-04-04", date(2026, 4, 6)],
    ]
    expected = Instance([1.5, 25], [0, 24], [6, 72], origin=datetime(2026, 4, 3), time_unit="hours")
    assert read(workbook(jobs=rows), time_unit="hours") == expected


def test_choosing_a_sheet(read):
    assert read(workbook(notes=[["Read me"]], empty=[], jobs=ROWS)) == CLEAN
    two = workbook(old=ROWS[:2], new=ROWS)
    assert read(two, sheet="NEW") == read(two, sheet=2) == CLEAN
    with pytest.raises(InputError, match=r"\['old', 'new'\].*--sheet"):
        read(two)
    with pytest.raises(InputError, match="no sheet 'x'"):
        read(two, sheet="x")


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (None, "empty"),
        ("=1+1", "empty"),
        (True, "not a finite"),
        (date(2026, 1, 1), "not a finite"),
    ],
)
def test_errors_name_the_sheet_and_the_row(read, cell, cause):
    with pytest.raises(InputError, match=f"sheet 'jobs', row 4: .*{cause}"):
        read(workbook(jobs=[*ROWS, [1, "c", cell, 0]]))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda xml: xml[:200], "not a readable xlsx"),
        (lambda xml: b'<!DOCTYPE x [<!ENTITY a "b">]>' + xml, "entities"),
        (lambda xml: xml + b" " * 2_000_000, "unpacks to more than"),
        (lambda xml: xml.replace(b'<row r="3"', b'<row r="99999999999"'), "limit of"),
    ],
)
def test_damaged_and_oversized_workbooks(read, monkeypatch, change, message):
    monkeypatch.setattr("pyaco._formats.xlsx.MAX_BYTES", 1_000_000)
    monkeypatch.setattr("pyaco._formats.xlsx.MAX_ROWS", 1000)
    with pytest.raises(InputError, match=message):
        read(repacked(workbook(jobs=ROWS), change))


def test_an_old_workbook_is_named_as_such(read):
    with pytest.raises(InputError, match="Save it as plain xlsx"):
        read(b"\xd0\xcf\x11\xe0" + bytes(100))


def test_ids_are_written_as_text_and_dates_as_dates(tmp_path):
    jobs = Instance(
        [1, 1], [0, 0], [1, 2], ["=1+1", "007"], origin=datetime(2026, 4, 3), time_unit="days"
    )
    pyaco.write(pyaco.solve(jobs, "edd"), tmp_path / "plan.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "plan.xlsx").active
    assert [(cell.value, cell.data_type) for cell in sheet["A"]] == [
        ("id", "s"),
        ("=1+1", "s"),
        ("007", "s"),
    ]
    assert sheet["C3"].value == datetime(2026, 4, 5)
