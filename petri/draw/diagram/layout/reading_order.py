"""The order in which a reader meets the nodes, from left to right."""

from collections import defaultdict
from collections.abc import Mapping

from petri.draw.diagram.elements import Diagram, DrawnNode

Links = Mapping[DrawnNode, list[DrawnNode]]


def reading_order(diagram: Diagram) -> dict[DrawnNode, float]:
    """Transitions follow the flow of work, and a place lies between those that fill and empty it.

    A resource stands between the transition that takes it and the one that gives it back.
    """
    after: Links = defaultdict(list)
    before: Links = defaultdict(list)
    neighbours: Links = defaultdict(list)
    for arc in diagram.arcs:
        neighbours[arc.place].append(arc.transition)
        if arc.kind in ("take", "put"):
            tail, head = arc.ends
            after[tail].append(head)
            before[head].append(tail)

    def is_resource(node: DrawnNode) -> bool:
        return node.starts_marked and node in _depth_first(after[node], after)

    def waits(transition: DrawnNode) -> int:
        inputs = before[transition]
        return sum(bool(onward[p]) and any(t is not transition for t in before[p]) for p in inputs)

    onward = {node: [] if is_resource(node) else after[node] for node in diagram.nodes}
    transitions = [node for node in diagram.nodes if node.kind != "place"]
    flow = _depth_first(sorted(transitions, key=waits), onward)
    turn = {node: number for number, node in enumerate(flow)}
    depth = dict.fromkeys(flow, 0)
    for node in flow:
        for following in onward[node]:
            if turn[following] > turn[node]:
                depth[following] = max(depth[following], depth[node] + 1)
    order = {node: float(n) for n, node in enumerate(sorted(transitions, key=depth.__getitem__))}

    for place in (node for node in diagram.nodes if node.kind == "place"):
        first = min(neighbours[place], key=order.__getitem__, default=None)
        if first is None:
            order[place] = 0
        elif first not in before[place]:
            is_beside_work = not onward[place] and any(onward[other] for other in before[first])
            leads = not (is_beside_work and place.starts_marked and before[place])
            order[place] = order[first] + (-0.5 if leads else 0.5)
        elif set(neighbours[place]) == {first} and first in after[place]:
            order[place] = order[first] - 0.5
        else:
            emptied = min((order[t] for t in after[place] if t is not first), default=len(order))
            filled = (order[t] for t in before[place] if order[t] < emptied)
            order[place] = max(filled) + 0.5
    return order


def _depth_first(roots: list[DrawnNode], links: Links) -> list[DrawnNode]:
    """What can be reached, each node before those that it leads to, except round a cycle."""
    seen: set[DrawnNode] = set()
    finished: list[DrawnNode] = []
    for root in roots:
        stack = [] if root in seen else [(root, iter(links[root]))]
        seen.add(root)
        while stack:
            if following := next((node for node in stack[-1][1] if node not in seen), None):
                seen.add(following)
                stack.append((following, iter(links[following])))
            else:
                finished.append(stack.pop()[0])
    return finished[::-1]
