"""Tables as warehouse systems, SAP, Odoo, Excel and SQL shells export them."""

import json
import warnings
from datetime import date, datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest

import asrs_models as asrs
import petri
from tests.support import DATA, net_of

EXPORTS = DATA / "exports"
HOUR, DAY = 3600, 86_400


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("single.yaml").write_text("preset: pallet\nrack: {depth: 1}\n")


def noted(load, *arguments, **options):
    """What is loaded, and all its notes as one text."""
    with warnings.catch_warnings(record=True, action="always") as notes:
        loaded = load(*arguments, **options)
    return loaded, "\n".join(str(note.message) for note in notes)


def saved(table):
    """Text as it is, or rows as a workbook. A cell may be a value with its number format."""
    if isinstance(table, str):
        Path("t.csv").write_text(table, encoding="utf-8")
        return "t.csv"
    book = openpyxl.Workbook()
    for line, row in enumerate(table, start=1):
        for position, given in enumerate(row, start=1):
            value, *number_format = given if isinstance(given, tuple) else [given]
            cell = book.active.cell(line, position, value)
            if number_format:
                cell.number_format = number_format[0]
    book.save("t.xlsx")
    return "t.xlsx"


def requests(headings, *rows, **options):
    """Retrievals that have these columns beside type, id and bin. Lists go into a workbook."""
    if isinstance(headings, str):
        lines = [f"out,R{n},1-1-1-1,{row}\n" for n, row in enumerate(rows)]
        table = f"type,id,bin,{headings}\n" + "".join(lines)
    else:
        lines = [["out", f"R{n}", "1-1-1-1", *row] for n, row in enumerate(rows)]
        table = [["type", "id", "bin", *headings], *lines]
    return noted(asrs.load_requests, saved(table), **options)


def stock(table, **options):
    return noted(asrs.load_stock, saved(table), **options)


def solve(command, name, *words):
    result = command("asrs", "solve", EXPORTS / name, *words, "--json")
    assert result.code == 0, result.err
    return json.loads(result.out), result.err


# Times of day


def test_a_night_shift(command):
    result, notes = solve(command, "night-shift.csv", "--method", "fcfs")
    assert (result["makespan"], result["tardiness"]) == (pytest.approx(252.48, abs=0.01), 0)
    assert "pass midnight" in notes and "--day-start 00:00" in notes
    result, _ = solve(command, "night-shift.csv", "--method", "fcfs", "--day-start", "00:00")
    assert result["makespan"] == pytest.approx(86_172, abs=1)


def test_time_cells_past_midnight():
    found, notes = noted(asrs.load_requests, EXPORTS / "midnight.xlsx")
    assert [(r.release, r.due) for r in found] == [(30 * n, 30 * n + 120) for n in range(5)]
    assert "pass midnight" in notes


@pytest.mark.parametrize(
    ("times", "hours", "note"),
    [
        ("22:00 23:00 01:00 05:00", [0, 1, 3, 7], "next day's on lines 4 to 5"),
        ("01:00 22:00 00:00 23:00", [3, 0, 2, 1], "pass midnight, and"),
        ("00:00 01:00 22:00 23:00", [2, 3, 0, 1], "pass midnight, and"),
        ("02:00 00:00 22:00", [4, 2, 0], "pass midnight, and"),
        ("22:00 06:00", [0, 8], "pass midnight, and"),
        ("06:00 14:00 23:00 01:00 05:30", [0, 8, 17, 19, 23.5], "pass midnight, and"),
        ("06:00 10:00 14:00 18:00 22:00 02:00", [0, 4, 8, 12, 16, 20], "pass midnight, and"),
        ("06:00 14:00 22:00 05:00", [1, 9, 17, 0], "give --day-start 06:00"),
        ("0800 0930 1400", [0, 1.5, 6], "0800 are read as times of day"),
        ("230000 233000 010000", [0, 0.5, 2], "pass midnight, and"),
        ("23:00 24:00 25:30", [0, 1, 2.5], "pass midnight, and"),
        ("11:00pm 12:30am", [0, 1.5], "pass midnight, and"),
        ("06:00 14:00 22:00", [0, 8, 16], ""),
        ("22:00 14:00 06:00", [16, 8, 0], ""),
        ("00:30 12:00 23:30", [0, 11.5, 23], ""),
        ("15:00 08:00", [7, 0], ""),
        ("06:00 13:00 21:00 07:00 14:00 22:00", [0, 7, 15, 1, 8, 16], ""),
        ("06:00 22:00", [0, 16], "If they pass midnight, give --day-start 22:00"),
        ("01:00 12:00 23:30 00:30 12:00", [0.5, 11.5, 23, 0, 11.5], "line 5 begins another day"),
    ],
)
def test_releases_as_times_of_day(times, hours, note):
    found, notes = requests("release", *times.split())
    assert [request.release / HOUR for request in found] == hours
    assert note in notes if note else not notes


