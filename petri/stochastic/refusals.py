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
    loop = _some(growth.transitions)
    if not growth.places:
        return InputError(
            f"the values of {_attributes(model)} have no end, as {loop} can change them again and "
            f"again. Keep them in a range, as (id + 1) % 10 does, {SIMULATE}."
        )
    place = growth.places[0]
    for transition, running in model.running.items():
        if running == place:
            message = (
                f"its running firings have no bound: they pile up as {loop} can fire again and "
                f"again. Give it 'servers', and a 'capacity' to where tokens then wait, {SIMULATE}."
            )
            return InputError(Problem(message, ("transitions", transition)))
    mend = "Give it a 'capacity' that it seldom reaches"
    arcs = (arc for each in model.net.transitions for arc in each.outputs if arc.place == place)
    if not all(arc.fixed_count or arc.each for arc in arcs):  # which rules out a capacity
        mend = f"Give what fills it a guard, such as count({place!r}) < 100"
    message = (
        f"it has no bound: tokens pile up as {loop} can fire again and again. {mend}, {SIMULATE}."
    )
    return InputError(Problem(message, ("places", place)))


def too_large(space: Explored[TransitionSystem], model: Memoryless) -> InputError:
    most = dict(zip(space.rule.index, space.extremes.most, strict=True))
    fullest = sorted(model.net.places, key=most.__getitem__, reverse=True)[:_MOST_NAMED]
    counts = ", ".join(f"{brief(name)} {most[name]:,}" for name in fullest)
    limit = "memory" if space.stopped == "memory" else "states"
    attributes = f" States also differ by the values of {_attributes(model)}." if model.kept else ""
    return InputError(
        f"the search came to its limit of {limit} after {counted(space.explorer.states, 'state')}. "
        f"The most tokens so far: {counts}.{attributes} Give such places a lower 'capacity', "
        f"raise --max-states, {SIMULATE}."
    )


def timeless(transitions: Iterable[str]) -> InputError:
    return InputError(
        f"no more time passes once {_some(transitions)} can only fire again and again at once. "
        "Give one of them a 'rate' or a 'duration', or the loop a way out."
    )


def _attributes(model: Memoryless) -> str:
    return _some(sorted({name for _, name in model.kept}))


def _some(names: Iterable[str]) -> str:
    return first_few([brief(name) for name in names], _MOST_NAMED)
