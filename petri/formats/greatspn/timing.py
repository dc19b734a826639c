"""When a GreatSPN transition fires: at once, at a rate, or after a time with a distribution.

An exponential transition fires at its rate times the number of its busy servers. That is the
smaller of `nservers` and the enabling degree: how often its input arcs could take their tokens.
"""

import re
from functools import reduce

from petri.errors import brief
from petri.formats.flat_net import FlatNet, FlatTransition
from petri.formats.greatspn.constants import Constants, described, reading, source_of, text_in
from petri.formats.greatspn.nodes import Arc
from petri.formats.greatspn.translations import (
    PRODUCT,
    SUM,
    Phrase,
    applied,
    chosen,
    compared,
    infix,
)
from petri.formats.marking_terms import TokensIn, UnreadableError
from petri.formats.notes import Notes
from petri.formats.pnml.markup import Element, problem, to_number
from petri.formats.pnml.policies import read_loops
from petri.net.declarations import ArcKind

_ZERO, _ONE, _INFINITE = Phrase(("0",)), Phrase(("1",)), Phrase(("inf",))
_DISTRIBUTION = re.compile(r"(I|Uniform|Triangular|Erlang|TruncatedExp)\s*\[(.*)\]", re.DOTALL)

_OTHER_DISTRIBUTION = (
    "a general transition must have one of I[time], Uniform[low, high], Triangular[low, high], "
    "Erlang[rate, stages] and TruncatedExp[rate, limit]. Other densities are not read"
)
_RATE_OF_ALL_SERVERS = (
    "the rate depends on the marking. As in GreatSPN's solvers, it is then the whole rate, and "
    "'nservers' does not count."
)
_COMPUTED_RATE = (
    "the rate is a formula, and counts for each busy server. GreatSPN's solvers give such a "
    'transition one server. For that, write nservers="1".'
)
_SERVERS_OF_A_SOURCE = "with no input arc it has one server, whatever 'nservers' says."
_FIXED_PRIORITY = (
    "the priority is computed as the file is read. It follows --set, but neither --vary nor a "
    "later change of the parameters."
)
_TIMER_RESTARTS = (
    "its timer starts afresh when another transition takes its tokens and puts them back. In "
    "GreatSPN it runs on."
)


class TimingReader:
    def __init__(self, net: FlatNet, constants: Constants, notes: Notes) -> None:
        self._net = net
        self._constants = constants
        self._notes = notes

    def read(self, element: Element, transition: FlatTransition, arcs: list[Arc]) -> None:
        match element.get("type"):
            case "IMM":
                self._read_immediate(element, transition)
            case "EXP":
                inputs = [arc for arc in arcs if arc.kind == "take"]
                self._read_exponential(element, transition, inputs)
            case "GEN":
                self._read_general(element, transition)
            case "CONT":
                message = "is continuous. Only transitions that fire whole tokens are read."
                raise problem(element, f"{described(element)} {message}")
            case other:
                message = f"its type must be EXP, IMM or GEN, not {brief(other)}."
                raise problem(element, f"{described(element)}: {message}")

    def keep_timers_running(self) -> None:
        """GreatSPN looks at the marking after a firing, so a token that is put back never left."""
        transitions = self._net.transitions.values()
        with_memory = [transition for transition in transitions if "delay" in transition.keys]
        read_loops(self._net, with_memory)
        # That leaves the loops where a multiplicity is an expression.
        loopers: dict[str, set[str]] = {}
        for transition in transitions:
            for place in _places(transition, "take") & _places(transition, "put"):
                loopers.setdefault(place, set()).add(transition.name)
        for transition in with_memory:
            needed = _places(transition, "take") | _places(transition, "read")
            if any(loopers.get(place, set()) - {transition.name} for place in needed):
                self._note(_TIMER_RESTARTS, transition)

    def _read_immediate(self, element: Element, transition: FlatTransition) -> None:
        priority = self._constants.whole(element, "priority", "1")
        level = source_of(priority)
        if isinstance(level, str):  # our priorities are plain numbers
            with reading(element, "priority"):
                level = int(self._constants.value_of(priority))
            self._note(_FIXED_PRIORITY, transition)
        transition.keys["priority"] = level
        transition.keys["weight"] = source_of(self._constants.real(element, "weight", "1.0"))

    def _read_exponential(
        self, element: Element, transition: FlatTransition, inputs: list[Arc]
    ) -> None:
        rate = self._constants.real(element, "delay", "1.0")
        servers = _INFINITE
        if text_in(element, "nservers", "Infinite") != "Infinite":
            servers = self._constants.whole(element, "nservers", "1")

        if not inputs:
            if servers not in (_ONE, _INFINITE):
                self._note(_SERVERS_OF_A_SOURCE, transition)
            servers = _ONE
        elif servers != _ONE and rate.follows_marking:
            self._note(_RATE_OF_ALL_SERVERS, transition)
            servers = _ONE
        elif servers != _ONE and not _is_one_word(text_in(element, "delay", "1.0")):
            self._note(_COMPUTED_RATE, transition)

        if servers != _ONE and any(arc.multiplicity.follows_marking for arc in inputs):
            # Our races with several servers need fixed counts. One faster timer is the same.
            rate = infix(rate, "*", _busy_servers(servers, inputs), PRODUCT)
            servers = _ONE
        transition.keys["rate"] = source_of(rate)
        if inputs:
            transition.keys["servers"] = source_of(servers)

    def _read_general(self, element: Element, transition: FlatTransition) -> None:
        """Its `delay` is a probability density, in which `I[t]` is an impulse at the time t."""
        with reading(element, "delay"):
            found = _DISTRIBUTION.fullmatch(text_in(element, "delay", ""))
            if found is None or _closes_early(found[2]):
                raise UnreadableError(_OTHER_DISTRIBUTION)
            arguments = self._constants.several(found[2], self._net.places)
            delay = _draw(found[1], [argument.as_real() for argument in arguments])
        transition.keys["delay"] = source_of(delay)
        transition.keys["servers"] = 1

    def _note(self, message: str, transition: FlatTransition) -> None:
        self._notes.add(message, "transition", transition.name)


