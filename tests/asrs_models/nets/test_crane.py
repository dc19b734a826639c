"""The crane against the paper's tables, and the exact method against brute force."""

import csv
from dataclasses import replace
from itertools import permutations
from typing import get_args

import numpy as np
import pytest

import asrs_models as asrs
import optimizers
import petri
from asrs_models.bounds import lower_bound
from asrs_models.choices import Method
from asrs_models.solvers.scheduling import METHODS
from tests.support import DATA

TABLE_3 = list(csv.DictReader((DATA / "table3-schedules.csv").read_text().splitlines()))
LEGS = ("t1", "ts", "t2", "tr", "t3")
HALF_A_DIGIT = 0.05 + 1e-9


@pytest.mark.parametrize("method", ["fcfs", "random", "woa", "ga", "pso", "iwoa-dp"])
def test_every_leg_of_table_3_to_the_printed_digit(method, backend):
    rows = [row for row in TABLE_3 if row["method"] == method]
    schedule = [(row["storage"], row["retrieval"]) for row in rows]
    net = asrs.crane_net(asrs.paper_requests(), schedule)
    run = petri.simulate(net, backend=backend, trace=True)
    cycles = [firing for firing in run.trace if firing.transition == "T2"]
    assert len(rows) == 15
    for row, cycle, closed in zip(rows, cycles, run.tokens("Closed_task"), strict=True):
        found = {**cycle.values, "duration": cycle.end - cycle.start, "end": closed["end"]}
        assert found == pytest.approx({key: float(row[key]) for key in found}, abs=HALF_A_DIGIT)
        assert (closed["storage"], closed["retrieval"]) == (row["storage"], row["retrieval"])


def test_the_net_is_that_of_section_4_6():
    requests = asrs.paper_requests()
    net = asrs.crane_net(requests, asrs.solve(requests).schedule)
    arcs = {(a.place, name) for name, t in net.transitions.items() for a in t.take}
    arcs |= {(name, a.place) for name, t in net.transitions.items() for a in t.put}
    assert list(net.places) == ["Dual_Command_task", "Crane", "Using_Crane", "Closed_task"]
    assert arcs == {
        *[("Dual_Command_task", "T1"), ("Crane", "T1"), ("T1", "Using_Crane")],
        *[("Using_Crane", "T2"), ("T2", "Crane"), ("T2", "Closed_task")],
    }
    assert [t.duration != 0 for t in net.transitions.values()] == [False, True]


def test_table_4():
    exact, fcfs = (asrs.solve(asrs.paper_requests(), method=m) for m in ("exact", "fcfs"))
    assert (
        exact.total_time == exact.makespan == exact.lower_bound == pytest.approx(923.1375, abs=1e-9)
    )
    assert fcfs.total_time == exact.fcfs.total_time == pytest.approx(1021.871, abs=5e-4)
    assert (f"{exact.energy_cost:.2e}", f"{fcfs.energy_cost:.2e}") == ("1.63e+10", "1.81e+10")
    assert (exact.optimal, fcfs.optimal) == (True, False)
    assert fcfs.lower_bound == pytest.approx(923.1375, abs=1e-9)


def test_the_bound_is_in_the_units_of_the_objective():
    result = asrs.solve(asrs.paper_requests(), method="fcfs", objective="energy")
    assert result.lower_bound == pytest.approx(1172 * 0.1 * 1.508e5 * 923.1375)


def test_the_papers_best_schedule_is_recognised_as_optimal():
    schedule = [(row["storage"], row["retrieval"]) for row in TABLE_3 if row["method"] == "iwoa-dp"]
    assert asrs.evaluate(asrs.paper_requests(), schedule).optimal


def test_factors_of_1_25_give_the_printed_equations():
    warehouse = asrs.Warehouse(crane={"deep_storage_factor": 1.25, "deep_retrieval_factor": 1.25})
    assert asrs.solve(asrs.paper_requests(), warehouse).total_time == pytest.approx(906.2625)


OTHER = asrs.Warehouse(
    rack={"columns": 90, "tiers": 8},
    bin={"width": 2, "height": 1, "depth": 1},
    crane={"speed_x": 3, "speed_y": 0.25, "speed_z": 2, "deep_retrieval_factor": 4},
)


