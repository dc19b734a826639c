"""Preparing a `RowRunner`, with which a compiled search runs a net: see `single_rows.py`."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from petri.compiler.batches.variants import Variants
from petri.compiler.emitting.layout import NOWHERE
from petri.compiler.native import single_rows
from petri.compiler.native.exceptions import ArenaFull
from petri.compiler.native.image import Words
from petri.compiler.native.program import NativeProgram
from petri.compiler.native.rows import Rows
from petri.compiler.native.single_rows import UNORDERED, Columns, RowRunner, SavedStates
from petri.compiler.runtime.addresses import TOP
from petri.engine.evaluation import FAULTS
from petri.engine.limits import Limits
from petri.net.checked import CheckedNet

_MOST_STATES = 16
_LEAST_STRIDE = 4

ValueTable = tuple[NDArray[Any], NDArray[np.int64]]
"""The values that an attribute may take, and for each token where its own begin among them."""


def row_runner(
    program: NativeProgram,
    net: CheckedNet,
    variants: Variants,
    limits: Limits,
    measures: Sequence[str],
    places: Sequence[str],
    tables: Sequence[ValueTable],
) -> RowRunner:
    """What lets a kernel run rows on one thread. `variants` has one row.

    A row holds the orders of `variants`. Then, for each of its columns, it holds the position of
    each token's value in one of the `tables`. The figures are those of some `measures`, of which
    none is a time mean, and then the final counts of some `places`.
    """
    rows = Rows(program, net, variants, limits)
    layout, (arena, _) = rows.layout, rows.take_arena()
    results = np.zeros((1, len(rows.sources) + 1), np.int64)
    # The runner itself resets the memory and writes the row, so `evaluate` gets neither.
    nothing = np.zeros(0, np.int64)
    arguments = arena, nothing, nothing, nothing.reshape(1, 0), rows.sources, results
    recipes = _recipes(rows, net, measures, places)
    return RowRunner(
        address=rows.evaluate.address,
        arguments=np.frombuffer(rows.evaluate.pack(*arguments), np.int64),
        arena=arena,
        sources=rows.sources,
        results=results[0],
        columns=_columns(rows, net, variants, tables),
        states=_saved_states(rows, net, variants, arguments),
        seed_address=layout.address("seed") if "seed" in layout.variables else NOWHERE,
        until=limits.until or 0.0,
        is_pause_final=rows.is_pause_final,
        recipes=np.array(recipes, np.int64).reshape(-1, 3),
        figures=np.zeros(single_rows.FIRST_FIGURE + len(recipes)),
    )


def _recipes(
    rows: Rows, net: CheckedNet, measures: Sequence[str], places: Sequence[str]
) -> list[list[int]]:
    recipes, column_of = [], rows.column_of
    aggregates = {measure.name: measure.aggregate for measure in net.measures}
    by_aggregate = {"sum": single_rows.SUM, "mean": single_rows.MEAN}
    for name in measures:
        recipe = by_aggregate.get(aggregates[name], single_rows.LAST_VALUE)
        measure = rows.layout.measures[name]
        recipes.append([recipe, column_of[measure.total], column_of[measure.weight]])
    for name in places:
        recipe = single_rows.COUNT if net.places[name].order == "strict" else single_rows.TWO_COUNTS
        place = rows.layout.places[name]
        recipes.append([recipe, column_of[place.size], column_of[place.late]])
    return recipes


def _columns(
    rows: Rows, net: CheckedNet, variants: Variants, tables: Sequence[ValueTable]
) -> Columns:
    targets: list[int] = []
    tokens: list[int] = []
    order_starts: list[int] = []
    order_start_of: dict[str, int] = {}

    def add(place: str, attribute: str | None) -> None:
        count = len(net.places[place].listed)
        targets.extend(rows.token_addresses(place, attribute).tolist())
        tokens.extend(range(count))
        order_starts.extend([order_start_of.get(place, UNORDERED)] * count)

    for place in variants.orders:
        start = len(targets)
        add(place, None)
        order_start_of[place] = start
    ordered = len(targets)
    words: list[int] = []
    word_starts = [0] * ordered
    for (place, attribute), (values, starts) in zip(variants.columns, tables, strict=True):
        add(place, attribute)
        word_starts += (starts + len(words)).tolist()
        words += rows.image.encode(values, net.places[place].attributes[attribute]).tolist()
    others = (np.array(each, np.int64) for each in (words, word_starts, tokens, order_starts))
    return Columns(np.array(targets, np.int64), ordered, *others)


def _saved_states(
    rows: Rows, net: CheckedNet, variants: Variants, arguments: tuple[Words, ...]
) -> SavedStates:
    """The first state is the memory after loading if the run can pause, and else before it."""
    arena, layout, pausing = arguments[0], rows.layout, rows.layout.pausing
    claimed_start, turns, stride, tokens_left = int(arena[TOP]), 1, 1, NOWHERE
    varied = {*variants.orders, *(place for place, _ in variants.columns)}
    if pausing and varied <= set(pausing.places):
        before, count = arena[: layout.words].copy(), len(net.places[pausing.places[0]].listed)
        arena[pausing.tokens_left] = count
        try:
            rows.evaluate(*arguments)
        except (*FAULTS, ArenaFull):  # each run will fail in the same way, and be left to Python
            arena[: layout.words] = before
        else:
            turns, tokens_left = count, pausing.tokens_left
            stride = max(math.ceil(turns / _MOST_STATES), _LEAST_STRIDE)
        arena[pausing.tokens_left] = 0
    first = np.concatenate([arena[: layout.words], arena[claimed_start : arena[TOP]]])
    count = math.ceil(turns / stride)
    return SavedStates(
        words=np.tile(first, count),
        is_valid=(np.arange(count) == 0).astype(np.int64),
        stride=stride,
        fixed_words=layout.words,
        claimed_start=claimed_start,
        claimed_words=len(first) - layout.words,
        turns=turns,
        tokens_left=tokens_left,
    )
