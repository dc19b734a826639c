from xml.etree import ElementTree

import pygraphviz
import pytest

import petri
from tests.support import TWO_MACHINES, net_of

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


@pytest.mark.parametrize(
    "name", ["<b>x</b>", 'a"b', "a\\N\\", 'a\\"', "R&D &amp;", "node:1", "入库"]
)
def test_names_stay_text(tmp_path, name):
    net = petri.NetBuilder(name)
    net.transition(name).take(net.place(name))
    petri.draw_net(net.build(), tmp_path / "net.svg")
    texts = [text.text for text in ElementTree.parse(tmp_path / "net.svg").iter(f"{SVG}text")]
    assert texts == [name, name]


def test_a_large_net_is_drawn_whole(tmp_path):
    net = petri.NetBuilder()
    for i in range(300):
        net.transition(f"t{i}").take(net.place(f"p{i}")).put(f"p{i * 7 % 300}")
    petri.draw_net(net.build(), tmp_path / "net.svg")
    groups = ElementTree.parse(tmp_path / "net.svg").iter(f"{SVG}g")
    assert sum(group.get("class") == "node" for group in groups) == 600
