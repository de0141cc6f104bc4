"""What a whole heading calls the numbers under it, in the major languages."""

import functools
import re
import unicodedata

from flowshop.instances.reading.cells import role_assigned
from flowshop.instances.reading.units import is_a_rate, is_another_measure, without_unit

DUE, WEIGHT, QUANTITY, TOTAL, OTHER = "due dates", "weights", "quantities", "totals", "other data"
SETUPS, RELEASES, FACTORIES = "set-up times", "release dates", "factories"
PARALLEL, ROUTING, FAMILIES = "machines per stage", "job shop routings", "families"
FROZEN, RATES, BEARING = "frozen or started orders", "rates", "data that may bear on the plan"
SHIFTS, HOLIDAYS = "shifts", "closed days"
# Only an option gives these.
LABELS, TIMES, FOR_A_PIECE, IGNORED = "labels", "times", "times for a piece", "ignored"
ROLES = {
    "label": LABELS, "time": TIMES, "time_per_piece": FOR_A_PIECE, "quantity": QUANTITY,
    "due": DUE, "release": RELEASES, "weight": WEIGHT, "family": FAMILIES, "changeovers": SETUPS,
    "shifts": SHIFTS, "holidays": HOLIDAYS, "machines": PARALLEL, "ignore": IGNORED,
}  # fmt: skip
OTHER_PROBLEMS = (SETUPS, RELEASES, FACTORIES, PARALLEL, ROUTING)

_PHRASES = {
    DUE: """
        due, due date, due by, dd, dj, deadline, delivery, delivery date,
        needed, date needed, required, date required, promised, promised date,
        ship date, reldue, termin, liefertermin, lieferdatum, fälligkeit,
        fälligkeitsdatum, fällig, fälligkeitstermin, frist, fecha de entrega,
        fecha límite, fecha de vencimiento, entrega, vencimiento, plazo,
        plazo de entrega, data de entrega, prazo, prazo de entrega, échéance,
        date d'échéance, délai, date de livraison, date limite, date due,
        scadenza, data di scadenza, data di consegna, consegna, leverdatum,
        vervaldatum, termin realizacji, termin dostawy, teslim tarihi, teslim,
        teslim zamanı, tenggat, tenggat waktu, jatuh tempo, batas waktu, срок,
        срок сдачи, срок поставки, срок выполнения, директивный срок, дедлайн,
        交货期, 交期, 交貨期, 截止日期, 截止时间, 納期, 납기, 납기일, موعد التسليم, تاريخ التسليم,
        नियत तारीख, hạn giao
    """,
    WEIGHT: """
        weight, wj, tardiness weight, gewicht, gewichtung, peso, ponderación,
        poids, pondération, waga, váha, ağırlık, bobot, вес, 权重, 權重, 重み, 가중치,
        الوزن, भार, trọng số
    """,
    QUANTITY: """
        quantity, quantities, qty, demand, amount, units, pieces, pcs,
        lot size, batch size, menge, anzahl, stückzahl, stück, losgröße,
        cantidad, unidades, quantidade, quantité, qté, quantità, aantal,
        hoeveelheid, ilość, množství, miktar, adet, kuantitas, количество,
        кол-во, 数量, 數量, 수량, الكمية, मात्रा, số lượng
    """,
    SETUPS: """
        setup, set-up, sdst, ssd, changeover, setup matrix,
        sequence dependent setup, rüstzeit, rüstzeiten, rüsten,
        tiempo de preparación, tiempo de cambio, tempo de preparação,
        tempo de setup, temps de réglage, réglage, temps de préparation,
        attrezzaggio, tempo di attrezzaggio, tempo di setup, omsteltijd,
        przezbrojenie, czas przezbrojenia, hazırlık süresi, ayar süresi,
        waktu setup, переналадка, наладка, время наладки, время переналадки,
        准备时间, 换模时间, 段取り, 段取り時間, 段取時間, 준비시간, 셋업
    """,
    RELEASES: """
        release, release date, ready, ready date, arrival, arrival date, rj,
        released, available, available from, not before,
        earliest start, freigabe, freigabetermin, ankunft,
        fecha de liberación, llegada, data de liberação, chegada,
        date de disponibilité, data di rilascio, поступление, 释放时间, 到达时间
    """,
    FACTORIES: "factory, factories, plants, fabriken, fábricas, usines, fabbriche, заводы, 工厂",
    PARALLEL: """
        machines per stage, machines at each stage, machines in stage, stage machines,
        parallel machines, capacity, capacities, kapazität, capacidad, capacité
    """,
    ROUTING: """
        routing, route, machine sequence, machine order, machine routing, sequence,
        reihenfolge, maschinenfolge, ruta, rota, gamme, маршрут
    """,
    FAMILIES: """
        family, families, product family, setup family, product group, setup group, familie,
        produktfamilie, familia, famille, famiglia, rodzina, rodina, семейство
    """,
    FROZEN: "frozen, frozen position, locked, fixed, fixed position, pinned, started, firm",
    TOTAL: """
        total, grand total, subtotal, sum, summe, gesamt, suma, soma, somme,
        totale, totaal, razem, toplam, jumlah, итого, всего, сумма, 合计, 总计,
        合計, 합계, average, mean, avg, makespan, cmax
    """,
    OTHER: "date, priority, prio, penalty, cost, price, profit, note, comment, remark",
}
SYMBOLS = {"d": DUE, "w": WEIGHT, "r": RELEASES, "s": SETUPS}
_PIECES = re.compile(r"(n|no|num|number)( of)? (items|pieces|parts|units)")
_MOST_WORDS_OF_A_TITLE = 8
_FILLER = re.compile(
    r"times?|jobs?|of|the|at|on|by|number|no|nb|num|[nmjh]|mins?|minutes|hours|hrs|days?|secs?|seconds"
)


