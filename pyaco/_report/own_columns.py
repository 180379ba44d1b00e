"""The list's own columns, as a plan carries them along, and what they say of an order or a step."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from pyaco._intake.guess.vocabulary import claim_of, column_about
from pyaco._planning.formulation.timetable import Timetable


class OwnColumns:
    def __init__(self, table: Timetable) -> None:
        self._problem, self._record = table.problem, table.problem.shop._record
        listed = table.problem.listed
        self._choices = (listed[table.mode] - listed[table.problem.first_mode[:-1]]).tolist()
        self._blank = (None,) * len(self._record.headers)

    def cells_of(self, step: int) -> Sequence[Any]:
        """Return those of the row that has the step on its machine."""
        rows = self._problem.steps[step]._cells
        return rows[self._choices[step]] if rows else self._blank

    @cached_property
    def _positions(self) -> dict[str, int]:
        """By field. A plan from a file knows only its headers, and not how they were read."""
        headers = self._record.headers
        fields = {use.header: use.field for use in self._record.uses}
        found: dict[str, int] = {}
        for position, header in enumerate(headers):
            if fields.get(header) and fields[header] != "key":
                found[fields[header]] = position
            elif claim := claim_of(header):
                found.setdefault(claim.field, position)
        for subject in ("customer", "description"):
            if (place := column_about(subject, headers)) is not None:
                found[subject] = place
        return found

    def has(self, field: str) -> bool:
        return field in self._positions

    def of_step(self, step: int, field: str) -> Any:
        """Return its cell of a field, "customer" or "description". None if there is none."""
        cell = self.cells_of(step)[self._positions[field]] if self.has(field) else None
        return None if cell == "" else cell

    def of_order(self, order: int, field: str) -> Any:
        """Return the first that any of its steps has."""
        steps = range(*self._problem.first_step[order : order + 2]) if self.has(field) else ()
        cells = (self.of_step(step, field) for step in steps)
        return next((cell for cell in cells if cell is not None), None)
