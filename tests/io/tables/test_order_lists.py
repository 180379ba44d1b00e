"""The habits of real order lists, each in CSV and in xlsx. Every answer is worked out by hand."""

import csv
import io
import json
import re
import warnings
from datetime import date, datetime, time, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT
from workbooks import repacked, workbook

import pyaco
from pyaco import InputError, InputNotice, Instance

HEADER = ["Order", "Duration", "Release", "Due"]
ROWS = [["K1", 4, 0, 9], ["K2", 2, 1, 4], ["K3", 3, 2, 12]]
JOBS = Instance([4, 2, 3], [0, 1, 2], [9, 4, 12], ["K1", "K2", "K3"])
MAY_4 = datetime(2026, 5, 4)
DATED = Instance([1.5, 30], [0, 6], [48, 24], ["K1", "K2"], origin=MAY_4, time_unit="hours")
DATES = [["2026-05-04", "2026-05-06"], ["2026-05-04 06:00", "2026-05-05"]]


def as_csv(rows, separator=","):
    out = io.StringIO()
    csv.writer(out, delimiter=separator).writerows(rows)
    return out.getvalue().encode()


def noted(data, **options):
    """The jobs, and the one note or none."""
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        jobs = pyaco.read(io.BytesIO(data) if isinstance(data, bytes) else data, **options)
    assert [note.category for note in notes] in ([], [InputNotice])
    return jobs, str(notes[0].message) if notes else ""


@pytest.fixture(params=["csv", "tsv", "xlsx"])
def save(request):
    if request.param == "xlsx":
        return lambda rows: workbook(jobs=rows)
    return lambda rows: as_csv(rows, "," if request.param == "csv" else "\t")


def beside(name, cells, rows=(HEADER, *ROWS)):
    return [[*row, cell] for row, cell in zip(rows, [name, *cells], strict=True)]


def dated(durations=(1.5, 30), dates=DATES, duration="Duration (h)", word=" date"):
    header = ["Order", duration, f"Release{word}", f"Due{word}"]
    return [header, *([f"K{k + 1}", durations[k], *dates[k]] for k in range(2))]


SAME_JOBS = {
    "clean": ([HEADER, *ROWS], {}, "^$"),
    "wrapped": ([["Job\nno.", "Processing\ntime", "Release\ndate", "Due\ndate"], *ROWS], {}, "^$"),
    "two rows": (
        [["Job", "Processing", "Release", "Due"], ["no.", "time", "date", "date"], *ROWS],
        {},
        "^$",
    ),
    "a group": ([["Order", "Duration", "Dates", ""], ["", "", "Release", "Due"], *ROWS], {}, "^$"),
    "half a header": ([["Order", "Times", "", ""], ["", *HEADER[1:]], *ROWS], {}, "^$"),
    "sideways": ([["A list"], *zip(HEADER, *ROWS, strict=True)], {}, "sideways"),
    "exported": (
        [["Work order", "Run time", "Earliest start", "Ship date"], *ROWS],
        {},
        "due = 'Ship date'",
    ),
    "German": ([["Auftrags-Nr.", "Dauer", "Freigabe", "Fällig am"], *ROWS], {}, "^$"),
    "French": ([["N° commande", "Durée", "Libération", "Date d'échéance"], *ROWS], {}, "^$"),
    "Portuguese": ([["Ordem", "Duração", "Liberação", "Data de entrega"], *ROWS], {}, "^$"),
    "two ids": (
        beside("Name", "abc", [["Work order", *HEADER[1:]], *ROWS]),
        {},
        "not used: 'Name'",
    ),
    "a quantity": (beside("Qty", [5, 6, 7]), {}, "columns='quantity=Qty'"),
    "no name": ([["", *HEADER], *(["x", *row] for row in ROWS)], {}, "column 1"),
    "a customer": (beside("Customer", ["a", "b", "Total"]), {}, "^(?!.*total)"),
    "a total": ([HEADER, *ROWS, ["Total", 9, 3, 25]], {}, "left out \\w+ 5: a total"),
    "subtotals": (
        [HEADER, *ROWS[:2], ["Summe M1", 6, "", ""], ROWS[2], ["", 9, "", ""]],
        {},
        "4, 6: a total",
    ),
    "a footer": ([HEADER, *ROWS, [], ["Printed by the system"]], {}, "6: not a job"),
    "two pages": ([HEADER, ROWS[0], HEADER, *ROWS[1:]], {}, "3: the header again"),
    "no release": ([HEADER, ["K1", 4, "", 9], *ROWS[1:]], {}, "no release time on \\w+ 2"),
    "full width": ([HEADER, *ROWS[:2], ["K3", "\uff13", 2, "\uff11\uff12"]], {}, "^$"),
    "where": (
        beside("Status", ["Open", "NEW", "open", "Done"], [HEADER, *ROWS, ["K4", "?", 0, 0]]),
        {"where": ["status=OPEN", "Status=new"]},
        "5: where=",
    ),
    "no due": ([HEADER, *ROWS, ["K4", 1, 0, ""]], {"empty_due": "skip"}, "5: no due time"),
    "pieces": (
        [
            [*HEADER, "Qty", "Setup"],
            ["K1", 1, 0, 9, 3, 1],
            ["K2", 0.5, 1, 4, 4, ""],
            ["K3", 1, 2, 12, 1, 2],
        ],
        {"columns": "quantity=Qty,setup=Setup"},
        "^$",
    ),
    "by rows": (
        [[3], [9, 4, 12], ["a", "b", "c"], [4, 2, 3], [0, 1, 2], ["K1", "K2", "K3"]],
        {"rows": "d,_,p,r,id"},
        "3: rows=",
    ),
    "a count": ([[3], *ROWS], {"columns": "id,p,r,d"}, "^$"),
    "an idle option": ([HEADER, *ROWS], {"date_order": "dmy"}, "date_order= had no effect"),
}


