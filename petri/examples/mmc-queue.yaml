# An M/M/c queue: random arrivals wait for one of several servers.
# Erlang's C formula gives a mean wait of 2.724, and says that 81.7% have to wait.
# Try: petri simulate mmc-queue.yaml --until 20000 --warmup 1000 --replications 30
format: 1
name: M/M/c queue
parameters:
  arrival_rate: 2.7
  mean_service: 1.0
  servers: 3
places:
  source: {tokens: 1}                     # one token, so one arrival follows another
  queue: {attributes: {arrived: float}}
  idle: {tokens: servers}
transitions:
  arrive:
    take: source
    duration: exponential(1 / arrival_rate)
    put: [source, {to: queue, token: {arrived: end}}]
  serve:
    take: [{from: queue, as: customer}, idle]
    duration: exponential(mean_service)
    put: idle
measures:
  wait: {transition: serve, mean: start - customer.arrived}
  share_waiting: {transition: serve, mean: start > customer.arrived}
