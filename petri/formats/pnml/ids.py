"""The ids of a PNML file that we write, made from the names of the nodes.

They stay close to the names, as some tools show only the id. `skeleton` and `writing` use them.
"""

import re
import unicodedata
from functools import cache

from lxml import etree

_LETTERS = "A-Za-z_\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0386\u0388-\u1fff\u3041-\ud7a3"
_NOT_IN_ID = re.compile(f"[^{_LETTERS}0-9.-]+")
_NAME_SCHEMA = """
    <schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="id" type="NCName"/></schema>
"""


class Ids:
    """Hands out ids, each only once.

    The grammar's ids have only the letters that Unicode had in 1998. Without `is_standard`, later
    ones stay, as they do in some stored files.
    """

    def __init__(self, taken: tuple[str, ...] = (), *, is_standard: bool = True) -> None:
        self._uses = dict.fromkeys(taken, 1)
        self._is_standard = is_standard

    def new(self, name: str, initial: str = "") -> str:
        """`initial` goes before a name that cannot begin an id."""
        stem = name
        if _NOT_IN_ID.search(stem):
            stem = _NOT_IN_ID.sub("_", stem).strip("_")
        if not re.match(f"[{_LETTERS}]", stem):
            stem = initial + stem
        if self._is_standard and not stem.isascii():
            stem = "".join(map(_standard_letter, stem))
            if not _is_xml_name(stem[0]):
                stem = initial + stem
        id_ = stem
        while id_ in self._uses:
            self._uses[stem] += 1
            id_ = f"{stem}_{self._uses[stem]}"
        self._uses[id_] = 1
        return id_


def _standard_letter(letter: str) -> str:
    """The letter, or else the same without its accent, or else an underscore."""
    without_accent = unicodedata.normalize("NFKD", letter)[0]
    for candidate in (letter, without_accent):
        if not candidate.isspace() and _is_xml_name(f"_{candidate}"):
            return candidate
    return "_"


@cache
def _is_xml_name(text: str) -> bool:
    element = etree.Element("id")
    element.text = text
    return _name_schema().validate(element)


@cache
def _name_schema() -> etree.XMLSchema:
    return etree.XMLSchema(etree.fromstring(_NAME_SCHEMA))
