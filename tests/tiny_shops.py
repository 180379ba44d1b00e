"""Random shops in whole hours, and a judge of their plans that walks the clock hour by hour.

It shares no code with the package.
"""

import itertools
import random
from datetime import datetime, timedelta
from functools import cache

import pyaco

START, HOUR = datetime(2027, 3, 11), timedelta(hours=1)  # a Thursday
OBJECTIVES = ("lateness", "tardiness", "late", "makespan")
WEEKS = {
    None: lambda day, hour: True,
    "Mon-Fri 08:00-16:00": lambda day, hour: day < 5 and 8 <= hour < 16,
    "Mon-Sat 06:00-10:00 11:00-15:00": lambda day, hour: day < 6 and 6 <= hour < 15 and hour != 10,
    "Mon-Fri 20:00-04:00": lambda day, hour: (day < 5 and hour >= 20) or (0 < day < 6 and hour < 4),
}


@cache
def works(week, hour):
    moment = START + hour * HOUR
    return WEEKS[week](moment.weekday(), moment.hour)


@cache
def after_work(week, hour, work):
    while work:
        work -= works(week, hour)
        hour += 1
    return hour


@cache
def working_hours(weeks, first, last):
    if last < first:
        return -working_hours(weeks, last, first)
    return sum(any(works(week, hour) for week in weeks) for hour in range(first, last))


def hour_of(moment):
    return (moment - START) / HOUR


