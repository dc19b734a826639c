"""Python functions that a user registers for expressions to call.

`register` gives one a typing rule like those of `operators.py`, so the parser treats them alike.
"""

import inspect
from collections.abc import Callable
from typing import Any

from petri.net.expressions import Expression, Operator
from petri.net.operators import ExpressionError, Function, fixed
from petri.net.values import SCALAR_TYPES, ScalarType, Value, to_scalar


class FunctionError(Exception):
    """A registered function raised, or returned a value of another type than it declares."""


def register(name: str, function: Callable[..., Any]) -> Function:
    """Type a function by its annotations."""
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        signature = inspect.Signature()
    result = _scalar_type(signature.return_annotation)
    if result is None:
        raise ExpressionError(
            f"annotate the result as int, float, bool or str, as in 'def {name}(x) -> float'."
        )
    positional = [
        parameter
        for parameter in signature.parameters.values()
        if parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD)
    ]
    wanted = [_scalar_type(parameter.annotation) for parameter in positional]

    def call(*arguments: Any) -> Value:
        try:
            value = function(*arguments)
        except Exception as error:
            raise FunctionError(f"{name}() raised {type(error).__name__}: {error}") from error
        try:
            return to_scalar(value, result)
        except ValueError as error:
            raise FunctionError(f"the result of {name}() {error}") from None

    applied = Operator(name, call, python_only=f"the Python function {name}()", registered=True)

    def build(*given: Expression) -> Expression:
        return fixed(applied, result, *wanted[: len(given)]).build(*given)

    required = [parameter for parameter in positional if parameter.default is parameter.empty]
    return Function(fewest=len(required), most=len(positional), build=build)


def _scalar_type(annotation: object) -> ScalarType | None:
    for name, python_type in SCALAR_TYPES.items():
        if annotation in (name, python_type):
            return name
    return None
