"""Schedules and periods of operation to look at: HTML reports, plots and notebook cells."""
