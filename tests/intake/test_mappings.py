"""Reading through a stated mapping, and saving a guessed one."""

import csv
import json
import random
import re
import shlex
import shutil
from contextlib import suppress
from datetime import date, datetime, timedelta
from pathlib import Path

import pytest
from workbooks import workbook

import pyaco
from pyaco import Order, Step

pytestmark = pytest.mark.filterwarnings("ignore::pyaco.InputNotice")
WEEK = {"origin": "2027-03-08", "shifts": "Mon-Fri 08:00-16:00"}
FLAGS = ["--from", "2027-03-08", "--shifts", "Mon-Fri 08:00-16:00"]
MINUTES = {"seconds": 1 / 60, "minutes": 1, "hours": 60}
# Most of these would mislead a guess.
WORDS = ["Due", "Qty", "Machine", "Hours", "Status", "Zq", "工厂", "Wait (d)", 'a"b', "x.y", "é 1"]


def write(name, text):
    Path(name).write_text(text.replace(" / ", "\n") + "\n", "utf-8")
    return name


class Export:
    """A random shop, and a random way to write it down."""

    def __init__(self, seed):
        self.draw = draw = random.Random(seed)
        self.routes = {
            item: [
                (10 * k, draw.sample(["M 1", "M,2", "Saw"], draw.randint(1, 2)), draw.randint(1, 8))
                for k in range(1, draw.randint(2, 5))
            ]
            for item in "XYZ"
        }
        self.orders = [
            (f"W{k}", draw.choice("XYZ"), draw.randint(1, 9), date(2027, 3, draw.randint(9, 28)))
            for k in range(draw.randint(2, 6))
        ]
        self.unit, self.per = draw.choice(list(MINUTES)), draw.choice([1, 10, 25])
        self.separator = draw.choice("/+|")

    def expected(self):
        return {
            Order(
                name,
                [
                    Step(dict.fromkeys(on, 15 * each * qty), number=k)
                    for k, on, each in self.routes[item]
                ],
                due=datetime(due.year, due.month, due.day, 14),
            )
            for name, item, qty, due in self.orders[1:]
        }

    def table(self, name, fields, rows):
        """Write a table with its columns shuffled under random headers. Return its mapping."""
        headers = dict(
            zip([*fields, "spare"], self.draw.sample(WORDS, len(fields) + 1), strict=True)
        )
        order = self.draw.sample(range(len(headers)), len(headers))
        rows = [[[*row, "?"][k] for k in order] for row in rows]
        rows.insert(0, [list(headers.values())[k] for k in order])
        rows = self.draw.choice([[], [["An export"]]]) + rows
        if self.draw.random() < 0.3:
            Path(name := f"{name}.xlsx").write_bytes(workbook(Sheet=rows))
        else:
            with Path(name := f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
                csv.writer(file, delimiter=self.draw.choice(",;\t")).writerows(rows)
        return {"file": name, "unused": [headers.pop("spare")]}, headers

    def columns(self, headers):
        details = {
            "due": {"at": "14:00"},
            "status": {"open": ["closed?"], "done": ["Open"], "other": ["7"]},
            "machine": {"separator": self.separator},
            "processing": {"unit": self.unit, "per": self.per},
        }
        return {f: {"column": h, **details.get(f, {})} for f, h in headers.items() if f != "item"}

    def settings(self):
        orders = [(*order, "Open" if not k else "7") for k, order in enumerate(self.orders)]
        steps = [
            (item, k, self.separator.join(on), round(15 * each * self.per / MINUTES[self.unit], 2))
            for item, route in self.routes.items()
            for k, on, each in route
        ]
        self.draw.shuffle(steps)
        own, theirs = ["id", "item", "quantity", "due", "status"], ["step", "machine", "processing"]
        layout = self.draw.choice(["flat", "joined", "query"])
        if layout == "flat":
            rows = [
                (*order, *step[1:]) for order in orders for step in steps if step[0] == order[1]
            ]
            table, headers = self.table("all", own + theirs, rows)
            return {"all": table | {"columns": self.columns(headers), "unused": "*"}}
        first, left = self.table("orders", own, orders)
        second, right = self.table("routing", ["item", *theirs], steps)
        first["columns"] = self.columns(left)
        joined = {"columns": self.columns(right), "join": {right["item"]: f"orders.{left['item']}"}}
        if layout == "joined":
            return {"orders": first, "routing": second | joined}
        query = {"query": "SELECT * FROM raw"}
        return {"orders": first, "raw": second | {"role": "source"}, "routing": query | joined}


@pytest.mark.parametrize("seed", range(60))
def test_any_layout_reads_back_as_the_same_shop(seed, folder):
    export = Export(seed)
    settings = {"tables": export.settings(), "time-unit": "minutes", "decimal": "."}
    shop = pyaco.read_shop(settings=settings, **WEEK)
    assert (set(shop.orders), shop.doubts) == (export.expected(), [])


def guessable_files(draw):
    """Exports in which the guess finds much, and leaves something in doubt."""
    time = draw.choice(["Minutes each", "hours per 100", "Total hours", "pcs/h", "Stückzeit (min)"])
    extras = {"Zone": "K", "Status": "Parked", "Prio": "2", "Colour": "red", "Customer": "N"}
    extras = dict(draw.sample(sorted(extras.items()), draw.randint(0, 4)))
    header, cells = ("".join(f",{each}" for each in part) for part in (extras, extras.values()))
    orders = [
        f"{draw.choice('AB')}{k},{draw.choice('XY')},{k + 1},2027-03-1{k}{cells}" for k in range(4)
    ]
    files = [
        write("my orders.csv", " / ".join([f"Order,Item,Qty,Due{header}", *orders])),
        write("routing.csv", f"Item,Op,Work centre,{time} / X,1,Mills,2 / X,2,Saw,1 / Y,1,Saw,3"),
        write(
            "machines.csv", "Machine,Work centre,Setup (min) / M1,Mills,5 / M.1,Mills,9 / S,Saw,"
        ),
        write("closed.csv", "Machine,Date,Team / S,2027-03-09,B"),
        write("changeovers.csv", "from,to,time (min),cost / *,*,20,5"),
        write("stock.csv", "x,y / 1,2"),
    ]
    return files[:2] + draw.sample(files[2:], draw.randint(0, 4))


@pytest.mark.parametrize("seed", range(30))
def test_a_saved_guess_builds_the_same_shop_and_raises_no_doubt(seed, cli):
    files = guessable_files(random.Random(seed))
    cli("plan", *files, *FLAGS, "--check", "--save-settings", "shop.toml")
    saved = pyaco.read_shop(settings="shop.toml")
    assert (saved, saved.doubts) == (pyaco.read_shop(*files, **WEEK), [])


def test_every_shared_guess_can_be_saved(shared, cli, folder):
    shutil.copytree(shared / "plans", folder, dirs_exist_ok=True, copy_function=shutil.copyfile)
    folder.chmod(0o700)
    with Path("expected.tsv").open(encoding="utf-8") as file:
        cases = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
    wanted = [
        c for c in cases if c["group"] in ("faults", "shops", "guesses") and c["ends"] != "refused"
    ]
    for words in (shlex.split(case["words"]) for case in wanted if "route_in" not in case["words"]):
        guessed = json.loads(cli("plan", *words, "--json", "--save-settings", "saved.toml").out)
        saved = json.loads(cli("plan", "--settings", "saved.toml").out)
        assert saved["orders"] == guessed["orders"], words
        unsettled = ("holidays", "previous plan", "Blocked")
        assert all(any(word in doubt for word in unsettled) for doubt in saved["doubts"]), words


@pytest.fixture
def saved(cli):
    write("monday.csv", "Job,Hours,Ship date,Status,Zone / A,3,2027-03-08,Open,K")
    cli("plan", "monday.csv", *FLAGS, "--check", "--save-settings", "shop.toml")
    return "shop.toml"


def test_a_new_column_is_a_doubt_and_displaces_nothing(saved):
    write("new.csv", "Due,Job,Hours,Ship date,Status,Zone / 2027-03-20,B,1,2027-03-09,Running,K")
    shop = pyaco.read_shop("new.csv", settings=saved)
    assert (shop.orders[0].id, shop.orders[0].due) == ("B", datetime(2027, 3, 10))
    assert "'Due' in new.csv" in shop.doubts[0] and "'Running'" in shop.doubts[1]
    with pytest.raises(pyaco.InputError, match=r"strict= allows no doubt.*'Due'"):
        pyaco.plan("new.csv", settings=saved, strict=True)
    chosen = pyaco.read_shop("new.csv", settings=saved, columns="due=Due")
    assert chosen.orders[0].due == datetime(2027, 3, 21)


def test_a_lost_column_and_a_strange_file_are_errors(saved):
    with pytest.raises(pyaco.InputError, match="names the column 'Ship date', but the columns are"):
        pyaco.read_shop(write("new.csv", "Job,Hours,Status / B,1,Open"), settings=saved)
    with pytest.raises(pyaco.InputError, match="none of the mapping's tables, 'monday'"):
        pyaco.read_shop(write("new.csv", "x,y / 1,2"), settings=saved)


def test_a_frame_may_stand_in_too(saved):
    rows = [{"Job": "C", "Hours": 2, "Ship date": date(2027, 3, 9), "Status": "Open"}]
    assert pyaco.plan(rows, settings=saved).rows[0]["completion"] == datetime(2027, 3, 8, 10)


def test_a_saved_list_is_never_written_over(saved, cli):
    assert "holds the jobs" in cli("plan", "--settings", saved, "-o", "monday.csv", status=2).err


def test_an_open_question_is_saved_to_be_answered_in_the_file(cli):
    write("a.csv", "Job,Qty,Hours,Due / A,3,2,2027-03-08")
    said = cli("plan", "a.csv", *FLAGS, "--save-settings", "a.toml", status=2).err
    assert "--from is saved too, but is for one day" in said
    assert (
        "no table of the mapping has processing"
        in cli("plan", "--settings", "a.toml", status=2).err
    )
    text = Path("a.toml").read_text()
    assert "# OPEN: is 'Hours' for one piece" in text
    Path("a.toml").write_text(text.replace("# columns.processing", "columns.processing"))
    assert "Time     A: 3 x 2 h = 6 h" in cli("plan", "--settings", "a.toml", "--check").out


def test_settings_are_saved_through_a_linked_folder_and_may_close_by_machine(cli, folder):
    write("a.csv", "Job,Machine,Hours,Due / A,Saw\x1b,1,2027-03-08 / B,Mill,1,2027-03-08")
    (folder / "deep/down").mkdir(parents=True)
    with suppress(OSError):
        (folder / "link").symlink_to("deep/down", target_is_directory=True)
    if not (folder / "link").is_dir():
        pytest.skip("needs symbolic links")
    cli("plan", "a.csv", *FLAGS, "--open", "Saw\x1b=2027-03-13", "--save-settings", "link/a.toml")
    with Path("link/a.toml").open("a") as file:
        file.write("[closed]\nMill = [2027-03-08, '2027-03-09']\n")
    for path in ("link/a.toml", "deep/down/a.toml"):
        assert [row["start"].day for row in pyaco.plan(settings=path).rows] == [8, 10]
    assert pyaco.plan(settings=path, closed="Mill=2027-03-10").rows[1]["start"].day == 11


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('columns.quantitiy = "Q"', "line 4: the field 'quantitiy' is unknown. Is it 'quantity'?"),
        ('columns.due = { column = "D", per = 2 }', "line 4: the due's key 'per' is unknown"),
        ('columns.wait = { column = "D", unit = "moons" }', "line 4: the unit 'moons' is unknown"),
        ('columns.due = { column = "D", at = "25:00" }', "line 4: 'at' must be a time of day"),
        ('columns.setup = { column = "D", per = 0 }', "line 4: 'per' must be a number of pieces"),
        ('columns.setup = { column = "D", per = 5 }', "so a quantity is needed"),
        ('query = "SELECT 1"', "line 4: a table has either a file or a query"),
        ('[tables.b]\nfile = "a.csv"', "line 4: the table 'b' needs a join"),
        ('[tables.b]\njoin.P = "c.P"', "line 5: 'c.P' must be TABLE.COLUMN"),
        ('[tables.b]\nfile = "a.csv"\njoin.J = "a.J"\ncolumns.processing = "D"', "from both 'a'"),
        (
            '[tables.b]\nfile = "b.csv"\njoin.J = "a.J"\ncolumns.wait = "W"',
            "b.csv, line 3: the wait",
        ),
        ('[tables.b]\nfile = "b.csv"\njoin.J = "a.P"', "b.csv has no row for the 'P' '1' (line 2)"),
    ],
)
def test_faults_in_a_mapping(folder, line, message):
    write("a.csv", "J,P,D / A,1,2")
    write("b.csv", "J,W / Z,1 / A,-1")
    Path("a.toml").write_text(f'[tables.a]\nfile = "a.csv"\ncolumns.processing = "P"\n{line}\n')
    with pytest.raises(pyaco.InputError, match=re.escape(message)):
        pyaco.read_shop(settings="a.toml")


