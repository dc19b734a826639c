"""Looking for the targets by walks from the initial marking. Walks can find, but never refute.

No one way to walk suits all nets, so each batch of walks draws a style of its own: at random,
guided by the distance to one target, or along a plan from the state equation. Every walk watches
all targets. `walk_loop.py` takes the steps.
"""

from random import Random

import numpy as np

from petri.analysis.portfolio import circuit, walk_loop
from petri.analysis.portfolio.agenda import Agenda, Record, Target, Work
from petri.analysis.portfolio.circuit import Marking
from petri.analysis.portfolio.hot_loops import HotLoop
from petri.analysis.portfolio.tables import Tables, zeros
from petri.analysis.portfolio.walk_loop import CERTAIN, Style, Walker

WALK = HotLoop(walk_loop.walk, circuit)

_SHORTEST, _LONGEST = 2**4, 2**20
_PATIENCE = 10**11  # some minutes of work, after which walks that settle nothing give up
_MOST_STRETCHES = 16  # that one long walk may take
_WORK_OF_A_STEP = 50


class Walks:
    def __init__(self, agenda: Agenda, tables: Tables) -> None:
        self._agenda, self._tables = agenda, tables
        self._random = Random(0)
        self._targets: list[Target] = []
        self._batches = 0
        self._walker = self._new_walker()

    def run(self) -> Work:
        fruitless_work = 0
        while fruitless_work < _PATIENCE:
            if (targets := self._agenda.open_targets()) != self._targets:
                self._watch(targets)
                fruitless_work = 0
            style = self._draw_style()
            length = self._walk(style)
            fruitless_work += int(self._walker.cells[walk_loop.WORK])
            yield from self._report(length, _name(style))
            yield

    def _new_walker(self) -> Walker:
        size, moves = len(self._tables.wiring.kinds), len(self._agenda.rule.moves)
        by_condition, by_move = (size, size), (moves, moves)
        sizes = walk_loop.CELLS, _LONGEST, *by_condition, *by_move, *by_condition
        return Walker(*map(zeros, sizes))

    def _watch(self, targets: list[Target]) -> None:
        self._targets = targets
        self._wiring, self._start = self._tables.wired(targets)
        self._marking = Marking(*map(np.copy, self._start))
        for target in targets:
            self._walker.is_record[target.condition] = isinstance(target, Record)

    def _draw_style(self) -> Style:
        random, target = self._random, self._random.choice(self._targets)
        self._batches += 1
        # Short walks come first, as they give short witnesses.
        doublings = min(2 + self._batches // 2, (_LONGEST // _SHORTEST).bit_length() - 1)
        style = Style(
            length=_SHORTEST << random.randint(min(2, self._batches), doublings),
            is_planned=False,
            repeating=random.choice([0, 0, CERTAIN // 2, CERTAIN - 32, CERTAIN - 1]),
            guided=random.choice([0, 0, 0, CERTAIN // 2, CERTAIN - 64, CERTAIN]),
            target=target.condition,
            is_committed=random.random() < 0.6,
            following=random.choice([0, 0, CERTAIN // 2, CERTAIN - 64]),
            samples=random.choice([1, 2, 4, 16]),
            is_curious=random.random() < 0.25,
        )
        if target.plans and random.random() < 0.5:
            return self._planned(style, random.choice(target.plans))
        return style

    def _planned(self, style: Style, plan: dict[int, int]) -> Style:
        self._walker.plan[:] = 0
        self._walker.plan[list(plan)] = [min(firings, _LONGEST) for firings in plan.values()]
        length = min(_LONGEST, 2 * sum(plan.values()) + _SHORTEST)
        return style._replace(is_planned=True, length=length, guided=CERTAIN - 64)

    def _walk(self, style: Style) -> int:
        stretch = WALK.stretch()
        work = min(max(stretch // 4, style.length * _WORK_OF_A_STEP), _MOST_STRETCHES * stretch)
        return WALK(self._wiring, self._start, self._marking, self._walker, style, work)

    def _report(self, length: int, method: str) -> Work:
        if not length:
            return
        found_at, path = self._walker.found_at, self._walker.path[:length].copy()
        for target in self._targets:
            steps, found_at[target.condition] = int(found_at[target.condition]), 0
            if not (steps and target.is_open):
                continue
            if isinstance(target, Record):
                gain = int(self._start.lacks[target.condition]) - self._tables.lack_of(target)
                self._agenda.beaten(target, path[:steps].data, target.most + gain)
            else:
                self._agenda.reached(target, path[:steps].data, method)
                yield


def _name(style: Style) -> str:
    return "guided walk" if style.is_planned or style.guided else "random walk"
