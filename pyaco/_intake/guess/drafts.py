"""A table's mapping while it is being guessed."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from pyaco._intake.building import statuses
from pyaco._intake.building.columns import name_for
from pyaco._intake.building.priorities import rank_of
from pyaco._intake.guess import vocabulary
from pyaco._intake.mapping import Column, Reference, TableMapping
from pyaco._io.tables.forms import forms_in_header
from pyaco._io.tables.table import Table
from pyaco._io.tables.timing import DURATIONS


@dataclass(eq=False)
class Draft:
    """`claims` has a column for each field that the table could give, and `used` those it does."""

    base: TableMapping  # its name and where it comes from
    table: Table
    claims: dict[str, Column] = field(default_factory=dict)
    questions: dict[str, str] = field(default_factory=dict)  # to ask if that field is used
    used: set[str] = field(default_factory=set)
    join: dict[str, Reference] = field(default_factory=dict)

    @property
    def fields(self) -> set[str]:
        return set(self.claims)

    def header(self, field: str) -> str:
        return self.claims[field].names[0] if field in self.claims else ""

    def mapped(self, fields: Iterable[str] | None = None) -> TableMapping:
        """Return its mapping, with these fields or else with those that are used."""
        wanted = self.used if fields is None else set(fields)
        columns = {field: column for field, column in self.claims.items() if field in wanted}
        questions = {field: text for field, text in self.questions.items() if field in wanted}
        return replace(self.base, columns=columns, join=self.join, questions=questions)


def columns_of(table: Table) -> dict[str, Column]:
    """Describe each field of a table's layout, from left to right, by its header and its cells."""
    layout = table.layout
    forms = forms_in_header(table, has_unit=True)
    if not (table.source.time_unit or any(forms[f].unit for f in DURATIONS if f in forms)):
        forms = forms_in_header(table, has_unit=False)
    found = {}
    for name, position in sorted(layout.positions.items(), key=lambda item: item[1]):
        names = tuple(name_for(layout.names, k) for k in (position, *layout.joined.get(name, ())))
        column = (
            Column(names[:1], unit_column=names[1])
            if name in DURATIONS and names[1:]
            else Column(names)
        )
        if name in forms:
            form, cells = forms[name], table.columns[position]
            has_numbers = vocabulary.kind_of(cells) is not vocabulary.Kind.DATE
            column = replace(
                column, unit=form.unit, clock=form.clock, dates=form.has_dates and has_numbers
            )
        found[name] = _with_details(column, name, table)
    return found


def _with_details(column: Column, name: str, table: Table) -> Column:
    header, cells = table.layout.name_of(name), table.columns[table.layout.positions[name]]
    if name == "rate":
        return replace(column, unit=vocabulary.rate_unit(header))
    if name == "breaks":
        yes, no = vocabulary.yes_and_no(header)
        return replace(column, yes=yes, no=no)
    if name == "priority":
        is_flag = vocabulary.says_yes_or_no(header) and set(map(rank_of, cells)) <= {0, 1, None}
        return replace(column, greatest_first=is_flag or vocabulary.says_more_is_urgent(header))
    if name == "status":
        states = {str(word): statuses.state_of(word) for word in dict.fromkeys(cells)}

        def words(*wanted: statuses.State) -> tuple[str, ...]:
            return tuple(word for word, state in states.items() if state in wanted)

        return replace(
            column,
            open=words(statuses.State.OPEN),
            started=words(statuses.State.STARTED),
            done=words(statuses.State.DONE, statuses.State.CANCELLED),
        )
    return column
