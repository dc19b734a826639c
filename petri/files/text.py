"""Text in whatever encoding it was saved, and output that appears whole or not at all."""

import codecs
import os
import secrets
import shutil
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from petri.errors import InputError, Problem

FilePath = str | os.PathLike[str]

# UTF-32 comes first: its little-endian mark begins like that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def file_error(path: FilePath, message: str, line: int | None = None) -> InputError:
    return InputError(Problem(message, file=str(path), line=line))


def read_text(path: FilePath) -> str:
    """Read a text file. Every kind of line end becomes a line feed."""
    try:
        raw = Path(path).read_bytes()
    except (OSError, ValueError) as error:
        raise file_error(path, f"cannot read this file: {_reason(error)}.") from None
    if raw.startswith(_WORKBOOK_MARKS):
        raise file_error(path, "this is a workbook or an archive, not text. Save it as CSV.")
    try:
        text = raw.decode(_encoding_of(raw, path))
    except UnicodeDecodeError as error:
        line = raw[: error.start].count(b"\n") + 1
        message = f"byte {raw[error.start]:#04x} is not {error.encoding} text. Save it as UTF-8."
        raise file_error(path, message, line) from None
    return text.lstrip("\ufeff").rstrip("\x1a\x00").replace("\r\n", "\n").replace("\r", "\n")


def _encoding_of(raw: bytes, path: FilePath) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if raw.startswith(mark):
            return encoding
    if b"\x00" not in raw.rstrip(b"\x00") and _is_mostly_utf8(raw):
        return "utf-8"

    from charset_normalizer import from_bytes

    matches = from_bytes(raw)
    best = matches.best()
    if best is None:
        return "utf-8"  # which fails at the first bad byte, and so names its line
    if best.encoding.startswith("utf"):
        return best.encoding
    # A few accented letters fit many code pages equally well: take the commonest of them.
    western = any(
        "cp1252" in match.could_be_from_charset and match.chaos <= best.chaos for match in matches
    )
    encoding = "cp1252" if western and not best.multi_byte_usage > 0.1 else best.encoding
    warnings.warn(
        f"{path} is not UTF-8 and was read as {encoding}. If names look wrong, save it as UTF-8.",
        stacklevel=2,
    )
    return encoding


def _is_mostly_utf8(raw: bytes) -> bool:
    """UTF-8 with a stray byte must be refused: a code page would garble all its other letters."""
    text = raw.decode("utf-8", "ignore")
    stray_bytes = len(raw) - len(text.encode())
    return len(text) - len(text.encode("ascii", "ignore")) >= 2 * stray_bytes


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """Give a draft file to write to, which takes the place of `path` if all goes well."""
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{secrets.token_hex(8)}.part"
    try:
        if Path(path).exists() and not Path(path).is_file():
            # A device or a pipe is written to, never replaced.
            yield Path(path)
            return
        try:
            yield draft
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise file_error(path, f"cannot write this file: {_reason(error)}.") from None


def write_text(path: FilePath, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="")


def format_of(path: FilePath, known: tuple[str, ...]) -> str:
    """The extension of an output file, which picks its format."""
    extension = Path(path).suffix.lower().lstrip(".")
    if extension not in known:
        choices = ", ".join(f".{name}" for name in known)
        raise file_error(path, f"the extension picks the format. Use one of: {choices}.")
    return extension


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()
