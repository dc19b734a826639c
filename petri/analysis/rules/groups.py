"""The nodes that verdicts speak of: the parts of an unfolded net count as their coloured node.

`analyze` groups the places and the transitions. Bounds, liveness and conditions then go by group.
"""

from collections.abc import Mapping

from petri.net.declarations import Place, Transition


class Groups:
    """Places or transitions, by the node that they were unfolded from. Any other stands alone."""

    def __init__(self, nodes: Mapping[str, Place | Transition]) -> None:
        self.members: dict[str, list[str]] = {}
        for name, node in nodes.items():
            self.members.setdefault(node.unfolded_from or name, []).append(name)
        self.names = list(self.members)
        numbers = {name: number for number, name in enumerate(self.names)}
        self.of = {name: numbers[node.unfolded_from or name] for name, node in nodes.items()}
        """The number of each node's group, in the order of the nodes."""
