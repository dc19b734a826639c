"""The tokens of one place, as the interpreter keeps them. `tokens_for` picks the class."""

from bisect import insort
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from itertools import islice, takewhile
from typing import Self

from petri.net.checked import CheckedPlace
from petri.net.values import Token


@dataclass(eq=False, slots=True)
class Held:
    """A token in a place. Two with equal attributes are still two tokens."""

    attributes: Token
    at: float = 0.0
    available: bool = True


class Tokens:
    """Tokens that cannot be told apart are just a count. Subclasses keep others in a line."""

    def __init__(self, place: CheckedPlace) -> None:
        self.available = place.counted
        self.late: dict[Held, None] = {}  # initial tokens whose `at` has not come
        self._place = place
        self._line: list[Held] = []

    def __len__(self) -> int:
        return self.available + len(self.late)

    def add(self, token: Token, count: int) -> None:
        """Put in copies of a token that are available at once."""
        self.available += count

    def hold(self, token: Held) -> None:
        """Put in a token that is not available until `release`."""
        self.late[token] = None

    def release(self, token: Held) -> None:
        del self.late[token]
        self.add(token.attributes, 1)

    def can_offer(self, count: int) -> bool:
        return self.available >= count

    def choices(self, name: str | None, count: int, used: set[Held]) -> Iterator[Sequence[Held]]:
        """Each way to serve an arc, in the place's order, without the tokens in `used`."""
        yield [Held({})] if name else []

    def remove(self, tokens: Sequence[Held], count: int) -> None:
        self.available -= count

    def clear(self) -> None:
        self.available = 0

    def in_order(self) -> Iterator[Held]:
        """The available tokens, in the order in which they are tried."""
        return (Held({}) for _ in range(self.available))

    def stored(self) -> list[Held]:
        """The tokens that are more than a count: those of the line, then the other late ones."""
        return list(dict.fromkeys([*self._line, *self.late]))

    def listing(self, time: float) -> list[Token]:
        """Copies of all tokens, as users see them: one that is not available yet has an `at`."""
        tokens = []
        for held in self._all():
            token = dict(held.attributes)
            if held.at > time:
                token["at"] = held.at
            tokens.append(token)
        return tokens

    def copy(self) -> Self:
        twin = copy(self)
        twin.late, twin._line = dict(self.late), list(self._line)
        return twin

    def _all(self) -> list[Held]:
        return [*self.in_order(), *sorted(self.late, key=lambda token: token.at)]


class OrderedTokens(Tokens):
    """Tokens with attributes, in fifo or lifo order, or sorted by an attribute."""

    def add(self, token: Token, count: int) -> None:
        self.available += count
        by = self._place.by
        for _ in range(count):
            if by:
                insort(self._line, Held(token), key=lambda held: held.attributes[by])
            else:
                self._line.append(Held(token))

    def choices(self, name: str | None, count: int, used: set[Held]) -> Iterator[Sequence[Held]]:
        free = (token for token in self.in_order() if token not in used)
        if name and self._place.order != "strict":
            yield from ([token] for token in free)
        else:
            yield list(islice(free, count))

    def remove(self, tokens: Sequence[Held], count: int) -> None:
        self.available -= count
        for token in tokens:
            if self._line[-1] is token:  # spares lifo places a search from the far end
                self._line.pop()
            else:
                self._line.remove(token)

    def clear(self) -> None:
        if self.available:
            self._line = [token for token in self._line if not token.available]
        self.available = 0

    def in_order(self) -> Iterator[Held]:
        return reversed(self._line) if self._place.order == "lifo" else iter(self._line)


class StrictTokens(OrderedTokens):
    """A line in which late tokens keep their turn, and hold up those behind them."""

    def hold(self, token: Held) -> None:
        super().hold(token)
        self._line.append(token)

    def release(self, token: Held) -> None:
        del self.late[token]
        token.available = True
        self.available += 1

    def can_offer(self, count: int) -> bool:
        front = takewhile(lambda token: token.available, self._line)
        return self.available >= count and len(list(islice(front, count))) == count

    def in_order(self) -> Iterator[Held]:
        return (token for token in self._line if token.available)

    def _all(self) -> list[Held]:
        return list(self._line)

    def first_late(self) -> Held:
        return next(token for token in self._line if not token.available)


def tokens_for(place: CheckedPlace) -> Tokens:
    if place.is_plain:
        return Tokens(place)
    return StrictTokens(place) if place.order == "strict" else OrderedTokens(place)
