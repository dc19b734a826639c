"""The subcommands of `petri`. Each module has a function of its own name, and an `EXAMPLE`."""
