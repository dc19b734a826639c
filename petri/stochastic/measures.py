"""A net's measures, from its Markov chain.

A time mean weighs each state's value by its probability. A measure of firings weighs each value by
how often it is taken, so that a sum, which grows without end, is given for a unit of time.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from petri.engine.evaluation import Evaluator, Measured
from petri.engine.measures import Tally, group_name
from petri.errors import InputError
from petri.net.checked import CheckedMeasure, CheckedTransition
from petri.net.context import is_fixed
from petri.net.values import Value
from petri.stochastic.chains import Chains
from petri.stochastic.figures import Flows
from petri.stochastic.rules.events import Counts, counted_places, without_clock
from petri.stochastic.rules.memoryless import Memoryless, Wanted
from petri.stochastic.rules.unknowns import NotMarkovian, unknown_in

MOST_STATES_FOR_MEASURES = 20_000
"""The default limit of the finer chain that tells the values of firings."""

Weighted = Iterable[tuple[Measured, float]]


@dataclass
class Measures:
    means: dict[str, float | None] = field(default_factory=dict)
    per_time: dict[str, float] = field(default_factory=dict)
    unsolved: dict[str, str] = field(default_factory=dict)  # with the reason


class Measuring:
    """Sorts the measures of a net by how they are solved, once for all times."""

    def __init__(self, chains: Chains) -> None:
        self._chains, self._model = chains, chains.main.graph.model
        self._net = self._model.timed
        self._owners = {m.name: each for each in self._net.transitions for m in each.measures}
        self._unsolved = {
            each.name: reason for each in self._net.measures if (reason := self._obstacle(each))
        }
        varying = [
            each.name
            for each in self._net.measures
            if each.name in self._owners and each.name not in self._unsolved and not _is_fixed(each)
        ]
        self._finer = None
        limit = chains.options.max_states or MOST_STATES_FOR_MEASURES
        if varying and chains.main.graph.states > limit:
            self._give_up(varying, limit)
        elif varying:
            try:
                self._finer = chains.finer(Wanted(measures=frozenset(varying)), limit)
            except InputError:
                self._give_up(varying, limit)

    def at(self, time: float | None, flows: Flows) -> Measures:
        measures = Measures(unsolved=self._unsolved)
        of_firings = self._of_firings(time)
        for measure in self._net.measures:
            if measure.name in self._unsolved:
                measures.means[measure.name] = None
                continue
            with without_clock():
                if measure.name not in self._owners:
                    values = self._over_time(measure, time)
                elif _is_fixed(measure):
                    values = self._fixed(measure, self._owners[measure.name], flows)
                else:
                    values = of_firings[measure.name]
            figures = _figures(measure, values)
            if measure.aggregate == "sum":
                measures.per_time |= {name: value or 0.0 for name, value in figures.items()}
            else:
                measures.means |= figures
        return measures

    def _obstacle(self, measure: CheckedMeasure) -> str | None:
        """Why a measure cannot be solved, if it cannot."""
        if measure.aggregate not in ("time_mean", "mean", "sum"):
            return f"it is a {measure.aggregate}"
        expressions = [formula.expression for formula in measure.formulas()]
        if self._model.wanted.without.intersection(counted_places(expressions, {})):
            return "it counts a place that is left out"
        cause = unknown_in(node for each in expressions for node in each.walk())
        if not cause and measure.name in self._owners and not _is_fixed(measure):
            try:
                Memoryless(self._net, Wanted(measures=frozenset([measure.name])))
            except NotMarkovian as error:
                cause = error.cause
            except InputError:
                cause = "a random pick of several tokens"
        return cause and f"it depends on {cause}"

    def _give_up(self, names: list[str], limit: int) -> None:
        reason = f"it needs more than {limit:,} states, a limit that --max-states raises"
        self._unsolved |= dict.fromkeys(names, reason)

    def _over_time(self, measure: CheckedMeasure, time: float | None) -> Weighted:
        def measured(counts: Counts) -> list[Measured]:
            return Evaluator(self._net, "", {}, 0.0, counts).measured([measure])

        chain = self._chains.main
        expressions = (formula.expression for formula in measure.formulas())
        places = counted_places(expressions, self._model.running)
        values, which = chain.graph.evaluate(measured, places, chain.tangible)
        chances = np.bincount(which, chain.distribution(time).values).tolist()
        return [(each[0], chance) for each, chance in zip(values, chances, strict=True) if each]

    def _fixed(self, measure: CheckedMeasure, owner: CheckedTransition, flows: Flows) -> Weighted:
        rate = (flows.completions if measure.at_end else flows.starts)[owner.name]
        values = Evaluator(self._net, "", {}, 0.0, None).measured([measure] if rate else [])
        return [(value, rate) for value in values]

    def _of_firings(self, time: float | None) -> dict[str, list[tuple[Measured, float]]]:
        values = defaultdict(list)
        if chain := self._finer:
            rates = chain.event_rates(chain.distribution(time).values).tolist()
            for event, rate in zip(chain.graph.events, rates, strict=True):
                for measured in event.measured:
                    values[measured.name].append((measured, rate))
        return values


def _is_fixed(measure: CheckedMeasure) -> bool:
    return all(is_fixed(formula.expression) for formula in measure.formulas())


def _figures(measure: CheckedMeasure, values: Weighted) -> dict[str, float | None]:
    """The measure's own figure, and one for each group of its `by`."""
    whole = Tally(measure)
    groups: dict[Value, Tally] = defaultdict(lambda: Tally(measure))
    for measured, weight in values:
        if weight:
            whole.add(measured.value, weight)
            if measured.group is not None:
                groups[measured.group].add(measured.value, weight)
    of_groups = {group_name(measure.name, group): groups[group].value() for group in sorted(groups)}
    return {measure.name: whole.value(), **of_groups}
