"""What subcommands share: options, progress, checks of outputs, JSON and plain tables."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from time import monotonic
from typing import Annotated, Any

import typer
from rich.cells import cell_len

from petri.errors import InputError, RunError
from petri.files.json_text import to_json
from petri.files.text import check_writable, file_error, format_of

_SECONDS_BETWEEN_LINES = 5

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Jobs = Annotated[int | None, typer.Option(metavar="J", help="Cores to use. Default: all.")]
Cluster = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Work on a Dask scheduler's workers.")
]


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[..., None]]:
    """Give `show(done, total, note="")`, which reports on standard error. `total` may be None.

    A terminal gets a bar that vanishes at the end. A log gets a line every few seconds.
    """
    if not sys.stderr.isatty():
        yield _progress_lines(title)
        return
    from rich.console import Console
    from rich.progress import Progress, TextColumn

    columns = (*Progress.get_default_columns(), TextColumn("{task.fields[note]}", markup=False))
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(title, total=None, note="")
        yield lambda done, total, note="": bar.update(task, completed=done, total=total, note=note)


def _progress_lines(title: str) -> Callable[..., None]:
    last = monotonic()

    def show(done: float, total: float | None, note: str = "") -> None:
        nonlocal last
        if monotonic() - last >= _SECONDS_BETWEEN_LINES:
            last = monotonic()
            share = f"{done / total:.0%}" if total else f"{done:,}"
            parts = (share, note) if done or total else (note,)
            print(f"{title}: {'  '.join(parts)}".rstrip(), file=sys.stderr, flush=True)

    return show


def protect_inputs(output: Path | None, *inputs: Path | None) -> None:
    """Refuse an output that would overwrite one of the inputs."""
    for path in inputs:
        if output and path and _is_same_file(output, path):
            raise file_error(output, "this is also an input. Write to another file.")


def keep_apart(*outputs: Path | None) -> None:
    """Refuse two outputs that are one file."""
    for first, second in combinations(filter(None, outputs), 2):
        if os.path.realpath(first) == os.path.realpath(second) or _is_same_file(first, second):
            raise file_error(second, "another output is written there too. Name two files.")


def _is_same_file(output: Path, other: Path) -> bool:
    """Writing follows the real path, which may exist although `missing/../name` does not."""
    try:
        return Path(os.path.realpath(output)).samefile(other)
    except (OSError, ValueError):
        return False


def check_output(output: Path | None, formats: tuple[str, ...], *inputs: Path | None) -> None:
    """Refuse a bad output before the work, not after it."""
    if output:
        protect_inputs(output, *inputs)
        format_of(output, formats)
        check_writable(output)


def check_table_size(output: Path | None, records: int, columns: int) -> None:
    """Refuse a workbook that would be too large before the work, not after it."""
    if output and output.suffix.lower() == ".xlsx":
        from petri.files.workbook_writing import check_sheet_size

        check_sheet_size(output, records + 1, columns)


@contextmanager
def about(path: Path | str) -> Iterator[None]:
    """Name a file in the errors that name none."""
    try:
        yield
    except InputError as error:
        raise InputError(*(replace(p, file=p.file or str(path)) for p in error.problems)) from None
    except RunError as error:
        raise RunError(f"{path}: {error}") from None


def print_json(data: Any) -> None:
    print(to_json(data, indent=2))


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], names: Sequence[int] = (0,)
) -> None:
    """Aligned columns that are never wrapped or cut. Those in `names` are aligned left."""
    lines = [header, *rows]
    widths = [max(cell_len(line[column]) for line in lines) for column in range(len(header))]
    rule = ["-" * width for width in widths]
    lines.insert(1, rule)
    for line in lines:
        cells = []
        for column, (cell, width) in enumerate(zip(line, widths, strict=True)):
            padding = " " * (width - cell_len(cell))
            cells.append(cell + padding if column in names else padding + cell)
        print("  ".join(cells).rstrip())