def words_of(label: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label).casefold())


def is_a_title(text: str) -> bool:
    """Unlike a sentence of help, whose words say nothing about the table below."""
    return len(text.split()) <= _MOST_WORDS_OF_A_TITLE


def _essence(heading: str) -> list[str]:
    """Its words without accents, units, numbers, fillers and plurals."""
    letters = unicodedata.normalize("NFKD", re.sub(r"[(\[\uff08].*?[)\]\uff09]", " ", heading))
    words = words_of("".join(c for c in letters if not unicodedata.category(c).startswith("M")))
    return [
        word.replace("ı", "i").removesuffix("s") for word in words if not _FILLER.fullmatch(word)
    ]


@functools.cache
def _kinds() -> dict[str, str]:
    return {"".join(_essence(p)): kind for kind, text in _PHRASES.items() for p in text.split(",")}


def kind_of(heading: str, wholly: bool = False) -> str | None:
    """None if it may head times. An option outranks the words, and a unit that is no time too."""
    if role := role_assigned(heading):
        return None if role in (LABELS, TIMES, FOR_A_PIECE) else role
    return _kind_of_text(str(heading), wholly)


@functools.lru_cache(maxsize=4096)
def _kind_of_text(heading: str, wholly: bool) -> str | None:
    if symbol := re.fullmatch(r"([rdw])(?:[_ ][ji]|\([ji]\))(?: .*)?", heading, re.IGNORECASE):
        return SYMBOLS[symbol[1].lower()]
    kind = _kind_by_words(without_unit(heading), wholly)
    if wholly or kind == QUANTITY:
        return kind
    return RATES if is_a_rate(heading) else OTHER if is_another_measure(heading) else kind


def _kind_by_words(heading: str, wholly: bool) -> str | None:
    """A heading that merely ends in such a word, as 'Unit price' does, is no time either."""
    if _PIECES.fullmatch(" ".join(words_of(heading[:200]))):
        return QUANTITY
    words = _essence(heading[:200])
    if (whole := _kinds().get("".join(words))) or wholly or not words:
        return whole
    last = _kinds().get(words[-1])
    if SETUPS in (_kinds().get(words[0]), _kinds().get("".join(words[:2]))) and not last:
        return SETUPS  # of one machine
    return OTHER if last in (DUE, WEIGHT, TOTAL) else last
