"""The searches on 150 + 150 requests, warm, beside the exact method"""

from functools import partial
from statistics import fmean

import asrs_models
from asrs_models.solvers.net_search import warm_up
from benchmarks.timing import print_markdown, rounded, timed, verdict

INSTANCES = 5
MOST_SECONDS = {"ga": 3, "pso": 3, "woa": 3, "iwoa-dp": 20}
MOST_GAP = {"iwoa-dp": 0.01, "local-search": 0.003}


def main() -> None:
    warm_up()
    instances = [asrs_models.generate_requests(150, seed=seed) for seed in range(INSTANCES)]
    rows, exact_seconds = [], 0.0
    for method in ("exact", "milp", "ga", "pso", "woa", "iwoa", "iwoa-dp", "local-search"):
        runs = [timed(partial(asrs_models.solve, r, method=method, seed=1)) for r in instances]
        seconds = [taken for taken, _ in runs]
        gap = fmean(result.total_time / result.lower_bound - 1 for _, result in runs)
        exact_seconds = exact_seconds or fmean(seconds)
        targets = []
        if limit := MOST_SECONDS.get(method):
            targets.append(verdict(f"at most {limit} s", max(seconds) <= limit))
        if limit := MOST_GAP.get(method):
            targets.append(verdict(f"within {limit:.1%}", gap <= limit))
        ratio = rounded(fmean(seconds) / exact_seconds)
        rows.append([method, f"{gap:.2%}", rounded(fmean(seconds)), ratio, "; ".join(targets)])
    print_markdown(["method", "above the optimum", "seconds", "times `exact`", "target"], rows)
