"""Requests, stock, schedules and tokens, as people and their systems save them."""

import json
import zipfile
from datetime import date, datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest

import asrs_models as asrs
import petri
from tests.support import TABLE_2, public_data

pytestmark = pytest.mark.filterwarnings("ignore:.*passing over")

HEADER = ["type", "id", "rack", "column", "tier", "depth"]
THREE_AISLES = asrs.Warehouse(aisles=3)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(text, name="r.csv", encoding="utf-8"):
    Path(name).write_bytes(text.encode(encoding))
    return name


def read(text, **options):
    return asrs.load_requests(saved(text), THREE_AISLES, **options)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save("r.xlsx")
    return book


def total_time(command, *words):
    result = command("asrs", *words, "--json")
    assert result.code == 0, result.err
    return json.loads(result.out)["total_time"]


def test_the_messy_files(command):
    folder = public_data("warehouse/messy")
    good = list(folder.glob("ok-*"))
    assert len(good) >= 5
    for path in good:
        assert total_time(command, "solve", path) == pytest.approx(923.1375)
    for name, cause in {
        "day-or-month": "--date-order dmy",
        "numeric-types": "--type storage=CODE",
        "outside-rack": ":4: column 62 is outside",
        "repeated-id": ":5: the id '3' is repeated",
    }.items():
        result = command("asrs", "solve", folder / f"refuse-{name}.csv")
        assert (result.code, cause in result.err) == (2, True)


@pytest.mark.parametrize(
    ("pattern", "code", "expected"),
    [
        (None, "02-014-05-1", (2, 14, 5, 1)),
        (None, "2.14.5.B", (2, 14, 5, 2)),
        ("{rack}-{tier}-{column}-{depth}", "01-02-15-2", (1, 15, 2, 2)),
        ("{aisle}-{side}-{column}-{tier}-{depth}", "C-01-07-02-F", (5, 7, 2, 1)),
        ("STC{aisle}-{side}-{column}-{tier}-D{depth}", "stc03-B-012-06-D2", (6, 12, 6, 2)),
        ("{rack:2}{column:3}{tier:2}{depth:1}", "04012062", (4, 12, 6, 2)),
        ("{rack}{column:03d}{tier:02d}{depth}", "4012062", (4, 12, 6, 2)),
        ("*/{aisle}{side}{column}.{tier}{depth}", "Hall 7/2L30.4b", (3, 30, 4, 2)),
    ],
)
def test_a_bin_as_one_code(pattern, code, expected):
    assert read(f"type,id,Location\nin,A,{code}\n", bin_pattern=pattern)[0].bin == expected
    stock = asrs.load_stock(saved(f"bin,sku\n{code},a\n"), THREE_AISLES, bin_pattern=pattern)
    assert stock[0].bin == expected


