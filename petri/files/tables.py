"""Tables as spreadsheets save them: the one reader behind tokens, requests, stock and schedules."""

import io
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import chain, islice
from typing import TextIO, TypeVar

from petri.errors import InputError, Problem, brief, counted, suggest
from petri.files.cells import CellError, Row, Style, decimal_marks
from petri.files.delimited import MOST_LINES, SEPARATORS, Rows, row_writer, text_rows
from petri.files.headers import MOST_TITLE_ROWS, Columns, Header, fold
from petri.files.json_text import to_json
from petri.files.ruled import BAR, is_ruled, with_plain_bars, without_print
from petri.files.table_options import TableOptions
from petri.files.text import (
    OLD_OFFICE_MARK,
    ZIP_MARK,
    FilePath,
    decode,
    file_error,
    format_of,
    read_bytes,
    writing,
)

Parsed = TypeVar("Parsed")

TABLE_FORMATS = ("csv", "xlsx")
RECORD_FORMATS = ("csv", "jsonl", "xlsx")
_LONGEST_HEAD = 200_000  # characters in which the header is sought
_TOTALS = ("total", "totals", "grandtotal", "summe", "gesamt", "合计", "总计")
_MOST_REPEATS = 5  # of one message
_MOST_SPANS_SHOWN = 30


@dataclass(frozen=True)
class _Table:
    header: Header
    rows: Callable[[], Rows]
    usual_decimal: str = "."
    is_ruled: bool = False

    def body(self) -> Rows:
        header = self.header
        rows = (row for row in self.rows() if row[0] > header.line and row[1] != header.cells)
        return without_print(rows, header.cells) if self.is_ruled else rows

    def cells_at(self, position: int) -> Iterator[str]:
        for _, cells in self.body():
            if position < len(cells) and cells[position]:
                yield cells[position]

    def named(self, cells: list[str]) -> dict[str, str]:
        # A bar within a cell would shift all the cells after it.
        if self.is_ruled and len(cells) != len(self.header.cells):
            found, expected = counted(len(cells) - 1, "separator"), len(self.header.cells) - 1
            raise CellError(f"the row has {found}, but the header has {expected}.")
        return self.header.named(cells)


def read_table(
    path: FilePath, parse: Callable[[Row], Parsed], columns: Columns, options: TableOptions
) -> list[Parsed]:
    """Parse each row of a text file or a workbook, and report all bad rows at once.

    Rows above the header and empty rows are passed over. So are other columns, with a note.
    """
    table = _open_table(path, columns, options)
    header = table.header
    if columns.examine and not header.missing:
        columns.examine(header, table.cells_at)
    header.check(path)
    style = Style(header.cells, header.units(), _decimal_rule(table, options))
    results = []
    mistakes: dict[str, list[int]] = {}
    captions = []
    nameless = [at for at, heading in enumerate(header.cells) if not heading]
    filled_nameless: set[int] = set()
    for line, cells in table.body():
        is_total = _is_total(cells)
        try:
            results.append(parse(Row(line, table.named(cells), style, is_total)))
        except CellError as error:
            if is_total:
                warnings.warn(f"{path}:{line}: passing over a row of totals.", stacklevel=2)
            elif table.is_ruled and _is_caption(cells, header):
                captions.append(line)
            else:
                mistakes.setdefault(str(error), []).append(line)
        else:
            if nameless:
                filled_nameless.update(at for at in nameless if at < len(cells) and cells[at])
    if mistakes:
        raise InputError(*_problems(mistakes, path))
    if captions:
        warnings.warn(f"{path}: passing over the text on {name_lines(captions)}.", stacklevel=2)
    if filled_nameless:
        numbers = _spans(sorted(at + 1 for at in filled_nameless))
        warnings.warn(f"{path}: passing over column {numbers}, with no heading.", stacklevel=2)
    return results


def _is_total(cells: list[str]) -> bool:
    """SAP marks its totals and subtotals with stars."""
    first = next(filter(None, cells), "")
    return fold(first) in _TOTALS or first in ("*", "**", "***")


def _is_caption(cells: list[str], header: Header) -> bool:
    """Whether a row of a framed table is one text that runs across its columns."""
    return not header.cells[0] and len(cells) < len(header.cells) and sum(map(bool, cells)) == 1


def _open_table(path: FilePath, columns: Columns, options: TableOptions) -> _Table:
    raw = read_bytes(path)
    if raw.startswith(OLD_OFFICE_MARK):
        what = "an old .xls workbook, or one with a password"
        raise file_error(path, f"this is {what}. Save it as .xlsx or CSV, with no password.")
    find = _in_workbook if raw.startswith(ZIP_MARK) else _in_text
    tables = find(raw, path, columns, options)
    if not tables:
        raise file_error(path, f"the file is empty. It needs: {', '.join(columns.wanted(())[0])}.")
    return min(tables, key=lambda table: table.header.doubt())


def _headers(rows: Rows, columns: Columns, options: TableOptions) -> list[Header]:
    """The likeliest header, if there are any rows."""
    headers = (Header(*row, columns, options) for row in islice(rows, MOST_TITLE_ROWS + 1))
    return sorted(headers, key=Header.doubt)[:1]


