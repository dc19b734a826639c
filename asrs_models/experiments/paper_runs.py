"""The runs of the paper's section 5. Each is kept in a file of its own as soon as it ends.

`asrs experiment` does those that are missing, and gives all to `paper_tables` and `paper_figures`.
"""

import json
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from asrs_models.choices import Method
from asrs_models.experiments.comparison import run_trial
from asrs_models.instances import generate_requests, paper_requests
from asrs_models.solvers.net_search import MOST_DP_PAIRS, warm_up
from optimizers.checks import require_count
from petri import InputError
from petri.files.text import file_error, write_text
from petri.workers import Workers

METHODS: tuple[Method, ...] = (
    "fcfs",
    "random",
    "ga",
    "woa",
    "pso",
    "iwoa",
    "iwoa-dp",
    "nearest",
    "local-search",
    "exact",
)
TABLE_2 = 0
"""The number of the paper's own instance. The random ones count from 1."""

_TABLE_2_PAIRS = 15
_FORMAT = 1


@dataclass(frozen=True)
class Design:
    """So many random instances of each size, in pairs of requests. The defaults are the paper's."""

    sizes: Sequence[int] = (50, 100, 150)
    instances: int = 10
    iterations: int = 500
    seed: int = 1

    def __post_init__(self) -> None:
        require_count("iterations", self.iterations)
        if not all(1 <= size <= MOST_DP_PAIRS for size in self.sizes):
            raise InputError(f"a size must be from 1 to {MOST_DP_PAIRS:,} pairs.")


class RunKey(NamedTuple):
    pairs: int
    instance: int
    method: Method


@dataclass(frozen=True)
class ExperimentRun:
    """One method on one instance. The fields are the keys of its stored file."""

    energy_cost: float
    total_time: float
    optimum: float
    """The least busy time."""
    seconds: float
    evaluations: int
    history: list[tuple[int, float]]

    @property
    def gap_to_optimum(self) -> float:
        return self.total_time / self.optimum - 1


Runs = dict[RunKey, ExperimentRun]


def run_experiment(
    design: Design, folder: Path, workers: Workers, progress: Callable[[int, int], None]
) -> tuple[Runs, int]:
    """Do the runs that the folder lacks. Returns them all, and how many were already there."""
    keys = [RunKey(_TABLE_2_PAIRS, TABLE_2, method) for method in METHODS]
    numbers = range(1, design.instances + 1)
    keys += map(RunKey._make, product(design.sizes, numbers, METHODS))
    _claim_folder(folder, design)
    stored = {key: _read(_path(folder, key)) for key in keys}
    runs = {key: run for key, run in stored.items() if run}
    missing = [key for key in keys if key not in runs]
    if missing:
        with workers:
            for position, run in workers.as_finished(partial(_run, design), missing):
                write_text(_path(folder, missing[position]), json.dumps(asdict(run)))
                runs[missing[position]] = run
                progress(len(runs), len(keys))
    return {key: runs[key] for key in keys}, len(keys) - len(missing)


def _run(design: Design, key: RunKey) -> ExperimentRun:
    warm_up()
    seeds = np.random.SeedSequence([design.seed, key.pairs, key.instance])
    instance_seed, search_seed = seeds.generate_state(2)
    if key.instance == TABLE_2:
        requests = paper_requests()
    else:
        requests = generate_requests(key.pairs, seed=int(instance_seed))
    iterations = None if key.method == "local-search" else design.iterations
    trial = run_trial(key.method, int(search_seed), requests, iterations=iterations)
    return ExperimentRun(
        trial.energy_cost,
        trial.total_time,
        trial.lower_bound,
        trial.seconds,
        trial.evaluations,
        list(trial.history),
    )


def _claim_folder(folder: Path, design: Design) -> None:
    """Sizes and instances may be added to a folder, but what decides each run may not change."""
    settings = {"format": _FORMAT, "seed": design.seed, "iterations": design.iterations}
    path = folder / "experiment.json"
    try:
        (folder / "runs").mkdir(parents=True, exist_ok=True)
        found = json.loads(path.read_bytes()) if path.exists() else None
    except (OSError, ValueError) as error:
        raise file_error(folder, f"cannot use this folder for an experiment: {error}.") from None
    if found is None and not any((folder / "runs").iterdir()):
        write_text(path, json.dumps(settings) + "\n")
    elif found != settings:
        raise file_error(
            path,
            f"the runs in this folder have the settings {json.dumps(found)}, not "
            f"{json.dumps(settings)}. Use the same ones, or another folder.",
        )


def _path(folder: Path, key: RunKey) -> Path:
    return folder / "runs" / f"{key.pairs}-{key.instance}-{key.method}.json"


def _read(path: Path) -> ExperimentRun | None:
    """A run that is missing or damaged is done again."""
    try:
        return ExperimentRun(**json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return None
