"""What a column's name says: its field and its unit. In English, Spanish, German, French and
Portuguese."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from pyaco._io.tables.grid import Cell
from pyaco._model.times import UNIT_OF

# Names as `key` gives them. A name of an earlier group outranks one of a later group.
_USUAL = {
    "id": (
        "id",
        "njob jobid jobno jobnumber idtrabajo ntrabajo notrabajo numerotrabajo",
        "j job jobs trabajo trabajos",
        "order orderid orderno ordernumber pedido npedido nopedido orden",
        "task taskid tarea",
        "workorder workorderid workorderno workordernumber wo wono wonumber woid jobnum jobnr "
        "productionorder productionorderno prodorder prodorderno manufacturingorder mo shoporder "
        "of nof ot ordentrabajo ordenfabricacion ordenproduccion fertigungsauftrag arbeitsauftrag "
        "ordrefabrication ordretravail op ordemproducao ordemfabricacao ordemservico",
        "ordernum ordernr salesorder salesorderno jobcode taskno numeropedido idpedido norden "
        "noorden numeroorden auftrag auftragnr auftragsnr auftragsnummer auftragnummer bestellung "
        "bestellnummer commande ncommande nocommande numerocommande ordre tache ordem nordem "
        "noordem encomenda tarefa trabalho",
        "jobname name nombre",
    ),
    "processing": (
        "p pj pi pt proc proctime processing processingtime processingtimes processtime duration "
        "tiempoproceso tiemposproceso tiempoprocesamiento duracion",
        "proceso runtime",
        "dauer bearbeitungszeit bearbeitungsdauer duree tempstraitement dureetraitement duracao "
        "tempoprocessamento tempoprocesso",
    ),
    "release": (
        "r rj ri rd rel rele release releasedate releasedates releasetime releasetimes "
        "liberacion fechaliberacion tiempoliberacion tiemposliberacion",
        "released ready readydate readytime available arrival arrivaldate arrivaltime "
        "llegada fechallegada disponible",
        "freigabe freigabedatum freigabetermin liberation dateliberation liberacao dataliberacao",
    ),
    "due": (
        "d dj di dd due duedate duedates duetime entrega fechaentrega tiempoentrega tiemposentrega",
        "deadline deliverydate vencimiento fechavencimiento fechalimite",
        "liefertermin lieferdatum fallig faellig falligam falligkeit faelligkeit falligkeitsdatum "
        "echeance dateecheance datedecheance datelivraison datelimite dataentrega prazoentrega "
        "vencimento datavencimento datalimite",
    ),
    "quantity": (
        "quantity qty orderqty orderquantity cantidad cant menge stuckzahl quantite qte "
        "quantidade qtd qtde",
        "pieces pcs units piezas unidades anzahl stuck pecas",
    ),
    "setup": (
        "setup setuptime setupduration preparacion tiempopreparacion rustzeit ruestzeit rusten "
        "reglage tempsreglage preparation tempspreparation preparacao tempopreparacao temposetup",
    ),
    "family": (
        "family families productfamily setupfamily setupgroup familia familie famille rustgruppe",
        "product colour color material recipe tool mould mold producto molde receta produkt farbe "
        "werkstoff werkzeug produit couleur matiere produto cor productgroup",
    ),
    "predecessors": (
        "predecessors predecessor pred preds after dependson prerequisites predecesor predecesores "
        "predecesoras predecesora despues vorganger vorgaenger predecesseur predecesseurs "
        "antecessor antecessores predecessora predecessoras predecessores",
    ),
    "machine": (
        "machine machines machineid machineno machinename maquina maschine",
        "workcenter workcentre resource workstation centrotrabajo recurso arbeitsplatz anlage "
        "postecharge postetravail ressource centrotrabalho",
    ),
}
# These rank below all the others, and the reader says that it took them.
_LOOSE = {
    "id": "ref reference referencia code codigo no nr num number numero nummer taskname nom nome",
    "processing": "run runningtime machinetime productiontime operationtime worktime "
    "estimatedtime estimatedduration plannedduration jobduration cycletime unittime timeperpiece "
    "timeperunit hours minutes work estimated est planned standard tiempo horas minutos "
    "tiempofabricacion tiempoproduccion tiempomaquina tiempounitario tiempoporpieza laufzeit "
    "fertigungszeit arbeitszeit stuckzeit stunden minuten tempsfabrication tempsdusinage "
    "tempsoperatoire tempsunitaire heures tempoproducao tempofabricacao tempounitario",
    "release": "earlieststart earlieststartdate earlieststarttime notbefore availablefrom "
    "availabledate dateavailable materialavailable materialready materialdate disponibledesde "
    "fechadisponible disponibilidad fechadisponibilidad verfugbar verfugbarab verfuegbarab "
    "fruhesterstart fruehesterstart fruhesterbeginn disponibilite datedisponibilite "
    "debutauplustot arrivee datedarrivee disponivel disponibilidade datadisponibilidade chegada "
    "datachegada",
    "due": "shipdate shipby shipbydate shippingdate dueby dueon datedue duedt requireddate "
    "daterequired requiredby needdate needby needbydate neededby promisedate promiseddate promised "
    "requesteddate requestedshipdate requesteddeliverydate delivery deliverby finishby "
    "fechaenvio fechacompromiso fecharequerida plazo plazoentrega termin endtermin frist "
    "versanddatum wunschtermin livraison datedexpedition delai prazo dataenvio",
}
_ONLY_WITH_A_UNIT = {"work", "estimated", "est", "planned", "standard", "run"}

_TIMES = ("processing", "release", "due", "setup")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
# After a name, "day" in "due day" is no unit, but "days" in "duration days" is.
_SINGULARS = {"day", "week", "hour", "dia", "hora", "tag", "woche", "jour", "heure", "semana"}
_DATE_WORD = re.compile(r"date|fecha|datum|termin|data|echeance|deadline")
_PIECE_WORD = re.compile(r"/|\b(per|each|por|pro|je|par)\b|unit|cycle|stuck|ciclo")

_MACHINE_WORD = re.compile(
    r"machine|maquina|maschine|res?source|recurso|equip(ment|o|ement|amento)|anlage|arbeitspl"
    r"|work ?(cent|station|cell|place)|centros? (de )?trab|\b(wc|mach|stations?"
    r"|press(es)?|postes?)\b"
    r"|\b(production|prod|assembly|packing) line\b|\blinea? de prod|\blinie\b"
)
_MEASURE_WORD = re.compile(
    r"time|hour|minute|durat|tiempo|hora|zeit|stunde|temps|heure|tempo|cost|rate|speed|statu|state"
    r"|estado|availab|capacit|kapaz|count|\b(qty|load|number of|date|util\w*|effic\w*|energy)\b"
)
_ORDER_WORD = re.compile(r"total|gesamt|\b(order|job|pedido|orden|auftrag|commande|ordem|lote?)\b")


class Claim(NamedTuple):
    field: str
    rank: int
    is_loose: bool


_CLAIMS = {
    name: Claim(field, rank, rank == len(groups))
    for field, groups in _USUAL.items()
    for rank, group in enumerate([*groups, _LOOSE.get(field, "")])
    for name in group.split()
}


@lru_cache(1000)
def fold(name: Cell) -> str:
    letters = unicodedata.normalize("NFKD", str(name)[:200]).casefold()
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def _words(text: str) -> list[str]:
    return [word for word in re.findall(r"[^\W_]+", text) if word not in ("de", "del")]


def _split(name: Cell) -> tuple[str, str | None]:
    """Its key, and the unit that ends it outside brackets."""
    words = _words(_BRACKETS.sub(" ", fold(name)))
    whole = "".join(words)
    if not words or words[-1] not in UNIT_OF or words[-1] in _SINGULARS:
        return whole, None
    if whole in _CLAIMS:
        return whole, UNIT_OF[whole] if whole in UNIT_OF and len(whole) > 4 else None
    *stem, unit = words
    return "".join(stem[:-1] if stem[-1:] in (["in"], ["en"], ["em"]) else stem), UNIT_OF[unit]


def key(name: Cell) -> str:
    return _split(name)[0]


def claim_of(name: Cell) -> Claim | None:
    if not isinstance(name, str):
        return None
    stem, unit = _split(name)
    if stem in _ONLY_WITH_A_UNIT and not (unit or unit_of(name)):
        return None
    claim = _CLAIMS.get("machinetime" if stem == "machine" and unit_of(name) else stem)
    return None if claim and unit and claim.field not in _TIMES else claim


def field_named(name: Cell) -> str | None:
    claim = claim_of(name)
    return claim.field if claim else None


def names_machine(name: Cell) -> bool:
    """By its words, as in "required_machine", but not "machine time"."""
    text = spaced(name)
    return bool(_MACHINE_WORD.search(text)) and not (_MEASURE_WORD.search(text) or unit_of(name))


def unit_in(remark: str) -> str | None:
    """Of "min.", "in hours" or "h/piece"."""
    words = [
        word for word in _words(fold(remark).partition("/")[0]) if word not in ("in", "en", "em")
    ]
    words = words[:1] if words[1:2] in (["per"], ["por"], ["pro"], ["par"]) else words
    return UNIT_OF.get(words[0]) if len(words) == 1 else None


def unit_of(name: Cell) -> str | None:
    """As in "duration (min)" or "duration in hours"."""
    remarks = filter(None, map(unit_in, _BRACKETS.findall(fold(name))))
    return next(remarks, None) or _split(name)[1] or _unit_among_words(name)


def _unit_among_words(name: Cell) -> str | None:
    """As in "minutes each" or "RunHours". The "min" of "min duration" is none."""
    words = _words(re.sub(r"^min\b(?! ?(/|per|each))|\bstd\b", "", spaced(name)))
    units = {UNIT_OF[w] for w in words if w in UNIT_OF and len(w) > 2 and w not in _SINGULARS}
    return units.pop() if len(units) == 1 else None


def counting_unit_of(name: Cell) -> str | None:
    """As in "due day", where it is a unit only if the cells count them."""
    last = "".join(_words(spaced(name))[-1:])
    return unit_of(name) or (UNIT_OF[last] if last in _SINGULARS else None)


def remarked(name: Cell, remark: Cell) -> str:
    """A name with a remark in brackets, where `key` ignores it and `unit_of` looks."""
    parts = filter(None, map(str.strip, re.split(r"[()\[\]]", str(remark))))
    return " ".join([str(name), *(f"({part})" for part in parts)])


def speaks_of_time(name: Cell) -> bool:
    return bool(unit_of(name) or re.search(r"time|durat|tiempo|zeit|dauer|temps|tempo", fold(name)))


def says_date(name: Cell) -> bool:
    return bool(_DATE_WORD.search(fold(name)))


def says_per_piece(name: Cell) -> bool:
    return bool(_PIECE_WORD.search(spaced(name)))


def says_per_order(name: Cell) -> bool:
    return bool(_ORDER_WORD.search(spaced(name)))


def spaced(name: Cell) -> str:
    """With the words of time_per_piece and TimePerPiece set apart."""
    return fold(re.sub(r"_|(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", str(name)))


def is_continental(name: Cell) -> bool:
    """In a language whose 1.234 is a thousand and more."""
    return bool(
        re.search("entrega|vencim|fecha|liefer|f(a|ae)llig|echeance|livraison|prazo", key(name))
    )
