"""The shortcut for long timed batches: a hand-written annealer, which runs no net.

It moves whole commands, and times only those that a move changes. On short batches the search
through the net finds equally good schedules. On long ones this one finds better ones in the same
time, so `searching` keeps it for those, where a crane has one shuttle and returns to its station.

`annealer` cuts a crane's plan into windows, and `kernel` is the inner loop.
"""
