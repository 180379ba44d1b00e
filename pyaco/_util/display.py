"""Text for people: safe on a terminal, and set in columns."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import starmap


def printable(value: object) -> str:
    """With control characters spelled out, so that an id cannot command the terminal."""
    text = str(value)
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def show(value: object) -> str:
    if value is None:
        return "-"
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds" if value.second else "minutes")
    return f"{value:.12g}" if isinstance(value, float) else printable(value)


def fixed(value: float | None, digits: int = 2) -> str:
    return "-" if value is None else f"{round(value, digits) + 0.0:.{digits}f}"


def p_value(p: float | None) -> str:
    return "<0.001" if p is not None and p < 0.001 else fixed(p, 3)


def columns(rows: Sequence[Sequence[object]], left: int = 1) -> str:
    """The first `left` columns are set flush left, and the others flush right."""
    cells = [list(map(show, row)) for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]

    def padded(position: int, text: str) -> str:
        gap = " " * (widths[position] - _width(text))
        return text + gap if position < left else gap + text

    return "\n".join("  ".join(starmap(padded, enumerate(row))).rstrip() for row in cells)


def _width(text: str) -> int:
    """On a terminal, where a Chinese character takes two places."""
    if text.isascii():
        return len(text)
    return sum(2 if unicodedata.east_asian_width(c) in ("W", "F") else 1 for c in text)


def markdown(rows: Sequence[Sequence[object]]) -> str:
    lines = [f"| {' | '.join(map(show, row))} |" for row in rows]
    return "\n".join([lines[0], "|---" * len(rows[0]) + "|", *lines[1:]])


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def first_few(texts: Iterable[str], most: int) -> str:
    listed = list(texts)
    rest = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + rest


def natural(name: object) -> list[tuple[int, str]]:
    """A sort key that puts M2 before M10."""
    parts = re.findall(r"([0-9]{1,18})|([^0-9]+)", str(name).casefold())
    return [(int(digits), "") if digits else (10**18, text) for digits, text in parts]
