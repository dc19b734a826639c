"""The net as data: its model, its builder, its expressions and its checks."""
