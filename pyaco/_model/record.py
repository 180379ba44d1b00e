"""How a shop was read, and what it has lost since. Two shops are equal without it."""

from dataclasses import dataclass, field
from typing import NamedTuple

from pyaco._model.materials import Shortage


class Doubt(NamedTuple):
    """Something that could make a plan wrong: its kind, its table, the fact, and what to do."""

    kind: str
    place: str
    text: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.text} {self.remedy}".rstrip()


class Count(NamedTuple):
    """Of a material whose stock a plan has moved on."""

    material: str
    stock: float  # as it was last stated
    bought: int  # how many of its last receipts are the purchases of earlier plans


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
    short: tuple[Shortage, ...] = field(default=(), repr=False)  # of the orders that were left out
    counted: tuple[Count, ...] = field(default=(), repr=False)
    has_new_start: bool = field(default=False, repr=False)  # in place of that of its stock
