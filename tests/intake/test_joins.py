"""Exports in several files. Each plan is worked out by hand."""

from pathlib import Path

import pytest

import pyaco

pytestmark = pytest.mark.filterwarnings("ignore::pyaco.InputNotice")

ORDERS = "Order,Product,Qty,Due / 1,X,2,2027-03-08 14:00 / 2,Y,1,2027-03-08 11:00"
ROUTING = "Product,Step,Work center,Hours each / X,10,Saw,1 / X,20,Mill,2 / Y,10,Mill,3"
ROUTES = "Routing,Step,Machine,Hours each / R1,1,Saw,1 / R1,2,Mill,2 / R2,1,Mill,3"
ONE_MILL, TWO_MILLS = {1: "15:00", 2: "11:00"}, {1: "14:00", 2: "11:00"}
CHANGED = {1: "16:30", 2: "11:00"}


@pytest.fixture
def plan(folder):
    def run(**tables):
        tables = {"orders": ORDERS, "routing": ROUTING} | tables
        for name, text in tables.items():
            Path(f"{name}.csv").write_text(text.replace(" / ", "\n") + "\n")
        return pyaco.plan(*(f"{name}.csv" for name in tables), origin="2027-03-08 08:00")

    return run


def with_column(*cells):
    return " / ".join(f"{row},{cell}" for row, cell in zip(ORDERS.split(" / "), cells, strict=True))


def ends(found):
    rows = sorted(found.rows, key=lambda row: row["completion"])
    return {row["id"]: f"{row['completion']:%H:%M}" for row in rows}


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"machines": "machine_id,machine_type / M1,Mill / M2,Mill / S1,Saw"}, TWO_MILLS),
        ({"machines": "id,name,kind / 1,S1,Saw / 2,M1,Mill / 3,M2,Mill"}, TWO_MILLS),
        ({"park": "Resource,Department / S1,Saw / M1,Mill / M2,Mill"}, TWO_MILLS),
        ({"park": "Work center,Machines / Saw,1 / Mill,2 / Mill,3"}, TWO_MILLS),
        ({"routing": ROUTES, "products": "Product,Routing / X,R1 / Y,R2"}, ONE_MILL),
        (
            {
                "orders": "Order,Product,Routing,Qty,Due / 1,X,R1,2,2027-03-08 14:00 / "
                "2,Y,R2,1,2027-03-08 11:00",
                "routing": ROUTES,
            },
            ONE_MILL,
        ),
        (
            {
                "routing": "Mould,Machine,Cycle time (h) / F1,M,1 / F2,N,3",
                "items": "Product,Mould / X,F1 / Y,F2",
            },
            {1: "10:00", 2: "11:00"},
        ),
        (
            {
                "orders": with_column("Machine", "Slow", "Fast"),
                "routing": "Product,Step,Machine,Hours each / X,1,Fast,1 / X,1,Slow,2 / Y,1,Fast,1",
            },
            {1: "12:00", 2: "09:00"},
        ),
        (
            {
                "orders": "Order,Due / 1,2027-03-08 / 2,2027-03-08",
                "routing": "Order,Step,Machine,Qty,Hours each / 1,1,M,1,1 / 1,2,N,2,1 / 2,1,P,1,1",
            },
            {1: "11:00", 2: "09:00"},
        ),
        (
            {
                "orders": with_column("Status", "In progress", "Open"),
                "routing": "Order,Step,Machine,Hours each,Status / 1,1,S,1,done / 1,2,M,1,open / "
                "1,3,N,0.5,open / 2,1,M,3,open",
            },
            {1: "14:00", 2: "11:00"},
        ),
        (
            {
                "routing": "Product,Step,Machine,Hours each / X,1,1,1 / Y,1,3,1",
                "machines": "Machine,Machine type / 1,3 / 2,1 / 3,3",
                "closed": "Machine,From,To / 2,2027-03-08 08:00,2027-03-08 12:00",
            },
            {1: "10:00", 2: "09:00"},
        ),
        (
            {
                "orders": f"{ORDERS} / 3,Z,1,2027-03-09 08:00",
                "routing": "Product,Machine,Hours each / X,M,1 / Y,N,3 / Z,P,1",
                "links": "Order,Depends on / 1, / 2, / 3,1 / 3,2",
            },
            {1: "10:00", 2: "11:00", 3: "12:00"},
        ),
        ({"other": "from_product,to_product,setup_minutes / X,Y,60 / Y,X,90"}, CHANGED),
        ({"changeover_matrix": ",X,Y / X,0,1 / Y,1.5,0"}, CHANGED),
        (
            {
                "routing": "Product,Step,Machine type / X,1,Mill / Y,1,Saw",
                "machines": "Machine,Machine type,Units per hour / S1,Saw,1 / M1,Mill,1 / "
                "M2,Mill,0.25",
            },
            {1: "10:00", 2: "09:00"},
        ),
    ],
)
def test_shapes_that_are_read(plan, tables, expected):
    found = plan(**tables)
    assert (ends(found), found.doubts) == (expected, [])


