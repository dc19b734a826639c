import json
import re

import pytest

from tests.support import TABLE_2

TEXT = TABLE_2.read_text()
OPTIMUM = pytest.approx(923.1375)


def as_json(command, *words):
    result = command(*words, "--json")
    assert result.code == 0, result.err
    return json.loads(result.out)


def test_solve_prints_the_legs_the_saving_and_the_proof(command):
    result = command("asrs", "solve", TABLE_2)
    assert re.search(r"2 +13 +[\d.]+ +7\.33 +0\.75 +0\.00 +0\.75 +7\.33", result.out)
    assert "saves 98.7333 s, 9.7%" in result.out
    assert "yes, proven" in result.out
    assert "storage 2 and retrieval 13 name the same bin" in result.err
    assert "no: 10.70% above the optimum" in command("asrs", "demo", "--method", "fcfs").out


def test_json_keys(command):
    result = as_json(command, "asrs", "solve", TABLE_2, "--method", "fcfs")
    assert list(result) == [
        *("total_time", "makespan", "tardiness", "late"),
        *("energy_cost", "energy", "relocations", "served"),
        *("method", "objective", "lower_bound", "optimal", "bound_is_optimum", "fcfs", "seed"),
        *("epoch", "searches", "unserved", "commands", "illustrative"),
    ]
    legs = {"t1": 17.6, "ts": 0.75, "t2": 20.533, "tr": 0.75, "t3": 38.133}
    first = {"crane": 1, "storage": "1", "retrieval": "1", "start": 0, "end": 77.767, **legs}
    found = result["commands"][0]
    assert (found.pop("storage_bin"), found.pop("retrieval_bin")) == (
        [1, 39, 12, 1],
        [1, 23, 26, 1],
    )
    unused = {"relocation_time": 0, "kwh": None, "relocation_from": None, "relocation_to": None}
    assert found == pytest.approx({**first, **unused}, abs=1e-3)


def test_a_written_schedule_reads_back(command):
    solved = as_json(command, "asrs", "solve", TABLE_2, "-o", "schedule.csv")
    judged = as_json(command, "asrs", "evaluate", TABLE_2, "--schedule", "schedule.csv")
    assert judged == {**solved, "method": "given"}


@pytest.mark.parametrize("name", ["crane.yaml", "crane.json"])
def test_the_written_net_runs_to_the_same_total(command, name, backend):
    command("asrs", "net", TABLE_2, "-o", name)
    run = as_json(command, "petri", "simulate", name, "--backend", backend)
    assert run["end_time"] == run["measures"]["total_time"] == OPTIMUM
    assert run["measures"]["energy_cost"] == as_json(command, "asrs", "demo")["energy_cost"]


def test_the_printed_net_holds_the_chosen_schedule(command, tmp_path):
    (tmp_path / "crane.yaml").write_text(command("asrs", "net", "--method", "fcfs").out)
    end = as_json(command, "petri", "simulate", "crane.yaml")["end_time"]
    assert end == pytest.approx(1021.871, abs=5e-4)


def test_the_energy_objective_reports_in_the_cost_index(command):
    out = command("asrs", "solve", TABLE_2, "--method", "fcfs", "--objective", "energy").out
    assert "no: 10.70% above the optimum of 1.632e+10" in out


def test_generate_for_a_warehouse(command, tmp_path):
    (tmp_path / "w.yaml").write_text("format: 1\nrack: {columns: 200, tiers: 2, depth: 1}\n")
    words = ("asrs", "generate", "--pairs", 60, "--warehouse", "w.yaml")
    unseeded = command(*words)
    command(*words, "--seed", unseeded.err.split()[-1], "-o", "r.csv")
    assert (tmp_path / "r.csv").read_text() == unseeded.out
    assert "..." in command("asrs", "solve", "r.csv", "--warehouse", "w.yaml").out
    assert "outside the warehouse" in command("asrs", "solve", "r.csv").err


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        ("Aufträge für Gang 1;;\n;;\n" + TEXT.replace(",", ";")).encode("cp1252"),
        TEXT.upper().replace(",", " , ").replace("\n", "\n\n").encode(),
        TEXT.replace("column,tier", "Bay,Level").replace("storage", "Inbound").encode(),
        re.sub(r",(\d)\n", r",\1.0,x\n", TEXT).replace("depth", "depth,remark").encode(),
    ],
    ids=["mark", "utf-16", "excel", "spacing", "synonyms", "floats"],
)
def test_requests_as_people_save_them(command, tmp_path, data):
    (tmp_path / "r.csv").write_bytes(data)
    assert as_json(command, "asrs", "solve", "r.csv")["total_time"] == OPTIMUM


