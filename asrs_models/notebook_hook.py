"""How a result finds its view in Jupyter, which asks each object for its own HTML."""

from types import ModuleType


def notebook_views() -> ModuleType:
    """The views are reports, which lie above the results.

    This is the one import that points upwards, and the contract in pyproject.toml names it.
    """
    from asrs_models.reports import notebooks

    return notebooks
