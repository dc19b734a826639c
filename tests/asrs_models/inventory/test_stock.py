"""Schedules against a stock: an independent checker on random cases, and cases by hand."""

import json
import os
import random
from dataclasses import replace
from itertools import product

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import asrs_models as asrs
import petri
from tests.support.loads_and_requests import fetch, load, store
from tests.support.stock_checker import check, command_seconds

pytestmark = pytest.mark.filterwarnings("ignore:the schedule needs")
MANY = settings(
    max_examples=int(os.environ.get("PETRI_TEST_ROUNDS", 50)),
    deadline=None,
    derandomize=True,
    phases=[Phase.generate],
)
SEEDS = st.integers(0, 10**9)
SMALL = asrs.Warehouse(rack={"columns": 5, "tiers": 4})


def case_of(seed):
    """Racks so small that they fill up, block and run out."""
    rng = random.Random(seed)
    rack = {
        "columns": rng.randint(1, 3),
        "tiers": rng.randint(1, 2),
        "depth": rng.choice([1, 2, 2]),
    }
    warehouse = asrs.Warehouse(
        preset=rng.choice(["paper", "pallet"]),
        aisles=rng.randint(1, 2),
        rack=rack,
        station={"column": rng.choice([0, 1.5]), "tier": rng.choice([0, 2])},
    )
    bins = list(product(*(range(1, most + 1) for most in warehouse.limits().values())))
    fill, named, span = (
        rng.choice([0.3, 0.7, 0.9, 1]),
        rng.choice([0, 0.5, 1]),
        rng.choice([0, 200]),
    )
    kgs, ages = [None, 10, 3000], [None, None, 5, 9]
    stock = [
        load(*b, sku=rng.choice("ab"), weight=rng.choice(kgs), age=rng.choice(ages))
        for b in bins
        if rng.random() < fill
    ]
    requests = []
    for number in range(rng.randint(1, 20)):
        bin_ = rng.choice(bins) if rng.random() < named else ()
        sku = rng.choice(["a", "b", None, None] if bin_ else "aabbc")
        times = {"release": rng.randint(0, span), "due": rng.choice([None, rng.randint(0, 300)])}
        requests.append(
            rng.choice([store, fetch])(str(number), *bin_, sku=sku, weight=rng.choice(kgs), **times)
        )
    return requests, warehouse, stock, rng.choice(["oldest", "nearest"])


@pytest.mark.wide
@MANY
@given(SEEDS, st.sampled_from(["time", "energy", "makespan", "tardiness"]))
def test_every_schedule_is_possible_and_reads_back(seed, objective):
    requests, warehouse, stock, pick = case_of(seed)
    options = {"stock": stock, "objective": objective, "pick": pick}
    results = {}
    for method in ("fcfs", "nearest", "auto", "random"):
        limits = {"iterations": 2} if method == "random" else {}
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("asrs_models.solvers.routing.annealing.DEFAULT_VISITS", 1e5)
            patch.setattr("asrs_models.solvers.searching._COMMANDS_FOR_AUTO", 5000)
            patch.setattr("asrs_models.solvers.exhaustive.MOST_REQUESTS", 6)
            result = results[method] = asrs.solve(
                requests, warehouse, method=method, seed=1, **limits, **options
            )
        check(result, requests, warehouse, stock)
        assert result.lower_bound <= result.value(objective) + 1e-9
        again = asrs.evaluate(requests, result.commands, warehouse, **options)
        check(again, requests, warehouse, stock)
        assert again.total_time == pytest.approx(result.total_time)
        assert again.value("energy") == pytest.approx(result.value("energy"))
        assert again.makespan <= result.makespan + 1e-9
    auto, fcfs = ((len(r.unserved), r.value(objective)) for r in (results["auto"], results["fcfs"]))
    assert auto <= fcfs
    for one, other in product(results.values(), repeat=2):
        if {(u.type, u.id) for u in one.unserved} == {(u.type, u.id) for u in other.unserved}:
            assert one.lower_bound <= other.value(objective) * (1 + 1e-9) + 1e-9


@MANY
@given(SEEDS, st.sampled_from(["fcfs", "nearest", "reoptimize"]))
def test_every_operation_is_possible(seed, policy):
    requests, warehouse, stock, pick = case_of(seed)
    operation = asrs.simulate(requests, warehouse, stock=stock, policy=policy, pick=pick)
    check(operation, requests, warehouse, stock)