@pytest.mark.parametrize(
    "text",
    [
        "type,id,aisle,side,bay,level,depth\nin,A,2,R,7,8,F\nout,B,1,left,9,3,back\n",
        "type,id,aisle,rack,column,tier,depth\nin,A,2,2,7,8,1\nout,B,1,1,9,3,2\n",
        "type,id,aisle,rack,column,tier,depth,location\nin,A,2,4,7,8,1,Ulm\nout,B,1,1,9,3,2,Ulm\n",
        "task_type,task_id,source,target\nputaway,A,IN-1,4-7-8-1\npick,B,1-9-3-2,OUT-1\n",
        "row,order_id,task_id,type,bank,x,y,z\n1,9,A,in,4,7,8,1\n2,9,B,out,1,9,3,2\n",
        "id,from,to\nA,Dock,4-7-8-1\nB,1-9-3-2,Dock\n",
        "Auftragsart;Auftrag;Regal;Spalte;Ebene;Tiefe\nEinlagerung;A;4;7;8;1\nauslagern;B;1;9;3;2\n",
        'sep=|\ntype|id|bin\n "Put-away" |="A"|4-7-8-1\nOUT|\u200bB\u00a0|1-9-3-2\n',
    ],
)
def test_the_ways_to_name_a_bin(text):
    found = [(request.type, request.id, request.bin) for request in read(text)]
    assert found == [("storage", "A", (4, 7, 8, 1)), ("retrieval", "B", (1, 9, 3, 2))]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("type,id,bin\nin,A,STC3-B-1", {}, "must be rack-column-tier-depth, not.*--bin-pattern"),
        ("type,id,bin\nin,A,1-2-99-1", {}, "tier 99 is outside.*--bin-pattern"),
        ("type,id,bin\nin,A,1-2-3", {}, "names no depth, but the racks are double-deep"),
        ("type,id,bin\nin,A,1111", {"bin_pattern": "{rack}{column}{tier}{depth}"}, "not '1111'"),
        ("type,id,aisle,rack,x,y,z\nin,A,3,4,1,1,1", {}, "aisle 3 has no rack 4"),
        ("type,id,rack,side,x,y,z\nin,A,1,R,1,1,1", {}, "rack 1 is not on side 2"),
        ("type,id,rack,x (m),y,z\nin,A,1,4,1,1", {}, "its heading gives a length"),
        ("type,id,bin,due (weeks)\nin,A,1-1-1-1,2", {}, "due has the unit 'weeks'"),
        ("id,source,target\nA,1-1-1-1,1-2-1-1", {}, "one of source and target must be a bin"),
        ("Job,id,bin\nin,A,1-1-1-1", {}, "It has 'Job'.*--column type=HEADING.*--type storage"),
        ("type,id,bin,item,article", {}, "each name the column 'sku'.*--column sku=HEADING"),
        ("type,id,bin,Frist", {"columns": {"due": "Frst"}}, "Did you mean 'Frist'"),
        ('type,id,bin,due\nin,A,1-1-1-1,"1,250"', {}, "thousands or decimals.*--decimal"),
        ("type,id,bin,due\nin,A,1-1-1-1,30.2.2026\nx,B,,", {}, "(?s):2: .*no valid time.*:3: type"),
        ("<html><table>", {}, "a web page"),
        ("", {"columns": {"idd": "Job"}}, "unknown column 'idd'"),
        ("", {"types": {"storage": 1, "retrieval": "1"}}, "cannot mean both"),
        ("", {"bin_pattern": "{rack}-{bay}"}, "unknown part of a bin pattern 'bay'"),
        ("", {"bin_pattern": "{rack}-{tier}"}, "needs {column}"),
        ("", {"encoding": "hex"}, "unknown encoding"),
        ("", {"colums": {}}, "Did you mean 'columns'"),
    ],
)
def test_doubt_is_refused_with_the_way_to_settle_it(text, options, message):
    with pytest.raises(petri.InputError, match=message):
        read(text, **options)


def test_many_rows_with_one_mistake_share_a_message():
    rows = [f"{'in' if n == 5 else 7},{n},1-1-1-{3 if n == 5 else 1}" for n in range(2, 41)]
    with pytest.raises(petri.InputError) as error:
        read("\n".join(["type,id,bin", *rows]))
    first, second = str(error.value).splitlines()
    assert first.startswith("r.csv:2: type") and first.endswith("on lines 3 to 4, 6 to 40.")
    assert second.startswith("r.csv:5: depth 3")


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        (["1,250", "2,5"], {}, [1.25, 2.5]),
        (["1,250", "2.5"], {}, [1250, 2.5]),
        (["1.250", "2,5"], {}, [1250, 2.5]),
        (["1.250", "1.000.000"], {}, [1250, 1e6]),
        (["1.250", "7"], {}, [1.25, 7]),
        (["1.250", "7"], {"decimal": ","}, [1250, 7]),
        (["1,250", "1,00,000"], {"decimal": "."}, [1250, 1e5]),
    ],
)
def test_a_column_or_the_user_settles_the_decimal_mark(cells, options, expected):
    rows = "".join(f"in\t{n}\t1-1-1-1\t{cell}\n" for n, cell in enumerate(cells))
    assert [r.due for r in read(f"type\tid\tbin\tdue\n{rows}", **options)] == expected


def test_units_in_headings_are_converted():
    (request,) = read("type,id,bin,Release (min),due [h],Weight (t)\nin,A,1-1-1-1,2,1.5,0.25")
    assert (request.release, request.due, request.weight) == (120, 5400, 250)


