# Five dining philosophers, who starve once each of them holds the left fork.
# Each is thinking, hungry or holding a fork: 3^5 = 243 states, of which one is a deadlock.
# Try: petri analyze philosophers.yaml, and petri simulate philosophers.yaml --replications 100
format: 1
name: dining philosophers
modules:
  philosopher:
    ports: [left, right]
    places: {left: {}, right: {}, thinking: {tokens: 1}, hungry: {}, holding: {}}
    transitions:
      think: {take: thinking, duration: exponential(4), put: hungry}
      reach: {take: [hungry, left], duration: 0.5, put: holding}
      eat: {take: [holding, right], duration: exponential(1), put: [thinking, left, right]}
places:
  fork_1: {tokens: 1}
  fork_2: {tokens: 1}
  fork_3: {tokens: 1}
  fork_4: {tokens: 1}
  fork_5: {tokens: 1}
parts:
  Plato: {module: philosopher, ports: {left: fork_1, right: fork_2}}
  Hypatia: {module: philosopher, ports: {left: fork_2, right: fork_3}}
  Laozi: {module: philosopher, ports: {left: fork_3, right: fork_4}}
  Kant: {module: philosopher, ports: {left: fork_4, right: fork_5}}
  Arendt: {module: philosopher, ports: {left: fork_5, right: fork_1}}