@pytest.mark.wide
@MANY
@given(SEEDS)
def test_a_changed_schedule_is_refused_or_possible(seed):
    rng = random.Random(seed)
    requests, warehouse, stock, _ = case_of(seed)
    result = asrs.solve(requests, warehouse, stock=stock)
    schedule = list(rng.choice([result.schedule, result.commands]))
    for _ in range(2 * bool(schedule)):
        schedule.insert(rng.randrange(len(schedule)), schedule.pop(rng.randrange(len(schedule))))
    try:
        again = asrs.evaluate(requests, schedule, warehouse, stock=stock)
    except petri.InputError as error:
        assert error.problems[0].path[0] == "commands"
    else:
        check(again, requests, warehouse, stock)


def test_a_blocking_load_goes_to_a_near_bin():
    full = [load(*b, sku="x") for b in product((1, 2), range(1, 6), range(1, 5), (1, 2))]
    stock = [item for item in full if item.bin not in [(2, 3, 2, 1), (1, 1, 4, 1)]]
    (command,) = asrs.solve([fetch("r", 1, 4, 2, 2)], SMALL, stock=stock).commands
    assert (command.relocation_from, command.relocation_to) == ((1, 4, 2, 1), (2, 3, 2, 1))
    assert command.relocation_time == pytest.approx(2 * 0.75 + 2 * 1.15 / 4)
    (unserved,) = asrs.solve([fetch("r", 1, 4, 2, 2)], SMALL, stock=full).unserved
    assert "bin 1-4-2-2 is blocked, and the aisle has no free bin" in unserved.reason


def test_the_order_avoids_relocations_that_fcfs_needs():
    requests = [fetch("back", 1, 4, 2, 2), fetch("front", 1, 4, 2, 1)]
    requests += [store("front", 1, 2, 3, 1), store("back", 1, 2, 3, 2)]
    result = asrs.solve(requests, SMALL, stock=[load(1, 4, 2, 1), load(1, 4, 2, 2)])
    assert (result.relocations, result.fcfs.relocations, result.optimal) == (0, 2, True)


def test_the_shared_bin_of_table_2_is_emptied_before_it_is_filled():
    requests = asrs.paper_requests()
    stock = [load(*request.bin) for request in requests if request.type == "retrieval"]
    result = asrs.solve(requests, stock=stock)
    check(result, requests, asrs.Warehouse(), stock)
    assert not result.unserved
    assert all(None not in pair for pair in result.schedule)
    assert result.lower_bound == pytest.approx(923.1375)


def test_an_open_storage_gets_the_best_bin_for_its_partner():
    warehouse = asrs.Warehouse(rack={"columns": 30, "tiers": 6, "depth": 1})
    free = [(1, 30, 1, 1), (2, 2, 6, 1), (1, 9, 4, 1)]
    stock = [load(*b, 1) for b in product((1, 2), range(1, 31), range(1, 7)) if (*b, 1) not in free]
    for target in [(1, 28, 1, 1), (1, 1, 6, 1), (2, 12, 5, 1)]:
        result = asrs.solve([store("s"), fetch("r", *target)], warehouse, stock=stock)
        options = (
            command_seconds(warehouse, [(b, "storage"), (target, "retrieval")]) for b in free
        )
        assert result.total_time == pytest.approx(min(options))


def test_an_open_storage_goes_to_the_aisle_of_a_partner_unless_the_clock_matters():
    warehouse, stock = asrs.Warehouse(aisles=2), [load(3, 20, 20, 1, sku="a")]
    requests = [store("s"), fetch("r", sku="a")]
    assert asrs.solve(requests, warehouse, stock=stock).schedule == [("s", "r")]
    assert len(asrs.solve(requests, warehouse, stock=stock, objective="makespan").schedule) == 2


