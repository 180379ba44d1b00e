"""What is said of a plan's tools, people, pins and longest waits."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pyaco._intake.doubts import doubt_of
from pyaco._model.orders import label_of
from pyaco._model.wording import amount_text, moment_text
from pyaco._planning.explaining.holding import Holdings
from pyaco._planning.formulation.problem import family_of
from pyaco._planning.formulation.timetable import Timetable
from pyaco._report.own_columns import OwnColumns
from pyaco._util.display import first_few, natural, printable, show

_NAMED_PINS = 5


class UnitLoad(NamedTuple):
    """`work` is in the shop's unit. `load` is of its working time until its last step ends."""

    unit: int
    name: str
    steps: int
    work: float
    load: float


def unit_loads(table: Timetable, holdings: Holdings) -> list[UnitLoad]:
    """List the units that have work, by name."""
    found = []
    for unit, stints in holdings.by_unit.items():
        spans = holdings.work_of(unit), holdings.hours_of(unit, stints[-1].end)
        work, hours = (float((ends - begins).sum()) for begins, ends in spans)
        name = holdings.units[unit].name
        found.append(
            UnitLoad(
                unit, name, len(stints), table.problem.timeline.amount(work), work / (hours or 1)
            )
        )
    return sorted(found, key=lambda each: natural(each.name))


def people_in(table: Timetable, holdings: Holdings, columns: OwnColumns) -> set[int]:
    """A resource does not say what it is. A person has shifts, skills, times of their own or a part
    in only one phase, or stands in the list's column of operators."""
    steps = table.problem.steps
    named = {str(person) for step in steps for _, person in step.own_times or ()}
    if columns.has("operator"):
        named |= {str(columns.of_step(step, "operator")) for step in range(len(steps))}
    found = set()
    for index, stints in holdings.by_unit.items():
        unit = holdings.units[index]
        is_tool = str(columns.of_step(stints[0].step, "tool")) in unit.answers_to
        has_skills = len(unit.answers_to) > 1
        has_a_phase = any(stint.during != "all" for stint in stints)
        if not is_tool and (unit.hours or has_skills or has_a_phase or unit.answers_to & named):
            found.add(index)
    return found


def missed_pins(table: Timetable) -> Iterator[str]:
    missed = np.flatnonzero(table.start[: len(table.problem.steps)] > table.problem.fixed_starts)
    if len(missed):
        causes = first_few([_missed_pin(table, step) for step in missed.tolist()], _NAMED_PINS)
        yield str(doubt_of("missed pins", causes=causes))


def overlong_waits(table: Timetable) -> Iterator[str]:
    problem, worst = table.problem, dict[object, float]()
    for step in np.flatnonzero(table.overlong_waits).tolist():
        name = problem.order_at(step).id
        worst[name] = max(worst.get(name, 0), table.overlong_waits[step])
    if worst:
        amounts = (
            amount_text(problem.timeline.amount(t), problem.shop.time_unit) for t in worst.values()
        )
        orders = (
            f"{printable(name)} by {amount}" for name, amount in zip(worst, amounts, strict=True)
        )
        yield str(doubt_of("overlong waits", orders=", ".join(orders)))


def tools_elsewhere(table: Timetable, holdings: Holdings) -> Iterator[str]:
    if tools := list(_travelled_tools(table, holdings)):
        yield str(doubt_of("tool elsewhere", tools))


def _missed_pin(table: Timetable, step: int) -> str:
    problem = table.problem
    order, fixed = problem.order_at(step), problem.fixed_starts[step]
    calendar = int(table.calendar[step])
    if fixed < 0:
        cause = "that is before the plan starts"
    elif table.ready[step] > fixed:
        cause = "what comes before it is not over by then"
    elif not problem.time.spans(calendar, fixed, fixed + 1).size:
        cause = "its machine is closed then"
    else:
        cause = "its machine or a resource is not free then"
    name = printable(order.id)
    name += f" step {show(label_of(order, problem.place_of(step)))}" if order.steps[1:] else ""
    wanted, start = (
        moment_text(table.problem.timeline.moment(each)) for each in (fixed, table.start[step])
    )
    return f"{name} starts at {start} and not at {wanted}, since {cause}"


def _travelled_tools(table: Timetable, holdings: Holdings) -> Iterator[str]:
    """Yield each tool that comes back to a machine, which the plan takes to be still set up for
    it."""
    problem = table.problem
    for unit, stints in holdings.by_unit.items():
        tool, visited, last = holdings.units[unit], set[int](), None
        for step in (stint.step for stint in stints):
            machine = int(table.machine[step])
            is_its_family = str(family_of(problem.order_at(step), problem.steps[step])) == str(
                tool.resource
            )
            is_back = (
                machine in visited
                and machine != last
                and problem.shop.machines[machine].changeovers
            )
            if is_its_family and is_back and not table.changeover[step]:
                yield tool.name
            visited.add(last := machine)
