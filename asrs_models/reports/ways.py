"""Where each command takes its crane, and what the crane carries on each leg.

A `Command` has the seconds of its legs and its bins. The rest follows from the commands before it.
The page and the plots both draw from here.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from asrs_models.costs import Costs, Point
from asrs_models.schedules import Command, by_trip
from asrs_models.warehouse import Warehouse


class Way(NamedTuple):
    command: Command
    origin: Point
    start: Point  # after t0
    stop: Point  # after t3
    rest: Point  # after t4
    second_leg: str  # the activity of t2
    third_leg: str

    def legs(self) -> Iterator[tuple[str, float]]:
        """The activity and the seconds of each leg, in running order."""
        command = self.command
        yield "empty", command.t0
        yield "in", command.t1
        yield "store", command.ts
        yield self.second_leg, command.t2
        yield "relocate", command.relocation_time
        yield "retrieve", command.tr
        yield self.third_leg, command.t3
        yield "empty", command.t4

    def journeys(self) -> Iterator[tuple[str, Point, Point]]:
        """The activity, the start and the end of each journey, in running order."""
        command = self.command
        bins = [
            ("in", command.storage_bin),
            (self.second_leg, command.relocation_from),
            ("relocate", command.relocation_to),
            ("relocate" if command.relocation_to else self.second_leg, command.retrieval_bin),
        ]
        stops = [("empty", self.start), *((name, bin_.point) for name, bin_ in bins if bin_)]
        here = self.origin
        for activity, point in (*stops, (self.third_leg, self.stop), ("empty", self.rest)):
            if point != here:
                yield activity, here, point
            here = point


def ways_of(commands: Sequence[Command], warehouse: Warehouse) -> list[Way]:
    """For each of the commands of a result, or of its first ones."""
    costs, ways = Costs(warehouse), {}
    positions: dict[int, Point] = {}  # by crane
    for trip in by_trip(commands):
        here = positions.get(trip[0].crane, costs.dwell or costs.station)
        to_store, retrieved = sum(bool(command.storage_bin) for command in trip), 0
        for command in trip:
            origin = here
            start = costs.station if command is trip[0] and to_store else here
            to_store -= bool(command.storage_bin)
            second_leg = "in" if to_store else "out" if retrieved else "empty"
            retrieved += bool(command.retrieval_bin)
            last_bin = command.retrieval_bin or command.relocation_to or command.storage_bin
            assert last_bin is not None
            stop = here = last_bin.point
            if command is trip[-1]:
                stop, here = _ends(command, last_bin.point, retrieved > 0, costs)
            third_leg = "out" if retrieved else "empty"
            ways[id(command)] = Way(command, origin, start, stop, here, second_leg, third_leg)
        positions[trip[0].crane] = here
    return [ways[id(command)] for command in commands]


def _ends(command: Command, last: Point, delivers: bool, costs: Costs) -> tuple[Point, Point]:
    """Where the last command of a trip is after t3, and after t4."""
    if costs.returns:
        return costs.output if delivers else costs.station, costs.station
    stop = costs.output if delivers else last
    return stop, costs.dwell if costs.dwell and command.t4 else stop
