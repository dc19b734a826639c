"""Mean travel and relocations against values from the literature, computed and simulated.

The rack is square in time: a crane at constant speed crosses it in T either way.
"""

import random
from statistics import fmean

import numpy as np
import pytest

import asrs_models as asrs
from asrs_models.costs import Costs
from asrs_models.inventory.zones import best_boundaries, lane_trips
from tests.support import sweep
from tests.support.loads_and_requests import fetch, load, store

T = 100
CORNER, FAR_CORNER = {"column": 0.5, "tier": 0.5}, {"column": T + 0.5, "tier": 0.5}
CENTRE = {"column": T / 2 + 0.5, "tier": T / 2 + 0.5}


def square(side=T, shuttles=1, **keys):
    rack = {"columns": side, "tiers": side, "depth": 1}
    crane = {"speed_x": side / T, "speed_y": side / T, "shuttles": shuttles}
    layout = {"rack": rack, "bin": {"width": 1, "height": 1}, "crane": crane, "station": CORNER}
    return asrs.Warehouse(**layout | keys)


def travel(commands):
    return sum(each.t0 + each.t1 + each.t2 + each.t3 + each.t4 for each in commands) / T


def within_a_percent(value):
    return pytest.approx(value, rel=0.01)


def test_the_means_over_all_bins():
    def times(**keys):
        return asrs.cycle_times(square(**keys))

    closely = {"rel": 3e-4}
    assert times().all_bins.single_travel == pytest.approx(4 / 3 * T, **closely)
    assert times().from_rest == pytest.approx(2 / 3 * T, **closely)
    assert times(dwell=CENTRE).from_rest == pytest.approx(T / 3, **closely)
    assert times(output_station=FAR_CORNER).all_bins.dual_travel == pytest.approx(
        2.8 * T, **closely
    )
    assert 2 * times().mixed.dual_travel == pytest.approx(3.6 * T, **closely)
    two = times(shuttles=2).mixed
    assert (two.dual_travel, two.refilling_travel) == pytest.approx((273.3, 226.7), **closely)


@pytest.mark.parametrize("dwell", sweep(["stay", "station"]))
def test_the_means_over_all_bins_are_those_of_every_command(dwell):
    keys = {"rack": {"columns": 3, "tiers": 2, "depth": 1}, "output_station": {"column": 9}}
    warehouse = asrs.Warehouse(preset="pallet", dwell=dwell, **keys)
    ones = [(kind, (1, c, t, 1)) for kind in (store, fetch) for c in (1, 2, 3) for t in (1, 2)]
    seconds = []
    for before, before_at in ones:
        for kind, bin_ in ones:
            requests = [before("a", *before_at), kind("b", *bin_, release=1000)]
            last = asrs.simulate(requests, warehouse).commands[-1]
            seconds.append(last.end - last.start)
    assert asrs.cycle_times(warehouse).all_bins.single_cycle == pytest.approx(fmean(seconds))


def test_relocations_at_a_fill_and_a_share_of_dual_commands():
    def mixed(allocation="closest", **options):
        return asrs.cycle_times(asrs.Warehouse(allocation=allocation), **options).mixed

    assert (mixed(fill=0.8).relocations, mixed(fill=0.4).relocations) == pytest.approx((0.375, 0))
    assert mixed("random", fill=0.8).relocations == pytest.approx(0.444, abs=5e-4)
    plain = asrs.cycle_times().all_bins
    assert mixed(dual_share=0).throughput == pytest.approx(plain.single_throughput)
    assert mixed(dual_share=0.5).seconds_a_load == pytest.approx(
        (plain.single_cycle + plain.dual_cycle) / 3
    )


@pytest.mark.wide
@pytest.mark.parametrize(
    ("keys", "expected"), [({"output_station": FAR_CORNER}, 2.8), ({"shuttles": 2}, 2.733 / 2)]
)
def test_simulated_pairs(keys, expected):
    warehouse = square(**keys)
    day = asrs.simulate(asrs.generate_requests(6000, warehouse, seed=1), warehouse)
    assert travel(day.commands) / 6000 == within_a_percent(expected)


@pytest.mark.wide
def test_simulated_retrievals_from_a_dwell_point():
    spots = [(column, tier) for column in range(1, T, 3) for tier in range(1, T + 1, 3)]
    requests = [fetch(str(n), 1, *spot, 1, release=1000 * n) for n, spot in enumerate(spots)]
    day = asrs.simulate(requests, square(dwell=CENTRE))
    assert fmean(command.t2 for command in day.commands) == within_a_percent(T / 3)


def steady_flow(stock, count, gap, rng):
    """Pairs of a retrieval of a random load and a storage. Each load is a sku of its own."""
    skus, requests = [each.sku for each in stock], []
    for number in range(count):
        position, release = rng.randrange(len(skus)), number * gap
        requests.append(fetch(str(number), sku=skus[position], release=release))
        skus[position] = f"new {number}"
        requests.append(store(str(number), sku=skus[position], release=release + gap / 2))
    return requests


