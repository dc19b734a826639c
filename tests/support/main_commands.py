"""Runs the main commands of the installed product, for `make test-lowest` and `make test-newest`.

It is no pytest file, because pytest's own dependencies could hide one that the product lacks.
"""

import os
import platform
import shlex
import subprocess
import sys
import tempfile
from datetime import timedelta
from pathlib import Path

from distributed import LocalCluster
from openpyxl import Workbook

FILES = {
    "w.yaml": "crane: {speed_x: 180 m/min}\nenergy: {recovery: 60%}\n",
    "timed.csv": (
        "Typ;Auftrag;Regal;Säule;Ebene;Tiefe;Freigabe;Fälligkeit\n"
        "Einlagerung;Größe;1;30;4;1;0;90\nAuslagerung;Tür;2;6;9;1;20;60\n"
    ),
}
STUDY = "petri simulate queue.yaml --until 500 --seed 1 --replications 4"

# Each command, and some text that it must print or write. 923.1375 s is the paper's optimum.
COMMANDS = [
    ("petri --help", "simulate"),
    ("petri simulate --help", "--replications"),
    ("petri schema", '"transitions"'),
    ("petri example mmc-queue -o queue.yaml", "transitions:"),
    ("petri example job-shop -o shop.yaml", "transitions:"),
    ("petri example philosophers -o table.yaml", "transitions:"),
    ("petri check queue.yaml", "places"),
    ("petri simulate queue.yaml --until 500 --backend interpreter", "interpreter back end"),
    ("petri simulate queue.yaml --until 500 --backend python --trace t.csv", "python back end"),
    ("petri simulate queue.yaml --until 500 --backend native", "native back end"),
    (f"{STUDY} --vary servers=3,4 -o study.xlsx", "2 scenarios"),
    (f"{STUDY} --cluster CLUSTER", "4 replications"),
    ("petri analyze table.yaml --invariants --json", '"deadlock'),
    ("petri analyze table.yaml --backend native --json", '"deadlock'),
    ("petri example production-line -o line.yaml", "transitions:"),
    ("petri markov line.yaml --set room=12 --time-to first_buffer==9", "mean time until"),
    ("petri markov line.yaml --at 5000", "0.5386516"),
    ("petri draw queue.yaml -o queue.svg", "</svg>"),
    ("petri draw queue.yaml -o queue.png", "PNG"),
    ("petri draw queue.yaml -o queue.pdf", "%PDF"),
    ("petri replay shop.yaml -o shop.html", "</script>"),
    ("petri convert table.yaml table.pnml", "table.pnml"),
    ("petri convert table.pnml table.json", "table.json"),
    ("petri check table.json", "places"),
    ("petri optimize shop.yaml --order turns --method fcfs", "end_time: 30"),
    ("petri optimize shop.yaml --order turns --evaluations 300 --seed 1 -o best.yaml", "end_time"),
    ("asrs --help", "solve"),
    ("asrs demo", "923.1375 s"),
    ("asrs demo --method milp", "923.1375 s"),
    ("asrs cycle-times pallet", "29.56"),
    ("asrs generate --pairs 20 --seed 1 --warehouse w.yaml -o r.xlsx", "PK"),
    ("asrs solve r.xlsx --warehouse w.yaml -o s.xlsx --report r.html", "proven"),
    ("asrs evaluate r.xlsx --warehouse w.yaml --schedule s.xlsx --json", '"served": 40'),
    ("asrs solve timed.csv --objective tardiness", "Größe"),
    ("asrs solve durations.xlsx --json", '"start": 90000'),
    ("asrs solve r.xlsx --method local-search --objective makespan --json", '"served": 40'),
    ("asrs compare r.xlsx --methods fcfs,ga --runs 2 --iterations 5 --jobs 2", "gap"),
    ("asrs simulate --storage-rate 20 --retrieval-rate 20 --hours 1 --report day.html", "fcfs"),
    ("asrs net -o crane.yaml", "transitions:"),
    ("asrs experiment --quick --sizes 5 --instances 2 --iterations 3 --json", '"table6"'),
]


def write_inputs(folder):
    for name, text in FILES.items():
        (folder / name).write_text(text, "cp1252")
    book = Workbook()
    book.active.append(["type", "id", "bin", "release"])
    book.active.append(["storage", "A", "1-1-1-1", timedelta(hours=25)])
    book.save(folder / "durations.xlsx")


def failure_of(line, expected, folder):
    """What is wrong with a command's outcome, or None."""
    name, *words = shlex.split(line)
    environment = {**os.environ, "PETRI_CACHE_DIR": str(folder / "cache"), "PYTHONPATH": ""}
    program = Path(sys.executable).with_name(name)
    done = subprocess.run(
        [program, *words], cwd=folder, env=environment, capture_output=True, text=True
    )
    if done.returncode != 0:
        return f"exit code {done.returncode}\n{done.stderr}"
    if "deprecat" in done.stderr.lower() or "Traceback" in done.stderr:
        return done.stderr
    output = done.stdout
    if "-o" in words:
        output += (folder / words[words.index("-o") + 1]).read_text("latin-1")
    if expected not in output:
        return f"{expected!r} is missing from:\n{done.stdout}"
    return None


def main():
    print(f"Python {platform.python_version()}")
    failed = 0
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with tempfile.TemporaryDirectory() as name, LocalCluster(n_workers=1, **local) as cluster:
        folder = Path(name)
        write_inputs(folder)
        for line, expected in COMMANDS:
            failure = failure_of(
                line.replace("CLUSTER", cluster.scheduler_address), expected, folder
            )
            print(f"FAILED {line}: {failure}" if failure else f"ok     {line}", flush=True)
            failed += bool(failure)
    print(f"{len(COMMANDS) - failed} passed, {failed} failed")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
