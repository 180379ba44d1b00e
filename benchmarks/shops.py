"""Whole shops: how good the plans are beside PyJobShop's, and how the costs grow."""

import contextlib
import csv
import os
import random
import resource
import shutil
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from statistics import mean
from time import perf_counter

import shop_kinds
import shop_peer
from figure import Figure, seconds
from shop_sets import Case, cases

import pyaco

# The mean excess over the best known values, in per cent. The weighted sets go by their totals.
TARGETS = {
    "crews": -15,
    "shops": 1.5,
    "workers": -1,
    "operators": 1,
    "jobshop": 1,
    "jobshop_large": 3,
    "flexible": 0.8,
    "jobshop_hard": 1.5,
    "wt100": 0.02,
    "wt_sds": 0.5,
    "flow": 0.5,
    "hybrid_flow": 2,
    "parallel": 0.6,
    "ovens": 5,
    "no_wait": 2,
    "heat": -10,
    "food": -10,
    "assembly": -10,
}
# The lower bound's mean share of the best value, in per cent, with 10 s.
BOUND_TARGETS = {"wt100": 90, "jobshop": 50, "machining": 50}
SETS = os.environ.get("PYACO_SETS", " ".join(TARGETS)).split()
# The peer gets every so-manyth case, or none for 0.
EVERY = int(os.environ.get("PYACO_PEER_EVERY", 1))
SEED_SECONDS = float(os.environ.get("PYACO_SEED_SECONDS", 10))
LONG_SECONDS = 60
WEEK = {"origin": "2027-03-01", "shifts": "Mon-Fri 06:00-22:00"}

warnings.simplefilter("ignore", pyaco.InputNotice)


def _excess(name: str, pairs: list[tuple[float, float]]) -> float:
    if name.startswith("wt"):
        return 100 * (sum(value for value, _ in pairs) / sum(best for _, best in pairs) - 1)
    return 100 * mean(value / best - 1 for value, best in pairs)


def _beside_the_best(
    name: str, whose: str, values: dict[Case, float], *target: object
) -> Iterator[Figure]:
    pairs = [(value, case.best_known) for case, value in values.items()]
    yield Figure(f"{name}: {whose} excess on {len(pairs)}", _excess(name, pairs), "%", *target)
    excesses = {
        case.name: 100 * (value / case.best_known - 1)
        for case, value in values.items()
        if case.best_known
    }
    if excesses:
        worst = max(excesses, key=excesses.get)
        yield Figure(f"  the worst, {worst}", excesses[worst], "%")


def _value_of(shop: pyaco.Shop, objective: str, limit: float, seed: int = 0) -> float:
    return pyaco.plan(shop, objective=objective, time_limit=limit, workers=2, seed=seed).value


def _with_long_run(case: Case) -> Case:
    """The plain annealer's values are easily beaten, so our own long run counts as known too."""
    value = _value_of(case.load(), case.objective, LONG_SECONDS, seed=1)
    print(f"  {case.name}: {value} in {LONG_SECONDS} s", file=sys.stderr)
    return case._replace(best_known=min(case.best_known, value))


def quality() -> Iterator[Figure]:
    for name in SETS:
        ours, theirs = {}, {}
        for index, case in enumerate(cases(name)):
            shop = case.load()
            ours[case] = _value_of(shop, case.objective, case.seconds)
            if EVERY and index % EVERY == 0:
                theirs[case] = shop_peer.value_of(shop, case.objective, case.seconds)
            print(
                f"  {case.name}: {ours[case]}, PyJobShop {theirs.get(case, '-')}, best known "
                f"{case.best_known:.0f}",
                file=sys.stderr,
            )
        if name == "shops":
            yield from _beside_the_best(name, "beside the annealer alone, our", ours)
            harder = {case: _with_long_run(case) for case in ours}
            ours, theirs = ({harder[k]: v for k, v in each.items()} for each in (ours, theirs))
        yield from _beside_the_best(name, "our", ours, "<=", TARGETS[name])
        planned = {case: value for case, value in theirs.items() if value is not None}
        if theirs:
            yield Figure(
                f"{name}: of {len(theirs)}, PyJobShop has no plan for", len(theirs) - len(planned)
            )
        if planned:
            yield from _beside_the_best(name, "its", planned)


