"""An analysis as data, which `petri analyze --json` prints. `reports.py` has it in words."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from petri.analysis.answers import UNKNOWN, Answer
from petri.analysis.findings import Analysis
from petri.analysis.queries import Asked, one_or_more
from petri.analysis.rules.rule import Step
from petri.analysis.search_options import NOT_JUDGED
from petri.analysis.structure.invariants import Invariant, Invariants
from petri.analysis.witness import Witness

_KEYS = [field.name for field in fields(Analysis) if not field.name.startswith("_")]


def to_data(found: Analysis) -> dict[str, Any]:
    """The public fields of an analysis. The conditions are under `reach` and `always` as well."""
    data = {name: getattr(found, name) for name in _KEYS}
    data["witnesses"] = {name: _witness_data(witness) for name, witness in found.witnesses.items()}
    return data | _answers_data(found.answers, found.formulas)


def nothing_known(asked: Asked, reason: str) -> dict[str, Any]:
    """The same keys, for a net that was not even read in time."""
    from petri.analysis.logic.contest import property_ids

    names = [*one_or_more(asked.ctl), *one_or_more(asked.ltl)]
    for path in one_or_more(asked.formulas):
        names += property_ids(path)
    formulas = dict.fromkeys(names)
    names += [f"reach {text}" for text in one_or_more(asked.reach)]
    names += [f"always {text}" for text in one_or_more(asked.always)]
    data: dict[str, Any] = dict.fromkeys(_KEYS)
    data.update(complete=False, stopped="time_limit", states=0, edges=0, soundness=NOT_JUDGED)
    data.update(bounds={}, witnesses={}, carries_over=[], notes=[reason], methods={})
    return data | _answers_data(dict.fromkeys(names, UNKNOWN), formulas)


def invariants_to_data(found: Invariants) -> dict[str, Any]:
    def spell(listed: list[Invariant] | None) -> list[dict[str, Any]] | None:
        return None if listed is None else [vars(invariant) for invariant in listed]

    kinds = ("places", "place_basis", "transitions", "transition_basis")
    return {kind: spell(getattr(found, kind)) for kind in kinds}


def _answers_data(answers: Mapping[str, Answer], formulas: Mapping[str, Any]) -> dict[str, Any]:
    data: dict[str, Any] = {"formulas": formulas, "answers": {}, "reach": {}, "always": {}}
    for name, answer in answers.items():
        witness = answer.witness and _witness_data(answer.witness)
        entry = {"holds": answer.holds, "carries_over": answer.carries_over, "witness": witness}
        data["answers"][name] = {"method": answer.method, "bound": answer.bound, **entry}
        if name not in formulas:
            kind, _, condition = name.partition(" ")
            data[kind][condition] = entry
    return data


def _witness_data(witness: Witness) -> dict[str, Any]:
    return {
        "steps": list(map(_step_data, witness.steps)),
        "marking": witness.marking,
        "loop_from": witness.loop_from,
        "obstacle": witness.obstacle,
    }


def _step_data(step: Step) -> dict[str, Any]:
    data = {"transition": step.transition, "tokens": step.tokens}
    return {**data, "is_end": True} if step.is_end else data
