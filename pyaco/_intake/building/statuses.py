"""What a status says: open, started, or over. In the five languages."""

import re
from collections import Counter
from contextlib import suppress
from datetime import datetime
from enum import IntEnum
from functools import lru_cache

import numpy as np

from pyaco._intake.building.joins import key_of
from pyaco._intake.doubts import Inquiry
from pyaco._intake.mapping import Column, TableMapping
from pyaco._io.source import located
from pyaco._io.tables import names
from pyaco._io.tables.dates import is_date, needs_order, parse_dates
from pyaco._io.tables.grid import Cell
from pyaco._io.tables.table import Table
from pyaco._model.times import instant_of
from pyaco._util.arrays import Ticks
from pyaco._util.display import counted
from pyaco._util.errors import InputError, quote
from pyaco._util.shell import flag_text


class State(IntEnum):
    """Where two tables speak of one row, the greater holds."""

    UNSAID = 0
    OPEN = 1
    STARTED = 2
    DONE = 3
    CANCELLED = 4


# The lists of words that a mapping may give.
LISTS = {"open": State.OPEN, "started": State.STARTED, "done": State.DONE, "other": State.UNSAID}
# Each must fit the whole of a status, so that "not finished" is not "finished".
_WORDS = {
    State.OPEN: r"open|new|created|released|planned|firm( planned)?|scheduled|pending|queued?"
    r"|in queue|waiting( for .*)?|firm|ready|to ?do|not( yet)? (started|released|done"
    r"|finished|completed?)"
    r"|unstarted|backlog|approved|confirmed|accepted|rel|crtd|unscheduled|unreleased|abiert[oa]"
    r"|nuev[oa]|pend[ie]+nte|liberad[oa]|lanzad[oa]|plan(ificad|ejad|ead)[oa]|programad[oa]|en cola"
    r"|(sin|no|nao) (empezar|iniciar|iniciad[oa])|offen|neu|frei(gegeben)?|(ein)?geplant|angelegt"
    r"|eroffnet|wartend|nicht (begonnen|gestartet|fertig)|ouverte?|nouveau|planifiee?|lancee?"
    r"|a faire|en attente|non (commence|demarre)e?|(em )?abert[oa]|nov[oa]|a fazer|aguardando",
    State.STARTED: r"started|running|in (progress|process|production|work)|wip|processing|ongoing"
    r"|underway|partial(ly (completed?|done|confirmed))?|pcnf|en (curso|proceso|marcha|produccion"
    r"|ejecucion|fabricacion|cours|production)|iniciad[oa]|empezad[oa]|begonnen|gestartet|lauft"
    r"|laufend|in (arbeit|bearbeitung|produktion|fertigung)|teil(fertig|ruckgemeldet)|commencee?"
    r"|demarree?|em (andamento|curso|producao|execucao|processo|progresso)",
    State.DONE: r"done|finished|completed?|closed|shipped|delivered|invoiced|ended|teco|cnf|clsd"
    r"|terminad[oa]|finalizad[oa]|complet(ad)?[oa]|cerrad[oa]|hech[oa]|entregad[oa]|enviad[oa]"
    r"|acabad[oa]|fa[c]?turad[oa]|fertig(gestellt|gemeldet)?|erledigt|abgeschlossen|beendet"
    r"|geliefert|(end)?ruckgemeldet|geschlossen|terminee?|finie?|fait|cloturee?|clos"
    r"|livree?|soldee?"
    r"|achevee?|expediee?|concluid[oa]|encerrad[oa]|fechad[oa]|feit[oa]|entregue",
    State.CANCELLED: r"cancell?ed|cancel|void(ed)?|deleted|withdrawn|cancelad[oa]|anulad[oa]"
    r"|storniert|storno|abgebrochen|geloscht|annulliert|annulee?|supprimee?",
}
_NO_DATE = re.compile(r"[-–—0.:/ ]*|n/?a|null|none|nat|nan|no")
_PLACEHOLDER_YEARS = re.compile(r"0001|1753|1899|1900|1970|9999")


@lru_cache(1000)
def state_of(cell: Cell) -> State | None:
    """None for a word that is not known. A code may stand before it, as in "30 - Released"."""
    text = " ".join(re.sub(r"^\d+\W+(?=\D)|[\W_]+", " ", names.spaced(cell)).split())
    if not text:
        return State.UNSAID
    return next((state for state, words in _WORDS.items() if re.fullmatch(words, text)), None)


