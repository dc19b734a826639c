"""Motion, energy, many aisles and single commands, against published values and brute force."""

import json
import math
from dataclasses import replace
from functools import cache
from itertools import combinations, permutations

import numpy as np
import pytest

import asrs_models as asrs
import petri
from asrs_models.bounds import lower_bound
from asrs_models.costs import Costs
from asrs_models.solvers import exact
from tests.support.loads_and_requests import fetch, store
from tests.support.stock_checker import command_seconds

METRES = {"width": 1, "height": 1}


def only(request, **warehouse):
    result = asrs.solve([request], asrs.Warehouse(bin=METRES, **warehouse))
    return result.commands[0], result.energy


@pytest.mark.parametrize(
    ("column", "tier", "seconds"),
    [
        (30, 1, 30 / 3 + 3 / 0.5),
        (18, 1, 12),
        (8, 1, 2 * math.sqrt(8 / 0.5)),
        (8, 20, 20 / 1 + 1 / 0.25),
    ],
)
def test_a_move_takes_its_slower_axis(column, tier, seconds):
    crane = {
        "speed_x": "180 m/min",
        "speed_y": "1 m/s",
        "acceleration_x": 0.5,
        "acceleration_y": 0.25,
    }
    command, _ = only(store("s", 1, column, tier, 1), crane=crane)
    assert command.t1 == command.t3 == pytest.approx(seconds)


def test_the_station_and_the_handling_time():
    crane = {"speed_x": 2, "speed_y": 1, "handling_time": 7}
    command, _ = only(fetch("r", 1, 4, 9, 1), crane=crane, station={"column": 24.5, "tier": 3})
    assert (command.t1, command.ts, command.t2, command.tr, command.t3) == (
        0,
        0,
        10.25,
        7.75,
        10.25,
    )


def test_fem_9_851(command, tmp_path):
    (tmp_path / "w.yaml").write_text(
        "rack: {columns: 25, tiers: 6, depth: 1}\nbin: {width: 1.13, height: 1.2}\n"
        "station: {column: 0.5, tier: 0.5}\n"
        "crane: {speed_x: 3, speed_y: 1, acceleration_x: 0.5, acceleration_y: 0.5,"
        " handling_time: 4}"
    )
    fem = json.loads(command("asrs", "cycle-times", "--warehouse", "w.yaml", "--json").out)["fem"]
    assert fem["single_travel"] == pytest.approx(6.8000 + 12.2778, abs=1e-4)
    assert fem["dual_travel"] == pytest.approx(6.8000 + 10.2697 + 12.2778, abs=1e-4)
    assert fem["dual_throughput"] == pytest.approx(7200 / (fem["dual_travel"] + 2 * 4.75))


@pytest.mark.parametrize(
    ("along", "up", "single", "dual"),
    [
        (0, 0, 34.67, 50.00),
        (0, 8, 29.33, 44.67),
        (30, 0, 28.00, 43.33),
        # A rack's mirror image takes the same time.
        (60, 0, 34.67, 50.00),
        (0, 20, 34.67, 50.00),
        (60, 12, 29.33, 44.67),
        # From outside, the points stay: the hoist takes 1 s more to P1, and the drive 2 s to P2.
        (-6, -1, 37.67, 53.00),
        (66, -1, 37.67, 53.00),
    ],
)
def test_fem_test_points_move_with_the_station(along, up, single, dual):
    """The station is given in metres from the corner of a rack of 60 by 20 m."""
    warehouse = asrs.Warehouse(
        rack={"columns": 30, "tiers": 10, "depth": 1},
        bin={"width": 2, "height": 2, "depth": 1},
        station={"column": 0.5 + along / 2, "tier": 0.5 + up / 2},
        crane={"speed_x": 3, "speed_y": 1, "acceleration_x": 0.5, "acceleration_y": 0.5},
    )
    fem = asrs.cycle_times(warehouse).fem
    assert (fem.single_travel, fem.dual_travel) == pytest.approx((single, dual), abs=0.005)