def cycle_in_other(s, r):
    def travel(columns, tiers):
        return max(2 * abs(columns) / 3, 4 * abs(tiers))

    forks = {1: 1, 2: 5}[s.depth] + {1: 1, 2: 8}[r.depth]
    empty = travel(s.column - r.column, s.tier - r.tier)
    return travel(s.column, s.tier) + empty + travel(r.column, r.tier) + forks


@pytest.mark.parametrize("seed", range(12))
def test_exact_equals_brute_force(seed, monkeypatch):
    size = seed % 6 + 1
    requests = asrs.generate_requests(size, OTHER, seed=seed)
    best = min(sum(map(cycle_in_other, requests[:size], p)) for p in permutations(requests[size:]))
    assert asrs.solve(requests, OTHER).total_time == pytest.approx(best)
    monkeypatch.setattr(lower_bound, "MOST_CELLS", 0)
    assert 0.7 * best < asrs.solve(requests, OTHER, method="fcfs").lower_bound <= best + 1e-9


def test_release_and_due_times():
    def request(kind, name, **times):
        return asrs.Request(type=kind, id=name, rack=1, column=3, tier=1, depth=1, **times)

    # Each command takes 4 + 1 + 0 + 1 + 4 seconds, and has stored its load after 5.
    requests = [
        request("storage", "late", release=30, due=34),
        request("storage", "early", due=5),
        request("retrieval", "a", release=2, due=10),
        request("retrieval", "b", release=7),
    ]
    fcfs = asrs.solve(requests, OTHER, method="fcfs")  # it waits for no partner
    assert fcfs.schedule == [("early", None), (None, "a"), (None, "b"), ("late", None)]
    result = asrs.evaluate(requests, [("early", "a"), ("late", "b")], OTHER)
    assert [(c.storage, c.start, c.end) for c in result.commands] == [
        ("early", 2, 12),
        ("late", 30, 40),
    ]
    assert (result.total_time, result.makespan, result.tardiness) == (20, 40, 2 + 2 + 1)


def test_random_instances_are_like_the_papers():
    # Table 5 has 4.80e10 for its best method at N = 50.
    costs = [asrs.solve(asrs.generate_requests(50, seed=seed)).energy_cost for seed in range(20)]
    assert np.mean(costs) == pytest.approx(4.80e10, rel=0.03)


def test_generated_requests_are_repeatable_and_name_no_bin_twice():
    requests = asrs.generate_requests(2400, seed=1)
    assert len({request.bin for request in requests}) == 2 * 40 * 30 * 2
    assert requests == asrs.generate_requests(2400, seed=1) != asrs.generate_requests(2400, seed=2)


@pytest.mark.parametrize("pairs", [0, 2.5, "5", 10**7])
def test_a_bad_number_of_pairs_is_refused(pairs):
    with pytest.raises(petri.InputError, match="pairs must be"):
        asrs.generate_requests(pairs, seed=1)


def test_requests_from_python_are_checked_too():
    requests = asrs.paper_requests()
    with pytest.raises(petri.InputError, match="request 1: tier 31 is outside"):
        asrs.solve([replace(requests[0], tier=31), *requests[1:]])
    for arguments in (["r.csv"], [[{}]], [requests, "fcfs"]):
        with pytest.raises(petri.InputError, match=r"expected|must be a Request"):
            asrs.solve(*arguments)
    with pytest.raises(petri.InputError, match="Did you mean 'exact'"):
        asrs.solve(requests, method="exatc")


def test_a_schedule_of_ids_saves_and_loads(tmp_path):
    schedule = asrs.solve(asrs.paper_requests()).schedule
    asrs.save_schedule(schedule, tmp_path / "s.csv")
    assert [(s.storage, s.retrieval) for s in asrs.load_schedule(tmp_path / "s.csv")] == schedule


def test_assignment():
    assert optimizers.assign([[1, 2, 9], [1, 9, 9], [9, 1, 2]]) == [1, 0, 2]
    assert optimizers.assign([[3, 1, 2]]) == [1]


def test_each_method_that_users_can_name_has_a_row_in_the_table():
    assert list(METHODS) == list(get_args(Method))


@pytest.mark.parametrize("method", [name for name in METHODS if name != "auto"])
def test_a_row_says_truly_whether_its_method_uses_chance(method):
    requests = asrs.generate_requests(2, seed=1)
    result = asrs.solve(requests, method=method, iterations=1, seed=7)
    assert (result.method, result.seed == 7) == (method, METHODS[method].uses_chance)
