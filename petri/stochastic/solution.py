"""What `markov` gives back: a `MarkovSolution`, or a `MarkovComparison` of several.

What needs NumPy is imported when it is used, so that the `petri` command starts quickly.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import TYPE_CHECKING, Any

from petri.errors import InputError, brief, is_count
from petri.net.model import checked

if TYPE_CHECKING:
    from petri.stochastic.chains import Chains
    from petri.stochastic.measures import Measuring


@dataclass(frozen=True)
class PlaceFigures:
    """The available tokens of a place, in a `MarkovSolution`. A place that is left out has `None`.

    >>> import petri
    >>> solved = petri.markov(petri.load_example("machine-repair"))
    >>> round(solved.places["broken"].mean, 4), round(solved.places["broken"].mean_stay, 4)
    (0.8845, 1.1643)
    """

    mean: float | None
    """The mean count."""
    mean_stay: float | None
    """The mean time that a token spends here, by Little's law. Only the long run has one."""


@dataclass(frozen=True)
class TransitionFigures:
    """The firings of a transition, in a `MarkovSolution`.

    >>> import petri
    >>> solved = petri.markov(petri.load_example("machine-repair"))
    >>> round(solved.transitions["run"].mean_running, 3)
    7.596
    """

    throughput: float
    """The firings that start in a unit of time."""
    mean_running: float
    """The mean number of running firings."""
    completion_rate: float
    """The firings that end in a unit of time. Interrupted ones do not."""


@dataclass(frozen=True, eq=False)
class MarkovSolution:
    """The exact figures of a net, in the long run or at one time. `markov` makes it.

    >>> import petri
    >>> solved = petri.markov(petri.load_example("production-line"))
    >>> round(solved.transitions["ship"].throughput, 4)
    0.5387
    """

    time: float | None
    """`None` for the long run."""
    parameters: Mapping[str, Any]
    """Those that its scenario sets."""
    states: int
    """The tangible states: those in which time passes."""
    vanishing_states: int
    """The states in which something fires at once."""
    residual: float
    """How far the probabilities are from solving their equations, as a share of themselves."""
    places: Mapping[str, PlaceFigures] = field(repr=False)
    transitions: Mapping[str, TransitionFigures] = field(repr=False)
    measures: Mapping[str, float | None] = field(repr=False)
    """Time means, and means over firings. One that is not solved is `None`: see `notes`."""
    per_time: Mapping[str, float] = field(repr=False)
    """What each `sum` or `count` measure gains in a unit of time."""
    notes: tuple[str, ...] = field(repr=False)
    """What was left out, and what else a reader of the figures should know."""
    probabilities: Any = field(repr=False)
    """A NumPy array with the probability of each state, in the order of the `generator`."""
    _chains: "Chains" = field(repr=False)
    _measuring: "Measuring" = field(repr=False)

    def at(self, time: float | None) -> "MarkovSolution":
        """The figures at another `time`, or in the long run for `None`. The chain is reused.

        >>> import petri
        >>> solved = petri.markov(petri.load_example("machine-repair"))
        >>> [round(solved.at(time).places["idle"].mean, 3) for time in (0, 1, 100)]
        [2.0, 1.287, 0.481]
        """
        return solution_at(self._chains, checked_time(time), self.parameters, self._measuring)

    def probability(self, condition: str) -> float:
        """The probability that a `condition`, as for `Analysis.reach`, holds.

        In the long run, that is the share of time for which it holds.

        >>> import petri
        >>> solved = petri.markov(petri.load_example("machine-repair"))
        >>> round(solved.probability("idle == 0"), 4)
        0.6394
        """
        return self._chains.probability(condition, self.time)

    def time_to(self, condition: str, *, lasting: bool | None = None) -> float:
        """The mean time from the start until a `condition` first holds.

        It is infinite if there is a chance that the condition never holds. With `lasting=True` the
        condition must hold for some time, and with `False` an instant between firings is enough.
        The default is the latter, with a `ModelWarning` where the two differ.

        >>> import petri
        >>> solved = petri.markov(petri.load_example("machine-repair"))
        >>> round(solved.time_to("running(repair) == 1"), 6)
        1.0
        """
        return self._chains.time_to(condition, lasting)[0]

    def distribution(self, place: str) -> dict[int, float]:
        """The probability of each count that a `place` can have.

        >>> import petri
        >>> solved = petri.markov(petri.load_example("machine-repair"))
        >>> {count: round(chance, 2) for count, chance in solved.distribution("idle").items()}
        {0: 0.64, 1: 0.24, 2: 0.12}
        """
        from petri.stochastic.figures import distribution_of

        checked(self._chains.net).place(place)
        if self.places[place].mean is None:
            raise InputError(f"{place!r} has no bound, so the chain leaves it out.")
        return distribution_of(self._chains.main, self.probabilities, place)

    def generator(self) -> Any:
        """The chain's generator Q, as a `scipy.sparse.csr_array` over the tangible states.

        `Q[i, j]` is the rate from state i to j, and each row adds up to 0. The chain starts with
        `at(0).probabilities`, and `marking` tells what a state is.

        >>> import petri
        >>> solved = petri.markov(petri.load_example("machine-repair"))
        >>> generator = solved.generator()
        >>> generator.shape, float(generator[0, 0])  # ten machines fail at the rate 0.1 each
        ((11, 11), -1.0)
        """
        return self._chains.main.generator()

    def marking(self, state: int) -> dict[str, int]:
        """The counts above 0 in a `state`, which is a row number of the `generator`.

        >>> import petri
        >>> petri.markov(petri.load_example("machine-repair")).marking(0)
        {'idle': 2, 'running(run)': 10}
        """
        if not is_count(state) or state >= self.states:
            raise InputError(f"the states are 0 to {self.states - 1:,}, not {brief(state)}.")
        return self._chains.main.marking(state)

    def _repr_html_(self) -> str:
        from petri.stochastic.reports import solution_html

        return solution_html(self)


