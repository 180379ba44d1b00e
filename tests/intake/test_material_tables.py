"""Tables of stock, of receipts and of what goes into what."""

from datetime import datetime
from pathlib import Path

import pytest

import pyaco
from pyaco import Material

pytestmark = [
    pytest.mark.filterwarnings("ignore::pyaco.InputNotice"),
    pytest.mark.usefixtures("folder"),
]
TABLES = {
    "orders": "Order,Item,Qty,Step,Machine,Total hours,Due / A,Cart,10,10,Saw,2,2027-03-19"
    " / A,Cart,10,20,Mill,2,2027-03-19 / F,Frame,4,10,Saw,1,2027-03-19",
    "bom": "Item,Component,Qty per,Step / Cart,Frame,1,20 / Cart,steel,0.3,",
    "stock": "Material,On hand,Lead time (days) / Steel,1,2 / Frame,6, / STEEL,0.5,",
    "receipts": "Material,Quantity,Arrives / Steel,9,10/03/2027",
}
TABLES["orders"] = TABLES["orders"].replace("2027-03-19", "19/03/2027")


def files(**changed):
    tables = {name: text for name, text in (TABLES | changed).items() if text}
    for name, text in tables.items():
        Path(f"{name}.csv").write_text(text.replace(" / ", "\n") + "\n")
    return [f"{name}.csv" for name in tables]


def read(**changed):
    return pyaco.read_shop(*files(**changed), origin="2027-03-08")


def uses(shop):
    return [step.uses for step in shop.orders[0].steps]


def test_the_three_tables_are_guessed_and_saved(cli):
    shop = read()
    assert shop.materials == (
        Material("Steel", 1.5, [(datetime(2027, 3, 10), 9)], 48),
        Material("Frame", 6),
    )
    assert (uses(shop), shop.orders[1].makes) == ([{"Steel": 3}, {"Frame": 10}], {"Frame": 4})
    assert shop.doubts == []
    cli("plan", *files(), "--from", "2027-03-08", "--save-settings", "shop.toml", "--check")
    assert pyaco.read_shop(settings="shop.toml") == shop


def test_they_are_known_by_their_headers_alone():
    renamed = {"a": TABLES["bom"], "b": TABLES["stock"], "c": TABLES["receipts"]}
    assert read(bom="", stock="", receipts="", **renamed) == read()


@pytest.mark.parametrize(
    ("bom", "expected", "doubt"),
    [
        ("Parent item,Material,Quantity / Cart,Steel,2", 20, ""),
        ("Material,Component,Qty per 100 / Cart,Steel,50", 5, ""),
        ("Order,Material,Required qty / A,Steel,7", 7, "what a whole order uses"),
        ("Item,Component,Qty per,Scrap % / Cart,Steel,1,5", 10, "'Scrap %' in"),
    ],
)
def test_other_bills_of_materials(bom, expected, doubt):
    shop = read(bom=bom)
    assert uses(shop)[0] == {"Steel": expected}
    assert doubt in "".join(shop.doubts) and bool(doubt) == bool(shop.doubts)


@pytest.mark.parametrize(
    ("changed", "cause"),
    [
        (
            {"bom": "Item,Component,Qty per / Cart,Steel,1 / Cart,Frame,-1"},
            "bom.csv, line 3: .*negative",
        ),
        (
            {"bom": "Item,Component,Qty per / Cart,Frame,1 / Frame,Cart,1"},
            "bom.csv, line .: .*contains itself",
        ),
        (
            {"bom": "Item,Component,Qty per,Step / Cart,Steel,1,5"},
            "bom.csv, line 2: .*'A' has no step '?5",
        ),
        ({"bom": "Item,Component,Qty per / Cart,Steel,"}, "bom.csv, line 2: .*amount is empty"),
        ({"stock": "Material,On hand / Steel,-4"}, "stock.csv, line 2: .*negative"),
        ({"stock": "Material,On hand,Lead time / Steel,4,3"}, "stock.csv, line 2: .*needs a unit"),
        (
            {"receipts": "Material,Quantity,Arrives / Steel,4,soon"},
            "receipts.csv, line 2: .*not a date",
        ),
    ],
)
def test_bad_rows_are_refused_by_their_lines(changed, cause):
    with pytest.raises(pyaco.InputError, match=cause):
        read(**changed)


@pytest.mark.parametrize(
    ("changed", "doubt"),
    [
        ({"receipts": "Material,Quantity,Arrives / Steel,4,2027-03-01"}, "due before the start"),
        ({"stock": "Material,On hand / Steel,4"}, "not listed.*Frame"),
        ({"bom": "Item,Component,Qty per / Bike,Steel,1"}, "No row of bom.csv"),
    ],
)
def test_what_may_be_wrong_is_a_doubt(changed, doubt):
    with pytest.raises(pyaco.InputError, match=doubt):
        pyaco.read_shop(*files(**changed), origin="2027-03-08", strict=True)


def test_a_first_step_that_is_done_has_taken_its_material():
    header = "Order,Item,Qty,Step,Machine,Total hours,Due,Status"
    rows = "A,Cart,10,10,Saw,2,2027-03-19,{} / A,Cart,10,20,Mill,2,2027-03-19,"
    changed = {"bom": "Item,Component,Qty per / Cart,Steel,0.1", "receipts": ""}
    assert uses(read(orders=f"{header} / {rows.format('Done')}", **changed)) == [None]
    first = pyaco.plan(read(orders=f"{header} / {rows.format('')}", **changed))
    changed |= {
        "orders": f"{header} / {rows.split(' / ')[1]}",
        "stock": "Material,On hand / Steel,0",
    }
    plan = pyaco.plan(*files(**changed), origin="2027-03-08 02:00", previous=first)
    assert (plan.orders[0].end, plan.short) == (datetime(2027, 3, 8, 4), ())


def test_a_time_for_the_whole_order_leaves_the_quantity_to_the_material():
    orders = TABLES["orders"].replace("Total hours", "Hours")
    assert (
        pyaco.read_shop(*files(orders=orders), origin="2027-03-08", columns="quantity=_") == read()
    )
