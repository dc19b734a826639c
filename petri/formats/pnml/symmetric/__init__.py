"""Symmetric nets, which are read by unfolding them into place/transition nets.

`declarations` reads the sorts, and `term_reader` the terms. `coloured` attaches them to the nodes,
and `unfolding` makes the plain net, with the bindings that `bindings` finds.
"""