@pytest.mark.wide
def test_simulated_storages_into_the_bin_just_emptied():
    rng, warehouse = random.Random(1), square(shuttles=2, allocation="random")
    bins = rng.sample(
        [(r, c, t, 1) for r in (1, 2) for c in range(1, T + 1) for t in range(1, T + 1)], 12_000
    )
    stock = [load(*bin_, sku=str(n)) for n, bin_ in enumerate(bins)]
    requests = [make(str(n), sku=str(n)) for n in range(6000) for make in (fetch, store)]
    day = asrs.simulate(requests, warehouse, stock=stock)
    assert travel(day.commands) / 3000 == within_a_percent(2.267)


@pytest.mark.wide
def test_simulated_relocations_where_lanes_are_chosen_at_random():
    rng = random.Random(1)
    warehouse = asrs.Warehouse(
        preset="pallet", rack={"columns": 25, "tiers": 8}, allocation="random"
    )
    lanes = [(r, c, t) for r in (1, 2) for c in range(1, 26) for t in range(1, 9)]
    bins = [(*lane, 2) for lane in lanes] + [(*lane, 1) for lane in rng.sample(lanes, 240)]
    stock = [load(*bin_, sku=str(n)) for n, bin_ in enumerate(bins)]
    day = asrs.simulate(steady_flow(stock, 5000, 1000, rng), warehouse, stock=stock)
    # The share of the loads that are blocked as each retrieval comes is its chance of a relocation.
    in_front, chances = 240, []
    for command in day.commands:
        if command.retrieval:
            chances.append(in_front / len(stock))
        for bins, change in (
            ((command.storage_bin, command.relocation_to), 1),
            ((command.retrieval_bin, command.relocation_from), -1),
        ):
            in_front += change * sum(bin_.depth == 1 for bin_ in bins if bin_)
    assert fmean(chances[1500:]) == within_a_percent(0.444)
    assert day.relocations == pytest.approx(sum(chances), rel=0.05)


@pytest.mark.parametrize(
    ("share", "two_classes", "turnover"), [(0.8, 0.4273, 0.3275), (0.6, 0.5459, 0.4908)]
)
def test_the_best_zones_of_hausman_schwarz_and_graves(share, two_classes, turnover):
    """A fifth of the products make `share` of the moves, and each is ordered in economic lots."""
    skew = np.log(share) / np.log(0.2)
    edges = np.linspace(0, 1, 401) ** 2
    moves, one_way = edges ** (2 * skew / (1 + skew)), lane_trips(Costs(square(1000))) / 2

    def mean_travel(boundaries):
        ends, by_rank = np.array([0, *boundaries, 1]), np.sort(one_way, axis=None)
        zones = np.split(by_rank, np.rint(ends[1:-1] * by_rank.size).astype(int))
        return np.diff(np.interp(ends, edges, moves)) @ [zone.mean() for zone in zones] / T

    (boundary,) = best_boundaries(one_way, edges, moves, classes=2)
    assert mean_travel([boundary]) == pytest.approx(two_classes, rel=1e-3)
    assert mean_travel(best_boundaries(one_way, edges, moves, classes=26)) == within_a_percent(
        turnover
    )
    assert share < 0.8 or boundary**0.5 == pytest.approx(0.285, abs=0.003)


@pytest.mark.wide
def test_simulated_classes():
    """Class A has the nearest 8.1% of the bins, and 54.3% of the moves."""
    rng, reach = random.Random(1), 0.285
    warehouse = square(allocation="classes", zones=[reach**2])
    classes = ["A"] * 1086 + ["B"] * 914
    rng.shuffle(classes)
    requests = [store(str(n), storage_class=name) for n, name in enumerate(classes)]
    day = asrs.simulate(requests, warehouse, stock=[])
    assert fmean(each.t1 for each in day.commands) == within_a_percent(0.4273 * T)


def test_synchronized_axes_save_travel_energy_at_no_cost_in_time():
    spots = [(column, tier) for column in range(1, 61) for tier in range(1, 13)]
    requests = [store(f"{c} {t}", 1, c, t, 1) for c, t in spots]
    results = []
    for is_synchronized in (False, True):
        energy = {"synchronize_axes": is_synchronized, "load_mass": 0}
        warehouse = asrs.Warehouse(preset="pallet", station=CORNER, energy=energy)
        results.append(asrs.solve(requests, warehouse))
    full, slowed = results
    assert slowed.total_time == full.total_time
    # Travel's own share of what is recovered: the rest comes from lowering what was hoisted.
    by_braking = full.energy.recovered_kwh - full.energy.hoist_kwh * 0.8 * 0.6
    saved = full.energy.kwh - slowed.energy.kwh
    assert saved / (full.energy.travel_kwh - by_braking) == within_a_percent(0.085)
