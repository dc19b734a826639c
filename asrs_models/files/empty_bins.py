"""The rows of a stock that list an empty bin, as a warehouse system's list of bins has them."""

import re
import unicodedata
import warnings
from collections.abc import Sequence

from asrs_models.files import vocabulary
from asrs_models.files.companions import first_headed
from asrs_models.units import split_unit
from petri.errors import brief
from petri.files.cells import CellError, Number, Row
from petri.files.headers import CellsAt, Header, fold, fold_heading
from petri.files.tables import name_lines
from petri.files.text import FilePath

_EMPTY_WORDS = set(map(fold, vocabulary.EMPTY_WORDS))
_TICKS = {"x", "1", "true", "yes", "y", "ja", "wahr", "是"}
_NO_TICKS = {"0", "false", "no", "n", "nein", "falsch", "否"}
_NOTHING = re.compile(r"-*|n/?a|none|null", re.IGNORECASE)


class EmptyBins:
    """Tells empty bins from loads. A bin with no sku holds a load, unless something else tells."""

    def __init__(self, own_header: Sequence[str]) -> None:
        """`own_header` begins the files that we write, in which every row is a load."""
        self._own_header = list(own_header)
        self._is_own_file = False
        self._has_quantities = False
        self._counts_available_only = False
        self._empty_statuses = _EMPTY_WORDS
        self._empty: list[int] = []
        self._kept: list[int] = []

    def examine(self, header: Header, cells_at: CellsAt) -> None:
        """Find the quantity, and a status that calls some bin empty."""
        if header.is_open("quantity"):
            at = first_headed(header, vocabulary.QUANTITY_HEADINGS)
            if at is not None:
                header.assign("quantity", at)
        if "quantity" in header.positions:
            at = header.positions["quantity"]
            self._has_quantities = any(cells_at(at))
            available = map(fold, vocabulary.AVAILABLE_HEADINGS)
            self._counts_available_only = fold_heading(header.cells[at]) in available
        flags = (*vocabulary.EMPTY_FLAG_HEADINGS, *vocabulary.FULL_FLAG_HEADINGS)
        at = header.positions.get("status")
        if header.is_open("status"):
            at = first_headed(header, (*flags, *vocabulary.STATUS_HEADINGS))
        if at is not None:
            self._empty_statuses = _empty_statuses(header.cells[at])
            if any(fold(cell) in self._empty_statuses for cell in cells_at(at)):
                header.assign("status", at)
        begins_as_ours = header.cells[: len(self._own_header)] == self._own_header
        self._is_own_file = begins_as_ours and not {"quantity", "status"} & set(header.positions)

    def lists_one(self, row: Row) -> bool:
        """Whether the row's bin is empty. Such rows are remembered for the note."""
        is_empty = not row.is_total and self._is_empty(row)
        if is_empty:
            self._empty.append(row.line)
        return is_empty

    def note(self, path: FilePath) -> None:
        if self._empty:
            note = f"passing over the empty bins on {name_lines(self._empty)}."
            warnings.warn(f"{path}: {note}", stacklevel=2)
        if self._kept:
            warnings.warn(
                f"{path}: the sku on {name_lines(self._kept)} says that there are no goods, but is "
                "read as a load, such as an empty pallet. If the bin is empty, give it a quantity "
                "of 0.",
                stacklevel=2,
            )

    def _is_empty(self, row: Row) -> bool:
        sku, quantity = row.cells.get("sku", ""), row.cells.get("quantity", "")
        has_goods = _is_above_zero(quantity)
        says_empty = fold(sku) in _EMPTY_WORDS
        if not says_empty and not _NOTHING.fullmatch(sku):
            # Beside a sku, a status such as "free" speaks of the goods, so it is not asked.
            return has_goods is False and not self._counts_available_only
        if has_goods is False:
            return True
        has_weight = _is_above_zero(row.cells.get("weight", ""))
        if says_empty:
            could_be_a_name = sku[0].isalpha()  # unlike << empty >>
            if could_be_a_name and (has_goods or has_weight or self._is_own_file):
                self._kept.append(row.line)
                return False
            return True
        if has_goods:
            return False
        if not _NOTHING.fullmatch(quantity):
            raise CellError(
                f"there is no sku, and the quantity is {brief(quantity)}. Write 0 for an empty bin."
            )
        if row.has("status"):
            return fold(row.text("status")) in self._empty_statuses
        if has_weight or self._is_own_file:
            return False
        lacks_sku_and_weight = has_weight is False and "sku" in row.style.columns
        if self._has_quantities or lacks_sku_and_weight:
            return True
        if sku:
            self._kept.append(row.line)
        return False


def _empty_statuses(heading: str) -> set[str]:
    if fold_heading(heading) in map(fold, vocabulary.EMPTY_FLAG_HEADINGS):
        return _TICKS | _EMPTY_WORDS
    if fold_heading(heading) in map(fold, vocabulary.FULL_FLAG_HEADINGS):
        return _NO_TICKS | _EMPTY_WORDS
    return _EMPTY_WORDS


def _is_above_zero(cell: str) -> bool | None:
    """`None` if the cell holds no number. Its decimal mark and its unit do not matter here.

    >>> _is_above_zero("0,000 PC"), _is_above_zero("1,250"), _is_above_zero("n/a")
    (False, True, None)
    """
    if not cell:
        return None
    if isinstance(cell, Number):
        return cell.value > 0
    number, _ = split_unit(unicodedata.normalize("NFKC", cell))
    digits = re.match(r"([-+\u2212]?)([.,]?[0-9][^eE]*)", number)
    if digits is None:
        return None
    return digits[1] in ("", "+") and bool(re.search("[1-9]", digits[2]))