def test_a_sku_is_picked_by_age_or_by_distance():
    stock = [load(1, 2, 2, 2, sku="a", age=5), load(1, 5, 4, 2, sku="a", age=9)]
    stock += [load(1, 1, 1, 2, sku="b"), load(1, 3, 3, 2, sku="a", age=1)]

    def picked(**options):
        requests = [store("new", 2, 4, 4, 2, sku="a"), *(fetch(n, sku="a") for n in "12345")]
        result = asrs.solve(requests, SMALL, stock=stock, **options)
        assert [u.reason for u in result.unserved] == ["no load of sku 'a' is left."]
        bins = {c.retrieval: c.retrieval_bin.column for c in result.commands if c.retrieval}
        return [bins[name] for name in "1234"]

    assert picked() == [5, 2, 3, 4]
    assert picked(pick="nearest") == [2, 3, 5, 4]


def test_what_cannot_be_served_is_listed_with_its_reason():
    requests = [store("1", 1, 1, 1, 2), fetch("2", 2, 1, 1, 2), fetch("3", 1, 1, 1, 2, sku="b")]
    result = asrs.solve(requests, SMALL, stock=[load(1, 1, 1, 2, sku="a")])
    assert {request.id: request.reason for request in result.unserved} == {
        "1": "bin 1-1-1-2 is full.",
        "2": "bin 2-1-1-2 is empty.",
        "3": "bin 1-1-1-2 holds sku 'a', not 'b'.",
    }
    assert (result.commands, result.total_time) == ((), 0)


def test_of_equally_old_loads_a_search_takes_the_best_and_fcfs_the_first():
    stock = [load(1, 5, 4, 1, sku="a"), load(1, 1, 1, 1, sku="a")]
    result = asrs.solve([fetch("r", sku="a")], SMALL, stock=stock)
    nearest = command_seconds(SMALL, [((1, 1, 1, 1), "retrieval")])
    assert (result.optimal, result.total_time) == (True, pytest.approx(nearest))
    first = asrs.solve([fetch("r", sku="a")], SMALL, stock=stock, method="fcfs")
    assert (first.optimal, first.lower_bound) == (False, pytest.approx(nearest))
    assert first.commands[0].retrieval_bin == stock[0].bin
    aged = [replace(stock[0], age=9), replace(stock[1], age=8)]
    assert asrs.solve([fetch("r", sku="a")], SMALL, stock=aged).optimal


def test_a_sku_leaves_the_load_that_another_request_names():
    stock = [load(1, 5, 4, 1, sku="a"), load(1, 1, 1, 1, sku="a")]
    requests = [fetch("any", sku="a"), fetch("that", 1, 5, 4, 1)]
    assert asrs.evaluate(requests, [(None, "any"), (None, "that")], SMALL, stock=stock).served == 2
    assert asrs.simulate(requests, SMALL, stock=stock).served == 2


def test_tight_racks_are_served_whole_if_retrievals_go_first():
    warehouse = asrs.Warehouse(rack={"columns": 1, "tiers": 1})
    stock = [load(rack, 1, 1, depth) for rack in (1, 2) for depth in (1, 2)]
    requests = [fetch("a", 2, 1, 1, 1), store("b", release=5), fetch("c", 1, 1, 1, 2, release=70)]
    result = asrs.solve(requests, warehouse, stock=stock, objective="makespan")
    check(result, requests, warehouse, stock)
    assert result.served == 3


def test_a_walled_in_load_is_not_picked_while_another_can_be_reached():
    warehouse = asrs.Warehouse(aisles=2, rack={"columns": 1, "tiers": 1})
    stock = [load(rack, 1, 1, depth, sku=str(depth)) for rack in (1, 2) for depth in (1, 2)]
    stock.append(load(3, 1, 1, 2, sku="2", age=0))
    assert asrs.solve([fetch("r", sku="2")], warehouse, stock=stock).commands[0].crane == 2


def test_relocations_at_a_fill_of_80_percent():
    # Empty lanes fill first: all 40 back bins, then 24 front ones. (2f - 1) / 2f is 0.375.
    bins = sorted(product((1, 2), range(1, 6), range(1, 5), (1, 2)), key=lambda b: -b[3])[:64]
    stock = [load(*bin_) for bin_ in bins]
    counts = [
        asrs.solve([fetch("r", *b)], SMALL, stock=stock, method="fcfs").relocations for b in bins
    ]
    assert sum(counts) / len(counts) == 0.375


