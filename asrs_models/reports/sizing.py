"""A `Sizing` in words and tables, for the terminal and as a page."""

import math
from collections.abc import Callable, Sequence
from importlib.metadata import version
from pathlib import Path

from asrs_models.reports.assumptions import equipment
from asrs_models.reports.bar_tables import BarCell, BarRow, BarTable
from asrs_models.reports.illustrative import Illustrative, illustrative
from asrs_models.reports.wording import Headline
from asrs_models.sizing.designs import Design, Sizing
from asrs_models.sizing.layouts import AISLE_WIDTH
from petri.draw.html_pages import render_page
from petri.errors import counted
from petri.files.text import FilePath, write_text
from petri.studies.estimates import Estimate

_TEMPLATE = Path(__file__).with_name("web") / "sizing.html"


def question(sizing: Sizing) -> str:
    peak = "in the orders' busiest hour" if sizing._needs.orders else "an hour"
    return (
        f"{counted(sizing.places, 'pallet place')} and {sizing.moves:,g} moves {peak}, of which "
        f"95% wait at most {sizing._needs.wait:,g} s"
    )


def name_of(design: Design) -> str:
    depth = "double-deep" if design.depth > 1 else "single-deep"
    return f"{counted(design.aisles, 'aisle')}, {depth}, {counted(design.shuttles, 'shuttle')}"


def marks_of(sizing: Sizing) -> Illustrative:
    return illustrative(sizing._template, (), ())


def table_of(designs: Sequence[Design], marks: Illustrative) -> BarTable:
    """A column for each design."""

    def plain(label: str, name: str, spell: Callable[[float], str] = "{:,.0f}".format) -> BarRow:
        values = [getattr(design, name) for design in designs]
        return BarRow(label, [BarCell(spell(value), value / max(values)) for value in values])

    def estimated(label: str, name: str, factor: float = 1.0) -> BarRow:
        estimates: list[Estimate] = [getattr(design, name) for design in designs]
        most = max(each.mean or 0.0 for each in estimates) or 1.0
        cells = [
            BarCell(_with_interval(each, factor), (each.mean or 0) / most) for each in estimates
        ]
        return BarRow(label, cells)

    rows = [
        plain(name.capitalize(), name)
        for name in ("aisles", "columns", "tiers", "depth", "shuttles")
    ]
    rows += [plain("Pallet places", "places")]
    rows += [
        plain(f"{name.capitalize()}, m", name, "{:,.1f}".format)
        for name in ("length", "width", "height")
    ]
    rows += [
        plain("Floor area, m²", "floor_area"),
        plain("Capacity, moves an hour", "capacity"),
        estimated("Throughput, moves an hour", "throughput"),
        estimated("Cranes busy, %", "utilization", 100),
        estimated("Mean wait, s", "mean_wait"),
        estimated("95% wait, s", "p95_wait"),
    ]
    if designs[0].kwh_a_year:
        rows.append(estimated(marks.mark("kWh a year"), "kwh_a_year"))
    return BarTable([f"design {number}" for number in range(1, len(designs) + 1)], rows)


def _with_interval(figure: Estimate, factor: float) -> str:
    if figure.mean is None:
        return "none"
    margin = "" if figure.high is None else f" ± {factor * (figure.high - figure.mean):,.0f}"
    return f"{factor * figure.mean:,.0f}{margin}"


def rejections(sizing: Sizing) -> list[str]:
    return [
        f"{name_of(design)}: 95% wait {_with_interval(design.p95_wait, 1)} s"
        for design in sorted(sizing.rejected, key=lambda each: (each.aisles, each.shuttles))
    ]


def method(sizing: Sizing) -> str:
    needs = sizing._needs
    arrivals = f"{needs.hours:g} hours of random arrivals"
    if needs.orders:
        arrivals = f"the {len(needs.orders):,} orders of the busiest {needs.hours:g} hours"
    return (
        f"Each design ran {sizing.replications} times, from seed {sizing.seed}: "
        f"{arrivals}, in racks that are {needs.fill:.0%} full, under the policy "
        f"{sizing._policy}. Each ± is a 95% interval. Capacity is by cycle times, at random bins, "
        "with every shuttle used both ways."
    )


def _headlines(sizing: Sizing) -> list[Headline]:
    if not sizing.designs:
        return [Headline("No design serves", "None", sizing.reason or "", "alert")]
    first, smallest = sizing.designs[0], min(sizing.designs, key=lambda design: design.floor_area)
    return [
        Headline("Fewest cranes", f"{first.aisles:,}", f"{name_of(first)}.", "good"),
        Headline("Least floor", f"{smallest.floor_area:,.0f} m²", f"{name_of(smallest)}.", "good"),
    ]


def _assumptions(sizing: Sizing) -> dict[str, str]:
    needs, size = sizing._needs, sizing._template.bin
    limits = [
        f"{name} {metres:,g} m"
        for name, metres in sizing._building._asdict().items()
        if metres < math.inf
    ]
    facts = {
        "Method": method(sizing),
        "Requests": (
            "One aisle is simulated, with its share of the requests. Each retrieval takes a random "
            f"load, and storages get their bins by the allocation {sizing._template.allocation}."
        ),
        "Building": (
            f"At most: {', '.join(limits)}. A bin is {size.width:g} m wide, {size.height:g} m high "
            f"and {size.depth:g} m deep, and an aisle {AISLE_WIDTH * size.depth:.2f} m wide. The "
            "room for conveyors, for the cranes' run-out and above the top tier comes on top."
        ),
        **equipment(sizing._template, shuttles=False),
    }
    if sizing._template.energy:
        facts["Energy"] = f"For {needs.moves_a_year:,.0f} moves a year, with standby all year."
    notes = marks_of(sizing).notes()
    return facts | ({"Illustrative": " ".join(notes)} if notes else {})


def write_sizing_report(sizing: Sizing, path: FilePath, title: str) -> None:
    designs, marks = sizing.designs, marks_of(sizing)
    page = render_page(
        _TEMPLATE,
        title=title,
        question=question(sizing),
        headlines=_headlines(sizing),
        illustrative=marks.summary(),
        table=table_of(designs, marks) if designs else None,
        designs=[(name_of(design), design) for design in designs],
        longest=max((design.length for design in designs), default=1),
        rack_depth=sizing._template.bin.depth,
        rejections=rejections(sizing),
        assumptions=_assumptions(sizing),
        version=version("petri-toolkit"),
    )
    write_text(path, page)
