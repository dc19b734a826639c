from .bins import Bin
from .cycles.rules import CycleTimes, cycle_times
from .evaluation.given_schedule import crane_net, evaluate
from .evaluation.schedule_result import Result, TradeOff
from .experiments.comparison import Trial, compare
from .files.request_file import load_requests, save_requests
from .files.schedule_file import load_schedule, save_schedule
from .files.stock_file import load_stock, save_stock
from .files.warehouse_file import load_warehouse
from .instances import generate_arrivals, generate_requests, paper_requests
from .reports.page import save_report
from .reports.plots import plot_convergence, plot_rack, plot_schedule
from .requests import Request, Unserved
from .schedules import Command, Step
from .simulation.operating import simulate
from .simulation.replications import OperationStudy, replicate
from .simulation.service_levels import Operation
from .sizing.designs import Design, Sizing
from .sizing.search import size
from .solvers.scheduling import solve
from .stock import Load
from .totals import Totals
from .warehouse import Warehouse

__all__ = [
    "Bin",
    "Command",
    "CycleTimes",
    "Design",
    "Load",
    "Operation",
    "OperationStudy",
    "Request",
    "Result",
    "Sizing",
    "Step",
    "Totals",
    "TradeOff",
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
    "replicate",
    "save_report",
    "save_requests",
    "save_schedule",
    "save_stock",
    "simulate",
    "size",
    "solve",
]
