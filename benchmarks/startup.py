"""Whole processes, from start to exit"""

import os
import shutil
import subprocess
import sys
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.timing import print_markdown, race, rounded, verdict

SOLVE = "`asrs solve` on Table 2"
HELP = [f"`{name} --help`" for name in ("petri", "asrs", "petri simulate", "asrs solve")]
LIMITS = {SOLVE: 2, **dict.fromkeys(HELP, 0.5)}
PEER = "`python -c 'import simpy'`"


def main() -> None:
    requests = str(files("asrs_models") / "data" / "table2-requests.csv")
    with TemporaryDirectory() as folder:
        net, cache = str(Path(folder, "crane.yaml")), Path(folder, "cache")

        def python(*arguments: str) -> None:
            environment = {**os.environ, "PETRI_CACHE_DIR": str(cache)}
            subprocess.run(
                [sys.executable, *arguments], check=True, capture_output=True, env=environment
            )

        def native(is_cached: bool) -> None:
            if not is_cached:
                shutil.rmtree(cache, ignore_errors=True)
            python("-m", "petri", "simulate", net, "--backend", "native")

        python("-m", "asrs_models", "net", "-o", net)
        seconds = race(
            {
                PEER: lambda: python("-c", "import simpy"),
                HELP[0]: lambda: python("-m", "petri", "--help"),
                HELP[1]: lambda: python("-m", "asrs_models", "--help"),
                HELP[2]: lambda: python("-m", "petri", "simulate", "--help"),
                HELP[3]: lambda: python("-m", "asrs_models", "solve", "--help"),
                SOLVE: lambda: python("-m", "asrs_models", "solve", requests),
                "`petri simulate` on its net": lambda: python("-m", "petri", "simulate", net),
                "the same, native, empty cache": lambda: native(is_cached=False),
                "the same, native, cached": lambda: native(is_cached=True),
            },
            rounds=5,
        )
    rows = [
        [
            name,
            rounded(taken),
            rounded(taken / seconds[PEER]),
            verdict(f"under {LIMITS[name]} s", taken < LIMITS[name]) if name in LIMITS else "",
        ]
        for name, taken in seconds.items()
    ]
    print_markdown(["command", "seconds", "times the first", "target"], rows)
