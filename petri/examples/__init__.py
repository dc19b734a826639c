"""Small nets that ship with the toolkit, for `load_example` and `petri example`.

Each is a YAML file in this folder, whose first comment line describes it.
"""

from pathlib import Path

from petri.errors import InputError, suggest
from petri.formats.nets import load_net
from petri.net.model import Net


def example_files() -> dict[str, Path]:
    return {file.stem: file for file in sorted(Path(__file__).parent.glob("*.yaml"))}


def example_file(name: str) -> Path:
    files = example_files()
    key = str(name).removesuffix(".yaml")
    if key not in files:
        raise InputError(f"there is no example {name!r}.{suggest(key, files)}")
    return files[key]


def describe_example(file: Path) -> str:
    lines = file.read_text(encoding="utf-8").splitlines()
    return next((line.lstrip("# ") for line in lines if line.startswith("#")), "")


def load_example(name: str) -> Net:
    """One of the nets that `petri example` lists, by its name.

    >>> list(load_example("mmc-queue").transitions)
    ['arrive', 'serve']
    """
    return load_net(example_file(name))
