"""Reading an xlsx workbook: each cell as the text that a CSV file would hold.

`tables.py` imports this on first use, and treats a sheet's rows like those of a text file.
"""

import io
import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from functools import cached_property, lru_cache
from itertools import repeat
from typing import Any
from zipfile import ZipFile

from openpyxl import load_workbook
from openpyxl.utils import column_index_from_string

from petri.errors import InputError, brief
from petri.files.cells import Duration, Fault, Number
from petri.files.delimited import Rows, trim
from petri.files.text import MEGABYTE, FilePath, file_error

MOST_UNPACKED = 200 * MEGABYTE
MOST_ROWS = 1_048_576
MOST_CELLS = 20_000_000

_OTHER_ARCHIVES = {
    "content.xml": "an OpenDocument spreadsheet (.ods)",
    "xl/workbook.bin": "a binary workbook (.xlsb)",
    "Index/Document.iwa": "a Numbers document",
}
_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
_MERGED = re.compile(rb"""mergeCell ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})""")
_FORMAT_PART = re.compile(r'(0)|"([^"]*)"|\\(.)|([- ])')
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^]-]*)[^]]*\]|\[[^]]*\]|[_*].')
_SCALING_COMMAS = re.compile(r"[0#?](,+)(?![0#?,])")
_MOST_DAYS_OF_A_CLOCK = 60  # a smaller day number is a time that ran past 24:00, and no date
_UNCOMPUTED = Fault(
    "is a formula with no stored value. Open the workbook in a spreadsheet program and save it."
)


class Workbook:
    """A workbook's sheets by name. Whatever is wrong with the file becomes an `InputError`."""

    def __init__(self, raw: bytes, path: FilePath) -> None:
        self._raw, self._path = raw, path
        with self._reading():
            self._archive = ZipFile(io.BytesIO(raw))
            self._check_archive()
            self._values = self._open(data_only=True)
            sheets = self._values.worksheets
        self.names: list[str] = [sheet.title for sheet in sheets]
        self.visible: list[str] = [
            sheet.title for sheet in sheets if sheet.sheet_state == "visible"
        ]

    def rows(self, name: str) -> Rows:
        rows = self._rows(name)
        while True:
            with self._reading():
                row = next(rows, None)
            if row is None:
                return
            yield row

    def _rows(self, name: str) -> Rows:
        # openpyxl's streaming reader tells neither of formulas nor of merged cells.
        markup = self._archive.read(self._values[name]._worksheet_path)
        formulas = _cells_of(self._formulas[name]) if _FORMULA.search(markup) else repeat(())
        merged = _MergedCells(markup)
        del markup
        count = 0
        both = zip(_cells_of(self._values[name]), formulas, strict=False)
        for line, (cells, sources) in enumerate(both, start=1):
            texts = [_text_of(cell) for cell in cells]
            for position, source in enumerate(sources):
                cell = cells[position]
                if source.data_type == "f" and cell.value is None and cell.data_type == "n":
                    texts[position] = _UNCOMPUTED
            merged.fill(line, texts)
            count += len(texts)
            if line > MOST_ROWS or count > MOST_CELLS:
                size = f"{MOST_ROWS:,} rows or {MOST_CELLS:,} cells"
                raise file_error(self._path, f"the sheet {name!r} spans more than {size}.")
            if any(texts):
                yield line, texts

    @cached_property
    def _formulas(self) -> Any:
        return self._open(data_only=False)

    def _open(self, data_only: bool) -> Any:
        stream = io.BytesIO(self._raw)
        return load_workbook(stream, read_only=True, data_only=data_only, keep_links=False)

    def _check_archive(self) -> None:
        names = self._archive.namelist()
        kinds = [kind for name, kind in _OTHER_ARCHIVES.items() if name in names]
        if kinds or "[Content_Types].xml" not in names:
            kind = kinds[0] if kinds else "an archive, not a workbook"
            raise file_error(self._path, f"this is {kind}. Save the table as .xlsx or CSV.")
        # The zipfile module never unpacks more than an entry declares.
        if sum(entry.file_size for entry in self._archive.infolist()) > MOST_UNPACKED:
            limit = f"{MOST_UNPACKED // MEGABYTE} MB"
            message = f"the workbook unpacks to more than {limit}. Save the table as CSV."
            raise file_error(self._path, message)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):  # of features that openpyxl drops
                yield
        except (InputError, MemoryError):
            raise
        except Exception as error:  # openpyxl has no error of its own for a damaged file
            message = f"the workbook is damaged ({brief(str(error))}). Save it again."
            raise file_error(self._path, message) from None