@pytest.mark.parametrize("habit", SAME_JOBS)
def test_the_same_jobs(save, habit):
    rows, options, says = SAME_JOBS[habit]
    jobs, note = noted(save(rows), **options)
    assert jobs == JOBS and re.search(says, note), note


SAME_TIMES = {
    "clock": dated(["1:30", "30:00"], duration="Duration"),
    "units in cells": dated(["90 min", "1 d 6 h"], duration="Duration"),
    "a decimal comma": dated(["1,5 h", "30h"], duration="Duration"),
    "a unit with a point": dated(duration="Dauer (Std.)"),
    "a unit in words": dated(duration="Duration in hours"),
    "a row of units": [dated(duration="Duration")[0], ["", "[h]", "dd/mm/yyyy", ""], *dated()[1:]],
    "day numbers": dated(dates=[[46146, 46148], [46146.25, 46147]]),
    "compact": dated(dates=[[DATES[0][0], 20260506], [DATES[1][0], 20260505]]),
    "dots": dated(dates=[["04.05.26", "6.5.2026"], ["04.05.2026 06:00", "05.05.26"]]),
    "month names": dated(
        dates=[["4. Mai 2026", "Wed, 6 May 2026"], [DATES[1][0], "5 de maio de 2026"]]
    ),
}


@pytest.mark.parametrize("habit", SAME_TIMES)
def test_the_same_times(save, habit):
    assert noted(save(SAME_TIMES[habit]))[0] == DATED


def test_units_that_differ(save):
    rows = [["id", "Duration (min.)", "release (h)", "due (d)"], ["K1", 90, 1, 0.5]]
    assert noted(save(rows))[0] == Instance([90], [60], [720], ["K1"], time_unit="minutes")
    assert noted(save(rows), time_unit="hours")[0].processing.tolist() == [1.5]


def test_joined_columns(save):
    rows = [["Order", "Line", "p (h)", "Due date", "Due time"], ["A", 1, 2, "2026-05-04", "08:30"]]
    jobs = noted(save(rows), columns="id=Order+Line,due=Due date+Due time", origin=MAY_4)[0]
    assert (jobs.ids, jobs.due[0]) == (("A-1",), 8.5)


def test_times_of_day(save):
    rows = [["Duration (min)", "Release", "Due"], [60, "08:00", "1:30 PM"]]
    assert noted(save(rows))[0] == Instance([60], [480], [810], time_unit="minutes")
    jobs = noted(save(rows), origin="2026-05-04 09:00")[0]
    assert (jobs.release[0], jobs.due[0]) == (0, 270)


