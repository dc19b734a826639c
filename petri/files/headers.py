"""Finding a table's header among its first rows, and its columns under their many headings."""

import re
import unicodedata
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from petri.errors import brief, suggest
from petri.files.cells import CellError, Fault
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
    def by_folded_heading(self) -> list[dict[str, list[str]]]:
        """The columns under their own names, under their synonyms, and under the vague ones."""
        ranks: list[dict[str, list[str]]] = [{}, {}, {}]
        for name, synonyms in self.synonyms.items():
            ranks[0].setdefault(fold(name), []).append(name)
            for synonym in synonyms:
                ranks[2 if synonym in self.vague else 1].setdefault(fold(synonym), []).append(name)
        return ranks


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Text without letter case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def fold_heading(heading: str) -> str:
    """A heading as `fold` gives it, without the unit in brackets."""
    return fold(_split_unit(heading)[0])


def _split_unit(heading: str) -> tuple[str, str]:
    found = _WITH_UNIT.fullmatch(unicodedata.normalize("NFKC", heading))
    return (found[1], found[2].strip().lower()) if found else (heading, "")


class Header:
    """A row, taken as the header."""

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

    def set_unit(self, name: str, unit: str) -> None:
        """Give a column the unit that its cells show, unless its heading names one."""
        self._units[name] = unit

    def excuse(self, headings: Iterable[str]) -> None:
        """Pass over these headings without a note."""
        self._excused.update(headings)

    def doubt(self) -> tuple[int, ...]:
        """The least doubtful row is the header."""
        found = len(self._found)
        if not self.missing:
            return 0, -found, self.line, -len(self.cells)
        # A row of data may match a name by chance, so a lone match counts as none.
        is_chance = found == 1 and len(self._required) > 2
        return 1, 0 if is_chance else -found, -sum(map(bool, self.cells)), self.line

    def units(self) -> dict[str, str]:
        return {
            name: _split_unit(self.cells[at])[1] or self._units.get(name, "")
            for name, at in self.positions.items()
        }

    def named(self, cells: list[str]) -> dict[str, str]:
        if any(cells[len(self.cells) :]):
            raise CellError(f"{len(cells)} cells stand under {len(self.cells)} headings.")
        named = {name: cells[at] for name, at in self.positions.items() if at < len(cells)}
        for name, cell in named.items():
            if type(cell) is Fault:
                raise CellError(f"{name} {cell}")
        return named

    def check(self, path: FilePath) -> None:
        mistake = self._unmet_option(path) or self._missing_column() or self._repeated_column()
        if mistake:
            raise file_error(path, mistake, self.line)
        for note in self.notes:
            warnings.warn(f"{path}: {note}", stacklevel=2)
        unused = [cell for cell in self._unused() if cell not in self._excused]
        if unused:
            absent = " or ".join(repr(name) for name in self._optional if self.is_open(name))
            hint = f" If one is meant as {absent}, say so with {self._option('NAME')}."
            note = f"{path}: passing over {_listed(unused)}.{hint * bool(absent)}"
            warnings.warn(note, stacklevel=2)

    def _find(self) -> dict[str, list[int]]:
        """Where each column stands. A stated heading beats a name, which beats a synonym."""
        stated, columns = self._options.columns, self._columns
        cells = self.cells[:MOST_COLUMNS]
        folded = [fold(cell) for cell in cells]
        bare = [fold_heading(cell) for cell in cells]
        given = [(name, text) for name, text in stated.items() if text and name in columns]
        passes = [
            *((cells, {text: [name]}) for name, text in given),
            *((forms, {fold(text): [name]}) for forms in (folded, bare) for name, text in given),
            (cells, {name: [name] for name in columns.synonyms}),
            *((forms, names) for forms in (folded, bare) for names in columns.by_folded_heading),
        ]
        found: dict[str, list[int]] = {}
        taken: set[int] = set()
        for forms, names in passes:
            settled = set(found)
            for position, form in enumerate(forms):
                for name in names.get(form, ()) if form else ():
                    if position not in taken and name not in settled and stated.get(name) != "":
                        found.setdefault(name, []).append(position)
                        taken.add(position)
        return found

    def _unused(self) -> list[str]:
        used = set(self.positions.values())
        return [cell for at, cell in enumerate(self.cells) if cell and at not in used]

    def _option(self, name: str, heading: str = "HEADING") -> str:
        return self._options.spell("columns", f"{name}={heading}")

    def _unmet_option(self, path: FilePath) -> str | None:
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
        return (
            f"the header has no column {', '.join(map(repr, self.missing))}. "
            f"It needs: {', '.join(self._required)}."
            + f" It has {_listed(unused)}." * bool(unused)
            + f" If {first} has another heading, name it with {self._option(first)}."
            + self._columns.advice.get(first, "")
        )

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
    shown = [brief(str(heading)) for heading in headings]
    return ", ".join(shown[:_MOST_HEADINGS_SHOWN]) + ", ..." * (len(shown) > _MOST_HEADINGS_SHOWN)
