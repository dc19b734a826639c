"""`size`: its designs against the building, against queueing theory, and against `simulate`."""

import json
import math
import re

import pytest

import asrs_models as asrs
import petri
from tests.support import MARKUP
from tests.support.browser import page as page
from tests.support.loads_and_requests import fetch, load, store

QUICK = {"depths": [1], "shuttles": [1], "replications": 4, "hours": 2, "seed": 1}


def test_each_design_holds_the_pallets_fits_the_building_and_has_no_aisle_to_spare():
    seen = []
    options = QUICK | {
        "depths": [1, 2],
        "wait": 400,
        "progress": lambda *counts: seen.append(counts),
    }
    sizing = asrs.size(3000, 150, length=50, height=21, **options)
    assert sorted(design.depth for design in sizing.designs) == [1, 2]
    for design in sizing.designs:
        assert (
            design.places
            == 2 * design.aisles * design.columns * design.tiers * design.depth
            >= 3000
        )
        assert (design.columns * 1.0, design.tiers * 2.0) == (design.length, design.height)
        assert design.length <= 50
        assert design.height <= 21
        width = design.aisles * (2 * design.depth + 1.2) * 1.3
        assert design.floor_area == pytest.approx(width * design.length)
        assert design.p95_wait.high <= 400
        fewer = design.aisles - 1
        was_too_slow = any(
            (each.aisles, each.depth) == (fewer, design.depth) for each in sizing.rejected
        )
        # No crane of this kind makes 125 moves an hour.
        assert was_too_slow or fewer * 2 * design.depth * 50 * 10 < 3000 or fewer * 125 < 150
    assert seen[-1][0] == seen[-1][1] == 4 * (len(sizing.designs) + len(sizing.rejected))


def test_a_light_load_is_a_queue_of_single_commands():
    warehouse = asrs.Warehouse(preset="pallet", allocation="random")
    options = QUICK | {"hours": 100, "policy": "fcfs", "moves_a_year": 1000}
    (design,) = asrs.size(1440, 5, warehouse, **options).designs
    single = asrs.cycle_times(design.warehouse).all_bins.single_cycle
    assert (design.aisles, design.columns, design.tiers) == (1, 60, 12)
    assert design.utilization.mean == pytest.approx(
        design.throughput.mean * single / 3600, rel=0.03
    )
    assert design.throughput.low < 5 < design.throughput.high
    day = asrs.simulate(
        asrs.generate_arrivals(2.5, 2.5, 400, design.warehouse, seed=1), design.warehouse
    )
    for_a_move = (day.energy.kwh - day.energy.standby_kwh) / day.served
    assert design.kwh_a_year.mean - 8760 == pytest.approx(1000 * for_a_move, rel=0.1)


@pytest.mark.parametrize(
    ("places", "moves", "options", "binding", "words"),
    [
        # 2 aisles of 30 x 10 lanes a side. 2,000 places need 50 columns, 17 tiers or 4 aisles.
        (
            2000,
            10,
            {"length": 30, "width": 9, "height": 20},
            ("length", "width", "height"),
            "at most 1,200 pallet places.*a length of 50 m or a width of 17 m or a height of 34 m",
        ),
        (500, 500, {"width": 9}, ("width",), "make at most 2.. moves an hour, not 500"),
        (500, 60, {"width": 5, "wait": 5}, ("width", "wait"), "5 s are allowed.*a width of 9 m"),
        (10, 10, {"height": 1}, ("height",), "at most 0 pallet places.*a height of 2 m"),
    ],
)
def test_where_nothing_fits_it_says_which_limit_binds(places, moves, options, binding, words):
    sizing = asrs.size(places, moves, **QUICK | options)
    assert (sizing.designs, sizing.binding) == ((), binding)
    assert re.search(words, sizing.reason)


def test_real_orders_give_the_peak_and_with_a_stock_the_places():
    rush = [store(f"s{n}", release=20_000 + 90 * n) for n in range(40)]
    calm = [fetch(f"r{n}", sku="a", release=30_000 + 1000 * n) for n in range(20)]
    stock = [load(1, n, 1, 1) for n in range(1, 300)]
    sizing = asrs.size(orders=calm + rush, stock=stock, **QUICK)
    assert (sizing.moves, sizing.places) == (40, math.ceil(339 / 0.85))
    assert sizing.designs[0].throughput.mean == 40 / 2


def test_a_wave_of_storages_finds_room_and_is_not_blamed_on_the_cranes():
    wave = [store(f"s{n}", release=120 * n) for n in range(60)]
    wave += [fetch(f"r{n}", sku="a", release=7200 + 120 * n) for n in range(60)]
    (design,) = asrs.size(orders=wave, stock=[], **QUICK | {"hours": 4}).designs
    assert (design.aisles, design.throughput.mean, design.p95_wait.mean) == (1, 30, 0)
    with pytest.raises(petri.InputError, match="60 more loads in than out, into 50 places"):
        asrs.size(50, orders=wave)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"places": 100}, "either the moves an hour at the peak, or a file"),
        ({"places": 100, "moves": 20, "hours": 0.1}, "fewer than 10 requests come in 0.1 hours"),
        ({"moves": 10}, "give the pallet places"),
        ({"places": 0, "moves": 10}, "places must be a number above 0"),
        ({"places": 10, "moves": 10, "fill": 85}, "fill must be a number above 0 and at most 0.98"),
        ({"places": 10, "moves": 10, "height": math.nan}, "height must be a number above 0"),
        (
            {"places": 10, "moves": 10, "shuttles": [4]},
            "shuttles must list whole numbers from 1 to 3",
        ),
        ({"places": 10, "orders": [store("s")]}, "span at least an hour"),
    ],
)
def test_mistakes(options, message):
    with pytest.raises(petri.InputError, match=message):
        asrs.size(**options)


def test_the_command_and_its_report(command, tmp_path, page):
    words = ("asrs", "size", "--places", 600, "--moves", 30, "--replications", 3, "--seed", 1)
    data = json.loads(command(*words, "--shuttles", 1, "--json", "--report", "r.html").out)
    assert [design["depth"] for design in data["designs"]] == [2, 1]
    assert (
        asrs.Warehouse(**data["designs"][0]["warehouse"]).rack.tiers == data["designs"][0]["tiers"]
    )
    page.goto((tmp_path / "r.html").as_uri())
    assert page.locator(".plans svg").count() == 2
    assert f"{data['designs'][0]['floor_area']:,.0f} m²" in page.inner_text(".cards")
    assert "95% wait, s" in command(*words, "--shuttles", 1, "--depths", 1).out
    assert command(*words, "--depths", "deep").code == 2
    asrs.save_report(asrs.size(600, 30, height=1), "none.html", title=MARKUP)
    page.goto((tmp_path / "none.html").as_uri())
    assert (MARKUP in page.title(), "a height of 2 m" in page.inner_text(".alert")) == (True, True)
