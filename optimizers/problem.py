"""What is optimised: token orders and parameter values go in, and the goals' figures come out.

A `Problem` joins the `Decisions`, the `Goals` and the `NetRuns`. A `Search` has it rank candidates.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import petri
from optimizers.arrays import Floats, Orderings, cost_matrix
from optimizers.checks import require_count
from optimizers.choices import tokens_with
from optimizers.decisions import Decisions, with_design
from optimizers.goals import Goals
from optimizers.net_runs import NetRuns, RunSettings
from optimizers.ranges import Between
from optimizers.ranks import FIRST_OBJECTIVE, MISS, UNFINISHED, bounded, mean_by_row
from optimizers.unfinished_work import UnfinishedWork, find_unfinished_work
from petri import InputError
from petri.engine.limits import Limits
from petri.engine.run import Backend
from petri.errors import suggest
from petri.net.model import checked
from petri.workers import check_jobs

Names = str | Iterable[str]


class Problem:
    """Find the order of some places' tokens, and the values of some parameters, that are best.

    Args:
        net: The net to run.
        order: The places whose initial tokens are put in order.
        vary: For each parameter to decide, a list of its values or a `Between`. A name such as
            `"jobs.machine"` decides that attribute for each initial token of the place by itself.
            It takes one list for all tokens, or a list of lists with one for each.
        minimize: An objective, or several: `"end_time"` (the default), a measure, a statistic such
            as `"queue.mean"`, or an expression of these and the parameters.
        maximize: Objectives to raise. With several objectives in all, the answer is a Pareto front.
        require: Conditions that the answer must meet, such as `"wait < 2"`.
        must_empty: Places in which tokens that are left count as unfinished work. Leaving fewer
            always counts as better. By default, the ordered places and those that their work flows
            through.
        pair_costs: A matrix, or the name of a table parameter. `pair_costs[i][j]` estimates what it
            costs to give token `i` of the first of two places the same turn as token `j` of the
            second. Only `exact`, `milp`, `nearest` and `iwoa-dp` use it.
        replications: The runs of a random net for each candidate, on the same seeds for all. Each
            figure in a goal stands for its mean over them.
        until, max_firings, warmup, backend: Those of `petri.simulate`, for each run.
        jobs: The cores to use. By default, all.

    The fewest servers with which the mean queue stays below 1:

    >>> from optimizers import Between, Problem, solve
    >>> problem = Problem(
    ...     petri.load_example("mmc-queue"),
    ...     vary={"servers": Between(1, 5)},
    ...     minimize="servers",
    ...     require="queue.mean < 1",
    ...     until=500,
    ... )
    >>> solve(problem, seed=1).parameters
    {'servers': 4}
    """

    def __init__(
        self,
        net: petri.Net,
        order: Names = (),
        *,
        vary: Mapping[str, Between | Iterable[Any]] | None = None,
        minimize: Names | None = None,
        maximize: Names | None = None,
        require: Names | None = None,
        must_empty: Names | None = None,
        pair_costs: ArrayLike | str | None = None,
        replications: int = 10,
        until: float | None = None,
        max_firings: int | None = None,
        warmup: float = 0.0,
        backend: Backend = "auto",
        jobs: int | None = None,
    ) -> None:
        checked(net)  # refuses what is not a net
        self.net = net
        self.decisions = Decisions(net, _names(order), {} if vary is None else vary)
        self.sizes, self.segments = self.decisions.sizes, self.decisions.segments
        wishes = map(_names, (minimize, maximize, require))
        self.goals = Goals(net, self.decisions.values, *wishes)
        self.objective = self.goals.objectives[0].text
        self.maximizes = self.goals.objectives[0].sign < 0
        self.work = self._unfinished_work(must_empty)
        self.must_empty = tuple(self.work.batches)
        self.pair_costs = None if pair_costs is None else _pair_costs(net, pair_costs, self.sizes)
        require_count("replications", replications)
        self.replications = replications if net.is_random else 1
        self.jobs = check_jobs(jobs)
        settings = RunSettings(Limits.checked(until, max_firings, warmup), backend, self.jobs)
        self.runs = NetRuns(net, self.decisions, self.goals.figures, self.work, settings)

    @property
    def has_front(self) -> bool:
        """Whether there are several objectives."""
        return len(self.goals.objectives) > 1

    def reordered(
        self, orders: Mapping[str, Iterable[int]], parameters: Mapping[str, Any] | None = None
    ) -> petri.Net:
        """The net with its tokens listed in these `orders`, and with these `parameters`."""
        given = dict(parameters or {})
        choices = {name: given.pop(name) for name in self.decisions.choices if name in given}
        net = with_design(self.net, given)
        tokens: dict[str, Any] = tokens_with(net, choices)
        for name, order in orders.items():
            listed: Any = tokens.get(name, net.places[name].tokens)
            tokens[name] = [listed[index] for index in order]
        places: dict[str, object] = dict(net.places)
        places |= {name: {**dict(net.places[name]), "tokens": tokens[name]} for name in tokens}
        return net.model_copy(update={"places": places})

    def require_one_objective(self, method: str) -> None:
        """For a method that cannot search for a front."""
        if self.has_front:
            raise InputError(
                f"{method} follows one objective. For several, use the method 'local-search', "
                "'nsga2' or 'nsga3'."
            )

    def require_orders_only(self, method: str) -> None:
        """For a method that can neither vary parameters nor search for a front."""
        self.require_one_objective(f"the method {method!r}")
        if self.decisions.value_counts.size:
            raise InputError(
                f"the method {method!r} cannot vary parameters. Use 'local-search' or 'ga'."
            )

    def require_pair_costs(self, method: str) -> Floats:
        """The pair costs, for a method that cannot do without them."""
        self.require_orders_only(method)
        if self.pair_costs is None:
            raise InputError(
                f"the method {method!r} needs two ordered places and their pair costs. "
                "Give those, or use the method 'local-search'."
            )
        return self.pair_costs

    def ranks(self, rows: Orderings, seeds: Sequence[int]) -> Floats:
        """Run the net for each row with each seed, and give each row's rank: see `ranks.py`."""
        samples = self.runs.sample(rows, seeds)
        means = {name: mean_by_row(values) for name, values in samples.figures.items()}
        return self.ranks_of(mean_by_row(samples.unfinished), self.goal_values(rows, means))

    def goal_values(self, rows: Orderings, figures: Mapping[str, Floats]) -> Floats:
        """For each row, from its figures: the objectives, and then the requirements' margins."""
        own = checked(self.net).parameters
        designs = [own] * len(rows)
        if self.decisions.values:
            designs = [{**own, **self.decisions.parameters(row)} for row in rows]
        return np.array([goal.values(figures, designs) for goal in self.goals.all]).T

    def ranks_of(self, unfinished: Floats, goal_values: Floats) -> Floats:
        objectives = self.goals.objectives
        ranks = np.zeros((len(unfinished), FIRST_OBJECTIVE + len(objectives)))
        ranks[:, UNFINISHED] = unfinished
        for column, goal in enumerate(objectives):
            ranks[:, FIRST_OBJECTIVE + column] = bounded(goal.sign * goal_values[:, column])
        for margins in goal_values.T[len(objectives) :]:
            ranks[:, MISS] += np.maximum(bounded(margins), 0.0)
        return ranks

    def _unfinished_work(self, must_empty: Names | None) -> UnfinishedWork:
        net = checked(self.net)
        if must_empty is not None:
            names = [net.place(name).name for name in _names(must_empty)]
            return UnfinishedWork(dict.fromkeys(names, 1), is_finite=True)
        work = find_unfinished_work(net, list(self.sizes))
        # Doing less lowers most figures, so it is no way to raise one.
        return work._replace(is_finite=work.is_finite and not self.maximizes)


def _names(given: Names | None) -> list[str]:
    """None, one or several, by name or by a place's handle, as a list of names."""
    if given is None:
        return []
    if isinstance(given, str) or not isinstance(given, Iterable):
        given = [given]
    return [name.name if isinstance(name, petri.PlaceHandle) else name for name in given]


def _pair_costs(net: petri.Net, given: ArrayLike | str, sizes: Mapping[str, int]) -> Floats:
    if isinstance(given, str):
        if given not in net.parameters:
            raise InputError(f"there is no parameter {given!r}.{suggest(given, net.parameters)}")
        given = net.parameters[given]
    costs = cost_matrix(given)
    if costs.shape != tuple(sizes.values()):
        raise InputError(
            "pair costs need two ordered places with as many tokens as the matrix has rows, "
            f"{len(costs)}, but the places have {' and '.join(map(str, sizes.values()))}."
        )
    return costs
