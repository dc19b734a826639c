"""The columns that name a bin: its coordinates, or one code."""

from collections.abc import Collection, Sequence

from asrs_models.bins import Bin
from asrs_models.checks import bin_mistake
from asrs_models.files.bin_codes import PARTS, BinCodes, bin_of, part_number
from asrs_models.files.spelling import Spelling
from asrs_models.units import LENGTH
from asrs_models.warehouse import Warehouse
from petri.files.cells import CellError, Row
from petri.files.headers import Wanted


class BinColumns:
    """Chooses those columns for the requests or the stock, and reads each row's bin from them."""

    def __init__(self, warehouse: Warehouse, spelling: Spelling) -> None:
        is_deep = warehouse.rack.depth > 1
        self.coordinates = Bin._fields if is_deep else Bin._fields[:-1]
        self.codes = BinCodes(spelling.bin_pattern, needs_depth=is_deep)
        self._limits, self._spelling = warehouse.limits(), spelling

    def wanted(self, found: Collection[str], codes: Sequence[str]) -> Wanted:
        """Coordinates beat a code, unless the user names its column. `bin` beats other codes."""
        present = [name for name in PARTS if name in found]
        required = list(self.coordinates)
        if "side" in found and "rack" not in found:
            required[0] = "side"
        in_use = ["bin"] if "bin" in found else [name for name in codes if name in found]
        is_named = any(self._spelling.columns.get(name) for name in in_use)
        if in_use and (is_named or not set(required) <= set(present)):
            return in_use, []
        if not set(present) - {"aisle"}:
            return [], []
        return required, [name for name in present if name not in required]

    def read(self, row: Row, code_column: str) -> Bin | None:
        columns = row.style.columns
        if "column" not in columns:
            found = self.codes.read(row, code_column)
            mistake = bin_mistake(found, self._limits) if found else None
            if mistake:
                raise CellError(f"{mistake} {self.codes.advice()}")
            return found
        parts = {name: _coordinate(row, name) for name in PARTS if row.has(name)}
        if not parts:
            return None
        for name in self.coordinates:
            if name not in parts and not (name == "rack" and "side" in parts):
                empty = name if name in columns else "side"  # which stands in for the rack
                raise CellError(f"{empty} is empty.")
        return bin_of(parts)


def _coordinate(row: Row, name: str) -> int:
    unit = row.style.columns[name]
    if unit and unit in LENGTH:
        raise CellError(f"{name} must count bins from 1, but its heading gives a length.")
    text = row.text(name)
    is_word = text.isalpha() and name not in ("column", "tier")
    return part_number(name, text) if is_word else row.integer(name)
