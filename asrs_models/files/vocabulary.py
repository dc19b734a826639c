"""What warehouse systems call our columns and values. Case, spaces and punctuation do not count."""

from asrs_models.requests import RequestType


def _words(text: str) -> list[str]:
    return text.split(", ")


_BIN = {
    "rack": _words("r, row, bank, rack no, rack number, Regal, Regalzeile, Reihe, 排, 货架"),
    "aisle": _words("aisle no, aisle number, Gasse, Gang, 巷道"),
    "side": _words("Seite, 侧"),
    "column": _words("x, col, bay, Spalte, Feld, Säule, 列"),
    "tier": _words("y, level, Ebene, 层, 層"),
    "depth": _words("z, deep, Tiefe, 深, 深度, 深位"),
    "bin": _words(
        "location, location code, location id, bin code, bin id, bin location, storage bin, slot, "
        "address, Lagerplatz, Platz, Fach, 货位, 库位, 货位编码, 库位编码, 货位号, 库位号"
    ),
}
_LOAD = {
    "sku": _words(
        "product, item, article, material, sku id, sku code, product id, item id, item no, "
        "Artikel, Artikelnummer, 物料, 物料编码, 商品编码"
    ),
    "weight": _words("weight kg, mass, kg, Gewicht, 重量"),
    "storage_class": _words("class, abc, abc class, abc indicator, ABC-Klasse, ABC-Kennzeichen"),
}

HEADINGS = {
    "requests": {
        "type": _words(
            "request type, task type, order type, job type, kind, direction, operation, "
            "Typ, Art, Auftragsart, Auftragstyp, 类型, 任务类型, 作业类型"
        ),
        "id": _words(
            "request id, task id, order id, job id, request, task no, order no, "
            "Auftrag, Auftragsnummer, Auftragsnr, 编号, 任务编号, 任务号"
        ),
        **_BIN,
        "source": _words(
            "from, from location, source location, source bin, Quelle, von, 起点, "
            "source storage bin, Vonplatz"
        ),
        "target": _words(
            "to, to location, target location, target bin, destination, Ziel, nach, 终点, "
            "destination location, destination bin, dest bin, Nachplatz"
        ),
        "release": _words(
            "release time, release date, release s, create time, created, created at, arrival, "
            "arrival time, Freigabe, Freigabezeit, 创建时间, 下达时间"
        ),
        "due": _words("due time, due date, due s, deadline, Termin, Fälligkeit, 截止时间"),
        **_LOAD,
    },
    "stock": {
        **_BIN,
        **_LOAD,
        "age": ["age s"],
        "stored": _words(
            "stored at, stored on, storage date, received, received at, "
            "receipt date, Einlagerdatum, Einlagerungsdatum, 入库时间, 入库日期"
        ),
    },
    "schedule": {
        "storage": _words("storage id, s id, inbound, Einlagerung, 入库"),
        "retrieval": _words("retrieval id, r id, outbound, Auslagerung, 出库"),
        "storage_bin": ["storage location"],
        "retrieval_bin": ["retrieval location"],
        "relocation_from": [],
        "relocation_to": [],
        "trip": [],
        "speed_share": [],
    },
}

VAGUE_HEADINGS = _words(
    "class, abc, "
    "order id, order no, order type, kind, direction, operation, Art, row, slot, address, created, "
    "source storage bin, Vonplatz, destination location, destination bin, dest bin, Nachplatz"
)
"""An export may have these beside the heading that is meant."""

COMPANIONS = {
    "requests": ("release_time", "due_time", "release_unit", "due_unit", "weight_unit"),
    "stock": ("stored_time", "age_unit", "weight_unit", "quantity", "status"),
    "schedule": (),
}
"""The columns that only complete another. `companions.py` finds them, with the words below."""

