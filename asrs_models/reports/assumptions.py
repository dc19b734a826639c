"""What the figures of a report rest on, in the sentences with which `page` ends it."""

import math
from collections.abc import Mapping, Sequence

from asrs_models.evaluation.schedule_result import Result
from asrs_models.reports.outcomes import Outcome, illustrative_in
from asrs_models.reports.wording import method_and_commands, objective_name
from asrs_models.warehouse import Station, Warehouse
from petri.errors import counted

_POLICIES = {
    "fcfs": "fcfs pairs the oldest storage with the oldest retrieval.",
    "nearest": "nearest takes the oldest storage, and the retrieval with the shortest empty leg.",
    "reoptimize": "reoptimize pairs the waiting requests at the least cost before each command.",
}
_ALLOCATIONS = {
    "on-the-way": "on-the-way takes the free bin that adds least to the command's way.",
    "random": "random takes any lane with room.",
    "closest": "closest takes the free bin that is nearest to the station.",
    "classes": "classes keeps each class of skus in a zone of its own, the fastest nearest.",
    "turnover": "turnover ranks each sku by its moves for each load, the fastest nearest.",
}


def assumptions(outcomes: Sequence[Outcome], options: Mapping[str, object]) -> dict[str, str]:
    """A few sentences under each heading. `options` are those of the run that its outcome lacks."""
    first = outcomes[0]
    storages = sum(request.type == "storage" for request in first._requests)
    retrievals = len(first._requests) - storages
    facts = {"Requests": f"{counted(storages, 'storage')} and {counted(retrievals, 'retrieval')}."}
    if "replications" in options:
        facts["Requests"] = f"In the first run, {facts['Requests']}"
    if first.epoch:
        facts["Requests"] += f" Time 0 is {first.epoch.isoformat(' ')}."
    if isinstance(first, Result):
        facts["Method"] = (
            f"{method_and_commands(first)}. The objective is "
            f"{objective_name(first.objective, first)}. All requests are known beforehand."
        )
        facts["FCFS"] = (
            "First come, first served: the oldest storage is paired with the oldest retrieval."
        )
    else:
        policies = dict.fromkeys(run.policy for run in outcomes if not isinstance(run, Result))
        facts["Policies"] = " ".join(_POLICIES[policy] for policy in policies)
        facts["Dispatching"] = _dispatching(options)
    facts["Stock"] = _stock(first, options)
    if first.stock is not None:
        allocations = dict.fromkeys(outcome._warehouse.allocation for outcome in outcomes)
        facts["Open bins"] = " ".join(_ALLOCATIONS[name] for name in allocations)
    facts |= {"Racks": _racks(first._warehouse), "Station": _stations(first._warehouse)}
    facts |= equipment(first._warehouse) | _energy(first)
    notes = illustrative_in(outcomes).notes()
    if notes:
        facts["Illustrative"] = " ".join(notes)
    return facts | {"Terms": _terms(first)}


def _dispatching(options: Mapping[str, object]) -> str:
    text = "A policy sees only the requests that have arrived, and never waits for a partner."
    if "block" in options:
        text += f" It chooses among the {options['block']:,} oldest of each kind."
    seconds = options.get("max_overtake", math.inf)
    if seconds != math.inf:
        text += f" No request overtakes one that is more than {seconds:,g} s older."
    if "replications" in options:
        return (
            f"{text} Each replication starts with idle cranes, and gives all policies the same "
            "arrivals. A change is taken run by run, and shown as a share of the first column."
        )
    return f"{text} The figures are those of one run."


def _stock(outcome: Outcome, options: Mapping[str, object]) -> str:
    if outcome.stock is None:
        return "None was given, so every bin counts as within reach, and no load blocks another."
    text = "The loads in the racks are tracked, and one that blocks a retrieval is relocated."
    if "pick" in options:
        text += f" A retrieval that names only a sku takes the {options['pick']} load."
    return text


