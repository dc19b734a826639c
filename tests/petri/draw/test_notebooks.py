import io

import lxml.html
import pytest
from matplotlib.figure import Figure

import petri
from tests.support import net_of

SHOP = net_of("""
    places: {_jobs: {tokens: 3}, idle: {tokens: 2}, "<b>done": }
    transitions:
      $work^$: {take: [_jobs, idle], duration: 2, put: [idle, "<b>done"]}
      ship: {take: {from: "<b>done", count: 3}}
    measures: {"<i>": {transition: ship, max: end}}
""")


def rows(html):
    return [[cell.text for cell in row] for row in lxml.html.fromstring(html).iter("tr")]


@pytest.fixture
def ax():
    axes = Figure().add_subplot()
    yield axes
    axes.figure.savefig(io.BytesIO(), format="png")  # text is only read when it is drawn


def test_a_net_a_run_and_a_simulation_show_themselves():
    assert "&lt;b&gt;done</text>" in SHOP._repr_svg_()
    simulation = petri.Simulation(SHOP)
    assert ["$work^$", None] in rows(simulation._repr_html_())
    html = simulation.run()._repr_html_()
    assert ["<i>", "4"] in rows(html)
    assert ["<b>done", "1", "3", "0", "1.33"] in rows(html)
    assert "mean 0.5</text>" in html
    assert "No transition is enabled" in simulation._repr_html_()


def test_a_large_net_keeps_a_cell_short():
    net = petri.Net.model_validate({"places": {f"p{n}": {} for n in range(2000)}})
    assert net._repr_svg_() is None
    assert len(rows(petri.Simulation(net).run()._repr_html_())) == 22


def test_a_net_is_painted_on_the_axes_given(ax):
    assert petri.plot_net(SHOP, ax, compact=True) is ax
    picture = io.StringIO()
    ax.figure.savefig(picture, format="svg")
    assert all(f"<!-- {name} -->" in picture.getvalue() for name in ("_jobs", "$work^$", "ship"))


def test_token_counts_over_time(ax):
    assert petri.plot_marking(SHOP, ax, places=["_jobs", "idle"]) is ax
    assert [line.get_xydata().tolist() for line in ax.lines] == [
        [[0, 1], [2, 0], [4, 0]],
        [[0, 0], [2, 1], [4, 2]],
    ]
    assert [text.get_text() for text in ax.get_legend().texts] == ["_jobs", "idle"]


def test_overlapping_firings_get_lanes_of_their_own(ax):
    assert petri.plot_firings(petri.Simulation(SHOP).run(trace=True), ax) is ax
    bars = [path.get_extents() for path in ax.collections[0].get_paths()]
    assert [(bar.x0, bar.x1) for bar in bars] == [(0, 2), (0, 2), (2, 4)]
    assert bars[0].y0 == bars[2].y0 < bars[1].y0


def test_plots_say_what_they_lack():
    with pytest.raises(petri.InputError, match="trace=True"):
        petri.plot_firings(petri.Simulation(SHOP).run())
    with pytest.raises(petri.InputError, match="Did you mean 'idle'"):
        petri.plot_marking(SHOP, places=["idel"])
    with pytest.raises(petri.InputError, match="still alive"):
        petri.plot_marking(net_of("{places: {a: }, transitions: {t: {put: a}}}"))