@pytest.mark.parametrize(
    ("rows", "options", "hours", "note"),
    [
        (["23:00,01:00"], {}, [2], "after the next midnight"),
        (["18:00,06:00"], {}, [12], "after the next midnight"),
        (["00:30,23:30"], {}, [23], ""),
        (["08:00,07:30"], {}, [-0.5], ""),
        (["16:00,08:00"], {}, [-8], "before the release, on line 2. If it is not, give --day"),
        (["16:00,08:00"], {"day_start": "12:00"}, [16], ""),
        (["05:00,07:00"], {"day_start": "06:00"}, [2], "after the next midnight"),
        (["23:00,23:30", "00:30,23:30", "01:00,02:00"], {}, [0.5, 0.5, 3], "release, on line 3"),
        (["2026-03-04 23:00,01:00", "2026-03-06 08:00,09:00"], {}, [2, 34], "next midnight"),
    ],
)
def test_a_due_time_of_day_follows_its_release(rows, options, hours, note):
    found, notes = requests("release,due", *rows, **options)
    assert [request.due / HOUR for request in found] == hours
    assert note in notes if note else not notes


# Dates and times in two columns, and packed stamps


def test_a_date_and_a_time_in_two_columns():
    found, notes = noted(asrs.load_requests, EXPORTS / "split-date-time.csv")
    assert [(r.release, r.due) for r in found] == [(0, 40 * HOUR), (27_000, 40 * HOUR)]
    assert "passing over" not in notes


@pytest.mark.parametrize(
    "headings",
    [
        "Created,Time,Due,Time",
        "Created,Time,Due,Time.1",
        "Created on,Created at,Due date,Due time",
        "Release date,Release time,Deadline,Deadline time",
        "release_date,release_time,due_date,due_time",
        "Creation date,Creation time,Due on,Due at",
        "Date,Time,Due date,Time",
        "Date,Release,Due date,Due",
        "Datum,Uhrzeit,Termin,Uhrzeit",
        "Erstellt am,Erstellt um,Fällig am,Fällig um",
        "创建日期,创建时间,截止日期,截止时间",
    ],
)
def test_the_headings_of_a_date_and_its_time(headings):
    rows = ("14.03.2026,23:00:00,15.03.2026,01:00:00", "15.03.2026,06:30:00,16.03.2026,00:00:00")
    found, notes = requests(headings, *rows)
    assert [(r.release / HOUR, r.due / HOUR) for r in found] == [(0, 2), (7.5, 25)]
    assert found[0].epoch == datetime(2026, 3, 14, 23)
    assert "passing over" not in notes


@pytest.mark.parametrize(
    ("headings", "first", "second"),
    [
        ("Release time,Release date", "08:00,2026-03-14", "15:30,2026-03-15"),
        ("Created,Time", "20260314,080000", "20260315,153000"),
        ("Created,Time", "20260314,0800", "20260315,1530"),
        ("Created on,Created at", "20260314,80000", "20260315,153000"),
        ("Created,Time", "3/14/2026,8:00 AM", "3/15/2026,3:30 PM"),
        ("Created,Time", "2026-03-14 00:00:00,08:00", "2026-03-15 00:00:00,1899-12-30 15:30"),
        ("Date,sku,Time", "2026-03-14,a,08:00", "2026-03-15,a,15:30"),
        (["Created", "Time"], [date(2026, 3, 14), time(8)], [datetime(2026, 3, 15), time(15, 30)]),
        (["Created", "Time"], [20260314, 80000], [20260315, 153000]),
        (["Created", "Time"], [20260314, timedelta(hours=8)], [20260315, 15.5 / 24]),
        ("created", "20260314080000", "20260315153000"),
        ("created", "202603140800", "202603151530"),
        ("created", "20260314T0800", "20260315_153000"),
        ("created", "20260314-080000", "20260315153000.0000000"),
        (["created"], [20260314080000], [202603151530]),
    ],
)
def test_the_spellings_of_a_moment(headings, first, second):
    found, notes = requests(headings, first, second)
    assert (found[0].epoch, found[1].release) == (datetime(2026, 3, 14, 8), DAY + 27_000)
    assert not notes or "reading 'Date' as the column 'release'" in notes


