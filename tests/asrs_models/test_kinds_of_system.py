"""Output stations, dwell points, conveyors and shuttles, in `solve`, `evaluate` and `simulate`."""

import json
import os
import random
import warnings
from dataclasses import replace

import pytest

import asrs_models as asrs
import petri
from asrs_models import Step
from asrs_models.solvers.routing import annealing
from asrs_models.solvers.shortcut import annealer
from tests.support import sweep
from tests.support.crane_brute_force import least_busy_time
from tests.support.loads_and_requests import fetch, load, store
from tests.support.random_warehouses import any_batch, random_kind
from tests.support.stock_checker import check
from tests.support.unit_crane import UNIT, crossed, request, warehouse

ROUNDS = int(os.environ.get("PETRI_TEST_ROUNDS", 20))
FAR_END = {"column": 21, "tier": 0}


def with_shuttles(count, **keys):
    return warehouse(crane=UNIT["crane"] | {"shuttles": count}, **keys)


def legs(command):
    return [command.t0, command.t1, command.t2, command.t3, command.t4]


def test_a_retrieval_is_done_at_the_output_station_and_the_crane_comes_back():
    requests = [request("storage", "s", 4, 1), request("retrieval", "r", 15, 2, due=20)]
    result = asrs.solve(requests, warehouse(output_station=FAR_END))
    (command,) = result.commands
    assert (legs(command), command.delivered, command.end) == ([0, 4, 11, 6, 21], 25, 46)
    assert (result.tardiness, result.optimal) == (5, True)


def test_a_crane_that_stays_goes_on_from_where_it_is():
    requests = [request("storage", "a", 9, 1), request("storage", "b", 5, 1, release=50)]
    requests.append(request("retrieval", "r", 7, 1, release=100))
    day = asrs.simulate(requests, warehouse(dwell="stay"))
    assert list(map(legs, day.commands)) == [[0, 9, 0, 0, 0], [9, 5, 0, 0, 0], [0, 0, 2, 7, 0]]


def test_a_crane_goes_to_its_dwell_point_only_when_it_has_nothing_to_do():
    releases = {"a": 0, "b": 1, "c": 33, "d": 100}
    requests = [request("retrieval", name, 7, 1, release=at) for name, at in releases.items()]
    layout = warehouse(dwell={"column": 10, "tier": 5})
    day = asrs.simulate(requests, layout)
    # b is there when a ends. c comes while the crane is on its way, and waits until it is there.
    assert [(c.start, c.t2, c.t4) for c in day.commands] == [
        (0, 4, 0),
        (13, 7, 10),
        (39, 4, 10),
        (100, 4, 10),
    ]
    assert asrs.solve(requests, layout, method="fcfs").commands == day.commands


def test_two_shuttles_serve_four_requests_on_one_trip():
    result = asrs.solve(crossed(), with_shuttles(2))
    assert (result.total_time, result.optimal) == (2 + 18 + 1 + 18 + 2 + 4 * 2, True)
    assert {command.trip for command in result.commands} == {1}
    assert {command.delivered for command in result.commands if command.retrieval} == {49}


def test_a_second_shuttle_stores_into_the_bin_that_was_just_emptied():
    layout = with_shuttles(2, rack={"columns": 5, "tiers": 1, "depth": 1})
    stock = [load(rack, column, 1, 1) for rack in (1, 2) for column in range(1, 6)]
    result = asrs.solve([store("s"), fetch("r", 1, 5, 1, 1)], layout, stock=stock)
    assert (result.schedule, result.total_time) == ([(None, "r"), ("s", None)], 5 + 2 + 2 + 5)


@pytest.mark.parametrize("seed", sweep(range(8), quick=1))
def test_four_and_four_against_brute_force(seed):
    keys = {"output_station": {"column": 61, "tier": 0}, "crane": {"shuttles": 2}}
    layout = asrs.Warehouse(
        preset="pallet", **(random_kind(random.Random(seed)) if seed > 1 else keys)
    )
    pairs = 3 if layout.crane.shuttles == 3 else 4
    requests = asrs.generate_requests(pairs, layout, seed=seed)
    _, seconds = least_busy_time(requests, layout)
    exact = asrs.solve(requests, layout, method="exact")
    check(exact, requests, layout, None)
    assert (exact.total_time, exact.optimal) == (pytest.approx(seconds), True)
    assert asrs.solve(requests, layout, method="fcfs").lower_bound <= seconds + 1e-9
    if seed < 2:
        searched = asrs.solve(requests, layout, method="local-search", seed=1)
        assert searched.total_time == pytest.approx(seconds)


def test_a_conveyor_costs_no_busy_time_but_settles_the_order():
    requests = [replace(each, release=1000 - n) for n, each in enumerate(asrs.paper_requests())]
    result = asrs.solve(requests, asrs.Warehouse(storages_in_order=True))
    assert (result.total_time, result.optimal) == (pytest.approx(923.1375), True)
    assert [storage for storage, _ in result.schedule] == [str(n) for n in range(15, 0, -1)]


