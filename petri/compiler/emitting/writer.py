"""Indented source text, and readable names that are safe to put in it."""

import builtins
import keyword
import re
import unicodedata
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager

_LONGEST_NAME = 40
# A whole comment or text counts as one word, so that nothing in it is taken for an identifier.
_WORD = re.compile(r"""\w+|#.*|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'""")


class Writer:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self._depth = 0

    def __call__(self, *lines: str) -> None:
        self.lines += ["    " * self._depth + line if line else "" for line in lines]

    @contextmanager
    def block(self, header: str) -> Iterator[None]:
        self(f"{header}:")
        start = len(self.lines)
        self._depth += 1
        yield
        if all(line.lstrip().startswith("#") for line in self.lines[start:]):
            self("pass")
        self._depth -= 1

    @contextmanager
    def when(self, *conditions: str) -> Iterator[None]:
        """An `if` block, or no block where there is no condition."""
        if conditions:
            with self.block(f"if {' and '.join(conditions)}"):
                yield
        else:
            yield


class Identifiers:
    """Gives each thing an identifier of its own. No text of the net reaches code unfiltered."""

    def __init__(self, reserved: Iterable[str]) -> None:
        self._taken = {*reserved, *keyword.kwlist, *vars(builtins)}
        self._by_key: dict[Hashable, str] = {}

    def of(self, key: Hashable, hint: str) -> str:
        if key not in self._by_key:
            self._by_key[key] = self.fresh(hint)
        return self._by_key[key]

    def fresh(self, hint: str) -> str:
        letters = unicodedata.normalize("NFKD", hint).encode("ascii", "ignore").decode()
        stem = re.sub(r"[^A-Za-z0-9]+", "_", letters)[:_LONGEST_NAME].strip("_")
        if not stem[:1].isalpha():
            stem = f"n{stem}"
        name, number = stem, 1
        while name in self._taken:
            number += 1
            name = f"{stem}_{number}"
        self._taken.add(name)
        return name


def words_in(lines: Iterable[str]) -> set[str]:
    return {word for line in lines for word in _WORD.findall(line) if word.isidentifier()}


def rename(line: str, replacements: Mapping[str, str]) -> str:
    """Replace identifiers in a line of code."""
    return _WORD.sub(lambda match: replacements.get(match[0], match[0]), line)


def as_tuple(items: Iterable[str]) -> str:
    parts = list(items)
    return f"({', '.join(parts)}{',' if len(parts) == 1 else ''})"
