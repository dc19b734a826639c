"""An analysis in words, which `petri analyze` prints. `report_data.py` has it as data."""

import math
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from petri.analysis.answers import SEARCH, Answer
from petri.analysis.findings import Analysis
from petri.analysis.logic.formulas import Reachability
from petri.analysis.queries import Query, Temporal
from petri.analysis.search_options import FROM_ONE_TOKEN, NO_WORKFLOW, NOT_JUDGED
from petri.analysis.structure.invariants import Invariants
from petri.analysis.witness import Witness
from petri.errors import counted

MOST_LISTED = 40
_MOST_NAMED = 5
_LINE_WIDTH = 100
_CARRIES_OVER = "In the timed net too, counting what running firings will put"
_WORDS = {True: "yes", False: "no", None: "unknown"}
_ENDINGS = {
    "complete": "the search is complete",
    "infinite": "the search stopped, as the state space is infinite",
    "max_states": "the search stopped at its limit, which --max-states sets",
    "memory": "the search stopped at its limit of memory, which --max-states raises",
    "tokens": "the search stopped where token counts outgrow 64 bits",
    "time_limit": "the search stopped at the time limit",
    "answered": "the search stopped, as all that was asked is answered",
}
_MEANINGS: dict[str, dict[bool, str]] = {
    "deadlock": {True: "it can get where nothing fires", False: "something can always fire"},
    "live": {
        True: "each transition can always fire again",
        False: "a transition can be lost for good",
    },
    "quasi_live": {True: "each transition can fire"},
    "reversible": {
        True: "the initial marking stays within reach",
        False: "the initial marking can get out of reach",
    },
    "bounded": {},
    "one_safe": {True: "no place ever holds two tokens", False: "a place can hold two tokens"},
    "stable_marking": {True: "some count never changes", False: "each count can change"},
    "can_finish": {
        True: "a final marking stays within reach",
        False: "the final markings can get out of reach",
    },
}
_SHOWS = {
    "deadlock": "Deadlock",
    "live": "Some transition can never fire again",
    "reversible": "The initial marking is out of reach",
    "bounded": "Tokens pile up",
    "one_safe": "A place holds two tokens",
    "sound": "The workflow goes wrong",
    "can_finish": "Every final marking is out of reach",
}


def size(states: int, edges: int) -> str:
    return f"{counted(states, 'state')} and {counted(edges, 'edge')}"


def headline(name: str, found: Analysis) -> str:
    return f"{name}: {size(found.states, found.edges)}; {_ENDINGS[found.stopped]}."


def verdict_rows(found: Analysis) -> Iterator[tuple[str, str, str]]:
    """Each property's name, its verdict, and what that verdict means for this net."""
    details = {name: _MEANINGS[name].get(getattr(found, name), "") for name in _MEANINGS}
    if _only_ends_properly(found):
        details["deadlock"] = "only at its proper end"
    if found.dead_transitions:
        details["quasi_live"] = f"can never fire: {_some(found.dead_transitions)}"
    if found.bounded is False:
        growing = [place for place, bound in found.bounds.items() if bound == math.inf]
        details["bounded"] = f"tokens can pile up in {_some(growing)}"
    elif found.max_tokens_in_place is not None and found.max_tokens_per_marking is not None:
        details["bounded"] = (
            f"at most {found.max_tokens_in_place:,} in one place, "
            f"and {found.max_tokens_per_marking:,} in all"
        )
    details["sound"] = found.soundness
    for name in _tabled(found):
        detail, method = details[name], found.methods.get(name, SEARCH)
        if method != SEARCH:
            detail = f"{detail} (by {method})".lstrip()
        yield name, _WORDS[getattr(found, name)], detail


def _tabled(found: Analysis) -> list[str]:
    """The verdicts that get a row: those that were asked for, or else those that tell something."""
    only = found._task.only
    if only is not None:
        rows = {"bounds": "bounded", "dead_transitions": "quasi_live"}
        return list(dict.fromkeys(rows.get(name, name) for name in only))
    left_out = {
        "stable_marking": True,
        "can_finish": found.can_finish is None,
        "sound": found.soundness.startswith((NO_WORKFLOW, NOT_JUDGED)),
    }
    return [name for name in (*_MEANINGS, "sound") if not left_out.get(name)]


def bound_rows(found: Analysis) -> list[tuple[str, str]]:
    only = found._task.only
    if only is not None and "bounds" not in only:
        return []
    return [(place, _bound(bound)) for place, bound in found.bounds.items()]


def formula_rows(found: Analysis) -> list[tuple[str, str, str, str]]:
    """For each formula of a file: its id, its answer, the method, and whether that carries over."""
    rows = []
    for name, answer in found.answers.items():
        if found._task.queries[name].origin == "file":
            timed = ""
            if answer.carries_over:
                timed = "too" if answer.bound is None else "at most"
            rows.append((name, _reply(answer), answer.method or "", timed))
    return rows


