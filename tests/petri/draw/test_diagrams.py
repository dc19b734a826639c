import re
from functools import cache
from itertools import combinations
from xml.etree import ElementTree

import pygraphviz
import pytest

import petri
from petri.draw.diagram import fonts
from petri.draw.diagram.geometry import dotted
from petri.draw.diagram.layout import arrange
from petri.draw.diagram.layout.layered import suits_layers
from petri.draw.diagram.notation import diagram_of
from petri.examples import example_files
from tests.support import TWO_MACHINES, net_of, public_data

SVG = "{http://www.w3.org/2000/svg}"


@pytest.mark.parametrize(
    ("extension", "mark"),
    [("svg", b"<?xml"), ("png", b"\x89PNG"), ("pdf", b"%PDF"), ("dot", b"digraph")],
)
def test_each_format_is_drawn_quietly_with_no_dot_program(
    command, tmp_path, monkeypatch, extension, mark
):
    monkeypatch.setenv("PATH", "")
    result = command("petri", "draw", TWO_MACHINES, "-o", f"net.{extension}")
    assert (result.code, result.err) == (0, "")
    assert (tmp_path / f"net.{extension}").read_bytes().startswith(mark)


def test_each_kind_of_arc_has_its_own_look(tmp_path):
    net = net_of("""
        places: {a: , b: , c: , d: , e: }
        transitions: {t: {take: {from: a, count: 2}, read: b, unless: c, reset: d, put: e}}
    """)
    petri.draw_net(net, tmp_path / "net.dot")
    graph = pygraphviz.AGraph(str(tmp_path / "net.dot"))
    looks = {tuple(edge): {k: v for k, v in edge.attr.items() if v} for edge in graph.edges()}
    assert looks == {
        ("p0", "t0"): {"label": "2"},
        ("p1", "t0"): {"dir": "none", "style": "dashed"},
        ("p2", "t0"): {"arrowhead": "odot"},
        ("p3", "t0"): {"arrowhead": "normalnormal", "style": "dotted"},
        ("t0", "p4"): {},
    }


ODD_NAMES = [
    "<b>x</b>",
    'a"b',
    "a\\N\\",
    'a\\"',
    "R&D &amp;",
    "node:1",
    "入库",
    "</script>",
    "$a^$",
]


@pytest.mark.parametrize("name", ODD_NAMES)
def test_names_stay_text(tmp_path, name):
    net = petri.NetBuilder(name)
    net.transition(name).take(net.place(name))
    petri.draw_net(net.build(), tmp_path / "net.svg")
    texts = [text.text for text in ElementTree.parse(tmp_path / "net.svg").iter(f"{SVG}text")]
    assert texts == [name, name]
    petri.draw_net(net.build(), tmp_path / "net.dot")
    painted = pygraphviz.AGraph(str(tmp_path / "net.dot")).draw(format="svg", prog="dot")
    assert [text.text for text in ElementTree.fromstring(painted).iter(f"{SVG}text")] == texts


@pytest.fixture
def bundled_fonts(monkeypatch):
    """Only the fonts that come with matplotlib, whatever else the machine has."""
    own = [font for font in fonts.fontManager.ttflist if "mpl-data" in font.fname]
    monkeypatch.setattr(fonts.fontManager, "ttflist", own)
    for name in ("_files", "_family_with"):
        monkeypatch.setattr(fonts, name, cache(getattr(fonts, name).__wrapped__))


@pytest.mark.usefixtures("bundled_fonts")
@pytest.mark.parametrize("arguments", [("draw", "-o"), ("analyze", "--graph")])
def test_letters_that_no_font_has_put_no_warning_on_the_terminal(command, tmp_path, arguments):
    text = 'places: {"λ 入库": {tokens: 1}, "$a^$": }'
    (tmp_path / "n.yaml").write_text(text, encoding="utf-8")
    name, flag = arguments
    for output in ("n.png", "n.pdf", "n.svg"):
        result = command("petri", name, "n.yaml", flag, output)
        assert (result.code, result.err) == (0, "")


@pytest.mark.usefixtures("bundled_fonts")
def test_a_letter_is_taken_from_any_font_that_has_it(tmp_path, recwarn):
    name = "\N{MATHEMATICAL BOLD FRAKTUR CAPITAL A}"  # in matplotlib's STIX, not in DejaVu Sans
    assert len(fonts.families_for(name)) == 2
    net = petri.NetBuilder()
    net.place(name)
    petri.draw_net(net.build(), tmp_path / "n.png")
    assert not recwarn


def test_a_large_net_is_drawn_whole(tmp_path):
    net = petri.NetBuilder()
    for i in range(300):
        net.transition(f"t{i}").take(net.place(f"p{i}")).put(f"p{i * 7 % 300}")
    petri.draw_net(net.build(), tmp_path / "net.svg")
    groups = ElementTree.parse(tmp_path / "net.svg").iter(f"{SVG}g")
    assert sum(group.get("class") == "node" for group in groups) == 600


