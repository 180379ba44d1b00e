from datetime import date, datetime, time, timedelta

import openpyxl
import pytest
from workbooks import repacked, workbook

import pyaco
from pyaco import InputError, Instance
from pyaco._io.schedules import read_schedule

CLEAN = Instance([4, 2.5], [0, 1], [8, -3], ["007", "b"])
ROWS = [["Entrega", "Trabajo", "p", "r"], [8, "007", 4, 0], [-3, "b", 2.5, 1]]


@pytest.mark.parametrize(
    "rows",
    [
        ROWS,
        [["Orders"], [], *([None, *row] for row in ROWS), [], [None, " "]],
        [ROWS[0], ["8", " 007 ", "4", 0, None, "a remark"], [], [-3, "b", "2,5", 1]],
        [["007", 4, 0, 8], ["b", 2.5, 1, -3]],
    ],
)
@pytest.mark.filterwarnings("ignore:.*(left out row|not used)")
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


def test_a_schedule_among_other_sheets(tmp_path):
    path, order = tmp_path / "plan.xlsx", [["id"], ["b"], ["007"]]
    path.write_bytes(workbook(jobs=ROWS, Schedule=order, notes=[["Read me"]]))
    assert read_schedule(path, CLEAN).sequence == ["b", "007"]
    path.write_bytes(workbook(jobs=ROWS, plan=order))
    with pytest.raises(InputError, match="Name the right one 'schedule'"):
        read_schedule(path, CLEAN)


def test_choosing_a_sheet(read):
    with pytest.warns(pyaco.InputNotice, match="sheets not read: 'notes' "):
        assert read(workbook(notes=[["Read me"]], empty=[], jobs=ROWS)) == CLEAN
    two = workbook(old=ROWS[:2], new=ROWS)
    assert read(two, sheet="NEW") == read(two, sheet=2) == CLEAN
    with pytest.raises(InputError, match=r"\['old', 'new'\].*sheet="):
        read(two)
    with pytest.raises(InputError, match="no sheet 'x'"):
        read(two, sheet="x")


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (None, "empty"),
        ("=1+1", "never calculated"),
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
        (lambda xml: xml.replace(b'<c r="D3"', b'<c r="XFD3"'), "limit of 1,000 cells"),
        (lambda xml: xml.replace(b'<c r="D3"', b'<c r="A3"'), "out of order"),
    ],
)
def test_damaged_and_oversized_workbooks(read, monkeypatch, change, message):
    monkeypatch.setattr("pyaco._io.formats.xlsx_book.MAX_BYTES", 1_000_000)
    monkeypatch.setattr("pyaco._io.formats.xlsx_book.MAX_CELLS", 1000)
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


def test_the_1904_calendar(read):
    def on_a_mac(sheet):
        sheet.parent.epoch = datetime(1904, 1, 1)

    data = workbook(on_a_mac, jobs=[["p", "r", "d"], [1, date(2026, 4, 3), date(2026, 4, 5)]])
    assert read(data, time_unit="days").origin == datetime(2026, 4, 3)


def test_cells_as_other_programs_write_them(read):
    """With a prefix and no addresses; with a formula, runs of text and a phonetic guide."""

    def text(*runs):
        pieces = "".join(f"<x:r><x:t>{run}</x:t></x:r>" for run in runs)
        return f'<x:c t="inlineStr"><x:is>{pieces}<x:rPh><x:t>no</x:t></x:rPh></x:is></x:c>'

    def number(value):
        return f"<x:c>\n <x:f>1+1</x:f>\n <x:v>{value}</x:v>\n</x:c>"

    rows = [
        [text("i", "d"), text("p"), "<x:c/>", text("r"), text("d")],
        [text("_x0030_07"), number("4.0"), "<x:c/>", number(0), '<x:c t="str"><x:v>8</x:v></x:c>'],
        [text("b"), number("25E-1"), "<x:c/>", number(1), number(-3)],
    ]
    body = "".join(f"<x:row>{''.join(row)}</x:row>" for row in rows)
    sheet = f'<x:worksheet xmlns:x="main"><x:sheetData>{body}</x:sheetData></x:worksheet>'
    assert read(repacked(workbook(jobs=ROWS), lambda _: sheet)) == CLEAN