def test_an_origin_beside_release_dates(save):
    jobs = noted(save(dated()), origin="2026-05-04 02:00")[0]
    assert (jobs.release.tolist(), jobs.due.tolist()) == ([0, 4], [46, 22])
    before = datetime.now() - timedelta(minutes=1)
    assert before <= noted(save(dated()), origin="now")[0].origin <= datetime.now()
    assert noted(save(dated()), origin="today")[0].origin.time() == time()


def test_a_job_without_a_due_time_can_go_last(save):
    jobs = noted(save([HEADER, ["K0", 50, 0, ""], *ROWS]), empty_due="last")[0]
    result = pyaco.solve(jobs, "exact")
    assert (result.lmax, result.sequence[-1]) == (-1, "K0")


def test_years_of_two_digits(save):
    jobs = noted(save(dated(dates=[["30.12.99", "31.12.99"]] * 2)))[0]
    assert jobs.origin == datetime(1999, 12, 30)


REFUSED = [
    ([HEADER, ROWS[0], ["#N/A", "#N/A", 1, 3]], {}, "3: .*#N/A"),
    ([HEADER, ROWS[0], ["K2", 2, "#REF!", 3]], {}, "3: the release cell, in 'Release', .*#REF!"),
    ([HEADER, ["#A1", 1, 0, 5], ["#B2", "five", 0, 5]], {}, "3: .*'five'"),
    ([HEADER, ROWS[0], ["#B2", "", "", ""]], {}, "3: .*empty"),
    (
        beside("Line", [1, 2], [HEADER, ROWS[0], ROWS[0]]),
        {},
        r"3: .*repeated.*'Line'.*id=Order\+NAME",
    ),
    ([HEADER, *ROWS, ["K4", 9, 0, ""]], {}, "5: .*empty_due="),
    ([HEADER, ["K1", "", "", ""], *ROWS[1:]], {}, "2: .*empty"),
    ([[f"X{k}" for k in range(20)], ["t"] * 18 + [4, 9]], {}, "1: no column .*'X18'"),
    ([HEADER, *ROWS], {"where": "Status=Open"}, "no column is called 'Status'; .*'Duration'"),
    ([HEADER, *ROWS], {"where": {"Order": "K9"}}, "no row has 'K9'.*'K1'"),
    ([HEADER, ["K1", "2 h", 0, 9], ["K2", 3, 0, 9]], {}, "3: .*no unit"),
    ([HEADER, ["K1", "1:30", 0, 9]], {}, "2: the due time 9 has no unit"),
    (dated(["1:30", 2], duration="Duration (min)"), {}, "2: .*minutes and seconds"),
    ([HEADER, ["K1", "1:00", "22:00", "02:00"]], {}, "2: .*which day"),
    (beside("Qty", [1, -1, 1]), {"columns": "quantity=Qty"}, "3: the quantity -1 is negative"),
    ([[4, 2, 3], [9, 4]], {"rows": "p,d"}, "2: .*one is missing"),
    ([[4], *ROWS], {"columns": "id,p,r,d"}, "1: the job count"),
]


@pytest.mark.parametrize(("rows", "options", "cause"), REFUSED)
def test_refusals(save, rows, options, cause):
    with pytest.raises(InputError, match=cause):
        noted(save(rows), **options)


@pytest.mark.parametrize(
    "text",
    [
        "Here it is:\n```md\n| id | p | r | d |\n|:--|--:|---|---|\n|K1|4|0|9|\n|K2|2|1|4|\n"
        "|K3|3|2|12|\n```\nThanks",
        "id,p,r,d\nK1\0\0\0,4,0,9\0\nK2,2,1,4\nK3,3,2,12\n" + "\0" * 500,
        "job K1 K2 K3\nProcessing time = 4 2 3\nRelease date = 0 1 2\nDue date = 9 4 12",
        json.dumps([dict(zip(HEADER, row, strict=True)) for row in ROWS]),
        json.dumps({"count": 3, "orders": [dict(zip(HEADER, row, strict=True)) for row in ROWS]}),
    ],
)
def test_other_texts(text):
    assert noted(text.encode())[0] == noted(io.StringIO(text))[0] == JOBS


