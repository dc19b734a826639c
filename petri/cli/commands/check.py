"""`petri check`: reads a net without running it, warns of likely mistakes, and counts its parts."""

from petri.cli.net_input import NetDialect, NetFile, Settings, open_net
from petri.cli.support import AsJson, print_json
from petri.errors import counted
from petri.net import pitfalls
from petri.net.model import checked

EXAMPLE = "petri check press.yaml"


def check(
    net_file: NetFile,
    settings: Settings = None,
    dialect: NetDialect = None,
    as_json: AsJson = False,
) -> None:
    """Check a net for mistakes, and count its parts."""
    net = open_net(net_file, settings, dialect=dialect)
    pitfalls.warn(pitfalls.without_run(checked(net)))
    arcs = (t.take + t.read + t.unless + t.reset + t.put for t in net.transitions.values())
    counts = {
        "places": len(net.places),
        "transitions": len(net.transitions),
        "arcs": sum(map(len, arcs)),
        "tokens": sum(place.initial_count for place in checked(net).places.values()),
    }
    if as_json:
        print_json(counts)
    else:
        parts = ", ".join(counted(count, name.removesuffix("s")) for name, count in counts.items())
        print(f"{net_file} is valid: {parts}.")
