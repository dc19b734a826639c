"""From a net to a plan, to generated code, to a run on the Python or the native back end.

`compiled` is the way in. `planning` and `emitting` write the code, `runtime` is what it calls,
`python` and `native` hold its memory, and `driver` runs it.
docs/architecture.md follows one net through all of them.
"""
