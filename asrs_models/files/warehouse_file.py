"""Reading a warehouse file, with a note on each value that no real warehouse has."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from asrs_models.measured import unreal_values
from asrs_models.presets import PRESETS
from asrs_models.warehouse import EnergyModel, Station, Warehouse
from petri.errors import Problem
from petri.files.documents import read_document
from petri.files.text import FilePath

_LONGEST_RACK, _TALLEST_RACK = 1000, 200  # metres, and several times what has been built
_FARTHEST_STATION = {"column": 50, "tier": 20}  # bins outside the rack
_HEAVIEST_LOAD_IN_TONNES = 3
_MOST_CRANE_MASS_PER_LOAD = 2000


def load_warehouse(path: FilePath) -> Warehouse:
    """Read a warehouse file, in YAML or JSON. The name of a preset stands for that preset.

    A value that no crane has is kept, with a warning that names its line and its likely unit.
    """
    if str(path) in PRESETS and not Path(path).is_file():
        return Warehouse(preset=str(path))
    return read_document(path, Warehouse.model_validate, remarks=_remarks, decimal_commas=True)


def _remarks(warehouse: Warehouse, written: Mapping[str, Any]) -> Iterator[Problem]:
    """The values that no crane has: each by itself, and then beside the others."""
    unreal = list(unreal_values(warehouse, written))
    yield from unreal
    paths = {problem.path for problem in unreal}
    if not any(path[0] == "bin" for path in paths):
        yield from _remarks_on_the_rack(warehouse)
    yield from _remarks_on_the_stations(warehouse)
    if warehouse.energy and ("energy", "load_mass") not in paths:
        yield from _remarks_on_the_load(warehouse.energy, ("energy", "crane_mass") in paths)


def _remarks_on_the_rack(warehouse: Warehouse) -> Iterator[Problem]:
    rack, size = warehouse.rack, warehouse.bin
    for key, metres, most, direction in (
        ("columns", rack.columns * size.width, _LONGEST_RACK, "long"),
        ("tiers", rack.tiers * size.height, _TALLEST_RACK, "high"),
    ):
        if metres > most:
            message = f"no rack is {metres:,.0f} m {direction}. Give the number of bins."
            yield Problem(message, ("rack", key))


def _remarks_on_the_stations(warehouse: Warehouse) -> Iterator[Problem]:
    limits = warehouse.limits()
    for name in ("station", "output_station", "dwell"):
        point = getattr(warehouse, name)
        for key, position in point if isinstance(point, Station) else ():
            if not -_FARTHEST_STATION[key] <= position <= limits[key] + _FARTHEST_STATION[key]:
                message = f"{position:g} lies far outside the rack's {limits[key]} {key}s."
                yield Problem(f"{message} It is counted in bins, not in m or mm.", (name, key))


def _remarks_on_the_load(energy: EnergyModel, is_crane_unreal: bool) -> Iterator[Problem]:
    """A tote may weigh 1.2 kg, but a pallet crane's load of 1.2 is in tonnes."""
    load = energy.load_mass
    is_light = is_crane_unreal or energy.crane_mass > _MOST_CRANE_MASS_PER_LOAD * load
    if is_light and 0 < load <= _HEAVIEST_LOAD_IN_TONNES:
        message = f"{load:g} kg is too light a load for this crane."
        yield Problem(f"{message} If it is in t, write '{load:g} t'.", ("energy", "load_mass"))
