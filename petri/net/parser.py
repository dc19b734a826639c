"""From the text of an expression to a checked tree. Nothing here runs the text.

The checks of a net call `parse` with the names in reach. Python's parser reads the text, and only
the listed forms of its syntax become nodes of `expressions.py`, typed by `operators.py`.
"""

import ast
import warnings
from collections.abc import Container, Mapping
from dataclasses import dataclass, field
from typing import Literal

from petri.errors import brief, suggest
from petri.net import operators
from petri.net.draws import DRAWS
from petri.net.expressions import (
    Attribute,
    Choice,
    Comparison,
    Constant,
    Expression,
    Listing,
    Logical,
)
from petri.net.operators import ExpressionError, Function, apply, convert, unify
from petri.net.values import ScalarType, Value, describe_type, is_table, scalar_type, to_scalar

MOST_CHARACTERS = 10_000
MOST_DEPTH = 80
MOST_PARTS = 20_000
MOST_LISTED = 100

_ARITHMETIC = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.Div: "/",
    ast.FloorDiv: "//",
    ast.Mod: "%",
    ast.Pow: "**",
}
_COMPARISONS = {
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
}
_INSTEAD = {ast.BitXor: "'**' for a power", ast.BitAnd: "'and'", ast.BitOr: "'or'"}
_OTHER_NAMES = {
    "expovariate": "exponential",
    "gauss": "normal",
    "random": "uniform",
    "erlang": "gamma",
    "ln": "log",
    **dict.fromkeys(("empirical", "sample", "discrete"), "choice"),
}
_LEAST_LIKENESS = 0.75  # of a function's name to a wrong one, for it to be suggested
_WORDS_FOR_THE_CLOCK = ("now", "time", "clock")
_BY_WEIGHTS = "For a distribution of whole numbers, use choice(values, weights) with a table."
_MISSING_DRAWS = {
    "binomial": f"Add up bernoulli() draws. {_BY_WEIGHTS}",
    "poisson": f"Poisson arrivals have gaps of exponential(1 / rate). {_BY_WEIGHTS}",
    "geometric": "Write ceil(exponential(-1 / log(1 - p))) for the trials up to the first success.",
    "beta": "Let x be gamma(a, 1) and y be gamma(b, 1), and write x / (x + y).",
    "pareto": "Write scale * exp(exponential(1 / shape)).",
}
_PLACE_IS_UNSEEN = (
    "{!r} is a place, which expressions cannot see. Test its count with a 'read' or 'unless' arc, "
    "or give it a 'capacity'."
)
_TOO_DEEP = f"the expression nests more than {MOST_DEPTH} levels deep. Split it with 'let'."


@dataclass(frozen=True)
class Names:
    """What an expression may mention at one point of a net."""

    values: Mapping[str, Expression]
    functions: Mapping[str, Function]
    places: Container[str]
    tokens: Mapping[str, Mapping[str, ScalarType]] = field(default_factory=dict)
    out_of_reach: Mapping[str, str] = field(default_factory=dict)  # name: why not here
    stream: Expression | None = None  # None where nothing may be drawn


def parse(source: Value, names: Names) -> Expression:
    """Check an expression. A number or truth value stands for itself; text is parsed."""
    if not isinstance(source, str):
        return _constant(source)
    expression = _Checker(names).check(_syntax_tree(source.strip()))
    _require_modest_size(expression)
    return expression


def _require_modest_size(expression: Expression) -> None:
    """Conversions and `in` make the checked tree larger than the text."""
    level, parts = [expression], 0
    for _ in range(MOST_DEPTH + 1):
        parts += len(level)
        if parts > MOST_PARTS:
            raise ExpressionError("the expression is too large. Split it with 'let'.")
        level = [operand for node in level for operand in node.operands]
    if level:
        raise ExpressionError(_TOO_DEEP)


def _syntax_tree(source: str) -> ast.expr:
    if len(source) > MOST_CHARACTERS:
        raise ExpressionError(f"the expression is longer than {MOST_CHARACTERS:,} characters.")
    if not source:
        raise ExpressionError("the expression is empty.")
    text = f"({source}\n)" if "\n" in source else source  # in brackets, it may span lines
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(text, mode="eval").body
    except (SyntaxError, ValueError) as error:
        hint = " Compare with '=='." if " = " in source else ""
        if "&&" in source or "||" in source:
            hint = " Join conditions with 'and' and 'or'."
        reason = str(getattr(error, "msg", error)).rstrip(".")
        raise ExpressionError(f"cannot read {brief(source)}: {reason}.{hint}") from None
    except (RecursionError, MemoryError):
        raise ExpressionError(_TOO_DEEP) from None


