"""Opening and saving a net, in whichever format its file has."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from petri.files.text import FilePath
from petri.formats.net_file import read_net_file, write_net_file
from petri.net.model import Net


def load_net(path: FilePath, *, functions: Iterable[Callable[..., Any]] = ()) -> Net:
    """Read and check a net file. Its expressions may call the Python `functions` by name."""
    return read_net(path, functions)[0]


def read_net(
    path: FilePath, functions: Iterable[Callable[..., Any]] = ()
) -> tuple[Net, list[Path]]:
    """A net, and the other files that it was read from."""
    return read_net_file(path, functions)


def save_net(net: Net, path: FilePath) -> None:
    """Write a net with its tokens listed in it. The extension picks the format."""
    write_net_file(net, path)
