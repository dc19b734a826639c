"""The data from which a report's scripts draw. It goes in columns, which keeps the file small."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from datetime import UTC
from typing import Any

import numpy as np

from asrs_models.costs import Costs
from asrs_models.evaluation.schedule_result import Result
from asrs_models.reports.outcomes import ACTIVITIES, Outcome, illustrative_in
from asrs_models.reports.wording import objective_name
from asrs_models.requests import Request
from asrs_models.schedules import Command, requests_of, seconds_late
from petri.draw.plots import COLOURS

_TIMES = ("start", "t1", "ts", "t2", "relocation_time", "tr", "t3", "end")
_BINS = ("storage_bin", "retrieval_bin", "relocation_from", "relocation_to")
_MOST_POINTS = 400


class _Numbering(dict[Hashable, int]):
    """Gives each new key the next number."""

    def __missing__(self, key: Hashable) -> int:
        return self.setdefault(key, len(self))


def chart_data(outcomes: Mapping[str, Outcome]) -> dict[str, Any]:
    first = next(iter(outcomes.values()))
    warehouse, epoch = first._warehouse, first.epoch
    ids, bins = _Numbering({None: 0}), _Numbering({None: 0})
    opens = min(request.release for request in first._requests)
    closes = max(opens + 1, *(outcome.makespan for outcome in outcomes.values()))
    runs = [
        {
            "name": name,
            "columns": _columns(outcome, ids, bins),
            "waiting": None if isinstance(outcome, Result) else _waiting(outcome, opens, closes),
        }
        for name, outcome in outcomes.items()
    ]
    return {
        "rack": dict(warehouse.rack),
        "station": dict(warehouse.station),
        "activities": {key: activity._asdict() for key, activity in ACTIVITIES.items()},
        "colours": COLOURS,
        # The page shows the warehouse's own clock, wherever it is read.
        "epoch": epoch and epoch.replace(tzinfo=UTC).timestamp(),
        "opens": round(opens, 2),
        "closes": round(closes, 2),
        "ids": list(ids),
        "bins": list(bins),
        "runs": runs,
        "convergence": _convergence(first) if isinstance(first, Result) else None,
    }


def _columns(outcome: Outcome, ids: _Numbering, bins: _Numbering) -> dict[str, list[int]]:
    """Times are in hundredths of a second. A column of nothing but 0 is left out."""
    commands, costs = outcome.commands, Costs(outcome._warehouse)

    def hop(command: Command) -> float:
        source, target = command.relocation_from, command.relocation_to
        return float(costs.travel(source[1:3], target[1:3])) if source and target else 0.0

    times = {name: [getattr(command, name) for command in commands] for name in _TIMES}
    times |= {"hop": list(map(hop, commands)), "late": _lateness(outcome)}
    columns = {name: [round(100 * time) for time in column] for name, column in times.items()}
    columns["crane"] = [command.crane for command in commands]
    for names, numbers in (("storage", "retrieval"), ids), (_BINS, bins):
        columns |= {name: [numbers[getattr(c, name)] for c in commands] for name in names}
    return {name: column for name, column in columns.items() if any(column)}


def _served_by(outcome: Outcome) -> Iterable[tuple[Command, list[Request]]]:
    served = requests_of(outcome.commands, outcome._requests, must_serve_all=False)
    return zip(outcome.commands, served, strict=True)


def _lateness(outcome: Outcome) -> list[float]:
    return [
        sum(seconds_late(command, request) for request in requests)
        for command, requests in _served_by(outcome)
    ]


def _waiting(outcome: Outcome, opens: float, closes: float) -> list[int]:
    """The most requests that wait at once, in each of some equal spans. The unserved never do."""
    waits = [
        (request.release, command.start)
        for command, requests in _served_by(outcome)
        for request in requests
    ]
    come, go = np.sort(np.reshape(waits, (-1, 2)), axis=0).T
    edges = np.linspace(opens, closes, _MOST_POINTS, endpoint=False)
    moments = np.concatenate([edges, come])
    counts = np.searchsorted(come, moments, "right") - np.searchsorted(go, moments, "right")
    most = np.zeros(_MOST_POINTS, int)
    np.maximum.at(most, np.searchsorted(edges, moments, "right") - 1, counts)
    return list(map(int, most))


def convergence_label(result: Result) -> str:
    name = objective_name(result.objective, result)
    if result.objective != "energy":
        return f"{name} (s)"
    if not result.energy:
        return name
    return (
        f"{name} (kWh, illustrative)"
        if illustrative_in([result]).covers("kwh")
        else f"{name} (kWh)"
    )


def _convergence(result: Result) -> dict[str, Any] | None:
    searches = [search for search in result.searches if search.history]
    if not searches:
        return None

    def thinned(history: Sequence[tuple[int, float]]) -> list[tuple[int, float]]:
        return [*history[:: len(history) // _MOST_POINTS + 1], history[-1]]

    # With more cranes, these two are sums, and no yardstick for one crane's search.
    levels = {"FCFS": result.fcfs.value(result.objective), "Lower bound": result.lower_bound}
    return {
        "label": convergence_label(result),
        "levels": levels if len({command.crane for command in result.commands}) == 1 else {},
        "searches": [
            {"crane": s.crane, "points": [*thinned(s.history), (s.evaluations, s.history[-1][1])]}
            for s in searches
        ],
    }
