"""Sorted lines against Python's own sort."""

from hypothesis import given, settings
from hypothesis import strategies as st

from petri.compiler.runtime import addresses as at
from petri.compiler.runtime import blocks, lines


def members(memory, line):
    token = memory[line + at.FIRST]
    while token:
        yield token
        token = memory[token + at.MAIN + at.NEXT]


def new_line():
    memory = [0] * at.HEADER_WORDS
    memory[at.TREE_SEED] = 1
    return memory, blocks.claim(memory, at.LINE_WORDS)


def add(memory, line, rank):
    token = blocks.claim(memory, at.MAIN + at.TREE_LINK_WORDS)
    memory[token + at.RANK], memory[token + at.SERIAL] = rank, lines.next_serial(memory)
    lines.insert(memory, line, token, at.MAIN)
    return token


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.lists(st.tuples(st.booleans(), st.integers(0, 9)), max_size=80))
def test_a_line_stays_sorted_by_rank_then_arrival(steps):
    memory, line = new_line()
    expected = []
    for removes, number in steps:
        if removes and expected:
            lines.leave(memory, expected.pop(number % len(expected))[1], at.MAIN)
        else:
            expected = sorted([*expected, (number, add(memory, line, number))])
        assert list(members(memory, line)) == [token for _, token in expected]
        assert memory[line + at.SIZE] == len(expected)


def test_first_after_finds_the_next_arrival():
    memory, line = new_line()
    tokens = [add(memory, line, 0) for _ in range(50)]
    found = [lines.first_after(memory, line, at.MAIN, serial) for serial in range(51)]
    assert found == [*tokens, 0]
