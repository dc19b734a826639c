"""The same models in other tools. Each crane model computes Eq. 1 to 4 for every task."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import simpy
import snakes.nets as snakes

os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
from simpn.simulator import SimProblem, SimToken

Task = tuple[int, int, int, int, int, int]  # column, tier and depth of the two bins


def cycle_time(task: Task) -> float:
    sx, sy, sz, rx, ry, rz = task
    t1 = max(1.15 * sx / 4, 1.32 * sy / 0.9)
    ts = 2 * 1.5 / 4 * (1 if sz == 1 else 2 * 2.5)
    t2 = max(1.15 * abs(sx - rx) / 4, 1.32 * abs(sy - ry) / 0.9)
    tr = 2 * 1.5 / 4 * (1 if rz == 1 else 2 * 2.5)
    t3 = max(1.15 * rx / 4, 1.32 * ry / 0.9)
    return t1 + ts + t2 + tr + t3


def cost(seconds: float) -> float:
    return 1172 * seconds * 1.508e5 * 0.1


def simpy_crane(tasks: Sequence[Task]) -> float:
    """SimPy's usual form, and the net's counterpart: each task is a process that waits its turn."""
    environment = simpy.Environment()
    crane = simpy.Resource(environment)
    closed = []

    def serve(task: Task) -> Iterator[Any]:
        with crane.request() as turn:
            yield turn
            seconds = cycle_time(task)
            yield environment.timeout(seconds)
            closed.append((task, environment.now, cost(seconds)))

    for task in tasks:
        environment.process(serve(task))
    environment.run()
    return environment.now


def simpy_crane_loop(tasks: Sequence[Task]) -> float:
    """The least that SimPy can do: one process walks the list, with no resource and no queue."""
    environment = simpy.Environment()
    closed = []

    def work() -> Iterator[Any]:
        for task in tasks:
            seconds = cycle_time(task)
            yield environment.timeout(seconds)
            closed.append((task, environment.now, cost(seconds)))

    environment.process(work())
    environment.run()
    return environment.now


def simpn_crane(tasks: Sequence[Task]) -> float:
    problem = SimProblem(debugging=False)
    waiting, crane, using, closed = map(problem.add_var, ("waiting", "crane", "using", "closed"))
    for task in tasks:
        waiting.put(task)
    crane.put(1)

    def cycle(pair: tuple[Task, int]) -> list[Any]:
        seconds = cycle_time(pair[0])
        return [SimToken(pair[1], delay=seconds), SimToken((pair[0], cost(seconds)), delay=seconds)]

    problem.add_event([waiting, crane], [using], lambda t, c: [SimToken((t, c))], name="T1")
    problem.add_event([using], [crane, closed], cycle, name="T2")
    while problem.step():
        pass
    return crane.marking[0].time


def snakes_crane(tasks: Sequence[Task], firings: int) -> None:
    """SNAKES has no clock, so the crane token carries the time. It makes only a few firings."""
    net = snakes.PetriNet("crane")
    net.globals["cycle_time"] = cycle_time
    for name, tokens in (
        ("waiting", enumerate(tasks)),
        ("crane", [0.0]),
        ("using", []),
        ("closed", []),
    ):
        net.add_place(snakes.Place(name, list(tokens)))
    first, second = snakes.Transition("T1"), snakes.Transition("T2")
    net.add_transition(first)
    net.add_transition(second)
    net.add_input("waiting", "T1", snakes.Variable("task"))
    net.add_input("crane", "T1", snakes.Variable("free"))
    net.add_output("using", "T1", snakes.Expression("(task, free)"))
    net.add_input("using", "T2", snakes.Variable("pair"))
    net.add_output("crane", "T2", snakes.Expression("pair[1] + cycle_time(pair[0][1])"))
    net.add_output("closed", "T2", snakes.Expression("pair[0]"))
    for transition in (first, second) * (firings // 2):
        transition.fire(transition.modes()[0])


def simpn_join(left: Sequence[int], right: Sequence[int], firings: int) -> int:
    """Returns the firings made: its search recurses over tokens, and may overflow the stack."""
    problem = SimProblem(debugging=False)
    orders, parts, done = map(problem.add_var, ("orders", "parts", "done"))
    for place, ids in ((orders, left), (parts, right)):
        for number in ids:
            place.put(number)
    problem.add_event(
        [orders, parts], [done], lambda a, b: [SimToken(a)], name="join", guard=lambda a, b: a == b
    )
    with suppress(RecursionError):
        for _ in range(firings):
            problem.step()
    return len(done.marking)


def snakes_join(left: Sequence[int], right: Sequence[int], firings: int) -> int:
    net = snakes.PetriNet("join")
    for name, tokens in (("orders", left), ("parts", right), ("done", [])):
        net.add_place(snakes.Place(name, list(tokens)))
    join = snakes.Transition("join")
    net.add_transition(join)
    net.add_input("orders", "join", snakes.Variable("id"))
    net.add_input("parts", "join", snakes.Variable("id"))
    net.add_output("done", "join", snakes.Variable("id"))
    for _ in range(firings):
        join.fire(join.modes()[0])
    return len(net.place("done").tokens)
