"""Which field of a shop a column holds, by the words in its header and the kind of its cells.

In English, Spanish, German, French and Portuguese. The patterns see a header in lower case, without
accents, and with its words set apart.
"""

import re
from collections.abc import Sequence
from enum import Flag, auto
from functools import lru_cache
from typing import NamedTuple

from pyaco._io.tables import names
from pyaco._io.tables.dates import is_date
from pyaco._io.tables.grid import Cell, Unusable
from pyaco._io.tables.numbers import is_number
from pyaco._io.tables.spans import is_span
from pyaco._model.times import UNIT_OF

BY_WORDS = 20  # the ranks from here on are of claims by words, and not by a whole name

IF_THERE_ARE_LOADS = 40  # the rank of a header that speaks of loads only in a shop that has some

_SAMPLED_CELLS = 60


class Kind(Flag):
    """Of a column's cells."""

    EMPTY = auto()
    NUMBER = auto()
    SPAN = auto()
    DATE = auto()
    TEXT = auto()

    AMOUNT = NUMBER | SPAN
    MOMENT = NUMBER | SPAN | DATE
    LABEL = NUMBER | TEXT | SPAN
    ANY = EMPTY | NUMBER | SPAN | DATE | TEXT


class Claim(NamedTuple):
    field: str
    rank: int  # the least has the best claim


class _Rule(NamedTuple):
    field: str
    kinds: Kind
    pattern: str
    unless: str = "$^"
    rank: int = BY_WORDS


_TIME = (
    r"time|durat|\b(hours?|hrs?|minutes?|mins?|seconds?|secs?|std)\b|tiempo|durac|horas|minutos"
    r"|zeit|dauer|stunden|minuten|temps|duree|heures|tempo"
)
_QUANTITY = (
    r"quantit|\b(qty|qte|qtde?|cant|pcs|pieces|units|parts|piezas|unidades|pecas|stuck|anzahl)\b"
    r"|cantidad|menge|stuckzahl|quantidade|\bdemand\b"
)
_REMAINING = (
    r"remain|\b(open|left|pending|outstanding|balance|rest|to go|offene?|saldo)\b|pendient|pendent"
    r"|restant|^rest(menge|zeit|dauer|aufwand)"
)
_BASE_QUANTITY = r"\bbas(e|is) ?(quantity|qty|menge)|(cantidad|quantite|quantidade) (de )?base"
_MADE = (
    r"\b(made|done|completed?|produced|finished|good|hech[ao]s?|faite?s?|realisee?s?|produite?s?)\b"
    r"|producid|fabricad|produzid|ruckgem|gefertigt"
)
_ACTUAL = r"\b(actual|act|real|ist|reel(le)?|efectiv[ao]|efetiv[ao])\b|^ist(ende|start|beginn)"
_MONEY = r"cost|price|value|amount|revenue|margin|precio|coste|preis|kosten|prix|cout|custo|[$€£]"
_OTHER_TIMES = (
    r"lead|start|\bend\b|finish|idle|down|queue|avail|capacit|kapaz|slack|delay|late|stamp|zone"
    rf"|over|shift|break|maint|flow|{_ACTUAL}|{_MONEY}"
)
_NUMBERED = r"\b(no|nr|num|number|n|id|idx|index|code)\b|#|nummer|numero"
_STEP = (
    r"\b(steps?|stages?|op|ops|oper|opr|opn|operations?|phase|fase|paso|passo|etapa|etape|vorgang"
    r"|avo|ag|vrg|operacion|operacao|activity|process|proceso|task)\b|arbeitsgang|vorgangs|schritt"
)
# Where an order stands in its routing, which is not the step of a row.
_STEP_REACHED = (
    r"(?=.*(\b(current|next|last|reached|siguiente|ultim[oa]|proxim[oa]|atual|en cours|prochaine?"
    rf"|derniere?)\b|aktuell|nachst|letzt)).*({_STEP})( no| nr| number| id| seq)?$"
)
_EXCLUDED = r"^(exclud|forbid|prohib|ineligib|incompat|gesperrt|interdit|not allowed)"
_PIECES = rf"({_QUANTITY}|\b(lot|lote|batch|order|stock|run length)\b)"
# As "Min qty", which is neither minutes nor the quantity.
_LIMIT_OF_PIECES = (
    rf"^(min|minimum|minim[ao]|mindest) ?{_PIECES}|^({_PIECES} )+(size )?(minimum|minim[ao])$"
    r"|^(qty|quantity|lot size|lot) min$"
)
_HOLDING_BACK = (
    r"\b(hold|held|block(ed)?|lock(ed)?|stop(ped)?|suspend(ed)?|frozen|paused|waiting|shortage|missing"
    r"|quarantined?|cancell?ed|approved|released|active|inactive)\b|sperr|bloque|retenid|detenid|attente"
)
_MEASURES = {
    "kg": r"kgs?|kilos?",
    "t": r"t|tons?|tonnes?|toneladas",
    "lb": r"lbs?",
    "m": r"m|met(er|re|ro)s?",
    "l": r"l|lit(er|re|ro)s?",
    "thousands": r"thousands?|1000s?|000s?|miles|tsd",
    "pieces": r"pcs|pieces|piezas|stk|stuck",
}
_SIZE = r"weight|mass|peso|gewicht|poids|length|width|height|size|thick|diamet|volume|\b[cm]m\b"
_SEQUENCE = r"\b(seq|sequence|secuencia|sequencia|folge|reihenfolge)\b"
_NOT_A_LABEL = rf"{_TIME}|date|fecha|datum|{_QUANTITY}|{_MONEY}|count|total|number of|\bnum \w+s$"
_GROUP = r"work ?cent|centros? (de )?trab|\bwc\b|arbeitspl|poste"
_REFA_TIME_EACH = r"^te\b"  # German routings call the time for a piece te, and the set-up tr
_PER_PIECES = re.compile(
    r"(?:(?<!\d)/|\b(?:per|por|pro|je|par|pour|cada) ) ?(1(?:[ .,]?0)+\b|[1-9]\d*|\w+)"
)
_HUNDREDS = {"hundred": 100, "thousand": 1000, "dozen": 12, "hundert": 100, "tausend": 1000}
_HUNDREDS |= {"cien": 100, "cem": 100, "cent": 100, "mil": 1000, "millar": 1000, "mille": 1000}
_PER_TIME = re.compile(r"(?:/|\b(?:per|por|pro|je|par) )\s*([^\W\d]+)")