def test_the_user_names_or_declines_a_column_of_times():
    rows = ("2026-03-14,a,08:00", "2026-03-14,a,09:00")
    found, notes = requests("Created,sku,Hour", *rows)
    assert (found[1].release, "passing over 'Hour'" in notes) == (0, True)
    assert (
        requests("Created,sku,Hour", *rows, columns={"release_time": "Hour"})[0][1].release == HOUR
    )
    found, notes = requests("Created,Time", "2026-03-14,08:00", columns={"release_time": ""})
    assert (found[0].epoch, "passing over 'Time'" in notes) == (datetime(2026, 3, 14), True)


def test_a_time_before_its_date_gets_a_note():
    found, notes = requests("Time,Created", "08:00,2026-03-14")
    assert (found[0].epoch.hour, "'Time' as the time of 'Created'" in notes) == (8, True)
    found, notes = requests("Due,Time,Created", "2026-03-14,08:00,2026-03-14")
    assert (found[0].due, "not as the time of 'Created'" in notes) == (8 * HOUR, True)


def test_a_date_that_starts_no_clock_is_only_named():
    found, notes = requests("Date,release", "2026-03-14,1200", "2026-03-15,1530")
    assert [request.release for request in found] == [1200, 1530]
    assert "passing over 'Date'" in notes
    found, notes = requests("Date,Due by", "03/04/2026,05/04/2026")
    assert (found[0].due, "passing over 'Date', 'Due by'" in notes) == (None, True)


def test_a_stock_with_dates_and_times():
    text = "bin,GR date,Time\n1-1-1-1,20260314,230000\n1-2-1-1,20260315,010000\n1-3-1-1,00000000,0"
    loads, notes = stock(text)
    assert ([load.age for load in loads], notes) == ([2 * HOUR, 0, None], "")
    loads, _ = stock("bin,stored\n1-1-1-1,23:00\n1-2-1-1,01:00\n")
    assert [load.age for load in loads] == [2 * HOUR, 0]
    loads, _ = stock("bin,age\n1-1-1-1,36:30\n1-2-1-1,20260304\n")
    assert [load.age for load in loads] == [36.5 * HOUR, 20_260_304]


def test_packed_stamps():
    found, notes = noted(asrs.load_requests, EXPORTS / "packed-stamps.csv")
    assert ([r.release for r in found], notes) == ([0, 10], "")
    found, notes = requests("release", "20260228", "20260301")
    assert (found[1].release, "are read as dates" in notes) == (DAY, True)


@pytest.mark.parametrize(
    ("heading", "numbers", "note"),
    [
        ("release", [0, 80000, 153000], ""),
        ("release", [1000, 1200, 1530], ""),
        ("release", [80000, 83000, 103000], "as in 'release (hhmmss)'"),
        ("release", [86280, 86340, 60, 120], "seem to pass midnight"),
        ("release", [45000, 86280, 60, 65000, 20000], ""),
        ("release", [0, 5, 600, 20260304, 20270000], ""),
        ("release (s)", [20260304, 20260305], ""),
        ("release", [20260304, 20260399], "20260304 is read as seconds"),
        ("release", [1772611200, 1772611260], "decades"),
    ],
)
def test_seconds_stay_seconds(heading, numbers, note):
    found, notes = requests(heading, *numbers)
    assert [request.release for request in found] == numbers
    assert note in notes if note else not notes


def test_seconds_that_are_padded_with_zeros_stay_seconds():
    found, notes = requests("release", "0000", "0030", "0100")
    assert ([r.release for r in found], "read as seconds" in notes) == ([0, 30, 100], True)
    assert requests("release,Time unit", "0800,min")[0][0].release == 800 * 60
    assert requests("release (s)", "0800", "0930") == requests("release", 800, 930)