DATE_HEADINGS = {
    "release": _words(
        "created on, creation date, creation time, create date, created date, date created, "
        "released, released on, released at, arrival date, erstellt, erstellt am, angelegt am, "
        "Erstelldatum, Erstellungsdatum, Freigabedatum, 创建日期, 下达日期"
    ),
    "due": _words("due on, due at, due by, fällig, fällig am, Fälligkeitsdatum, 截止日期"),
    "stored": _words(
        "stored date, received on, received date, GR date, WE-Datum, eingelagert am, incoming date"
    ),
}
"""These stand in for a column that is absent, if they hold dates."""

PLAIN_DATE_HEADINGS = _words("date, day, date time, timestamp, Datum, Tag, Zeitstempel, 日期")
PLAIN_TIME_HEADINGS = _words("time, time of day, at, Uhrzeit, Zeit, um, 时间")
DATE_AND_TIME_WORDS = _words(
    "date, day, time, on, at, by, Datum, Uhrzeit, Zeit, am, um, 日期, 时间"
)
"""What tells the two headings of a pair apart, as in Created on and Created at."""

UNIT_WORDS = _words(
    "unit of measure, unit, units, UoM, UM, Un, base unit, base unit of measure, BUn, Einheit, "
    "Mengeneinheit, ME, 单位"
)
"""A heading by themselves, or the end of one, as in Weight unit."""

WEIGHT_UNIT_HEADINGS = _words(
    "weight unit, weight UoM, unit of weight, WUn, Gewichtseinheit, GewEinh, GEWEI, 重量单位"
)
TIME_UNIT_HEADINGS = _words("time unit, unit of time, Zeiteinheit, 时间单位")

AVAILABLE_HEADINGS = _words(
    "available stock, avail stock, available quantity, available qty, verfügbarer Bestand"
)
"""Quantities that leave out what is reserved or blocked."""

QUANTITY_HEADINGS = _words(
    "quantity, qty, total stock, total quantity, total qty, Gesamtbestand, on hand, "
    "quantity on hand, on hand quantity, on hand qty, qty on hand, stock, stock quantity, "
    "stock qty, Menge, Bestand, Anzahl, pieces, pcs, count, 数量, 库存, 库存数量"
)
QUANTITY_HEADINGS += AVAILABLE_HEADINGS
"""The earlier one is preferred."""

STATUS_HEADINGS = _words("bin status, location status, status, state, Belegung, 状态, 货位状态")
EMPTY_FLAG_HEADINGS = _words("empty, is empty, empty indicator, empty bin, leer, Leerkennzeichen")
FULL_FLAG_HEADINGS = _words("occupied, is occupied, belegt")
EMPTY_WORDS = _words(
    "empty, empty bin, bin empty, is empty, free, vacant, unoccupied, leer, Leerplatz, frei, "
    "vide, libre, vacío, vuoto, vazio, leeg, 空, 空闲, 空位, 空货位"
)

REFERENCE_HEADINGS = _words(
    "reference, ref, TO number, transfer order, TA-Nummer, Transportauftrag, document, "
    "document no, order number, order, order id, order no, Referenz, Beleg, Belegnummer, "
    "Auftrag, Auftragsnummer, Auftragsnr, 单号, 订单号"
)
"""Ids of a document, which all its lines share."""

MOVE_WORDS = _words(
    "move, transfer, internal, internal transfer, internal transfers, relocation, bin to bin, "
    "Umlagerung, umlagern, 移库"
)
"""The types of a move from one bin to another."""

TYPE_WORDS: dict[RequestType, list[str]] = {
    "storage": _words(
        "storage, store, s, in, inbound, putaway, put, delivery, Einlagerung, einlagern, 入库, 入庫"
    ),
    "retrieval": _words(
        "retrieval, retrieve, r, out, outbound, pick, picking, Auslagerung, auslagern, 出库, 出庫"
    ),
}

NUMBERED_WORDS = {
    "side": (_words("l, left, a, links, 左"), _words("r, right, b, rechts, 右")),
    "depth": (_words("f, front, vorn, vorne, 浅"), _words("b, back, rear, hinten, 深")),
}
"""The words for 1, and those for 2."""
