"""Which tables are of material, and which field each of their columns holds."""

import re
from collections.abc import Sequence
from dataclasses import replace

from pyaco._intake.building.columns import free_columns, laid_out, name_for
from pyaco._intake.doubts import Inquiry
from pyaco._intake.guess.vocabulary import claim_of, is_harmless, pieces_of, words_of
from pyaco._intake.mapping import Column, TableMapping
from pyaco._io.tables import names
from pyaco._io.tables.grid import Cell
from pyaco._io.tables.table import Table
from pyaco._model.times import UNIT_OF
from pyaco._util.errors import quote

_TITLES = {
    "uses": r"\bboms?\b|bills? of materials?|components|\buses\b|recipes?|requirements"
    r"|stuckliste|lista de materia|escandallo|nomenclature",
    "receipts": r"receipts|purchase|\bpos?\b|incoming|inbound|deliveries|on order|bestellung"
    r"|zugange|wareneing|compras|recepciones|receptions|achats",
    "materials": r"stocks?\b|inventory|on hand|materials|bestand|lager|existencias|inventario"
    r"|estoque",
}
_KEY = r"( (no|nr|number|id|code|name|item|part))*$"
_COMPONENT = rf"^(components?|componente|komponente|composant|child|ingredient|insumo){_KEY}"
_MATERIAL = rf"^(raw )?(material|materia|matiere|rohstoff|materialnummer){_KEY}"
_ITEM = rf"^(item|part|produ(cto?|kt|it)|sku|articulo|article|artikel(nummer)?){_KEY}"
_PARENT = rf"^(parent|assembly|finished (good|item)|end item|padre|baugruppe){_KEY}"
_QUANTITY = r"quantit|\b(qty|qte|amount|cant)\b|cantidad|menge"
_PER_PIECE = (
    rf"({_QUANTITY}).*(\b(per|por|pro|je|par|each)\b|/)"
    r"|^(usage|consumption|consumo|verbrauch)\b|^per (unit|piece)"
)
_NO_STOCK = r"safety|\bmin|\bmax|value|unit|locat|reserv|alloc"
_OF_WORK = {"processing", "rate", "machine", "group"}

# For each role, its fields and the words of their headers. An earlier one is the better claim.
_FIELDS = {
    "uses": (
        ("material", _COMPONENT),
        ("material", _MATERIAL),
        ("product", _PARENT),
        ("product", _ITEM),
        ("product", _MATERIAL),
        ("material", _ITEM),
        ("id", rf"^((work |production |shop )?order|job|wo|mo|pedido|orden|auftrag){_KEY}"),
        ("amount", _PER_PIECE),
        ("amount", _QUANTITY),
        ("step", rf"^(at |used at )?(step|op|operation|op seq|vorgang|paso|operacion|etape){_KEY}"),
    ),
    "receipts": (
        ("material", f"{_COMPONENT}|{_MATERIAL}"),
        ("material", _ITEM),
        (
            "quantity",
            rf"(?=.*\b(open|outstanding|remaining|pending|pendiente|offene?)\b).*({_QUANTITY})",
        ),
        ("quantity", rf"^(?!.*\b(received|delivered)\b).*({_QUANTITY})"),
        ("arrives", r"arriv|\beta\b|expected|promised|confirmed|llegada|eingang"),
        ("arrives", r"\bdue\b|deliver(y|s)|entrega|liefer(termin|datum)|livraison|receipt date"),
        ("arrives", r"^(date|fecha|datum|when)$"),
    ),
    "materials": (
        ("material", f"{_COMPONENT}|{_MATERIAL}"),
        ("material", _ITEM),
        (
            "stock",
            rf"^(?!.*({_NO_STOCK})).*(on ?hand|stock\b|bestand|existencia|estoque|inventory)",
        ),
        ("stock", rf"^(available|balance|{_QUANTITY})\w*$"),
        ("lead", r"\blead\b|plazo|lieferzeit|wiederbeschaff|delai"),
    ),
}
_NEEDED = {
    "uses": {"material", "amount"},
    "receipts": {"material", "quantity", "arrives"},
    "materials": {"material"},
}
_BESIDE = re.compile(
    r"^(uom|unit( of measure)?|supplier|vendor|po|purchase order|location|warehouse|bin|line)"
    + _KEY
)


