"""Replays commands against a stock. It shares no code with the planners."""

import math
from collections import Counter

import pytest


def axis_seconds(metres, speed, acceleration):
    if acceleration is None:
        return metres / speed
    if metres >= speed**2 / acceleration:
        return metres / speed + speed / acceleration
    return 2 * math.sqrt(metres / acceleration)


def command_seconds(warehouse, stops):
    """`stops` are (bin, "storage" or "retrieval"): where the fork puts down and picks up."""
    crane, size = warehouse.crane, warehouse.bin
    station = (warehouse.station.column, warehouse.station.tier)
    path = [station, *(bin_[1:3] for bin_, _ in stops), station]
    seconds = 0.0
    for (x0, y0), (x1, y1) in zip(path, path[1:], strict=False):  # noqa: RUF007
        seconds += max(
            axis_seconds(abs(x1 - x0) * size.width, crane.speed_x, crane.acceleration_x),
            axis_seconds(abs(y1 - y0) * size.height, crane.speed_y, crane.acceleration_y),
        )
    for bin_, kind in stops:
        factor = getattr(crane, f"deep_{kind}_factor") if bin_[3] == 2 else 1
        seconds += 2 * bin_[3] * size.depth / crane.speed_z * factor
    return seconds


def check(result, requests, warehouse, stock):
    by_id = {(request.type, request.id): request for request in requests}
    # A load is its sku and the bin that it was first put in.
    racks = {tuple(load.bin): (load.sku, tuple(load.bin)) for load in stock}
    served, free_at, tardiness = Counter(), Counter(), 0.0

    def reach(command, bin_, kind):
        assert (bin_[0] + 1) // 2 == command.crane
        assert all(
            1 <= n <= most for n, most in zip(bin_, warehouse.limits().values(), strict=True)
        )
        assert bin_[3] == 1 or (*bin_[:3], 1) not in racks, "it reaches through a front load"
        assert (bin_ in racks) == (kind == "retrieval"), f"{kind} at {bin_}"
        stops.append((bin_, kind))
        return tuple(bin_)

    for command in result.commands:
        stops, loads = [], 0
        assert command.start >= free_at[command.crane]
        free_at[command.crane] = command.end
        if command.storage is not None:
            request = by_id["storage", command.storage]
            assert request.bin in (None, command.storage_bin)
            racks[reach(command, command.storage_bin, "storage")] = (
                request.sku,
                command.storage_bin,
            )
        if command.relocation_to:
            load = racks.pop(reach(command, command.relocation_from, "retrieval"))
            racks[reach(command, command.relocation_to, "storage")] = load
            loads += 1
        if command.retrieval is not None:
            request = by_id["retrieval", command.retrieval]
            sku, first_bin = racks.pop(reach(command, command.retrieval_bin, "retrieval"))
            assert request.bin in (None, first_bin, command.retrieval_bin)
            assert request.sku in (None, sku) or (sku is None and request.bin)
        done = {"storage": command.start + command.t1 + command.ts, "retrieval": command.end}
        for kind, end in done.items():
            if request := by_id.get((kind, getattr(command, kind))):
                served[kind, request.id] += 1
                loads += 1
                assert command.start >= request.release
                tardiness += max(0, end - request.due) if request.due is not None else 0
        seconds = command_seconds(warehouse, stops) + loads * warehouse.crane.handling_time
        assert math.isclose(command.end - command.start, seconds, abs_tol=1e-6)

    served.update((request.type, request.id) for request in result.unserved)
    assert served == Counter(by_id.keys()), "each request is served or listed, once"
    assert {tuple(load.bin): load.sku for load in result.stock} == {
        b: v[0] for b, v in racks.items()
    }
    assert len(result.stock) == len(racks)
    assert result.total_time == pytest.approx(sum(c.end - c.start for c in result.commands))
    assert result.tardiness == pytest.approx(tardiness)
    assert result.makespan == max(free_at.values(), default=0)