@pytest.mark.parametrize(
    ("heading", "cells", "seconds"),
    [
        ("release (hhmm)", [800, 1030], [0, 9000]),
        ("release [HHMMSS]", [80000, 103015], [0, 9015]),
        ("release (hh:mm)", ["8:00", "10:30"], [0, 9000]),
        ("release (mm:ss)", ["0:30", "75:10.5"], [30, 4510.5]),
        ("release (min)", ["0:30", 2], [30, 120]),
    ],
)
def test_a_heading_gives_the_form_of_a_time(heading, cells, seconds):
    found, notes = requests(heading, *cells)
    assert ([request.release for request in found], notes) == (seconds, "")


def test_a_workbooks_durations_that_seem_to_pass_midnight_get_a_note():
    _, notes = requests(["release"], [timedelta(hours=23.9)], [timedelta(minutes=2)])
    assert "seem to pass midnight" in notes


@pytest.mark.parametrize("none", ["1900-01-01", "1970-01-01 01:00", "0001-01-01", "30.12.1899"])
def test_a_placeholder_is_no_date(none):
    found, notes = requests("release,due", f"2026-03-04 08:00,{none}", f"{none},2026-03-04 09:00")
    assert [(r.release, r.due) for r in found] == [(0, None), (0, HOUR)]
    assert "on lines 2 to 3, is read as none" in notes
    loads, _ = stock(f"bin,stored\n1-1-1-1,2026-03-04\n1-2-1-1,{none}\n1-3-1-1,2026-03-05")
    assert [load.age for load in loads] == [DAY, None, 0]


def test_stamps_may_all_be_of_1970_but_not_years_apart():
    found, notes = requests("release", "1970-12-31 23:00", "1971-01-01 00:00")
    assert (found[1].release, notes) == (HOUR, "")
    found, notes = requests("release,due", "2026-03-04 08:00,31.12.9999")
    assert (found[0].due > 7000 * 365 * DAY, notes) == (True, "")
    assert requests("release", "2026-03-04 08:00", "31.12.9999")[0][1].release == 0
    _, notes = requests("release", "2026-03-04 08:00", "2062-03-04 08:00", "2026-03-05 08:00")
    assert "lines 4 and 3, which are more than a year apart" in notes


def test_an_unknown_column_of_times_is_offered():
    rows = ("20260304,080000", "20260304,093000")
    _, notes = requests("ERDAT,ERZET", *rows, columns={"release": "ERDAT"})
    assert "'ERZET' may be the time of day of release. If it is, add --column release_time" in notes
    found, _ = requests("ERDAT,ERZET", *rows, columns={"release": "ERDAT", "release_time": "ERZET"})
    assert found[1].release == 1.5 * HOUR


def test_a_due_date_with_no_time_is_the_end_of_that_day(command):
    result, notes = solve(command, "due-day.csv")
    assert (result["tardiness"], "the end of that day" in notes) == (0, True)
    eight = datetime(2026, 3, 4, 8)
    dues = (date(2026, 3, 4), (datetime(2026, 3, 4), "dd.mm.yyyy"), 20260304, "4.3.2026 24:00")
    found, notes = requests(["release", "due"], *([eight, due] for due in dues))
    assert ({r.due for r in found}, "on lines 2 to 4, is" in notes) == ({16 * HOUR}, True)
    found, notes = requests(
        ["release", "due"], [eight, datetime(2026, 3, 5)], [eight, "00.00.0000"]
    )
    assert ([r.due for r in found], notes) == ([16 * HOUR, None], "")
    found, notes = requests("release,due", "2026-03-04 08:00,2026-03-04 00:00:00")
    assert (found[0].due, "write the date alone" in notes) == (-8 * HOUR, True)
    asrs.save_requests(requests("release,due", "2026-03-04 08:00,31.12.9999")[0], "never.csv")


# Units


def test_a_weight_in_grams(command):
    result, notes = solve(command, "weight-unit.csv", "--warehouse", "mini-load")
    assert (result["energy"]["kwh"], notes) == (pytest.approx(0.0111, abs=5e-5), "")


def test_a_unit_in_a_cells_format():
    found, notes = noted(asrs.load_requests, EXPORTS / "tonnes.xlsx")
    assert ({request.weight for request in found}, notes) == ({500}, "")


