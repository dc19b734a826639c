"""Requests, stock and schedules as tables."""
