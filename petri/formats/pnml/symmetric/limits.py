"""How large an unfolding may grow.

Each step of the unfolding checks its work against these, so a small file cannot fill the memory.
"""

MOST = {
    "places": 200_000,
    "transitions": 200_000,
    "arcs": 2_000_000,
    "steps of the search for bindings": 10_000_000,
    "terms": 200_000,
}


class TooLarge(Exception):
    """The unfolding has passed one of its limits."""

    def __init__(self, what: str) -> None:
        super().__init__(
            f"the net is too large to unfold: it needs more than {MOST[what]:,} {what}. "
            "Use smaller colour sets."
        )


class Budget:
    """What is left of one limit."""

    def __init__(self, what: str) -> None:
        self._what = what
        self._left: float = MOST[what]

    def spend(self, amount: float = 1) -> None:
        self._left -= amount
        if self._left < 0:
            raise TooLarge(self._what)


def require_at_most(what: str, amount: float) -> None:
    if amount > MOST[what]:
        raise TooLarge(what)