@pytest.mark.parametrize(
    ("headings", "row", "kg", "note"),
    [
        ("Weight,Weight Unit", "2,TO", 2000, ""),
        ("Gewichtseinheit,Gewicht", "LB,100", 45.359237, ""),
        ("Weight,UoM", "500,G", 0.5, ""),
        ("Weight (kg),WUn", "500,KG", 500, ""),
        ("Quantity,UoM,Weight,UoM", "3,KG,500,G", 0.5, "passing over 'Quantity', 'UoM'"),
        ("Weight,Quantity,UoM", "500,3,G", 500, "passing over 'Quantity', 'UoM'"),
        ("Quantity,Weight,UoM", "3,500,PC", 500, "passing over 'Quantity', 'UoM'"),
        ("Quantity,Weight,UoM", "3,500,G", 0.5, "reading 'UoM' as the unit of 'Weight'"),
        ("Unit,sku,Weight", "g,a,500", 0.5, "reading 'Unit' as the unit of 'Weight'"),
        ("weight_lbs", "100", 45.359237, "the numbers under 'weight_lbs' as 'lbs'"),
        ("Gewicht in t", "0.5", 500, "as 't'"),
        ("massKg", "500", 500, ""),
        ("Weight gr", "500", None, "passing over 'Weight gr'"),
        ("Weight min", "500", None, "passing over 'Weight min'"),
        ("Weight", "0.5 t", 500, ""),
        ("Weight", '"1.250,5kg"', 1250.5, ""),
        (["Weight"], [(250, r"0\ \g")], 0.25, ""),
        (["Weight"], [(1500, '0.0,"t"')], 1500, ""),
        (["Weight"], [(2, '[Blue]#,##0.00_)"to";[Red]-0')], 2000, ""),
        (["Weight"], [(1500, "_-* #,##0.00\\ _€_-;\\-* #,##0.00")], 1500, ""),
        ("Weight", "25000", 25_000, "25,000 kg, on line 2, is more than a crane"),
    ],
)
def test_the_unit_of_a_weight(headings, row, kg, note):
    (request,), notes = requests(headings, row)
    assert request.weight == pytest.approx(kg)
    assert note in notes if note else not notes


def test_a_unit_at_the_end_of_a_heading():
    assert requests("release_min,Due in h", "2,1.5")[0] == requests("release,due", "120,5400")[0]
    assert stock("bin,age_days\n1-1-1-1,2")[0][0].age == 2 * DAY
    (request,), _ = requests("GrossWeightG", 500, columns={"weight": "GrossWeightG"})
    assert request.weight == 0.5
    assert requests("G", 500, columns={"weight": "G"}) == requests("weight", 500)
    (request,), notes = requests("Load tons", 2, columns={"weight": "Load tons"})
    assert (request.weight, "put that in brackets" in notes) == (2, True)
    (request,), notes = requests("release,due_days", "2026-03-04 08:00,3")
    assert (request.due, "passing over 'due_days'" in notes) == (None, True)
    found, _ = requests("Start day", 20260228, 20260301, columns={"release": "Start day"})
    assert found[1].release == DAY


def test_the_units_of_times_and_of_a_stock():
    assert requests("release,due,Time unit", "2,3,min")[0][0].due == 180
    assert requests("release,due", "90 s,1.5h")[0][0].due == 5400
    assert requests(["due"], [(5, '0" min"')])[0][0].due == 300
    assert requests(["due (h)"], [timedelta(hours=2)])[0][0].due == 2 * HOUR
    assert [r.weight for r in requests("weight", '"1,250 t"', '"0,5 t"')[0]] == [1250, 500]
    assert "line 3 has no unit, unlike others" in requests("weight", "0.5 t", "0.75")[1]
    loads, notes = stock("bin,weight,UoM,age\n1-1-1-1,2,TO,2 d\n1-2-1-1,20,TO,\n")
    assert [(load.weight, load.age) for load in loads] == [(2000, 2 * DAY), (20_000, None)]
    assert "on line 3, is more than a crane" in notes


