"""`petri analyze`: verifies a net, and prints the verdicts and the answers asked for.

`petri.analysis` does the work, and its `reports` word the findings.
"""

import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from petri.analysis import (
    Analysis,
    Invariants,
    gates,
    incidence_matrix,
    invariants,
    report_data,
    reports,
)
from petri.analysis.analyzing import carry_out
from petri.analysis.deadlines import Deadline, OutOfTime
from petri.analysis.queries import Asked
from petri.analysis.search_options import VERDICTS, Backend, SearchOptions
from petri.cli.net_input import NetDialect, NetFile, Settings, open_net
from petri.cli.options import repeated
from petri.cli.support import AsJson, about, check_output, print_json, print_table, progress_bar
from petri.cli.time_limit import TimeLimit, without_long_pauses
from petri.errors import InputError
from petri.net.model import Net

if TYPE_CHECKING:
    from petri.analysis.tasks import Task

EXAMPLE = 'petri analyze press.yaml --always "press <= 1" --ltl "G F(press == 1)" --fair'

_SHARE_BESIDE_EXTRAS = 0.7  # of the time left, if invariants or files are to follow


def _flag(name: str, description: str) -> Any:
    return typer.Option(name, help=description)


def _option(metavar: str, description: str) -> Any:
    return typer.Option(metavar=metavar, help=description)


@without_long_pauses()
def analyze(
    net_file: NetFile,
    max_states: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Stop the search at this many states.")
    ] = None,
    reach: Annotated[
        list[str] | None, repeated("CONDITION", "Can such a marking be reached?")
    ] = None,
    always: Annotated[
        list[str] | None, repeated("CONDITION", "Does this hold in every marking?")
    ] = None,
    ctl: Annotated[list[str] | None, repeated("FORMULA", "Does this CTL formula hold?")] = None,
    ltl: Annotated[list[str] | None, repeated("FORMULA", "Does this LTL formula hold?")] = None,
    fair: Annotated[bool, _flag("--fair", "In LTL, what stays enabled fires in the end.")] = False,
    formulas: Annotated[
        list[Path] | None, repeated("FILE", "Answer an XML file of the Model Checking Contest.")
    ] = None,
    only: Annotated[
        list[str] | None,
        repeated("VERDICT", "Judge just this, such as deadlock, or with 'questions' nothing else."),
    ] = None,
    time_limit: Annotated[float | None, _option("S", "Give what is known after so long.")] = None,
    check: Annotated[
        bool, _flag("--check", "Exit with 1 if a property fails, or else with 3 if one is unknown.")
    ] = False,
    replay: Annotated[Path | None, _option("FILE", "Write a witness as a page: .html.")] = None,
    witness: Annotated[
        str | None,
        _option("NAME", "The verdict or question to replay. Default: the first to fail."),
    ] = None,
    with_invariants: Annotated[
        bool, _flag("--invariants", "Show the place and transition invariants.")
    ] = False,
    incidence: Annotated[bool, _flag("--incidence", "Show the incidence matrix.")] = False,
    graph: Annotated[
        Path | None, _option("FILE", "Draw a small state space: .svg, .png, .pdf or .dot.")
    ] = None,
    settings: Settings = None,
    dialect: NetDialect = None,
    backend: Annotated[Backend, typer.Option(help="All give the same results.")] = "auto",
    as_json: AsJson = False,
) -> None:
    """Verify a net: deadlock, liveness, bounds, soundness, conditions, CTL and LTL."""
    limit = TimeLimit(time_limit)
    if witness and not replay:
        raise InputError("--witness picks what --replay writes. Add --replay FILE.html.")
    if fair and not (ltl or formulas):
        raise InputError("--fair applies to LTL alone. Add --ltl FORMULA, or leave it out.")
    pnml = net_file if formulas and _is_pnml(net_file) else None
    asked = Asked(reach or (), always or (), ctl or (), ltl or (), fair, formulas or (), pnml)
    # This loads NumPy, which the help must not wait for.
    from petri.analysis.tasks import prepare, read_only

    read_only(only)  # before a large net is read

    def read() -> "Task":
        net = open_net(net_file, settings, graph, replay, dialect=dialect)
        check_output(graph, ("svg", "png", "pdf", "dot"), *formulas or ())
        check_output(replay, ("html", "htm"), *formulas or ())
        with about(net_file):
            return prepare(net, asked, only or None, SearchOptions(max_states, backend, None))

    try:
        task = limit.for_next_step().run(read)
    except OutOfTime:
        _print_nothing_known(net_file, asked, as_json)
        limit.leave(gates.UNKNOWN if check else 0)
    if witness:
        gates.check_witness_name(witness, [*VERDICTS, *task.queries])
    has_extras = with_invariants or incidence or graph or replay
    with about(net_file):
        found = _search(task, limit.for_next_step(_SHARE_BESIDE_EXTRAS if has_extras else 1))
    if as_json:
        data = report_data.to_data(found)
        if with_invariants:
            data["invariants"] = _invariants(task.net, report_data.invariants_to_data, limit)
        if incidence:
            nodes = {"places": list(task.net.places), "transitions": list(task.net.transitions)}
            data["incidence"] = {**nodes, "matrix": incidence_matrix(task.net)}
        _write_files(found, graph, replay, witness)
        print_json(data)
    else:
        _print_findings(task.net, found)
        if with_invariants:
            text = _invariants(task.net, reports.describe_invariants, limit)
            print(f"\n{text or 'Invariants: not found within the time limit.'}")
        if incidence:
            _print_incidence(task.net)
        for line in _write_files(found, graph, replay, witness):
            print(f"\n{line}")
    limit.leave(_check(found) if check else 0)


