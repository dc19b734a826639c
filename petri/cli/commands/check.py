"""`petri check`: reads a net without running it, warns of likely mistakes, and counts its parts."""

from petri.cli.net_input import NetDialect, NetFile, Settings, open_net
from petri.cli.support import AsJson, print_json
from petri.errors import counted
from petri.net import pitfalls
from petri.net.model import Net, checked

EXAMPLE = "petri check press.yaml"

_MOST_NAMED = 8


def check(
    net_file: NetFile,
    settings: Settings = None,
    dialect: NetDialect = None,
    as_json: AsJson = False,
) -> None:
    """Check a net for mistakes, and count its parts."""
    net = open_net(net_file, settings, dialect=dialect, needs_values=False)
    pitfalls.warn(pitfalls.without_run(checked(net)))
    arcs = (
        (*t.take, *t.read, *t.unless, *t.reset, *t.interrupt, *t.put)
        for t in net.transitions.values()
    )
    counts = {
        "places": len(net.places),
        "transitions": len(net.transitions),
        "arcs": sum(map(len, arcs)),
        "tokens": sum(place.initial_count for place in checked(net).places.values()),
    }
    uses = _uses(net)
    if as_json:
        print_json({**counts, "uses": uses} if uses else counts)
        return
    parts = ", ".join(counted(count, name.removesuffix("s")) for name, count in counts.items())
    print(f"{net_file} is valid: {parts}.")
    for word, names in uses.items():
        others = ", ..." if len(names) > _MOST_NAMED else ""
        listed = ", ".join(map(repr, names[:_MOST_NAMED]))
        print(f"  {word.replace('_', ' ')} ({len(names):,}): {listed}{others}")


def _uses(net: Net) -> dict[str, list[str]]:
    """The words beyond arcs and durations that a net uses, each with the names of its users."""
    rules = checked(net)
    by_name = {transition.name: transition for transition in rules.transitions}
    transitions = [by_name[name] for name in net.transitions]
    uses = {
        "rate": [t.name for t in transitions if t.rate],
        "delay": [t.name for t in transitions if t.delay],
        "servers": [name for name, t in net.transitions.items() if t.servers is not None],
        "speed": [t.name for t in transitions if t.speed],
        "interrupt": [t.name for t in transitions if t.interrupts],
        "batch": [t.name for t in transitions if any(arc.batch for arc in t.inputs)],
        "varying_count": [
            t.name for t in transitions if any(arc.amount and not arc.batch for arc in t.inputs)
        ],
        "varying_weight": [t.name for t in transitions if t.weight and t.weight.value is None],
        "random_order": [name for name, place in rules.places.items() if place.order == "random"],
        "profiles": list(rules.profiles),
    }
    return {word: names for word, names in uses.items() if names}
