"""What a warehouse must do, from figures or from a file of real orders, and its building."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from asrs_models.checks import is_amount
from asrs_models.requests import Request, RequestType
from petri.errors import InputError, brief

HOUR = 3600.0
HOURS_A_YEAR = 8760
_USUAL_PEAK_HOURS_A_YEAR = 2000
_FEWEST_REQUESTS = 10
_MOST_PLACES, _MOST_MOVES = 10_000_000, 100_000


class Order(NamedTuple):
    release: float
    type: RequestType


@dataclass(frozen=True, kw_only=True)
class Needs:
    places: int
    moves: float
    """An hour, at the peak: storages and retrievals together."""
    moves_a_year: float
    fill: float
    hours: float
    """For how long the peak is simulated."""
    wait: float
    """The most seconds that 95% of the requests may wait."""
    orders: Sequence[Order] = field(default=(), repr=False)
    """Those of the busiest `hours`, if real ones were given."""


class Building(NamedTuple):
    """The most metres that the racks may take."""

    length: float
    width: float
    height: float


def require_positive(name: str, value: object, most: float = math.inf) -> None:
    if isinstance(value, bool) or not is_amount(value) or not 0 < value <= most:  # type: ignore[operator]
        limit = "" if most == math.inf else f" and at most {most:,}"
        raise InputError(f"{name} must be a number above 0{limit}, not {brief(value)}.")


def needs_of(
    places: int | None,
    moves: float | None,
    orders: Sequence[Request],
    loads: int | None,
    fill: float,
    hours: float,
    wait: float,
    moves_a_year: float | None,
) -> Needs:
    """`loads` stand in the racks before the first of the `orders`."""
    require_positive("fill", fill, 0.98)
    require_positive("hours", hours, 168)
    require_positive("wait", wait)
    if bool(orders) == (moves is not None):
        raise InputError("give either the moves an hour at the peak, or a file of real orders.")
    timeline = sorted(Order(request.release, request.type) for request in orders)
    if places is None and loads is not None:
        places = math.ceil((loads + most_growth(timeline)) / fill)
    if places is None:
        raise InputError("give the pallet places that are needed, or the stock to count them from.")
    require_positive("places", places, _MOST_PLACES)
    if (gained := most_growth(timeline)) > places:
        raise InputError(
            f"the orders bring {gained:,} more loads in than out, into {places:,} places."
        )

    usual_year = (moves or 0) * _USUAL_PEAK_HOURS_A_YEAR
    if timeline:
        span = timeline[-1].release - timeline[0].release
        if span < HOUR:
            raise InputError("the orders need release times that span at least an hour.")
        moves, usual_year = (
            len(_busiest(timeline, HOUR)),
            len(timeline) * HOURS_A_YEAR * HOUR / span,
        )
    assert moves is not None
    require_positive("moves", moves, _MOST_MOVES)
    busiest = _busiest(timeline, hours * HOUR)
    if (len(busiest) or moves * hours) < _FEWEST_REQUESTS:
        raise InputError(
            f"fewer than {_FEWEST_REQUESTS} requests come in {hours:g} hours, which is too few to "
            "judge a design by. Give more hours."
        )
    moves_a_year = usual_year if moves_a_year is None else moves_a_year
    require_positive("moves_a_year", moves_a_year)
    return Needs(
        places=math.ceil(places),
        moves=moves,
        moves_a_year=moves_a_year,
        fill=fill,
        hours=hours,
        wait=wait,
        orders=busiest,
    )


def most_growth(orders: Sequence[Order]) -> int:
    """By how many loads the stock has grown when it is largest."""
    return max(accumulate((1 if order.type == "storage" else -1 for order in orders), initial=0))


def _busiest(timeline: Sequence[Order], seconds: float) -> Sequence[Order]:
    """The most orders that come within so many seconds, with their times counted from the first."""
    if not timeline:
        return ()
    releases = np.array([order.release for order in timeline])
    ends = np.searchsorted(releases, releases + seconds)
    first = int((ends - np.arange(len(ends))).argmax())
    start = timeline[first].release
    return [Order(release - start, kind) for release, kind in timeline[first : ends[first]]]
