"""Running the net for a search's candidates, and reading the figures that its goals use.

`Problem` asks `NetRuns` for the runs of some rows on some seeds. Each design is a net of its own,
whose rows run as one batch, or one by one where a goal needs statistics.
"""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache
from time import perf_counter
from typing import Any, NamedTuple, get_args

import numpy as np

import petri
from optimizers.arrays import Floats, Orderings
from optimizers.decisions import Decisions, describe_design, with_design
from optimizers.goals import END_TIME
from optimizers.paused_work import PausedWork
from optimizers.unfinished_work import UnfinishedWork
from petri import InputError, RunError
from petri.compiler.backends import Backends, Entry
from petri.compiler.batches.batch import Batch
from petri.compiler.batches.filling import empty_batch, store
from petri.compiler.batches.running import evaluate_batch, run_each
from petri.compiler.batches.variants import Variants, check_variants
from petri.compiler.native.program import NativeProgram
from petri.compiler.native.row_runners import row_runner
from petri.compiler.native.single_rows import RowRunner
from petri.engine.limits import Limits
from petri.engine.measures import group_columns, is_group_of
from petri.engine.run import Backend
from petri.errors import brief, require_known
from petri.net.model import checked
from petri.studies.study import column_label, figures_of, values_of

_DESIGNS_KEPT = 64


class RunFigures(NamedTuple):
    """By row and seed: each figure, and the tokens of unfinished work that were left."""

    figures: dict[str, Floats]
    unfinished: Floats


class RunSettings(NamedTuple):
    limits: Limits
    backend: Backend
    jobs: int


