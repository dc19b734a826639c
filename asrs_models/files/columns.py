"""The columns that several of the tables have, apart from the bin's."""

from petri.files.cells import Row

_KILOGRAMS = {"kg": 1.0, "g": 0.001, "t": 1000.0, "lb": 0.45359237, "lbs": 0.45359237}


def read_sku(row: Row) -> str | None:
    return row.text("sku") if row.has("sku") else None


def read_weight(row: Row) -> float | None:
    return row.amount("weight", _KILOGRAMS) if row.has("weight") else None
