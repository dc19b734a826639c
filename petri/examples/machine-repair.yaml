# Machine repair: a closed loop in which failed machines queue for a few mechanics.
# With the birth-death formula, 7.596 machines run on average: see `mean_running` of `run`.
# Try: petri simulate machine-repair.yaml --until 20000 --warmup 500 --vary mechanics=1,2,3
format: 1
name: machine repair
parameters:
  machines: 10
  mechanics: 2
  mean_uptime: 10.0
  mean_repair: 2.0
places:
  ready: {tokens: machines}
  broken: {attributes: {since: float}}
  idle: {tokens: mechanics}
transitions:
  run:                                    # fires once for each ready machine, side by side
    take: ready
    duration: exponential(mean_uptime)
    put: {to: broken, token: {since: end}}
  repair:
    take: [{from: broken, as: machine}, idle]
    duration: exponential(mean_repair)
    put: [ready, idle]
measures:
  downtime: {transition: repair, mean: end - machine.since}
