"""The questions that a user asks beside the verdicts, read and checked before any search.

Each is of one of three kinds, which `answering.py` answers in different ways.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from os import PathLike
from typing import Any, Literal, NamedTuple

from petri.analysis.logic.formulas import Formula, Logic, Reachability, as_reachability
from petri.analysis.logic.parsing import read_formula
from petri.analysis.questions import read_question
from petri.analysis.rules.untimed import Untimed
from petri.errors import InputError, brief
from petri.files.text import FilePath
from petri.net.model import Net

Texts = str | Iterable[str]
Origin = Literal["reach", "always", "ctl", "ltl", "file"]


class Temporal(NamedTuple):
    """A formula that is more than reachability."""

    formula: Formula
    logic: Logic
    is_fair: bool


class UpperBound(NamedTuple):
    """The largest sum of the tokens in some places."""

    places: tuple[str, ...]


class Query(NamedTuple):
    origin: Origin
    text: str  # as it was typed, or its id in a file
    subject: Reachability | Temporal | UpperBound

    @property
    def is_formula(self) -> bool:
        return self.origin not in ("reach", "always")

    @property
    def name(self) -> str:
        """Its key in `Analysis.answers`."""
        return self.text if self.is_formula else f"{self.origin} {self.text}"


@dataclass(frozen=True)
class Asked:
    """The questions as `analyze` is given them."""

    reach: Texts = ()
    always: Texts = ()
    ctl: Texts = ()
    ltl: Texts = ()
    fair: bool = False
    formulas: FilePath | Iterable[FilePath] = ()
    pnml: FilePath | None = None

    def read(self, net: Net, untimed: Untimed) -> dict[str, Query]:
        """The checked questions, by name."""
        if not isinstance(self.fair, bool):
            raise InputError(f"fair is true or false, not {brief(self.fair)}.")
        queries: dict[str, Query] = {}
        for query in (*self._typed(net, untimed), *self._in_files(net)):
            earlier = queries.setdefault(query.name, query)
            is_repeated = earlier.origin == query.origin != "file"
            if earlier is not query and not is_repeated:
                raise InputError(
                    f"two questions are called {brief(query.name)}, so their answers could not be "
                    "told apart. Ask them one at a time, or spell one otherwise."
                )
        return queries

    def _typed(self, net: Net, untimed: Untimed) -> Iterator[Query]:
        for text in one_or_more(self.reach):
            yield Query("reach", text, Reachability(read_question(net, untimed, text), True, True))
        for text in one_or_more(self.always):
            question = read_question(net, untimed, text)
            yield Query("always", text, Reachability(question, wanted=False, answer=False))
        for text in one_or_more(self.ctl):
            yield Query("ctl", text, self._subject(read_formula(net, untimed, text, "ctl"), "ctl"))
        for text in one_or_more(self.ltl):
            yield Query("ltl", text, self._subject(read_formula(net, untimed, text, "ltl"), "ltl"))

    def _in_files(self, net: Net) -> Iterator[Query]:
        paths: list[FilePath] = one_or_more(self.formulas)
        if not paths:
            return
        from petri.analysis.logic.contest import node_ids, read_properties  # it loads lxml

        for path in (*paths, self.pnml or ""):
            if not isinstance(path, str | PathLike):
                raise InputError(f"formulas and pnml are the paths of files, not {brief(path)}.")
        ids = node_ids(self.pnml) if self.pnml else {}
        for path in paths:
            for id_, formula, logic, places in read_properties(path, net, ids):
                subject = self._subject(formula, logic) if formula else UpperBound(places)
                yield Query("file", id_, subject)

    def _subject(self, formula: Formula, logic: Logic) -> Reachability | Temporal:
        # Any firing sequence can go on fairly, so fairness changes nothing for reachability.
        is_fair = self.fair and logic == "ltl"
        return as_reachability(formula, logic) or Temporal(formula, logic, is_fair)


def one_or_more(given: object) -> list[Any]:
    """An argument that may be one text or path, or several."""
    if isinstance(given, Iterable) and not isinstance(given, str | bytes):
        return list(given)
    return [given]
