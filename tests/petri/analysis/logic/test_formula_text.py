"""Formulas as people type them, and what they are told about mistakes."""

from random import Random

import pytest

import petri
from tests.support import net_of

# One run: the token goes from a to b to c, and then between c and d for ever.
LINE = petri.analyze(
    net_of("""
    parameters: {two: 2}
    places: {a: {tokens: 1}, b: {}, c: {}, d: {}}
    transitions:
      ab: {take: a, put: b}
      bc: {take: b, put: c}
      cd: {take: c, put: d}
      dc: {take: d, put: c}
""")
)
LETTERS = petri.analyze(
    net_of("""
    places:
      A: {tokens: 1}
      F: {}
      U: {}
      next: {}
      "E[1]": {tokens: 1, unfolded_from: E}
      G U: {}
    transitions: {X: {take: A, put: F}, R: {take: F, put: U}}
""")
)


@pytest.mark.parametrize(
    ("formula", "holds"),
    [
        *((text, True) for text in ("G F c > 0", "GF(c>0)", "[]<> c > 0", "□◇(c > 0)")),
        *((text, False) for text in ("F G c > 0", "FG(c>0)", "<>[](c > 0)", "A F G c > 0")),
        ("always(b > 0 implies eventually(d > 0))", True),
        ("globally (b > 0 -> next c > 0)", True),
        ("g(b > 0 => x(d > 0))", False),
        ("X X c == 1 && !X c == 1", True),
        ("NOT (b == 1 OR X a == 1)", True),
        ("a + b == 1 U c == 1", True),
        ("a == 1 until c == 1", False),
        ("(a + b) * two == 2 U (c) == 1", True),
        ("a + b + c + d == 1 U a == 2", False),
        ("a + b + c + d == 1 W a == 2", True),
        ("b == 1 R c == 0", True),
        ("c == 1 R c == 0", False),
        ("G(c == 1 <-> X d == 1)", True),
        ("G(d == 1 iff X c == 1)", False),
        ("b == 1 and a == 1 U a == 1", False),  # the until binds tighter
        ("F a == 0 and a == 1", True),  # and so does F
        ("a == 0 implies a == 0 implies a == 0", True),  # it groups to the right
        ("G(a > 0 implies 1 // a == 1)", True),
        ("G((1 if a > 0 and b == 0 else 0) == a)", True),
        ("F\n  (d in (1, 2))", True),
        ("not F dead()", True),
    ],
)
def test_spellings_of_ltl(formula, holds):
    assert LINE.ltl(formula).holds is holds


@pytest.mark.parametrize(
    ("formula", "holds"),
    [
        *((text, True) for text in ("AG(EF(c == 1))", "AGEF c == 1", "A G E F c == 1")),
        *((text, False) for text in ("A[] a == 1", "E<> a == 2", "ag(ef(a == 1))", "!EF d == 1")),
        ("A(a + b == 1 U c == 1)", True),
        ("E[a == 1 U c == 1]", False),
        ("A(a == 1 or b == 1 U c == 1)", True),  # the until splits its bracket
        ("A(a < 2 W a == 2) & E(b == 1 R c == 0)", True),
        ("not EF not (a <= 1)", True),
        ("AX b == 1 and EX AX c == 1", True),
    ],
)
def test_spellings_of_ctl(formula, holds):
    assert LINE.ctl(formula).holds is holds


@pytest.mark.parametrize(
    ("logic", "formula"),
    [
        ("ctl", "A(A + F == 1 U U == 1)"),
        ("ctl", "A[A == 1 U F == 1]"),
        ("ctl", "AG E[1] == E and EF enabled(R)"),
        ("ltl", "F U > 0"),
        ("ltl", "X F - 1 == 0"),
        ("ltl", "1 == A U 1 == F U U > A"),
        ("ltl", "G next == count('G U')"),
        ("ltl", "next F in (1, 2) and F not in (1, 2) and enabled(X)"),
    ],
)
def test_places_may_be_called_like_operators(logic, formula):
    assert getattr(LETTERS, logic)(formula).holds is True


