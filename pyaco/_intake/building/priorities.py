"""Priorities, as words or as ranks, and the weight that each counts."""

import re
from collections.abc import Mapping

from pyaco._intake.building.joins import Join
from pyaco._intake.doubts import Inquiry
from pyaco._intake.options import Weights
from pyaco._io.source import listing
from pyaco._io.tables import names
from pyaco._io.tables.grid import Cell
from pyaco._util import checks
from pyaco._util.display import first_few, printable, show
from pyaco._util.errors import InputError, quote
from pyaco._util.shell import flag_text

_USUAL = 2
_WORDS = {
    0.5: r"lowest|very low|muy baja|sehr niedrig|tres basse|muito baixa",
    1: r"low|minor|baj[oa]|niedrig|gering|bas(se)?|faible|baix[oa]",
    _USUAL: r"normale?|medium|med|mid|standard|regular|routine|no|n|false|medi[oa]|mittel"
    r"|moyen(ne)?",
    4: r"high|important(e)?|major|alt[oa]|hoch|wichtig|haute?|elevee?|yes|y|x|true|si|ja|oui|sim",
    8: r"urgente?|rush|hot|express|expedite|asap|very high|dringend|eilig|eil|sehr hoch|muy alta"
    r"|tres haute|muito alta",
    16: r"critical|highest|emergency|critic[oa]|kritisch|critique|maxima",
}
_RANK = re.compile(r"(?:p|prio|priority)? ?(\d{1,9})(?:[.,]0+)?|([a-e])")


def parse_weights(given: Weights | None) -> dict[str, float]:
    if given is None:
        return {}
    pairs: list[tuple[object, object]] = list(given.items()) if isinstance(given, Mapping) else []
    for part in [] if isinstance(given, Mapping) else _pairs_in(str(given)):
        word, _, number = part.rpartition("=")
        if not word.strip() or not re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*", number):
            cause = 'weights takes WORD=NUMBER, as "High=5,Low=1"'
            raise InputError(f"{cause}, with numbers from 0 up; not {quote(part)}")
        pairs.append((word, float(number)))
    return {names.fold(str(word)): checks.real("a weight", n, 0, 10**15) for word, n in pairs}


def _pairs_in(text: str) -> list[str]:
    """Split at the commas that follow a pair, since a word may have a comma in it."""
    return re.findall(r"([^=]*=[^,]*|.+)(?:,|$)", text, re.S) or [text]


def weights_of(join: Join, given: Mapping[str, float], inquiry: Inquiry) -> dict[Cell, float]:
    """Return the weight of each distinct priority, and tell what each counts."""
    header, is_rising = join.header("priority"), join.column("priority").greatest_first
    distinct = [cell for cell in dict.fromkeys(join.cells("priority")) if cell != ""]
    ranks = {cell: rank for cell in distinct if (rank := rank_of(cell)) is not None}
    levels = sorted(set(ranks.values()), reverse=not is_rising)
    found: dict[Cell, float] = {cell: levels.index(rank) + 1 for cell, rank in ranks.items()}
    found |= {cell: weight for cell in distinct if (weight := _word_weight(cell))}
    found |= {cell: given[names.fold(cell)] for cell in distinct if names.fold(cell) in given}
    usual = 1 if ranks or given else _USUAL
    if unknown := [cell for cell in distinct if cell not in found]:
        remedy = flag_text("--weights", f"{unknown[0]}=3")
        inquiry.doubt(
            "unknown priority", *unknown, header=quote(header), usual=usual, remedy=remedy
        )
    unsaid = [cell for cell in found if names.fold(cell) not in given]
    if given and unsaid:
        inquiry.doubt("priority without weight", *unsaid)
    if strangers := given.keys() - set(map(names.fold, distinct)):
        inquiry.tell(f"--weights names priorities that no order has: {listing(sorted(strangers))}.")
    counts = sorted(found.items(), key=lambda item: -item[1])
    text = first_few((f"{printable(cell)} = {show(weight)}" for cell, weight in counts), 12)
    if set(ranks) & set(unsaid) and is_rising:
        inquiry.tell(f"In {quote(header)}, the greatest is the most urgent. They count: {text}.")
    elif set(ranks) & set(unsaid):
        inquiry.tell(
            f"{quote(header)} is taken as ranks, the least the most urgent. They count: {text}. "
            f"If a greater number matters more, use {flag_text('--columns', f'weight={header}')}."
        )
    elif counts:
        inquiry.tell(f"The priorities in {quote(header)} count: {text} (see --weights).")
    return dict.fromkeys(["", *unknown], usual) | found


def rank_of(cell: Cell) -> int | None:
    match = _RANK.fullmatch(names.fold(cell))
    if not match:
        return None
    return int(match[1]) if match[1] else ord(match[2]) - ord("a") + 1


def _word_weight(cell: Cell) -> float | None:
    """A rank or "priority" may stand beside the word, as in "1 - High"."""
    text = " ".join(re.sub(r"[\W_\d]+|\bprio\w*|^p(?=\d)", " ", names.spaced(cell)).split())
    return next((weight for weight, words in _WORDS.items() if re.fullmatch(words, text)), None)
