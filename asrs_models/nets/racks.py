"""The racks in the net of `routes.py`: a token for each lane that matters, and one for each load.

A request has these attributes. The search may decide the first three.

    load    the load that it brings or takes
    lane    for a storage: where to. `HERE` is the lane that the crane visited last.
    aside   for a blocking load: which of the lane's `neighbours` it is moved to
    depth   for a storage: that of the bin that it names, or 0. An open one fills the back first.
    moves   true for no request at all, but a relocation of its own. Its `load` stands for its lane.

Load 0 and lane 0 are blanks, which a visit takes if it relocates nothing.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import petri

EMPTY, NO_BIN = 0, -1
"""For the `front` and `back` of a lane. A single-deep one has no bin at the back."""
HERE = 0


class RackTokens(NamedTuple):
    lanes: Sequence[dict[str, Any]]  # `id`, `column`, `tier`, `front`, `back`
    loads: Sequence[dict[str, Any]]  # `id`, `kg`, `lane`; one that is not in the racks has lane 0
    neighbours: Sequence[Sequence[int]]  # by lane


def declare_racks(
    net: petri.NetBuilder, visit: petri.TransitionBuilder, racks: RackTokens
) -> list[str]:
    """Let the visit `r` take its lane and its load. Returns the parts of the guard."""
    net.parameter("neighbours", racks.neighbours)
    of_a_lane = {"id": int, "column": float, "tier": float, "front": int, "back": int}
    lanes = net.place("Lane", attributes=of_a_lane, tokens=racks.lanes)
    loads = net.place("Load", attributes={"id": int, "kg": float, "lane": int}, tokens=racks.loads)
    visit.take(loads, "load").take(lanes, "lane").take(loads, "blocker").take(lanes, "aside")

    open_depth = f"(2 if lane.back == {EMPTY} else 1)"
    visit.let(
        depth=f"(r.depth if r.depth > 0 else {open_depth}) if r.stores "
        "else 0 if r.moves else 2 if lane.back == load.id else 1",
        kg="load.kg if r.kg < 0 else r.kg",
        from_depth="1 if blocker.id > 0 else 0",
        aside_depth=f"0 if blocker.id == 0 else 2 if aside.back == {EMPTY} else 1",
        left_in_the_bin=f"load.id if r.stores else {EMPTY}",
    )
    front = f"left_in_the_bin if depth == 1 else {EMPTY}"
    _put_lane(visit, "lane", front, back="left_in_the_bin if depth == 2 else lane.back")
    front = "blocker.id if aside_depth == 1 else aside.front"
    _put_lane(visit, "aside", front, back="blocker.id if aside_depth == 2 else aside.back")
    visit.put(loads, {"id": "load.id", "kg": "load.kg", "lane": "lane.id if r.stores else 0"})
    visit.put(loads, {"id": "blocker.id", "kg": "blocker.kg", "lane": "aside.id"})
    return [
        "load.id == r.load",
        f"lane.id == ((c.lane if r.lane == {HERE} else r.lane) if r.stores else load.lane)",
        f"(not r.stores or (lane.front == {EMPTY} and (r.depth < 2 or lane.back == {EMPTY})))",
        "blocker.id == (0 if lane.front == load.id else lane.front)",
        "aside.id == (neighbours[lane.id][r.aside] if blocker.id > 0 else 0)",
        f"aside.front == {EMPTY} and (blocker.id > 0 or not r.moves)",
    ]


def _put_lane(visit: petri.TransitionBuilder, name: str, front: str, back: str) -> None:
    unchanged = {attribute: f"{name}.{attribute}" for attribute in ("id", "column", "tier")}
    visit.put("Lane", unchanged | {"front": front, "back": back})
