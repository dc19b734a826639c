"""From a question in the expression language to one of the portfolio's `Conditions`.

`enabled` and `dead` become tests of counts. What is not linear in the counts is refused.
"""

from collections import Counter, defaultdict

from petri.analysis.portfolio.conditions import FALSE, TRUE, Conditions
from petri.analysis.questions import Question
from petri.analysis.rules.plain import PlainRule
from petri.engine.evaluation import FAULTS
from petri.net.expressions import (
    Call,
    Choice,
    Comparison,
    Expression,
    Logical,
    Variable,
    conjuncts,
)

_ONE = -1  # in a `Sum`, it stands where a place would, for the constant

Sum = dict[int, int]
"""The weight of each place, and the constant."""


class NotLinear(Exception):
    """The condition cannot be said with linear inequalities."""


class Translator:
    def __init__(self, rule: PlainRule, conditions: Conditions) -> None:
        self._rule, self._conditions = rule, conditions
        self._labels: dict[str, list[int]] = defaultdict(list)
        for label, step in enumerate(rule.steps):
            self._labels[step.transition].append(label)

    def translate(self, question: Question) -> int:
        """The number of the question's condition. Raises `NotLinear` if it has none."""
        self._terms = question.terms
        try:
            return self._condition(question.expression)
        except (*FAULTS, RecursionError):
            raise NotLinear from None

    def _condition(self, expression: Expression) -> int:
        conditions, operands = self._conditions, expression.operands
        match expression:
            case Variable(name=name) if name in self._terms:
                return self._fact(name)
            case Logical(word=word):
                join = conditions.all_of if word == "and" else conditions.any_of
                return join(map(self._condition, operands))
            case Call(operator=operator) if operator.name == "not" and not operator.registered:
                return conditions.opposite(self._condition(operands[0]))
            case _ if self._is_fixed(expression):
                return TRUE if expression.evaluate(self._rule.net.parameters) else FALSE
            case Comparison(symbols=(symbol,)):
                return self._comparison(symbol, *operands)
            case Comparison():
                return conditions.all_of(map(self._condition, conjuncts(expression)))
            case Choice():
                test, then, otherwise = map(self._condition, operands)
                cases = [test, then], [conditions.opposite(test), otherwise]
                return conditions.any_of(map(conditions.all_of, cases))
        raise NotLinear

    def _fact(self, name: str) -> int:
        term = self._terms[name]
        if term.kind == "dead":
            return self._conditions.dead()
        labels = (label for transition in term.nodes for label in self._labels[transition])
        return self._conditions.any_of(map(self._conditions.enabled, labels))

    def _comparison(self, symbol: str, left: Expression, right: Expression) -> int:
        conditions = self._conditions
        surplus = _combined(self._sum(left), self._sum(right), -1)
        constant = surplus.pop(_ONE, 0)
        at_least = conditions.at_least(surplus, -constant)
        above = conditions.at_least(surplus, 1 - constant)
        below, at_most = conditions.opposite(at_least), conditions.opposite(above)
        if symbol == "==":
            return conditions.all_of([at_least, at_most])
        if symbol == "!=":
            return conditions.any_of([below, above])
        return {"<": below, "<=": at_most, ">=": at_least, ">": above}[symbol]

    def _sum(self, expression: Expression) -> Sum:
        if expression.type != "int":
            raise NotLinear
        match expression:
            case Variable(name=name) if name in self._terms:
                if self._terms[name].where is not None:
                    raise NotLinear
                return Counter(self._rule.index[place] for place in self._terms[name].nodes)
            case Call(operator=operator) if not (operator.registered or self._is_fixed(expression)):
                return _applied(operator.name, [self._sum(each) for each in expression.operands])
            case _ if self._is_fixed(expression):
                return {_ONE: expression.evaluate(self._rule.net.parameters)}
        raise NotLinear

    def _is_fixed(self, expression: Expression) -> bool:
        nodes = expression.walk()
        return not any(isinstance(node, Variable) and node.name in self._terms for node in nodes)


def _applied(operator: str, operands: list[Sum]) -> Sum:
    match operator, operands:
        case "add" | "+", [left, right]:
            return _combined(left, right, 1)
        case "subtract", [left, right]:
            return _combined(left, right, -1)
        case "negate", [only]:
            return _combined({}, only, -1)
        case "multiply", [left, right] if set(left) == {_ONE}:
            return _combined({}, right, left[_ONE])
        case "multiply", [left, right] if set(right) == {_ONE}:
            return _combined({}, left, right[_ONE])
    raise NotLinear


def _combined(first: Sum, second: Sum, factor: int) -> Sum:
    """`first + factor * second`."""
    result = dict(first)
    for place, weight in second.items():
        result[place] = result.get(place, 0) + factor * weight
    return result
