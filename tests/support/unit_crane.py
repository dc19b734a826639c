"""A crane whose commands can be timed by hand, and requests for it."""

from asrs_models import Request, Warehouse

# A move takes as many seconds as it has columns or tiers. The fork takes 2 s, and 4 s at depth 2.
UNIT = {
    "rack": {"columns": 20, "tiers": 10},
    "bin": {"width": 1, "height": 1, "depth": 1},
    "crane": {"speed_x": 1, "speed_y": 1, "speed_z": 1}
    | {"deep_storage_factor": 1, "deep_retrieval_factor": 1},
}


def warehouse(**changes):
    return Warehouse.model_validate(UNIT | changes)


def request(kind, name, column, tier, rack=1, depth=1, **more):
    return Request(type=kind, id=name, rack=rack, column=column, tier=tier, depth=depth, **more)


def crossed():
    """FCFS pairs near with far, in 2 x 44 s. Near with near and far with far take 9 + 45 s."""
    return [
        request("storage", "near", 2, 1),
        request("storage", "far", 20, 1),
        request("retrieval", "far", 20, 2),
        request("retrieval", "near", 2, 2),
    ]
