"""Text stays text, a write is whole or not at all, and no output replaces another file in use."""

import csv
import resource
import signal
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import asrs_models as asrs
import petri
from petri.files.tables import write_table
from petri.studies.replications import least_table_size
from tests.support import TABLE_2, start_python

IDS = ["=1+1", "-5", "+A1", "@SUM(A1)", "'x", "'=y", "007", "1e3", '="7"', "#N/A", "a;=1", " =2"]


def cells_of(path):
    """Each cell, and whether a spreadsheet would take it for a formula."""
    if path.suffix == ".xlsx":
        rows = openpyxl.load_workbook(path).active.iter_rows()
        return [(cell.value, cell.data_type in "fe") for row in rows for cell in row]
    with path.open(newline="", encoding="utf-8") as file:
        cells = [cell for row in csv.reader(file) for cell in row]
    return [(cell, cell.lstrip().startswith(tuple("=+-@"))) for cell in cells]


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_ids_are_no_formulas_and_read_back(tmp_path, extension):
    ids = IDS if extension == "csv" else IDS[:-1]  # a workbook's cells lose their padding
    places = [{"rack": 1, "column": n, "tier": 1, "depth": 1} for n in range(1, len(ids) + 1)]
    named = list(zip(ids, places, strict=True))
    epoch = datetime(2026, 3, 4, 8)
    requests = [
        asrs.Request(type="storage", id=i, sku=i, due=-0.25, weight=0.1 + 0.2, epoch=epoch, **at)
        for i, at in named
    ]
    stock = [asrs.Load(sku=i, **at) for i, at in named]
    steps = [asrs.Step(storage=i) for i in ids]
    for items, save, load in (
        (requests, asrs.save_requests, asrs.load_requests),
        (
            [replace(r, epoch=None, due=None) for r in requests],
            asrs.save_requests,
            asrs.load_requests,
        ),
        (stock, asrs.save_stock, asrs.load_stock),
        (steps, asrs.save_schedule, asrs.load_schedule),
    ):
        save(items, path := tmp_path / f"out.{extension}")
        assert load(path) == items
        assert not any(is_formula for _, is_formula in cells_of(path))


@pytest.mark.wide
@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.text("'\"=+-@,;|\t\n 0a", min_size=1, max_size=6).filter(lambda t: t == t.rstrip()))
def test_any_id_reads_back_from_csv(tmp_path_factory, name):
    asrs.save_schedule([(name, "x")], path := tmp_path_factory.getbasetemp() / "ids.csv")
    assert asrs.load_schedule(path) == [asrs.Step(storage=name, retrieval="x")]


def test_a_workbook_refuses_what_it_cannot_hold(tmp_path):
    with pytest.raises(petri.InputError, match="control character"):
        asrs.save_schedule([("a\x01", None)], tmp_path / "s.xlsx")
    write_table(tmp_path / "s.xlsx", ["seed"], [[2**62 + 1]])
    assert cells_of(tmp_path / "s.xlsx")[1][0] == str(2**62 + 1)


def test_a_sheet_holds_16384_columns(tmp_path):
    write_table(tmp_path / "s.xlsx", ["x"] * 16_384, [])
    with pytest.raises(petri.InputError, match="at most 16,384 columns, and this table has 16,385"):
        write_table(tmp_path / "s.xlsx", ["x"] * 16_385, [])


@pytest.mark.parametrize(
    ("places", "words", "message"),
    [
        (5500, "--replications 2", "at most 16,384 columns"),
        (1, "--replications 1048576", "at most 1,048,576 rows, and this table has 1,048,577"),
        (1, "--replications 600000 --vary x=1,2", "this table has 1,200,001"),
    ],
)
def test_a_workbook_too_large_is_refused_before_the_runs(
    command, monkeypatch, places, words, message
):
    names = ", ".join(f"p{number}: {{}}" for number in range(places))
    Path("n.yaml").write_text(f"parameters: {{x: 1}}\nplaces: {{{names}}}")
    monkeypatch.setattr(petri, "compare", lambda *_, **__: pytest.fail("the runs began"))
    result = command("petri", "simulate", "n.yaml", *words.split(), "-o", "o.xlsx")
    assert result.code == 2
    assert result.err.startswith("o.xlsx: a sheet holds")
    assert message in result.err


def test_the_size_of_a_studys_table_is_foreseen():
    net, grid = petri.load_example("mmc-queue"), {"servers": [3, 4]}
    records = petri.compare(net, grid, 3, until=5, seed=1, jobs=1).records()
    assert least_table_size(net, grid, 3, has_precision=False) == (len(records), len(records[0]))


NET = """
parameters: {label: a}
modules: {m: {file: module.yaml}}
parts: {one: {module: m}}
places: {p: {attributes: {id: str, x: int}, tokens: {file: tokens.csv}}}
transitions: {"=t": {take: {from: p, as: job}, duration: 1}}
measures: {"@m": {transition: "=t", sum: 1}}
"""


