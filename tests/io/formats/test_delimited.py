"""Legacy files and text tables, as people save them."""

import numpy as np
import pytest

import pyaco
from pyaco import InputError, InputNotice, Instance

CLEAN = Instance([4, 2.5, 0], [0, 1, 1200], [8, -3, 11.25], [30, 1, 7])
ROWS = [["30", "4", "0", "8"], ["1", "2.5", "1", "-3"], ["7", "0", "1200", "11.25"]]
HEADERS = [
    None,
    ["njob", "proc", "rele", "due"],
    ["Trabajo", "Tiempo de proceso", "Liberación", "Entrega"],
    ["Job ID", "Processing Time", "release date", "DUE_DATE"],
]


def table(header, separator, decimal="."):
    rows = [[cell.replace(".", decimal) for cell in row] for row in ROWS]
    if separator == "," == decimal:
        rows = [[f'"{cell}"' for cell in row] for row in rows]
    return [separator.join(row) for row in ([header] if header else []) + rows]


DRESSINGS = {
    "plain": lambda lines, separator: lines,
    "title": lambda lines, separator: ["Orders for the coming week" + separator * 3, "", *lines],
    "comments": lambda lines, separator: [
        "# made by hand, p and d in hours",
        *lines[:2],
        "# rush",
        *lines[2:],
    ],
    "empty rows": lambda lines, separator: [
        "",
        lines[0],
        separator * 3,
        *lines[1:],
        "  ",
        separator * 3,
    ],
    "trailing": lambda lines, separator: [line + separator * 2 for line in lines],
    "spaces": lambda lines, separator: [
        f" {line.replace(separator, f' {separator} ')} " if '"' not in line else line
        for line in lines
    ],
    "sep line": lambda lines, separator: [f"sep={separator}", *lines],
    "end of file": lambda lines, separator: [*lines, "\x1a"],
}


@pytest.mark.filterwarnings("ignore:.*(left out line|taken as a title)")
@pytest.mark.parametrize("dressing", DRESSINGS)
@pytest.mark.parametrize("header", HEADERS, ids=str)
@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
@pytest.mark.parametrize("decimal", [".", ","])
def test_layouts(read, dressing, header, separator, decimal):
    assert (
        read("\n".join(DRESSINGS[dressing](table(header, separator, decimal), separator))) == CLEAN
    )


@pytest.mark.filterwarnings("ignore:.*read as Windows-1252")
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("header", [None, HEADERS[2]], ids=str)
def test_encodings_and_line_ends(read, encoding, end, header):
    assert read(end.join([*table(header, ";"), ""]).encode(encoding)) == CLEAN


@pytest.mark.filterwarnings("ignore:.*(left out line|not used)")
@pytest.mark.parametrize(
    "content",
    [
        "3\n30 4 0 8\n1 2.5 1 -3\n7 0 1200 11.25",
        "30 4 0 8 1 2.5 1 -3\n7 0 1200 11.25",
        "30\t\t4 \f0\v8 # first\n% note\n// note\n1 25e-1 +1 −3\n7 0. 1200 11.25",
        "\n".join(cell for row in ROWS for cell in row),
        "\n".join(["3", *(cell for row in ROWS for cell in row)]),
        "# njob proc rele due\n30 4 0 8 1 2.5 1 -3 7 0 1200 11.25",
        "# due p r id\n8 4 0 30\n-3 2.5 1 1\n11.25 0 1200 7",
        "njob\tproc\trele\tdue\n30\t\t4\t0\t8\n1 2.5\t1\t-3\n7\t0\t1200\t11.25",
        "njob,proc,rele,due\n30 4 0 8\n1 2.5 1 -3\n7 0 1200 11.25",
        "3.000e+01 4 0 8\n1.0 2.5 1 -3\n7.0 0 1200 11.25",
        'd,notes,P,id,R\n8,"a, ""b""\nc",4,30,0\n-3,,2.5,1,1\n11.25,x,0,7,"1,200"',
        "name;id;p;r;d;notes\na;30;4;0;8\nb;1;2,5;1;-3;rush\nc;7;0;1.200;11,25",
        ',id,p,r,d\n,"30" ,4,0,8\n,1,2.5,1,-3\n,7,0,1\u00a0200,11.25',
        "Orders by duration and due date\nid p r d\n30 4 0 8\n1 2.5 1 -3\n7 0 1200 11.25",
    ],
)
def test_other_ways_to_write_it(read, content):
    assert read(content) == CLEAN