@pytest.mark.wide
@pytest.mark.parametrize(("speed_y", "shape"), [(1, 1), (2, 0.5)])
def test_simulated_cycles_match_bozer_and_white(speed_y, shape):
    warehouse = asrs.Warehouse(
        rack={"columns": 60, "tiers": 60},
        bin=METRES,
        crane={"speed_x": 1, "speed_y": speed_y},
        station={"column": 0.5, "tier": 0.5},  # the rack's corner
    )
    single, dual = 60 * (1 + shape**2 / 3), 60 * (4 / 3 + shape**2 / 2 - shape**3 / 30)
    rule = asrs.cycle_times(warehouse).bozer_white
    assert (rule.single_travel, rule.dual_travel) == pytest.approx((single, dual))
    # So many arrive at once that nearly all commands are dual, until the retrievals run out.
    requests = asrs.generate_arrivals(9e6, 3e6, 1e-3, warehouse, seed=1)
    commands = asrs.simulate(requests, warehouse).commands
    for is_dual, travel, cycle in (
        (False, single, rule.single_cycle),
        (True, dual, rule.dual_cycle),
    ):
        some = [c for c in commands if bool(c.storage and c.retrieval) == is_dual]
        assert np.mean([c.t1 + c.t2 + c.t3 for c in some]) == pytest.approx(travel, rel=0.01)
        assert np.mean([c.end - c.start for c in some]) == pytest.approx(cycle, rel=0.01)


PHYSICS = {"efficiency": 0.8, "recovery": 0.8, "standby_kw": 0, "load_mass": 0}


def test_travel_energy():
    command, energy = only(
        store("s", 1, 30, 1, 1),
        crane={"speed_x": 3, "acceleration_x": 0.5},
        station={"tier": 1},
        energy={**PHYSICS, "crane_mass": 10_000, "rolling_resistance": 0.01},
    )
    joules = 3.6e6 / 2  # of one way
    assert command.t1 == 16
    assert energy.travel_kwh * joules == pytest.approx(82_001, abs=1)
    assert energy.recovered_kwh * joules == pytest.approx(28_937, abs=1)


def test_hoist_energy_with_a_load_standby_and_prices():
    model = {**PHYSICS, "lift_mass": 1500, "standby_kw": 2, "co2e_per_kwh": 0.5, "price_per_kwh": 3}
    up, stored = only(store("s", 1, 1, 10, 1, weight=500), station={"column": 1}, energy=model)
    _, fetched = only(fetch("r", 1, 1, 10, 1, weight=500), station={"column": 1}, energy=model)
    assert stored.hoist_kwh * 3.6e6 == pytest.approx(245_250)
    assert fetched.recovered_kwh * 3.6e6 == pytest.approx(156_960)
    kwh = (245_250 - 156_960 * 1500 / 2000 + 2000 * up.end) / 3.6e6
    assert (stored.kwh, up.kwh, stored.co2e_kg, stored.cost) == pytest.approx(
        (kwh, kwh, kwh / 2, 3 * kwh)
    )


WAREHOUSES = [
    asrs.Warehouse(energy={"recovery": 0.3}, aisles=2),
    asrs.Warehouse(preset="pallet", station={"column": 20, "tier": 4}),
    asrs.Warehouse(preset="mini-load", crane={"acceleration_x": 0.05}),
]


def some_requests(warehouse, storages, retrievals, seed):
    requests = asrs.generate_requests(max(storages, retrievals), warehouse, seed=seed)
    return requests[:storages] + requests[len(requests) - retrievals :]


@pytest.mark.parametrize("warehouse", WAREHOUSES)
def test_the_solvers_costs_are_those_of_the_net(warehouse):
    costs, kg = Costs(warehouse, in_kwh=True), warehouse.energy.load_mass
    for command in asrs.solve(asrs.generate_requests(9, warehouse, seed=1), warehouse).commands:
        if command.storage and command.retrieval:
            s, r = command.storage_bin, command.retrieval_bin
            legs = [(costs.station, s[1:3], kg), (s[1:3], r[1:3], 0), (r[1:3], costs.station, kg)]
            forks = costs.fork("storage", s.depth) + costs.fork("retrieval", r.depth)
            assert command.kwh == pytest.approx(sum(costs.travel(*leg) for leg in legs) + forks)