def _draw(distribution: str, arguments: list[Phrase]) -> Phrase:
    match distribution, arguments:
        case "I", [time]:
            return time
        case "Uniform", [low, high]:
            return applied("uniform({})", low, high)
        case "Triangular", [low, high]:
            middle = infix(infix(low, "+", high, SUM), "/", Phrase(("2",)), PRODUCT)
            return applied("triangular({})", low, middle, high)
        case "Erlang", [rate, stages]:
            return applied("gamma({})", stages, infix(_ONE, "/", rate, PRODUCT))
        case "TruncatedExp", [rate, limit]:  # what would take longer takes just the limit
            uncut = applied("exponential({})", infix(_ONE, "/", rate, PRODUCT))
            return applied("min({})", uncut, limit)
    raise UnreadableError(_OTHER_DISTRIBUTION)


def _busy_servers(servers: Phrase, inputs: list[Arc]) -> Phrase:
    """An arc that takes nothing sets no limit. If none takes anything, one server is busy."""
    limits = [] if servers == _INFINITE else [servers]
    for arc in inputs:
        degree = infix(Phrase((TokensIn(arc.place),)), "//", arc.multiplicity, PRODUCT)
        if arc.multiplicity.follows_marking:
            degree = chosen(degree, compared(arc.multiplicity, ">", _ZERO), _INFINITE)
        limits.append(degree)
    busy = limits[0] if len(limits) == 1 else applied("min({})", *limits)
    if not all(arc.multiplicity.follows_marking for arc in inputs):
        return busy
    taken = reduce(lambda a, b: infix(a, "+", b, SUM), [arc.multiplicity for arc in inputs])
    return chosen(busy, compared(taken, ">", _ZERO), _ONE)


def _is_one_word(text: str) -> bool:
    """Whether it is a plain number or a name."""
    return text.isidentifier() or to_number(text) is not None


def _closes_early(inner: str) -> bool:
    """Whether the outer brackets are no pair, as in `I[1] + I[2]`."""
    depth = 0
    for character in inner:
        depth += (character == "[") - (character == "]")
        if depth < 0:
            return True
    return False


def _places(transition: FlatTransition, kind: ArcKind) -> set[str]:
    varying = (arc.place for arc in transition.varying_arcs if arc.kind == kind)
    return {*transition.weights(kind), *varying}