@pytest.mark.parametrize(
    ("headings", "rows", "message"),
    [
        ("Weight (kg),Weight unit", ["5,G"], "two units, 'G' and 'kg'"),
        ("Weight,Weight unit", ["5,G", "5,"], ":3: weight has no unit"),
        ("Weight,UoM", ["5,KG", "5,stone"], ":3: weight has the unit 'stone'"),
        ("Weight", ["5 m"], "a unit of length"),
        (["Weight"], [[(5, '0" pcs"')]], "the unit 'pcs'"),
        ("Created,Time", ["2026-03-14,08:00", "2026-03-14,noon"], ":3: the time of release"),
        ("Created,Time", ["2026-03-14,08:00", ",09:00"], ":3: release has the time '09:00', but"),
        ("Created,Time", ["2026-03-14,08:00", "2026-03-14 07:00,09:00"], ":3: .*a date alone"),
        ("Due date,Due time", ["2026-03-14,2026-03-15"], "each name the column 'due'"),
        ("weight_lbs", ["5", "n/a"], ":3: weight must be a number"),
        ("release (hhmm)", ["0875"], "no time of day in the form hhmm"),
        ("release,due", ["2026-03-14 08:00,60"], "due has a number of seconds, but release has"),
        ("release", ["20260231080000"], "no valid time stamp"),
        ("release", ["2026-03-14 24:01"], "no valid time stamp"),
    ],
)
def test_cells_that_contradict_each_other_are_refused(headings, rows, message):
    with pytest.raises(petri.InputError, match=message):
        requests(headings, *rows)


# Stock


def test_a_list_of_bins(command):
    result, notes = solve(command, "bin-list-orders.csv", "--stock", EXPORTS / "bin-list-stock.csv")
    assert (result["served"], result["relocations"]) == (2, 0)
    assert result["total_time"] == pytest.approx(10.72, abs=0.01)
    assert "the empty bins on lines 2, 4 to 5" in notes


@pytest.mark.parametrize(
    ("headings", "load", "empty"),
    [
        ("material", "a", "<< empty >>"),
        ("material", "", "LEER"),
        ("material", "-", "(vide)"),
        ("material,Menge", "a,1", 'a,"0,000"'),
        ("material,Qty", ",4 PC", "a,0 PC"),
        ("material,Qty", "a,4", ","),
        ("material,Qty", ",1e-3", "a,0.0E+00"),
        ("material,Qty", ",\uff14", "a,\uff10"),
        ("material,Qty", "empty,10", "empty,"),
        ("material,Available stock,Total stock", "a,0,5", "a,0,0"),
        ("material,Available stock", "a,0", ",0"),
        ("material,Total qty", "a,1", "a,0"),
        ("material,weight", ",250", ",0"),
        ("material,weight", "a,0", "NULL,0.0"),
        ("material,Status", "a,free", ",free"),
        ("material,Status", ",blocked", "-,Empty"),
        ("material,Empty indicator", ",", ",X"),
        ("Occupied", "yes", "no"),
    ],
)
def test_empty_bins_are_no_loads(headings, load, empty):
    loads, notes = stock(f"bin,{headings}\n1-1-1-1,{load}\n1-2-1-1,{empty}\n")
    assert [found.bin for found in loads] == [(1, 1, 1, 1)]
    assert "the empty bins on line 3" in notes


def test_a_bin_with_no_sku_holds_a_load():
    for text in ("bin\n1-1-1-1", "bin,sku\n1-1-1-1,", "bin,sku,quantity\n1-1-1-1,,"):
        assert stock(text) == ([asrs.Load(rack=1, column=1, tier=1, depth=1)], "")
    assert stock("bin,weight\n1-1-1-1,0")[0][0].weight == 0
    with pytest.raises(petri.InputError, match="no sku, and the quantity is '#DIV/0!'"):
        stock("bin,sku,quantity\n1-1-1-1,,#DIV/0!")
    pallet = [asrs.Load(rack=1, column=1, tier=1, depth=1, sku="empty")]
    asrs.save_stock(pallet, "s.csv")
    loads, notes = noted(asrs.load_stock, "s.csv")
    assert (loads, "give it a quantity of 0" in notes) == (pallet, True)


@pytest.mark.parametrize("sku", ["-", "NULL", "n/a", "none"])
def test_a_sku_that_names_nothing_is_a_load_with_a_note(sku):
    loads, notes = stock(f"bin,sku,Anz\n1-1-1-1,{sku},0")
    assert (len(loads), "give it a quantity of 0" in notes) == (1, True)
    assert "or 'quantity', say so with --column" in notes


