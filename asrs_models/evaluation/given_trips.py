"""The rules of a given schedule that span several of its rows: trips, speeds and the conveyor."""

import warnings
from collections.abc import Hashable, Sequence

from asrs_models.checks import is_amount
from asrs_models.evaluation.given_commands import Impossible, aisle_of, run_step
from asrs_models.inventory.allocation import Inventory
from asrs_models.requests import Request
from asrs_models.schedules import Step
from asrs_models.tasks import Task, as_trip, shuttles_needed
from asrs_models.warehouse import Warehouse
from petri.errors import brief, counted

_LEAST_SPEED = 0.01


def trips_in(steps: Sequence[Step], warehouse: Warehouse) -> list[list[int]]:
    """The positions of the steps of each command, in the order of their first steps."""
    trips: dict[Hashable, list[int]] = {}
    for position, step in enumerate(steps):
        trips.setdefault((position,) if step.trip is None else str(step.trip), []).append(position)
    if len(trips) < len(steps) and warehouse.crane.shuttles == 1:
        warnings.warn(
            "some rows share a trip, but the crane has one shuttle. Each row runs as a command of "
            "its own. For more shuttles, give the warehouse file.",
            stacklevel=4,
        )
        return [[position] for position in range(len(steps))]
    return list(trips.values())


class GivenTrip:
    """One command, as its steps with their requests. `at` is the step that a refusal is about."""

    def __init__(self, inventory: Inventory, steps: Sequence[tuple[Step, list[Request]]]) -> None:
        self._inventory, self._steps = inventory, steps
        self.requests = [request for _, requests in steps for request in requests]
        self.aisle: int | None = None
        self.at = 0

    def run(self, may_relocate: bool) -> list[Task]:
        """`may_relocate` allows relocations that the steps do not name."""
        inventory, speed = self._inventory, self._speed()
        self._require_one_trip()
        before: list[Task] = []
        tasks: list[Task] = []
        for number, (step, requests) in enumerate(self._steps):
            self.at = number
            *moves, task = run_step(inventory, step, requests, may_relocate, self.aisle)
            if moves and tasks:
                raise Impossible("a load must be moved before this trip, in a row of its own.")
            before += moves
            tasks.append(task)
            self.aisle = task.a_bin.aisle
            is_last = number == len(self._steps) - 1
            inventory.aisles[self.aisle].last_visit = None if is_last else task.visits[-1]
        return [*before, *as_trip(tasks, speed)]

    def _speed(self) -> float:
        given = {step.speed_share for step, _ in self._steps} - {None}
        if len(given) > 1:
            raise Impossible("the rows of a trip must have one speed_share.")
        speed = given.pop() if given else 1.0
        if speed is None or not (is_amount(speed) and _LEAST_SPEED <= speed <= 1):
            raise Impossible(f"speed_share must lie from {_LEAST_SPEED} to 1, not {brief(speed)}.")
        return float(speed)

    def _require_one_trip(self) -> None:
        warehouse = self._inventory.costs.warehouse
        for number, (step, requests) in enumerate(self._steps):
            self.at = number
            self.aisle = aisle_of(step, requests, warehouse, self.aisle)
            if not requests and len(self._steps) > 1:
                raise Impossible("a relocation with no retrieval needs a trip of its own.")
        needed = shuttles_needed([request.type == "storage" for request in self.requests])
        if needed > warehouse.crane.shuttles:
            has = counted(warehouse.crane.shuttles, "shuttle")
            raise Impossible(
                f"its trip has {needed} loads aboard at once, and the crane has {has}."
            )


def require_conveyor_order(
    trip: GivenTrip, picked_up: dict[int, Request], turns: dict[str, int]
) -> None:
    """`picked_up` has each crane's latest storage so far, and is brought up to date."""
    storages = [request for request in trip.requests if request.type == "storage"]
    storages.sort(key=lambda request: turns[request.id])
    if not storages:
        return
    assert trip.aisle is not None
    latest = picked_up.get(trip.aisle)
    if latest and turns[latest.id] > turns[storages[0].id]:
        raise Impossible(
            f"{storages[0]} comes before {latest} on the conveyor, which overtakes it."
        )
    picked_up[trip.aisle] = storages[-1]
