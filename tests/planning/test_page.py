import shutil
from datetime import datetime

import pytest

import pyaco

pytestmark = pytest.mark.filterwarnings("ignore::pyaco.InputNotice")

HOSTILE = [
    "</script><script>window.hacked=1</script>",
    "<img src=//example.invalid/x onerror=window.hacked=1>",
    "@{x} $$x$$ <!--",
]


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    if not (path := shutil.which("chromium")):
        pytest.skip("there is no chromium to open the page in")
    with playwright.sync_playwright() as tool:
        yield tool.chromium.launch(executable_path=path)


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a plan's page. Afterwards it must have had no error, and have asked for nothing."""
    page, faults = browser.new_page(viewport={"width": 1366, "height": 768}), []
    page.on("console", lambda said: said.type == "error" and faults.append(said.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on(
        "request", lambda sent: sent.url.startswith(("file:", "data:")) or faults.append(sent.url)
    )

    def open_page(rows, list_columns=None, **options):
        pyaco.plan(rows, **options).write(tmp_path / "plan.html", list_columns=list_columns)
        page.goto((tmp_path / "plan.html").as_uri())
        page.wait_for_selector("body[data-ready]")
        return page

    yield open_page
    assert faults == [] and page.evaluate("window.hacked") is None
    page.close()


def point_at(page, lane, piece):
    """Moves the mouse to a piece of work."""
    x, y = page.evaluate(
        """([lane, piece]) => {
            const { frame, canvas_view } = chart.view, box = canvas_view.el.getBoundingClientRect();
            const [begins, ends] = plan.lanes[lane].work;
            const x = frame.x_scale.compute(chart.axis.placeOf((begins[piece] + ends[piece]) / 2));
            return [box.left + x, box.top + frame.y_scale.compute(lane)];
        }""",
        [lane, piece],
    )
    page.mouse.move(x, y)
    return x, y


def lit_bars(page):
    return page.evaluate("chart.part('lit').data.left.length")


def test_search_click_and_hover(opened):
    header = ["order", "step", "machine", "hours", "due", "customer"]
    rows = [
        ["A", 1, "M10", 10, "2027-03-08", "North"],
        ["A", 2, "M2", 2, "2027-03-08", "North"],
        ["B", 1, "M2", 3, "2027-03-12", "South"],
    ]
    records = [dict(zip(header, row, strict=True)) for row in rows]
    page = opened(records, origin="2027-03-08", shifts="Mon-Fri 8-16")
    assert page.inner_text("h1") == "1 of 2 orders is late: A for North, by 1 day."
    page.click("#late tr[data-order]")
    assert "Even alone it would be 4 h late" in page.inner_text("#detail")
    assert lit_bars(page) == 3  # one breaks overnight
    assert page.evaluate("chart.part('due').visible")
    page.fill("#search", "sou")
    assert page.inner_text("#detail").startswith("B is on time") and lit_bars(page) == 1
    page.mouse.click(*point_at(page, 0, 0))
    assert page.inner_text("#detail").startswith("A is 1 day late")
    point_at(page, 1, 0)
    assert {"M2", "South"} <= set(page.inner_text("#tip").split())
    page.wait_for_selector("#load td")
    assert page.locator("#load tr").nth(2).inner_text().split("\t")[2:] == ["3 / 8", "2 / 8"]
    assert page.locator("#lists tbody td:first-child").all_inner_texts() == ["A", "B", "A"]


@pytest.mark.parametrize("text", HOSTILE)
def test_hostile_text_stays_text(opened, text):
    page = opened([{"id": text, "machine": text, "p": 5, "d": 1, text: text}], columns="id=id")
    page.click("#late tr[data-order]")
    for place in ("h1", "#late", "#detail", "#lists"):
        assert text in page.inner_text(place)
    page.evaluate("scrollTo(0, 0)")
    point_at(page, 0, 0)
    assert page.inner_text("#tip").count(text) == 4 and page.locator("img").count() == 0


def test_time_runs_on_through_the_hour_that_the_clocks_repeat(opened):
    rows = [{"id": k, "minutes": m, "due": "2027-11-01"} for k, m in enumerate([105, 30, 60])]
    page = opened(rows, origin="2027-10-31 01:00", timezone="Europe/Madrid", keep_order=True)
    begins, ends, _ = page.evaluate("plan.lanes[0].work")
    # That hour of the axis holds two of real time.
    assert [(end - begin) / 60_000 for begin, end in zip(begins, ends, strict=True)] == [
        *(60 + 45 / 2, 30 / 2, 45 / 2 + 15)
    ]
    facts = dict(page.evaluate("factsOf(1)"))
    assert (facts["start"][-11:], facts["end"][-11:]) == ("02:45+02:00", "02:15+01:00")


HOUR = 3_600_000
WEEK = {"origin": "2027-03-08 08:00", "shifts": "Mon-Fri 8-16", "keep_order": True}


def drawn(page, layer):
    return page.evaluate("layer => chart.part(layer).data", layer)


def legend(page):
    """Each key's name and colour."""
    keys = "[...legend.querySelectorAll('.swatch')]"
    script = f"{keys}.map((each) => [each.nextSibling.textContent, each.style.backgroundColor])"
    return dict(page.evaluate(script))


def colours_drawn(page):
    layers = ("closed", "down", "changeovers", "work", "marks", "waits", "lit")
    colours = [colour for layer in layers for colour in drawn(page, layer)["colour"]]
    script = """colours => colours.map((each) => {
        document.body.style.color = each;
        return document.body.style.color;
    })"""
    return set(page.evaluate(script, colours))


def test_a_set_up_and_its_run_are_one_bar(opened):
    step = pyaco.Step({"M": 4}, setup=2, needs=[pyaco.Need("Setter", during="setup")])
    page = opened(pyaco.Shop([pyaco.Order("A", [step])], resources=[pyaco.Resource("Setter")]))
    assert drawn(page, "labels")["text"] == ["A"]


def test_it_opens_on_the_coming_week_with_the_nights_folded_away(opened):
    page = opened([{"id": f"A{k}", "hours": 8, "due": "2027-04-01"} for k in range(15)], **WEEK)
    width = page.evaluate("chart.view.model.x_range.end - chart.view.model.x_range.start")
    assert 40 * HOUR < width < 42 * HOUR
    assert drawn(page, "labels")["text"] == ["A0", "A1", "A2", "A3", "A4"]
    days = page.evaluate("[...chart.view.model.above[0].major_label_overrides.values()]")
    assert days[:2] == ["Mon 08 Mar", "Tue 09 Mar"]
    point_at(page, 0, 3)
    assert "Thu 2027-03-11 08:00" in page.inner_text("#tip")
    page.click("#extent")
    width = page.evaluate("chart.view.model.x_range.end - chart.view.model.x_range.start")
    assert width > 18 * 24 * HOUR and len(drawn(page, "closed")["left"]) == 14


def test_a_breakdown_is_neither_a_night_nor_folded(opened):
    rows = [{"id": "A", "machine": "Saw", "hours": 20, "due": "2027-04-01"}]
    page = opened(rows, closed="2027-03-09 10:00..2027-03-10 09:00", **WEEK)
    down = drawn(page, "down")
    assert [(b - a) / HOUR for a, b in zip(down["left"], down["right"], strict=True)] == [6, 1]
    assert legend(page).keys() == {"on time", "closed", "down"}


def test_the_legend_has_the_colours_that_are_drawn(opened):
    families = [HOSTILE[1], "red", HOSTILE[1], "blue"]
    rows = [
        {"id": k, "hours": 15, "colour": c, "due": "2027-03-09"} for k, c in enumerate(families)
    ]
    page = opened(rows, changeover_time="1h", **WEEK)
    assert set(legend(page).values()) == colours_drawn(page)
    page.select_option("#colouring", "family")
    keys = legend(page)
    assert set(keys.values()) == colours_drawn(page)
    assert keys[HOSTILE[1]] != keys["red"] and not {"blue", "late"} & keys.keys()  # next week's


def test_the_chosen_order_shows_its_waits_and_its_time_away(opened):
    step, start = pyaco.Step, datetime(2027, 3, 8)
    orders = [
        pyaco.Order(name, [step({"Saw": 3}), step({"Plater": 48})], due=start) for name in "AB"
    ]
    machines = [pyaco.Machine("Plater", outside=True)]
    page = opened(pyaco.Shop(orders, machines, origin=start, time_unit="hours"), keep_order=True)
    page.fill("#search", "b")
    assert "Saw (waits 3 h) → Plater (away for 2 days)" in page.inner_text("#detail")
    waits = drawn(page, "waits")
    assert (waits["left"], waits["right"]) == ([0], [3 * HOUR])
    away = drawn(page, "lit")["top"][-1], drawn(page, "work")["bottom"][1]
    assert away[0] > away[1]  # side by side there


def test_every_late_order_shows_and_what_changed_is_marked(opened):
    rows = [{"id": k, "hours": 2, "due": "2027-03-01"} for k in range(30)]
    options = WEEK | {"keep_order": False}
    first = pyaco.plan(rows, **options)
    page = opened([*rows, {"id": 99, "hours": 1, "due": "2027-02-01"}], previous=first, **options)
    assert page.locator("#late tr[data-order]:visible").count() == 31
    assert "New: 99." in page.inner_text("#news")
    assert drawn(page, "marks")["colour"].count(page.evaluate("KEYS.changed")) == 1


@pytest.mark.parametrize("inches", [8.27 - 0.95, 11 - 0.95])  # upright A4 and Letter on its side
def test_the_printed_lists_fit_the_paper(opened, inches):
    notes = {f"Note {k}": "Unbroken" * 9 for k in range(9)}
    rows = [
        {"id": k, "machine": f"M{k % 2}", "hours": 5, "due": "2027-04-01", **notes}
        for k in range(12)
    ]
    page = opened(rows, ["order", "start", "end", *notes], **WEEK)
    page.set_viewport_size({"width": int(96 * inches), "height": 700})
    page.emulate_media(media="print")
    assert page.evaluate("document.documentElement.scrollWidth") <= 96 * inches
    size = page.evaluate("getComputedStyle(document.querySelector('#lists td')).fontSize")
    assert float(size.removesuffix("px")) * 0.75 >= 9
    assert page.locator("#lists tbody td:first-child").all_inner_texts() == list("02461357")
    assert not page.is_visible("#chart")
