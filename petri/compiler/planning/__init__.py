"""Deciding how each transition finds its binding. No code is written here."""
