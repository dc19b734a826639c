"""The best schedule of a few requests for makespan or tardiness, by dynamic programming.

A state is the set of requests that are done. It keeps each partial schedule that no other beats in
both its end and its tardiness, since only these two bear on what follows. `exact` calls this for
each aisle.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from asrs_models.choices import Objective
from asrs_models.dispatching.command_costs import NONE
from asrs_models.dispatching.dual_commands import AislePlan
from asrs_models.solvers.command_window import RETRIEVAL, STORAGE, CommandWindow, job_number

MOST_REQUESTS = 12


class _Partial(NamedTuple):
    """The start of a schedule. The fields are in the order in which they rank it."""

    tardiness: float
    end: float
    busy: float
    plan: tuple[tuple[int, int], ...]


def best_plan(window: CommandWindow, objective: Objective) -> AislePlan:
    """A set of jobs is an integer, with a bit for each `job_number`. The inner loop is hot."""
    commands = list(_possible_commands(window))
    # Layer k holds the partial schedules that have done k jobs, by the set of those jobs.
    layers: list[dict[int, list[_Partial]]] = [{} for _ in range(sum(window.shape) + 1)]
    layers[0][0] = [_Partial(0.0, 0.0, 0.0, ())]
    for layer in layers[:-1]:
        for done, partials in layer.items():
            front = _undominated(partials)
            for s, r, jobs, needs in commands:
                if done & jobs or needs & ~done:
                    continue
                following = layers[(done | jobs).bit_count()].setdefault(done | jobs, [])
                for so_far in front:
                    end, late = window.step(so_far.end, s, r)
                    tardiness = so_far.tardiness + late if objective == "tardiness" else 0.0
                    busy = so_far.busy + window.seconds[s, r]
                    following.append(_Partial(tardiness, end, busy, (*so_far.plan, (s, r))))
        layer.clear()
    (complete,) = layers[-1].values()
    return list(min(complete).plan)


def _possible_commands(window: CommandWindow) -> Iterator[tuple[int, int, int, int]]:
    """Each storage and retrieval, with the set of jobs that they are, and the set they wait for."""
    storages, retrievals = window.shape
    for s, r in product(range(NONE, storages), range(NONE, retrievals)):
        jobs, needs = set(), set()
        for side, index in ((STORAGE, s), (RETRIEVAL, r)):
            if index != NONE:
                number = job_number(side, index)
                jobs.add(number)
                needs.update(window.after[number].tolist())
        needs -= {NONE, job_number(STORAGE, s)}  # a command's own storage goes first anyway
        if jobs:
            yield s, r, _as_bits(jobs), _as_bits(needs)


def _as_bits(numbers: set[int]) -> int:
    return sum(1 << number for number in numbers)


def _undominated(partials: list[_Partial]) -> list[_Partial]:
    front: list[_Partial] = []
    for partial in sorted(partials):
        if not front or partial.end < front[-1].end:
            front.append(partial)
    return front
