"""How a shop was read. It is there to be shown, and decides nothing."""

from dataclasses import dataclass, field
from typing import NamedTuple


class Doubt(NamedTuple):
    """Something that could make a plan wrong: its kind, its table, the fact, and what to do."""

    kind: str
    place: str
    text: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.text} {self.remedy}".rstrip()


class ColumnUse(NamedTuple):
    table: str
    header: str
    field: str  # empty if it is not used
    unit: str
    sample: str
    title: str = ""  # the table's short name


@dataclass(frozen=True)
class Record:
    name: str = ""
    paths: tuple[str, ...] = ()  # that a plan must not be written over
    headers: tuple[str, ...] = ()  # of the cells that each step carries along
    has_steps: bool = False  # the list had, even if only one of each order is left
    uses: tuple[ColumnUse, ...] = ()
    joins: tuple[str, ...] = ()
    doubts: tuple[Doubt | str, ...] = ()  # a stored shop has only their words
    remarks: tuple[str, ...] = ()  # what a summary should say: statuses, priorities
    done: tuple[tuple[str, str], ...] = ()  # the orders and steps that a previous plan had ended
    unlisted: tuple[str, ...] = field(default=(), repr=False)  # machines that their list lacked
