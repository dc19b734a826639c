"""Which load stands where while commands are carried out, and what that allows.

Requests enter through `allocation`, which makes each a `Job` in the `Aisle` of one crane. The aisle
says which jobs can be done now, and turns them into `Task`s, whose bins are settled. `placing`
and `zones` choose a bin for a storage that names none.
"""