@pytest.mark.parametrize(
    ("tables", "doubt"),
    [
        ({"park": "Work center,Machines / Saw,1 / Mill,2"}, "Not read: park.csv"),
        ({"orders": with_column("Total hours", 9, 9)}, "'Total hours' in orders.csv"),
        ({"rates": "Machine,MTBF hours,MTTR hours / Saw,700,5"}, "Not read: rates.csv"),
        ({"park": "Machine,Group,Speed / S1,Saw,1 / M1,Mill,2"}, "'Speed' in park.csv"),
        ({"park": "Machine,Group,Week / S,Saw,Mon 9:00-17:00 / M,Mill,Tue 9:00-17:00"}, "'Week'"),
        ({"park": "Machine,Group / S,Saw / M1,Mill / M2,Mill."}, "planned as two groups"),
        ({"repairs": "Machine,Start,End / Saw,2027-03-08,2027-03-09"}, "Shifts, Closed or Open"),
        ({"orders": with_column("Machine", "Saw", "Mill")}, "' in orders.csv"),
        (
            {"orders": with_column("Work center", "Saw", "Mill")},
            "' in orders.csv",
        ),
        ({"orders": with_column("Current step", 10, 10)}, "'Current step' in orders.csv"),
        ({"orders": with_column("Setup hours", 0, 0)}, "counts in full for each of its steps"),
        (
            {
                "routing": "Product,Step,Machine,Hours each,Quantity / X,1,Saw,1,4 / "
                "X,2,Mill,2,1 / Y,1,Mill,3,1"
            },
            "'Quantity' in routing.csv",
        ),
    ],
)
def test_what_is_not_taken_up_is_a_doubt(plan, tables, doubt):
    found = plan(**tables)
    assert ends(found) == ONE_MILL
    assert len(found.doubts) == 1 and doubt in found.doubts[0]


def test_ids_that_only_count_the_rows_are_a_doubtful_key(plan):
    found = plan(orders="id,due / 1,2027-03-08 / 2,2027-03-08", routing="id,hours / 1,1 / 2,2")
    assert "may only count its rows" in found.doubts[0]


@pytest.mark.parametrize(
    "tables",
    [
        {"orders": "Order,Product,Qty,Due,Actual end"},
        {"routing": "Order,Step,Machine,Hours,Actual end"},
        {"routing": "Order,Step,Machine,Hours", "park": "Machine,Setup hours / M,1"},
    ],
)
def test_a_table_without_rows_is_refused(plan, tables):
    with pytest.raises(pyaco.InputError, match=r"no jobs|has no row"):
        plan(**tables)


def test_machines_that_no_step_names_are_a_doubt(plan):
    found = plan(routing="Product,Hours each / X,1 / Y,1", park="Machine,Group / S,Saw / M,Mill")
    assert "Not read: park.csv" in found.doubts[0]


def test_a_table_that_leads_to_another_keeps_its_machines(plan):
    found = plan(
        routing="Step,Hours each / 10,9",
        products="Product,Step,Machine,Hours each / X,10,Saw,1 / Y,10,Mill,3",
    )
    assert ends(found) == {1: "10:00", 2: "11:00"}
    assert len(found.doubts) == 1 and "Not read: routing.csv" in found.doubts[0]


def test_rates_by_machine_are_choices(plan):
    found = plan(routing="Product,Line,Units per hour / X,L1,0.25 / X,L2,2 / Y,L1,1")
    assert ends(found) == {1: "09:00", 2: "09:00"}
    assert "--repeats choices" in found.doubts[0]


@pytest.mark.parametrize(
    ("routing", "cause"),
    [
        (ROUTES, "routing.csv has no row for the 'Product' 'X'"),
        ("Step,Machine,Hours each / 1,Saw,1", "routing.csv: it has the times, but shares no key"),
    ],
)
def test_times_that_find_no_order(plan, routing, cause):
    with pytest.raises(pyaco.InputError, match=cause):
        plan(routing=routing)


def test_names_whose_numbers_differ_in_their_zeros_are_no_two_spellings():
    def doubts(*machines):
        orders = [pyaco.Order(k, [pyaco.Step({name: 1})]) for k, name in enumerate(machines)]
        return pyaco.plan(pyaco.Shop(orders), objective="makespan").doubts

    assert not doubts("Line 0.1", "Line 1.0")
    assert "planned as two machines" in doubts("Line 0.1", "Line 0-01")[0]
