"""The net as data: its model, its builder, its expressions and its checks.

A file or `builder.py` gives declarations, which `model.py` holds as a `Net`. `checks.py` turns them
into the `CheckedNet` of `checked.py`, on which all the layers above work. Each expression goes
through `parser.py` on the way, and comes out as a typed tree of `expressions.py`.
"""
