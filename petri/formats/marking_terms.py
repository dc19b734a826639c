"""Expressions of the marking, for a net whose places have no names yet.

A reader knows a place by its id. Its name is settled only when the whole file is read, or when the
file's edits are carried over to a stored net. So a term keeps the ids until it is `spelled`.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple


class UnreadableError(Exception):
    """A text is not one of another tool's expressions. The message says why."""


class TokensIn(NamedTuple):
    """The count of the place with this id."""

    place: str


Term = tuple[str | TokensIn, ...]
"""The pieces of an expression, such as `("2 * ", TokensIn("p1"))`."""


def spelled(term: Term, names: Mapping[str, str] | None = None) -> str:
    """The text of a term, given the name of each place. Without `names`, ids are the names."""
    texts = []
    for piece in term:
        if isinstance(piece, TokensIn):
            name = piece.place if names is None else names[piece.place]
            texts.append(f"count({name!r})")
        else:
            texts.append(piece)
    return "".join(texts)


def joined(separator: str, terms: Iterable[Term]) -> Term:
    pieces = [piece for term in terms for piece in (separator, *term)]
    return tuple(pieces[1:])


def bracketed(term: Term) -> Term:
    return term if len(term) == 1 else ("(", *term, ")")
