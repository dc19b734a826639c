"""Schedules and periods of operation to look at: HTML reports, plots and notebook cells.

These start at `page`, `plots` and `notebooks`. The other modules make the parts that they share.
"""
