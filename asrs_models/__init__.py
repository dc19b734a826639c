"""The warehouse crane of Hsu, Wang and Dang (2022), declared as a net and scheduled through it.

>>> result = solve(paper_requests())
>>> round(result.total_time, 4), result.optimal
(923.1375, True)
"""

from asrs_models.crane import crane_net
from asrs_models.instances import generate_requests, paper_requests
from asrs_models.planning import Result, evaluate, solve
from asrs_models.requests import Request, load_requests, save_requests
from asrs_models.schedules import Command, load_schedule, save_schedule
from asrs_models.warehouse import Warehouse, load_warehouse

__all__ = [
    "Command",
    "Request",
    "Result",
    "Warehouse",
    "crane_net",
    "evaluate",
    "generate_requests",
    "load_requests",
    "load_schedule",
    "load_warehouse",
    "paper_requests",
    "save_requests",
    "save_schedule",
    "solve",
]
