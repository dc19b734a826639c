"""All that an analysis is asked, checked and made ready before its search begins."""

from collections.abc import Iterable
from dataclasses import dataclass

from petri.analysis.exploring.state_space import rule_of
from petri.analysis.queries import Asked, Query, one_or_more
from petri.analysis.rules.rule import Rule
from petri.analysis.rules.untimed import Untimed
from petri.analysis.search_options import VERDICTS, SearchOptions
from petri.analysis.timed_verdicts import TimedNet
from petri.errors import InputError, require_known
from petri.net.model import Net, checked

_NO_VERDICT = ("questions", "formulas")  # with `only`, either asks for the questions alone


@dataclass(frozen=True)
class Task:
    net: Net
    rule: Rule
    timed: TimedNet
    queries: dict[str, Query]
    only: tuple[str, ...] | None
    """The verdicts that are wanted beside the queries, unless all are."""
    options: SearchOptions


def prepare(
    net: Net, asked: Asked, only: str | Iterable[str] | None, options: SearchOptions
) -> Task:
    verdicts = read_only(only)
    untimed = Untimed(checked(net))
    queries = asked.read(net, untimed)
    if verdicts == () and not queries:
        raise InputError(
            "only the questions are wanted, but none is asked. Ask one, or name a verdict."
        )
    rule = rule_of(untimed, options.backend)
    return Task(net, rule, TimedNet(untimed), queries, verdicts, options)


def read_only(only: str | Iterable[str] | None) -> tuple[str, ...] | None:
    """The verdicts that `only` names. `quasi-live` may stand for `quasi_live`."""
    if only is None:
        return None
    names = [str(name).strip().replace("-", "_") for name in one_or_more(only)]
    for name in names:
        if name not in _NO_VERDICT:
            require_known("verdict", name, (*VERDICTS, _NO_VERDICT[0]))
    return tuple(dict.fromkeys(name for name in names if name in VERDICTS))
