"""YAML and JSON documents, whose mistakes are reported with their file and line.

Net files and warehouse files are read and written here. The caller builds its model from the data.
"""

import json
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from petri.errors import InputError, Problem
from petri.files.text import FilePath, file_error, format_of, read_text, write_text
from petri.files.yaml_text import MOST_NESTING, YamlTree, to_yaml

Model = TypeVar("Model")

MOST_ITEMS = 5_000_000


def read_document(
    path: FilePath,
    build: Callable[[dict[str, Any]], Model],
    *,
    remarks: Callable[[Model, dict[str, Any]], Iterable[Problem]] = lambda *_: (),
    decimal_commas: bool = False,
) -> Model:
    """Read a document and hand it to `build`, whose input errors gain their file and line.

    So do the `remarks` on the model and its data, which become warnings. With `decimal_commas`,
    `{width: 1,5}` holds the text `1,5`.
    """
    text = read_text(path)
    if text.count("\n") + text.count(",") > MOST_ITEMS:  # counted before they cost time
        message = f"the file has more than {MOST_ITEMS:,} lines and commas"
        raise file_error(path, f"{message}. Put long lists of tokens in a token file.")
    tree: YamlTree | None = None
    try:
        if Path(path).suffix.lower() == ".json":
            data = _parse_json(text)
        else:
            tree = YamlTree(text, decimal_commas)
            data = tree.data
        if not isinstance(data, dict):
            found = "is empty" if data is None else "holds no keys"
            raise InputError(
                f"the file {found}. It should be YAML or JSON with 'key: value' lines."
            )
        model = build(data)
    except InputError as error:
        raise InputError(*_located(error.problems, path, text, tree)) from None
    for remark in _located(list(remarks(model, data)), path, text, tree):
        warnings.warn(str(remark), stacklevel=3)
    return model


def write_document(data: Mapping[str, Any], path: FilePath) -> None:
    if format_of(path, ("yaml", "yml", "json")) == "json":
        write_text(path, json.dumps(data, indent=2, ensure_ascii=False) + "\n")
    else:
        write_text(path, to_yaml(data))


def _located(
    problems: Sequence[Problem], path: FilePath, text: str, tree: YamlTree | None
) -> list[Problem]:
    """The problems, each with the file and the line that its path leads to."""
    if tree is None and any(problem.path for problem in problems):
        # JSON is YAML too, and only the YAML parser knows lines.
        with suppress(InputError):
            tree = YamlTree(text)
    return [_locate(problem, path, tree) for problem in problems]


def _locate(problem: Problem, path: FilePath, tree: YamlTree | None) -> Problem:
    if problem.file:
        return problem
    line = problem.line
    if not line and tree:
        line = tree.line_of(problem.path)
    return replace(problem, file=str(path), line=line)


def _parse_json(text: str) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        mapping = dict(pairs)
        if len(mapping) < len(pairs):
            YamlTree(text)  # raises with the key and its lines
            raise InputError("a key is repeated.")
        return mapping

    try:
        data = json.loads(text, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(Problem(f"not valid JSON: {error.msg}.", line=error.lineno)) from None
    except (RecursionError, ValueError):
        raise InputError("not valid JSON: it nests too deeply or holds a huge number.") from None
    _check_nesting(data)
    return data


def _check_nesting(data: Any) -> None:
    level = [data]
    for _ in range(MOST_NESTING + 1):
        below: list[Any] = []
        for value in level:
            if isinstance(value, dict):
                below += value.values()
            elif isinstance(value, list):
                below += value
        level = below
    if level:
        raise InputError(f"nested more than {MOST_NESTING} levels deep.")
