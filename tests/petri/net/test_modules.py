import pickle
import textwrap

import jsonschema
import pytest

import petri
from petri.files.yaml_text import YamlTree
from petri.formats.net_file import net_document
from petri.net.model import checked
from tests.support import fired, net_of
from tests.support.random_nets import as_part, outcome, random_net

MACHINE = """
parameters: {minutes: 1.0, units: 1, colour: grey}
ports: [input, output]
places:
  input: {attributes: {id: int}, tokens: [{id: 99}]}
  output: {attributes: {id: int}}
  idle: {tokens: units, position: [1, 2], label: Free, unfolded_from: states}
transitions:
  work:
    take: [{from: input, as: job}, idle]
    let: {pace: minutes, paint: colour}
    duration: pace
    put: [{to: output, token: job}, idle]
measures:
  busy: {transition: work, sum: duration}
"""
LINE = f"""
parameters: {{pace: 2.0, job: 10}}
modules:
  cell:
    parameters: {{slow: 1.0}}
    ports: [a, b]
    places: {{a: {{attributes: {{id: int}}}}, b: {{attributes: {{id: int}}}}, mid: {{attributes: {{id: int}}}}}}
    parts:
      one: {{module: machine, ports: {{input: a, output: mid}}}}
      two: {{module: machine, ports: {{input: mid, output: b}}, parameters: {{minutes: slow + 1}}}}
  machine:{textwrap.indent(MACHINE, "    ")}
places:
  raw: {{attributes: {{id: int}}, tokens: [{{id: 1}}, {{id: 2}}]}}
  cut: {{attributes: {{id: int}}}}
  done: {{attributes: {{id: int}}}}
parts:
  saw:
    module: machine
    ports: {{input: raw, output: cut}}
    parameters: {{minutes: pace, colour: "'red'"}}
    position: [100, 10]
  cell: {{module: cell, ports: {{a: cut, b: done}}, parameters: {{slow: 2 * pace}}}}
measures:
  last: {{transition: cell.two.work, max: end + job.id + pace}}
final_markings: {{done: 2, saw.idle: 1, cell.one.idle: 1, cell.two.idle: 1}}
"""  # noqa: E501


def test_parts_run_with_their_own_places_and_parameters(backend):
    run = petri.simulate(net_of(LINE), backend=backend, trace=True)
    assert fired(run, "job.id") == [
        ("saw.work", 0, 1),
        ("saw.work", 2, 2),
        ("cell.one.work", 2, 1),
        ("cell.two.work", 3, 1),
        ("cell.one.work", 4, 2),
        ("cell.two.work", 8, 2),
    ]
    assert [firing.values["paint"] for firing in run.trace[1:3]] == ["red", "grey"]
    # In `last`, the part's token and its `let` hide the outer parameters of the same names.
    assert run.measures == {"last": 20, "saw.busy": 4, "cell.one.busy": 2, "cell.two.busy": 10}


@pytest.mark.wide
def test_a_net_runs_as_a_part_as_it_does_alone():
    nets = [net for net in map(random_net, range(200)) if not (net.is_random or net.parts)]
    assert len(nets) > 20
    for net in nets:
        alone, within = (outcome(n, "python", max_firings=40) for n in (net, as_part(net)))
        assert repr(within).replace("'m.", "'").replace("'shared'", "'p0'") == repr(alone)


def test_nodes_keep_the_name_of_their_part():
    net = net_of(LINE)
    inner = ["saw.idle", "cell.mid", "cell.one.idle", "cell.two.idle"]
    assert list(net.places) == ["raw", "cut", "done", *inner]
    assert [*map(net.part_of, ["raw", *inner])] == [None, "saw", "cell", "cell.one", "cell.two"]
    idle = net.places["saw.idle"]
    assert (idle.position, idle.label, idle.unfolded_from) == ((101, 12), "Free", "saw.states")
    assert net.places["cell.one.idle"].position is None


@pytest.mark.parametrize(
    ("values", "end_time"),
    [
        ({"pace": 1}, 8),
        ({"cell.slow": 0}, 6),
        ({"cell.two.minutes": 0.5}, 5.5),
        ({"saw.units": 2, "cell.two.units": 2, "saw.colour": "it's"}, 9),
    ],
)
def test_parameters_reach_the_parts(values, end_time):
    net = net_of(LINE).with_parameters(values)
    assert petri.simulate(net).end_time == end_time
    assert values.items() <= checked(net).parameters.items()


@pytest.mark.parametrize("extension", ["yaml", "json"])
def test_a_net_with_modules_is_saved_whole(tmp_path, extension):
    net, path = net_of(LINE).with_parameters({"cell.one.units": 3}), tmp_path / f"n.{extension}"
    petri.save_net(net, path)
    assert petri.load_net(path) == net == pickle.loads(pickle.dumps(net))
    assert path.read_text().count("paint") == 1
    jsonschema.validate(YamlTree(path.read_text()).data, petri.net_schema())


def test_a_flat_document_runs_alike():
    net = net_of(LINE)
    document = net_document(net, flat=True)
    assert list(document["transitions"]) == list(net.transitions)
    twin = petri.Net.model_validate(document)
    assert petri.simulate(twin, trace=True).trace == petri.simulate(net, trace=True).trace


