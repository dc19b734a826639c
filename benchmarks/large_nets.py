"""Deadlock and reachability in contest models, most of them too large to list"""

import csv
import json
import tarfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from benchmarks.processes import Finished, public_data, run_command
from benchmarks.timing import print_markdown, rounded, verdict

DEADLOCK_SECONDS, DEADLOCK_SHARE = 10, 0.75
FILE_SECONDS, FORMULA_SHARE = 16, 0.80


class Answer(NamedTuple):
    name: str
    expected: str
    value: bool | None
    method: str | None


Run = tuple[Finished, list[Answer]]


def rows_of(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines()))


def analyze(folder: Path, model: str, *options: Any) -> Finished:
    return run_command("petri", "analyze", folder / model / "model.pnml", *options)


def deadlocks(corpus: Path, folder: Path) -> Iterator[Run]:
    for row in rows_of(corpus / "expected.csv"):
        run = analyze(folder, row["model"], "--only", "deadlock", "--time-limit", DEADLOCK_SECONDS)
        method = run.data.get("methods", {}).get("deadlock")
        yield run, [Answer(row["model"], row["deadlock"], run.data["deadlock"], method)]


def formulas(corpus: Path, folder: Path) -> Iterator[Run]:
    files: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
    for row in rows_of(corpus / "formulas.csv"):
        files[row["model"], row["file"]][row["id"]] = row["answer"]
    for (model, file), expected in files.items():
        path = folder / model / f"{file}.xml"
        run = analyze(folder, model, "--formulas", path, "--time-limit", FILE_SECONDS)
        values, details = run.data["formulas"], run.data["answers"]
        yield run, [Answer(n, expected[n], values[n], details[n]["method"]) for n in expected]


def report(title: str, runs: list[Run], target_share: float) -> None:
    answers = [answer for _, found in runs for answer in found]
    decided = [answer for answer in answers if answer.value is not None]
    wrong = [answer.name for answer in decided if json.dumps(answer.value) != answer.expected]
    seconds = [run.seconds for run, _ in runs]
    is_met = not wrong and len(decided) >= target_share * len(answers)
    print(f"{title}\n")
    figures = {
        "asked": f"{len(answers):,}",
        "decided": f"{len(decided):,} ({len(decided) / len(answers):.1%})",
        "wrong": ", ".join(wrong) or "0",
        "median seconds": rounded(median(seconds)),
        "most seconds": rounded(max(seconds)),
        "peak MB": rounded(max(run.megabytes for run, _ in runs)),
        "target": verdict(f"{target_share:.0%}, none wrong", is_met),
    }
    print_markdown(list(figures), [list(figures.values())])
    print()
    by_method = Counter(answer.method for answer in decided).most_common()
    print_markdown(["method", "answers"], ([str(name), f"{count:,}"] for name, count in by_method))
    print("\nOpen:", ", ".join(each.name for each in answers if each.value is None) or "none")


def main() -> None:
    if not (corpus := public_data("corpus/mcc-large")):
        return
    with TemporaryDirectory() as name:
        folder = Path(name)
        for path in corpus.glob("*.tar.xz"):
            with tarfile.open(path) as archive:
                archive.extractall(folder / path.name.removesuffix(".tar.xz"), filter="data")
        runs = list(deadlocks(corpus, folder))
        report(f"Deadlock, in {DEADLOCK_SECONDS} s a model.", runs, DEADLOCK_SHARE)
        runs = list(formulas(corpus, folder))
        report(f"\nReachability formulas, in {FILE_SECONDS} s a file.", runs, FORMULA_SHARE)
