"""The PNML that we write is standard, or a note says what in it is not."""

import re
from xml.parsers import expat

import pytest
from lxml import etree

import petri
from petri.examples import example_files, load_example
from tests.support import net_of, public_data
from tests.support.exchange import load, save
from tests.support.public_surface import STORED
from tests.support.random_nets import random_net

# What the standard lets each element hold, of the things that we write: attributes, then children.
ALLOWED = {
    "pnml": ("", "net"),
    "net": ("id type", "name page toolspecific"),
    "page": ("id", "place transition arc"),
    "place": ("id", "name graphics initialMarking"),
    "transition": ("id", "name graphics toolspecific"),
    "arc": ("id source target", "inscription"),
    "graphics": ("", "position dimension"),
    "position": ("x y", ""),
    "dimension": ("x y", ""),
    "text": ("", ""),
    **dict.fromkeys(("name", "initialMarking", "inscription"), ("", "text")),
}
# Where each extension stands, by the words of its note.
EXTENSIONS = {
    "capacity": "//*[local-name()='capacity']",
    "inhibitor arc": "//*[@value='inhibitor' or local-name()='arctype' and *='inhibitor']",
    "reset arc": "//*[@value='reset' or local-name()='arctype' and *='reset']",
    "final marking": "//*[local-name()='finalmarkings']",
    "silent transition": "//*[@activity]",
}
NAMES = [
    "ሀሁ",
    "ș",
    "s",
    "Kho hàng",
    "データ・ベース",
    "ーa",
    "٣",
    "a\u2000b",
    "ǅ",
    "😀",
    "1",
    "page",
]
COORDINATES = [1e-05, -0.0, -12.5, 0.1 + 0.2, 0.1 + 0.2 - 0.3, 1e16, 1e22, -1e300, 5e-324]


def nets():
    yield from map(load_example, example_files())
    yield from (petri.load_net(STORED / f"net.{kind}") for kind in ("yaml", "json", "pnml"))
    yield from map(random_net, range(40))
    yield petri.Net(places={})
    yield net_of("{places: {i: {tokens: 1}, o: }, final_markings: [{o: 1}]}")
    yield net_of("{places: {p: }, transitions: {t: {label: τ, read: p}}}")
    places = {name: {} for name in NAMES}
    yield petri.Net(name="ș", places=places, transitions={n: {"take": n} for n in NAMES})
    for x in COORDINATES:
        yield petri.Net(places={"p": {"position": [x, 10]}})


@pytest.fixture(scope="module")
def documents(tmp_path_factory):
    """Each net's PNML, without the extensions that its notes name."""
    path = tmp_path_factory.mktemp("standard") / "n.pnml"
    found = []
    for net in nets():
        notes = " ".join(save(net, path))
        assert load(path, functions=net.functions.values()) == (net, [])
        root = etree.parse(path).getroot()
        for extension, where in EXTENSIONS.items():
            elements = root.xpath(where)
            assert bool(elements) == (f"standard PNML has no {extension}" in notes)
            for element in elements:
                element.getparent().remove(element)
        found.append(root)
    return found


def is_id(text):
    """Expat's names, like the ids of XML Schema 1.0, follow XML's fourth edition."""
    try:
        expat.ParserCreate().Parse(f"<{text}/>", True)
    except expat.ExpatError:
        return False
    return ":" not in text and " " not in text


def assert_only_allowed_parts(element):
    name = etree.QName(element).localname
    if name == "toolspecific":  # which may hold any elements, but no text
        assert set(element.keys()) == {"tool", "version"} and not (element.text or "").strip()
        return
    attributes, children = ALLOWED[name]
    assert set(element.keys()) == set(attributes.split())
    for part in element:
        assert etree.QName(part).localname in children.split()
        assert_only_allowed_parts(part)


def test_the_rules_of_the_standard(documents):
    for root in documents:
        assert_only_allowed_parts(root)
        assert root.find("{*}net/{*}page") is not None
        ids = root.xpath("//@id")
        assert len(set(ids)) == len(ids) and all(map(is_id, ids))
        assert set(root.xpath("//@source | //@target")) <= set(ids)
        for number in root.xpath("//@x | //@y"):
            assert re.fullmatch(r"-?\d+(\.\d+)?", number)
            assert len(number.lstrip("-0").replace(".", "")) <= 18
        for weight in root.iterfind(".//{*}inscription/{*}text"):
            assert re.fullmatch(r"[1-9]\d*", weight.text)


def test_the_official_grammar(documents):
    grammar = etree.RelaxNG(file=str(public_data("pnml-grammar/ptnet.pntd")))
    for root in documents:
        grammar.assertValid(root)


def test_ids_stay_close_to_names_and_other_tools_see_the_names(tmp_path):
    names = ["coș", "Kho hàng", "склад", "倉庫", "データ・ベース"]
    save(petri.Net(places={name: {} for name in names}), path := tmp_path / "n.pnml")
    places = etree.parse(path).findall(".//{*}place")
    assert [p.get("id") for p in places] == ["cos", "Kho_hàng", "склад", "倉庫", "データ_ベース"]
    assert [p.findtext("{*}name/{*}text") for p in places] == names


STORED_WITH_LATER_LETTERS = """<pnml><net id="n"><name><text>n</text></name><page id="page">
<place id="ș"><name><text>bin</text></name><graphics><position x="1e-30" y="1"/></graphics></place>
<place id="ț"><name><text>bin</text></name></place></page>
<toolspecific tool="petri-toolkit" version="1"><json>{"format": 1, "name": "n", "places":
{"ș": {"label": "bin", "position": [1e-30, 1]}, "ț": {"label": "bin", "order": "lifo"}}}
</json></toolspecific></net></pnml>"""


def test_a_stored_file_with_other_ids_opens_whole_and_takes_edits(tmp_path):
    path = tmp_path / "n.pnml"
    net, notes = load(path, STORED_WITH_LATER_LETTERS)
    assert (list(net.places), net.places["ș"].position, notes) == (["ș", "ț"], (1e-30, 1), [])
    net, _ = load(
        path, STORED_WITH_LATER_LETTERS.replace("bin</text></name></", "box</text></name></")
    )
    assert (net.places["ț"].label, net.places["ț"].order) == ("box", "lifo")
