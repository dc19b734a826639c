from .assignment import assign
from .methods import GA, IWOA, PSO, WOA, LocalSearch
from .problem import Problem
from .search import Search
from .solving import Solution, solve
from .stop import Stop

__all__ = [
    "GA",
    "IWOA",
    "PSO",
    "WOA",
    "LocalSearch",
    "Problem",
    "Search",
    "Solution",
    "Stop",
    "assign",
    "solve",
]