def _constant(value: object) -> Constant:
    value_type = scalar_type(value)
    if value_type is None:
        raise ExpressionError(f"{value!r} is not a number, text or a truth value.")
    try:
        return Constant(value_type, to_scalar(value, value_type))
    except ValueError as error:
        raise ExpressionError(str(error)) from None


class _Checker:
    """Turns Python's syntax tree into an `Expression`, or says what is wrong with it."""

    def __init__(self, names: Names) -> None:
        self._names = names
        self._depth = 0

    def check(self, node: ast.expr) -> Expression:
        self._depth += 1
        if self._depth > MOST_DEPTH:
            raise ExpressionError(_TOO_DEEP)
        expression = self._dispatch(node)
        self._depth -= 1
        return expression

    def _dispatch(self, node: ast.expr) -> Expression:
        match node:
            case ast.Constant(value):
                return _constant(value)
            case ast.UnaryOp(ast.USub(), ast.Constant(int() | float() as value)):
                return _constant(-value)
            case ast.Name(name):
                return self._value(name)
            case ast.Attribute(ast.Name(token), attribute):
                return self._attribute(token, attribute)
            case ast.Subscript(table, index):
                return self._look_up(table, index)
            case ast.Call(ast.Name(name), arguments, keywords=[]):
                return self._call(name, arguments)
            case ast.Call(ast.Name(name)) if name in DRAWS:
                raise ExpressionError(f"write {name}({DRAWS[name].usage}) without '='.")
            case ast.Call(ast.Attribute(ast.Name("math" | "random" as module), name)):
                raise ExpressionError(f"write {name}(...) without '{module}.'.")
            case ast.BinOp(left, op, right) if type(op) in _ARITHMETIC:
                return operators.binary(_ARITHMETIC[type(op)], self.check(left), self.check(right))
            case ast.BinOp(op=op) if type(op) in _INSTEAD:
                raise ExpressionError(f"bit operators are not allowed. Use {_INSTEAD[type(op)]}.")
            case ast.UnaryOp(ast.USub(), operand):
                return operators.negate(self.check(operand))
            case ast.UnaryOp(ast.UAdd(), operand):
                return operators.as_number(self.check(operand), "what follows '+'")
            case ast.UnaryOp(ast.Not(), operand):
                return apply(operators.NOT, "bool", self._truth(operand, "what follows 'not'"))
            case ast.BoolOp(op, parts):
                word: Literal["and", "or"] = "and" if isinstance(op, ast.And) else "or"
                checked = (self._truth(part, f"each side of {word!r}") for part in parts)
                return Logical("bool", word, operands=tuple(checked))
            case ast.IfExp(condition, then, otherwise):
                branches = unify([self.check(then), self.check(otherwise)], "choose between")
                test = self._truth(condition, "what follows 'if'")
                return Choice(branches[0].type, operands=(test, *branches))
            case ast.Compare(left, [ast.In()], [ast.Tuple(items) | ast.List(items)]) if items:
                return self._among(left, items)
            case ast.Compare(left, [ast.NotIn()], [ast.Tuple(items) | ast.List(items)]) if items:
                return apply(operators.NOT, "bool", self._among(left, items))
            case ast.Compare(left, ops, rest) if all(type(op) in _COMPARISONS for op in ops):
                values = unify([self.check(part) for part in (left, *rest)], "compare")
                symbols = tuple(_COMPARISONS[type(op)] for op in ops)
                return Comparison("bool", symbols, operands=values)
        raise ExpressionError(
            f"{_quote(node)} is not allowed. An expression holds numbers, text, token.attribute, "
            "parameters, table[index], arithmetic, comparisons and the listed functions."
        )

    def _among(self, left: ast.expr, items: list[ast.expr]) -> Expression:
        """`x in (a, b)`, as `x == a or x == b`."""
        tested, *values = unify([self.check(part) for part in (left, *items)], "compare")
        if any(isinstance(part, ast.Call) and _is_draw(part) for part in ast.walk(left)):
            # Each comparison would draw anew.
            raise ExpressionError("name the draw with 'let' before testing it with 'in'.")
        tests = (Comparison("bool", ("==",), operands=(tested, value)) for value in values)
        return Logical("bool", "or", operands=tuple(tests))

    def _truth(self, node: ast.expr, role: str) -> Expression:
        return convert(self.check(node), "bool", role)

    def _value(self, name: str) -> Expression:
        names = self._names
        if name in names.values:
            return names.values[name]
        if name in names.tokens:
            example = next(iter(names.tokens[name]), "attribute")
            raise ExpressionError(f"{name!r} is a token. Name an attribute: {name}.{example}.")
        if name in names.out_of_reach:
            raise ExpressionError(names.out_of_reach[name])
        if name in operators.CONSTANTS:
            return operators.CONSTANTS[name]
        for token, attributes in names.tokens.items():
            if name in attributes:
                raise ExpressionError(f"unknown name {name!r}. Did you mean '{token}.{name}'?")
        if name in names.places:
            raise ExpressionError(_PLACE_IS_UNSEEN.format(name))
        if name in _WORDS_FOR_THE_CLOCK:
            raise ExpressionError(f"unknown name {name!r}. The clock is 'start'.")
        hint = suggest(name, names.values)
        if "Choose from" in hint or not hint:  # no name is like it, so it may be meant as text
            hint += f" Text needs quotes of its own: \"'{name}'\"."
        raise ExpressionError(f"unknown name {name!r}.{hint}")

    def _attribute(self, token: str, name: str) -> Expression:
        tokens = self._names.tokens
        if token not in tokens:
            if token in self._names.out_of_reach:
                raise ExpressionError(self._names.out_of_reach[token])
            if token in self._names.places:
                raise ExpressionError(
                    f"{token!r} is a place, not a token. Name one of its tokens on an arc, as in "
                    f"{{from: {token}, as: NAME}}, and write NAME.{name}."
                )
            hint = suggest(token, tokens) or " Name one on an arc, with 'as'."
            raise ExpressionError(f"no token is named {token!r}.{hint}")
        if name == "at":
            raise ExpressionError(
                "'at' only says from when a token is available, and expressions cannot see it. "
                "Give the token an attribute with that time too, such as 'arrived'."
            )
        if name not in tokens[token]:
            raise ExpressionError(
                f"{token!r} has no attribute {name!r}.{suggest(name, tokens[token])}"
            )
        return Attribute(tokens[token][name], token, name)

    def _look_up(self, table_node: ast.expr, index_node: ast.expr) -> Expression:
        table = self.check(table_node)
        if not is_table(table.type):
            found = describe_type(table.type)
            raise ExpressionError(f"{_quote(table_node)} is {found}, not a table.")
        if isinstance(index_node, ast.Tuple):
            raise ExpressionError("give each index its own brackets, as in 'table[i][j]'.")
        index = convert(self.check(index_node), "int", "an index")
        return apply(operators.ITEM, table.type.removesuffix("[]"), table, index)

    def _call(self, name: str, nodes: list[ast.expr]) -> Expression:
        functions = self._names.functions
        function = functions.get(name) or DRAWS.get(name)
        if function is None:
            raise ExpressionError(f"unknown function {name!r}.{self._instead_of(name, nodes)}")
        if not function.fewest <= len(nodes) <= function.most:
            wanted = str(function.fewest)
            if function.most > function.fewest:
                wanted += f" to {function.most}"
            usage = f" Write {name}({function.usage})." if function.usage else ""
            raise ExpressionError(f"{name}() takes {wanted} argument(s), not {len(nodes)}.{usage}")
        check = self._table if name == "choice" else self.check
        arguments = [check(node) for node in nodes]
        if name in DRAWS:
            if self._names.stream is None:
                raise ExpressionError(
                    f"{name}() is a random draw, which may stand only in 'let', 'duration', 'put' "
                    "and measures. To branch at random, use 'weight', or 'when' on put arcs."
                )
            arguments.insert(0, self._names.stream)
        try:
            return function.build(*arguments)
        except ExpressionError as error:
            raise ExpressionError(f"in {name}(), {error}") from None

    def _instead_of(self, function: str, arguments: list[ast.expr]) -> str:
        """Advice on a function that does not exist. Functions with like names do unlike things."""
        if function in _OTHER_NAMES:
            return f" Did you mean {_OTHER_NAMES[function]!r}?"
        if function.lower() in _MISSING_DRAWS:
            return f" {_MISSING_DRAWS[function.lower()]}"
        if function in _WORDS_FOR_THE_CLOCK:
            return " The clock is 'start'."
        for argument in arguments:
            match argument:
                case ast.Name(word) | ast.Constant(str() as word) if word in self._names.places:
                    return f" {_PLACE_IS_UNSEEN.format(word)}"
        return suggest(function, [*self._names.functions, *DRAWS], likeness=_LEAST_LIKENESS)

    def _table(self, node: ast.expr) -> Expression:
        """An argument of `choice`, the one function that takes a list which is written out."""
        if not isinstance(node, ast.List | ast.Tuple):
            return self.check(node)
        if not 0 < len(node.elts) <= MOST_LISTED:
            raise ExpressionError(
                f"a list holds 1 to {MOST_LISTED} values. Make a longer one a parameter."
            )
        items = unify([self.check(item) for item in node.elts], "list")
        return Listing(f"{items[0].type}[]", operands=items)


def _is_draw(call: ast.Call) -> bool:
    return isinstance(call.func, ast.Name) and call.func.id in DRAWS


def _quote(node: ast.expr) -> str:
    try:
        return brief(ast.unparse(node))
    except RecursionError:
        return "this"