_OVEN = r"oven|furnace|kiln|autoclave|horno|ofen|four|forno"
# Headers of a rule for breaks, with what a yes and a no below them mean. The first that fits holds.
_YES_AND_NO = {
    r"^(un|non ?|not )(interruptible|preempti(ve|ble)|pausable)|^(no (pause|breaks?)|unbroken)$": (
        "avoid",
        "pause",
    ),
    r"^(interruptible|preempti(ve|ble)|(can|may) pause|pausable|interrumpible|unterbrechbar)$": (
        "pause",
        "avoid",
    ),
    r"^(runs? )?(unattended|unmanned|lights out|desatendido|mannlos)( run)?$": ("ignore", "pause"),
}

# The first that fits a column holds for it.
_RULES = (
    _Rule(
        "longest_wait",
        Kind.AMOUNT | Kind.EMPTY,
        r"\b(max|maximum|longest|maxim[ao]|maximale?)\b.*(wait|hold|queue|\blag\b|espera|warte|liege|attente)"
        r"|(wait|hold|queue|espera|attente).*\b(max|maximum|limit|maxim[ao]|maximale)\b|\bpot life",
        "before",
    ),
    _Rule(
        "send_ahead",
        Kind.NUMBER | Kind.EMPTY,
        r"send ?ahead|(transfer|move|overlap) (batch|lot|qty|quantity)|weitergabemenge"
        r"|lote de transferencia|lot de transfert",
        rf"{_TIME}|%|percent|share",
    ),
    _Rule(
        "max_lot",
        Kind.NUMBER | Kind.EMPTY,
        r"^(max|maximum|largest) lot( size| qty| quantity)?$|^lot (size )?max(imum)?$"
        r"|^split (qty|size)$"
        r"|maximale losgros|^lote maximo$",
    ),
    _Rule(
        "capacity",
        Kind.NUMBER | Kind.EMPTY,
        rf"\b(load|{_OVEN}) capacity|capacity (per|of a|/) ?load|^max(imum)? load|\bper load$"
        r"|capacidad de carga|chargenkapazitat",
        rf"{_TIME}|%|{_MONEY}|\bh\b",
    ),
    _Rule("capacity", Kind.NUMBER, r"^capacity( (pcs|pieces|kg|units))?$", rank=IF_THERE_ARE_LOADS),
    _Rule(
        "size",
        Kind.NUMBER | Kind.EMPTY,
        rf"^(load|{_OVEN}) (size|space|units)|^(size|space) in load",
    ),
    _Rule("size", Kind.NUMBER, r"^(size|space)( (pcs|pieces|kg|units))?$", rank=IF_THERE_ARE_LOADS),
    _Rule("breaks", Kind.LABEL | Kind.EMPTY, "|".join(_YES_AND_NO)),
    _Rule("breaks", Kind.TEXT, r"^(at )?breaks?( rule)?$"),
    _Rule(
        "fixed_start",
        Kind.MOMENT | Kind.EMPTY,
        r"(fixed|pinned|firm|locked) start|inicio fijo|fixer start",
    ),
    _Rule(
        "expected_end",
        Kind.DATE | Kind.EMPTY,
        r"\b(expected|estimated|est|due|promised) (back|return)\b|^(back|return)( on| date)?$"
        r"|\b(expected|estimated) (end|finish)|voraussichtliches ende|ruckkehr"
        r"|(fin|retorno|regreso|retour) (previst[oa]|prevue?|estimad[oa])",
    ),
    _Rule(
        "parent",
        Kind.LABEL | Kind.EMPTY,
        r"^parent( (job|order|wo|mo))?( (id|no|number))?$|^(pedido|orden) padre$",
    ),
    _Rule(
        "vendor",
        Kind.LABEL,
        r"^(vendor|subcontractor|outside vendor|subcontratista|fremdfertiger)( name)?$",
    ),
    _Rule("lead", Kind.AMOUNT, r"^(vendor )?lead\b", _MONEY),
    _Rule(
        "setter",
        Kind.LABEL | Kind.EMPTY,
        r"^(setters?|set ?up (crew|operator)|preparador|einrichter|regleur)$",
    ),
    _Rule(
        "operator",
        Kind.LABEL | Kind.EMPTY,
        r"^(operator|worker|operario|operador|bediener|operateur|skill)( (id|name))?$",
    ),
    _Rule("crew", Kind.NUMBER | Kind.EMPTY, r"^(crew( size)?|(number of )?operators|head ?count)$"),
    _Rule(
        "tool",
        Kind.LABEL,
        r"^(tool|tooling|mou?ld|die|fixture|molde|werkzeug|outil|moule)( "
        r"(id|no|nr|number|code|name))?$",
    ),
    _Rule("finished", Kind.DATE | Kind.EMPTY, rf"(?=.*({_ACTUAL})).*(end|fin|compl|termin|conclu)"),
    _Rule(
        "finished",
        Kind.DATE | Kind.EMPTY,
        r"\b(finished|completed|done|closed|ended|terminad[oa]|finalizad[oa]|concluid[oa]|termine"
        r"|erledigt|fertiggestellt|abgeschlossen|fertig am)\b",
        rf"\bby\b|plan|estim|expect|target|sched|forecast|prev|{_QUANTITY}",
    ),
    _Rule("started", Kind.DATE | Kind.EMPTY, rf"(?=.*({_ACTUAL})).*(start|begin|inicio|debut)"),
    _Rule("started", Kind.DATE | Kind.EMPTY, r"\b(started|iniciad[oa]|begonnen|gestartet)\b"),
    _Rule("family", Kind.LABEL, r"famil|(set ?up|changeover) (group|type|class|code)|rustgruppe"),
    _Rule(
        "setup",
        Kind.AMOUNT,
        r"set ?up|^rue?st|^tr\b|prepara|reglage",
        rf"{_MONEY}|{_ACTUAL}|{_NUMBERED}|and run",
    ),
    _Rule(
        "wait",
        Kind.AMOUNT,
        r"wait|dry|cool|\bcur(e|ing)|\blag\b|espera|secado|secagem|warte|liege|trock|abkuhl|attente"
        r"|sechage|transfer|transport|\bmove\b",
        rf"before|{_MONEY}|{_ACTUAL}|batch|{_QUANTITY}|temp(erature)?\b|\bmax|limit",
    ),
    _Rule(
        "rate",
        Kind.NUMBER,
        r"\b(rate|speed|throughput|cadence|cadencia|velocidad(e)?|leistung|uph|pph)\b",
        rf"{_MONEY}|scrap|labou?r|defect|fail|yield|hourly|util|reject|fill|spindle|rpm|%",
    ),
    _Rule(
        "batch",
        Kind.NUMBER,
        r"(batch|lot) ?(size|capacity|qty|quantity)|cavit|cavidades|losgros|chargengros"
        r"|(tamano|taille|tamanho) (de |do |du |del )?lote?|(per|por|pro|je|par) (cycle|batch|shot"
        r"|ciclo|zyklus|lote?|charge)\b",
        _TIME,
    ),
    _Rule(
        "remaining_time",
        Kind.AMOUNT,
        rf"(?=.*({_REMAINING})).*({_TIME}|\bwork\b)",
        "due|days|deadline|until|slack|life",
    ),
    _Rule("remaining_quantity", Kind.NUMBER, rf"(?=.*({_REMAINING})).*({_QUANTITY})|^remaining$"),
    _Rule(
        "done_quantity",
        Kind.NUMBER,
        rf"(?=.*({_MADE})).*({_QUANTITY})|gutmenge",
        rf"%|percent|\bto\b|not|scrap|reject|\bper\b|/|{_MONEY}",
    ),
    _Rule(
        "due",
        Kind.MOMENT,
        r"\bdue\b|deadline|entrega|vencim|liefer(termin|datum)|fa?e?llig|echeance|prazo",
        rf"{_ACTUAL}|{_QUANTITY}|{_MONEY}|past|until|days to|operation|\bop\b",
    ),
    _Rule(
        "due",
        Kind.DATE,
        r"deliver|promis|requi|request|basic (finish|end)|\bneed|\bship|livraison|eckende"
        r"|endtermin|limite|\bdue\b",
        rf"{_ACTUAL}|shipped|delivered|start|material",
        BY_WORDS + 1,
    ),
    _Rule(
        "release",
        Kind.MOMENT,
        r"release|\bready\b|earliest|arriv|liberac|llegada|freigabe|fruhest|plus tot",
        rf"{_ACTUAL}|{_QUANTITY}|{_NUMBERED}|\bend\b|finish|ende",
    ),
    _Rule(
        "release",
        Kind.DATE,
        r"avail|disponib|verfugbar|eckstart|material.*\beta\b",
        "until|\\bto\\b",
        BY_WORDS + 1,
    ),
    _Rule("priority", Kind.LABEL, r"\bprio|urgen|dringlich|\b(rush|hot|expedite)\b", "weight"),
    _Rule(
        "weight",
        Kind.NUMBER,
        r"weight|importan|penalt|gewicht|\bpeso\b|poids|pondera|(tardiness|lateness"
        r"|delay) cost|^w ?j?$",
        r"\b(kgs?|g|gr|grams?|t|tons?|tonnes?|lbs?|oz|kilos?|net[ot]*|gross|brut+o?|unit|piece|part"
        r"|item|total|coil|material|product|shot|per|each|earliness)\b|stuckgew|nettogew|bruttogew",
    ),
    _Rule(
        "status",
        Kind.LABEL | Kind.EMPTY,
        r"statu[st]|\b(state|estado|etat|situacao|situacion|zustand)\b",
        r"machine|maquina|material|payment|invoice|quality|ship|deliver|customer|credit|stock|date",
    ),
    _Rule(
        "predecessors",
        Kind.LABEL | Kind.EMPTY,
        r"predec|preced|depend|prerequi|vorga?e?nger|antecess|waits for",
        _TIME,
    ),
    _Rule(
        "processing",
        Kind.AMOUNT,
        r"(?=.*(proc|run|cycle|\bop\b|operat|machin|maquin|maschin|work|prod|bearb"
        r"|each|per\b|/|unit"
        rf"|piece|stuck|standard|std|estim|plan|requi|durat|durac|dauer|duree)).*({_TIME})",
        _OTHER_TIMES,
    ),
    _Rule("processing", Kind.AMOUNT, _REFA_TIME_EACH, _OTHER_TIMES),
    _Rule("processing", Kind.AMOUNT, _TIME, _OTHER_TIMES, BY_WORDS + 1),
    _Rule(
        "quantity",
        Kind.NUMBER,
        _QUANTITY,
        rf"scrap|compl|done|finished|produced|good|ship|deliver|stock|hand|\b(min|max|per)\b|/"
        rf"|{_BASE_QUANTITY}|component|reject|confirm|ruckgem|gutmenge|ausschuss|producid|fabricad"
        rf"|{_MONEY}|{_ACTUAL}|{_NUMBERED}",
    ),
    _Rule("step", Kind.NUMBER, rf"{_SEQUENCE}|({_STEP}).*\b(order|position|pos)\b", _NOT_A_LABEL),
    _Rule(
        "step",
        Kind.NUMBER,
        rf"(?=.*({_STEP})).*(\b(no|nr|num|number|n|index)\b|#|num)",
        "number of",
    ),
    _Rule("group", Kind.LABEL, r"(machine|resource|maquinas?) (group|type|pool|class)|maschinengr"),
    _Rule("group", Kind.LABEL, r"(grupo|tipo|groupe|type) (de )?(maquina|machine)"),
    _Rule(
        "group", Kind.LABEL, r"^(group|grupo|gruppe|groupe|pool)( id| name)?$", rank=BY_WORDS + 1
    ),
    _Rule("machine", Kind.LABEL, r"^(lines?|linea|ligne|linha)( id| name)?$", rank=BY_WORDS + 3),
    _Rule("step", Kind.NUMBER, _STEP, rf"{_NOT_A_LABEL}|type|\b(id|code)\b", BY_WORDS + 1),
    _Rule("operation", Kind.LABEL, _STEP, rf"{_NOT_A_LABEL}|type|desc|text|name"),
    _Rule("operation", Kind.TEXT, _STEP, _NOT_A_LABEL, BY_WORDS + 1),
    _Rule(
        "id",
        Kind.LABEL,
        r"\b(order|job|wo|mo|pedido|orden|ordem|ordre|commande)\b|auftrag",
        rf"{_NOT_A_LABEL}|type|desc|text|note|line|pos|\bart\b|customer|purchase|parent|size|name",
    ),
    _Rule(
        "product",
        Kind.LABEL,
        r"\b(product[o]?|produ(kt|it|to)|item|part|article|articulo|artigo|sku|teil|pieza|model)\b"
        r"|artikel|teilenu|materialn|^material( no| number| id| code)?$|\brout(e|ing)\b",
        rf"{_NOT_A_LABEL}|desc|text|group|categ|weight|size|bezeich",
    ),
    _Rule("family", Kind.LABEL, r"colou?r|farbe|couleur|\b(cor|tool|mou?ld|die|recipe|grade)\b"),
)

