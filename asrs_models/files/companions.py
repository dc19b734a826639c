"""The columns that complete another: the time beside a date, and the unit beside a number.

Exports head them only Time or UoM, often more than once. So their place and their cells decide,
once `petri.files.headers` has found the other columns by their headings.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import islice

from asrs_models.files import vocabulary
from asrs_models.files.time_cells import clock_of, is_date, is_day
from asrs_models.units import MASS, TIME, Quantity
from petri.errors import brief
from petri.files.headers import CellsAt, Header, fold, fold_heading
from petri.files.stamps import parse_stamp

_SAMPLE = 200  # cells that show what a column holds
_WORDS = "|".join(map(fold, vocabulary.DATE_AND_TIME_WORDS))
_AROUND_A_SUBJECT = re.compile(rf"^(date|time)(of)?|({_WORDS})$")
_ENDING = re.compile(r"(ion|i|ed|e|ungs|s|t)$")  # so that Created goes with Creation time
_COPY_NUMBER = re.compile(r"[0-9]+$")  # what some programs add to a repeated heading


def first_headed(header: Header, headings: Iterable[str]) -> int | None:
    """The position of the first of these headings that the table has and does not yet read."""
    unread = {fold_heading(header.cells[at]): at for at in reversed(header.unread())}
    return next((unread[fold(text)] for text in headings if fold(text) in unread), None)


def find_dates(header: Header, cells_at: CellsAt, names: Sequence[str]) -> None:
    """Give each of these columns its date and its time, where they stand in two columns.

    The first name starts the clock. A column that is headed only Date may be taken for it.
    """
    first = names[0]
    found = [header.positions[name] for name in names if name in header.positions]
    # Beside times in seconds, or with nothing to start the clock, a date is only a remark.
    takes_dates = not any(_holds(cells_at, at, _is_no_stamp) for at in found)
    for name in names:
        if takes_dates and header.is_open(name):
            at = first_headed(header, vocabulary.DATE_HEADINGS[name])
            if at is not None and _holds(cells_at, at, is_date):
                header.assign(name, at)
            elif name == first:
                _assume_plain_date(header, cells_at, name)
        takes_dates = takes_dates and first in header.positions
        _pair(header, cells_at, name)
    for name in names:
        _claim_time_before(header, cells_at, name)
    for name in names:
        _offer_time(header, cells_at, name)


def _offer_time(header: Header, cells_at: CellsAt, name: str) -> None:
    """Dates that are still without times may have them next door, under a heading unknown to us."""
    companion = f"{name}_time"
    if name not in header.positions or not header.is_open(companion):
        return
    main = header.positions[name]
    if not _holds(cells_at, main, is_day):
        return
    clocks = [at for at in header.unread() if _holds(cells_at, at, _is_full_clock)]
    if clocks:
        header.offer(companion, _nearest_after(main, clocks), f"the time of day of {name}")


def find_packed_clocks(header: Header, cells_at: CellsAt, names: Sequence[str]) -> None:
    """Tell times of day such as 0830 or 083000 from seconds, in a table with no dates."""
    units = header.units()
    present = [name for name in names if name in units]
    for name in present:
        if units[name] or f"{name}_time" in units or f"{name}_unit" in units:
            return
    cells = []
    for name in present:
        for cell in cells_at(header.positions[name]):
            if not (cell.isdecimal() and 4 <= len(cell) <= 6):  # most files end here, at once
                return
            cells.append(cell)
    widths = set(map(len, cells))
    digits = 4 if widths == {4} else 6
    if not cells or not all(clock_of(cell, digits) for cell in cells):
        return
    form = "hhmm" if digits == 4 else "hhmmss"
    # Seconds may be padded with zeros too, but then they count from nearly nothing.
    is_padded = widths == {digits} and any(cell.startswith("0") for cell in cells)
    if is_padded and not cells[0].startswith("00"):
        for name in present:
            header.set_unit(name, form)
        reading, other, unit = "times of day", "seconds", "s"
    elif is_padded or (min(widths) > 4 and len(set(cells)) > 1):
        reading, other, unit = "seconds", "times of day", form
    else:
        return
    header.notes.append(
        f"times such as {cells[0]} are read as {reading}. If they are {other}, say so in the "
        f"heading, as in '{present[0]} ({unit})'."
    )


def _assume_plain_date(header: Header, cells_at: CellsAt, name: str) -> None:
    """Date says too little by itself: it counts only with a time, in its cells or beside it."""
    at = first_headed(header, vocabulary.PLAIN_DATE_HEADINGS)
    if at is None or not _holds(cells_at, at, is_date):
        return
    has_own_times = not all(map(is_day, islice(cells_at(at), _SAMPLE)))
    if has_own_times or _date_and_time(header, cells_at, at, _partners(header, at)):
        header.assume(name, at, f"the column {name!r}")


def _claim_time_before(header: Header, cells_at: CellsAt, name: str) -> None:
    """A time usually follows its date. One that stands before a date with none may be its own."""
    companion = f"{name}_time"
    if name not in header.positions or not header.is_open(companion):
        return
    before = header.positions[name] - 1
    if before < 0 or not _is_headed(header.cells[before], vocabulary.PLAIN_TIME_HEADINGS):
        return
    if not _holds(cells_at, before + 1, is_day) or not _holds(cells_at, before, _is_written_clock):
        return
    heading = brief(header.cells[before + 1])
    if before in header.unread():
        header.assume(companion, before, f"the time of {heading}")
    elif before == header.positions.get("due_time"):
        header.assume("due_time", before, f"the due time, not as the time of {heading}")


def _pair(header: Header, cells_at: CellsAt, name: str) -> None:
    companion = f"{name}_time"
    if name not in header.positions or header.is_declined(companion):
        return
    main, *rivals = header.candidates(name)
    stated = header.candidates(companion)
    if stated:
        header.assign(companion, _nearest_after(main, stated))
    elif len(rivals) > 1:
        return
    else:
        pair = _date_and_time(header, cells_at, main, rivals or _partners(header, main))
        if pair is None:
            return
        header.assign(name, pair[0])
        header.assign(companion, pair[1])
    at = header.positions[companion]
    digits = [len(cell) for cell in cells_at(at) if clock_of(cell, 6) and cell.isdecimal()]
    if digits and max(digits) <= 4:
        header.set_unit(companion, "hhmm")
        if min(digits) < 4:
            header.notes.append(f"reading {brief(header.cells[at])} as hhmm, so 830 is 08:30.")


def _partners(header: Header, main: int) -> list[int]:
    """The unread columns that may hold the other half of a moment, the likeliest first."""
    subject = _subject(header.cells[main])
    unread = header.unread()
    same = [at for at in unread if subject and _subject(header.cells[at]) == subject]
    times = _headed(header, vocabulary.PLAIN_TIME_HEADINGS)
    dates = _headed(header, vocabulary.PLAIN_DATE_HEADINGS)
    beside = [at for at in times if at == main + 1] + [at for at in dates if at == main - 1]
    # A table's only Date and its only Time belong together wherever they stand.
    is_plain = _is_headed(header.cells[main], vocabulary.PLAIN_DATE_HEADINGS)
    lone_time = times if is_plain and len(times) == 1 else []
    lone_date = dates if len(dates) == 1 and not times else []
    return [*same, *beside, *lone_time, *lone_date]


def _date_and_time(
    header: Header, cells_at: CellsAt, main: int, partners: Sequence[int]
) -> tuple[int, int] | None:
    for partner in partners:
        if _holds(cells_at, main, is_day) and _holds(cells_at, partner, _is_clock):
            return main, partner
        # Digits under a heading such as Release are seconds, unless a date of that name is there.
        is_plain = _is_headed(header.cells[partner], vocabulary.PLAIN_DATE_HEADINGS)
        is_clock = _is_written_clock if is_plain else _is_clock
        if _holds(cells_at, partner, is_day) and _holds(cells_at, main, is_clock):
            return partner, main
    return None


def _subject(heading: str) -> str:
    """What a heading gives the date or the time of.

    >>> _subject("Created on"), _subject("Time of creation"), _subject("Uhrzeit")
    ('creat', 'creat', '')
    """
    return _ENDING.sub("", _AROUND_A_SUBJECT.sub("", fold_heading(heading)))


def _is_clock(cell: str) -> bool:
    return clock_of(cell, 6) is not None and (len(cell) > 4 or clock_of(cell, 4) is not None)


def _is_written_clock(cell: str) -> bool:
    return ":" in cell and _is_clock(cell)


def _is_full_clock(cell: str) -> bool:
    """Whether a cell is a time of day that could hardly be a count or a code."""
    return (":" in cell or len(cell) == 6) and _is_clock(cell)


def _is_no_stamp(cell: str) -> bool:
    return not parse_stamp(cell) and not is_date(cell)


def find_units(header: Header, cells_at: CellsAt, times: Sequence[str]) -> None:
    """Give the weight and these columns of times their columns of units."""
    for_all_times = _headed(header, vocabulary.TIME_UNIT_HEADINGS)
    for name in times:
        _find_unit(header, cells_at, name, TIME, for_all_times)
    _find_unit(header, cells_at, "weight", MASS, _headed(header, vocabulary.WEIGHT_UNIT_HEADINGS))


def _find_unit(
    header: Header, cells_at: CellsAt, name: str, quantity: Quantity, headed: list[int]
) -> None:
    companion = f"{name}_unit"
    if name not in header.positions or header.is_declined(companion):
        return
    main = header.positions[name]
    subjects = (name, fold_heading(header.cells[main]))
    own = [subject + word for subject in subjects for word in vocabulary.UNIT_WORDS]
    named = header.candidates(companion) or _headed(header, own) or headed
    if named:
        header.assign(companion, _nearest_after(main, named))
        return
    plain = _headed(header, vocabulary.UNIT_WORDS)
    counts = [at for at, cell in enumerate(header.cells) if _is_count_heading(cell)]
    # The unit right after a quantity is that quantity's, even if the goods are counted in kg.
    free = [at for at in plain if at - 1 not in counts]
    if not free:
        return
    at = _nearest_after(main, free)
    fits = [cell in quantity for cell in islice(cells_at(at), _SAMPLE)]
    could_be_a_counts = bool(counts) and free == plain
    if not any(fits) or (could_be_a_counts and not (all(fits) and at == main + 1)):
        return
    if at == main + 1 and not could_be_a_counts:
        header.assign(companion, at)
    else:
        header.assume(companion, at, f"the unit of {brief(header.cells[main])}")


def _is_count_heading(heading: str) -> bool:
    folded = fold_heading(heading)
    has_word = any(word in folded for word in ("quantity", "qty", "menge"))
    is_count = has_word or _is_headed(heading, vocabulary.QUANTITY_HEADINGS)
    return is_count and not _is_headed(heading, vocabulary.UNIT_WORDS)


def _headed(header: Header, headings: Sequence[str]) -> list[int]:
    """The positions of the unread columns that have one of these headings."""
    return [at for at in header.unread() if _is_headed(header.cells[at], headings)]


def _is_headed(heading: str, headings: Sequence[str]) -> bool:
    return _COPY_NUMBER.sub("", fold_heading(heading)) in map(fold, headings)


def _nearest_after(main: int, positions: Sequence[int]) -> int:
    return min(positions, key=lambda at: (at < main, abs(at - main)))


def _holds(cells_at: CellsAt, position: int, fits: Callable[[str], bool]) -> bool:
    """Whether most of a column's first cells fit. The others are reported as bad rows."""
    sample = list(islice(cells_at(position), _SAMPLE))
    return bool(sample) and 2 * sum(map(fits, sample)) >= len(sample)
