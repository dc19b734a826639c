"""Damaged and oversized input gives a result or our own error, never another exception."""

import io
import json
import os
import random
import re
import zipfile
from datetime import datetime
from functools import partial

import pytest

import asrs_models as asrs
import petri
from petri.formats.net_file import net_document
from tests.support import TWO_MACHINES, net_of, public_data

pytestmark = pytest.mark.filterwarnings("ignore")

ROUNDS = int(os.environ.get("PETRI_TEST_ROUNDS", 200))
PIECES = [
    *"\"',;\t|\n\r\x00 -+.:/=*?{}[]()<>&#%!\\é²٣",
    *("", "0", "-1", "1e999", "nan", "inf", "9" * 30, "9" * 5000, "null", "true", "[]", "{}", "x"),
    *("9999-12-31 23:59:60", "0001-01-01T00:00+23:59", "24:00", "1,250", "\\ud800", "**"),
]
REQUESTS = """Week 10
type;id;aisle;side;column;tier;depth;release;due;sku;weight (t)
in;007;1;L;39;12;F;04.03.2026 08:00;13/03/2026 9:30 pm;"a;b";1,25
out;B;1;2;3;4;2;2026-03-04T08:00:10;5 Mar 2026;é;1.000,5
"""
SAP_LIST = """14.03.2026   Transfer orders   1
------------------------------------------
|TO Number|From|To     |Created on|Time  |Due date|Due time|Weight|UoM|
|----------------------------------------|
|4711     |GR  |1-2-3-1|14.03.2026|235800|20260315|24:00   |25,5  |KG |
|4711     |GR  |1-3-3-1|15.03.2026|000200|20260315|        |3 t   |TO |
|4712     |1-2-3-1|1-4-3-1|15.03.2026|000300|        |        |      |   |
------------------------------------------
"""
NIGHT = "type,bin,release,due\nin,1-1-1-1,23:58,00:10\nout,1-2-1-1,00:02,24:15\n"
PACKED = "type,id,bin,release,due\nin,A,1-1-1-1,202603040859,20260305\n"
BIN_LIST = """bin;sku;qty;status;weight;received;time
1-1-1-1;<< empty >>;0;free;;00.00.0000;00:00:00
1-1-1-2;a;4;full;2,5 kg;04.03.2026;08:00:00
1-1-1-2;b;1;full;300 g;05.03.2026;09:00:00
"""
TINA = """net demo
tr t0 : go [0,2] p0*2 p1?1 p2?-3 -> {p 3}
tr t1 ]1,w[ {p 3} -> p0*2K
pl p0 (4)
pr t0 > t1
"""
WAREHOUSE = """preset: pallet
aisles: 2
rack: {columns: 20, tiers: 10, depth: 2}
crane: {speed_x: 90 m/min, acceleration_x: 0.5}
energy: &e {crane_mass: 9000, recovery: 0.5}
"""
EXPRESSION = (
    "max(a, 2) ** 2 // t[1][0] + (uniform(0, 1.5) if s in ('x', 'y') and not a < 3 else -1)"
)


def damaged(data, chance):
    """Bytes are cut, repeated or changed, or a whole word or line gives way to another."""
    for _ in range(chance.randint(1, 3)):
        words = list(
            re.finditer(chance.choice([rb"[\w.]+", rb"[\w.]+", rb".*\n", rb"(?s)."]), data)
        )
        if words:
            start, end = chance.choice(words).span()
            other = chance.choice(words)[0]
            piece = chance.choice(PIECES).encode()
            new = chance.choice([piece, piece, piece, other, other, b"", chance.randbytes(1)])
            data = data[:start] + new + (data[end:] if chance.random() > 0.03 else b"")
    return data


def damaged_inside(data, chance):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(stream, "w") as new:
        victim = chance.choice([*old.namelist(), *["xl/worksheets/sheet1.xml"] * 12])
        for name in old.namelist():
            new.writestr(
                name, damaged(old.read(name), chance) if name == victim else old.read(name)
            )
    return stream.getvalue()


def survives(path, load, damage=damaged, rounds=ROUNDS):
    load(path)
    valid, refused = path.read_bytes(), 0
    for seed in range(rounds):
        path.write_bytes(damage(valid, random.Random(seed)))
        try:
            load(path)
        except petri.PetriError:
            refused += 1
    assert refused > rounds / 10


def load_tokens(path):
    attributes = "{id: str, n: int, ok: bool}"
    return net_of(f"places: {{p: {{attributes: {attributes}, tokens: {{file: {path.name}}}}}}}")


def run_expression(path):
    net = petri.NetBuilder()
    for name, value in {"a": 3, "s": "x", "t": [[1], [2]]}.items():
        net.parameter(name, value)
    text = path.read_text("utf-8", "replace")
    net.transition("go").take(net.place("p", tokens=1)).duration(text)
    petri.simulate(net.build(), seed=1, backend="interpreter")


def load_by_pattern(path):
    (table := path.with_name("r.csv")).write_text("type,id,bin\nin,A,STC01-B-012-06-D2\n")
    asrs.load_requests(table, bin_pattern=path.read_text("utf-8", "replace"))


