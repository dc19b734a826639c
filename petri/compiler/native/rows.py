"""Many runs in native code, on threads, with no Python between one row and the next."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from queue import Empty, SimpleQueue

import numpy as np

from petri.compiler.batch import Batch
from petri.compiler.filling import empty_batch
from petri.compiler.machine import horizon
from petri.compiler.native import cache
from petri.compiler.native.image import Image, Words
from petri.compiler.native.program import NativeProgram
from petri.compiler.native.signals import ArenaFull
from petri.compiler.runtime.addresses import DEAD, PAUSED, ROW, UNTIL
from petri.compiler.variants import Variants
from petri.engine.evaluation import FAULTS
from petri.engine.limits import MOST_FIRINGS_AT_ONE_TIME, Limits
from petri.net.checked import CheckedNet

_STATUS, _NOW, _FIRINGS = range(3)  # the first columns of the results
_UNFINISHED = -1
_FIRINGS_IN_A_CHUNK = 200_000  # a few milliseconds: worth a thread, and quick to interrupt


def run_rows(
    program: NativeProgram, net: CheckedNet, variants: Variants, limits: Limits, jobs: int
) -> tuple[Batch, list[int]]:
    """Returns the batch, and the rows that need a run of their own: failed, large or long ones."""
    rows = _Rows(program, net, variants, limits)
    rows.run(0, 1)
    firings = int(rows.results[0, _FIRINGS]) or MOST_FIRINGS_AT_ONE_TIME
    chunk = _FIRINGS_IN_A_CHUNK // (firings + len(rows.targets) // 4) + 1
    starts = range(1, variants.rows, chunk)
    if min(jobs, len(starts)) <= 1:
        for start in starts:
            rows.run(start, start + chunk)
    else:
        pool = ThreadPoolExecutor(jobs)
        try:
            list(pool.map(lambda start: rows.run(start, start + chunk), starts))
        finally:
            pool.shutdown(cancel_futures=True)
    return rows.batch()


class _Rows:
    def __init__(
        self, program: NativeProgram, net: CheckedNet, variants: Variants, limits: Limits
    ) -> None:
        self._program, self._net, self._variants, self._limits = program, net, variants, limits
        self._evaluate = cache.load(program.source, "evaluate")
        self._types = {
            (place, name): net.places[place].attributes.get(name, "float")
            for place, name in variants.columns
        }
        texts = [variants.columns[key].flat for key, kind in self._types.items() if kind == "str"]
        self._image = (
            Image(net, program.layout, set().union(*texts)) if texts else program.image(net)
        )
        self._arenas: SimpleQueue[tuple[Words, Words]] = SimpleQueue()
        # The watchdog lives in Python, so a row that is long enough to need it is left unfinished.
        self._pause_at = MOST_FIRINGS_AT_ONE_TIME
        if limits.max_firings is not None:
            self._pause_at = min(self._pause_at, limits.max_firings)
        self._has_seed = "seed" in program.layout.cells
        self.targets = np.concatenate(
            [
                np.array([program.layout.address("seed")] if self._has_seed else [], np.int64),
                *(self._token_cells(place, None) for place in variants.orders),
                *(self._token_cells(*key) for key in variants.columns),
            ]
        )
        layout = program.layout
        sources = [layout.address("now"), layout.address("firings")]
        sources += [cell for place in layout.places.values() for cell in (place.size, place.late)]
        sources += [cell for cells in layout.measures.values() for cell in cells]
        self._sources = np.array(sources, np.int64)
        self._column = {cell: i for i, cell in enumerate(sources, start=1)}
        self.results = np.zeros((variants.rows, len(sources) + 1), np.int64)
        self.results[:, _STATUS] = _UNFINISHED

    def run(self, start: int, stop: int) -> None:
        part = self._variants[start:stop]
        encoded = (self._image.encode(part.columns[key], kind) for key, kind in self._types.items())
        seeds = part.seeds.view(np.int64)[:, None][:, : self._has_seed]
        values = np.concatenate([seeds, *part.orders.values(), *encoded], axis=1)
        values = np.ascontiguousarray(values)
        results = self.results[start:stop]
        arena, header = self._take_arena()
        done = 0
        while done < len(values):
            try:
                self._evaluate(
                    arena, header, self.targets, values[done:], self._sources, results[done:]
                )
                done = len(values)
            except (*FAULTS, ArenaFull):
                done += int(arena[ROW]) + 1
        self._arenas.put((arena, header))

    def batch(self) -> tuple[Batch, list[int]]:
        layout, results, limits = self._program.layout, self.results, self._limits
        reals, status = results.view(np.float64), results[:, _STATUS]
        batch = empty_batch(self._net, self._variants, "native")
        batch.end_time[:] = np.where(status == UNTIL, limits.until or 0.0, reals[:, _NOW])
        batch.firings[:] = results[:, _FIRINGS]
        batch.stopped[status == DEAD] = "dead"
        batch.stopped[status == UNTIL] = "until"
        for name, stored in layout.places.items():
            batch.marking[name][:] = results[:, self._column[stored.size]]
            if self._net.places[name].order != "strict":
                batch.marking[name][:] += results[:, self._column[stored.late]]
        for measure in self._net.measures:
            total, counted = (self._column[cell] for cell in layout.measures[measure.name])
            values, firings = reals[:, total], results[:, counted]
            if measure.aggregate == "mean":
                values = values / np.maximum(firings, 1)
            if measure.aggregate != "sum":
                values = np.where(firings > 0, values, np.nan)
            batch.measures[measure.name][:] = values
        cut_short = (status == PAUSED) & (self._pause_at != limits.max_firings)
        return batch, np.flatnonzero((status == _UNFINISHED) | cut_short).tolist()

    def _take_arena(self) -> tuple[Words, Words]:
        with suppress(Empty):
            return self._arenas.get_nowait()
        layout = self._program.layout
        arena = self._program.arena(self._image)
        arena.view(np.float64)[layout.address("until")] = horizon(self._limits.until)
        arena[layout.address("pause_at")] = self._pause_at
        return arena, arena[: layout.words].copy()

    def _token_cells(self, name: str, attribute: str | None) -> Words:
        """The addresses of a place's order, or of one attribute of each of its initial tokens."""
        place = self._net.places[name]
        block = int(self._image.words[self._program.layout.places[name].initial]) + 1
        tokens = np.arange(len(place.listed))
        if attribute is None:
            return block + tokens
        names = [*place.attributes, "at"]
        return block + len(tokens) + tokens * len(names) + names.index(attribute)
