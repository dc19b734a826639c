"""XML from someone else: parsed without entities or outside references, read without namespaces.

This is the first step of reading PNML or a GreatSPN project. The other steps use its helpers to get
at labels and numbers, and to name the line of a mistake.
"""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from lxml import etree

from petri.errors import InputError, brief
from petri.files.text import MEGABYTE, ZIP_MARK, FilePath, decode, read_bytes
from petri.formats.flat_net import mistake

Element: TypeAlias = etree._Element

MOST_BYTES = 250 * MEGABYTE

_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding\s*=\s*["']([\w.:-]+)""")
_DECLARATION = re.compile(r"\A(\s*)<\?xml\s[^>]*\?>")
_DOCTYPE = re.compile(r"(?:\s|<\?.*?\?>|<!--.*?-->)*+(<!DOCTYPE)\s*([^\s\[>]*)\s*(>?)", re.DOTALL)
_WESTERN = ("iso-8859-1", "latin1", "ascii", "us-ascii", "windows-1252", "cp1252")
_ARCHIVE_MARKS = (b"\x1f\x8b", ZIP_MARK)
_INCLUDES = ("{http://www.w3.org/2001/XInclude}*", "{http://www.w3.org/2003/XInclude}*")
_OTHER_ROOTS = {
    "document": "a PNEditor file (.pflow), not PNML. Export it from PNEditor as PNML.",
    "workspaceElements": "a CPN Tools model, not PNML. Its ML inscriptions cannot be read.",
    "project": "a GreatSPN project, not PNML. Give the file the extension .pnpro.",
    "Snoopy": "a Snoopy file, not PNML. Export it from Snoopy as PNML.",
    "TPN": "a Roméo file, not PNML.",
    "definitions": "a BPMN model, not a Petri net. Convert it to PNML first, as pm4py can.",
    "log": "an event log (XES), not a Petri net.",
    "html": "a web page, not PNML. Download the raw file.",
}


class XmlFormat(NamedTuple):
    """What a file should hold: its name in messages, and its roots, with the usual one first."""

    name: str
    roots: tuple[str, ...]


PNML = XmlFormat("PNML", ("pnml", "net", "module"))


def parse_xml(path: FilePath, expected: XmlFormat) -> Element:
    """The root of a file."""
    text = _decode(path, expected)
    if not text.strip():
        raise mistake(f"the file is empty. It should hold {expected.name}.")
    _refuse_entities(text, expected)
    parser = etree.XMLParser(
        encoding="utf-8",
        resolve_entities=False,
        no_network=True,
        load_dtd=False,
        huge_tree=True,  # long sums nest deeply, and a tool-specific section may be large
        remove_comments=True,
        remove_pis=True,
        remove_blank_text=True,
        collect_ids=False,
    )
    body = _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), text)
    try:
        root = etree.fromstring(body.encode(errors="replace"), parser)
    except etree.XMLSyntaxError as error:
        raise _syntax_mistake(text, error, expected) from None
    _refuse_other_format(tag(root), expected)
    if tag(root) not in expected.roots:
        roots = f"its root is <{tag(root)}>, not <{expected.roots[0]}>"
        raise problem(root, f"this is XML, but not {expected.name}: {roots}.")
    include = next(root.iter(*_INCLUDES), None)
    if include is not None:
        raise problem(include, "an XInclude refers to an outside file. Put its content here.")
    return root


def _refuse_entities(text: str, expected: XmlFormat) -> None:
    """Only a DOCTYPE can declare entities, so the parser never meets one that it could expand."""
    doctype = _DOCTYPE.match(text)
    if doctype is None:
        return
    _, root_name, closing_bracket = doctype.groups()
    if closing_bracket:  # a bare <!DOCTYPE pnml> declares nothing
        return
    _refuse_other_format(root_name, expected)
    raise mistake(
        "the DOCTYPE declares XML entities or refers to an outside file, and neither is "
        f"read, for safety. Remove it, as {expected.name} needs no DOCTYPE.",
        text.count("\n", 0, doctype.start(1)) + 1,
    )


