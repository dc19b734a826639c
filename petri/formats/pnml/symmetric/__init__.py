"""Symmetric nets, which are read by unfolding them into place/transition nets."""
