from .assignment import assign
from .front_plots import plot_front
from .methods import GA, IWOA, NSGA2, NSGA3, PSO, WOA, LocalSearch
from .problem import Problem
from .ranges import Between
from .search import Search
from .solution import Point, Solution
from .solving import solve
from .stop import Stop

__all__ = [
    "GA",
    "IWOA",
    "NSGA2",
    "NSGA3",
    "PSO",
    "WOA",
    "Between",
    "LocalSearch",
    "Point",
    "Problem",
    "Search",
    "Solution",
    "Stop",
    "assign",
    "plot_front",
    "solve",
]
