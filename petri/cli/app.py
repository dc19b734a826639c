"""A command made of subcommand modules, for `petri` and `asrs` alike.

Only the subcommand that is asked for is imported, so that a command starts quickly.
"""

import ast
import pkgutil
import sys
import warnings
from collections.abc import Mapping
from contextvars import ContextVar
from importlib import import_module
from importlib.util import find_spec
from time import perf_counter
from types import ModuleType
from typing import Annotated, Any

import typer

from petri.cli.signals import ending_on_signals
from petri.cli.standard_streams import guarded_streams
from petri.errors import PetriError

BAD_INPUT = 2
_LEAST_SECONDS = 1e-3

began: ContextVar[float] = ContextVar("began")
"""The `perf_counter` at the start of the command, before its modules were loaded."""


def seconds_left_of(time_limit: float | None) -> float | None:
    """What is left of a limit on the whole command. A search still gets time for one run."""
    if time_limit is None or not time_limit > 0:  # a wrong one is refused where it is used
        return time_limit
    return max(began.get() + time_limit - perf_counter(), _LEAST_SECONDS)


def modules_of(package: ModuleType) -> dict[str, str]:
    """The full name of each module in a package, by its short name."""
    found = pkgutil.iter_modules(package.__path__)
    return {module.name: f"{package.__name__}.{module.name}" for module in found}


def run_command(name: str, description: str, modules: Mapping[str, str]) -> None:
    """Run the subcommand in `sys.argv`. Errors and warnings become lines on standard error."""
    began.set(perf_counter())
    asked = next((word for word in sys.argv[1:] if not word.startswith("-")), None)
    with ending_on_signals(), guarded_streams(), warnings.catch_warnings():
        app = build_app(description, modules, asked)
        warnings.showwarning = _print_note
        try:
            app(prog_name=name)
        except PetriError as error:
            print(error, file=sys.stderr)
            sys.exit(BAD_INPUT)
        except MemoryError:
            print("out of memory. Give the run a lower limit, or less input.", file=sys.stderr)
            sys.exit(BAD_INPUT)


def _print_note(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"note: {message}", file=sys.stderr)


def build_app(description: str, modules: Mapping[str, str], asked: str | None) -> typer.Typer:
    """Each module has a function of its subcommand's name, and an `EXAMPLE`."""
    app = typer.Typer(
        help=description,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_options)
    for function, module_name in sorted(modules.items()):
        name = function.replace("_", "-")
        if name == asked:
            module = import_module(module_name)
            app.command(name, epilog=f"Example: {module.EXAMPLE}")(getattr(module, function))
        else:  # only for its line in the help
            app.command(name, help=_docstring(module_name, function))(lambda: None)
    return app


def _docstring(module: str, function: str) -> str | None:
    """Read from the source, as importing every subcommand would take longer than the help may."""
    loader: Any = getattr(find_spec(module), "loader", None)
    source = loader.get_source(module) if loader else None
    for node in ast.parse(source or "").body:
        if isinstance(node, ast.FunctionDef) and node.name == function:
            return ast.get_docstring(node)
    return None


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"petri-toolkit {version('petri-toolkit')}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass
