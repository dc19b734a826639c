"""The token game: the interpreter behind a page on a local server."""
