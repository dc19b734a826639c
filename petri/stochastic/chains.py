"""The chains of one net: its main one, and finer ones for questions that need more attributes.

The main chain leaves out every attribute that decides nothing. A condition or a measure that looks
at such an attribute gets a chain of its own, so that it makes no other figure slower.
"""

from collections.abc import Callable
from dataclasses import replace

from petri.analysis.exploring.explorer import Array
from petri.analysis.matching import truth_by_state
from petri.analysis.questions import Question, read_question
from petri.analysis.search_options import Backend, SearchOptions
from petri.errors import InputError, brief, counted
from petri.net.expressions import Parameter, Variable
from petri.net.model import Net, checked
from petri.stochastic.chain import Chain
from petri.stochastic.edges import weighted_graph
from petri.stochastic.rules.memoryless import Wanted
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
        wanted = replace(wanted, without=self.main.graph.model.wanted.without)
        if wanted not in self._finer:
            options = replace(self.options, max_states=max_states, backend="auto")
            self._finer[wanted] = self._chain(wanted, options)
        return self._finer[wanted]

    def probability(self, condition: str, time: float | None) -> float:
        chain, _, holds = self._states_where(condition)
        return min(1.0, float(chain.distribution(time).values[holds[chain.tangible]].sum()))

    def time_to(self, condition: str) -> tuple[float, float]:
        """The mean time until a condition first holds, and the residual."""
        chain, question, holds = self._states_where(condition)
        if any(term.kind == "enabled" for term in question.terms.values()):
            holds = holds & ~chain.graph.is_vanishing  # in those, no timer is looked at
        return chain.time_to(holds)

    def _states_where(self, condition: str) -> tuple[Chain, Question, Array]:
        """A chain that can tell a condition, and for each state of its graph whether that holds."""
        chain, model = self.main, self.main.graph.model
        question = read_question(self.net, model, condition)
        fields = set()
        for term in question.terms.values():
            places = term.nodes if term.kind == "count" else ()
            if endless := model.wanted.without.intersection(places):
                raise InputError(
                    f"condition {brief(condition)}: {min(endless)!r} has no bound, so the chain "
                    "leaves it out. Give it a 'capacity' above the counts that you ask about."
                )
            for node in term.where.walk() if term.where else ():
                if isinstance(node, Variable) and not isinstance(node, Parameter):
                    fields.add((places[0], node.name))
        if not fields <= model.kept:
            try:
                chain = self.finer(Wanted(frozenset(fields)), self.options.max_states)
            except NotMarkovian as error:
                raise InputError(
                    f"condition {brief(condition)}: it tests an attribute that depends on "
                    f"{error.cause}, which a Markov chain cannot follow."
                ) from None
        return chain, question, truth_by_state(chain.graph.space, question)

    def _chain(self, wanted: Wanted, options: SearchOptions) -> Chain:
        return Chain(weighted_graph(checked(self.net), wanted, options), self._report)

    def _report_search(self, states: int, edges: int) -> None:
        self._report(f"searching: {counted(states, 'state')}")
