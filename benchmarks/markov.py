"""Kanban's Markov chain, beside Storm"""

import csv
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import petri
from benchmarks.processes import public_data, run_command
from benchmarks.timing import print_markdown, race, rounded, verdict

CARDS = (3, 4, 5)
ACCURACY = 1e-6
TARGET_RATIO, TARGET_MEGABYTES = 3, 2_000

Answer = Callable[[], float]
"""Reads the throughput from a result. That is not timed, as it would be slow for Storm."""


def as_prism(net: petri.Net, cards: int) -> str:
    """The same chain in PRISM's language, with a variable for each place."""
    lines = ["ctmc", "module kanban"]
    for name, place in net.places.items():
        lines.append(f"{name}: [0..{cards}] init {cards if place.tokens else 0};")
    for transition in net.transitions.values():
        guard = " & ".join(f"{arc.place} > 0" for arc in transition.take)
        changes = [f"({arc.place}' = {arc.place} - 1)" for arc in transition.take]
        changes += [f"({arc.place}' = {arc.place} + 1)" for arc in transition.put]
        lines.append(f"<> {guard} -> {transition.rate}: {' & '.join(changes)};")
    return "\n".join([*lines, "endmodule"])


def storm_throughput(program_file: Path, by_visiting_times: bool) -> Answer:
    """`tin` has the rate 1, so its throughput is the share of time for which it is enabled.

    Storm has two quick ways to that: its default, and the distribution by expected visiting times.
    """
    import stormpy

    program = stormpy.parse_prism_program(program_file)
    (share,) = stormpy.parse_properties("LRA=? [k1 > 0]", program)
    model = stormpy.build_model(program, [share])
    if not by_visiting_times:
        result = stormpy.model_checking(model, share, only_initial_states=True)
        return partial(result.get_value, model.initial_states[0])
    environment, algorithms = (
        stormpy.Environment(),
        stormpy.environments.SteadyStateDistributionAlgorithm,
    )
    environment.modelchecker().steady_state_distribution_algorithm = (
        algorithms.EXPECTED_VISITING_TIMES
    )
    result = stormpy.analysis.compute_steady_state_distribution(model, environment=environment)
    (label,) = (label for label in model.labeling.get_labels() if "k1" in label)
    states = model.labeling.get_states(label)
    return lambda: sum(map(result.get_value, states))


def our_throughput(path: Path, cards: int) -> Answer:
    net = petri.load_net(path, parameters={"N": cards})
    throughput = petri.markov(net).transitions["tin"].throughput
    return lambda: throughput


def row(path: Path, cards: int, expected: float, folder: Path) -> list[str]:
    program = folder / "kanban.sm"
    program.write_text(as_prism(petri.load_net(path, parameters={"N": cards}), cards))
    answers = {}

    def keep_answer(name: str, solve: Callable[[], Answer]) -> None:
        answers[name] = solve()

    solvers = {
        "petri": partial(our_throughput, path, cards),
        "default": partial(storm_throughput, program, by_visiting_times=False),
        "visits": partial(storm_throughput, program, by_visiting_times=True),
    }
    contenders = {name: partial(keep_answer, name, solve) for name, solve in solvers.items()}
    seconds = race(contenders, rounds=1 if cards == CARDS[-1] else 3)
    errors = {name: abs(answer() / expected - 1) for name, answer in answers.items()}
    if errors["petri"] > ACCURACY:
        raise SystemExit(f"with {cards} cards, the throughput is off by {errors['petri']:.1g}")
    ratio = min(seconds["default"], seconds["visits"]) / seconds["petri"]
    data, whole, megabytes = run_command("petri", "markov", path, "--set", f"N={cards}")
    is_met = ratio >= TARGET_RATIO and megabytes <= TARGET_MEGABYTES
    return [
        *(str(cards), f"{data['states']:,}"),
        *(f"{rounded(seconds[name])} ({errors[name]:.0e})" for name in solvers),
        *map(rounded, (ratio, whole, megabytes)),
        verdict(f"{TARGET_RATIO}x and {TARGET_MEGABYTES:,} MB", is_met),
    ]


def main() -> None:
    if not (corpus := public_data("corpus/gspn")):
        return
    path = corpus / "kanban.pnpro"
    rows = csv.DictReader((corpus / "expected.csv").read_text().splitlines())
    expected = {each["set"]: float(each["value"]) for each in rows if each["file"] == path.name}
    our_throughput(path, CARDS[0])  # loads the native code
    print("Seconds from the file to the throughput, with its relative error.\n")
    header = [
        "cards",
        "states",
        "petri",
        "Storm",
        "Storm, by visiting times",
        "over the faster Storm",
    ]
    with tempfile.TemporaryDirectory() as folder:
        print_markdown(
            [*header, "whole command, s", "peak MB", "target"],
            (row(path, cards, expected[f"N={cards}"], Path(folder)) for cards in CARDS),
        )
