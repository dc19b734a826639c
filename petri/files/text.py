"""Text in whatever encoding it was saved, and output that appears whole or not at all.

Every reader starts from `read_bytes`, and every output goes through `replacing`.
"""

import os
import re
import secrets
import shutil
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from petri.errors import InputError, Problem, brief
from petri.files.encodings import evident_encoding, guessed_encoding

FilePath = str | os.PathLike[str]

MEGABYTE = 1_000_000
MOST_BYTES = 100 * MEGABYTE
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
ZIP_MARK = b"PK\x03\x04"
OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"
_OTHER_MARKS = {
    (ZIP_MARK, OLD_OFFICE_MARK): "a workbook or an archive, not text",
    (b"\x1f\x8b", b"7z\xbc\xaf", b"\xfd7zXZ"): "an archive. Unpack it first",
    (b"%PDF-",): "a PDF document, not text",
    (b"{\\rtf",): "rich text (RTF). Save it as plain text",
}


def file_error(path: FilePath, message: str, line: int | None = None) -> InputError:
    return InputError(Problem(message, file=str(path), line=line))


def read_bytes(path: FilePath, most: int = MOST_BYTES) -> bytes:
    """A file's content, which may be no more than `most` bytes."""
    raw = bytearray()
    try:
        with Path(path).open("rb") as file:
            while len(raw) <= most:  # in blocks, since a pipe states no size
                block = file.read(MEGABYTE)
                if not block:
                    break
                raw += block
    except (OSError, ValueError) as error:
        raise file_error(path, f"cannot read this file: {_reason(error)}.") from None
    if len(raw) > most:
        raise file_error(path, f"the file is larger than the limit of {most // MEGABYTE} MB.")
    return bytes(raw)


def read_text(path: FilePath) -> str:
    return decode(read_bytes(path), path)


def decode(
    raw: bytes,
    path: FilePath,
    encoding: str | None = None,
    words: Iterable[str] = (),
    mend: str = "save it as UTF-8",
) -> str:
    """A file's text, which may hold these `words`. Every kind of line end becomes a line feed."""
    for marks, kind in _OTHER_MARKS.items():
        if raw.startswith(marks):
            raise file_error(path, f"this is {kind}.")
    evident = evident_encoding(raw, encoding, words)
    encoding = evident or guessed_encoding(raw)
    try:
        text = raw.decode(encoding)
    except UnicodeError as error:
        start = getattr(error, "start", 0)
        cause = f"byte {raw[start]:#04x} is not {encoding} text"
        message = f"{cause}. Mend it, or {mend}."
        raise file_error(path, message, raw.count(b"\n", 0, start) + 1) from None
    if not evident and not encoding.startswith("utf"):
        message = f"{path} is not UTF-8 and was read as {encoding}. If names look wrong, {mend}."
        warnings.warn(message, stacklevel=2)
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")  # byte-order marks, DOS's end mark, padding
    return text.replace("\r\n", "\n").replace("\r", "\n")


def check_writable(path: FilePath) -> None:
    """Refuse a path that cannot be written, and say why. It creates nothing."""
    file, reason = Path(path), None
    try:
        if not file.parent.is_dir():
            reason = f"there is no folder {file.parent}"
        elif file.is_dir():
            reason = "it is a directory"
        elif file.exists() and not os.access(file, os.W_OK):
            reason = "it is read-only"
        elif not file.exists() and not os.access(file.parent, os.W_OK):
            reason = "its folder is read-only"
    except OSError as error:
        reason = _reason(error)
    if reason:
        raise file_error(path, f"cannot write this file: {reason}.")


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """Give a draft file to write to, which takes the place of `path` if all goes well."""
    check_writable(path)
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{secrets.token_hex(8)}.part"
    try:
        if Path(path).exists() and not Path(path).is_file():
            # A device or a pipe is written to, never replaced.
            yield Path(path)
            return
        try:
            yield draft
            with draft.open("rb+") as file:  # or a power cut could leave the new name empty
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise file_error(path, f"cannot write this file: {_reason(error)}.") from None
    except UnicodeEncodeError as error:
        text = brief(error.object[error.start : error.end])
        raise file_error(path, f"cannot write this file: {text} is not valid Unicode.") from None


@contextmanager
def writing(path: FilePath) -> Iterator[TextIO]:
    """Give a stream for text, which takes the place of `path` if all goes well."""
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as stream:
        yield stream


def write_text(path: FilePath, text: str) -> None:
    with writing(path) as stream:
        stream.write(text)


def format_of(path: FilePath, known: tuple[str, ...]) -> str:
    """The extension of an output file, which picks its format."""
    extension = Path(path).suffix.lower().lstrip(".")
    if extension not in known:
        choices = ", ".join(f".{name}" for name in known)
        raise file_error(path, f"the extension picks the format. Use one of: {choices}.")
    return extension


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()
