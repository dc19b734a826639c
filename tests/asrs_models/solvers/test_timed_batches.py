"""Release and due times: the searches and the bounds against brute force and best known values."""

import csv
import random
from dataclasses import replace
from datetime import datetime

import pytest

import asrs_models as asrs
import petri
from asrs_models.solvers import interface, net_search, searching
from asrs_models.solvers.routing import annealing
from asrs_models.solvers.shortcut import annealer
from optimizers import Search
from tests.support import public_data, sweep
from tests.support.stock_checker import command_seconds

PAPER = asrs.Warehouse()


def timed(size, seed, warehouse=PAPER):
    rng = random.Random(seed)
    requests = rng.sample(asrs.generate_requests(size, warehouse, seed=seed), size)
    releases = [rng.randrange(30 * size // warehouse.aisles) for _ in requests]
    return [
        replace(request, release=release, due=rng.choice([None, release + rng.randrange(120)]))
        for request, release in zip(requests, releases, strict=True)
    ]


def every_outcome(left, free=0.0):
    """The makespan and the tardiness of every schedule."""
    if not left:
        yield free, 0.0
    duals = [(s, r) for s in left for r in left if (s.type, r.type) == ("storage", "retrieval")]
    for served in [*((request,) for request in left), *duals]:
        start = max(free, *(request.release for request in served))
        end = start + command_seconds(PAPER, [(r.bin, r.type) for r in served])
        late = 0.0
        for r in served:
            way_back = max(r.column * 1.15 / 4, r.tier * 1.32 / 0.9)
            stored = start + command_seconds(PAPER, [(r.bin, r.type)]) - way_back
            late += 0 if r.due is None else max(0, (stored if r.type == "storage" else end) - r.due)
        for makespan, later in every_outcome([r for r in left if r not in served], end):
            yield makespan, late + later


@pytest.fixture(params=["net", "shortcut"])
def either_search(request, monkeypatch):
    monkeypatch.setattr(searching, "MOST_THROUGH_THE_NET", 1000 if request.param == "net" else 0)


@pytest.mark.parametrize("seed", sweep(range(10), quick=3))
def test_the_searches_and_the_bounds_against_brute_force(seed, either_search, monkeypatch):
    monkeypatch.setattr(annealer, "_LEAST_MOVES", 0)
    requests = timed(seed % 4 + 3, seed)
    outcomes = zip(*every_outcome(requests), strict=True)
    for objective, best in zip(("makespan", "tardiness"), map(min, outcomes), strict=True):
        exact, annealed, fcfs = (
            asrs.solve(requests, method=method, objective=objective, seed=1)
            for method in ("auto", "local-search", "fcfs")
        )
        assert (exact.method, exact.optimal) == ("exact", True)
        assert exact.value(objective) == pytest.approx(best) == annealed.value(objective)
        assert fcfs.lower_bound <= best + 1e-9
        assert not fcfs.optimal or fcfs.value(objective) == pytest.approx(best)


@pytest.mark.wide
@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
@pytest.mark.parametrize("name", ["batch-18.csv", "batch-54.csv"])
def test_the_best_known_values(name, objective):
    folder = public_data("warehouse/timed")
    rows = csv.reader((folder / "best-known.csv").read_text().splitlines())
    (known,) = (float(row[2]) for row in rows if row[:2] == [name, objective])
    result = asrs.solve(asrs.load_requests(folder / name), objective=objective, seed=1)
    limit = 1.005 * known if objective == "makespan" else 1.03 * known + 5
    assert result.lower_bound < result.value(objective) <= limit
    assert not result.optimal


@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
def test_long_schedules_are_searched_in_stretches_and_repeat(objective, either_search, monkeypatch):
    monkeypatch.setattr(annealing, "_LONGEST_WINDOW", 25)
    monkeypatch.setattr(annealing, "DEFAULT_VISITS", 4e6)
    monkeypatch.setattr(annealer, "_LONGEST_WINDOW", 15)
    monkeypatch.setattr(annealer, "DEFAULT_MOVES", 300_000)
    warehouse = asrs.Warehouse(aisles=2)
    requests = timed(150, 1, warehouse)
    result, again = (asrs.solve(requests, warehouse, objective=objective, seed=4) for _ in "12")
    assert result == again
    assert result.lower_bound < result.value(objective) < 0.99 * result.fcfs.value(objective)
    found = [search.history[-1][1] for search in result.searches]
    assert (max if objective == "makespan" else sum)(found) == pytest.approx(
        result.value(objective)
    )


def test_ctrl_c_keeps_the_best_schedule_so_far(either_search, monkeypatch):
    record, seconds_left, calls = Search.record, interface.Budget.seconds_left, iter(range(90))

    def through_the_net(search, *found):
        if search.progress > 0.7:
            raise KeyboardInterrupt
        record(search, *found)

    def by_the_shortcut(budget):
        if next(calls, None) is None:
            raise KeyboardInterrupt
        return seconds_left(budget)

    monkeypatch.setattr(Search, "record", through_the_net)
    monkeypatch.setattr(interface.Budget, "seconds_left", by_the_shortcut)
    result = asrs.solve(timed(40, 1), objective="tardiness", seed=1)
    (search,) = result.searches
    assert search.interrupted
    assert result.tardiness == pytest.approx(search.history[-1][1])
    assert result.tardiness < search.history[0][1]


def test_a_time_limit_that_is_over_at_once_still_gives_a_schedule():
    result = asrs.solve(timed(40, 1), objective="makespan", time_limit=1e-6)
    assert result.searches[0].evaluations == 0
    assert result.makespan <= result.fcfs.makespan


def test_auto_searches_where_many_small_aisles_would_take_too_long_to_exhaust():
    one = timed(12, 1)
    requests = [replace(r, id=f"{k}{r.id}x{k}", rack=r.rack + 2 * k) for k in range(3) for r in one]
    result = asrs.solve(requests, asrs.Warehouse(aisles=3), objective="makespan", time_limit=1e-6)
    assert result.method == "local-search"


def test_ctrl_c_between_two_aisles_keeps_the_first(monkeypatch):
    search, calls = net_search.search, iter([1])

    def once(*arguments):
        if next(calls, None) is None:
            raise KeyboardInterrupt
        return search(*arguments)

    monkeypatch.setattr(net_search, "search", once)
    warehouse = asrs.Warehouse(aisles=2)
    result = asrs.solve(timed(30, 1, warehouse), warehouse, method="ga", iterations=1, seed=1)
    assert ([search.interrupted for search in result.searches], result.served) == ([True], 30)


def test_methods_that_cannot_choose_an_order_say_so():
    with pytest.raises(petri.InputError, match=r"at most 12 requests an aisle, not 13. Use 'auto'"):
        asrs.solve(timed(13, 1), method="exact", objective="makespan")
    with pytest.raises(petri.InputError, match="'milp' chooses no order"):
        asrs.solve(timed(4, 1), method="milp", objective="makespan")


def read(tmp_path, *times, **options):
    rows = (f'in,{n},1,1,1,1,"{release}","{due}"' for n, (release, due) in enumerate(times))
    text = "\n".join(["type,id,rack,column,tier,depth,release,due", *rows])
    (tmp_path / "r.csv").write_text(text, encoding="utf-8")
    return asrs.load_requests(tmp_path / "r.csv", **options)


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%d %H:%M:%S",
        "%Y-%m-%dT%H:%M:%S.000",
        "%Y/%m/%d %H:%M",
        "%Y%m%dT%H%M%S",
        "%d.%m.%Y %H:%M",
        "%d/%m/%y %H:%M",
        "%m/%d/%Y %I:%M:%S %p",
        "%d-%b-%Y %H:%M",
        "%B %d, %Y %I:%M %p",
        "%Y年%m月%d日 %H:%M",
    ],
)
def test_time_stamps_count_from_the_first_release(tmp_path, spelling):
    late, first, due = (
        datetime(2026, 3, 13, 0, 10),
        datetime(2026, 3, 12, 23, 50),
        datetime(2026, 3, 12, 12),
    )
    stamps = [(late.strftime(spelling), ""), (first.strftime(spelling), due.strftime(spelling))]
    requests = read(tmp_path, *stamps)
    assert [(r.release, r.due, r.epoch) for r in requests] == [
        (1200, None, first),
        (0, -42_600, first),
    ]
    asrs.save_requests(requests, tmp_path / "again.csv")
    assert asrs.load_requests(tmp_path / "again.csv") == requests