def _is_pnml(path: Path) -> bool:
    return path.suffix.lower() in (".pnml", ".xml")


def _search(task: "Task", deadline: Deadline) -> Analysis:
    with progress_bar("Exploring") as show:

        def progress(states: int, edges: int) -> None:
            show(states, task.options.max_states, reports.size(states, edges))

        options = replace(task.options, progress=progress, deadline=deadline)
        return carry_out(replace(task, options=options))


def _invariants(net: Net, spell: Callable[[Invariants], object], limit: TimeLimit) -> object:
    """They are worked out as they are spelt. `None` if that takes too long."""
    with suppress(OutOfTime):
        return limit.for_next_step().run(lambda: spell(invariants(net)))
    return None


def _write_files(
    found: Analysis, graph: Path | None, replay: Path | None, name: str | None
) -> list[str]:
    """Gives a line for each file that was written."""
    lines = []
    if graph:
        found.draw(graph)
        lines.append(f"Wrote {graph}.")
    if replay and (picked := gates.pick_witness(found, name)):
        name, witness = picked
        witness.save_replay(replay, reports.title_of(found, name))
        lines.append(f"Wrote {replay}, with the witness of {name}.")
    elif replay:
        whose = f" of {name}" if name else ""
        print(f"note: there is no witness{whose}, so {replay} is not written.", file=sys.stderr)
    return lines


def _check(found: Analysis) -> int:
    for name, passes in gates.properties(found).items():
        if not passes:
            print(f"{'unknown' if passes is None else 'failed'}: {name}", file=sys.stderr)
    return gates.exit_code(found)


def _print_nothing_known(net_file: Path, asked: Asked, as_json: bool) -> None:
    message = f"{net_file}: the time ran out while it was read, so nothing is known."
    if as_json:
        print_json(report_data.nothing_known(asked, message))
    else:
        print(f"{message} Raise --time-limit.")


def _print_findings(net: Net, found: Analysis) -> None:
    print(reports.headline(net.name, found))
    if rows := list(reports.verdict_rows(found)):
        print()
        print_table(["property", "verdict", "detail"], rows, names=(0, 1, 2))
    if bounds := reports.bound_rows(found):
        print()
        print_table(["place", "most tokens"], bounds[: reports.MOST_LISTED])
        for line in reports.rest_note(bounds):
            print(line)
    if formulas := reports.formula_rows(found):
        print()
        print_table(["formula", "answer", "method", "in the timed net"], formulas, names=range(4))
    for paragraph in reports.explanations(found):
        print(f"\n{paragraph}")


def _print_incidence(net: Net) -> None:
    print()
    rows = []
    for place, changes in zip(net.places, incidence_matrix(net), strict=True):
        cells = ["varies" if change is None else str(change) for change in changes]
        rows.append([place, *cells])
    print_table(["incidence", *net.transitions], rows)
