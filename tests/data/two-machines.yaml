# Job 1 runs from 0 to 5. Job 2 comes at 10, and needs a change-over of 4 and 3 of work.
format: 1
name: two machines
parameters:
  power: 3.5
  setup: [[0, 4], [2, 0]]
places:
  waiting:
    attributes: {id: int, kind: int, work: float}
    order: strict
    tokens:
      - {id: 1, kind: 0, work: 5}
      - {id: 2, kind: 1, work: 3, at: 10}
  machine:
    attributes: {kind: int}
    tokens: [{kind: 0}, {kind: 0}]
  operator: {tokens: 1}
  done: {attributes: {id: int, finished: float}}
transitions:
  process:
    take:
      - {from: waiting, as: job}
      - {from: machine, as: m}
      - operator
    guard: job.work > 0
    let:
      change: setup[m.kind][job.kind]
    duration: change + job.work
    put:
      - {to: done, token: {id: job.id, finished: end}}
      - {to: machine, token: {kind: job.kind}}
      - operator
measures:
  energy: {transition: process, sum: power * duration}
