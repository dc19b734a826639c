"""Python's operators and a few of its built-in functions, on values that are already translated."""

import ast
from collections.abc import Callable
from typing import Any

from petri.compiler.llvm.instructions import Instructions
from petri.compiler.llvm.values import (
    BOOL,
    FLOAT,
    INT,
    NUMBERS,
    Type,
    Unsupported,
    Value,
    constant,
    part_types,
    widest,
)

_ON_INTS = {
    **{ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.LShift: "shl", ast.RShift: "ashr"},
    **{ast.BitAnd: "and", ast.BitOr: "or", ast.BitXor: "xor"},
}
_ON_FLOATS = {ast.Add: "fadd", ast.Sub: "fsub", ast.Mult: "fmul", ast.Div: "fdiv"}
# For whole numbers, and for floats. As in Python, only `!=` holds for NaN.
_COMPARISONS = {
    **{ast.Eq: ("eq", "oeq"), ast.NotEq: ("ne", "une"), ast.Lt: ("slt", "olt")},
    **{ast.LtE: ("sle", "ole"), ast.Gt: ("sgt", "ogt"), ast.GtE: ("sge", "oge")},
}


def arithmetic(code: Instructions, operator: ast.operator, left: Value, right: Value) -> Value:
    """All but `//` and `%` of floats, which are functions of the library."""
    kind = widest(left.type, right.type, FLOAT if isinstance(operator, ast.Div) else INT)
    left, right = code.convert(left, kind), code.convert(right, kind)
    if isinstance(operator, ast.Div | ast.FloorDiv | ast.Mod):
        with code.when(code.rarely(compare(code, ast.Eq(), right, constant(0)))):
            code.fail(ZeroDivisionError)
    if kind == INT and isinstance(operator, ast.FloorDiv | ast.Mod):
        quotient, remainder = _divide(code, left, right)
        return quotient if isinstance(operator, ast.FloorDiv) else remainder
    instruction = (_ON_INTS if kind == INT else _ON_FLOATS).get(type(operator))
    if instruction is None:
        raise Unsupported(f"{type(operator).__name__} of a {kind.kind}")
    return code.compute(kind, f"{instruction} {left.typed()[0]}, {right}")


def _divide(code: Instructions, left: Value, right: Value) -> tuple[Value, Value]:
    """Python rounds a quotient down, and the processor towards zero. It must not overflow."""
    quotient = code.register(f"sdiv i64 {left}, {right}")
    rest = code.register(f"srem i64 {left}, {right}")
    signs = code.register(f"xor i64 {rest}, {right}")
    differ = code.register(f"icmp slt i64 {signs}, 0")
    is_left = code.register(f"icmp ne i64 {rest}, 0")
    rounded_up = code.register(f"and i1 {differ}, {is_left}")
    step = code.register(f"select i1 {rounded_up}, i64 -1, i64 0")
    more = code.register(f"select i1 {rounded_up}, i64 {right}, i64 0")
    rounded_down = code.compute(INT, f"add i64 {quotient}, {step}")
    return rounded_down, code.compute(INT, f"add i64 {rest}, {more}")


def compare(code: Instructions, operator: ast.cmpop, left: Value, right: Value) -> Value:
    if isinstance(operator, ast.In | ast.NotIn):
        found = constant(False)
        for item in right.items():
            found = code.compute(BOOL, f"or i1 {found}, {compare(code, ast.Eq(), left, item)}")
        return found if isinstance(operator, ast.In) else negation(code, found)
    kind = widest(left.type, right.type, INT)
    left, right = code.convert(left, kind), code.convert(right, kind)
    on_ints, on_floats = _COMPARISONS[type(operator)]
    instruction = f"icmp {on_ints} i64" if kind == INT else f"fcmp {on_floats} double"
    return code.compute(BOOL, f"{instruction} {left}, {right}")


def truth(code: Instructions, value: Value) -> Value:
    return value if value.type == BOOL else compare(code, ast.NotEq(), value, constant(0))


def negation(code: Instructions, condition: Value) -> Value:
    return code.compute(BOOL, f"xor i1 {condition}, true")


def unary(code: Instructions, operator: ast.unaryop, value: Value) -> Value:
    if isinstance(operator, ast.Invert):
        return arithmetic(code, ast.BitXor(), value, constant(-1))
    if not isinstance(operator, ast.USub):
        raise Unsupported(type(operator).__name__)
    if value.type == FLOAT:
        return code.compute(FLOAT, f"fneg double {value}")
    return arithmetic(code, ast.Sub(), constant(0), value)


def item_of(code: Instructions, array: Value, index: Value) -> Value:
    """An item of an array or a tuple, as a variable. A grid's index is a row and a column."""
    if array.type.kind == "tuple":
        array = _on_the_stack(code, array)
    elif array.type.kind == "grid":
        row, column = index.items()
        first = arithmetic(code, ast.Mult(), row, Value(INT, array.parts[2:]))
        index = arithmetic(code, ast.Add(), first, column)
    (item,) = array.type.items
    offset = f"{part_types(item)[0]}, ptr {array.parts[0]}, i64 {code.convert(index, INT)}"
    return code.compute(item, f"getelementptr inbounds {offset}")


def _on_the_stack(code: Instructions, items: Value) -> Value:
    """A tuple as an array, so that a variable can pick its item."""
    kind = widest(*items.type.items or [INT])
    if kind not in NUMBERS:
        raise Unsupported("a tuple of more than numbers needs a constant index")
    address = code.reserve(f"[{len(items.type.items)} x {part_types(kind)[0]}]")
    array = Value(Type("pointer", (kind,)), (address,))
    for position, item in enumerate(items.items()):
        code.store(item_of(code, array, constant(position)), item)
    return array


def length(code: Instructions, array: Value) -> Value:
    if array.type.kind == "tuple":
        return constant(len(array.type.items))
    return Value(INT, (array.parts[1],))


def _whole(code: Instructions, value: Value) -> Value:
    """The float must fit."""
    if value.type == FLOAT:
        return code.compute(INT, f"fptosi double {value} to i64")
    return code.convert(value, INT)


def _absolute(code: Instructions, value: Value) -> Value:
    if value.type != FLOAT:
        raise Unsupported("abs() takes a float")
    return Value(FLOAT, (code.call_outside("double", "llvm.fabs.f64", value),))


BUILT_IN: dict[Any, Callable[..., Value]] = {
    len: length,
    int: _whole,
    float: lambda code, value: code.convert(value, FLOAT),
    abs: _absolute,
}