# A column is harmless if its header has one of the first words, and otherwise only the second.
_HARMLESS = re.compile(
    r"(customer|client[e]?|kunden?|buyer|contact[o]?|kontakt|sales(person|man| "
    r"?rep)|vendedor|planner"
    r"|desc(r|ription|ripcion|ricao)?|designation|bezeichnung|beschreibung|benennung|(kurz)?text"
    r"|notes?|notas?|notiz(en)?|comments?|coment(ari|air)[oe]s?|commentaires?|remarks?|remarques?"
    r"|bemerkung(en)?|kommentar|observa(cion(es)?|cao|coes|tions?)|obs|why|reason|motivo|grund"
    r"|price|precio|preco|preis|prix|costs?|coste|costo|custo|kosten|cout|revenue|importe|umsatz"
    r"|currency|moneda|moeda|wahrung|devise|address|direccion|adresse|endereco|city|country|e ?mail"
    r"|phone|telefono?|drawing|plano|zeichnung|invoice|factura|project|proyecto|projekt|projet|po"
    r"|name|nombre|nome?)(name|nummer|nr)?"
)
_HARMLESS_BESIDE = re.compile(
    r"order|job|item|part|product[o]?|article|artikel|material|pedido|auftrag|operation|op|step|machine"
    r"|id|no|nr|n|num|number|numero|code|codigo|ref|unit|total|net|sales|selling|short|long|of|del?|do"
    r"|du|eur|usd|gbp|list|[#$€£\d]+"
)
# The columns that a report shows beside an order or a step, with the likeliest words first.
_SUBJECTS = {
    "customer": (
        r"(customer|client[e]?|kunden?) ?(name|nombre|nome?)",
        r"customer|client|kunde|buyer",
    ),
    "description": (
        r"\bdesc(r|ription|ripcion|ricao)?\b|designation|bezeichnung|beschreibung|benennung|kurztext",
    ),
}
# A column whose header is one machine, as in "M2" and "Time on machine 2".
_ONE_MACHINE = re.compile(
    r"\b(m|mc|machine|maquina|maschine|station|stage)[ _]?(\d+|[a-z]\b)", re.I
)


