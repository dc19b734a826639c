"""How many runs of the net a search gets. A budget's steps are *visits*: runs times requests."""

from dataclasses import replace

from asrs_models.evaluation.request_batch import RequestBatch
from asrs_models.solvers.interface import Budget
from optimizers.stop import Stop

DEFAULT_VISITS = 4e8
"""For a whole batch, where no time limit is given: a few seconds' worth."""

_RUNS_FOR_EACH_PAIR = 1000  # of requests: more would find nothing new
_LEAST_RUNS_FOR_A_REQUEST = 20  # with fewer, a window stays as it is
_LEAST_SECONDS = 0.02


def for_window(budget: Budget, requests: int, batch: RequestBatch) -> Budget:
    """A visit takes longer with a stock, or with energy. With no clock there is less to find."""
    visits = budget.steps if batch.order_matters else budget.steps / 2
    visits /= (1 if batch.stock is None else 2.5) * (2 if batch.costs.energy else 1)
    return replace(budget, steps=min(visits, _RUNS_FOR_EACH_PAIR * requests**3))


def stop_for(budget: Budget, requests: int) -> Stop | None:
    """For the search of a window. `None` if too little is left to gain anything."""
    if budget.deadline is None:
        runs = int(budget.steps / requests)
        return Stop(evaluations=runs) if runs >= _LEAST_RUNS_FOR_A_REQUEST * requests else None
    seconds = budget.seconds_left()
    return Stop(time_limit=seconds) if seconds > _LEAST_SECONDS else None
