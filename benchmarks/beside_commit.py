"""This checkout beside another commit: `python -m benchmarks.beside_commit COMMIT [NAME ...]`.

Each has a process of its own, and they take turns at the `workloads`.
"""

import os
import subprocess
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.timing import print_markdown, rounded

ROOT = Path(__file__).parents[1]
PACKAGES = ("petri", "optimizers", "asrs_models")
ROUNDS = 15


class Contender:
    """The workloads, on the packages in one folder."""

    def __init__(self, folder: Path) -> None:
        # -P keeps the working folder off the path, so that `folder` comes first.
        words = [sys.executable, "-P", "-m", "benchmarks.workloads"]
        environment = {**os.environ, "PYTHONPATH": f"{folder}{os.pathsep}{ROOT}"}
        environment["PYTHONDONTWRITEBYTECODE"] = ""  # or a fresh folder would start more slowly
        pipe = subprocess.PIPE
        self.process = subprocess.Popen(words, stdin=pipe, stdout=pipe, text=True, env=environment)
        self.names = self.process.stdout.readline().strip().split("\t")

    def seconds(self, name: str) -> float:
        print(name, file=self.process.stdin, flush=True)
        return float(self.process.stdout.readline())


def row(name: str, theirs: Contender, ours: Contender) -> list[str]:
    """The ratio is taken round by round, since the machine's speed drifts."""
    _, *rounds = [(theirs.seconds(name), ours.seconds(name)) for _ in range(1 + ROUNDS)]
    before, after = map(median, zip(*rounds, strict=True))
    ratio = median(new / old for old, new in rounds)
    return [name, rounded(before), rounded(after), f"{ratio:.2f}"]


def compare(commit: str, *names: str) -> None:
    with TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit, *PACKAGES], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        theirs, ours = Contender(Path(folder)), Contender(ROOT)
        with theirs.process, ours.process:
            rows = (row(name, theirs, ours) for name in names or ours.names)
            print_markdown(["work", f"seconds at {commit}", "seconds here", "ratio"], rows)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    compare(*sys.argv[1:])
