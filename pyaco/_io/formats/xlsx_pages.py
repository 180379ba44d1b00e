"""Fitting a sheet to paper, in landscape on A4 or Letter."""

import textwrap
from collections.abc import Sequence

PAGE_WIDTH = 118  # in characters. They print at 9 pt or more, even where a wider font stands in
LEAST_SCALE = 83  # per cent of 11 pt
PAGE_POINTS = 480  # between the margins
LINE_POINTS = 15
MARGIN_INCHES = 0.4


def narrowed(widths: Sequence[int]) -> list[int]:
    """Narrow the widest columns until all fit the page."""
    found = list(widths)
    while sum(found) > PAGE_WIDTH:
        found[found.index(max(found))] -= 1
    return found


def height_of(texts: Sequence[str], widths: Sequence[int]) -> int:
    """Return a row's height in points. Not every spreadsheet makes room for wrapped text itself."""
    lines = (
        len(textwrap.wrap(text, max(width - 2, 1))) if len(text) > width - 2 else 1
        for text, width in zip(texts, widths, strict=True)
    )
    return min(LINE_POINTS * max(lines, default=1), 400)
