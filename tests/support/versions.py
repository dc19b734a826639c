"""The versions that `make test-lowest` and `make test-newest` install.

`python tests/support/versions.py oldest-python`, `newest-python` or `lowest-packages` prints them.
"""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
_NOT_FOR_USERS = ("dev", "benchmarks")


def lowest_packages():
    """Exact pins. With them pip refuses a bound that does not exist, or that another package
    rules out, where a resolver that looks for the lowest would quietly take a later version."""
    requirements = list(PROJECT["dependencies"])
    for extra, more in PROJECT["optional-dependencies"].items():
        if extra not in _NOT_FOR_USERS:
            requirements += more
    for requirement in requirements:
        if ">=" not in requirement:
            sys.exit(f"pyproject.toml: give {requirement} a lowest version, with >=.")
    return "\n".join(requirement.replace(">=", "==") for requirement in requirements)


def pythons():
    """The released Pythons that the project allows: this one, then those on PATH and in pyenv."""
    folders = [Path(folder) for folder in os.get_exec_path()]
    if shutil.which("pyenv"):
        root = subprocess.check_output(["pyenv", "root"], text=True).strip()
        folders += Path(root).glob("versions/3*/bin")
    found = [path for folder in folders for path in folder.glob("python3.*")]
    paths = [sys.executable, *(str(path) for path in found if path.suffix[1:].isdigit())]
    least = _numbers(PROJECT["requires-python"])
    versions = {path: _version_of(path) for path in paths}
    return {path: version for path, version in versions.items() if version >= least}


def _version_of(python):
    """Such as [3, 11]. Empty for a pre-release, and for a shim of pyenv that does not start."""
    answer = subprocess.run([python, "--version"], capture_output=True, text=True).stdout
    return _numbers(answer)[:2] if re.fullmatch(r"Python [0-9.]+\s*", answer) else []


def _numbers(text):
    return [int(number) for number in re.findall("[0-9]+", text)]


if __name__ == "__main__":
    if sys.argv[1] == "lowest-packages":
        print(lowest_packages())
    else:
        choose, versions = {"oldest-python": min, "newest-python": max}[sys.argv[1]], pythons()
        print(choose(versions, key=versions.get))
