"""The net that a subcommand is given: its argument and options, and `open_net`, which reads it."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

import petri
from petri.cli.support import keep_apart, protect_inputs
from petri.errors import InputError
from petri.files.yaml_text import YamlTree, plain_value
from petri.formats.dialects import Dialect
from petri.formats.nets import read_net
from petri.formats.parameter_names import meant_parameter
from petri.net import pitfalls
from petri.net.model import checked

INFINITIES = ("inf", "-inf")  # as users type them. YAML would take them for text.

NetFile = Annotated[
    Path,
    typer.Argument(metavar="NET", help="A net: YAML, JSON, PNML, TINA's .net, GreatSPN's .pnpro."),
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Override a parameter. May be repeated."),
]
NetDialect = Annotated[
    Dialect | None,
    typer.Option(help="The tool that wrote a PNML file which can be read two ways."),
]


def open_net(
    path: Path,
    settings: list[str] | None,
    *outputs: Path | None,
    dialect: Dialect | None,
    vary: list[str] | None = None,
    needs_values: bool = True,
) -> petri.Net:
    """Read a net, and apply its `--set` options.

    None of the command's `outputs` may be the net's file, a file that it names, or another output.

    A GreatSPN file may leave templates without a value. `--set` or the command's `vary` options
    must then give one, unless it computes nothing from them and says `needs_values=False`.
    """
    first_values = _first_values(settings or [], vary or [])
    net, named_files = read_net(path, (), dialect, first_values, needs_values=needs_values)
    for output in outputs:
        protect_inputs(output, path, *named_files)
    keep_apart(*outputs)
    pitfalls.warn(pitfalls.endless_sources(checked(net)))
    try:
        values = dict(_parse_setting(net, setting) for setting in settings or ())
        return net.with_parameters(values) if values else net
    except InputError as error:
        where = f"{path} with --set {' --set '.join(settings or ())}"
        raise InputError(*(replace(p, file=where, line=None) for p in error.problems)) from None


def parse_grid(net: petri.Net, texts: list[str]) -> dict[str, list[Any]]:
    """The values that `--vary` gives each parameter."""
    grid: dict[str, list[Any]] = {}
    for text in texts:
        name, _, values = (part.strip() for part in text.partition("="))
        name = meant_parameter(name, checked(net).parameters)
        if not values or name in grid:
            raise InputError(f"--vary {text}: give each parameter once, as NAME=A,B,C.")
        if isinstance(checked(net).parameters.get(name), str):
            grid[name] = [value.strip() for value in values.split(",")]
            continue
        try:
            parsed = YamlTree(f"[{values}]").data
        except InputError as error:
            raise InputError(f"--vary {text}: {error}") from None
        grid[name] = [float(value) if value in INFINITIES else value for value in parsed]
    return grid


def _first_values(settings: list[str], vary: list[str]) -> dict[str, Any]:
    """A value for each name that the options mention, before there is a net to tell its type."""
    values = {}
    for option in vary:
        name, _, listed = option.partition("=")
        values[name.strip()] = re.split(r",|\.\.", listed)[0].strip()
    for option in settings:
        name, _, text = option.partition("=")
        values[name.strip()] = text.strip()
    return {
        name: float(text) if text in INFINITIES else plain_value(text)
        for name, text in values.items()
    }


def _parse_setting(net: petri.Net, setting: str) -> tuple[str, Any]:
    name, equals, text = setting.partition("=")
    if not equals:
        raise InputError("write it as NAME=VALUE.")
    name = meant_parameter(name.strip(), checked(net).parameters)
    if isinstance(checked(net).parameters.get(name), str):
        return name, text
    if text.strip() in INFINITIES:
        return name, float(text)
    return name, YamlTree(text).data
