"""A schedule for the terminal, as text or as JSON, and the files that are written with it."""

from __future__ import annotations

import re
import sys
import textwrap
import warnings
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import asrs_models
from asrs_models import Command, Load, Request, Totals, Unserved, Warehouse
from asrs_models.choices import TIMED
from asrs_models.files.schedule_file import keys_of
from asrs_models.reports import alerts
from asrs_models.reports.illustrative import Illustrative, illustrative
from asrs_models.reports.wording import (
    Headline,
    index,
    is_same,
    method_and_commands,
    objective_name,
    zone_shares,
)
from asrs_models.requests import has_dues, has_releases
from petri import Estimate
from petri.cli.support import print_json, print_table
from petri.errors import counted

if TYPE_CHECKING:  # it loads NumPy, which `--help` must not wait for
    from asrs_models import Result

_MOST_ROWS = 50
_ROWS_AT_EACH_END = 15
_MOST_UNSERVED = 20
_LEGEND = "Seconds. t1: to the storage bin, ts: store, t2: empty leg, tr: retrieve, t3: return."
_RARE_COLUMNS = {
    "trip": "Rows with the same trip are one command.",
    "t0": "t0: from where the crane waited to the station.",
    "relocation_time": "tm: relocate a blocking load.",
    "t4": "t4: empty, to where the crane waits.",
    "speed_share": "The speed share is of the crane's speed along the aisle.",
}
_WIDTH = 100


def present(
    result: Result,
    output: Path | None,
    stock_output: Path | None,
    report: Path | None,
    as_json: bool,
) -> None:
    """How `solve`, `evaluate` and `demo` end: write the files, print the result, and warn."""
    written = save(result.commands, result.stock, output, stock_output, report)
    marks = illustrative(result._warehouse, result._requests, [result])
    if as_json:
        absent = ("stock",) if result.front else ("stock", "front")
        print_json(as_data(result, without=absent) | {"illustrative": marks.keys})
    else:
        print_alerts(alerts.of_result(result))
        _print_commands(result)
        _print_summary(result, marks)
        _print_front(result)
        print_unserved(result.unserved)
        print(written, end="")
    sys.stdout.flush()
    if result.unserved:
        warnings.warn(f"{counted(len(result.unserved), 'request')} cannot be served.", stacklevel=1)
    if result.stock is None:
        _warn_of_shared_bins(result._requests)


def save(
    commands: Sequence[Command],
    stock: Sequence[Load] | None,
    output: Path | None,
    stock_output: Path | None,
    report: Path | None,
) -> str:
    """Returns the words to tell the user, which also name the report."""
    if output:
        asrs_models.save_schedule(commands, output)
    if stock_output:
        asrs_models.save_stock(stock or (), stock_output)
    names = " and ".join(str(path) for path in (output, stock_output, report) if path)
    return f"\nWrote {names}.\n" if names else ""


