# A line of three machines with breakdowns and finite buffers, built from one module.
# Its Markov chain gives a throughput of 0.5387: see `ship`.
# Try: petri simulate production-line.yaml --until 20000 --warmup 500 --vary room=1,2,5
format: 1
name: production line
parameters:
  room: 2                                 # in each buffer
  mean_work: 1.0
modules:
  machine:
    parameters: {mean_work: 1.0, failure_chance: 0.05, mean_repair: 4.0}
    ports: [input, output]
    places: {input: {}, output: {}, idle: {tokens: 1}, worked: {}, finished: {}}
    transitions:
      work: {take: [input, idle], duration: exponential(mean_work), put: worked}
      # The weights decide whether the machine must be repaired before it lets go of the piece.
      pass: {take: worked, weight: 1 - failure_chance, put: finished}
      repair:
        take: worked
        weight: failure_chance
        duration: exponential(mean_repair)
        put: finished
      unload: {take: finished, put: [output, idle]}       # blocked while the output is full
places:
  stock: {capacity: 1}
  first_buffer: {capacity: room}
  second_buffer: {capacity: room}
  done: {}
parts:
  saw:
    module: machine
    ports: {input: stock, output: first_buffer}
    parameters: {mean_work: mean_work}
  lathe:
    module: machine
    ports: {input: first_buffer, output: second_buffer}
    parameters: {mean_work: mean_work, failure_chance: 0.1}
  drill:
    module: machine
    ports: {input: second_buffer, output: done}
    parameters: {mean_work: 0.8 * mean_work}
transitions:
  supply: {put: stock}                    # the first machine never starves
  ship: {take: done}
measures:
  shipped: {transition: ship, count: true}
