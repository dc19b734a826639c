"""Schedules on matplotlib's axes and in notebook cells."""

import pickle

import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import asrs_models as asrs
import petri
from tests.support import MARKUP
from tests.support.browser import page as page
from tests.support.unit_crane import crossed, request, warehouse


@pytest.fixture
def ax():
    return Figure().add_subplot()


def test_the_rack_shows_the_journeys_of_one_crane(ax):
    requests = [*crossed(), request("storage", "s", 4, 3, 3), request("retrieval", "r", 9, 7, 4)]
    result = asrs.solve(requests, warehouse(aisles=2, station={"column": 1, "tier": 2}))
    assert asrs.plot_rack(result, ax, crane=2) is ax
    journeys = [line.tolist() for lines in ax.collections for line in lines.get_segments()]
    assert journeys == [[[1, 2], [4, 3]], [[4, 3], [9, 7]], [[9, 7], [1, 2]]]
    with pytest.raises(petri.InputError, match="from 1 to 2, not 3"):
        asrs.plot_rack(result, ax, crane=3)


def test_the_gantt_chart_has_a_bar_for_each_leg(ax):
    operation = asrs.simulate([request("storage", "s", 10, 1, release=5)], warehouse())
    assert asrs.plot_schedule(operation, ax) is ax
    bars = {c.get_label(): tuple(c.get_paths()[0].get_extents().intervalx) for c in ax.collections}
    assert bars == {"Carry in": (5, 15), "Store": (15, 17), "Travel empty": (17, 27)}


def test_convergence_ends_at_the_best_value(ax):
    result = asrs.solve(crossed(), warehouse(), method="ga", iterations=3, seed=1)
    assert asrs.plot_convergence(result, ax).lines[0].get_ydata()[-1] == pytest.approx(54)
    with pytest.raises(petri.InputError, match="no search ran"):
        asrs.plot_convergence(asrs.solve(crossed()), ax)


def test_plots_make_their_own_axes_even_for_an_empty_schedule():
    empty = asrs.solve([request("retrieval", "r", 1, 1)], stock=[])
    for plot, label in (asrs.plot_rack, "column"), (asrs.plot_schedule, "time (s)"):
        ax = plot(empty)
        ax.figure.canvas.draw()
        assert ax.get_xlabel() == label
        pyplot.close(ax.figure)


def test_results_show_themselves_in_a_notebook(page):
    requests = [*crossed()[:3], request("retrieval", MARKUP, 2, 2)]
    result = pickle.loads(pickle.dumps(asrs.solve(requests, warehouse())))
    figures = pyplot.get_fignums()
    cells = {
        "Saving against FCFS: 38.6%.": result,
        "Mean wait: 22.0 s.": asrs.simulate(requests, warehouse()),
    }
    for words, shown in cells.items():
        page.set_content(shown._repr_html_())
        assert words in page.inner_text("body")
        assert page.eval_on_selector_all("img", "all => all.map(i => i.naturalWidth > 0)") == [True]
    assert pyplot.get_fignums() == figures
