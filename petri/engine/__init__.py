"""The firing rule, and what a run gives back."""
