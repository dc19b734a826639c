"""Writing an xlsx workbook, in which text stays text and numbers keep every digit.

`tables.write_table` imports this on first use, as openpyxl is slow to load.
"""

import errno
import io
import math
import os
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any

from lxml.etree import SerialisationError
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from petri.errors import brief
from petri.files.headers import MOST_COLUMNS
from petri.files.text import NOT_IN_XML, FilePath, file_error, replacing
from petri.files.workbooks import MOST_ROWS

_LONGEST_TEXT = 32_767
_LONGEST_WHOLE_NUMBER = 10**15  # spreadsheets keep 15 digits
_ROWS_MEASURED = 100
_WIDEST_COLUMN, _COLUMN_PADDING = 40, 3  # characters


def write_workbook(path: FilePath, name: str, rows: Sequence[Sequence[object]]) -> None:
    """The first row is the header."""
    _check(rows, path)
    book = Workbook(write_only=True)
    sheet = book.create_sheet(name)
    with replacing(path) as draft:
        try:
            _fill(sheet, rows)
            sheet.close()
        except SerialisationError as error:  # the sheet goes through a temporary file, as IO_ENOSPC
            with suppress(Exception):  # or its streams complain when they are collected
                sheet._writer.close()
            code = getattr(errno, str(error).removeprefix("IO_"), errno.EIO)
            raise OSError(code, os.strerror(code)) from None
        stream = io.BytesIO()
        book.save(stream)
        draft.write_bytes(stream.getvalue())


def _fill(sheet: Any, rows: Sequence[Sequence[object]]) -> None:
    sheet.freeze_panes = "A2"
    for number, column in enumerate(zip(*rows[:_ROWS_MEASURED], strict=True), start=1):
        longest = max(len(str(value)) for value in column)
        width = min(longest, _WIDEST_COLUMN) + _COLUMN_PADDING
        sheet.column_dimensions[get_column_letter(number)].width = width
    header = [_cell(sheet, heading) for heading in rows[0]]
    for cell in header:
        cell.font = Font(name="Calibri", size=11, bold=True)
    sheet.append(header)
    for row in rows[1:]:
        sheet.append([_cell(sheet, value) for value in row])


def check_sheet_size(path: FilePath, rows: int, columns: int) -> None:
    """Refuse a table that no spreadsheet could open. The header counts as a row."""
    for count, most, what in ((rows, MOST_ROWS, "rows"), (columns, MOST_COLUMNS, "columns")):
        if count > most:
            message = f"a sheet holds at most {most:,} {what}, and this table has {count:,}."
            raise file_error(path, f"{message} Write CSV.")


def _check(rows: Sequence[Sequence[object]], path: FilePath) -> None:
    check_sheet_size(path, len(rows), len(rows[0]))
    for text in (value for row in rows for value in row if isinstance(value, str)):
        if len(text) > _LONGEST_TEXT or NOT_IN_XML.search(text):
            cause = "it is too long, or has a control character"
            raise file_error(path, f"a workbook cannot hold {brief(text)}: {cause}. Write CSV.")


def _cell(sheet: Any, value: Any) -> Any:
    """A value as it is if a spreadsheet holds it exactly, and else as text."""
    if isinstance(value, float) and math.isfinite(value):
        cell = WriteOnlyCell(sheet, repr(float(value)))  # openpyxl would drop the 17th digit
        cell.data_type = "n"
        return cell
    is_short = isinstance(value, int) and abs(value) < _LONGEST_WHOLE_NUMBER
    is_date = isinstance(value, datetime) and not value.tzinfo and not value.microsecond
    if value is None or is_short or (is_date and value.year > 1900):
        return value
    cell = WriteOnlyCell(sheet, str(value))
    cell.data_type, cell.number_format = "s", "@"  # text now, and after it is edited
    return cell
