import json
import pickle
import re

import pytest
from workbooks import workbook

import pyaco

ORDERS = 'id,colour,duration (h),due,after\na,red,1,9,\nb,white,1,9,a\nc,red,1,9,"a, b"\n'
MATRIX = ",red,white\nred,0,45\nwhite,10,0\n"

pytestmark = pytest.mark.filterwarnings("ignore::pyaco.InputNotice")


@pytest.fixture
def table(folder):
    def read_table(text, **options):
        (folder / "table.csv").write_text(text, "utf-8")
        return pyaco.read_changeovers("table.csv", **options)

    return read_table


@pytest.mark.parametrize(
    "text",
    [
        MATRIX,
        "from/to;red;white\nwhite;10;-\nred;-;45\n",
        "red white\nred 0 45\nwhite 10 0\n",
        "from,to,time\nred,white,45\nwhite,red,10\n",
        "red,white,45\nwhite,red,10\n",
        "Tiempo;Desde;Hacia\n45;red;white\n10;*;*\n",
        "from,to,time\nred,*,45\nwhite,*,10\n",
    ],
)
def test_ways_to_write_one_table(table, text):
    found = table(text)
    index = {family: k for k, family in enumerate(found.families)}
    pairs = [(index[a], index[b]) for a in ("red", "white") for b in ("red", "white")]
    assert [found.times[pair] for pair in pairs] == [0, 45, 10, 0]


def test_a_star_covers_the_families_that_the_file_does_not_name(table):
    found = table("from,to,time\n*,*,5\n*,white,7\nred,red,1\n", families=["blue"])
    assert found == pyaco.Changeovers(["red", "white", "blue"], [[1, 7, 5], [5, 0, 5], [5, 7, 0]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,time\nred,white,45\n", "from 'white' to 'red' is missing"),
        (MATRIX.replace("45", ""), "from 'red' to 'white' is missing"),
        (MATRIX.replace("10", "-10"), "line 3: the changeover from 'white' to 'red' is negative"),
        (MATRIX.replace("10", "soon"), "line 3"),
        (MATRIX + "red,1,1\n", "line 4: the family 'red' is empty or repeated"),
        ("from,to,time\na,b,1\na,b,2\n", "line 3: the changeover from 'a' to 'b' is given twice"),
        ("from,to,time\na,*,1\n*,b,2\n*,*,3\n", "Give that pair its own time"),
        ("from,to,time\na,b,1h\nb,a,2\n", "line 3: the changeover '2' has no unit"),
        ("nothing\n", "expected changeovers"),
        (MATRIX.replace("\nred", "\nRed"), "are 'Red' and 'red' one family?"),
    ],
)
def test_refusals(table, text, message):
    with pytest.raises(pyaco.InputError, match=rf"table\.csv.*{re.escape(message)}"):
        table(text)


def test_the_columns_are_used_only_when_asked(read, table):
    with pytest.warns(pyaco.InputNotice, match="changeovers=.*predecessors=after"):
        plain = read(ORDERS)
    assert (plain.families, plain.predecessors) == (None, None)
    in_minutes = table(MATRIX.replace(",red", "(min),red", 1))
    jobs = read(ORDERS, changeovers=in_minutes, columns="predecessors=after", set_up_for="white")
    assert dict(jobs.predecessors) == {"b": ("a",), "c": ("a", "b")}
    assert list(60 * pyaco.solve(jobs).schedule.changeover) == pytest.approx([10, 45, 10])
    assert read(ORDERS, changeover_time="30min").changeovers.times.tolist() == [[0, 0.5], [0.5, 0]]


def test_families_that_differ_only_in_case_get_a_note(read):
    with pytest.warns(pyaco.InputNotice, match="'red' and 'RED' count as two families"):
        read(ORDERS.replace("white", "RED"), changeover_time=1)


def test_a_sheet_of_the_workbook(read):
    book = workbook(
        Orders=[["family", "p", "d"], ["red", 1, 5], ["white", 1, 5]],
        Times=[[None, "red", "white"], ["red", 0, 45], ["white", 10, 0]],
    )
    assert pyaco.solve(read(book, "shop.xlsx", changeovers="times")).lmax == 7


def test_faults_of_the_list_name_its_line(read, table):
    with pytest.raises(pyaco.InputError, match="line 3: the family 'blue'"):
        read(ORDERS.replace("white", "blue"), changeovers=table(MATRIX))
    with pytest.raises(pyaco.InputError, match=r"line \d: the predecessors form a cycle"):
        read(ORDERS.replace("9,\n", "9,c\n"), columns="predecessors=after")


def test_only_json_holds_the_constraints(read, table, folder):
    jobs = read(ORDERS, changeovers=table(MATRIX), columns="predecessors=after", set_up_for="red")
    result = pyaco.solve(jobs)
    pyaco.write(result, "result.json")
    assert json.loads((folder / "result.json").read_text())["format_version"] == 2
    assert pyaco.read_result("result.json") == result == pickle.loads(pickle.dumps(result))
    for extension in ("txt", "csv", "xlsx", "rpq", "lsa", "xml"):
        with pytest.raises(pyaco.InputError, match="cannot hold changeovers and predecessors"):
            pyaco.write(jobs, f"jobs.{extension}")
    assert "changeover" in [each.get_label() for each in pyaco.plot.gantt(result).collections]


def test_the_commands(cli, folder, table):
    (folder / "orders.csv").write_text(ORDERS)
    table(MATRIX)
    flags = ["orders.csv", "--changeovers", "table.csv"]
    printed = cli("solve", *flags, "-o", "schedule.csv").out
    assert "Method       best" in printed and "Changeovers  10 hours in total" in printed
    assert (
        (folder / "schedule.csv")
        .read_text()
        .startswith("id,start,completion,due,lateness,changeover\n")
    )
    assert "Lmax         4 hours" in cli("evaluate", "orders.csv", "schedule.csv", *flags[1:]).out
    assert "best" in cli("solve", *flags, "--method", "tabu", status=2).err
    assert "exact" in cli("compare", *flags, "--methods", "edd,exact", "--seeds", 1).out