def test_what_may_be_misread_gets_a_note():
    with pytest.warns(UserWarning, match="r.csv:3: passing over a row of totals"):
        assert len(read("type,id,bin,weight\nin,A,1-1-1-1,5\nTotal,,,5\n")) == 1
    with pytest.warns(UserWarning, match="a spreadsheet's day numbers"):
        read("type,id,bin,release,due\nin,A,1-1-1-1,46085.25,46085.5\n")


@pytest.mark.parametrize(
    ("encoding", "sku"),
    [("cp1252", "Niño 5°C"), ("cp1251", "Болт"), ("gbk", "螺丝"), ("cp932", "段ボール箱")],
)
@pytest.mark.parametrize("rows_before", [0, 10_000])
def test_a_code_page_is_guessed_from_one_word(encoding, sku, rows_before):
    text = "type,id,sku\n" + ",,          \n" * rows_before + f"out,A,{sku}\n"
    with pytest.warns(UserWarning, match="--encoding"):
        assert asrs.load_requests(saved(text, encoding=encoding))[0].sku == sku


def test_a_known_word_or_the_user_settles_the_encoding():
    path = saved("type,id,sku\n出庫,甲,箱\n", encoding="big5")
    assert asrs.load_requests(path)[0].id == "甲"
    for encoding in ("cp1250", "utf-8"):
        path = saved("type,id,sku\nout,A,Łódź\n", encoding=encoding)
        assert asrs.load_requests(path, encoding="cp1250")[0].sku == "Łódź"


def test_an_accent_has_one_form():
    assert read("type,id,sku\nout,A,Mu\u0308sli")[0].sku == "M\u00fcsli"


def test_the_stock_may_say_when_each_load_was_stored():
    text = "bin,Stored at\n1-1-1-1,03/04/2026\n1-2-1-1,05/04/2026\n1-3-1-1,\n"
    stock = asrs.load_stock(saved(text), date_order="dmy")
    assert [load.age for load in stock] == [2 * 86_400, 0, None]
    with pytest.raises(petri.InputError, match="stored must be a date"):
        asrs.load_stock(saved("bin,stored\n1-1-1-1,46085\n"))


def test_options_on_the_command_line_reach_every_table(command):
    saved("Code,Job,Ort\n2,A,4.10.1.F\n1,B,4.20.2.F\n")
    saved("Wo,sku\n4.20.2.F,a\n", "stock.csv")
    saved("Rein,Raus,storage_bin\nA,B,4.10.1.F\n", "own.csv")
    words = (
        *("r.csv", "--stock", "stock.csv", "--bin-pattern", "{tier}.{column}.{rack}.{depth}"),
        *("--column", "type=Code", "--column", "id=Job", "--column", "stock:bin=Wo"),
        *("--column", "bin=Ort", "--type", "storage=2,3", "--type", "retrieval=1"),
        *("--column", "storage=Rein", "--column", "retrieval=Raus"),
    )
    # Up 4 tiers and back down, 10 columns between the bins, and two forks.
    expected = pytest.approx(2 * 4 * 1.32 / 0.9 + 10 * 1.15 / 4 + 2 * 0.75)
    assert total_time(command, "solve", *words, "-o", "s.xlsx") == expected
    assert total_time(command, "evaluate", *words, "--schedule", "own.csv") == expected
    assert total_time(command, "evaluate", *words[:-4], "--schedule", "s.xlsx") == expected
    for others in (["compare", "--methods", "fcfs"], ["simulate", "--policy", "fcfs"], ["net"]):
        assert command("asrs", *others, *words).code == 0
    assert "write it as NAME=HEADING" in command("asrs", "solve", TABLE_2, "--column", "id").err


def test_a_workbook_as_people_make_it():
    start = datetime(2026, 3, 4, 8)
    rows = [
        ["Orders, week 10"],
        [],
        [None, "Type", "ID", "Bin", "Release", "Due", "Weight"],
        [None, "in", 7, 1039121, start, start + timedelta(minutes=5), 1.125],
        [None, None, 8.0, "2-14-5-1", None, date(2026, 3, 5), "2,5"],
    ]
    book = workbook(Notes=[["Read me"]], Old=[HEADER], Week=rows)
    book["Old"].sheet_state = "hidden"
    sheet = book["Week"]
    for cells in ("A1:G1", "B4:B5", "E4:E5"):
        sheet.merge_cells(cells)
    sheet["C4"].number_format, sheet["D4"].number_format = "000", r"00\-000\-00\-0"
    book.save("r.xlsx")
    with pytest.warns(UserWarning, match="on line 5, is read as the end of that day"):
        requests = asrs.load_requests("r.xlsx")
    found = [(r.type, r.id, r.bin, r.due, r.weight, r.epoch) for r in requests]
    assert found == [
        ("storage", "007", (1, 39, 12, 1), 300, 1.125, start),
        ("storage", "8", (2, 14, 5, 1), 40 * 3600, 2.5, start),
    ]


