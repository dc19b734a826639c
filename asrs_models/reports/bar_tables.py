"""The tables of a page or a notebook cell: figures side by side, each with a bar for its size."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

from asrs_models.evaluation.schedule_result import Result
from asrs_models.reports import wording
from asrs_models.reports.outcomes import ACTIVITIES, Outcome, illustrative_in, seconds_by_activity
from asrs_models.reports.wording import duration, kwh, percent, quantity
from asrs_models.requests import has_dues
from asrs_models.simulation.service_levels import Operation
from asrs_models.totals import Totals

Spell = Callable[[float], str]
"""Writes a figure with its unit."""

OVERLOADED = "overloaded"
"""Stands in place of a change in waiting, which under overload depends on the run's length."""

_count: Spell = "{:,}".format
_ENERGY_ROWS: tuple[tuple[str, str, Spell], ...] = (
    ("Energy", "kwh", kwh),
    ("CO₂e", "co2e_kg", wording.kg),
    ("Energy bill", "cost", quantity),
)


class BarCell(NamedTuple):
    text: str
    bar: float
    """Its length, from 0 to 1."""
    note: str = ""
    tone: str = "plain"


class BarRow(NamedTuple):
    label: str
    cells: list[BarCell]
    colour: str | None = None


class BarTable(NamedTuple):
    columns: list[str]
    rows: list[BarRow]


def _compared(label: str, values: Sequence[float], spell: Spell, is_cost: bool = True) -> BarRow:
    """Of a cost, where less is better, each value comes with its change against the first."""
    base, most = values[0], max(values) or 1
    cells = []
    for column, value in enumerate(values):
        cell = BarCell(spell(value), value / most)
        if is_cost and column > 0:
            cell = cell._replace(note=wording.change(base, value), tone=_tone(base, value))
        cells.append(cell)
    return BarRow(label, cells)


def _tone(base: float, cost: float) -> str:
    if wording.is_same(base, cost):
        return "plain"
    return "good" if cost < base else "bad"


def against_the_bound(result: Result) -> BarTable:
    objective = result.objective
    values = {
        "FCFS": result.fcfs.value(objective),
        "This schedule": result.value(objective),
        "Optimum" if result.bound_is_optimum else "Lower bound": result.lower_bound,
    }
    most = max(values.values()) or 1
    rows = [
        BarRow(label, [BarCell(wording.objective_amount(value, objective, result), value / most)])
        for label, value in values.items()
    ]
    name = wording.objective_name(objective, result)
    if objective == "energy":
        name = illustrative_in([result]).mark(name)
    return BarTable([name[0].upper() + name[1:]], rows)


def compared(shown: Mapping[str, Outcome]) -> Mapping[str, Totals]:
    """The columns of the comparison. The others are measured against the first."""
    first = next(iter(shown.values()))
    return {"FCFS": first.fcfs, **shown} if isinstance(first, Result) else shown


def comparison(shown: Mapping[str, Outcome]) -> BarTable:
    def row(label: str, name: str, spell: Spell, is_cost: bool = True) -> BarRow:
        return _compared(label, [getattr(column, name) for column in totals], spell, is_cost)

    columns, marks = compared(shown), illustrative_in(shown.values())
    totals, rows = list(columns.values()), []
    if has_dues(next(iter(shown.values()))._requests):
        rows += [row("Late requests", "late", _count), row("Tardiness", "tardiness", duration)]
    rows.append(row("Busy time", "total_time", duration))
    operations = [outcome for outcome in shown.values() if isinstance(outcome, Operation)]
    if operations:
        rows += [
            row("Throughput", "throughput", "{:,.1f} an hour".format, is_cost=False),
            _unless_overloaded(row("Mean wait", "mean_wait", duration), operations),
            _unless_overloaded(row("95% wait", "p95_wait", duration), operations),
            _unless_overloaded(row("Longest wait", "longest_wait", duration), operations),
            row("Requests served", "served", _count, is_cost=False),
            row("Cranes busy", "utilization", percent, is_cost=False),
            row("Dual commands", "dual_share", percent, is_cost=False),
        ]
    else:
        rows.append(row("Makespan", "makespan", duration))
    if any(column.relocations for column in totals):
        rows.append(row("Relocations", "relocations", _count))
    energies = [column.energy for column in totals if column.energy]
    if energies:
        for label, name, spell in _ENERGY_ROWS:
            values = [getattr(energy, name) for energy in energies]
            rows.append(_compared(marks.mark(label, name), values, spell))
    else:
        rows.append(row("Cost index Z", "energy_cost", wording.index))
    return BarTable(list(columns), rows)


