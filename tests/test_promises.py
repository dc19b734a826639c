"""A released program keeps working, and a stored file keeps opening."""

import json
import re
import shutil

import pytest

import asrs_models as asrs
import petri
from tests.support import run_python
from tests.support.public_surface import LISTED, STORED, subcommands, surface


def test_the_public_surface_is_the_listed_one(command):
    listed = set(LISTED.read_text("utf-8").splitlines())
    found = surface(lambda *words: command(*words).out)
    # An argument that gains a default can still be passed.
    without_defaults = {re.sub(r"=.*\)$", ")", line) for line in found}
    assert sorted(listed - found - without_defaults) == [], "these were promised to users"
    assert sorted(found - listed) == [], (
        "to promise these too: python -m tests.support.public_surface"
    )


def test_each_subcommand_has_a_summary_and_an_example(command):
    for name in subcommands():
        text = command(*name.split(), "--help").out
        assert f"Example: {name}" in text
        summary = text.split("\n\n")[1].strip()
        assert summary[:30] in command(name.split()[0], "--help").out


def test_help_loads_no_heavy_library():
    code = """
        import contextlib, io, sys, asrs_models.cli, petri.cli
        def show_help(cli, *words):
            sys.argv = ["x", *words, "--help"]
            with contextlib.suppress(SystemExit), contextlib.redirect_stdout(io.StringIO()):
                cli.main()
        for cli in (petri.cli, asrs_models.cli):
            show_help(cli)
        print("pydantic" in sys.modules)
        for cli in (petri.cli, asrs_models.cli):
            for name in cli.subcommands():
                show_help(cli, name.replace("_", "-"))
        print({"numpy", "lxml", "openpyxl", "jinja2"} & set(sys.modules))
    """
    assert run_python(code).split() == ["False", "set()"]


@pytest.mark.parametrize("name", ["net.yaml", "net.json", "net.pnml"])
def test_a_stored_net(name):
    net = petri.load_net(STORED / name)
    run = petri.simulate(net, seed=1)
    # The oven takes 2 x 3 for the small job, which is there first, and then 2 x 5.
    assert (run.end_time, run.marking["done"], run.measures["work"]) == (16, 2, 16)
    assert run.measures["noise"] == 0.38960432013114044  # a stored seed keeps its numbers
    assert net == petri.load_net(STORED / "net.yaml")


@pytest.mark.parametrize("name", ["timing.yaml", "timing.json", "timing.pnml"])
def test_a_stored_net_with_a_shift_races_batches_and_an_interruption(name):
    net = petri.load_net(STORED / name)
    run = petri.simulate(net, seed=1)
    # 3 + 4 kg bake from 8 until the alarm at 10. Then 5 + 4 kg take 3 hours, and 3 kg take one.
    assert (run.measures["baked[2]"], run.measures["baked[1]"]) == (13, 14)
    assert run.marking["gas"] == 30 - 7 - 9 - 3
    assert (run.end_time, run.measures["faults"]) == (14.99294025386522, 45)  # of the stored seed
    assert net == petri.load_net(STORED / "timing.yaml")


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_a_stored_warehouse_with_its_requests_stock_and_schedule(extension):
    warehouse = asrs.load_warehouse(STORED / "warehouse.yaml")
    requests = asrs.load_requests(STORED / f"requests.{extension}", warehouse)
    stock = asrs.load_stock(STORED / f"stock.{extension}", warehouse)
    schedule = asrs.load_schedule(STORED / f"schedule.{extension}")
    assert [(r.id, r.release, r.due, r.weight) for r in requests[:2]] == [
        ("007", 0, None, 400),
        ("=1+1", 30, 90, None),
    ]
    assert [(load.sku, load.age) for load in stock] == [("a", 60), ("b", None)]
    result = asrs.evaluate(requests, schedule, warehouse, stock=stock)
    saved = json.loads((STORED / "result.json").read_text())
    assert (result.relocations, [request.id for request in result.unserved]) == (1, ["none"])
    assert (result.total_time, result.energy.kwh) == pytest.approx(
        (saved["total_time"], saved["energy"]["kwh"])
    )


def test_a_stored_trip_between_two_stations_at_half_speed():
    warehouse = asrs.load_warehouse(STORED / "trips.yaml")
    requests = asrs.load_requests(STORED / "trips-requests.csv", warehouse)
    stock = asrs.load_stock(STORED / "trips-stock.csv", warehouse)
    schedule = asrs.load_schedule(STORED / "trips-schedule.csv")
    result = asrs.evaluate(requests, schedule, warehouse, stock=stock)
    # 10 columns to the station and 21 to the output at half speed, three forks, and 11 to park.
    assert (result.total_time, result.zones) == (2 * 31 + 3 * 2 + 11, {"A": 0.2, "B": 0.8})


def test_a_stored_experiment_is_resumed_whole(command, tmp_path):
    shutil.unpack_archive(STORED / "experiment.zip", tmp_path / "experiment")
    words = ("asrs", "experiment", "--sizes", 3, "--instances", 2, "--iterations", 1, "--json")
    results = json.loads(command(*words).out)
    assert results["resumed"] == len(results["runs"]) == 30
    assert results["table4"][-1]["total_time"] == pytest.approx(923.1375)
