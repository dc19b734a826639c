"""Which of the values behind kWh, CO2e and money are illustrative, and the marks that say so.

A value is illustrative if the user left it to a default of the energy model, or to a preset other
than the paper's. The terminal, the page, the notebook views and the plots all mark figures by this.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from asrs_models.presets import PRESETS
from asrs_models.requests import Request
from asrs_models.totals import Totals
from asrs_models.warehouse import Warehouse

_CO2E, _PRICE, _LOAD = "energy.co2e_per_kwh", "energy.price_per_kwh", "energy.load_mass"
_SWITCHES = ("synchronize_axes", "slowest_speed")  # left out, they are simply off


class Illustrative(NamedTuple):
    """The values that are not the user's own, of those behind some energy figures."""

    keys: tuple[str, ...]
    """Of the warehouse file, such as `energy.crane_mass`."""
    preset: str

    def covers(self, figure: str) -> bool:
        """Whether a figure rests on such a value. It is `kwh`, `co2e_kg` or `cost`."""
        unused = {"kwh": (_CO2E, _PRICE), "co2e_kg": (_PRICE,), "cost": (_CO2E,)}[figure]
        return any(key not in unused for key in self.keys)

    def mark(self, text: str, figure: str = "kwh") -> str:
        return f"{text} (illustrative)" if self.covers(figure) else text

    def summary(self) -> list[str]:
        """A sentence on where the values come from, if there are any."""
        if not self.keys:
            return []
        source = f"the preset {self.preset}" if PRESETS[self.preset] else "the defaults"
        return [f"Illustrative figures rest on values from {source}, which are from no data sheet."]

    def notes(self) -> list[str]:
        """The summary, followed by the keys under which the user can give the values."""
        by_section: dict[str, list[str]] = {}
        for key in self.keys:
            section, name = key.split(".")
            by_section.setdefault(section, []).append(name)
        listed = "; ".join(f"{name}: {', '.join(keys)}" for name, keys in by_section.items())
        advice = f"Give your own in the warehouse file ({listed})."
        return [f"{summary} {advice}" for summary in self.summary()]


def illustrative(
    warehouse: Warehouse, requests: Sequence[Request], totals: Sequence[Totals]
) -> Illustrative:
    """The values behind the energy figures of `totals`, which are runs of these requests."""
    if warehouse.energy is None:
        return Illustrative((), warehouse.preset)
    preset = PRESETS[warehouse.preset]
    candidates: dict[str, Iterable[str]] = {
        "bin": preset.get("bin", {}),
        "crane": preset.get("crane", {}),
        "energy": [name for name, _ in warehouse.energy if name not in _SWITCHES],
    }
    keys = []
    for section, names in candidates.items():
        given = getattr(warehouse, section).model_fields_set
        keys += [f"{section}.{name}" for name in names if name not in given]
    all_are_weighed = requests and all(request.weight is not None for request in requests)
    if _LOAD in keys and all_are_weighed and not any(run.relocations for run in totals):
        keys.remove(_LOAD)
    return Illustrative(tuple(keys), warehouse.preset)
