"""The paper's methods on one aisle: the optimisers order the tokens of the sequencing net."""

from functools import cache

import numpy as np

import optimizers
from asrs_models.bins import Bin
from asrs_models.choices import Objective
from asrs_models.floor.estimates import NONE
from asrs_models.floor.pairing import Plan
from asrs_models.nets.sequencing import PLACES, sequencing_net
from asrs_models.planning.sketches import Sketch
from asrs_models.requests import Request
from asrs_models.tasks import Visit
from asrs_models.warehouse import Warehouse
from optimizers.arrays import Floats
from optimizers.assignment import MOST_MILP_ROWS, assign_by_milp
from petri import InputError

MOST_DP_PAIRS = 2_000


def search(
    sketch: Sketch, method: str, objective: Objective, stop: "optimizers.Stop", seed: int
) -> tuple[Plan, "optimizers.Solution"]:
    warehouse = sketch.aisle.costs.warehouse
    figures = {
        "time": "total_time",
        "energy": "kwh" if warehouse.energy else "energy_cost",
        "makespan": "end_time",
        "tardiness": "tardiness",
    }
    distances = None
    if method == "iwoa-dp":  # its distance is the empty leg
        _require_size(sketch, method, MOST_DP_PAIRS)
        distances = _padded(sketch, sketch.estimates(sketch.storages, sketch.retrievals).legs()[1])
    net = sequencing_net(sketch.visits(), warehouse, objective)
    problem = optimizers.Problem(net, PLACES, minimize=figures[objective], pair_costs=distances)
    solution = optimizers.solve(problem, method, stop, seed)
    return _as_plan(sketch, *solution.orders.values()), solution


def by_milp(sketch: Sketch, time_limit: float | None) -> Plan:
    _require_size(sketch, "milp", MOST_MILP_ROWS)
    costs = _padded(sketch, sketch.estimates(sketch.storages, sketch.retrievals).whole())
    partners = assign_by_milp(costs, time_limit)
    return sketch.by_release(_as_plan(sketch, list(range(len(partners))), partners))


def _require_size(sketch: Sketch, method: str, most: int) -> None:
    if max(sketch.shape) > most:
        raise InputError(
            f"the method {method!r} takes at most {most:,} requests of a kind in an aisle, not "
            f"{max(sketch.shape):,}. Use the method 'auto'."
        )


def _padded(sketch: Sketch, table: Floats) -> Floats:
    """A square table, with the missing half of a single command repeated on the shorter side."""
    rows, columns = (np.minimum(np.arange(max(sketch.shape)), size) for size in sketch.shape)
    return table[rows[:, None], columns]


def _as_plan(sketch: Sketch, storages: list[int], retrievals: list[int]) -> Plan:
    return [
        (s if s < sketch.shape[0] else NONE, r if r < sketch.shape[1] else NONE)
        for s, r in zip(storages, retrievals, strict=True)
    ]


@cache
def warm_up() -> None:
    """Compile what the searches need in the paper's warehouse, so that no timed run pays for it."""
    visit = Visit(Request(type="storage", id="1"), Bin(1, 1, 1, 1), 0.0)
    net = sequencing_net([[visit] * 2] * 2, Warehouse(), "time")
    problem = optimizers.Problem(net, PLACES, pair_costs=np.eye(2), backend="native")
    for method in ("iwoa-dp", "exact"):
        optimizers.solve(problem, method, optimizers.Stop(iterations=1))
