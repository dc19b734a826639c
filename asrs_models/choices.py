"""The words by which users choose. This imports nothing heavy, so that `--help` is quick."""

from typing import Literal

Method = Literal[
    "auto",
    "exact",
    "milp",
    "fcfs",
    "random",
    "nearest",
    "ga",
    "pso",
    "woa",
    "iwoa",
    "iwoa-dp",
    "local-search",
]
"""Each has its row in `solvers.scheduling.METHODS`."""

Objective = Literal["time", "energy", "makespan", "tardiness"]
Policy = Literal["fcfs", "nearest", "reoptimize"]
Pick = Literal["oldest", "nearest"]
Allocation = Literal["on-the-way", "random", "closest", "classes", "turnover"]

TIMED = ("makespan", "tardiness")
"""The objectives for which the running order matters."""
