"""The tree of a CTL or LTL formula. Its leaves are conditions on one marking.

The functions here build the trees. They join whatever has no temporal operator into one condition,
so that `a > 0 and 6 // a > 1` stops at its first part, and the portfolio sees all of it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from petri.analysis.questions import Question, joined, negated

Logic = Literal["ctl", "ltl"]
Operator = Literal["condition", "not", "and", "or", "X", "F", "G", "U", "A", "E"]

QUANTIFIERS = ("A", "E")
TEMPORAL = ("X", "F", "G", "U")
MOST_DEPTH = 60
MOST_PARTS = 5_000


class FormulaError(Exception):
    """A mistake in a formula. `at` is its position in the text, or its line in a file."""

    def __init__(self, message: str, at: int | None) -> None:
        super().__init__(message)
        self.at = at


@dataclass(frozen=True, eq=False)
class Formula:
    """A condition, or an operator with its operands. In CTL, `AG p` is `A` above `G` above `p`."""

    operator: Operator
    operands: tuple["Formula", ...] = ()
    question: Question | None = None
    at: int | None = None
    parts: int = 1
    """The operators and conditions in it, also those that were joined into one condition."""

    def walk(self) -> Iterator["Formula"]:
        yield self
        for operand in self.operands:
            yield from operand.walk()

    def questions(self) -> list[Question]:
        return [part.question for part in self.walk() if part.question]


class Reachability(NamedTuple):
    """A formula that one marking settles: if `question` is `wanted` there, it has `answer`."""

    question: Question
    wanted: bool
    answer: bool


def condition(question: Question) -> Formula:
    return Formula("condition", question=question)


def apply(operator: Operator, operands: Sequence[Formula], at: int | None = None) -> Formula:
    """An operator on its operands. `and` and `or` take any number of them."""
    parts = 1 + sum(operand.parts for operand in operands)
    if parts > MOST_PARTS:
        raise FormulaError(f"the formula has more than {MOST_PARTS:,} parts. Split it.", at)
    conditions = [operand.question for operand in operands if operand.question]
    if operator == "not" and conditions:
        return Formula("condition", question=negated(conditions[0]), parts=parts)
    if operator in ("and", "or") and conditions:
        together = Formula("condition", question=joined(operator, conditions), parts=parts)
        temporal = [operand for operand in operands if not operand.question]
        if not temporal:
            return together
        operands = [together, *temporal]
    return Formula(operator, tuple(operands), at=at, parts=parts)


def require_ctl(formula: Formula) -> None:
    """In CTL, quantifiers and temporal operators come in pairs."""
    if formula.operator in TEMPORAL:
        raise FormulaError(_lacks_quantifier(formula.operator), formula.at)
    operands = formula.operands
    if formula.operator in QUANTIFIERS:
        if operands[0].operator not in TEMPORAL:
            letter = formula.operator
            raise FormulaError(
                f"in CTL, {letter} goes straight before a temporal operator. Write {letter}X, "
                f"{letter}F, {letter}G or {letter}(p U q).",
                formula.at,
            )
        operands = operands[0].operands
    for operand in operands:
        require_ctl(operand)


def as_ltl(formula: Formula) -> Formula:
    """An LTL formula speaks of all runs, so an `A` before the whole of it adds nothing."""
    if formula.operator == "A":
        formula = formula.operands[0]
    for part in formula.walk():
        if part.operator in QUANTIFIERS:
            raise FormulaError(
                f"LTL speaks of all runs, and has no {part.operator} within a formula. Leave it "
                "out, or ask in CTL.",
                part.at,
            )
    return formula


def as_reachability(formula: Formula, logic: Logic) -> Reachability | None:
    """What `EF p`, `AG p`, LTL's `G p` and their like come down to. `None` for the others."""
    operators = []
    while len(formula.operands) == 1:
        operators.append(formula.operator)
        formula = formula.operands[0]
    if formula.question is None:
        return None
    if logic == "ltl":
        operators.insert(0, "A")
    shape = [operator for operator in operators if operator != "not"]
    if len(shape) != 2 or shape[1] not in ("F", "G"):
        return None
    start = operators.index(shape[0])
    is_negated = start % 2 == 1
    is_path_negated = operators[start:].count("not") % 2 == 1
    is_eventual = (shape[1] == "F") != is_path_negated
    if is_eventual != (shape[0] == "E"):
        return None
    return Reachability(formula.question, wanted=shape[1] == "F", answer=is_eventual != is_negated)


def is_universal(formula: Formula, truth: bool) -> bool:
    """Whether its having this truth value says only what all runs do, and not what some run can."""
    if formula.operator in QUANTIFIERS and (formula.operator == "A") != truth:
        return False
    if formula.operator == "not":
        truth = not truth
    return all(is_universal(operand, truth) for operand in formula.operands)


def _lacks_quantifier(operator: Operator) -> str:
    forms = f"A{operator} for all runs or E{operator} for some run"
    if operator == "U":
        forms = "A(p U q) for all runs or E(p U q) for some run"
    return f"in CTL, {operator} needs a quantifier. Write {forms}, or ask in LTL."
