"""Agendas: the lead tokens that a search has yet to try, in their place's order.

A token that fails leaves the agenda for waiting lines. Waking a whole line costs one step, since
only its first token returns to the agenda, marked as a relay: when it fails or fires, the token
behind it has its turn. So every token that might now have a binding is in the agenda, or behind a
relay that is.
"""

from petri.compiler.runtime.addresses import FIRST, LAST, LINE, NEXT, RELAY, SERIAL, SERIALS
from petri.compiler.runtime.blocks import Key, Memory, find_line, open_line
from petri.compiler.runtime.lines import insert, leave, precedes

MOST_REMEMBERED = 4096  # for each arc, so that memory stays flat


def enlist(memory: Memory, agenda: int, token: int, agenda_link: int) -> None:
    if token and memory[token + agenda_link + LINE] == 0:
        insert(memory, agenda, token, agenda_link)


def wake(memory: Memory, token: int, link: int, agenda: int, agenda_link: int) -> None:
    """Give a waiting token, and all behind it, another chance."""
    if token:
        memory[token + link + RELAY] = 1
        enlist(memory, agenda, token, agenda_link)


def pass_relay(memory: Memory, token: int, link: int) -> int:
    """If a token is a relay, make the one behind it the relay and return that one."""
    if memory[token + link + RELAY] == 0:
        return 0
    memory[token + link + RELAY] = 0
    successor: int = memory[token + link + NEXT]
    if successor:
        memory[successor + link + RELAY] = 1
    return successor


def stop_waiting(memory: Memory, token: int, link: int, agenda: int, agenda_link: int) -> None:
    enlist(memory, agenda, pass_relay(memory, token, link), agenda_link)
    leave(memory, token, link)


def next_to_try(memory: Memory, relay: int, agenda: int, agenda_link: int) -> int:
    """The earlier of a new relay and the agenda's first token.

    Hot path: a relay that comes first is not enlisted, which spares a long scan all tree work.
    """
    first: int = memory[agenda + FIRST]
    if relay == 0:
        return first
    if first == 0 or precedes(memory, relay, first):
        return relay
    enlist(memory, agenda, relay, agenda_link)
    return first


def failed_so_far(memory: Memory, agenda: int) -> int:
    """The serial up to which all lead tokens of a fifo place are known to have no binding."""
    first = memory[agenda + FIRST]
    return memory[first + SERIAL] - 1 if first else memory[SERIALS]  # type: ignore[no-any-return]


def remember(memory: Memory, key: Key, serial: int, tally: int) -> None:
    """Note that a token with these values fails with all partners up to `serial`.

    A token that leaves and comes back unchanged, as a machine does, then goes on from there.
    The note is an empty line of the hash index, which holds the serial in place of a last token.
    """
    note = find_line(memory, key)
    if note == 0 and serial and memory[tally] < MOST_REMEMBERED:
        memory[tally] += 1
        note = open_line(memory, key)
    if note and serial > memory[note + LAST]:
        memory[note + LAST] = serial


def recall(memory: Memory, key: Key) -> int:
    return memory[find_line(memory, key) + LAST]  # type: ignore[no-any-return]
