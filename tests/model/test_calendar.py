import json
import pickle
import re
from datetime import date, datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from walked import walks

import pyaco
from pyaco import Calendar


def ends(calendar, start, *hours):
    jobs = pyaco.Instance(hours, None, hours, origin=start, time_unit="hours", calendar=calendar)
    return [f"{job.completion:%m-%d %H:%M}" for job in pyaco.evaluate(jobs, jobs.ids)]


@settings(max_examples=25)
@given(walks(), st.lists(st.integers(1, 300), min_size=1, max_size=5))
def test_dates_map_to_working_time_and_back(walk, minutes):
    dues = [walk.last_moment(each - 150).astimezone(walk.tzinfo) for each in minutes]
    dues = dues if walk.zone else [due.replace(tzinfo=None) for due in dues]
    spans = [timedelta(minutes=each) for each in minutes]
    jobs = pyaco.Instance(spans, None, dues, origin=walk.start, calendar=walk.calendar)
    assert list(60 * jobs.due) == pytest.approx([each - 150 for each in minutes])
    rows = list(pyaco.evaluate(jobs, jobs.ids))
    assert [walk.instant(row.due) for row in rows] == list(map(walk.instant, dues))
    assert walk.instant(rows[-1].completion) == walk.last_moment(sum(minutes))


@pytest.mark.parametrize(("saturday", "hours"), [(date(2027, 3, 27), 7), (date(2027, 10, 30), 9)])
def test_a_night_over_a_clock_change(saturday, hours):
    found = ends(Calendar("Sat 22:00-06:00", timezone="Europe/Madrid"), saturday, hours, 1)
    assert found == [
        f"{saturday + timedelta(1):%m-%d} 06:00",
        f"{saturday + timedelta(7):%m-%d} 23:00",
    ]


def test_a_time_that_the_clock_skips_is_the_jump():
    calendar = Calendar("Sun 01:00-02:30 04:00-05:00", timezone="Europe/Madrid")
    assert ends(calendar, date(2027, 3, 28), 1, 0.5) == ["03-28 03:00", "03-28 04:30"]


def test_holidays_of_a_country_and_of_a_region():
    # The 2nd of May is a holiday in Madrid alone, and the 1st in all of Spain.
    start = date(2025, 5, 1)
    assert ends(Calendar("Mon-Fri 8-16", holidays="ES"), start, 1) == ["05-02 09:00"]
    assert ends(Calendar("Mon-Fri 8-16", holidays="es-md"), start, 1) == ["05-05 09:00"]


def test_years_of_work():
    assert ends(Calendar("Mon 8-9"), date(2027, 1, 4), 1 + 52 * 28 + 5) == ["01-04 09:00"]


@pytest.mark.parametrize(
    "text",
    [
        "Mon-Thu 07:00-15:00; Sun 22:00-06:00",
        "sunday 22-6, Mon,Tue,Wed-Thursday 7:00 – 15:00",
        "Lun-Jue 7-15; Dom 22-06",
        "Mo-Do 7-15\nSo 22-6",
        "lunes a jueves: 7:00 a 15:00; domingo 22:00-6:00",
    ],
)
def test_spellings_of_shifts(text):
    assert Calendar(text).shifts == "Mon-Thu 07:00-15:00; Sun 22:00-06:00"


@pytest.mark.parametrize(
    ("closed", "kept"),
    [
        (date(2027, 8, 1), "2027-08-01"),
        ([(date(2027, 8, 1), "2027-08-15")], "2027-08-01..2027-08-15"),
        *(
            (f"2027-08-01{to}2027-08-15", "2027-08-01..2027-08-15")
            for to in ("/", " to ", " - ", ":")
        ),
        ("2027-08-01T10:00/2027-08-01T14:00", "2027-08-01 10:00..2027-08-01 14:00"),
        ("2027-08-01 22:00-06:00", "2027-08-01 22:00..2027-08-02 06:00"),
        ("2027-08-01 10:00..2027-08-02", "2027-08-01 10:00..2027-08-03 00:00"),
        ("2027-08-01 00:00..2027-08-02 00:00", "2027-08-01 00:00..2027-08-02 00:00"),
    ],
)
def test_spellings_of_closed_time(closed, kept):
    assert Calendar(closed=closed).closed == Calendar(closed=kept).closed == (kept,)
    found = pyaco.plan(
        pyaco.Instance([1], None, [1], origin=date(2027, 8, 1), time_unit="h"), closed=closed
    )
    assert found.machines[0].schedule.instance.calendar.closed == (kept,)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shifts": " "}, "no working time"),
        ({"shifts": "Mon; Tue 7-15"}, "'Mon' has no hours"),
        ({"shifts": "7-15"}, "needs days before it"),
        ({"shifts": "Mon 7-25"}, "no clock shows"),
        ({"shifts": "Mon 7.30-15"}, "neither days nor hours"),
        ({"shifts": "Do 7-15"}, "either of two days"),
        ({"closed": "2027-08-02..2027-08-01"}, "runs backwards"),
        ({"closed": "2027-08-02 10:00"}, "until when?"),
        ({"closed": 5}, "not a date"),
        ({"holidays": "XX"}, "the country 'XX' is unknown"),
        ({"holidays": "ES-XX"}, "ES has no region 'XX'; its regions are AN"),
        ({"timezone": "Madrid"}, "is unknown. Name it as Europe/Madrid"),
        ({"timezone": "../etc"}, "is unknown"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(pyaco.InputError, match=re.escape(message)):
        Calendar(**options)


def test_an_instance_keeps_its_calendar_in_json_and_in_a_pickle(folder):
    calendar = Calendar("Mon-Fri 8-16", "2027-03-23", "ES", "Europe/Madrid")
    dates = [datetime(2027, 3, 22, 9)], [datetime(2027, 3, 24, 9)]
    jobs = pyaco.Instance([timedelta(hours=9)], *dates, calendar=calendar)
    result = pyaco.solve(jobs, "aco", seed=1)
    assert result.lmax == 1
    pyaco.write(result, "result.json")
    assert json.loads((folder / "result.json").read_text())["format_version"] == 2
    assert pyaco.read_result("result.json") == result == pickle.loads(pickle.dumps(result))
    assert "closed" in [each.get_label() for each in pyaco.plot.gantt(result).collections]
    with pytest.raises(pyaco.InputError, match="cannot hold a calendar"):
        pyaco.write(jobs, "jobs.csv")
    with pytest.raises(pyaco.InputError, match="needs dates"):
        pyaco.Instance([1], [0], [1], calendar=calendar)
