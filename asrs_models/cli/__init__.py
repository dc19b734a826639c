"""The `asrs` command. A subcommand reads its `inputs`, calls the library, and prints the result."""

from asrs_models.cli import commands
from petri.cli.app import modules_of, run_command


def subcommands() -> dict[str, str]:
    return modules_of(commands)


def main() -> None:
    description = "Schedule the cranes of an automated storage and retrieval system (AS/RS)."
    run_command("asrs", description, subcommands())