def queried(query, text="J,P / A,1"):
    tables = {"a": {"file": write("a.csv", text), "role": "source"}}
    tables["steps"] = {"query": query, "columns": {"id": "J", "processing": "P"}}
    return pyaco.plan(settings={"tables": tables})


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("SELECT Speed FROM a", "Speed"),
        ("SELEKT", "syntax"),
        ("SELECT * FROM 'a.csv'", "only the tables before it"),
        ("SELECT * FROM read_text('a.csv')", "only the tables before it"),
        ("COPY a TO 'out.csv'", "one SELECT"),
        ("SELECT 1; SELECT 2", "one SELECT"),
        ("SELECT 1 AS J, 1 AS P FROM range(10000000000)", "more than the limit of 2,000,000 rows"),
        ("SELECT max(hash(range)) FROM range(10000000000000)", "more than the limit of 0.5 s"),
    ],
)
def test_a_query_that_fails_names_its_table(folder, monkeypatch, query, message):
    if "0.5 s" in message:
        monkeypatch.setattr("pyaco._intake.building.queries.MAX_SECONDS", 0.5)
    with pytest.raises(pyaco.InputError, match=f"the query of the table 'steps': .*{message}"):
        queried(query)
    assert [path.name for path in folder.iterdir()] == ["a.csv"]


