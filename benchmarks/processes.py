"""Whole commands, as a user runs them, and the public data that some of them read."""

import json
import os
import subprocess
import sys
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple

_DATA = Path(os.environ.get("PETRI_TEST_DATA", Path(__file__).parents[2] / "shared"))
# The peak that the kernel reports to a parent starts at the parent's own, so the child tells it.
_MEASURED = """
import atexit, re, runpy, sys
status = lambda: open("/proc/self/status").read()
atexit.register(lambda: print(re.search(r"VmHWM:\\s*(\\d+)", status())[1], file=sys.stderr))
runpy.run_module(sys.argv.pop(1), run_name="__main__")
"""


class Finished(NamedTuple):
    data: Any
    seconds: float
    megabytes: float


def public_data(name: str) -> Path | None:
    if (_DATA / name).exists():
        return _DATA / name
    print(f"The folder {name} is missing: set PETRI_TEST_DATA.")
    return None


def run_command(package: str, *words: object, cache: str | None = None) -> Finished:
    """Run `python -m PACKAGE ... --json`."""
    environment = {**os.environ, **({"PETRI_CACHE_DIR": cache} if cache else {})}
    line = [sys.executable, "-c", _MEASURED, package, *map(str, words), "--json"]
    began = perf_counter()
    done = subprocess.run(line, check=True, capture_output=True, text=True, env=environment)
    seconds = perf_counter() - began
    return Finished(json.loads(done.stdout), seconds, int(done.stderr.split()[-1]) / 1024)