def test_a_mixed_pallet(command):
    orders = saved("type,id,bin,sku\nout,A,1-1-1-2,nuts\n")
    words = ("asrs", "solve", orders, "--stock", EXPORTS / "mixed-pallet-stock.csv", "--json")
    refused = command(*words)
    assert (refused.code, "one load, give --mixed-loads first" in refused.err) == (2, True)
    assert json.loads(command(*words, "--mixed-loads", "unnamed").out)["served"] == 1
    text = "bin,sku,weight,age\n1-1-1-2,a,5,10\n1-2-1-2,c,,\n1-1-1-2,b,7,60\n1-2-1-2,c,,\n"
    for rule, sku in {"first": "a", "unnamed": None}.items():
        loads, _ = stock(text, mixed_loads=rule)
        assert [(x.sku, x.weight, x.age) for x in loads] == [(sku, 12, 60), ("c", None, None)]


# Ruled lists


def test_a_list_from_sap(command):
    columns = ("--column", "id=TO Number", "--column", "target=Dest. Bin", "--column", "type=")
    result, notes = solve(command, "sap-list.txt", "--warehouse", "single.yaml", *columns)
    assert result["total_time"] == pytest.approx(51.43, abs=0.01)
    assert "passing over 'Typ', 'Typ'" in notes


RULED = {
    "markdown": "# Orders\n\n| type | id | bin | sku |\n|:--|-:|:-:|-|\n"
    "| in | A | 1-2-3-1 | |\n| out | B | 2-3-4-1 | x |\n\nThat is all.\n",
    "psql": " type | id | bin | sku\n------+----+-----+----\n"
    " in | A | 1-2-3-1 |\n out | B | 2-3-4-1 | x\n(2 rows)\n",
    "mysql": "+----+----+\n| type | id | bin | sku |\n+----+----+\n| in | A | 1-2-3-1 | NULL |\n"
    "| out | B | 2-3-4-1 | x |\n+----+----+\n2 rows in set (0.00 sec)\n",
    "sqlcmd": "type,id,bin,sku\n----,--,---,---\nin,A,1-2-3-1,NULL\nout,B,2-3-4-1,x\n\n"
    "(2 rows affected)\n",
    "frame": "-----\n|type|id|bin|sku|\n|in|A|1-2-3-1||\n|out|B|2-3-4-1|x|\n-----\n",
    "box": "┌───┬───┐\n│ type │ id │ bin │ sku │\n├───┼───┤\n│ in │ A │ 1-2-3-1 │ │\n"
    "│ out │ B │ 2-3-4-1 │ x │\n└───┴───┘\n",
    "pages": "14.03.2026  Orders, all; open  1\n-----\n|type|id|bin|sku|\n|-----|\n"
    "|in|A|1-2-3-1| |\n-----\n\f14.03.2026  Orders, all; open  2\n-----\n|Aisle 1|\n"
    "|type|id|bin|sku|\n|-----|\n|out|B|2-3-4-1|x|\n|*| | |2|\n-----\n",
}


@pytest.mark.parametrize("kind", RULED)
def test_ruled_lists(kind):
    found, notes = noted(asrs.load_requests, saved(RULED[kind]))
    assert [(r.id, r.bin, r.sku) for r in found] == [
        ("A", (1, 2, 3, 1), None),
        ("B", (2, 3, 4, 1), "x"),
    ]
    assert ("the text on line 9" in notes and "totals" in notes) if kind == "pages" else not notes


def test_a_bar_within_a_ruled_cell_is_refused():
    with pytest.raises(
        petri.InputError, match=":3: the row has 5 separators, but the header has 4"
    ):
        asrs.load_requests(saved("|type|id|sku|\n|---|\n|out|A|a|b|\n"))


# Ids, types and moves


def test_rows_with_no_ids_are_numbered(command):
    solved, notes = solve(command, "no-ids.csv", "-o", "s.csv")
    assert "numbered from 1" in notes
    for schedule in ("s.csv", saved("storage,retrieval\n2,1\n")):
        out = command("asrs", "evaluate", EXPORTS / "no-ids.csv", "--schedule", schedule, "--json")
        assert json.loads(out.out)["commands"] == solved["commands"]
    repeated = saved("Orders\n\ntype,id,bin\nin,A,1-1-1-1\n\nin,A,1-2-1-1\n")
    assert "give --column id= " in command("asrs", "solve", repeated).err
    found, _ = noted(asrs.load_requests, repeated, columns={"id": ""})
    assert [request.id for request in found] == ["1", "2"]


