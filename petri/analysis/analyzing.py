"""`analyze`: from a net to its `Analysis`. Start reading here.

`tasks.py` takes time out of the net (`rules`) and reads the questions (`queries`, `logic`). Then
`inquiry.py` finds the states (`exploring`), judges them (`verdicts`, `counters`, `workflows`,
`answering`) and has the `portfolio` try for the rest. `timed_verdicts` says what holds with time.
"""

from collections.abc import Iterable
from numbers import Real
from typing import TYPE_CHECKING, Any

from petri.analysis.deadlines import Deadline
from petri.analysis.findings import Analysis
from petri.analysis.queries import Asked, Texts
from petri.analysis.search_options import NOT_JUDGED, Backend, Progress, SearchOptions
from petri.errors import InputError, brief
from petri.files.text import FilePath
from petri.net.model import Net

if TYPE_CHECKING:
    from petri.analysis.tasks import Task

_TOTALS = ("max_tokens_in_place", "max_tokens_per_marking")
# With `only`, these come along with the verdict that is asked for, as far as they are known.
_DETAILS = {
    "quasi_live": ("dead_transitions",),
    "dead_transitions": ("quasi_live",),
    "bounded": ("bounds", *_TOTALS),
    "bounds": ("bounded", *_TOTALS),
}


def analyze(
    net: Net,
    *,
    max_states: int | None = None,
    backend: Backend = "auto",
    progress: Progress | None = None,
    reach: Texts = (),
    always: Texts = (),
    ctl: Texts = (),
    ltl: Texts = (),
    fair: bool = False,
    formulas: FilePath | Iterable[FilePath] = (),
    pnml: FilePath | None = None,
    only: Texts | None = None,
    time_limit: float | None = None,
) -> Analysis:
    """Verify a net, with time, place order and priorities left out.

    It lists the markings. If they are too many, methods for large nets try for what is left open.
    The questions and `only` take one text or several. Their answers are the result's `answers`.

    Args:
        net: Any net: plain, unfolded or with attributes.
        max_states: The limit of the search. Without it, the search stops before it fills memory,
            or soon after it has proved that there is no end.
        backend: "python", "native", or "auto" for whichever is faster.
        progress: Is called now and then with the states and the edges found so far.
        reach: Conditions that some marking should meet.
        always: Conditions that every marking should meet.
        ctl: CTL formulas, as for `Analysis.ctl`.
        ltl: LTL formulas, as for `Analysis.ltl`.
        fair: Whether LTL counts only the weakly fair runs.
        formulas: XML files of the Model Checking Contest.
        pnml: The file that the net was read from, whose ids those files use. Without it, they are
            taken to use the names of places and transitions.
        only: The verdicts to judge beside the questions, or "questions" for none. The search then
            stops as soon as all are answered.
        time_limit: Seconds after which to give what is known.

    >>> import petri
    >>> net = petri.NetBuilder()
    >>> _ = net.place("fuel", tokens=2), net.transition("burn").take("fuel")
    >>> found = petri.analyze(net.build(), ltl="F(fuel == 0)", only="deadlock", time_limit=60)
    >>> found.deadlock, found.methods["deadlock"], found.formulas
    (True, 'search', {'F(fuel == 0)': True})
    """
    options = SearchOptions(max_states, backend, progress, deadline_of(time_limit))
    # This loads NumPy, which the `petri` command must not wait for until it analyses a net.
    from petri.analysis.tasks import prepare

    asked = Asked(reach, always, ctl, ltl, fair, formulas, pnml)
    return carry_out(prepare(net, asked, only, options))


def deadline_of(time_limit: object) -> Deadline:
    if time_limit is None:
        return Deadline()
    if isinstance(time_limit, bool) or not (isinstance(time_limit, Real) and float(time_limit) > 0):
        raise InputError(f"the time limit must be seconds above 0, not {brief(time_limit)}.")
    return Deadline.after(float(time_limit))


def carry_out(task: "Task") -> Analysis:
    from petri.analysis.inquiry import Inquiry

    inquiry = Inquiry(task)
    inquiry.explore()
    verdicts, answers = inquiry.verdicts, inquiry.answering.answers
    space = verdicts.space
    shown = _shown(task.only, verdicts.fields)
    fields: dict[str, Any] = dict.fromkeys(verdicts.fields)
    fields["bounds"] = dict.fromkeys(space.places.names)
    fields |= {name: verdicts.fields[name] for name in shown}
    carries_over, notes = task.timed.carry_over(fields)
    formulas: dict[str, float | None] = {}
    for name, answer in answers.items():
        if task.queries[name].is_formula:
            formulas[name] = answer.holds if answer.bound is None else answer.bound
    return Analysis(
        complete=space.complete,
        stopped=space.stopped,
        states=space.explorer.states,
        edges=space.explorer.edges,
        **fields,
        backend=space.backend,
        soundness=inquiry.soundness.reason if inquiry.soundness else NOT_JUDGED,
        witnesses={name: verdicts.witnesses[name] for name in shown if name in verdicts.witnesses},
        carries_over=carries_over,
        notes=(*notes, *inquiry.answering.notes()),
        methods={name: verdicts.methods[name] for name in shown if name in verdicts.methods},
        formulas=formulas,
        answers=answers,
        _task=task,
        _space=space,
    )


def _shown(only: tuple[str, ...] | None, names: Iterable[str]) -> list[str]:
    """The verdicts that the result gives. Others may have turned up on the way, by chance."""
    if only is None:
        return list(names)
    return [name for verdict in only for name in (verdict, *_DETAILS.get(verdict, ()))]