def test_tables_in_memory():
    records = [dict(zip(HEADER, row, strict=True)) for row in ROWS]
    records[0]["Release"] = None
    assert noted(records)[0] == JOBS
    frame = pytest.importorskip("pandas").DataFrame(records)
    assert noted(frame)[0] == noted(frame.set_index("Order"))[0] == JOBS


def test_a_file_that_may_have_a_field_on_each_line():
    assert "rows=" in noted(b"3 5 2 6\n0 1 4 2\n12 20 9 30")[1]
    assert noted(b"1 5 2 6\n2 1 4 2\n3 20 9 30")[1] == ""


def test_options_without_effect_and_a_lost_unit(folder):
    pyaco.write(JOBS, "a.json")
    assert "time_unit= and origin= had no effect" in noted("a.json", origin="now", time_unit="h")[1]
    assert "origin= had no effect" in noted(b"0 4 8", format="rpq", origin="now")[1]
    with pytest.warns(InputNotice, match="cannot hold the unit"):
        pyaco.write(Instance([1], due=[1], time_unit="h"), "a.txt")


class TestWorkbooks:
    def test_hidden_rows(self):
        def hide(sheet):
            sheet.row_dimensions[3].hidden = True

        data = workbook(hide, jobs=[HEADER, *ROWS])
        assert noted(data)[0] == JOBS and "hidden row 3 counted" in noted(data)[1]
        assert noted(data, skip_hidden=True)[0].ids == ("K1", "K3")

    def test_a_hidden_sheet(self):
        def hide(sheet):
            sheet.sheet_state = "hidden"

        data = workbook(hide, new=[["a", "b"], [1, 2]], old=[HEADER, *ROWS])
        with pytest.raises(InputError, match=r"sheet 'new'.*'a', 'b'"):
            noted(data)
        assert noted(data, sheet="old")[0] == JOBS

    def test_merged_cells(self):
        rows = [HEADER, *ROWS]
        assert noted(workbook(lambda s: s.merge_cells("D2:D3"), jobs=rows))[0].due.tolist() == [
            9,
            9,
            12,
        ]
        with pytest.raises(InputError, match=r"row 3: .*merged"):
            noted(workbook(lambda sheet: sheet.merge_cells("B2:B3"), jobs=rows))

    def test_formulas_saved_as_zero(self):
        data = workbook(jobs=[HEADER, ["K1", "=2*2", 0, 9]])
        with pytest.raises(InputError, match="saved as 0"):
            noted(repacked(data, lambda xml: re.sub(rb"<v ?/>|<v></v>", b"<v>0</v>", xml)))
        calculated = repacked(data, lambda xml: re.sub(rb"<v ?/>|<v></v>", b"<v>4</v>", xml))
        assert noted(calculated)[0].processing.tolist() == [4]

    @pytest.mark.parametrize("clock", ["h:mm", "[H]", "[h]:mm:ss", "mm:ss"])
    @pytest.mark.parametrize("day", [14, 15, 16, 17, 22, 27, 31, 36, 57, 58])
    def test_number_formats(self, clock, day):
        def style(sheet):
            for row in (2, 3):
                sheet[f"B{row}"].number_format = clock
                for cell in (sheet[f"C{row}"], sheet[f"D{row}"]):
                    cell.number_format = "General"
                    cell._style.numFmtId = day

        rows = dated([0.0625, 1.25], [[46146, 46148], [46146.25, 46147]], "Duration", "")
        assert noted(workbook(style, jobs=rows)) == (DATED, "")

    def test_text_and_parts_as_other_programs_write_them(self):
        runs = b"<v>K1</v><is>\n <r>\n  <rPr><b/></rPr>\n  <t>K</t>\n </r>\n <r><t>1</t></r>\n</is>"

        def rich(xml):
            return re.sub(rb'<c r="A2".*?</c>', b'<c r="A2" t="inlineStr">' + runs + b"</c>", xml)

        data = repacked(workbook(jobs=[HEADER, *ROWS]), rich)
        assert noted(data.replace(b"xl/worksheets/sheet1", b"XL\\Worksheets\\Sheet1"))[0] == JOBS

    @pytest.mark.parametrize("extension", ["xls", "ods"])
    def test_other_kinds(self, extension):
        """LibreOffice saved them. On the sheet "broken", the row of K2 is all errors."""
        path = ROOT / "tests" / "data" / f"orders.{extension}"
        jobs, note = noted(path, sheet="orders")
        assert jobs == DATED and "hidden row 3 counted" in note
        with pytest.raises(InputError, match=r"row 3: .*#N/A"):
            noted(path, sheet="broken")


