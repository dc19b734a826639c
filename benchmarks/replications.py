"""Eight long replications of M/M/3 on one and two workers, and the coverage of intervals"""

from functools import partial

import petri
from benchmarks.queues import TRUE_WAIT
from benchmarks.timing import print_markdown, rounded, timed, verdict

UNTIL = {"python": 400_000, "native": 3_000_000}
STUDIES = 200


def main() -> None:
    net, rows = petri.load_example("mmc-queue"), []
    for backend, until in UNTIL.items():
        study = partial(petri.replicate, net, 8, until=until, seed=1, backend=backend)
        petri.simulate(net, max_firings=1, backend=backend)  # compiles
        (one, alone), (two, shared) = (timed(partial(study, jobs=jobs)) for jobs in (1, 2))
        if alone.records() != shared.records():
            raise SystemExit("two workers gave another result than one")
        ratio = one / two
        figures = map(rounded, (one, two, ratio))
        rows.append([backend, *figures, verdict("at least 1.7", ratio >= 1.7)])
    print_markdown(
        ["back end", "seconds on one", "on two, with their start", "ratio", "target"], rows
    )

    study = partial(petri.replicate, net, 10, until=20_000, warmup=1000, backend="native")
    waits = [study(seed=seed).measures["wait"] for seed in range(STUDIES)]
    share = sum(wait.low < TRUE_WAIT < wait.high for wait in waits) / STUDIES
    print()
    print_markdown(
        ["studies", "95% intervals that hold the true wait", "target"],
        [[str(STUDIES), f"{share:.1%}", verdict("90% to 99%", 0.9 <= share <= 0.99)]],
    )
