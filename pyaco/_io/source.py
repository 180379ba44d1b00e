"""A file being read: its name, what the caller said about it, and its text."""

import codecs
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import TypeAlias

from pyaco._util.errors import InputError, InputNotice, quote

# Only a workbook has cells other than text.
Cell: TypeAlias = str | float | datetime | timedelta
Row: TypeAlias = tuple[int, Sequence[Cell]]  # with its line number

MAX_JOBS = 2_000_000
MAX_LINES = 10_000_000

_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark begins it
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@dataclass(frozen=True)
class Source:
    """The fields after the name are the options of `read`, checked."""

    name: str
    format: str | None = None
    columns: dict[str, str | int] = field(default_factory=dict)
    sheet: str | int | None = None
    time_unit: str | None = None
    origin: str | date | None = None
    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    line_word: str = "line"

    def error(self, cause: str, line: int | None = None) -> InputError:
        place = self.name if line is None else f"{self.name}, {self.line_word} {line}"
        return InputError(f"{place}: {cause}")

    def notice(self, text: str) -> None:
        warnings.warn(f"{self.name}: {text}", InputNotice, stacklevel=2)

    def check_count(self, jobs: int) -> None:
        if jobs > MAX_JOBS:
            raise self.error(f"more than the limit of {MAX_JOBS:,} jobs")

    def decode(self, data: bytes) -> str:
        """The text, with \\n for every line end, and without a DOS end-of-file mark."""
        encoding = self.encoding or _encoding_of(data)
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            line = data[: error.start].count(b"\n") + 1
            cause = f"not text in {encoding}; name its encoding with --encoding"
            raise self.error(cause, line) from None
        except (LookupError, ValueError):
            raise self.error(f"cannot decode it as {quote(encoding)}") from None
        if encoding == "cp1252" and not self.encoding:
            self.notice("not UTF-8, so read as Windows-1252; --encoding names another")
        text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
        text, _, rest = text.partition("\x1a")
        if "\0" in text:
            raise self.error("binary data, not text", line_at(text, text.index("\0")))
        if rest.strip("\x1a\0\n\t "):
            raise self.error("text goes on after a DOS end-of-file mark", line_at(text, len(text)))
        if text.count("\n") > MAX_LINES:
            raise self.error(f"more than the limit of {MAX_LINES:,} lines")
        if not text or text.isspace():
            raise self.error("the file is empty", 1)
        return text


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each ASCII character.
    head = data[:200]
    for encoding, halves in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if halves.count(0) > len(halves) / 2:
            return encoding
    try:
        data.decode()
    except UnicodeDecodeError:
        # UTF-8 with a damaged byte is not Windows-1252, and must fail where it is damaged.
        return "cp1252" if data.decode(errors="ignore").isascii() else "utf-8"
    return "utf-8"
