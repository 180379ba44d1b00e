"""What each row of a join needs of tools and people, and the resources that a shop has for it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from pyaco._intake.building.amounts import Amounts
from pyaco._intake.building.calendars import Calendars
from pyaco._intake.building.joins import Join
from pyaco._intake.building.lots import Lots
from pyaco._intake.building.machine_groups import doubt_near_twins
from pyaco._intake.building.resource_tables import Entry, names_listed
from pyaco._intake.doubts import Inquiry
from pyaco._io.tables.names import fold
from pyaco._io.tables.numbers import readings_of
from pyaco._model.ids import JobId
from pyaco._model.orders import Step
from pyaco._model.resources import Need, Resource
from pyaco._model.times import plain
from pyaco._util.errors import InputError, quote

_NO_NAME = {"-", "none", "n/a", "no"}


class Crews:
    """`operators` has, for each row, the names of which any may run it."""

    def __init__(
        self,
        join: Join,
        machines: Sequence[JobId],
        groups: Mapping[str, str],
        entries: Mapping[str, Sequence[Entry]],
        calendars: Calendars,
        lots: Lots,
        inquiry: Inquiry,
    ) -> None:
        """`groups` has the group of each folded machine."""
        self._lots = lots
        self._join, self._machines, self._calendars = join, machines, calendars
        own = {name: fold(groups.get(fold(name), name)) for name in set(machines)}
        of_machine = {name: entries.get(fold(name)) or entries.get(own[name]) for name in own}
        of_machines = {*map(fold, own), *own.values()}
        self._listed = {
            k: [e.resource for e in each] for k, each in entries.items() if k not in of_machines
        }
        every = [resource for each in self._listed.values() for resource in each]
        self._spelled = {fold(name): name for each in every for name in (*each.skills, each.name)}
        self._unlisted: list[str] = []
        self._split = cache(self._split_anew)

        def cells_of(field: str) -> list[Any]:
            usual = {
                name: getattr(its[0], field) if its else "" for name, its in of_machine.items()
            }
            if field not in join.fields and not any(usual.values()):
                return [()] * len(join)
            cells = (
                cell if cell != "" else usual[name]
                for cell, name in zip(join.cells(field), machines, strict=True)
            )
            return [self._people(row, field, cell) for row, cell in enumerate(cells)]

        self._setters, self.operators = cells_of("setter"), cells_of("operator")
        self._tools = self._shared_tools(inquiry)
        self._sizes = join.cells("crew")
        self.is_needed = any(map(any, (self._setters, self.operators, self._tools)))
        self.machine_needs = self._needs_of_loads()
        if self._listed and not self.is_needed:
            inquiry.doubt("idle resources", *(each.name for each in every))

    def _needs_of_loads(self) -> dict[JobId, tuple[Need, ...]]:
        """The people that all the steps on a machine with loads ask for are the machine's own."""
        firsts: dict[JobId, dict[object, int]] = {}
        for row, name in enumerate(
            self._machines if self.is_needed and self._lots.capacities else ()
        ):
            if name in self._lots.capacities:
                people = self._setters[row], self.operators[row], self._sizes[row]
                firsts.setdefault(name, {}).setdefault(people, row)
        alike = {name: [*own.values()] for name, own in firsts.items() if len(own) == 1}
        return {name: tuple(self._people_for(rows, False)) for name, rows in alike.items()}

    def _split_anew(self, cell: Any) -> tuple[str, ...]:
        if fold(cell) in self._spelled:
            return (str(cell),)
        return tuple(name for name in names_listed(cell) if fold(name) not in _NO_NAME)

    def _people(self, row: int, field: str, cell: Any) -> tuple[JobId, ...]:
        for name in self._split(cell):
            if fold(name) not in self._spelled:
                order = self._join.cells("id")[row]
                whose = f"order {quote(order)}" if order != "" else "it"
                cause = (
                    f"{whose} needs the {field} {quote(name)}, which is the name or the "
                    f"skill of no resource"
                )
                raise self._join.refusal(row, field, cause)
        return tuple(self._spelled[fold(name)] for name in self._split(cell))

    def _shared_tools(self, inquiry: Inquiry) -> list[tuple[JobId, ...]]:
        """A tool of only one machine is never in conflict, and matters only if it has hours."""
        if "tool" not in self._join.fields:
            return [()] * len(self._join)
        cells, users = self._join.cells("tool"), dict[str, set[JobId]]()
        spellings: dict[str, str] = {}
        for cell, machine in dict.fromkeys(zip(cells, self._machines, strict=True)):
            for name in self._split(cell):
                users.setdefault(fold(name), set()).add(machine)
                spellings.setdefault(fold(name), name)
        shared = set()
        for key, machines in users.items():
            is_limited = any(each.calendar or not each.count for each in self._listed.get(key, ()))
            if len(machines) > 1 or is_limited or key in self._calendars.names:
                shared.add(key)
                if key not in self._spelled:
                    self._spelled[key] = spellings[key]
                    self._unlisted.append(spellings[key])
        if shared:
            doubt_near_twins(
                [*spellings.values(), *(self._listed.keys() - users.keys())], "tools", inquiry
            )
        found = {
            cell: tuple(self._spelled[fold(n)] for n in self._split(cell) if fold(n) in shared)
            for cell in set(cells)
        }
        return [found[cell] for cell in cells]

    def _size_of(self, row: int) -> Any:
        """Return how many operators a row takes."""
        if self._sizes[row] == "":
            return 1
        if not (readings := readings_of(self._sizes[row])):
            raise self._join.refusal(
                row, "crew", f"the crew {quote(self._sizes[row])} is not a number"
            )
        return min(readings)

    def _needs_of(self, rows: Sequence[int], has_own_times: bool) -> tuple[Need, ...]:
        """Return those of a step's rows on one machine, which differ only in the operator."""
        tools = [Need(tool) for tool in self._tools[rows[0]]]
        is_manned = self._machines[rows[0]] in self.machine_needs
        return tuple(tools if is_manned else tools + self._people_for(rows, has_own_times))

    def _people_for(self, rows: Sequence[int], has_own_times: bool) -> list[Need]:
        first, operators = rows[0], [name for row in rows for name in self.operators[row]]
        needs = []
        if setters := self._setters[first]:
            needs.append(Need(setters, during="setup"))
        if operators and self._size_of(first) and not has_own_times:
            try:
                needs.append(
                    Need(operators, during="run" if setters else "all", count=self._size_of(first))
                )
            except InputError as error:
                order = quote(self._join.cells("id")[first])
                raise self._join.refusal(first, "crew", f"order {order}: {error}") from None
        return needs

    def staffed(self, step: Step, rows: list[int], amounts: Amounts) -> Step:
        """Give the step of these rows its needs. A set-up is a phase of its own only where a setter
        does it, or where there are rules for lots."""
        by_machine: dict[JobId, list[int]] = {}
        for row in rows:
            by_machine.setdefault(self._machines[row], []).append(row)
        times: dict[Any, float] = {}
        setups, needs = {}, {}
        for machine, own in by_machine.items():
            is_apart = self._setters[own[0]] or self._lots.is_stated
            setup = plain(amounts.setup[own].min()) if is_apart else 0
            runs = {row: plain(amounts.work[row] - setup) for row in own}
            has_own_times = len(set(runs.values())) > 1 and all(
                self.operators[k] and self._size_of(k) == 1 for k in own
            )
            if has_own_times:
                times |= {(machine, name): runs[row] for row in own for name in self.operators[row]}
            else:
                times[machine] = max(runs.values())
            setups[machine], needs[machine] = setup, self._needs_of(own, has_own_times)
        shared = next(iter(needs.values()))
        if len(set(needs.values())) > 1:
            shared = tuple(replace(n, machine=name) for name, its in needs.items() for n in its)
        return replace(
            step,
            times=times,
            setup=setups if len(set(setups.values())) > 1 else setup,
            needs=shared,
            _cells=[step._cells[rows.index(own[0])] for own in by_machine.values()],
        )

    def resources(self) -> list[Resource]:
        if not self.is_needed:
            return []
        every = [
            *(r for each in self._listed.values() for r in each),
            *map(Resource, self._unlisted),
        ]
        return [
            replace(
                each,
                calendar=self._calendars.for_resource(each.name, each.calendar),
                skills=[self._spelled[fold(s)] for s in each.skills],
            )
            for each in every
        ]
