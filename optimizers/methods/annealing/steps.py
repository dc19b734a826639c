"""One step of an annealing chain: `propose` a move, and once it is ranked, `decide` on it.

The temperature needs no tuning. It is steered so that a wanted share of the uphill moves pass.
These functions are also compiled to native code, so they use plain loops and make no arrays.
"""

import math
from typing import NamedTuple

from optimizers.ranks import FIRST_OBJECTIVE, WORST
from petri.compiler.llvm.values import IntGrid, Ints, Reals

# The kinds of move. Tokens often belong together in pairs, so some moves take two neighbours.
SWAP, NEAR_SWAP, INSERT, NEAR_INSERT, BLOCK, REVERSE, PAIR_SWAP, PAIR_INSERT = range(8)
CHOOSE, NEXT_VALUE = 8, 9  # these change values: of a token's attribute, or of parameters
# The columns of `Chain.options`. An option reorders so many `PLACES` of one size alike, which keeps
# together the tokens that have the same turn in each. One that changes a value takes it from a part
# of `Chain.varied`.
KIND, START, SIZE, PLACES = range(4)
OPTION, FIRST, LAST = range(3)  # the items of `Chain.move`

_LONGEST_BLOCK = 8
_MEMORY = 0.995  # the weight that the record of each option keeps from one iteration to the next
_LEAST_RATE = 1e-12  # so that the rates never add up to 0
_LEAST_SHARE = 0.15  # spread over all options, so that none is given up
_PARAMETER_RATE = 0.2  # of the mean rate, for each. A design costs far more time than an order.
_SHARE_IN_PAIRS = 0.5  # of the moves of parameters
_ROUNDING = 1e-13  # a change below this share of the cost is none
_STEEPEST = 50.0  # times the temperature; such a rise never passes
# The temperature follows each of the first rises closely, and then ever more steadily.
_FIRST_STEERING, _STEADYING, _LEAST_STEERING = 0.2, 50.0, 3e-4
_LARGEST_FALL = 0.5  # of the temperature's logarithm, in one step
_SHARE_OF_THE_SUM = 0.3  # beside the worst of several weighted objectives
# L'Ecuyer's (1988) pair of generators. Their products fit 64 bits, so native code agrees.
MODULI = (2_147_483_563, 2_147_483_399)
_MULTIPLIERS = (40_014, 40_692)


class Chain(NamedTuple):
    """The state of one chain. Its arrays change in place."""

    current: Ints
    rank: Reals  # of `current`
    candidate: Ints  # `current` with the proposed move made
    move: Ints  # its option, and the first and last position that it changes
    generator: Ints
    options: IntGrid  # each is one kind of move, in one place or parameter
    varied: IntGrid  # a position in the row, and the number of its values, which is at least 2
    tried: Reals
    worked: Reals
    shares: Reals  # the chance of each option and all before it
    # For unfinished work, for the miss of the requirements, and for the objectives.
    temperatures: Reals
    rises: Reals  # how many each temperature has seen
    # Several objectives become one cost: the weighted distance from the `origin`.
    weights: Reals
    origin: Reals


def uniform(chain: Chain) -> float:
    """A random number above 0 and below 1."""
    state = chain.generator
    first = state[0] = int(state[0]) * _MULTIPLIERS[0] % MODULI[0]
    second = state[1] = int(state[1]) * _MULTIPLIERS[1] % MODULI[1]
    return ((first - second) % (MODULI[0] - 1) + 1) / MODULI[0]


def review_options(chain: Chain) -> None:
    """Favour the options that have been working. Each iteration starts with this."""
    shares, count = chain.shares, len(chain.options)
    orderings, mean_rate = 0, 0.0
    for option in range(count):
        shares[option] = chain.worked[option] / chain.tried[option] + _LEAST_RATE
        chain.worked[option] *= _MEMORY
        chain.tried[option] = max(_MEMORY * chain.tried[option], 1.0)
        if chain.options[option, KIND] != NEXT_VALUE:
            orderings += 1
            mean_rate += (shares[option] - mean_rate) / orderings
    total = 0.0
    for option in range(count):
        if chain.options[option, KIND] == NEXT_VALUE:
            total += _PARAMETER_RATE * chain.options[option, SIZE] * mean_rate
        else:
            total += (1 - _LEAST_SHARE) * shares[option] + _LEAST_SHARE * mean_rate
        shares[option] = total


def propose(chain: Chain) -> None:
    """Make a random move in `chain.candidate`."""
    option, pick = 0, uniform(chain) * chain.shares[len(chain.shares) - 1]
    while pick > chain.shares[option]:
        option += 1
    kind, start = chain.options[option, KIND], chain.options[option, START]
    size = int(chain.options[option, SIZE])
    if kind >= CHOOSE:
        first = last = _change_value(chain, start + int(uniform(chain) * size))
        # Parameters often stand in for each other, as more machines do for faster ones.
        if kind == NEXT_VALUE and uniform(chain) < _SHARE_IN_PAIRS:
            other = _change_value(chain, start + int(uniform(chain) * size))
            first, last = min(first, other), max(last, other)
    else:
        span = _span(kind, size, uniform(chain))
        first = start + int(uniform(chain) * (size - span))
        last = first + span
        cut = _cut(chain, kind, first, last)
        for place in range(chain.options[option, PLACES]):
            shift = place * size
            _reorder(chain, kind, first + shift, last + shift, cut + shift)
    chain.move[OPTION], chain.move[FIRST], chain.move[LAST] = option, first, last


