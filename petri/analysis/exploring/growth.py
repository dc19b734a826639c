"""Proof that a net is unbounded: firings that can be repeated for ever, and gain tokens each time.

Such a *pumping sequence* leads from a marking to one that holds all its tokens and more. The extra
tokens must not lie in a place with a capacity, or in one that those firings reset, count or test
with an inhibitor arc. Where the firings pay no heed to attributes, as with a source that numbers
its jobs, counts suffice. `state_space.py` asks for one now and then, among the states found so far.
"""

from dataclasses import dataclass

import numpy as np

from petri.analysis.exploring.explorer import Explorer
from petri.analysis.rules.rule import Rule

_STATES_SAMPLED = 1_000
_PATHS_TRIED = 3
_PATHS_TRIED_AT_LAST = 30
_LONGEST_LOOP = 1_000
_ENDS_TRIED = 50  # at each end of a path
_PAIRS_TRIED = 200


@dataclass(frozen=True)
class Pump:
    """A pumping sequence: the last `length` firings on the way to `state`, and then `onward`."""

    state: int
    length: int
    growing: list[str]  # the places that gain tokens
    found_among: int  # the states that the search had found by then
    onward: tuple[int, ...] = ()  # the labels of moves beyond the states found


def find_pump(explorer: Explorer[Rule], is_last_try: bool) -> Pump | None:
    """Look along the paths to the fullest markings. Any path that is long enough holds a loop."""
    graph, last = explorer.graph(), explorer.states - 1
    sample = np.unique(np.linspace(0, last, _STATES_SAMPLED).astype(np.int64))
    totals = explorer.markings(sample).sum(axis=1)
    paths = _PATHS_TRIED_AT_LAST if is_last_try else _PATHS_TRIED
    fullest = sample[np.argsort(-totals, kind="stable")[:paths]].tolist()
    pumps = []
    for end in dict.fromkeys([*fullest, last]):
        path = graph.path_to(end, _LONGEST_LOOP)
        if pump := _along(explorer, path, graph.labels_along(path)):
            pumps.append(pump)
        if len(pumps) == _PATHS_TRIED:
            break
    return min(pumps, key=lambda pump: pump.state, default=None)


def _along(explorer: Explorer[Rule], path: list[int], labels: list[int]) -> Pump | None:
    """The first stretch of a path that is a pumping sequence, if any is."""
    rule = explorer.rule
    names = list(rule.net.places)
    by_name = {transition.name: transition for transition in rule.net.transitions}
    counts = explorer.markings(path)
    totals = counts.sum(axis=1)
    # For each place, the last position in the path at which more tokens might have mattered.
    has_capacity = [
        place.capacity is not None or bool(rule.untimed.promising.get(name))
        for name, place in rule.net.places.items()
    ]
    watched_at = np.where(has_capacity, len(path), -1)
    attributes_read_at = -1  # the last position of a firing that heeds attributes
    pairs_tried = 0
    for end in range(1, len(path)):
        transition = by_name[rule.steps[labels[end - 1]].transition]
        if not rule.untimed.goes_by_counts(transition):
            attributes_read_at = end - 1
        for name in rule.untimed.watched_by(transition):
            watched_at[rule.index[name]] = max(watched_at[rule.index[name]], end - 1)
        if _ENDS_TRIED < end < len(path) - _ENDS_TRIED:
            continue
        starts = np.flatnonzero(totals[:end] < totals[end])
        gains = counts[end] - counts[starts]
        is_harmless = (gains == 0) | ((gains > 0) & (watched_at < starts[:, None]))
        candidates = starts[is_harmless.all(axis=1)].tolist()
        for start in reversed(candidates):  # the shortest loop first
            if attributes_read_at < start or _keeps_tokens(explorer, path[start], path[end]):
                growing = [names[place] for place in np.flatnonzero(counts[end] > counts[start])]
                return Pump(path[end], end - start, growing, explorer.states)
            pairs_tried += 1
            if pairs_tried == _PAIRS_TRIED:
                return None
    return None


def _keeps_tokens(explorer: Explorer[Rule], earlier: int, later: int) -> bool:
    """Whether each token with attributes of one state is in the other too."""
    before, after = explorer.bags(earlier), explorer.bags(later)
    return all(bag <= after[name] for name, bag in before.items())
