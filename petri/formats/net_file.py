"""The net file, in YAML or JSON, and its JSON Schema."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from petri.errors import InputError, Problem
from petri.files.documents import read_document, write_document
from petri.files.records import Record
from petri.files.text import FilePath
from petri.net.model import Net, checked
from petri.net.parts import InhibitorArc, InputArc, OutputArc
from petri.net.tokens import TokenFolder

_ARCS = (InputArc, InhibitorArc, OutputArc)


def read_net_file(
    path: FilePath, functions: Iterable[Callable[..., Any]] = ()
) -> tuple[Net, list[Path]]:
    """A net, and the token files that it names."""
    folder = TokenFolder(Path(path).parent)

    def build(data: dict[str, Any]) -> Net:
        if "functions" in data:
            message = "a file cannot hold functions. Pass them to load_net() from Python."
            raise InputError(Problem(message, ("functions",)))
        data.pop("$schema", None)
        named = {function.__name__: function for function in functions}
        return Net.model_validate(
            {"name": Path(path).stem, **data, "functions": named},
            context=folder,
        )

    return read_document(path, build), folder.opened


def write_net_file(net: Net, path: FilePath) -> None:
    """Write a net file with its tokens listed in it. The extension picks YAML or JSON."""
    write_document(net_document(net), path)


def net_document(net: Net) -> dict[str, Any]:
    checked(net)  # refuses what is not a net
    return {"format": net.format, "name": net.name, **_to_data(net)}


def _to_data(value: Any) -> Any:
    """Plain data without the keys that have their default."""
    if isinstance(value, Record):
        data = {
            field.alias or name: _to_data(item)
            for name, field in type(value).model_fields.items()
            if not field.exclude and not _is_default(item := getattr(value, name), field.default)
        }
        return value.place if isinstance(value, _ARCS) and len(data) == 1 else data
    if isinstance(value, Mapping):
        return {key: _to_data(item) for key, item in value.items()}
    return [_to_data(item) for item in value] if isinstance(value, tuple) else value


def _is_default(value: object, default: object) -> bool:
    return type(value) is type(default) and value == default


class _WithoutEmptyDefaults(GenerateJsonSchema):
    ignored_warning_kinds = {"skipped-choice", "non-serializable-default"}  # noqa: RUF012


def net_schema() -> dict[str, Any]:
    """The JSON Schema of a net file, with which editors complete and check keys."""
    schema = Net.model_json_schema(schema_generator=_WithoutEmptyDefaults)
    parts = schema["$defs"]
    for name, part in parts.items():
        is_arc = name in [arc.__name__ for arc in _ARCS]
        part["type"] = ["object", "string" if is_arc else "null"]
    for arcs in parts["Transition"]["properties"].values():
        if arcs.get("type") == "array":
            item = arcs.pop("items")
            arcs["anyOf"] = [{"type": arcs.pop("type"), "items": item}, item]
    schema["properties"]["$schema"] = {"type": "string"}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}