def _in_text(raw: bytes, path: FilePath, columns: Columns, options: TableOptions) -> list[_Table]:
    words = chain(columns.words, *columns.synonyms.values())
    mend = f"name its encoding with {options.spell('encoding', 'NAME')}"
    text = decode(raw, path, options.encoding, words, mend)
    if text.count("\n") > MOST_LINES:
        raise file_error(path, f"the table has more than {MOST_LINES:,} lines. Split it.")
    head = text[:_LONGEST_HEAD]
    if head.lstrip().lower().startswith(("<?xml", "<html", "<!doctype", "<table")):
        raise file_error(path, "this is a web page or XML. Open it, and save it as .xlsx or CSV.")
    tables = []
    for separator in SEPARATORS:
        source = with_plain_bars(text) if separator == BAR else text
        head_rows = partial(text_rows, source[:_LONGEST_HEAD], separator, path, strict=False)
        for header in _headers(head_rows(), columns, options):
            below = next((cells for line, cells in head_rows() if line > header.line), [])
            # Files with semicolons come from places that write decimal commas.
            usual_decimal = "," if separator == ";" else "."
            rows = partial(text_rows, source, separator, path)
            tables.append(
                _Table(header, rows, usual_decimal, is_ruled(header.cells, below, separator))
            )
    return tables


def _in_workbook(
    raw: bytes, path: FilePath, columns: Columns, options: TableOptions
) -> list[_Table]:
    from petri.files.workbooks import Workbook

    book = Workbook(raw, path)
    names = book.visible
    if (sheet := options.sheet) is not None:
        names = [name for name in book.names if name.strip().lower() == sheet.strip().lower()]
        if not names:
            raise file_error(path, f"there is no sheet {brief(sheet)}.{suggest(sheet, book.names)}")
    tables = {
        name: _Table(header, partial(book.rows, name))
        for name in names
        for header in _headers(book.rows(name), columns, options)
    }
    fitting = [name for name, table in tables.items() if not table.header.missing]
    fitting = [name for name in fitting if fold(name) == fold(columns.name)] or fitting
    fitting = [n for n in fitting if columns.telling in tables[n].header.positions] or fitting
    if len(fitting) > 1:
        raise file_error(
            path,
            f"the sheets {' and '.join(map(repr, fitting))} each have the columns. "
            f"Choose one with {options.spell('sheet', 'NAME')}.",
        )
    return [tables[name] for name in fitting or tables]


def _decimal_rule(table: _Table, options: TableOptions) -> Callable[[str, str], str]:
    """1,250 is read as the user says, else as its column's other numbers are, else as usual."""

    @cache
    def marks_in(column: str) -> set[str]:
        return decimal_marks(table.cells_at(table.header.positions[column]))

    def decimal_mark(column: str, text: str) -> str:
        marks = {options.decimal} if options.decimal else marks_in(column)
        if len(marks) == 1:
            return next(iter(marks))
        if not marks and table.usual_decimal in text:
            return table.usual_decimal
        mark = text[-4]
        option = options.spell("decimal", '"." or ","')
        raise CellError(
            f"{column} is {text!r}, where {mark!r} may mark thousands or decimals. "
            f"Name the decimal mark with {option}."
        )

    return decimal_mark


def _problems(mistakes: dict[str, list[int]], path: FilePath) -> list[Problem]:
    problems = []
    for message, lines in mistakes.items():
        if len(lines) > _MOST_REPEATS:
            message, lines = f"{message} Likewise on lines {_spans(lines[1:])}.", lines[:1]
        problems += [Problem(message, file=str(path), line=line) for line in lines]
    return sorted(problems, key=lambda problem: problem.line or 0)


def name_lines(lines: list[int]) -> str:
    """Line numbers as a message gives them.

    >>> name_lines([4]), name_lines([2, 3, 4, 9])
    ('line 4', 'lines 2 to 4, 9')
    """
    return f"line{'s' * (len(lines) > 1)} {_spans(lines)}"


def _spans(lines: list[int]) -> str:
    present = set(lines)
    firsts = [line for line in lines if line - 1 not in present]
    lasts = [line for line in lines if line + 1 not in present]
    spans = [f"{a} to {b}" if a < b else str(a) for a, b in zip(firsts, lasts, strict=True)]
    return ", ".join(spans[:_MOST_SPANS_SHOWN]) + " and more" * (len(spans) > _MOST_SPANS_SHOWN)


def write_table(
    path: FilePath, header: Sequence[str], rows: Iterable[Sequence[object]], name: str = "table"
) -> None:
    """Write CSV, or a workbook with one sheet of this name. The extension picks."""
    if format_of(path, TABLE_FORMATS) == "xlsx":
        from petri.files.workbook_writing import write_workbook

        write_workbook(path, name, [header, *rows])
        return
    with writing(path) as stream:
        _write_rows(stream, header, rows)


def write_records(records: Sequence[Mapping[str, object]], path: FilePath) -> None:
    if format_of(path, RECORD_FORMATS) == "jsonl":
        with writing(path) as stream:
            stream.writelines(to_json(record) + "\n" for record in records)
    else:
        header = list(records[0])
        write_table(path, header, ([record.get(name) for name in header] for record in records))


def format_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    _write_rows(stream := io.StringIO(), header, rows)
    return stream.getvalue()


def _write_rows(stream: TextIO, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    write = row_writer(stream)
    for row in chain([header], rows):
        write(row)
