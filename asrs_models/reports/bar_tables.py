"""The figures of a report, side by side."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from asrs_models.evaluation.schedule_result import Result
from asrs_models.reports import wording
from asrs_models.reports.outcomes import ACTIVITIES, Outcome, illustrative_in, seconds_by_activity
from asrs_models.reports.wording import duration, kwh, percent, quantity
from asrs_models.requests import has_dues
from asrs_models.simulation.service_levels import Operation
from asrs_models.totals import Totals

Spell = Callable[[float], str]

OVERLOADED = "overloaded"
"""Stands in place of a change in waiting, which under overload depends on the run's length."""

_count: Spell = "{:,}".format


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
    cells = [BarCell(spell(value), value / most) for value in values]
    for number, value in enumerate(values):
        if number and is_cost:
            tone = "plain" if wording.is_same(base, value) else "good" if value < base else "bad"
            cells[number] = cells[number]._replace(note=wording.change(base, value), tone=tone)
    return BarRow(label, cells)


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
        return _compared(label, [getattr(t, name) for t in totals], spell, is_cost)

    columns, marks = compared(shown), illustrative_in(shown.values())
    totals, rows = list(columns.values()), []
    if has_dues(next(iter(shown.values()))._requests):
        rows += [row("Late requests", "late", _count), row("Tardiness", "tardiness", duration)]
    rows.append(row("Busy time", "total_time", duration))
    if operations := [outcome for outcome in shown.values() if isinstance(outcome, Operation)]:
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
    if any(t.relocations for t in totals):
        rows.append(row("Relocations", "relocations", _count))
    if energies := [t.energy for t in totals if t.energy]:
        rows += [
            _compared(marks.mark("Energy"), [e.kwh for e in energies], kwh),
            _compared(marks.mark("CO₂e", "co2e_kg"), [e.co2e_kg for e in energies], _kg),
            _compared(marks.mark("Energy bill", "cost"), [e.cost for e in energies], quantity),
        ]
    else:
        rows.append(row("Cost index Z", "energy_cost", wording.index))
    return BarTable(list(columns), rows)


def _kg(value: float) -> str:
    return f"{quantity(value)} kg"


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
    most = max(abs(value) for column in parts.values() for value in column.values()) or 1

    def cell(column: Mapping[str, float], label: str) -> BarCell:
        whole = sum(value for value in column.values() if value > 0) or 1
        size = abs(column[label])
        sign = wording.MINUS * (column[label] < 0)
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
    parts = {name: _by_activity(o, o.total_time) for name, o in outcomes.items()}
    longest = max(outcome.total_time for outcome in outcomes.values())
    return _shares(parts, partial(duration, beside=longest))


def energy_breakdown(outcomes: Mapping[str, Outcome]) -> BarTable:
    parts = {
        name: {
            "Travel": energy.travel_kwh,
            "Hoist": energy.hoist_kwh,
            "Standby": energy.standby_kwh,
            "Recovered": -energy.recovered_kwh,
        }
        for name, totals in compared(outcomes).items()
        if (energy := totals.energy)
    }
    if parts:
        return _shares(parts, kwh)
    return _shares({n: _by_activity(o, o.energy_cost) for n, o in outcomes.items()}, wording.index)


def _by_activity(outcome: Outcome, whole: float) -> dict[str, float]:
    each_second = whole / (outcome.total_time or 1)
    return {ACTIVITIES[a].label: s * each_second for a, s in seconds_by_activity(outcome).items()}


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
