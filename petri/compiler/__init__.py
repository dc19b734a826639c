"""From a net to a plan, to generated code, to a run on the Python or the native back end."""
