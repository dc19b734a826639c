"""`petri analyze`: explores a net's markings, and prints the verdicts and the answers asked for.

`petri.analysis` does the work, and its `reports` word the findings.
"""

from pathlib import Path
from typing import Annotated, Any

import typer

import petri
from petri.analysis import Answer, incidence_matrix, invariants, reports
from petri.analysis.questions import read_question
from petri.analysis.rules.untimed import Untimed
from petri.analysis.search_options import Backend
from petri.cli.net_input import NetDialect, NetFile, Settings, open_net
from petri.cli.support import AsJson, about, check_output, print_json, print_table, progress_bar
from petri.net.model import Net, checked

EXAMPLE = 'petri analyze press.yaml --always "press <= 1" --invariants'


def _conditions(question: str) -> Any:
    return typer.Option(metavar="CONDITION", help=f"{question} May be repeated.")


def analyze(
    net_file: NetFile,
    max_states: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Stop the search at this many states.")
    ] = None,
    reach: Annotated[list[str] | None, _conditions("Can such a marking be reached?")] = None,
    always: Annotated[list[str] | None, _conditions("Does this hold in every marking?")] = None,
    with_invariants: Annotated[
        bool, typer.Option("--invariants", help="Show the place and transition invariants.")
    ] = False,
    incidence: Annotated[
        bool, typer.Option("--incidence", help="Show the incidence matrix.")
    ] = False,
    graph: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Draw a small state space: .svg, .png, .pdf or .dot."),
    ] = None,
    settings: Settings = None,
    dialect: NetDialect = None,
    backend: Annotated[Backend, typer.Option(help="All give the same results.")] = "auto",
    as_json: AsJson = False,
) -> None:
    """Verify a net: deadlock, liveness, bounds, soundness and conditions of your own."""
    net = open_net(net_file, settings, graph, dialect=dialect)
    check_output(graph, ("svg", "png", "pdf", "dot"))
    with about(net_file):
        for condition in (*(reach or ()), *(always or ())):  # before a long search
            read_question(net, Untimed(checked(net)), condition)
        with progress_bar("Exploring") as show:
            found = petri.analyze(
                net,
                max_states=max_states,
                backend=backend,
                progress=lambda states, edges: show(
                    states, max_states, reports.size(states, edges)
                ),
            )
        answers: dict[str, dict[str, Answer]] = {
            "reach": {condition: found.reach(condition) for condition in reach or ()},
            "always": {condition: found.always(condition) for condition in always or ()},
        }

    if as_json:
        data = reports.to_data(found, answers)
        if with_invariants:
            data["invariants"] = reports.invariants_to_data(invariants(net))
        if incidence:
            nodes = {"places": list(net.places), "transitions": list(net.transitions)}
            data["incidence"] = {**nodes, "matrix": incidence_matrix(net)}
        if graph:
            found.draw(graph)
        print_json(data)
        return

    print(reports.headline(net.name, found), end="\n\n")
    print_table(["property", "verdict", "detail"], reports.verdict_rows(found), names=(0, 1, 2))
    print()
    _print_bounds(reports.bound_rows(found))
    for paragraph in reports.explanations(found, answers):
        print(f"\n{paragraph}")
    if with_invariants:
        print(f"\n{reports.describe_invariants(invariants(net))}")
    if incidence:
        _print_incidence(net)
    if graph:
        found.draw(graph)
        print(f"\nWrote {graph}.")


def _print_bounds(rows: list[tuple[str, str]]) -> None:
    print_table(["place", "most tokens"], rows[: reports.MOST_LISTED])
    for line in reports.rest_note(rows):
        print(line)


def _print_incidence(net: Net) -> None:
    print()
    rows = []
    for place, changes in zip(net.places, incidence_matrix(net), strict=True):
        cells = ["varies" if change is None else str(change) for change in changes]
        rows.append([place, *cells])
    print_table(["incidence", *net.transitions], rows)