@pytest.mark.parametrize(
    ("release", "due", "expected"),
    [(time(8), time(8, 1, 30), (0, 90)), (timedelta(minutes=1), timedelta(hours=25), (60, 90_000))],
)
def test_times_and_durations_in_a_workbook(release, due, expected):
    workbook(Sheet=[[*HEADER, "release", "due"], ["in", "A", 1, 1, 1, 1, release, due]])
    assert [(r.release, r.due) for r in asrs.load_requests("r.xlsx")] == [expected]


def test_the_choice_of_a_sheet(command):
    monday, tuesday = ([HEADER, ["in", name, 1, 1, 1, 1]] for name in "AB")
    workbook(Monday=monday, Tuesday=tuesday, Stock=[HEADER[2:], [2, 3, 4, 1]])
    assert "'Tuesday' each have the columns. Choose one with --sheet NAME" in (
        command("asrs", "solve", "r.xlsx").err
    )
    assert "Did you mean 'Monday'" in command("asrs", "solve", "r.xlsx", "--sheet", "Mondy").err
    assert asrs.load_requests("r.xlsx", sheet="tuesday")[0].id == "B"
    assert asrs.load_stock("r.xlsx")[0].bin == (2, 3, 4, 1)


def test_a_formula_counts_by_its_stored_value():
    dues = ("=60*2", '=""')
    rows = [[*HEADER, "due"], *(["in", n, 1, 1, 1, 1, due] for n, due in enumerate(dues))]
    workbook(Sheet=rows)
    with pytest.raises(petri.InputError, match=r"(?s):2: due is a formula with no stored.*:3: due"):
        asrs.load_requests("r.xlsx")
    with zipfile.ZipFile("r.xlsx") as old, zipfile.ZipFile("s.xlsx", "w") as new:
        for name in old.namelist():
            data = old.read(name).replace(b"60*2</f><v>", b"60*2</f><v>120")
            new.writestr(name, data.replace(b'"G3"><f>', b'"G3" t="str"><f>'))
    assert [request.due for request in asrs.load_requests("s.xlsx")] == [120, None]
    workbook(Sheet=[HEADER, ["in", "#N/A", 1, 1, 1, 1]])
    with pytest.raises(petri.InputError, match="id holds the error #N/A"):
        asrs.load_requests("r.xlsx")


def test_other_spreadsheet_formats_are_named(tmp_path):
    (tmp_path / "r.xls").write_bytes(bytes.fromhex("d0cf11e0a1b11ae1"))
    with zipfile.ZipFile("r.ods", "w") as archive:
        archive.writestr("content.xml", "")
    for name, kind in (("r.xls", "an old .xls workbook"), ("r.ods", "an OpenDocument")):
        with pytest.raises(petri.InputError, match=f"{kind}.*as .xlsx or CSV"):
            asrs.load_requests(name)


def test_tokens_from_a_workbook():
    workbook(A=[["Job", "ok"], ["a", False]], B=[["Job", "ok", "at"], [7, True, 1.125]])
    text = "places: {p: {attributes: {id: str, ok: bool}, tokens: {file: r.xlsx, %s}}}"
    net = petri.load_net(saved(text % "sheet: B, columns: {id: Job}", "n.yaml"))
    assert net.places["p"].tokens == ({"id": "7", "ok": True, "at": 1.125},)
    assert type(net.places["p"].tokens[0]["id"]) is str
    for keys, message in {
        "columns: {id: Job}": "Choose one with sheet: NAME beside 'file'",
        "shet: B": "Did you mean 'sheet'",
        "columns: {ids: Job}": "no attribute 'ids'",
        "decimal: 5": "decimal must be",
    }.items():
        with pytest.raises(petri.InputError, match=message):
            petri.load_net(saved(text % keys, "n.yaml"))
