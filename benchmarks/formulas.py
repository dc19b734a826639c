"""The contest's CTL, LTL, reachability and upper-bound formulas, on models that can be listed"""

import csv
import json
import tarfile
from collections import Counter, defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory

import petri
from benchmarks.processes import public_data, run_command
from benchmarks.timing import print_markdown, rounded, timed, verdict

TARGET_SHARE = 0.98
LARGEST = "Kanban-PT-00005"

Expected = dict[str, dict[str, dict[str, str]]]
"""The published answers by model, by file and by id."""


def published(corpus: Path) -> Expected:
    answers: Expected = defaultdict(lambda: defaultdict(dict))
    for row in csv.DictReader((corpus / "formulas" / "expected.csv").read_text().splitlines()):
        answers[row["model"]][row["file"]][row["id"]] = row["answer"]
    return answers


def unpack(corpus: Path, model: str, folder: Path) -> Path:
    """Put a model's formula files into a folder. Gives the file of the model itself."""
    with tarfile.open(corpus / "formulas" / f"{model}.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return corpus / ("mcc-col" if "-COL-" in model else "mcc-pt") / f"{model}.pnml"


def count_right(found: dict[str, object], expected: dict[str, str]) -> int:
    answered = {id_: json.dumps(value) for id_, value in found.items() if value is not None}
    if wrong := [id_ for id_, answer in answered.items() if answer != expected[id_]]:
        raise SystemExit(f"{', '.join(wrong)} differ from the contest's answers")
    return len(answered)


def by_file(corpus: Path, answers: Expected, folder: Path) -> list[list[str]]:
    asked, right, seconds = Counter[str](), Counter[str](), defaultdict(list)
    for model, files in answers.items():
        path = unpack(corpus, model, folder)
        net = petri.load_net(path)
        for name, expected in files.items():
            options = {"formulas": folder / f"{name}.xml", "pnml": path, "only": "questions"}
            spent, found = timed(lambda net=net, options=options: petri.analyze(net, **options))
            for row in (name, "all"):
                asked[row] += len(expected)
                right[row] += count_right(found.formulas, expected)
                seconds[row].append(spent)
    target = verdict(f"{TARGET_SHARE:.0%}, none wrong", right["all"] >= TARGET_SHARE * asked["all"])
    rows = []
    for row in sorted(asked):
        times = rounded(sum(seconds[row])), rounded(max(seconds[row]))
        rows.append([row, f"{asked[row]:,}", f"{right[row]:,}", *times, target * (row == "all")])
    return rows


def whole_commands(corpus: Path, answers: Expected, folder: Path) -> list[list[str]]:
    path, rows = unpack(corpus, LARGEST, folder), []
    for name, expected in answers[LARGEST].items():
        words = "analyze", path, "--formulas", folder / f"{name}.xml"
        found, seconds, megabytes = run_command("petri", *words)
        right = count_right(found["formulas"], expected)
        rows.append([name, f"{right} of {len(expected)}", rounded(seconds), rounded(megabytes)])
    return rows


def main() -> None:
    if not (corpus := public_data("corpus")):
        return
    answers = published(corpus)
    with TemporaryDirectory() as folder:
        print(
            f"{len(answers)} models, with a search for each file that ends once it is answered.\n"
        )
        header = ["file", "formulas", "right", "seconds in all", "slowest model", "target"]
        print_markdown(header, by_file(corpus, answers, Path(folder)))
        print(
            f"\nThe whole command on {LARGEST}, with all verdicts, and native code in the cache.\n"
        )
        header = ["file", "right", "seconds", "peak MB"]
        print_markdown(header, whole_commands(corpus, answers, Path(folder)))
