import os
import platform
import sys
from importlib.metadata import version

from benchmarks import batch, crane, joins, memory, startup

BENCHMARKS = {
    module.__name__.split(".")[1]: module for module in (crane, batch, joins, memory, startup)
}
PACKAGES = ("numba", "simpy", "simpn", "snakes")


def main() -> None:
    names = sys.argv[1:] or list(BENCHMARKS)
    if unknown := set(names) - set(BENCHMARKS):
        sys.exit(f"unknown benchmark {unknown.pop()!r}. Choose from: {', '.join(BENCHMARKS)}.")
    packages = ", ".join(f"{name} {version(name)}" for name in PACKAGES)
    print(f"{os.cpu_count()} cores, Python {platform.python_version()}, {packages}")
    for name in names:
        print(f"\n## {BENCHMARKS[name].__doc__}\n", flush=True)
        BENCHMARKS[name].main()


main()
