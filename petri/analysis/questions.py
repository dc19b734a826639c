"""Reading the conditions of `reach` and `always`, for `matching.py` to evaluate.

They are in the expression language. A place's name stands for its count, and `count`, `running`,
`enabled` and `dead` are added. Each of these is a *term*: it is replaced by a variable, and the
net's own checker does the rest.
"""

import ast
import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, Protocol

from petri.analysis.rules.groups import Groups
from petri.errors import InputError, brief, suggest
from petri.net.checked import CheckedNet
from petri.net.declarations import Place, Transition
from petri.net.expressions import Expression, Logical, Parameter, Variable
from petri.net.functions import register
from petri.net.model import Net
from petri.net.operators import CONSTANTS, FUNCTIONS, NOT, ExpressionError, apply, convert
from petri.net.parser import MOST_CHARACTERS, Names, parse
from petri.net.values import parameter_type

_USES = {
    "count": 'count(place), count("a place") or count(place, attribute == 1)',
    "enabled": 'enabled(transition) or enabled("a transition")',
    "dead": "dead()",
}


@dataclass(frozen=True)
class MarkingTerm:
    """Something that a condition reads from a state, summed over some places or transitions."""

    kind: Literal["count", "enabled", "dead"]
    nodes: tuple[str, ...] = ()
    where: Expression | None = None

    @property
    def variable(self) -> Variable:
        """Its name says what the term reads, so that equal terms of all questions share it."""
        return Variable("int" if self.kind == "count" else "bool", repr(self))


@dataclass(frozen=True)
class Question:
    """A checked condition. Its expression has a variable for each of `terms`."""

    text: str
    expression: Expression
    terms: dict[str, MarkingTerm]

    @property
    def is_about_counts(self) -> bool:
        """Whether it asks about tokens alone, and not about what can fire."""
        return all(term.kind == "count" for term in self.terms.values())


class StateContents(Protocol):
    """What the states tell of a net: `Untimed` has these, and so has the net of a Markov chain."""

    timed: CheckedNet
    running: dict[str, str]
    dropped: dict[tuple[str, str], str]


def question_of(text: str, expression: Expression, terms: Sequence[MarkingTerm]) -> Question:
    """A condition that is built from the variables of some terms, and not read from text."""
    return Question(text, expression, {term.variable.name: term for term in terms})


def negated(question: Question) -> Question:
    return Question(
        f"not ({question.text})", apply(NOT, "bool", question.expression), question.terms
    )


def joined(word: Literal["and", "or"], questions: Sequence[Question]) -> Question:
    if len(questions) == 1:
        return questions[0]
    text = f" {word} ".join(f"({question.text})" for question in questions)
    operands = tuple(question.expression for question in questions)
    terms = {name: term for question in questions for name, term in question.terms.items()}
    return Question(text, Logical("bool", word, operands=operands), terms)


def nodes_by_name(nodes: Mapping[str, Place | Transition]) -> dict[str, list[str]]:
    """The places or transitions that each name means: several, for one that was unfolded."""
    return {name: [name] for name in nodes} | Groups(nodes).members


def read_question(net: Net, untimed: StateContents, text: str) -> Question:
    if not isinstance(text, str):
        raise InputError(f"a condition is text, such as 'done == 3', not {brief(text)}.")
    reader = _QuestionReader(net, untimed)
    try:
        return Question(text, reader.read(text.strip()), reader.terms)
    except ExpressionError as error:
        raise InputError(f"condition {brief(text)}: {error}") from None


