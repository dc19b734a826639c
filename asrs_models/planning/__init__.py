"""Choosing a schedule for a batch of requests that are all known, and judging one."""
