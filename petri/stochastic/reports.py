"""Markov solutions as tables, rows and JSON, for `petri markov` and for Jupyter."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any, NamedTuple

from petri.errors import brief, counted
from petri.net.model import checked
from petri.stochastic.solution import MarkovComparison, MarkovSolution

_MOST_COLUMNS = 12  # of figures, in a notebook's table of scenarios


class Table(NamedTuple):
    """Each row is a name and its cells."""

    header: tuple[str, ...]
    rows: list[tuple[str, list[str]]]


def number(value: float | None) -> str:
    """Seven digits, which both solvers reach."""
    return "none" if value is None else f"{value:.7g}"


def headline(solved: MarkovSolution) -> str:
    when = "in the long run" if solved.time is None else f"at time {solved.time:.10g}"
    states = counted(solved.states, "state")
    if solved.vanishing_states:
        states += f", beside {solved.vanishing_states:,} vanishing"
    return f"{solved._chains.net.name}: {when}; {states}; residual {solved.residual:.1g}."


def tables(solved: MarkovSolution) -> Iterator[Table]:
    """The figures of the places, the transitions and the measures."""
    place_keys = ["mean", "mean_stay"] if solved.time is None else ["mean"]
    transition_keys = ["throughput", "mean_running"]
    if checked(solved._chains.net).has_interrupts:
        transition_keys.insert(1, "completion_rate")
    yield _node_table("place", solved.places, place_keys)
    yield _node_table("transition", solved.transitions, transition_keys)
    yield value_table(("measure", "value"), solved.measures)
    yield value_table(("measure", "per unit of time"), solved.per_time)


def value_table(header: tuple[str, str], values: Mapping[Any, float | None]) -> Table:
    return Table(header, [(str(name), [number(value)]) for name, value in values.items()])


def _node_table(kind: str, nodes: Mapping[str, object], keys: Sequence[str]) -> Table:
    rows = [(name, [number(getattr(own, key)) for key in keys]) for name, own in nodes.items()]
    return Table((kind, *(key.replace("_", " ") for key in keys)), rows)


def figures_of(solved: MarkovSolution) -> dict[str, float | None]:
    """The main figures by name, those of measures first."""
    figures = dict(solved.measures)
    figures |= {f"{name}.per_time": value for name, value in solved.per_time.items()}
    figures |= {f"{name}.mean": place.mean for name, place in solved.places.items()}
    has_duration = solved._chains.main.graph.model.running
    for name, transition in solved.transitions.items():
        figures[f"{name}.throughput"] = transition.throughput
        if name in has_duration:
            figures[f"{name}.mean_running"] = transition.mean_running
    return figures


def record_of(solved: MarkovSolution) -> dict[str, Any]:
    """One flat row. A parameter that has the name of a figure gets `parameter.` before it."""
    record: dict[str, Any] = {} if solved.time is None else {"time": solved.time}
    record |= {"states": solved.states, "residual": solved.residual}
    for name, value in figures_of(solved).items():
        record[f"measure.{name}" if name in record else name] = value
    parameters = {
        f"parameter.{name}" if name in record else name: value
        for name, value in solved.parameters.items()
    }
    return parameters | record


def to_data(solved: MarkovSolution) -> dict[str, Any]:
    places = {}
    for name, place in solved.places.items():
        distribution = None if place.mean is None else solved.distribution(name)
        places[name] = {**asdict(place), "distribution": distribution}
    return {
        "time": solved.time,
        "states": solved.states,
        "vanishing_states": solved.vanishing_states,
        "residual": solved.residual,
        "places": places,
        "transitions": {name: asdict(own) for name, own in solved.transitions.items()},
        "measures": solved.measures,
        "per_time": solved.per_time,
        "notes": solved.notes,
    }


def solution_html(solved: MarkovSolution) -> str:
    """Its diagram shaded by load, and its tables."""
    from petri.draw import notebooks

    means = {name: own.mean for name, own in solved.places.items() if own.mean is not None}
    diagram = notebooks.load_svg(solved._chains.net, means)
    shown = [notebooks.table(*each) for each in tables(solved)]
    return notebooks.cell(" ".join([headline(solved), *solved.notes]), diagram, shown)


def comparison_html(comparison: MarkovComparison) -> str:
    """A row for each scenario, with the first of its figures."""
    from petri.draw import notebooks

    solutions = comparison.scenarios
    figures = [figures_of(each) for each in solutions]
    names = list(dict.fromkeys(name for own in figures for name in own))
    shown = names[:_MOST_COLUMNS]
    rows = []
    for solved, own in zip(solutions, figures, strict=True):
        cells = [f"{solved.states:,}", *(number(own.get(name)) for name in shown)]
        rows.append((describe_scenario(solved), cells))
    summary = f"{solutions[0]._chains.net.name}: {counted(len(solutions), 'scenario')}."
    if len(names) > len(shown):
        summary += f" records() has all {len(names):,} figures."
    return notebooks.cell(summary, None, [notebooks.table(("scenario", "states", *shown), rows)])


def describe_scenario(solved: MarkovSolution) -> str:
    return ", ".join(f"{name}={brief(value)}" for name, value in solved.parameters.items())
