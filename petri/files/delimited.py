"""Tables as text: CSV and its kin, in which no text becomes a formula.

`tables.py` reads its rows from here, once for each separator that it tries, and writes through it.
"""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from typing import TextIO

from petri.files.text import FilePath, file_error

SEPARATORS = ",;\t|"
MOST_LINES = 2_500_000

Rows = Iterator[tuple[int, list[str]]]
"""The rows that are not empty, each with its first line."""

# Apostrophes count too, so that taking one away always gives the text back.
_LIKE_A_FORMULA = re.compile(r"'*(\s|[-=+@\uff1d\uff0b\uff0d\uff20])")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')  # how some programs keep leading zeros
_INVISIBLE = "\x00\ufeff\u200b\u200e\u200f\u2060"
_PADDING_AND_QUOTE = ' \t\r\v\f\x1c\x1d\x1e\x1f"'  # only a quoted cell can hold a line feed


def trim(cell: str) -> str:
    """Without padding, and with each accent in one form, so that ids match from file to file."""
    return unicodedata.normalize("NFC", cell.strip().strip(_INVISIBLE).strip())


def text_rows(text: str, separator: str, path: FilePath, strict: bool = True) -> Rows:
    """Split a text into rows of trimmed cells. Unless `strict`, a bad quote just ends the rows."""
    if strict and '" ' in text:  # the csv module allows spaces before a quoted cell, but not after
        text = _without_padding(text, separator)
    is_plain = text.isascii() and not any(mark in text for mark in ("'", '="', "\x00"))
    clean = str.strip if is_plain else _unprotected
    may_be_padded = any(mark in text for mark in _PADDING_AND_QUOTE if mark != separator)
    needs_cleaning = may_be_padded or not is_plain
    reader = csv.reader(
        io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict
    )
    line = 1
    try:
        for cells in reader:  # hot path
            if needs_cleaning and any(cells):
                cells = list(map(clean, cells))
            if any(cells):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            is_long = "limit" in str(error)
            cause = "a cell is too long, or its quote" if is_long else "a quote"
            raise file_error(path, f"{cause} is not closed properly: {error}.", line) from None


def _without_padding(text: str, separator: str) -> str:
    quoted_cell = rf'(?<![^\n{separator}])( *+"(?:[^"]++|"")*+") *'
    return re.sub(quoted_cell, r"\1", text)


def _unprotected(cell: str) -> str:
    """A cell's text, without the apostrophe or the `="..."` that kept it from being a formula."""
    cell = trim(cell)
    if cell.startswith("'") and _LIKE_A_FORMULA.match(cell):
        return cell[1:]
    if cell.startswith("="):
        formula = _TEXT_FORMULA.fullmatch(cell)
        if formula:
            return formula[1]
    return cell


def row_writer(stream: TextIO) -> Callable[[Iterable[object]], None]:
    """Give a function that writes a row. Text like a formula gains an apostrophe before it."""
    plain = csv.writer(stream, lineterminator="\n")
    quoting = csv.writer(stream, lineterminator="\n", quoting=csv.QUOTE_ALL)

    def write(row: Iterable[object]) -> None:
        cells, writer = list(row), plain
        for position, cell in enumerate(cells):
            if isinstance(cell, str) and not cell.isalnum():
                if _LIKE_A_FORMULA.match(cell):
                    cells[position] = f"'{cell}"
                if "\r" in cell or ";" in cell or "\t" in cell:  # others split rows or cells there
                    writer = quoting
        writer.writerow(cells)

    return write
