"""Many runs in native code, on threads, with no Python between one row and the next."""

import weakref
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from queue import Empty, SimpleQueue

import numpy as np

from petri.compiler.batches.batch import Batch
from petri.compiler.batches.variants import Variants
from petri.compiler.driver import STOPPED_BY_STATUS
from petri.compiler.emitting.layout import SPECULATING
from petri.compiler.machine import SpeculationFailed, horizon
from petri.compiler.native import cache
from petri.compiler.native.exceptions import ArenaFull
from petri.compiler.native.image import Image, Words
from petri.compiler.native.program import NativeProgram
from petri.compiler.runtime.addresses import PAUSED, ROW, UNTIL
from petri.engine.evaluation import FAULTS
from petri.engine.limits import MOST_FIRINGS_AT_ONE_TIME, Limits
from petri.net.checked import CheckedNet

_STATUS, _NOW, _FIRINGS = range(3)  # the first columns of the results
_UNFINISHED = PAUSED - 1
_STOPPED = np.array([STOPPED_BY_STATUS[status] for status in sorted(STOPPED_BY_STATUS)])
_FIRINGS_IN_A_CHUNK = 200_000  # a few milliseconds: worth a thread, and quick to interrupt


def run_rows(
    program: NativeProgram, net: CheckedNet, variants: Variants, limits: Limits, jobs: int
) -> tuple[Batch, list[int]]:
    """Returns the batch, and the rows that need a run of their own: failed, large or long ones."""
    rows = _prepared(program, net, variants, limits)
    results = np.zeros((variants.rows, len(rows.sources) + 1), np.int64)
    results[:, _STATUS] = _UNFINISHED
    first = 0
    if not rows.in_a_chunk:
        rows.run(variants[:1], results[:1])
        firings = int(results[0, _FIRINGS]) or MOST_FIRINGS_AT_ONE_TIME
        first, rows.in_a_chunk = 1, _FIRINGS_IN_A_CHUNK // (firings + len(rows.targets) // 4) + 1
    size = rows.in_a_chunk
    chunks = [slice(start, start + size) for start in range(first, variants.rows, size)]
    if min(jobs, len(chunks)) <= 1:
        for chunk in chunks:
            rows.run(variants[chunk], results[chunk])
    else:
        pool = ThreadPoolExecutor(jobs)
        try:
            list(pool.map(lambda chunk: rows.run(variants[chunk], results[chunk]), chunks))
        finally:
            pool.shutdown(cancel_futures=True)
    batch, unfinished = rows.batch(variants, results)
    if unfinished:
        program.last_rows = None  # its arenas may be too small
    return batch, unfinished


def _prepared(
    program: NativeProgram, net: CheckedNet, variants: Variants, limits: Limits
) -> "_Rows":
    """An optimiser asks for the same kind of batch thousands of times, so the last one is kept."""
    rows: _Rows | None = program.last_rows
    if rows is None or rows.kind != _kind(net, variants, limits) or rows.has_texts:
        rows = program.last_rows = _Rows(program, net, variants, limits)
    return rows


def _kind(net: CheckedNet, variants: Variants, limits: Limits) -> object:
    return id(net), list(variants.orders), list(variants.columns), limits