def test_lisa_with_due_dates_in_its_type_and_a_comment():
    text = """was: Lisa_ProblemType= { O / / Cmax } in <VALUES> n= 7
<PROBLEMTYPE> Lisa_ProblemType= { 1 / r_i; d_i / Lmax } </PROBLEMTYPE>
<VALUES> m= 1 n= 1 PT= { { 4 } } RD= { 1 } DD= { 9 } </VALUES>"""
    assert noted(text.encode())[0] == Instance([4], [1], [9])


NAMES = [
    ("Job no.", "Run time", "Release date", "Due\ndate"),
    ("Auftrag", "Dauer", "Freigabe", "Liefertermin"),
    ("Pedido", "Duración", "Fecha de liberación", "Fecha de entrega"),
    ("Commande", "Durée", "Date de libération", "Date de livraison"),
]
DURATIONS = [
    lambda minutes: minutes / 60,
    lambda minutes: str(minutes / 60).replace(".", ","),
    lambda minutes: f"{minutes // 60}:{minutes % 60:02}",
    lambda minutes: f"{minutes} min",
    lambda minutes: timedelta(minutes=minutes),
]
DAYS = [
    lambda day: day,
    *(lambda day, f=f: day.strftime(f) for f in ("%d.%m.%y", "%m/%d/%Y", "%d/%m/%Y", "%Y%m%d")),
    lambda day: (day - date(1899, 12, 30)).days,
]


@st.composite
def untidy_lists(draw):
    def maybe():
        return draw(st.integers(0, 3)) == 0

    job = st.tuples(st.integers(1, 120), st.integers(0, 40), st.integers(0, 40))
    times = [(15 * p, r, d) for p, r, d in draw(st.lists(job, min_size=1, max_size=5))]
    ids = [
        f"{prefix}{k}"
        for prefix in [draw(st.sampled_from(["K", "#", "00", "SUM-"]))]
        for k in range(len(times))
    ]
    p, r, d = zip(*times, strict=True)
    jobs = Instance(
        [m / 60 for m in p],
        [24 * k for k in r],
        [24 * k for k in d],
        ids,
        origin=MAY_4,
        time_unit="h",
    )

    duration, day = draw(st.sampled_from(DURATIONS)), draw(st.sampled_from(DAYS))
    rows = [
        [job, duration(p), *(day(MAY_4.date() + timedelta(k)) for k in (r, d)), "Total", 7]
        for job, (p, r, d) in zip(ids, times, strict=True)
    ]
    for row, release in zip(rows, r, strict=True):
        row[2] = "" if release == 0 and maybe() else row[2]
    header = [[*draw(st.sampled_from(NAMES)), "Customer", "Weight"]]
    if maybe():
        header.append(["", "h", "", "", "", "kg"])
    else:
        header[0][1] += draw(st.sampled_from([" (h)", " [Std.]", " in hours"]))
    if maybe():
        rows.append(["Total", duration(sum(p)), "", "", "", 7 * len(rows)])
    if maybe():
        rows.insert(draw(st.integers(0, len(rows))), [""] * 6)
    order = draw(st.permutations(range(6)))
    table = [[row[k] for k in order] for row in header + rows]
    table = list(zip(*table, strict=True)) if maybe() else table
    table = [["Orders of week 19"], [], *table] if maybe() else table
    kind = draw(st.sampled_from([",", ";", "\t", "xlsx"]))
    return jobs, workbook(jobs=table) if kind == "xlsx" else as_csv(table, kind)


def test_a_mix_of_habits_gives_the_same_jobs_or_an_error():
    outcomes = []

    @settings(max_examples=500)
    @given(untidy_lists())
    def check(case):
        jobs, data = case
        try:
            assert noted(data, origin=MAY_4)[0] == jobs
            outcomes.append("read")
        except InputError as error:
            outcomes.append(str(error))

    check()
    assert outcomes.count("read") > 0.8 * len(outcomes), set(outcomes)
