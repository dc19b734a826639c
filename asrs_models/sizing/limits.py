"""Where no design serves: which limit binds, and how far it must be raised."""

import math
from bisect import bisect_left
from collections.abc import Sequence

from asrs_models.sizing.designs import Design
from asrs_models.sizing.layouts import MOST_AISLES, Kind, Layouts, capacity_of
from asrs_models.sizing.needs import Building, Needs
from asrs_models.warehouse import Warehouse

_MOST_METRES = {"length": 1000, "width": 2000, "height": 60}


def what_binds(
    template: Warehouse,
    kinds: Sequence[Kind],
    needs: Needs,
    building: Building,
    rejected: Sequence[Design],
) -> tuple[tuple[str, ...], str]:
    """The names of the limits, and a few sentences on them."""

    def passes_the_screen(limits: Building) -> bool:
        return any(Layouts(template, kind, needs, limits).fewest_aisles() for kind in kinds)

    if passes_the_screen(building):
        return _in_the_simulation(needs, building, rejected)
    layouts = [Layouts(template, kind, needs, building) for kind in kinds]
    roomy = [each.with_aisles(each.most_aisles) for each in layouts if each.aisle_counts()]
    if roomy:
        most = max(capacity_of(warehouse, needs.fill) for warehouse in roomy)
        cause = f"The cranes that fit make at most {most:,.0f} moves an hour, not {needs.moves:,g}."
    else:
        most = max(each.most_places for each in layouts)
        cause = f"The building holds at most {most:,} pallet places, not {needs.places:,}."

    needed = {}
    for name, limit in building._asdict().items():
        metres = range(math.ceil(min(limit, _MOST_METRES[name])), _MOST_METRES[name] + 1)

        def suffices(value: int, name: str = name) -> bool:
            return passes_the_screen(building._replace(**{name: value}))

        if suffices(metres[-1]):
            needed[name] = metres[bisect_left(metres, True, key=suffices)]
    if not needed:
        names = tuple(name for name, limit in building._asdict().items() if limit < math.inf)
        return names, f"{cause} No one limit is to blame: raise several, or take quicker cranes."
    ways = " or ".join(f"a {name} of {metres:,} m" for name, metres in needed.items())
    return tuple(needed), f"{cause} By the cycle times, it takes at least {ways}."


def _in_the_simulation(
    needs: Needs, building: Building, rejected: Sequence[Design]
) -> tuple[tuple[str, ...], str]:
    best = min(rejected, key=lambda design: design.p95_wait.high or math.inf)
    cause = (
        f"In the best design that was tried, 95% of the requests wait up to "
        f"{best.p95_wait.high or 0:,.0f} s, and {needs.wait:,g} s are allowed."
    )
    wider = best.width * (best.aisles + 1) / best.aisles
    if wider > building.width and best.aisles < MOST_AISLES:
        mend = f"Allow a longer wait, or a width of {math.ceil(wider):,} m for one more aisle."
        return ("width", "wait"), f"{cause} {mend}"
    return ("wait",), f"{cause} Allow a longer wait."