def states_of(
    mapped: TableMapping, table: Table, rows: Ticks, start: datetime, inquiry: Inquiry
) -> Ticks:
    """Return the state of each of these rows, and tell how many are left out for each word."""
    states = np.zeros(len(rows), np.int64)
    if "status" in mapped.columns:
        cells = table.cells("status")
        cells = [cells[row] for row in rows.tolist()]
        meanings = _meanings(Counter(cells), mapped.columns["status"], table, inquiry)
        states[:] = [meanings[cell] for cell in cells]
    for field, state in ("started", State.STARTED), ("finished", State.DONE):
        if field in mapped.columns:
            cells = table.cells(field)
            is_dated = np.array([_has_happened(cells[k], table, k) for k in rows.tolist()], bool)
            dates = {
                cells[k] for k in rows[is_dated & (states < state)].tolist() if is_date(cells[k])
            }
            if ahead := _after(start, sorted(dates, key=str), table):
                inquiry.doubt("future date", *ahead, header=quote(table.layout.name_of(field)))
                is_dated &= [cells[k] not in ahead for k in rows.tolist()]
            if state is State.DONE and (count := int((is_dated & (states < state)).sum())):
                header = quote(table.layout.name_of(field))
                inquiry.tell(f"Left out as done, by the date in {header}: {counted(count, 'row')}.")
            states = np.where(is_dated, np.maximum(states, state), states)
    return states


def _after(start: datetime, dates: list[Cell], table: Table) -> dict[Cell, None]:
    """Return the dates after the start. The order of day and month is asked only if it decides."""
    given, verdicts = table.source.date_order, set()
    for order in [given] if given or not any(map(needs_order, dates)) else ["dmy", "mdy"]:
        with suppress(InputError):
            moments = (instant_of(each, start.tzinfo) for each in parse_dates(dates, order))
            verdicts.add(tuple(each > instant_of(start, start.tzinfo) for each in moments))
    if len(verdicts) > 1:  # Then the table's other dates must settle it, or else the user.
        others = {cell for cells in table.columns.values() for cell in set(cells) if is_date(cell)}
        with located(table.source):
            moments = (instant_of(e, start.tzinfo) for e in parse_dates([*dates, *others], given))
        verdicts = {tuple(each > instant_of(start, start.tzinfo) for each in moments)}
    return {
        cell: None
        for cell, is_ahead in zip(dates, next(iter(verdicts), ()), strict=False)
        if is_ahead
    }


def _has_happened(cell: Cell, table: Table, row: int) -> bool:
    if _NO_DATE.fullmatch(str(cell).lower()):
        return False
    if is_date(cell):
        return not _PLACEHOLDER_YEARS.search(str(cell))
    if isinstance(cell, int | float) or str(cell).isdigit() or state_of(cell) is State.DONE:
        return True
    if str(cell).lower() in ("x", "yes", "true", "false"):
        return str(cell).lower() != "false"
    raise table.source.error(f"{quote(cell)} is not a date when it happened", table.lines[row])


def _meanings(
    counts: Counter[Cell], column: Column, table: Table, inquiry: Inquiry
) -> dict[Cell, State]:
    """The mapping's words outrank the usual ones."""
    stated = {
        key_of(word): state for name, state in LISTS.items() for word in getattr(column, name)
    }
    header = table.layout.name_of("status")
    meanings, unknown = {}, []
    for word in counts:
        listed, usual = stated.get(key_of(word)), state_of(word)
        if listed is None and usual is None:
            unknown.append(word)
        elif listed is None and stated and word != "":
            inquiry.doubt("unlisted status", word, header=quote(header))
        is_cancelled = listed is State.DONE and usual is State.CANCELLED
        meanings[word] = State(usual or 0) if listed is None or is_cancelled else listed
    if unknown:
        leaves_rows = len(counts) > 1
        flag = flag_text("--where", f"{header}!={unknown[0]}")
        remedy = f", or leave out those that need no work, as with {flag}" if leaves_rows else ""
        inquiry.doubt("unknown status", *unknown, header=quote(header), remedy=remedy)
    over = [word for word, state in meanings.items() if state >= State.DONE]
    if told := ", ".join(f"{counted(counts[word], 'row')} {quote(word)}" for word in over):
        inquiry.tell(f"Left out by {quote(header)}: {told}.")
    return meanings