@pytest.mark.filterwarnings("ignore:.*not used")
@pytest.mark.parametrize(
    ("content", "columns"),
    [
        ("Ref,Horas,r,Límite\n30,4,0,8\n1,2.5,1,-3\n7,0,1200,11.25", "id=ref,p=Horas,due=limite"),
        (
            "a,b,c,e\n30,4,0,8\n1,2.5,1,-3\n7,0,1200,11.25",
            {"id": "a", "processing": 2, "release": "c", "due": "e"},
        ),
        ("a,b,c,e\n30,4,0,8\n1,2.5,1,-3\n7,0,1200,11.25", "id,p,r,d"),
        ("0 4 9 8 30\n1 2.5 9 -3 1\n1200 0 9 11.25 7", ["r", "p", "_", "d", "id"]),
        ("id,p,r,d,due\n30,4,0,1,8\n1,2.5,1,1,-3\n7,0,1200,1,11.25", "due=due"),
    ],
)
def test_the_columns_option(read, content, columns):
    assert read(content, columns=columns) == CLEAN


@pytest.mark.parametrize("columns", ["size=p", "p=a,processing=b", "p=a,d=a", 7])
def test_a_bad_columns_option(read, columns):
    with pytest.raises(InputError, match="columns"):
        read("a,b\n1,2", columns=columns)


def test_ids_stay_as_written(read):
    assert read("id,p,r,d\n007,1,0,1\n7,1,0,1\n#12,1,0,1\n1e3,1,0,1").ids == (
        "007",
        "7",
        "#12",
        "1e3",
    )
    assert read('id p r d\n"a b" 1 0 1').ids == ("a b",)


def test_ids_may_be_the_names_of_fields(read):
    assert len(read("\n".join(f"{letter} 1 0 1" for letter in "abcdefghijklmnopqr"))) == 18
    assert read("p 1 0 1\nd 1 0 1", columns="id,p,r,d").ids == ("p", "d")


def test_absent_columns(read):
    with pytest.warns(InputNotice, match=r"no release column.*'earliest'"):
        assert read("p,d,earliest\n4,8,1\n2,3,1") == Instance([4, 2], [0, 0], [8, 3])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Week 12 of the plan\n1 4 0 8", "line 1 was taken as a title"),
        ("id,p,r,d\nñ,4,0,8".encode("cp1252"), "Windows-1252"),
        ("id,p (h),r,d\n1,4,46125,46126", "day numbers"),
    ],
)
def test_what_is_assumed_is_said(read, content, message):
    with pytest.warns(InputNotice, match=message):
        assert read(content).processing.tolist() == [4]


@pytest.mark.parametrize(("decimal", "value"), [(",", 1.234), (".", 1234)])
def test_the_decimal_option(read, decimal, value):
    assert read("id;p;r;d\n1;1,234;0;8", decimal=decimal).processing[0] == value


