"""`analyze`, and what it gives back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from petri.analysis.options import Backend, Options, Progress, Stopped
from petri.analysis.questions import read_question
from petri.analysis.rules.groups import Groups
from petri.analysis.rules.untimed import Untimed
from petri.analysis.transfer import blind_spot, carry_over, order_can_block
from petri.analysis.witness import Witness, witness_of
from petri.errors import InputError
from petri.files.text import FilePath
from petri.net.model import Net, checked

if TYPE_CHECKING:
    from petri.analysis.exploring.search import Space


@dataclass(frozen=True)
class Answer:
    """The answer to `Analysis.reach` or `Analysis.always`."""

    holds: bool | None
    """`None` if the search is not complete, and the states found do not tell."""
    witness: Witness | None
    """A shortest way to meet the condition of `reach`, or to break that of `always`."""
    carries_over: bool
    """Whether the answer is proved for the timed net too."""

    def __bool__(self) -> bool:
        if self.holds is None:
            raise InputError("the answer is unknown, as the search is not complete. Test `holds`.")
        return self.holds


@dataclass(frozen=True)
class Analysis:
    """A net's state space and the verdicts on it. Whatever is not proved is `None`."""

    complete: bool
    stopped: Stopped
    states: int
    edges: int
    max_tokens_in_place: int | None
    max_tokens_per_marking: int | None
    deadlock: bool | None
    live: bool | None
    quasi_live: bool | None
    reversible: bool | None
    bounded: bool | None
    one_safe: bool | None
    stable_marking: bool | None
    sound: bool | None
    can_finish: bool | None
    backend: Backend
    soundness: str = field(repr=False)
    """Why `sound` is what it is."""
    dead_transitions: tuple[str, ...] | None = field(repr=False)
    bounds: Mapping[str, float | None] = field(repr=False)
    """The most tokens that each place can hold: a whole number, `math.inf` or `None`."""
    witnesses: Mapping[str, Witness] = field(repr=False)
    """By the name of the verdict that each shows."""
    carries_over: tuple[str, ...] = field(repr=False)
    """The names of the verdicts that are proved for the timed net too."""
    notes: tuple[str, ...] = field(repr=False)
    _net: Net = field(repr=False, compare=False)
    _space: "Space" = field(repr=False, compare=False)

    def reach(self, condition: str) -> Answer:
        """Can a marking be reached in which the condition holds?"""
        return self._answer(condition, wanted=True)

    def always(self, condition: str) -> Answer:
        """Does the condition hold in every marking that can be reached?"""
        return self._answer(condition, wanted=False)

    def graph(self) -> Any:
        """The states found, as a `networkx.MultiDiGraph` in which 0 is the initial marking."""
        from petri.analysis.pictures import to_networkx

        return to_networkx(self._space)

    def draw(self, path: FilePath) -> None:
        """Draw a small state space. The extension picks SVG, PNG, PDF or DOT."""
        from petri.analysis.pictures import draw_states

        draw_states(self._space, path)

    def _answer(self, condition: str, wanted: bool) -> Answer:
        from petri.analysis.matching import first_match

        space, untimed = self._space, self._space.rule.untimed
        question = read_question(self._net, untimed, condition)
        if (state := first_match(space, question, wanted)) is not None:
            return Answer(wanted, witness_of(space, state), False)
        if not self.complete:
            return Answer(None, None, False)
        by_counts = all(term.kind == "count" for term in question.terms.values())
        differs = blind_spot(untimed.timed) or (not by_counts and order_can_block(untimed.timed))
        return Answer(not wanted, None, not differs)


def analyze(
    net: Net,
    *,
    max_states: int | None = None,
    backend: Backend = "auto",
    progress: Progress | None = None,
) -> Analysis:
    """Explore the markings of a net, with time, place order and priorities left out.

    Without `max_states`, the search stops before it fills memory, or soon after it has proved that
    there is no end. `progress` is called now and then with the states and the edges found so far.
    """
    from petri.analysis.counters import judge_without_counters
    from petri.analysis.exploring.search import search
    from petri.analysis.verdicts import Verdicts
    from petri.analysis.workflows import can_finish, soundness

    options, untimed = Options(max_states, backend, progress), Untimed(checked(net))
    space = search(untimed, Groups(net.places), Groups(net.transitions), options)
    verdicts = Verdicts(space)
    judge_without_counters(verdicts, options)
    sound = soundness(verdicts, options)
    if sound.witness:
        verdicts.witnesses["sound"] = sound.witness
    finishes, lost = can_finish(space, net.final_markings) if net.final_markings else (None, None)
    if lost is not None:
        verdicts.witnesses["can_finish"] = verdicts.witness(lost)
    carries_over, notes = carry_over(untimed, verdicts.fields)
    return Analysis(
        complete=space.complete,
        stopped=space.stopped,
        states=space.explorer.states,
        edges=space.explorer.edges,
        **verdicts.fields,
        sound=sound.verdict,
        can_finish=finishes,
        backend=space.backend,
        soundness=sound.reason,
        witnesses=verdicts.witnesses,
        carries_over=carries_over,
        notes=notes,
        _net=net,
        _space=space,
    )
