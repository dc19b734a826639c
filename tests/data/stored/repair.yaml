format: 1
name: repair
parameters: {units: 2}
places:
  up: {tokens: units}
  down: {}
transitions:
  fail: {take: up, rate: 0.1, servers: inf, put: down}
  repair: {take: down, duration: exponential(2), servers: 1, put: up}
measures:
  working: {time_mean: count(up)}
  failures: {transition: fail, count: true}