def test_a_sheet_with_ids_is_preferred():
    book = openpyxl.load_workbook(saved([["type", "meaning"], ["in", "storage"]]))
    sheet = book.create_sheet("Week")
    sheet.append(["type", "id"])
    sheet.append(["in", "A"])
    book.save("t.xlsx")
    assert asrs.load_requests("t.xlsx")[0].id == "A"


def test_one_type_for_all_rows(command):
    assert "--type retrieval" in command("asrs", "solve", EXPORTS / "only-retrievals.csv").err
    result, notes = solve(command, "only-retrievals.csv", "--type", "retrieval")
    assert ({c["retrieval"] for c in result["commands"]}, notes) == ({"A", "B"}, "")
    found, notes = noted(asrs.load_requests, saved("List\nsku\na\nTotal\n"), types="storage")
    assert ([(r.type, r.id, r.sku) for r in found], "totals" in notes) == (
        [("storage", "1", "a")],
        True,
    )
    with pytest.raises(petri.InputError, match="type is 'out', but --type storage"):
        requests("sku", "a", types="storage")
    both = ("--type", "storage", "--type", "retrieval=2")
    assert "but not both" in command("asrs", "solve", EXPORTS / "no-ids.csv", *both).err


def test_the_moves_of_odoo(command):
    words = ("--warehouse", "single.yaml")
    pattern = "*/{rack}-{column}-{tier}"
    assert (
        f"--bin-pattern '{pattern}'" in command("asrs", "solve", EXPORTS / "moves.csv", *words).err
    )
    result, notes = solve(
        command, "moves.csv", *words, "--bin-pattern", pattern, "--method", "fcfs"
    )
    served = {c[kind] for c in result["commands"] for kind in ("storage", "retrieval")} - {None}
    assert served == {"WH/IN/00001", "WH/IN/00001#2", "WH/OUT/00001"}
    assert result["epoch"].startswith("2026-03-04")
    assert "not serving 1 move from bin to bin, on line 4" in notes


def test_references_are_told_apart_and_typed_moves_are_listed():
    rows = [f"{kind},{name},1-1-1-1\n" for kind, name in (("in", "A"), ("Transfer", "B"))]
    text = "type,Order no,bin\n" + "".join(rows) + "in,A,1-2-1-1\nin,A#2,1-3-1-1\nout,A,1-4-1-1\n"
    found, notes = noted(asrs.load_requests, saved(text))
    assert [request.id for request in found] == ["A", "A#2", "A#2#2", "A"]
    assert "on line 3. No figure" in notes and "repeated on lines 4 to 5" in notes


# Notes


def test_an_unread_column_is_always_named():
    _, notes = requests("release,due,sku,weight,Prio,,Remark", "0,1,a,2,3,4,5")
    assert "passing over 'Prio', 'Remark'." in notes and "column 9, with no heading" in notes
    assert "passing over 'Batch'." in stock("bin,sku,weight,age,Batch\n1-1-1-1,a,1,1,7")[1]
    _, notes = noted(asrs.load_schedule, saved("storage,retrieval,start\nA,B,60\n"))
    assert "passing over 'start'." in notes
    saved("n,at,size\n1,0,2\n")
    _, notes = noted(net_of, "places: {p: {attributes: {n: int}, tokens: {file: t.csv}}}")
    assert "passing over 'size'." in notes


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_our_own_files_get_no_note(extension):
    epoch = datetime(2026, 3, 4)
    given = [
        asrs.Request(type="storage", id="A", sku="a", weight=900, due=DAY, epoch=epoch),
        asrs.Request(type="retrieval", id="B", sku="b", release=60, epoch=epoch),
    ]
    loads = [asrs.Load(rack=1, column=n, tier=1, depth=2, sku="b", age=n) for n in (1, 2)]
    result = asrs.solve(given, stock=loads, method="fcfs")
    asrs.save_requests(given, f"r.{extension}")
    asrs.save_stock(result.stock, f"stock.{extension}")
    asrs.save_schedule(result.commands, f"s.{extension}")
    assert noted(asrs.load_requests, f"r.{extension}") == (given, "")
    assert noted(asrs.load_stock, f"stock.{extension}") == (list(result.stock), "")
    assert noted(asrs.load_schedule, f"s.{extension}")[1] == ""
