"""What the tests share: paths and helpers here, and the oracles in the modules beside it.

An oracle gives expected values without the code under test: closed forms, brute force, a checker.
"""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import petri
from petri.files.yaml_text import YamlTree

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"
TWO_MACHINES = DATA / "two-machines.yaml"
TABLE_2 = ROOT / "asrs_models" / "data" / "table2-requests.csv"
MARKUP = "</script><img src=x onerror=alert(1)>&amp;\"'\\"
LOCKS = """
    places: {a: {tokens: 1}, b: {tokens: 1}, has a: {}, has b: {}}
    transitions:
      lock a: {take: a, put: has a, duration: 2}
      lock b: {take: b, put: has b}
      finish a: {take: [has a, b], put: [a, b]}
      finish b: {take: [has b, a], put: [a, b]}
"""


def public_data(name):
    """A path among other people's data, which is kept outside the project."""
    path = Path(os.environ.get("PETRI_TEST_DATA", ROOT.parent / "shared")) / name
    if not path.exists():
        pytest.skip(f"{name} is missing: set PETRI_TEST_DATA", allow_module_level=True)
    return path


def sweep(cases, quick=1):
    """Parameters of a test. `make test` runs the first few, and `make test-wide` the rest."""
    cases = list(cases)
    return cases[:quick] + [pytest.param(case, marks=pytest.mark.wide) for case in cases[quick:]]


def net_of(text):
    return petri.Net.model_validate(YamlTree(textwrap.dedent(text)).data)


def fired(run, value=None):
    """The trace as (transition, start), or with one attribute or `let` value: 'job.id', 'cost'."""

    def pick(firing):
        name, _, attribute = value.partition(".")
        return firing.tokens.get(name, {}).get(attribute) if attribute else firing.values[name]

    return [(f.transition, f.start, *([pick(f)] if value else [])) for f in run.trace]


def start_python(code, **options):
    command = [sys.executable, "-c", textwrap.dedent(code)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=ROOT, **options)


def run_python(code, **options):
    """What some code prints in a fresh process."""
    process = start_python(code, **options)
    out, _ = process.communicate(timeout=300)
    assert process.returncode == 0
    return out.strip()
