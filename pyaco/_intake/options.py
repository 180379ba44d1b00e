"""What a caller says about reading a shop."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, Literal, TypeAlias, TypeVar
from zoneinfo import ZoneInfo

from pyaco._intake.splits import Splits
from pyaco._io.tables.columns import ColumnChoice
from pyaco._io.tables.selection import Where
from pyaco._model.calendar import Calendar
from pyaco._model.changeovers import Changeovers
from pyaco._model.closures import Closed
from pyaco._model.ids import JobId
from pyaco._util.files import FilePath

AnyOptions = TypeVar("AnyOptions")
Repeats: TypeAlias = Literal["separate", "steps", "choices"]
Weights: TypeAlias = str | Mapping[str, float] | Mapping[int, float]
Dues: TypeAlias = str | Iterable[str] | Mapping[Any, Any]
Closures: TypeAlias = Closed | Mapping[Any, Closed]


@dataclass(frozen=True)
class ReadingOptions:
    """The keywords of `read_shop`, which explains them."""

    shifts: str | None = None
    closed: Closures | None = None
    open: Closures | None = None
    holidays: str | None = None
    timezone: str | ZoneInfo | None = None
    calendar: Calendar | Mapping[Any, Calendar] | None = None
    origin: str | date | None = None
    repeats: Repeats | None = None
    weights: Weights | None = None
    due: Dues | None = None
    pin: str | Sequence[str] | None = None
    extra: str | Sequence[str] | None = None
    split: Splits | None = None
    expedite: str | Sequence[str] | None = None
    operators: int | None = None
    changeovers: Changeovers | FilePath | None = None
    changeover_time: float | str | timedelta | None = None
    set_up_for: JobId | Mapping[Any, JobId] | None = None
    format: str | None = None
    columns: ColumnChoice | None = None
    rows: str | Sequence[str] | None = None
    sheet: str | int | None = None
    instance: str | None = None
    where: Where | None = None
    skip_hidden: bool = False
    empty_due: str | None = None
    time_unit: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    strict: bool = False
    quote: str | None = None  # only the command has this one


def options_from(kind: type[AnyOptions], given: Mapping[str, Any]) -> AnyOptions:
    """Fill a dataclass of options from the keywords or the flags of the same names."""
    return kind(**{name: given[name] for name in vars(kind()) if name in given})
