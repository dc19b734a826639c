"""Tables that were printed with bars and rules: SAP's lists, Markdown, and what SQL shells show.

`delimited.py` splits their lines at the bars. Here the rest of the print is taken away.
"""

import re
from collections.abc import Sequence

from petri.files.delimited import Rows

BAR = "|"

_DRAWN_BARS = str.maketrans(dict.fromkeys("│┃║", BAR))
_DRAWN_RULE = re.compile("[─━═]{3}")
_RULE = re.compile(r"[-=+: \u2500-\u257f]*")
_STROKE = re.compile(r"[-=─━═]")
_ROW_COUNT = re.compile(r"\(\d+ [\w ]+\)")  # psql's "(2 rows)"


def with_plain_bars(text: str) -> str:
    """Text in which the upright lines of a drawn box are bars."""
    return text.translate(_DRAWN_BARS) if _DRAWN_RULE.search(text) else text


def is_ruled(header: Sequence[str], next_row: Sequence[str], separator: str) -> bool:
    """Whether a table is a print: its header has a rule under it, or a bar at each end."""
    if separator == BAR:
        return _is_rule(next_row) or not (header[0] or header[-1])
    return len(next_row) > 1 and all("--" in cell for cell in next_row) and _is_rule(next_row)


def _is_rule(cells: Sequence[str]) -> bool:
    """Whether a row is a line drawn across the table.

    >>> _is_rule(["", ":---", "--:", ""]), _is_rule(["+----+----+"]), _is_rule(["-1", "-"])
    (True, True, False)
    """
    line = "".join(cells)
    return bool(_RULE.fullmatch(line) and _STROKE.search(line))


def without_print(rows: Rows, header: Sequence[str]) -> Rows:
    """The rows of a ruled table, without its rules and what stands outside its frame."""
    has_frame = not header[0]
    for line, cells in rows:
        is_outside = len(cells) == 1 and (has_frame or _ROW_COUNT.fullmatch(cells[0]))
        if not is_outside and not _is_rule(cells):
            yield line, ["" if cell == "NULL" else cell for cell in cells]
