"""Finding a table's header among its first rows, and its columns under their many headings.

A reader says in `Columns` what its kind of table holds. `tables.py` tries each of the first rows as
a `Header`, and keeps the least doubtful.
"""

import re
import unicodedata
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from petri.errors import brief, first_few, suggest
from petri.files.table_options import TableOptions
from petri.files.text import FilePath, file_error

MOST_TITLE_ROWS = 30
MOST_COLUMNS = 16_384
_MOST_HEADINGS_SHOWN = 200
_WITH_UNIT = re.compile(r"([^(\[]+)[(\[]([^)\]]*)[)\]]")

Wanted = tuple[Sequence[str], Sequence[str]]
"""The required columns, and the optional ones."""

CellsAt = Callable[[int], Iterator[str]]
"""Gives the cells under the heading at a position, without the empty ones."""

_NamesByHeading = dict[str, list[str]]


@dataclass(frozen=True)
class Columns:
    """What one kind of table holds."""

    synonyms: Mapping[str, Sequence[str]]
    """Every column that it may have, with its other headings."""
    wanted: Callable[[Collection[str]], Wanted]
    """The columns to read, given those that a header has."""
    name: str = ""
    """A sheet of this name is preferred."""
    telling: str = ""
    """After that, a sheet with this optional column is."""
    words: Sequence[str] = ()
    """What its cells often say. With the headings, these betray an encoding."""
    vague: Collection[str] = ()
    """Synonyms that give way to any other."""
    companions: Collection[str] = ()
    """Columns that no heading alone identifies. The user names them, or `examine` finds them."""
    examine: Callable[["Header", CellsAt], None] | None = None
    """Called once the header is chosen, to `assign` columns by their place and their cells."""
    advice: Mapping[str, str] = field(default_factory=dict)
    """For a required column, a sentence on how to do without it."""

    def __contains__(self, name: str) -> bool:
        return name in self.synonyms or name in self.companions

    @cached_property
    def by_folded_heading(self) -> list[_NamesByHeading]:
        """The columns under their own names, under their synonyms, and under the vague ones."""
        own: _NamesByHeading = {}
        clear: _NamesByHeading = {}
        vague: _NamesByHeading = {}
        for name, synonyms in self.synonyms.items():
            own.setdefault(fold(name), []).append(name)
            for synonym in synonyms:
                names = vague if synonym in self.vague else clear
                names.setdefault(fold(synonym), []).append(name)
        return [own, clear, vague]


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Text without letter case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def fold_heading(heading: str) -> str:
    """A heading as `fold` gives it, without the unit in brackets."""
    return fold(_split_unit(heading)[0])


def _split_unit(heading: str) -> tuple[str, str]:
    found = _WITH_UNIT.fullmatch(unicodedata.normalize("NFKC", heading))
    if not found:
        return heading, ""
    return found[1], found[2].strip().lower()


