"""The input of a batch: for each row, an order and attribute values for the initial tokens.

`CompiledNet.evaluate` has the user's arrays checked here, as native code checks no index.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from petri.errors import InputError, suggest
from petri.net.checked import CheckedNet, CheckedPlace, TokenRow
from petri.net.streams import resolve_seed
from petri.net.values import LARGEST_INT, ValueType, describe_type

_DTYPE_KINDS = {"int": "iu", "float": "iuf", "bool": "b", "str": "UOT"}
_DTYPES = {"int": np.int64, "float": np.float64, "bool": np.bool_, "str": object}
_CELLS_AT_A_TIME = 2**16  # few enough to stay in the processor's cache


@dataclass(frozen=True)
class Variants:
    """Checked arrays, each with one row for each run and one column for each initial token."""

    rows: int
    orders: Mapping[str, NDArray[np.int64]]
    columns: Mapping[tuple[str, str], NDArray[Any]]  # by place and attribute
    seeds: NDArray[np.uint64]

    def __getitem__(self, rows: slice) -> "Variants":
        return Variants(
            len(range(self.rows)[rows]),
            {place: order[rows] for place, order in self.orders.items()},
            {key: values[rows] for key, values in self.columns.items()},
            self.seeds[rows],
        )

    def net_of(self, net: CheckedNet, row: int) -> CheckedNet:
        """The net with the initial tokens of one row."""
        if not self.orders and not self.columns:
            return net
        places = dict(net.places)
        for name in {*self.orders, *(place for place, _ in self.columns)}:
            tokens = self._with_columns(places[name], row)
            if name in self.orders:
                tokens = tuple(map(tokens.__getitem__, self.orders[name][row].tolist()))
            places[name] = replace(places[name], listed=tokens)
        return replace(net, places=places)

    def _with_columns(self, place: CheckedPlace, row: int) -> tuple[TokenRow, ...]:
        """A place's initial tokens, with one row's attribute values."""
        changed = [attribute for name, attribute in self.columns if name == place.name]
        if not changed or not place.listed:
            return place.listed
        declared = zip(*place.listed, strict=True)
        columns = dict(zip([*place.attributes, "at"], declared, strict=True))
        for attribute in changed:
            columns[attribute] = self.columns[place.name, attribute][row].tolist()
        return tuple(zip(*columns.values(), strict=True))


def check_variants(
    net: CheckedNet,
    orders: Mapping[str, ArrayLike],
    columns: Mapping[str, Mapping[str, ArrayLike]],
    seed: ArrayLike | None,
) -> Variants:
    """Check the arguments of `CompiledNet.evaluate`, and give them all the same number of rows."""
    if not isinstance(orders, Mapping) or not isinstance(columns, Mapping):
        raise InputError("orders and columns are mappings by place, as in {'jobs': array}.")
    checked_orders = {name: _order(net.place(name), given) for name, given in orders.items()}
    checked_columns = {}
    for name, attributes in columns.items():
        if not isinstance(attributes, Mapping):
            raise InputError(f"the columns of {name!r} must be a mapping by attribute.")
        for attribute, given in attributes.items():
            checked_columns[name, attribute] = _column(net.place(name), attribute, given)
    lengths = {len(array) for array in (*checked_orders.values(), *checked_columns.values())}
    if not lengths and seed is None:
        raise InputError("give at least one order or column to evaluate, or seeds.")
    if seed is None and not net.is_random:
        seed = 0
    seeds = _seeds(seed)
    lengths = (lengths | {len(seeds)}) - {1}  # one row serves all
    if len(lengths) > 1:
        counts = " and ".join(map(str, sorted(lengths)))
        raise InputError(f"orders, columns and seeds need the same number of rows, not {counts}.")
    rows = max(lengths, default=1)
    return Variants(
        rows,
        {key: _for_each_row(order, rows) for key, order in checked_orders.items()},
        {key: _for_each_row(values, rows) for key, values in checked_columns.items()},
        seeds if len(seeds) == rows else seeds.repeat(rows),
    )


def _for_each_row(array: NDArray[Any], rows: int) -> NDArray[Any]:
    return array if len(array) == rows else np.broadcast_to(array, (rows, array.shape[1]))


def _seeds(given: Any) -> NDArray[np.uint64]:
    if isinstance(given, np.ndarray):
        if given.ndim == 1 and given.dtype.kind in "iu" and not (given < 0).any():
            return given.astype(np.uint64)
        given = given.tolist()
    if isinstance(given, str) or not isinstance(given, Iterable):
        given = [given]
    return np.array([resolve_seed(seed) for seed in given], np.uint64)


def _order(place: CheckedPlace, given: ArrayLike) -> NDArray[np.int64]:
    what, size = f"the order of {place.name!r}", len(place.listed)
    order = _array(place, given, "int", what)
    if size == 0:
        return order
    step = _CELLS_AT_A_TIME // size + 1
    for first in range(0, len(order), step):
        is_valid = _are_permutations(order[first : first + step])
        if not is_valid.all():
            row = first + int(is_valid.argmin())
            raise InputError(f"{what}, row {row}: must hold each of 0 to {size - 1} once.")
    return order


def _are_permutations(rows: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Whether each row is one. If some hold a number out of range, only those count as wrong."""
    size = rows.shape[1]
    # Hot path: read as unsigned, a negative number is too large, so one comparison does.
    is_in_range = (rows.view(np.uint64) < size).all(axis=1)
    if not is_in_range.all():
        return np.asarray(is_in_range)
    seen = np.zeros(rows.size, bool)
    row_starts = np.arange(0, rows.size, size)[:, None]
    seen[row_starts + rows] = True
    return np.asarray(seen.reshape(rows.shape).all(axis=1))


def _column(place: CheckedPlace, attribute: str, given: ArrayLike) -> NDArray[Any]:
    types: dict[str, ValueType] = {**place.attributes, "at": "float"}
    if attribute not in types:
        hint = suggest(str(attribute), types)
        raise InputError(f"place {place.name!r} has no attribute {attribute!r}.{hint}")
    what = f"the column {attribute!r} of {place.name!r}"
    values = _array(place, given, types[attribute], what)
    if attribute == "at" and not ((values >= 0) & (values < np.inf)).all():
        raise InputError(f"{what} must hold finite times from 0 on.")
    if types[attribute] == "float" and np.isnan(values).any():
        raise InputError(f"{what} holds NaN.")
    if types[attribute] == "str" and not all(isinstance(text, str) for text in values.flat):
        raise InputError(f"{what} must hold text.")
    return values


def _array(place: CheckedPlace, given: ArrayLike, value_type: ValueType, what: str) -> NDArray[Any]:
    if place.counted:
        raise InputError(f"{what}: its tokens are a count, and cannot be told apart.")
    try:
        array = np.atleast_2d(np.asarray(given))
    except ValueError:
        raise InputError(f"{what} has rows of different lengths.") from None
    if array.ndim != 2 or array.shape[1] != len(place.listed):
        raise InputError(
            f"{what} needs the shape (rows, {len(place.listed)}), with one column for each "
            f"initial token, not {np.shape(given)}."
        )
    if array.size and array.dtype.kind not in _DTYPE_KINDS[value_type]:
        raise InputError(
            f"{what}: each value must be {describe_type(value_type)}, not {array.dtype}."
        )
    if array.size and array.dtype == np.uint64 and array.max() > LARGEST_INT:
        raise InputError(f"{what} does not fit in 64-bit integers.")
    return np.ascontiguousarray(array, _DTYPES[value_type])