TIMED = "type,id,rack,column,tier,depth,{}\nstorage,A,1,4,1,1,100,5\nretrieval,X,1,4,1,1,100,5\n"


def test_time_columns_are_used_or_named_as_unused(command, tmp_path):
    (tmp_path / "r.csv").write_text(TIMED.format("Release (s),Deadline"))
    out = command("asrs", "solve", "r.csv").out
    assert "Makespan      104.4333 s (FCFS: 104.4333 s)" in out
    assert "not makespan or tardiness" in out
    (tmp_path / "r.csv").write_text(TIMED.format("relase,due"))
    assert (
        "passing over 'relase'. If one is meant as 'release'"
        in command("asrs", "solve", "r.csv").err
    )


def test_a_single_deep_rack_needs_no_depth_column(command, tmp_path):
    (tmp_path / "w.yaml").write_text("rack: {depth: 1}")
    (tmp_path / "r.csv").write_text("type,id,rack,column,tier\nin,A,1,40,1\nout,B,2,40,1\n")
    assert as_json(command, "asrs", "solve", "r.csv", "--warehouse", "w.yaml")["total_time"] == 24.5


def test_ids_are_text(command, tmp_path):
    (tmp_path / "r.csv").write_text(
        f'{TEXT.split()[0]}\nstorage,007,1,1,1,1\nretrieval,"a,[b]",1,2,1,1\n'
    )
    command("asrs", "solve", "r.csv", "-o", "s.csv")
    (only,) = as_json(command, "asrs", "evaluate", "r.csv", "--schedule", "s.csv")["commands"]
    assert (only["storage"], only["retrieval"]) == ("007", "a,[b]")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("storage,3,1,26", "storage,3,1,62", "r.csv:4: column 62 is outside the warehouse"),
        ("storage,3,1,26", "storage,3,3,26", "r.csv:4: rack 3 is outside the warehouse"),
        ("storage,3,1,26", "storage,3,1,", "r.csv:4: column is empty."),
        ("storage,4,", "storage,3,", "r.csv:5: the id '3' is repeated: line 4"),
        ("storage,4,", "1,4,", "r.csv:5: type must be 'storage' or 'retrieval', not '1'. Numeric"),
        ("storage,4,", 'storage,"4,', "r.csv:5: a quote is not closed"),
        ("tier", "teir", "r.csv:1: the header has no column 'tier'."),
        ("depth\n", "depth,tier\n", "r.csv:1: 'tier' and 'tier' each name the column"),
        (TEXT, TEXT.split()[0], "r.csv: there are no requests"),
        (TEXT, "", "r.csv: the file is empty."),
    ],
    ids=lambda value: value[:20],
)
def test_bad_requests(command, tmp_path, old, new, message):
    (tmp_path / "r.csv").write_text(TEXT.replace(old, new))
    result = command("asrs", "solve", "r.csv", "--json")
    assert (result.code, result.out) == (2, "")
    assert message in result.err


def test_a_schedule_must_serve_each_request_once(command, tmp_path):
    rows = "".join(f"{n},{n}\n" for n in range(3, 16))
    (tmp_path / "s.csv").write_text(f"storage,retrieval\n\n3,1\n2,x\n{rows}")
    assert command("asrs", "evaluate", TABLE_2, "--schedule", "s.csv").err.splitlines() == [
        "s.csv:4: command 2: there is no retrieval 'x'.",
        "s.csv:5: command 3: storage '3' is already in command 1.",
        "s.csv: no command serves storage 1, retrieval 2.",
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("crane: {speed_x: 0}", "w.yaml:2: crane, speed_x: must be greater than 0, not 0."),
        ("crane: {speed_x: fast}", "must be a number, not 'fast'."),
        ("crane: {sped_x: 1}", "Did you mean 'speed_x'?"),
        ("crane: {speed_x: 3 kg}", "'kg' is a unit of mass, not of speed."),
        ("rack: {depth: 3}", "rack, depth: must be less than or equal to 2"),
        ("preset: palet", "w.yaml:2: preset: unknown preset 'palet'. Did you mean 'pallet'?"),
        ("energy: {crane_mass: 12}", "crane_mass is 12 kg, but includes lift_mass"),
    ],
)
def test_bad_warehouses(command, tmp_path, text, message):
    (tmp_path / "w.yaml").write_text(f"format: 1\n{text}\n")
    result = command("asrs", "solve", TABLE_2, "--warehouse", "w.yaml")
    assert result.code == 2
    assert message in result.err


def test_an_output_never_replaces_an_input(command, tmp_path):
    (tmp_path / "r.csv").write_text(TEXT)
    assert "also an input" in command("asrs", "solve", "r.csv", "-o", "./r.csv").err
    assert (tmp_path / "r.csv").read_text() == TEXT