def test_modules_in_python():
    def double(x: float) -> float:
        return 2 * x

    delay = petri.NetBuilder("delay")
    delay.function(double)
    delay.parameter("time", 1.0)
    delay.transition("wait").take(delay.port("a")).duration("double(time)").put(delay.port("b"))
    module = delay.build()
    line = petri.NetBuilder()
    line.parameter("base", 10)
    places = [line.place(f"p{i}", tokens=int(i == 0)) for i in range(4)]
    line.part("x", module, ports={"a": places[0], "b": places[1]})
    line.part("y", module, ports={"a": "p1", "b": "p2"}, parameters={"time": "base / 2"})
    line.part("z", module.with_parameters({"time": 50}), ports={"a": "p2", "b": "p3"})
    net = line.build()
    assert list(net.modules) == ["delay", "delay 2"]
    assert petri.simulate(net).end_time == 2 + 10 + 100
    line.part("w", module, ports={"a": "p2"})
    with pytest.raises(petri.InputError, match=r"test_modules.py:\d+: part 'w', ports: .* b\."):
        line.build()
    with pytest.raises(petri.InputError, match="expected a Net"):
        line.part("v", delay)


def test_each_part_draws_its_own_numbers():
    run = petri.simulate(net_of(LINE.replace("pace: minutes", "pace: 'uniform(1, 2)'")), seed=1)
    assert len({run.measures[f"{part}.busy"] for part in ("saw", "cell.one", "cell.two")}) == 3


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        (
            "duration: pace",
            "duration: pase",
            "duration:",
            "module 'machine', transition 'work', duration",
        ),
        (
            "module: cell,",
            "module: sell,",
            "cell: {module",
            "no module 'sell'. Did you mean 'cell'?",
        ),
        ("input: raw", "imput: raw", "ports: {i", "no port 'imput'. Did you mean 'input'?"),
        ("input: raw", "input: rav", "ports: {i", "no place 'rav'. Did you mean 'raw'?"),
        (", output: cut", "", "ports: {i", "Missing: output"),
        (
            "cut: {attributes: {id: int}}",
            "cut: {}",
            "ports: {i",
            "'id: int', so 'cut' needs it too",
        ),
        (
            "minutes: pace",
            "minute: pace",
            "colour:",
            "no parameter 'minute'. Did you mean 'minutes'?",
        ),
        ("minutes: pace", "minutes: 1 / (pace - 2)", "colour:", "division by zero"),
        ("minutes: pace", "minutes: exponential(1)", "colour:", "is a random draw"),
        (
            "minutes: pace",
            "units: -1",
            "saw:",
            "part 'saw': place 'saw.idle', tokens: must be from 0",
        ),
        (
            "slow + 1",
            "1 / (slow - 4)",
            "cell: {module",
            "parameter 'cell.two.minutes': float division",
        ),
        ("duration: pace", "duration: job", "duration:", "'job' is a token"),
        ("ports: [a, b]", "ports: [a, c]", "ports: [a", "declares no place 'c'"),
        (
            "  done: {",
            "  saw.idle: {}\n  done: {",
            "saw.idle: {}",
            "the part 'saw' has this name already",
        ),
        ("one: {module: machine", "one: {module: cell", "cell:", "includes itself: cell > cell"),
        (
            "    measures:",
            "    parts: {x: {module: cell}}\n    measures:",
            "cell:",
            "cell > machine > c",
        ),
    ],
)
def test_mistakes_name_their_line_and_part(tmp_path, old, new, line, message):
    assert old in LINE
    text = LINE.replace(old, new, 1)
    (tmp_path / "n.yaml").write_text(text)
    with pytest.raises(petri.InputError) as caught:
        petri.load_net(tmp_path / "n.yaml")
    assert message in str(caught.value)
    assert line in text.splitlines()[caught.value.problems[0].line - 1]


def test_an_error_in_a_run_names_the_part(backend):
    with pytest.raises(petri.RunError, match=r"transition 'cell\.two\.work', duration"):
        petri.simulate(net_of(LINE).with_parameters({"cell.slow": -3}), backend=backend)


def test_modules_in_files(command, tmp_path):
    (tmp_path / "lib").mkdir()
    machine = tmp_path / "lib" / "machine.yaml"
    machine.write_text(MACHINE)
    text = LINE.replace(textwrap.indent(MACHINE, "    "), " {file: lib/machine.yaml}")
    (tmp_path / "n.yaml").write_text(text)
    assert petri.load_net("n.yaml").modules == net_of(LINE).modules
    assert "time 6 " in command("petri", "simulate", "n.yaml", "--set", "cell.slow=0").out
    machine.write_text(MACHINE.replace("duration: pace", "duration: pase"))
    assert "machine.yaml:12: transition 'work'" in command("petri", "check", "n.yaml").err
    machine.write_text(MACHINE + "modules: {m: {file: ../n.yaml}}")
    assert "in or below the net's folder" in command("petri", "check", "n.yaml").err
    machine.write_text(MACHINE + "modules: {m: {file: other.yaml}}")
    (tmp_path / "lib" / "other.yaml").write_text("places: {}\nmodules: {m: {file: machine.yaml}}")
    error = command("petri", "check", "n.yaml").err
    assert "includes itself: machine.yaml > other.yaml > machine.yaml" in error


@pytest.mark.parametrize(("uses", "message"), [(1, "20 levels"), (400, "100,000 nodes")])
def test_nesting_is_bounded(uses, message):
    modules = {"m0": {"places": {}}}
    for level in range(1, 30):
        parts = {f"p{i}": {"module": f"m{level - 1}"} for i in range(uses)}
        modules[f"m{level}"] = {"places": {}, "parts": parts}
    with pytest.raises(petri.InputError, match=message):
        petri.Net.model_validate({"places": {}, "modules": modules})