def test_a_run_ends_at_a_dead_marking_in_ctl_and_stays_there_in_ltl():
    assert LETTERS.ctl("AX AX (AX false and not EX true and EG U == 1 and not AF U == 0)")
    assert LETTERS.ltl("X X X X U == 1") and not LETTERS.ltl("X X X false")
    witness = LETTERS.ltl("G F A == 1").witness
    assert ([str(step) for step in witness.steps], witness.loop_from) == (["X", "R"], None)


@pytest.mark.parametrize(
    ("logic", "formula", "position", "message"),
    [
        ("ctl", "AG(EF(a + twoo == 2))", 11, "Did you mean 'two'"),
        ("ctl", "AG(F a > 0)", 4, "Write AF for all runs or EF"),
        ("ctl", "AGF a > 0", 3, "F needs a quantifier"),
        ("ctl", "a > 0 U b > 0", 7, r"Write A\(p U q\)"),
        ("ctl", "A a > 0", 1, "Write AX, AF, AG"),
        ("ctl", "AU(a > 0, b > 0)", 1, r"as in A\(p U q\)"),
        ("ctl", "AG !deadlock", 5, r"write dead\(\)"),
        ("ltl", "G EF a > 0", 3, "ask in CTL"),
        ("ltl", "G(a > 0", 2, "never closed"),
        ("ltl", "G a > 0)", 8, "closes no bracket"),
        ("ltl", "G(a > 0]", 8, r"with '\)'"),
        ("ltl", "G(a > 0 and)", 12, "missing after 'and'"),
        ("ltl", "a > 0 U", 8, "missing after 'U'"),
        ("ltl", "G a", 3, "Compare it with something"),
        ("ltl", "G a = 1", 3, "Compare with '=='"),
        ("ltl", "Glob(F a > 0)", 1, "'Glob' is no operator"),
        ("ltl", "a + (F b > 0) > 1", 6, "cannot stand within a comparison"),
        ("ltl", "X " * 100 + "a > 0", 123, "more than 60 levels"),
        ("ltl", "X" * 5000 + " a > 0", 5002, "more than 60 levels"),
        ("ltl", "(" * 3000 + "a > 0" + ")" * 3000, 62, "more than 60 levels"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_mistake_gets_its_position_and_a_mend(logic, formula, position, message):
    with pytest.raises(petri.InputError, match=f"position {position}: .*{message}"):
        getattr(LINE, logic)(formula)


def test_the_message_points_at_the_mistake():
    with pytest.raises(petri.InputError) as error:
        LINE.ltl("G(a > 0 implies F(z > 0))")
    assert str(error.value).splitlines()[1:] == ["  G(a > 0 implies F(z > 0))", " " * 20 + "^"]


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        (" ", "is empty"),
        (None, "a formula is text"),
        ("a > 0 or " * 2000, "longer than 10,000"),
        (" iff ".join(["X a > 0"] * 40), "more than 5,000 parts"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_limits(formula, message):
    with pytest.raises(petri.InputError, match=message):
        LINE.ltl(formula)


def test_a_formula_with_too_large_an_automaton_stays_unknown_and_the_others_are_answered():
    large = " or ".join(f"F G a == {number}" for number in range(70))
    found = petri.analyze(LINE._task.net, ltl=[large, "F b == 1"])
    assert list(found.formulas.values()) == [None, True]
    assert "too large to check" in found.notes[-1]


def test_damaged_text_is_answered_or_refused():
    samples = [
        "AG(a > 0 implies A[count('b') <= two U !EX(c == 1 | dead())])",
        "G(a > 0 -> F X c in (1, 2))",
    ]
    pieces = [*"()[]!&|<>=-'\"\\,.AEXFGUW \n\0é", "and", " U ", "->", "not", "[]", "if"]
    random, refused = Random(1), 0
    for _ in range(1500):
        logic, text = random.choice(list(zip(("ctl", "ltl"), samples, strict=True)))
        for _ in range(random.randint(1, 3)):
            cut = random.randrange(len(text) + 1)
            text = text[:cut] + random.choice(["", *pieces]) + text[cut + random.randrange(4) :]
        try:
            assert getattr(LINE, logic)(text).holds is not None
        except petri.InputError as error:
            assert str(error).startswith(f"{logic.upper()} formula")
            refused += 1
    assert 500 < refused < 1490
