"""Evaluating a batch: on threads in native code, or row by row, on processes if that pays."""

import os
from functools import partial
from time import perf_counter

from petri.compiler.backends import Backends
from petri.compiler.batch import Batch
from petri.compiler.driver import Driver
from petri.compiler.filling import empty_batch, store
from petri.compiler.native.program import NativeProgram
from petri.compiler.native.rows import run_rows
from petri.compiler.variants import Variants
from petri.engine.limits import Limits
from petri.engine.results import Backend, Run
from petri.engine.simulation import Simulation
from petri.errors import RunError
from petri.net.checked import CheckedNet

_SECONDS_TO_FORECAST = 0.02
_SECONDS_WORTH_PROCESSES = 3.0


def evaluate_batch(
    backends: Backends, variants: Variants, limits: Limits, jobs: int | None
) -> Batch:
    backend, jobs = backends.current("evaluate"), jobs or _cores()
    if backend == "native" and variants.rows:
        return _in_native_code(backends, variants, limits, jobs)
    batch = empty_batch(backends.net, variants.rows, backend)
    began = last = perf_counter()
    for row in range(variants.rows):
        store(batch, row, _run_row(backends, backend, variants, row, limits))
        previous, last = last, perf_counter()
        left = variants.rows - row - 1
        to_come = (last - began) / (row + 1) * left if last - began > _SECONDS_TO_FORECAST else 0.0
        if backends.goes_native("evaluate", last - previous, to_come) and left:
            return _in_native_code(backends, variants, limits, jobs)
        # Starting processes is wasted if native code is about to take over.
        if (
            to_come > _SECONDS_WORTH_PROCESSES
            and min(jobs, left) > 1
            and not backends.may_go_native
        ):
            _on_processes(batch, backends.net, variants, row + 1, limits, jobs)
            break
    return batch


def _in_native_code(backends: Backends, variants: Variants, limits: Limits, jobs: int) -> Batch:
    program = backends.program("native", speculates=True)
    assert isinstance(program, NativeProgram)
    batch, unfinished = run_rows(program, backends.net, variants, limits, jobs)
    for row in unfinished:
        store(batch, row, _run_row(backends, "native", variants, row, limits))
    return batch


def _on_processes(
    batch: Batch, net: CheckedNet, variants: Variants, first: int, limits: Limits, jobs: int
) -> None:
    from joblib import Parallel, delayed

    size = (variants.rows - first - 1) // jobs + 1
    parts = [slice(start, start + size) for start in range(first, variants.rows, size)]
    work = (delayed(_run_part)(net, batch.backend, variants[p], p.start, limits) for p in parts)
    for part, results in zip(parts, Parallel(jobs)(work), strict=True):
        if isinstance(results, RunError):
            raise results
        store(batch, part, results)


def _run_part(
    net: CheckedNet, backend: Backend, variants: Variants, offset: int, limits: Limits
) -> Batch | RunError:
    """An error is returned, so that the one raised is the first by row, not by chance."""
    backends, batch = Backends(net, backend), empty_batch(net, variants.rows, backend)
    try:
        for row in range(variants.rows):
            store(batch, row, _run_row(backends, backend, variants, row, limits, offset))
    except RunError as error:
        return error
    return batch


def _run_row(
    backends: Backends,
    backend: Backend,
    variants: Variants,
    row: int,
    limits: Limits,
    offset: int = 0,
) -> Run:
    net = variants.net_of(backends.net, row)
    try:
        if backend == "interpreter":
            return Simulation(net).run(until=limits.until, max_firings=limits.max_firings)
        return Driver(net, limits, None).run(partial(backends.program, backend), None)
    except RunError as error:
        raise RunError(f"row {offset + row}: {error}") from error.__cause__


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
