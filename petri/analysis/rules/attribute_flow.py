"""Which attributes a formula reads, and from which others those are computed.

`untimed.py` and the Markov chain both leave out attributes, and ask here which ones must stay.
"""

from collections.abc import Iterable, Iterator

from petri.analysis.rules.splitting import Splitting
from petri.net.checked import CheckedTransition
from petri.net.expressions import Attribute, Formula
from petri.net.state import MemberAttribute

Field = tuple[str, str]
"""A place, and one of its attributes."""


class AttributeFlow:
    """The values of a running firing count as attributes of its place in the `splitting`."""

    def __init__(self, splitting: Splitting) -> None:
        self._splitting = splitting

    def inscriptions(self) -> Iterator[tuple[CheckedTransition, Field, Formula]]:
        """Each attribute that a put arc sets, with its transition and its formula."""
        for transition in self._splitting.net.transitions:
            for arc in transition.outputs:
                for name, formula in arc.attributes.items():
                    yield transition, (arc.place, name), formula

    def read_by(self, transition: CheckedTransition, formula: Formula) -> Iterator[Field]:
        """The attributes that a formula reads, directly or through `let` values."""
        places = {arc.name: arc.place for arc in transition.inhibitors if formula is arc.where}
        for node in transition.nodes_behind([formula.expression]):
            if isinstance(node, Attribute):
                yield places.get(node.token) or transition.bound[node.token], node.name
            elif isinstance(node, MemberAttribute):
                yield self._splitting.batch_place(transition, node.batch), node.name

    def with_sources(self, fields: Iterable[Field]) -> set[Field]:
        """Some attributes, and all from which they are computed."""
        found, count_before = set(fields), 0
        while len(found) > count_before:
            count_before = len(found)
            for transition, field, formula in self.inscriptions():
                if field in found:
                    found.update(self.read_by(transition, formula))
        return found