class Tiny:
    """Each feature is in about half of the shops, so that the plain cases are met too."""

    def __init__(self, seed, steps=5, machines=3):
        draw = random.Random(seed)
        has = {name: draw.random() < 0.55 for name in ("weeks", "tables", "waits", "links", "busy")}
        self.machines = {}
        for name in "ABCDEFGH"[: draw.randint(1, machines)]:
            table = [[draw.choice([0, 0, 1, 2, 7]) for _ in range(3)] for _ in range(3)]
            table = table if has["tables"] and draw.random() < 0.7 else None
            self.machines[name] = {
                "week": draw.choice(list(WEEKS)) if has["weeks"] else None,
                "table": table,
                "first": draw.choice([None, 0, 2]) if table else None,
                "busy": draw.choice([0, 0, 9]) if has["busy"] else 0,
            }
        self.orders, self.steps, left = [], [], draw.randint(max(steps - 3, 1), steps)
        while left:
            count = draw.randint(1, min(3, left))
            left -= count
            numbers = sorted(draw.randint(1, 2 + count) for _ in range(count))
            earlier = [k for k in range(len(self.orders)) if has["links"] and draw.random() < 0.2]
            self.steps += [self._step(draw, number, has["waits"]) for number in numbers]
            self.orders.append(
                {
                    "release": draw.choice([0, 0, 3, 10, 40]),
                    "due": draw.randint(-5, 6 * steps)
                    if not self.orders or draw.random() < 0.9
                    else None,
                    "weight": draw.choice([0, 1, 1, 2, 2.5]),
                    "after": earlier,
                }
            )
        self.before = [self._before(step) for step in self.steps]

    def _step(self, draw, number, has_waits):
        names = draw.sample(list(self.machines), min(draw.choice([1, 1, 2]), len(self.machines)))
        return {
            "order": len(self.orders),
            "number": number,
            "times": {name: draw.choice([0, 1, 2, 3, 5, 9]) for name in names},
            "family": draw.randrange(3),
            "wait": draw.choice([0, 0, 4, 20]) if has_waits else 0,
        }

    def stage(self, order, below=99):
        """The order's steps with the greatest number below that."""
        own = [k for k, s in enumerate(self.steps) if s["order"] == order and s["number"] < below]
        return [k for k in own if self.steps[k]["number"] == self.steps[own[-1]]["number"]]

    def _before(self, step):
        others = self.orders[step["order"]]["after"]
        return self.stage(step["order"], step["number"]) or [
            k for o in others for k in self.stage(o)
        ]

    def shop(self):
        machines = [
            pyaco.Machine(
                name,
                calendar=pyaco.Calendar(its["week"]),
                changeovers=its["table"] and pyaco.Changeovers(range(3), its["table"]),
                set_up_for=its["first"],
                busy_until=its["busy"] or None,
            )
            for name, its in self.machines.items()
        ]
        orders = [
            pyaco.Order(
                index,
                [
                    pyaco.Step(s["times"], s["family"], number=s["number"], name=k, wait=s["wait"])
                    for k, s in enumerate(self.steps)
                    if s["order"] == index
                ],
                release=its["release"],
                due=its["due"],
                weight=its["weight"],
                predecessors=its["after"],
            )
            for index, its in enumerate(self.orders)
        ]
        return pyaco.Shop(orders, machines, origin=START, time_unit="hours")

    def timed(self, sequence):
        """For each step its ready time, start, end and changeover. None if one runs too soon."""
        state = {name: (its["busy"], its["first"]) for name, its in self.machines.items()}
        times = {}
        for index, name in sequence:
            step, machine, (free, family) = self.steps[index], self.machines[name], state[name]
            if not all(other in times for other in self.before[index]):
                return None
            ends = [times[other][2] + self.steps[other]["wait"] for other in self.before[index]]
            ready = max([self.orders[step["order"]]["release"], *ends])
            change = (
                machine["table"][family][step["family"]]
                if machine["table"] and family is not None
                else 0
            )
            start = max(ready, after_work(machine["week"], free, change))
            end = after_work(machine["week"], start, step["times"][name])
            start = after_work(machine["week"], start, 1) - 1 if end > start else start
            times[index], state[name] = (ready, start, end, change), (end, step["family"])
        return times

    def lateness(self, order, times):
        lasts, due = self.stage(order), self.orders[order]["due"]
        weeks = tuple(self.machines[name]["week"] for k in lasts for name in self.steps[k]["times"])
        return None if due is None else working_hours(weeks, due, max(times[k][2] for k in lasts))

    def aims(self, times):
        found = [(self.lateness(k, times), o["weight"]) for k, o in enumerate(self.orders)]
        found = [(late, weight) for late, weight in found if late is not None]
        late = sum(weight for late, weight in found if late > 0)
        tardiness = sum(weight * late for late, weight in found if late > 0)
        return {
            "lateness": (max(found)[0], late),
            "tardiness": (tardiness, sum(each[3] for each in times.values())),
            "late": (late, tardiness),
            "makespan": (max(each[2] for each in times.values()), 0),
        }

    def optima(self):
        sequences = {}  # one for each way to fill the machines, since nothing else bears on times
        for order in itertools.permutations(range(len(self.steps))):
            if all(set(self.before[step]) <= set(order[:k]) for k, step in enumerate(order)):
                for names in itertools.product(*(self.steps[step]["times"] for step in order)):
                    sequence = list(zip(order, names, strict=True))
                    sequences[tuple(sorted(sequence, key=lambda each: str(each[1])))] = sequence
        found = [self.aims(self.timed(sequence)) for sequence in sequences.values()]
        return {objective: min(each[objective] for each in found) for objective in OBJECTIVES}

    def check(self, rows):
        """That a plan's rows are those of its own sequence. Returns the steps' times."""
        lanes = {}
        for row in rows:
            index = row["step"] if "step" in row else row["id"]
            assert self.steps[index]["order"] == row["id"]
            lanes.setdefault(row["machine"], []).append((index, row))
        sequence, by_step = [], {}
        while len(sequence) < len(rows):
            name = next(
                name
                for name, lane in lanes.items()
                if lane and all(other in by_step for other in self.before[lane[0][0]])
            )
            index, by_step[index] = lanes[name].pop(0)
            sequence.append((index, name))
        assert sorted(by_step) == list(range(len(self.steps)))
        times = self.timed(sequence)
        for index, row in by_step.items():
            shown = hour_of(row["start"]), hour_of(row["completion"]), row["changeover"]
            assert shown == times[index][1:]
            assert row["work"] == self.steps[index]["times"][row["machine"]]
            assert row["lateness"] == self.lateness(row["id"], times)
        return times
