"""Telling a text's encoding from its bytes. `text.decode` asks for evidence, and then a guess."""

import codecs
import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice

# UTF-32 comes first: its little-endian mark begins like that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_TELLTALE_ENCODINGS = ("gb18030", "big5", "cp932", "cp1252", "cp850", "mac_roman")
_SHORTEST_TELLTALE = 4  # bytes
_WESTERN = re.compile(r"[\xc0-\xff\xa0\u2013-\u201e°µ²€£§«»]*")
_CYRILLIC = re.compile(r"[\u0401-\u0457\xa0\u2013-\u201e№«»]*")
_SAMPLE = 100_000  # bytes
_LONGEST_STRETCH, _MOST_STRETCHES = 200, 500
_FOREIGN_STRETCH = re.compile(rb"[\x80-\xff][^\n]{0,%d}" % _LONGEST_STRETCH)
_FIRST_LOWER_CASE_CYRILLIC = 0xE0  # in cp1251
_LAST_KOREAN_LEAD_BYTE = 0xC8


def evident_encoding(raw: bytes, stated: str | None, words: Iterable[str]) -> str | None:
    """A byte-order mark decides, then valid UTF-8, then the user, then a word that we expect."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if raw.startswith(mark):
            return encoding
    stray_bytes, letters = _as_utf8(raw)
    is_narrow = b"\x00" not in raw.rstrip(b"\x00")
    if stated and (stray_bytes or not is_narrow):
        return stated
    # UTF-8 with a stray byte must be refused: a code page would garble all its other letters.
    if is_narrow and letters >= 2 * stray_bytes:
        return "utf-8"
    foreign = [word for word in words if not word.isascii()]
    for encoding in _TELLTALE_ENCODINGS:
        for word in foreign:
            with suppress(UnicodeError):
                spelled = word.encode(encoding)
                if len(spelled) >= _SHORTEST_TELLTALE and spelled in raw[:_SAMPLE]:
                    return encoding
    return None


def _as_utf8(raw: bytes) -> tuple[int, int]:
    """How many bytes are not UTF-8, and how many characters beyond ASCII are."""
    if raw.isascii():
        return 0, 0
    text = raw.decode("utf-8", "ignore")
    return len(raw) - len(text.encode()), len(text) - len(text.encode("ascii", "ignore"))


def guessed_encoding(raw: bytes) -> str:
    """The likeliest encoding of a text that gives no evidence of one."""
    raw = _sample(raw)
    if b"\x00" not in raw:
        usual = _usual_code_page(raw)
        if usual:
            return usual

    from charset_normalizer import from_bytes

    matches = from_bytes(raw)
    best = matches.best()
    if best is None:
        return "utf-8"  # which fails at the first bad byte, and so names its line
    # A few accented letters fit many code pages equally well: take the commonest of them.
    western = any(
        "cp1252" in match.could_be_from_charset and match.chaos <= best.chaos for match in matches
    )
    is_wide = best.encoding.startswith("utf") or best.multi_byte_usage > 0.1
    return "cp1252" if western and not is_wide else best.encoding


def _sample(raw: bytes) -> bytes:
    """Enough of a text to guess from: of a long one, the stretches that are not ASCII."""
    if len(raw) <= _SAMPLE:
        return raw
    if b"\x00" in raw[:_SAMPLE]:  # UTF-16 or UTF-32, which cannot be cut at any byte
        return raw[:_SAMPLE]
    stretches = islice(_FOREIGN_STRETCH.finditer(raw), _MOST_STRETCHES)
    return b"\n".join(_whole(stretch[0]) for stretch in stretches)


def _usual_code_page(raw: bytes) -> str | None:
    """A table has few words, and charset-normalizer needs many. Three scripts show their shape."""
    runs = re.findall(rb"[\x80-\xff]+", raw)
    foreign = b"".join(runs)
    are_lone_letters = all(len(run) <= 2 for run in runs)
    if are_lone_letters and _WESTERN.fullmatch(foreign.decode("cp1252", "replace")):
        return "cp1252"
    lower_case = sum(byte >= _FIRST_LOWER_CASE_CYRILLIC for byte in foreign)
    is_mostly_lower_case = 3 * lower_case > 2 * len(foreign)
    if is_mostly_lower_case and _CYRILLIC.fullmatch(foreign.decode("cp1251", "replace")):
        return "cp1251"
    # Korean decodes as Chinese too, but its first bytes end where half of Chinese begins.
    may_be_korean = len(set(foreign)) > 16 and max(foreign[::2]) <= _LAST_KOREAN_LEAD_BYTE
    is_chinese = "\ufffd" not in raw.decode("gb2312", "replace") and not may_be_korean
    return "gb18030" if is_chinese else None


def _whole(stretch: bytes) -> bytes:
    """A long stretch may end within a character, which would rule out the right encoding."""
    if len(stretch) <= _LONGEST_STRETCH:
        return stretch
    bytes_of_wide_characters = bytes(range(0x30, 0x100))
    return stretch.rstrip(bytes_of_wide_characters)
