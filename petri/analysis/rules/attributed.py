"""The rule of a net whose tokens carry attributes, which only the Python explorer can search.

Each place holds a bag, in which order plays no part. Tokens and bags are numbered as they turn up,
so that a marking is one number for each place: the count of a plain place, and the number of any
other place's bag.
"""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from petri.analysis.rules.rule import Bag, Change, Rule, State, Step
from petri.analysis.rules.untimed import Untimed
from petri.net.checked import CheckedPlace, CheckedTransition
from petri.net.state import State as RunView
from petri.net.values import Token

Numbers = tuple[int, ...]
Contents = dict[int, int]
"""How often each token stands in a bag."""
Difference = tuple[tuple[int, int], ...]
"""Tokens, each with how many of it come or go."""

EMPTY_BAG = 0
_REMEMBERED = 2**16  # effects of bindings, and changes of bags
_BYTES_OF_A_RECORD = 300  # about what Python spends on a token, a bag or a step beside its contents


class _Effect(NamedTuple):
    """What one binding does to the plain places and to the bags, for one outcome of its draws."""

    label: int
    changes: tuple[Change, ...]
    bag_changes: tuple[tuple[int, bool, Difference], ...]  # the place, whether it is reset first


class BagArcs:
    """A transition's arcs on places with attributes, with the places as numbers."""

    def __init__(self, rule: Rule, transition: CheckedTransition) -> None:
        index, places = rule.index, rule.net.places
        arcs = [arc for arc in transition.inputs if places[arc.place].attributes]
        self.transition = transition
        self.tests = rule.tests(transition)
        self.named = [(index[arc.place], arc) for arc in arcs if arc.name]
        self.inhibitors = [(index[arc.place], arc) for arc in transition.inhibitors if arc.where]
        self.unnamed_takes: Counter[int] = Counter()
        for arc in arcs:
            if arc.consumes and not arc.name and arc.place not in transition.resets:
                self.unnamed_takes[index[arc.place]] += arc.count.value


