"""The errors that the toolkit raises, and the checks and wording that their messages share.

This is the lowest layer: every module may import it, and it imports none of them.
"""

import difflib
import reprlib
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from numbers import Integral
from typing import TypeGuard

KeyPath = tuple[str | int, ...]
"""The keys and list positions that lead to a value in a document."""

_MOST_PROBLEMS_SHOWN = 20
_MOST_LINES_LISTED = 200
_MOST_CHOICES_SHOWN = 12
_MOST_NAMES_SHOWN = 4
_LONGEST_WORD_COMPARED = 100
_SECTIONS = {
    "places": "place",
    "transitions": "transition",
    "measures": "measure",
    "parameters": "parameter",
    "functions": "function",
    "modules": "module",
    "parts": "part",
}
_ITEMS = {"tokens": "token", "commands": "command"}


class PetriError(Exception):
    """The root of every error that the toolkit raises on purpose."""


@dataclass(frozen=True)
class Problem:
    """One mistake in the input, and where it stands."""

    message: str
    path: KeyPath = ()
    file: str | None = None
    line: int | None = None

    def __str__(self) -> str:
        source = self.file
        if self.file and self.line:
            source = f"{self.file}:{self.line}"
        return ": ".join(filter(None, (source, describe_path(self.path), self.message)))


class InputError(PetriError):
    """A net, a file or an argument is wrong. `problems` lists every mistake that was found."""

    def __init__(self, *problems: Problem | str) -> None:
        super().__init__(*problems)
        self.problems = tuple(Problem(p) if isinstance(p, str) else p for p in problems)

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:_MOST_PROBLEMS_SHOWN]]
        hidden = self.problems[_MOST_PROBLEMS_SHOWN:]
        if hidden:
            summary = f"... and {len(hidden)} more"
            numbers = [str(problem.line) for problem in hidden if problem.line]
            if numbers:
                summary += f", in line {first_few(numbers, _MOST_LINES_LISTED)}"
            lines.append(summary)
        return "\n".join(lines)


class RunError(PetriError):
    """A run could not go on: an expression failed, or the run would never end."""


class BackendError(PetriError):
    """The back end that was asked for cannot run this net."""


class ModelWarning(UserWarning):
    """A net is valid, but probably does not mean what its author thinks.

    `simulate`, `replicate` and `compare` give it, and the message names the mend. It changes no
    result. Where the net is meant as it is, silence it:

    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore", category=ModelWarning):
    ...     pass  # run the net here
    """


def describe_path(path: KeyPath) -> str:
    """Spell a path for people: `transition 'stamp', put 2, token`. Positions count from 1."""
    parts: list[str] = []
    section: str | int = "modules"  # only a module has sections of its own
    while section == "modules" and len(path) >= 2 and path[0] in _SECTIONS:
        parts.append(f"{_SECTIONS[str(path[0])]} {path[1]!r}")
        section, path = path[0], path[2:]
    for key in path:
        if isinstance(key, int) and parts:
            parts[-1] = f"{_ITEMS.get(parts[-1], parts[-1])} {key + 1}"
        else:
            parts.append(str(key))
    return ", ".join(parts)


def suggest(word: str, known: Iterable[str], likeness: float = 0.6) -> str:
    """A sentence to append to a message: the nearest known word, or else all of them.

    A word is near if difflib finds at least this `likeness`, from 0 to 1.
    """
    choices = list(known)
    by_lower_case = {choice.lower(): choice for choice in choices}
    typed = word.lower()[:_LONGEST_WORD_COMPARED]
    nearest = difflib.get_close_matches(typed, by_lower_case, n=1, cutoff=likeness)
    if nearest:
        return f" Did you mean {by_lower_case[nearest[0]]!r}?"
    if 0 < len(choices) <= _MOST_CHOICES_SHOWN:
        return f" Choose from: {', '.join(choices)}."
    return ""


def brief(value: object) -> str:
    """A value as a message shows it, cut short if it is large."""
    shortener = reprlib.Repr()
    shortener.maxstring = 80
    return "nothing" if value is None else shortener.repr(value)


def no_such(kind: str, name: str, known: Iterable[str]) -> str:
    """The message for a name that is not among the `known` ones of its kind."""
    return f"there is no {kind} {name!r}.{suggest(str(name), known)}"


def is_count(value: object, least: int = 0) -> TypeGuard[int]:
    """Whether it is a whole number from `least` on. A truth value is none."""
    return not isinstance(value, bool) and isinstance(value, Integral) and int(value) >= least


def require_known(what: str, name: str, known: tuple[str, ...]) -> None:
    """Refuse a choice, such as a back end or a method, that is not among the `known` ones."""
    if name not in known:
        raise InputError(f"unknown {what} {name!r}.{suggest(str(name), known)}")


def counted(number: int, noun: str) -> str:
    """`1 firing`, or `1,200 firings`."""
    plural = "" if number == 1 else "s"
    return f"{number:,} {noun}{plural}"


def first_few(texts: Sequence[str], most: int) -> str:
    """`a, b, c`, or `a, b, ...` if there are more than `most`."""
    shown = ", ".join(texts[:most])
    return f"{shown}, ..." if len(texts) > most else shown


def listed(noun: str, names: Collection[str]) -> str:
    """`place 'a'`, or `9 places ('a', 'b', 'c', 'd', ...)`."""
    shown = [brief(name) for name in islice(names, _MOST_NAMES_SHOWN)]
    if len(names) == 1:
        return f"{noun} {shown[0]}"
    rest = ", ..." if len(names) > len(shown) else ""
    return f"{counted(len(names), noun)} ({', '.join(shown)}{rest})"
