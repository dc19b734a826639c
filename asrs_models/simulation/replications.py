"""Many runs of random arrivals, each under every policy, and the intervals that they give.

A run is `generate_arrivals` and then `simulate`. The intervals are those of `petri.studies`.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from asrs_models.choices import Allocation, Pick, Policy
from asrs_models.instances import generate_arrivals
from asrs_models.notebook_hook import notebook_views
from asrs_models.simulation.operating import WORTH_PROCESSES, simulate
from asrs_models.simulation.service_levels import Operation
from asrs_models.simulation.variants import Variant, variants_of
from asrs_models.stock import Load, checked_stock
from asrs_models.warehouse import Warehouse, as_warehouse
from optimizers.checks import require_count
from petri.errors import InputError
from petri.net.streams import replication_seeds, resolve_seed
from petri.studies.estimates import Estimate, check_share, estimate
from petri.workers import Workers

MOST_REPLICATIONS = 10_000

_FIGURES = (
    "served",
    "throughput",
    "mean_wait",
    "p95_wait",
    "longest_wait",
    "utilization",
    "offered_load",
    "dual_share",
    "total_time",
    "relocations",
    "energy_cost",
)
_ENERGY_FIGURES = ("kwh", "co2e_kg", "cost")


@dataclass(frozen=True, kw_only=True)
class OperationStudy:
    """What `replicate` returns: the figures of an `Operation`, as means with intervals.

    >>> import asrs_models as asrs
    >>> study = asrs.replicate(20, 20, hours=1, replications=3, seed=1)
    >>> wait = study.estimates["fcfs"]["mean_wait"]
    >>> wait.low < wait.mean < wait.high, study.overloaded["fcfs"]
    (True, False)
    """

    seed: int
    """The seed that repeats the study."""
    seeds: tuple[int, ...] = field(repr=False)
    """The seed of each run's arrivals. The first is `seed` itself."""
    replications: int
    confidence: float
    baseline: str
    """The policy that the others are compared with: `fcfs` if it ran, or else the first."""
    estimates: Mapping[str, Mapping[str, Estimate]] = field(repr=False)
    """By policy and figure. The figures include `unserved`, and `kwh`, `co2e_kg` and `cost` if the
    warehouse has an energy model."""
    differences: Mapping[str, Mapping[str, Estimate]] = field(repr=False)
    """Each other policy less the baseline, taken run by run. A saving is below 0."""
    overloaded_runs: Mapping[str, int]
    """By policy: in how many runs a crane was overloaded."""
    overloaded: Mapping[str, bool]
    """By policy: whether that was so in at least half of the runs."""
    first_run: Mapping[str, Operation] = field(repr=False)
    """By policy: the run of `seed`, with its commands."""

    def _repr_html_(self) -> str:
        return str(notebook_views().study_html(self))


class _Replication(NamedTuple):
    figures: dict[str, float]
    overloaded: bool
    operation: Operation | None
    """Kept for the first seed only, because commands take much memory."""


