"""`petri example`: lists the nets in `petri.examples`, or prints or saves one to start from."""

from pathlib import Path
from typing import Annotated

import typer

from petri.cli.support import AsJson, print_json, print_table
from petri.errors import InputError
from petri.examples import describe_example, example_file, example_files
from petri.files.text import file_error, format_of, write_text

EXAMPLE = "petri example mmc-queue -o queue.yaml"


def example(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Default: list all.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Save it as .yaml.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """List the example nets, or print one to start from."""
    if name is None:
        if output:
            raise InputError("name the example to save. 'petri example' lists them.")
        _list_examples(as_json)
        return
    text = example_file(name).read_text(encoding="utf-8")
    if output:
        format_of(output, ("yaml", "yml"))
        # A copy is made to be edited, so a repeated command must not undo that work.
        if output.is_file() and output.read_bytes() not in (b"", text.encode()):
            raise file_error(output, "this file exists. Delete it, or choose another name.")
        write_text(output, text)
    if as_json:
        print_json({"name": name, "text": text})
    elif output:
        print(f"Wrote {output}.")
    else:
        print(text, end="")


def _list_examples(as_json: bool) -> None:
    descriptions = {name: describe_example(file) for name, file in example_files().items()}
    if as_json:
        print_json({"examples": descriptions})
    else:
        print_table(["example", "what it shows"], descriptions.items(), names=(0, 1))
        print(f"\nSave one with: {EXAMPLE}")