def kind_of(cells: Sequence[Cell]) -> Kind:
    """That of most of its cells, so that a few bad ones are reported as such."""
    filled = [cell for cell in cells if cell != "" and not isinstance(cell, Unusable)]
    kinds = [_kind_of_cell(cell) for cell in filled[:: len(filled) // _SAMPLED_CELLS + 1]]
    return max(dict.fromkeys(kinds), key=kinds.count, default=Kind.EMPTY)


def _kind_of_cell(cell: Cell) -> Kind:
    if is_date(cell):
        return Kind.DATE
    if is_span(cell):
        return Kind.SPAN
    return Kind.NUMBER if is_number(cell) else Kind.TEXT


def words_of(header: Cell) -> str:
    return " ".join(re.sub(r"[^\w/#%$€£]+", " ", names.spaced(header)).split())


def rate_unit(header: Cell) -> str | None:
    """As in "pieces per hour" or "pcs/min"."""
    text = words_of(header)
    if re.search(r"\b(uph|pph)\b", text):
        return "hours"
    return next(filter(None, map(UNIT_OF.get, _PER_TIME.findall(text))), None)


@lru_cache(10_000)
def claim_of(header: Cell, kind: Kind = Kind.ANY) -> Claim | None:
    if not isinstance(header, str) or not header:
        return None
    text, whole = words_of(header[:200]), names.claim_of(header)
    if re.search(f"{_STEP_REACHED}|{_EXCLUDED}|{_LIMIT_OF_PIECES}", text):
        return None
    if kind & Kind.NUMBER and rate_unit(header) and not re.search(rf"{_MONEY}|energy|kw", text):
        before = _PER_TIME.split(text)[0]
        if not re.search(rf"{_TIME}|shift", before) or re.search(r"\brate\b", before):
            return Claim("rate", 0)
    by_words = next((rule for rule in _RULES if _fits(rule, text, kind)), None)
    is_group = by_words is not None and by_words.field in ("group", "tool", "operator", "setter")
    if whole and not (by_words and _outranks(by_words, whole, text)):
        rank = whole.rank + (_LOOSE_RANKS.get(whole.field, 0) if whole.is_loose else 0)
        return Claim(whole.field, rank)
    if kind & Kind.LABEL and names.names_machine(header) and not is_group:
        is_choice = re.search(r"allow|eligib|altern|capab|compat|possib|qualif|candid", text)
        return Claim("machine", 0 if is_choice else BY_WORDS + bool(re.search(_GROUP, text)))
    return Claim(by_words.field, by_words.rank) if by_words else None


_LOOSE_RANKS = {"id": BY_WORDS}  # "code" says less than "order_ref"


def _fits(rule: _Rule, text: str, kind: Kind) -> bool:
    if rule.field == "machine" and kind is Kind.NUMBER:  # the line of an order
        return False
    is_named = re.search(rule.pattern, text) and not re.search(rule.unless, text)
    return bool(rule.kinds & kind and is_named)


def _outranks(rule: _Rule, whole: names.Claim, text: str) -> bool:
    """Where a shop's meaning of a name is not that of one machine's list."""
    if rule.field in (
        "remaining_time",
        "remaining_quantity",
        "done_quantity",
        "expected_end",
        *("fixed_start", "parent", "vendor", "lead", "setter", "operator", "crew", "tool"),
        *("longest_wait", "send_ahead", "max_lot", "breaks"),
    ):  # as in "Qty (open)"
        return True
    return rule.field == "product" and whole.field == "family" and "group" not in text


def yes_and_no(header: Cell) -> tuple[str | None, str | None]:
    """Return the rules for breaks that a yes and a no stand for under a header."""
    found = (rules for words, rules in _YES_AND_NO.items() if re.search(words, words_of(header)))
    return next(found, (None, None))


def says_per_load(header: Cell) -> bool:
    return bool(
        re.search(r"(\b(per|por|pro|je|par) |/ ?)(load|carga|charge|firing)\b", words_of(header))
    )


def names_an_oven(name: Cell) -> bool:
    return bool(re.search(rf"\b({_OVEN})s?(\b|\d)", words_of(name)))


def says_per_piece(header: Cell) -> bool:
    return names.says_per_piece(header) or bool(re.search(_REFA_TIME_EACH, words_of(header)))


def pieces_of(header: Cell) -> int:
    """How many a time is for, as in "minutes per 100"."""
    for count in _PER_PIECES.findall(words_of(header)):
        if count[0] in "123456789" and (digits := re.sub(r"\D", "", count)):
            return int(digits[:9])
        if count in _HUNDREDS:
            return _HUNDREDS[count]
    return 1


def measure_of(header: Cell) -> str | None:
    """What a quantity or a rate counts, as the kg of "Output (kg/h)"."""
    text = _PER_TIME.split(words_of(header))[0]
    return next(
        (unit for unit, words in _MEASURES.items() if re.search(rf"\b({words})\b", text)), None
    )


def says_more_is_urgent(header: Cell) -> bool:
    """As "Priority score" and "Priority (5 = highest)" do."""
    pattern = (
        r"score|points|\b([2-9]|10+) (is )?(high|most|urgent|top|max)|\b[01] (is )?(low|least)"
    )
    return bool(re.search(rf"{pattern}|higher (is )?more", words_of(header)))


def says_yes_or_no(header: Cell) -> bool:
    """Of a priority, whose 1 then means yes."""
    return bool(re.search(r"\b(rush|hot|expedite|urgente?|flag|is)\b", words_of(header)))


def may_be_a_time(header: Cell) -> bool:
    """Not if it counts pieces or money, or measures a thing."""
    text = words_of(header)
    counts = re.search(rf"{_QUANTITY}|{_MONEY}|{_SIZE}|output", _PER_TIME.split(text)[0])
    return not (counts or measure_of(header))


def holds_time_units(header: Cell, cells: Sequence[Cell]) -> bool:
    if not re.search(r"\b(units?|uom|um|un|me|unidade?|unite)\b|einheit", words_of(header)):
        return False
    written = {names.fold(cell) for cell in set(cells)} - {""}
    return bool(written) and written <= UNIT_OF.keys()


def is_work_centre(header: Cell) -> bool:
    return bool(re.search(_GROUP, words_of(header)))


def is_spare(header: Cell) -> bool:
    """As in "Alt. machine", which adds to another column."""
    return bool(re.search(r"\balt(ern\w*)?\b|back ?up|second|ausweich|ersatz", words_of(header)))


def counts_machines(header: Cell) -> bool:
    """If its cells are numbers."""
    return bool(re.search(r"^(machines|maquinas|maschinen|resources|units)$", words_of(header)))


def may_be_step(header: Cell) -> bool:
    """As "Op" and "Task" may, which are ids where there is no better one."""
    return bool(re.search(_STEP, words_of(header)))


def is_harmless(header: Cell) -> bool:
    """Whether a column is known to have no bearing on a plan, as a customer or a price has none."""
    words = re.findall(r"[^\s/]+", words_of(header))
    others = [word for word in words if not _HARMLESS.fullmatch(word)]
    return len(others) < len(words) and all(map(_HARMLESS_BESIDE.fullmatch, others))


def may_hold_work_back(header: Cell) -> bool:
    """As a column called Hold or Blocked may. Only the user can say that it does not matter."""
    return bool(re.search(_HOLDING_BACK, words_of(header)))


def column_about(subject: str, headers: Sequence[str]) -> int | None:
    """Find the column with the "customer" or the "description". That is only ever shown."""
    harmless = [(k, words_of(header)) for k, header in enumerate(headers) if is_harmless(header)]
    found = (
        k for pattern in _SUBJECTS[subject] for k, words in harmless if re.search(pattern, words)
    )
    return next(found, None)


def machine_in(header: Cell) -> str | None:
    """Return the one machine that a header names by its number or letter."""
    found = _ONE_MACHINE.search(str(header).replace("_", " "))
    return found and found[0]


def stem_of(header: Cell) -> str:
    """Without the words that only say that it is a key: "Routing ID" is "routing"."""
    return re.sub(rf"{_NUMBERED}|\W", "", words_of(header))