class Header:
    """A row, taken as the header: the `positions` of the columns it has, and those `missing`."""

    def __init__(self, line: int, cells: list[str], columns: Columns, options: TableOptions):
        self.line, self.cells = line, cells
        self._columns, self._options = columns, options
        found = self._find()
        self._required, self._optional = columns.wanted(found)
        names = (*self._required, *self._optional, *columns.companions)
        self._found = {name: found[name] for name in names if name in found}
        self.positions = {name: at[0] for name, at in self._found.items()}
        self.missing = [name for name in self._required if name not in found]
        self.notes: list[str] = []
        """What `examine` took for granted, and the user should know."""
        self._excused: set[str] = set()
        self._units: dict[str, str] = {}

    def candidates(self, name: str) -> list[int]:
        """The positions of all the headings that name a column."""
        return self._found.get(name, [])

    def unread(self) -> list[int]:
        """The positions of the headings that name no column that is read."""
        used = {at for positions in self._found.values() for at in positions}
        return [at for at, cell in enumerate(self.cells[:MOST_COLUMNS]) if cell and at not in used]

    def is_open(self, name: str) -> bool:
        """Whether a column is neither found nor declined by the user."""
        return name not in self._found and not self.is_declined(name)

    def is_declined(self, name: str) -> bool:
        return self._options.columns.get(name) == ""

    def assign(self, name: str, position: int) -> None:
        self._found[name] = [position]
        self.positions[name] = position

    def assume(self, name: str, position: int, meaning: str) -> None:
        """Assign a column that might mean something else, with a note."""
        self.assign(name, position)
        self.notes.append(
            f"reading {brief(self.cells[position])} as {meaning}. "
            f"If it is not, add {self._option(name, '')}."
        )

    def offer(self, name: str, position: int, meaning: str) -> None:
        """Leave a column unread, with a note on how to read it."""
        heading = self.cells[position]
        self.notes.append(
            f"{brief(heading)} may be {meaning}. If it is, add {self._option(name)} with that "
            "heading."
        )

    def set_unit(self, name: str, unit: str) -> None:
        """Give a column the unit that its cells show, unless its heading names one."""
        self._units[name] = unit

    def excuse(self, headings: Iterable[str]) -> None:
        """Pass over these headings without a note."""
        self._excused.update(headings)

    def doubt(self) -> tuple[int, ...]:
        """A sort key, by which the least doubtful row is the header.

        Rows with every required column come first, and then those that name the most columns.
        """
        found = len(self._found)
        if not self.missing:
            return 0, -found, self.line, -len(self.cells)
        if found == 1 and len(self._required) > 2:
            found = 0  # a row of data may match one name by chance
        filled = sum(map(bool, self.cells))
        return 1, -found, -filled, self.line

    def units(self) -> dict[str, str]:
        """Each column's unit: that in its heading, else that which its cells show, else ""."""
        return {
            name: _split_unit(self.cells[at])[1] or self._units.get(name, "")
            for name, at in self.positions.items()
        }

    def check(self, path: FilePath) -> None:
        """Refuse a header that will not do, and warn of what was assumed or is left unread."""
        mistake = self._unmet_option(path) or self._missing_column() or self._repeated_column()
        if mistake:
            raise file_error(path, mistake, self.line)
        for note in self.notes:
            warnings.warn(f"{path}: {note}", stacklevel=2)
        unused = [cell for cell in self._unused() if cell not in self._excused]
        if unused:
            note = f"{path}: passing over {_listed(unused)}."
            absent = " or ".join(repr(name) for name in self._optional if self.is_open(name))
            if absent:
                note += f" If one is meant as {absent}, say so with {self._option('NAME')}."
            warnings.warn(note, stacklevel=2)

    def _find(self) -> dict[str, list[int]]:
        """Where each column stands. The first pass that finds a column settles it."""
        found: dict[str, list[int]] = {}
        taken: set[int] = set()
        for headings, names_by_heading in self._passes():
            settled = set(found)
            for position, heading in enumerate(headings):
                if not heading or position in taken:
                    continue
                for name in names_by_heading.get(heading, ()):
                    if name not in settled and not self.is_declined(name):
                        found.setdefault(name, []).append(position)
                        taken.add(position)
                        break
        return found

    def _passes(self) -> Iterator[tuple[list[str], _NamesByHeading]]:
        """The headings in some form, with the columns to seek among them, the surest first.

        A heading that the user states beats a column's name, which beats a synonym.
        """
        columns = self._columns
        exact = self.cells[:MOST_COLUMNS]
        folded = [fold(cell) for cell in exact]
        without_units = [fold_heading(cell) for cell in exact]
        stated = {
            name: heading
            for name, heading in self._options.columns.items()
            if heading and name in columns
        }
        for name, heading in stated.items():
            yield exact, {heading: [name]}
        for headings in (folded, without_units):
            for name, heading in stated.items():
                yield headings, {fold(heading): [name]}
        yield exact, {name: [name] for name in columns.synonyms}
        for headings in (folded, without_units):
            for names_by_heading in columns.by_folded_heading:
                yield headings, names_by_heading

    def _unused(self) -> list[str]:
        used = set(self.positions.values())
        return [cell for at, cell in enumerate(self.cells) if cell and at not in used]

    def _option(self, name: str, heading: str = "HEADING") -> str:
        return self._options.spell("columns", f"{name}={heading}")

    def _unmet_option(self, path: FilePath) -> str | None:
        """The mistake of stating a heading that is not there. If another one serves, only warn."""
        present = {fold(form) for cell in self.cells for form in (cell, _split_unit(cell)[0])}
        for name, heading in self._options.columns.items():
            if heading and name in self._columns and fold(heading) not in present:
                message = f"the header has no {brief(heading)}, which was given for {name!r}."
                if name not in self.positions:
                    hint = suggest(heading, filter(None, self.cells[:MOST_COLUMNS]))
                    return f"{message}{hint} If this table has none, add {self._option(name, '')}."
                instead = brief(self.cells[self.positions[name]])
                warnings.warn(f"{path}: {message} Reading {instead} instead.", stacklevel=2)
        return None

    def _missing_column(self) -> str | None:
        if not self.missing:
            return None
        first, unused = self.missing[0], self._unused()
        message = f"the header has no column {', '.join(map(repr, self.missing))}."
        message += f" It needs: {', '.join(self._required)}."
        if unused:
            message += f" It has {_listed(unused)}."
        message += f" If {first} has another heading, name it with {self._option(first)}."
        return message + self._columns.advice.get(first, "")

    def _repeated_column(self) -> str | None:
        for name, positions in self._found.items():
            if len(positions) > 1:
                first, second = (self.cells[at] for at in positions[:2])
                choice = f", or choose with {self._option(name)}"
                if first == second:
                    choice = f", or leave both unread with {self._option(name, '')}"
                both = f"{brief(first)} and {brief(second)}"
                return f"{both} each name the column {name!r}. Keep one{choice}."
        return None


def _listed(headings: Iterable[str]) -> str:
    return first_few([brief(str(heading)) for heading in headings], _MOST_HEADINGS_SHOWN)
