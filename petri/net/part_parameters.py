"""The parameter values of a net's parts, which may follow from the net's own."""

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
        inner |= {k.partition(".")[2]: v for k, v in given.items() if k.startswith(f"{name}.")}
        values |= {f"{name}.{k}": v for k, v in all_parameters(module, inner, f"{path}.").items()}
    return values


def _assigned(net: Net, own: Values, name: str, path: str) -> Iterator[tuple[str, Any]]:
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
            cause = f"{str(error).rstrip('.')}.".replace("?.", "?")
            if path == name:
                raise refuse(cause, "parts", name, "parameters", key) from None
            outermost = path.partition(".")[0]
            raise refuse(f"parameter '{path}.{key}': {cause}", "parts", outermost) from None


def _computed(source: str, values: Values, net: Net) -> Any:
    names = {name: Parameter(parameter_type(value), name) for name, value in values.items()}
    functions = {name: register(name, f) for name, f in net.functions.items() if name in source}
    return parse(source, Names(names, FUNCTIONS | functions, net.places)).evaluate(values)
