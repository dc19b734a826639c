"""What the interpreter tells its listeners, and in which order."""

import petri
from petri.engine.events import Listener
from petri.engine.simulation import interpreter_of
from tests.support import net_of


class Log(Listener):
    def __init__(self):
        self.lines = []

    def started(self, running):
        self.lines.append((running.firing.start, "start", running.transition.name))

    def delivered(self, delivery, time, late):
        self.lines.append((time, "late" if late else "deliver", delivery.place))

    def ended(self, running):
        self.lines.append((running.firing.end, "end", running.transition.name))


def test_start_delivery_and_end_come_in_order_of_time():
    net = net_of("""
        places: {dough: {tokens: [{at: 1}]}, shaped: {}, scraps: {}, bread: {}}
        transitions:
          shape: {take: dough, put: [shaped, scraps]}
          bake: {take: shaped, duration: 5, put: bread}
          sweep: {take: scraps, duration: 2}
    """)
    simulation, log = petri.Simulation(net), Log()
    interpreter_of(simulation).listeners.append(log)
    simulation.run(max_firings=3)
    assert simulation.next_time == 6  # the end of `sweep` puts no token
    simulation.run()
    assert log.lines == [
        (1, "late", "dough"),
        (1, "start", "shape"),
        (1, "deliver", "shaped"),
        (1, "deliver", "scraps"),
        (1, "end", "shape"),
        (1, "start", "bake"),
        (1, "start", "sweep"),
        (3, "end", "sweep"),
        (6, "deliver", "bread"),
        (6, "end", "bake"),
    ]