def explanations(found: Analysis) -> Iterator[str]:
    """The paragraphs below the tables: the witnesses, the answers, and what was left out."""
    yield from _witness_paragraphs(found)
    has_running = bool(found._space.rule.untimed.running)
    for name, query in found._task.queries.items():
        if query.origin != "file":
            yield _describe_answer(query, found.answers[name], has_running)
    notes = list(found.notes)
    if found.carries_over:
        kept = (f"{name} ({_WORDS[getattr(found, name)]})" for name in found.carries_over)
        notes.append(f"Verdicts that carry over: {', '.join(kept)}.")
    if SEARCH in (*found.methods.values(), *(answer.method for answer in found.answers.values())):
        notes.append("Where no method is named, the search is the proof.")
    yield textwrap.fill(" ".join(notes), _LINE_WIDTH)


def title_of(found: Analysis, name: str) -> str:
    """What the witness of a verdict or a question shows."""
    if name in found.answers:
        return f"{name}: {_reply(found.answers[name])}."
    return f"{_SHOWS[name]}."


def _bound(bound: float | None) -> str:
    return {None: "unknown", math.inf: "unbounded"}.get(bound) or f"{bound:,}"


def _reply(answer: Answer) -> str:
    return _WORDS[answer.holds] if answer.bound is None else _bound(answer.bound)


def _witness_paragraphs(found: Analysis) -> Iterator[str]:
    shown: list[Witness] = []
    for verdict, title in _SHOWS.items():
        witness = found.witnesses.get(verdict)
        # A deadlock is all the reason that a reader needs for these.
        is_implied = found.deadlock and verdict in ("live", "reversible")
        if witness and not is_implied and witness not in shown:
            shown.append(witness)
            is_end = verdict == "deadlock" and _only_ends_properly(found)
            yield _describe("It can end" if is_end else title, witness)


def _describe_answer(query: Query, answer: Answer, has_running: bool) -> str:
    subject, witness = query.subject, answer.witness
    kind = "fair ltl" if isinstance(subject, Temporal) and subject.is_fair else query.origin
    reply = f"{kind} {query.text}: {_WORDS[answer.holds]}"
    if answer.method not in (None, SEARCH):
        reply += f" (by {answer.method})"
    if witness and isinstance(subject, Reachability):
        return _describe(f"{reply}, {'true' if subject.wanted else 'false'}", witness)
    if witness:
        shown = "shown"
        if witness.loop_from is not None:
            shown = "shown by an endless run"
        elif witness._ends_dead:
            shown = "shown by a run that can go no further"
        return _describe(f"{reply}, {shown}", witness)
    if answer.carries_over and isinstance(subject, Temporal):
        return f"{reply}. In the timed net too."
    if answer.carries_over:
        exception = ", except those in running(...)" if has_running else ""
        return f"{reply}. {_CARRIES_OVER}{exception}."
    if query.is_formula and answer.holds is not None:
        return f"{reply}. This is not proved for the timed net."
    return f"{reply}."


def describe_invariants(found: Invariants) -> str:
    lines = []
    for kind, minimal in (("place", found.places), ("transition", found.transitions)):
        heading = f"{kind.title()} invariants"
        listed = minimal
        if listed is None:
            heading += " (a basis, as the minimal ones are too many)"
            listed = getattr(found, f"{kind}_basis")
        lines.append(f"{heading}:" if listed else f"{heading}: none")
        lines += _listing(listed)
    return "\n".join(lines)


def _only_ends_properly(found: Analysis) -> bool:
    """Whether every deadlock is an end that the net is meant to reach."""
    is_sound_as_marked = found.sound and not found.soundness.startswith(FROM_ONE_TOKEN)
    return bool(found.deadlock and (found.can_finish or is_sound_as_marked))


def _describe(title: str, witness: Witness) -> str:
    steps, loop_from = witness.steps, witness.loop_from
    if loop_from is None:
        firings = sum(not step.is_end for step in steps)
        when = f"after {counted(firings, 'firing')}" if steps else "at the start"
        held = [f"{place} {count:,}" for place, count in witness.marking.items()]
        lines = [f"{title} {when}:", *_listing(_runs(steps))]
        lines.append(f"  Marking: {_some(held, MOST_LISTED) or 'no tokens'}")
    else:
        lead_in, loop = steps[:loop_from], steps[loop_from:]
        lines = [f"{title}:", *_listing(_runs(lead_in))]
        lines.append("  then again and again:" if lead_in else "  again and again:")
        lines += [f"  {line}" for line in _listing(_runs(loop))]
    if witness.obstacle:
        lines.append(f"  This does not replay: {witness.obstacle}")
    return "\n".join(lines)


def _runs(steps: Iterable[object]) -> list[str]:
    """A line for each firing. Equal firings in a row share one."""
    lines = []
    for step, run in groupby(steps):
        times = len(list(run))
        lines.append(f"{step}, {times:,} times" if times > 1 else str(step))
    return lines


def rest_note(items: Sequence[object]) -> list[str]:
    """The line that ends a list which is cut at `MOST_LISTED`, if it is."""
    rest = len(items) - MOST_LISTED
    return [f"... and {rest:,} more, which --json lists"] if rest > 0 else []


def _listing(items: Sequence[object]) -> list[str]:
    return [f"  {line}" for line in (*items[:MOST_LISTED], *rest_note(items))]


def _some(names: Sequence[str], most: int = _MOST_NAMED) -> str:
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