@pytest.fixture
def files(tmp_path):
    texts = {
        "n.yaml": NET,
        "module.yaml": "places: {q: }",
        "tokens.csv": "id,x\n=1+1,-5\n",
        "r.csv": TABLE_2.read_text(),
        "stock.csv": "rack,column,tier,depth\n",
        "s.csv": "storage,retrieval\n",
        "w.yaml": "format: 1\n",
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    return texts


def test_traces_and_studies_hold_no_formulas(command, files):
    command("petri", "simulate", "n.yaml", "--trace", "t.csv")
    assert Path("t.csv").read_text().splitlines()[1] == "'=t,0.0,1.0,'=1+1,-5"
    for name, expected in (("o.csv", "'=A1"), ("o.xlsx", "=A1")):
        words = ("--vary", "label==A1,b", "--replications", 2, "--jobs", 1, "-o", name)
        assert command("petri", "simulate", "n.yaml", *words).code == 0
        assert (expected, False) in cells_of(Path(name))
        assert not any(is_formula for _, is_formula in cells_of(Path(name)))


@pytest.mark.wide
def test_text_is_never_code(backend):
    texts = ['"""\nraise SystemExit(3)\n"""', "'); 1/0 #", "\\", "{0}%s\r1/0\x0c\u2028", "\x00é"]
    net = petri.NetBuilder("".join(texts[:4]))
    for text in texts:
        name = "x" + text.replace("\x00", "") + "x"
        tokens = [{"s": text}, {"s": "other"}]
        source = net.place(f"p{name}", attributes={"s": str}, tokens=tokens)
        target = net.place(f"q{name}", attributes={"s": str})
        step = (
            net.transition(f"t{name}").take(source, "a").guard(f"a.s == {text!r} # \\\n and True")
        )
        step.put(target, {"s": repr(text)})
    run = petri.simulate(net.build(), backend=backend, trace=True)
    assert (run.backend, [firing.tokens["a"]["s"] for firing in run.trace]) == (backend, texts)


@pytest.mark.parametrize(
    "line",
    [
        "petri convert n.yaml module.yaml",
        "petri convert n.yaml missing/../n.yaml",
        "petri simulate n.yaml --trace tokens.csv",
        "petri simulate n.yaml --replications 2 -o tokens.csv",
        "petri draw n.yaml -o link.svg",
        "petri replay n.yaml -o link.html",
        "petri analyze n.yaml --graph link.svg",
        "petri optimize n.yaml --order p --minimize end_time -o module.yaml",
        "petri optimize n.yaml --order p --minimize end_time --history tokens.csv",
        "asrs solve r.csv --stock stock.csv --stock-out stock.csv",
        "asrs solve r.csv --warehouse module.yaml --report link.html",
        "asrs evaluate r.csv --schedule s.csv -o s.csv",
        "asrs simulate r.csv --policy fcfs -o r.csv",
        "asrs compare r.csv -o r.csv",
        "asrs net r.csv --warehouse w.yaml -o w.yaml",
        "asrs generate --warehouse module.yaml -o link.csv",
    ],
)
def test_no_output_replaces_an_input(command, files, line):
    for extension in ("svg", "html", "csv"):
        Path(f"link.{extension}").symlink_to("module.yaml")
    result = command(*line.split())
    assert (result.code, "also an input" in result.err) == (2, True)
    assert {name: Path(name).read_text() for name in files} == files


@pytest.mark.parametrize(
    "line",
    [
        "asrs solve r.csv --stock stock.csv -o o.csv --stock-out ./o.csv",
        "asrs demo -o o.csv --report link.html",
    ],
)
def test_no_two_outputs_share_a_file(command, files, line):
    Path("link.html").symlink_to("o.csv")
    assert "another output is written there" in command(*line.split()).err
    assert not Path("o.csv").exists()


@pytest.mark.parametrize("name", ["old.csv", "old.xlsx", "old.yaml", "old.pnml"])
@pytest.mark.filterwarnings("ignore")
def test_a_write_that_runs_out_of_room_leaves_the_old_file(tmp_path, name):
    (path := tmp_path / name).write_text("old")
    requests, net = asrs.paper_requests(), petri.load_example("job-shop")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (200, limits[1]))
    try:
        with pytest.raises(petri.InputError, match="cannot write this file: file too large"):
            is_table = path.suffix in (".csv", ".xlsx")
            asrs.save_requests(requests, path) if is_table else petri.save_net(net, path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_write_leaves_the_old_file(tmp_path, ending):
    (path := tmp_path / "t.csv").write_text("old")
    process = start_python(f"""
        import signal, time
        from petri.files.tables import write_table
        signal.signal(signal.SIGINT, signal.default_int_handler)
        def rows():
            yield from [[1]] * 100_000
            print("halfway", flush=True)
            time.sleep(60)
        write_table({str(path)!r}, ["x"], rows())
    """)
    assert process.stdout.readline() == "halfway\n"
    process.send_signal(ending)
    process.communicate(timeout=30)
    assert path.read_text() == "old"
    assert ending == signal.SIGKILL or list(tmp_path.iterdir()) == [path]
