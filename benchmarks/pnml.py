"""PNML beside pm4py: it reads back what we write, and both read a large file."""

import warnings
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import petri
from benchmarks.processes import public_data
from benchmarks.timing import print_markdown, race, rounded, verdict

RING_SIZE = 10_000


def main() -> None:
    from pm4py.objects.petri_net.importer.variants.pnml import import_net

    with TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        path = Path(folder) / "net.pnml"
        nets = {"ring": ring(3), **public_nets()}
        differing = []
        for name, net in nets.items():
            petri.save_net(net, path)
            read_back = import_net(str(path), {"auto_guess_final_marking": False})
            if facts_in_pm4py(*read_back) != facts(net):
                differing.append(name)
        target = f"pm4py finds the same nodes, arcs and markings in {len(nets)} nets"
        print(verdict(target, not differing), *differing, end="\n\n")

        petri.save_net(ring(RING_SIZE), path)
        readers = {"petri": lambda: petri.load_net(path), "pm4py": lambda: import_net(str(path))}
        seconds = race(readers, rounds=3)
    print_markdown(
        [f"reading {RING_SIZE:,} places and transitions", "seconds", "time over pm4py's"],
        ([name, rounded(s), rounded(s / seconds["pm4py"])] for name, s in seconds.items()),
    )


def ring(size: int) -> petri.Net:
    return petri.Net(
        places={f"Stufe {i} ä": {"tokens": 2 * (i == 0)} for i in range(size)},
        transitions={
            f"步 {i}": {
                "take": {"from": f"Stufe {i} ä", "count": 2},
                "put": {"to": f"Stufe {(i + 1) % size} ä", "count": 2},
            }
            for i in range(size)
        },
        final_markings=[{"Stufe 1 ä": 2}],
    )


def public_nets() -> dict[str, petri.Net]:
    corpus = public_data("corpus")
    files = corpus.glob("*/*") if corpus else ()
    paths = [path for path in files if path.suffix in (".pnml", ".xml", ".net")]
    return {path.name: petri.load_net(path) for path in sorted(paths)}


def facts(net: petri.Net) -> Counter[Any]:
    """Everything that a plain net says, by the names that other tools show."""
    places = {name: place.label or name for name, place in net.places.items()}
    found: Counter[Any] = Counter()
    for name, place in net.places.items():
        found["place", places[name]] += 1
        found["tokens", places[name]] += int(place.tokens)
    for name, transition in net.transitions.items():
        shown = None if transition.label == "τ" else transition.label or name
        found["transition", shown] += 1
        arcs = {
            "in": transition.take + transition.read,
            "out": transition.put + transition.read,
            "inhibitor": transition.unless,
        }
        for kind, group in arcs.items():
            for arc in group:
                found[kind, places[arc.place], shown] += int(arc.count)
        found.update(("reset", places[place], shown) for place in transition.reset)
    for marking in net.final_markings:
        found.update({("final", places[name]): count for name, count in marking.items()})
    return +found


def facts_in_pm4py(net: Any, initial: Any, final: Any) -> Counter[Any]:
    places = {place: place.properties["place_name_tag"] for place in net.places}
    found: Counter[Any] = Counter(("place", name) for name in places.values())
    found.update(("transition", transition.label) for transition in net.transitions)
    for arc in net.arcs:
        if arc.source in places:
            kind = arc.properties.get("arctype", "in")
            found[kind, places[arc.source], arc.target.label] += arc.weight
        else:
            found["out", places[arc.target], arc.source.label] += arc.weight
    for kind, marking in (("tokens", initial), ("final", final or {})):
        for place, count in marking.items():
            found[kind, places[place]] += count
    return found
