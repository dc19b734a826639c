"""`markov`: from a net to the solution of its Markov chain. Start reading here."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, overload

from petri.analysis.search_options import Backend
from petri.errors import InputError, RunError, brief
from petri.net import pitfalls
from petri.net.model import Net, checked
from petri.net.scenarios import Scenario, as_settings, net_of_scenario, scenario_list
from petri.stochastic.solution import MarkovComparison, MarkovSolution, checked_time, solution_at

Scenarios = Mapping[str, Iterable[Any]] | Iterable[Scenario]
Progress = Callable[[str], object]


@overload
def markov(
    net: Net,
    *,
    at: float | None = None,
    vary: None = None,
    max_states: int | None = None,
    backend: Backend = "auto",
    progress: Progress | None = None,
) -> MarkovSolution: ...


@overload
def markov(
    net: Net,
    *,
    at: float | None = None,
    vary: Scenarios,
    max_states: int | None = None,
    backend: Backend = "auto",
    progress: Progress | None = None,
) -> MarkovComparison: ...


def markov(
    net: Net,
    *,
    at: float | None = None,
    vary: Scenarios | None = None,
    max_states: int | None = None,
    backend: Backend = "auto",
    progress: Progress | None = None,
) -> MarkovSolution | MarkovComparison:
    """Solve a net exactly, where `simulate` would estimate. All its times must be exponential.

    Args:
        net: Each of its transitions fires at once, or has a `rate`, or an exponential `duration`
            or `delay`.
        at: The time for which to give the figures. By default, they are those of the long run.
        vary: Scenarios to solve, as for `compare`: the values of each parameter, or a list of
            settings.
        max_states: The most states to search. By default, memory sets the limit.
        backend: `python` or `native` for the search, as for `analyze`. All give the same figures.
        progress: Is called now and then with a line that says how far the work has come.

    Returns:
        A `MarkovSolution` or, with `vary`, a `MarkovComparison`.

    Raises:
        InputError: The net has no Markov chain, or one that is infinite or too large.
        RunError: An expression fails, or the solver does not converge.

    A machine fails once in 100 hours, and takes 4 hours to repair:

    >>> import petri
    >>> net = petri.NetBuilder()
    >>> up, down = net.place("up", tokens=1), net.place("down")
    >>> fail = net.transition("fail").take(up).rate(1 / 100).put(down)
    >>> repair = net.transition("repair").take(down).rate(1 / 4).put(up)
    >>> solved = petri.markov(net.build())
    >>> round(solved.places["up"].mean, 6), round(solved.time_to("down == 1"), 6)
    (0.961538, 100.0)
    """
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function, not {brief(progress)}.")
    scenarios = [{}] if vary is None else scenario_list(vary)
    solutions = solve_each(net, scenarios, checked_time(at), max_states, backend, progress)
    return next(solutions) if vary is None else MarkovComparison(tuple(solutions))


def solve_each(
    net: Net,
    scenarios: list[Scenario],
    time: float | None,
    max_states: int | None,
    backend: Backend,
    progress: Progress | None,
) -> Iterator[MarkovSolution]:
    """One solution at a time, so that a caller need not keep all chains in memory."""
    # This loads NumPy and SciPy, which the `petri` command must not wait for until it needs them.
    from petri.stochastic.chains import Chains

    checked(net)
    nets = [net_of_scenario(net, scenario) for scenario in scenarios]
    warnings = (pitfalls.before_run(checked(each)) for each in nets)
    pitfalls.warn(next(filter(None, warnings), []), stacklevel=3)
    for scenario, varied in zip(scenarios, nets, strict=True):
        note = f" (in the scenario {', '.join(as_settings(scenario))})" if scenario else ""
        parameters = {name: checked(varied).parameters[name] for name in scenario}
        try:
            yield solution_at(Chains(varied, max_states, backend, progress), time, parameters)
        except InputError as error:
            problems = (replace(each, message=each.message + note) for each in error.problems)
            raise InputError(*problems) from None
        except RunError as error:
            raise RunError(f"{error}{note}") from None
