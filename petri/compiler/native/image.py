"""A net's parameters and initial tokens as the words that native memory starts with.

`program` and `rows` copy an `Image` to the start of each arena.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from petri.compiler.emitting.layout import TOKENS, Layout
from petri.compiler.runtime.addresses import ITEMS, KEY_WORDS, TOP, TREE_SEED
from petri.net.checked import CheckedNet, CheckedPlace
from petri.net.values import ValueType, is_table

Words = NDArray[np.int64]


class Image:
    """The layout's variables with their first values, then a block for each table and place.

    A table is its length and its items. A place's block is the number of its initial tokens, their
    order, and a row of attributes and `at` for each. `more_texts` are those that a batch brings.
    """

    def __init__(self, net: CheckedNet, layout: Layout, more_texts: Iterable[str] = ()) -> None:
        self.net = net
        values = [(each, each.initial(net)) for each in layout.variables.values() if each.initial]
        texts = set(more_texts)
        for variable, value in values:
            texts.update(_texts_in(value, variable.type))
        # No expression makes new text, so ranks keep both equality and order.
        self.texts = sorted(texts)
        self._ranks = {text: rank for rank, text in enumerate(self.texts)}
        header = np.zeros(layout.words, np.int64)
        self._blocks = [header]
        self._size = layout.words
        for variable, value in values:
            header[variable.address] = self._word(value, variable.type)
        header[TREE_SEED] = 1
        header[TOP] = self._size
        header[KEY_WORDS] = layout.longest_key
        self.words: Words = np.concatenate(self._blocks)
        self._blocks.clear()

    def encode(self, values: Any, value_type: ValueType) -> Words:
        """An array of scalars as words."""
        if value_type == "float":
            return np.asarray(values, np.float64).view(np.int64)
        if value_type == "str":
            texts = np.asarray(values, object)
            ranks = map(self._ranks.__getitem__, texts.ravel())
            return np.fromiter(ranks, np.int64, texts.size).reshape(texts.shape)
        return np.asarray(values, np.int64)

    def _word(self, value: Any, value_type: ValueType) -> int:
        """A scalar itself, or the address of the block that is added for anything larger."""
        if value_type == TOKENS:
            return self._add_tokens(value)
        if not is_table(value_type):
            return int(self.encode([value], value_type)[0])
        item_type = value_type.removesuffix("[]")
        if is_table(item_type):
            rows = [self._word(row, item_type) for row in value]
            return self._add(len(value), np.array(rows, np.int64))
        return self._add(len(value), self.encode(value, item_type))

    def _add_tokens(self, place: CheckedPlace) -> int:
        types = [*place.attributes.values(), "float"]
        rows = np.empty((len(place.listed), len(types)), np.int64)
        for column, values in enumerate(zip(*place.listed, strict=True)):
            rows[:, column] = self.encode(values, types[column])
        return self._add(len(rows), np.arange(len(rows)), rows.ravel())

    def _add(self, length: int, *parts: Words) -> int:
        """Append a block that starts with a length. Returns its address."""
        address = self._size
        self._blocks += [np.array([length]), *parts]
        self._size += ITEMS + sum(map(len, parts))
        return address


def _texts_in(value: Any, value_type: ValueType) -> Iterator[str]:
    if value_type == TOKENS:
        for column, attribute_type in enumerate(value.attributes.values()):
            if attribute_type == "str":
                yield from (row[column] for row in value.listed)
    elif value_type == "str":
        yield value
    elif value_type.startswith("str"):
        for item in value:
            yield from _texts_in(item, value_type.removesuffix("[]"))