class _QuestionReader(ast.NodeTransformer):
    """Rewrites a condition with a stand-in name, such as `_0`, for each of its terms."""

    def __init__(self, net: Net, untimed: StateContents) -> None:
        self.terms: dict[str, MarkingTerm] = {}
        self._stand_ins: dict[str, Expression] = {}
        self._spellings: dict[str, str] = {}
        self._untimed = untimed
        self._places = nodes_by_name(net.places)
        self._transitions = nodes_by_name(net.transitions)
        parameters = untimed.timed.parameters
        values = {
            name: Parameter(parameter_type(value), name) for name, value in parameters.items()
        }
        functions = {name: register(name, function) for name, function in net.functions.items()}
        self._names = Names(values, FUNCTIONS | functions, ())

    def read(self, text: str) -> Expression:
        if text.lstrip("( ").startswith("#"):  # as GreatSPN has it
            raise ExpressionError("a place's name alone stands for its tokens. Leave out the '#'.")
        rewritten = self._with_stand_ins(text)
        try:
            return self._condition(text if rewritten is None else rewritten, self._stand_ins)
        except ExpressionError as error:
            for function, names in (("count", self._places), ("enabled", self._transitions)):
                odd = [name for name in names if name in text and not name.isidentifier()]
                if odd and rewritten is None:
                    mend = f"Write {function}({max(odd, key=len)!r})."
                    raise ExpressionError(f"{error} {mend}") from None
            raise ExpressionError(self._in_the_users_words(str(error))) from None

    def _with_stand_ins(self, text: str) -> str | None:
        """The rewritten text. `None` if it cannot be parsed: the checker then says why."""
        if len(text) > MOST_CHARACTERS:
            return None
        try:
            with warnings.catch_warnings(action="ignore"):
                tree = ast.parse(" ".join(text.splitlines()), mode="eval")
            return ast.unparse(self.visit(tree))
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            return None

    def _in_the_users_words(self, message: str) -> str:
        """A message of the checker, with each stand-in spelt as it was in the condition."""
        return re.sub(r"\b_\w+", lambda name: self._spellings.get(name[0], name[0]), message)

    def visit(self, node: ast.AST) -> Any:
        replacement = super().visit(node)
        if isinstance(replacement, ast.Name) and replacement is not node:
            self._spellings[replacement.id] = ast.unparse(node)
        return replacement

    def visit_Name(self, node: ast.Name) -> ast.expr:
        name, parameters = node.id, self._names.values
        if name in self._places and name in parameters:
            raise ExpressionError(
                f"{name!r} is both a place and a parameter. For the place, write count({name!r})."
            )
        if name in self._places:
            return self._variable(MarkingTerm("count", tuple(self._places[name])))
        if name in parameters or name in CONSTANTS:
            return node
        if name in _USES:
            raise ExpressionError(f"write {_USES[name]}.")
        hint = suggest(name, [*self._places, *parameters])
        if name == "deadlock":
            hint = " For a deadlock, write dead()."
        if not all(map(str.isidentifier, self._places)):
            hint += ' A name with spaces or signs goes in count("...").'
        raise ExpressionError(f"there is no place or parameter {name!r}.{hint}")

    def visit_Attribute(self, node: ast.Attribute) -> ast.expr:
        """Places and parameters of modules have names such as `line.buffer`."""
        name = _spelling(node)
        if name not in self._places and _spelling(node.value) in self._places:
            place = ast.unparse(node.value)
            raise ExpressionError(
                f"to test an attribute, write count({place}, {node.attr} == ...)."
            )
        if name in self._names.values and name not in self._places:
            return self._stand_in(self._names.values[name])
        return self._variable(MarkingTerm("count", self._nodes(node, "place")))

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        """Unfolded places have names such as `fork[1]`."""
        if _spelling(node.value) in self._places or _spelling(node) in self._places:
            return self._variable(MarkingTerm("count", self._nodes(node, "place")))
        return self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> ast.expr:
        match node:
            case ast.Call(ast.Name("dead"), [], []):
                return self._variable(MarkingTerm("dead"))
            case ast.Call(ast.Name("enabled"), [name], []):
                return self._variable(MarkingTerm("enabled", self._nodes(name, "transition")))
            case ast.Call(ast.Name("running"), [name], []) if (
                "running" not in self._names.functions
            ):
                places = tuple(map(self._running_place, self._nodes(name, "transition")))
                return self._variable(MarkingTerm("count", places))
            case ast.Call(ast.Name("count"), [name], []):
                return self._variable(MarkingTerm("count", self._nodes(name, "place")))
            case ast.Call(ast.Name("count"), [name, condition], []):
                places = self._nodes(name, "place")
                return self._variable(
                    MarkingTerm("count", places, self._where(places[0], condition))
                )
            case ast.Call(ast.Name(function)) if function in _USES:
                raise ExpressionError(f"write {_USES[function]}.")
        node.args = [self.visit(argument) for argument in node.args]
        return node

    def _nodes(self, node: ast.expr, kind: str) -> tuple[str, ...]:
        """The places or transitions that a name means: several, if it was unfolded."""
        name = str(node.value) if isinstance(node, ast.Constant) else _spelling(node)
        known = self._places if kind == "place" else self._transitions
        if name not in known:
            raise ExpressionError(f"there is no {kind} {brief(name)}.{suggest(name, known)}")
        return tuple(known[name])

    def _running_place(self, transition: str) -> str:
        if transition not in self._untimed.running:
            raise ExpressionError(
                f"a firing of {transition!r} is one step of the state space, so it is never seen "
                "running. What it will put counts as put."
            )
        return self._untimed.running[transition]

    def _where(self, place: str, condition: ast.expr) -> Expression:
        """Check the condition in `count(place, condition)`."""
        declared = self._untimed.timed.places[place].attributes
        if not declared:
            raise ExpressionError(f"the tokens of {place!r} have no attributes to test.")
        values = {name: Variable(kind, name) for name, kind in declared.items()}
        expression = self._condition(ast.unparse(condition), values)
        for node in expression.walk():
            if isinstance(node, Variable) and (place, node.name) in self._untimed.dropped:
                cause = self._untimed.dropped[place, node.name]
                raise ExpressionError(
                    f"{node.name!r} depends on {cause}, which the state space leaves out."
                )
        return expression

    def _condition(self, text: str, variables: Mapping[str, Expression]) -> Expression:
        names = replace(self._names, values={**self._names.values, **variables})
        return convert(parse(text, names), "bool", "a condition")

    def _variable(self, term: MarkingTerm) -> ast.Name:
        variable = term.variable
        self.terms[variable.name] = term
        return self._stand_in(variable)

    def _stand_in(self, meaning: Expression) -> ast.Name:
        name = f"_{len(self._stand_ins)}"
        while name in self._names.values:
            name += "_"
        self._stand_ins[name] = meaning
        return ast.Name(name)


def _spelling(node: ast.expr) -> str:
    return ast.unparse(node).replace(", ", ",")
