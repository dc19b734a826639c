import os
import pkgutil
import platform
import sys
from importlib import import_module
from importlib.metadata import version

import benchmarks

PACKAGES = (
    "llvmlite",
    "numba",
    "pymoo",
    "simpy",
    "ciw",
    "simpn",
    "snakes",
    "pm4py",
    "ortools",
    "stormpy",
)


def main() -> None:
    names = (module.name for module in pkgutil.iter_modules(benchmarks.__path__))
    modules = {name: import_module(f"benchmarks.{name}") for name in names if name != "__main__"}
    known = [name for name, module in modules.items() if hasattr(module, "main")]
    if unknown := set(sys.argv[1:]) - set(known):
        sys.exit(f"unknown benchmark {unknown.pop()!r}. Choose from: {', '.join(known)}.")
    packages = ", ".join(f"{name} {version(name)}" for name in PACKAGES)
    print(f"{os.cpu_count()} cores, Python {platform.python_version()}, {packages}")
    for name in sys.argv[1:] or known:
        print(f"\n## {modules[name].__doc__}\n", flush=True)
        modules[name].main()


if __name__ == "__main__":
    main()