class _Rows:
    """What batches of one kind share: where their values go, and memory to run in."""

    def __init__(
        self, program: NativeProgram, net: CheckedNet, variants: Variants, limits: Limits
    ) -> None:
        self._layout, self._net, self._limits = program.layout, net, limits
        self._evaluate = cache.load(program.source, "evaluate")
        self.kind = _kind(net, variants, limits)
        self.in_a_chunk = 0  # known once a row has run
        self._types = {
            (place, name): net.places[place].attributes.get(name, "float")
            for place, name in variants.columns
        }
        texts = [variants.columns[key].flat for key, kind in self._types.items() if kind == "str"]
        self.has_texts = bool(texts)
        layout = program.layout
        self._image = Image(net, layout, set().union(*texts)) if texts else program.image(net)
        self._program = weakref.proxy(program)  # a cycle would hold on to the arenas
        self._arenas: SimpleQueue[tuple[Words, Words]] = SimpleQueue()
        # The watchdog lives in Python, so a row that is long enough to need it is left unfinished.
        self._pause_at = MOST_FIRINGS_AT_ONE_TIME
        if limits.max_firings is not None:
            self._pause_at = min(self._pause_at, limits.max_firings)
        self._has_seed = "seed" in layout.variables
        self.targets = np.concatenate(
            [
                np.array([layout.address("seed")] if self._has_seed else [], np.int64),
                *(self._token_cells(place, None) for place in variants.orders),
                *(self._token_cells(*key) for key in variants.columns),
            ]
        )
        sources = [layout.address("now"), layout.address("firings")]
        sources += [cell for place in layout.places.values() for cell in (place.size, place.late)]
        sources += [cell for cells in layout.measures.values() for cell in cells]
        self.sources = np.array(sources, np.int64)
        self._column = {cell: i for i, cell in enumerate(sources, start=1)}

    def run(self, part: Variants, results: Words) -> None:
        encoded = (self._image.encode(part.columns[key], kind) for key, kind in self._types.items())
        seeds = part.seeds.view(np.int64)[:, None][:, : self._has_seed]
        values = np.concatenate([seeds, *part.orders.values(), *encoded], axis=1)
        values = np.ascontiguousarray(values)
        arena, header = self._take_arena()
        done = 0
        while done < len(values):
            try:
                self._evaluate(
                    arena, header, self.targets, values[done:], self.sources, results[done:]
                )
                done = len(values)
            except (*FAULTS, ArenaFull) as error:
                if not isinstance(error, ArenaFull) and arena[self._layout.note] == SPECULATING:
                    raise SpeculationFailed from None
                done += int(arena[ROW]) + 1
        self._arenas.put((arena, header))

    def batch(self, variants: Variants, results: Words) -> tuple[Batch, list[int]]:
        layout, net, columns = self._layout, self._net, results.T.copy()
        reals, status = columns.view(np.float64), columns[_STATUS]
        marking = {}
        for name, stored in layout.places.items():
            marking[name] = columns[self._column[stored.size]]
            if net.places[name].order != "strict":
                marking[name] += columns[self._column[stored.late]]
        measures = {}
        for measure in net.measures:
            total, counted = (self._column[cell] for cell in layout.measures[measure.name])
            values, firings = reals[total], columns[counted]
            if measure.aggregate == "mean":
                values = values / np.maximum(firings, 1)
            if measure.aggregate != "sum":
                values = np.where(firings > 0, values, np.nan)
            measures[measure.name] = values
        end_time = reals[_NOW]
        if self._limits.until is not None:
            end_time[status == UNTIL] = self._limits.until
        seeds = variants.seeds if net.is_random else None
        batch = Batch(
            end_time, columns[_FIRINGS], _STOPPED[status], marking, measures, seeds, "native"
        )
        may_be_paused = self._pause_at == self._limits.max_firings
        return batch, np.flatnonzero(status <= (_UNFINISHED if may_be_paused else PAUSED)).tolist()

    def _take_arena(self) -> tuple[Words, Words]:
        with suppress(Empty):
            return self._arenas.get_nowait()
        layout = self._layout
        arena = self._program.arena(self._image)
        arena.view(np.float64)[layout.address("until")] = horizon(self._limits.until)
        arena[layout.address("pause_at")] = self._pause_at
        return arena, arena[: layout.words].copy()

    def _token_cells(self, name: str, attribute: str | None) -> Words:
        """The addresses of a place's order, or of one attribute of each of its initial tokens."""
        place = self._net.places[name]
        block = int(self._image.words[self._layout.places[name].initial]) + 1
        tokens = np.arange(len(place.listed))
        if attribute is None:
            return block + tokens
        names = [*place.attributes, "at"]
        return block + len(tokens) + tokens * len(names) + names.index(attribute)
