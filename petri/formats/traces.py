"""Traces as CSV or JSON Lines, written firing by firing so that memory stays flat."""

import csv
import json
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TextIO

from petri.engine.results import Firing
from petri.files.text import FilePath, format_of, replacing
from petri.net.checked import CheckedNet
from petri.net.model import Net, checked


@contextmanager
def trace_writer(net: Net, path: FilePath) -> Iterator[Callable[[Firing], None]]:
    """Give a function that writes one firing. The file appears when the block ends well."""
    writer = _csv_writer if format_of(path, ("csv", "jsonl")) == "csv" else _json_lines_writer
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as stream:
        yield writer(checked(net), stream)


def _csv_writer(net: CheckedNet, stream: TextIO) -> Callable[[Firing], None]:
    columns = ["transition", "start", "end"]
    for transition in net.transitions:
        for name, place in transition.bound.items():
            columns += [f"{name}.{attribute}" for attribute in net.places[place].attributes]
        columns += map(_let_column, transition.lets)
    writer = csv.DictWriter(stream, list(dict.fromkeys(columns)), lineterminator="\n")
    writer.writeheader()

    def write(firing: Firing) -> None:
        row: dict[str, Any] = {_let_column(name): value for name, value in firing.values.items()}
        for name, token in firing.tokens.items():
            row.update((f"{name}.{attribute}", value) for attribute, value in token.items())
        row.update(transition=firing.transition, start=firing.start, end=firing.end)
        writer.writerow(row)

    return write


def _let_column(name: str) -> str:
    return "let.transition" if name == "transition" else name


def _json_lines_writer(net: CheckedNet, stream: TextIO) -> Callable[[Firing], None]:
    def write(firing: Firing) -> None:
        stream.write(to_json(firing._asdict()) + "\n")

    return write


def to_json(data: Any, indent: int | None = None) -> str:
    """Standard JSON, which has no infinities: they become the text "inf" and "-inf"."""
    try:
        return json.dumps(data, indent=indent, allow_nan=False)
    except ValueError:
        return json.dumps(_spell_infinities(data), indent=indent)


def _spell_infinities(data: Any) -> Any:
    if isinstance(data, dict):
        return {key: _spell_infinities(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_spell_infinities(value) for value in data]
    return str(data) if isinstance(data, float) and not math.isfinite(data) else data
