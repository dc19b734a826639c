"""The net on which one crane's work is searched. It visits the requests in the order of a place.

Each firing books one visit, as the job shop example does. A visit joins the crane's command if the
shuttles allow it, and otherwise begins the next. A request that joins may delay the whole command
by its release, and its load rides along from the station. So each firing works the command out
anew, as if it ended here, and the crane's token keeps what is needed for that.

The search decides the order, and these attributes of each request:

    apart   whether it begins a command although it could join one
    speed   the share of the crane's speed, for a command that it begins
    load, lane, aside   with a stock: see `racks.py`
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import petri
from asrs_models import physics
from asrs_models.costs import Point
from asrs_models.nets.legs import Legs, declare_parameters
from asrs_models.nets.racks import RackTokens, declare_racks
from asrs_models.physics import DWELL, STATION, Position
from asrs_models.warehouse import Station, Warehouse

REQUESTS, _CRANE = "Request", "Crane"


class CraneState(NamedTuple):
    """When and where a crane is done with all earlier commands."""

    free: float
    position: Point


class RouteFigures(NamedTuple):
    """The measures that are wanted beside `busy`. Each makes a run slower."""

    makespan: bool
    tardiness: bool
    kwh: bool


def route_net(
    requests: Sequence[Mapping[str, Any]],
    racks: RackTokens | None,
    crane: CraneState,
    warehouse: Warehouse,
    figures: RouteFigures,
) -> petri.Net:
    """Each of the `requests` has `stores`, `apart`, `kg`, `release` and `due`.

    With no `racks` it has its bin's `column`, `tier` and `depth`. It may have a `speed`, and a
    `turn` among these storages on the conveyor. An order that breaks a rule gets stuck.
    """
    net = petri.NetBuilder("crane route")
    declare_parameters(net, warehouse)
    net.parameter("shuttles", warehouse.crane.shuttles)
    attributes = {name: type(value) for name, value in requests[0].items()}
    waiting = net.place(REQUESTS, attributes=attributes, tokens=requests, order="strict")
    visit = net.transition("visit").take(waiting, "r").take(_CRANE, "c")
    _Route(net, visit, warehouse, figures).declare(attributes, len(requests), racks, crane)
    return net.build()


class _Route:
    """Writes the transition. `c` is the crane's token, and `r` the request's."""

    def __init__(
        self,
        net: petri.NetBuilder,
        visit: petri.TransitionBuilder,
        warehouse: Warehouse,
        figures: RouteFigures,
    ) -> None:
        self._net, self._visit, self._warehouse, self._figures = net, visit, warehouse, figures
        self._returns = warehouse.dwell == "station"
        self._first_crane: dict[str, Any] = {}
        self._next_crane: dict[str, str] = {}

    def declare(
        self, attributes: Mapping[str, type], count: int, racks: RackTokens | None, at: CraneState
    ) -> None:
        visit, guard = self._visit, []
        bin_, depth, kg, moves = Position("r.column", "r.tier"), "r.depth", "r.kg", None
        if racks:
            guard = declare_racks(self._net, visit, racks)
            bin_, depth, kg, moves = Position("lane.column", "lane.tier"), "depth", "kg", "r.moves"
            self._remember("lane", 0, "lane.id")
        joins = self._form_the_command(moves)
        if "turn" in attributes:
            guard.append(self._keep_the_conveyor_order(joins))
        if "speed" in attributes:
            self._keep("speed", 1.0, "c.speed if joins else r.speed")
        # A leg's energy is worked out only if the warehouse has a model.
        model = self._warehouse.energy if self._figures.kwh else None
        crane = self._warehouse.model_copy(update={"energy": model})
        self._legs = Legs(visit, crane, "speed" if "speed" in attributes else None)

        here = self._go_to_the_bin(bin_, depth, kg, has_racks=racks is not None)
        ends_at = self._end_the_command(here)
        self._begin_the_command(bin_, ends_at, at)
        self._add_up(count, ends_at)
        if guard:
            visit.guard(" and ".join(guard))
        types = {name: type(value) for name, value in self._first_crane.items()}
        self._net.place(_CRANE, attributes=types, tokens=[self._first_crane], order="strict")
        visit.put(_CRANE, self._next_crane)

    # What the crane's token keeps

    def _remember(self, name: str, first: Any, value: str) -> None:
        self._first_crane[name], self._next_crane[name] = first, value

    def _keep(self, name: str, first: Any, value: str) -> None:
        """Name a value, which the next visit finds as `c.<name>`."""
        self._visit.let(**{name: value})
        self._remember(name, first, name)

    def _remember_position(self, name: str, first: Point, value: Position) -> None:
        for axis, start, expression in zip(Position._fields, first, value, strict=True):
            self._remember(f"{name}_{axis}", float(start), expression)

    def _grow(self, name: str, more: str) -> None:
        """Keep a sum over the visits of the command."""
        self._keep(name, 0.0, f"(c.{name} if joins else 0) + {more}")

    def _leg(self, name: str, start: Position, end: Position) -> None:
        self._legs.travel(name, start, end)
        if self._figures.kwh:
            self._legs.energy_by_load(name)

    # The steps of a visit

    def _form_the_command(self, moves: str | None) -> str:
        """A storage needs a shuttle from the start until now, and a retrieval from now on."""
        shuttles = self._warehouse.crane.shuttles
        joins = "not r.apart and (c.most_aboard if r.stores else c.retrieved) < shuttles"
        self._visit.let(joins=joins)
        retrieved = "(c.retrieved if joins else 0) + (0 if r.stores else 1)"
        most = "max((c.most_aboard if joins else 0) + (1 if r.stores else 0), retrieved)"
        # A relocation of its own leaves no shuttle for a request.
        if moves:
            retrieved = f"shuttles if {moves} else {retrieved}"
        self._keep("retrieved", shuttles, retrieved)
        self._keep("most_aboard", shuttles, most)
        self._visit.let(delivers="retrieved > 0" + (f" and not {moves}" if moves else ""))
        if self._figures.makespan or self._figures.tardiness or self._parks:
            self._keep("release", 0.0, "max(c.release if joins else 0, r.release)")
        return joins

    def _keep_the_conveyor_order(self, joins: str) -> str:
        """Within a command the order is free. Returns the guard: no earlier turn is left out."""
        self._remember("picked_up", 0, "c.picked_up + (1 if r.stores else 0)")
        self._remember("latest_turn", 0, "max(c.latest_turn, r.turn)")
        is_within_reach = "r.turn <= c.picked_up + shuttles"
        return f"{is_within_reach} and (({joins}) or c.latest_turn == c.picked_up)"

    def _go_to_the_bin(self, bin_: Position, depth: str, kg: str, has_racks: bool) -> Position:
        """Keep the `seconds` of the command so far, and return where the crane is then."""
        legs, here = self._legs, bin_
        last = Position("c.last_column", "c.last_tier")
        # The way to the first bin of a crane that does not return is `_begin_the_command`'s.
        sets_out_from = STATION if self._returns else bin_
        self._leg("_in", legs.either("from", "joins", last, sets_out_from), bin_)
        storing = physics.fork_seconds(depth, "storage")
        retrieving = physics.fork_seconds(depth, "retrieval")
        self._visit.let(fork=f"{storing} if r.stores else {retrieving}")
        seconds, ways = "t_in + fork", ["_in"]
        if has_racks:
            target = Position("aside.column", "aside.tier")
            aside = legs.either("aside", "blocker.id > 0", target, bin_)
            here = legs.either("here", "r.moves", aside, bin_)
            self._leg("_aside", bin_, aside)
            self._leg("_back", aside, here)
            moving = physics.relocation_seconds("from_depth", "aside_depth", "t_aside", "t_back")
            self._visit.let(relocation_time=moving)
            seconds, ways = f"{seconds} + relocation_time", [*ways, "_aside", "_back"]
        self._grow("seconds", seconds)
        self._remember_position("last", (0, 0), here)
        if self._figures.kwh:
            per_kg = " + ".join(f"kwh_per_kg{way}" for way in ways)
            self._grow("kwh_for_a_kg", per_kg)
            parts = [f"kwh{way}" for way in ways]
            parts.append(f"(c.out_kg if joins else 0) * ({per_kg})")
            parts.append(f"({kg} * kwh_for_a_kg if r.stores else 0)")
            parts += ["blocker.kg * kwh_per_kg_aside"] if has_racks else []
            self._grow("kwh_so_far", " + ".join(parts))
            self._grow("out_kg", f"(0 if r.stores else {kg})")
            self._grow("in_kg", f"({kg} if r.stores else 0)")
        return here

    def _end_the_command(self, here: Position) -> Position:
        """The legs `_out`, to the output station, and `_home`. Returns where they end."""
        output = physics.output_station(self._warehouse)
        rest = STATION if self._returns else here
        stop = rest if output == rest else self._legs.either("stop", "delivers", output, rest)
        self._leg("_out", here, stop)
        if self._goes_home:
            self._leg("_home", stop, STATION)
        return STATION if self._returns else stop

    def _begin_the_command(self, bin_: Position, ends_at: Position, state: CraneState) -> None:
        """For a crane that does not return: the legs from where it waited to the first bin."""
        self._keep("free", 0.0, "c.free if joins else c.finish")
        self._first_crane["finish"] = float(state.free)
        if self._returns:
            return
        legs = self._legs
        self._keep("picks_up", False, "(joins and c.picks_up) or r.stores")
        first = legs.either("first", "joins", Position("c.first_column", "c.first_tier"), bin_)
        before, ended = (Position(f"c.{name}_column", f"c.{name}_tier") for name in ("left", "end"))
        waited = left = legs.either("left", "joins", before, ended)
        self._remember_position("first", (0, 0), first)
        self._remember_position("left", (0, 0), left)
        self._remember_position("end", state.position, ends_at)
        if self._parks:
            waited = legs.either("waited", "release > free", DWELL, left)
            self._at_full_speed("_park", left, waited)
        via = legs.either("via", "picks_up", STATION, waited)
        self._leg("_fetch", waited, via)
        self._leg("_first", via, first)

    def _add_up(self, count: int, ends_at: Position) -> None:
        """The measures are taken at the last visit, from the totals that the crane keeps."""
        visit, figures = self._visit, self._figures
        self._remember("to_come", count - 1, "c.to_come - 1")
        head = "0" if self._returns else "t_fetch + t_first"
        home = " + t_home" if self._goes_home else ""
        parking, last_parking = (" + t_park", " + t_last_park") if self._parks else ("", "")
        if self._parks:
            self._at_full_speed("_last_park", ends_at, DWELL)
        self._total("busy", f"{head} + seconds + t_out{home}{parking}", last_parking)
        if "release" in self._next_crane:
            visit.let(begins=f"max(free{parking}, release) + {head}")
        else:
            visit.let(begins=f"free + {head}")
        visit.let(delivered="begins + seconds + t_out")
        self._keep("finish", self._first_crane["finish"], f"delivered{home}")
        if figures.makespan:
            self._measure("makespan", f"finish{last_parking}")
        if figures.tardiness:
            self._total("tardiness", self._lateness())
        if figures.kwh:
            parts = ["kwh_so_far", "kwh_out + out_kg * kwh_per_kg_out"]
            parts += ["kwh_home"] if self._goes_home else []
            parts += [] if self._returns else ["kwh_fetch + kwh_first + in_kg * kwh_per_kg_first"]
            parts += ["kwh_park"] if self._parks else []
            standby = physics.standby_kwh(f"busy{last_parking}")
            more = f" + {standby}" + (" + kwh_last_park" if self._parks else "")
            self._total("kwh", " + ".join(parts), more)

    def _lateness(self) -> str:
        """Of the command. It keeps each storage's latest start, and each retrieval's due time."""
        never, terms = float("inf"), []
        for kind, is_own, own, time in (
            ("latest_start", "r.stores", "r.due - seconds", "begins"),
            ("due", "not r.stores", "r.due", "delivered"),
        ):
            for slot in range(self._warehouse.crane.shuttles):
                name = f"{kind}{slot}"
                earlier = f"(c.{name} if joins else inf)"
                self._keep(name, never, f"{own} if {is_own} else {earlier}")
                terms.append(f"max(0, {time} - {name})")
                own = earlier  # a new one pushes the others along
        return " + ".join(terms)

    def _total(self, name: str, of_the_command: str, in_the_end: str = "") -> None:
        self._keep(f"{name}_before", 0.0, f"c.{name}_before if joins else c.{name}")
        self._keep(name, 0.0, f"{name}_before + ({of_the_command})")
        self._measure(name, name + in_the_end)

    def _measure(self, name: str, value: str) -> None:
        self._net.measure(name, self._visit, sum=value, when="c.to_come == 0")

    def _at_full_speed(self, name: str, start: Position, end: Position) -> None:
        own, self._legs = self._legs, Legs(self._visit, self._legs.warehouse)
        self._leg(name, start, end)
        self._legs = own

    @property
    def _parks(self) -> bool:
        return isinstance(self._warehouse.dwell, Station)

    @property
    def _goes_home(self) -> bool:
        return self._returns and self._warehouse.output_station is not None