class AttributedRule(Rule):
    def __init__(self, untimed: Untimed) -> None:
        super().__init__(untimed)
        places = self.net.places.values()
        self._with_bags = {
            place.name: self.index[place.name] for place in places if place.attributes
        }
        self._tokens: list[Token] = []
        self._token_numbers: dict[tuple[object, ...], int] = {}
        self._bags: list[tuple[Numbers, Numbers]] = []  # its tokens, and how often each is there
        self._bag_numbers: dict[tuple[Numbers, Numbers], int] = {}
        self._sizes: list[int] = []
        self._labels: dict[Hashable, int] = {}
        self._arcs = [BagArcs(self, transition) for transition in self.net.transitions]
        self._effects = lru_cache(_REMEMBERED)(self._find_effects)
        self._changed = lru_cache(_REMEMBERED)(self._change)
        self._bag_number({})  # the first bag is `EMPTY_BAG`
        self.initial = tuple(map(self._initial_number, places))

    def _initial_number(self, place: CheckedPlace) -> int:
        if not place.attributes:
            return place.counted
        tokens = (self._token_number(place.name, place.token(row)) for row in place.listed)
        return self._bag_number(Counter(tokens))

    def counts(self, state: State) -> Sequence[int]:
        counts = list(state)
        for place in self._with_bags.values():
            counts[place] = self._sizes[state[place]]
        return counts

    def bags(self, state: State) -> dict[str, Bag]:
        return {name: self.bag(state[place]) for name, place in self._with_bags.items()}

    def bag(self, number: int) -> Bag:
        contents = self._contents(number).items()
        return Counter({tuple(self._tokens[token].values()): copies for token, copies in contents})

    def successors(self, state: State) -> Iterator[tuple[int, State]]:
        counts = self.counts(state)
        for arcs in self._arcs:
            for place, least, most in arcs.tests:
                if not least <= counts[place] <= most:
                    break
            else:
                yield from self._fire(arcs, state)

    def _fire(self, arcs: BagArcs, state: State) -> Iterator[tuple[int, State]]:
        """The edges of a transition whose tests of counts have passed. A hot path."""
        places = [*(place for place, _ in arcs.named), *arcs.unnamed_takes]
        free = {place: self._contents(state[place]) for place in places}
        for binding in bindings([free[place] for place, _ in arcs.named]):
            self.deadline.check()
            if arcs.inhibitors and not self._is_allowed(arcs, binding, state):
                continue
            for label, changes, bag_changes in self._effects(arcs, binding):
                for rest in self._after_unnamed(list(arcs.unnamed_takes.items()), free, state):
                    for place, keep, add in changes:
                        rest[place] = rest[place] * keep + add
                    for place, is_reset, difference in bag_changes:
                        bag = EMPTY_BAG if is_reset else rest[place]
                        rest[place] = self._changed(bag, difference)
                    yield label, tuple(rest)

    def _after_unnamed(
        self, takes: list[tuple[int, int]], free: dict[int, Contents], state: State
    ) -> Iterator[list[int]]:
        """With order left out, an arc that takes `count` tokens may take any of them."""
        if not takes:
            yield list(state)
            return
        place, count = takes[0]
        for taken in selections(free[place], count):
            self.deadline.check()
            for rest in self._after_unnamed(takes[1:], free, state):
                rest[place] = self._changed(state[place], taken)
                yield rest

    def _is_allowed(
        self, arcs: BagArcs, binding: Numbers, state: State, view: RunView | None = None
    ) -> bool:
        """Whether a binding meets the tests, and no inhibitor arc with a `where` blocks it."""
        transition, tokens = arcs.transition, self._named(arcs, binding)
        if not self.untimed.passes(transition, tokens, view):
            return False
        for place, arc in arcs.inhibitors:
            matches = 0
            for token, copies in self._tokens_in(arc.place, state[place]):
                scope = {**tokens, str(arc.name): token}
                if arc.where and self.untimed.value(transition, arc.where, scope, view):
                    matches += copies
                if matches >= arc.count.value:
                    return False
        return True

    def _tokens_in(self, place: str, number: int) -> Iterator[tuple[Token, int]]:
        """Each token of a place with how often it is there, given the place's number in a state."""
        if place in self._with_bags:
            for token, copies in zip(*self._bags[number], strict=True):
                yield self._tokens[token], copies
        elif number:  # all its attributes are left out, so the number is a count
            yield {}, number

    def _find_effects(self, arcs: BagArcs, binding: Numbers) -> tuple[_Effect, ...]:
        """What a binding does, which is the same in every state. Nothing if a test fails."""
        transition, tokens = arcs.transition, self._named(arcs, binding)
        if not self.untimed.passes(transition, tokens):
            return ()
        label = self._label_of((arcs, binding), Step(transition.name, tokens))
        resets = {self._with_bags[name] for name in transition.resets if name in self._with_bags}
        effects = []
        for deliveries in self.untimed.outcomes(transition, tokens):
            moved: dict[int, Counter[int]] = {place: Counter() for place in resets}
            for (place, arc), token in zip(arcs.named, binding, strict=True):
                if arc.consumes and place not in resets:
                    moved.setdefault(place, Counter())[token] -= 1
            for name, values, copies in deliveries:
                if values:
                    token = self._token_number(name, values)
                    moved.setdefault(self.index[name], Counter())[token] += copies
            bag_changes = tuple(
                (place, place in resets, tuple(sorted(difference.items())))
                for place, difference in sorted(moved.items())
            )
            effects.append(_Effect(label, self.changes(transition, deliveries), bag_changes))
        return tuple(dict.fromkeys(effects))

    def _label_of(self, key: Hashable, step: Step) -> int:
        label = self._labels.setdefault(key, len(self.steps))
        if label == len(self.steps):
            self.steps.append(step)
            self.size_in_bytes += 2 * _BYTES_OF_A_RECORD
        return label

    def _named(self, arcs: BagArcs, binding: Numbers) -> dict[str, Token]:
        """The token for each name. That of a plain place is empty."""
        tokens: dict[str, Token] = {name: {} for name in arcs.transition.bound}
        for (_, arc), token in zip(arcs.named, binding, strict=True):
            tokens[str(arc.name)] = self._tokens[token]
        return tokens

    def _change(self, bag: int, difference: Difference) -> int:
        contents = self._contents(bag)
        for token, copies in difference:
            contents[token] = contents.get(token, 0) + copies
            if not contents[token]:
                del contents[token]
        return self._bag_number(contents)

    def _contents(self, bag: int) -> Contents:
        return dict(zip(*self._bags[bag], strict=True))

    def _bag_number(self, contents: Contents) -> int:
        tokens = tuple(sorted(contents))
        bag = (tokens, tuple(map(contents.__getitem__, tokens)))
        number = self._bag_numbers.setdefault(bag, len(self._bags))
        if number == len(self._bags):
            self._bags.append(bag)
            self._sizes.append(sum(bag[1]))
            self.size_in_bytes += _BYTES_OF_A_RECORD + 16 * len(tokens)
        return number

    def _token_number(self, place: str, token: Token) -> int:
        number = self._token_numbers.setdefault((place, *token.values()), len(self._tokens))
        if number == len(self._tokens):
            self._tokens.append(token)
            self.size_in_bytes += _BYTES_OF_A_RECORD + 80 * len(token)
        return number


def bindings(bags: list[Contents]) -> Iterable[Numbers]:
    """Each choice of one token from each bag. While it is in use, the bags lack those tokens."""
    if not bags:
        yield ()
        return
    bag = bags[0]
    for token, copies in bag.items():
        if copies:
            bag[token] -= 1
            for others in bindings(bags[1:]):
                yield (token, *others)
            bag[token] += 1


def selections(bag: Contents, count: int) -> Iterator[Difference]:
    """Each way to take `count` tokens from a bag, those that were listed first coming first."""
    tokens = list(bag.items())
    # The next token, how many are still wanted, how many the bag has from there on, what is taken.
    pending: list[tuple[int, int, int, Difference]] = [(0, count, sum(bag.values()), ())]
    while pending:
        position, wanted, left, taken = pending.pop()
        if not wanted:
            yield taken
            continue
        token, copies = tokens[position]
        left -= copies
        for share in range(max(0, wanted - left), min(copies, wanted) + 1):
            more = ((token, -share),) if share else ()
            pending.append((position + 1, wanted - share, left, taken + more))
