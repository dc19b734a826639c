"""The linear assignment problem, solved exactly."""

from collections.abc import Callable
from concurrent.futures import Future
from threading import Thread
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from petri import InputError


def assign(costs: ArrayLike) -> list[int]:
    """The column for each row of a square cost matrix, so that the total cost is least."""
    from scipy.optimize import linear_sum_assignment

    try:
        matrix = np.asarray(costs, dtype=float)
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
            raise ValueError(f"the matrix must be square, not of shape {matrix.shape}")
        columns = _interruptibly(lambda: linear_sum_assignment(matrix)[1])
        return [int(column) for column in columns]
    except ValueError as error:
        raise InputError(f"cannot assign: {error}.") from None


def _interruptibly(work: Callable[[], Any]) -> Any:
    """SciPy's solver ignores Ctrl-C until it is done, so it works on a thread that can be left."""
    outcome: Future[Any] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except Exception as error:
            outcome.set_exception(error)

    Thread(target=run, daemon=True).start()
    return outcome.result()
