"""Optimisation methods that know no application."""

from optimizers.assignment import assign

__all__ = ["assign"]
