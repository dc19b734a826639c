import inspect

import numpy as np
import pytest

import petri
from tests.support import TWO_MACHINES, net_of


def test_the_builder_makes_the_same_net_as_the_file():
    net = petri.NetBuilder("two machines")
    net.parameter("power", 3.5)
    net.parameter("setup", np.array([[0, 4], [2, 0]]))
    jobs = [{"id": 1, "kind": np.int64(0), "work": 5}, {"id": 2, "kind": 1, "work": 3, "at": 10}]
    attributes = {"id": int, "kind": int, "work": float}
    waiting = net.place("waiting", attributes=attributes, order="strict", tokens=iter(jobs))
    machine = net.place("machine", attributes={"kind": "int"}, tokens=[{"kind": 0}] * 2)
    net.place("operator", tokens=1)
    done = net.place("done", attributes={"id": int, "finished": float})
    process = net.transition("process").take(waiting, "job").take(machine, "m").take("operator")
    process.guard("job.work > 0").let(change="setup[m.kind][job.kind]")
    process.duration("change + job.work").put(done, {"id": "job.id", "finished": "end"})
    process.put(machine, {"kind": "job.kind"}).put("operator")
    net.measure("energy", process, sum="power * duration")
    jobs[0]["work"] = 99
    assert net.build() == net.build() == petri.load_net(TWO_MACHINES)


@pytest.mark.parametrize("extension", ["yaml", "json"])
def test_truth_values_from_numpy_are_saved_as_plain_ones(extension, tmp_path):
    net = petri.NetBuilder()
    net.place("jobs", attributes={"rush": bool}, tokens=[{"rush": r} for r in np.arange(2) > 0])
    petri.save_net(net.build(), path := tmp_path / f"net.{extension}")
    assert petri.load_net(path).places["jobs"].tokens == ({"rush": False}, {"rush": True})


def test_the_builder_has_every_other_key_of_the_file():
    net = petri.NetBuilder()
    net.place("a", attributes={"n": int}, order={"by": "n"}, capacity=4)
    net.place("b", order="lifo")
    step = net.transition("t", priority=2).take("b", count=2).read("a", "x").reset("b")
    step.unless("a", "y", where="y.n < x.n", count=3).put("a", "x", count=2, when="x.n > 0")
    for aggregate in ("mean", "min", "max"):
        net.measure(aggregate, "t", **{aggregate: "x.n"})
    assert net.build() == net_of("""
        places:
          a: {attributes: {n: int}, order: {by: n}, capacity: 4}
          b: {order: lifo}
        transitions:
          t:
            priority: 2
            take: {from: b, count: 2}
            read: {from: a, as: x}
            reset: b
            unless: {from: a, as: y, where: y.n < x.n, count: 3}
            put: {to: a, token: x, count: 2, when: x.n > 0}
        measures:
          mean: {transition: t, mean: x.n}
          min: {transition: t, min: x.n}
          max: {transition: t, max: x.n}
    """)


def test_a_mistake_points_at_the_call_that_made_it():
    net = petri.NetBuilder()
    stamp = net.transition("stamp").take(net.place("jobs", attributes={"work": float}), "job")
    stamp.duration("job.wrok")
    line = inspect.currentframe().f_lineno - 1
    with pytest.raises(petri.InputError) as error:
        net.build()
    assert str(error.value) == (
        f"{__file__}:{line}: transition 'stamp', duration: "
        "'job' has no attribute 'wrok'. Did you mean 'work'?"
    )


def test_nothing_is_silently_replaced():
    net = petri.NetBuilder()
    net.place("p")
    with pytest.raises(petri.InputError, match="place 'p': is declared twice"):
        net.place("p")
    with pytest.raises(petri.InputError, match="guard: is already set"):
        net.transition("t").guard("True").guard("False")


def test_a_builder_is_not_yet_a_net():
    with pytest.raises(petri.InputError, match=r"NetBuilder\.build\(\)"):
        petri.simulate(petri.NetBuilder())
    for write in (petri.save_net, petri.draw_net):
        with pytest.raises(petri.InputError, match="expected a Net"):
            write(petri.NetBuilder(), "net.yaml" if write is petri.save_net else "net.svg")


def test_two_places_in_one_take_draw_a_warning():
    net = petri.NetBuilder()
    net.transition("t").take(net.place("jobs").name, net.place("machine").name)
    with pytest.warns(UserWarning, match="'machine' only names the token from 'jobs'"):
        net.build()


def test_a_file_name_is_no_trace():
    with pytest.raises(petri.InputError, match="True, False or a function"):
        petri.simulate(petri.load_net(TWO_MACHINES), trace="t.csv")


def test_labels_positions_and_final_markings(tmp_path):
    builder = petri.NetBuilder()
    start = builder.place("p1", tokens=1, label="Start", position=(10, 20))
    end = builder.place("p2")
    builder.transition("t1", label="Go", position=(30, 20), weight=2).take(start).put(end)
    builder.final_marking({end: 1})
    net = builder.build()
    assert (net.places["p1"].label, net.transitions["t1"].position) == ("Start", (30, 20))
    assert net.final_markings == ({"p2": 1},)
    petri.save_net(net, tmp_path / "net.yaml")
    assert petri.load_net(tmp_path / "net.yaml") == net
    builder.final_marking({"p3": 1})
    with pytest.raises(petri.InputError, match=r"test_builder.py:\d+: .* no place 'p3'"):
        builder.build()
