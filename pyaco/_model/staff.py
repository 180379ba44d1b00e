"""A shop's resources as units, and which of them can meet a need."""

import re
from collections.abc import Callable, Container, Iterable, Sequence
from datetime import datetime
from itertools import count, filterfalse, islice
from typing import NamedTuple

from pyaco._model.calendar import Calendar, Rota, ever_closes
from pyaco._model.ids import JobId
from pyaco._model.orders import Step
from pyaco._model.periods import periods_of
from pyaco._model.resources import During, Need, Resource, names_in

_HOLD = re.compile(r"(.*?)(?: \((setup|run|all)\))?", re.S)


class Unit(NamedTuple):
    name: str  # as a plan writes it
    resource: JobId
    hours: Calendar | Rota | None
    answers_to: frozenset[str]  # its resource's name and its skills


class Hold(NamedTuple):
    unit: str
    during: During


class Staff:
    """Of a pool, unit k works whenever k or more are on shift."""

    def __init__(self, resources: Sequence[Resource], origin: object) -> None:
        by_name: dict[str, list[Resource]] = {}
        for resource in resources:
            by_name.setdefault(str(resource.name), []).append(resource)
        self.units = [unit for own in by_name.values() for unit in _units_of(own, origin, by_name)]
        self.index = {unit.name: index for index, unit in enumerate(self.units)}
        self._called: dict[str, list[int]] = {}
        for index, unit in enumerate(self.units):
            for name in unit.answers_to:
                self._called.setdefault(name, []).append(index)

    def called(self, names: Iterable[JobId]) -> list[int]:
        """List the units that answer to any of these names."""
        return sorted({index for name in names for index in self._called.get(str(name), ())})


def _units_of(entries: Sequence[Resource], origin: object, taken: Container[str]) -> list[Unit]:
    name = entries[0].name
    always = sum(each.count for each in entries if not ever_closes(each.calendar))
    shifts = tuple((e.count, e.calendar) for e in entries if e.calendar and ever_closes(e.calendar))
    hours: list[Calendar | Rota | None] = [None] * always
    for level in range(1, sum(people for people, _ in shifts) + 1):
        own = Rota(shifts, level) if shifts[1:] else shifts[0][1]
        if (
            level > 1
            and isinstance(origin, datetime)
            and shifts[1:]
            and not len(periods_of(own, origin, 0, 1).begins)
        ):
            break  # so many are never there at once
        hours.append(own)
    answers_to = frozenset(map(str, [name, *(skill for each in entries for skill in each.skills)]))
    names = copies_of(str(name), len(hours), taken.__contains__)
    return [Unit(own, name, its, answers_to) for own, its in zip(names, hours, strict=True)]


def copies_of(name: str, copies: int, is_taken: Callable[[str], bool]) -> list[str]:
    """Number the copies of a resource or a machine. A name that another has is passed over."""
    numbered = (f"{name} #{number}" for number in count(1))
    return [name] if copies == 1 else list(islice(filterfalse(is_taken, numbered), copies))


def needs_on(step: Step, machine: JobId, its_needs: Sequence[Need]) -> list[Need]:
    """List all that a step needs on a machine that has `its_needs`.

    The need of a person with a time of their own comes last. That one runs the step, and also sets
    it up unless a setter does.
    """
    needs = list(its_needs)
    needs += [n for n in step.needs if n.machine is None or str(n.machine) == str(machine)]
    if step.own_times and (people := own_times_on(step, machine)):
        has_setter = any(need.during == "setup" for need in needs)
        needs.append(Need(list(people), during="run" if has_setter else "all"))
    return needs


def own_times_on(step: Step, machine: JobId) -> dict[JobId, object]:
    return {
        person: time
        for (name, person), time in (step.own_times or {}).items()
        if str(name) == str(machine)
    }


def text_of(holds: Iterable[Hold]) -> str:
    """A name that itself ends like a phase always gets its phase after it."""
    return "; ".join(
        unit if holds_in(unit) == ((unit, during),) else f"{unit} ({during})"
        for unit, during in holds
    )


def holds_in(text: str) -> tuple[Hold, ...]:
    found = (_HOLD.fullmatch(piece.strip()) for piece in text.split(";") if piece.strip())
    return tuple(Hold._make((each[1], each[2] or "all")) for each in found if each)


def wanted_by(need: Need) -> str:
    return " or ".join(map(str, names_in(need)))
