"""Tables as spreadsheets save them: the one reader behind tokens, requests and schedules."""

import csv
import io
import math
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from typing import TypeVar

from petri.errors import InputError, Problem, brief, suggest
from petri.files.text import FilePath, file_error, read_text, write_text

Parsed = TypeVar("Parsed")

_SEPARATORS = ",;\t|"
_MOST_TITLE_ROWS = 30
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,3})?")
_GROUPED_OR_DECIMAL = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = re.compile(
    r"[-+]?[1-9][0-9]{0,2}(?P<mark>[.,'\s])[0-9]{3}((?P=mark)[0-9]{3})*((?!(?P=mark))[.,][0-9]+)?"
)
_PLAIN_DIGITS = {0x2212: ord("-")} | {code + 0xFEE0: code for code in b"0123456789+-.,"}
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


class CellError(Exception):
    """A row is wrong. The table adds the file and the line."""


@dataclass(frozen=True)
class Row:
    """One row's cells by column name, with readers that raise `CellError`."""

    line: int
    cells: Mapping[str, str]
    separator: str

    def has(self, column: str) -> bool:
        return bool(self.cells.get(column))

    def text(self, column: str) -> str:
        if not self.has(column):
            raise CellError(f"{column} is empty.")
        return self.cells[column]

    def number(self, column: str) -> float:
        if self.text(column).lower() in ("inf", "-inf"):
            return float(self.text(column))
        return float(self._decimal(column))

    def integer(self, column: str) -> int:
        value = self._decimal(column)
        if value != value.to_integral_value():
            raise CellError(f"{column} must be a whole number, not {brief(self.text(column))}.")
        return int(value)

    def truth(self, column: str) -> bool:
        if self.text(column).lower() not in _TRUTH:
            raise CellError(f"{column} must be true or false, not {brief(self.text(column))}.")
        return _TRUTH[self.text(column).lower()]

    def _decimal(self, column: str) -> Decimal:
        text = self.text(column).translate(_PLAIN_DIGITS)
        # Files with semicolons come from places that write decimal commas, and 1.000 for 1000.
        foreign_mark = "." if self.separator == ";" else ","
        if foreign_mark in text and _GROUPED_OR_DECIMAL.fullmatch(text):
            raise CellError(
                f"{column} is {text!r}, where {foreign_mark!r} may mark thousands or decimals. "
                "Write it with no thousands mark, or with one more decimal."
            )
        grouped = _GROUPED.fullmatch(text)
        if grouped and not _GROUPED_OR_DECIMAL.fullmatch(text):
            text = text.replace(grouped["mark"], "")
        text = text.replace(",", ".")
        if not _NUMBER.fullmatch(text) or math.isinf(float(text)):
            raise CellError(f"{column} must be a number, not {brief(self.text(column))}.")
        return Decimal(text)


def read_table(
    path: FilePath,
    parse: Callable[[Row], Parsed],
    required: Sequence[str],
    optional: Sequence[str] = (),
    synonyms: Mapping[str, Sequence[str]] | None = None,
    together: Sequence[str] = (),
    known: Sequence[str] = (),
) -> list[Parsed]:
    """Parse each row of a table, and report all bad rows at once.

    The header is the first row that names every required column, in any letter case. Rows above
    it, empty rows and other columns are passed over: without a note, if they are `known`. Of the
    optional columns in `together`, a table has all or none.
    """
    text = read_text(path)
    header = _find_header(text, _Columns(required, optional, synonyms or {}), path)
    if any(name in header.positions for name in together):
        _require_columns(header, (*required, *together), path)
    _note_unused_columns(header, optional, known, path)
    results, problems = [], []
    for line, cells in _rows(text, header.separator, path):
        if line <= header.line or cells == header.cells:
            continue
        try:
            results.append(parse(header.row(line, cells)))
        except CellError as error:
            problems.append(Problem(str(error), file=str(path), line=line))
    if problems:
        raise InputError(*problems)
    return results


