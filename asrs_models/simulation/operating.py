"""`simulate`: running the warehouse net while dispatchers feed it commands.

The net keeps the clock. Each request that arrives in it is allocated, and each crane that is idle
gets a command from its `Dispatcher`. `service_levels` turns the log into an `Operation`.
"""

import math
from collections.abc import Iterable, Sequence
from typing import get_args

import petri
from asrs_models.checks import is_amount
from asrs_models.choices import Pick, Policy
from asrs_models.costs import Costs
from asrs_models.dispatching.dispatcher import Dispatcher, DispatchRules
from asrs_models.inventory.allocation import AllocationPolicy, Inventory, new_inventory
from asrs_models.inventory.conveyor import conveyor_turns
from asrs_models.nets.execution import CommandLog
from asrs_models.nets.whole_warehouse import (
    COMMANDS,
    CRANES,
    PARK,
    Features,
    TaskTokens,
    operation_net,
)
from asrs_models.requests import Request, checked_requests
from asrs_models.simulation.service_levels import Operation, summarize
from asrs_models.stock import Load, checked_stock
from asrs_models.tasks import trips_of
from asrs_models.warehouse import Warehouse, as_warehouse
from optimizers.checks import require_count
from petri.errors import brief, require_known

MOST_CRANES = 1_000
WORTH_PROCESSES = 3_000
"""Fewer requests than this are simulated before worker processes would have started."""

_BLOCKING_PENALTY = 1.0  # a load that is covered now will cost a relocation when its turn comes


def simulate(
    requests: Iterable[Request],
    warehouse: Warehouse | None = None,
    *,
    stock: Iterable[Load] | None = None,
    policy: Policy = "fcfs",
    pick: Pick = "oldest",
    block: int = 20,
    max_overtake: float = 900.0,
) -> Operation:
    """Let requests arrive at their release times, until all that can be served is served.

    A policy chooses among the `block` longest-waiting requests of each kind. So that none starves,
    no request goes before one of its kind that came more than `max_overtake` seconds earlier.
    """
    require_known("policy", policy, get_args(Policy))
    require_known("pick", pick, get_args(Pick))
    require_count("block", block)
    if max_overtake != math.inf and not is_amount(max_overtake):
        raise petri.InputError(
            f"max_overtake must be seconds from 0 on, not {brief(max_overtake)}."
        )
    warehouse = as_warehouse(warehouse)
    if warehouse.aisles > MOST_CRANES:
        raise petri.InputError(f"a simulation has at most {MOST_CRANES:,} aisles.")
    loads = checked_stock(stock, warehouse)
    arrivals = checked_requests(requests, warehouse, has_stock=loads is not None)
    turns = conveyor_turns(arrivals) if warehouse.storages_in_order else None
    allocation = AllocationPolicy(pick, blocking_penalty=_BLOCKING_PENALTY, conveyor_turns=turns)
    inventory = new_inventory(Costs(warehouse), loads, allocation)
    # Of those that arrive together, those that name a bin get their loads first.
    in_turn = sorted(arrivals, key=lambda request: request.rack is None)
    rules = DispatchRules(policy, block, max_overtake)
    log, measures = _operate(in_turn, inventory, rules, has_stock=loads is not None)
    return summarize(policy, arrivals, inventory, log, measures)


def _operate(
    requests: Sequence[Request], inventory: Inventory, rules: DispatchRules, has_stock: bool
) -> tuple[CommandLog, dict[str, float | None]]:
    warehouse = inventory.costs.warehouse
    releases = (request.release for request in requests)
    features = Features(warehouse, relocates=has_stock)
    net = petri.Simulation(operation_net(releases, features))
    tokens_of = TaskTokens(features)
    log = CommandLog(warehouse)
    dispatchers: dict[int, Dispatcher] = {}

    def arrive(request: Request) -> None:
        for job in inventory.allocate(request):
            aisle = job.unit.aisle
            if aisle not in dispatchers:
                dispatchers[aisle] = Dispatcher(inventory.aisles[aisle], rules)
            dispatchers[aisle].add(job)

    def fire_all(may_park: bool = False) -> None:
        while bindings := net.bindings(limit=1):
            if bindings[0].transition == PARK and not may_park:  # its dispatcher is asked first
                return
            firing = net.fire(bindings[0])
            log.note(firing)
            if firing.transition == "arrive":
                number = int(firing.tokens["request"]["number"])
                arrive(requests[number])

    while True:
        fire_all()
        for idle in net.tokens(CRANES):
            dispatcher = dispatchers.get(int(idle["id"]))
            if dispatcher is None:  # no job has come to its aisle yet
                continue
            for trip in trips_of(dispatcher.dispatch()):
                for task, token in zip(trip, tokens_of(trip), strict=True):
                    log.expect(task)
                    net.put(COMMANDS, token)
                fire_all()
        if features.parks:
            fire_all(may_park=True)
        if not net.advance():
            return log, net.measures