class _MergedCells:
    """A cell that is merged down several rows counts in each of them."""

    def __init__(self, markup: bytes) -> None:
        self._starts: dict[int, list[tuple[int, int]]] = {}  # by first line: position, last line
        self._open: dict[int, tuple[int, str]] = {}  # by position: last line, text
        for letters, first, last in _MERGED.findall(markup):
            position = column_index_from_string(letters.decode()) - 1
            self._starts.setdefault(int(first), []).append((position, int(last)))

    def fill(self, line: int, texts: list[str]) -> None:
        """Write into a row the texts that reach down to it. Rows must come in order."""
        self._open = {at: (last, text) for at, (last, text) in self._open.items() if line <= last}
        if any(texts):
            for position, (_, text) in self._open.items():
                texts += [""] * (position + 1 - len(texts))
                texts[position] = text
        for position, last in self._starts.get(line, ()):
            if position < len(texts):
                self._open[position] = last, texts[position]


def _cells_of(sheet: Any) -> Any:
    sheet.reset_dimensions()  # some programs state a wrong size
    return sheet.iter_rows()


def _text_of(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Fault(f"holds the error {value}.")
    if isinstance(value, str):
        return trim(value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime):
        return _moment_shown(value, cell)
    if isinstance(value, date | time):
        return str(value)
    kind = Number
    if isinstance(value, timedelta):
        kind, value = Duration, value.total_seconds()
    if not math.isfinite(value):
        return str(value)
    is_whole = value == int(value)
    number = kind(_shown(int(value), cell.number_format) if is_whole else value)
    number.value = value
    if kind is Number:
        number.unit, number.scale = _unit_shown(cell.number_format)
    return number


def _moment_shown(moment: datetime, cell: Any) -> str:
    """A date alone if the cell shows no time, and 24:01:00 for a time cell past midnight."""
    first_day = cell.parent.parent.epoch
    if first_day.year < 1900:
        first_day += timedelta(days=1)  # Excel counts a 29 February 1900, which never was
    days = (moment - first_day).days
    if 1 <= days < _MOST_DAYS_OF_A_CLOCK and _shows_time(cell.number_format):
        _, minutes_and_seconds = moment.time().isoformat().split(":", 1)
        return f"{24 * days + moment.hour}:{minutes_and_seconds}"
    if moment.time() == time() and not _shows_time(cell.number_format):
        return str(moment.date())
    return str(moment)


@lru_cache(maxsize=256)
def _shows_time(number_format: str) -> bool:
    codes = _LITERAL.sub("", number_format).lower()
    return "h" in codes or "s" in codes


@lru_cache(maxsize=256)
def _unit_shown(number_format: str) -> tuple[str, float]:
    """The word that a format adds to a number, and its scale: each comma at the end is 1/1000.

    >>> _unit_shown('0.00" t"'), _unit_shown('#,##0.0,"t"'), _unit_shown("#,##0.00")
    (('t', 1.0), ('t', 0.001), ('', 1.0))
    """
    for_positives = number_format.partition(";")[0]
    literals = "".join("".join(groups) for groups in _LITERAL.findall(for_positives))
    word = " ".join(re.findall(r"[^\W\d_]+", literals))
    commas = _SCALING_COMMAS.search(_LITERAL.sub("", for_positives))
    if not word or not commas:
        return word, 1.0
    return word, 0.001 ** len(commas[1])


def _shown(number: int, number_format: str) -> str:
    """A whole number under a format such as 000 or 00-000-00, which makes it a code."""
    slots = _slots(number_format)
    if not slots or number < 0:
        return str(number)
    digits = str(number).zfill(slots.count(None))
    extra = len(digits) - slots.count(None)  # these go into the first slot
    fillings = iter([digits[: extra + 1], *digits[extra + 1 :]])
    return "".join(next(fillings) if slot is None else slot for slot in slots).strip()


@lru_cache(maxsize=256)
def _slots(number_format: str) -> list[str | None]:
    """A format's literal texts, with `None` for each digit. Empty if it is no code's format."""
    if "00" not in number_format or _FORMAT_PART.sub("", number_format):
        return []
    parts = _FORMAT_PART.findall(number_format)
    return [None if zero else "".join(literal) for zero, *literal in parts]
