"""Reports of schedules and simulations, in a real browser."""

import json
import re
from dataclasses import replace
from datetime import datetime, timedelta, timezone

import pytest

import asrs_models as asrs
import petri
from asrs_models import Bin, Load, Request, Step
from tests.support import MARKUP, TABLE_2
from tests.support.browser import page as page
from tests.support.unit_crane import UNIT, crossed, request, warehouse


@pytest.fixture
def show(page, tmp_path):
    def open_report(result, **options):
        asrs.save_report(result, tmp_path / "report.html", **options)
        page.goto((tmp_path / "report.html").as_uri())

    return open_report


def headlines(page):
    cards = page.locator(".headline").all()
    return {c.locator("h2").inner_text(): c.locator(".figure").inner_text() for c in cards}


def rows(page, table):
    read = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent.trim()))"
    return page.eval_on_selector_all(f"{table} tbody tr", read)


def figures(page, table):
    return {label: cells for label, *cells in rows(page, table)}


def crane_at(page, time):
    page.locator("#time").fill(str(time))
    lift = page.locator("#lift")
    spot = (round(float(lift.get_attribute(f"data-{axis}")), 6) for axis in ("column", "tier"))
    return *spot, page.locator("#status b").inner_text()


def areas(page):
    """Each activity's share of what is painted in the Gantt chart."""
    painted = {}
    for path in page.locator("#gantt [data-activity]").all():
        boxes = re.findall(r"h([\d.]+)v([\d.]+)", path.get_attribute("d"))
        painted[path.get_attribute("data-activity")] = sum(float(w) * float(h) for w, h in boxes)
    return {name: area / sum(painted.values()) for name, area in painted.items() if area}


def test_the_demo_leads_with_the_saving_and_the_gap(page, command, tmp_path):
    assert "Wrote demo.html." in command("asrs", "demo", "--report", "demo.html").out
    page.goto((tmp_path / "demo.html").as_uri())
    # The paper's FCFS takes 1,021.9 s, and the optimum 923.1375 s.
    assert headlines(page) == {"Saving against FCFS": "9.7%", "Gap to the lower bound": "0%"}
    assert len(rows(page, "#commands")) == 15
    assert rows(page, "#commands")[-1][-1] == "923.14"
    assert page.locator("#paths line").count() == 3 * 15
    assert "kWh" not in page.inner_text("#comparison") + page.inner_text("#energy")
    assert page.locator("#convergence").count() == 0

    page.click("#play")
    page.wait_for_function("document.getElementById('time').value > 2")
    page.click("#play")
    paused = page.input_value("#time")
    page.wait_for_timeout(100)
    assert page.input_value("#time") == paused

    page.set_viewport_size({"width": 360, "height": 700})
    page.wait_for_function("document.querySelector('#gantt svg').viewBox.baseVal.width < 360")
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_savings_losses_and_gaps(page, show):
    show(asrs.solve(crossed(), warehouse()))
    assert headlines(page)["Saving against FCFS"] == f"{1 - 54 / 88:.1%}"
    assert figures(page, "#comparison")["Busy time"] == ["88.0 s", "54.0 s \u221238.6%"]
    shares = {"in": 22, "store": 4, "empty": 2, "retrieve": 4, "out": 22}
    assert areas(page) == pytest.approx({k: v / 54 for k, v in shares.items()}, abs=1e-3)

    singles = [("near", None), ("far", None), (None, "near"), (None, "far")]  # 2 x (6 + 42)
    show(asrs.evaluate(crossed(), singles, warehouse()))
    assert headlines(page) == {"Loss against FCFS": "9.1%", "Gap to the lower bound": "77.8%"}
    assert areas(page)["empty"] == pytest.approx(44 / 96, abs=1e-3)

    show(asrs.solve(crossed(), warehouse(), method="ga", iterations=3, seed=1))
    assert page.locator("#convergence li").all_inner_texts() == ["FCFS", "Lower bound", "Crane 1"]


