"""Opening and saving a net, in whichever format its file has.

`load_net` and `save_net` only pick the format, and pass on the notes of its reader or writer.
"""

import gc
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from petri.errors import InputError, brief
from petri.files.text import FilePath, file_error, format_of
from petri.formats.dialects import Dialect, check_dialect
from petri.formats.net_file import read_net_file, write_net_file
from petri.formats.notes import Notes
from petri.formats.parameter_names import meant_parameter
from petri.net.model import Net, checked

SAVED_FORMATS = ("yaml", "yml", "json", "pnml")
_XML_EXTENSIONS = (".pnml", ".xml")
_UNREAD_FORMATS = {
    ".ndr": "a drawing of TINA's editor. Convert it to .net or PNML with TINA's ndrio.",
    ".lola": "a net in LoLA's format, which cannot be read. Convert it to PNML.",
}
_BYTE_ORDER_MARKS_AND_SPACE = b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n"


def load_net(
    path: FilePath,
    *,
    functions: Iterable[Callable[..., Any]] = (),
    dialect: Dialect | None = None,
    parameters: Mapping[str, Any] | None = None,
) -> Net:
    """Read and check a net in YAML, JSON, PNML, TINA's `.net` or GreatSPN's `.pnpro` format.

    Whatever another tool's file says that the net cannot express is named in a warning.

    Args:
        path: The file. Its extension, or a `<` at its beginning, tells the format.
        functions: Python functions that the net's expressions may call by name.
        dialect: The tool that wrote a PNML file: "prom", "pm4py", "pipe" (4 or 5) or "pipe2".
            It matters only where these mean different things by the same XML. Without it, the
            file's own marks decide, and a warning says which reading was taken.
        parameters: Values in place of the file's, as `--set` gives them. A GreatSPN net needs one
            for each template that its file leaves open.

    Example:
        net = petri.load_net("mined.pnml", dialect="prom")
        net = petri.load_net("kanban.pnpro", parameters={"N": 2})
    """
    if parameters is not None and not isinstance(parameters, Mapping):
        raise InputError(f"parameters must map names to values, not be {brief(parameters)}.")
    net, _ = read_net(path, functions, dialect, parameters, needs_values=True)
    if not parameters:
        return net
    known = checked(net).parameters
    return net.with_parameters(
        {meant_parameter(name, known): value for name, value in parameters.items()}
    )


@contextmanager
def _without_collecting() -> Iterator[None]:
    """A large net is many objects that all stay, which the collector would search many times."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_collecting()
def read_net(
    path: FilePath,
    functions: Iterable[Callable[..., Any]] = (),
    dialect: Dialect | None = None,
    values: Mapping[str, Any] | None = None,
    *,
    needs_values: bool = False,
) -> tuple[Net, list[Path]]:
    """A net, and the other files that it was read from.

    Only a GreatSPN project looks at `values`, since it may be no whole net without them. Unless
    the caller `needs_values`, a number stands in for each that is missing, with a note.
    """
    check_dialect(dialect)
    extension = Path(path).suffix.lower()
    if extension in _UNREAD_FORMATS:
        raise file_error(path, f"this is {_UNREAD_FORMATS[extension]}")
    is_xml = extension in _XML_EXTENSIONS or _begins_like_xml(path)
    if not is_xml and extension not in (".net", ".pnpro"):
        return read_net_file(path, functions)
    notes = Notes()
    try:
        if extension == ".pnpro":
            from petri.formats.greatspn.project import read_project

            net = read_project(path, functions, values or {}, notes, needs_values=needs_values)
        elif is_xml:
            from petri.formats.pnml.reading import read_pnml

            net = read_pnml(path, functions, dialect, notes)
        else:
            from petri.formats.tina import read_tina

            net = read_tina(path, notes).to_net(functions)
    except InputError as error:
        raise InputError(*(replace(p, file=str(path)) for p in error.problems)) from None
    notes.warn(path)
    return net, []


@_without_collecting()
def save_net(net: Net, path: FilePath) -> None:
    """Write a net with its tokens listed in it. The extension picks YAML, JSON or PNML."""
    if format_of(path, SAVED_FORMATS) != "pnml":
        write_net_file(net, path)
        return
    from petri.formats.pnml.writing import write_pnml

    notes = Notes()
    write_pnml(net, path, notes)
    notes.warn(path)


def _begins_like_xml(path: FilePath) -> bool:
    with suppress(OSError, ValueError):  # the reader says what is wrong
        if Path(path).is_file():  # a pipe can be read only once
            with Path(path).open("rb") as file:
                beginning = file.read(256).lstrip(_BYTE_ORDER_MARKS_AND_SPACE)
            return beginning.startswith(b"<") and not beginning.startswith(b"<<")  # YAML's merge
    return False
