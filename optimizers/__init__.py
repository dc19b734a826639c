"""Search for the best order of a net's tokens, with methods that know no application.

>>> import petri
>>> from optimizers import Problem, solve
>>> net = petri.NetBuilder("one machine")
>>> jobs = net.place("jobs", attributes={"work": float}, tokens=[{"work": w} for w in (5, 1, 3)])
>>> machine = net.place("machine", tokens=1)
>>> run = net.transition("run").take(jobs, "job").take(machine).duration("job.work").put(machine)
>>> net.measure("flow_time", run, sum="end")
>>> solution = solve(Problem(net.build(), "jobs", minimize="flow_time"))
>>> solution.orders, solution.best
({'jobs': [1, 2, 0]}, 14.0)
"""

from typing import TYPE_CHECKING

from petri.lazy import on_first_use

if TYPE_CHECKING:
    from optimizers.assignment import assign
    from optimizers.methods import GA, IWOA, PSO, WOA, LocalSearch
    from optimizers.problem import Problem
    from optimizers.search import Search
    from optimizers.solving import Solution, solve
    from optimizers.stop import Stop
else:
    __getattr__, __dir__ = on_first_use(
        __name__,
        {
            "assignment": ("assign",),
            "methods": ("GA", "IWOA", "PSO", "WOA", "LocalSearch"),
            "problem": ("Problem",),
            "search": ("Search",),
            "solving": ("Solution", "solve"),
            "stop": ("Stop",),
        },
    )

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