@dataclass(frozen=True, eq=False)
class MarkovComparison:
    """A `MarkovSolution` for each scenario. `markov` makes it, if it is given `vary`.

    >>> import petri
    >>> table = petri.markov(petri.load_example("machine-repair"), vary={"mechanics": [1, 2]})
    >>> [(row["mechanics"], round(row["run.mean_running"], 2)) for row in table.records()]
    [(1, 4.91), (2, 7.6)]
    """

    scenarios: tuple[MarkovSolution, ...]

    def records(self) -> list[dict[str, Any]]:
        """A row for each scenario, with its parameters and figures, as `pandas.DataFrame` takes."""
        from petri.stochastic.reports import record_of

        return [record_of(solution) for solution in self.scenarios]

    def _repr_html_(self) -> str:
        from petri.stochastic.reports import comparison_html

        return comparison_html(self)


def checked_time(time: object) -> float | None:
    if time is None:
        return None
    if isinstance(time, bool) or not isinstance(time, Real) or not 0 <= float(time) < math.inf:
        raise InputError(
            f"a time must be a finite number of 0 or more, not {brief(time)}. For the long run, "
            "give none."
        )
    return float(time)


def solution_at(
    chains: "Chains",
    time: float | None,
    parameters: Mapping[str, Any],
    measuring: "Measuring | None" = None,
) -> MarkovSolution:
    from petri.stochastic.figures import flows_of, means_of
    from petri.stochastic.measures import Measuring
    from petri.stochastic.notes import notes_on
    from petri.stochastic.numerics.rates import told_from_zero

    chain, model = chains.main, chains.main.graph.model
    probabilities, residual = chain.distribution(time)
    probabilities.flags.writeable = False  # the chain keeps them too
    means, flows = means_of(chain, probabilities), flows_of(chain, probabilities)
    places = {}
    for name in chains.net.places:
        arrivals = told_from_zero(flows.arrivals[name]) if time is None else 0
        stay = means[name] / arrivals if arrivals else None
        places[name] = PlaceFigures(None if name in model.wanted.without else means[name], stay)
    transitions = {}
    for name in chains.net.transitions:
        running = means[model.running[name]] if name in model.running else 0.0
        starts, completions = map(told_from_zero, (flows.starts[name], flows.completions[name]))
        transitions[name] = TransitionFigures(starts, running, completions)
    measuring = measuring or Measuring(chains)
    measures = measuring.at(time, flows)
    return MarkovSolution(
        time=time,
        parameters=parameters,
        states=len(chain.tangible),
        vanishing_states=chain.graph.states - len(chain.tangible),
        residual=residual,
        places=places,
        transitions=transitions,
        measures=measures.means,
        per_time=measures.per_time,
        notes=tuple(notes_on(chain, time, measures.unsolved)),
        probabilities=probabilities,
        _chains=chains,
        _measuring=measuring,
    )
