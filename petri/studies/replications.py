"""Replications of a net or of its scenarios: a fixed number, or until a precision is reached.

`replicate` and `compare` check what is asked for, have `runner.py` make the runs, and gather them
into a `Study` for each scenario.
"""

import math
import warnings
from array import array
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypedDict, Unpack

from petri.compiler.native.cache import seconds_compiling
from petri.engine.limits import Limits
from petri.engine.measures import is_group_of, measure_value
from petri.engine.run import Backend, Stopped
from petri.errors import InputError, RunError, brief, counted, is_count, no_such, suggest
from petri.net import pitfalls
from petri.net.model import Net, checked
from petri.net.scenarios import Scenario, as_settings, net_of_scenario, scenario_list
from petri.net.streams import replication_seeds, resolve_seed
from petri.studies.estimates import FEWEST_FOR_PRECISION, Precision, Target, check_share
from petri.studies.runner import Replication, Runner
from petri.studies.study import (
    END_TIME,
    LEADING_COLUMNS,
    Comparison,
    Study,
    column_label,
    figures_of,
    with_groups,
)

USUAL_REPLICATIONS = 30
MOST_FOR_PRECISION = 10_000
_MOST_IN_A_ROUND = 50_000
_MOST_EXCESS_BELIEVED = 5  # an early interval says little about the replications still needed
_SPARE = 1.1  # so that one more round is likely to be the last


class StudyOptions(TypedDict, total=False):
    """The keyword arguments of `replicate` and `compare`."""

    until: float | None
    max_firings: int | None
    warmup: float
    seed: int | None
    precision: float | Mapping[str, float] | None
    confidence: float
    backend: Backend
    jobs: int | None
    cluster: str | None
    progress: Callable[[int, int], object] | None


def replicate(net: Net, replications: int | None = None, **options: Unpack[StudyOptions]) -> Study:
    """Run a net `replications` times (default 30), each time with another seed.

    `until`, `max_firings`, `warmup` and `backend` are those of `simulate`. One `seed` gives one
    result, on any number of `jobs` (default: all cores) and on a Dask `cluster`.

    With `precision`, it stops as soon as each measure's interval, at `confidence` (default 0.95),
    reaches no further than that share of its mean to either side. A mapping gives shares for
    chosen figures, by their names in `Study.arrays`. `replications` (default 10,000) is then the
    most. `progress` is told the replications that are done and those that are expected.
    """
    return _study(net, [{}], replications, **options)[0]


def compare(
    net: Net,
    scenarios: Mapping[str, Iterable[Any]] | Iterable[Scenario],
    replications: int | None = None,
    **options: Unpack[StudyOptions],
) -> Comparison:
    """Replicate several scenarios on the same seeds. It takes the options of `replicate`.

    `scenarios` is a list of parameter settings, or a grid: the values of each parameter.
    """
    return Comparison(_study(net, scenario_list(scenarios), replications, **options))


def least_table_size(
    net: Net, grid: Mapping[str, Iterable[Any]], replications: int | None, has_precision: bool
) -> tuple[int, int]:
    """The records and columns that `compare` will give. A precision may take more records."""
    each = _most_replications(replications, net, has_precision)
    if has_precision:
        each = FEWEST_FOR_PRECISION
    return each * len(scenario_list(grid)), len(LEADING_COLUMNS) + len(figures_of(net)) + len(grid)


@dataclass
class _Series:
    """The replications of one scenario so far."""

    parameters: Scenario
    precision: Precision | None
    values: "array[float]" = field(default_factory=lambda: array("d"))
    stopped: list[Stopped] = field(default_factory=list)
    backend: Backend = "auto"
    cut_off: list[tuple[str, ...]] = field(default_factory=list)  # of each run that died early
    groups: list[Mapping[str, float | None]] = field(default_factory=list)

    def add(self, outcome: Replication | RunError, seed: int) -> None:
        if isinstance(outcome, RunError):
            number = len(self.stopped) + 1
            where = [f"replication {number} (seed {seed})", *as_settings(self.parameters)]
            raise RunError(f"{', '.join(where)}: {outcome}") from outcome.__cause__
        self.values.extend(outcome.values)
        self.stopped.append(outcome.stopped)
        self.groups.append(outcome.groups)
        self.backend = outcome.backend
        if outcome.cut_off:
            self.cut_off.append(outcome.cut_off)
        if self.precision:
            self.precision.add(outcome.values, outcome.groups)


