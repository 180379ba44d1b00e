"""Random shops of the kinds that the search is tuned on. Each takes a generator and its sizes."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import chain, pairwise
from random import Random
from statistics import mean

from shop_sets import with_due_times

from pyaco import Calendar, Changeovers, Machine, Need, Order, Resource, Shop, Step

ORIGIN = datetime(2027, 3, 1)
DAY, TWO_SHIFTS, NIGHTS = "Mon-Fri 07:00-15:00", "Mon-Fri 06:00-22:00", "Mon-Sat 14:00-06:00"
ALL_DAY = "Mon-Fri 00:00-24:00"
WEEKLY_HOURS = {DAY: 40, TWO_SHIFTS: 80, NIGHTS: 96, ALL_DAY: 120}

Route = list[Step]


def _minutes(draw: Random, median: float) -> int:
    return max(round(median * draw.lognormvariate(0, 0.62)), 5)


def _centre(name: str, count: int, shifts: str, **more: object) -> list[Machine]:
    return [Machine(f"{name} {k + 1}", calendar=Calendar(shifts), **more) for k in range(count)]


def _on(centre: Sequence[Machine], minutes: float) -> dict[str, float]:
    return {machine.name: round(minutes) for machine in centre}


def _table(draw: Random, families: int, least: int, most: int) -> Changeovers:
    times = [
        [0 if one == other else draw.randint(least, most) for other in range(families)]
        for one in range(families)
    ]
    return Changeovers([f"F{k}" for k in range(families)], times)


def _setters(early: int, late: int) -> list[Resource]:
    return [
        Resource("Setters", count=early, calendar=Calendar("Mon-Fri 06:00-14:00")),
        Resource("Setters", count=late, calendar=Calendar("Mon-Fri 14:00-22:00")),
    ]


def _dated(
    draw: Random,
    routes: list[Route],
    machines: list[Machine],
    resources: Sequence[Resource] = (),
    haste: float = 0.9,
) -> Shop:
    """The orders are due within `haste` times the days that the busiest centre needs."""
    centre_of = {machine.name: machine.name.rpartition(" ")[0] for machine in machines}
    work, weekly = Counter(), Counter()
    for step in chain(*routes):
        work[centre_of[min(step.times)]] += mean(step.times.values()) / 60
    for machine in machines:
        if not machine.outside:
            weekly[centre_of[machine.name]] += WEEKLY_HOURS[machine.calendar.shifts]
    weeks = max(work[centre] / hours for centre, hours in weekly.items())
    days, orders = 7 * weeks * haste, []
    for number, route in enumerate(routes):
        due = draw.uniform(0.1, 1) * days
        release = max(due - draw.uniform(0.45, 0.9) * days, 0)
        orders.append(
            Order(
                number,
                route,
                release=ORIGIN + timedelta(int(release)),
                due=ORIGIN + timedelta(int(due) + 1),
                weight=draw.choice([1, 1, 1, 2, 2, 5]),
            )
        )
    return Shop(orders, machines, resources=resources, origin=ORIGIN, time_unit="minutes")


def machining(draw: Random, orders: int) -> Shop:
    """Three to seven steps through loaded work centres with unlike weeks."""
    weeks = [draw.choice([DAY, TWO_SHIFTS, NIGHTS]) for _ in range(8)]
    centres = [
        _centre(f"Centre {k}", draw.randint(1, 3) + orders // 250, shifts)
        for k, shifts in enumerate(weeks)
    ]
    medians = [
        len(centre) * WEEKLY_HOURS[shifts] * draw.uniform(0.65, 0.9)
        for centre, shifts in zip(centres, weeks, strict=True)
    ]
    routes = [
        [
            Step(_on(centres[k], _minutes(draw, medians[k])))
            for k in draw.sample(range(8), draw.randint(3, 7))
        ]
        for _ in range(orders)
    ]
    return _dated(draw, routes, [*chain(*centres)])


def _on_some(draw: Random, centre: Sequence[Machine], median: float, **more: object) -> Step:
    minutes = _minutes(draw, median)
    chosen = draw.sample(centre, draw.randint(1, min(len(centre), 4)))
    return Step({each.name: round(minutes * draw.uniform(0.85, 1.2)) for each in chosen}, **more)


def moulding(draw: Random, orders: int) -> Shop:
    """One step on a choice of presses, with changeovers between colours."""
    presses = _centre("Press", 3 + orders // 80, TWO_SHIFTS, changeovers=_table(draw, 10, 15, 80))
    routes = [
        [_on_some(draw, presses, 190, family=f"F{draw.randrange(10)}")] for _ in range(orders)
    ]
    return _dated(draw, routes, presses, haste=0.72)


def extrusion(draw: Random, orders: int) -> Shop:
    """Extrude, mostly print, and pack. The first two have changeovers."""
    count = 2 + orders // 80
    extruders = _centre("Extruder", count + 2, NIGHTS, changeovers=_table(draw, 10, 15, 75))
    printers = _centre("Printer", count, TWO_SHIFTS, changeovers=_table(draw, 10, 5, 25))
    packers, routes = _centre("Packer", count, DAY), []
    for _ in range(orders):
        family = f"F{draw.randrange(10)}"
        route = [_on_some(draw, extruders, 170, family=family)]
        if draw.random() < 0.7:
            route.append(_on_some(draw, printers, 110, family=family))
        routes.append([*route, _on_some(draw, packers, 50)])
    return _dated(draw, routes, extruders + printers + packers, haste=0.8)


def moulds(draw: Random, orders: int) -> Shop:
    """One copy of each mould, which fits a few presses. Setters change them, and not at night."""
    count = orders // 6
    presses = _centre("Press", 4 + orders // 45, ALL_DAY, changeovers=_table(draw, count, 45, 135))
    fits = [draw.sample(presses, draw.randint(2, 3)) for _ in range(count)]
    routes = []
    for mould in (draw.randrange(count) for _ in range(orders)):
        needs = [Need(f"F{mould}"), Need("Setters", during="setup")]
        routes.append(
            [Step(_on(fits[mould], _minutes(draw, 360)), family=f"F{mould}", needs=needs)]
        )
    tools = [Resource(f"F{k}") for k in range(count)]
    staff = _setters(1 + orders // 200, 1 + orders // 400)
    return _dated(draw, routes, presses, tools + staff, haste=0.92)


def fabrication(draw: Random, orders: int) -> Shop:
    """Set-ups that need a setter, welders with skills, and a galvaniser that takes two days."""
    size = 1 + orders // 200
    lasers, benches = _centre("Laser", size, TWO_SHIFTS), _centre("Bench", size, DAY)
    mills, brakes = _centre("Mill", 2 * size, DAY), _centre("Brake", 2 * size, DAY)
    bays = _centre("Bay", 3 * size, DAY)
    vendor = Machine("Galvaniser", calendar=Calendar(ALL_DAY), outside=True)

    def set_up(centre: list[Machine], median: int, setup: int) -> Step:
        times = _on(centre, setup + _minutes(draw, median))
        return Step(times, setup=setup, needs=[Need("Setters", during="setup")])

    def route() -> Route:
        welder = Need(draw.choice(["MIG", "MIG", "TIG"]))
        chances = [
            (1, set_up(lasers, 14, 15)),
            (0.5, set_up(mills, 60, 40)),
            (0.9, set_up(brakes, 50, 25)),
            (0.75, Step(_on(bays, _minutes(draw, 85)), needs=[welder])),
            (0.3, Step({vendor.name: 2880})),
            (1, Step(_on(benches, _minutes(draw, 23)))),
        ]
        return [step for chance, step in chances if draw.random() < chance]

    welders = [
        Resource(f"Welder {k}", calendar=Calendar(DAY), skills=["MIG", "TIG"][: 1 + k % 2])
        for k in range(2 * size)
    ]
    machines = [*lasers, *mills, *brakes, *bays, *benches, vendor]
    routes = [route() for _ in range(orders)]
    return _dated(draw, routes, machines, welders + _setters(size, size), haste=1.25)


def cell(draw: Random, orders: int) -> Shop:
    """Twice as many machines as people. Each step holds a person who has its skill."""
    size, table = 1 + orders // 200, _table(draw, 4, 20, 20)
    centres = [
        _centre(f"Centre {k}", count * size, DAY, changeovers=table if count == 1 else None)
        for k, count in enumerate([2, 1, 1, 2, 2])
    ]
    people = [
        Resource(
            f"Worker {k}",
            calendar=Calendar(DAY),
            skills=sorted({f"Skill {each % 5}" for each in (k, k + 1, draw.randrange(5))}),
        )
        for k in range(4 * size)
    ]
    routes = []
    for family in (f"F{draw.randrange(4)}" for _ in range(orders)):
        routes.append(
            [
                Step(_on(centres[k], _minutes(draw, 64)), family=family, needs=[Need(f"Skill {k}")])
                for k in draw.sample(range(5), draw.randint(2, 5))
            ]
        )
    return _dated(draw, routes, [*chain(*centres)], people, haste=1.17)


def line(draw: Random, orders: int, stages: int = 6) -> Shop:
    """Stages of like machines in a row, of which each order skips about one."""
    centres = [_centre(f"Stage {k}", draw.randint(1, 3), TWO_SHIFTS) for k in range(stages)]
    routes = [
        [
            Step(_on(centre, _minutes(draw, 60 * len(centre))))
            for centre in draw.choice([centres, [c for c in centres if draw.random() < 0.7]])
            or centres
        ]
        for _ in range(orders)
    ]
    return _dated(draw, routes, [*chain(*centres)], haste=0.8)


def wafers(draw: Random, orders: int) -> Shop:
    """A re-entrant line: each order goes round four centres, once for each of its layers."""
    centres = [_centre(f"Bay {k}", draw.randint(1, 3), TWO_SHIFTS) for k in range(4)]
    routes = [
        [Step(_on(centre, _minutes(draw, 40 * len(centre)))) for centre in centres * layers]
        for layers in draw.choices([2, 3, 4], k=orders)
    ]
    return _dated(draw, routes, [*chain(*centres)])


def job_shop(draw: Random, jobs: int, machines: int, operators: int = 0) -> Shop:
    """As Lawrence's. With operators, each step holds one of them."""
    needs = [Need("Operators")] if operators else []
    routes = [
        [
            Step({k: draw.randint(5, 99)}, needs=needs)
            for k in draw.sample(range(machines), machines)
        ]
        for _ in range(jobs)
    ]
    pool = [Resource("Operators", count=operators)] if operators else []
    return Shop([Order(k, route) for k, route in enumerate(routes)], resources=pool)