def test_a_query_sees_the_types_that_the_reader_understood(folder):
    text = "J;P;D;T;E / 007;1,5;16.03.2027;16.03.2027 08:00; / 8;2;17.03.2027;17.03.2027 09:00;x"
    query = "SELECT J, P * 2 AS P, D + 1 AS D, T + INTERVAL 1 HOUR AS T, E IS NULL AS E FROM a"
    row = min(queried(query, text).rows, key=lambda each: each["id"])
    assert [row[key] for key in ("id", "work", "D", "T", "E")] == [
        *("007", 3, date(2027, 3, 17), datetime(2027, 3, 16, 8) + timedelta(hours=1), "TRUE")
    ]
    with pytest.raises(pyaco.InputError, match=r"a\.csv, line 2: .* holds the error #N/A"):
        queried("SELECT J, P FROM a", "J,P / A,#N/A")


def test_a_list_past_the_limit_is_refused_before_its_orders_are_made(folder, monkeypatch):
    monkeypatch.setattr("pyaco._intake.building.assembly.MAX_STEPS", 2)
    with pytest.raises(pyaco.InputError, match="more than the limit of 2 steps"):
        pyaco.read_shop(write("a.csv", "id,step,p / A,1,x / A,2,x / B,1,x"), columns="p=p")


def test_a_file_stands_in_for_a_source_and_a_damaged_key_is_told(folder):
    tables = {
        "a": {"file": write("a.csv", "J,P / A,1"), "role": "source"},
        "b": {"file": write("b.csv", "K,W / A,2"), "role": "source"},
        "orders": {"query": "SELECT J, P FROM a", "columns": {"id": "J", "processing": "P"}},
        "waits": {"query": "SELECT K, W FROM b", "join": {"K": "orders.J"}},
    }
    with pytest.warns(pyaco.InputNotice, match=r"no order uses 1 key of .*: 'A\.' \(row 2\)"):
        pyaco.read_shop(write("new.csv", "K,W / A,2 / A.,3"), settings={"tables": tables})
