# Customers of one server who leave if their service has not begun within a time limit.
# Barrer's formula says that 16.7% leave.
# Try: petri simulate impatient-customers.yaml --until 20000 --precision 0.01
format: 1
name: impatient customers
parameters:
  arrival_rate: 0.9
  mean_service: 1.0
  patience: 3.0
places:
  source: {attributes: {id: int}, tokens: [{id: 1}]}
  queue: {attributes: {id: int, arrived: float}}
  timers: {attributes: {id: int}}
  expired: {attributes: {id: int}}
  idle: {tokens: 1}
  outcomes: {attributes: {left: bool}}
transitions:
  arrive:                                 # each customer starts a timer
    take: {from: source, as: next}
    duration: exponential(1 / arrival_rate)
    put:
      - {to: source, token: {id: next.id + 1}}
      - {to: queue, token: {id: next.id, arrived: end}}
      - {to: timers, token: next}
  serve:
    take: [{from: queue, as: customer}, idle]
    duration: exponential(mean_service)
    put: [idle, {to: outcomes, token: {left: false}}]
  tick:
    take: {from: timers, as: timer}
    duration: patience
    put: {to: expired, token: timer}
  leave:
    take: [{from: expired, as: timer}, {from: queue, as: customer}]
    guard: timer.id == customer.id
    put: {to: outcomes, token: {left: true}}
  forget: {take: expired, priority: -1}   # its customer was served in time
  record: {take: {from: outcomes, as: outcome}}
measures:
  share_leaving: {transition: record, mean: outcome.left}
  wait: {transition: serve, mean: start - customer.arrived}
