"""Everything that a user's program can depend on, one fact a line.

`python -m tests.support.public_surface` adds what is new to the list. It never removes a line.
"""

import dataclasses
import inspect
import json
import re
import subprocess
import sys
from tempfile import TemporaryDirectory

from pydantic import BaseModel

import asrs_models
import asrs_models.cli
import optimizers
import petri
import petri.cli
from tests.support import DATA, TABLE_2

LISTED = DATA / "public-surface.txt"
PACKAGES = (petri, optimizers, asrs_models)
COMMANDS = {"petri": petri.cli, "asrs": asrs_models.cli}
STORED = DATA / "stored"
NET, STOCKED = STORED / "net.yaml", (STORED / "requests.csv", "--stock", STORED / "stock.csv")
QUEUE = (NET, "--until", 9, "--seed", 1)
REPAIR = STORED / "repair.yaml"
PHYSICAL = ("--warehouse", STORED / "warehouse.yaml")
ARRIVALS = ("--storage-rate", 9, "--retrieval-rate", 9, "--hours", 1, "--seed", 1)
TRIPS = (
    *(STORED / "trips-requests.csv", "--stock", STORED / "trips-stock.csv"),
    *("--warehouse", STORED / "trips.yaml"),
)
CALLS = {
    "petri check": (NET,),
    "petri example": (),
    "petri simulate": QUEUE,
    "petri simulate --replications": (2, *QUEUE),
    "petri simulate --vary": ("pace=1,2", "--replications", 2, *QUEUE),
    "petri optimize": (*QUEUE, "--order", "jobs", "--replications", 2),
    "petri optimize --vary": (
        *("pace=1,2", *QUEUE, "--replications", 2),
        *("--minimize", "pace", "--minimize", "end_time"),
    ),
    "petri analyze": (
        NET,
        "--reach",
        "jobs == 0",
        "--always",
        "true",
        "--invariants",
        "--incidence",
    ),
    "petri analyze --ltl": ("G F up == 2", REPAIR, "--ctl", "AG EF up == 2"),
    "petri markov": (REPAIR, "--probability", "up == 0", "--time-to", "up == 0"),
    "petri markov --vary": ("units=1,2", REPAIR, "--at", "1,2"),
    "asrs solve": (*STOCKED, *PHYSICAL, "--method", "random", "--iterations", 1),
    "asrs solve --objective": ("time", "--objective", "makespan", *STOCKED, *PHYSICAL),
    "asrs compare": (TABLE_2, "--methods", "fcfs"),
    "asrs simulate": (*STOCKED, *PHYSICAL, "--policy", "fcfs"),
    "asrs simulate --replications": (2, *ARRIVALS, *PHYSICAL, "--policy", "fcfs,nearest"),
    "asrs cycle-times": (),
    "asrs evaluate": (*TRIPS, "--schedule", STORED / "trips-schedule.csv"),
    "asrs simulate --allocation": ("random,classes", *TRIPS),
    "asrs size": ("--places", 100, "--moves", 9, "--replications", 2, "--seed", 1),
}
# The keys below these are the user's own names.
NAMED = {
    *("marking", "measures", "places", "transitions", "orders", "parameters", "bounds", "weights"),
    *("reach", "always", "tokens", "policies", "examples", "figures", "values"),
    *("estimates", "differences", "overloaded", "overloaded_runs", "allocations", "zones"),
    *("answers", "formulas", "probability", "time_to", "distribution", "per_time"),
}


def parameters(function):
    for position, p in enumerate(inspect.signature(function).parameters.values()):
        if p.name != "self" and not p.name.startswith("_"):
            place = f"{position}: " if p.kind == p.POSITIONAL_OR_KEYWORD else ""
            is_plain = isinstance(p.default, str | int | float | None)
            yield f"{place}{p.name}" + (f"={p.default!r}" if is_plain else "")


def call_text(name, function):
    """A signature as the API page shows it."""
    shown = [
        p.replace(annotation=p.empty)
        for p in inspect.signature(function).parameters.values()
        if p.name != "self"
    ]
    return f"`{name}{inspect.Signature(shown)}`".replace("'", '"')


def members(kind):
    """Those that the API page lists are the public ones."""
    names = {name for name in dir(kind) if not name.startswith("_")}
    names |= {f.name for f in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    names |= set(kind.model_fields) if issubclass(kind, BaseModel) else set()
    return names


def python_names(api_page):
    for package in PACKAGES:
        section = api_page.split(f"## `{package.__name__}`")[1].split("\n## ")[0]
        for name in package.__all__:
            thing, full = getattr(package, name), f"{package.__name__}.{name}"
            yield full
            (row,) = (r for r in section.splitlines() if re.match(rf"\|[^|]*`{name}[(`]", r))
            if f"`{name}(" in row:
                assert call_text(name, thing) in row
                yield from (f"{full}({parameter})" for parameter in parameters(thing))
            if inspect.isclass(thing):
                for member in sorted(members(thing) & set(re.findall(r"`(\w+)[(`]", row))):
                    yield f"{full}.{member}"
                    if inspect.isfunction(method := getattr(thing, member, None)):
                        assert f"`{member}(" not in row or call_text(member, method) in row
                        yield from (f"{full}.{member}({p})" for p in parameters(method))


def subcommands():
    for name, cli in COMMANDS.items():
        yield from (f"{name} {function.replace('_', '-')}" for function in cli.subcommands())


def flags(run):
    for name in subcommands():
        yield name
        text = run(*name.split(), "--help")
        for spellings, choices in re.findall(r"^  (-\S+(?:, -\S+)*) ?([\[<]\S+)?", text, re.M):
            for flag in spellings.split(", "):
                yield f"{name} {flag}"
                yield from (f"{name} {flag} {choice}" for choice in re.findall(r"[\w-]+", choices))


def key_paths(data, path=(), is_named=False):
    if isinstance(data, list):
        for item in data:
            yield from key_paths(item, path)
    elif isinstance(data, dict):
        for key, value in data.items():
            step = "*" if is_named else key
            yield ".".join((*path, step))
            yield from key_paths(value, (*path, step), step in NAMED)


def json_keys(run):
    for call, words in CALLS.items():
        data = json.loads(run(*call.split(), *words, "--json"))
        yield from (f"{call} --json {path}" for path in key_paths(data))


def file_keys():
    for name, schema in (
        ("net", petri.net_schema()),
        ("warehouse", asrs_models.Warehouse.model_json_schema()),
    ):
        for part, keys in {"top": schema, **schema["$defs"]}.items():
            yield from (f"{name} file, {part}: {key}" for key in keys.get("properties", ()))


def surface(run):
    page = (DATA.parents[1] / "docs" / "api.md").read_text("utf-8")
    return {*python_names(page), *flags(run), *json_keys(run), *file_keys()}


if __name__ == "__main__":
    with TemporaryDirectory() as folder:

        def in_a_process(name, *words):
            line = [sys.executable, "-m", COMMANDS[name].__name__.split(".")[0], *map(str, words)]
            return subprocess.check_output(line, cwd=folder, text=True)

        lines = {*LISTED.read_text("utf-8").splitlines(), *surface(in_a_process)}
    LISTED.write_text("\n".join(sorted(lines)) + "\n", "utf-8")
