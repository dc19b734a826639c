"""A bin as one code, such as 01-039-12-1 or STC03-B-012-06-D2.

`bin_columns` and `schedule_file` read codes through `BinCodes`, in the usual form or by a pattern.
"""

import re
import unicodedata
from collections.abc import Mapping

from asrs_models.bins import Bin
from asrs_models.files.vocabulary import NUMBERED_WORDS
from petri.errors import InputError, brief, require_known
from petri.files.cells import CellError, Row

PARTS = ("rack", "aisle", "side", "column", "tier", "depth")

_LONGEST_CODE = 60
_LONGEST_PATTERN = 200
_MOST_WILDCARDS = 3
_WILDCARDS = {"*": ".*", "?": "."}
_EXAMPLE = "{aisle}-{side}-{column}-{tier}-{depth}"
_OTHER_FORMS = f"State another form as in --bin-pattern '{_EXAMPLE}'."
_PIECE = re.compile(r"\{(\w+)(?::0?([1-9])d?)?\}|(.)", re.DOTALL)
_USUAL = re.compile(
    r"(?P<rack>\d{1,9})([-./_ ])(?P<column>\d{1,9})\2(?P<tier>\d{1,9})(\2(?P<depth>\d{1,9}|[fb]))?",
    re.IGNORECASE,
)
_DASHES = dict.fromkeys(range(0x2010, 0x2016), "-")


class BinCodes:
    """Reads the codes of one pattern. With none, a code is rack-column-tier-depth."""

    def __init__(self, pattern: str | None, needs_depth: bool = False) -> None:
        self._expression = _USUAL if pattern is None else _compile(pattern)
        self._form, self._needs_depth = pattern or "rack-column-tier-depth", needs_depth

    def fits(self, code: str) -> bool:
        return bool(self._parts(code))

    def read(self, row: Row, column: str) -> Bin | None:
        if not row.has(column):
            return None
        code = row.text(column)
        parts = self._parts(code)
        if not parts:
            advice = pattern_for_path(code) or _OTHER_FORMS
            raise CellError(f"{column} must be {self._form}, not {brief(code)}. {advice}")
        if self._needs_depth and "depth" not in parts:
            raise CellError(
                f"{column} names no depth, but the racks are double-deep. {self.advice()} "
                "For single-deep racks, set 'rack: {depth: 1}' in the warehouse file."
            )
        return bin_of({name: part_number(name, text) for name, text in parts.items()})

    def advice(self) -> str:
        return f"Codes are read as {self._form}. {_OTHER_FORMS}"

    def _parts(self, code: str) -> dict[str, str]:
        """The text of each part that a code has. Empty if the code does not fit."""
        if not code.isascii():
            code = unicodedata.normalize("NFKC", code).translate(_DASHES)
        if len(code) > _LONGEST_CODE:
            return {}
        found = self._expression.fullmatch(code)
        if not found:
            return {}
        return {name: text for name, text in found.groupdict().items() if text}


def pattern_for_path(code: str) -> str | None:
    """The advice for a usual code at the end of a path, such as WH/Stock/1-10-4."""
    _, slash, end = code.rpartition("/")
    found = _USUAL.fullmatch(end)
    if not slash or not found:
        return None
    separator = found[2]
    parts = separator.join(f"{{{name}}}" for name in Bin._fields if found[name])
    return f"To read the end of {brief(code)} as the bin, give --bin-pattern '*/{parts}'."


def part_number(name: str, text: str) -> int:
    """Sides and depths have words. Other parts may count in letters, from A."""
    if text.isdecimal():
        return int(text)
    word = text.casefold()
    if name not in NUMBERED_WORDS:
        if len(word) == 1 and "a" <= word <= "z":
            return ord(word) - ord("a") + 1
        raise CellError(f"{name} must be a number or one letter, not {brief(text)}.")
    for number, words in enumerate(NUMBERED_WORDS[name], start=1):
        if word in words:
            return number
    usual = " or ".join(words[0].upper() for words in NUMBERED_WORDS[name])
    raise CellError(f"{name} must be 1 or 2, or {usual}, not {brief(text)}.")


def bin_of(parts: Mapping[str, int]) -> Bin:
    """Beside an aisle, a rack may be counted through the warehouse or within that aisle."""
    aisle, side = parts.get("aisle"), parts.get("side")
    rack = parts["rack"] if "rack" in parts else parts["side"]
    if aisle is not None and ("rack" not in parts or (rack + 1) // 2 != aisle):
        if rack not in (1, 2):
            what = "rack" if "rack" in parts else "side"
            raise CellError(f"aisle {aisle} has no {what} {rack}: it has the sides 1 and 2.")
        rack += 2 * (aisle - 1)
    if side is not None and (rack - side) % 2:
        raise CellError(
            f"rack {rack} is not on side {side}: odd racks are on side 1. "
            "If that number is the aisle, say so with --column aisle=HEADING."
        )
    return Bin(rack, parts["column"], parts["tier"], parts.get("depth", 1))


def _compile(pattern: str) -> re.Pattern[str]:
    """A user's pattern as a regular expression, with a group for each part of the bin."""
    is_short = isinstance(pattern, str) and len(pattern) <= _LONGEST_PATTERN
    if not is_short or pattern.count("*") > _MOST_WILDCARDS:
        limits = f"{_LONGEST_PATTERN} characters and {_MOST_WILDCARDS} stars"
        raise InputError(f"a bin pattern is text of at most {limits}, not {brief(pattern)}.")
    pieces = _PIECE.findall(pattern)
    names = [name for name, _, _ in pieces if name]
    for name in names:
        require_known("part of a bin pattern", name, PARTS)
    has_rack = "rack" in names or "side" in names
    if not (has_rack and {"column", "tier"} <= set(names)) or len(set(names)) < len(names):
        raise InputError(
            f"the bin pattern {pattern!r} needs {{column}}, {{tier}}, and {{rack}} or {{side}}, "
            f"each once, as in '{_EXAMPLE}'."
        )
    expression, is_open_ended = "", False
    for name, width, sign in pieces:
        if sign:
            expression += _WILDCARDS.get(sign) or re.escape(sign)
        elif width:
            expression += rf"(?P<{name}>\w{{{width}}})"
        else:
            # Digits are never split between two parts by guess: packed codes need widths.
            letters = r"[^\W\d_]{1,6}" if name in NUMBERED_WORDS else "[a-z]"
            start = r"(?<!\d)" if is_open_ended else ""
            expression += rf"(?P<{name}>{start}\d{{1,9}}|{letters})"
        is_open_ended = sign == "*" or not (sign or width)
    return re.compile(expression, re.IGNORECASE)
