"""A file's bytes, and the text that they encode."""

import codecs
import re
from functools import cached_property
from pathlib import PurePath

from pyaco._io.source import Source
from pyaco._util.errors import quote

MAX_LINES = 10_000_000

_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark begins it
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Zeros that fill up a cell or a line. One that is a whole cell looks more like damage.
_PADDING = re.compile(r'(?<!\0)(?:(?<=[^,;|\t])\0+|\0\0+)(?=[,;|\t\n" ]|\Z)')
_FENCE = re.compile(r"^ {0,3}(?:```|~~~)[^\n]*$", re.M)


class Content:
    def __init__(self, data: bytes | str, source: Source) -> None:
        """It is text already if it comes from a file that was opened as such."""
        self.data = data if isinstance(data, bytes) else b""
        self.suffix = PurePath(source.name).suffix.lower()
        self._given = data
        self._source = source

    @cached_property
    def start(self) -> str:
        return self.text[:10_000].lstrip()

    @cached_property
    def text(self) -> str:
        """With \\n for every line end, and without padding or a Markdown fence."""
        source = self._source
        text = self._given if isinstance(self._given, str) else _decoded(self.data, source)
        text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
        text, _, rest = text.partition("\x1a")
        if "\0" in text and "\0" in (text := _PADDING.sub("", text.rstrip("\0"))):
            raise source.error("binary data, not text", line_at(text, text.index("\0")))
        if rest.strip("\x1a\0\n\t "):
            cause = "text goes on after a DOS end-of-file mark"
            raise source.error(cause, line_at(text, len(text)))
        if text.count("\n") > MAX_LINES:
            raise source.error(f"more than the limit of {MAX_LINES:,} lines")
        if "```" in text or "~~~" in text:
            text = _unfenced(text, source)
        if not text or text.isspace():
            raise source.error("the file is empty", 1)
        return text


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def _unfenced(text: str, source: Source) -> str:
    """The lines keep their numbers. Prose after the fence goes, but nothing that may be a job."""
    *parts, last = _FENCE.split(text)
    if len(parts) != 2 or re.search(r"\d\D+\d.*\d|[;|\t]", last):
        return "".join([*parts, last])
    inside = "".join(parts)
    after = enumerate(last.split("\n"), line_at(inside, len(inside)))
    source.leave_out([line for line, each in after if each.strip()], "after the fence")
    return inside


def _decoded(data: bytes, source: Source) -> str:
    encoding = source.heed("encoding") or _encoding_of(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        cause = f"not text in {encoding}; name its encoding with --encoding"
        raise source.error(cause, data[: error.start].count(b"\n") + 1) from None
    except (LookupError, ValueError):
        raise source.error(f"cannot decode it as {quote(encoding)}") from None
    if encoding == "cp1252" and not source.encoding:
        source.remark("not UTF-8, so read as Windows-1252 (--encoding names another)")
    return text


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each ASCII character. Padding fills both.
    head = data[:200].replace(b"\0\0\0\0", b"").replace(b"\0\0", b"  ")
    for encoding, halves in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if halves.count(0) > len(halves) / 2:
            return encoding
    try:
        data.decode()
    except UnicodeDecodeError:
        # UTF-8 with a damaged byte is not Windows-1252, and must fail where it is damaged.
        return "cp1252" if data.decode(errors="ignore").isascii() else "utf-8"
    return "utf-8"