def workers(draw: Random, jobs: int, machines: int, choices: int) -> Shop:
    """A flexible job shop, in which a step's time also depends on its worker, by a tenth."""
    names = [f"W{k}" for k in range(machines * 3 // 2)]

    def step(own: int) -> Step:
        time = draw.randint(5, 99)
        able = {own, *draw.sample(range(machines), draw.randrange(2 * choices - 1))}
        return Step(
            {
                (machine, name): round(time * draw.uniform(0.9, 1.1))
                for machine in sorted(able)
                for name in draw.sample(names, draw.randint(1, len(names)))
            }
        )

    routes = [list(map(step, draw.sample(range(machines), machines))) for _ in range(jobs)]
    orders = [Order(k, route) for k, route in enumerate(routes)]
    return Shop(orders, resources=list(map(Resource, names)))


def long_jobs(draw: Random, steps: int, machines: int, makespan: int = 600_000) -> Shop:
    """After Da Col and Teppan. A plan without idle time is cut into steps, and each is linked to a
    later one on another machine. So the least makespan is known."""
    cuts = [
        sorted({0, makespan, *draw.sample(range(makespan), steps // machines - 1)})
        for _ in range(machines)
    ]
    pieces = sorted(
        (begin, end, machine) for machine, own in enumerate(cuts) for begin, end in pairwise(own)
    )
    jobs: list[list[tuple[int, int, int]]] = []
    for piece in pieces:
        begin, _, machine = piece
        free = [job for job in jobs if job[-1][1] <= begin and job[-1][2] != machine]
        if free:
            draw.choice(free).append(piece)
        else:
            jobs.append([piece])
    routes = [[Step({machine: end - begin}) for begin, end, machine in job] for job in jobs]
    return Shop([Order(k, route) for k, route in enumerate(routes)])


def for_tuning(seed: int = 1) -> dict[str, tuple[Shop, str]]:
    """Return a shop of each kind, with its objective."""
    sizes = {
        machining: 150,
        moulding: 300,
        extrusion: 200,
        moulds: 200,
        fabrication: 120,
        cell: 120,
        line: 100,
        wafers: 60,
    }
    return {
        **{kind.__name__: (kind(Random(seed), size), "tardiness") for kind, size in sizes.items()},
        "job shop with due times": (with_due_times(job_shop(Random(seed), 15, 15)), "tardiness"),
        "operators": (job_shop(Random(seed), 20, 15, operators=10), "makespan"),
        "workers": (workers(Random(seed), 30, 10, choices=2), "makespan"),
        "long jobs": (long_jobs(Random(seed), 10_000, 100), "makespan"),
    }