def drawn(net, tmp_path, **options):
    """The picture's root, and its nodes by name."""
    petri.draw_net(net, tmp_path / "net.svg", **options)
    return read(tmp_path / "net.svg")


def read(path):
    root = ElementTree.parse(path).getroot()
    return root, {g.find(f"{SVG}title").text: g for g in root.findall(f"{SVG}g[@class='node']")}


def texts(element):
    return [text.text for text in element.iter(f"{SVG}text")]


def tokens(node):
    marks = node.find(f"{SVG}g[@class='tokens']")
    return (
        0
        if marks is None
        else int(texts(marks)[0].replace(",", ""))
        if texts(marks)
        else len(marks)
    )


def centre(node):
    circle = node.find(f"{SVG}circle")
    return complex(float(circle.get("cx")), float(circle.get("cy")))


INSCRIBED = """
    places: {a: {tokens: 3, capacity: 9}, b: {attributes: {k: int}, order: lifo}, c: {tokens: 1200}}
    transitions:
      slow:
        take: [{from: a, count: 2}, {from: b, as: x}, {from: b, as: y}]
        guard: x.k < y.k
        duration: x.k
        put: {to: b, token: {k: y.k + 1}, when: x.k > 0}
      quick: {take: c, unless: {from: b, as: z, where: z.k == 4}, weight: 0.3, priority: 2}
"""


def test_the_detailed_form_has_every_inscription_and_the_compact_one_only_counts(tmp_path):
    root, nodes = drawn(net_of(INSCRIBED), tmp_path)
    names = ["a", "b", "c", "slow", "quick", "1,200", "2"]
    captions = ["capacity 9", "lifo", "[x.k < y.k]", "@+ x.k", "weight 0.3", "priority 2"]
    inscriptions = ["x + y", "<y.k + 1> when x.k > 0", "z where z.k == 4"]
    assert sorted(texts(root)) == sorted(names + captions + inscriptions)
    assert [tokens(nodes[name]) for name in "abc"] == [3, 0, 1200]
    slow, quick = (nodes[name].find(f"{SVG}rect") for name in ("slow", "quick"))
    assert slow.get("fill") != quick.get("fill")
    assert float(slow.get("width")) > 2 * float(quick.get("width"))
    root, _ = drawn(net_of(INSCRIBED), tmp_path, compact=True)
    assert sorted(texts(root)) == sorted([*names, "2"])


def test_five_kinds_of_arc_have_four_looks_in_svg(tmp_path):
    net = net_of("""
        places: {a: , b: , c: , d: , e: }
        transitions: {t: {take: a, read: b, unless: c, reset: d, put: e}}
    """)
    arcs = drawn(net, tmp_path)[0].findall(f"{SVG}g[@class='arc']")
    heads = [[shape.tag.removeprefix(SVG) for shape in arc[1:]] for arc in arcs]
    assert heads == [["path"], [], ["circle"], ["path", "path"], ["path"]]
    assert [bool(arc[0].get("stroke-dasharray")) for arc in arcs] == [0, 1, 0, 1, 0]


def test_any_marking_is_drawn(command, tmp_path):
    (tmp_path / "n.yaml").write_text("places: {a: {tokens: 1}, b=c: , d: }")
    command("petri", "draw", "n.yaml", "-o", "n.svg", "--marking", "b=c=4", "--marking", "d=70")
    assert [tokens(node) for node in read(tmp_path / "n.svg")[1].values()] == [0, 4, 70]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"marking": {"aa": 1}}, "there is no place 'aa'. Did you mean 'a'?"),
        ({"marking": {"a": -1}}, "'a' needs a whole count"),
        ({"marking": {"a": 0.5}}, "'a' needs a whole count"),
        ({"marking": [1]}, "a marking gives places their counts"),
        ({"run": {}}, "run must be what simulate() returns"),
        ({"run": petri.Simulation(net_of("places: {z: }")).run()}, "a net with other places"),
    ],
)
def test_a_wrong_marking_or_run_is_refused(tmp_path, options, message):
    with pytest.raises(petri.InputError, match=re.escape(message)):
        petri.draw_net(net_of("places: {a: }"), tmp_path / "n.svg", **options)


def test_a_run_shades_places_by_their_mean_load(command, tmp_path):
    # Three jobs of 2 each wait 0, 2 and 4, and are then done for 4, 2 and 0, in a run of 6.
    (tmp_path / "n.yaml").write_text("""
        places: {jobs: {tokens: 3}, idle: {tokens: 1}, done: , spare: {tokens: 2}}
        transitions: {work: {take: [jobs, idle], duration: 2, put: [idle, done]}}
    """)
    assert command("petri", "draw", "n.yaml", "-o", "n.svg", "--run").code == 0
    nodes = read(tmp_path / "n.svg")[1]
    places = [nodes[name] for name in ("idle", "jobs", "done", "spare")]
    assert [texts(node)[1] for node in places] == ["mean 0", "mean 1", "mean 1", "mean 2"]
    assert [tokens(node) for node in places] == [1, 0, 3, 2]
    blue = [int(node.find(f"{SVG}circle").get("fill")[-2:], 16) for node in places]
    assert 255 == blue[0] > blue[1] == blue[2] > blue[3]


