"""What the reports show: an outcome is a `Result` or an `Operation`.

The page and the plots both break its commands down here, into legs that each have an activity.
"""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from asrs_models.evaluation.schedule_result import Result
from asrs_models.reports.illustrative import Illustrative, illustrative
from asrs_models.schedules import Command
from asrs_models.simulation.service_levels import Operation
from asrs_models.warehouse import Station
from petri.draw.plots import COLOURS
from petri.errors import InputError, brief

Outcome = Result | Operation
_Lane = tuple[float, float]
"""A column and a tier."""


class Activity(NamedTuple):
    label: str
    colour: str


# Blues bring a load in, and oranges take one out.
ACTIVITIES = {
    "in": Activity("Carry in", COLOURS[0]),
    "store": Activity("Store", COLOURS[5]),
    "empty": Activity("Travel empty", "#7b8794"),
    "relocate": Activity("Relocate", COLOURS[3]),
    "retrieve": Activity("Retrieve", COLOURS[4]),
    "out": Activity("Carry out", COLOURS[1]),
}


def as_outcome(given: Any) -> Outcome:
    if not isinstance(given, Outcome):
        raise InputError(
            f"expected what solve(), evaluate() or simulate() returns, not {brief(given)}."
        )
    return given


def illustrative_in(outcomes: Iterable[Outcome]) -> Illustrative:
    """The illustrative values behind outcomes of the same requests in the same warehouse."""
    runs = list(outcomes)
    return illustrative(runs[0]._warehouse, runs[0]._requests, runs)


def legs(command: Command) -> Iterator[tuple[str, float]]:
    """The activity and the seconds of each leg, in running order."""
    yield "in", command.t1
    yield "store", command.ts
    yield "empty", command.t2
    yield "relocate", command.relocation_time
    yield "retrieve", command.tr
    yield "out" if command.retrieval_bin else "empty", command.t3


def route(command: Command, station: Station) -> Iterator[tuple[str, _Lane, _Lane]]:
    """The activity, the start and the end of each journey, in running order."""
    here = home = station.column, station.tier
    stops = [
        ("in", command.storage_bin),
        ("empty", command.relocation_from),
        ("relocate", command.relocation_to),
        ("relocate" if command.relocation_to else "empty", command.retrieval_bin),
    ]
    for activity, stop in stops:
        if stop:
            yield activity, here, (stop.column, stop.tier)
            here = stop.column, stop.tier
    yield "out" if command.retrieval_bin else "empty", here, home


def seconds_by_activity(outcome: Outcome) -> dict[str, float]:
    sums = dict.fromkeys(ACTIVITIES, 0.0)
    for command in outcome.commands:
        for activity, seconds in legs(command):
            sums[activity] += seconds
    return sums