SAMPLES = {
    "requests.csv": (REQUESTS, asrs.load_requests),
    "codes.csv": ("id,from,to,release\nA,IN,1-2-3-1,8:00\nB,2.3.4.B,OUT,\n", asrs.load_requests),
    "stock.csv": ("bin,sku,stored\n1-1-1-1,a,2026-01-02\n1-2-1-2,b,1/13/26\n", asrs.load_stock),
    "sap.txt": (SAP_LIST, asrs.load_requests),
    "night.csv": (NIGHT, asrs.load_requests),
    "packed.csv": (PACKED, asrs.load_requests),
    "bins.csv": (BIN_LIST, partial(asrs.load_stock, mixed_loads="first")),
    "schedule.csv": ("storage,retrieval,storage_bin\n'=1,B,1-2-3-1\n,C,\n", asrs.load_schedule),
    "tokens.csv": ("id,n,ok,at\na,1,yes,2.5\nb,-2,0,\n", load_tokens),
    "pattern.txt": ("ST?{aisle}-{side}-{column:3}-{tier}*{depth}", load_by_pattern),
    "expression.txt": (EXPRESSION, run_expression),
    "warehouse.yaml": (WAREHOUSE, asrs.load_warehouse),
    "net.net": (TINA, petri.load_net),
}


@pytest.mark.wide
@pytest.mark.parametrize("name", SAMPLES)
def test_damaged_text(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    text, load = SAMPLES[name]
    (tmp_path / name).write_text(text, encoding="utf-8")
    survives(tmp_path / name, load)


@pytest.mark.parametrize("extension", ["yaml", "json", "pnml"])
@pytest.mark.parametrize("example", ["job-shop", "production-line"])
def test_damaged_nets(tmp_path, example, extension):
    petri.save_net(petri.load_example(example), path := tmp_path / f"net.{extension}")
    survives(path, petri.load_net, rounds=ROUNDS // 2)


def test_damaged_coloured_nets(tmp_path):
    smallest = min(public_data("corpus/mcc-col").rglob("*.pnml"), key=lambda p: p.stat().st_size)
    (path := tmp_path / "net.pnml").write_bytes(smallest.read_bytes())
    survives(path, petri.load_net, rounds=ROUNDS // 2)


@pytest.mark.parametrize("damage", [damaged, damaged_inside])
def test_damaged_workbooks(tmp_path, damage):
    request = partial(asrs.Request, type="retrieval", sku="a", epoch=datetime(2026, 3, 4))
    asrs.save_requests([request(id="A", due=60, weight=1.5)], path := tmp_path / "r.xlsx")
    survives(path, asrs.load_requests, damage, ROUNDS // 2)


def parts(module, count):
    uses = {f"a{n}": {"module": "m"} for n in range(count)}
    return json.dumps({"modules": {"m": module}, "places": {}, "parts": uses})


def places(place, count):
    return f"places:\n  p: &p {place}\n" + "".join(f"  p{n}: *p\n" for n in range(count))


TOO_MUCH = {
    "more than 5,000,000 lines and commas": ("n.yaml", lambda: "a: [" + "1," * 5_000_001),
    "nested more than 50": ("n.json", lambda: '{"modules": {"a": ' * 400 + "{}" + "}}" * 400),
    "aliases expand": ("n.yaml", lambda: places(f"{{tokens: {'1+' * 4000}1}}", 2000)),
    "integer overflow": ("n.yaml", lambda: places("{tokens: 9**9**9**9}", 0)),
    "stand in strict places": ("n.yaml", lambda: places("{tokens: 1000000, order: strict}", 999)),
    "more than 5,000,000 tokens are listed": (
        "n.yaml",
        lambda: places("{attributes: {x: int}, tokens: {file: t.csv}}", 1000),
    ),
    "written out, the parts have more": (
        "n.json",
        lambda: parts({"parameters": {"a": [1] * 50_000}, "places": {}}, 1000),
    ),
    "more than 2,500,000 lines": ("r.csv", lambda: "type,id\n" + "a\n" * 2_500_000),
    "a cell is too long": ("r.csv", lambda: "type,id\nin," + "a" * 200_000),
}


@pytest.mark.parametrize("message", TOO_MUCH)
def test_past_a_limit(tmp_path, message):
    name, make = TOO_MUCH[message]
    (tmp_path / "t.csv").write_text("x\n" + "1\n" * 5_000)
    (tmp_path / name).write_text(make())
    with pytest.raises(petri.InputError, match=message):
        (asrs.load_requests if name == "r.csv" else petri.load_net)(tmp_path / name)


@pytest.mark.wide
@pytest.mark.parametrize(
    ("name", "load", "limit"),
    [
        ("r.csv", asrs.load_stock, 100),
        ("n.yaml", petri.load_net, 100),
        ("n.pnml", petri.load_net, 250),
    ],
)
def test_a_huge_file_is_not_read_to_its_end(tmp_path, name, load, limit):
    with (tmp_path / name).open("wb") as file:
        file.truncate(limit * 1_000_000 + 1)
    with pytest.raises(petri.InputError, match=f"larger than the limit of {limit} MB"):
        load(tmp_path / name)


@pytest.mark.wide
@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: b" " * 200_000_000, "unpacks to more than 200 MB"),
        (lambda: b'<row r="99999999999"/>', "more than 1,048,576 rows"),
    ],
)
def test_a_workbook_past_a_limit(tmp_path, make, message):
    asrs.save_schedule([("A", "B")], tmp_path / "s.xlsx")
    with (
        zipfile.ZipFile(tmp_path / "s.xlsx") as old,
        zipfile.ZipFile(tmp_path / "t.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in old.namelist():
            head, end, tail = old.read(name).partition(b"</sheetData>")
            new.writestr(name, head + make() + end + tail if end else head)
    with pytest.raises(petri.InputError, match=message):
        asrs.load_schedule(tmp_path / "t.xlsx")


def test_a_large_net_full_of_mistakes_is_not_checked_to_its_end():
    document = net_document(petri.load_net(TWO_MACHINES))
    document["places"] |= {f"place{n}": {} for n in range(2000)}
    document["transitions"] |= {f"t{n}": {"take": "?"} for n in range(2000)}
    with pytest.raises(petri.InputError, match=r"checking stopped after 50 mistakes"):
        petri.Net.model_validate(document)
