"""The checks that `requests` and `stock` share. A "mistake" is a message, or `None` for none."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import TypeVar

from petri.errors import InputError, brief

Item = TypeVar("Item")

_MOST_KG = 1e9


def checked_list(
    given: Iterable[Item], noun: str, reader: str, mistake: Callable[[Item, str], str | None]
) -> list[Item]:
    """All mistakes are raised together. `reader` names the function that reads such a list."""
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"expected {noun}s, not {brief(given)}. See {reader}().")
    items, problems = list(given), []
    for number, item in enumerate(items, start=1):
        where = f"{noun} {number}"
        found = mistake(item, where)
        if found:
            problems.append(f"{where}: {found}")
    if problems:
        raise InputError(*problems)
    return items


def bin_mistake(coordinates: Sequence[object], limits: Mapping[str, int]) -> str | None:
    outside = {}
    for (name, most), value in zip(limits.items(), coordinates, strict=True):
        # This is hot, and testing for the plain type is far quicker than for the abstract one.
        if (type(value) is int or isinstance(value, Integral)) and 1 <= int(value) <= most:
            continue
        outside[name] = (
            f"{name} {brief(value)} is outside the warehouse, whose {name}s run from 1 to {most}"
        )
    if not outside:
        return None
    key = "aisles" if "rack" in outside else "rack"
    return f"{'; '.join(outside.values())}. Check the bin, and {key!r} in the warehouse file."


def load_mistake(sku: object, weight: object, storage_class: object) -> str | None:
    for name, text in (("sku", sku), ("storage_class", storage_class)):
        if text is not None and not (isinstance(text, str) and text):
            return f"{name} must be text, not {brief(text)}."
    if weight is not None and not is_amount(weight, _MOST_KG):
        return f"weight must be a number of kg from 0 on, not {brief(weight)}."
    return None


def is_amount(value: object, most: float = math.inf) -> bool:
    """Whether it is a number from 0 up to, but not including, `most`."""
    return (type(value) is float or isinstance(value, Real)) and 0 <= float(value) < most
