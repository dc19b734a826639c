"""The parameter values of a net's parts, which may follow from the net's own.

A `Net` computes them all before it is checked, so that a part's expressions see plain values.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from petri.errors import suggest
from petri.net.expressions import Parameter
from petri.net.functions import FunctionError, register
from petri.net.modules import refuse
from petri.net.operators import FUNCTIONS, ExpressionError
from petri.net.parser import Names, parse
from petri.net.values import Table, Value, parameter_type, to_parameter

if TYPE_CHECKING:
    from petri.net.model import Net

Values = Mapping[str, Value | Table]


def all_parameters(net: Net, given: Values | None = None, within: str = "") -> Values:
    """A net's parameters and, as `PART.NAME`, its parts'. `given` overrides any of them."""
    given = given or {}
    own = {name: given.get(name, value) for name, value in net.parameters.items()}
    values = dict(own)
    for name, part in net.parts.items():
        module, path = net.modules[part.module], f"{within}{name}"
        inner = dict(_assigned(net, own, name, path))
        prefix = f"{name}."
        for key, value in given.items():
            if key.startswith(prefix):
                inner[key.removeprefix(prefix)] = value
        for key, value in all_parameters(module, inner, f"{path}.").items():
            values[prefix + key] = value
    return values


def _assigned(net: Net, own: Values, name: str, path: str) -> Iterator[tuple[str, Any]]:
    """The values that a net gives to its part `name`. `path` leads there from the outermost net."""
    part = net.parts[name]
    defaults = net.modules[part.module]._checked.parameters
    for key, source in part.parameters.items():
        try:
            if key not in defaults:
                hint = suggest(key, defaults) or " It has none."
                raise ValueError(f"{part.module!r} has no parameter {key!r}.{hint}")
            value = _computed(source, own, net) if isinstance(source, str) else source
            yield key, to_parameter(value, like=defaults[key])
        except (ExpressionError, ArithmeticError, LookupError, ValueError, FunctionError) as error:
            sentence = str(error).rstrip(".") + "."
            cause = sentence.replace("?.", "?")
            if path == name:
                raise refuse(cause, "parts", name, "parameters", key) from None
            outermost = path.partition(".")[0]
            raise refuse(f"parameter '{path}.{key}': {cause}", "parts", outermost) from None


def _computed(source: str, values: Values, net: Net) -> Any:
    names = {name: Parameter(parameter_type(value), name) for name, value in values.items()}
    mentioned = [name for name in net.functions if name in source]
    functions = {name: register(name, net.functions[name]) for name in mentioned}
    return parse(source, Names(names, FUNCTIONS | functions, net.places)).evaluate(values)