def test_zones_times_of_day_and_a_stated_date_order(tmp_path):
    assert read(tmp_path, ("2026-03-29T01:59+01:00", "2026-03-29 01:00Z"))[0].due == 60
    assert read(tmp_path, ("8:00", "09:00:30"))[0].due == 3630
    for order, days in (("dmy", 2), ("mdy", 32)):
        with pytest.warns(UserWarning, match="the end of that day"):
            (request,) = read(tmp_path, ("03/04/2026", "04/04/2026"), date_order=order)
        assert request.due == days * 86_400


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ([("03/04/2026 08:00", "")], "r.csv:2: '03/04/2026 08:00' may have the day.*--date-order"),
        ([("13/04/2026", ""), ("04/13/2026", "")], "r.csv:3: '04/13/2026' is no valid time stamp"),
        ([("2026-02-30 10:00", "")], "day is out of range"),
        ([("2026-02-03 10:00", ""), (5, "")], "r.csv:3: this has a number of seconds, but line 2"),
        ([("2026-02-03 10:00Z", "2026-02-03 11:00")], "has a time stamp with a zone"),
        ([("", "2026-02-03 11:00")], "at least one request needs a release"),
        ([("soon", "")], "release must be a number, not 'soon'. A time is seconds, or a stamp"),
        ([(-1, "")], "release must be a number of seconds from 0"),
    ],
)
def test_unclear_times_are_refused(tmp_path, times, message):
    with pytest.raises(petri.InputError, match=message):
        read(tmp_path, *times)


@pytest.mark.parametrize("method", ["auto", "local-search"])
def test_a_solvers_warning_points_at_the_call_of_solve(method):
    with pytest.warns(UserWarning, match="the annealer has no iterations") as caught:
        asrs.solve(timed(14, 1), method=method, objective="makespan", iterations=1, time_limit=1e-6)
    assert [warning.filename for warning in caught] == [__file__]
