"""What the reports show: an outcome is a `Result` or an `Operation`.

Each leg of its commands has one of the `ACTIVITIES`.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

from asrs_models.evaluation.schedule_result import Result
from asrs_models.reports.illustrative import Illustrative, illustrative
from asrs_models.reports.ways import ways_of
from asrs_models.simulation.service_levels import Operation
from petri.draw.plots import COLOURS
from petri.errors import InputError, brief

Outcome = Result | Operation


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


def seconds_by_activity(outcome: Outcome) -> dict[str, float]:
    sums = dict.fromkeys(ACTIVITIES, 0.0)
    for way in ways_of(outcome.commands, outcome._warehouse):
        for activity, seconds in way.legs():
            sums[activity] += seconds
    return sums
