"""The net of a whole warehouse: the paper's net behind its sorting layer, with a crane an aisle.

`execution` runs it with a schedule as its tokens. The simulation puts tokens in as it runs.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import petri
from asrs_models.bins import Bin
from asrs_models.nets.legs import Legs, declare_parameters
from asrs_models.physics import (
    DWELL,
    STATION,
    Position,
    fork_seconds,
    output_station,
    relocation_seconds,
)
from asrs_models.tasks import Task, trips_of
from asrs_models.warehouse import Station, Warehouse

COMMANDS, ARRIVALS, CRANES = "Command", "Request", "Crane"
PARK = "park"

_AT_A_BIN = {"column": float, "tier": float, "depth": int, "kg": float}
# s is the storage, r the retrieval, and m the bin that a load is moved to, out of r's lane.
_TASK: dict[str, type] = {
    "storage": str,
    "retrieval": str,
    "turn": int,
    **{f"s_{name}": kind for name, kind in _AT_A_BIN.items()},
    **{f"r_{name}": kind for name, kind in _AT_A_BIN.items()},
}
_RELOCATION: dict[str, type] = {
    "m_from": int,  # the depth that the load is taken from
    **{f"m_{name}": kind for name, kind in _AT_A_BIN.items()},
}
_TRIP: dict[str, type] = {
    "picks_up": bool,  # it begins a trip that has storages
    "delivers": bool,  # it ends a trip that has retrievals
    "is_last": bool,
    "aboard_kg": float,  # the loads of the trip's other tasks
}
_POSITION: dict[str, type] = {"column": float, "tier": float}

Token = dict[str, str | float]


class Features(NamedTuple):
    """What the net must be able to do. It leaves out the rest, and stays easy to read."""

    warehouse: Warehouse
    relocates: bool
    slows_down: bool = False

    @property
    def has_trips(self) -> bool:
        return self.warehouse.crane.shuttles > 1

    @property
    def parks(self) -> bool:
        return isinstance(self.warehouse.dwell, Station)

    @property
    def tracks_the_crane(self) -> bool:
        """Whether a task may begin elsewhere than at the station."""
        return self.has_trips or self.warehouse.dwell != "station"

    def attributes(self) -> dict[str, type]:
        """Of a task."""
        attributes = _TASK | (_RELOCATION if self.relocates else {})
        attributes |= _TRIP if self.has_trips else {}
        return attributes | ({"speed": float} if self.slows_down else {})


class TaskTokens:
    """Makes the tokens of each trip. A crane takes tasks in the order in which they are made."""

    def __init__(self, features: Features) -> None:
        self._features = features
        self._station = features.warehouse.station.column, features.warehouse.station.tier
        self._turns: Counter[int] = Counter()

    def __call__(self, trip: Sequence[Task]) -> list[Token]:
        tokens = list(map(self._token, trip))
        if not self._features.has_trips:
            return tokens
        for number, token in enumerate(tokens):
            to_store = [task.storage.kg for task in trip[number + 1 :] if task.storage]
            retrieved = [task.retrieval.kg for task in trip[:number] if task.retrieval]
            token["picks_up"] = number == 0 and any(task.storage for task in trip)
            token["is_last"] = is_last = number == len(trip) - 1
            token["delivers"] = is_last and any(task.retrieval for task in trip)
            token["aboard_kg"] = sum(to_store + retrieved, 0.0)
        return tokens

    def _token(self, task: Task) -> Token:
        storage, retrieval, move = task.storage, task.retrieval, task.relocation
        a_bin = task.a_bin
        self._turns[a_bin.aisle] += 1
        # A missing stop has depth 0, and lies where a crane that came from the station already is.
        s = _stop(storage.bin, storage.kg) if storage else (*self._station, 0, 0.0)
        if retrieval:
            r = _stop(retrieval.bin, retrieval.kg)
        elif move:
            r = (*move.source.point, 0, 0.0)
        else:
            r = (*s[:2], 0, 0.0)
        storage_id = storage.request.id if storage else ""
        retrieval_id = retrieval.request.id if retrieval else ""
        values = (storage_id, retrieval_id, self._turns[a_bin.aisle], *s, *r)
        token: Token = {"rack": a_bin.rack}
        token.update(zip(_TASK, values, strict=True))
        if self._features.relocates:
            m = _stop(move.target, move.kg) if move else (*r[:2], 0, 0.0)
            m_from = move.source.depth if move else 0
            token.update(zip(_RELOCATION, (m_from, *m), strict=True))
        if self._features.slows_down:
            token["speed"] = task.speed
        return token


def _stop(bin_: Bin, kg: float) -> tuple[float, float, int, float]:
    """The values of `_AT_A_BIN`."""
    return bin_.column, bin_.tier, bin_.depth, kg


def warehouse_net(schedule: Sequence[Task], warehouse: Warehouse) -> petri.Net:
    """The net with a schedule as its tokens."""
    relocates = any(task.relocation for task in schedule)
    features = Features(warehouse, relocates, any(task.speed != 1 for task in schedule))
    tokens_of = TaskTokens(features)
    tokens = (
        token | {"at": trip[0].release} if trip[0].release else token
        for trip in trips_of(schedule)
        for token in tokens_of(trip)
    )
    cranes = sorted({task.a_bin.aisle for task in schedule})
    return _declare(features, cranes, tokens).build()


def operation_net(releases: Iterable[float], features: Features) -> petri.Net:
    """The net with requests that arrive, and no commands: a dispatcher puts those as it runs."""
    net = _declare(features, range(1, features.warehouse.aisles + 1), ())
    arrivals = ({"number": number, "at": at} for number, at in enumerate(releases))
    net.place(ARRIVALS, attributes={"number": int}, tokens=arrivals)
    net.transition("arrive").take(ARRIVALS, "request").put(net.place("Known_request"))
    return net.build()


def _declare(
    features: Features, cranes: Iterable[int], tokens: Iterable[Token]
) -> petri.NetBuilder:
    warehouse, attributes = features.warehouse, features.attributes()
    net = petri.NetBuilder("warehouse")
    declare_parameters(net, warehouse)
    position = _POSITION if features.tracks_the_crane else {}
    start = warehouse.dwell if isinstance(warehouse.dwell, Station) else warehouse.station
    idle = ({"id": crane, "turn": 1, **(dict(start) if position else {})} for crane in cranes)
    in_use = {"crane": int, **attributes, **position, **({"parks": bool} if features.parks else {})}
    commands = net.place(COMMANDS, attributes={"rack": int, **attributes}, tokens=tokens)
    queued = net.place("Crane_task", attributes={"crane": int, **attributes})
    crane = net.place(CRANES, attributes={"id": int, "turn": int, **position}, tokens=idle)
    using = net.place("Using_Crane", attributes=in_use)
    closed = net.place("Closed_task", attributes={"storage": str, "retrieval": str, "end": float})

    # The sorting layer: aisle k's crane serves racks 2k - 1 and 2k.
    of_the_task = {name: f"task.{name}" for name in attributes}
    net.transition("sort").take(commands, "task").put(
        queued, {"crane": "(task.rack + 1) // 2", **of_the_task}
    )
    of_the_crane = {"crane": "crane.id", **{name: f"crane.{name}" for name in position}}
    started = of_the_crane | of_the_task | ({"parks": "False"} if features.parks else {})
    (
        net.transition("T1")
        .take(crane, "crane")
        .take(queued, "task")
        .guard("task.crane == crane.id and task.turn == crane.turn")
        .put(using, started if position else "task")
    )
    cycle = net.transition("T2").take(using, "task")
    ends_at = _time_the_cycle(net, cycle, features)
    free = {"id": "task.crane", "turn": "task.turn + 1"}
    cycle.put(crane, free | (ends_at._asdict() if position else {}))
    done = {"storage": "task.storage", "retrieval": "task.retrieval", "end": "end"}
    cycle.put(closed, done, when="not task.parks" if features.parks else None)

    if features.parks:  # a crane with nothing to do gets a task with no stop, out of its turn
        blank: dict[str, str] = {name: repr(kind()) for name, kind in attributes.items()}
        blank |= {"speed": "1.0"} if features.slows_down else {}
        (
            net.transition(PARK, priority=-1)
            .take(crane, "crane")
            .guard(f"crane.column != {DWELL.column} or crane.tier != {DWELL.tier}")
            .put(using, blank | of_the_crane | {"turn": "crane.turn - 1", "parks": "True"})
        )
    return net


def _time_the_cycle(
    net: petri.NetBuilder, cycle: petri.TransitionBuilder, features: Features
) -> Position:
    """Give T2 its legs, and return where they leave the crane."""
    warehouse, has_trips = features.warehouse, features.has_trips
    legs = Legs(cycle, warehouse, "task.speed" if features.slows_down else None)
    s, r, m = (Position(f"task.{side}_column", f"task.{side}_tier") for side in "srm")
    picks_up = "task.picks_up" if has_trips else "task.s_depth > 0"
    delivers = "task.delivers" if has_trips else "task.r_depth > 0"
    aboard = "task.aboard_kg" if has_trips else "0"
    parts = ["t1", "ts", "t2", "tr", "t3"]

    def carrying(kg: str) -> str:
        return f"{kg} + {aboard}" if has_trips else kg

    start = STATION
    if features.tracks_the_crane:
        waited = Position("task.column", "task.tier")
        start = legs.either("start", picks_up, STATION, waited)
        if warehouse.dwell != "station":
            legs.travel("0", waited, start)
            parts.insert(0, "t0")
        s = legs.either("s", "task.s_depth > 0", s, start)
        goes_to_r = "task.r_depth > 0" + (" or task.m_from > 0" if features.relocates else "")
        r = legs.either("r", goes_to_r, r, s)
    legs.travel("1", start, s, carrying("task.s_kg"))
    legs.travel("2", s, r, aboard)
    cycle.let(
        ts=fork_seconds("task.s_depth", "storage"), tr=fork_seconds("task.r_depth", "retrieval")
    )
    if features.relocates:
        if features.tracks_the_crane:
            m = legs.either("m", "task.m_from > 0", m, r)
        # The crane comes back to the lane if it has a load to retrieve there.
        lane, r = r, legs.either("last", "task.r_depth > 0", r, m)
        legs.travel("m1", lane, m, carrying("task.m_kg"))
        legs.travel("m2", m, r, aboard)
        cycle.let(relocation_time=relocation_seconds("task.m_from", "task.m_depth", "tm1", "tm2"))
        parts.insert(parts.index("tr"), "relocation_time")

    rest = r  # where the task would end if it delivered nothing
    if warehouse.dwell == "station":
        rest = legs.either("rest", "task.is_last", STATION, r) if has_trips else STATION
    output = output_station(warehouse)
    here = rest if output == rest else legs.either("stop", delivers, output, rest)
    legs.travel("3", r, here, carrying("task.r_kg"))
    if features.parks or (warehouse.dwell == "station" and warehouse.output_station):
        goes_on, goal = ("task.parks", DWELL) if features.parks else (delivers, STATION)
        start, here = here, legs.either("end", goes_on, goal, here)
        legs.travel("4", start, here)
        parts.append("t4")
    legs.finish(net, " + ".join(parts))
    return here
