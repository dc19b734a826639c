"""A crane that runs slower to save energy, against a closed form."""

from dataclasses import replace

import pytest

import asrs_models as asrs
import petri
from asrs_models import Step
from asrs_models.solvers.routing import fronts
from tests.support.loads_and_requests import store
from tests.support.stock_checker import check

METRES, KG, SHARES = 60, 12_000, (0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1)
LAYOUT = asrs.Warehouse(
    preset="pallet",
    station={"column": 0, "tier": 1},
    energy={"slowest_speed": "40%", "load_mass": 0, "standby_kw": 2},
)
FAR = [store(name, rack, 60, 1, 1) for name, rack in (("a", 1), ("b", 2))]
FORK = 2 * 1.3 / 0.7 + 9


def one_way(share):
    return METRES / (3 * share) + 3 * share / 0.5


def kwh(share):
    """There and back on one tier, with 0.5 m/s², efficiency 0.8 and recovery 0.6."""
    braked = (0.5 - 0.0981) * (3 * share) ** 2 / (2 * 0.5)
    joules = KG * ((0.0981 * METRES + braked) / 0.8 - 0.6 * braked)
    return (2 * joules + 2000 * (2 * one_way(share) + FORK)) / 3.6e6


@pytest.mark.parametrize("count", [1, 2])
def test_the_least_energy_lies_between_braking_and_standby(count):
    best = min(SHARES, key=kwh)
    result = asrs.solve(FAR[:count], LAYOUT, objective="energy")
    check(result, FAR[:count], LAYOUT, None)
    assert [command.speed_share for command in result.commands] == [best] * count
    assert SHARES[0] < best < 1
    assert result.lower_bound < result.energy.kwh == pytest.approx(count * kwh(best))


def test_no_request_is_made_late():
    due = one_way(0.8) + FORK + 0.01
    result = asrs.solve([replace(FAR[0], due=due), FAR[1]], LAYOUT, objective="energy")
    speeds = [(command.storage, command.speed_share) for command in result.commands]
    assert (speeds, result.late) == ([("a", 0.8), ("b", min(SHARES, key=kwh))], 0)
    assert asrs.solve(FAR, LAYOUT).commands[0].speed_share is None


def test_time_against_energy_is_a_front(monkeypatch):
    monkeypatch.setattr(fronts, "DEFAULT_VISITS", 1e5)
    result = asrs.solve(FAR[:1], LAYOUT, objective=["time", "energy"], seed=1)
    useful = [share for share in SHARES[::-1] if share >= min(SHARES, key=kwh)]
    expected = [(2 * one_way(share) + FORK, kwh(share)) for share in useful]
    assert [tuple(point.values.values()) for point in result.front] == [
        pytest.approx(e) for e in expected
    ]


def test_a_given_speed_is_timed_and_checked():
    slow = asrs.evaluate(FAR[:1], [Step(storage="a", speed_share=0.5)], LAYOUT)
    assert (slow.commands[0].t1, slow.energy.kwh) == pytest.approx((one_way(0.5), kwh(0.5)))
    with pytest.raises(petri.InputError, match=r"speed_share must lie from 0.01 to 1, not 50"):
        asrs.evaluate(FAR[:1], [Step(storage="a", speed_share=50)], LAYOUT)
