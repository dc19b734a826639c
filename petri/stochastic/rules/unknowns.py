"""What no state of a Markov chain tells: the clock, profiles and continuous draws."""

from collections.abc import Iterable

from petri.analysis.rules.attribute_flow import AttributeFlow
from petri.analysis.rules.outcomes import describe_endless, has_few_outcomes
from petri.errors import InputError, Problem, brief
from petri.net.checked import CheckedNet, CheckedPlace, CheckedTransition
from petri.net.expressions import Expression, Formula, Variable, draw_of
from petri.net.state import ProfileValue, Remaining
from petri.stochastic.rules.exponentials import SIMULATE


class NotMarkovian(InputError):
    """Something that the chain needs depends on `cause`."""

    def __init__(self, *problems: Problem, cause: str = "") -> None:
        super().__init__(*problems)
        self.cause = cause


def unknown_in(nodes: Iterable[Expression]) -> str | None:
    """What some expressions depend on that no state of a Markov chain tells."""
    for node in nodes:
        is_time = isinstance(node, Variable) and node.name in ("start", "end")
        if is_time or isinstance(node, Remaining):
            return "the clock"
        if isinstance(node, ProfileValue):
            return f"the profile {node.profile!r}"
        draw = draw_of(node)
        if draw and not has_few_outcomes(draw):
            return describe_endless(draw)
    return None


def refuse_unknowns(transition: CheckedTransition, formulas: Iterable[Formula]) -> None:
    for formula in formulas:
        cause = unknown_in(transition.nodes_behind([formula.expression]))
        if cause is None:
            continue
        mend = "Decide with bernoulli(), choice() or a race"
        if cause.startswith("the profile"):
            mend = "Use a parameter, whose values --vary compares"
        where = formula.path
        if where[0] != "measures":
            where = ("transitions", transition.name, *where)
        message = f"{brief(formula.text)} depends on {cause}, which a Markov chain cannot follow. "
        raise NotMarkovian(Problem(f"{message}{mend}, {SIMULATE}.", where), cause=cause)


def refuse_unknown_keys(place: CheckedPlace, flow: AttributeFlow) -> None:
    """The attributes that sort a place, whose order matters."""
    for key in place.by:
        sources = flow.with_sources([(place.name, key.attribute)])
        for transition, field, formula in flow.inscriptions():
            if field in sources and (
                cause := unknown_in(transition.nodes_behind([formula.expression]))
            ):
                message = (
                    f"the key {key.attribute!r} depends on {cause}, which a Markov chain cannot "
                    f"follow. Drop that key, as ties go by arrival anyway, {SIMULATE}."
                )
                raise NotMarkovian(Problem(message, ("places", place.name, "order")), cause=cause)


def refuse_late_tokens(net: CheckedNet) -> None:
    for name, place in net.places.items():
        if place.has_late_tokens:
            message = (
                "a token comes 'at' a fixed time, which a Markov chain cannot follow. Let it "
                f"arrive by a 'rate', {SIMULATE}."
            )
            raise InputError(Problem(message, ("places", name)))
