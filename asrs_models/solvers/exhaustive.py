"""The best schedule of a few requests for makespan or tardiness, by dynamic programming.

A state is the set of requests that are done. It keeps each partial schedule that no other beats in
both its end and its tardiness, since only these two bear on what follows.
"""

from itertools import product
from typing import NamedTuple

from asrs_models.choices import Objective
from asrs_models.dispatching.command_costs import NONE
from asrs_models.dispatching.dual_commands import AislePlan
from asrs_models.solvers.command_window import CommandWindow

MOST_REQUESTS = 12


class _Partial(NamedTuple):
    tardiness: float
    end: float
    busy: float
    plan: tuple[tuple[int, int], ...]


def best_plan(window: CommandWindow, objective: Objective) -> AislePlan:
    storages, retrievals = window.shape
    commands = []
    for s, r in product(range(NONE, storages), range(NONE, retrievals)):
        numbers = [2 * index + side for side, index in enumerate((s, r)) if index != NONE]
        firsts = {first for n in numbers for first in window.after[n].tolist() if first != NONE}
        if numbers:
            commands.append(
                (s, r, sum(1 << n for n in numbers), sum(1 << n for n in firsts - {2 * s}))
            )
    layers: list[dict[int, list[_Partial]]] = [{} for _ in range(storages + retrievals + 1)]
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


def _undominated(partials: list[_Partial]) -> list[_Partial]:
    front: list[_Partial] = []
    for partial in sorted(partials):
        if not front or partial.end < front[-1].end:
            front.append(partial)
    return front