def replicate(
    storage_rate: float,
    retrieval_rate: float,
    hours: float,
    warehouse: Warehouse | None = None,
    *,
    replications: int = 30,
    stock: Iterable[Load] | None = None,
    policies: Sequence[Policy] | None = None,
    allocations: Sequence[Allocation] | None = None,
    pick: Pick = "oldest",
    block: int = 20,
    max_overtake: float = 900.0,
    seed: int | None = None,
    confidence: float = 0.95,
    jobs: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> OperationStudy:
    """Simulate random arrivals many times, and estimate each policy's figures and savings.

    The rates, in requests an hour, and `hours` are those of `generate_arrivals`. `stock`, `pick`,
    `block` and `max_overtake` are those of `simulate`. Each of the `replications` starts afresh,
    and gives the same arrivals to all `policies`. The intervals are Student's, at `confidence`.
    By default all policies run. With several `allocations`, those are compared in their place,
    under one policy, and name the entries of the study.

    One `seed` gives one result on any number of `jobs` (default: all cores, if there is enough
    work). `progress` is told how many simulations are done, and how many there are.

    >>> import asrs_models as asrs
    >>> study = asrs.replicate(90, 90, hours=1, replications=3, policies=["fcfs"], seed=1)
    >>> study.overloaded_runs
    {'fcfs': 3}
    """
    require_count("replications", replications)
    if replications > MOST_REPLICATIONS:
        raise InputError(
            f"replications must be at most {MOST_REPLICATIONS:,}, not {replications:,}."
        )
    confidence = check_share("confidence", confidence, 0.95)
    warehouse, seed = as_warehouse(warehouse), resolve_seed(seed)
    loads = checked_stock(stock, warehouse)
    variants = variants_of(warehouse, policies, allocations, has_stock=loads is not None)
    names = sorted(variants, key=lambda name: name != "fcfs")  # the baseline comes first
    arrivals = partial(
        generate_arrivals, storage_rate, retrieval_rate, hours, warehouse, stock=loads
    )
    if jobs is None and len(arrivals(seed=seed)) * replications < WORTH_PROCESSES:
        jobs = 1

    seeds = (seed, *replication_seeds(seed, replications - 1))
    tasks = []
    for number, run_seed in enumerate(seeds, start=1):
        tasks += [(number, run_seed, name) for name in names]
    options = {"stock": loads, "pick": pick, "block": block, "max_overtake": max_overtake}
    work = partial(_run, arrivals, variants, options)
    runs: dict[str, list[_Replication]] = {name: [] for name in names}
    with Workers(jobs) as workers:
        for position, run in enumerate(workers.in_order(work, tasks)):
            _, _, name = tasks[position]
            runs[name].append(run)
            if progress:
                progress(position + 1, len(tasks))
    return _summarize(runs, seeds, confidence)


def _run(
    arrivals: Callable[..., Any],
    variants: Mapping[str, Variant],
    options: dict[str, Any],
    task: tuple[int, int, str],
) -> _Replication:
    number, seed, name = task
    policy, warehouse = variants[name]
    requests = arrivals(seed=seed)
    if not requests:
        raise InputError(
            f"no request arrives in replication {number} (seed {seed}). "
            "Give more hours or higher rates."
        )
    operation = simulate(requests, warehouse, policy=policy, **options)
    kept = operation if number == 1 else None
    return _Replication(_figures_of(operation), operation.overloaded, kept)


def _figures_of(operation: Operation) -> dict[str, float]:
    """NaN stands for a figure that the run lacks."""
    figures = {name: getattr(operation, name) for name in _FIGURES}
    figures["unserved"] = len(operation.unserved)
    if operation.energy:
        figures |= {name: getattr(operation.energy, name) for name in _ENERGY_FIGURES}
    return {name: math.nan if value is None else value for name, value in figures.items()}


def _summarize(
    runs: Mapping[str, Sequence[_Replication]], seeds: tuple[int, ...], confidence: float
) -> OperationStudy:
    baseline, *others = runs
    names = list(runs[baseline][0].figures)

    def column(policy: str, name: str) -> Any:
        return np.array([run.figures[name] for run in runs[policy]], float)

    def means(policy: str) -> dict[str, Estimate]:
        return {name: estimate(column(policy, name), confidence) for name in names}

    def differences(policy: str) -> dict[str, Estimate]:
        return {
            name: estimate(column(policy, name) - column(baseline, name), confidence)
            for name in names
        }

    overloaded_runs: dict[str, int] = {
        policy: sum(run.overloaded for run in own) for policy, own in runs.items()
    }
    return OperationStudy(
        seed=seeds[0],
        seeds=seeds,
        replications=len(seeds),
        confidence=confidence,
        baseline=baseline,
        estimates={policy: means(policy) for policy in runs},
        differences={policy: differences(policy) for policy in others},
        overloaded_runs=overloaded_runs,
        overloaded={policy: 2 * count >= len(seeds) for policy, count in overloaded_runs.items()},
        first_run={policy: own[0].operation for policy, own in runs.items() if own[0].operation},
    )