def _racks(warehouse: Warehouse) -> str:
    rack, size = warehouse.rack, warehouse.bin
    return (
        f"{counted(warehouse.aisles, 'aisle')}. An aisle has one crane between two "
        f"{'double' if rack.depth > 1 else 'single'}-deep racks of "
        f"{counted(rack.columns, 'column')} and {counted(rack.tiers, 'tier')}. A bin is "
        f"{size.width:g} m wide, {size.height:g} m high and {size.depth:g} m deep."
    )


def _stations(warehouse: Warehouse) -> str:
    def at(point: Station) -> str:
        return f"column {point.column:g}, tier {point.tier:g}"

    text = f"At {at(warehouse.station)}."
    if warehouse.output_station:
        text += f" Retrievals end at {at(warehouse.output_station)}."
    if warehouse.dwell == "station":
        text += " Every command starts and ends at the station."
    elif warehouse.dwell == "stay":
        text += " A crane waits where its last command ended."
    else:
        text += f" A crane with nothing to do goes to {at(warehouse.dwell)}."
    if warehouse.storages_in_order:
        text += " A conveyor brings the storages, so none overtakes another."
    return f"{text} A station never holds up the crane."


def equipment(warehouse: Warehouse, shuttles: bool = True) -> dict[str, str]:
    """The crane and its fork. Without `shuttles`, their number is left unsaid."""
    crane = warehouse.crane

    def axis(speed: float, rate: float | None) -> str:
        acceleration = f"{rate:g} m/s²" if rate else "reached at once"
        return f"{speed:g} m/s ({acceleration})"

    fork = f"{crane.speed_z:g} m/s, and {crane.handling_time:g} s of handling for each load."
    if warehouse.rack.depth > 1:
        fork += (
            " At depth 2 it goes twice as far, and that time is multiplied by "
            f"{crane.deep_storage_factor:g} to store and by {crane.deep_retrieval_factor:g} "
            "to retrieve."
        )
    loads = "one load" if crane.shuttles == 1 else f"up to {crane.shuttles} loads"
    carries = f"carries {loads}, and " if shuttles else ""
    return {
        "Crane": (
            f"Travels at {axis(crane.speed_x, crane.acceleration_x)} and lifts at "
            f"{axis(crane.speed_y, crane.acceleration_y)}, both at the same time. It "
            f"{carries}never breaks down."
        ),
        "Fork": fork,
    }


def _energy(outcome: Outcome) -> dict[str, str]:
    model, index = outcome._warehouse.energy, outcome._warehouse.cost_index
    if model is None:
        text = (
            f"No energy model. The cost index Z is the busy time in seconds, multiplied by "
            f"{index.power:g}, {index.emission_factor:g} and {index.emission_cost:g}, after Hsu, "
            "Wang and Dang (2022), Eq. 4."
        )
        return {"Energy": text}
    when = "while busy" if isinstance(outcome, Result) else "whether busy or idle"
    slowing = " The crane travels no faster than it must to arrive with its lift."
    slowing = slowing if model.synchronize_axes else ""
    if model.slowest_speed < 1:
        slowing += f" A schedule may slow it to {model.slowest_speed:.0%} of its speed."
    return {
        "Energy": (
            f"Modelled, not metered. The crane has {model.crane_mass:,g} kg, of which its lift "
            f"has {model.lift_mass:,g} kg; a load of unknown weight has {model.load_mass:,g} kg. "
            f"Rolling resistance {model.rolling_resistance:g}, efficiency "
            f"{100 * model.efficiency:g}%, recovery {100 * model.recovery:g}%. Standby is "
            f"{model.standby_kw:g} kW, {when}. A kWh emits {model.co2e_per_kwh:g} kg CO₂e and "
            f"costs {model.price_per_kwh:g}.{slowing}"
        )
    }


def _terms(outcome: Outcome) -> str:
    own = "Makespan is the time at which the last command ends."
    if not isinstance(outcome, Result):
        own = "A wait runs from a request's release to the start of its command."
    return (
        f"Busy time is the sum over all cranes. {own} Tardiness is the sum of the time by which "
        "requests are late. A dual command stores one load and retrieves another on one trip."
    )
