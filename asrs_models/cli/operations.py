"""Periods of operation for the terminal: each policy's cranes, then the policies compared."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from asrs_models.cli.printing import print_unserved
from petri.cli.support import print_table

if TYPE_CHECKING:
    from asrs_models.simulation.figures import CraneService, Operation

_HEADER = ("crane", "served", "an hour", "mean wait", "95% wait", "busy", "dual", "relocations")


def print_operations(operations: "Sequence[Operation]") -> None:
    for operation in operations:
        energy = operation.energy
        rows = [_row(str(crane.crane), crane, crane.kwh) for crane in operation.cranes]
        if len(rows) > 1:
            rows.append(_row("all", operation, energy.kwh if energy else None))
        print(f"\nPolicy {operation.policy}, over {operation.period / 3600:,.1f} hours\n")
        print_table([*_HEADER, "kWh" if energy else "cost index Z"], rows)
        if energy:
            print(f"\n{energy.co2e_kg:,.1f} kg CO2e, costing {energy.cost:,.2f}.")
        print_unserved(operation.unserved)
    if len(operations) > 1:
        first, *others = operations
        print(f"\nChange against {first.policy}\n")
        header = ["policy", "busy time", "energy", "mean wait", "95% wait", "longest wait"]
        print_table(header, ([other.policy, *_changes(first, other)] for other in others))
    print("\nA wait is the seconds from a request's release to the start of its command.")


def _row(name: str, service: "CraneService | Operation", kwh: float | None) -> list[str]:
    return [
        name,
        f"{service.served:,}",
        *(f"{value:,.1f}" for value in (service.throughput, service.mean_wait, service.p95_wait)),
        *(f"{share:.1%}" for share in (service.utilization, service.dual_share)),
        f"{service.relocations:,}",
        f"{service.energy_cost:.3e}" if kwh is None else f"{kwh:,.2f}",
    ]


def _changes(before: "Operation", after: "Operation") -> list[str]:
    old, new = (
        (o.total_time, o.value("energy"), o.mean_wait, o.p95_wait, o.longest_wait)
        for o in (before, after)
    )
    return [f"{b / a - 1:+z.1%}" if a else "" for a, b in zip(old, new, strict=True)]