def _claims(header: Sequence[Cell], role: str) -> dict[str, list[int]]:
    """Return for each field the columns with the best claim to it."""
    found: dict[str, list[int]] = {}
    for field, pattern in _FIELDS[role]:
        taken = {position for own in found.values() for position in own}
        fitting = [
            k
            for k, name in enumerate(header)
            if k not in taken and re.search(pattern, words_of(name))
        ]
        if fitting and field not in found:
            found[field] = fitting
    return found


def fits(header: Sequence[Cell], role: str) -> bool:
    fields = _claims(header, role).keys()
    others = {"uses": {"product", "id"}, "materials": {"stock", "lead"}}.get(role, fields)
    has_work = any(
        claim.field in _OF_WORK
        for name in header
        if (claim := claim_of(name)) and "lead" not in words_of(name)
    )
    return fields >= _NEEDED[role] and bool(fields & others) and not has_work


def role_of(title: str, rows: Sequence[Sequence[Cell]]) -> str | None:
    """Without a telling title, one of these rows must be a header that leaves no doubt."""
    for role, words in _TITLES.items():
        if re.search(words, words_of(title)) and any(fits(header, role) for header in rows):
            return role
    telling = {
        "uses": f"{_COMPONENT}|{_PER_PIECE}",
        "receipts": r"arriv|\beta\b|^(po|supplier)\b",
        "materials": r"on ?hand|stock$|bestand",
    }
    for role, words in telling.items():
        for header in (each for each in rows if fits(each, role)):
            has_due = role != "receipts" and any(
                (claim := claim_of(name)) and claim.field == "due" for name in header
            )
            if not has_due and any(re.search(words, words_of(name)) for name in header):
                return role
    return None


def with_unit(column: Column) -> Column:
    """Give a lead time the unit in its header. Working days are not clock time, and so are none."""
    words = words_of(column.names[0])
    units = [UNIT_OF[word] for word in re.findall(r"[a-z]+", words) if word in UNIT_OF]
    is_clear = len(units) == 1 and not re.search(r"work|business|habil|laborab|arbeits|ouvr", words)
    return replace(column, unit=column.unit or (units[0] if is_clear else None))


def with_columns(
    mapped: TableMapping, table: Table, inquiry: Inquiry
) -> tuple[TableMapping, list[str]]:
    """Return its mapping, and those of the unused columns that may matter."""
    header, found = table.layout.names, dict[str, Column]()
    for field, rivals in _claims(header, mapped.role).items():
        found[field] = Column((name_for(header, rivals[0]),))
        if rivals[1:] and field not in ("material", "product", "id"):
            one, other = (quote(header[k]) for k in rivals[:2])
            cause = f"both {one} and {other} could be the {field} column"
            inquiry.ask(table.source, f"{cause}. Choose in the mapping that --save-settings writes")
    if "lead" in found:
        found["lead"] = with_unit(found["lead"])
    if amount := found.get("amount"):
        name = amount.names[0]
        if "id" in found and not (
            re.search(_PER_PIECE, words_of(name)) or names.says_per_piece(name)
        ):
            found["quantity"] = found.pop("amount")
            inquiry.doubt("amount for the order", name)
        elif pieces_of(name) > 1:
            found["amount"] = replace(amount, per=pieces_of(name))
    mapped = replace(mapped, columns=found)
    free = free_columns(laid_out(mapped, table))
    filled = (k for k in free if any(cell != "" for cell in table.columns.get(k, ["?"])))
    names_of = [name_for(header, position) for position in filled]
    doubtful = [
        name for name in names_of if not (is_harmless(name) or _BESIDE.search(words_of(name)))
    ]
    return replace(mapped, unused=tuple(name_for(header, k) for k in free)), doubtful
