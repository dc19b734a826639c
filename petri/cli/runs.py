"""Runs, studies and comparisons, as text and as JSON."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import petri
from petri.cli.support import print_table
from petri.engine.run import ENDINGS
from petri.engine.statistics import PLACE_FIGURES, SHOWN_TRANSITION_FIGURES
from petri.errors import brief, counted
from petri.net.model import checked

_MOST_TO_EXPLAIN = 20  # the interpreter may try every combination of tokens


def run_data(run: petri.Run) -> dict[str, Any]:
    keys = ("end_time", "firings", "stopped", "marking", "measures", "places", "transitions")
    return _fields(run, *keys, "seed", "backend", "run_seconds", "compile_seconds")


def study_data(study: petri.Study) -> dict[str, Any]:
    return _setting(study) | {"stopped": Counter(study.stopped)} | _figures(study)


def comparison_data(comparison: petri.Comparison) -> dict[str, Any]:
    scenarios = [
        {"parameters": study.parameters, "stopped": Counter(study.stopped)}
        | _figures(study)
        | {"difference": _figures(difference)}
        for study, difference in zip(comparison.scenarios, comparison.differences, strict=True)
    ]
    return _setting(comparison.scenarios[0]) | {"scenarios": scenarios}


def _setting(study: petri.Study) -> dict[str, Any]:
    return _fields(study, "replications", "seed", "confidence", "precise", "backend")


def _figures(study: petri.Study) -> dict[str, Any]:
    return _fields(study, "measures", "end_time", "places", "transitions")


def _fields(result: object, *keys: str) -> dict[str, Any]:
    def plain(value: Any) -> Any:
        value = value._asdict() if isinstance(value, tuple) else value  # type: ignore[attr-defined]
        return (
            {key: plain(item) for key, item in value.items()} if isinstance(value, dict) else value
        )

    return {key: plain(getattr(result, key)) for key in keys}


def print_run(net: petri.Net, run: petri.Run) -> None:
    print(
        f"{net.name}: ended at time {run.end_time:.10g} after {counted(run.firings, 'firing')}; "
        f"{ENDINGS[run.stopped]}.\n"
    )
    rows = (
        [name, f"{run.marking[name]:,}", *map(_number, (place.mean, place.max, place.mean_stay))]
        for name, place in run.places.items()
    )
    print_table(["place", "tokens", "mean", "max", "mean stay"], rows)
    transitions = {name: run.transitions[name] for name in net.transitions}
    _print_section("transition", transitions, SHOWN_TRANSITION_FIGURES, _number)
    if run.measures:
        print()
        values = {name: "none" if v is None else f"{v:.10g}" for name, v in run.measures.items()}
        print_table(["measure", "value"], values.items())
    listed = sum(len(place.listed) for place in checked(net).places.values())
    never_started = (run.firings, run.end_time, run.stopped) == (0, 0, "dead")
    if never_started and listed <= _MOST_TO_EXPLAIN:
        print()
        simulation = petri.Simulation(net)
        for name in list(net.transitions)[:_MOST_TO_EXPLAIN]:
            print(f"{name} cannot fire: {simulation.why_not(name)}")
    seed = "" if run.seed is None else f", with seed {run.seed}"
    print(f"\nRan in {run.run_seconds:.2g} s on the {run.backend} back end{seed}.")
    if run.compile_seconds:
        print(describe_compiling(run.compile_seconds))


def print_study(net: petri.Net, study: petri.Study) -> None:
    _print_heading(net, [study])
    _print_section("place", study.places, PLACE_FIGURES, _interval)
    _print_section("transition", study.transitions, SHOWN_TRANSITION_FIGURES, _interval)
    if figures := _headline(study, [study]):
        print()
        rows = ([name, *_bounds(figure)] for name, figure in figures.items())
        print_table(["measure", "mean", "low", "high"], rows)


def print_comparison(net: petri.Net, comparison: petri.Comparison) -> None:
    studies = comparison.scenarios
    _print_heading(net, studies)
    figures = [_headline(study, studies) or _every_mean(study) for study in studies]
    changes = [_headline(d, studies) or _every_mean(d) for d in comparison.differences]
    for name in figures[0]:
        rows = [
            [*map(brief, study.parameters.values()), _interval(own[name]), *_change(change[name])]
            for study, own, change in zip(studies, figures, changes, strict=True)
        ]
        rows[0][-2:] = "", ""
        print()
        print_table([*studies[0].parameters, name, "less the first", "verdict"], rows, names=())


def _print_heading(net: petri.Net, studies: Sequence[petri.Study]) -> None:
    first = studies[0]
    scenarios = f" of {len(studies):,} scenarios" if len(studies) > 1 else ""
    print(
        f"{net.name}: {counted(first.replications, 'replication')}{scenarios} with seed "
        f"{first.seed}; means with {first.confidence * 100:g}% confidence intervals."
    )
    endings = Counter(stopped for study in studies for stopped in study.stopped)
    if list(endings) != ["until"]:
        for stopped, runs in endings.items():
            print(f"At the end of {counted(runs, 'run')}, {ENDINGS[stopped]}.")


def describe_compiling(seconds: float) -> str:
    return f"Compiling took {seconds:.1f} s. Later runs of this net find the code in the cache."


def _headline(study: petri.Study, all_studies: Sequence[petri.Study]) -> dict[str, petri.Estimate]:
    """The measures, and the end time unless a limit set it."""
    is_fixed = all(stopped == "until" for one in all_studies for stopped in one.stopped)
    return ({} if is_fixed else {"end_time": study.end_time}) | study.measures


def _every_mean(study: petri.Study) -> dict[str, petri.Estimate]:
    means = {f"{name}.mean": place.mean for name, place in study.places.items()}
    return means | {f"{name}.throughput": t.throughput for name, t in study.transitions.items()}


def _print_section(
    kind: str, statistics: Mapping[str, object], keys: Sequence[str], show: Callable[[Any], str]
) -> None:
    if not statistics:
        return
    header = [kind, *(key.replace("_", " ") for key in keys)]
    rows = ([name, *(show(getattr(own, key)) for key in keys)] for name, own in statistics.items())
    print()
    print_table(header, rows)


def _number(value: float | None) -> str:
    if value is None:
        return "none"
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:,.6g}"


def _bounds(figure: petri.Estimate) -> list[str]:
    return [_rounded(value, figure) for value in figure[:3]]


def _rounded(value: float | None, figure: petri.Estimate) -> str:
    """To the second digit of the interval's half-width: further ones are noise."""
    margin = (figure.high or 0) - (figure.mean or 0) if figure.high is not None else 0
    if value is None or not 1e-9 < margin < math.inf:
        return _number(value)
    return f"{value:,.{max(0, 1 - math.floor(math.log10(margin)))}f}"


def _interval(figure: petri.Estimate) -> str:
    mean = _rounded(figure.mean, figure)
    if figure.mean is None or figure.high in (None, figure.mean):
        return mean
    return f"{mean} \N{PLUS-MINUS SIGN} {_rounded((figure.high or 0) - figure.mean, figure)}"


def _change(figure: petri.Estimate) -> tuple[str, str]:
    verdict = ""
    if figure.low is not None and figure.high is not None:
        verdict = "higher" if figure.low > 0 else "lower" if figure.high < 0 else "unclear"
    return _interval(figure), "same" if figure.low == figure.high == 0 else verdict
