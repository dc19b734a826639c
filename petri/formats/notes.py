"""Warnings about a file, gathered so that a thousand alike make one line.

Readers and writers add to one `Notes`, and `nets` gives its warnings once the work has succeeded.
"""

import warnings

from petri.errors import listed
from petri.files.text import FilePath


class Notes:
    """What a reader or a writer left out or changed, and the parts of the net that it concerns."""

    def __init__(self) -> None:
        self._names: dict[tuple[str, str], dict[str, None]] = {}

    def add(self, message: str, noun: str = "", name: str = "") -> None:
        """Note something of the whole file, or of the `noun` (such as "place") with this name."""
        names = self._names.setdefault((message, noun), {})
        if noun:
            names[name] = None

    def warn(self, path: FilePath) -> None:
        for (message, noun), names in self._names.items():
            subject = f"{listed(noun, names)}: " if names else ""
            warnings.warn(f"{path}: {subject}{message}", stacklevel=2)
