"""Units at the end of a heading, with no brackets: weight_lbs, Gewicht in t, releaseMin.

The readers of requests and stock call this when `petri.files.headers` has found their columns.
"""

import re
from collections.abc import Mapping, Sequence

from asrs_models.files.time_cells import stamp_of
from asrs_models.units import MASS, TIME
from petri.errors import brief
from petri.files.headers import CellsAt, Header, fold

_QUANTITIES = {"release": TIME, "due": TIME, "age": TIME, "weight": MASS}
_WORD = re.compile(r"[A-ZÄÖÜ]?[a-zäöüß]+|[A-ZÄÖÜ]+(?![a-z])|[^\W_]+")
_DOUBTFUL_UNITS = ("gr", "to", "ton", "tons")  # gross or grams? up to or tonnes? which ton?


def find_units_in_headings(
    header: Header, cells_at: CellsAt, synonyms: Mapping[str, Sequence[str]]
) -> None:
    """Find the columns that are headed so, and give their units to those and to stated ones."""
    # A file's times are all numbers or all stamps, so the first cell of each column tells.
    times = [at for name, at in header.positions.items() if name in ("release", "due", "stored")]
    has_stamps = any(stamp_of(next(cells_at(at), "")) for at in times)
    for name, quantity in _QUANTITIES.items():
        if name not in synonyms:
            continue
        if header.is_open(name) and not (has_stamps and quantity is TIME):
            _find_column(header, cells_at, name, synonyms[name])
        if name in header.positions and not header.units()[name]:
            _set_unit(header, cells_at, name)


def _find_column(header: Header, cells_at: CellsAt, name: str, synonyms: Sequence[str]) -> None:
    subjects = {name, *map(fold, synonyms)}
    for at in header.unread():
        subject, unit = _subject_and_unit(header.cells[at])
        is_unit = unit in _QUANTITIES[name] and unit not in _DOUBTFUL_UNITS
        if subject in subjects and is_unit and _holds_numbers(cells_at, at):
            header.assign(name, at)
            return


def _set_unit(header: Header, cells_at: CellsAt, name: str) -> None:
    at, quantity = header.positions[name], _QUANTITIES[name]
    heading = header.cells[at]
    subject, unit = _subject_and_unit(heading)
    if not subject and len(unit) == 1:  # a column's letter, such as D or G
        return
    if quantity is MASS and unit in _DOUBTFUL_UNITS:
        header.notes.append(
            f"{brief(heading)} is not taken to name a unit. If it does, put that in brackets, as "
            "in 'weight (t)'."
        )
    elif quantity.get(unit, 1) != 1 and _holds_numbers(cells_at, at):
        header.set_unit(name, unit)
        header.notes.append(f"reading the numbers under {brief(heading)} as {brief(unit)}.")


def _subject_and_unit(heading: str) -> tuple[str, str]:
    """A heading's last word, and what stands before it.

    >>> _subject_and_unit("Weight in t"), _subject_and_unit("releaseMin")
    (('weight', 't'), ('release', 'min'))
    """
    *words, last = _WORD.findall(heading) or [""]
    if words and words[-1].lower() == "in":
        words.pop()
    return fold("".join(words)), last.lower()


def _holds_numbers(cells_at: CellsAt, position: int) -> bool:
    """Whether no cell is a stamp, and most are numbers. The others are reported as bad rows."""
    cells = list(cells_at(position))
    numbers = sum(cell.lstrip("+.,")[:1].isdigit() for cell in cells)
    return 2 * numbers >= len(cells) and not any(map(stamp_of, cells))
