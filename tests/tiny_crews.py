"""Random shops with tools, people, a vendor and pins, and a judge that walks the clock.

It shares no code with the package.
"""

import itertools
import random
import re

from tiny_shops import START, WEEKS, hour_of, working_hours, works

import pyaco

DAYS, SPLIT, _ = list(WEEKS)[1:]
FAR = 2000  # hours, beyond which no tiny plan runs


class TinyCrew:
    def __init__(self, seed, steps=4, pins=True):
        self.draw = draw = random.Random(seed)
        weeks = [None, DAYS, SPLIT] if draw.random() < 0.6 else [None]
        self.machines = {
            name: {
                "week": draw.choice(weeks),
                "table": draw.choice([None, [[0, draw.choice([1, 2])], [draw.choice([0, 3]), 0]]]),
            }
            for name in "ABC"[: draw.randint(2, 3)]
        }
        # For each resource, the count and the week of each entry.
        self.pools = {
            "Tool": [(draw.choice([1, 1, 2]), None)],
            "Setters": [(1, draw.choice(weeks)) for _ in range(draw.choice([1, 2]))],
            "Ann": [(1, draw.choice(weeks))],
            "Bob": [(1, draw.choice(weeks))],
        }
        self.skills = {"Ann": ["weld", "lift"], "Bob": ["weld"]}
        self.orders, self.steps = [], []
        while len(self.steps) < steps:
            first = len(self.steps)
            for _ in range(draw.randint(1, min(3, steps - first))):
                own = range(first, len(self.steps))
                after = draw.sample(own, min(len(own), draw.choice([1, 1, 1, 0])))
                self.steps.append(self._step(after, pins))
            self.orders.append(
                {
                    "release": draw.choice([0, 0, 3, 10]),
                    "due": draw.randint(0, 6 * steps),
                    "weight": draw.choice([1, 2, 3]),
                }
            )

    def _step(self, after, pins):
        draw = self.draw
        step = {
            "order": len(self.orders),
            "after": after,
            "family": draw.randrange(2),
            "setup": 0,
            "needs": [],
            "own": {},
            "pin": None,
        }
        if draw.random() < 0.12:
            return step | {"times": {"Vendor": draw.choice([2, 30])}}
        names = draw.sample(list(self.machines), draw.choice([1, 1, 2]))
        step["times"] = {name: draw.choice([1, 2, 3, 5]) for name in names}
        step["setup"] = draw.choice([0, 0, 1, 2])
        if draw.random() < 0.4:
            step["needs"].append(("Tool", "all", 1))
        has_setter = draw.random() < 0.5
        step["needs"] += [("Setters", "setup", 1)] * has_setter
        during, kind = "run" if has_setter else "all", draw.random()
        if kind < 0.45:
            step["needs"].append(
                draw.choice([("weld", during, 1)] * 3 + [("lift", during, 1), ("weld", during, 2)])
            )
        elif kind < 0.6:
            step["own"] = {"Ann": draw.choice([0, 2]), "Bob": draw.choice([0, 1])}
            step["needs"].append(("weld", during, 1))
        if pins and draw.random() < 0.1 and not any(each["pin"] for each in self.steps):
            step["pin"] = draw.choice([8, 12, 32])
        return step

    def shop(self):
        machines = [
            pyaco.Machine(
                name,
                calendar=pyaco.Calendar(its["week"]),
                changeovers=its["table"] and pyaco.Changeovers([0, 1], its["table"]),
            )
            for name, its in self.machines.items()
        ]
        machines.append(pyaco.Machine("Vendor", calendar=pyaco.Calendar(), outside=True))
        resources = [
            pyaco.Resource(
                name,
                count=count,
                calendar=week and pyaco.Calendar(week),
                skills=self.skills.get(name, ()),
            )
            for name, entries in self.pools.items()
            for count, week in entries
        ]
        orders = [
            pyaco.Order(
                index,
                [self._as_step(k) for k, s in enumerate(self.steps) if s["order"] == index],
                **its,
            )
            for index, its in enumerate(self.orders)
        ]
        return pyaco.Shop(orders, machines, resources=resources, origin=START, time_unit="hours")

    def _as_step(self, index):
        step = self.steps[index]
        pairs = {
            (m, person): time + extra
            for m, time in step["times"].items()
            for person, extra in step["own"].items()
        }
        needs = [
            pyaco.Need(n, during=d, count=c) for n, d, c in step["needs"][: -1 if pairs else None]
        ]
        return pyaco.Step(
            pairs or step["times"],
            step["family"],
            name=index,
            setup=step["setup"],
            needs=needs,
            after=step["after"],
            fixed_start=step["pin"],
        )

    def units_for(self, name):
        """A unit is a resource and its number."""
        names = [each for each in self.pools if name in (each, *self.skills.get(each, ()))]
        return [(n, k + 1) for n in names for k in range(sum(c for c, _ in self.pools[n]))]

    def all_work(self, machine, units, hour):
        is_open = works(self.machines.get(machine, {}).get("week"), hour)
        return is_open and all(
            sum(c for c, week in self.pools[n] if works(week, hour)) >= k for n, k in units
        )

    def walk(self, machine, units, hour, work):
        """Return the hours in which some work is done, from that one on."""
        return list(
            itertools.islice(
                (h for h in range(int(hour), FAR) if self.all_work(machine, units, h)), work
            )
        )

    def run_of(self, step, machine, holds):
        return step["times"][machine] + max(
            (step["own"].get(n, 0) for (n, _), _ in holds), default=0
        )

    def changeover(self, machine, before, step):
        table = self.machines.get(machine, {}).get("table")
        return table[before][step["family"]] if table and before is not None else 0

    def ready(self, step, ends):
        return max(
            [
                self.orders[step["order"]]["release"],
                step["pin"] or 0,
                *(ends[k] for k in step["after"]),
            ]
        )

    def values(self, ends):
        late = []
        for index, order in enumerate(self.orders):
            own = [k for k, step in enumerate(self.steps) if step["order"] == index]
            lasts = [k for k in own if not any(k in self.steps[other]["after"] for other in own)]
            weeks = tuple(
                self.machines.get(m, {}).get("week") for k in lasts for m in self.steps[k]["times"]
            )
            late.append(
                (
                    working_hours(weeks, order["due"], int(max(ends[k] for k in own))),
                    order["weight"],
                )
            )
        return {
            "lateness": max(late)[0],
            "tardiness": sum(hours * weight for hours, weight in late if hours > 0),
            "late": sum(weight for hours, weight in late if hours > 0),
            "makespan": max(ends.values()),
        }

    def check(self, rows):
        """Assert that a plan can be run. Return its values, and by how much it misses its pins."""
        ends = {row["step"]: hour_of(row["completion"]) for row in rows}
        assert sorted(ends) == list(range(len(self.steps)))
        taken, families, delay = set(), {}, 0
        for row in rows:
            step, machine, start = self.steps[row["step"]], row["machine"], hour_of(row["start"])
            begin, run_start = (
                hour_of(row.get(name, row["start"])) for name in ("changeover_start", "run_start")
            )
            found = re.findall(r"(\w+)(?: #(\d))?(?: \((\w+)\))?(?:; |$)", row.get("resources", ""))
            holds = [((name, int(number or 1)), during or "all") for name, number, during in found]
            change = self.changeover(machine, families.get(machine), step)
            families[machine] = step["family"]
            assert start >= self.ready(step, ends)
            delay += start - step["pin"] if step["pin"] else 0
            for name, during, count in step["needs"]:
                if during != "setup" or change + step["setup"]:
                    assert (
                        sum(unit in self.units_for(name) and d == during for unit, d in holds)
                        == count
                    )
            setting, running = ([u for u, d in holds if d != other] for other in ("run", "setup"))
            if "run_start" not in row:  # a shop without needs does not show its phases
                run_start = self.walk(machine, [], start, step["setup"] + 1)[-1]
                begin = (
                    start
                    if not change
                    else max(
                        h
                        for h in range(int(start))
                        if self.walk(machine, [], h, change)[-1] < start
                    )
                )
            changing, setup = (
                self.walk(machine, setting, begin, change),
                self.walk(machine, setting, start, step["setup"]),
            )
            run = self.walk(machine, running, run_start, self.run_of(step, machine, holds))
            assert all(h < start for h in changing) and all(h < run_start for h in setup)
            assert run[-1] + 1 == ends[row["step"]]
            spans = {
                "all": (begin, run[-1] + 1),
                "run": (run[0], run[-1] + 1),
                "setup": (begin, max([begin - 1, *changing, *setup]) + 1),
            }
            for owner, during in [*holds, *[(machine, "all")] * (machine != "Vendor")]:
                hours = {(owner, hour) for hour in range(*map(int, spans[during]))}
                assert not hours & taken
                taken |= hours
        return self.values(ends), delay

    def optima(self):
        """By brute force over sequences, machines and units: the least delay of the pins, and for
        each objective the least value with that delay and the least value of all."""
        found = []

        def extend(ends, free, families, delay):
            if len(ends) == len(self.steps):
                found.append((delay, self.values(ends)))
            for index, step in enumerate(self.steps):
                if index not in ends and all(k in ends for k in step["after"]):
                    for machine in step["times"]:
                        for start, end, freed in self._ways(
                            step, machine, ends, free, families.get(machine)
                        ):
                            late = start - step["pin"] if step["pin"] else 0
                            extend(
                                ends | {index: end},
                                free | freed,
                                families | {machine: step["family"]},
                                delay + late,
                            )

        extend({}, {}, {}, 0)
        least = min(delay for delay, _ in found)
        return least, {
            name: (min(v[name] for d, v in found if d == least), min(v[name] for _, v in found))
            for name in found[0][1]
        }

    def _ways(self, step, machine, ends, free, family):
        change, ready = self.changeover(machine, family, step), self.ready(step, ends)
        needs = [need for need in step["needs"] if need[1] != "setup" or change + step["setup"]]
        for chosen in itertools.product(
            *(itertools.combinations(self.units_for(n), c) for n, _, c in needs)
        ):
            holds = [
                (unit, need[1]) for units, need in zip(chosen, needs, strict=True) for unit in units
            ]
            setting, running = ([u for u, d in holds if d != other] for other in ("run", "setup"))
            hour = max(free.get(each, 0) for each in (machine, *setting))
            changing = self.walk(machine, setting, hour, change)
            hour = changing[-1] + 1 if changing else hour
            setup = self.walk(machine, setting, max(hour, ready), step["setup"])
            hour = setup[-1] + 1 if setup else hour
            work = self.run_of(step, machine, holds)
            run = self.walk(
                machine, running, max(hour, ready, *(free.get(u, 0) for u in running)), work
            )
            if (len(changing), len(setup), len(run)) == (change, step["setup"], work):
                freed = {unit: hour if during == "setup" else run[-1] + 1 for unit, during in holds}
                yield (
                    (setup or run)[0],
                    run[-1] + 1,
                    freed | ({} if machine == "Vendor" else {machine: run[-1] + 1}),
                )