def test_the_crane_follows_relocations_from_a_station_anywhere(page, show):
    stock = [Load(rack=1, column=c, tier=5, depth=d) for c in (2, 16) for d in (1, 2)]
    requests = [request("retrieval", "deep", 2, 5, depth=2), request("storage", "new", 10, 9)]
    steps = [
        Step(relocation_from=Bin(1, 16, 5, 1), relocation_to=Bin(1, 18, 5, 2)),
        Step(
            storage="new",
            retrieval="deep",
            relocation_from=Bin(1, 2, 5, 1),
            relocation_to=Bin(1, 2, 9, 2),
        ),
    ]
    layout = warehouse(station={"column": 10, "tier": 5})
    show(asrs.evaluate(requests, steps, layout, stock=stock))
    # 6 s out, 8 s to relocate, 8 s back. Then 4 + 2 to store, 8, 14 to relocate, 4, and 8 home.
    expected = {
        3: (13, 5, "Travel empty"),
        7: (16, 5, "Relocate"),
        13: (18, 5, "Relocate"),
        18: (14, 5, "Travel empty"),
        24: (10, 7, "Carry in"),
        27: (10, 9, "Store"),
        32: (6, 7, "Travel empty"),
        44: (2, 9, "Relocate"),
        48: (2, 7, "Relocate"),
        52: (2, 5, "Retrieve"),
        58: (6, 5, "Carry out"),
        62: (10, 5, "Idle"),
    }
    assert {time: crane_at(page, time) for time in expected} == expected
    for button, time in ("#back", "22"), ("#back", "0"), ("#forth", "22"):
        page.click(button)
        assert page.input_value("#time") == time


def test_the_crane_follows_a_trip_to_the_output_station_and_on_to_its_dwell_point(page, show):
    keys = {"output_station": {"column": 20, "tier": 0}, "dwell": {"column": 10, "tier": 0}}
    layout = warehouse(crane=UNIT["crane"] | {"shuttles": 2}, **keys)
    requests = [request("retrieval", "r", 4, 2), request("storage", "s", 12, 2)]
    requests.append(request("retrieval", "late", 10, 6, release=100))
    steps = [Step(retrieval="r", trip=1), Step(storage="s", trip=1), Step(retrieval="late")]
    show(asrs.evaluate(requests, steps, layout))
    # 10 s to the station, 4 + 2 to retrieve, 8 + 2 to store, 8 to the output, and 10 to the middle.
    expected = {
        5: (5, 0, "Travel empty"),
        12: (2, 1, "Carry in"),
        15: (4, 2, "Retrieve"),
        20: (8, 2, "Carry in"),
        30: (16, 1, "Carry out"),
        39: (15, 0, "Travel empty"),
        70: (10, 0, "Idle"),
        103: (10, 3, "Travel empty"),
    }
    assert {time: crane_at(page, time) for time in expected} == expected
    assert {"In", "Out", "Dwell"} <= set(page.locator("#rack text").all_text_contents())


def test_markup_stays_text_and_an_empty_schedule_has_a_report(page, show):
    missing = Request(type="retrieval", id=f"r{MARKUP}", sku=MARKUP)
    show(asrs.solve([request("storage", MARKUP, 1, 1, depth=2), missing], stock=[]), title=MARKUP)
    assert rows(page, "#commands")[0][1] == MARKUP
    assert MARKUP in page.inner_text("#status")
    assert MARKUP in page.title()
    assert rows(page, ".unserved")[0][0] == f"retrieval r{MARKUP}"
    assert "1 of 2 requests cannot be served" in page.inner_text("main > .caution")
    assert page.locator("img").count() == 0

    for empty in asrs.solve([missing], stock=[]), asrs.simulate([missing], stock=[]):
        show(empty)
        assert "No request could be served." in page.inner_text(".headline")
        assert len(rows(page, ".unserved")) == 1


def test_time_stamps_and_lateness(page, show):
    epoch = datetime(2026, 3, 4, 23, 59, tzinfo=timezone(timedelta(hours=9)))
    late = request("retrieval", "r", 10, 1, release=50, due=60, epoch=epoch)
    show(asrs.solve([late], warehouse()))
    row = rows(page, "#commands")[0]
    assert (row[3], *row[-2:]) == ("4 Mar 23:59:50", "00:00:12", "12.00")
    crane_at(page, 65)
    assert page.inner_text("#clock") == "2026-03-05 00:00:05"
    assert "5 Mar" in page.locator("#gantt text").all_text_contents()


def test_a_simulation_compares_its_policies(page, show):
    layout = warehouse(energy={"recovery": 0.5})
    runs = [asrs.simulate(crossed(), layout, policy=policy) for policy in ("nearest", "fcfs")]
    show(runs)
    assert headlines(page)["Saving in busy time against FCFS"] == "38.6%"
    # Two requests wait for the first command: 44 s, or 9 s.
    assert figures(page, "#comparison")["Mean wait"] == ["22.0 s", "4.5 s \u221279.5%"]
    assert page.evaluate("REPORT.runs.map(run => Math.max(...run.waiting))") == [2, 2]
    assert page.evaluate("REPORT.runs.map(run => run.waiting[100])") == [2, 0]  # at 22 s
    parts = {
        label: float(cells[0].split()[0].replace("\u2212", "-"))
        for label, cells in figures(page, "#energy").items()
    }
    assert parts["Standby"] == pytest.approx(88 / 3600, rel=1e-3)
    assert parts["Recovered"] < 0
    assert parts.pop("Total") == pytest.approx(sum(parts.values()), rel=1e-3)
    assert sum(parts.values()) == pytest.approx(runs[1].energy.kwh, rel=1e-3)
    assert [row[-1] for row in rows(page, "#commands")] == ["9.00", "54.00"]
    page.select_option("#run", "fcfs")
    assert [row[-1] for row in rows(page, "#commands")] == ["44.00", "88.00"]