def _unless_overloaded(waits: BarRow, operations: Sequence[Operation]) -> BarRow:
    """Takes the change out of a row of waits, wherever either side of it is overloaded."""
    cells = []
    for cell, operation in zip(waits.cells, operations, strict=True):
        if operation.overloaded:
            cells.append(BarCell(cell.text, cell.bar, OVERLOADED))
        elif operations[0].overloaded:
            cells.append(BarCell(cell.text, cell.bar))
        else:
            cells.append(cell)
    return waits._replace(cells=cells)


def _shares(parts: Mapping[str, Mapping[str, float]], spell: Spell) -> BarTable:
    """A column for each whole. A part below 0 is a share of those above, and does not add to it."""
    values = chain.from_iterable(column.values() for column in parts.values())
    most = max(map(abs, values)) or 1

    def cell(column: Mapping[str, float], label: str) -> BarCell:
        whole = sum(value for value in column.values() if value > 0) or 1
        size = abs(column[label])
        sign = wording.MINUS if column[label] < 0 else ""
        return BarCell(sign + spell(size), size / most, sign + percent(size / whole))

    labels = next(iter(parts.values()))
    colours = {activity.label: activity.colour for activity in ACTIVITIES.values()}
    rows = [
        BarRow(label, [cell(column, label) for column in parts.values()], colours.get(label))
        for label in labels
        if any(column[label] for column in parts.values())
    ]
    totals = [BarCell(spell(sum(column.values())), 0) for column in parts.values()]
    return BarTable(list(parts), [*rows, BarRow("Total", totals)])


def time_breakdown(outcomes: Mapping[str, Outcome]) -> BarTable:
    parts = {name: _by_activity(run, run.total_time) for name, run in outcomes.items()}
    longest = max(outcome.total_time for outcome in outcomes.values())
    return _shares(parts, partial(duration, beside=longest))


def energy_breakdown(outcomes: Mapping[str, Outcome]) -> BarTable:
    """In kWh by what they are spent on, or with no energy model the cost index by activity."""
    parts = {}
    for name, totals in compared(outcomes).items():
        if totals.energy:
            parts[name] = {
                "Travel": totals.energy.travel_kwh,
                "Hoist": totals.energy.hoist_kwh,
                "Standby": totals.energy.standby_kwh,
                "Recovered": -totals.energy.recovered_kwh,
            }
    if parts:
        return _shares(parts, kwh)
    parts = {name: _by_activity(run, run.energy_cost) for name, run in outcomes.items()}
    return _shares(parts, wording.index)


def _by_activity(outcome: Outcome, whole: float) -> dict[str, float]:
    """Share a whole out among the activities, by their seconds."""
    each_second = whole / (outcome.total_time or 1)
    return {
        ACTIVITIES[activity].label: seconds * each_second
        for activity, seconds in seconds_by_activity(outcome).items()
    }


def cranes(operation: Operation) -> BarTable:
    def column(name: str, spell: Spell) -> Iterable[BarCell]:
        values: list[Any] = [getattr(crane, name) for crane in operation.cranes]
        most = max(values) or 1
        return (BarCell(spell(value), value / most) for value in values)

    columns = {
        "Served": column("served", _count),
        "Busy": column("utilization", percent),
        "Mean wait": column("mean_wait", duration),
        "95% wait": column("p95_wait", duration),
    }
    if operation.overloaded:
        columns["Work offered"] = column("offered_load", percent)
    if operation.energy:
        columns[illustrative_in([operation]).mark("Energy")] = column("kwh", kwh)
    rows = zip(operation.cranes, *columns.values(), strict=True)
    return BarTable(
        list(columns), [BarRow(f"Crane {crane.crane}", cells) for crane, *cells in rows]
    )
