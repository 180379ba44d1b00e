"""A calendar walked minute by minute, as an oracle. It shares no code with the package."""

from bisect import bisect_left
from dataclasses import dataclass
from datetime import date, datetime, timedelta, timezone
from itertools import accumulate, repeat
from zoneinfo import ZoneInfo

from hypothesis import strategies as st

import pyaco

MINUTE, DAY = timedelta(minutes=1), timedelta(days=1)
DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]

# Any of these may follow any other. None has an edge in an hour that a clock repeats.
DAY_PLANS = [
    [],
    [(420, 720), (780, 1050)],
    [(360, 840), (840, 1320)],
    [(1320, 1800)],
    [(400, 700), (1380, 1500)],
    [(360, 1440)],
]


@dataclass
class Walked:
    week: list  # for each weekday, pairs of minutes from its midnight
    closed_days: list
    closed_spans: list
    zone: str | None
    start: datetime  # on the wall clock

    def __post_init__(self):
        self.tzinfo = ZoneInfo(self.zone) if self.zone else timezone.utc
        first = self.instant(self.start) - timedelta(days=8)
        minutes = accumulate(repeat(MINUTE, 26 * 1440 - 1), initial=first)
        self.open = [minute for minute in minutes if self.is_open(minute)]
        self.zero = bisect_left(self.open, self.instant(self.start))

    def instant(self, wall):
        return (wall if wall.tzinfo else wall.replace(tzinfo=self.tzinfo)).astimezone(timezone.utc)

    def is_open(self, instant):
        wall = instant.astimezone(self.tzinfo).replace(tzinfo=None)
        for begin, end in self.closed_spans:
            if begin <= wall < end:
                return False
        today, on_the_clock = wall.date(), 60 * wall.hour + wall.minute
        for day, minute in ((today, on_the_clock), (today - DAY, on_the_clock + 1440)):
            for begin, end in self.week[day.weekday()]:
                if begin <= minute < end and day not in self.closed_days:
                    return True
        return False

    def worked_by(self, moment):
        """Minutes from the start."""
        return bisect_left(self.open, self.instant(moment)) - self.zero

    def first_moment(self, worked):
        return self.open[self.zero + worked]

    def last_moment(self, worked):
        return self.open[self.zero + worked - 1] + MINUTE

    @property
    def options(self):
        def hours(begin, end):
            return f"{begin // 60:02}:{begin % 60:02}-{end // 60 % 24:02}:{end % 60:02}"

        days = zip(DAYS, self.week, strict=True)
        groups = [" ".join([name, *(hours(*each) for each in day)]) for name, day in days if day]
        closed = [*self.closed_days, *self.closed_spans]
        return {"shifts": "; ".join(groups), "closed": closed, "timezone": self.zone}

    @property
    def calendar(self):
        return pyaco.Calendar(**self.options)


@st.composite
def walks(draw):
    """Each starts a few days before a clock change in Madrid or in New York, or before New Year."""
    week = draw(st.lists(st.sampled_from(DAY_PLANS), min_size=7, max_size=7))
    week[1], week[2] = week[1] or DAY_PLANS[1], week[2] or DAY_PLANS[3]
    week[5] = draw(st.sampled_from([DAY_PLANS[3], week[5]]))
    zone, sunday = draw(
        st.sampled_from(
            [
                ("Europe/Madrid", date(2027, 3, 28)),
                ("Europe/Madrid", date(2027, 10, 31)),
                ("America/New_York", date(2027, 3, 14)),
                (None, date(2028, 1, 2)),
            ]
        )
    )
    start = draw(moments_near(sunday, -3, -1))
    days = draw(st.lists(st.integers(-4, 4), max_size=2))
    begins = draw(st.lists(moments_near(sunday, -3, 3), max_size=2))
    spans = [(begin, begin + draw(st.sampled_from([30, 110, 1440])) * MINUTE) for begin in begins]
    return Walked(week, [sunday + timedelta(day) for day in days], spans, zone, start)


def moments_near(day, earliest, latest):
    clocks = st.sampled_from([0, 300, 420, 700, 740, 780, 1050, 1320, 1400])
    midnight = datetime(day.year, day.month, day.day)
    return st.builds(
        lambda days, minutes: midnight + timedelta(days, 60 * minutes),
        st.integers(earliest, latest),
        clocks,
    )
