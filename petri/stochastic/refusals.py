"""The errors for a net whose chain has no end, is too large, or lets no time pass."""

from collections.abc import Iterable

from petri.analysis.exploring.search import Explored
from petri.analysis.rules.rule import TransitionSystem
from petri.errors import InputError, Problem, brief, counted, first_few
from petri.stochastic.rules.exponentials import SIMULATE
from petri.stochastic.rules.growth import Growth
from petri.stochastic.rules.memoryless import Memoryless

_MOST_NAMED = 4


def no_bound(growth: Growth, model: Memoryless) -> InputError:
    place, loop = growth.places[0], _some(growth.transitions)
    for transition, running in model.running.items():
        if running == place:
            message = (
                f"its running firings have no bound: they pile up as {loop} can fire again and "
                f"again. Give it 'servers', and a 'capacity' to where tokens then wait, {SIMULATE}."
            )
            return InputError(Problem(message, ("transitions", transition)))
    message = (
        f"it has no bound: tokens pile up as {loop} can fire again and again. Give it a "
        f"'capacity' that it seldom reaches, {SIMULATE}."
    )
    return InputError(Problem(message, ("places", place)))


def too_large(space: Explored[TransitionSystem], model: Memoryless) -> InputError:
    most = dict(zip(space.rule.index, space.extremes.most, strict=True))
    fullest = sorted(model.net.places, key=most.__getitem__, reverse=True)[:_MOST_NAMED]
    counts = ", ".join(f"{brief(name)} {most[name]:,}" for name in fullest)
    limit = "memory" if space.stopped == "memory" else "states"
    attributes = ""
    if model.kept:
        names = _some(sorted({name for _, name in model.kept}))
        attributes = f" States also differ by the values of {names}."
    return TooLarge(
        f"the search came to its limit of {limit} after {counted(space.explorer.states, 'state')}. "
        f"The most tokens so far: {counts}.{attributes} Give such places a lower 'capacity', "
        f"raise --max-states, {SIMULATE}."
    )


def timeless(transitions: Iterable[str]) -> InputError:
    return InputError(
        f"no more time passes once {_some(transitions)} can only fire again and again at once. "
        "Give one of them a 'rate' or a 'duration', or the loop a way out."
    )


class TooLarge(InputError):
    """The chain has more states than the limit allows."""


def _some(names: Iterable[str]) -> str:
    return first_few([brief(name) for name in names], _MOST_NAMED)
