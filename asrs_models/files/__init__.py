"""Requests, stock and schedules as tables: where a user's data comes in, and goes out again.

Start at `request_file`, `stock_file` or `schedule_file`. `petri.files` gives them rows of cells,
and the other modules here each read one kind of column, by the words in `vocabulary`. Only
`warehouse_file` reads no table.
"""