@pytest.mark.wide
def test_a_long_schedule_of_many_cranes_stays_small_and_can_be_searched(page, show):
    requests = [
        request("storage", f"s{n}", 10, 1 + n % 10, rack=1 if n < 1000 else 1 + 2 * (n % 20))
        for n in range(1100)
    ]
    show(asrs.solve(requests, warehouse(aisles=20), method="fcfs"))
    assert page.locator("*").count() < 1500
    assert page.locator("#paths").count() == 0
    assert "stacked" in page.inner_text("#gantt-note")
    assert "16 of 20 cranes" in page.inner_text("#gantt-note")
    assert areas(page) == pytest.approx({"in": 5 / 11, "store": 1 / 11, "empty": 5 / 11}, abs=0.01)

    page.click("#page-forth")
    assert page.inner_text("#page-note") == "Commands 26 to 50 of 1,100."
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert len(rows(page, "#commands")) == 200
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert len(rows(page, "#commands")) == 25

    page.locator("#gantt").scroll_into_view_if_needed()
    chart = page.locator("#gantt").bounding_box()
    page.mouse.move(chart["x"] + 500, chart["y"] + 10)
    page.mouse.down()
    page.mouse.move(chart["x"] + 520, chart["y"] + 10)
    page.mouse.up()
    assert "stacked" not in page.inner_text("#gantt-note")
    assert page.locator("#paths line").count() > 0

    page.fill("#find", "S1099")
    page.click("#commands tbody tr")
    assert page.input_value("#crane") == "20"
    assert "store s1099 in 39-10-10-1" in page.inner_text("#status")
    page.fill("#find", "3-10")
    assert {row[3] for row in rows(page, "#commands")} == {"3-10-2-1"}


@pytest.mark.parametrize("name", ["solve", "evaluate", "simulate"])
def test_the_option_leaves_the_json_alone(name, command, tmp_path):
    command("asrs", "demo", "-o", "schedule.csv")
    words = [
        "asrs",
        name,
        TABLE_2,
        "--json",
        *["--schedule", "schedule.csv"] * (name == "evaluate"),
    ]
    data = command(*words, "--report", "r.html").out
    assert json.loads(data) == json.loads(command(*words).out)
    assert '"_' not in data
    assert TABLE_2.name in (tmp_path / "r.html").read_text("utf-8")


@pytest.mark.parametrize("name", ["solve", "simulate"])
@pytest.mark.parametrize(
    ("report", "cause"),
    [
        ("r.pdf", "Use one of: .html"),
        ("nowhere/r.html", "there is no folder"),
        ("requests.html", "also an input"),
    ],
)
def test_a_bad_report_file_is_refused_before_the_work(name, report, cause, command, tmp_path):
    (tmp_path / "requests.html").write_text("never read")
    result = command("asrs", name, "requests.html", "--report", report)
    assert result.code == 2
    assert cause in result.err
    assert (tmp_path / "requests.html").read_text() == "never read"


def test_what_cannot_be_reported_is_refused(tmp_path):
    result, run = asrs.solve(crossed()), asrs.simulate(crossed())
    other = asrs.simulate([replace(r, release=5.0) for r in crossed()])
    for given, cause in [
        ("schedule.csv", "expected what solve"),
        ([], "one schedule"),
        ([result, run], "one schedule"),
        ([run, other], "the same requests"),
    ]:
        with pytest.raises(petri.InputError, match=cause):
            asrs.save_report(given, tmp_path / "r.html")
    assert not list(tmp_path.iterdir())
    asrs.save_report([run, run], tmp_path / "r.html")
    assert "fcfs (2)" in (tmp_path / "r.html").read_text("utf-8")


def test_a_simulation_states_its_options(command, tmp_path):
    for limit in "60", "inf":
        command("asrs", "simulate", TABLE_2, "--max-overtake", limit, "--report", "r.html")
        stated = re.findall(r"more than (\S+) s older", (tmp_path / "r.html").read_text("utf-8"))
        assert stated == ([] if limit == "inf" else [limit])