def _study(
    net: Net,
    scenarios: list[Scenario],
    replications: int | None,
    *,
    until: float | None = None,
    max_firings: int | None = None,
    warmup: float = 0.0,
    seed: int | None = None,
    precision: float | Mapping[str, float] | None = None,
    confidence: float = 0.95,
    backend: Backend = "auto",
    jobs: int | None = None,
    cluster: str | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> list[Study]:
    import numpy as np

    checked(net)  # refuses what is not a net
    limits, seed = Limits.checked(until, max_firings, warmup), resolve_seed(seed)
    confidence, figures = check_share("confidence", confidence, 0.95), figures_of(net)
    targets = None if precision is None else _targets(precision, net)
    most = _most_replications(replications, net, targets is not None)
    nets = [net_of_scenario(net, scenario) for scenario in scenarios]
    varied = dict.fromkeys(name for scenario in scenarios for name in scenario)
    series = []
    for scenario_net in nets:
        parameters = {name: checked(scenario_net).parameters[name] for name in varied}
        series.append(_Series(parameters, Precision(targets, confidence) if targets else None))
    _warn_before_runs(nets)
    compiled_before = seconds_compiling()
    with Runner(nets, limits, backend, jobs, cluster) as runner:
        precise = _run_in_rounds(series, runner, seed, most, progress)
    compile_seconds = seconds_compiling() - compiled_before
    if precise is False:
        warnings.warn(f"the precision was not reached in {most:,} replications.", stacklevel=3)
    seeds, studies = replication_seeds(seed, len(series[0].stopped)), []
    group_names = {name for one in series for groups in one.groups for name in groups}
    _warn_of_absent_groups(targets or [], group_names)
    for one in series:
        rows = np.reshape(one.values, (len(seeds), len(figures)))
        columns = dict(zip(figures, rows.T, strict=True))
        studies.append(
            Study(
                seed=seed,
                seeds=seeds,
                stopped=one.stopped,
                parameters=one.parameters,
                confidence=confidence,
                precise=precise,
                backend=one.backend,
                _columns=with_groups(checked(net), columns, one.groups, group_names),
                compile_seconds=compile_seconds,
            )
        )
    _warn_of_ends_in_warmup(studies, limits.warmup)
    _warn_after_runs(nets[0], studies)
    _warn_of_early_deaths(nets[0], series)
    return studies


def _warn_of_absent_groups(targets: list[Target], groups: set[str]) -> None:
    for name in (target.figure for target in targets):
        if isinstance(name, str) and name not in groups:
            warnings.warn(f"no run had the figure {name!r}.{suggest(name, groups)}", stacklevel=4)


def _warn_of_ends_in_warmup(studies: list[Study], warmup: float) -> None:
    early = sum(int((study._columns[END_TIME] < warmup).sum()) for study in studies)
    if early:
        message = f"{early:,} run(s) ended during the warm-up, and observed nothing."
        warnings.warn(message, stacklevel=4)


def _warn_before_runs(nets: list[Net]) -> None:
    """Scenarios share their structure, so the first that has warnings speaks for all."""
    for net in nets:
        if messages := pitfalls.before_run(checked(net)):
            pitfalls.warn(messages, stacklevel=4)
            return


def _warn_after_runs(net: Net, studies: list[Study]) -> None:
    """A transition counts as idle only if it is so in every run of every scenario."""
    most_firings = {
        name: max(study._columns["transitions", name, "firings"].max() for study in studies)
        for name in net.transitions
    }
    pitfalls.warn(pitfalls.after_run(checked(net), most_firings), stacklevel=4)


def _warn_of_early_deaths(net: Net, series: list[_Series]) -> None:
    deaths = [running for one in series for running in one.cut_off]
    running = dict.fromkeys(name for names in deaths for name in names)
    event = f"{counted(len(deaths), 'run')} died"
    pitfalls.warn(pitfalls.early_death(checked(net), event, running), stacklevel=4)


def _run_in_rounds(
    series: list[_Series],
    runner: Runner,
    seed: int,
    most: int,
    progress: Callable[[int, int], object] | None,
) -> bool | None:
    """Add replications to each series. Returns whether the precision, if any, was reached.

    It is tested after each replication, so the size of the rounds changes no result.
    """
    precisions = [one.precision for one in series if one.precision]
    done = 0
    expected = min(most, FEWEST_FOR_PRECISION) if precisions else most
    while done < most:
        size = min(max(expected - done, runner.jobs), most - done, _MOST_IN_A_ROUND)
        seeds = replication_seeds(seed, size, first=done)
        outcomes, excess = runner.outcomes(seeds), math.inf
        for own_seed in seeds:
            for one in series:
                one.add(next(outcomes), own_seed)
            done += 1
            if progress:
                progress(done, max(expected, done))
            excess = max((precision.excess() for precision in precisions), default=math.inf)
            if excess <= 1:
                return True
        if precisions:  # an interval narrows with the root of the count
            needed = _SPARE * done * min(excess, _MOST_EXCESS_BELIEVED) ** 2
            expected = math.ceil(min(most, needed))
    return False if precisions else None


def _most_replications(given: object, net: Net, has_precision: bool) -> int:
    if given is None:
        if has_precision:
            return MOST_FOR_PRECISION
        return USUAL_REPLICATIONS if net.is_random else 1
    least = FEWEST_FOR_PRECISION if has_precision else 1
    if not is_count(given, least):
        reason = " to reach a precision" if has_precision else ""
        raise InputError(f"replications must be {least} or more{reason}, not {brief(given)}.")
    return int(given)


def _targets(precision: float | Mapping[str, float], net: Net) -> list[Target]:
    columns, measures = {}, {}
    for column, (section, name, statistic) in enumerate(figures_of(net)):
        columns[column_label(name, statistic)] = column
        if section == "measures":
            measures[name] = column
    columns |= measures  # a measure wins over another figure of its name
    if not isinstance(precision, Mapping):
        precision = dict.fromkeys(measures, check_share("precision", precision, 0.05))
    if not precision:
        raise InputError(
            "a precision needs a measure. Declare one, or name a figure, "
            "such as end_time or PLACE.mean."
        )
    return [_target(name, share, columns, net) for name, share in precision.items()]


def _target(name: str, share: float, columns: Mapping[str, int], net: Net) -> Target:
    if name in columns:
        return Target(columns[name], check_share("precision", share, 0.05))
    for measure in checked(net).measures:
        if is_group_of(measure, str(name)):
            absent = measure_value(measure.aggregate, 0.0, 0)
            return Target(name, check_share("precision", share, 0.05), absent)
    raise InputError(no_such("figure", name, columns))
