"""A query passes data through unchanged."""

from datetime import datetime
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyaco

pytestmark = pytest.mark.filterwarnings("ignore::pyaco.InputNotice")
COLUMNS = {"id": "Job", "machine": "Cell", "processing": "Hours", "due": "Due", "family": "Kind"}
CODES = ["4711.1", "4711.10", "12E3", "12000", "007", "7", "1e2", "A-1", "2027-03-08", "-0", "0"]
DUES = ["2027-03-09", "2027-03-10 00:00", "2027-03-11 14:30", "2027-03-12T00:00:00", ""]


def read(text, query=None, columns=COLUMNS, more=None, **options):
    tables = {}
    for name, content in {"jobs": text, **(more or {})}.items():
        Path(f"{name}.csv").write_text(content.replace(" / ", "\n") + "\n")
        tables[name] = {"file": f"{name}.csv", "role": "source"}
    own = {"query": query} if query else {"file": tables.pop("jobs")["file"]}
    tables["work"] = {**own, "columns": columns, "unused": "*"}
    return pyaco.read_shop(
        settings={"tables": tables}, **{"origin": "2027-03-08", "empty_due": "last"} | options
    )


@settings(max_examples=40)
@given(
    ids=st.lists(st.sampled_from(CODES), min_size=1, max_size=5, unique=True),
    cells=st.lists(
        st.tuples(
            st.sampled_from(["1.1", "1.10", "01", "Saw"]),
            st.sampled_from(["1", "2.50", "0.25", "3.0"]),
            st.sampled_from(DUES),
            st.sampled_from(["", "10", "10.0", "red"]),
        ),
        min_size=5,
        max_size=5,
    ),
)
def test_select_star_gives_the_same_shop(folder, ids, cells):
    rows = [",".join([job, *row, ""]) for job, row in zip(ids, cells, strict=False)]
    text = " / ".join(["Job,Cell,Hours,Due,Kind,Empty", "first,Saw,1,2027-03-20,red,", *rows])
    assert read(text, "SELECT * FROM jobs") == read(text)


def test_the_rows_of_a_join_have_no_order_of_their_own(folder):
    more = {"routes": "Item,Pos,Cell,Hours / X,1,Saw,1 / X,2,Mill,2"}
    columns = {"id": "Job", "operation": "Cell", "machine": "Cell", "processing": "Hours"}
    joined = "SELECT * FROM jobs JOIN routes USING (Item)"
    for query in (joined, f"{joined} ORDER BY Job"):
        with pytest.raises(pyaco.InputError, match="ORDER BY"):
            read("Job,Item / A,X", query, columns, more)
    shop = read("Job,Item / A,X", f"{joined} ORDER BY Job, Pos", columns, more)
    assert [list(step.times) for step in shop.orders[0].steps] == [["Saw"], ["Mill"]]


def test_today_and_the_zone_are_those_of_the_plan(folder):
    columns = {"id": "Job", "processing": "Hours", "due": "due", "release": "ready"}
    query = (
        "SELECT *, current_date + 2 AS due, TIMESTAMPTZ '2027-03-09 10:00' AS ready, "
        "'current_date' AS note FROM jobs"
    )
    order = read("Job,Hours / A,1", query, columns, timezone="Asia/Tokyo").orders[0]
    assert order.due.replace(tzinfo=None) == datetime(2027, 3, 11)
    assert order.release == datetime(2027, 3, 9, 10)
