# A job shop to optimise: three jobs each visit three machines, by their own routes.
#
#   petri optimize job-shop.yaml --order turns --minimize end_time
#
# Each token of `turns` books the next operation of one job, so every order is a valid schedule,
# and some order is an optimal one. The listed order ends at 30, and the best at 14.
format: 1
name: job shop
parameters:
  route: [[0, 1, 2], [0, 2, 1], [1, 0, 2]]   # the machine of each job's steps
  work: [[4, 3, 2], [2, 5, 4], [6, 3, 3]]    # and their times
places:
  turns:
    attributes: {job: int}
    order: strict
    tokens: [{job: 0}, {job: 0}, {job: 0}, {job: 1}, {job: 1}, {job: 1}, {job: 2}, {job: 2}, {job: 2}]
  jobs:       # `free` is the end of the last booking
    attributes: {id: int, step: int, free: float}
    tokens: [{id: 0, step: 0, free: 0}, {id: 1, step: 0, free: 0}, {id: 2, step: 0, free: 0}]
  machines:
    attributes: {id: int, free: float}
    tokens: [{id: 0, free: 0}, {id: 1, free: 0}, {id: 2, free: 0}]
  booked: {attributes: {finish: float}}
  done: {}
transitions:
  book:       # takes no time, so a job that must wait holds up no other
    take: [{from: turns, as: turn}, {from: jobs, as: job}, {from: machines, as: machine}]
    guard: job.id == turn.job and machine.id == route[job.id][job.step]
    let:
      finish: max(job.free, machine.free) + work[job.id][job.step]
      is_last: job.step + 1 == len(route[job.id])
    put:
      - {to: machines, token: {id: machine.id, free: finish}}
      - {to: jobs, token: {id: job.id, step: job.step + 1, free: finish}, when: not is_last}
      - {to: booked, token: {finish: finish}, when: is_last}
  produce:
    take: {from: booked, as: job}
    duration: job.finish
    put: done
