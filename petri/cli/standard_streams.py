"""The standard streams of a command, which may be closed, full, or a pipe that nobody reads.

`app.py` runs every subcommand inside `guarded_streams`. A stream that fails does not stop the work,
so that the files which a command was asked for are still written.
"""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_CANNOT_WRITE = 2
_BROKEN_PIPE = 141  # as shells report an end by SIGPIPE


class _Outlet(io.RawIOBase):
    """Passes bytes on to a stream's file. After a failure it drops them, and keeps the error."""

    def __init__(self, file: Any) -> None:
        self._file = file
        self.error: OSError | None = None

    def write(self, data: Any) -> int | None:
        if self.error is None:
            try:
                written: int | None = self._file.write(data)
                return written
            except OSError as error:
                self.error = error
        return len(data)

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return int(self._file.fileno())

    def isatty(self) -> bool:
        return bool(self._file.isatty())


@contextmanager
def guarded_streams() -> Iterator[None]:
    """If standard output could not be written, exit: with one line, or for a pipe with none."""
    _open_closed_streams()
    _guard("stderr")
    output = _guard("stdout")
    try:
        yield
    except SystemExit:
        sys.stdout.flush()
        if output is None or output.error is None:
            raise
        if isinstance(output.error, BrokenPipeError):
            sys.exit(_BROKEN_PIPE)
        reason = str(output.error.strerror).lower()
        print(f"cannot write the standard output: {reason}.", file=sys.stderr)
        sys.exit(_CANNOT_WRITE)


def is_output_delivered() -> bool:
    """Whether standard output is the process's own, and has taken all that was printed."""
    sys.stdout.flush()
    outlet = getattr(getattr(sys.stdout, "buffer", None), "raw", None)
    return isinstance(outlet, _Outlet) and outlet.error is None


def _open_closed_streams() -> None:
    """Or the next file to be opened would take a stream's number, and receive its text."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            number = os.open(os.devnull, os.O_RDWR)
            os.set_inheritable(number, True)  # for worker processes
            setattr(sys, name, os.fdopen(number, mode, errors="backslashreplace", closefd=False))


def _guard(name: str) -> _Outlet | None:
    """Put an `_Outlet` under a stream, unless the caller has put in a stream of their own."""
    stream = getattr(sys, name)
    if not isinstance(stream, io.TextIOWrapper):
        return None
    stream.reconfigure(errors="backslashreplace")
    if stream is not getattr(sys, f"__{name}__"):
        return None
    outlet = _Outlet(getattr(stream.buffer, "raw", stream.buffer))
    guarded = io.TextIOWrapper(
        io.BufferedWriter(outlet),
        stream.encoding,
        stream.errors,
        line_buffering=bool(stream.line_buffering or stream.write_through),
    )
    setattr(sys, name, guarded)
    return outlet
