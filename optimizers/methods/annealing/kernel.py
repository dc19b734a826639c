"""Many steps of one chain in native code. `native_rounds.py` prepares the arguments.

It ranks a candidate as `Problem.ranks` does, to the last bit.
"""

import math
from typing import NamedTuple

from optimizers.methods.annealing.goal_program import GoalProgram, goal_value
from optimizers.methods.annealing.steps import (
    FIRST,
    LAST,
    OPTION,
    PLACES,
    SIZE,
    Chain,
    decide,
    propose,
    review_options,
)
from optimizers.ranks import FIRST_OBJECTIVE, MISS, UNFINISHED, WORST
from petri.compiler.llvm.values import IntGrid, Ints, RealGrid, Reals
from petri.compiler.native.single_rows import IS_DEAD, RowRunner, forget, run_row, write_row

FAILED = -1


class Ranker(NamedTuple):
    """What turns the runs of a candidate into its rank."""

    runner: RowRunner
    seeds: Ints
    batch_sizes: Ints  # of the places that must empty, whose counts are the runner's last figures
    is_work_finite: bool
    goals: GoalProgram
    signs: Reals  # of the objectives; the other goals are requirements
    means: Reals  # of each figure
    counts: Reals  # the runs in which it had a value
    rank: Reals


class Log(NamedTuple):
    """The search's front, followed by each candidate that none before it beats or equals."""

    ranks: RealGrid
    known: int  # the length of the front
    steps: Ints  # of each new entry
    rows: IntGrid


def run_iterations(chain: Chain, ranker: Ranker, log: Log, passing: Reals, moves: int) -> int:
    """Make `moves` steps for each share in `passing`. Returns the new entries, or `FAILED`."""
    logged, runner = 0, ranker.runner
    forget(runner, write_row(runner, chain.current, 0, len(chain.current) - 1))
    for iteration in range(len(passing)):
        review_options(chain)
        for move in range(moves):
            propose(chain)
            unchanged = _write_move(runner, chain)
            if not _rank(ranker, unchanged):
                return FAILED
            if _is_new(ranker.rank, log.ranks, log.known + logged):
                log.steps[logged] = iteration * moves + move
                for part in range(len(ranker.rank)):
                    log.ranks[log.known + logged, part] = ranker.rank[part]
                for position in range(len(chain.candidate)):
                    log.rows[logged, position] = chain.candidate[position]
                logged += 1
            if decide(chain, ranker.rank, passing[iteration]):
                forget(runner, unchanged)
            else:
                _write_move(runner, chain)
    return logged


def _write_move(runner: RowRunner, chain: Chain) -> int:
    """Give the net what the last move has touched. Returns the turns before the first of that."""
    option, unchanged = chain.move[OPTION], len(chain.candidate)
    for place in range(chain.options[option, PLACES]):
        shift = place * chain.options[option, SIZE]
        first, last = chain.move[FIRST] + shift, chain.move[LAST] + shift
        unchanged = min(unchanged, write_row(runner, chain.candidate, first, last))
    return unchanged


def _rank(ranker: Ranker, unchanged: int) -> bool:
    """Fill in `ranker.rank`. Returns False if a run must be left to Python."""
    figures, means, counts = ranker.runner.figures, ranker.means, ranker.counts
    for number in range(len(figures)):
        means[number] = counts[number] = 0.0
    unfinished = 0.0
    for run in range(len(ranker.seeds)):
        if not run_row(ranker.runner, ranker.seeds[run], unchanged):
            return False
        for number in range(len(figures)):
            if not math.isnan(figures[number]):
                means[number] += figures[number]
                counts[number] += 1
        if ranker.is_work_finite or figures[IS_DEAD]:
            unfinished += _unfinished(figures, ranker.batch_sizes)
    for number in range(len(figures)):
        means[number] = means[number] / counts[number] if counts[number] else math.nan

    rank = ranker.rank
    rank[UNFINISHED], rank[MISS] = unfinished / len(ranker.seeds), 0.0
    for goal in range(len(ranker.goals.starts) - 1):
        value = goal_value(ranker.goals, goal, means)
        if goal < len(ranker.signs):
            rank[FIRST_OBJECTIVE + goal] = _bounded(ranker.signs[goal] * value)
        else:
            rank[MISS] += max(_bounded(value), 0.0)
    return True


def _unfinished(figures: Reals, batch_sizes: Ints) -> int:
    left, first = 0, len(figures) - len(batch_sizes)
    for place in range(len(batch_sizes)):
        count = int(figures[first + place])
        if count:
            left += count // batch_sizes[place] * batch_sizes[place]
    return left


def _bounded(value: float) -> float:
    return WORST if math.isnan(value) else max(min(value, WORST), -WORST)


def _is_new(rank: Reals, others: RealGrid, count: int) -> bool:
    """Whether none of the first `count` others is as good. The latest are likeliest to be."""
    for back in range(count):
        other, part = count - 1 - back, 0
        while part < FIRST_OBJECTIVE and others[other, part] == rank[part]:
            part += 1
        if part < FIRST_OBJECTIVE:
            if others[other, part] < rank[part]:
                return False
            continue
        while part < len(rank) and others[other, part] <= rank[part]:
            part += 1
        if part == len(rank):
            return False
    return True
