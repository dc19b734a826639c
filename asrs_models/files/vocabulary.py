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
        "source": _words("from, from location, source location, source bin, Quelle, von, 起点"),
        "target": _words(
            "to, to location, target location, target bin, destination, Ziel, nach, 终点"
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
    },
}

VAGUE_HEADINGS = _words(
    "order id, order no, order type, kind, direction, operation, Art, row, slot, address, created"
)
"""An export may have these beside the heading that is meant."""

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
