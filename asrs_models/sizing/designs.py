"""What `size` gives back: a `Sizing`, with each `Design` that was simulated."""

from dataclasses import dataclass, field

from asrs_models.sizing.needs import Building, Needs
from asrs_models.warehouse import Warehouse
from petri.studies.estimates import Estimate


@dataclass(frozen=True, kw_only=True)
class Design:
    """One layout, and how it did at the simulated peak. Lengths are in metres, waits in seconds.

    >>> import asrs_models as asrs
    >>> (design,) = asrs.size(500, 20, depths=[1], shuttles=[1], seed=1).designs
    >>> design.aisles, design.places >= 500, design.warehouse.rack.depth
    (1, True, 1)
    """

    aisles: int
    columns: int
    tiers: int
    depth: int
    shuttles: int
    places: int
    length: float
    width: float
    height: float
    floor_area: float
    capacity: float
    """Moves an hour by the cycle times, at random bins, if every command is dual and full."""
    throughput: Estimate
    """Moves an hour. This and the next four are means over the runs, with 95% intervals."""
    utilization: Estimate
    mean_wait: Estimate
    p95_wait: Estimate
    kwh_a_year: Estimate | None
    """If the warehouse has an energy model."""
    serves: bool
    """Whether it is not overloaded, and the whole interval of `p95_wait` is within the limit."""
    warehouse: Warehouse = field(repr=False)
    """For `simulate`, `solve` and `cycle_times`."""


@dataclass(frozen=True, kw_only=True)
class Sizing:
    """The answer of `size`.

    >>> import asrs_models as asrs
    >>> answer = asrs.size(places=500, moves=500, width=9)
    >>> answer.designs, answer.binding
    ((), ('width',))
    """

    places: int
    moves: float
    """An hour, at the peak."""
    designs: tuple[Design, ...]
    """Those that serve: for each depth and number of shuttles, that with the fewest aisles. Fewer
    cranes come first, then fewer shuttles, and then less floor."""
    rejected: tuple[Design, ...] = field(repr=False)
    """Those that were simulated, and did not serve."""
    binding: tuple[str, ...]
    """If no design serves: the limits of which any one, raised, would let some design do so."""
    reason: str | None
    """The same in words, with how far each must be raised."""
    seed: int
    replications: int
    _needs: Needs = field(repr=False, compare=False)
    _building: Building = field(repr=False, compare=False)
    _template: Warehouse = field(repr=False, compare=False)
    _policy: str = field(repr=False, compare=False)
