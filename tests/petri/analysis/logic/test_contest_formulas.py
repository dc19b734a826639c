"""The formula files of the Model Checking Contest."""

import csv
import json
import math
import tarfile
from random import Random

import pytest

import petri
from tests.support import net_of, public_data

# The ids are the names the other way round.
NET = """<pnml><net id="n" type="ptnet"><page id="g">
  <place id="a"><name><text>b</text></name><initialMarking><text>3</text></initialMarking></place>
  <place id="b"><name><text>a</text></name></place>
  <transition id="t1"><name><text>move</text></name></transition>
  <arc id="1" source="a" target="t1"/><arc id="2" source="t1" target="b"/>
</page></net></pnml>"""
FULL = "<integer-le><integer-constant>3</integer-constant>COUNT</integer-le>".replace(
    "COUNT", "<tokens-count><place>a</place></tokens-count>"
)
CAN_MOVE = "<is-fireable><transition>t1</transition></is-fireable>"


def within(tags, inner):
    for tag in reversed(tags.split()):
        inner = f"<{tag}>\n{inner}</{tag}>"
    return inner


def document(**formulas):
    properties = (
        f"<property><id>{id_}</id><formula>{formula}</formula></property>\n"
        for id_, formula in formulas.items()
    )
    return f'<property-set xmlns="http://mcc.lip6.fr/">\n{"".join(properties)}</property-set>'


UNTIL = within("until", within("before", CAN_MOVE) + within("reach", "<deadlock/>"))
SAMPLE = document(
    start=FULL,
    stays=within("all-paths globally", FULL),
    ends=within("exists-path finally negation", CAN_MOVE),
    until=within("all-paths", UNTIL),
    settles=within("all-paths finally globally disjunction", "<deadlock/><false/>"),
    both=within("place-bound", "<place>a</place><place>b</place>"),
)


@pytest.fixture
def answers(tmp_path):
    pnml, path = tmp_path / "net.pnml", tmp_path / "formulas.xml"
    pnml.write_text(NET)
    net = petri.load_net(pnml)

    def answer(text):
        path.write_text(text)
        return petri.analyze(net, formulas=path, pnml=pnml).formulas

    return answer


def test_each_kind_of_formula_with_nodes_by_id(answers):
    expected = {"start": True, "stays": False, "ends": True, "until": True, "settles": True}
    assert answers(SAMPLE) == {**expected, "both": 3}


def test_the_id_tells_the_logic_where_both_can_say_a_formula(answers, tmp_path):
    formula = within("all-paths next", "<false/>")
    (tmp_path / "dead.xml").write_text(document(CTL1=formula, LTL1=formula))
    found = petri.analyze(petri.NetBuilder().build(), formulas=tmp_path / "dead.xml")
    assert found.formulas == {"CTL1": True, "LTL1": False}


def test_in_our_own_pnml_a_label_does_not_hide_the_name(tmp_path):
    net = net_of("places: {a: {tokens: 3, label: b}, b: {label: a}}")
    petri.save_net(net, pnml := tmp_path / "net.pnml")
    (tmp_path / "f.xml").write_text(document(start=FULL))
    found = petri.analyze(petri.load_net(pnml), formulas=tmp_path / "f.xml", pnml=pnml)
    assert found.formulas == {"start": True}


def test_the_bound_of_a_growing_place_is_infinite(tmp_path):
    net = petri.NetBuilder()
    net.place("pile")
    net.transition("add").put("pile")
    (tmp_path / "f.xml").write_text(document(most=within("place-bound", "<place>pile</place>")))
    found = petri.analyze(net.build(), formulas=tmp_path / "f.xml", only="questions")
    assert (found.formulas, found.answers["most"].holds) == ({"most": math.inf}, False)


def test_a_condition_may_be_longer_than_any_text(answers):
    many = within("tokens-count", "<place>b</place>" * 20_000)
    formula = within("integer-le", f"<integer-constant>60000</integer-constant>{many}")
    assert answers(document(long=within("exists-path finally", formula))) == {"long": True}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (document(f=CAN_MOVE.replace("t1", "t11")), ":2: the net has no transition 't11'.*'t1'"),
        (document(f=within("all-paths finaly", FULL)), ":3: <finaly> cannot stand.*'finally'"),
        (document(f=within("exists-path finally globally", FULL)), ":4: this is neither CTL nor"),
        (document(f=within("negation", FULL + FULL)), ":2: <negation> must hold 1 element"),
        (document(f=within("conjunction", "")), "<conjunction> must hold 2"),
        (document(f=within("all-paths until", FULL + FULL)), "must hold one <before>"),
        (document(f=FULL.replace("3", "three")), "must be a whole number"),
        (document(f="<place-bound/>"), "List at least one <place>"),
        (document(f=within("negation " * 200, FULL)), "nests more than 120"),
        (document(f=within("conjunction", FULL * 6000)), "more than 5,000 parts"),
        (document(f=FULL, g=FULL).replace(">g<", ">f<"), ":3: the id 'f' is taken"),
        (document(), "holds 1 to 10,000 <property>"),
        (SAMPLE[:-30], "cut off"),
        (NET, "its root is <pnml>, not <property-set>"),
        (f'<!DOCTYPE a [<!ENTITY e "x">]>{SAMPLE}', "DOCTYPE"),
    ],
    ids=range(15),
)
def test_a_mistake_names_the_file_and_the_line(answers, text, message):
    with pytest.raises(petri.InputError, match=f"formulas.xml.*{message}"):
        answers(text)


def test_a_damaged_file_is_answered_or_refused(answers):
    random, pieces, refused = Random(1), SAMPLE.replace(">", ">\0").split("\0"), 0
    tags = sorted({piece.strip("\n</>") for piece in pieces if piece.strip().startswith("<")})
    for _ in range(300):
        damaged = list(pieces)
        damaged[random.randrange(len(pieces))] = random.choice(["", *pieces])
        swapped = SAMPLE.replace(f"{random.choice(tags)}>", f"{random.choice(tags)}>")
        try:
            assert None not in answers(random.choice(["".join(damaged), swapped])).values()
        except petri.InputError as error:
            assert "formulas.xml" in str(error)
            refused += 1
    assert 150 < refused < 300


@pytest.mark.parametrize(
    "model",
    [
        *("Philosophers-COL-000005", "Sudoku-COL-BN01", "TwoPhaseLocking-PT-nC00010vD"),
        *(
            pytest.param(model, marks=pytest.mark.wide)
            for model in ("BridgeAndVehicles-COL-V04P05N02", "PGCD-PT-D02N005", "Railroad-PT-005")
        ),
    ],
)
def test_the_published_answers(model, tmp_path):
    with tarfile.open(public_data(f"corpus/formulas/{model}.tar.xz")) as archive:
        archive.extractall(tmp_path, filter="data")
    with public_data("corpus/formulas/expected.csv").open(encoding="utf-8") as table:
        expected = {r["id"]: r["answer"] for r in csv.DictReader(table) if r["model"] == model}
    pnml = public_data(f"corpus/mcc-{model.split('-')[1].lower()}/{model}.pnml")
    found = petri.analyze(petri.load_net(pnml), formulas=tmp_path.glob("*.xml"), pnml=pnml)
    assert {id_: json.dumps(value) for id_, value in found.formulas.items()} == expected