class NetRuns:
    """Runs a net for rows of `decisions`, and gives the named `figures` of each run."""

    def __init__(
        self,
        net: petri.Net,
        decisions: Decisions,
        figures: Sequence[str],
        work: UnfinishedWork,
        settings: RunSettings,
    ) -> None:
        self._limits, self._backend, self._jobs = settings
        require_known("back end", self._backend, get_args(Backend))
        self._decisions, self._figures, self._work = decisions, figures, work
        self._paused = PausedWork(net, tuple(work.batches))
        self._net = self._paused.net
        self._labels = [column_label(*figure[1:]) for figure in figures_of(self._net)]
        measures = checked(self._net).measures
        statistics = set(self._labels) - {*net.measures, END_TIME}
        self._statistics = [name for name in figures if name in statistics]
        runs_singly = self._statistics or self._limits.warmup or any(m.by for m in measures)
        self._entry: Entry = "advance" if runs_singly else "evaluate"
        self._backends_of = lru_cache(_DESIGNS_KEPT)(self._new_backends)
        self._seconds = 0.0
        self.seconds_to_come = 0.0
        """The search's forecast, from which `auto` learns whether native code pays."""
        self._declared = self._backends_of(tuple(decisions.declared()[decisions.design].tolist()))

    def sample(self, rows: Orderings, seeds: Sequence[int]) -> RunFigures:
        """Run the net for each row with each seed."""
        if self._decisions.value_counts.size:
            self._decisions.check_values(rows)
        if not self._decisions.values:
            return self._sample_design(self._declared, rows, seeds)
        shape = len(rows), len(seeds)
        samples = RunFigures({name: np.empty(shape) for name in self._figures}, np.empty(shape))
        by_design: dict[tuple[int, ...], list[int]] = {}
        for number, design in enumerate(rows[:, self._decisions.design].tolist()):
            by_design.setdefault(tuple(design), []).append(number)
        for design, numbers in by_design.items():
            own = self._sample_design(self._backends_of(design), rows[numbers], seeds)
            samples.unfinished[numbers] = own.unfinished
            for name, values in own.figures.items():
                samples.figures[name][numbers] = values
        return samples

    def can_run_in_a_kernel(self) -> bool:
        """Whether `kernel_runner` will serve, once the net `is_native`."""
        measures = checked(self._net).time_means
        has_time_mean = any(measure.name in self._figures for measure in measures)
        chooses_text = any(each.type == "str" for each in self._decisions.choices.values())
        needs_python = self._decisions.values or self._paused.counts_any or chooses_text
        is_plain = not (needs_python or has_time_mean)
        may_be_native = self.is_native() or self._declared.may_go_native
        return is_plain and self._entry == "evaluate" and may_be_native

    def is_native(self) -> bool:
        return self._declared.current(self._entry) == "native"

    def kernel_runner(self, measures: Sequence[str]) -> RowRunner:
        """What lets one thread of a kernel run rows. Its figures are these, then the work left."""
        program = self._declared.program("native", "evaluate", speculates=True)
        assert isinstance(program, NativeProgram)
        variants = self._variants(self._declared, self._decisions.declared()[np.newaxis], [0])
        places = list(self._work.batches)
        tables = [(each.table, each.starts) for each in self._decisions.choices.values()]
        net = self._declared.net
        return row_runner(program, net, variants, self._limits, measures, places, tables)

    def _new_backends(self, design: tuple[int, ...]) -> Backends:
        row = np.array([0] * self._decisions.design.start + list(design))
        parameters = self._decisions.parameters(row)
        net = checked(with_design(self._net, parameters))
        backends = Backends(net, self._backend, self._entry)
        backends.goes_native(self._entry, self._seconds, self.seconds_to_come, may_wait=False)
        return backends

    def _sample_design(
        self, backends: Backends, rows: Orderings, seeds: Sequence[int]
    ) -> RunFigures:
        if backends.current(self._entry) != "native":
            backends.goes_native(self._entry, 0.0, self.seconds_to_come, may_wait=False)
        elif self._decisions.values:
            self._backend = "native"  # so the next design is spared its Python code
        began, shape = perf_counter(), (len(rows), len(seeds))
        if len(seeds) > 1:
            rows = rows.repeat(len(seeds), axis=0)
        variants = self._variants(backends, rows, list(seeds) * shape[0])
        try:
            batch, statistics = self._run(backends, variants)
        except RunError as error:
            raise self._with_its_candidate(error, rows) from None
        self._seconds += perf_counter() - began
        figures = {name: self._figure(name, batch, statistics) for name in self._figures}
        return RunFigures(
            {name: values.reshape(shape) for name, values in figures.items()},
            self._unfinished(batch).reshape(shape),
        )

    def _variants(self, backends: Backends, rows: Orderings, seeds: Sequence[int]) -> Variants:
        places = zip(self._decisions.sizes, self._decisions.segments, strict=True)
        orders = {name: rows[:, segment] for name, segment in places}
        sizes = dict(self._decisions.sizes)
        columns: defaultdict[str, dict[str, Any]] = defaultdict(dict)
        for choice in self._decisions.choices.values():
            sizes[choice.place] = len(choice.counts)
            columns[choice.place][choice.attribute] = choice.column(rows)
        for name, size in sizes.items():
            if len(backends.net.places[name].listed) != size:
                raise InputError(f"a varied parameter changes the number of tokens in {name!r}.")
        return check_variants(backends.net, orders, columns, np.array(seeds, np.uint64))

    def _run(self, backends: Backends, variants: Variants) -> tuple[Batch, dict[str, Floats]]:
        """The runs as a batch, and the statistics that the goals use."""
        if self._entry == "evaluate":
            return evaluate_batch(backends, variants, self._limits, self._jobs), {}
        batch = empty_batch(backends.net, variants, self._backend)
        values = np.empty((variants.rows, len(self._labels)))
        for row, run in enumerate(run_each(backends, variants, self._limits, self._jobs)):
            store(backends.net, batch, row, run)
            values[row] = values_of(run, self._net.measures, self._net.transitions)
        return batch, {name: values[:, self._labels.index(name)] for name in self._statistics}

    def _figure(self, name: str, batch: Batch, statistics: Mapping[str, Floats]) -> Floats:
        if name in batch.measures:
            return batch.measures[name]
        if name == END_TIME:
            return batch.end_time
        if name in statistics:
            return statistics[name]
        measure = next(each for each in checked(self._net).measures if is_group_of(each, name))
        return np.array(group_columns(measure, [{}] * len(batch), [name])[name])  # no run had it

    def _unfinished(self, batch: Batch) -> Floats:
        # Where a limit ends the run, a firing that still runs may yet end.
        is_dead = batch.stopped == "dead"
        left: Floats = self._paused.firings(batch.measures, len(batch)) * is_dead
        for name, size in self._work.batches.items():
            whole_batches = batch.marking[name] // size
            left += whole_batches * size
        # If new work arrives, a limit ends even a sound run with work in it.
        return left if self._work.is_finite else left * is_dead

    def _with_its_candidate(self, error: RunError, rows: Orderings) -> RunError:
        """A batch's error names a row, which tells the user nothing. Say what the row holds."""
        found = re.fullmatch(r"row (?P<row>\d+): (?P<cause>.*)", str(error), re.DOTALL)
        if not found:
            return error
        row, message = rows[int(found["row"])], found["cause"]
        if orders := self._decisions.orders(row):
            message += f" The order was {brief(orders)}."
        if parameters := self._decisions.varied(row):
            message += f" The design was {describe_design(parameters)}."
        return RunError(message)
