"""The data from which a report's scripts draw. It goes in columns, which keeps the file small.

`page` writes it into the HTML as JSON, and the scripts in `web` read it.
"""

from collections.abc import Hashable, Iterable, Mapping
from datetime import UTC
from itertools import accumulate, groupby
from typing import Any

import numpy as np

from asrs_models.choices import Objective
from asrs_models.costs import Costs
from asrs_models.evaluation.schedule_result import Convergence, Result
from asrs_models.inventory.zones import zone_of_each_lane
from asrs_models.reports.outcomes import ACTIVITIES, Outcome, illustrative_in
from asrs_models.reports.ways import ways_of
from asrs_models.reports.wording import objective_name
from asrs_models.requests import Request
from asrs_models.schedules import Command, by_trip, requests_of, seconds_late
from petri.draw.plots import COLOURS

_TIMES = ("start", "t0", "t1", "ts", "t2", "relocation_time", "tr", "t3", "t4", "end")
_POINTS = ("origin", "start", "stop", "rest")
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
    costs = Costs(warehouse)
    points = _Numbering({costs.station: 0})
    opens = min(request.release for request in first._requests)
    closes = max(opens + 1, *(outcome.makespan for outcome in outcomes.values()))
    runs = [
        {
            "name": name,
            "columns": _columns(outcome, ids, bins, points),
            "zones": _zones(outcome),
            "waiting": None if isinstance(outcome, Result) else _waiting(outcome, opens, closes),
        }
        for name, outcome in outcomes.items()
    ]
    return {
        "rack": dict(warehouse.rack),
        "station": dict(warehouse.station),
        "output": costs.output if warehouse.output_station else None,
        "dwell": costs.dwell,
        "points": list(points),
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
        "front": _front(first) if isinstance(first, Result) else None,
    }


def _columns(
    outcome: Outcome, ids: _Numbering, bins: _Numbering, points: _Numbering
) -> dict[str, list[int]]:
    """Times are in hundredths of a second. A column of nothing but 0 is left out."""
    commands, costs = outcome.commands, Costs(outcome._warehouse)

    def hop(command: Command) -> float:
        """The seconds for which a relocated load travels."""
        source, target = command.relocation_from, command.relocation_to
        if not (source and target):
            return 0.0
        return float(costs.travel(source.point, target.point))

    def values_of(name: str) -> list[Any]:
        return [getattr(command, name) for command in commands]

    times = {name: values_of(name) for name in _TIMES}
    times |= {"hop": list(map(hop, commands)), "late": _lateness(outcome)}
    columns = {}
    for name, column in times.items():
        columns[name] = [round(100 * time) for time in column]
    columns["crane"] = values_of("crane")
    for name in ("storage", "retrieval"):
        columns[name] = [ids[request_id] for request_id in values_of(name)]
    for name in _BINS:
        columns[name] = [bins[bin_] for bin_ in values_of(name)]
    ways, activities = ways_of(commands, outcome._warehouse), list(ACTIVITIES)
    for name in _POINTS:
        columns[f"{name}_point"] = [points[getattr(way, name)] for way in ways]
    for name in ("second_leg", "third_leg"):
        columns[name] = [activities.index(getattr(way, name)) for way in ways]
    columns["trip"] = [int(command.trip or 0) for command in commands]
    columns["speed"] = [round(100 * (command.speed_share or 0)) for command in commands]
    return {name: column for name, column in columns.items() if any(column)}


def _zones(outcome: Outcome) -> dict[str, Any] | None:
    """For each column, where each zone's lanes begin and end: its number, and two tiers."""
    if len(outcome.zones) < 2:
        return None
    grid = zone_of_each_lane(Costs(outcome._warehouse), list(outcome.zones.values()))
    stretches = []
    for zones in grid.tolist():
        by_zone = [(zone, len(list(lanes))) for zone, lanes in groupby(zones)]
        ends = accumulate(count for _, count in by_zone)
        stretches.append(
            [(zone, end - n, end) for (zone, n), end in zip(by_zone, ends, strict=True)]
        )
    return {"shares": list(outcome.zones.items()), "columns": stretches}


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
    waits = []
    starts = {id(each): trip[0].start for trip in by_trip(outcome.commands) for each in trip}
    for command, requests in _served_by(outcome):
        waits += [(request.release, starts[id(command)]) for request in requests]
    come, go = np.sort(np.reshape(waits, (-1, 2)), axis=0).T
    edges = np.linspace(opens, closes, _MOST_POINTS, endpoint=False)
    # Within a span, the queue is longest at its start or just after an arrival.
    moments = np.concatenate([edges, come])
    counts = np.searchsorted(come, moments, "right") - np.searchsorted(go, moments, "right")
    spans = np.searchsorted(edges, moments, "right") - 1
    most = np.zeros(_MOST_POINTS, int)
    np.maximum.at(most, spans, counts)
    return list(map(int, most))


def convergence_label(result: Result) -> str:
    return _axis_label(result.objective, result)


def _axis_label(objective: Objective, result: Result) -> str:
    name = objective_name(objective, result)
    if objective != "energy":
        return f"{name} (s)"
    if not result.energy:
        return name
    if illustrative_in([result]).covers("kwh"):
        return f"{name} (kWh, illustrative)"
    return f"{name} (kWh)"


def _front(result: Result) -> dict[str, Any] | None:
    if not result.front:
        return None
    return {
        "labels": [_axis_label(objective, result) for objective in result.front[0].values],
        "points": [list(point.values.values()) for point in result.front],
        "chosen": [point.commands for point in result.front].index(result.commands),
    }


def _convergence(result: Result) -> dict[str, Any] | None:
    searches = [search for search in result.searches if search.history]
    if not searches:
        return None
    levels = {}
    # With more cranes, these two are sums, and no yardstick for one crane's search.
    if len({command.crane for command in result.commands}) == 1:
        levels = {"FCFS": result.fcfs.value(result.objective), "Lower bound": result.lower_bound}
    return {
        "label": convergence_label(result),
        "levels": levels,
        "searches": [{"crane": search.crane, "points": _points(search)} for search in searches],
    }


def _points(search: Convergence) -> list[tuple[int, float]]:
    """The history, thinned out, and carried on to the last evaluation."""
    stride = len(search.history) // _MOST_POINTS + 1
    last = search.history[-1]
    _, best = last
    return [*search.history[::stride], last, (search.evaluations, best)]
