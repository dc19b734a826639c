"""Invariants and the incidence matrix."""

from itertools import combinations
from math import gcd
from random import Random

import numpy as np
from scipy.linalg import null_space

import petri
from petri.analysis import incidence_matrix, invariants
from petri.analysis.structure import elimination
from tests.support import net_of


def net_with(matrix):
    net = petri.NetBuilder()
    for row in range(len(matrix)):
        net.place(f"p{row}", tokens=row)
    for column, entries in enumerate(zip(*matrix, strict=True)):
        transition = net.transition(f"t{column}")
        for row, entry in enumerate(entries):
            if entry:
                (transition.put if entry > 0 else transition.take)(f"p{row}", count=abs(entry))
    return net.build()


def minimal_supports(matrix):
    """Rows that sum to zero in just one way, with weights of one sign, by trying every subset."""
    subsets = (s for n in range(len(matrix)) for s in combinations(range(len(matrix)), n + 1))
    for rows in subsets:
        space = null_space(matrix[list(rows)].T.astype(float))
        if space.shape[1] == 1 and ((space > 1e-9).all() or (space < -1e-9).all()):
            yield rows


def test_random_matrices_against_brute_force():
    minimal_found = 0
    for seed in range(120):
        random = Random(seed)
        rows, columns = random.randint(1, 7), random.randint(1, 7)
        matrix = [random.choices([0, 0, 0, 1, -1, 1, -1, 2, -3], k=columns) for _ in range(rows)]
        net = net_with(matrix)
        assert incidence_matrix(net) == matrix
        found = invariants(net)
        for names, array, minimal, basis in (
            (net.places, np.array(matrix), found.places, found.place_basis),
            (net.transitions, np.array(matrix).T, found.transitions, found.transition_basis),
        ):
            vectors = [[i.weights.get(name, 0) for name in names] for i in minimal + basis]
            assert all(gcd(*vector) == 1 and not (vector @ array).any() for vector in vectors)
            supports = [tuple(np.flatnonzero(vector)) for vector in vectors[: len(minimal)]]
            assert sorted(supports) == sorted(minimal_supports(array))
            assert all(min(vector) >= 0 for vector in vectors[: len(minimal)])
            assert len(basis) == len(array) - np.linalg.matrix_rank(array)
            assert not basis or np.linalg.matrix_rank(vectors[len(minimal) :]) == len(basis)
            minimal_found += len(minimal)
    assert minimal_found > 100


def test_weights_beyond_64_bits_are_exact():
    chain = [[-1 if r == c else 1_000_003 * (r == c + 1) for c in range(5)] for r in range(6)]
    (invariant,) = invariants(net_with(chain)).places
    assert invariant.weights == {f"p{n}": 1_000_003 ** (5 - n) for n in range(6)}


def test_too_many_minimal_invariants_leave_the_basis(monkeypatch):
    """Each way through 12 forks and joins in a ring is one."""
    monkeypatch.setattr(elimination, "_MOST_WORK", 10_000)
    matrix = [[(c == r // 2) - (c == (r // 2 + 1) % 12) for c in range(12)] for r in range(24)]
    found = invariants(net_with(matrix))
    assert (found.places, len(found.place_basis)) == (None, 24 - 11)


def routing(first, second):
    return net_of(f"""
        places: {{a: {{attributes: {{v: int}}, tokens: [{{v: 1}}]}}, b: {{}}, c: {{}}}}
        transitions:
          t:
            take: {{from: a, as: x}}
            let: {{lucky: bernoulli(0.5)}}
            put: [{{to: b, when: {first}}}, {{to: c, when: {second}}}]
    """)


def test_opposite_conditions_conserve_the_token():
    for pair in (("x.v > 0", "x.v <= 0"), ("x.v == 1", "x.v != 1"), ("lucky", "not lucky")):
        assert list(map(str, invariants(routing(*pair)).places)) == ["a + b + c = 1"]
    for pair in (("x.v > 0", "x.v < 0"), ("bernoulli(0.5)", "not bernoulli(0.5)")):
        assert invariants(routing(*pair)).place_basis == []
    assert list(map(str, invariants(routing("lucky", "lucky")).place_basis)) == ["c - b = 0"]
    assert incidence_matrix(routing("lucky", "1 > 0")) == [[-1], [None], [1]]


def test_a_reset_place_is_in_no_invariant():
    net = net_of("""
        places: {a: {tokens: 1}, b: {}}
        transitions: {go: {take: a, put: b}, back: {take: b, put: a}, wipe: {reset: b}}
    """)
    assert incidence_matrix(net) == [[-1, 1, 0], [1, -1, None]]
    assert (invariants(net).places, list(map(str, invariants(net).transitions))) == (
        [],
        ["go + back"],
    )
