"""Writing a table as an Excel workbook."""

import io
import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

from pyaco._util.errors import InputError, quote, require

MAX_ROWS = 1_048_576  # Excel's own limits
MAX_TEXT = 32_767


def write(rows: Iterable[Sequence[object]], title: str) -> bytes:
    require("openpyxl", "excel")
    import openpyxl
    from openpyxl.cell import WriteOnlyCell

    table = [list(map(_storable, row)) for row in rows]
    if len(table) > MAX_ROWS:
        raise InputError(f"a sheet holds at most {MAX_ROWS:,} rows")
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    for letter in "ABCDE":
        sheet.column_dimensions[letter].width = 20  # a narrower date shows as ####

    def exact(value: Any) -> Any:
        """openpyxl would make =1+1 a formula, and round a float to 16 digits."""
        if not isinstance(value, str | float):
            return value
        cell = WriteOnlyCell(sheet, str(value))
        cell.data_type = "s" if isinstance(value, str) else "n"
        return cell

    for row in table:
        sheet.append(list(map(exact, row)))
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def _storable(value: object) -> object:
    if isinstance(value, datetime) and (value.tzinfo or value.year <= 1900):
        return value.isoformat(" ")
    if isinstance(value, int) and abs(value) >= 10**15:  # Excel keeps 15 digits
        return str(value)
    if isinstance(value, str) and (
        len(value) > MAX_TEXT
        or re.search("[\0-\x08\x0b-\x1f\ufffe\uffff]|_x[0-9A-Fa-f]{4}_", value)
    ):
        raise InputError(f"a workbook cannot hold {quote(value)}; JSON can")
    # The reader drops the apostrophe that guards a formula in CSV.
    return f"'{value}" if isinstance(value, str) and value.startswith(("'", "# ")) else value
