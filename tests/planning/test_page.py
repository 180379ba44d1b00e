import shutil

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

    def open_page(rows, **options):
        pyaco.plan(rows, **options).write(tmp_path / "plan.html")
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
            const x = frame.x_scale.compute((begins[piece] + ends[piece]) / 2);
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
    assert page.inner_text("h1") == "1 of 2 orders is late: A, by 4 h."
    page.click("#late tr[data-order]")
    assert "Even alone it would be 4 h late" in page.inner_text("#detail")
    assert lit_bars(page) == 3 and page.evaluate(
        "chart.part('due').visible"
    )  # one breaks overnight
    page.fill("#search", "sou")
    assert page.inner_text("#detail").startswith("B is on time") and lit_bars(page) == 1
    page.mouse.click(*point_at(page, 1, 0))
    assert page.inner_text("#detail").startswith("A is 4 h late")
    point_at(page, 0, 0)
    assert {"M2", "South"} <= set(page.inner_text("#tip").split())
    page.wait_for_selector("#load td")
    assert page.locator("#load tr").nth(1).inner_text().split("\t")[2:] == ["3 / 8", "2 / 8"]
    page.click("summary")
    page.wait_for_selector("#lists tbody tr")
    assert page.locator("#lists tbody td:first-child").all_inner_texts() == ["B", "A"]


@pytest.mark.parametrize("text", HOSTILE)
def test_hostile_text_stays_text(opened, text):
    page = opened([{"id": text, "machine": text, "p": 5, "d": 1, text: text}], columns="id=id")
    page.click("#late tr[data-order]")
    page.click("summary")
    page.wait_for_selector("#lists tbody tr")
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
