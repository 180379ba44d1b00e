"""Guessing what a time is for: one piece, so many pieces, a cycle, or the whole step."""

import re
from collections.abc import Sequence
from dataclasses import replace

from pyaco._intake.building.joins import Join
from pyaco._intake.doubts import Inquiry
from pyaco._intake.guess.drafts import Draft
from pyaco._intake.guess.vocabulary import measure_of, pieces_of, says_per_load, says_per_piece
from pyaco._io.tables import names
from pyaco._io.tables.numbers import readings_of
from pyaco._util.errors import quote
from pyaco._util.shell import flag_text

_COUNTS = ("remaining_quantity", "quantity")
_NEED_PIECES = ("send_ahead", "max_lot", "capacity")
_CYCLE = re.compile("cycle|batch|shot|lot|ciclo|zyklus|charge")


def settle_basis(drafts: Sequence[Draft], join: Join, inquiry: Inquiry) -> None:
    """Give the processing time its `per`, and leave out the fields that then have no use."""
    counts = [field for field in _COUNTS if field in join.fields]
    member = join.member_with("processing")
    if member is None:
        if counts:
            _doubt_measures(join, counts[0], inquiry)
        return
    draft = next(each for each in drafts if each.base.name == member.mapped.name)
    header, chosen = join.header("processing"), draft.table.source.columns

    def leave_out(*fields: str) -> None:
        for each in drafts:
            each.used -= set(fields)

    is_for_load = "capacity" in join.fields and says_per_load(header)
    is_for_order = is_for_load or (names.says_per_order(header) and "batch" not in join.fields)
    is_for_piece = says_per_piece(header) and not is_for_order
    if not counts:
        if is_for_piece and "quantity" not in chosen:
            inquiry.doubt("time without quantity", header)
        leave_out("batch", "rate", "done_quantity")
        return
    if not join.column("rate").unit and "rate" not in chosen:
        leave_out("rate")
    if is_for_piece and not (_CYCLE.search(names.fold(header)) or "batch" in chosen):
        leave_out("batch")

    if is_for_load or (is_for_order and not chosen.keys() & set(counts)):
        # The quantity then only sizes lots, and says which share of the time is left.
        is_needed = not join.fields.isdisjoint(_NEED_PIECES)
        if not is_needed and ("quantity" not in counts or "done_quantity" not in join.fields):
            leave_out(*_COUNTS, "done_quantity")
        return
    draft.claims["processing"] = replace(draft.claims["processing"], per=pieces_of(header))
    if is_for_order:
        inquiry.doubt("total times quantity", header)
    is_known = is_for_piece or "batch" in join.fields or chosen.keys() & set(counts)
    if not is_known and any(readings_of(cell)[:1] != [1] for cell in set(join.cells(counts[-1]))):
        choice = flag_text("--columns", f"{counts[-1]}={join.header(counts[-1])}")
        draft.questions.setdefault(
            "processing",
            f"is {quote(header)} for one piece, or for the whole order? For one piece, use "
            f"{choice}, or per = 1 in a mapping; for the whole order, --columns {counts[-1]}=_",
        )


def _doubt_measures(join: Join, count: str, inquiry: Inquiry) -> None:
    rate, quantity = join.header("rate"), join.header(count)
    made, ordered = measure_of(rate), measure_of(quantity)
    others = [name for name in join.members[0].table.layout.names if name not in (rate, quantity)]
    has_rival = made is not None and made in map(measure_of, others)
    if made != ordered and ((made and ordered) or ordered == "thousands" or has_rival):
        inquiry.doubt("unlike measures", quantity=quote(quantity), rate=quote(rate))