@pytest.mark.parametrize("objective", ["time", "energy"])
@pytest.mark.parametrize("seed", range(9))
def test_exact_equals_brute_force_for_any_mix(seed, objective, monkeypatch):
    warehouse = WAREHOUSES[seed % 3]
    requests = some_requests(warehouse, *[(4, 2), (0, 3), (2, 4), (3, 0), (3, 3)][seed % 5], seed)
    storages = [request for request in requests if request.type == "storage"]
    retrievals = requests[len(storages) :]

    @cache
    def cost(*served):
        if len({request.bin.aisle for request in served}) > 1:
            return math.inf
        return asrs.solve(served, warehouse, method="fcfs").value(objective)

    best = min(
        sum(map(cost, ss, rs)) + sum(cost(other) for other in requests if other not in ss + rs)
        for duals in range(min(len(storages), len(retrievals)) + 1)
        for ss in combinations(storages, duals)
        for rs in permutations(retrievals, duals)
    )
    for method in ("exact", "milp"):
        result = asrs.solve(requests, warehouse, method=method, objective=objective)
        assert (result.value(objective), result.optimal) == (pytest.approx(best), True)
    monkeypatch.setattr(lower_bound, "MOST_CELLS", 0)
    quick = asrs.solve(requests, warehouse, method="fcfs", objective=objective).lower_bound
    assert 0.7 * best < quick <= best * (1 + 1e-9)


def test_the_least_energy_is_not_the_least_time():
    warehouse = asrs.Warehouse(preset="pallet")
    requests = asrs.generate_requests(40, warehouse, seed=1)
    fast, frugal = (asrs.solve(requests, warehouse, objective=o) for o in ("time", "energy"))
    assert fast.total_time < frugal.total_time
    assert frugal.lower_bound == frugal.energy.kwh < fast.energy.kwh


def test_each_aisle_has_its_own_crane_in_one_net(backend):
    warehouse = asrs.Warehouse(aisles=3)
    requests = some_requests(warehouse, 9, 14, seed=2)
    result = asrs.solve(requests, warehouse, objective="makespan")
    alone = [
        asrs.solve([replace(r, rack=2 - r.rack % 2) for r in requests if r.bin.aisle == aisle])
        for aisle in (1, 2, 3)
    ]
    assert result.total_time == pytest.approx(sum(one.total_time for one in alone))
    assert (result.makespan, result.optimal) == (
        pytest.approx(max(a.makespan for a in alone)),
        True,
    )
    for c in result.commands:
        stops = [s for s in ((c.storage_bin, "storage"), (c.retrieval_bin, "retrieval")) if s[0]]
        assert c.end - c.start == pytest.approx(command_seconds(warehouse, stops))
        assert {bin_.aisle for bin_, _ in stops} == {c.crane}
    run = petri.simulate(asrs.crane_net(requests, result.schedule, warehouse), backend=backend)
    assert (run.end_time, run.marking["Crane"]) == (result.makespan, 3)


def test_a_command_cannot_span_two_aisles():
    requests = [store("s", 2, 1, 1, 1), fetch("r", 3, 1, 1, 1)]
    with pytest.raises(petri.InputError, match="command 1: it spans aisles 1 and 2"):
        asrs.evaluate(requests, [("s", "r")], asrs.Warehouse(aisles=2))


def test_a_batch_too_large_for_one_assignment_is_split_and_says_so(monkeypatch):
    requests = some_requests(asrs.Warehouse(), 50, 61, seed=1)
    whole = asrs.solve(requests)
    monkeypatch.setattr(exact, "MOST_CELLS", 20**2)
    with pytest.warns(UserWarning, match="split by release time"):
        split = asrs.solve(requests)
    assert (split.optimal, split.lower_bound) == (False, pytest.approx(whole.total_time))
    assert whole.total_time < split.total_time < split.fcfs.total_time
    assert asrs.evaluate(requests, split.schedule).total_time == split.total_time


def test_a_preset_gives_the_keys_that_are_left_out():
    warehouse = asrs.Warehouse(preset="mini-load", crane={"speed_x": 4}, energy=None)
    assert (warehouse.crane.speed_x, warehouse.crane.acceleration_x, warehouse.energy) == (
        4,
        3,
        None,
    )
    assert warehouse.model_copy(update={"aisles": 2}).crane == warehouse.crane
    assert asrs.load_warehouse("paper") == asrs.Warehouse()
