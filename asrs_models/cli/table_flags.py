"""The options that say how tables are spelled, declared once for all subcommands.

`reads_tables` adds the flags, and `inputs.Files` passes their values on to the readers in `files`.
"""

import inspect
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Annotated, Any

import typer

from asrs_models.files.spelling import ReadOptions, Spelling
from asrs_models.files.vocabulary import HEADINGS, TYPE_WORDS
from petri import InputError

Spellings = Mapping[str, ReadOptions]
"""The options for each of the tables: requests, stock and schedule."""

_FLAGS = {
    "columns": ("--column", "NAME=HEADING", "A column's heading, as in id=Job. May be repeated."),
    "types": (
        "--type",
        "TYPE=CODE",
        "A type's codes, as in storage=1,3. A type alone holds for all rows.",
    ),
    "bin_pattern": ("--bin-pattern", "PATTERN", "As in '{aisle}-{side}-{column}-{tier}-{depth}'."),
    "date_order": ("--date-order", "dmy|mdy", "Whether 03/04/2026 has the day or the month first."),
    "day_start": ("--day-start", "HH:MM", "Earlier times of day belong to the next day."),
    "mixed_loads": ("--mixed-loads", "first|unnamed", "The sku of a bin with several rows."),
    "decimal": ("--decimal", "MARK", "The decimal mark, '.' or ',', for numbers such as 1,250."),
    "encoding": ("--encoding", "NAME", "Of a table that is not UTF-8, as in cp1250 or gbk."),
    "sheet": ("--sheet", "NAME", "The requests' sheet. Others: stock:NAME, schedule:NAME."),
}


def reads_tables(command: Callable[..., None]) -> Callable[..., None]:
    """Give a subcommand these options in place of its parameter `spellings`."""
    signature = inspect.signature(command)
    parameters = [p for p in signature.parameters.values() if p.name != "spellings"]
    for name, (flag, metavar, text) in _FLAGS.items():
        annotation = Annotated[list[str] | None, typer.Option(flag, metavar=metavar, help=text)]
        kind = inspect.Parameter.KEYWORD_ONLY
        parameters.append(inspect.Parameter(name, kind, default=None, annotation=annotation))

    @wraps(command)
    def with_flags(**arguments: Any) -> None:
        given = {name: arguments.pop(name) or [] for name in _FLAGS}
        command(**arguments, spellings=_spellings(given))

    with_flags.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {p.name: p.annotation for p in parameters}
    return with_flags


def _spellings(given: Mapping[str, list[str]]) -> Spellings:
    """A value holds for all tables, unless it begins with one's name: `stock:sku=Article`."""
    spellings: dict[str, Any] = {table: {} for table in HEADINGS}
    for name, values in given.items():
        # Those for all tables go first, so that those for one replace them.
        for value in sorted(values, key=lambda value: bool(_split_table(value)[0])):
            only, text = _split_table(value)
            if only is None and name == "sheet":
                only = "requests"
            tables = [only] if only else list(HEADINGS)
            for table in tables:
                _add(spellings[table], name, text)
    for table, options in spellings.items():
        Spelling.of(table, options)  # a mistake is named even if no such table is read
    return spellings


def _split_table(value: str) -> tuple[str | None, str]:
    table, colon, rest = value.partition(":")
    return (table, rest) if colon and table in HEADINGS else (None, value)


def _add(options: dict[str, Any], name: str, text: str) -> None:
    if name not in ("columns", "types"):
        options[name] = text
        return
    ours, equals, theirs = (part.strip() for part in text.partition("="))
    is_only_type = name == "types" and ours in TYPE_WORDS and not equals
    if name == "types" and name in options and (is_only_type or isinstance(options[name], str)):
        raise InputError(f"--type {text}: give one type for all rows, or codes, but not both.")
    if is_only_type:
        options[name] = ours
        return
    if not equals:
        flag, form, _ = _FLAGS[name]
        raise InputError(f"{flag} {text}: write it as {form}.")
    if name == "columns":
        options.setdefault(name, {})[ours] = theirs
    else:
        options.setdefault(name, {}).setdefault(ours, []).extend(theirs.split(","))
