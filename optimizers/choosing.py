"""The method that a command line names: one of ours or the user's own, with its options.

`command.py` passes on `--method` and `--option`, and gives the result to `solve`.
"""

import runpy
from dataclasses import fields, is_dataclass, replace
from pathlib import Path
from typing import Any

from optimizers.methods import METHODS, Method
from petri import InputError
from petri.errors import require_known, suggest
from petri.files.text import file_error
from petri.files.yaml_text import YamlTree


def choose_method(name: str, options: list[str]) -> Method:
    """The method `name`, or `FILE.py:NAME`, tuned by options of the form `NAME=VALUE`."""
    values = dict(map(_parse_option, options))
    method: Any = _from_file(name) if ".py" in name else _built_in(name)
    if isinstance(method, type):
        try:
            return method(**values)  # type: ignore[no-any-return]
        except TypeError as error:
            raise InputError(f"cannot make the method {name!r}: {error}.") from None
    known = [field.name for field in fields(method)] if is_dataclass(method) else []
    for option in values:
        if option not in known:
            hint = suggest(option, known) or " It has none."
            raise InputError(f"the method {name!r} has no option {option!r}.{hint}")
    chosen: Method = replace(method, **values) if values else method
    return chosen


def _built_in(name: str) -> Method:
    require_known("method", name, tuple(METHODS))
    return METHODS[name]


def _from_file(reference: str) -> Any:
    file, _, name = reference.rpartition(":")
    if not file.endswith(".py"):
        raise InputError(f"name the function or class too, as in '{reference}:my_method'.")
    if not Path(file).is_file():
        raise file_error(file, "there is no such file.")
    callables = {key: value for key, value in runpy.run_path(file).items() if callable(value)}
    if name not in callables:
        raise file_error(file, f"it defines no method {name!r}.{suggest(name, callables)}")
    return callables[name]


def _parse_option(option: str) -> tuple[str, Any]:
    name, equals, text = option.partition("=")
    if not equals:
        raise InputError(f"--option {option}: write it as NAME=VALUE.")
    return name.strip().replace("-", "_"), YamlTree(text).data
