"""A mapping says exactly how a shop's tables are read. It is plain data."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pyaco._io.tables import columns
from pyaco._io.tables.timing import Form

LOT_FIELDS = ("send_ahead", "longest_wait", "breaks", "capacity", "size", "max_lot")
FIELDS = (
    *columns.ALL,
    *("step", "operation", "group", "product", "rate", "batch", "wait", "priority", "weight"),
    *("status", "started", "finished", "remaining_quantity", "remaining_time", "planned_start"),
    *("done_quantity", "expected_end", "fixed_start", "parent"),
    *("tool", "setter", "operator", "crew", "vendor", "lead"),
    *LOT_FIELDS,
)
KEYS = ("id", "product", "operation", "step", "machine", "group")  # that tables are joined by
LABELS = frozenset(
    {
        *KEYS,
        "family",
        "parent",
        "predecessors",
        "status",
        "tool",
        "setter",
        "operator",
        "vendor",
        "breaks",
        "material",
    }
)
OF_A_WHOLE_ORDER = frozenset({"id", "product", "due", "release", "priority", "weight", "quantity"})
STEPS = frozenset({"step", "operation"})
PROGRESS = frozenset({"status", "started", "finished"})  # that several tables may each give
TIMES = ("processing", "rate", "remaining_time")
MACHINE_AMOUNTS = frozenset(
    {
        "rate",
        "batch",
        "setup",
        "processing",
        "wait",
        "setter",
        "operator",
        "crew",
        "capacity",
        "breaks",
    }
)

CALENDAR_ROLES = ("shifts", "closed", "open")
# Their tables have no rows of work or machines.
SIDE_ROLES = (*CALENDAR_ROLES, "changeovers", "resources")
MATERIAL_ROLES = ("materials", "uses", "receipts")
BREAKS = ("break", "break_from", "break_to")
FIELDS_BY_ROLE = {
    "work": FIELDS,
    "machines": FIELDS,
    "shifts": ("machine", "shifts", "days", "date", "hours", "from", "to", *BREAKS),
    "closed": ("machine", "date", "from", "to"),
    "open": ("machine", "date", "from", "to"),
    "changeovers": ("machine", "from", "to", "time"),
    "resources": ("resource", "count", "shifts", "skills", "setter", "operator"),
    "materials": ("material", "stock", "lead"),
    "uses": ("product", "id", "material", "amount", "quantity", "step"),
    "receipts": ("material", "quantity", "arrives"),
    "source": (),
}
ALL_THE_REST = "*"


@dataclass(frozen=True)
class Column:
    """Where a field is, and how it is written. docs/mappings.md explains each attribute."""

    names: tuple[str, ...]  # headers, or "#3" for the third column. Several are put together
    unit: str | None = None
    unit_column: str | None = None
    per: float | None = None
    clock: str | None = None
    dates: bool = False
    at: str | None = None
    separator: str | None = None
    greatest_first: bool = False
    open: tuple[str, ...] = ()
    started: tuple[str, ...] = ()
    done: tuple[str, ...] = ()
    other: tuple[str, ...] = ()
    yes: str | None = None
    no: str | None = None

    @property
    def all_names(self) -> tuple[str, ...]:
        return (*self.names, self.unit_column) if self.unit_column else self.names

    @property
    def form(self) -> Form:
        return Form(self.unit, self.clock, self.dates)


class Reference(NamedTuple):
    """A column of an earlier table."""

    table: str
    column: str


@dataclass(frozen=True)
class TableMapping:
    """How one table is read. It comes from a `file`, or from a `query` over the earlier ones."""

    name: str
    role: str = "work"
    file: Any = None  # a path, or a table in memory
    sheets: tuple[str, ...] = ()  # several are read one below the other
    query: str | None = None
    join: dict[str, Reference] = field(default_factory=dict)  # by own column
    optional: bool = False
    columns: dict[str, Column] = field(default_factory=dict)  # by field
    unused: tuple[str, ...] = ()
    dropped: tuple[str, ...] = ()  # unused, and not copied into the plan either
    # The fields of which a guess is not sure, each with its question. They are saved as comments.
    questions: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Mapping:
    """The first table of work holds the orders. `accepted` has the doubts not to raise again."""

    tables: tuple[TableMapping, ...]
    accepted: tuple[str, ...] = ()

    def with_role(self, *roles: str) -> list[TableMapping]:
        return [table for table in self.tables if table.role in roles]

    def names_in(self, table: TableMapping) -> list[str]:
        """List the columns of a table that a field or a join needs."""
        references = (each for other in self.tables for each in other.join.values())
        return [
            *(name for column in table.columns.values() for name in column.all_names),
            *table.join,
            *(each.column for each in references if each.table == table.name),
        ]
