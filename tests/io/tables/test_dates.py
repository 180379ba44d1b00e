from datetime import datetime, timedelta, timezone

import pytest

from pyaco import InputError, InputNotice, Instance

CLEAN = Instance([4, 2], [0, 26.5], [9, 48], origin=datetime(2026, 4, 13, 8), time_unit="hours")
MOMENTS = [datetime(2026, 4, *each) for each in ((13, 8), (13, 17), (14, 10, 30), (15, 8))]


def table(cells, separator=";"):
    return "p;r;d\n4;{};{}\n2;{};{}".replace(";", separator).format(*cells)


@pytest.mark.parametrize(
    "style",
    [
        "%Y-%m-%d %H:%M",
        "%Y-%m-%dT%H:%M:%S.000",
        "%Y/%m/%d %H:%M",
        "%d/%m/%Y %H:%M",
        "%m/%d/%Y %I:%M %p",
        "%d.%m.%Y %H:%M:%S",
        "%d-%b-%Y %H:%M",
        "%B %d, %Y %H:%M",
        "%d de abril de %Y %H:%M",
    ],
)
def test_styles(read, style):
    assert read(table(each.strftime(style) for each in MOMENTS), time_unit="hours") == CLEAN


def test_dates_among_spaces_and_a_unit_in_the_header(read):
    assert read(table(MOMENTS, " ").replace("p", "duration (h)")) == CLEAN


def test_spanish_half_days(read):
    cells = [
        "13/4/2026 8:00 a. m.",
        "13/4/2026 5:00 p.\u00a0m.",
        "14/4/2026 10:30 a.m.",
        "15/4/2026 8:00",
    ]
    assert read(table(cells), time_unit="horas") == CLEAN


@pytest.mark.parametrize(("order", "days"), [("dmy", 1), ("mdy", 31)])
def test_the_order_option(read, order, days):
    assert read("p,r,d\n1,03/04/2026,04/04/2026", time_unit="days", date_order=order).due[0] == days


def test_time_zones(read):
    jobs = read("p,r,d\n1,2026-03-29T01:00+01:00,2026-03-29T04:00+02:00", time_unit="hours")
    assert jobs.due[0] == 2
    assert jobs.origin == datetime(2026, 3, 29, 1, tzinfo=timezone(timedelta(hours=1)))


@pytest.mark.parametrize("origin", ["2026-04-13 08:00", datetime(2026, 4, 13, 8)])
def test_an_origin_stands_in_for_release_dates(read, origin):
    with pytest.warns(InputNotice):
        assert read("p,d\n1,2026-04-14", time_unit="hours", origin=origin).due[0] == 16


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("p,r,d\n1,03/04/2026,05/04/2026", {}, "line 2: .*2026-04-03 or 2026-03-04.*date_order="),
        ("p,r,d\n1,13/04/26,15/04/26", {}, "date_order='dmy' or date_order='ymd'"),
        ("p,r,d\n1,13/04/2026,15/04/2026\n1,04/13/2026,15/04/2026", {}, "line 3: .*not a date"),
        ("p,r,d\n1,2026-02-30,2026-03-01", {}, "line 2: '2026-02-30' is not a date"),
        ("p,r,d\n1,0,2026-03-01", {}, "line 2: '0' is not a date"),
        ("p,r,d\n1,2026-03-01 08:00Z,2026-03-02", {}, "time zone"),
        ("p,r,d\n1,2026-03-01,2026-03-02", {"time_unit": None}, "time_unit="),
        ("p,r,d\n1,25.03.26,31.12.99", {}, "1999 or in 2099"),
        ("p,d\n1,2026-03-02", {}, "origin="),
        ("p,d\n1,2026-03-02", {"origin": "soon"}, "origin: 'soon'"),
        ("p (min),r,d (h)\n1,1,2", {"time_unit": None}, "hours and minutes"),
    ],
)
def test_refusals(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **{"time_unit": "days"} | options)
