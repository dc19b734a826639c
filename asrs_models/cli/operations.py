"""Periods of operation for the terminal: one run of each policy, or a study of many runs."""

from collections.abc import Mapping, Sequence

from asrs_models.cli.printing import print_alerts, print_notes, print_unserved
from asrs_models.reports import alerts, studies
from asrs_models.reports.bar_tables import OVERLOADED
from asrs_models.reports.illustrative import Illustrative
from asrs_models.reports.outcomes import illustrative_in
from asrs_models.reports.wording import MINUS, zone_shares
from asrs_models.requests import has_dues
from asrs_models.simulation.replications import OperationStudy
from asrs_models.simulation.service_levels import CraneService, Operation
from petri.cli.support import print_table

_HEADER = ("crane", "served", "an hour", "mean wait", "95% wait", "busy", "dual", "relocations")
_WAITS = {"mean wait": "mean_wait", "95% wait": "p95_wait", "longest wait": "longest_wait"}
_WAIT = "A wait is the seconds from a request's release to the start of its command."
_PLAIN = str.maketrans({MINUS: "-", "₂": "2"})


def print_operations(operations: Mapping[str, Operation], notes: Sequence[str]) -> None:
    """Each policy's cranes, then the policies compared, and last the `notes`."""
    marks = illustrative_in(operations.values())
    for name, operation in operations.items():
        _print_cranes(name, operation, marks)
    if len(operations) > 1:
        _print_changes(operations)
    print_notes(*notes, *marks.notes(), _WAIT)


def _print_cranes(name: str, operation: Operation, marks: Illustrative) -> None:
    energy = operation.energy
    rows = [_row(str(crane.crane), crane, crane.kwh) for crane in operation.cranes]
    if len(rows) > 1:
        rows.append(_row("all", operation, energy.kwh if energy else None))
    label = f"Policy {name}" if name == operation.policy else f"Allocation {name}"
    heading = f"{label}, over {operation.period / 3600:,.1f} hours"
    if operation.overloaded:
        heading += f": overloaded, with a throughput of {operation.throughput:,.1f} an hour"
    print(f"\n{heading}\n")
    print_table([*_HEADER, marks.mark("kWh") if energy else "cost index Z"], rows)
    if operation.zones:
        print(f"\nZones in the end: {zone_shares(operation.zones)}.")
    if has_dues(operation._requests):
        print(f"\n{operation.late:,} late, with {operation.tardiness:,.1f} s of tardiness.")
    if energy:
        co2e = marks.mark(f"{energy.co2e_kg:,.1f} kg CO2e", "co2e_kg")
        cost = marks.mark(f"{energy.cost:,.2f}", "cost")
        print(f"\n{co2e}, costing {cost}.")
    print_unserved(operation.unserved)


def _row(name: str, service: CraneService | Operation, kwh: float | None) -> list[str]:
    return [
        name,
        f"{service.served:,}",
        *(f"{value:,.1f}" for value in (service.throughput, service.mean_wait, service.p95_wait)),
        *(f"{share:.1%}" for share in (service.utilization, service.dual_share)),
        f"{service.relocations:,}",
        f"{service.energy_cost:.3e}" if kwh is None else f"{kwh:,.2f}",
    ]


def _print_changes(operations: Mapping[str, Operation]) -> None:
    (base, first), *others = operations.items()

    def change(before: float, after: float) -> str:
        return f"{after / before - 1:+z.1%}" if before else ""

    def changes(label: str, other: Operation) -> dict[str, str]:
        cells = {"policy" if base == first.policy else "allocation": label}
        if any(operation.overloaded for operation in operations.values()):
            cells["throughput"] = change(first.throughput, other.throughput)
        cells["busy time"] = change(first.total_time, other.total_time)
        cells["energy"] = change(first.value("energy"), other.value("energy"))
        if not first.overloaded:
            for wait, name in _WAITS.items():
                before, after = getattr(first, name), getattr(other, name)
                cells[wait] = OVERLOADED if other.overloaded else change(before, after)
        return cells

    rows = [changes(*other) for other in others]
    print(f"\nChange against {base}\n")
    print_table(list(rows[0]), (list(row.values()) for row in rows))


def print_study(study: OperationStudy) -> None:
    print_alerts(alerts.of_study(study))
    print(f"{studies.scope(study)}.\n")
    table = studies.comparison(study)
    means, changes = [], []
    for row in table.rows:
        means.append(_in_plain_characters(row.label, *(cell.text for cell in row.cells)))
        if any(cell.note not in ("", OVERLOADED) for cell in row.cells):
            changes.append(_in_plain_characters(row.label, *(cell.note for cell in row.cells[1:])))
    print_table(["", *table.columns], means)
    if changes:
        print(f"\nChange against {study.baseline}, on the same arrivals\n")
        print_table(["", *table.columns[1:]], changes)
        print_notes("A change that is smaller than its ± may be chance.")
    marks = illustrative_in(study.first_run.values())
    print_notes(*studies.cautions(study), *marks.notes(), _WAIT)


def _in_plain_characters(*texts: str) -> list[str]:
    return [text.translate(_PLAIN) for text in texts]