REQUESTS = "type,id,rack,column,tier,depth,sku\nin,A,1,2,2,1,new\nout,X,1,2,2,1,\nout,Y,1,3,3,2,\n"
STOCK = "rack,column,tier,depth,sku\n1,2,2,1,007\n1,3,3,2,b\n1,3,3,1,008\n"
BINS = "storage,retrieval,storage_bin,retrieval_bin,relocation_from,relocation_to\n"


@pytest.fixture
def evaluate(command, tmp_path):
    (tmp_path / "r.csv").write_text(REQUESTS)
    (tmp_path / "stock.csv").write_text(STOCK)

    def run(schedule=None):
        if schedule:
            (tmp_path / "s.csv").write_text(schedule)
        return command(
            "asrs", "evaluate", "r.csv", "--stock=stock.csv", "--schedule=s.csv", "--json"
        )

    return run


def test_the_schedule_and_the_stock_are_written_and_read_back(command, evaluate):
    words = ("asrs", "solve", "r.csv", "--stock", "stock.csv")
    solved = json.loads(command(*words, "-o", "s.csv", "--stock-out", "after.csv", "--json").out)
    assert json.loads(evaluate().out)["commands"] == solved["commands"]
    assert [(item.sku, item.age) for item in asrs.load_stock("after.csv")] == [
        ("008", None),
        ("new", 0),
    ]
    assert "1-3-3-1 to " in command(*words).out
    assert "also an input" in command(*words, "--stock-out", "stock.csv").err


@pytest.mark.parametrize(
    ("schedule", "message"),
    [
        ("storage,retrieval\n,Y\nA,X\n", "s.csv:3: command 2: storage 'A': bin 1-2-2-1 is full."),
        ("storage,retrieval\n,X\nA,\n", "s.csv: no command serves retrieval Y."),
        (
            BINS + ",X\nA,Y,,1-3-3-2\n",
            "command 2: retrieval 'Y': the load in bin 1-3-3-1 stands in",
        ),
        (BINS + ",X\nA,Y,,,1-3-3-1,1-2-2-1\n", "command 2: bin 1-2-2-1 is full, so nothing can be"),
        (BINS + ",X\nA,Y,,,1-3-3-1,1-2-2-2\n", "command 2: a load stands in front of bin 1-2-2-2."),
        (BINS + ",X,,1-3-3-1\nA,Y\n", "command 1: retrieval 'X' names bin 1-2-2-1, not 1-3-3-1."),
        (BINS + ",,,,1-1-1-1,1-1-2-1\n", "command 1: bin 1-1-1-1 is empty, so nothing can be"),
        (BINS + ",X,,1-99-1-1\n", "command 1: column 99 is outside the warehouse"),
        (BINS + ",X,,here\n", "s.csv:2: retrieval_bin must be rack-column-tier-depth"),
    ],
)
def test_an_impossible_schedule_is_refused_at_its_first_bad_command(evaluate, schedule, message):
    result = evaluate(schedule)
    assert result.code == 2
    assert message in result.err


def test_a_schedule_of_ids_gets_the_relocations_that_it_needs(evaluate):
    assert json.loads(evaluate("storage,retrieval\n,X\nA,Y\n").out)["relocations"] == 1


def test_a_step_may_give_its_bins_as_tuples():
    step = asrs.Step(storage="s", storage_bin=(2, 3, 4, 2))
    assert asrs.evaluate([store("s")], [step], SMALL, stock=[]).stock[0].bin == (2, 3, 4, 2)


def test_bad_stock(tmp_path):
    (tmp_path / "s.csv").write_text(STOCK + "1,3,3,2,c\n3,1,1,1,d\n")
    with pytest.raises(petri.InputError) as error:
        asrs.load_stock(tmp_path / "s.csv")
    assert [problem.line for problem in error.value.problems] == [5, 6]
    assert "bin 1-3-3-2 already holds a load: see line 3" in str(error.value)
    with pytest.raises(petri.InputError, match=r"storage 's' names no bin.*--stock"):
        asrs.solve([store("s")])
    with pytest.raises(petri.InputError, match="a retrieval needs a bin or a sku"):
        asrs.solve([fetch("r")], stock=[])
    with pytest.raises(petri.InputError, match="tier is empty"):
        asrs.solve([replace(store("s", 1, 1, 1, 1), tier=None)], stock=[])