def bounds() -> Iterator[Figure]:
    for name, target in BOUND_TARGETS.items():
        machining = [case for case in cases("shops") if case.name.startswith(name)]
        shares = {}
        for case in machining or cases(name):
            found = pyaco.plan(case.load(), objective=case.objective, time_limit=10, workers=2)
            if best := min(found.value, case.best_known):
                shares[case.name] = 100 * found.lower_bound / best
            print(f"  {case.name}: {found.lower_bound} of {found.value}", file=sys.stderr)
        worst = min(shares, key=shares.get)
        yield Figure(f"{name}: the bound's share", mean(shares.values()), "%", ">=", target)
        yield Figure(f"  the worst, {worst}", shares[worst], "%")


def seeds() -> Iterator[Figure]:
    """On generated shops, which are the ones to tune on. No values are known for them."""
    for name, (shop, objective) in shop_kinds.for_tuning().items():
        values = [_value_of(shop, objective, SEED_SECONDS, seed) for seed in range(3)]
        yield Figure(f"{name}: the mean of three seeds", mean(values))
        yield Figure("  the worst, above the best", 100 * (max(values) / min(values) - 1), "%")


def write_export(folder: Path, orders: int, machines: int = 500) -> list[Path]:
    """With five steps an order."""
    draw = random.Random(1)
    products = range(max(orders // 20, 1))
    tables = {
        "orders": [["Order", "Customer", "Item", "Qty", "Due"]]
        + [
            [f"W{k}", f"C{k % 97}", f"P{draw.choice(products)}", draw.randint(1, 50), due]
            for k in range(orders)
            for due in [date(2027, 3, 2) + timedelta(draw.randrange(orders // 400 + 5))]
        ],
        "routings": [["Item", "Step", "Machine", "Minutes each"]]
        + [
            [f"P{k}", 10 * step, f"M{draw.randrange(machines)}", draw.randint(1, 12)]
            for k in products
            for step in range(1, 6)
        ],
    }
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    return [folder / f"{name}.csv" for name in tables]


_SCALE_RUN = """
import sys, time, warnings, pyaco
warnings.simplefilter("ignore")
marks = [time.perf_counter()]
shop = pyaco.read_shop(*sys.argv[1:], origin="2027-03-01", shifts="Mon-Fri 06:00-22:00")
for limit in (0, 3, None):
    marks.append(time.perf_counter())
    limit is None or pyaco.plan(shop, objective="tardiness", time_limit=limit, workers=2)
print(*(after - before for before, after in zip(marks, marks[1:])))
"""


_QUERY = """
origin = "2027-03-01"
shifts = "Mon-Fri 06:00-22:00"
tables.orders = { file = "orders.csv", role = "source" }
tables.routings = { file = "routings.csv", role = "source" }
[tables.steps]
query = '''SELECT "Order", Customer, Step, Machine, Qty * "Minutes each" AS time, Due
FROM orders JOIN routings USING (Item)'''
columns.id = "Order"
columns.step = "Step"
columns.machine = "Machine"
columns.processing = { column = "time", unit = "minutes" }
columns.due = "Due"
"""


def reading() -> Iterator[Figure]:
    """Through a query, and past the limit of steps, each beside the guess of 100,000 steps."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        export = write_export(folder, 20_000)
        (folder / "query.toml").write_text(_QUERY)
        guessed = min(seconds(lambda: pyaco.read_shop(*export, **WEEK)) for _ in range(3))
        queried = min(
            seconds(lambda: pyaco.read_shop(settings=folder / "query.toml")) for _ in range(3)
        )
        yield Figure("reading 100,000 steps by a guess", guessed, "s")
        yield Figure("through a query, over that", queried / guessed, "x", "<=", 2)
        export, began = write_export(folder, 210_000), perf_counter()
        with contextlib.suppress(pyaco.InputError):
            pyaco.read_shop(*export, **WEEK)
        yield Figure(
            "refusing 1,050,000 steps, over that",
            (perf_counter() - began) / guessed,
            "x",
            "<=",
            10.5,
        )


def scale() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        runs = []
        for orders in (2000, 20_000):
            command = [sys.executable, "-c", _SCALE_RUN, *write_export(Path(folder), orders)]
            runs.append(list(map(float, subprocess.check_output(command).split())))
        (small_read, small_first, _), (read, first, limited) = runs
        megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
        yield Figure("reading 100,000 steps from two CSV files", read, "s", "<", 10)
        yield Figure("that, over a tenth of them", read / small_read, "x", "<=", 15)
        yield Figure("their first plan, on 500 machines", first, "s", "<=", 2)
        yield Figure("that, over a tenth of them", first / small_first, "x", "<=", 15)
        yield Figure("beyond a time limit of 3 s", limited - 3, "s", "<=", 0.2)
        yield Figure("the most memory", megabytes, "MB", "<", 500)
        rows = [{"machine": k % 20, "hours": 1 + k % 7, "due": "2037-03-01"} for k in range(20_000)]
        csv_path, book = Path(folder) / "plain.csv", Path(folder) / "plan.xlsx"
        csv_path.write_text(
            "\n".join(map(",".join, [rows[0], *(map(str, r.values()) for r in rows)]))
        )

        def whole_run(output: Path) -> None:
            pyaco.plan(csv_path, time_limit=0, **WEEK).write(output)

        as_book, as_csv = (seconds(whole_run, each) for each in (book, book.with_suffix(".csv")))
        yield Figure("20,000 orders to a workbook, over to CSV", as_book / as_csv, "x", "<=", 3)


_ZOOM = """async () => {
    const view = Bokeh.index.roots[0], range = view.model.x_range, began = performance.now();
    for (let k = 0; k < 5; k++) {
        const eighth = (range.end - range.start) / 8;
        range.setv({start: range.start + eighth, end: range.end - eighth});
        await view.ready;
        await new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)));
    }
    return (performance.now() - began) / 1000;
}"""
_IS_DRAWN = "() => window.Bokeh?.documents[0]?.is_idle && Bokeh.index.roots.length"


def page() -> Iterator[Figure]:
    from bokeh.embed import file_html
    from bokeh.plotting import figure
    from playwright.sync_api import sync_playwright

    with tempfile.TemporaryDirectory() as name, sync_playwright() as tool:
        folder = Path(name)
        export = write_export(folder, 4000, 100)
        found = pyaco.plan(*export, time_limit=0, **WEEK)
        found.write(folder / "ours.html")
        lanes = {machine.name: place for place, machine in enumerate(found.shop.machines)}
        bare = figure(x_axis_type="datetime", sizing_mode="stretch_width", height=15 * len(lanes))
        columns = ([row[key] for row in found.rows] for key in ("start", "completion"))
        bare.hbar([lanes[row["machine"]] for row in found.rows], 0.6, *columns)
        (folder / "bare.html").write_text(file_html(bare, "inline"))
        browser = tool.chromium.launch(executable_path=shutil.which("chromium"))
        times: dict[str, list[tuple[float, float]]] = {"ours": [], "bare": []}
        for which in [*times] * 3:
            tab, began = browser.new_page(), perf_counter()
            tab.goto((folder / f"{which}.html").as_uri())
            tab.wait_for_function(_IS_DRAWN)
            tab.evaluate("() => new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
            times[which].append((perf_counter() - began, tab.evaluate(_ZOOM)))
            tab.close()
        ours, theirs = ([min(each) for each in zip(*runs, strict=True)] for runs in times.values())
        size = (folder / "ours.html").stat().st_size / 1e6
        yield Figure("a page of 20,000 steps", size, "MB", "<", 10)
        yield Figure("opening it, over a bare Bokeh plot", ours[0] / theirs[0], "x", "<=", 2)
        yield Figure("zooming it, over a bare Bokeh plot", ours[1] / theirs[1], "x", "<=", 2)
