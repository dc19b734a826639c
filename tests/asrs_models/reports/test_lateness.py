"""A schedule that is later than FCFS says so before it claims any saving."""

import json

import pytest

import asrs_models as asrs
from tests.support import DATA
from tests.support.browser import page as page
from tests.support.unit_crane import UNIT, request, warehouse

SHIFT = (DATA / "shift" / "shift.csv", "--warehouse", DATA / "shift" / "two-aisles.yaml")
ON_UNIT = ("requests.csv", "--warehouse", "unit.json")


def words(text):
    return " ".join(text.split())


def far_then_near(far_due, near_due=None):
    """The far retrieval takes 42 s and the near one 6 s. FCFS ends them at 42 and 48 s."""
    return [
        request("retrieval", "far", 20, 1, due=far_due),
        request("retrieval", "near", 2, 1, due=near_due),
    ]


@pytest.fixture
def save(tmp_path):
    (tmp_path / "unit.json").write_text(json.dumps(UNIT))
    return lambda requests: asrs.save_requests(requests, tmp_path / "requests.csv")


def test_a_shift_leads_with_its_late_requests(command, page, tmp_path):
    text = words(command("asrs", "solve", *SHIFT, "--report", "r.html").out)
    assert text.startswith("Later than FCFS: 42 of 120 requests are late")
    assert text.index("none is late") < text.index("--objective tardiness") < text.index("25.7%")
    assert "proven: no schedule has a lower busy time" in text
    assert "total time" not in text.lower()

    page.goto((tmp_path / "r.html").as_uri())
    first, saving, gap = page.locator(".headline").all_inner_texts()
    assert "42 of 120 requests are late" in first
    assert "--objective tardiness" in first
    assert "25.7%" in saving
    assert "Proven optimal for busy time" in gap
    assert page.locator(".headline.good").count() == 0

    data = json.loads(command("asrs", "solve", *SHIFT, "--json").out)
    assert (data["late"], data["fcfs"]["late"]) == (42, 0)


@pytest.mark.parametrize(
    ("dues", "late", "is_later"),
    [
        ((42, None), (1, 0), True),
        ((40, None), (1, 1), True),  # as many are late, but by 8 s in place of 2 s
        ((47, 10), (1, 1), False),  # by 1 s in place of 38 s
        ((48, None), (0, 0), False),  # done at the due time is not late
    ],
)
def test_a_given_schedule_in_the_terminal_and_the_notebook(
    dues, late, is_later, save, command, tmp_path
):
    result = asrs.evaluate(far_then_near(*dues), [(None, "near"), (None, "far")], warehouse())
    assert (result.late, result.fcfs.late) == late
    cell = result._repr_html_()
    assert ("Later than FCFS" in cell.split("Saving against FCFS")[0]) == is_later
    assert ("objective=&#34;tardiness&#34;" in cell) == is_later

    save(far_then_near(*dues))
    (tmp_path / "mine.csv").write_text("storage,retrieval\n,near\n,far\n")
    text = command("asrs", "evaluate", *ON_UNIT, "--schedule", "mine.csv").out
    assert text.startswith("Later than FCFS") == is_later


def test_less_tardiness_in_more_requests_is_not_blamed_on_the_objective(save, command):
    # FCFS is 46 s late with one request. The least tardiness is 4 s and 6 s, with two.
    save(far_then_near(42, 2))
    text = words(command("asrs", "solve", *ON_UNIT, "--objective", "tardiness").out)
    assert text.startswith("Later than FCFS: 2 of 2 requests are late, by 10.0 s in all.")
    assert "--method fcfs" in text
    assert "--objective tardiness" not in text


def test_methods_are_held_against_fcfs_even_if_it_is_not_listed(save, command):
    save(far_then_near(42))
    text = words(command("asrs", "compare", *ON_UNIT, "--methods", "nearest", "--jobs", 1).out)
    assert text.startswith("Later than FCFS: With nearest, 1 of 2 requests is late, by 6.0 s")
    assert "--objective tardiness and --method auto" in text
    assert "Later" not in command("asrs", "compare", *ON_UNIT, "--methods", "fcfs").out


def test_a_late_policy_is_named_before_its_saving(save, command, page, tmp_path):
    save(far_then_near(42))
    both = ("--policy", "nearest,fcfs", "--report", "r.html")
    text = words(command("asrs", "simulate", *ON_UNIT, *both).out)
    assert text.startswith("Later than FCFS: Under nearest, 1 of 2 requests is late, by 6.0 s")
    assert "use --policy fcfs." in text
    page.goto((tmp_path / "r.html").as_uri())
    assert "use --policy fcfs." in page.locator(".headline").first.inner_text()

    alone = command("asrs", "simulate", *ON_UNIT, "--policy", "nearest").out
    assert alone.startswith("Late requests: Under nearest, 1 of 2")
    cell = asrs.simulate(far_then_near(42), warehouse(), policy="nearest")._repr_html_()
    assert cell.index("1 of 2 requests is late") < cell.index("Requests served")

    save(far_then_near(48))
    assert command("asrs", "simulate", *ON_UNIT).out.startswith("2 requests.")
