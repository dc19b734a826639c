"""An XES log as pm4py reads it, and the memory that writing one takes"""

import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import petri
from benchmarks.memory import peak_megabytes
from benchmarks.timing import print_markdown, verdict

FIRINGS = (10**5, 10**6)
FLAT = 1.25


def write_log(path: Path, firings: int) -> None:
    net = petri.load_example("assembly")
    with petri.trace_writer(net, path, case="id", time_unit="minutes") as listener:
        petri.simulate(net, max_firings=firings, seed=1, trace=listener)


def compare_with_pm4py(path: Path, firings: int) -> list[str]:
    import pm4py

    expected = defaultdict(list)
    run = petri.simulate(petri.load_example("assembly"), max_firings=firings, seed=1, trace=True)
    for firing in sorted(run.trace, key=lambda firing: firing.end):
        (case,) = {str(token["id"]) for token in firing.tokens.values()}
        expected[case].append((firing.transition, firing.start, firing.end))
    write_log(path, firings)
    log = pm4py.read_xes(str(path))
    columns = ["concept:name", "start_timestamp", "time:timestamp"]
    found = {case: events[columns].values for case, events in log.groupby("case:concept:name")}
    is_right = found.keys() == expected.keys() and all(
        name == own[0]
        and abs(start.timestamp() - 60 * own[1]) + abs(end.timestamp() - 60 * own[2]) < 1e-5
        for case, events in found.items()
        for (name, start, end), own in zip(events, expected[case], strict=True)
    )
    return [f"{len(found):,}", f"{len(log):,}", verdict("the run's cases and events", is_right)]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "log.xes"
        print_markdown(["cases", "events", "target"], [compare_with_pm4py(path, 10_000)])
        commands = ([sys.executable, "-m", __name__, str(path), str(n)] for n in FIRINGS)
        peaks = [float(subprocess.check_output(command)) for command in commands]
    print()
    print_markdown(
        [*(f"MB for {firings:,} events" for firings in FIRINGS), "target"],
        [[*(f"{peak:.1f}" for peak in peaks), verdict("flat", peaks[1] < FLAT * peaks[0])]],
    )


if __name__ == "__main__":
    write_log(Path(sys.argv[1]), int(sys.argv[2]))
    print(peak_megabytes())
