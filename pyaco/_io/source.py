"""A file being read: its name, what the caller said about it, and what we have to say of it."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from datetime import date
from typing import Any, NamedTuple

from pyaco._util.display import first_few
from pyaco._util.errors import InputError, InputNotice, job_fault, quote

MAX_JOBS = 2_000_000

_LISTED = 12


class Condition(NamedTuple):
    """Of the `where` option: a column has one of these values, or none of them."""

    column: str
    values: tuple[object, ...]
    is_negated: bool = False


@dataclass(frozen=True)
class Options:
    """The options of `read`, checked."""

    format: str | None = None
    columns: dict[str, str | int] = field(default_factory=dict)
    rows: tuple[str, ...] = ()
    sheet: str | int | None = None
    where: tuple[Condition, ...] = ()
    skip_hidden: bool = False
    empty_due: str | None = None
    time_unit: str | None = None
    origin: str | date | None = None
    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    changeovers: Any = None
    changeover_time: Any = None
    set_up_for: str | int | None = None


@dataclass(frozen=True)
class Source(Options):
    """A part of a file, such as a sheet, is a copy that shares the remarks."""

    name: str = ""  # for messages
    title: str = ""  # of its sheet, or else its file's name without the folder
    line_word: str = "line"
    remarks: list[str] = field(default_factory=list)
    unread_sheets: dict[str, None] = field(default_factory=dict)  # as a set, in order
    # Tells the header of a shop's table, all of whose columns are then kept.
    is_header: "Callable[[Sequence[Any], Source], bool] | None" = None
    omissions: list[str] = field(default_factory=list)  # the remarks on rows that were left out
    heeded: set[str] = field(default_factory=set)  # the options that had an effect

    def error(self, cause: str, line: int | None = None) -> InputError:
        place = f"{self.name}, {self.line_word} {line}" if line else self.name
        return InputError(f"{place}: {cause}")

    def remark(self, text: str) -> None:
        if text not in self.remarks:
            self.remarks.append(text)

    def leave_out(self, lines: Sequence[int], why: str) -> None:
        if lines and (text := f"left out {self.span(lines)}: {why}") not in self.omissions:
            self.omissions.append(text)
            self.remark(text)

    def span(self, lines: Sequence[int]) -> str:
        word = f"{self.line_word}s" if len(lines) > 1 else self.line_word
        return f"{word} {first_few(map(str, lines), 5)}"

    def heed(self, option: str) -> Any:
        self.heeded.add(option)
        return getattr(self, option)

    def on_sheet(self, title: str) -> "Source":
        """For reading that sheet."""
        self.unread_sheets.pop(title, None)
        name = f"{self.name}, sheet {quote(title)}"
        return replace(self, name=name, title=title, line_word="row")

    def check_count(self, jobs: int) -> None:
        if jobs > MAX_JOBS:
            raise self.error(f"more than the limit of {MAX_JOBS:,} jobs")


@contextmanager
def reporting(source: Source, reword: Callable[[str], str] = str) -> Iterator[None]:
    """Makes one note of all that was assumed or left out, once the file is read."""
    yield
    idle = [
        flag(option.name)
        for option in fields(Options)
        if option.name not in {"format", *source.heeded} and _is_given(getattr(source, option.name))
    ]
    if source.unread_sheets:
        source.remark(
            f"sheets not read: {listing(source.unread_sheets)} (see --sheet and --changeovers)"
        )
    if idle:
        source.remark(f"{' and '.join(idle)} had no effect on this file")
    if source.remarks:
        note = reword(f"{source.name}: {'; '.join(source.remarks)}")
        warnings.warn(note, InputNotice, stacklevel=4)


def _is_given(value: object) -> bool:
    return bool(value) if isinstance(value, bool | dict | tuple) else value is not None


@contextmanager
def located(
    source: Source,
    lines: Sequence[int] = (),
    field_lines: Mapping[str, Sequence[int]] | None = None,
    line: int | None = None,
) -> Iterator[None]:
    """Adds the file, and the job's line, to errors from code that knows neither."""
    try:
        yield
    except InputError as error:
        if (fault := job_fault(error)) and lines:
            lines = (field_lines or {}).get(fault.field, lines)
            raise source.error(fault.cause, lines[fault.index]) from None
        raise source.error(str(error), line) from None


def flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def listing(values: Iterable[object], most: int = _LISTED) -> str:
    return first_few(map(quote, values), most)
