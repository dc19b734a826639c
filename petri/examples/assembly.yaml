# Each order and the part that is made for it take their own ways, and meet again by id.
# The lead time is the longer of two exponential delays: 2 + 3 - 2 * 3 / (2 + 3) = 3.8 on average.
# Try: petri simulate assembly.yaml --until 1000 --trace log.xes --case id --time-unit hours
format: 1
name: assembly
parameters:
  mean_gap: 1.0
  mean_approval: 2.0
  mean_making: 3.0
places:
  source: {attributes: {id: int}, tokens: [{id: 1}]}
  new_orders: {attributes: {id: int, placed: float}}
  drawings: {attributes: {id: int}}
  orders: {attributes: {id: int, placed: float}}
  parts: {attributes: {id: int}}
transitions:
  place:
    take: {from: source, as: next}
    duration: exponential(mean_gap)
    put:
      - {to: source, token: {id: next.id + 1}}
      - {to: new_orders, token: {id: next.id, placed: end}}
      - {to: drawings, token: next}
  approve:
    take: {from: new_orders, as: order}
    duration: exponential(mean_approval)
    put: {to: orders, token: order}
  make:
    take: {from: drawings, as: part}
    duration: exponential(mean_making)
    put: {to: parts, token: part}
  assemble:
    take: [{from: orders, as: order}, {from: parts, as: part}]
    guard: order.id == part.id            # a hash look-up, however many wait
measures:
  lead_time: {transition: assemble, mean: end - order.placed}
  lead_time_95: {transition: assemble, quantile: 0.95, of: end - order.placed}
