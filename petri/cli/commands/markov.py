"""`petri markov`: solves a net's Markov chain, and prints its figures and the answers asked for.

`petri.stochastic` does the work. A *case* is one scenario at one time, or in the long run.
"""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import typer

from petri.analysis.questions import read_question
from petri.analysis.search_options import Backend
from petri.cli.net_input import NetDialect, NetFile, Settings, open_net, parse_grid
from petri.cli.options import repeated
from petri.cli.support import AsJson, about, check_output, print_json, print_table, progress_bar
from petri.errors import InputError, brief
from petri.files.tables import RECORD_FORMATS, write_records
from petri.net.model import Net, checked
from petri.net.scenarios import scenario_list
from petri.stochastic import MarkovSolution, reports
from petri.stochastic.reports import Table
from petri.stochastic.rules.memoryless import Memoryless, Wanted
from petri.stochastic.solution import checked_time
from petri.stochastic.solving import solve_each

EXAMPLE = 'petri markov repair.yaml --probability "up == 0" --vary spares=1,2,3'

_LINE_WIDTH = 100
_MOST_CASES_SIDE_BY_SIDE = 6


@dataclass(frozen=True)
class _Questions:
    probability: list[str]
    time_to: list[str]
    lasting: bool | None
    distribution: list[str]


@dataclass(frozen=True)
class _Case:
    """All that is shown of a solution, so that its chain need not stay in memory."""

    scenario: str
    title: str
    headline: str
    tables: list[Table]
    figures: dict[str, float | None]  # the answers first
    record: dict[str, Any]
    data: dict[str, Any]
    notes: tuple[str, ...]


def markov(
    net_file: NetFile,
    at: Annotated[
        list[str] | None, repeated("T,...", "Give the figures at these times, not the long run's.")
    ] = None,
    probability: Annotated[
        list[str] | None, repeated("CONDITION", "How likely is it that this holds?")
    ] = None,
    time_to: Annotated[
        list[str] | None, repeated("CONDITION", "How long does it take until this first holds?")
    ] = None,
    lasting: Annotated[
        bool, typer.Option("--lasting", help="For --time-to, an instant is not enough.")
    ] = False,
    distribution: Annotated[
        list[str] | None, repeated("PLACE", "Show the probability of each count.")
    ] = None,
    vary: Annotated[list[str] | None, repeated("NAME=A,B,...", "Compare scenarios.")] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write a table: .csv, .xlsx, .jsonl."),
    ] = None,
    max_states: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Search up to this many states.")
    ] = None,
    settings: Settings = None,
    dialect: NetDialect = None,
    backend: Annotated[Backend, typer.Option(help="All give the same results.")] = "auto",
    as_json: AsJson = False,
) -> None:
    """Solve a net with exponential times exactly: means, throughputs and probabilities."""
    net = open_net(net_file, settings, output, dialect=dialect, vary=vary)
    check_output(output, RECORD_FORMATS)
    times = _parse_times(at or [])
    questions = _Questions(probability or [], time_to or [], lasting or None, distribution or [])
    cases: list[list[_Case]] = []  # by scenario
    with about(net_file), progress_bar("Markov chain") as show:
        scenarios = scenario_list(parse_grid(net, vary or []))
        _check(questions, net)

        def progress(line: str) -> None:
            show(len(cases), len(scenarios) if len(scenarios) > 1 else None, line)

        for solved in solve_each(net, scenarios, times[0], max_states, backend, progress):
            cases.append(list(_cases(solved, times, questions, as_json)))
    every_case = [case for own in cases for case in own]
    if output:
        columns = dict.fromkeys(name for case in every_case for name in case.record)
        write_records([columns | case.record for case in every_case], output)
    if as_json:
        data = [_scenario_data(own) for own in cases]
        print_json({"scenarios": data} if vary else data[0])
        return
    if len(every_case) == 1 and not vary:
        _print_case(every_case[0])
    else:
        _print_side_by_side(net, every_case)
    for note in dict.fromkeys(note for case in every_case for note in case.notes):
        scenarios_with_it = [own[0].scenario for own in cases if note in own[0].notes]
        where = (
            f"With {'; '.join(scenarios_with_it)}: " if len(scenarios_with_it) < len(cases) else ""
        )
        print(f"\n{textwrap.fill(where + note, _LINE_WIDTH)}")
    if output:
        print(f"\nWrote {output}.")


