"""How nets, runs and simulations show themselves in Jupyter.

Their `_repr_svg_` and `_repr_html_` methods import this on first use. That is the one import from a
lower layer to this package, and the contracts of import-linter declare it.
"""

import heapq
import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any

from petri.draw.diagram.notation import figure
from petri.draw.diagram.rendering import load_picture, net_picture
from petri.draw.diagram.shapes import Picture
from petri.draw.diagram.svg import to_svg
from petri.draw.html_pages import WEB, render_page
from petri.draw.run_text import binding_text, ending, seed_note, spelled
from petri.engine.evaluation import shown_tokens
from petri.engine.run import Run
from petri.engine.simulation import Simulation, interpreter_of
from petri.engine.statistics import shown_transition_figures
from petri.errors import RunError, counted
from petri.net.model import Net

_MOST_NODES = 500  # a cell must not keep its user waiting
_MOST_ROWS = 20


def net_svg(
    net: Net | None, marking: Mapping[str, int] | None = None, run: Run | None = None
) -> Any:
    """A net's diagram, or `None` for a large net, which makes Jupyter show its text."""
    if net is None or _is_large(net):
        return None
    return _fitted(net_picture(net, marking, run))


def load_svg(net: Net, means: Mapping[str, float]) -> str | None:
    """A net's diagram, shaded by the mean counts of its places. `None` for a large net."""
    return None if _is_large(net) else _fitted(load_picture(net, means))


def _is_large(net: Net) -> bool:
    return len(net.places) + len(net.transitions) > _MOST_NODES


def _fitted(picture: Picture) -> str:
    return to_svg(picture).replace("<svg ", '<svg style="max-width: 100%; height: auto" ', 1)


def run_html(run: Run) -> str:
    """How a run ended, its diagram shaded by load, and its statistics."""
    keys = shown_transition_figures(run._net.has_interrupts)
    transitions = {
        name: [getattr(own, key) for key in keys] for name, own in run.transitions.items()
    }
    header = ("transition", *(key.replace("_", " ") for key in keys))
    tables = [
        _measures(run.measures),
        table(("place", "mean", "max", "final", "mean stay"), run.places.items()),
        table(header, transitions.items()),
    ]
    return cell(ending(run), net_svg(run._net.declared, run=run), tables)


def simulation_html(simulation: Simulation) -> str:
    """A simulation's time and marking, the bindings that can fire now, its timers and profiles."""
    summary = f"Time {simulation.time:.10g}, after {counted(simulation.firings, 'firing')}."
    interpreter = interpreter_of(simulation)
    has_only_tokens = not (interpreter.timing.races or interpreter.net.profiles)
    try:
        if simulation.next_time is not None:
            what = "token" if has_only_tokens else "token, timer or step of a profile"
            summary += f" The next {what} is due at {simulation.next_time:.10g}."
        bindings = simulation.bindings(limit=_MOST_ROWS + 1)
        if not bindings:
            summary += " No transition is enabled."
    except RunError as error:
        bindings, summary = [], f"{summary} {error}"
    rows = ((binding.transition, [binding_text(binding.tokens)]) for binding in bindings)
    profiles = interpreter.state.profiles.values.items()
    tables = [
        table(("enabled", "binding"), rows),
        table(("timer", "binding", "time left"), _timers(simulation)),
        table(("profile", "value"), ((name, [spelled(value)]) for name, value in profiles)),
        _measures(simulation.measures),
    ]
    diagram = net_svg(simulation._net.declared, simulation.marking)
    return cell(f"{summary} {seed_note(simulation.seed)}", diagram, tables)


def _timers(simulation: Simulation) -> Iterator[tuple[str, list[Any]]]:
    """A row for each of the timers that run out first."""
    now, races = simulation.time, interpreter_of(simulation).timing.races.values()
    timers = ((race.due(timer, now), race, timer) for race in races for timer in race.timers)
    for due, race, timer in heapq.nsmallest(_MOST_ROWS + 1, timers, key=lambda entry: entry[0]):
        left: float | str = due - now
        if timer in race.run_out:
            left = "run out"
        elif due == math.inf:
            left = "paused"
        yield race.transition.name, [binding_text(shown_tokens(race.named(timer.selection))), left]


def _measures(measures: Mapping[str, float | None]) -> dict[str, Any]:
    rows = ((name, [spelled(value)]) for name, value in measures.items())
    return table(("measure", "value"), rows)


def table(header: tuple[str, ...], rows: Iterable[tuple[str, Iterable[Any]]]) -> dict[str, Any]:
    """The first rows of a table for `cell`, each from a name and its figures."""

    def text(value: Any) -> str:
        if value is None:
            return "none"
        return value if isinstance(value, str) else figure(value)

    cells = [[name, *map(text, values)] for name, values in islice(rows, _MOST_ROWS + 1)]
    return {"header": header, "rows": cells[:_MOST_ROWS], "is_cut": len(cells) > _MOST_ROWS}


def cell(summary: str, diagram: str | None, tables: list[dict[str, Any]]) -> str:
    return render_page(WEB / "cell.html", summary=summary, diagram=diagram, tables=tables)
