"""State spaces of contest models, beside pm4py and SNAKES"""

import csv
import json
from pathlib import Path
from time import perf_counter

import petri
from benchmarks.processes import public_data, run_command
from benchmarks.timing import print_markdown, race, require_equal, rounded, timed, verdict

FEWEST_STATES = 40_000
PEER_SECONDS = 5  # a peer would need hours for the largest, so its rate is that of its first states
TARGET_RATIO = 100
KANBAN, KANBAN_SECONDS, KANBAN_MEGABYTES = "Kanban-PT-00005", 30, 1500
ANSWERS = (
    *("states", "edges", "max_tokens_in_place", "max_tokens_per_marking"),
    *("deadlock", "live", "quasi_live", "one_safe", "stable_marking"),
)


def pm4py_rate(net: petri.Net) -> float:
    """States expanded a second. It builds the graph only, and gives no verdict."""
    from pm4py.objects.petri_net.obj import Marking, PetriNet
    from pm4py.objects.petri_net.utils import petri_utils, reachability_graph

    theirs = PetriNet()
    places = {name: petri_utils.add_place(theirs, name) for name in net.places}
    for name, ours in net.transitions.items():
        transition = petri_utils.add_transition(theirs, name)
        for arc in ours.take:
            petri_utils.add_arc_from_to(places[arc.place], transition, theirs, arc.count)
        for output in ours.put:
            petri_utils.add_arc_from_to(transition, places[output.place], theirs, output.count)
    marking = Marking({places[name]: p.tokens for name, p in net.places.items() if p.tokens})
    limit = {reachability_graph.Parameters.MAX_ELAB_TIME: PEER_SECONDS}
    seconds, (_, expanded, _) = timed(
        lambda: reachability_graph.marking_flow_petri(theirs, marking, parameters=limit)
    )
    return len(expanded) / seconds


def snakes_rate(net: petri.Net) -> float:
    import snakes.nets as snakes

    def dots(count: int) -> object:
        dot = snakes.Value(snakes.dot)
        return dot if count == 1 else snakes.MultiArc([dot] * count)

    theirs = snakes.PetriNet(net.name)
    for name, place in net.places.items():
        theirs.add_place(snakes.Place(name, [snakes.dot] * place.tokens))
    for number, ours in enumerate(net.transitions.values()):
        theirs.add_transition(snakes.Transition(f"#{number}"))
        for arc in ours.take:
            theirs.add_input(arc.place, f"#{number}", dots(arc.count))
        for output in ours.put:
            theirs.add_output(output.place, f"#{number}", dots(output.count))
    began, expanded = perf_counter(), 0
    for _ in snakes.StateGraph(theirs):
        expanded += 1
        if perf_counter() - began > PEER_SECONDS:
            break
    return expanded / (perf_counter() - began)


def whole_command(path: Path, row: dict[str, str]) -> list[str]:
    """`petri analyze` in a process of its own, with start-up and reading."""
    found, seconds, megabytes = run_command("petri", "analyze", path)
    if wrong := [key for key in ANSWERS if json.dumps(found[key]) != row[key]]:
        raise SystemExit(f"{path.name}: {', '.join(wrong)} differ from the contest's answers")
    is_met = seconds <= KANBAN_SECONDS and megabytes <= KANBAN_MEGABYTES
    target = verdict(f"{KANBAN_SECONDS} s and {KANBAN_MEGABYTES:,} MB", is_met)
    sizes = (f"{found[key]:,}" for key in ("states", "edges"))
    return [path.stem, *sizes, rounded(seconds), rounded(megabytes), target * (path.stem == KANBAN)]


def beside_peers(path: Path, row: dict[str, str]) -> list[str]:
    net, states = petri.load_net(path), int(row["states"])
    seconds = race(
        {"ours": lambda: require_equal(path.stem, petri.analyze(net).states, states)},
        rounds=1 if "LARGE" in row["note"] else 5,
    )
    ours, peers = states / seconds["ours"], (pm4py_rate(net), snakes_rate(net))
    ratio = ours / max(peers)
    rates = map(rounded, (ours, *peers, ratio))
    return [path.stem, f"{states:,}", *rates, verdict(f"{TARGET_RATIO}x", ratio >= TARGET_RATIO)]


def main() -> None:
    if not (corpus := public_data("corpus")):
        return
    models = [
        (corpus / folder / row["file"], row)
        for folder in ("mcc-pt", "mcc-col")
        for row in csv.DictReader((corpus / folder / "expected.csv").read_text().splitlines())
        if row["states"].isdigit() and int(row["states"]) >= FEWEST_STATES
    ]
    petri.analyze(petri.load_net(models[0][0]), backend="native")  # loads the native code
    print("States a second. Ours include all verdicts, with the native code loaded.\n")
    header = ["model", "states", "petri", "pm4py", "SNAKES", "over the faster peer", "target"]
    print_markdown(header, (beside_peers(*model) for model in models))
    print("\nThe whole command, with the native code in the cache on disk.\n")
    print_markdown(
        ["model", "states", "edges", "seconds", "peak MB", "target"],
        (whole_command(path, row) for path, row in models if "LARGE" in row["note"]),
    )
