"""What a reader of a Markov solution's figures should know beside them."""

from collections.abc import Iterator, Mapping

import numpy as np

from petri.errors import listed
from petri.stochastic.chain import Chain


def notes_on(chain: Chain, time: float | None, unsolved: Mapping[str, str]) -> Iterator[str]:
    """`unsolved` has the reason for each measure that is not solved."""
    if without := chain.graph.model.wanted.without:
        yield (
            f"Left out: the {listed('place', sorted(without))}, in which tokens pile up that no "
            "transition looks at."
        )
    if time is None:
        yield from _endings(chain)
    for name, reason in unsolved.items():
        yield f"The measure {name!r} is left to 'petri simulate', as {reason}."


def _endings(chain: Chain) -> Iterator[str]:
    classes = int(chain.classes.max()) + 1
    if classes > 1:
        yield (
            f"A run ends up in one of {classes:,} closed classes of states, and stays there. The "
            "figures are means over these, each by its chance, so one run may show others."
        )
    is_dead = np.diff(chain.graph.graph.offsets)[chain.tangible] == 0
    if is_dead.any():
        chance = chain.distribution(None).values[is_dead].sum()
        yield (
            f"In the long run the net is dead with the probability {chance:.6g}. For what happens "
            'before, ask for a given time, or for the time to "dead()".'
        )
