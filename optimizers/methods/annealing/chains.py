"""Independent annealing chains, whose steps go to native code as soon as that is ready."""

import numpy as np

from optimizers.decisions import Decisions
from optimizers.methods.annealing import steps
from optimizers.methods.annealing.native_rounds import NativeRounds, kernel_code
from optimizers.methods.annealing.stages import Stages
from optimizers.methods.annealing.steps import Chain
from optimizers.ranks import FIRST_OBJECTIVE
from optimizers.search import Search
from petri.compiler.native import background, cache

_FIRST_TRIES = 10.0  # each option starts as if it had worked once in so many tries
# A chain needs about so many steps for each pair of tokens. Beyond that, a second one does more.
_STEPS_FOR_A_PAIR = 200
_FEWEST_TOKENS_FOR_PAIRS = 10  # among fewer, the other moves reach as far
_MOST_CHAINS = 4  # where the result must not depend on the cores
_SECONDS_IN_A_ROUND = 0.1
_LONGEST_NATIVE_ITERATION = 0.5  # in seconds: nothing can interrupt it
_SECONDS_WORTH_THE_KERNEL = 0.5

Option = tuple[int, int, int, int]
"""A row of `Chain.options`."""


def anneal(search: Search, moves: int, stages: Stages) -> None:
    """Anneal until a limit ends the search. In an iteration, each chain tries `moves` moves."""
    search.ranks(search.declared())
    chains = [_new_chain(search) for _ in range(_chain_count(search))]
    native, stage = _NativeSide(search, chains, moves, stages), -1
    for _ in search.iterations():
        moment = stages.at(search.progress)
        if moment.stage != stage:
            stage = moment.stage
            for chain in chains:
                stages.begin(stage, chain)
        if not native.run_round(stage):
            _iterate_in_python(search, chains, moves, moment.passing)


def _iterate_in_python(search: Search, chains: list[Chain], moves: int, passing: float) -> None:
    for chain in chains:
        steps.review_options(chain)
    for _ in range(moves):
        for chain in chains:
            steps.propose(chain)
        ranks = search.ranks([chain.candidate for chain in chains])
        for chain, rank in zip(chains, ranks, strict=True):
            steps.decide(chain, rank, passing)


def _chain_count(search: Search) -> int:
    pace, problem = search.pace, search.problem
    if pace.iterations:
        return 1
    if pace.evaluations:
        needed = _STEPS_FOR_A_PAIR * problem.decisions.most_tokens**2
        count = min(max(int(pace.evaluations // needed), 1), _MOST_CHAINS)
        return count - 1 if count == 3 else count  # three would leave a core idle
    return problem.jobs if problem.runs.can_run_in_a_kernel() else 1


def _new_chain(search: Search) -> Chain:
    decisions, objectives = search.problem.decisions, len(search.problem.goals.objectives)
    value_options, varied = _value_options(decisions)
    options = _order_options(decisions) + value_options
    return Chain(
        current=np.zeros(decisions.width, np.int64),
        rank=np.zeros(FIRST_OBJECTIVE + objectives),
        candidate=np.zeros(decisions.width, np.int64),
        move=np.zeros(3, np.int64),
        generator=search.rng.integers(1, steps.MODULI),
        options=np.array(options, np.int64),
        varied=np.array(varied, np.int64).reshape(-1, 2),
        tried=np.full(len(options), _FIRST_TRIES),
        worked=np.ones(len(options)),
        shares=np.zeros(len(options)),
        temperatures=np.zeros(FIRST_OBJECTIVE + 1),
        rises=np.zeros(FIRST_OBJECTIVE + 1),
        weights=np.ones(objectives),
        origin=np.zeros(objectives),
    )


def _order_options(decisions: Decisions) -> list[Option]:
    """Each kind of move for each place, and for all together if they have one size."""
    sizes = list(decisions.sizes.values())
    targets = [(each.start, each.stop - each.start, 1) for each in decisions.segments]
    if len(sizes) > 1 and len(set(sizes)) == 1:
        targets.append((0, sizes[0], len(sizes)))
    options = [(kind, *target) for target in targets for kind in range(steps.CHOOSE)]
    fewest_tokens = dict.fromkeys((steps.PAIR_SWAP, steps.PAIR_INSERT), _FEWEST_TOKENS_FOR_PAIRS)
    return [each for each in options if each[steps.SIZE] >= fewest_tokens.get(each[steps.KIND], 2)]


def _value_options(decisions: Decisions) -> tuple[list[Option], list[tuple[int, int]]]:
    """One for each varied attribute, one for the parameters, and the `Chain.varied` of all."""
    counts = dict(enumerate(decisions.value_counts.tolist(), start=decisions.valued.start))
    parts = [(steps.CHOOSE, choice.segment) for choice in decisions.choices.values()]
    parts.append((steps.NEXT_VALUE, slice(decisions.design.start, decisions.width)))
    options: list[Option] = []
    varied: list[tuple[int, int]] = []
    for kind, part in parts:
        own = [(each, counts[each]) for each in range(part.start, part.stop) if counts[each] > 1]
        if own:
            options.append((kind, len(varied), len(own), 1))
            varied += own
    return options, varied


class _NativeSide:
    """Decides whether the next iterations run in native code, and how many make a round."""

    def __init__(self, search: Search, chains: list[Chain], moves: int, stages: Stages) -> None:
        self._search, self._chains, self._moves, self._stages = search, chains, moves, stages
        self._rounds: NativeRounds | None = None
        self._round_size = 1
        self._seconds_an_iteration = 0.0

    def run_round(self, stage: int) -> bool:
        """Returns False if this iteration is left to Python."""
        rounds = self._ready_rounds()
        if rounds is None:
            return False
        search, in_each = self._search, self._moves * len(self._chains)
        most = min(self._round_size, rounds.most_iterations)
        passing, began = [], search.seconds
        for ahead in range(search.sure_iterations(in_each, most)):
            seconds = began + ahead * self._seconds_an_iteration
            evaluations = search.evaluations + ahead * in_each
            progress = search.progress_at(search.iteration + ahead, evaluations, seconds)
            moment = self._stages.at(progress)
            if ahead and moment.stage != stage:
                break
            passing.append(moment.passing)
        if not passing or not rounds.run(passing):
            self._round_size = 1
            return False
        self._seconds_an_iteration = (search.seconds - began) / len(passing)
        affordable = min(_SECONDS_IN_A_ROUND, search.seconds_left()) / self._seconds_an_iteration
        self._round_size = max(1, min(int(affordable), 4 * self._round_size))
        return True

    def _ready_rounds(self) -> NativeRounds | None:
        search, runs = self._search, self._search.problem.runs
        # The kernel tells of a candidate only if it is the best so far, which no shortlist can use.
        if not runs.can_run_in_a_kernel() or search.shortlist.is_kept:
            return None
        if self._rounds is None:
            is_at_hand = cache.is_loaded(*kernel_code())
            if not is_at_hand and runs.seconds_to_come < _SECONDS_WORTH_THE_KERNEL:
                return None
            if background.is_compiling(*kernel_code()) or not runs.is_native():
                return None
            if search.seconds_a_row * self._moves > _LONGEST_NATIVE_ITERATION:
                return None
            self._rounds = NativeRounds(search, self._chains, self._moves)
        return self._rounds if self._rounds.is_usable else None
