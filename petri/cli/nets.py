"""The net that a command is given, with its `--set` options applied."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

import petri
from petri.cli.support import protect_inputs
from petri.errors import InputError
from petri.files.yaml_text import YamlTree
from petri.formats.nets import read_net

NetFile = Annotated[Path, typer.Argument(metavar="NET", help="A net file, in YAML or JSON.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Override a parameter. May be repeated."),
]


def open_net(path: Path, settings: list[str] | None, output: Path | None = None) -> petri.Net:
    net, token_files = read_net(path)
    protect_inputs(output, path, *token_files)
    for name, transition in net.transitions.items():
        is_limited = any(net.places[arc.place].capacity is not None for arc in transition.put)
        if not (transition.take or transition.reset or transition.unless or is_limited):
            warnings.warn(
                f"transition {name!r} takes no token, so once enabled it fires without end.",
                stacklevel=1,
            )
    try:
        values = dict(_parse_setting(net, setting) for setting in settings or ())
        return net.with_parameters(values) if values else net
    except InputError as error:
        where = f"{path} with --set {' --set '.join(settings or ())}"
        raise InputError(*(replace(p, file=where, line=None) for p in error.problems)) from None


def _parse_setting(net: petri.Net, setting: str) -> tuple[str, Any]:
    name, equals, text = setting.partition("=")
    if not equals:
        raise InputError("write it as NAME=VALUE.")
    name = name.strip()
    if isinstance(net.parameters.get(name), str):
        return name, text
    return name, float(text) if text.strip() in ("inf", "-inf") else YamlTree(text).data
