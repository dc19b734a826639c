"""The chains of one net: its main one, and finer ones for questions that need more.

The main chain leaves out attributes and counters that decide nothing. A condition or a measure that
looks at one gets a chain of its own, so that it makes no other figure slower.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from petri.analysis.exploring.explorer import Array
from petri.analysis.matching import truth_by_state
from petri.analysis.questions import Question, read_question
from petri.analysis.search_options import Backend, SearchOptions
from petri.errors import InputError, brief, counted
from petri.net import pitfalls
from petri.net.expressions import Parameter, Variable
from petri.net.model import Net, checked
from petri.stochastic.chain import Chain
from petri.stochastic.edges import weighted_graph
from petri.stochastic.numerics.rates import told_from_zero
from petri.stochastic.rules.counters import count_needed
from petri.stochastic.rules.memoryless import Memoryless, Wanted
from petri.stochastic.rules.unknowns import NotMarkovian


class Chains:
    def __init__(
        self,
        net: Net,
        max_states: int | None,
        backend: Backend,
        progress: Callable[[str], object] | None,
    ) -> None:
        self.net = net
        self._report = progress or (lambda _: None)
        self.options = SearchOptions(max_states, backend, self._report_search)
        self.main = self._chain(Wanted(), self.options)
        self._finer: dict[Wanted, Chain] = {}

    def finer(self, wanted: Wanted, max_states: int | None) -> Chain:
        """The chain that also tells what is `wanted`."""
        without = self.main.graph.model.wanted.without - {place for place, _ in wanted.up_to}
        wanted = replace(wanted, without=without)
        if wanted not in self._finer:
            options = replace(self.options, max_states=max_states, backend="auto")
            self._finer[wanted] = self._chain(wanted, options)
        return self._finer[wanted]

    def probability(self, condition: str, time: float | None) -> float:
        chain, _, holds = self._states_where(condition)
        chance = chain.distribution(time).values[holds[chain.tangible]].sum()
        return min(1.0, told_from_zero(chance))

    def time_to(self, condition: str, lasting: bool | None) -> tuple[float, float]:
        """The mean time until a condition first holds, and the residual.

        If `lasting` is `None`, an instant is enough, with a warning where that makes a difference.
        """
        chain, question, holds = self._states_where(condition)
        lasts = holds & ~chain.graph.is_vanishing
        # In a vanishing state, no timer is looked at.
        if lasting or any(term.kind == "enabled" for term in question.terms.values()):
            return chain.time_to(lasts)
        time, residual = chain.time_to(holds)
        if lasting is None and (lasts != holds).any():
            longer, _ = chain.time_to(lasts)
            if not math.isclose(time, longer, rel_tol=1e-6):
                warning = (
                    f"{brief(condition)} can hold for just an instant, between firings that take "
                    f"no time, and that counts. Until it holds for some time takes {longer:.7g} on "
                    "average. For that, add --lasting (in Python, lasting=True)."
                )
                pitfalls.warn([warning], stacklevel=3)
        return time, residual

    def _states_where(self, condition: str) -> tuple[Chain, Question, Array]:
        """A chain that can tell a condition, and for each state of its graph whether that holds."""
        chain, model = self.main, self.main.graph.model
        question = read_question(self.net, model, condition)
        wanted = _wanted_by(question, model)
        if wanted.up_to or not wanted.fields <= model.kept:
            try:
                chain = self.finer(wanted, self.options.max_states)
            except NotMarkovian as error:
                raise InputError(
                    f"condition {brief(condition)}: it needs a value that depends on "
                    f"{error.cause}, which a Markov chain cannot follow."
                ) from None
        return chain, question, truth_by_state(chain.graph.space, question)

    def _chain(self, wanted: Wanted, options: SearchOptions) -> Chain:
        return Chain(weighted_graph(checked(self.net), wanted, options), self._report)

    def _report_search(self, states: int, edges: int) -> None:
        self._report(f"searching: {counted(states, 'state')}")


def _wanted_by(question: Question, model: Memoryless) -> Wanted:
    """The attributes that a condition tests, and how far it needs the places that are left out."""
    fields, up_to = set(), set()
    for term in question.terms.values():
        places = term.nodes if term.kind == "count" else ()
        for place in model.wanted.without.intersection(places):
            count = count_needed(question, place, model.timed)
            if count is None:
                raise InputError(
                    f"condition {brief(question.text)}: {place!r} has no bound, so a condition "
                    f"can only compare its count with a number, as in count({place!r}) >= 10."
                )
            up_to.add((place, count))
        for node in term.where.walk() if term.where else ():
            if isinstance(node, Variable) and not isinstance(node, Parameter):
                fields.add((places[0], node.name))
    return Wanted(frozenset(fields), up_to=frozenset(up_to))
