"""What a comparison runs on the same requests: several policies, or several allocations."""

from collections.abc import Sequence
from typing import NamedTuple, get_args

from asrs_models.choices import Allocation, Policy
from asrs_models.warehouse import Warehouse
from petri.errors import InputError, brief, require_known


class Variant(NamedTuple):
    policy: Policy
    warehouse: Warehouse


def variants_of(
    warehouse: Warehouse,
    policies: Sequence[Policy] | None,
    allocations: Sequence[Allocation] | None,
    has_stock: bool,
) -> dict[str, Variant]:
    """By the name of what differs. By default all policies, or for several allocations FCFS."""
    for kind, given, known in (
        ("policy", policies, Policy),
        ("allocation", allocations, Allocation),
    ):
        if given is not None and (isinstance(given, str) or not given):
            plural = "policies" if kind == "policy" else "allocations"
            raise InputError(f"{plural} must list at least one {kind}, not {brief(given)}.")
        for name in given or ():
            require_known(kind, name, get_args(known))
    if allocations and not has_stock:
        raise InputError(
            "an allocation chooses among the free bins, so it needs a stock (--stock)."
        )
    warehouses = {
        name: warehouse.model_copy(update={"allocation": name})
        for name in allocations or [warehouse.allocation]
    }
    if len(warehouses) == 1:
        (own,) = warehouses.values()
        return {policy: Variant(policy, own) for policy in policies or get_args(Policy)}
    if policies and len(set(policies)) > 1:
        raise InputError("compare several policies or several allocations, but not both at once.")
    policy = policies[0] if policies else "fcfs"
    return {name: Variant(policy, own) for name, own in warehouses.items()}
