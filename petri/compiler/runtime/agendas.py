"""Agendas: the lead tokens that a join has yet to try, in their place's order.

A token that fails leaves the agenda for waiting lines. Waking a whole line costs one step, since
only its first token returns to the agenda, marked as the line's cursor: when it fails or fires, the
cursor moves to the token behind it. So every token that might now have a binding is in the agenda,
or behind a cursor that is.

The code of `emitting/join_loops.py` and `emitting/upkeep.py` calls these functions.
"""

from petri.compiler.runtime.addresses import FIRST, IS_CURSOR, LAST, LINE, NEXT, SERIAL, SERIALS
from petri.compiler.runtime.blocks import Key, Memory, find_line, open_line
from petri.compiler.runtime.lines import insert, leave, precedes

MOST_REMEMBERED = 4096  # for each arc, so that memory stays flat


def add_to_agenda(memory: Memory, agenda: int, token: int, agenda_link: int) -> None:
    """Do nothing if there is no token, or if it is there already."""
    if token and memory[token + agenda_link + LINE] == 0:
        insert(memory, agenda, token, agenda_link)


def wake(memory: Memory, token: int, link: int, agenda: int, agenda_link: int) -> None:
    """Give a waiting token, and all behind it, another chance."""
    if token:
        memory[token + link + IS_CURSOR] = 1
        add_to_agenda(memory, agenda, token, agenda_link)


def advance_cursor(memory: Memory, token: int, link: int) -> int:
    """If a token is a cursor, make the one behind it the cursor and return that one."""
    if memory[token + link + IS_CURSOR] == 0:
        return 0
    memory[token + link + IS_CURSOR] = 0
    successor: int = memory[token + link + NEXT]
    if successor:
        memory[successor + link + IS_CURSOR] = 1
    return successor


def stop_waiting(memory: Memory, token: int, link: int, agenda: int, agenda_link: int) -> None:
    """Take a token out of its waiting line, with no loss of a turn for those behind it."""
    add_to_agenda(memory, agenda, advance_cursor(memory, token, link), agenda_link)
    leave(memory, token, link)


def next_to_try(memory: Memory, cursor: int, agenda: int, agenda_link: int) -> int:
    """The earlier of a new cursor and the agenda's first token.

    Hot path: a cursor that comes first stays out of the agenda, which spares a scan all tree work.
    """
    first: int = memory[agenda + FIRST]
    if cursor == 0:
        return first
    if first == 0 or precedes(memory, cursor, first):
        return cursor
    add_to_agenda(memory, agenda, cursor, agenda_link)
    return first


def failed_so_far(memory: Memory, agenda: int) -> int:
    """The serial up to which all lead tokens of a fifo place are known to have no binding."""
    first = memory[agenda + FIRST]
    return memory[first + SERIAL] - 1 if first else memory[SERIALS]  # type: ignore[no-any-return]


def remember(memory: Memory, key: Key, serial: int, tally: int) -> None:
    """Note that a token with these values fails with all partners up to `serial`.

    A token that leaves and comes back unchanged, as a machine does, then goes on from there.
    The memo is an empty line of the hash index, which holds the serial in place of a last token.
    The word at `tally` counts the memos of this arc.
    """
    memo = find_line(memory, key)
    if memo == 0 and serial and memory[tally] < MOST_REMEMBERED:
        memory[tally] += 1
        memo = open_line(memory, key)
    if memo and serial > memory[memo + LAST]:
        memory[memo + LAST] = serial


def recall(memory: Memory, key: Key) -> int:
    """The serial that was remembered for these values, or 0."""
    return memory[find_line(memory, key) + LAST]  # type: ignore[no-any-return]
