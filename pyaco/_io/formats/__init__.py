"""The file formats, a module each. This is the one list of them."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias

from pyaco._io.content import Content
from pyaco._io.formats import delimited, json_documents, legacy, lisa, rpq, xlsx
from pyaco._io.formats.calamine_book import ODS_TYPE, OLE_START, CalamineBook
from pyaco._io.formats.xlsx_book import XlsxBook
from pyaco._io.source import Source
from pyaco._io.tables.grid import Book
from pyaco._io.tables.table import Table
from pyaco._model.instance import Instance

Found: TypeAlias = Table | Instance | dict[str, Instance]  # the last by name


class Format(NamedTuple):
    name: str
    read: Callable[[str, Source], Found] | None = None  # for text; or else
    open_book: Callable[[bytes, Source], Book] | None = None
    recognises: Callable[[Content], object] = lambda _: False
    extensions: tuple[str, ...] = ()  # that choose it for writing
    write: Callable[[Instance], bytes] | None = None  # for an instance alone; or else
    write_table: Callable[[Iterable[Sequence[object]], str], bytes] | None = None
    holds_ids: bool = True


def _is_json(content: Content) -> bool:
    return bool(re.match(r"\{|\[\s*[\[{\]]", content.start)) or content.suffix == ".json"


# A file has the first format that recognises it. Those of bytes come before those of text.
FORMATS: dict[str, Format] = {
    each.name: each
    for each in (
        Format("xls", None, CalamineBook, lambda file: file.data.startswith(OLE_START)),
        Format(
            "ods",
            None,
            CalamineBook,
            lambda file: (
                file.data[:2] == b"PK" and (ODS_TYPE in file.data[:200] or file.suffix == ".ods")
            ),
        ),
        Format(
            "xlsx",
            None,
            XlsxBook,
            lambda file: file.data.startswith(b"PK\x03\x04"),
            ("xlsx",),
            write_table=xlsx.write,
        ),
        Format(
            "lsa",
            lisa.read_lsa,
            None,
            lambda file: lisa.LSA_START.search(file.start),
            ("lsa",),
            lisa.write_lsa,
            holds_ids=False,
        ),
        Format(
            "xml",
            lisa.read_xml,
            None,
            lambda file: re.match(r"<[?!a-zA-Z]", file.start),
            ("xml",),
            lisa.write_xml,
            holds_ids=False,
        ),
        Format("lisa", lisa.read),
        Format("json", json_documents.read, None, _is_json, ("json",)),
        Format(
            "rpq",
            rpq.read,
            None,
            lambda file: rpq.BLOCK.search(file.start) or file.suffix == ".rpq",
            ("rpq",),
            rpq.write,
            holds_ids=False,
        ),
        Format("legacy", delimited.read, extensions=("txt", "dat", ""), write=legacy.write),
        Format(
            "tsv",
            delimited.read,
            extensions=("tsv",),
            write_table=partial(delimited.write, separator="\t"),
        ),
        Format("csv", delimited.read, None, lambda _: True, ("csv",), write_table=delimited.write),
    )
}


def format_of(content: Content, source: Source) -> Format:
    """A workbook is known by its bytes, whatever the caller says."""
    for each in FORMATS.values():
        if (each.open_book or not source.format) and each.recognises(content):
            return each
    return FORMATS[str(source.format)]
