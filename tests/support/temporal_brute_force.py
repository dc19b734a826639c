"""CTL and LTL by their textbook definitions, on the graphs of `brute_force.py`.

A formula is a tuple of an operator and its operands, or the text of a condition.
"""

from itertools import product

import networkx as nx

UNARY, BINARY = ("X", "F", "G"), ("U", "U", "W", "R")
CONNECTIVES = ("not", "and", "or", "implies", "iff")


def random_formula(random, net, depth, logic):
    if depth == 0 or random.random() < 0.1:
        place, other = random.choices(list(net.places), k=2)
        transition = random.choice(list(net.transitions))
        conditions = [f"{place} > 0", f"{place} == {random.randrange(3)}", f"{place} <= {other}"]
        return random.choice([*conditions, f"enabled({transition})"] * 3 + ["dead()"])
    operator = random.choice([*UNARY * 3, *BINARY, *CONNECTIVES])
    count = 1 if operator in (*UNARY, "not") else 2
    formula = (operator, *(random_formula(random, net, depth - 1, logic) for _ in range(count)))
    if logic == "ctl" and operator not in CONNECTIVES:
        return (random.choice("AE"), formula)
    return formula


def spelled(formula):
    if isinstance(formula, str):
        return formula
    operator, *operands = formula
    parts = [f"({spelled(operand)})" for operand in operands]
    return f"{operator} {parts[0]}" if len(parts) == 1 else f" {operator} ".join(parts)


def meets(net, graph, marking, condition):
    enabled = {name for *_, name in graph.out_edges(marking, data="transition")}
    scope = {name: len(tokens) for name, tokens in zip(net.places, marking, strict=True)}
    scope |= {name: name for name in net.transitions}
    return eval(condition, {**scope, "enabled": enabled.__contains__, "dead": lambda: not enabled})


def _connect(operator, first, second=None):
    truths = {"not": not first, "and": first and second, "or": first or second}
    return {**truths, "implies": not first or second, "iff": first == second}[operator]


def _unrolled(operator, now, later):
    """A temporal operator by its operands now, and by itself from the next marking on."""
    if operator == "F":
        return now[0] or later
    if operator == "G":
        return now[0] and later
    if operator == "R":
        return now[1] and (now[0] or later)
    return now[1] or (now[0] and later)


def ctl_markings(net, graph, formula):
    """Where a CTL formula holds. A run may end, in a dead marking."""
    if isinstance(formula, str):
        return {marking for marking in graph if meets(net, graph, marking, formula)}
    if formula[0] in CONNECTIVES:
        sets = [ctl_markings(net, graph, operand) for operand in formula[1:]]
        return {m for m in graph if _connect(formula[0], *(m in each for each in sets))}
    quantifier, (operator, *operands) = formula
    sets = [ctl_markings(net, graph, operand) for operand in operands]
    some_or_all = all if quantifier == "A" else any
    if operator == "X":
        return {m for m in graph if some_or_all(after in sets[0] for after in graph[m])}
    may_wait_for_ever = operator in "GWR"
    holds = set(graph) if may_wait_for_ever else set()
    while True:
        later = {m: some_or_all(after in holds for after in graph[m]) for m in graph}
        later |= {m: may_wait_for_ever for m in graph if not graph[m]}
        again = {m for m in graph if _unrolled(operator, [m in each for each in sets], later[m])}
        if again == holds:
            return holds
        holds = again


def _temporal_parts(formula):
    if isinstance(formula, str):
        return []
    inner = [part for operand in formula[1:] for part in _temporal_parts(operand)]
    return list(dict.fromkeys(inner if formula[0] in CONNECTIVES else [*inner, formula]))


def ltl_holds(net, graph, formula, fair):
    """By the tableau of Lichtenstein and Pnueli: guess, in each marking, what holds in the next."""
    parts = _temporal_parts(formula)
    guesses = list(product((False, True), repeat=len(parts)))
    known = {}

    def value(part, node):
        marking, guess = node
        if isinstance(part, str):
            if (part, marking) not in known:
                known[part, marking] = meets(net, graph, marking, part)
            return known[part, marking]
        if part[0] == "X":
            return guess[parts.index(part)]
        now = [value(operand, node) for operand in part[1:]]
        if part[0] in CONNECTIVES:
            return _connect(part[0], *now)
        return _unrolled(part[0], now, guess[parts.index(part)])

    tableau = nx.MultiDiGraph()
    tableau.add_nodes_from(product(graph, guesses))
    moves = [*graph.edges(data="transition"), *((m, m, None) for m in graph if not graph[m])]
    for node in list(tableau):
        guess_before = tuple(value(part[1] if part[0] == "X" else part, node) for part in parts)
        for source, target, name in moves:
            if target == node[0]:
                tableau.add_edge((source, guess_before), node, transition=name)

    def keeps_promise(part, node):
        """An until that holds comes to its goal, and a `G` that fails comes to its failure."""
        if part[0] in "FU":
            return not value(part, node) or value(part[-1], node)
        if part[0] == "W":
            return value(part, node) or not (value(part[1], node) or value(part[2], node))
        return part[0] == "X" or value(part, node) or not value(part[-1], node)

    initial = next(iter(graph))
    starts = [(initial, guess) for guess in guesses if not value(formula, (initial, guess))]
    reached = tableau.subgraph({node for layer in nx.bfs_layers(tableau, starts) for node in layer})
    for component in nx.strongly_connected_components(reached.copy()):
        edges = tableau.out_edges(component, data="transition")
        fired = {name for _, target, name in edges if target in component}
        if not fired or (fair and not is_fair(graph, [m for m, _ in component], fired)):
            continue
        if all(any(keeps_promise(part, node) for node in component) for part in parts):
            return False
    return True


def is_fair(graph, markings, fired):
    enabled = [{name for *_, name in graph.out_edges(m, data="transition")} for m in markings]
    return set.intersection(*enabled) <= set(fired)


def holds_on_lasso(net, graph, formula, markings, loop_from):
    """Whether an LTL formula holds on the run that repeats `markings[loop_from:]` for ever."""
    following = [*range(1, len(markings)), loop_from]

    def values(part):
        if isinstance(part, str):
            return [meets(net, graph, marking, part) for marking in markings]
        rows = list(zip(*map(values, part[1:]), strict=True))
        if part[0] in CONNECTIVES:
            return [_connect(part[0], *row) for row in rows]
        if part[0] == "X":
            return [rows[after][0] for after in following]
        truths = [part[0] in "GWR"] * len(markings)
        for _ in markings:
            pairs = zip(rows, following, strict=True)
            truths = [_unrolled(part[0], row, truths[after]) for row, after in pairs]
        return truths

    return values(formula)[0]
