"""The nets of the warehouse, and running schedules through them.

`execution` times a schedule in the `paper`'s net or in that of a `whole_warehouse`. The searches
order the tokens of `sequencing`. The last two get the crane's physics from `legs`.
"""