def _parse_times(texts: list[str]) -> list[float | None]:
    """The times of `--at` in rising order, or just `None` for the long run."""
    times = set()
    for text in texts:
        for part in text.split(","):
            try:
                times.add(float(part))
            except ValueError:
                raise InputError(f"--at {text}: {brief(part.strip())} is no number.") from None
    return [checked_time(time) for time in sorted(times)] or [None]


def _check(questions: _Questions, net: Net) -> None:
    """Find mistakes in the questions before a long search."""
    for place in questions.distribution:
        checked(net).place(place)
    for condition in (*questions.probability, *questions.time_to):
        read_question(net, Memoryless(checked(net), Wanted()), condition)


def _cases(
    first: MarkovSolution, times: list[float | None], questions: _Questions, as_json: bool
) -> Iterator[_Case]:
    """One scenario at each time. The time to a condition is the same in all."""
    solved_times = {
        condition: first._chains.time_to(condition, questions.lasting)
        for condition in questions.time_to
    }
    time_to = {condition: time for condition, (time, _) in solved_times.items()}
    residuals = [residual for _, residual in solved_times.values()]
    for time in times:
        solved = first if time == first.time else first.at(time)
        solved = replace(solved, residual=max([solved.residual, *residuals]))
        probability = {each: solved.probability(each) for each in questions.probability}
        answers = {f"probability({each})": value for each, value in probability.items()}
        answers |= {f"time_to({each})": value for each, value in time_to.items()}
        tables = list(reports.tables(solved))
        for place in questions.distribution:
            chances = solved.distribution(place)
            tables.append(reports.value_table((f"tokens in {place}", "probability"), chances))
            answers |= {f"probability({place} == {n})": chance for n, chance in chances.items()}
        tables.append(reports.value_table(("condition", "probability"), probability))
        tables.append(reports.value_table(("condition", "mean time until"), time_to))
        data = {"parameters": solved.parameters, **reports.to_data(solved)} if as_json else {}
        scenario = reports.describe_scenario(solved)
        yield _Case(
            scenario=scenario,
            title=", ".join(filter(None, [scenario, "" if time is None else f"at {time:.10g}"])),
            headline=reports.headline(solved),
            tables=tables,
            figures={**answers, **reports.figures_of(solved)},
            record=reports.record_of(solved) | answers,
            data=data | {"probability": probability, "time_to": time_to},
            notes=solved.notes,
        )


def _scenario_data(cases: list[_Case]) -> dict[str, Any]:
    """The figures of the last time. Those of several times are also listed under `times`."""
    if len(cases) == 1:
        return cases[0].data
    return cases[-1].data | {"times": [case.data for case in cases]}


def _print_case(case: _Case) -> None:
    print(case.headline)
    for header, rows in case.tables:
        if rows:
            print()
            print_table(header, ([name, *cells] for name, cells in rows))


def _print_side_by_side(net: Net, cases: list[_Case]) -> None:
    """A row for each figure, and a column for each case."""
    residual = max(case.record["residual"] for case in cases)
    when = "" if "time" in cases[0].record else "in the long run; "
    print(f"{net.name}: {when}largest residual {residual:.1g}.")
    names = dict.fromkeys(name for case in cases for name in case.figures)
    for first in range(0, len(cases), _MOST_CASES_SIDE_BY_SIDE):
        shown = cases[first : first + _MOST_CASES_SIDE_BY_SIDE]
        rows = [["states", *(f"{case.record['states']:,}" for case in shown)]]
        rows += [
            [name, *(reports.number(case.figures.get(name)) for case in shown)] for name in names
        ]
        print()
        print_table(["figure", *(case.title for case in shown)], rows)