def test_a_point_is_decimal_where_nothing_suggests_otherwise(read):
    assert read("1 1.234 0 8").processing[0] == read("p,r,d\n1.234,0,8").processing[0] == 1.234


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        ("", 1, "empty"),
        (" \n\n", 1, "empty"),
        ("1 4 0 8\n2 2 1\n3 1 0 9 7", 2, "a field is missing"),
        ("1 4 0 8\n2\n3 1 0 9", 2, "a field is missing"),
        ("1 4 0 8 2 2 1\n3 1 0 9", 1, "missing"),
        ("1\n4\n0\n8\n2\n2\n1", 7, "a field is missing"),
        ("2\n1\n4\n0\n8\n2\n2\n1", 1, "job count"),
        ("1\n4\n0\n8\n2\n-2\n1\n3", 6, "negative"),
        ("3\n1 4 0 8\n2 2 1 3", 1, "count is '3', but 2"),
        ("3\nnjob proc rele due\n1 4 0 8\n2 2 1 3", 1, "count is '3', but 2"),
        ("a 1 0 1\nb 1 0 1\np 3 4 5\nd 5 6 7", 1, "rows='p,r,d'.*columns='id,p,r,d'"),
        ("job,A,B,C\np,3,4,5\nr,0,1\nd,5,6,7", 3, "one is missing"),
        ("1 4 0 8\n\n1 2 1 3", 3, "id 1 is repeated"),
        ("1 4 0 8\n2 nan 1 3", 2, "'nan' is not a finite number"),
        ("1 4 0 inf", 1, "'inf' is not a finite number"),
        ("1 4 0 1e999", 1, "not a finite number"),
        ("1 4 x 8\n2 1 1 3", 1, "'x' is not a finite number"),
        ("1 1_0 0 8", 1, "not a finite number"),
        ("1 -4 0 8", 1, "processing time -4 is negative"),
        ("1 4 -1 8", 1, "release time -1 is negative"),
        ("2.5 4 0 8", 1, "id 2.5 is not whole"),
        ("4 0 8\n2 1 3\n1 1 1\n5 5 5", 1, "3 unnamed columns.*columns=.*format='rpq'"),
        ("a,b,c,e\n1,4,0,8", 1, "columns='processing=NAME"),
        ("id,p,r,when\n1,4,0,8", 1, "columns='due=NAME'"),
        ("r p q\n1 4 0", 1, "format='rpq'"),
        ("id,p,duration,r,d\n1,4,4,0,8", 1, "both 'p' and 'duration'"),
        ("id;p;r;d\n1;1,234;0;8", 2, "'1,234'.*decimal="),
        ("id;p;r;d\n1;4;0;1.234", 2, "'1.234'.*decimal="),
        ("id;p;r;d\n1;2.5;0;8\n2;2,5;0;8", 3, "decimal mark"),
        ("id,p,r,d\n1,,0,8", 2, "processing cell is empty"),
        ("id\tp\tr\td\n1\t\t0\t8", 2, "processing cell is empty"),
        ("1,,0,8", 1, "processing cell is empty"),
        ("id,p,r,d\n1,2,5,0,8", 2, "5 fields where 4"),
        ("id,p,r,d,weight\n1,4,0,8,1\n2,4,8,1", 3, "a field is missing"),
        ('id,p,r,d,notes\n1,4,0,8,"6 inch\n2,4,0,8,x', 2, "quote"),
        ("1,4,0,8\nid,p,r,d\n2,4,0,8", 1, "header comes after"),
        ("id,p,r,d\n1,4,0,8\n# 2,4,0,8", 3, "a comment or a job"),
        ("1 4 0 8\n\x1a2 4 0 8", 2, "end-of-file"),
        ("id,p,r,d\n1,4,\0,8", 2, "binary"),
        ("id,p,r,d\nñ,4,0,8\n".encode() + b"\xff,1,0,1", 3, "encoding="),
    ],
)
def test_errors_name_the_file_the_line_and_the_cause(read, content, line, cause):
    with pytest.raises(InputError, match=rf"jobs\.csv, line {line}: .*{cause}"):
        read(content)


def test_a_large_file(read):
    jobs = pyaco.generate(30_000, seed=1)
    rows = np.column_stack([jobs.ids, jobs.processing, jobs.release, jobs.due]).astype(int)
    assert read("\n".join(" ".join(map(str, row)) for row in rows.tolist())) == jobs