def as_data(value: Any, without: Sequence[str] = ()) -> Any:
    """A value as JSON can hold it, less its private fields and those that it is `without`."""
    if isinstance(value, Command):
        return {key: getattr(value, key) for key in keys_of(value)}
    if is_dataclass(value):
        names = [field.name for field in fields(value) if field.name not in without]
        if "zones" in names and not vars(value)["zones"]:
            names.remove("zones")
        return {name: as_data(getattr(value, name)) for name in names if not name.startswith("_")}
    if isinstance(value, Warehouse):
        return value.model_dump(mode="json")
    if isinstance(value, Estimate):
        return value._asdict()
    if isinstance(value, Mapping):
        return {key: as_data(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [as_data(item) for item in value]
    return value.isoformat() if isinstance(value, datetime) else value


def print_alerts(headlines: Sequence[Headline]) -> None:
    for headline in headlines:
        print(_wrapped(f"{headline.title}: {headline.detail}"), end="\n\n")


def print_notes(*notes: str) -> None:
    for note in notes:
        print(f"\n{_wrapped(note)}")


def _wrapped(text: str) -> str:
    """An option stays on one line with its value, so that it can be copied."""
    tied = re.sub(r"(--\w+) ", r"\1\0", text)
    return textwrap.fill(tied, _WIDTH, break_on_hyphens=False).replace("\0", " ")


def print_unserved(unserved: Sequence[Unserved]) -> None:
    if unserved:
        print("\nNot served:")
        for request in unserved[:_MOST_UNSERVED]:
            print(f"  {request.type} {request.id}: {request.reason}")
        if len(unserved) > _MOST_UNSERVED:
            print(f"  ... and {len(unserved) - _MOST_UNSERVED:,} more. Use --json for all.")


def seconds(value: float) -> str:
    return f"{value:.4f}".rstrip("0").rstrip(".")


def amount(value: float, objective: str, totals: Totals) -> str:
    """A value of an objective, with its unit."""
    if objective != "energy":
        return f"{seconds(value)} s"
    return f"{value:,.4f} kWh" if totals.energy else index(value)


def _print_commands(result: Result) -> None:
    commands = result.commands
    names = ["storage", "retrieval"]
    if any(command.crane != 1 for command in commands):
        names.insert(0, "crane")
    if result.stock is not None:
        names += ["storage_bin", "retrieval_bin"]
    used = [key for key in _RARE_COLUMNS if any(getattr(command, key) for command in commands)]
    if "trip" in used:
        names.insert(names.index("storage"), "trip")
    times = [
        "start",
        "t0",
        "t1",
        "ts",
        "t2",
        "relocation_time",
        "tr",
        "t3",
        "t4",
        "end",
        "speed_share",
    ]
    times = [name for name in times if name in used or name not in _RARE_COLUMNS]

    def row(number: int) -> list[str]:
        command = commands[number]
        cells = [str(number + 1), *(str(getattr(command, name) or "-") for name in names)]
        values = vars(command) | {"speed_share": command.speed_share or 1.0}
        cells += [f"{values[name]:.2f}" for name in times]
        if result.relocations:
            source, target = command.relocation_from, command.relocation_to
            cells.append(f"{source} to {target}" if target else "")
        return cells

    header = ["#", *names, *times]
    if result.relocations:
        header.append("relocation")
    header = ["tm" if name == "relocation_time" else name.replace("_", " ") for name in header]
    numbers = range(len(commands))
    is_long = len(commands) > _MOST_ROWS
    if is_long:
        rows = [*map(row, numbers[:_ROWS_AT_EACH_END]), ["..."] * len(header)]
        rows += map(row, numbers[-_ROWS_AT_EACH_END:])
    else:
        rows = list(map(row, numbers))
    name_columns = range(1, len(names) + 1)
    relocation_column = 1 + len(names) + len(times)
    print_table(header, rows, names=(*name_columns, relocation_column))
    print(_LEGEND)
    for key in used:
        print(_RARE_COLUMNS[key])
    if is_long:
        print("Use -o or --json for all the commands.")
    print()


def _print_front(result: Result) -> None:
    if len(result.front) == 1:
        print("\nNo trade-off was found: this schedule is the best in each objective.")
    if len(result.front) <= 1:
        return
    print(
        f"\n{counted(len(result.front), 'trade-off')}. Pick one with --point and the same seed.\n"
    )
    rows = []
    for number, point in enumerate(result.front, start=1):
        figures = (amount(value, objective, result) for objective, value in point.values.items())
        rows.append(
            [str(number), *figures, "shown above" if point.commands is result.commands else ""]
        )
    names = (objective_name(objective, result) for objective in result.front[0].values)
    print_table(["point", *names, ""], rows, names=())


def _print_summary(result: Result, marks: Illustrative) -> None:
    requests = result._requests
    lines = {"Method": method_and_commands(result), "Busy time": f"{seconds(result.total_time)} s"}
    fcfs, objective = result.fcfs, objective_name(result.objective, result)
    is_timed = has_releases(requests) or has_dues(requests)
    if is_timed or any(command.crane != 1 for command in result.commands):
        lines["Makespan"] = f"{seconds(result.makespan)} s (FCFS: {seconds(fcfs.makespan)} s)"
    if has_dues(requests):
        lines["Late"] = f"{result.late:,} of {result.served:,} (FCFS: {fcfs.late:,})"
        lines["Tardiness"] = f"{seconds(result.tardiness)} s (FCFS: {seconds(fcfs.tardiness)} s)"
    if result.zones:
        lines["Zones"] = zone_shares(result.zones)
    if result.epoch:
        lines["Time 0"] = result.epoch.isoformat(" ")
    energy = result.energy
    if energy:
        parts = {
            "kwh": f"{energy.kwh:,.4f} kWh",
            "co2e_kg": f"{energy.co2e_kg:,.3f} kg CO2e",
            "cost": f"costing {energy.cost:,.2f}",
        }
        lines["Energy"] = ", ".join(marks.mark(text, figure) for figure, text in parts.items())
    else:
        lines["Energy cost"] = (
            f"{index(result.energy_cost)} (the paper's index Z, not kWh or money)"
        )
    lines["Against FCFS"] = _saving(result)
    if result.served != fcfs.served:
        lines["Against FCFS"] += f", but serves {result.served:,} requests, not {fcfs.served:,}"
    lines["Optimal"] = _verdict(result)
    if result.objective == "energy":
        lines["Against FCFS"] = marks.mark(lines["Against FCFS"])
    if alerts.is_later(result, fcfs):
        lines["Against FCFS"] = f"is later; in {objective}, {lines['Against FCFS']}"
    for name, text in lines.items():
        print(f"{name:<14}{text}")
    if is_timed and result.objective not in TIMED:
        print(
            f"\nThe saving and the optimum concern {objective} only, not makespan "
            "or tardiness.\nFor those, use --objective makespan or --objective tardiness."
        )
    print_notes(*marks.notes())


def _saving(result: Result) -> str:
    fcfs, value = result.fcfs.value(result.objective), result.value(result.objective)
    if is_same(fcfs, value):
        return "no saving"
    saved = fcfs - value
    verb = "saves" if saved > 0 else "loses"
    change = f"{verb} {amount(abs(saved), result.objective, result)}"
    whole = amount(fcfs, result.objective, result)
    return f"{change}, {abs(saved / fcfs):.1%} of its {whole}" if fcfs else change


def _verdict(result: Result) -> str:
    if result.optimal:
        return f"yes, proven: no schedule has a lower {objective_name(result.objective, result)}"
    if result.lower_bound == result.value(result.objective):
        return "only for the requests that are served"
    bound = amount(result.lower_bound, result.objective, result)
    if result.lower_bound < 0 <= result.value(result.objective):
        return "not proven, and no useful lower bound is known"
    if result.lower_bound <= 0:
        return f"not proven: the lower bound is {bound}"
    gap = result.value(result.objective) / result.lower_bound - 1
    if result.bound_is_optimum:
        return f"no: {gap:.2%} above the optimum of {bound}"
    return f"not proven: {gap:.2%} above a lower bound of {bound}"


def _warn_of_shared_bins(requests: Sequence[Request]) -> None:
    """The paper's own instance names one bin twice, so this is worth a note but no refusal."""
    by_bin = defaultdict(list)
    for request in requests:
        by_bin[request.bin].append(f"{request.type} {request.id}")
    shared = [names for names in by_bin.values() if len(names) > 1]
    if not shared:
        return
    first, second, *_ = shared[0]
    more = f", one of {len(shared):,} that are named more than once" if len(shared) > 1 else ""
    warnings.warn(
        f"{first} and {second} name the same bin{more}. "
        "Without --stock, the schedule does not track which bins are full.",
        stacklevel=1,
    )