def test_positions_are_kept_up_to_scale_unless_refused(tmp_path):
    net = net_of("""
        places: {a: {position: [10, 10]}, b: {position: [4, 10]}, c: {position: [10, 22]}}
        transitions: {t: {take: a, put: [b, c]}}
    """)
    a, b, c = (centre(drawn(net, tmp_path)[1][name]) for name in "abc")
    assert (c - a) / (a - b) == pytest.approx(2j, abs=0.01)
    assert (a - b).real > 40
    a, b, c = (centre(drawn(net, tmp_path, positions=False)[1][name]) for name in "abc")
    assert a.real < b.real == c.real


def test_a_part_is_a_box_around_its_nodes_or_in_their_place(tmp_path):
    net = petri.load_example("production-line")
    diagram = arrange(diagram_of(net, {}))
    for frame in diagram.frames:
        inside = {node.name for node in diagram.nodes if frame.rect.holds(node.centre)}
        assert inside == {
            n for n in (*net.places, *net.transitions) if net.part_of(n) == frame.name
        }
    assert [frame.name for frame in diagram.frames] == ["saw", "lathe", "drill"]
    outer = {name for name in (*net.places, *net.transitions) if not net.part_of(name)}
    assert drawn(net, tmp_path, compact=True)[1].keys() == outer | set(net.parts)


def assert_arcs_join_their_nodes(diagram):
    for arc in diagram.arcs:
        for node, point in zip(arc.ends, (arc.line[0], arc.line[-1]), strict=True):
            assert node.rect.grown(1).holds(point)


@pytest.mark.parametrize("compact", [False, True])
@pytest.mark.parametrize("name", [*example_files(), "crane"])
def test_in_the_examples_nothing_covers_anything(command, name, compact):
    if name == "crane":
        command("asrs", "net", "-o", "crane.yaml")
    net = petri.load_net(example_files().get(name, "crane.yaml"))
    diagram = arrange(diagram_of(net, {}, compact=compact, closes_parts=compact))
    assert_arcs_join_their_nodes(diagram)
    texts = [label.rect for label in diagram.labels()]
    solids = texts + [node.rect for node in diagram.nodes]
    assert not any(a.grown(-0.1).meets(b) for a, b in combinations(solids, 2))
    for arc in diagram.arcs:
        others = texts + [node.rect for node in diagram.nodes if node not in arc.ends]
        assert not any(rect.holds(point) for point in dotted(arc.line, 2) for rect in others)
        if arc.label:  # it stands by its own arc
            assert any(map(arc.label.rect.grown(10).holds, dotted(arc.line, 2)))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "name",
    [
        "dialects/yasper-subnets.pnml",
        "dialects/pm4py-data-net.pnml",
        "mcc-pt/Kanban-PT-00005.pnml",
        "mcc-col/BART-COL-002.pnml",
    ],
)
def test_no_two_symbols_of_a_public_net_overlap(name):
    diagram = arrange(diagram_of(petri.load_net(public_data(f"corpus/{name}")), {}))
    assert_arcs_join_their_nodes(diagram)
    rects = [node.rect.grown(-4) for node in diagram.nodes]
    assert not any(a.meets(b) for a, b in combinations(rects, 2))


def test_a_long_chain_is_broken_into_rows():
    net = petri.NetBuilder()
    places = [net.place(f"p{i}") for i in range(41)]
    for i in range(40):
        net.transition(f"t{i}").take(places[i]).put(places[i + 1])
    diagram = arrange(diagram_of(net.build(), {}))
    assert_arcs_join_their_nodes(diagram)
    assert 1 < diagram.bounds().width / diagram.bounds().height < 5


@pytest.mark.parametrize("extension", ["svg", "png", "dot"])
def test_an_empty_net_is_drawn(tmp_path, extension):
    petri.draw_net(net_of("places: {}"), tmp_path / f"net.{extension}")
    assert (tmp_path / f"net.{extension}").stat().st_size


def test_a_net_that_would_keep_graphviz_busy_gets_springs():
    star = {f"t{n}": {"take": "hub"} for n in range(700)}
    net = petri.Net.model_validate({"places": {"hub": {}}, "transitions": star})
    assert not suits_layers(diagram_of(net, {}))
    bounds = arrange(diagram_of(net, {})).bounds()
    assert 0.5 < bounds.width / bounds.height < 3