@pytest.mark.parametrize("seed", sweep(range(ROUNDS), quick=3))
def test_random_warehouses_keep_every_rule(seed, tmp_path):
    requests, layout, stock = any_batch(seed)
    for policy in ("fcfs", "nearest", "reoptimize"):
        check(asrs.simulate(requests, layout, stock=stock, policy=policy), requests, layout, stock)
    for objective in ("time", "energy", "makespan", "tardiness"):
        results = [
            asrs.solve(requests, layout, stock=stock, objective=objective, **options)
            for options in ({"method": "fcfs"}, {"method": "nearest"}, {"time_limit": 1e-6})
        ]
        for result in results:
            check(result, requests, layout, stock)
            if not any(each.unserved for each in results):
                assert result.lower_bound <= min(each.value(objective) for each in results) + 1e-9
    asrs.save_schedule(result.commands, tmp_path / "schedule.csv")
    again = asrs.evaluate(
        requests, asrs.load_schedule(tmp_path / "schedule.csv"), layout, stock=stock
    )
    assert (again.total_time, again.tardiness) == pytest.approx(
        (result.total_time, result.tardiness)
    )


@pytest.mark.parametrize("seed", sweep(range(ROUNDS // 3), quick=0))
def test_searched_schedules_keep_every_rule(seed, monkeypatch):
    monkeypatch.setattr(annealing, "DEFAULT_VISITS", 3e5)
    monkeypatch.setattr(annealer, "DEFAULT_MOVES", 1e5)
    requests, layout, stock = any_batch(seed)
    objective = ("time", "energy", "makespan", "tardiness")[seed % 4]
    result = asrs.solve(
        requests, layout, stock=stock, objective=objective, method="local-search", seed=1
    )
    check(result, requests, layout, stock)
    fcfs = asrs.solve(requests, layout, stock=stock, objective=objective, method="fcfs")
    if result.served == fcfs.served == len(requests):
        assert max(fcfs.lower_bound, result.lower_bound) <= result.value(objective) + 1e-9


@pytest.mark.parametrize(
    ("trips", "keys", "message"),
    [
        ([1, 1, 1, 1], {}, "command 4: its trip has 4 loads aboard at once, and the crane has 2"),
        ([1, 1, 2, 3], {"storages_in_order": True}, "command 4: storage 'near' comes before"),
    ],
)
def test_an_impossible_trip_is_refused(trips, keys, message):
    ids = [(None, "near"), (None, "far"), ("far", None), ("near", None)]
    steps = [
        Step(storage=s, retrieval=r, trip=trip) for (s, r), trip in zip(ids, trips, strict=True)
    ]
    with pytest.raises(petri.InputError, match=message):
        asrs.evaluate(crossed(), steps, with_shuttles(2, **keys))


def test_with_one_shuttle_trips_are_single_rows_with_a_note():
    steps = [Step(storage=name, retrieval=name, trip="T1") for name in ("near", "far")]
    with pytest.warns(UserWarning, match="the crane has one shuttle"):
        assert asrs.evaluate(crossed(), steps, warehouse()).total_time == 9 + 45


def test_exact_says_where_it_does_not_apply():
    requests = asrs.generate_requests(6, warehouse(), seed=1)
    with pytest.raises(petri.InputError, match=r"takes at most 10 requests, not 12. Use 'auto'"):
        asrs.solve(requests, with_shuttles(2), method="exact")
    late = [replace(each, due=1) for each in requests[:2]]
    with pytest.raises(petri.InputError, match="finds the least busy time only"):
        asrs.solve(late, warehouse(dwell="stay"), method="exact", objective="tardiness")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("dwell: stays", "w.yaml:1: dwell: must be station, stay or a point.*Did you mean 'stay'"),
        ("dwell: {colum: 3}", "dwell.*colum"),
        ("dwell: [3, 4]", "must be station, stay or a point"),
        ("crane: {shuttles: 4}", "shuttles: .*3"),
        ("storages_in_order: 1", "storages_in_order"),
        ("allocation: abc", "allocation: .*classes"),
        ("zones: [60%, 50%]", "add up to less than 100%"),
        ("energy: {slowest_speed: 0}", "slowest_speed"),
    ],
)
def test_mistakes_in_the_new_keys(text, message, tmp_path):
    (tmp_path / "w.yaml").write_text(text)
    with pytest.raises(petri.InputError, match=message):
        asrs.load_warehouse(tmp_path / "w.yaml")


def test_the_command_shows_trips_and_the_further_legs(command, tmp_path):
    layout = UNIT | {"crane": UNIT["crane"] | {"shuttles": 2}, "output_station": FAR_END}
    (tmp_path / "w.json").write_text(json.dumps(layout))
    asrs.save_requests(crossed(), "r.csv")
    words = ("asrs", "solve", "r.csv", "--warehouse", "w.json")
    with warnings.catch_warnings(action="ignore"):
        text, data = command(*words, "-o", "s.csv").out, json.loads(command(*words, "--json").out)
        again = command("asrs", "evaluate", *words[2:], "--schedule", "s.csv", "--json")
    assert text.split("\n")[0].split()[1:3] + text.split("\n")[0].split()[-2:] == [
        "trip",
        "storage",
        "t4",
        "end",
    ]
    assert "exact, 1 dual command" in text
    assert (data["commands"][-1]["t4"], data["commands"][-1]["delivered"]) == (
        21,
        data["makespan"] - 21,
    )
    assert json.loads(again.out)["commands"] == data["commands"]
