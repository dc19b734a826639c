"""The subcommands of `asrs`. Each module has a function of its own name, and an `EXAMPLE`."""
