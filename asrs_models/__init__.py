"""Warehouse cranes, after Hsu, Wang and Dang (2022): declared as nets and scheduled through them.

>>> import asrs_models as asrs
>>> result = asrs.solve(asrs.paper_requests())
>>> round(result.total_time, 4), result.optimal
(923.1375, True)
"""

from typing import TYPE_CHECKING

from asrs_models.bins import Bin
from asrs_models.files.request_file import load_requests, save_requests
from asrs_models.files.schedule_file import load_schedule, save_schedule
from asrs_models.files.stock_file import load_stock, save_stock
from asrs_models.instances import generate_arrivals, generate_requests, paper_requests
from asrs_models.planning.results import Result
from asrs_models.requests import Request, Unserved
from asrs_models.schedules import Command, Step
from asrs_models.stock import Load
from asrs_models.totals import Totals
from asrs_models.warehouse import Warehouse, load_warehouse
from petri.lazy import on_first_use

if TYPE_CHECKING:
    from asrs_models.cycles import CycleTimes, cycle_times
    from asrs_models.experiments.comparison import Trial, compare
    from asrs_models.planning.replay import crane_net, evaluate
    from asrs_models.planning.solving import solve
    from asrs_models.reports.page import save_report
    from asrs_models.reports.plots import plot_convergence, plot_rack, plot_schedule
    from asrs_models.simulation.figures import Operation
    from asrs_models.simulation.operating import simulate
else:
    __getattr__, __dir__ = on_first_use(
        __name__,
        {
            "cycles": ("CycleTimes", "cycle_times"),
            "experiments.comparison": ("Trial", "compare"),
            "planning.replay": ("crane_net", "evaluate"),
            "planning.solving": ("solve",),
            "reports.page": ("save_report",),
            "reports.plots": ("plot_convergence", "plot_rack", "plot_schedule"),
            "simulation.figures": ("Operation",),
            "simulation.operating": ("simulate",),
        },
    )

__all__ = [
    "Bin",
    "Command",
    "CycleTimes",
    "Load",
    "Operation",
    "Request",
    "Result",
    "Step",
    "Totals",
    "Trial",
    "Unserved",
    "Warehouse",
    "compare",
    "crane_net",
    "cycle_times",
    "evaluate",
    "generate_arrivals",
    "generate_requests",
    "load_requests",
    "load_schedule",
    "load_stock",
    "load_warehouse",
    "paper_requests",
    "plot_convergence",
    "plot_rack",
    "plot_schedule",
    "save_report",
    "save_requests",
    "save_schedule",
    "save_stock",
    "simulate",
    "solve",
]
