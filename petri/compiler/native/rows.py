"""Many runs in native code, on threads, with no Python between one row and the next.

`batches/running.py` calls `run_rows`. For each row, the generated `evaluate` writes the row's
values to the `targets` in memory, runs the net, and copies the words at the `sources` out.
"""

import weakref
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from queue import Empty, SimpleQueue

import numpy as np
from numpy.typing import NDArray

from petri.compiler.batches.batch import Batch
from petri.compiler.batches.variants import Variants
from petri.compiler.driver import STOPPED_BY_STATUS
from petri.compiler.emitting.layout import SPECULATING
from petri.compiler.machine import SpeculationFailed, horizon
from petri.compiler.native.exceptions import ArenaFull
from petri.compiler.native.image import Image, Words
from petri.compiler.native.modules import load_entry
from petri.compiler.native.program import NativeProgram
from petri.compiler.runtime.addresses import ITEMS, PAUSED, ROW, UNMEASURED, UNTIL
from petri.engine.evaluation import FAULTS
from petri.engine.limits import MOST_FIRINGS_AT_ONE_TIME, Limits
from petri.net.checked import CheckedMeasure, CheckedNet

Reals = NDArray[np.float64]

_STATUS, _NOW, _FIRINGS = range(3)  # the first columns of the results
_UNFINISHED = PAUSED - 1
_STOPPED = np.array([STOPPED_BY_STATUS[status] for status in sorted(STOPPED_BY_STATUS)])
_FIRINGS_IN_A_CHUNK = 200_000  # a few milliseconds: worth a thread, and quick to interrupt
_VALUES_PER_FIRING = 4  # placing so many of a row's values takes about as long as a firing


def run_rows(
    program: NativeProgram, net: CheckedNet, variants: Variants, limits: Limits, jobs: int
) -> tuple[Batch, list[int]]:
    """Returns the batch, and the rows that need a run of their own: failed, large or long ones."""
    rows = _prepared(program, net, variants, limits)
    results = np.zeros((variants.rows, len(rows.sources) + 1), np.int64)
    results[:, _STATUS] = _UNFINISHED
    first = 0
    if not rows.in_a_chunk:  # the first row shows how long one takes
        rows.run(variants[:1], results[:1])
        firings = int(results[0, _FIRINGS]) or MOST_FIRINGS_AT_ONE_TIME
        work = firings + len(rows.targets) // _VALUES_PER_FIRING
        rows.in_a_chunk = _FIRINGS_IN_A_CHUNK // work + 1
        first = 1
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
) -> "Rows":
    """An optimiser asks for the same kind of batch thousands of times, so the last one is kept."""
    rows: Rows | None = program.last_rows
    if rows is None or rows.kind != _kind(net, variants, limits) or rows.has_texts:
        rows = program.last_rows = Rows(program, net, variants, limits)
    return rows


def _kind(net: CheckedNet, variants: Variants, limits: Limits) -> object:
    return id(net), list(variants.orders), list(variants.columns), limits