def write_table(path: FilePath, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    write_text(path, format_table(header, rows))


def format_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows([header, *rows])
    return stream.getvalue()


def _fold(heading: str) -> str:
    return re.sub(r"[\W_]+", "", heading.casefold())


@dataclass(frozen=True)
class _Columns:
    required: Sequence[str]
    optional: Sequence[str]
    synonyms: Mapping[str, Sequence[str]]

    def find(self, cells: list[str]) -> dict[str, list[int]]:
        """Where each column stands. An exact name beats a folded one, which beats a synonym."""
        names = (*self.required, *self.optional)
        folded = ["" if cell in names else _fold(cell) for cell in cells]
        found = {}
        for name in names:
            others = {_fold(synonym) for synonym in self.synonyms.get(name, ())}
            positions = (
                [i for i, cell in enumerate(cells) if cell == name]
                or [i for i, cell in enumerate(folded) if cell and cell == _fold(name)]
                or [i for i, cell in enumerate(folded) if cell in others]
            )
            if positions:
                found[name] = positions
        return found


@dataclass(frozen=True)
class _Header:
    line: int
    cells: list[str]
    separator: str
    positions: dict[str, list[int]]

    def row(self, line: int, cells: list[str]) -> Row:
        if any(cells[len(self.cells) :]):
            raise CellError(f"{len(cells)} cells stand under {len(self.cells)} headings.")
        named = {name: cells[at[0]] for name, at in self.positions.items() if at[0] < len(cells)}
        return Row(line, named, self.separator)


def _note_unused_columns(
    header: _Header, optional: Sequence[str], known: Sequence[str], path: FilePath
) -> None:
    """An optional column under a heading that we do not know would otherwise vanish unseen."""
    used = {positions[0] for positions in header.positions.values()}
    cells = enumerate(header.cells)
    unused = [repr(cell) for i, cell in cells if cell and i not in used and cell not in known]
    absent = [repr(name) for name in optional if name not in header.positions]
    if unused and absent:
        warnings.warn(
            f"{path}: passing over {', '.join(unused)}. If one is meant as "
            f"{' or '.join(absent)}, give it that heading.",
            stacklevel=2,
        )


def _find_header(text: str, columns: _Columns, path: FilePath) -> _Header:
    candidates: list[_Header] = []
    for separator in _SEPARATORS:
        for line, cells in islice(_rows(text, separator, path, strict=False), _MOST_TITLE_ROWS):
            candidates.append(_Header(line, cells, separator, columns.find(cells)))
    if not candidates:
        raise file_error(path, f"the file is empty. It needs: {', '.join(columns.required)}.")

    def missing(header: _Header) -> list[str]:
        return [name for name in columns.required if name not in header.positions]

    def doubt(header: _Header) -> tuple[int, int, int]:
        # A row of data may match a name or two by chance, so few matches count as none.
        count = len(missing(header))
        count = count if 2 * count <= len(columns.required) else len(columns.required)
        return count, header.line, -len(header.cells)

    header = min(candidates, key=doubt)
    _require_columns(header, columns.required, path)
    for name, positions in header.positions.items():
        if len(positions) > 1:
            both = " and ".join(repr(header.cells[position]) for position in positions)
            raise file_error(path, f"{both} each name the column {name!r}. Keep one.", header.line)
    return header


def _require_columns(header: _Header, needed: Sequence[str], path: FilePath) -> None:
    if names := [name for name in needed if name not in header.positions]:
        hint = suggest(names[0], header.cells)
        raise file_error(
            path,
            f"the header has no column {', '.join(map(repr, names))}. "
            f"It needs: {', '.join(needed)}."
            + (hint.replace("Did you mean", "Is it") if "Did you" in hint else ""),
            header.line,
        )


def _rows(
    text: str, separator: str, path: FilePath, strict: bool = True
) -> Iterator[tuple[int, list[str]]]:
    """The rows that are not empty, each with its first line."""
    reader = csv.reader(
        io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict
    )
    line = 1
    try:
        for raw in reader:
            cells = [cell.strip() for cell in raw]
            if any(cells):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise file_error(path, f"a quote is not closed properly: {error}.", line) from None
