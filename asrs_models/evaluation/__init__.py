"""From a batch of requests and a schedule for it to a `Result`.

`request_batch` holds the checked input and makes candidate schedules of it, for the solvers or for
a user's `given_schedule`. `schedule_result` sets one beside FCFS and a lower bound.
"""