def _change_value(chain: Chain, number: int) -> int:
    """Give one item of `chain.varied` another value, likely a near one. Returns its position."""
    position, count = int(chain.varied[number, 0]), int(chain.varied[number, 1])
    span = _span(NEAR_SWAP, count, uniform(chain))
    step = span if uniform(chain) < 0.5 else -span
    chain.candidate[position] = (chain.current[position] + step) % count
    return position


def _span(kind: int, size: int, reach: float) -> int:
    """How far a move goes: a near one log-uniformly, and a far one between any two positions."""
    if kind in (PAIR_SWAP, PAIR_INSERT):  # by an even distance, which keeps other pairs together
        return min(2 * int(math.exp(reach * math.log(size / 2))) + 1, size - 1)
    if kind in (NEAR_SWAP, NEAR_INSERT):
        return min(int(math.exp(reach * math.log(size))), size - 1)
    return min(1 + int((size - 1) * (1 - math.sqrt(reach))), size - 1)


def _cut(chain: Chain, kind: int, first: int, last: int) -> int:
    """The position whose token comes first, once one token or a short block has changed ends."""
    moved = min(2, last - first) if kind == PAIR_INSERT else 1
    if kind == BLOCK:
        length = uniform(chain)
        moved = min(2 + int(length * length * (_LONGEST_BLOCK - 1)), last - first)
    return first + moved if uniform(chain) < 0.5 else last + 1 - moved


def _reorder(chain: Chain, kind: int, first: int, last: int, cut: int) -> None:
    current, candidate = chain.current, chain.candidate
    if kind == PAIR_SWAP and last - first > 2:
        candidate[first], candidate[last - 1] = current[last - 1], current[first]
        candidate[first + 1], candidate[last] = current[last], current[first + 1]
        return
    if kind in (SWAP, NEAR_SWAP, PAIR_SWAP):
        candidate[first], candidate[last] = current[last], current[first]
        return
    if kind == REVERSE:
        for position in range(first, last + 1):
            candidate[position] = current[first + last - position]
        return
    source = cut
    for position in range(first, last + 1):
        candidate[position] = current[source]
        source = first if source == last else source + 1


def decide(chain: Chain, rank: Reals, passing: float) -> bool:
    """Keep the move or take it back, and say if it is kept.

    `passing` is the wanted share of uphill moves that pass.
    """
    level = 0  # the first part of the rank that tells the two apart
    while level < FIRST_OBJECTIVE and rank[level] == chain.rank[level]:
        level += 1
    if level < FIRST_OBJECTIVE:
        old, new = chain.rank[level], rank[level]
    else:
        old, new = cost(chain, chain.rank), cost(chain, rank)
    is_level = abs(new - old) <= _ROUNDING * abs(old)
    if is_level or new < old:
        is_kept = True
    elif new >= WORST or (level < FIRST_OBJECTIVE and old == 0):
        is_kept = False  # a candidate with no flaw is never given up for one with a flaw
    else:
        is_kept = _passes(chain, level, new - old, passing)

    option = chain.move[OPTION]
    chain.tried[option] += 1
    if is_kept and not is_level:
        chain.worked[option] += 1
    source, target = chain.current, chain.candidate
    if is_kept:
        source, target = chain.candidate, chain.current
        for part in range(len(rank)):
            chain.rank[part] = rank[part]
    for place in range(chain.options[option, PLACES]):
        shift = place * chain.options[option, SIZE]
        for position in range(chain.move[FIRST] + shift, chain.move[LAST] + shift + 1):
            target[position] = source[position]
    return is_kept


def cost(chain: Chain, rank: Reals) -> float:
    """The objective. Of several it takes mostly the worst, which reaches into dents of a front."""
    if len(chain.weights) == 1:
        return float(rank[FIRST_OBJECTIVE])
    worst, total = -WORST, 0.0
    for number in range(len(chain.weights)):
        value = rank[FIRST_OBJECTIVE + number]
        if value >= WORST:
            return WORST
        distance = chain.weights[number] * (value - chain.origin[number])
        worst, total = max(worst, distance), total + distance
    return worst + _SHARE_OF_THE_SUM * total


def _passes(chain: Chain, level: int, rise: float, passing: float) -> bool:
    """The Metropolis test, which also steers the temperature towards the wanted share."""
    temperature = chain.temperatures[level]
    if temperature == 0:
        temperature = rise / -math.log(passing)
    chance = 0.0 if rise > _STEEPEST * temperature else math.exp(-rise / temperature)
    steering = max(_FIRST_STEERING / (1 + chain.rises[level] / _STEADYING), _LEAST_STEERING)
    correction = max(steering * (1 - chance / passing), -_LARGEST_FALL)
    chain.temperatures[level] = temperature * math.exp(correction)
    chain.rises[level] += 1
    return uniform(chain) < chance
