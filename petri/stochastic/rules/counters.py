"""Counters: places such as `done`, which fill for ever, and which no transition looks at.

A chain leaves them out. For a condition such as `done >= 3`, a finer chain counts just far enough.
"""

from dataclasses import replace

from petri.analysis.questions import Question
from petri.engine.evaluation import FAULTS
from petri.net.arcs import Output
from petri.net.checked import CheckedNet
from petri.net.context import is_fixed
from petri.net.expressions import Call, Comparison, Constant, Expression, Formula, Logical, Variable
from petri.net.state import PlaceCount


def count_needed(question: Question, place: str, net: CheckedNet) -> int | None:
    """The count of a place above which a condition sees no difference, if its form tells one."""
    counts = {name for name, term in question.terms.items() if term.kind == "count"}
    own = {name for name in counts if place in question.terms[name].nodes}
    if any(question.terms[name].where for name in own):
        return None

    def is_sum_of_counts(node: Expression) -> bool:
        if isinstance(node, Call) and node.operator.name in ("add", "float"):
            return not node.operator.registered and all(map(is_sum_of_counts, node.operands))
        return isinstance(node, Variable) and node.name in counts

    largest, pending = 0, [question.expression]
    while pending:
        node = pending.pop()
        if isinstance(node, Variable) and node.name in own:
            return None
        varying = [operand for operand in node.operands if not is_fixed(operand)]
        if isinstance(node, Comparison) and len(varying) == 1 and is_sum_of_counts(varying[0]):
            try:
                fixed = (each for each in node.operands if is_fixed(each))
                largest = max(largest, *(int(each.evaluate(net.parameters)) for each in fixed))
            except FAULTS:
                return None
        else:
            pending += varying
    return largest + 1


def only_below(count: int, arc: Output) -> Output:
    """An arc that puts nothing once its place holds so many. A capacity would block firings."""
    sides = PlaceCount("int", arc.place), Constant("int", count)
    has_fewer = Comparison("bool", ("<",), operands=sides)
    if arc.when is None:
        return replace(arc, when=Formula(has_fewer, "true", (*arc.count.path[:2], "when")))
    both = Logical("bool", "and", operands=(has_fewer, arc.when.expression))
    return replace(arc, when=replace(arc.when, expression=both))
