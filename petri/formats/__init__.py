"""Nets and traces as files."""
