"""Warnings about a file, gathered so that a thousand alike make one line."""

import warnings
from collections.abc import Collection

from petri.errors import brief, counted
from petri.files.text import FilePath

_MOST_NAMES_SHOWN = 4


class Notes:
    """What a reader or a writer left out or changed, and the parts of the net that it concerns."""

    def __init__(self) -> None:
        self._names: dict[tuple[str, str], dict[str, None]] = {}

    def add(self, message: str, noun: str = "", name: str = "") -> None:
        names = self._names.setdefault((message, noun), {})
        if noun:
            names[name] = None

    def warn(self, path: FilePath) -> None:
        for (message, noun), names in self._names.items():
            subject = f"{listed(noun, names)}: " if names else ""
            warnings.warn(f"{path}: {subject}{message}", stacklevel=2)


def listed(noun: str, names: Collection[str]) -> str:
    """`place 'a'`, or `9 places ('a', 'b', 'c', 'd', ...)`."""
    shown = [brief(name) for name, _ in zip(names, range(_MOST_NAMES_SHOWN), strict=False)]
    if len(names) == 1:
        return f"{noun} {shown[0]}"
    rest = ", ..." if len(names) > len(shown) else ""
    return f"{counted(len(names), noun)} ({', '.join(shown)}{rest})"
