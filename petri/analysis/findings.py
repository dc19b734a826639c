"""What `analyze` gives back: an `Analysis`, which can answer further questions.

`analyzing.py` fills it in, and `reports.py` puts it into words. The methods import what needs NumPy
when they are called, so that the `petri` command starts quickly.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from petri.analysis.answers import Answer
from petri.analysis.deadlines import NO_DEADLINE
from petri.analysis.queries import Asked
from petri.analysis.search_options import Backend, Stopped
from petri.analysis.witness import Witness
from petri.files.text import FilePath

if TYPE_CHECKING:
    from petri.analysis.exploring.state_space import StateSpace
    from petri.analysis.tasks import Task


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
    methods: Mapping[str, str] = field(repr=False)
    """What proved each verdict that is known."""
    formulas: Mapping[str, float | None] = field(repr=False)
    """For each formula, by its text or its id: true, false, a bound or `None`."""
    answers: Mapping[str, Answer] = field(repr=False)
    """For each formula, and for each `reach CONDITION` and `always CONDITION` that was asked."""
    _task: "Task" = field(repr=False, compare=False)
    _space: "StateSpace" = field(repr=False, compare=False)

    def reach(self, condition: str) -> Answer:
        """Can a marking be reached in which the condition holds?"""
        return self._answer(Asked(reach=[condition]))

    def always(self, condition: str) -> Answer:
        """Does the condition hold in every marking that can be reached?"""
        return self._answer(Asked(always=[condition]))

    def ctl(self, formula: str) -> Answer:
        """Does a CTL formula hold in the initial marking?

        Args:
            formula: Conditions, joined by `AX`, `EX`, `AF`, `EF`, `AG`, `EG`, `A(p U q)`,
                `E(p U q)`, `not`, `and`, `or` and `implies`.

        >>> import petri
        >>> net = petri.NetBuilder()
        >>> _ = net.place("fuel", tokens=2), net.transition("burn").take("fuel")
        >>> answer = petri.analyze(net.build()).ctl("AG(EF(fuel == 2))")
        >>> answer.holds, answer.witness.marking
        (False, {'fuel': 1})
        """
        return self._answer(Asked(ctl=[formula]))

    def ltl(self, formula: str, *, fair: bool = False) -> Answer:
        """Does an LTL formula hold on every run? If not, the witness is a path or a loop.

        Args:
            formula: Conditions, joined by `X`, `F`, `G`, `U`, `not`, `and`, `or` and `implies`.
            fair: Count only the runs in which each transition that stays enabled fires in the end.

        >>> import petri
        >>> net = petri.NetBuilder()
        >>> _ = net.place("job", tokens=1), net.transition("work").take("job")
        >>> _ = net.transition("dawdle").read("job")
        >>> found = petri.analyze(net.build())
        >>> found.ltl("F(job == 0)").holds, found.ltl("F(job == 0)", fair=True).holds
        (False, True)
        """
        return self._answer(Asked(ltl=[formula], fair=fair))

    def graph(self) -> Any:
        """The states found, as a `networkx.MultiDiGraph` in which 0 is the initial marking."""
        from petri.analysis.labelled_graph import to_networkx

        return to_networkx(self._space)

    def draw(self, path: FilePath) -> None:
        """Draw a small state space. The extension picks SVG, PNG, PDF or DOT."""
        # The one import that points upwards. The contract in pyproject.toml names it.
        from petri.analysis.pictures import draw_states

        draw_states(self._space, path)

    def _answer(self, asked: Asked) -> Answer:
        """The time limit and the progress were those of the search, and are not this question's."""
        from petri.analysis.inquiry import Inquiry

        task = self._task
        queries = asked.read(task.net, task.rule.untimed)
        options = replace(task.options, progress=None, deadline=NO_DEADLINE)
        inquiry = Inquiry(replace(task, queries=queries, options=options))
        inquiry.revisit(self._space)
        (answer,) = inquiry.answering.answers.values()
        return answer
