"""Short HTML tables, as a notebook shows them."""

from collections.abc import Iterable, Sequence
from html import escape
from itertools import islice

from pyaco._util.display import show

SHOWN_ROWS = 10


def html_table(
    caption: str, header: Sequence[object], rows: Iterable[Sequence[object]], count: int
) -> str:
    """The first few of `count` rows. The classes keep a $ from starting mathematics."""

    def row(tag: str, cells: Sequence[object]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(show(cell))}</{tag}>' for cell in cells)}</tr>"

    body = "".join(row("td", cells) for cells in islice(rows, SHOWN_ROWS))
    if count > SHOWN_ROWS:
        body += f'<tr><td colspan="{len(header)}">… and {count - SHOWN_ROWS:,} more</td></tr>'
    return (
        f'<table class="tex2jax_ignore mathjax_ignore"><caption>{escape(caption)}</caption>'
        f"<thead>{row('th', header)}</thead><tbody>{body}</tbody></table>"
    )