class Rows:
    """What batches of one kind share: where their values go, and memory to run in."""

    def __init__(
        self, program: NativeProgram, net: CheckedNet, variants: Variants, limits: Limits
    ) -> None:
        self.layout, self._net, self._limits = program.layout, net, limits
        self.evaluate = load_entry(program.source, "evaluate")
        self.kind = _kind(net, variants, limits)
        self.in_a_chunk = 0  # known once a row has run
        self._types = {
            (place, name): net.places[place].attributes.get(name, "float")
            for place, name in variants.columns
        }
        texts = [variants.columns[key].flat for key, kind in self._types.items() if kind == "str"]
        self.has_texts = bool(texts)
        layout = program.layout
        self.image = Image(net, layout, set().union(*texts)) if texts else program.image(net)
        self._program = weakref.proxy(program)  # a cycle would hold on to the arenas
        self._arenas: SimpleQueue[tuple[Words, Words]] = SimpleQueue()
        # The watchdog lives in Python, so a row that is long enough to need it is left unfinished.
        self._pause_at = MOST_FIRINGS_AT_ONE_TIME
        if limits.max_firings is not None:
            self._pause_at = min(self._pause_at, limits.max_firings)
        # A pause is the end of a run only if it is the one that the caller asked for.
        self.is_pause_final = self._pause_at == limits.max_firings
        self._has_seed = "seed" in layout.variables
        self.targets = np.concatenate(
            [
                np.array([layout.address("seed")] if self._has_seed else [], np.int64),
                *(self.token_addresses(place, None) for place in variants.orders),
                *(self.token_addresses(*key) for key in variants.columns),
            ]
        )
        sources = [layout.address("now"), layout.address("firings")]
        for stored in layout.places.values():
            sources += [stored.size, stored.late]
        for measure in layout.measures.values():
            sources += [measure.total, measure.weight, *(measure.held or ())]
        self.sources = np.array(sources, np.int64)
        self.column_of = {address: column for column, address in enumerate(sources, start=1)}

    def run(self, part: Variants, results: Words) -> None:
        """Fill the results of some rows. One that fails is left unfinished."""
        # No column at all if the net needs no seed. It still gives `values` its number of rows.
        seed_columns = 1 if self._has_seed else 0
        seeds = part.seeds.view(np.int64)[:, None][:, :seed_columns]
        encoded = [self.image.encode(part.columns[key], kind) for key, kind in self._types.items()]
        values = np.concatenate([seeds, *part.orders.values(), *encoded], axis=1)
        values = np.ascontiguousarray(values)
        arena, header = self.take_arena()
        done = 0
        while done < len(values):
            try:
                self.evaluate(
                    arena, header, self.targets, values[done:], self.sources, results[done:]
                )
                done = len(values)
            except (*FAULTS, ArenaFull) as error:
                if not isinstance(error, ArenaFull) and arena[self.layout.note] == SPECULATING:
                    raise SpeculationFailed from None
                done += int(arena[ROW]) + 1
        self._arenas.put((arena, header))

    def batch(self, variants: Variants, results: Words) -> tuple[Batch, list[int]]:
        """The results as a batch, and the rows that are unfinished."""
        layout, net, columns = self.layout, self._net, results.T.copy()
        reals, status = columns.view(np.float64), columns[_STATUS]
        marking = {}
        for name, stored in layout.places.items():
            marking[name] = columns[self.column_of[stored.size]]
            if net.places[name].order != "strict":
                marking[name] += columns[self.column_of[stored.late]]
        end_time = reals[_NOW]
        if self._limits.until is not None:
            end_time[status == UNTIL] = self._limits.until
        measures = {each.name: self._measure(each, columns, end_time) for each in net.measures}
        seeds = variants.seeds if net.is_random else None
        batch = Batch(
            end_time, columns[_FIRINGS], _STOPPED[status], marking, measures, seeds, "native"
        )
        last_unfinished = _UNFINISHED if self.is_pause_final else PAUSED
        return batch, np.flatnonzero(status <= last_unfinished).tolist()

    def _measure(self, measure: CheckedMeasure, columns: Words, end_time: Reals) -> Reals:
        """What `Gatherer.figures` gives, for all rows."""
        stored, column = self.layout.measures[measure.name], self.column_of
        reals = columns.view(np.float64)
        values = reals[column[stored.total]]
        weights = (reals if stored.held else columns)[column[stored.weight]]
        with np.errstate(all="ignore"):
            if stored.held:
                value, since = reals[column[stored.held.value]], reals[column[stored.held.since]]
                is_due = (columns[column[stored.held.group]] != UNMEASURED) & (end_time > since)
                values = np.where(is_due, values + value * (end_time - since), values)
                weights = np.where(is_due, weights + (end_time - since), weights)
            if measure.aggregate in ("mean", "time_mean"):
                values = values / weights
        return values if measure.aggregate == "sum" else np.where(weights > 0, values, np.nan)

    def take_arena(self) -> tuple[Words, Words]:
        """An arena that no other thread uses, and a copy of its header as each row starts."""
        with suppress(Empty):
            return self._arenas.get_nowait()
        layout = self.layout
        arena = self._program.arena(self.image)
        arena.view(np.float64)[layout.address("until")] = horizon(self._limits.until)
        arena[layout.address("pause_at")] = self._pause_at
        return arena, arena[: layout.words].copy()

    def token_addresses(self, name: str, attribute: str | None) -> Words:
        """The addresses of a place's order, or of one attribute of each of its initial tokens."""
        place = self._net.places[name]
        block = int(self.image.words[self.layout.places[name].initial]) + ITEMS
        tokens = np.arange(len(place.listed))
        if attribute is None:
            return block + tokens
        names = [*place.attributes, "at"]
        return block + len(tokens) + tokens * len(names) + names.index(attribute)