def _decode(path: FilePath, expected: XmlFormat) -> str:
    raw = read_bytes(path, MOST_BYTES)
    if raw.startswith(_ARCHIVE_MARKS):
        raise mistake(f"this is an archive, not {expected.name}. Unpack it first.")
    declared = _DECLARED_ENCODING.match(raw)
    encoding = declared[1].decode().lower() if declared else "utf-8"
    if not encoding.startswith("utf"):
        candidates = [encoding]
        if encoding in _WESTERN:  # some tools declare a western code page whatever they write
            candidates = ["utf-8", "cp1252", encoding]
        for candidate in candidates:
            with suppress(UnicodeError, LookupError):
                return raw.decode(candidate).rstrip("\x1a\x00")
    return decode(raw, path)


def _refuse_other_format(root: str, expected: XmlFormat) -> None:
    if expected == PNML and root in _OTHER_ROOTS:
        raise mistake(f"this is {_OTHER_ROOTS[root]}")


def _syntax_mistake(text: str, error: etree.XMLSyntaxError, expected: XmlFormat) -> InputError:
    if not text.lstrip().startswith("<"):
        return mistake(f"this is not XML, so it is not {expected.name}. Is the extension right?", 1)
    last_line = text.rstrip().count("\n") + 1
    cause = re.sub(r"(, use XML_PARSE_HUGE option)?\s*, line \d+, column \d+$", "", str(error.msg))
    root = expected.roots[0]
    if (error.lineno or 0) >= last_line and not re.search(rf"</(\w+:)?{root}\s*>", text):
        message = f"the file is cut off before its </{root}>. Save or fetch it again."
        return mistake(message, last_line)
    return mistake(f"not valid XML: {cause.strip()}.", error.lineno)


def problem(element: Element, message: str) -> InputError:
    return mistake(message, line_of(element))


def line_of(element: Element) -> int | None:
    return element.sourceline  # type: ignore[return-value]


def tag(element: Element) -> str:
    return _without_namespace(element.tag)


@lru_cache(maxsize=1024)
def _without_namespace(name: str) -> str:
    return name.rpartition("}")[2]


def children(element: Element | None, name: str) -> Iterator[Element]:
    if element is None:
        return iter(())
    return (part for part in element if tag(part) == name)


def child(element: Element | None, name: str) -> Element | None:
    if element is None:
        return None
    for part in element:
        if _without_namespace(part.tag) == name:  # hot path, so `tag` is spelled out
            return part
    return None


def attribute(element: Element, name: str) -> str:
    value = element.get(name)
    if value is None or not value.strip():
        raise problem(element, f"<{tag(element)}> lacks its {name!r}.")
    return value


def text_of(label: Element | None) -> str:
    """What a label says: in <text>, <value> or <token><value>, in an attribute `value`, or bare."""
    if label is None:
        return ""
    while len(label):
        holder = _holder_of_text(label)
        if holder is None:
            break
        label = holder
    return (label.get("value") or label.text or "").strip()


def _holder_of_text(label: Element) -> Element | None:
    """The child that a label's text stands in, if it has one."""
    for part in label:
        if tag(part) in ("text", "value") and (part.text or len(part)):
            return part
    # Several tokens with values would be coloured ones, not a count.
    tokens = list(children(label, "token"))
    if len(tokens) == 1 and len(tokens[0]):
        return tokens[0]
    return None


def label_of(element: Element, name: str) -> str:
    return text_of(child(element, name))


def one_line(name: str) -> str:
    return " ".join(filter(None, (line.strip() for line in name.splitlines())))


def to_count(text: str) -> int | None:
    match = re.fullmatch(r"\+?(\d{1,18})(\.0+)?", text.strip())
    return int(match[1]) if match else None


def count_in(element: Element, text: str, what: str) -> int:
    count = to_count(text)
    if count is None:
        raise problem(element, f"{what} must be a whole number from 0 on, not {brief(text)}.")
    return count


def to_number(text: str | None) -> float | None:
    try:
        number = float(text or "")
    except ValueError:
        return None
    return number if math.isfinite(number) else None
