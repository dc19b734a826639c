format: 1
name: stored
parameters: {pace: 2.0}
modules:
  oven:
    parameters: {factor: 1.0}
    ports: [input, output]
    places:
      input: {attributes: {id: str, size: float}}
      output: {}
      idle: {tokens: 1, capacity: 1}
    transitions:
      bake:
        take: [{from: input, as: job}, idle]
        guard: job.size > 0
        let: {minutes: factor * job.size}
        duration: minutes
        put: [output, idle]
places:
  jobs: {attributes: {id: str, size: float}, order: strict, tokens: {file: jobs.csv}}
  queue: {attributes: {id: str, size: float}, order: {by: size}, label: In line, position: [10, 20]}
  open: {tokens: 1}
  alarm: {}
  done: {}
parts:
  oven: {module: oven, ports: {input: queue, output: done}, parameters: {factor: pace}}
transitions:
  admit:
    take: {from: jobs, as: job}
    read: open
    unless: alarm
    reset: alarm
    priority: 1
    weight: 2
    put: {to: queue, token: job, when: job.size < 100}
measures:
  work: {transition: admit, sum: pace * job.size}
  noise: {transition: admit, mean: "uniform(0, 1)"}
final_markings: [{done: 2, open: 1, oven.idle: 1}]
