"""Trade-offs between a batch's objectives."""

import json

import pytest

import asrs_models as asrs
import petri
from asrs_models.solvers.routing import fronts
from tests.asrs_models.solvers.test_timed_batches import every_outcome, timed
from tests.support.browser import page as page
from tests.support.one_machine import unbeaten


def rounded(points):
    return [tuple(round(value, 6) for value in point) for point in points]


@pytest.mark.parametrize("seed", [2, 3, 5])
def test_the_front_is_that_of_brute_force(seed):
    requests = timed(6, seed)
    result = asrs.solve(requests, objective=["makespan", "tardiness"], seed=1)
    expected = unbeaten(rounded(every_outcome(requests)))
    assert rounded(point.values.values() for point in result.front) == expected


def test_each_point_is_a_schedule_that_gives_its_values_and_any_can_be_the_result(monkeypatch):
    monkeypatch.setattr(fronts, "DEFAULT_VISITS", 4e6)
    warehouse = asrs.load_warehouse("pallet").model_copy(update={"aisles": 2})
    requests, objectives = timed(30, 1, warehouse), ["tardiness", "energy", "time", "makespan"]
    result = asrs.solve(requests, warehouse, objective=objectives, seed=1, point=3)
    values = rounded(point.values.values() for point in result.front)
    assert unbeaten(values) == values
    assert len(values) > 10
    for point in result.front[::5]:
        again = asrs.evaluate(requests, point.commands, warehouse)
        assert point.values == pytest.approx({name: again.value(name) for name in objectives})
    assert (result.objective, result.commands) == ("tardiness", result.front[2].commands)
    least = asrs.solve(requests, warehouse, objective="time").total_time
    assert min(point.values["time"] for point in result.front) == pytest.approx(least)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"objective": ["time", "makespan"], "method": "ga"}, "follows one objective"),
        ({"objective": ["time", "late"]}, "unknown objective 'late'"),
        ({"objective": []}, "at least one objective"),
        ({"point": 2}, "takes several objectives"),
    ],
)
def test_mistakes(options, message):
    with pytest.raises(petri.InputError, match=message):
        asrs.solve(timed(4, 1), **options)


def test_the_command_and_its_report(command, tmp_path, page):
    asrs.save_requests(timed(7, 3), "r.csv")
    words = (
        "asrs",
        "solve",
        "r.csv",
        "--objective",
        "tardiness",
        "--objective",
        "time",
        "--seed",
        1,
    )
    found = json.loads(command(*words, "--point", 2, "--report", "r.html", "--json").out)
    assert found["front"][1] == {
        "values": {"tardiness": found["tardiness"], "time": found["total_time"]},
        "commands": found["commands"],
    }
    page.goto((tmp_path / "r.html").as_uri())
    assert page.locator("#front circle").count() == len(found["front"])
    assert page.locator("#front circle[r='7'] title").text_content().startswith("Point 2.")
    assert "has only" in command(*words, "--point", 99).err
